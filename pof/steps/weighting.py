"""The independent estimates of --weight-with, and whose they are."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from pof.codes import Code
from pof.notes import warn
from pof.tables.side_files import check_rows
from pof.uncertainty.weighting import Independent


def periods_of(tables: Iterable[Independent]) -> list[float]:
    """Return the return periods that have an independent estimate."""
    return sorted({float(f"{1 / aep:.12g}") for table in tables for aep in table.aep})


def estimates_by_station(
    path: str, estimates: Mapping[str, Independent], known: Sequence[str], owners: Collection[str], is_chosen: bool
) -> dict[str, Independent]:
    """Return each station's estimates. Those that name no station belong to the `owners` that have none of their own.

    `known` are all the stations of the command, and `is_chosen` says that --station has left others out.
    """
    check_rows(path, estimates, list(known), is_chosen)
    by_station = {station: table for station, table in estimates.items() if station}
    if "" not in estimates:
        return by_station
    takers = [station for station in owners if station not in by_station]
    if len(takers) > 1:
        text = "One set of independent estimates is applied to all {count} sites, although the file names no station"
        warn(Code.SHARED_HISTORY, text, "Add a column `station` to the file", count=len(takers))
    return dict.fromkeys(takers, estimates[""]) | by_station
