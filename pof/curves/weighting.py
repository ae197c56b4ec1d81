"""A site's curve, weighted with independent estimates by the inverse of their variances (Bulletin 17C, appendix 9).

Beyond the AEPs of the independent estimates, the site's own curve holds. Where that would make the curve fall, it
starts from the last weighted flood and moves half as fast as the site's, in logarithms, until the two meet.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pof.codes import Code
from pof.curves.answers import Floods, Step
from pof.curves.curve import Adjustment, FrequencyCurve
from pof.curves.scaled import with_caution
from pof.models.targets import Target
from pof.notes import Note, note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.quantity import quantity_of
from pof.uncertainty.estimates import interval_name
from pof.uncertainty.weighting import Independent, weighted

WEIGHTING = Step(
    "weighting",
    "Weighting with an independent estimate",
    "The logarithms of the site's estimate and an independent estimate are weighted by the inverse of their variances.",
    "England and others (2018), appendix 9",
)

_LN10 = np.log(10)
_LINES = ("estimate", "predictive", "lower", "upper")
# The curve is checked for a fall at points this far apart, in standard normal deviates.
_NODE_SPACING = 0.1
# These intervals come with the standard error of the logarithm. Any other tells it by its width.
_BY_STANDARD_ERROR = ("cohn", "taylor")
_OF_THE_SITES_INTERVAL = (Code.WIDE_INTERVAL, Code.UNSUPPORTED, Code.ABOVE_INTERVAL)
_WEIGHTED = note(Code.WEIGHTED, "weighted with an independent estimate")
_NOT_PEAKS = note(Code.NOT_WEIGHTED, "the independent estimates are of peak flows, and are not used for these values")
_NO_VARIANCE = note(Code.NOT_WEIGHTED, "this flood is not weighted, because the site's estimate has no variance")
_NO_INTERVAL = note(
    Code.NOT_WEIGHTED,
    "the floods are not weighted, because without an interval the site's estimate has no variance",
    "Leave out --uncertainty none",
)
_OUT_OF_RANGE = note(
    Code.NOT_WEIGHTED,
    "this flood is not weighted, because there is no independent estimate for its AEP, "
    "so the curve may jump between it and the weighted floods",
    "Extend the file of independent estimates",
)
_MOVED = note(Code.CURVE_MOVED, "the flood was adjusted, so that the weighted curve rises with the return period")
_ABOVE = note(
    Code.ABOVE_INTERVAL,
    "the expected-probability estimate is above the interval, which does not include multi-decadal variability",
)
_CONFLICT = note(
    Code.ESTIMATES_CONFLICT,
    "the two estimates differ by more than their standard errors can explain",
    "Check their units",
)


class _Weighting(NamedTuple):
    """The weighting of each of a site's floods. Variances are those of log10."""

    is_weighted: Array
    site_variance: Array
    log_independent: Array
    independent_variance: Array
    variance: Array
    # For each of the lines of a curve: the weighted flood, or else the site's.
    lines: dict[str, Array]


class _Nodes(NamedTuple):
    """Fixed points across the range of the independent estimates, from the most frequent flood to the rarest."""

    at_site: Floods
    # For each line, the largest weighted flood up to each point.
    rising: dict[str, Array]


@dataclass(frozen=True, eq=False)
class WeightedCurve(Adjustment):
    """The weighted curve. It never falls, and it is the same whichever floods are asked of it."""

    independent: Independent
    step: ClassVar[Step] = WEIGHTING
    # A model with a trend has a curve for each year and design life.
    _nodes_by_period: dict[tuple[int | None, float | None], _Nodes] = field(default_factory=dict, init=False)

    @property
    def _normal_deviate(self) -> float:
        return ndtri((1 + self.options.level) / 2)

    @allow_nonfinite
    def _weighting(self, at_site: Floods) -> _Weighting:
        model = self.fit.model
        assert model is not None
        if interval_name(model, self.options) in _BY_STANDARD_ERROR:
            site_error = at_site.se / at_site.estimate / _LN10
        else:
            site_error = np.log10(at_site.upper / at_site.lower) / (2 * self._normal_deviate)
        site_variance = site_error**2
        log_independent, independent_variance = self.independent.at(at_site.aep)
        log_flood, variance = weighted(np.log10(at_site.estimate), site_variance, log_independent, independent_variance)

        # The predictive flood's margin is in proportion to the variance, of which the drift's part stays.
        drift_variance = (model.drift / _LN10) ** 2
        margin_kept = (variance + drift_variance) / (site_variance + drift_variance)
        reach = self._normal_deviate * np.sqrt(variance)
        offsets = {
            "estimate": 0.0,
            "predictive": np.log10(at_site.predictive / at_site.estimate) * margin_kept,
            "lower": -reach,
            "upper": reach,
        }
        is_weighted = np.isfinite(log_flood)
        lines = {
            line: np.where(is_weighted, 10 ** (log_flood + offsets[line]), getattr(at_site, line)) for line in _LINES
        }
        return _Weighting(is_weighted, site_variance, log_independent, independent_variance, variance, lines)

    def _nodes(self, target: Target) -> _Nodes:
        period = (target.year, target.lifetime)
        if period not in self._nodes_by_period:
            given = self.independent.aep
            between = ndtr(np.arange(ndtri(given[0]), ndtri(given[-1]), _NODE_SPACING)[1:])
            aep = np.sort(np.concatenate([given, between]))[::-1]
            at_site = self.base.floods(Target("quantile", aep, *period))
            lines = self._weighting(at_site).lines
            self._nodes_by_period[period] = _Nodes(at_site, {line: np.fmax.accumulate(lines[line]) for line in _LINES})
        return self._nodes_by_period[period]

    @allow_nonfinite
    def _kept_rising(self, line: str, flows: Array, at_site: Floods, nodes: _Nodes) -> Array:
        """Return one line of the weighted floods, moved where it would otherwise fall as the floods get rarer."""
        rising = nodes.rising[line]
        site_flows = getattr(at_site, line)
        site_at_nodes = getattr(nodes.at_site, line)
        is_outside = np.isnan(self.independent.at(at_site.aep)[0])
        more_frequent_nodes = (nodes.at_site.aep > at_site.aep[:, None] * (1 + 1e-9)).sum(axis=1)

        least = np.where(more_frequent_nodes > 0, rising[more_frequent_nodes - 1], np.nan)
        from_rare_end = rising[-1] * np.sqrt(site_flows / site_at_nodes[-1])
        least = np.where(is_outside & (more_frequent_nodes > 0), from_rare_end, least)
        from_frequent_end = rising[0] * np.sqrt(site_flows / site_at_nodes[0])
        most = np.where(is_outside & (more_frequent_nodes == 0), from_frequent_end, np.nan)
        return np.where(np.isnan(flows), np.nan, np.fmin(np.fmax(flows, least), most))

    @allow_nonfinite
    def floods(self, target: Target) -> Floods:
        """Return the weighted floods, with the two estimates and their variances as further columns."""
        at_site = self.base.floods(target)
        weighting = self._weighting(at_site)
        is_weighted = weighting.is_weighted
        nodes = self._nodes(target)
        lines = {line: self._kept_rising(line, weighting.lines[line], at_site, nodes) for line in _LINES}

        def where_weighted(column: Array) -> Array:
            return np.where(is_weighted, column, np.nan)

        floods = replace(
            at_site,
            design=lines["predictive" if self.name.method.predictive else "estimate"],
            estimate=lines["estimate"],
            predictive=lines["predictive"],
            lower=lines["lower"],
            upper=lines["upper"],
            se=np.where(is_weighted, lines["estimate"] * _LN10 * np.sqrt(weighting.variance), at_site.se),
            bias=np.where(is_weighted, 0.0, at_site.bias),
            notes=list(map(_notes_that_still_hold, at_site.notes, is_weighted)),
            extra_flows={
                "site_estimate": where_weighted(at_site.estimate),
                "independent_estimate": where_weighted(10**weighting.log_independent),
            },
            extra_numbers={
                "site_variance": where_weighted(weighting.site_variance),
                "independent_variance": where_weighted(weighting.independent_variance),
            },
        )
        return self._with_cautions(floods, at_site, weighting).with_basis(_WEIGHTED, is_weighted)

    def _with_cautions(self, floods: Floods, at_site: Floods, weighting: _Weighting) -> Floods:
        is_moved = np.zeros(len(floods.aep), dtype=bool)
        for line in ("estimate", "predictive") if self.name.method.predictive else ("estimate",):
            is_moved |= np.abs(getattr(floods, line) / weighting.lines[line] - 1) > 1e-9
        difference = np.abs(np.log10(at_site.estimate) - weighting.log_independent)
        tolerated = self._normal_deviate * np.sqrt(weighting.site_variance + weighting.independent_variance)
        has_estimate = np.isfinite(weighting.log_independent)
        floods = floods.with_note(_OUT_OF_RANGE, ~has_estimate)
        floods = floods.with_note(_NO_VARIANCE, has_estimate & ~weighting.is_weighted)
        floods = floods.with_note(_MOVED, is_moved)
        floods = floods.with_note(_ABOVE, weighting.is_weighted & (floods.design > floods.upper))
        return floods.with_note(_CONFLICT, difference > tolerated)


def _notes_that_still_hold(notes: Sequence[Note], is_weighted: bool) -> list[Note]:
    return [caution for caution in notes if not (is_weighted and caution.code in _OF_THE_SITES_INTERVAL)]


def weighted_with(curve: FrequencyCurve, independent: Independent | None) -> FrequencyCurve:
    """Return a curve weighted with any independent estimates. A curve that cannot be weighted is only flagged."""
    if independent is None or curve.fit.model is None:
        return curve
    is_of_peaks = not curve.site.duration and not curve.is_of_minima and curve.variable == "value"
    if not is_of_peaks or not quantity_of(curve.site).has_zero:
        return with_caution(curve, _NOT_PEAKS.about_options("weight_with"))
    if interval_name(curve.fit.model, curve.options) == "none":
        return with_caution(curve, _NO_INTERVAL.about_options("weight_with"))
    return WeightedCurve(curve, independent)
