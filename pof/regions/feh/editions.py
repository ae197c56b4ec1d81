"""The constants of the FEH statistical method: the revision of 2008, and the update of 2025.

They are known through the R package UKFE (versions 1.0.2 and 2.0.0), and not from the handbooks themselves.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array

# A catchment is rural if no more than this share of it is built on (URBEXT).
RURAL_LIMIT = 0.03


class DistanceTerm(NamedTuple):
    """One term of the similarity distance: weight x (difference in the transformed descriptor / spread)^2."""

    descriptor: str
    transform: Callable[[Array], Array]
    weight: float
    spread: float


class RatioVariance(NamedTuple):
    """How far a member's L-moment ratio may lie from the site's: b for its distance, and c for its sampling error."""

    of_distance: Callable[[Array], Array]
    # c = sampling / (years - lost_years)
    sampling: float
    lost_years: int

    def of_sampling(self, years: Array) -> Array:
        """Return c, the sampling variance of the ratio of a record of this length."""
        return self.sampling / (years - self.lost_years)


class QmedEquation(NamedTuple):
    """Rural QMED = constant x AREA^area x rainfall^(1000 / SAAR) x FARL^lakes x baseflow^(BFI^2), in m3/s."""

    constant: float
    area: float
    rainfall: float
    lakes: float
    baseflow: float


class UrbanEquations(NamedTuple):
    """The effect of urbanisation, in terms of u = extent x URBEXT.

    QMED is multiplied by (1 + 0.3u)^timing x [1 + 0.3u (70 / (runoff_intercept - runoff_slope BFI) - 1)]^runoff.
    L-CV is multiplied by lcv^u, and (1 + L-skewness) by lskew^u.
    """

    extent: float
    timing: float
    runoff: float
    runoff_intercept: float
    runoff_slope: float
    largest_factor: float
    lcv: float
    lskew: float


class DonorCorrelation(NamedTuple):
    """The correlation of the QMED equation's errors at x km: share exp(-far x) + (1 - share) exp(-near x)."""

    share: float
    far: float
    near: float

    def at(self, kilometres: Array) -> Array:
        """Return the correlation between catchments whose centroids are this far apart."""
        return self.share * np.exp(-self.far * kilometres) + (1 - self.share) * np.exp(-self.near * kilometres)


class UngaugedErrors(NamedTuple):
    """The standard errors of the method at an ungauged site. They are pof's own, and docs/feh.md gives their source."""

    log_qmed: float
    lcv: float
    lskew: float
    ratio_correlation: float


class Edition(NamedTuple):
    """One edition of the method. A descriptor is named by its key in `Site.feh`."""

    year: int
    saar: str
    farl: str
    bfi: str
    urbext: str
    qmed: QmedEquation
    urban: UrbanEquations
    # How many of the nearest gauges adjust the QMED of an ungauged site.
    donor_count: int
    donor_correlation: DonorCorrelation
    distance_terms: tuple[DistanceTerm, ...]
    target_years: int
    lcv_variance: RatioVariance
    lskew_variance: RatioVariance
    # Whether every member's ratios are made rural before they are averaged, or only those of an urban site.
    makes_members_rural: bool
    # Whether a gauged site's ratios get a weight beyond their place in the group (enhanced single-site analysis).
    enhances_site: bool
    # Whether the years of a gauged site that is urban, or unsuitable for pooling, count towards the target.
    counts_any_site: bool
    errors: UngaugedErrors

    @property
    def qmed_descriptors(self) -> tuple[str, ...]:
        """The descriptors of the QMED equation and its urban adjustment."""
        return ("AREA", self.saar, self.farl, self.bfi, self.urbext)

    @property
    def pooling_descriptors(self) -> tuple[str, ...]:
        """The descriptors that choose a pooling group."""
        return (*(term.descriptor for term in self.distance_terms), self.urbext)


def _lcv_variance_2008(distance: Array) -> Array:
    return 0.0047 * np.sqrt(distance) + 0.00115


def _exponential_variance(sill: float, scale: float, distance: Array) -> Array:
    return sill * (1 - np.exp(-distance / scale))


FEH_2008 = Edition(
    year=2008,
    saar="SAAR",
    farl="FARL",
    bfi="BFIHOST19",
    urbext="URBEXT2000",
    qmed=QmedEquation(8.3062, 0.851, 0.1536, 3.4451, 0.046),
    urban=UrbanEquations(1.567, 1.25, 1.33, 69.366, 65.686, np.inf, 0.68654, 1.096017),
    donor_count=0,
    donor_correlation=DonorCorrelation(0.4598, 0.02, 0.4785),
    distance_terms=(
        DistanceTerm("AREA", np.log, 3.2, 1.28),
        DistanceTerm("SAAR", np.log, 0.5, 0.37),
        DistanceTerm("FARL", np.asarray, 0.1, 0.05),
        DistanceTerm("FPEXT", np.asarray, 0.2, 0.04),
    ),
    target_years=500,
    lcv_variance=RatioVariance(_lcv_variance_2008, 0.02609, 1),
    lskew_variance=RatioVariance(partial(_exponential_variance, 0.0219, 0.236), 0.2743, 2),
    makes_members_rural=False,
    enhances_site=True,
    counts_any_site=True,
    errors=UngaugedErrors(0.404, 0.040, 0.051, 0.71),
)

FEH_2025 = Edition(
    year=2025,
    saar="SAAR9120",
    farl="FARL2015",
    bfi="BFIHOST19SCALED",
    urbext="URBEXT2015",
    qmed=QmedEquation(6.8247, 0.8499, 0.178, 3.045, 0.0321),
    urban=UrbanEquations(1.0, 1.8838, 3.52, 67.0674, 63.82, 10.0, 0.5269, 1.0),
    donor_count=8,
    donor_correlation=DonorCorrelation(0.4814, 0.0333, 0.461),
    distance_terms=(
        DistanceTerm("AREA", np.log, 1.74, 1.3207),
        DistanceTerm("SAAR9120", partial(np.divide, 1000), 1.63, 0.3566),
        DistanceTerm("FARL2015", np.square, 0.26, 0.0976),
        DistanceTerm("FPEXT", np.asarray, 0.55, 0.0439),
        DistanceTerm("BFIHOST19SCALED", np.reciprocal, 0.82, 0.661),
    ),
    target_years=800,
    lcv_variance=RatioVariance(partial(_exponential_variance, 0.020995, 9.6966), 0.05932, 1),
    lskew_variance=RatioVariance(partial(_exponential_variance, 0.023184, 0.3772), 0.3844, 2),
    makes_members_rural=True,
    enhances_site=False,
    counts_any_site=False,
    errors=UngaugedErrors(0.437, 0.038, 0.058, 0.73),
)

EDITIONS = {edition.year: edition for edition in (FEH_2008, FEH_2025)}
