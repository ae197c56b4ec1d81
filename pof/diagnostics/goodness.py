"""How well a distribution fits its own sample.

A p-value comes from simulating the fit, refitting and recomputing. `null_table.py` has the results for the usual fits.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import expit, logit

from pof.diagnostics.null_samples import NullSamples
from pof.diagnostics.null_table import TABULATED_POSITION, null_quantiles, tabulated_p_value
from pof.diagnostics.significance import SIMULATIONS, upper_tail
from pof.models.magnitudes import Magnitudes
from pof.models.transform import Transform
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


def chi2_classes(n: int) -> int:
    """Return the number of equally likely classes that chi-square divides n values into."""
    return max(min(int(2 * n**0.4), n // _LEAST_EXPECTED), 2)


def fit_statistics(log_odds: Array, observed: Array, fitted: Array) -> dict[str, Array]:
    """Return K-S, Anderson-Darling, chi-square and minus PPCC for each row. Each is large where the fit is poor."""
    rows, n = log_odds.shape
    chance = expit(log_odds)
    gap = np.arange(1, n + 1) / n - chance
    classes = chi2_classes(n)
    cell = np.fmin(chance * classes, classes - 1).astype(int) + classes * np.arange(rows)[:, None]
    seen = np.bincount(cell.ravel(), minlength=rows * classes).reshape(rows, classes)
    ks = np.maximum(gap.max(axis=1), 1 / n - gap.min(axis=1))
    chi2 = np.where(np.isnan(ks), np.nan, (seen**2).sum(axis=1) * classes / n - n)
    return {"ks": ks, "ad": anderson_darling(log_odds), "chi2": chi2, "ppcc": -correlation(observed, fitted)}


@allow_nonfinite
def table_score(statistic: str, value: Array, n: int) -> Array:
    """Return a statistic on the scale of the null table, where its quantiles are nearly linear in ln n."""
    if statistic == "chi2":
        # The cube root of Wilson and Hilferty hides the steps in the number of classes.
        freedom = chi2_classes(n) - 2
        variance = 2 / (9 * freedom)
        return (np.cbrt(value / freedom) - 1 + variance) / np.sqrt(variance)
    return np.log1p(value) if statistic == "ppcc" else np.log(value)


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


def pooled_values(
    parts: list[tuple[Magnitudes, Array]], formula: str, transform: Transform
) -> tuple[Array, Array, Array]:
    """Return the sorted log-odds, observed flows and fitted flows of all seasons together, one sample a row."""
    odds = []
    observed = []
    fitted = []
    for magnitudes, values in parts:
        positions = position_log_odds(formula, values.shape[1])
        columns = _in_columns(magnitudes)
        odds.append(columns.log_odds(values))
        observed.append(transform.back(values[:, np.isfinite(positions)]))
        location, scale, shape = columns.parameters
        standard = magnitudes.family.by_shape(positions[np.isfinite(positions)])(shape[:, 0])
        fitted.append(transform.back(location + scale * standard))
    if len(parts) == 1:
        return odds[0], observed[0], fitted[0]
    return np.sort(np.hstack(odds), axis=1), np.hstack(observed), np.hstack(fitted)


def anderson_darling_p(magnitudes: Magnitudes, sample: Array, rng: np.random.Generator, simulations: int) -> float:
    """Return the p-value of Anderson-Darling from simulated samples, each of which is refitted."""
    sizes = batch_sizes(simulations, len(sample))
    batches = (NullSamples(rng, rows, magnitudes.n).fits(magnitudes) for rows in sizes)
    null = np.concatenate([anderson_darling(_in_columns(fits).log_odds(values)) for fits, values in batches])
    return upper_tail(float(anderson_darling(magnitudes.log_odds(np.sort(sample)))), null)


def tabulated_anderson_darling_p(magnitudes: Magnitudes, sample: Array) -> float | None:
    """Return the p-value of Anderson-Darling from the null table, or None if the fit is beyond it."""
    quantiles = null_quantiles(magnitudes, "ad")
    if quantiles is None:
        return None
    statistic = anderson_darling(magnitudes.log_odds(np.sort(sample)))
    return tabulated_p_value(float(table_score("ad", statistic, len(sample))), quantiles)


def _draws(seed: int, sizes: tuple[int, ...]) -> Iterator[list[NullSamples]]:
    rng = random_stream(seed, "goodness")
    return ([NullSamples(rng, rows, size) for size in sizes] for rows in batch_sizes(SIMULATIONS, sum(sizes)))


@lru_cache(maxsize=2)
def _shared_draws(seed: int, sizes: tuple[int, ...]) -> list[list[NullSamples]]:
    return list(_draws(seed, sizes))


def simulated_p_values(
    statistics: dict[str, Array], magnitudes: tuple[Magnitudes, ...], transform: Transform, formula: str, seed: int
) -> dict[str, float]:
    """Return the p-value of each statistic of one record, from simulated samples that are refitted."""
    sizes = tuple(part.n for part in magnitudes)
    drawn = _shared_draws(seed, sizes) if sum(sizes) <= _LONGEST_SHARED else _draws(seed, sizes)
    batches = ([draws.fits(part) for draws, part in zip(batch, magnitudes, strict=True)] for batch in drawn)
    null = [fit_statistics(*pooled_values(batch, formula, transform)) for batch in batches]
    return {
        name: upper_tail(value[0], np.concatenate([batch[name] for batch in null]))
        for name, value in statistics.items()
    }


def tabulated_p_values(
    statistics: dict[str, Array], magnitudes: tuple[Magnitudes, ...], transform: Transform, formula: str
) -> dict[str, float]:
    """Return the p-values of those statistics of one record that the null table covers."""
    if len(magnitudes) > 1:
        return {}
    p_values = {}
    for name, value in statistics.items():
        if name == "ppcc" and (formula != TABULATED_POSITION or (transform.logarithmic and transform.minima)):
            continue
        quantiles = null_quantiles(magnitudes[0], name, transform.logarithmic)
        if quantiles is not None:
            p_values[name] = tabulated_p_value(table_score(name, value, magnitudes[0].n)[0], quantiles)
    return p_values


@allow_nonfinite
def goodness_of_fit(
    magnitudes: tuple[Magnitudes, ...], samples: list[Array], transform: Transform, formula: str, seed: int
) -> dict[str, float]:
    """Return K-S, Anderson-Darling, chi-square and PPCC with their p-values, and the quantile errors.

    `magnitudes` and `samples` have one entry for each season. `formula` names the plotting position.
    """
    parts = [(part, np.sort(sample)[None]) for part, sample in zip(magnitudes, samples, strict=True)]
    log_odds, observed, fitted = pooled_values(parts, formula, transform)
    statistics = fit_statistics(log_odds, observed, fitted)
    p_values = tabulated_p_values(statistics, magnitudes, transform, formula)
    untabulated = {name: value for name, value in statistics.items() if name not in p_values}
    if untabulated:
        p_values |= simulated_p_values(untabulated, magnitudes, transform, formula, seed)
    result: dict[str, float] = {"n": sum(map(len, samples))}
    for name, value in statistics.items():
        result[name] = value[0]
        result[f"{name}_p"] = p_values[name]
    return result | quantile_errors(observed[0], fitted[0], sum(len(part.family.free) for part in magnitudes))
