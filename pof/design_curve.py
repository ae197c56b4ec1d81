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

    ``pof.frequency_curve`` makes one. AEP stands for annual exceedance probability. For low flows the curve is the
    distribution of the annual minimum, so ``ppf(0.1)`` is the 10-year low flow.

    Attributes
    ----------
    station : str
        The identifier of the site.
    unit : str
        The unit of the values, or an empty string if the data state none.
    model : str
        The name of the adopted model.

    Examples
    --------
    >>> import pof
    >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
    >>> pof.frequency_curve(maxima, model="gumbel:mom", station="bridge", unit="m3/s")
    DesignCurve(station='bridge', model='gumbel:mom', unit='m3/s')
    """

    def __init__(self, site: Analysis) -> None:
        """Take a site's analysis. ``pof.frequency_curve`` is the way to make one."""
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
        rarest = least if self._curve.is_of_minima else np.inf
        commonest = np.inf if self._curve.is_of_minima else least
        return np.select([given == 0, given == 1], [rarest, commonest], floods)[()]

    def _aep(self, flow: ArrayLike) -> Array:
        given = np.asarray(flow, dtype=float)
        aep = _elementwise(lambda valid: self._curve.design_aep(self._target("aep", valid)), given, np.isfinite(given))
        is_beyond_all = (given < 0) == self._curve.is_of_minima
        return np.where(np.isinf(given), np.where(is_beyond_all, 0.0, 1.0), np.minimum(aep, 1))[()]

    def sf(self, x: ArrayLike) -> Array:
        """Return the probability that a year's value exceeds ``x``. For floods, this is the AEP.

        Parameters
        ----------
        x : array_like
            Values in the unit of the curve.

        Returns
        -------
        float or numpy.ndarray
            The probabilities, in the shape of ``x``.

        Examples
        --------
        >>> import pof
        >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
        >>> curve = pof.frequency_curve(maxima, model="gumbel:mom")
        >>> round(float(curve.sf(1000)), 3)
        0.028
        """
        return 1 - self._aep(x) if self._curve.is_of_minima else self._aep(x)

    def cdf(self, x: ArrayLike) -> Array:
        """Return the probability that a year's value does not exceed ``x``.

        Parameters
        ----------
        x : array_like
            Values in the unit of the curve.

        Returns
        -------
        float or numpy.ndarray
            The probabilities, in the shape of ``x``.

        Examples
        --------
        >>> import pof
        >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
        >>> curve = pof.frequency_curve(maxima, model="gumbel:mom")
        >>> round(float(curve.cdf(1000)), 3)
        0.972
        """
        return self._aep(x) if self._curve.is_of_minima else 1 - self._aep(x)

    def isf(self, q: ArrayLike) -> Array:
        """Return the value that is exceeded with the probability ``q``. ``isf(0.01)`` is the 100-year design flood.

        Parameters
        ----------
        q : array_like
            Annual probabilities of exceedance.

        Returns
        -------
        float or numpy.ndarray
            The values, in the shape of ``q``.

        Examples
        --------
        >>> import pof
        >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
        >>> curve = pof.frequency_curve(maxima, model="gumbel:mom")
        >>> curve.isf([0.1, 0.01]).round().tolist()
        [809.0, 1154.0]
        """
        return self._floods(1 - np.asarray(q) if self._curve.is_of_minima else q)

    def ppf(self, q: ArrayLike) -> Array:
        """Return the value that is not exceeded with the probability ``q``.

        Parameters
        ----------
        q : array_like
            Annual probabilities of non-exceedance.

        Returns
        -------
        float or numpy.ndarray
            The values, in the shape of ``q``.

        Examples
        --------
        >>> import pof
        >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
        >>> curve = pof.frequency_curve(maxima, model="gumbel:mom")
        >>> round(float(curve.ppf(0.99)))
        1154
        """
        return self._floods(q if self._curve.is_of_minima else 1 - np.asarray(q))

    @allow_nonfinite
    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Array:
        """Draw random values of independent years.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default one value is drawn.
        random_state : int or numpy.random.Generator, optional
            A seed or a random number generator.

        Returns
        -------
        float or numpy.ndarray
            The annual values.

        Examples
        --------
        >>> import pof
        >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
        >>> curve = pof.frequency_curve(maxima, model="gumbel:mom")
        >>> years = curve.rvs(10_000, random_state=1)
        >>> round(float((years > curve.isf(0.1)).mean()), 1)
        0.1
        """
        is_legacy = isinstance(random_state, np.random.RandomState)
        rng = random_state if is_legacy else np.random.default_rng(random_state)
        aep = np.asarray(rng.random(size))
        if aep.size <= _EXACT_FLOODS:
            return self._floods(aep)
        log_odds = logit(aep)
        nodes = np.linspace(log_odds.min(), log_odds.max(), _EXACT_FLOODS)
        return np.interp(log_odds, nodes, self._floods(expit(nodes)))

    def interval(self, aep: ArrayLike) -> tuple[Array, Array]:
        """Return the confidence or credible limits of the best estimate of the flood with this AEP.

        They are the columns ``lower`` and ``upper`` of ``pof.design``. The argument is an AEP, whereas that of scipy's
        method is a confidence level. The option ``level`` sets the confidence level.

        Parameters
        ----------
        aep : array_like
            Annual exceedance probabilities (AEPs), between 0 and 1. For low flows, the probabilities of a lower flow.

        Returns
        -------
        lower, upper : float or numpy.ndarray
            The limits, in the shape of ``aep``.

        Examples
        --------
        >>> import pof
        >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
        >>> curve = pof.frequency_curve(maxima, model="gumbel:mom", uncertainty="taylor")
        >>> lower, upper = curve.interval(0.01)
        >>> round(float(lower)), round(float(upper))
        (736, 1571)
        """
        given = np.asarray(aep, dtype=float)
        floods = self._curve.floods(self._target("quantile", _checked_aep(given)))
        return floods.lower.reshape(given.shape)[()], floods.upper.reshape(given.shape)[()]

    def stage(self, aep: ArrayLike) -> Array:
        """Return the water level of the design flood with this AEP. It needs the option ``rating_curve``.

        It does not warn of a level that is extrapolated. The flags of ``pof.design`` do.

        Parameters
        ----------
        aep : array_like
            Annual exceedance probabilities (AEPs), between 0 and 1.

        Returns
        -------
        float or numpy.ndarray
            The water levels, in the unit of the rating curve.

        Examples
        --------
        >>> import pandas as pd
        >>> import pof
        >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
        >>> rating = pd.DataFrame({"stage (m)": [1, 2, 4, 6], "flow (m3/s)": [60, 250, 1000, 2200]})
        >>> curve = pof.frequency_curve(maxima, model="gumbel:mom", unit="m3/s", rating_curve=rating)
        >>> round(float(curve.stage(0.01)), 1)
        4.3
        """
        rating = self._curve.rating
        if rating is None:
            raise UsageError("The curve has no water levels", "Give `rating_curve`, and analyse peak flows")
        return rating.stage_at(self._floods(aep))[()]

    def build_up(self, aep: ArrayLike) -> pd.DataFrame:
        """Return the steps that lead to the design flood of each AEP, as ``pof design --explain`` writes them.

        Parameters
        ----------
        aep : array_like
            Annual exceedance probabilities (AEPs), between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            A row for each AEP and step. The column ``value`` is the flood after that step, and ``change`` is the
            relative change from the step before.

        Examples
        --------
        >>> import pof
        >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
        >>> curve = pof.frequency_curve(maxima, model="gumbel:mom", allowance="20%")
        >>> curve.build_up(0.01)["value"].round().tolist()
        [1154.0, 1384.0]
        """
        at = _checked_aep(np.asarray(aep, dtype=float))
        request = design_request(self._site)
        request = replace(request, target=self._target("quantile", at), stated={"aep": at, "return_period": 1 / at})
        return Table(BUILD_UP_COLUMNS, build_up_rows(self._site, self._present_day, request)).to_arrow().to_pandas()

    def plot(self, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
        """Draw the curve with its confidence or credible interval, the observations and the design floods.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or a sequence of them, optional
            The axes to draw on, one for each panel.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, or the figure that ``ax`` belongs to.

        Examples
        --------
        >>> import pof
        >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
        >>> curve = pof.frequency_curve(maxima, model="gumbel:mom")
        >>> figure = curve.plot()
        >>> len(figure.axes)
        1
        """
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
    data : DataFrame, Series, array, list or path
        Records, a peaks table or annual maxima.
    **options
        The options of ``pof.design``. If the data hold several sites, ``only_site`` chooses one. There may be only one
        ``duration`` and one ``allowance``.

    Returns
    -------
    DesignCurve
        It has the methods ``cdf``, ``sf``, ``ppf``, ``isf`` and ``rvs`` of a frozen distribution of scipy, and also
        ``interval``, ``stage``, ``build_up`` and ``plot``. The column ``design`` of ``pof.design`` is ``isf(1 / T)``
        for floods, and ``ppf(1 / T)`` for low flows.

    Examples
    --------
    >>> import pof
    >>> maxima = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic
    >>> curve = pof.frequency_curve(maxima, model="gumbel:mom")
    >>> round(float(curve.isf(0.01)))  # the 100-year flood
    1154
    >>> round(float(1 / curve.sf(980)))  # the return period of the largest flood
    31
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
