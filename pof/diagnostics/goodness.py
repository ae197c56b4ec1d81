"""How well a distribution fits its own sample. p-values come from simulating the fit, refitting and recomputing."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from scipy.special import expit, logit

from pof.diagnostics.null_samples import NullSamples
from pof.diagnostics.significance import SIMULATIONS, upper_tail
from pof.models.magnitudes import Magnitudes
from pof.numerics.arrays import Array, allow_nonfinite, batch_sizes, random_stream
from pof.numerics.positions import PLOTTING_POSITIONS
from pof.numerics.samples import correlation

# A value at or beyond a fitted bound counts as this improbable, which keeps Anderson-Darling finite.
_LARGEST_LOG_ODDS = 30.0
# The usual rule for chi-square: each class expects at least this many values.
_LEAST_EXPECTED = 5
# The draws for longer samples are too large to keep.
_LONGEST_SHARED = 600


def anderson_darling(log_odds: Array) -> Array:
    """Return the Anderson-Darling statistic of ascending log-odds along the last axis.

    A^2 = -n - sum((2i - 1) (ln F_i + ln(1 - F_(n+1-i)))) / n.
    """
    odds = np.clip(log_odds, -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS)
    n = log_odds.shape[-1]
    weighted = np.einsum("...i,i->...", odds, 2.0 * np.arange(n) + 1)
    return 2 * np.log(1 + np.exp(odds)).sum(axis=-1) - weighted / n - n


def _distances(log_odds: Array) -> dict[str, Array]:
    rows, n = log_odds.shape
    chance = expit(log_odds)
    gap = np.arange(1, n + 1) / n - chance
    # Equally likely classes.
    classes = max(min(int(2 * n**0.4), n // _LEAST_EXPECTED), 2)
    cell = np.fmin(chance * classes, classes - 1).astype(int) + classes * np.arange(rows)[:, None]
    seen = np.bincount(cell.ravel(), minlength=rows * classes).reshape(rows, classes)
    ks = np.maximum(gap.max(axis=1), 1 / n - gap.min(axis=1))
    return {"ks": ks, "ad": anderson_darling(log_odds), "chi2": (seen**2).sum(axis=1) * classes / n - n + 0 * ks}


def position_log_odds(formula: str, size: int) -> Array:
    """Return the log-odds of an ascending sample's plotting positions. California's last is infinite."""
    return -logit(PLOTTING_POSITIONS[formula].exceedance(size))[::-1]


@allow_nonfinite
def quantile_errors(observed: Array, fitted: Array, parameters: int) -> dict[str, float]:
    """Compare a sorted sample with its fitted quantiles, by the statistics of Bezak (2012).

    They are PPCC, RMSE, MAE, RMAE = MAE / |mean|, and `aic_mse` = n log10(RMSE^2) + 2 parameters.
    """
    rmse = np.sqrt(np.mean((observed - fitted) ** 2))
    mae = np.mean(np.abs(observed - fitted))
    aic = len(observed) * np.log10(rmse**2) + 2 * parameters
    ppcc = float(correlation(observed, fitted))
    return {"ppcc": ppcc, "rmse": rmse, "mae": mae, "rmae": mae / abs(observed.mean()), "aic_mse": aic}


def _in_columns(magnitudes: Magnitudes) -> Magnitudes:
    return magnitudes.at(*(np.reshape(part, (-1, 1)) for part in magnitudes.parameters))


def _pooled(
    parts: list[tuple[Magnitudes, Array]], formula: str, to_flow: Callable[[Array], Array]
) -> tuple[Array, Array, Array]:
    """Return the sorted log-odds, observed flows and fitted flows of all seasons together, one sample a row."""
    odds = []
    observed = []
    fitted = []
    for magnitudes, values in parts:
        positions = position_log_odds(formula, values.shape[1])
        columns = _in_columns(magnitudes)
        odds.append(columns.log_odds(values))
        observed.append(to_flow(values[:, np.isfinite(positions)]))
        location, scale, shape = columns.parameters
        standard = magnitudes.family.by_shape(positions[np.isfinite(positions)])(shape[:, 0])
        fitted.append(to_flow(location + scale * standard))
    if len(parts) == 1:
        return odds[0], observed[0], fitted[0]
    return np.sort(np.hstack(odds), axis=1), np.hstack(observed), np.hstack(fitted)


def anderson_darling_p(magnitudes: Magnitudes, sample: Array, rng: np.random.Generator, simulations: int) -> float:
    """Return the p-value of Anderson-Darling from simulated samples, each of which is refitted."""
    sizes = batch_sizes(simulations, len(sample))
    batches = (NullSamples(rng, rows, magnitudes.n).fits(magnitudes) for rows in sizes)
    null = np.concatenate([anderson_darling(_in_columns(fits).log_odds(values)) for fits, values in batches])
    return upper_tail(float(anderson_darling(magnitudes.log_odds(np.sort(sample)))), null)


def _draws(seed: int, sizes: tuple[int, ...]) -> Iterator[list[NullSamples]]:
    rng = random_stream(seed, "goodness")
    return ([NullSamples(rng, rows, size) for size in sizes] for rows in batch_sizes(SIMULATIONS, sum(sizes)))


@lru_cache(maxsize=2)
def _shared_draws(seed: int, sizes: tuple[int, ...]) -> list[list[NullSamples]]:
    return list(_draws(seed, sizes))


@allow_nonfinite
def goodness_of_fit(
    magnitudes: tuple[Magnitudes, ...], samples: list[Array], to_flow: Callable[[Array], Array], formula: str, seed: int
) -> dict[str, float]:
    """Return K-S, Anderson-Darling, chi-square and PPCC with their p-values, and the quantile errors.

    `magnitudes` and `samples` have one entry for each season. `formula` names the plotting position.
    """

    def statistics(odds: Array, observed: Array, fitted: Array) -> dict[str, Array]:
        return {**_distances(odds), "ppcc": -correlation(observed, fitted)}

    parts = [(part, np.sort(sample)[None]) for part, sample in zip(magnitudes, samples, strict=True)]
    pooled = _pooled(parts, formula, to_flow)
    sizes = tuple(part.n for part in magnitudes)
    n = sum(map(len, samples))
    drawn = _shared_draws(seed, sizes) if n <= _LONGEST_SHARED else _draws(seed, sizes)
    batches = ([draws.fits(part) for draws, part in zip(batch, magnitudes, strict=True)] for batch in drawn)
    null = [statistics(*_pooled(batch, formula, to_flow)) for batch in batches]
    result: dict[str, float] = {"n": n}
    for name, value in statistics(*pooled).items():
        result[name] = value[0]
        result[f"{name}_p"] = upper_tail(value[0], np.concatenate([batch[name] for batch in null]))
    return result | quantile_errors(pooled[1][0], pooled[2][0], sum(len(part.family.free) for part in magnitudes))
