"""Which of the records of a HEC-DSS file are read. The choice rests on their pathnames alone."""

import re
from collections.abc import Sequence

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform
from pof.readers.dss.library import Block
from pof.readers.dss.pathnames import RESULTS_GROUP, Pathname, distinguishing_options, matching, wanted_parts
from pof.readers.meaning import meaning_of
from pof.readers.reading import ReadOptions
from pof.wording import listed

# HEC-DSSVue and HEC-SSP store the USGS's qualification codes of the peak flows under this C part.
_PEAK_FLOW_CODES = "CODE-PEAK FLOW"


def holds_peaks(pathname: Pathname) -> bool:
    """Tell whether a series is a list of peaks, and not a continuous record."""
    is_named_so = re.search(r"PEAK|ANNUAL", pathname.parameter.upper()) is not None
    return pathname.interval.upper() == "1YEAR" or (pathname.is_irregular and is_named_so)


def _holds(pathname: Pathname) -> str:
    return "flag" if pathname.parameter.upper().startswith("CODE") else meaning_of(pathname.parameter).holds


def codes_of(peaks: Pathname, catalogue: Sequence[Block]) -> Pathname | None:
    """Return the pathname of the qualification codes of a series of peak flows, if the file has them."""
    codes = peaks._replace(parameter=_PEAK_FLOW_CODES)
    if holds_peaks(peaks) and _holds(peaks) == "flow" and any(block.pathname.key == codes.key for block in catalogue):
        return codes
    return None


def _time_series(catalogue: Sequence[Block], label: str) -> list[Pathname]:
    by_key = {block.pathname.key: block.pathname for block in catalogue if block.is_dated_series}
    others = [block.pathname for block in catalogue if not block.is_dated_series and block.kind != "LocationInfo"]
    if not by_key:
        cause = f"{label}: the HEC-DSS file holds no time series"
        raise DataError(cause, "Give a file of flows, stages or annual peaks. Paired data and grids are not read")
    if others:
        text = "{file}: these records are not time series, and are not read: {pathnames}"
        inform(Code.NOT_RECORDS, text, file=label, pathnames=listed(dict.fromkeys(others), 3))
    return [by_key[key] for key in sorted(by_key)]


def _without_results(pathnames: list[Pathname], label: str) -> list[Pathname]:
    """Leave out the hydrographs that pof wrote, which are not observations."""
    records = [pathname for pathname in pathnames if pathname.group.upper() != RESULTS_GROUP]
    if not records:
        cause = f"{label}: these are hydrographs that pof wrote, and not gauge records"
        raise DataError(cause, "For `pof route`, write the hydrographs to a .csv file")
    if len(records) < len(pathnames):
        inform(Code.NOT_RECORDS, "{file}: the hydrographs that pof wrote are not read", file=label)
    return records


def _flows_or_stages(pathnames: Sequence[Pathname]) -> list[Pathname]:
    flows = [pathname for pathname in pathnames if _holds(pathname) == "flow"]
    return flows or [pathname for pathname in pathnames if _holds(pathname) == "stage"]


def _refuse_rivals(pathnames: Sequence[Pathname], label: str) -> None:
    """Raise DataError if a station has several continuous records, or several lists of peaks."""
    peaks = [pathname for pathname in pathnames if holds_peaks(pathname)]
    continuous = [pathname for pathname in pathnames if not holds_peaks(pathname)]
    if len(peaks) > 1 or len(continuous) > 1:
        choices = "; ".join(distinguishing_options(pathname, pathnames) for pathname in pathnames[:20])
        cause = f"{label}: several time series could be the record of {pathnames[0].station}: {listed(pathnames, 20)}"
        raise DataError(cause, f"Choose one with {choices}")


def chosen_records(catalogue: Sequence[Block], options: ReadOptions, label: str) -> dict[str, list[Pathname]]:
    """Return each station's continuous record, its peaks, or both. A station that is not wanted has neither."""
    wanted = wanted_parts(options.where)
    if options.value_column:
        wanted.setdefault("C", set()).add(options.value_column.upper())
    pathnames = matching(_time_series(catalogue, label), wanted, label)
    if "A" not in wanted:
        pathnames = _without_results(pathnames, label)

    by_station: dict[str, list[Pathname]] = {}
    for pathname in pathnames:
        by_station.setdefault(pathname.station.upper(), []).append(pathname)
    asked_for = {station.upper() for station in options.stations}
    chosen: dict[str, list[Pathname]] = {}
    passed_over = []
    for key, of_station in by_station.items():
        records = of_station if "C" in wanted else _flows_or_stages(of_station)
        if asked_for and key and key not in asked_for:
            chosen[of_station[0].station] = []
            continue
        passed_over += [other for other in of_station if other not in records and _holds(other) != "flag"]
        if records:
            _refuse_rivals(records, label)
            chosen[of_station[0].station] = records

    remedy = "To read another parameter, give its C part, as in --where C=PRECIP-INC"
    if not chosen:
        raise DataError(f"{label}: no time series holds flows or stages: {listed(pathnames)}", remedy)
    if passed_over:
        text = "{file}: these time series are not read: {pathnames}"
        inform(Code.NOT_RECORDS, text, remedy, file=label, pathnames=listed(passed_over))
    return chosen
