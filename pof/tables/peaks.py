"""The peaks table: both samples, and the length of the record."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import Note, inform, warn, warn_idle
from pof.numerics.arrays import Array
from pof.peaks.series import MEASURES, AnnualSeries, Peaks, PotSeries
from pof.readers.meaning import meaning_of
from pof.readers.repeats import Origins, largest_of_repeats
from pof.records.site import Site
from pof.records.years import year_of
from pof.tables.note_cells import note_cells, read_notes
from pof.tables.sheet import Sheet
from pof.tables.table import TABLE_VERSION, Blocks, Row, names
from pof.wording import year_ranges

PEAK_COLUMNS = names(
    "station unit series year time value threshold coverage start end duration_days rise_days volume "
    "lower upper code month_coverage year_start extreme table_version "
    "lesser_peaks quantity values_are value_error area_km2 lat lon peak_only record_unit from_year to_year note flags "
    "duration cause part_maxima estimated months"
)
_BEYOND_ANY_RECORD = 10_000
_SITE_TEXTS = ("unit", "quantity", "values_are", "record_unit", "duration", "months")
_SITE_NUMBERS = ("value_error", "area_km2", "lat", "lon")
_YEARS_KEPT = ("from_year", "to_year")


def peak_rows(peaks: Peaks, notes: Sequence[Note] = ()) -> Blocks:
    """Return a station's rows. The first annual one carries the cautions that only the record itself could show."""
    site = peaks.site
    annual = peaks.annual
    pot = peaks.pot
    common: dict[str, Any] = {"extreme": "min" if peaks.minima else "max", "table_version": TABLE_VERSION}
    common |= {name: getattr(site, name) for name in ("station", "year_start", *_SITE_TEXTS, *_SITE_NUMBERS)}
    common |= {"value_error": site.value_error or None, **dict(zip(_YEARS_KEPT, site.years_kept or (), strict=False))}
    blocks: list[Row] = []
    if pot is not None:
        columns = {"year": pot.year, "time": pot.time, "value": pot.value, **pot.events}
        blocks.append(common | columns | {"series": "pot", "threshold": pot.threshold})
    columns = {name: getattr(annual, name) for name in ("year", "time", "value", "coverage", "lower", "upper", "code")}
    columns["series"] = np.where(annual.complete, "am", "partial")
    columns["peak_only"] = np.where(annual.peak_only, np.array(True, dtype=object), np.array(None))
    columns["estimated"] = np.where(annual.estimated, np.array(True, dtype=object), np.array(None))
    parts = (" ".join(f"{name}={flow!r}" for name, flow in (maxima or {}).items()) for maxima in annual.part_maxima)
    columns |= {"cause": annual.cause, "part_maxima": np.array(list(parts), dtype=object)}
    for name in ("note", "flags"):
        columns[name] = np.array([note_cells(notes)[name], *[""] * (len(annual.year) - 1)], dtype=object)
    uneven = (annual.month_coverage != 1).any(axis=1) & np.isfinite(annual.coverage)
    shares = [" ".join(f"{share:g}" for share in months) for months in annual.month_coverage]
    columns["month_coverage"] = np.where(uneven, shares, "")
    if pot is not None:
        lesser = (pot.lesser_value[pot.lesser_year == year].tolist() for year in annual.year)
        # Brackets keep a spreadsheet from taking a lone value for a number, and rounding it.
        columns["lesser_peaks"] = np.array([f"[{' '.join(map(repr, flows))}]" if flows else "" for flows in lesser])
    return Blocks([*blocks, common | columns])


def _month_coverage(sheet: Sheet, coverage: Array) -> Array:
    months = np.repeat(coverage[:, None], 12, axis=1)
    for row, text in enumerate(sheet.texts("month_coverage")):
        try:
            months[row] = np.array(text.split(), dtype=float).reshape(12) if text else months[row]
        except ValueError as error:
            where = sheet.grid.where(row)
            raise DataError(f"{where}: month_coverage needs twelve numbers", "Correct or empty it") from error
    return months


def _part_maxima(sheet: Sheet) -> Array:
    parts = np.full(len(sheet), None, dtype=object)
    for row, text in enumerate(sheet.texts("part_maxima")):
        try:
            parts[row] = {name: float(flow) for name, flow in (word.split("=") for word in text.split())} or None
        except ValueError as error:
            raise DataError(f"{sheet.grid.where(row)}: part_maxima needs NAME=FLOW", "Correct or empty it") from error
    return parts


def _annual(sheet: Sheet, year: Array, time: Array, pot_years: Array, n_years: float | None) -> AnnualSeries:
    value = sheet.numbers("value")
    complete = np.char.lower(sheet.texts("series").astype(str)) == "am"
    coverage = sheet.numbers("coverage")
    sheet.require(~((coverage < 0) | (coverage > 1)), "coverage must be from 0 to 1")
    coverage = np.where(complete & np.isnan(coverage), 1.0, coverage)
    columns = {"time": time, "coverage": coverage, "complete": complete, "code": sheet.texts("code")}
    columns |= {"lower": sheet.numbers("lower"), "upper": sheet.numbers("upper", infinite=True)}
    columns["month_coverage"] = _month_coverage(sheet, coverage)
    columns["peak_only"] = np.isin(sheet.texts("peak_only"), ("true", "True", "TRUE", "1"))
    columns |= {"cause": sheet.texts("cause"), "part_maxima": _part_maxima(sheet)}
    origins = Origins([sheet.grid.label], np.array([len(sheet)]), sheet.grid.line)
    comparable = np.nan_to_num(value, nan=-np.inf)
    rows, conflicts = largest_of_repeats(year, comparable, origins, lambda row: f"Year {year[row]}")
    for when, fate in conflicts:
        warn(Code.REPEATED_TIME, "{when} {fate}", when=when, fate=fate)

    unlisted = np.setdiff1d(pot_years, year)
    if not len(year):
        span = int(np.ptp(pot_years)) + 1
        if n_years is not None and n_years < len(unlisted):
            cause = f"the peaks fall in {len(unlisted)} years, more than --n-years"
            raise DataError(f"{sheet.grid.label}: {cause}", "Correct it")
        if n_years is None:
            message = "The table has no `am` rows, so the record is taken as the {span} years that its peaks span"
            warn(Code.LENGTH_ASSUMED, message, "To set the record length, give --n-years", span=span)
        empty = np.setdiff1d(pot_years.min() + np.arange(max(span, round(n_years or 0))), unlisted)
        unlisted = np.union1d(unlisted, empty[: round(n_years or span) - len(unlisted)])
        coverage = np.full(len(unlisted), (n_years or span) / len(unlisted))
        return AnnualSeries.of(unlisted, np.full(len(unlisted), np.nan), coverage=coverage)
    if n_years is not None:
        warn_idle("n_years", "--n-years has no effect: the table's `am` rows give the length of the record")
    if len(unlisted):
        raise DataError(
            f"{sheet.grid.label}: there are peaks in {year_ranges(unlisted)}, but no `am` or `partial` rows for "
            "those years, so the length of the record is unknown",
            "Add the rows, with the value empty if it is unknown",
        )
    return AnnualSeries.of(year[rows], value[rows], **{name: column[rows] for name, column in columns.items()})


def _pot(sheet: Sheet, year: Array, time: Array) -> PotSeries:
    value = sheet.numbers("value")
    threshold = sheet.numbers("threshold")
    sheet.require(np.isfinite(value), "a `pot` row needs a value")
    stated = threshold[np.isfinite(threshold)]
    sheet.require(np.full(len(sheet), len(stated) > 0), "a `pot` row needs its `threshold`")
    same = np.isnan(threshold) | (threshold == stated[0])
    sheet.require(same, "the threshold differs from the station's first", "Keep one threshold a station")
    sheet.require(
        value >= stated[0],
        "the peak is below its threshold",
        "Remove the row, or check that `value` holds the peak and not its excess",
    )
    if len(np.unique(time[~np.isnat(time)])) < (~np.isnat(time)).sum() / 1.5:
        warn(Code.REPEATED_TIME, "Many peaks share their time with another", "Check that no station is listed twice")
    order = np.argsort(year if np.isnat(time).any() else time, kind="stable")
    events = {name: sheet.numbers(name)[order] for name in MEASURES if sheet.has(name)}
    return PotSeries(float(stated[0]), year[order], time[order], value[order], events)


def _with_lesser_peaks(pot: PotSeries, sheet: Sheet, year: Array) -> PotSeries:
    """Add to a POT series the lesser peaks that the annual rows list."""
    pairs = []
    for row, text in enumerate(sheet.texts("lesser_peaks")):
        try:
            values = [float(word) for word in text.strip("[]").split()]
        except ValueError as error:
            raise DataError(f"{sheet.grid.where(row)}: lesser_peaks must be numbers", "Correct or empty it") from error
        pairs += [(year[row], value) for value in values]
    years, lesser = np.array(pairs, dtype=float).reshape(-1, 2).T
    return replace(pot, lesser_year=years.astype(int), lesser_value=lesser)


def _site(sheet: Sheet, station: str, year_start: int) -> Site:
    first = sheet.rows(np.arange(len(sheet)) == 0)
    texts = {name: first.texts(name)[0] for name in _SITE_TEXTS}
    numbers = {name: float(first.numbers(name)[0]) for name in (*_SITE_NUMBERS, *_YEARS_KEPT)}
    known: dict[str, Any] = {name: cell for name, cell in (texts | numbers).items() if cell != "" and cell == cell}
    known.setdefault("quantity", meaning_of("", texts["unit"]).quantity)
    years = tuple(int(known.pop(name)) for name in _YEARS_KEPT if name in known)
    return Site(station, year_start=year_start, years_kept=(years[0], years[1]) if len(years) == 2 else None, **known)


def carried_notes(sheet: Sheet) -> list[Note]:
    """Return the cautions that `pof extract` wrote beside a station's peaks."""
    cells = zip(sheet.texts("note"), sheet.texts("flags"), strict=True)
    return [caution for text, flags in cells if flags for caution in read_notes(text, flags)]


def read_peaks(sheet: Sheet, station: str, date_format: str | None, n_years: float | None) -> Peaks:
    """Read one station's rows of a peaks table."""
    series = np.char.lower(sheet.texts("series").astype(str))
    year = sheet.numbers("year")
    time = sheet.times("time", date_format)
    sheet.require(np.isin(series, ("pot", "am", "partial")), "`series` must be pot, am or partial")
    start = np.nan_to_num(sheet.numbers("year_start"), nan=1)
    sheet.require(np.isin(start, range(1, 13)), "`year_start` must be a month from 1 to 12")
    undated = np.isnan(year) & ~np.isnat(time)
    if undated.any():
        year[undated] = year_of(time[undated], int(start[0]))
        inform(Code.YEARS_FROM_TIMES, "Years that the table lacks are taken from the times")
    sheet.require((year == np.round(year)) & (np.abs(year) < _BEYOND_ANY_RECORD), "the row needs a whole `year`")
    year = year.astype(int)
    is_pot = series == "pot"
    site = _site(sheet, station, int(start[0]))
    pot = _pot(sheet.rows(is_pot), year[is_pot], time[is_pot]) if is_pot.any() else None
    yearly = sheet.rows(~is_pot)
    pot = pot and _with_lesser_peaks(pot, yearly, year[~is_pot])
    annual = _annual(yearly, year[~is_pot], time[~is_pot], year[is_pot], n_years)
    return Peaks(site, annual, pot, minima=sheet.texts("extreme")[0] == "min")
