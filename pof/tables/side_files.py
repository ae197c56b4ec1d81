"""The auxiliary files of perception thresholds, covariates and independent estimates."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform, warn_unused
from pof.numerics.arrays import Array
from pof.readers.text.words import unit_in
from pof.records.history import Period
from pof.records.units import standard_spelling
from pof.tables.side_table import YEAR_TITLE, SideFile, counts_rows
from pof.uncertainty.weighting import Independent
from pof.wording import listed


def read_perception(path: str) -> tuple[dict[str, tuple[Period, ...]], str]:
    """Read the perception periods of each station, and their unit. Those under "" apply to every station."""
    file = SideFile.read(
        path, Period._fields[:3], ("upper", "station", "unit", "exceeded"), ",".join(Period._fields[:4])
    )
    file.others(lambda *_: "it is none of station, start_year, end_year, lower, upper and exceeded")
    lower, upper = (file.numbers(role, (-9, np.inf)) for role in ("lower", "upper"))
    file.sheet.require(~np.isnan(lower), "the period needs its lower threshold", "Write 0 if every flood was recorded")
    counts = file.numbers("exceeded", (0, np.inf))
    file.sheet.require(
        np.isnan(counts) | (counts >= 0) & (counts == np.round(counts)), "`exceeded` must be a count of years"
    )
    bounds = (
        lower.tolist(),
        np.where(np.isnan(upper), np.inf, upper).tolist(),
        [None if np.isnan(x) else int(x) for x in counts],
    )
    periods: dict[str, tuple[Period, ...]] = {}
    years = file.years("start_year"), file.years("end_year")
    for station, *row in zip(file.texts("station"), *years, *bounds, strict=True):
        periods[station] = (*periods.get(station, ()), Period(*row))
    return periods, _perception_unit(file, path)


def _perception_unit(file: SideFile, path: str) -> str:
    """Return the unit that a perception file states, or "". One that is no known unit of flow is given as written."""
    stated = {file.unit("lower"), file.unit("upper"), *file.texts("unit")}
    stated |= {unit_in(re.sub(r"^[\d.,]+", " ", cell)) for role in ("lower", "upper") for cell in file.texts(role)}
    units = {standard_spelling(unit) for unit in stated if unit}
    if len(units) > 1:
        raise DataError(f"{path}: the thresholds are in {listed(sorted(units))}", "Give them all in one unit")
    return min(units, default="")


def read_covariates(path: str) -> dict[str, dict[str, dict[int, float]]]:
    """Read each station's covariates, by name and year. Those under "" apply to every station."""
    file = SideFile.read(path, ("year",), ("station",), "year,rain_mm")
    stations = file.texts("station")
    years = np.array(file.years("year"))
    for station in dict.fromkeys(stations):
        applies = np.isin(stations, [station, ""])
        first = np.unique(years[applies], return_index=True)[1]
        file.sheet.rows(applies).require(
            np.isin(np.arange(applies.sum()), first), "this year is listed twice", "Keep one row"
        )

    def objection(name: str, values: Array) -> str:
        if (values == years).all():
            return ""
        if re.fullmatch(YEAR_TITLE, name):
            return f"'{file.title('year')}' is taken for the year"
        timed = re.search(r"\b(t|time|trend|years?|yrs?|elapsed)\b", name) or len(file.sheet.grid.header) == 2
        return "it counts the rows. Call it `time` to use it" if counts_rows(values) and not timed else ""

    columns = file.others(objection)
    names = [re.sub(r"\W+", "_", title) for title in columns]
    if not names or len(set(names)) < len(names):
        raise DataError(
            f"{path}: covariates need a column year, and a numeric column for each, with its own name",
            "Correct the header",
        )
    inform(Code.COVARIATES_USED, "{file}: the covariates are {names}", file=path, names=listed(names, 30))
    return {
        station: {
            name: {int(years[i]): float(values[i]) for i in np.flatnonzero((stations == station) & ~np.isnan(values))}
            for name, values in zip(names, columns.values(), strict=True)
        }
        for station in dict.fromkeys(stations)
    }


def read_estimates(path: str) -> dict[str, Independent]:
    """Read each station's independent estimates. Those under "" apply to every station."""
    file = SideFile.read(path, ("estimate", "variance"), ("return_period", "aep", "station"), "aep,estimate,variance")
    file.others(lambda *_: "it is none of station, return_period, aep, estimate and variance")
    estimate = file.numbers("estimate", (-9, np.inf))
    variance = file.numbers("variance", (-9, np.inf))
    period = file.numbers("return_period", (-9, np.inf))
    aep = file.probabilities("aep")
    file.sheet.require(period != 0, "a return period must be above 1")
    # The margin allows for rounding, and for a return period that is an average recurrence interval.
    disagree = (aep * period > 2) | (aep * period < 0.5)
    remedy = "Keep one of them. If the AEPs are percentages, call the column `aep (%)`"
    file.sheet.require(~disagree, "the return period and the AEP disagree", remedy)
    aep = np.where(np.isnan(aep), 1 / period, aep)
    stations = file.texts("station")
    file.sheet.require((aep > 0) & (aep < 1), "the row needs a `return_period` above 1, or an `aep` from 0 to 1")
    file.sheet.require(estimate > 0, "the estimate must be above zero", "Correct it")
    file.sheet.require(
        (variance > 0) & (variance < 4),
        "the variance must be above zero, and must be that of the base-10 logarithm",
        "Correct it",
    )
    by_station = {}
    for station in dict.fromkeys(stations):
        rows = np.flatnonzero(stations == station)
        rows = rows[np.argsort(aep[rows], kind="stable")]
        file.sheet.rows(rows).require(np.diff(aep[rows], prepend=0) > 0, "this flood is listed twice", "Keep one row")
        by_station[station] = Independent(aep[rows], estimate[rows], variance[rows], file.unit("estimate"))
    return by_station


def check_rows(path: str, named: Collection[str], known: list[str], chosen: bool) -> None:
    """Stop if no row of a side file matches a station, and warn of any that does not, unless stations are `chosen`."""
    unknown = check_stations(path, sorted(named), known)
    if unknown and len(unknown) == len(named) and not chosen:
        raise DataError(
            f"{path} names {listed(unknown)}, and the input has {listed(known)}",
            "Write the ids in the same way in both",
        )
    if unknown and (not chosen or len(unknown) == len(named)):
        warn_unused("{path}: the rows of {ids} match no station, and are not used", path=path, ids=listed(unknown))


def check_stations(path: str, listed: Iterable[str], known: Iterable[str]) -> list[str]:
    """Return the ids of a side file that match no record. Stop at one that differs only in how it is written."""

    def plain(station: str) -> str:
        return re.sub(r"^0+|\.0+$", "", "".join(station.split()).casefold())

    exact = set(known)
    alike = {plain(station): station for station in sorted(exact)}
    unmatched = [station for station in dict.fromkeys(listed) if station and station not in exact]
    for station in unmatched:
        if match := alike.get(plain(station)):
            remedy = "Write it the same way in both; in a spreadsheet, format the column as text"
            raise DataError(f"{path}: station '{station}' is written '{match}' in the records", remedy)
    return unmatched
