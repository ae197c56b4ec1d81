"""The section on the statistical tests of the record, and on how well the adopted model fits it."""

from pof.report.blocks import Block, Figure, Phrase, Reference, Section, introduced
from pof.report.fit_figures import fit_chart
from pof.report.record_figures import counts_chart
from pof.report.result_tables import test_table
from pof.report.sections.context import Context
from pof.report.study import Study
from pof.report.threshold_figures import thresholds_chart

# The other tests are of a model of peaks over a threshold.
_TESTS_OF_THE_RECORD = (
    "mann_kendall",
    "linear_trend",
    "pettitt",
    "serial_correlation",
    "grubbs_beck_high",
    "grubbs_beck_low",
)


def checks_section(context: Context) -> Section | None:
    """Return the tests and the figures that bear on the adopted model."""
    study = context.study
    blocks = [*_tests(study), *_fit_figure(study), *_threshold_figures(study)]
    return Section(context.at_gauge("Checks of the record and the fit"), blocks, "checks") if blocks else None


def _tests(study: Study) -> list[Block]:
    rows = [row for row in study.tests if study.adopted.name.counts or row["test"] in _TESTS_OF_THE_RECORD]
    introduction: list[Phrase] = [
        "Each test in ",
        Reference("table", "tests"),
        " checks one assumption against the gauged years. A p-value below 0.05 is evidence against that assumption. "
        "Among several tests, one may fall below 0.05 by chance.",
    ]
    return introduced(introduction, test_table(study, rows))


def _fit_figure(study: Study) -> list[Block]:
    model = study.adopted.model
    if not study.observed or not model or model.trend:
        return []
    chart = fit_chart(study.adopted, study.observed)
    if not chart:
        return []
    return [Figure("fit", chart, "Quantile-quantile plot and probability density of the adopted model.")]


def _threshold_figures(study: Study) -> list[Block]:
    model = study.adopted.model
    if not model or not model.counts:
        return []
    counts = model.counts[0] if len(model.counts) == 1 else None
    caption = "The number of peaks in each year against its model, and their cumulative number through the year."
    figures: list[Block] = [Figure("counts", counts_chart(study.peaks, counts), caption)]
    if study.diagnostics:
        chart = thresholds_chart(study.peaks.site, *study.diagnostics, study.settings["hazard_of"])
        caption = (
            "Statistics of the peaks at each candidate threshold. The dotted line and the ring mark the adopted one. "
            "Where the generalised Pareto distribution holds, its shape and its modified scale are constant."
        )
        figures.append(Figure("thresholds", chart, caption))
    return figures
