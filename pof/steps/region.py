"""`pof region`: Hosking and Wallis's tests of whether the stations form one region."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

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
from pof.steps.plans import Plan
from pof.steps.series import each_series
from pof.steps.site_task import SiteTask
from pof.steps.stations import Stations
from pof.tables.note_cells import note_cells
from pof.tables.results import REGION_COLUMNS
from pof.tables.sheet import Sheet
from pof.tables.table import Table
from pof.wording import listed

_LMOMENT_COLUMNS = ("n_years", "l1", "t", "t3", "t4")
# A family fits where |Z| is no more than this (the 10% level).
_LARGEST_ADEQUATE_Z = 1.64


class _SiteSummary(NamedTuple):
    """A site's values of `_LMOMENT_COLUMNS`, and the cautions about its record."""

    lmoments: list[float]
    cautions: Sequence[Note] = ()


def _summarise_record(task: SiteTask) -> _SiteSummary:
    series, *other_series = each_series(Plan.ANNUAL_SERIES, task)
    if other_series:
        raise DataError(
            "The peaks table holds several durations, and a region is tested on one", "Extract one duration"
        )
    prepared = series.prepare()
    return _SiteSummary(site_lmoments(prepared.peaks.annual.maxima), prepared.cautions)


def _read_summaries(sheet: Sheet) -> dict[str, _SiteSummary]:
    """Read a table of L-moments, with the column names that `pof region` writes or those that lmomRFA reads."""
    n_years = sheet.numbers("n_years" if sheet.has("n_years") else "n")
    mean = sheet.numbers("l1" if sheet.has("l1") else "mean")
    lmoments = np.column_stack([n_years, mean, sheet.numbers("t"), sheet.numbers("t3"), sheet.numbers("t4")])
    is_usable = np.isfinite(lmoments).all(axis=1) & (n_years >= FEWEST_VALUES)
    sheet.require(is_usable, f"the row needs {', '.join(_LMOMENT_COLUMNS)}")
    stations = sheet.texts("station" if sheet.has("station") else "site")
    return {station: _SiteSummary(row) for station, row in zip(stations, lmoments.tolist(), strict=True)}


def _site_summaries(opened: Opened, settings: Settings, outcome: Outcome) -> dict[str, _SiteSummary]:
    """Summarise the sites of the inputs, each of which is a table of L-moments or a record."""
    summaries: dict[str, _SiteSummary] = {}
    records = []
    for path, sources in opened:
        sheet = Sheet.find(sources[0], "t", "t3", "t4")
        if sheet is None:
            records.append((path, sources))
        elif len(sheet):
            summaries |= _read_summaries(sheet)
    if settings.station:
        summaries = {station: summary for station, summary in summaries.items() if station in settings.station}
    if records:
        summaries |= Stations.of(records, settings).each(_summarise_record, outcome)
    return summaries


def _homogeneity(h1: float) -> str:
    """Name the class of a region by its heterogeneity measure H1 (Hosking and Wallis 1997)."""
    if h1 < 1:
        return "acceptably homogeneous"
    if h1 < 2:
        return "possibly heterogeneous"
    return "definitely heterogeneous"


def _verdict(statistics: Mapping[str, float], discordant: list[str]) -> list[str]:
    h1 = statistics["h1"]
    z_scores = {family: statistics[f"z_{family}"] for family in TESTED_FAMILIES}
    adequate = [family for family, z in z_scores.items() if abs(z) <= _LARGEST_ADEQUATE_Z]
    scores_text = ", ".join(f"{family} {z:.2f}" for family, z in z_scores.items())
    return [
        f"The region is {_homogeneity(h1)} (H1 = {h1:.2f}).",
        f"Distributions that fit it: {listed(adequate) or 'none'} (Z: {scores_text}).",
        f"Discordant sites: {listed(discordant) or 'none'}.",
    ]


def region(opened: Opened, settings: Settings) -> Outcome:
    """Test the discordancy of each station, and the heterogeneity of them all."""
    outcome = Outcome()
    summaries = _site_summaries(opened, settings, outcome)
    sites = sites_of([summary.lmoments for summary in summaries.values()])
    discordancies = sites.discordancy()
    statistics = region_statistics(sites, settings.seed)

    site_rows = []
    discordant = []
    for (station, summary), discordancy in zip(summaries.items(), discordancies, strict=True):
        notes = list(summary.cautions)
        if discordancy >= sites.critical_discordancy:
            discordant.append(station)
            notes.insert(0, note(Code.DISCORDANT, "discordant"))
        lmoments = dict(zip(_LMOMENT_COLUMNS, summary.lmoments, strict=True))
        site_rows.append({"station": station, "discordancy": discordancy} | lmoments | note_cells(notes))
    statistic_rows = [{"statistic": name, "value": value} for name, value in statistics.items()]

    outcome.table = Table(REGION_COLUMNS, site_rows)
    outcome.extras["summary"] = Table(("statistic", "value"), statistic_rows, text=("statistic",))
    outcome.sentences = _verdict(statistics, discordant)
    outcome.figure = partial(region_chart, sites)
    return outcome
