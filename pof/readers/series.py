"""A file that holds several series for each station: which of them is the record."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.notes import warn
from pof.readers.meaning import Candidate, likeliest, tell_choice
from pof.readers.reading import Listing, Reading, ReadOptions, read_stations
from pof.readers.text.dates import parse_times
from pof.readers.text.grid import Grid
from pof.readers.text.words import folded, unit_in
from pof.records.site import Site
from pof.wording import listed

# Two series of one quantity follow one another if they share no more than this part of the shorter one's times.
_SUCCESSIVE = 0.1


class Series(NamedTuple):
    """One series of a station, as a service or a database gives it. A `listing` marks peaks."""

    site: Site
    title: str
    # The time, the value and the flag of each.
    points: list[tuple[Any, Any, Any]]
    listing: Listing = Listing()
    # For each point of a list of peaks, the year that the agency puts it in.
    years: list[int] | None = None


def series_reading(where: str, series: Series, options: ReadOptions, stored: bool = True) -> list[Reading]:
    """Read a series into a list of one reading, or of none if it has no points. `stored` numbers have points."""
    site, title, points, listing, years = series
    if not points:
        return []
    columns = (["" if cell is None else str(cell) for cell in column] for column in zip(*points, strict=True))
    grid = Grid.of(where, dict(zip(("time", title, "flag"), columns, strict=True)), typed=stored)
    series_options = replace(
        options, value_column=None, station_column=None, decimal="point" if stored else options.decimal
    )
    site = replace(site, unit=unit_in(site.unit) or site.unit)
    times = parse_times(grid, 0, options.date_format)
    times = replace(times, year=np.array(years)) if years else times
    (reading,) = read_stations(grid, times, (0, 1, None), site, series_options)
    if listing.annual is None:
        return [reading]
    # The flags of peaks are their USGS codes.
    coded = {"code": np.array(grid.cells(2).texts(), dtype=object)[times.known]}
    return [replace(reading, listing=listing, year_stated=True, extras=coded)]


def read_series(where: str, series: Iterable[Series], options: ReadOptions, stored: bool = True) -> list[Reading]:
    """Read several series, and choose each station's record among them."""
    return chosen_series(
        [x for one_series in series for x in series_reading(where, one_series, options, stored)], options
    )


def candidate_of(readings: Sequence[Reading]) -> Candidate:
    """Return the parts of one series as a candidate for the record."""
    first = readings[0]
    return Candidate(first.column, first.meaning, lambda: sum(int(np.isfinite(r.value).sum()) for r in readings))


def _follow_one_another(readings: Sequence[Reading]) -> bool:
    times = [np.unique(reading.times.time[np.isfinite(reading.value)]) for reading in readings]
    return sum(map(len, times)) - len(np.unique(np.concatenate(times))) <= _SUCCESSIVE * min(map(len, times))


def _of_one_station(readings: list[Reading], options: ReadOptions, where: str) -> list[Reading]:
    candidates = [candidate_of([reading]) for reading in readings]
    chosen = likeliest(candidates, options.minima) or candidates
    best = [
        reading
        for reading, candidate in zip(readings, candidates, strict=True)
        if any(candidate is one for one in chosen)
    ]
    if len({reading.meaning.holds for reading in best}) > 1:
        names = listed(reading.column for reading in best)
        raise DataError(f"{where}: the series {names} could each be the values", "Choose one with --value-column")
    if len(best) > 1 and not _follow_one_another(best):
        fullest = max(best, key=lambda reading: np.isfinite(reading.value).sum())
        message = "{file}: of {series}, the most complete is read"
        series = listed(r.column for r in best)
        warn(Code.VALUE_COLUMN_ASSUMED, message, "See --value-column", file=where, series=series)
        best = [fullest]
    rest = [
        candidate
        for reading, candidate in zip(readings, candidates, strict=True)
        if not any(reading is one for one in best)
    ]
    tell_choice(where, candidate_of(best), [candidate for candidate in rest if candidate.count()])
    return best


def chosen_series(readings: list[Reading], options: ReadOptions) -> list[Reading]:
    """Keep each station's record, and its annual peaks if it has both. --value-column may give words of a name."""
    if options.value_column and readings:
        wanted = set(folded(options.value_column).split())
        named = [reading for reading in readings if wanted <= set(folded(reading.column).split())]
        if not named:
            known = listed(dict.fromkeys(reading.column for reading in readings), 20)
            cause = f"--value-column '{options.value_column}' is not a series"
            raise UsageError(f"{readings[0].label}: {cause}", f"Use one of: {known}")
        readings = [replace(reading, companion=False) for reading in named]
    stations: dict[str, list[Reading]] = {}
    for reading in readings:
        stations.setdefault(reading.site.station, []).append(reading)
    chosen = []
    for station_readings in stations.values():
        valued = [reading for reading in station_readings if np.isfinite(reading.value).any()] or station_readings[:1]
        flows = [reading for reading in valued if reading.meaning.holds == "flow"]
        peaks = [reading for reading in flows if reading.listing.annual]
        rest = [reading for reading in valued if not any(reading is one for one in peaks)]
        # Annual peaks and a continuous record are not rivals: both are kept, and paired later.
        for rivals in (rest, peaks) if 0 < len(peaks) < len(flows) else (valued,):
            chosen += _of_one_station(rivals, options, rivals[0].label)
    return chosen
