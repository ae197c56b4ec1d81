"""The index flood: a site's mean annual flood, times its region's growth curve (Hosking and Wallis 1997)."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from pof.distributions.base import Family, Parameters
from pof.errors import DataError
from pof.models.annual import AnnualModel, fit_annual
from pof.models.base import Inference, Model
from pof.models.names import ModelName
from pof.models.targets import Errors, IntervalOptions, Target
from pof.numerics.arrays import Numeric, allow_nonfinite
from pof.numerics.samples import Summary
from pof.numerics.sampling import quasi_uniform
from pof.peaks.series import Peaks


class Region(NamedTuple):
    """The regional L-CV and L-skewness, and how far one site's true ratios may lie from them."""

    t: float
    t3: float
    t_sd: float
    t3_sd: float
    correlation: float
    n_sites: float


def _grown(family: Family, index: Numeric, t: Numeric, t3: Numeric) -> Parameters:
    return family.match("lmoments", Summary(index, index * t, t3))


@dataclass(frozen=True, eq=False)
class IndexFlood(Inference):
    """The index errs as a sample's mean does, and the ratios as the region's sites differ and are known."""

    model: Model
    region: Region

    @allow_nonfinite
    def parameter_draws(self, draws: int, seed: int) -> Model:
        magnitudes, region, uniform = self.model.magnitudes[0], self.region, quasi_uniform(3, draws, seed)
        mean = magnitudes.estimator.recover(magnitudes.family, magnitudes.parameters, magnitudes.n).centre
        # A standard deviation is 1.8 to 2.2 times l2 for the skews of floods.
        error = (np.sqrt(np.pi) + 2 * region.t3**2 + abs(region.t3) / 2) * region.t / np.sqrt(magnitudes.n)
        first, second = ndtri(uniform[1:])
        second = region.correlation * first + np.sqrt(1 - region.correlation**2) * second
        parameters = _grown(
            magnitudes.family,
            mean * np.exp(error * stdtrit(magnitudes.n - 1, uniform[0])),
            region.t * np.exp(region.t_sd / region.t * first),
            np.clip(region.t3 + region.t3_sd * second, -0.9, 0.9),
        )
        return replace(self.model, magnitudes=(replace(magnitudes, parameters=parameters),))

    def method(self, asked: str) -> str:
        return "regional"

    def errors(self, model: Model, target: Target, options: IntervalOptions) -> Errors:
        batch = model.parameter_draws(options.draws, options.seed)
        se = np.concatenate([np.nanstd(batch.answer(piece), axis=1) for piece in target.pieces(options.draws)])
        return Errors(se * 0, se, *batch.limits(target, options.level, options.draws))

    def cells(self, part: int) -> dict[str, Any]:
        return {"evidence": f"region({' '.join(map(repr, map(float, self.region)))})"}


def with_region(model: Model, text: str) -> Model:
    """From the `evidence` of a fit row."""
    try:
        region = Region(*map(float, text.removeprefix("region(").removesuffix(")").split()))
    except (ValueError, TypeError) as error:
        raise DataError("`evidence` is cut short or changed; make the row again with `pof fit`") from error
    return replace(model, inference=IndexFlood(model, region))


def fit_index_flood(peaks: Peaks, name: ModelName, region: Region | None) -> AnnualModel:
    if region is None:
        raise DataError("an index-flood model needs the annual maxima of several stations; give them all to `pof fit`")
    if peaks.minima or not peaks.annual.maxima.sum() > 0:
        raise DataError("an index-flood model needs annual maxima with a mean above zero")
    own = fit_annual(peaks, replace(name, estimator="lmom"))
    parameters = _grown(name.family, peaks.annual.maxima.mean(), region.t, np.float64(region.t3))
    model = replace(own, magnitudes=(replace(own.magnitudes[0], parameters=Parameters(*np.array(parameters))),))
    return replace(model, inference=IndexFlood(model, region))
