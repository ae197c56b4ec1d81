"""A file that holds several series: which of them are the records, and which stations are left out."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.notes import inform, warn
from pof.readers.meaning import Candidate, likeliest, meaning_of, names_discharge, tell_choice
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
    """Read a series into a list of one reading, or of none if it is empty.

    `stored` says that the numbers were written by a program, so that their decimal mark is a point.
    """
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
    readings = [reading for one_series in series for reading in series_reading(where, one_series, options, stored)]
    return chosen_series(readings, options)


def candidate_of(readings: Sequence[Reading]) -> Candidate:
    """Return the parts of one series as a candidate for the record."""
    first = readings[0]
    return Candidate(first.column, first.meaning, lambda: sum(int(np.isfinite(r.value).sum()) for r in readings))


def _follow_one_another(readings: Sequence[Reading]) -> bool:
    times = [np.unique(reading.times.time[np.isfinite(reading.value)]) for reading in readings]
    return sum(map(len, times)) - len(np.unique(np.concatenate(times))) <= _SUCCESSIVE * min(map(len, times))


def _of_one_station(readings: list[Reading], options: ReadOptions, where: str) -> list[Reading]:
    reading_of = {candidate_of([reading]): reading for reading in readings}
    best = likeliest(list(reading_of), options.minima) or list(reading_of)
    names = listed(candidate.title for candidate in best)
    if len({candidate.meaning.holds for candidate in best}) > 1:
        raise DataError(f"{where}: the series {names} could each be the values", "Choose one with --value-column")
    if len(best) > 1 and not _follow_one_another([reading_of[candidate] for candidate in best]):
        message = "{file}: of {series}, the most complete is read"
        warn(Code.VALUE_COLUMN_ASSUMED, message, "See --value-column", file=where, series=names)
        best = [max(best, key=lambda candidate: candidate.count())]
    chosen = [reading_of[candidate] for candidate in best]
    passed_over = [candidate for candidate in reading_of if candidate not in best and candidate.count()]
    tell_choice(where, candidate_of(chosen), passed_over)
    return chosen


def _titles(readings: Iterable[Reading]) -> str:
    return listed(dict.fromkeys(f"{reading.label}, {reading.column}" for reading in readings))


def _warn_of_unstated(readings: list[Reading], remedy: str) -> None:
    if readings:
        message = "These do not say what they measure, and are not read, because others are clearly flows: {series}"
        warn(Code.VALUE_COLUMN_ASSUMED, message, remedy, series=_titles(readings))


def _has_clear_flows(readings: list[Reading]) -> bool:
    """Tell whether any series is clearly a flow. Only then are other stations left out for what they measure."""
    return any(reading.meaning.holds == "flow" for reading in readings)


def _is_of_a_river(reading: Reading) -> bool:
    if reading.meaning.is_unstated:
        return not reading.site.unit
    return reading.meaning.holds in ("flow", "stage")


def without_weather_stations(readings: list[Reading], wanted: Collection[str]) -> list[Reading]:
    """Beside gauges of flow, leave out the stations that measure no river, unless they are `wanted`."""
    if not _has_clear_flows(readings):
        return readings
    kept = [reading for reading in readings if _is_of_a_river(reading) or reading.site.station in wanted]
    kept_stations = {reading.site.station for reading in kept}
    left_out = dict.fromkeys(reading.site.station for reading in readings if reading.site.station not in kept_stations)
    if left_out:
        message = "{file}: these stations have neither flows nor water levels, and are not read: {stations}"
        remedy = "To analyse one, choose its rows with --where"
        inform(Code.NOT_RECORDS, message, remedy, file=readings[0].label, stations=listed(left_out))
    return [reading for reading in readings if reading.site.station in kept_stations]


def _without_unstated(readings: list[Reading], options: ReadOptions) -> list[Reading]:
    """Leave out the stations whose series does not say what it measures, if another's is clearly a flow."""
    if not _has_clear_flows(readings):
        return readings
    kept = []
    unstated = []
    for reading in readings:
        if reading.meaning.is_unstated and reading.site.station not in options.stations:
            unstated.append(reading)
        else:
            kept.append(reading)
    _warn_of_unstated(unstated, "To analyse one, name it with --station")
    return kept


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
    return chosen if options.value_column else _without_unstated(chosen, options)


def _holds(name: str, reading: Reading) -> str:
    """Return what a sheet or a member holds. Its name decides where its column's name and unit do not."""
    if reading.meaning.is_unstated and names_discharge(name) and meaning_of(name).holds == "flow":
        return "flow"
    return "unstated" if reading.meaning.is_unstated else reading.site.quantity


def flows_among(
    named_readings: list[tuple[str, Reading]], options: ReadOptions, is_workbook: bool
) -> list[tuple[str, Reading]]:
    """Leave out the sheets or members of one file that are no gauges beside its flows, and name them.

    One that does not say what it measures is not assumed to hold flows if another clearly does. A workbook's sheets
    of weather and water levels are left out too, but an archive's may be gauges of their own.
    """
    if len({reading.label for _, reading in named_readings}) < 2:
        return named_readings
    holdings = [_holds(name, reading) for name, reading in named_readings]
    flows = [pair for pair, holds in zip(named_readings, holdings, strict=True) if holds == "flow"]

    def is_wanted(name: str, reading: Reading) -> bool:
        """Tell whether the user chose a series, or whether it continues the flows of its station."""
        station = reading.site.station or name
        if options.value_column or station in options.stations:
            return True
        parts = [part for part_name, part in flows if (part.site.station or part_name) == station]
        return bool(parts) and all(_follow_one_another([part, reading]) for part in parts)

    may_be_flows = "flow" in holdings or "unstated" in holdings
    kept = []
    unstated = []
    others = []
    for (name, reading), holds in zip(named_readings, holdings, strict=True):
        if holds == "unstated" and flows and not is_wanted(name, reading):
            unstated.append(reading)
        elif holds not in ("flow", "unstated") and is_workbook and may_be_flows:
            others.append(reading)
        else:
            kept.append((name, reading))
    _warn_of_unstated(unstated, "To analyse one, give --sheet, or state a unit of flow in the name of its column")
    if others:
        message = "These sheets hold no flows, and are not read: {sheets}"
        inform(Code.NOT_RECORDS, message, "To analyse one, give --sheet", sheets=_titles(others))
    return kept
