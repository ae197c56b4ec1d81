"""Generalised Pareto excesses: S(y) = (1 - k y)^(1/k) for y >= 0."""

import numpy as np

from pof.distributions.base import Parameters, SummaryKind, sinh_grid
from pof.distributions.exponential import Exponential
from pof.distributions.generalised import GeneralisedFamily
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.numerics.samples import Samples, Summary


class GeneralisedPareto(GeneralisedFamily):
    """The GP distribution of excesses: Hosking's generalised family on the exponential."""

    name = "gp"
    title = "Pareto"
    has_location = False
    base = Exponential()
    likely_shapes = (-3.0, 1.0)
    shape_grid = sinh_grid(-5, 30, fine=0.4)

    def cumulant(self, s: Array) -> Array:
        """Return K(s) = -ln(1 + s), for s > -1."""
        return -np.log1p(s)

    @allow_nonfinite
    def moments(self, shape: Numeric) -> Summary:
        """Return the mean, deviation and skew, which hold for k > -1, -1/2 and -1/3.

        They are 1 / (1 + k), 1 / ((1 + k) sqrt(1 + 2k)) and 2 (1 - k) sqrt(1 + 2k) / (1 + 3k).
        """
        k = np.asarray(shape, dtype=float)
        root = np.sqrt(1 + 2 * k)
        return Summary(1 / (1 + k), 1 / ((1 + k) * root), 2 * (1 - k) * root / (1 + 3 * k))

    @allow_nonfinite
    def lmoments(self, shape: Numeric) -> Summary:
        """Return l1 = 1 / (1 + k), l2 = l1 / (2 + k) and t3 = (1 - k) / (3 + k), for k > -1."""
        k = np.asarray(shape, dtype=float)
        return Summary(1 / (1 + k), 1 / ((1 + k) * (2 + k)), (1 - k) / (3 + k))

    @allow_nonfinite
    def solve_shape(self, kind: SummaryKind, statistic: Array) -> Array:
        """Return k = (1 / CV^2 - 1) / 2 by moments, or k = 1 / L-CV - 2 by L-moments."""
        return (statistic**-2.0 - 1) / 2 if kind == "moments" else 1 / statistic - 2

    @allow_nonfinite
    def _profile(self, samples: Samples, shape_ratio: Array) -> tuple[Array, Parameters]:
        """Return the profile in closed form, for speed: given the bound, k = -mean ln(1 - shape_ratio x)."""
        shape_ratio = np.copysign(np.maximum(np.abs(shape_ratio), 1e-7), shape_ratio)
        scaled = -shape_ratio[:, None] * samples.values
        shape = -samples.mean(np.log1p(scaled))
        scaled += 1
        growth = samples.mean(np.divide(samples.values, scaled, out=scaled))
        slope = 1 / shape_ratio + growth * (1 - 1 / shape)
        return slope, Parameters(np.zeros_like(shape_ratio), shape / shape_ratio, shape)
