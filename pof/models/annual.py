"""Models of annual maxima, or of annual minima, which are the maxima of the negated series."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from pof.codes import Code
from pof.errors import DataError
from pof.models.base import Model
from pof.models.magnitudes import Sample
from pof.models.method import FitTask
from pof.models.transform import Transform
from pof.notes import warn
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.peaks.series import AnnualSeries, Peaks
from pof.records import codes
from pof.wording import year_ranges


@dataclass(frozen=True, eq=False)
class AnnualModel(Model):
    """One distribution of the annual maximum, with a chance of a dry year if the river has them."""

    # For a river that can stay dry all year, the chance that it does not. The distribution is that of the wet years.
    wet: Numeric = None

    @property
    def floor(self) -> float:
        """Zero for a river that can stay dry, and otherwise minus infinity."""
        return -np.inf if self.wet is None else 0.0

    @allow_nonfinite
    def quantile(self, aep: Numeric) -> Array:
        """Return the flood with this AEP, which is zero if wet years are rarer than that."""
        if self.wet is None:
            return self.transform.back(self.magnitudes[0].value(-logit(aep)))
        flood = self.transform.back(self.magnitudes[0].value(-logit(np.minimum(aep / self.wet, 1))))
        return np.where(aep >= self.wet, 0.0, np.maximum(flood, 0))

    def aep(self, value: Numeric) -> Array:
        """Return the annual exceedance probability of a value: the chance of a wet year times the survival."""
        survival = self.magnitudes[0].survival(self.transform.forward(value))
        return survival if self.wet is None else np.where(value < 0, 1.0, self.wet * survival)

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
        """Return the transformed annual maxima, as a list of one sample."""
        return [self.transform.forward(peaks.annual.maxima)]


def check_maxima_known(annual: AnnualSeries) -> None:
    """Raise DataError if a list of peaks over a threshold leaves some years without a maximum."""
    if annual.censored.any():
        cause = f"the maxima of {year_ranges(annual.year[annual.censored])} are unknown, and omitting such low years"
        raise DataError(f"{cause} would overstate the floods", "Use a model of peaks over a threshold (POT)")


def warn_of_qualified_peaks(peaks: Peaks, plain: bool) -> None:
    """Warn of what becomes of the peaks that the agency has coded. A `plain` fit takes no history and no bounds."""
    annual = peaks.annual
    bounded = np.isfinite(annual.lower)
    exact = annual.systematic
    others = "The estimators mle and bayes, and the models design and lp3:ema, use the bounds"
    # Where history was given, the fit's own note says that it is not used.
    historic = codes.coded(annual.code, codes.HISTORIC) & (not peaks.history.given)
    unrepresentative = codes.coded(annual.code, codes.UNREPRESENTATIVE)
    regulated = codes.coded(annual.code, codes.REGULATED)
    for code, rows, fate, remedy in (
        (
            Code.HISTORY_LEFT_OUT,
            historic & plain,
            "are historical floods, and are left out",
            "To use them, give --perception",
        ),
        (
            Code.PEAKS_LEFT_OUT,
            unrepresentative & plain,
            "are coded as dam failures or opportunistic measurements, and are left out",
            "",
        ),
        (Code.BOUNDS_AS_EXACT, bounded & exact & plain, "are known only as bounds, but are treated as exact", others),
        (
            Code.PEAKS_LEFT_OUT,
            bounded & np.isnan(annual.value) & plain,
            "are known only as intervals, and are left out",
            others,
        ),
        (Code.REGULATED, regulated & exact, "are affected by regulation or urbanisation, and are included", ""),
    ):
        if rows.any():
            warn(code, "The peaks of {years} {fate}", remedy, years=year_ranges(annual.year[rows]), fate=fate)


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
    dry = annual.systematic & (annual.value <= 0)
    if name.logarithmic and dry.any():
        remedy = (
            "a distribution that is not fitted to logarithms"
            if peaks.minima
            else "lp3:ema, which treats zeros as low outliers"
        )
        years = year_ranges(annual.year[dry])
        raise DataError(f"the zero or negative values of {years} have no logarithm", f"Use {remedy}")
    values = Transform(name.logarithmic, peaks.minima).forward(annual.maxima)
    return Sample(name.family, name.method.estimator, values, "annual minima" if peaks.minima else "annual maxima")
