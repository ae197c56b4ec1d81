"""The rows of the agencies' web services, which mean the same as JSON, as CSV or as a frame."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from pof.errors import DataError
from pof.readers.reading import Listing, Reading, ReadOptions, located, rows_by_name
from pof.readers.series import Series, read_series
from pof.readers.text.grid import parquet_grid, parquet_names, split_line, under_header
from pof.readers.text.source import Source
from pof.records.site import Site

Rows: TypeAlias = Iterable[Mapping[str, Any]]
_ANNUAL = Listing(annual=True)
_MEASURE = re.compile(r"([^/]+?)-(flow|level|rainfall)-(\w+)-\d+-(\w+)")
_EA_STATISTICS = {"m": "mean", "i": "instantaneous", "t": "total"}
# The Water Data API spells out the USGS codes of a peak.
_PEAK_CODES = {"MAXDAILYMEAN": "1", "ESTIMATED": "2", "DAMFAILURE": "3", "LESSTHAN": "4", "UNKNOWNREGULATION": "5"}
_PEAK_CODES |= {"REGULATED": "6", "HISTORIC": "7", "GREATERTHAN": "8", "URBAN": "C", "OPPORTUNISTIC": "O"}
_BY_UNIT = {"ft^3/s": "00060", "ft3/s": "00060", "ft": "00065"}
_WSC_PARAMETERS = {"47": "discharge", "6": "discharge", "46": "water level", "3": "water level"}


def _text(row: Mapping[str, Any], key: str) -> str:
    """Return a cell as text. A spreadsheet or a frame may have made a whole number a real one."""
    return "" if row.get(key) is None else str(row[key]).removesuffix(".0")


def _placed(site: Site, row: Mapping[str, Any]) -> Site:
    point = re.findall(r"-?[\d.]+", _text(row, "geometry")) or [row.get("x"), row.get("y")]
    return located(site, *point[:2][::-1]) if len(point) > 1 else site


def _water_data(rows: Rows) -> Iterator[Series]:
    by_key: dict[tuple, Series] = {}
    for row in rows:
        # A user may have kept only the unit.
        code = _text(row, "parameter_code") or _BY_UNIT.get(row.get("unit_of_measure", ""), "")
        station = row["monitoring_location_id"].removeprefix("USGS-")
        code = code.zfill(5) if code else "other"
        annual = "water_year" in row
        statistic = _text(row, "statistic_id")
        key = station, code, statistic, None if annual else row.get("time_series_id")
        if key not in by_key:
            site = _placed(Site(station, unit=_text(row, "unit_of_measure"), year_start=10), row)
            title = f"{code} {'peak' if annual else statistic and statistic.zfill(5)}".strip()
            by_key[key] = Series(site, title, [], _ANNUAL, []) if annual else Series(site, title, [])
        flags = re.findall(r"\w+", _text(row, "qualifier"))
        time = _text(row, "time")
        series = by_key[key]
        if series.years is not None:
            # An unknown day or month is written as 01, and the date may be that of UTC, so only `water_year` is sure.
            series.years.append(int(_text(row, "water_year")))
            known = [key not in row or bool(_text(row, key)) for key in ("month", "day")]
            time = time[: 10 if known[1] else 7] if known[0] and time else str(series.years[-1])
            flags = [_PEAK_CODES[word] for word in map(str.upper, flags) if word in _PEAK_CODES]
        series.points.append((time, row["value"], ",".join(flags)))
    for (station, code, *_), stages in by_key.items():
        flows = by_key.get((station, "00060", "", None))
        # A flood that is known by its stage alone is still a flood of that year.
        for (time, _, flag), year in zip(stages.points, stages.years or (), strict=False):
            if code == "00065" and flows and flows.years and year not in flows.years:
                flows.points.append((time, None, flag))
                flows.years.append(year)
    yield from by_key.values()


def _canadian(by_key: dict[tuple, Series], row: Mapping[str, Any], station: str, title: str, **more: Any) -> Series:
    if (station, title) not in by_key:
        units = {"discharge": "m3/s", "level": "m"}
        unit = next((units[word] for word in units if word in title.lower()), "")
        by_key[station, title] = Series(
            _placed(Site(station, _text(row, "STATION_NAME"), unit), row), title, [], **more
        )
    return by_key[station, title]


def _geomet_daily(rows: Rows) -> Iterable[Series]:
    by_key: dict[tuple, Series] = {}
    for row in rows:
        for key in (key for key in ("DISCHARGE", "LEVEL") if key in row):
            series = _canadian(by_key, row, row["STATION_NUMBER"], f"daily mean {key}")
            series.points.append((row["DATE"], row[key], row.get(f"{key}_SYMBOL_EN")))
    return by_key.values()


def _geomet_peaks(rows: Rows) -> Iterable[Series]:
    by_key: dict[tuple, Series] = {}
    for row in rows:
        title = f"{row['DATA_TYPE_EN']} {row['PEAK_CODE_EN']}"
        series = _canadian(by_key, row, row["STATION_NUMBER"], title, listing=_ANNUAL)
        # Where the date is not known, the row's identifier has the year.
        time = _text(row, "DATE")[:10] or re.findall(r"\.(\d{4})\b", _text(row, "IDENTIFIER"))[0]
        series.points.append((time, row["PEAK"], "2" if _text(row, "SYMBOL_EN").startswith("Estim") else ""))
    return by_key.values()


def _water_office(rows: Rows) -> Iterable[Series]:
    by_key: dict[tuple, Series] = {}
    for row in rows:
        name = _text(row, "Parameter/Paramètre")
        series = _canadian(by_key, row, row["ID"], _WSC_PARAMETERS.get(name, name))
        series.points.append((row["Date"], row["Value/Valeur"], row.get("Symbol/Symbole")))
    return by_key.values()


def _environment_agency(rows: Rows) -> Iterator[Series]:
    by_key: dict[str, list] = {}
    for row in rows:
        measure = row["measure"]["@id"] if isinstance(row["measure"], dict) else row["measure"]
        by_key.setdefault(measure, []).append(
            (row.get("dateTime") or row["date"], row.get("value"), row.get("quality"))
        )
    for measure, points in by_key.items():
        parts = _MEASURE.search(measure)
        station, quantity, statistic, unit = parts.groups() if parts else ("", measure.rpartition("/")[2], "", "")
        title = f"{quantity} {_EA_STATISTICS.get(statistic, statistic)}"
        yield Series(Site(station, unit=unit, year_start=10), title, points)


# Each service, by the fields that its rows always have. Of several fields between bars, one is enough.
_SERVICES: dict[str, Callable[[Rows], Iterable[Series]]] = {
    "monitoring_location_id parameter_code|unit_of_measure time value": _water_data,
    "STATION_NUMBER DATA_TYPE_EN PEAK_CODE_EN PEAK": _geomet_peaks,
    "STATION_NUMBER DATE DISCHARGE|LEVEL": _geomet_daily,
    "ID Date Parameter/Paramètre Value/Valeur": _water_office,
    "measure date|dateTime": _environment_agency,
}


def service_of(fields: Collection[str]) -> Callable[[Rows], Iterable[Series]] | None:
    """Return what reads rows with these fields, if they are a service's."""
    known = (read for names, read in _SERVICES.items() if all(set(x.split("|")) & set(fields) for x in names.split()))
    return next(known, None)


def _fields(source: Source) -> list[str]:
    if source.is_parquet:
        return parquet_names(source)
    return max((split_line(source.head.partition("\n")[0], mark) for mark in ",;\t"), key=len)


def recognises(source: Source) -> bool:
    """Tell whether a table has the columns of a service's rows."""
    return service_of(_fields(source)) is not None


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read a service's rows from a table, which a spreadsheet may have saved again."""
    grid = parquet_grid(source) if source.is_parquet else under_header(source, 0)
    service = service_of(grid.header)
    assert service is not None
    # An annual peak may have only its year, which is in another column.
    is_annual = grid.named("water_year", "PEAK") is not None
    time = None if is_annual else grid.named("time", "dateTime", "date")
    rows = rows_by_name(grid, time, grid.named("value", "Value/Valeur", "DISCHARGE", "LEVEL"), options)
    # The name of the column of values names every series.
    whole = (options.value_column or "").lower() in ("value", "value/valeur")
    options = replace(options, value_column=None if whole else options.value_column)
    try:
        return read_series(source.label, service(rows), options, stored=source.typed or grid.separator == ",")
    except (KeyError, IndexError, ValueError) as error:
        cause = f"the table is not laid out as its service documents ({error!r})"
        raise DataError(f"{source.label}: {cause}", "Fetch it again") from error
