"""The index flood: a site's mean annual flood, times its region's growth curve (Hosking and Wallis 1997)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtrit

from pof.codes import Code
from pof.distributions.base import Family, Parameters
from pof.errors import DataError
from pof.models.annual import AnnualModel, annual_sample
from pof.models.base import Inference, Model
from pof.models.magnitudes import Magnitudes, Sample
from pof.models.method import REGION, FitTask, Fitted, Method, ModelName, keeps_evidence, sample_basis
from pof.models.options import FitOptions, Region
from pof.models.targets import Errors, IntervalOptions, Target
from pof.notes import note
from pof.numerics.arrays import Numeric, allow_nonfinite
from pof.numerics.samples import Summary
from pof.numerics.sampling import quasi_uniform


def _grown(family: Family, index: Numeric, t: Numeric, t3: Numeric) -> Parameters:
    return family.match("lmoments", Summary(index, index * t, t3))


def _mean_flood(magnitudes: Magnitudes) -> Numeric:
    return magnitudes.estimator.recover(magnitudes.family, magnitudes.parameters, magnitudes.n).centre


class RegionalInference(Inference):
    """The errors of an index flood times a growth curve, which its parameter draws give."""

    def interval_name(self, asked: str) -> str:
        """Name the regional interval, whatever was asked for."""
        return "regional"

    def errors(self, model: Model, target: Target, options: IntervalOptions) -> Errors:
        """Return the standard deviation and the central range of the parameter draws, with no bias."""
        batch = model.parameter_draws(options.draws, options.seed)
        se = np.concatenate([np.nanstd(batch.answer(piece), axis=1) for piece in target.pieces(options.draws)])
        return Errors(se * 0, se, *batch.limits(target, options.level, options.draws))


@dataclass(frozen=True, eq=False)
class IndexFlood(RegionalInference):
    """The errors of an index-flood model: those of the site's mean, and of the region's L-moment ratios."""

    model: Model
    region: Region

    @allow_nonfinite
    def parameter_draws(self, draws: int, seed: int) -> Model:
        """Draw ln index flood from Student's t, and ln L-CV and L-skewness from the region's bivariate normal."""
        magnitudes = self.model.magnitudes[0]
        region = self.region
        uniform = quasi_uniform(3, draws, seed)
        mean = _mean_flood(magnitudes)
        # A standard deviation is 1.8 to 2.2 times l2 for the skews of floods.
        error = (np.sqrt(np.pi) + 2 * region.t3**2 + abs(region.t3) / 2) * region.t / np.sqrt(magnitudes.n)
        first, second = ndtri(uniform[1:])
        second = region.correlation * first + np.sqrt(1 - region.correlation**2) * second
        index = mean * np.exp(error * stdtrit(magnitudes.n - 1, uniform[0]))
        t = region.t * np.exp(region.t_sd / region.t * first)
        t3 = np.clip(region.t3 + region.t3_sd * second, -0.9, 0.9)
        return replace(self.model, magnitudes=(magnitudes.at(*_grown(magnitudes.family, index, t, t3)),))

    def cells(self, part: int) -> dict[str, Any]:
        """Return the region as the `evidence` cell."""
        return {"evidence": f"region({' '.join(map(repr, map(float, self.region)))})"}


class IndexFloodMethod(Method):
    """A site's mean annual flood, times the growth curve of all the stations of the input."""

    takes = frozenset({REGION})
    splits = False
    not_simulated = note(
        Code.NOT_SIMULATED, "not simulated: pof does not simulate the gauges of a region", "Give another --fit-model"
    )

    def samples(self, task: FitTask) -> list[Sample]:
        """Name the site's own annual maxima."""
        if task.options.region is None:
            raise DataError(
                "an index-flood model needs the annual maxima of several stations", "Give them all as input"
            )
        if task.peaks.minima or not task.peaks.annual.maxima.sum() > 0:
            raise DataError(
                "an index-flood model needs annual maxima with a mean above zero", "Use a single-site model"
            )
        return [annual_sample(task)]

    def fit(self, task: FitTask, magnitudes: Sequence[Magnitudes]) -> Fitted:
        """Match the site's mean with the region's L-CV and L-skewness."""
        region = task.options.region
        maxima = task.peaks.annual.maxima
        assert region is not None
        parameters = _grown(task.name.family, maxima.mean(), region.t, np.float64(region.t3))
        model = AnnualModel((magnitudes[0].at(*np.array(parameters)),))
        shared = note(Code.GROWTH_CURVE, "the regional growth curve of {count:.0f} stations", count=region.n_sites)
        basis = [sample_basis(model), shared, *task.options.region_exclusions]
        return Fitted(replace(model, inference=IndexFlood(model, region)), basis)

    def index_flood(self, model: Model, options: FitOptions) -> float:
        """Return the site's mean annual flood."""
        return float(_mean_flood(model.magnitudes[0]))

    def read(self, name: ModelName, model: Model, rows: Sequence[dict[str, Any]], edited: bool) -> Model:
        """Take the region from the row's `evidence`."""
        if not keeps_evidence(name, rows, edited):
            return model
        try:
            region = Region(*map(float, rows[0]["evidence"].removeprefix("region(").removesuffix(")").split()))
        except (ValueError, TypeError) as error:
            raise DataError(
                "`evidence` is incomplete or has been edited", "Make the row again with `pof fit`"
            ) from error
        return replace(model, inference=IndexFlood(model, region))
