"""A distribution fitted to a sample: of excesses, or of annual maxima."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from pof.distributions.base import Family, Parameters, SummaryKind
from pof.distributions.estimators import ESTIMATORS, Estimator
from pof.distributions.pivots import CHUNK, pivot_parameters
from pof.errors import DataError
from pof.numerics.arrays import Array, Numeric
from pof.numerics.samples import Samples, Summary
from pof.peaks.series import FEWEST_VALUES

_NARROWEST = 64


class Request(NamedTuple):
    family: Family
    method: str
    values: Array

    def key(self) -> tuple:
        return self.family.name, self.method, np.asarray(self.values, dtype=float).tobytes()


@dataclass(frozen=True)
class Magnitudes:
    family: Family
    method: str
    parameters: Parameters
    n: Numeric
    # The sample's own, which calibrated intervals use. A typed row has none.
    lmoments: Summary | None = None

    @classmethod
    def fit_batch(cls, family: Family, method: str, samples: Samples) -> Self:
        return cls(family, method, ESTIMATORS[method].fit(family, samples), samples.size, samples.lmoments())

    @classmethod
    def fit(cls, family: Family, method: str, values: Array, noun: str) -> "Magnitudes":
        if len(values) < FEWEST_VALUES:
            raise DataError(f"a fit needs at least {FEWEST_VALUES} {noun}, and there are {len(values)}")
        if values.min() == values.max():
            raise DataError(f"all {len(values)} {noun} are equal, so no distribution can be fitted")
        request = Request(family, method, values)
        key = request.key()
        fitted = (_fitted_ahead.get() or {}).get(key) or _fit_each({key: request})[key]
        if np.isnan(fitted.parameters.scale):
            raise DataError(f"{fitted.estimator.failure}; try another estimator or distribution")
        return fitted

    @property
    def estimator(self) -> Estimator:
        return ESTIMATORS[self.method]

    def member(self, index: int) -> Self:
        """One fit of a batch."""
        lmoments = self.lmoments and Summary(*(part[index] for part in self.lmoments))
        parameters = Parameters(*(part[index] for part in self.parameters))
        return replace(self, parameters=parameters, n=int(self.n[index]), lmoments=lmoments)

    def value(self, log_odds: Numeric) -> Array:
        return self.family.value(log_odds, self.parameters)

    def log_odds(self, x: Numeric) -> Array:
        return self.family.log_odds(x, self.parameters)

    def survival(self, x: Numeric) -> Array:
        return self.family.survival(x, self.parameters)

    def draw(self, rng: np.random.Generator, sizes: Array) -> Samples:
        return Samples.ragged(self.family.draw(rng, (len(sizes), max(sizes.max(), 1)), self.parameters), sizes)

    def parameter_draws(self, draws: int, seed: int, part: int) -> Self:
        """A batch of truths, each of which would have given this fit from one standard sample."""
        kind: SummaryKind = "lmoments"
        observed = self.lmoments
        # An L-moment fit gives its own L-moments back, and they then follow any edit of its parameters.
        if observed is None or self.method == "lmom":
            kind = self.estimator.kind
            observed = self.estimator.recover(self.family, self.parameters, self.n)
        chunks = [
            np.array(pivot_parameters(self.family, kind, observed, self.n, (seed, part, chunk)))
            for chunk in range(-(-draws // CHUNK))
        ]
        return replace(self, parameters=Parameters(*np.concatenate(chunks, axis=1)[:, :draws]))


_fitted_ahead: ContextVar[dict[tuple, Magnitudes] | None] = ContextVar("fitted_ahead", default=None)


def _fit_each(requests: dict[tuple, Request]) -> dict[tuple, Magnitudes]:
    """A sample's padding follows from its own size, so its fit has the same digits alone and in any batch."""
    batches: dict[tuple[Family, str, int], dict[tuple, Array]] = defaultdict(dict)
    for key, (family, method, values) in requests.items():
        batches[family, method, max(2 ** len(values).bit_length(), _NARROWEST)][key] = values
    fits: dict[tuple, Magnitudes] = {}
    for (family, method, width), samples in batches.items():
        padded = np.zeros((len(samples), width))
        for row, values in zip(padded, samples.values(), strict=True):
            row[: len(values)] = values
        batch = Magnitudes.fit_batch(family, method, Samples.ragged(padded, np.array(list(map(len, samples.values())))))
        fits |= {key: batch.member(row) for row, key in enumerate(samples)}
    return fits


@contextmanager
def fitted_together(requests: Iterable[Request]) -> Iterator[None]:
    """Fits the samples of many stations in a few array operations. Within, `Sizes.fit` finds them done."""
    usable = {own.key(): own for own in requests if len(own.values) >= FEWEST_VALUES and np.isfinite(own.values).all()}
    token = _fitted_ahead.set(_fit_each(usable))
    try:
        yield
    finally:
        _fitted_ahead.reset(token)
