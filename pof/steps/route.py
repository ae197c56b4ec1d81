"""The one route from a site to its fits: prepare each series from its sources, choose the models, and fit them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from pof.diagnostics.assumptions import check_independence
from pof.diagnostics.contradiction import check_contradiction
from pof.errors import DataError
from pof.models.fitting import Fit, fit_models
from pof.models.method import DONORS, SKEW, FitTask, ModelName
from pof.notes import Attempt, Result, attempt, carry_on, collect, send
from pof.peaks.series import Peaks
from pof.records.site import Site
from pof.settings.options import Settings
from pof.steps.choices import adopted_model, check_options, check_quantity, default_models, named_models, skew_options
from pof.steps.plans import Plan
from pof.steps.series import in_turn, on_each_series
from pof.steps.site_task import PreparedSeries, SeriesTask, SiteTask


@dataclass(frozen=True)
class Analysis:
    """The route's result for one series of a site. A model that is wanted twice is fitted once."""

    task: SeriesTask
    prepared: PreparedSeries
    adopted: Fit | None
    fits: list[Fit]
    compared: list[Fit]
    # For a site's main series: its further durations.
    others: tuple["Analysis", ...] = ()

    @property
    def series(self) -> tuple["Analysis", ...]:
        """The result for each series of the site, this one first."""
        return (self, *self.others)

    @property
    def settings(self) -> Settings:
        """The site's settings."""
        return self.task.settings

    @property
    def peaks(self) -> Peaks:
        """What the models were fitted to. For a site that is scaled from a gauge, these are the gauge's peaks."""
        return self.prepared.peaks

    @property
    def site(self) -> Site:
        """The site that the results are for."""
        return self.prepared.site


class _Models(NamedTuple):
    """The models that are wanted of a series, by their role."""

    adopted: list[ModelName]
    fitted: list[ModelName]
    compared: list[ModelName]


class _Order(NamedTuple):
    """A prepared series, with its models and a task for each different one."""

    task: SeriesTask
    prepared: PreparedSeries
    models: _Models
    fit_tasks: list[FitTask]


def _models(task: SeriesTask, peaks: Peaks) -> _Models:
    settings = task.settings
    adopted = [adopted_model(settings)] if task.plan.adopts else []
    if not task.at_gauge.is_gauged:
        return _Models(adopted, [], [])
    named = named_models(settings)
    fitted = []
    if task.plan in (Plan.FITS, Plan.RUN):
        fitted = named or default_models(peaks, settings, broad=False)
    compared = []
    if task.plan is Plan.COMPARISON:
        compared = named or default_models(peaks, settings, broad=True)
    elif task.plan is Plan.RUN and settings.compare:
        compared = named + default_models(peaks, settings, broad=True)
    return _Models(adopted, fitted, compared)


def _order(task: SeriesTask) -> _Order:
    """Prepare a series, and choose its models."""
    settings = task.settings
    prepared = task.prepare()
    if not task.plan.shows_record:
        prepared = prepared.without_record()
    check_quantity(prepared.peaks, settings, task.plan.shows_record)
    models = _models(task, prepared.peaks)
    names = dict.fromkeys([*models.adopted, *models.fitted, *models.compared])
    options = prepared.options
    if any(SKEW in name.method.takes for name in names):
        options = replace(options, skew=skew_options(settings, options.skew))
    fit_tasks = [FitTask(prepared.peaks, name, options) for name in names]
    check_options(fit_tasks, settings)
    return _Order(task, prepared, models, fit_tasks)


def _with_cautions(fit: Fit, prepared: PreparedSeries, seed: int) -> Fit:
    """Check a fit against its record, and give it the cautions and the basis of its series."""
    if fit.model is None:
        return fit
    peaks = prepared.peaks
    takes_donors = DONORS in fit.name.method.takes
    climate_adjustment = prepared.options.priors.regional.climate_adjustment if takes_donors else 1.0
    with collect() as findings:
        check_contradiction(peaks, fit.model, climate_adjustment)
        if peaks.pot and fit.name.counts:
            check_independence(peaks.pot.value, seed, "For a continuous record, try a longer --separation")
    of_this_model = [replace(finding, model=str(fit.name)) for finding in findings]
    return replace(fit, notes=(*fit.notes, *of_this_model, *prepared.cautions), basis=(*fit.basis, *prepared.basis))


def _distinct(fits: Iterable[Fit]) -> list[Fit]:
    """Keep one fit of each name, as `auto` counts may turn out to be ones that were named too."""
    by_name: dict[ModelName, Fit] = {}
    for fit in fits:
        if fit.model or fit.name not in by_name:
            by_name[fit.name] = fit
    return list(by_name.values())


def no_design_flood(fit: Fit) -> DataError:
    """Say why an adopted model could not be fitted."""
    assert fit.error is not None
    return fit.error.about("There is no design flood")


def _series_analysis(order_and_fits: tuple[_Order, list[Fit]]) -> Analysis:
    order, fits = order_and_fits
    if all(fit.model is None for fit in fits):
        first = fits[0]
        assert first.error is not None
        raise no_design_flood(first) if order.models.adopted else first.error.about(f"{first.name} was not fitted")
    by_name = {
        fit_task.name: _with_cautions(fit, order.prepared, order.task.settings.seed)
        for fit_task, fit in zip(order.fit_tasks, fits, strict=True)
    }
    adopted, fitted, compared = (_distinct(by_name[name] for name in names) for names in order.models)
    # The cautions of the series have been sent already.
    send(*(note for fit in (*adopted, *fitted) for note in fit.notes if note not in order.prepared.cautions))
    return Analysis(order.task, order.prepared, adopted[0] if adopted else None, fitted, compared)


def _site_analysis(fits: Iterator[Fit], orders: list[_Order]) -> Analysis:
    # All of the site's fits are taken first, so that a failure leaves none for the next site.
    orders_and_fits = [(order, list(islice(fits, len(order.fit_tasks)))) for order in orders]
    main, *others = in_turn(_series_analysis, orders_and_fits, [order.task.duration for order in orders])
    return replace(main, others=tuple(others))


def analyse(plan: Plan, answer: Callable[[Analysis], Result], tasks: Sequence[SiteTask]) -> list[Attempt[Result]]:
    """Take a group of sites along the route, with all their fits in one batch, and `answer` for each."""
    orders_by_site = [attempt(partial(on_each_series, plan, _order), task) for task in tasks]
    orders = [order for result, _ in orders_by_site if not isinstance(result, DataError) for order in result]
    fits = iter(fit_models([fit_task for order in orders for fit_task in order.fit_tasks]))
    analyses = [carry_on(partial(_site_analysis, fits), site_orders) for site_orders in orders_by_site]
    return [carry_on(answer, analysis) for analysis in analyses]
