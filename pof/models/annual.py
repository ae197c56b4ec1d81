"""Models of annual maxima, or of annual minima, which are the maxima of the negated series."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from pof.errors import DataError
from pof.models.base import Model
from pof.models.magnitudes import Magnitudes
from pof.models.names import ModelName
from pof.models.transform import Transform
from pof.notes import warn
from pof.numerics.arrays import Array, Numeric, allow_nonfinite
from pof.peaks.series import AnnualSeries, Peaks
from pof.records import codes
from pof.wording import year_ranges


@dataclass(frozen=True, eq=False)
class AnnualModel(Model):
    # For a river that can stay dry all year, the chance that it does not. The distribution is that of the wet years.
    wet: Numeric = None

    @property
    def floor(self) -> float:
        return -np.inf if self.wet is None else 0.0

    @allow_nonfinite
    def quantile(self, aep: Numeric) -> Array:
        if self.wet is None:
            return self.transform.back(self.magnitudes[0].value(-logit(aep)))
        flood = self.transform.back(self.magnitudes[0].value(-logit(np.minimum(aep / self.wet, 1))))
        return np.where(aep >= self.wet, 0.0, np.maximum(flood, 0))

    def aep(self, value: Numeric) -> Array:
        survival = self.magnitudes[0].survival(self.transform.forward(value))
        return survival if self.wet is None else np.where(value < 0, 1.0, self.wet * survival)

    def hazard(self, x: Array) -> Array:
        return self.magnitudes[0].family.hazard(x, self.magnitudes[0].parameters)

    def log_density(self, x: Array) -> Array:
        return self.magnitudes[0].family.log_density(x, self.magnitudes[0].parameters)

    def log_intensity(self, x: Array) -> Array:
        return self.magnitudes[0].family.log_intensity(x, self.magnitudes[0].parameters)

    def samples(self, peaks: Peaks) -> list[Array]:
        return [self.transform.forward(peaks.annual.maxima)]


def warn_of_regulation(annual: AnnualSeries) -> None:
    if len(years := annual.year[codes.coded(annual.code, codes.REGULATED) & annual.systematic]):
        warn(f"The peaks of {year_ranges(years)} are affected by regulation or towns, and are kept.")


def warn_of_qualified_peaks(annual: AnnualSeries, has_history: bool = False) -> None:
    """For a fit to the plain sample. Where history was given, the fit's own note says that it is not used."""
    used, others = annual.systematic, "mle, bayes, design and lp3:ema"
    historic = codes.coded(annual.code, codes.HISTORIC) & (not has_history)
    for rows, fate in (
        (historic, "are historic, and are left out; --perception lets them be used"),
        (codes.coded(annual.code, codes.UNREPRESENTATIVE), "are dam failures or opportunistic, and are left out"),
        (np.isfinite(annual.lower) & used, f"are only bounds, but are taken as exact, except by {others}"),
        (np.isfinite(annual.lower) & np.isnan(annual.value), f"are intervals, and are left out, except by {others}"),
    ):
        if rows.any():
            warn(f"The peaks of {year_ranges(annual.year[rows])} {fate}.")
    warn_of_regulation(annual)


def check_maxima_known(annual: AnnualSeries) -> None:
    if annual.censored.any():
        raise DataError(
            f"the maxima of {year_ranges(annual.year[annual.censored])} are unknown, and leaving out such low years "
            "would overstate the floods; use a POT model"
        )


def fit_annual(peaks: Peaks, name: ModelName, has_history: bool = False) -> AnnualModel:
    annual = peaks.annual
    check_maxima_known(annual)
    warn_of_qualified_peaks(annual, has_history)
    dry = annual.systematic & (annual.value <= 0)
    if name.logarithmic and dry.any():
        remedy = "a family without logarithms" if peaks.minima else "lp3:ema, which treats zeros as low outliers"
        raise DataError(
            f"the zero or negative values of {year_ranges(annual.year[dry])} have no logarithm; use {remedy}"
        )
    transform = Transform(name.logarithmic, peaks.minima)
    noun = "annual minima" if peaks.minima else "annual maxima"
    magnitudes = Magnitudes.fit(name.family, name.estimator, transform.forward(annual.maxima), noun)
    return AnnualModel((magnitudes,), transform=transform)
