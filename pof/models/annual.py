"""Models of annual maxima, or of annual minima, which are the maxima of the negated series."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from pof.errors import DataError
from pof.messages import warn, year_ranges
from pof.models.base import Model
from pof.models.names import ModelName
from pof.models.sizes import Sizes
from pof.models.transform import Transform
from pof.numerics.arrays import Array, Numeric
from pof.peaks.series import AnnualSeries, Peaks
from pof.records import codes


@dataclass(frozen=True, eq=False)
class AnnualModel(Model):
    def quantile(self, aep: Numeric) -> Array:
        return self.transform.back(self.sizes[0].value(-logit(aep)))

    def aep(self, value: Numeric) -> Array:
        return expit(-self.sizes[0].log_odds(self.transform.forward(value)))

    def samples(self, peaks: Peaks) -> list[Array]:
        return [self.transform.forward(peaks.annual.maxima)]


def _warn_of_qualified_peaks(annual: AnnualSeries) -> None:
    used = annual.systematic
    for rows, fate in (
        (codes.coded(annual.code, codes.HISTORIC), "are historic, and are left out; lp3:ema can use them"),
        (codes.coded(annual.code, codes.UNREPRESENTATIVE), "are dam failures or opportunistic, and are left out"),
        (np.isfinite(annual.lower) & used, "are only bounds, but are taken as exact; lp3:ema treats them as bounds"),
        (np.isfinite(annual.lower) & np.isnan(annual.value), "are intervals, and are left out; lp3:ema can use them"),
        (codes.coded(annual.code, codes.REGULATED) & used, "are affected by regulation or towns, and are kept"),
    ):
        if rows.any():
            warn(f"The peaks of {year_ranges(annual.year[rows])} {fate}.")


def fit_annual(peaks: Peaks, name: ModelName) -> AnnualModel:
    annual = peaks.annual
    if annual.censored.any():
        raise DataError(
            f"the maxima of {year_ranges(annual.year[annual.censored])} are unknown, and leaving out such low years "
            "would overstate the floods; use a POT model"
        )
    _warn_of_qualified_peaks(annual)
    dry = annual.systematic & (annual.value <= 0)
    if name.logarithmic and dry.any():
        remedy = "a family without logarithms" if peaks.minima else "lp3:ema, which treats zeros as low outliers"
        raise DataError(
            f"the zero or negative values of {year_ranges(annual.year[dry])} have no logarithm; use {remedy}"
        )
    transform = Transform(name.logarithmic, peaks.minima)
    noun = "annual minima" if peaks.minima else "annual maxima"
    sizes = Sizes.fit(name.family, name.estimator, transform.forward(annual.maxima), noun)
    return AnnualModel((sizes,), transform=transform)
