"""Match one site's floods in two studies. `pof diff` and `pof run --compare-with` both use this."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pof.errors import DataError
from pof.records.rating import METRES
from pof.records.units import conversion
from pof.steps.diff_reasons import Origin, reasons_for_change, site_origin
from pof.tables.design_reader import DesignFlood
from pof.tables.side_files import check_stations
from pof.tables.study_results import Manifest, SiteStatus, StudyResults
from pof.tables.table import Row, names
from pof.wording import counted, listed

DIFF_COLUMNS = names(
    "station return_period old new change old_in_interval reason aep unit duration allowance old_allowance lower upper"
)
# A smaller relative difference comes from the arithmetic, such as that of a change of unit.
NO_CHANGE = 1e-9
_Pair = tuple[DesignFlood | None, DesignFlood | None]


class SiteResults(NamedTuple):
    """One site's share of a study."""

    label: str
    floods: list[DesignFlood]
    origin: Origin | None = None
    # Why the run gave the site no result. Any floods are then those of a run before it.
    failure: str = ""


class SiteComparison(NamedTuple):
    """The comparison of one site with an earlier study."""

    # The rows of the diff table. `is_compared` is false where a row lacks one of its floods, or they are unlike.
    rows: list[dict[str, Any]]
    # Every earlier flood that is of the site's kind, in the site's unit.
    earlier: list[DesignFlood]


def for_stations(results: StudyResults, stations: Collection[str]) -> StudyResults:
    """Return a study that is ready to be compared with these stations, or raise DataError if it has none of them."""
    if "" in results.floods:
        if len(stations) > 1:
            cause = f"{results.label} names no station, and is compared with {counted(len(stations), 'site')}"
            raise DataError(cause, f"Add a column `station`, or choose one of {listed(stations)} with --station")
        (station,) = stations
        return replace(results, floods={station: [replace(flood, station=station) for flood in results.floods[""]]})
    check_stations(results.label, results.floods, stations)
    if results.floods.keys().isdisjoint(stations):
        cause = f"The two results share no station: {results.label} has {listed(results.floods)}"
        remedy = "Write the ids alike, or remove the column `station` from a table of one site"
        raise DataError(f"{cause}, and the other has {listed(stations)}", remedy)
    return results


def site_results(results: StudyResults, station: str) -> SiteResults:
    """Return one site's share of a study. It has no floods if the study lacks the site."""
    status = results.statuses.get(station, SiteStatus())
    origin = site_origin(results.manifest, station, status.files) if results.manifest else None
    return SiteResults(results.label, results.floods.get(station, []), origin, status.failure)


def _is_rounding_of(stated: float, exact: float) -> bool:
    """Tell whether a figure is another one rounded. One digit, as in 100 years, is taken to be exact."""
    digits = len(f"{stated:.9e}".partition("e")[0].replace(".", "").rstrip("0"))
    return digits > 1 and math.isclose(float(f"{exact:.{digits}g}"), stated)


def _is_same_aep(first: float, second: float) -> bool:
    pairs = ((first, second), (second, first), (1 / first, 1 / second), (1 / second, 1 / first))
    return math.isclose(first, second, rel_tol=1e-3) or any(_is_rounding_of(*pair) for pair in pairs)


def _matched_aeps(old: set[float], new: set[float]) -> dict[float, float]:
    """Return the new AEP that each old one stands for. The closest are matched first, and each only once."""
    matched = {aep: aep for aep in old & new}
    candidates = [(first, second) for first in old - new for second in new - old if _is_same_aep(first, second)]
    for first, second in sorted(candidates, key=lambda pair: abs(pair[0] / pair[1] - 1)):
        if first not in matched and second not in matched.values():
            matched[first] = second
    return matched


def _paired_by_allowance(old: list[DesignFlood], new: list[DesignFlood]) -> Iterator[_Pair]:
    """Pair equal allowances, and then the others in their order of size, since those were changed."""
    old_by_share = {round(flood.allowance, 9): flood for flood in old}
    new_by_share = {round(flood.allowance, 9): flood for flood in new}
    for share in sorted(old_by_share.keys() & new_by_share.keys()):
        yield replace(old_by_share.pop(share), allowance=new_by_share[share].allowance), new_by_share.pop(share)
    old_rest = [old_by_share[share] for share in sorted(old_by_share)]
    new_rest = [new_by_share[share] for share in sorted(new_by_share)]
    for index in range(max(len(old_rest), len(new_rest))):
        yield _at_or_last(old_rest, index), _at_or_last(new_rest, index)


def _at_or_last(floods: list[DesignFlood], index: int) -> DesignFlood | None:
    return floods[min(index, len(floods) - 1)] if floods else None


def _pairs(old: list[DesignFlood], new: list[DesignFlood]) -> Iterator[_Pair]:
    """Pair the floods of one site by duration, AEP and allowance."""
    for seconds in sorted({flood.duration_seconds for flood in old + new}):
        old_series = [flood for flood in old if flood.duration_seconds == seconds]
        new_series = [flood for flood in new if flood.duration_seconds == seconds]
        matched = _matched_aeps({flood.aep for flood in old_series}, {flood.aep for flood in new_series})
        old_series = [replace(flood, aep=matched.get(flood.aep, flood.aep)) for flood in old_series]
        for aep in sorted({flood.aep for flood in old_series + new_series}, reverse=True):
            yield from _paired_by_allowance(
                [flood for flood in old_series if flood.aep == aep], [flood for flood in new_series if flood.aep == aep]
            )


def _in_terms_of(old: DesignFlood, new: DesignFlood) -> DesignFlood:
    """Return an old flood in the unit of a new one, or raise DataError if they are different things."""
    for old_kind, new_kind in ((old.extreme, new.extreme), (old.quantity, new.quantity)):
        if old_kind and new_kind and old_kind != new_kind:
            raise DataError(f"the old results are of {old_kind}, and the new ones of {new_kind}")
    if not old.unit or not new.unit:
        return old
    if old.unit in METRES and new.unit in METRES:
        factor = METRES[old.unit] / METRES[new.unit]
    else:
        try:
            factor = conversion(old.unit, new.unit)
        except DataError:
            raise DataError(f"the old unit, {old.unit}, does not convert to the new unit, {new.unit}") from None
    return replace(old, design=old.design * factor, lower=old.lower * factor, upper=old.upper * factor, unit=new.unit)


def _row(old: DesignFlood | None, new: DesignFlood | None, *reasons: str) -> dict[str, Any]:
    """Return the cells that describe a flood, without any comparison."""
    flood = new or old
    assert flood is not None
    return {
        "station": flood.station,
        "return_period": float(f"{1 / flood.aep:.12g}"),
        "aep": flood.aep,
        "old": old.design if old else math.nan,
        "new": new.design if new else math.nan,
        "lower": new.lower if new else math.nan,
        "upper": new.upper if new else math.nan,
        "unit": flood.unit or (old.unit if old else ""),
        "duration": flood.duration,
        "allowance": flood.allowance or None,
        "old_allowance": old.allowance if old and old.allowance != flood.allowance else None,
        "reason": "; ".join(filter(None, reasons)),
        "is_compared": False,
    }


def _change(old: float, new: float) -> float:
    if math.isclose(old, new, rel_tol=NO_CHANGE):
        return 0.0
    return (new - old) / abs(old) if old else math.copysign(math.inf, new)


def _assumed_unit(old: DesignFlood, new: DesignFlood) -> str:
    if bool(old.unit) == bool(new.unit):
        return ""
    return f"the {'new' if old.unit else 'old'} results state no unit, and are taken to be in {old.unit or new.unit}"


def _compared_row(old: DesignFlood, new: DesignFlood, old_site: SiteResults, new_site: SiteResults) -> dict[str, Any]:
    try:
        old = _in_terms_of(old, new)
    except DataError as error:
        # The old value is left out, as the row's unit is not its own.
        return _row(None, new, f"not compared: {error.cause}") | {"unlike": error.cause, "is_lost": True}
    change = _change(old.design, new.design)
    reasons = reasons_for_change(old, new, old_site.origin, new_site.origin) if change else []
    row = _row(old, new, *reasons, _assumed_unit(old, new)) | {"change": change, "is_compared": True}
    if new.lower <= new.upper:
        row["old_in_interval"] = new.lower <= old.design <= new.upper
    return row


def _lone_row(old: DesignFlood | None, new: DesignFlood | None, old_site: SiteResults, new_site: SiteResults) -> Row:
    """Return the row of a flood that has a value in at most one of the studies."""
    if old and not math.isnan(old.design):
        subject = "flood" if new_site.floods else "site"
        return _row(old, None, f"this {subject} is only in the old results") | {"is_lost": True}
    if new and not math.isnan(new.design):
        subject = "flood" if old_site.floods else "site"
        return _row(None, new, f"this {subject} is only in the new results")
    return _row(old, new, "neither of the results has a value")


def compare_sites(old_site: SiteResults, new_site: SiteResults) -> SiteComparison:
    """Compare one site in two studies. A row has `is_lost` if an old flood has no current counterpart."""
    earlier = []
    old_floods = []
    for flood in old_site.floods:
        try:
            converted = _in_terms_of(flood, new_site.floods[0]) if new_site.floods else flood
        except DataError:
            old_floods.append(flood)
        else:
            old_floods.append(converted)
            earlier.append(converted)

    rows = []
    for old, new in _pairs(old_floods, new_site.floods):
        if old and new and not math.isnan(old.design) and not math.isnan(new.design):
            row = _compared_row(old, new, old_site, new_site)
        else:
            row = dict(_lone_row(old, new, old_site, new_site))
        if new_site.failure:
            failure = f"the new run failed at this site: {new_site.failure.removesuffix('.')}"
            row["reason"] = "; ".join(filter(None, (row["reason"], failure)))
            row["is_lost"] = old is not None
        rows.append(row)
    return SiteComparison(rows, [flood for flood in earlier if not math.isnan(flood.design)])


def compare_with_design(
    earlier: SiteResults,
    design_rows: Sequence[Row],
    version: str,
    settings: Mapping[str, Any],
    checksums: Mapping[str, str],
    site_files: Collection[str],
) -> SiteComparison:
    """Compare a site's share of an earlier study with its design rows in the present run.

    `settings` are the site's own recorded settings. `checksums` has the SHA-256, by path, of every file that bears on
    the site, and may have others. `site_files` are the paths of the site's own records.
    """
    origin = site_origin(Manifest(version, settings, checksums), "", site_files)
    floods = [DesignFlood.of_row(row) for row in design_rows]
    return compare_sites(earlier, SiteResults("this study", floods, origin))
