"""The appendix of diagnostics: the parameters, the sampling errors and the figures of the fit."""

from pof.diagnostics.verdict import nearest_century
from pof.report.blocks import Block, Figure, Section, introduced
from pof.report.evidence_tables import parameter_table
from pof.report.fit_figures import fit_chart
from pof.report.record_figures import counts_chart
from pof.report.result_tables import estimates_table
from pof.report.sections.context import Context
from pof.report.study import Study
from pof.report.threshold_figures import thresholds_chart
from pof.report.words import number_text
from pof.tables.fits import fit_rows


def diagnostics_appendix(context: Context) -> Section:
    """Return the appendix of diagnostics."""
    study = context.study
    blocks = [
        *_parameters(study),
        *_sampling_errors(context),
        *_fit_figure(study),
        *_thresholds_figure(study),
        *_counts_figure(study),
    ]
    return Section("Diagnostics", blocks)


def _parameters(study: Study) -> list[Block]:
    other_fits = [fit for fit in study.fits if fit.name != study.adopted.name]
    rows = [row for fit in (study.adopted, *other_fits) for row in fit_rows(fit)]
    text = (
        "The parameters, with their standard errors; the adopted model is first. A negative shape of the GEV, the "
        "generalised logistic or the Pareto is a heavy tail. Pearson III has a mean, a standard deviation and a skew, "
        "which for log-Pearson III are those of base-10 logarithms."
    )
    return introduced(text, parameter_table(rows, study.wording))


def _sampling_errors(context: Context) -> list[Block]:
    study = context.study
    headline = nearest_century(study.tables["quantiles"].records())
    if not headline or context.is_bulletin:
        return []
    period = headline["return_period"]
    models = "the models that were named" if "model" in study.settings else "the conventional fits"
    text = f"The {number_text(period)}-year value by {models}, with its sampling errors:"
    return introduced(text, estimates_table(study, period))


def _fit_figure(study: Study) -> list[Block]:
    model = study.adopted.model
    if not study.observed or not model or model.trend:
        return []
    chart = fit_chart(study.adopted, study.observed)
    if not chart:
        return []
    return [Figure("fit", chart, "The adopted model against the observed values, and its density.")]


def _thresholds_figure(study: Study) -> list[Block]:
    if not study.diagnostics:
        return []
    chart = thresholds_chart(study.peaks.site, *study.diagnostics, study.settings["hazard_of"])
    caption = (
        "The peaks against the threshold. The dotted line and the ring mark the one that the models of peaks use. "
        "Where the Pareto holds, its shape and modified scale stay level."
    )
    return [Figure("thresholds", chart, caption)]


def _counts_figure(study: Study) -> list[Block]:
    if not study.peaks.pot or not study.fits:
        return []
    whole_year_counts = (fit.model.counts[0] for fit in study.fits if fit.model and len(fit.model.counts) == 1)
    chart = counts_chart(study.peaks, next(whole_year_counts, None))
    return [Figure("counts", chart, "Peaks a year against their model, and their running count through the year.")]
