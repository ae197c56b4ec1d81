"""The sentences of a report's first page, from the study's result and its notes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pof.codes import Code
from pof.models.methods import parse_model
from pof.notes import Note, Severity, cautions, note
from pof.peaks.series import Peaks
from pof.records.quantity import quantity_of
from pof.records.record import Record
from pof.records.site import ESTIMATED_PEAKS, Site
from pof.records.years import iso
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.words import number_text
from pof.tables.table import Row
from pof.wording import counted

_NO_UNIT = note(Code.NO_UNIT, "the record names no unit, so every value here is in whatever unit the record has")
# What a run finds beside the rows of its tables, and which bears on them.
_OF_THE_RUN = (Code.ADOPTED_FITS_POORLY, Code.ALLOWANCE_ON_MINIMA, Code.NO_HYDROGRAPH)


def joined(words: Sequence[str]) -> str:
    """Return words as `a, b and c`."""
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _named(site: Site) -> str:
    return f"{site.name} ({site.station})" if site.name else site.station


def _drains(study: Study, site: Site) -> str:
    words = study.wording
    return f" drains {words.extent(site.area_km2, 2)} {words.length_unit}², and" if site.area_km2 else ""


def _years(study: Study, peaks: Peaks) -> str:
    """Say how many years of what were gauged, and what further years there are."""
    annual, quantity = peaks.annual, quantity_of(peaks.site).label.lower()
    historic = study.historic
    gauged = ~(historic | annual.estimated | annual.peak_only | annual.unmeasured)
    kind = f"peaks of {quantity}" if peaks.pot else f"annual {'minima' if peaks.minima else 'peaks'} of {quantity}"
    if isinstance(record := study.record, Record):
        daily = "daily peak" if record.provenance.statistic == "max" else "daily"
        kind = f"{daily if record.kind == 'daily' else 'continuous'} {quantity}"
    parts = []
    if gauged.any():
        span = f"from {annual.year[gauged][0]} to {annual.year[gauged][-1]}"
        lacking = len(np.setdiff1d(np.arange(*annual.year[gauged][[0, -1]]), annual.year[~annual.estimated]))
        span += f" (with {counted(lacking, 'year')} missing)" if lacking else ""
        parts.append(f"{counted(round(np.nansum(annual.coverage[gauged])), 'year')} of {kind} {span}")
    others = (
        (annual.peak_only & ~historic & ~annual.estimated & ~annual.unmeasured, "measured peaks of {}", "further year"),
        (historic & ~annual.unmeasured, "{} from outside those years", "historic peak"),
        (annual.estimated, "{} estimated from another gauge", "year"),
    )
    return joined(parts + [words.format(counted(rows.sum(), noun)) for rows, words, noun in others if rows.any()])


def _extreme(study: Study, peaks: Peaks) -> str:
    annual, site = peaks.annual, peaks.site
    values = np.where(annual.estimated | peaks.minima & ~annual.complete, np.nan, annual.value)
    if np.isnan(values).all():
        return ""
    row = np.nanargmin(values) if peaks.minima else np.nanargmax(values)
    day = iso(annual.time[row], dates_only=True).item()
    value = f"{study.wording.measured(values[row])} {typeset(site.unit)}".rstrip()
    value += " (estimated)" if site.values_are == ESTIMATED_PEAKS and not annual.peak_only[row] else ""
    when = f"on {day}" if day else f"in {annual.year[row]}"
    return f" The {'lowest' if peaks.minima else 'highest'} of these is {value}, {when}."


def record_sentence(study: Study) -> str:
    """Say what was measured, and where."""
    site, peaks = study.peaks.site, study.gauged
    if peaks is None:
        return f"The site{_drains(study, site)} has no gauge. Its floods are transferred from gauged rivers."
    gauge = "The gauge"
    if study.is_scaled:
        gauge = f"The site{_drains(study, site)} has no gauge. Its floods are scaled from {_named(peaks.site)}, which"
    text = f"{gauge}{_drains(study, peaks.site)} has {_years(study, peaks)}.{_extreme(study, peaks)}"
    if study.years is not None and (
        given := [flood for flood in peaks.history.floods if flood.year in study.years.year]
    ):
        text += f" The study adds {counted(len(given), 'historical flood')}, and reaches back to {study.years.year[0]}."
    if study.is_scaled:
        scaled = next(own.values for own in study.basis if own.code == Code.SCALED)
        text += " Outside the gauge's own record and its tests, every flow in this report is the gauge's times "
        text += f"{number_text(scaled['ratio'] ** scaled['power'], 4)}."
    return text


def _row_cautions(study: Study, rows: Sequence[Row], known: Sequence[Note] = ()) -> list[str]:
    """Word each note of some rows once, after the return periods that it is about unless it is about all."""
    periods: dict[str, dict[str, None]] = defaultdict(dict)
    said = {own.text for own in known}
    for row in rows:
        for own in (own for own in row["notes"] if own.text not in said):
            periods[study.wording.sentence(own)][number_text(row.get("return_period"))] = None
    count = len({row.get("return_period") for row in rows})
    return [
        text if len(at) == count or "" in at else f"At {joined([*at])} years: {text[0].lower()}{text[1:]}"
        for text, at in periods.items()
    ]


def first_cautions(study: Study) -> list[str]:
    """Return every caution about what is adopted."""
    rows, wording = study.tables["design"].rows, study.wording
    more = [own for own in study.notes if own.code in _OF_THE_RUN] + [_NO_UNIT] * (not study.peaks.site.unit)
    found = [*_row_cautions(study, rows), *map(wording.sentence, more)]
    shapes = {id(row["own_notes"]): row for row in study.tables["hydrographs"].rows} if study.durations else {}
    found += _row_cautions(study, [{**row, "notes": row["own_notes"]} for row in shapes.values()])
    by_text, known = defaultdict(list), [own for row in rows for own in row["notes"]]
    for _, fit in study.durations:
        own = [row for row in study.tables["volumes"].rows if row["duration"] == fit.site.duration]
        for text in _row_cautions(study, own, known):
            by_text[text].append(fit.site.duration)
    return found + [f"Over {joined(at)}: {text[0].lower()}{text[1:]}" for text, at in by_text.items()]


def _is_of_another_model(study: Study, own: Note) -> bool:
    return own.model not in ("", str(study.adopted.name))


def other_cautions(study: Study) -> list[str]:
    """Return the cautions about the models that are not adopted."""
    said = [
        x
        for x in cautions(study.notes)
        if _is_of_another_model(study, x) or x.code in (Code.MODELS_DISAGREE, Code.POOR_FIT)
    ]
    titles = (f"{parse_model(own.model).title()}: " if own.model else "" for own in said)
    return [title + study.wording.sentence(own) for title, own in zip(titles, said, strict=True)]


def remarks(study: Study) -> list[str]:
    """Return what was done on the way to the adopted model, and found along it."""
    own = (x for x in study.notes if x.severity == Severity.REMARK and not _is_of_another_model(study, x))
    return [study.wording.sentence(x) for x in own if x.code != Code.PROBABILITY]
