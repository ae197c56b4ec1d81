"""Models of annual maxima, or of annual minima, which are the maxima of the negated series."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.special import logit

from pof.codes import Code
from pof.errors import DataError
from pof.models.base import Model
from pof.models.magnitudes import Sample
from pof.models.method import FitTask
from pof.models.transform import Transform
from pof.notes import warn
from pof.numerics.arrays import Array, Numeric, allow_nonfinite, random_stream
from pof.peaks.series import AnnualSeries, Peaks
from pof.records import codes
from pof.records.quantity import quantity_of
from pof.wording import year_ranges

# A probability this near the share of dry years differs from it only by rounding.
_ROUNDING = 1e-12
# Jeffreys' prior on shares adds this to the count of each kind of year.
JEFFREYS = 0.5


def has_true_zero(peaks: Peaks) -> bool:
    """Say whether the annual values are of a quantity that cannot be negative, so that zero means a dry year."""
    return quantity_of(peaks.site).has_zero and not (peaks.annual.maxima < 0).any()


def wet_share_draws(wet_years: float, dry_years: float, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
    """Draw the probability of a wet year from its posterior under Jeffreys' prior, Beta(wet + 1/2, dry + 1/2)."""
    return rng.beta(wet_years + JEFFREYS, dry_years + JEFFREYS, size)


@dataclass(frozen=True, eq=False)
class AnnualModel(Model):
    """One distribution of the annual maximum or minimum, with a probability of a dry year if the river has them.

    A year is dry if its value is zero. The distribution is that of the wet years, and is joined with their
    probability by the conditional probability adjustment.
    """

    # The probability of a wet year, for a river that can be dry.
    wet: Numeric = None
    # The dry years that the size of the distribution's sample does not count.
    dry_years: Numeric = 0

    @property
    def has_dry_years(self) -> bool:
        """Whether a share of the years is dry."""
        return self.wet is not None and bool(np.less(self.wet, 1).any())

    @property
    def n_years(self) -> float:
        """The length of the record, with its dry years."""
        return super().n_years + self.dry_years

    @property
    def floor(self) -> float:
        """Zero for a river that can stay dry, and otherwise minus infinity."""
        return -np.inf if self.wet is None else 0.0

    @allow_nonfinite
    def quantile(self, aep: Numeric) -> Array:
        """Return the value with this AEP, which is zero where the share of dry years decides it."""
        if self.wet is None:
            return self._wet_quantile(aep)
        if self.transform.minima:
            beyond_dry = aep - (1 - self.wet)
            flow = self._wet_quantile(np.divide(beyond_dry, self.wet))
            return np.where(beyond_dry <= _ROUNDING, 0.0, flow)
        flood = self._wet_quantile(np.minimum(np.divide(aep, self.wet), 1))
        return np.where(aep >= self.wet, 0.0, np.maximum(flood, 0))

    def _wet_quantile(self, aep: Numeric) -> Array:
        return self.transform.back(self.magnitudes[0].value(-logit(aep)))

    def aep(self, value: Numeric) -> Array:
        """Return the annual probability of a larger value or, for minima, of one that is no larger."""
        survival = self.magnitudes[0].survival(self.transform.forward(value))
        if self.wet is None:
            return survival
        if self.transform.minima:
            return np.where(value < 0, 0.0, 1 - self.wet + self.wet * np.where(value == 0, 0.0, survival))
        if self.transform.logarithmic:
            survival = np.where(value == 0, 1.0, survival)
        aep = self.wet * survival
        is_negative = np.less(value, 0)
        return np.where(is_negative, 1.0, aep) if is_negative.any() else aep

    def with_dry_years(self, count: Numeric) -> Self:
        """Return the model of a record that has so many dry years besides the sample that was fitted."""
        if not np.any(count):
            return self
        wet_years = self.magnitudes[0].n
        return replace(self, wet=wet_years / (wet_years + count), dry_years=count)

    def member(self, index: int) -> Self:
        """Return one model of a batch."""
        model = super().member(index)
        if not np.ndim(self.dry_years):
            return model
        return replace(model, wet=None, dry_years=0).with_dry_years(int(self.dry_years[index]))

    def draw_parameters(self, draws: int, seed: int) -> Model:
        """Draw a batch of parameters, and for a plain sample with dry years the probability of a wet one too."""
        batch = super().draw_parameters(draws, seed)
        if not (self.dry_years and self.plain_sample):
            return batch
        assert isinstance(batch, AnnualModel)
        rng = random_stream(seed, "dry years")
        return replace(batch, wet=wet_share_draws(self.magnitudes[0].n, self.dry_years, rng, draws))

    def parameter_cells(self, part: int) -> dict[str, Any]:
        """Add any dry years to the cells of the fit table."""
        cells = super().parameter_cells(part)
        if self.dry_years:
            cells |= {"n_years": self.n_years, "dry_years": self.dry_years}
        return cells

    def hazard(self, x: Array) -> Array:
        """Return H = -ln F at a transformed flow."""
        return self.magnitudes[0].family.hazard(x, self.magnitudes[0].parameters)

    def log_density(self, x: Array) -> Array:
        """Return ln f at a transformed flow."""
        return self.magnitudes[0].family.log_density(x, self.magnitudes[0].parameters)

    def log_intensity(self, x: Array) -> Array:
        """Return ln(f / F) at a transformed flow."""
        return self.magnitudes[0].family.log_intensity(x, self.magnitudes[0].parameters)

    def samples(self, peaks: Peaks) -> list[Array]:
        """Return the transformed annual maxima that the distribution describes, as a list of one sample."""
        values = peaks.annual.maxima
        if self.has_dry_years and self.transform.logarithmic:
            values = values[values > 0]
        return [self.transform.forward(values)]


def check_maxima_known(annual: AnnualSeries) -> None:
    """Raise DataError if a list of peaks over a threshold leaves some years without a maximum."""
    if annual.censored.any():
        cause = f"the maxima of {year_ranges(annual.year[annual.censored])} are unknown, and omitting such low years"
        raise DataError(f"{cause} would overstate the floods", "Use a model of peaks over a threshold (POT)")


def warn_of_qualified_peaks(peaks: Peaks, plain: bool) -> None:
    """Warn of what becomes of the peaks that the agency has coded. A `plain` fit takes no history and no bounds."""
    annual = peaks.annual

    def warn_of(rows: Array, code: Code, fate: str, remedy: str = "") -> None:
        if rows.any():
            warn(code, "The peaks of {years} {fate}", remedy, years=year_ranges(annual.year[rows]), fate=fate)

    if plain:
        # Where history was given, the fit's own note says that it is not used.
        if not peaks.history.given:
            historic = codes.coded(annual.code, codes.HISTORIC)
            remedy = "To use them, give --perception"
            warn_of(historic, Code.HISTORY_LEFT_OUT, "are historical floods, and are left out", remedy)

        unrepresentative = codes.coded(annual.code, codes.UNREPRESENTATIVE)
        fate = "are coded as dam failures or opportunistic measurements, and are left out"
        warn_of(unrepresentative, Code.PEAKS_LEFT_OUT, fate)

        bounded = np.isfinite(annual.lower)
        remedy = "The estimators mle and bayes, and the models design and lp3:ema, use the bounds"
        fate = "are known only as bounds, but are treated as exact"
        warn_of(bounded & annual.systematic, Code.BOUNDS_AS_EXACT, fate, remedy)
        fate = "are known only as intervals, and are left out"
        warn_of(bounded & np.isnan(annual.value), Code.PEAKS_LEFT_OUT, fate, remedy)

    regulated = codes.coded(annual.code, codes.REGULATED) & annual.systematic
    warn_of(regulated, Code.REGULATED, "are affected by regulation or urbanisation, and are included")


def no_logarithm_error(years: Array) -> DataError:
    """Return the error for years whose values are zero or negative, under a distribution of logarithms."""
    cause = f"the zero or negative values of {year_ranges(years)} have no logarithm"
    return DataError(cause, "Use a distribution that is not fitted to logarithms")


def check_logarithms(peaks: Peaks) -> None:
    """Raise DataError for annual values that have no logarithm, and cannot be counted as dry years either."""
    annual = peaks.annual
    not_positive = annual.systematic & (annual.value <= 0)
    if not_positive.any() and not has_true_zero(peaks):
        raise no_logarithm_error(annual.year[not_positive])


def annual_sample(task: FitTask) -> Sample:
    """Return the annual series as a plain sample, in the variable that the model's family describes."""
    peaks = task.peaks
    name = task.name
    annual = peaks.annual
    check_maxima_known(annual)
    warn_of_qualified_peaks(peaks, plain=True)
    if peaks.minima and annual.at_most.any():
        message = "The minima of {years} are known only as upper bounds, but are treated as exact"
        remedy = "The estimator bayes and the model design use the bounds"
        warn(Code.BOUNDS_AS_EXACT, message, remedy, years=year_ranges(annual.year[annual.at_most]))
    flows = annual.maxima
    if name.logarithmic:
        check_logarithms(peaks)
        flows = flows[flows > 0]
    values = Transform(name.logarithmic, peaks.minima).forward(flows)
    return Sample(name.family, name.method.estimator, values, "annual minima" if peaks.minima else "annual maxima")
