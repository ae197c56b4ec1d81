"""`pof region`: Hosking and Wallis's tests of whether the stations form one region."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import Note, note
from pof.peaks.series import FEWEST_VALUES
from pof.regions.homogeneity import TESTED_FAMILIES, region_statistics, site_lmoments, sites_of
from pof.report.network_figures import region_chart
from pof.settings.options import Settings
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome
from pof.steps.route import Plan, SiteTask, checked_peaks, each_series
from pof.steps.stations import Stations
from pof.tables.note_cells import note_cells
from pof.tables.results import REGION_COLUMNS
from pof.tables.sheet import Sheet
from pof.tables.table import Table
from pof.wording import listed

_SUMMARY = ("n_years", "l1", "t", "t3", "t4")
# A family fits where |Z| is no more than this (the 10% level).
_ADEQUATE = 1.64


def _site_row(task: SiteTask) -> tuple[list[float], Sequence[Note]]:
    own, *others = each_series(plan := Plan(extracts=True), task)
    if others:
        raise DataError("The peaks table holds several durations, and a region is tested on one", "Extract that alone")
    checked = checked_peaks(plan, own)
    return site_lmoments(checked.peaks.annual.maxima), checked.cautions


def _summarised_sites(opened: Opened, settings: Settings) -> dict[str, list[float]]:
    """From tables of L-moments, such as `pof region` writes and lmomRFA reads."""
    found: dict[str, list[float]] = {}
    for sheet in filter(None, (Sheet.find(sources[0], "t", "t3", "t4") for _, sources in opened)):
        n, mean = (sheet.numbers(own if sheet.has(own) else other) for own, other in (("n_years", "n"), ("l1", "mean")))
        table = np.column_stack([n, mean, *map(sheet.numbers, _SUMMARY[2:])])
        sheet.require(np.isfinite(table).all(axis=1) & (n >= FEWEST_VALUES), f"the row needs {', '.join(_SUMMARY)}")
        found |= dict(zip(sheet.texts("station" if sheet.has("station") else "site"), table.tolist(), strict=True))
    return {station: row for station, row in found.items() if not settings.station or station in settings.station}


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
    """Test the discordancy of each station, and the heterogeneity of them all."""
    outcome = Outcome()
    rows = _summarised_sites(opened, settings)
    records = [pair for pair in opened if Sheet.find(pair[1][0], "t", "t3", "t4") is None]
    gauges = Stations.of(records, settings).each(_site_row, outcome) if records else {}
    rows |= {station: row for station, (row, _) in gauges.items()}
    sites = sites_of(list(rows.values()))
    discordancy, found = sites.discordancy(), region_statistics(sites, settings.seed)
    table, odd = [], dict(zip(rows, discordancy >= sites.critical_discordancy, strict=True))
    for (station, row), d in zip(rows.items(), discordancy, strict=True):
        notes = [*[note(Code.DISCORDANT, "discordant")] * int(odd[station]), *gauges.get(station, ((), ()))[1]]
        table.append({"station": station, "discordancy": d} | dict(zip(_SUMMARY, row, strict=True)) | note_cells(notes))
    outcome.table = Table(REGION_COLUMNS, table)
    statistics = [{"statistic": key, "value": value} for key, value in found.items()]
    outcome.extras["summary"] = Table(("statistic", "value"), statistics, text=("statistic",))
    outcome.sentences = _verdict(found, [station for station in rows if odd[station]])
    outcome.figure = partial(region_chart, sites)
    return outcome
