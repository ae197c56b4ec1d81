"""A flood weighted with an independent estimate, by the inverse of their variances (Bulletin 17C, appendix 9)."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.records.site import Site
from pof.records.units import conversion


class Independent(NamedTuple):
    """Independent estimates by rising AEP, each with the variance of its log10."""

    aep: Array
    estimate: Array
    variance: Array
    # If the file names one. Otherwise it is the record's.
    unit: str = ""

    def scaled(self, factor: float, error: float = 0.0) -> Self:
        """Multiply the estimates by a factor, whose natural logarithm has this standard error."""
        return self._replace(estimate=self.estimate * factor, variance=self.variance + (error / np.log(10)) ** 2)

    def at_site(self, site: Site, to_unit: str | None) -> Self:
        """Give the estimates in a site's unit."""
        if self.unit and not site.unit:
            raise DataError(
                f"The independent estimates are in {self.unit}, and the record names no unit", "Give --unit"
            )
        return self.scaled(conversion(self.unit or site.typed_unit(to_unit), site.unit, site.area_km2))

    def at(self, aep: Array) -> tuple[Array, Array]:
        """Return log10 of the estimates and their variances, interpolated on normal paper. NaN outside their range."""
        inside = (aep > self.aep[0] * 0.999) & (aep < self.aep[-1] * 1.001)
        log_estimate = np.interp(ndtri(aep), ndtri(self.aep), np.log10(self.estimate))
        variance = np.interp(ndtri(aep), ndtri(self.aep), self.variance)
        return np.where(inside, log_estimate, np.nan), variance


def weighted(x1: Array, v1: Array, x2: Array, v2: Array) -> tuple[Array, Array]:
    """Return X = (V2 X1 + V1 X2) / (V1 + V2), and its variance V1 V2 / (V1 + V2)."""
    return (v2 * x1 + v1 * x2) / (v1 + v2), v1 * v2 / (v1 + v2)
