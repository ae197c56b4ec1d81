"""`pof region`, and the growth curve that the index-flood models share."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from pof.errors import DataError
from pof.models.method import REGION, ModelName
from pof.models.options import Region
from pof.notes import collect
from pof.peaks.series import FEWEST_VALUES
from pof.regions.homogeneity import TESTED_FAMILIES, Sites, growth_region, lmoment_ratios, region_statistics
from pof.report.network_figures import region_chart
from pof.settings.options import Settings
from pof.steps.inputs import Loaded, Opened, station_peaks
from pof.steps.outcome import Outcome
from pof.tables.results import REGION_COLUMNS
from pof.tables.sheet import Sheet
from pof.tables.table import Table
from pof.wording import listed

_SUMMARY = ("n_years", "l1", "t", "t3", "t4")
# A family fits where |Z| is no more than this (the 10% level).
_ADEQUATE = 1.64


def _site_row(load: Callable[[], Loaded]) -> list[float]:
    maxima = load().peaks.annual.maxima
    if len(maxima) < FEWEST_VALUES or not np.ptp(maxima) > 0 or not maxima.mean() > 0:
        raise DataError(f"A site of a region needs {FEWEST_VALUES} annual maxima that differ, with a mean above zero.")
    mean, ratios = lmoment_ratios(maxima)
    return [len(maxima), mean[0], *ratios[0]]


def _summarised_sites(opened: Opened, settings: Settings) -> dict[str, list[float]]:
    """From tables of L-moments, such as `pof region` writes and lmomRFA reads."""
    found: dict[str, list[float]] = {}
    for sheet in filter(None, (Sheet.find(sources[0], "t", "t3", "t4") for _, sources in opened)):
        n, mean = (sheet.numbers(own if sheet.has(own) else other) for own, other in (("n_years", "n"), ("l1", "mean")))
        table = np.column_stack([n, mean, *map(sheet.numbers, _SUMMARY[2:])])
        sheet.require(np.isfinite(table).all(axis=1) & (n >= FEWEST_VALUES), f"the row needs {', '.join(_SUMMARY)}")
        found |= dict(zip(sheet.texts("station" if sheet.has("station") else "site"), table.tolist(), strict=True))
    return {station: row for station, row in found.items() if not settings.station or station in settings.station}


def _sites(rows: Mapping[str, list[float]]) -> Sites:
    if len(rows) < 2:
        raise DataError("A region needs the annual maxima of two stations or more. Give them all as input.")
    table = np.array(list(rows.values()))
    return Sites(table[:, 0], table[:, 2:])


def region_for(
    names: Sequence[ModelName], loaders: Mapping[str, Callable[[], Loaded]], settings: Settings
) -> Region | None:
    if not any(REGION in name.method.takes for name in names):
        return None
    with collect():
        return growth_region(_sites(Outcome().each(loaders, _site_row, settings)), settings.seed)


def _verdict(found: Mapping[str, float], discordant: list[str]) -> list[str]:
    h1 = found["h1"]
    kind = "acceptably homogeneous" if h1 < 1 else "possibly heterogeneous" if h1 < 2 else "definitely heterogeneous"
    fitting = [name for name in TESTED_FAMILIES if abs(found[f"z_{name}"]) <= _ADEQUATE]
    scores = ", ".join(f"{name} {found[f'z_{name}']:.2f}" for name in TESTED_FAMILIES)
    return [
        f"The region is {kind} (H1 = {h1:.2f}).",
        f"Families that fit it: {listed(fitting) or 'none'} (Z: {scores}).",
        f"Discordant sites: {listed(discordant) or 'none'}.",
    ]


def region(opened: Opened, settings: Settings) -> Outcome:
    outcome = Outcome()
    rows = _summarised_sites(opened, settings)
    records = [pair for pair in opened if Sheet.find(pair[1][0], "t", "t3", "t4") is None]
    rows |= outcome.each(station_peaks(records, settings, "design"), _site_row, settings) if records else {}
    sites = _sites(rows)
    discordancy, found = sites.discordancy(), region_statistics(sites, settings.seed)
    table = [
        {"station": station, **dict(zip(_SUMMARY, row, strict=True)), "discordancy": d}
        | {"note": "discordant" * bool(d >= sites.critical_discordancy)}
        for (station, row), d in zip(rows.items(), discordancy, strict=True)
    ]
    outcome.table = Table(REGION_COLUMNS, table)
    outcome.extras["summary"] = Table(
        ("statistic", "value"),
        [{"statistic": key, "value": value} for key, value in found.items()],
        text=("statistic",),
    )
    outcome.sentences = _verdict(found, [row["station"] for row in table if row["note"]])
    outcome.figure = partial(region_chart, sites)
    return outcome
