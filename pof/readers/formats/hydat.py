"""HYDAT, the SQLite database of the Water Survey of Canada. It is only ever opened for reading."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.limits import MAX_UNPACKED_BYTES
from pof.notes import inform
from pof.readers.reading import Listing, Reading, ReadOptions, located
from pof.readers.series import Series, chosen_series, series_reading
from pof.readers.text.cells import as_written
from pof.readers.text.dates import Times, calendar_dates
from pof.readers.text.kinds import SQLITE
from pof.readers.text.source import Source
from pof.records.site import Site
from pof.records.years import iso

_DAYS = range(1, 32)
_DAILY = {"FLOW": ("DLY_FLOWS", "m3/s"), "LEVEL": ("DLY_LEVELS", "m")}


def recognises(source: Source) -> bool:
    """Tell whether a source is an SQLite database."""
    return source.data.startswith(SQLITE)


def _selected(database: Any, table: str, columns: str, options: ReadOptions, condition: str = "1") -> list[tuple]:
    """Select columns for the wanted stations from a table, never from a view, which could hide any query."""
    if not database.execute("select 1 from sqlite_master where type = 'table' and name = ?", (table,)).fetchone():
        return []
    if options.stations:
        condition += f" and STATION_NUMBER in ({','.join('?' * len(options.stations))})"
    (count,) = database.execute(f"select count(*) from {table} where {condition}", options.stations).fetchone()
    if count * (columns.count(",") + 1) * 32 > MAX_UNPACKED_BYTES:
        raise DataError("its values are over the limit of 1 GiB", "Choose the stations with --station")
    query = f"select STATION_NUMBER, {columns} from {table} where {condition} order by 1"
    return database.execute(query, options.stations).fetchall()


def _daily(database: Any, quantity: str, sites: dict[str, Site], label: str, options: ReadOptions) -> Iterator[Reading]:
    table, unit = _DAILY[quantity]
    columns = ", ".join(["YEAR", "MONTH", *(f"{quantity}{part}{day}" for part in ("", "_SYMBOL") for day in _DAYS)])
    for station, group in groupby(_selected(database, table, columns, options), lambda row: row[0]):
        rows = np.array(list(group), dtype=object)
        time = calendar_dates(rows[:, 1:2].astype(int), rows[:, 2:3].astype(int), np.array(_DAYS))
        real = ~np.isnat(time)
        time = time[real]
        value = as_written(rows[:, 3:34][real].astype(np.float32))
        symbol = rows[:, 34:][real]
        largest = np.argsort(-np.nan_to_num(value, nan=-np.inf))[:5]
        doubted = tuple((value[row], str(iso(time[row])), "E") for row in largest if symbol[row] == "E")
        site = replace(sites.get(station, Site(station)), unit=unit)
        marks = Counter(blank=int(np.isnan(value).sum()))
        line = np.nonzero(real)[0] + 1
        yield Reading(site, label, Times(time), value, line, +marks, f"'daily mean {quantity}'", doubted=doubted)


def _peaks(database: Any, sites: dict[str, Site], label: str, options: ReadOptions) -> Iterator[Reading]:
    highest_flows = "DATA_TYPE = 'Q' and PEAK_CODE = 'H'"
    rows = _selected(database, "ANNUAL_INSTANT_PEAKS", "YEAR, MONTH, DAY, PEAK, SYMBOL", options, highest_flows)
    for station, group in groupby(rows, lambda row: row[0]):
        points = []
        for _, year, month, day, peak, symbol in group:
            if peak is not None:
                date = f"{year}-{month:02}-{day:02}" if month and day else year
                points.append((date, str(np.float32(peak)), "2" if symbol == "E" else ""))
        site = replace(sites.get(station, Site(station)), unit="m3/s")
        yield from series_reading(label, Series(site, "instantaneous PEAK flow", points, Listing(annual=True)), options)


def _readings(database: Any, label: str, options: ReadOptions) -> list[Reading]:
    if not database.execute("select 1 from sqlite_master where name in ('DLY_FLOWS', 'DLY_LEVELS')").fetchone():
        raise DataError("this is an SQLite database, and not HYDAT", "Export the record as CSV")
    stations = _selected(database, "STATIONS", "STATION_NAME, DRAINAGE_AREA_GROSS, LATITUDE, LONGITUDE", options)
    sites = {}
    for station, name, area, lat, lon in stations:
        site = Site(station, name or "", area_km2=area and round(area, 3))
        sites[station] = located(site, round(lat, 5) if lat else "", round(lon, 5) if lon else "")
    daily = list(_daily(database, "FLOW", sites, label, options))
    gauged = {reading.site.station for reading in daily}
    peaks = [
        replace(reading, companion=reading.site.station in gauged)
        for reading in _peaks(database, sites, label, options)
    ]
    if any(reading.companion for reading in peaks) and not options.value_column:
        message = "{file}: the annual instantaneous peaks are used together with the daily means"
        inform(
            Code.PAIRED_PEAKS,
            message,
            "To read only one series, give --value-column daily or --value-column peak",
            file=label,
        )
    return daily + ([] if options.minima else peaks) + list(_daily(database, "LEVEL", sites, label, options))


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read each station's daily flows with its annual instantaneous peaks, or else its levels."""
    import sqlite3

    label = source.label
    try:
        place = f"{Path(source.path).resolve().as_uri()}?mode=ro&immutable=1" if source.path else ":memory:"
        with closing(sqlite3.connect(place, uri=True)) as database:
            if not source.path:
                # These two bytes ask for a write-ahead log, which a copy in memory cannot have.
                database.deserialize(source.data[:18] + b"\1\1" + source.data[20:])
            database.execute("pragma trusted_schema = off")
            readings = _readings(database, label, options)
    except DataError as error:
        raise error.about(label) from error
    except (sqlite3.Error, ValueError, TypeError) as error:
        raise DataError(f"{label}: the database is damaged, or is not HYDAT ({error})", "Fetch it again") from error
    if not readings and options.stations:
        raise DataError(f"{label}: it has no flows or levels of {options.stations[0]}", "Check the station's number")
    return chosen_series(readings, options)
