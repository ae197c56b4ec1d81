"""The limitations of a study, each worded once, whatever return periods and durations it applies to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pof.codes import Code
from pof.notes import Note
from pof.records.years import duration_adjective
from pof.report.study import Study
from pof.report.words import joined, number_text

_NO_UNIT = Note(Code.NO_UNIT, "the record names no unit, so every value is in the unit of the record")
# What a run finds beside the rows of its tables, and which bears on them.
_OF_THE_RUN = (Code.ADOPTED_FITS_POORLY, Code.ALLOWANCE_ON_MINIMA, Code.NO_HYDROGRAPH)


class Limitation(NamedTuple):
    """One limitation, in the words of the report."""

    code: str
    text: str
    needs_review: bool


class _Occurrence(NamedTuple):
    """A note on one result. A note on the whole study has no return period."""

    note: Note
    duration: str = ""
    return_period: float | None = None


def _occurrences(study: Study) -> Iterator[_Occurrence]:
    main_duration = study.site.duration
    volumes = study.tables["volumes"].rows if study.durations else ()
    for row in (*study.tables["design"].rows, *volumes):
        for note in row["notes"]:
            yield _Occurrence(note, row["duration"], row["return_period"])
    for row in study.tables["hydrographs"].rows if study.durations else ():
        if row["hours"] == 0:
            yield from (_Occurrence(note, main_duration, row["return_period"]) for note in row["row_notes"])
    for row in study.routing.rows if study.routing else ():
        yield from (_Occurrence(note, main_duration, row["return_period"]) for note in row["row_notes"])
    yield from (_Occurrence(note, main_duration) for note in study.notes if note.code in _OF_THE_RUN)
    if not study.site.unit:
        yield _Occurrence(_NO_UNIT, main_duration)


def _at_periods(study: Study, occurrences: Sequence[_Occurrence]) -> str:
    """Say at which return periods a note applies, unless that is all of them."""
    periods = dict.fromkeys(number_text(occurrence.return_period) for occurrence in occurrences)
    all_periods = {number_text(row["return_period"]) for row in study.tables["design"].rows}
    if "" in periods or set(periods) >= all_periods:
        return ""
    return f"This applies at the return period{'s' if len(periods) > 1 else ''} of {joined(list(periods))} years."


def _flows_of(durations: Sequence[str]) -> str:
    return f"the {joined([duration_adjective(duration) for duration in durations])} values"


def _limitation(study: Study, occurrences: Sequence[_Occurrence]) -> Limitation:
    """Word the notes of one code: those of the first series that has any, and then which other series have them."""
    first_duration, *other_durations = dict.fromkeys(occurrence.duration for occurrence in occurrences)
    by_template = defaultdict(list)
    for occurrence in occurrences:
        if occurrence.duration == first_duration:
            # Notes that were read back from a table share one template.
            is_worded = "text" in occurrence.note.values
            by_template[occurrence.note.text if is_worded else occurrence.note.template].append(occurrence)
    sentences: list[str] = []
    for alike in by_template.values():
        of_first_result = (
            occurrence.note for occurrence in alike if occurrence.return_period == alike[0].return_period
        )
        sentences += dict.fromkeys(map(study.wording.sentence, of_first_result))
        sentences.append(_at_periods(study, alike))
    if first_duration != study.site.duration:
        sentences.insert(0, f"For {_flows_of([first_duration])}:")
    if other_durations:
        sentences.append(f"The same kind of limitation applies to {_flows_of(other_durations)}.")
    note = occurrences[0].note
    return Limitation(note.code, " ".join(filter(None, sentences)), note.needs_review)


def limitations_of(study: Study) -> list[Limitation]:
    """Return the limitations of the adopted results, one for each flag."""
    by_code: dict[str, list[_Occurrence]] = defaultdict(list)
    for occurrence in _occurrences(study):
        by_code[occurrence.note.code].append(occurrence)
    if Code.UNSUPPORTED in by_code:
        # The interval is wider still where that flag takes the place of this one.
        by_code[Code.UNSUPPORTED] += by_code.pop(Code.WIDE_INTERVAL, [])
    for code in by_code.keys() & {Code.LARGE_STEP, Code.STRONG_TREND}:
        # The tests of the record have found the same change, so it is one limitation.
        by_code[code] += by_code.pop(Code.STEP, []) + by_code.pop(Code.TREND, [])
    return [_limitation(study, occurrences) for occurrences in by_code.values()]
