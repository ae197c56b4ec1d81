"""What every model answers. Parameters may be batches; levels and probabilities broadcast against them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np
from scipy.special import ndtri

from pof.codes import Code
from pof.distributions.base import Parameters
from pof.models.counts import Counts
from pof.models.covariance import NoVariance, magnitude_covariance
from pof.models.inference.shared_errors import RatingCorrection, UnbiasedRating
from pof.models.life import Life
from pof.models.magnitudes import Magnitudes
from pof.models.risk import aep_of, hazard_of
from pof.models.targets import Errors, IntervalOptions, Target, central_range
from pof.models.transform import Transform
from pof.models.trend import Trend
from pof.notes import note
from pof.numerics.arrays import Array, Numeric, random_stream
from pof.peaks.series import Peaks
from pof.records.months import Season

PARAMETERS = Parameters._fields
LMOMENTS = ("l1", "l2", "t3")
# Its multiples, less their whole parts, spread evenly between 0 and 1. The drift uses the golden ratio likewise.
_SILVER_RATIO = np.sqrt(2) - 1


class Inference(ABC):
    """The source of a model's errors where its parameters alone are not enough: a likelihood, or a region."""

    # Whether the model is also the ordinary fit to a plain sample, for which every method of uncertainty holds.
    plain = False
    # Floods under this one were censored. NaN if none were.
    fitted_above = np.nan
    drift = 0.0
    # The error of the rating that is applied to the fitted floods.
    rating_after_fit: UnbiasedRating | None = None
    # The part of the model's `value_error` that its own draws and limits hold already.
    value_error = 0.0

    @abstractmethod
    def parameter_draws(self, draws: int, seed: int) -> "Model":
        """Return a batch of models whose parameters are drawn from their uncertainty."""

    @abstractmethod
    def interval_name(self, asked: str) -> str | None:
        """Name the interval that takes the place of the one asked for, or return None to keep that one."""

    @abstractmethod
    def errors(self, model: "Model", target: Target, options: IntervalOptions) -> Errors:
        """Return the bias, standard error and limits of a target."""

    @abstractmethod
    def cells(self, part: int) -> dict[str, Any]:
        """Return the cells that it adds to one season's row of the fit table."""

    def exact_floods(self) -> tuple[Array, Array]:
        """Return the years and the values that a trend was fitted to."""
        return np.empty(0), np.empty(0)


@dataclass(frozen=True, eq=False)
class Model(ABC):
    """A distribution of the annual maximum, made of independent magnitudes and counts for each season.

    The methods of uncertainty vary those parts without knowing the model.
    """

    magnitudes: tuple[Magnitudes, ...]
    counts: tuple[Counts, ...] = ()
    # A POT model's is the identity.
    transform: Transform = field(default=Transform(), kw_only=True)
    seasons: tuple[Season, ...] = field(default=(), kw_only=True)
    variable: str = field(default="value", kw_only=True)
    inference: Inference | None = field(default=None, kw_only=True)
    trend: Trend | None = field(default=None, kw_only=True)
    # Of the members of a batch, where they are not equally weighted.
    weights: Array | None = field(default=None, kw_only=True)
    # The standard error of the logarithm of a factor on all its values, and that factor in each member of a batch.
    value_error: float = field(default=0.0, kw_only=True)
    factor: Numeric = field(default=1.0, kw_only=True)
    # Turns the rated flows that the distributions describe into true ones. `answer` applies it, and then `factor`.
    rating_correction: RatingCorrection | None = field(default=None, kw_only=True)
    # For a batch that was fitted with a rating error: ln of that factor in each member.
    rating_draws: Array | None = field(default=None, kw_only=True)
    # The largest flood known at the site, against which a limit is judged.
    largest: float = field(default=np.nan, kw_only=True)
    # No flood is given as under this: zero, for a quantity that cannot be negative.
    least_value: float = field(default=-np.inf, kw_only=True)

    @property
    def plain_sample(self) -> bool:
        """Whether it is an ordinary fit to every value of a plain sample, which the tests of fit need."""
        return self.inference is None or self.inference.plain

    @abstractmethod
    def quantile(self, aep: Numeric) -> Array:
        """Return the flood that has an annual exceedance probability."""

    @abstractmethod
    def aep(self, value: Numeric) -> Array:
        """Return the annual exceedance probability of a value."""

    @abstractmethod
    def samples(self, peaks: Peaks) -> list[Array]:
        """Return the values that each of its distributions describes."""

    @abstractmethod
    def hazard(self, x: Array) -> Array:
        """Return H = -ln F of the annual maximum at a transformed flow, with Poisson counts and no dry years."""

    @abstractmethod
    def log_intensity(self, x: Array) -> Array:
        """Return ln(-dH/dx), the log density of a flood as an event of a Poisson process."""

    def log_density(self, x: Array) -> Array:
        """Return the log density of the annual maximum, ln f = ln(-dH/dx) - H."""
        return self.log_intensity(x) - self.hazard(x)

    def moved(self, shifts: dict[str, Array]) -> Self:
        """Return the model without its trend, with these shifts added to the location, ln scale and ln rate."""
        (magnitudes,) = self.magnitudes
        location, scale, shape = magnitudes.parameters
        location = location + shifts.get("location", 0.0)
        scale = scale * np.exp(shifts.get("scale", 0.0))
        counts = tuple(replace(part, rate=part.rate * np.exp(shifts.get("rate", 0.0))) for part in self.counts)
        return replace(self, magnitudes=(magnitudes.at(location, scale, shape),), counts=counts, trend=None)

    def during(self, year: int | None, lifetime: float | None = None) -> "Model | Life":
        """Return the model of one year, by default the last observed, or of a design life that starts then."""
        if self.trend is None:
            return self
        first_year = self.trend.last_year if year is None else year
        years = np.arange(np.ceil(lifetime or 1), dtype=int)
        shifts = self.trend.shifts(self.trend.regressors(first_year + years))
        if lifetime is None:
            return self.moved({part: shift[0] for part, shift in shifts.items()})
        # The years go before the two axes of a target's values and a batch's members.
        for part, shift in shifts.items():
            shifts[part] = shift.reshape(len(shift), *[1] * (3 - shift.ndim), *shift.shape[1:])
        yearly = self.moved(shifts)
        return Life(yearly, np.minimum(lifetime - years, 1) / lifetime)

    def answer(self, target: Target) -> Array:
        """Evaluate a target, with a row for each of its values and a column for each model of a batch."""
        evaluate = getattr(self.during(target.year, target.lifetime), target.kind)
        correction = self.rating_correction
        if target.is_flood:
            floods = evaluate(target.at[:, None])
            return self.factor * (correction.true_flow(floods) if correction else floods)
        flows = target.at[:, None] / self.factor
        return evaluate(correction.rated_flow(flows) if correction else flows)

    def flood_ranks(self) -> Array:
        """Return each member's place in a batch, from 0, in the order of their 100-year floods as rated."""
        # Were the order to depend on a rating error, a small one would reshuffle the drift and so move the flood.
        as_rated = replace(self, rating_correction=None) if self.rating_correction else self
        order = np.argsort(as_rated.answer(Target("quantile", np.array([0.01])))[0])
        ranks = np.empty_like(order)
        ranks[order] = np.arange(len(order))
        return ranks

    def limits(self, target: Target, level: float, draws: int) -> Array:
        """Return the lower and the upper end of the central range of a batch's answers, in two rows."""
        ranges = [central_range(self.answer(piece), level, self.weights) for piece in target.pieces(draws)]
        return np.concatenate(ranges, axis=1)

    def rate(self, value: Numeric) -> Array:
        """Return the exceedances a year, 1 / ARI. From annual maxima it is -ln F, which needs Poisson floods."""
        return hazard_of(self.aep(value))

    def value_at_rate(self, rate: Numeric) -> Array:
        """Return the flood that is exceeded this many times a year."""
        return self.quantile(aep_of(rate))

    @property
    def floor(self) -> float:
        """The least value that the model describes."""
        return -np.inf

    @property
    def has_dry_years(self) -> bool:
        """Whether it counts years of zero flow apart from its distribution."""
        return False

    @property
    def shortfall(self) -> str:
        """Why it has no answer for a flow above zero, if the record was too dry for a distribution."""
        return ""

    @property
    def fitted_above(self) -> float:
        """The flow under which floods were censored, or NaN if none were."""
        return self.inference.fitted_above if self.inference else np.nan

    @property
    def drift(self) -> float:
        """The standard deviation of ln of a factor on the floods of the decades ahead."""
        return self.inference.drift if self.inference else 0.0

    @property
    def error_after_fit(self) -> float:
        """The standard error of ln of the factor on all its values that is still to be added to its sampling error."""
        in_the_fit = self.inference.value_error if self.inference else 0.0
        if not in_the_fit:
            return self.value_error
        return float(np.sqrt(max(round(self.value_error**2 - in_the_fit**2, 12), 0)))

    @property
    def rating_after_fit(self) -> UnbiasedRating | None:
        """The error of the rating that its draws are to be given."""
        return self.inference.rating_after_fit if self.inference else None

    @property
    def parts(self) -> dict[str, "Model"]:
        """The model of each cause by its name, if the floods have several."""
        return {}

    def to_value(self, x: Numeric) -> Array:
        """Return the flow at a value of the variable that its distributions describe."""
        return self.transform.back(x)

    @property
    def n_years(self) -> float:
        """The length of the record that it was fitted to."""
        return max(part.n_years for part in self.counts) if self.counts else self.magnitudes[0].n

    def season(self, part: int) -> Self:
        """Return the model of one season alone."""
        one = slice(part, part + 1)
        return replace(self, magnitudes=self.magnitudes[one], counts=self.counts[one], seasons=self.seasons[one])

    def member(self, index: int) -> Self:
        """Return one model of a batch."""
        counts = (replace(part, rate=part.rate[index], dispersion=part.dispersion[index]) for part in self.counts)
        return replace(self, magnitudes=tuple(part.member(index) for part in self.magnitudes), counts=tuple(counts))

    def parameter_draws(self, draws: int, seed: int) -> "Model":
        """Return a cached batch of parameter draws, with any error that all the values share."""
        return _parameter_draws(self, draws, seed)

    def draw_parameters(self, draws: int, seed: int) -> "Model":
        """Draw a batch of parameters: from the inference if there is more than a plain sample, else by pivots."""
        if self.inference and not self.inference.plain:
            return self.inference.parameter_draws(draws, seed)
        magnitudes = tuple(season.parameter_draws(draws, seed, part) for part, season in enumerate(self.magnitudes))
        counts = tuple(season.parameter_draws(draws, seed, part) for part, season in enumerate(self.counts))
        return replace(self, magnitudes=magnitudes, counts=counts)

    def model_interval(self, asked: str) -> str | None:
        """Name the model's own interval, or return None if the one asked for applies."""
        return self.inference.interval_name(asked) if self.inference else None

    def model_errors(self, target: Target, options: IntervalOptions) -> Errors:
        """Return a target's errors by the method that `model_interval` names."""
        return self.inference.errors(self, target, options) if self.inference else Errors.unknown(target)

    def parameter_cells(self, part: int) -> dict[str, Any]:
        """Return one season's parameters and sample statistics, as cells of the fit table."""
        magnitudes = self.magnitudes[part]
        return {
            "n_years": magnitudes.n,
            "n_peaks": magnitudes.n,
            **{PARAMETERS[i]: magnitudes.parameters[i] for i in magnitudes.family.free},
            **dict(zip(LMOMENTS, magnitudes.lmoments or (), strict=False)),
            "as_fitted": " ".join(f"{value:.9g}" for value in magnitudes.parameters),
            "extreme": "min" if self.transform.minima else "max",
            "largest": self.largest,
            "least_value": self.least_value if np.isfinite(self.least_value) else None,
            "value_error": self.value_error or None,
        }

    def error_cells(self, part: int) -> dict[str, Any]:
        """Return the standard errors of one season's parameters as cells, or a note on why there are none."""
        magnitudes = self.magnitudes[part]
        try:
            errors = magnitude_covariance(magnitudes).se
        except NoVariance as reason:
            return {"notes": [note(Code.NO_STANDARD_ERRORS, "no standard errors: {reason}", reason=str(reason))]}
        return {f"{PARAMETERS[i]}_se": errors[i] for i in magnitudes.family.free}

    def cells(self, part: int) -> dict[str, Any]:
        """Return one season's row of the fit table."""
        errors = self.error_cells(part) if self.plain_sample or not self.inference else {}
        return self.parameter_cells(part) | errors | (self.inference.cells(part) if self.inference else {})


def _with_rating_factors(batch: Model, rating: UnbiasedRating) -> Model:
    """Give each member of a batch its own correction of the rating.

    The factors follow an even sequence through the members in the order of their floods. That keeps the two
    independent, with far less noise than chance would leave.
    """
    rank = batch.flood_ranks()
    shares = ((rank + 0.5) * _SILVER_RATIO) % 1
    return replace(batch, rating_correction=rating.correction(ndtri(shares)))


@lru_cache(maxsize=6)
def _parameter_draws(model: Model, draws: int, seed: int) -> Model:
    """Draw a batch once, since the interval, the predictive flood and a figure all ask for the same one."""
    batch = model.draw_parameters(draws, seed)
    if rating := model.rating_after_fit:
        batch = _with_rating_factors(batch, rating)
    if not model.error_after_fit:
        return batch
    count = len(batch.magnitudes[0].parameters.scale)
    scores = random_stream(seed, "factor").permutation(ndtri((np.arange(count) + 0.5) / count))
    return replace(batch, factor=np.exp(model.error_after_fit * scores))
