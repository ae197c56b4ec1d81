"""A site's adopted frequency curve in Python, with the methods of a frozen distribution of scipy."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from pof.curves.curve import FrequencyCurve
from pof.errors import UsageError
from pof.frames import Data, opened_data, settings_from
from pof.models.targets import Target
from pof.numerics.arrays import Array, allow_nonfinite
from pof.settings.mix_ups import explaining_mix_ups
from pof.steps.adoption import present_day_curves, with_allowances
from pof.steps.design import (
    build_up_rows,
    check_design_options,
    design_request,
    design_rows,
    site_chart,
    warn_of_idle_options,
)
from pof.steps.outcome import Outcome
from pof.steps.plans import Plan
from pof.steps.route import Analysis
from pof.steps.stations import Stations
from pof.tables.fits import unit_of
from pof.tables.results import BUILD_UP_COLUMNS
from pof.tables.table import Table
from pof.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# More random floods than this are interpolated between so many exact ones.
_EXACT_FLOODS = 500


def _elementwise(function: Callable[[Array], Array], given: Array, is_valid: Array) -> Array:
    """Apply a function of a flat array to the valid entries of any array. The others become NaN."""
    result = np.full(given.shape, np.nan)
    if is_valid.any():
        result[is_valid] = function(given[is_valid])
    return result


class DesignCurve:
    """The distribution of a site's annual maximum whose quantiles are its design floods.

    For low flows it is the distribution of the annual minimum, so `ppf(0.1)` is the 10-year low flow.

    Attributes
    ----------
    station, unit, model
        The site, the unit of its flows, and the name of the adopted model.
    """

    def __init__(self, site: Analysis) -> None:
        """Take a site's analysis. `pof.frequency_curve` is the way to make one."""
        self._site = site
        (self._present_day,) = present_day_curves(site, explained=True)
        ((_, curve),) = with_allowances(self._present_day, site.settings)
        self._curve: FrequencyCurve = curve
        # With a trend, this holds the year or the design life that the curve is for.
        self._period = design_request(site).target
        self.station = curve.site.station
        self.unit = unit_of(curve)
        self.model = str(curve.name)

    def __repr__(self) -> str:
        return f"DesignCurve(station={self.station!r}, model={self.model!r}, unit={self.unit!r})"

    def _target(self, kind: Any, at: Array) -> Target:
        return replace(self._period, kind=kind, at=at)

    def _floods(self, aep: ArrayLike) -> Array:
        """Return the design floods, with the ends of the distribution at AEPs of 0 and 1."""
        given = np.asarray(aep, dtype=float)
        floods = _elementwise(
            lambda valid: self._curve.design_floods(self._target("quantile", valid)), given, (given > 0) & (given < 1)
        )
        assert self._curve.fit.model is not None
        least = max(self._curve.fit.model.least_value, self._curve.fit.model.floor) * self._curve.scale
        rarest, commonest = (least, np.inf) if self._curve.is_of_minima else (np.inf, least)
        return np.select([given == 0, given == 1], [rarest, commonest], floods)[()]

    def _aep(self, flow: ArrayLike) -> Array:
        given = np.asarray(flow, dtype=float)
        aep = _elementwise(lambda valid: self._curve.design_aep(self._target("aep", valid)), given, np.isfinite(given))
        is_beyond_all = (given < 0) == self._curve.is_of_minima
        return np.where(np.isinf(given), np.where(is_beyond_all, 0.0, 1.0), np.minimum(aep, 1))[()]

    def sf(self, x: ArrayLike) -> Array:
        """Return the probability that a year's value exceeds `x`. For floods, that is the AEP."""
        return 1 - self._aep(x) if self._curve.is_of_minima else self._aep(x)

    def cdf(self, x: ArrayLike) -> Array:
        """Return the probability that a year's value is no more than `x`."""
        return self._aep(x) if self._curve.is_of_minima else 1 - self._aep(x)

    def isf(self, q: ArrayLike) -> Array:
        """Return the value that is exceeded with the probability `q`. `isf(0.01)` is the 100-year design flood."""
        return self._floods(1 - np.asarray(q) if self._curve.is_of_minima else q)

    def ppf(self, q: ArrayLike) -> Array:
        """Return the value that is not exceeded with the probability `q`."""
        return self._floods(q if self._curve.is_of_minima else 1 - np.asarray(q))

    @allow_nonfinite
    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Array:
        """Draw the values of independent years. `random_state` is a seed or a generator of numpy."""
        is_legacy = isinstance(random_state, np.random.RandomState)
        rng = random_state if is_legacy else np.random.default_rng(random_state)
        aep = np.asarray(rng.random(size))
        if aep.size <= _EXACT_FLOODS:
            return self._floods(aep)
        log_odds = logit(aep)
        nodes = np.linspace(log_odds.min(), log_odds.max(), _EXACT_FLOODS)
        return np.interp(log_odds, nodes, self._floods(expit(nodes)))

    def interval(self, aep: ArrayLike) -> tuple[Array, Array]:
        """Return the lower and upper limits of the flood with this AEP, as the columns `lower` and `upper` have them.

        The argument is an AEP, where that of scipy's method is a level. The option `level` sets the level.
        For low flows it is the annual probability of a lower flow.
        """
        given = np.asarray(aep, dtype=float)
        floods = self._curve.floods(self._target("quantile", _checked_aep(given)))
        return floods.lower.reshape(given.shape)[()], floods.upper.reshape(given.shape)[()]

    def stage(self, aep: ArrayLike) -> Array:
        """Return the water level of the design flood with this AEP, in the unit of the option `rating_curve`.

        It does not say where the level is extrapolated, as the flags of `pof.design` do.
        """
        rating = self._curve.rating
        if rating is None:
            raise UsageError("The curve has no water levels", "Give `rating_curve`, and analyse peak flows")
        return rating.stage_at(self._floods(aep))[()]

    def build_up(self, aep: ArrayLike) -> pd.DataFrame:
        """Return the steps by which the design flood of each AEP is built up, as `pof design --explain` writes them."""
        at = _checked_aep(np.asarray(aep, dtype=float))
        request = design_request(self._site)
        request = replace(request, target=self._target("quantile", at), stated={"aep": at, "return_period": 1 / at})
        return Table(BUILD_UP_COLUMNS, build_up_rows(self._site, self._present_day, request)).to_arrow().to_pandas()

    def plot(self, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
        """Draw the curve with its interval, the observations and the design floods, on new axes or on `ax`."""
        from pof.report.plotting import as_figure, drawn_on

        chart = site_chart(self._site, [self._present_day], design_rows(self._site, self._present_day))
        return as_figure(chart) if ax is None else drawn_on(chart, ax)


def _checked_aep(aep: Array) -> Array:
    if not ((aep > 0) & (aep < 1)).all():
        raise UsageError("An AEP must lie between 0 and 1", "Give 0.01 for the 100-year flood")
    return aep.ravel()


def _only_series(site: Analysis) -> Analysis:
    if site.others:
        durations = listed(series.task.duration or "the peaks" for series in site.series)
        raise UsageError(f"A frequency curve is of one series, and there are {durations}", "Choose one with `duration`")
    warn_of_idle_options(site)
    return site


def frequency_curve(data: Data, **options: Any) -> DesignCurve:
    """Return the adopted frequency curve of one site.

    Parameters
    ----------
    data
        Records, a peaks table or annual maxima: a frame, a Series, an array, a list or files.
    options
        The options of `pof.design`. If the data hold several sites, `site` chooses one. There may be one `duration`
        and one `allowance`.

    Returns
    -------
    DesignCurve
        It has `cdf`, `sf`, `ppf`, `isf` and `rvs`, as a frozen distribution of scipy has, and also `interval(aep)`,
        `stage(aep)`, `build_up(aep)` and `plot()`. The column `design` of `pof.design` is `isf(1 / T)` for floods, and
        `ppf(1 / T)` for low flows.

    Examples
    --------
    >>> import pof
    >>> curve = pof.frequency_curve([412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810], model="gev:lmom")
    >>> round(float(curve.sf(curve.isf(0.01))), 6)
    0.01
    """
    with ExitStack() as stack:
        settings = settings_from({"aliases": options}, lambda: stack.enter_context(TemporaryDirectory()))
        opened, settings = opened_data("frequency_curve", data, settings)
        settings = settings.with_long_record()
        check_design_options(settings)
        if len(settings.allowance) > 1:
            raise UsageError("A frequency curve has one allowance", "Make a curve for each")
        stack.enter_context(explaining_mix_ups(settings))
        stations = Stations.of(opened, settings)
        if len(stations.wanted) > 1:
            cause = f"A frequency curve is of one site, and the data hold {listed(stations.wanted)}"
            raise UsageError(cause, "Choose one with `site`")
        (site,) = stations.analyse(Plan.DESIGN, _only_series, Outcome()).values()
    return DesignCurve(site)
