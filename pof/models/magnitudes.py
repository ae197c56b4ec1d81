"""A distribution fitted to a sample: of excesses, or of annual maxima."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pof.distributions.base import Family, Parameters, SummaryKind
from pof.distributions.estimators import ESTIMATORS, Estimator
from pof.distributions.pivots import CHUNK, pivot_parameters
from pof.errors import DataError
from pof.numerics.arrays import Array, Numeric
from pof.numerics.samples import Samples, Summary
from pof.peaks.series import FEWEST_VALUES

_NARROWEST = 64


@dataclass(frozen=True, eq=False)
class Sample:
    """Values that an estimator is to fit a family to. They are enough for that, or else DataError is raised."""

    family: Family
    estimator: str
    values: Array
    # What they are, for a message.
    noun: str

    def __post_init__(self) -> None:
        if len(self.values) < FEWEST_VALUES:
            raise DataError(
                f"a fit needs at least {FEWEST_VALUES} {self.noun}, and there are {len(self.values)}",
                "Give a longer record",
            )
        if self.values.min() == self.values.max():
            raise DataError(
                f"all {len(self.values)} {self.noun} are equal, so no distribution can be fitted",
                "Check that the right column was read",
            )

    @property
    def padded_size(self) -> int:
        """The width of its batch. It follows from its own size, so its fit has the same digits in any batch."""
        return max(2 ** len(self.values).bit_length(), _NARROWEST)


@dataclass(frozen=True)
class Magnitudes:
    """A family with its fitted parameters, which may be a batch. `estimator_key` names the estimator."""

    family: Family
    estimator_key: str
    parameters: Parameters
    n: Numeric
    # The sample's own, which calibrated intervals use. A typed row has none.
    lmoments: Summary | None = None

    @classmethod
    def fit_batch(cls, family: Family, method: str, samples: Samples) -> Self:
        """Fit each row of a batch of samples, with NaN where the estimator finds no fit."""
        return cls(family, method, ESTIMATORS[method].fit(family, samples), samples.size, samples.lmoments())

    @classmethod
    def fit(cls, family: Family, method: str, values: Array, noun: str) -> "Magnitudes":
        """Fit one sample, or raise DataError."""
        return fit_samples([Sample(family, method, values, noun)])[0].checked()

    def checked(self) -> Self:
        """Raise DataError if the estimator found no fit."""
        if np.isnan(self.parameters.scale):
            raise DataError(self.estimator.failure, "Try another estimator or distribution")
        return self

    @property
    def gives_lmoments_back(self) -> bool:
        """Whether the parameters hold the sample's L-moments, which then follow any edit of them."""
        return self.estimator_key == "lmom"

    @property
    def lacks_lmoments(self) -> bool:
        """Whether a calibrated interval needs the sample's L-moments, and they are not known."""
        return self.estimator_key == "mle" and self.family.has_shape and self.lmoments is None

    @property
    def estimator(self) -> Estimator:
        """The estimator that `estimator_key` names."""
        return ESTIMATORS[self.estimator_key]

    def at(self, *parameters: Numeric) -> Self:
        """Return the same fit at another location, scale and shape."""
        return type(self)(self.family, self.estimator_key, Parameters(*parameters), self.n, self.lmoments)

    def member(self, index: int) -> Self:
        """Return one fit of a batch."""
        lmoments = self.lmoments and Summary(*(part[index] for part in self.lmoments))
        parameters = Parameters(*(part[index] for part in self.parameters))
        return replace(self, parameters=parameters, n=int(self.n[index]), lmoments=lmoments)

    def value(self, log_odds: Numeric) -> Array:
        """Return the quantile at the log-odds ln(F / (1 - F))."""
        return self.family.value(log_odds, self.parameters)

    def log_odds(self, x: Numeric) -> Array:
        """Return ln(F / (1 - F)) at a value."""
        return self.family.log_odds(x, self.parameters)

    def survival(self, x: Numeric) -> Array:
        """Return 1 - F at a value."""
        return self.family.survival(x, self.parameters)

    def draw(self, rng: np.random.Generator, sizes: Array) -> Samples:
        """Draw one sample of each of these sizes."""
        return Samples.ragged(self.family.draw(rng, (len(sizes), max(sizes.max(), 1)), self.parameters), sizes)

    def parameter_draws(self, draws: int, seed: int, part: int) -> Self:
        """Draw parameters by a generalised pivot: each would give the observed statistics from one standard sample."""
        kind: SummaryKind = "lmoments"
        observed = self.lmoments
        if observed is None or self.gives_lmoments_back:
            kind = self.estimator.kind
            observed = self.estimator.recover(self.family, self.parameters, self.n)
        streams = [(seed, part, chunk) for chunk in range(math.ceil(draws / CHUNK))]
        chunks = [np.array(pivot_parameters(self.family, kind, observed, self.n, stream)) for stream in streams]
        return self.at(*np.concatenate(chunks, axis=1)[:, :draws])


def fit_samples(samples: Sequence[Sample]) -> list[Magnitudes]:
    """Fit many samples in a few array operations, with NaN where an estimator finds no fit."""
    keys = [(s.family, s.estimator, s.padded_size, s.values.tobytes()) for s in samples]
    batches: dict[tuple, dict[tuple, Array]] = defaultdict(dict)
    for key, sample in zip(keys, samples, strict=True):
        batches[key[:3]][key] = sample.values
    fits: dict[tuple, Magnitudes] = {}
    for (family, estimator, width), members in batches.items():
        padded = np.zeros((len(members), width))
        for row, values in zip(padded, members.values(), strict=True):
            row[: len(values)] = values
        sizes = np.array([len(values) for values in members.values()])
        batch = Magnitudes.fit_batch(family, estimator, Samples.ragged(padded, sizes))
        fits |= {key: batch.member(row) for row, key in enumerate(members)}
    return [fits[key] for key in keys]
