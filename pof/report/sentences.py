"""The sentences of a report that describe its record and word its notes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pof.codes import Code
from pof.models.methods import parse_model
from pof.notes import Note, Severity, cautions
from pof.peaks.series import Peaks
from pof.records.quantity import quantity_of
from pof.records.record import Record
from pof.records.site import ESTIMATED_PEAKS, Site
from pof.records.years import iso
from pof.regions.scaling import Transfer
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.words import number_text
from pof.tables.table import Row
from pof.wording import counted

_NO_UNIT = Note(Code.NO_UNIT, "the record names no unit, so every value here is in whatever unit the record has")
# What a run finds beside the rows of its tables, and which bears on them.
_OF_THE_RUN = (Code.ADOPTED_FITS_POORLY, Code.ALLOWANCE_ON_MINIMA, Code.NO_HYDROGRAPH)
_OF_THE_COMPARISON = (Code.MODELS_DISAGREE, Code.POOR_FIT)


def joined(words: Sequence[str]) -> str:
    """Return words as `a, b and c`."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def site_name(site: Site) -> str:
    """Return a site's name with its id in brackets, or its id alone."""
    return f"{site.name} ({site.station})" if site.name else site.station


def _drains(study: Study, site: Site) -> str:
    """Return the clause on a site's catchment area, which comes before another verb, or nothing without an area."""
    if not site.area_km2:
        return ""
    return f" drains {study.wording.extent(site.area_km2, 2)} {study.wording.length_unit}², and"


def _kind_of_record(study: Study, peaks: Peaks) -> str:
    quantity = quantity_of(peaks.site).label.lower()
    record = study.record
    if isinstance(record, Record):
        if record.kind != "daily":
            return f"continuous {quantity}"
        return f"daily peak {quantity}" if record.provenance.statistic == "max" else f"daily {quantity}"
    if peaks.pot:
        return f"peaks of {quantity}"
    return f"annual minima of {quantity}" if peaks.minima else f"annual peaks of {quantity}"


def _years_of_record(study: Study, peaks: Peaks) -> str:
    """Say how many years of what were gauged, and what further years there are."""
    annual = peaks.annual
    is_historic = study.historic & ~annual.unmeasured
    is_ordinary = ~(study.historic | annual.estimated | annual.unmeasured)
    is_gauged = is_ordinary & ~annual.peak_only
    is_peak_only = is_ordinary & annual.peak_only
    parts = []
    if is_gauged.any():
        first = annual.year[is_gauged][0]
        last = annual.year[is_gauged][-1]
        n_years = round(np.nansum(annual.coverage[is_gauged]))
        text = f"{counted(n_years, 'year')} of {_kind_of_record(study, peaks)} from {first} to {last}"
        n_missing = len(np.setdiff1d(np.arange(first, last), annual.year[~annual.estimated]))
        if n_missing:
            text += f" (with {counted(n_missing, 'year')} missing)"
        parts.append(text)
    if is_peak_only.any():
        parts.append(f"measured peaks of {counted(is_peak_only.sum(), 'further year')}")
    if is_historic.any():
        parts.append(f"{counted(is_historic.sum(), 'historic peak')} from outside those years")
    if annual.estimated.any():
        parts.append(f"{counted(annual.estimated.sum(), 'year')} estimated from another gauge")
    return joined(parts)


def _most_extreme(study: Study, peaks: Peaks) -> str:
    """Give the highest value on record, or the lowest of a complete year, with its date."""
    annual = peaks.annual
    is_left_out = annual.estimated | ~annual.complete if peaks.minima else annual.estimated
    values = np.where(is_left_out, np.nan, annual.value)
    if np.isnan(values).all():
        return ""
    index = np.nanargmin(values) if peaks.minima else np.nanargmax(values)
    value = f"{study.wording.measured(values[index])} {typeset(peaks.site.unit)}".rstrip()
    if peaks.site.values_are == ESTIMATED_PEAKS and not annual.peak_only[index]:
        value += " (estimated)"
    date = iso(annual.time[index], dates_only=True).item()
    when = f"on {date}" if date else f"in {annual.year[index]}"
    extreme = "lowest" if peaks.minima else "highest"
    return f"The {extreme} of these is {value}, {when}."


def _added_floods(study: Study, peaks: Peaks) -> str:
    if study.years is None:
        return ""
    n_floods = sum(flood.year in study.years.year for flood in peaks.history.floods)
    if not n_floods:
        return ""
    return f"The study adds {counted(n_floods, 'historical flood')}, and reaches back to {study.years.year[0]}."


def _scaling_factor(transfer: Transfer) -> str:
    return (
        f"The best estimates at the site are the gauge's times {number_text(transfer.factor, 4)}. "
        "The record, the historical floods and the fitted parameters are those of the gauge."
    )


def record_sentence(study: Study) -> str:
    """Say what was measured, and where."""
    no_gauge = f"The site{_drains(study, study.site)} has no gauge."
    peaks = study.gauged
    if peaks is None:
        return f"{no_gauge} Its floods are transferred from gauged rivers."
    gauge = "The gauge"
    if study.is_scaled:
        gauge = f"{no_gauge} Its floods are scaled from {site_name(peaks.site)}, which"
    sentences = [
        f"{gauge}{_drains(study, peaks.site)} has {_years_of_record(study, peaks)}.",
        _most_extreme(study, peaks),
        _added_floods(study, peaks),
    ]
    if study.transfer:
        sentences.append(_scaling_factor(study.transfer))
    return " ".join(filter(None, sentences))


def _qualified(qualifier: str, sentence: str) -> str:
    return f"{qualifier}: {sentence[0].lower()}{sentence[1:]}"


def _row_cautions(study: Study, rows: Sequence[Row], already_given: Sequence[Note] = ()) -> list[str]:
    """Word each note of some rows once, after the return periods that it is about unless it is about all."""
    given_texts = {note.text for note in already_given}
    periods_by_sentence: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        period = number_text(row.get("return_period"))
        for note in row["notes"]:
            if note.text not in given_texts:
                periods_by_sentence[study.wording.sentence(note)].append(period)
    n_periods = len({row.get("return_period") for row in rows})
    sentences = []
    for sentence, repeated_periods in periods_by_sentence.items():
        periods = list(dict.fromkeys(repeated_periods))
        if len(periods) == n_periods or "" in periods:
            sentences.append(sentence)
        else:
            sentences.append(_qualified(f"At {joined(periods)} years", sentence))
    return sentences


def _hydrograph_cautions(study: Study) -> list[str]:
    # All the ordinates of one hydrograph share one list of notes, so one row of each is enough.
    ordinates = study.tables["hydrographs"].rows
    one_of_each = {id(row["own_notes"]): row for row in ordinates}
    return _row_cautions(study, [{**row, "notes": row["own_notes"]} for row in one_of_each.values()])


def _duration_cautions(study: Study) -> list[str]:
    """Word the notes of the durations that the design floods lack, each after the durations that it is about."""
    design_notes = [note for row in study.tables["design"].rows for note in row["notes"]]
    durations_by_sentence = defaultdict(list)
    for _, fit in study.durations:
        rows = [row for row in study.tables["volumes"].rows if row["duration"] == fit.site.duration]
        for sentence in _row_cautions(study, rows, design_notes):
            durations_by_sentence[sentence].append(fit.site.duration)
    return [_qualified(f"Over {joined(durations)}", sentence) for sentence, durations in durations_by_sentence.items()]


def first_cautions(study: Study) -> list[str]:
    """Return every caution about what is adopted."""
    sentences = _row_cautions(study, study.tables["design"].rows)
    sentences += [study.wording.sentence(note) for note in study.notes if note.code in _OF_THE_RUN]
    if not study.peaks.site.unit:
        sentences.append(study.wording.sentence(_NO_UNIT))
    if study.durations:
        sentences += _hydrograph_cautions(study)
        sentences += _duration_cautions(study)
    return sentences


def _is_of_another_model(study: Study, note: Note) -> bool:
    return note.model not in ("", str(study.adopted.name))


def other_cautions(study: Study) -> list[str]:
    """Return the cautions about the models that are not adopted."""
    sentences = []
    for note in cautions(study.notes):
        if _is_of_another_model(study, note) or note.code in _OF_THE_COMPARISON:
            title = f"{parse_model(note.model).title()}: " if note.model else ""
            sentences.append(title + study.wording.sentence(note))
    return sentences


def remarks(study: Study) -> list[str]:
    """Return what was done on the way to the adopted model, and found along it."""
    return [
        study.wording.sentence(note)
        for note in study.notes
        if note.severity == Severity.REMARK and not note.idle_options and not _is_of_another_model(study, note)
    ]
