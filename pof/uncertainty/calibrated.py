"""Intervals that hold their level: a generalised pivot, or implicit bootstrap."""

from dataclasses import replace

import numpy as np

from pof.distributions.base import Parameters, SummaryKind
from pof.models.base import Model
from pof.models.counts import Counts
from pof.models.sizes import Sizes
from pof.numerics.arrays import Array, random_stream
from pof.uncertainty.pivots import CHUNK, pivot_parameters
from pof.uncertainty.targets import Target, central_range


def _plausible_sizes(sizes: Sizes, draws: int, seed: int, part: int) -> Sizes:
    kind: SummaryKind = "lmoments"
    observed = sizes.lmoments
    # An L-moment fit gives its own L-moments back, and they then follow any edit of its parameters.
    if observed is None or sizes.method == "lmom":
        kind = sizes.estimator.kind
        observed = sizes.estimator.recover(sizes.family, sizes.parameters, sizes.n)
    chunks = [
        np.array(pivot_parameters(sizes.family, kind, observed, sizes.n, (seed, part, chunk)))
        for chunk in range(-(-draws // CHUNK))
    ]
    return replace(sizes, parameters=Parameters(*np.concatenate(chunks, axis=1)[:, :draws]))


def _plausible_counts(counts: Counts, draws: int, seed: int, part: int) -> Counts:
    rng = random_stream(seed, "rate", part)
    index = counts.dispersion
    years = counts.n_years
    rate = rng.gamma(counts.rate * years / index + 0.5, index / years, draws)
    if counts.kind != "poisson" and years > 2:
        index = index * (years - 1) / rng.chisquare(years - 1, draws)
    return replace(counts, rate=rate, dispersion=index)


def plausible_models(model: Model, draws: int, seed: int) -> Model:
    """A batch of truths, each of which would have given this fit from one standard record."""
    return replace(
        model,
        sizes=tuple(_plausible_sizes(sizes, draws, seed, part) for part, sizes in enumerate(model.sizes)),
        counts=tuple(_plausible_counts(counts, draws, seed, part) for part, counts in enumerate(model.counts)),
    )


def batch_limits(batch: Model, target: Target, level: float, draws: int) -> tuple[Array, Array]:
    lower, upper = np.concatenate([central_range(piece(batch), level) for piece in target.pieces(draws)], axis=1)
    return lower, upper
