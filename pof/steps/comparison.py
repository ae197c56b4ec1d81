"""`pof compare`: the models of each station ranked, and its record tested."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pof.codes import Code
from pof.diagnostics.checks import all_tests
from pof.diagnostics.comparison import ComparedFit, compare_fits
from pof.diagnostics.significance import TestResult
from pof.diagnostics.verdict import verdict
from pof.models.counts import TEST_LEVEL
from pof.models.targets import Target
from pof.notes import Note, Severity
from pof.peaks.series import Peaks
from pof.records.site import Site
from pof.report.chart import Chart
from pof.report.frequency_figures import comparison_chart
from pof.settings.options import Settings
from pof.steps.diagnosis import observations
from pof.steps.executors import on_idle_cores
from pof.steps.inputs import Opened
from pof.steps.outcome import Outcome, only_one
from pof.steps.plans import Plan
from pof.steps.requests import compared_periods, interval_options, warn_unused_interval_options
from pof.steps.route import Analysis
from pof.steps.stations import Stations
from pof.tables.note_cells import note_cells
from pof.tables.results import TEST_COLUMNS, compare_columns
from pof.tables.table import Row, Table

_FLAG_OF_TEST = {"mann_kendall": Code.TREND, "pettitt": Code.STEP, "serial_correlation": Code.SERIAL_CORRELATION}
_ADVICE = "A close fit says little about rare floods, so take the design flood from `pof design`."


def comparison(analysis: Analysis) -> list[ComparedFit]:
    """Test and rank the compared fits."""
    settings = analysis.settings
    target = Target("quantile", 1 / np.array(compared_periods(settings)), settings.year)
    options = interval_options(settings)
    return compare_fits(analysis.peaks, analysis.compared, target, options, settings.plotting_position, on_idle_cores)


def _explains_a_cell(note: Note) -> bool:
    return note.severity == Severity.SERIOUS or note.code == Code.NO_STANDARD_ERRORS


def compare_row(entry: ComparedFit, periods: Sequence[float]) -> Row:
    """Return a model's row of a comparison."""
    fit = entry.fit
    floods = entry.floods
    row: dict[str, Any] = {
        "station": fit.site.station,
        "model": str(fit.name),
        "series": fit.name.series,
        "duration": fit.site.duration,
        "rank": entry.rank,
        "compared_with": entry.counterpart,
        **entry.statistics,
    }
    notes = list(entry.notes)
    if floods:
        for index, period in enumerate(periods):
            name = f"q{period:g}"
            row[name] = floods.estimate[index]
            row[f"{name}_se"] = floods.se[index]
            row[f"{name}_lower"] = floods.lower[index]
            row[f"{name}_upper"] = floods.upper[index]
            row[f"{name}_variance_ratio"] = None if entry.variance_ratio is None else entry.variance_ratio[index]
            notes += filter(_explains_a_cell, floods.notes[index])
    return row | note_cells(notes)


def _test_row(site: Site, result: TestResult) -> Row:
    is_significant = result.p_value < TEST_LEVEL
    meaning_if_significant, meaning_if_not = result.meanings
    meaning = meaning_if_significant if is_significant else meaning_if_not
    return {
        "station": site.station,
        "duration": site.duration,
        "test": result.name,
        "statistic": result.statistic,
        "p_value": result.p_value,
        "verdict": "not tested" if np.isnan(result.p_value) else meaning,
        "detail": result.detail,
        "finding": result.finding,
        "flags": _FLAG_OF_TEST.get(result.name) if is_significant else None,
    }


def record_test_rows(peaks: Peaks, seed: int) -> list[Row]:
    """Return a row for each statistical test of a record, with its verdict at the 5% level."""
    return [_test_row(peaks.site, result) for result in all_tests(peaks, seed)]


class _SiteComparison(NamedTuple):
    models: list[Row]
    tests: list[Row]
    verdicts: list[str]


def _site_comparison(site: Analysis) -> _SiteComparison:
    settings = site.settings
    periods = compared_periods(settings)
    result = _SiteComparison([], [], [])
    for analysis in site.series:
        entries = comparison(analysis)
        warn_unused_interval_options(analysis.compared, settings, seeded=True)
        if settings.tests:
            result.tests.extend(record_test_rows(analysis.peaks, settings.seed))
        result.models.extend(compare_row(entry, periods) for entry in entries)
        subject = f"{analysis.task.station} {analysis.task.duration}".strip()
        result.verdicts.append(f"{subject}: {' '.join(map(str, verdict(entries, periods)))}")
    return result


def compare(opened: Opened, settings: Settings) -> Outcome:
    """Rank the models at each station, and test its record."""
    outcome = Outcome()
    stations = Stations.of(opened, settings)
    periods = compared_periods(settings)
    if settings.plot:
        only_one(stations.wanted)
    by_station = stations.analyse(Plan.COMPARISON, _site_comparison, outcome)
    sites = by_station.values()
    outcome.table = Table(compare_columns(periods), [row for site in sites for row in site.models])
    outcome.extras["tests"] = Table(TEST_COLUMNS, [row for site in sites for row in site.tests])
    outcome.sentences = [*(" ".join(site.verdicts) for site in sites), _ADVICE]

    def figure() -> Chart:
        analysis = stations.analysis(Plan.COMPARISON, only_one(by_station))
        only_one(analysis.series, "--duration", "duration")
        observed = observations(analysis, analysis.compared)
        assert observed is not None
        return comparison_chart(comparison(analysis), observed, periods)

    outcome.figure = figure
    return outcome
