"""Simulate the null distributions of the tests of fit, and write pof/diagnostics/null_table.npz.

usage: python -m scripts.write_null_table [JOBS]

Run it after any change to a statistic, to an estimator or to the null samples. Then run scripts.level_study.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy.special import ndtr

from pof.diagnostics import null_table
from pof.diagnostics.goodness import chi2_classes, fit_statistics, pooled_values, table_score
from pof.diagnostics.null_samples import NullSamples
from pof.diagnostics.null_table import AXES, DEVIATES, TABULATED_POSITION
from pof.distributions import FAMILIES
from pof.distributions.base import Parameters
from pof.models.magnitudes import Magnitudes
from pof.models.transform import Transform
from pof.numerics.arrays import Array, allow_nonfinite, random_stream
from pof.numerics.samples import correlation

BATCHES = 10
BATCH_ROWS = 1000
# With fewer than 30 values, chi-square takes too few values to interpolate.
YEARS = (30, 40, 55, 80, 120, 200)
PEAKS = (30, 45, 70, 120, 220, 450, 1000)
# The L-scale of the base-10 logarithms. Zero stands for a model of the flows themselves.
LOG_SPREADS = (0.0, 0.04, 0.08, 0.13, 0.19, 0.26, 0.35, 0.45)


class Grid(NamedTuple):
    """The nodes at which one family and estimator is simulated."""

    family: str
    estimator: str
    sizes: tuple[int, ...]
    shapes: tuple[float, ...] = (0.0,)
    log_spreads: tuple[float, ...] = (0.0,)


_GP_SHAPES = (-0.6, -0.45, -0.3, -0.2, -0.1, -0.05, 0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5)
_WEIBULL_SHAPES = (0.5, 0.6, 0.7, 0.85, 1, 1.2, 1.5, 2)
_GEV_SHAPES = (-0.6, -0.5, -0.4, -0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4, 0.5)
_GLO_SHAPES = (-0.6, -0.5, -0.4, -0.3, -0.2, -0.1, 0, 0.1, 0.2)
_SKEWS = (-2, -1.75, -1.5, -1.25, -1, -0.75, -0.4, 0, 0.4, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.4, 2.8, 3.3)
# Beyond these, many fits by L-moments leave a value outside their bound, and Anderson-Darling interpolates poorly.
_MODERATE_SKEWS = tuple(skew for skew in _SKEWS if abs(skew) <= 1.5)
# The models that `pof compare` tries.
GRIDS = (
    Grid("gp", "mle", PEAKS, _GP_SHAPES),
    Grid("gp", "lmom", PEAKS, _GP_SHAPES),
    Grid("p3", "lmom", YEARS, _MODERATE_SKEWS, LOG_SPREADS),
    Grid("p3", "mom", YEARS, _SKEWS, LOG_SPREADS),
    Grid("weibull", "mle", PEAKS, _WEIBULL_SHAPES),
    Grid("weibull", "lmom", PEAKS, _WEIBULL_SHAPES),
    Grid("gev", "mle", YEARS, _GEV_SHAPES),
    Grid("gev", "lmom", YEARS, _GEV_SHAPES),
    Grid("glo", "lmom", YEARS, _GLO_SHAPES),
    Grid("exp", "lmom", PEAKS),
    Grid("gumbel", "lmom", YEARS),
    Grid("normal", "lmom", YEARS, log_spreads=LOG_SPREADS),
)


def _scores(grid: Grid, draws: NullSamples, size: int, shape: float) -> dict[str, Array]:
    """Return each statistic's scores in one batch of samples. PPCC has a row for each spread of the logarithms."""
    family = FAMILIES[grid.family]
    lmoments = family.lmoments(np.float64(shape))
    standard = Magnitudes(family, grid.estimator, Parameters(0.0, 1.0, shape), size, lmoments)
    log_odds, observed, fitted = pooled_values([draws.fits(standard)], TABULATED_POSITION, Transform())
    statistics = fit_statistics(log_odds, observed, fitted)

    factors = np.array(grid.log_spreads[1:]) / lmoments.spread
    of_flows = [-correlation(10 ** (factor * observed), 10 ** (factor * fitted)) for factor in factors]
    statistics["ppcc"] = np.array([statistics["ppcc"], *of_flows])

    # Chi-square moves in steps. Spreading each value evenly over its step counts ties as half, as a simulation does.
    step = 2 * chi2_classes(size) / size
    statistics["chi2"] += step * np.linspace(-0.5, 0.5, BATCH_ROWS)
    return {name: table_score(name, value, size) for name, value in statistics.items()}


@allow_nonfinite
def quantiles_at_size(grid: Grid, size: int) -> dict[str, Array]:
    """Return each statistic's quantiles, with shapes on the first axis. All shapes share the same draws."""
    rng = random_stream(1, "null table", size)
    batches = []
    for _ in range(BATCHES):
        draws = NullSamples(rng, BATCH_ROWS, size)
        batches.append([_scores(grid, draws, size, shape) for shape in grid.shapes])
    quantiles = {}
    for name in batches[0][0]:
        scores = np.concatenate([[at_shape[name] for at_shape in batch] for batch in batches], axis=-1)
        quantiles[name] = np.moveaxis(np.nanquantile(scores, ndtr(DEVIATES), axis=-1), 0, -1)
    return quantiles


def tabulate(grid: Grid) -> dict[str, Array]:
    """Return the tables of one family and estimator, and their axes."""
    family = FAMILIES[grid.family]
    shape_statistics = np.zeros(1)
    if family.has_shape:
        shape_statistics = family.shape_statistic(family.lmoments(np.array(grid.shapes, dtype=float)))
    ascending = np.argsort(shape_statistics)
    nodes = np.log(grid.sizes), shape_statistics[ascending], np.array(grid.log_spreads)
    arrays = dict(zip(AXES, nodes, strict=True))
    by_size = [quantiles_at_size(grid, size) for size in grid.sizes]
    for name in by_size[0]:
        arrays[name] = np.array([quantiles[name][ascending] for quantiles in by_size], dtype=np.float16)
    return {f"{grid.family}.{grid.estimator}.{name}": array for name, array in arrays.items()}


def main(jobs: int) -> None:
    tables = Parallel(jobs)(delayed(tabulate)(grid) for grid in GRIDS)
    arrays = {name: array for table in tables for name, array in table.items()}
    np.savez_compressed(Path(null_table.__file__).with_name(null_table.FILE_NAME), **arrays)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else -1)
