"""The FEH statistical method at one site: its QMED, its pooling group, and the errors of both."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pof.distributions import FAMILIES
from pof.models.growth import GrowthEstimate, growth_parameters
from pof.numerics.arrays import Array
from pof.records.site import FEH_STATISTICS, Site
from pof.regions.feh.catchments import CENTROID, QMED_STATISTICS, RATIO_STATISTICS, Catchments, require
from pof.regions.feh.editions import Edition, RatioVariance
from pof.regions.feh.pooling import Heterogeneity, PoolingGroup, pooling_group, urbanised
from pof.regions.feh.qmed import QmedDonors, qmed_donors, rural_qmed, urban_factor

# A donor at the site's own centroid explains all of the equation's error, but its QMED still has a sampling error.
_LEAST_UNEXPLAINED = 0.05


def is_gauged(site: Site) -> bool:
    """Tell whether a site has any statistic of a flood record."""
    return any(key in site.feh for key in FEH_STATISTICS)


def as_ungauged(site: Site) -> Site:
    """Return a site with its descriptors alone."""
    return replace(site, feh={key: value for key, value in site.feh.items() if key not in FEH_STATISTICS})


@dataclass(frozen=True, eq=False)
class FehStudy:
    """Every step from a site's descriptors to its QMED and its L-moment ratios. Flows are in m3/s."""

    edition: Edition
    site: Site
    # NaN at a gauged site that lacks a descriptor of the QMED equation.
    rural_qmed: float
    urban_factor: float
    # None at a gauged site, and in an edition without donors.
    donors: QmedDonors | None
    group: PoolingGroup
    seed: int = 0

    @cached_property
    def heterogeneity(self) -> Heterogeneity:
        """That of the pooling group, which takes a simulation."""
        return self.group.heterogeneity(self.seed)

    @property
    def is_gauged(self) -> bool:
        """Whether QMED is the median of the site's own annual maxima."""
        return is_gauged(self.site)

    @property
    def donor_factor(self) -> float:
        """The donors' factor on the rural QMED."""
        return self.donors.factor if self.donors else 1.0

    @property
    def qmed(self) -> float:
        """The adopted median annual flood."""
        if self.is_gauged:
            return self.site.feh["QMED"]
        return self.rural_qmed * self.donor_factor * self.urban_factor

    @property
    def ratios(self) -> tuple[float, float]:
        """The pooled L-CV and L-skewness, with the site's urban adjustment."""
        values = self.group.rural_lcv, self.group.rural_lskew, self.site.feh[self.edition.urbext]
        lcv, lskew = urbanised(self.edition, *map(np.array, values))
        return float(lcv), float(lskew)

    @property
    def estimate(self) -> GrowthEstimate:
        """QMED and the ratios of the growth curve, with their standard errors."""
        edition = self.edition
        return GrowthEstimate(
            self.qmed,
            *self.ratios,
            log_qmed_sd=self._log_qmed_error(),
            lcv_sd=self._ratio_error(edition.errors.lcv, edition.lcv_variance, self.group.lcv_weights),
            lskew_sd=self._ratio_error(edition.errors.lskew, edition.lskew_variance, self.group.lskew_weights),
            ratio_correlation=edition.errors.ratio_correlation,
        )

    def _log_qmed_error(self) -> float:
        """Return the standard error of ln QMED.

        The median of n values has the error 1 / (2 f sqrt(n)), where the density f of a generalised logistic growth
        curve at its median is 1 / (4 scale). At an ungauged site it is the equation's error, less the donors' share.
        """
        if self.is_gauged:
            scale = growth_parameters(FAMILIES["glo"], 1.0, *self.ratios).scale
            return float(2 * scale / np.sqrt(self.site.feh["N"]))
        explained = self.donors.explained if self.donors else 0.0
        return self.edition.errors.log_qmed * float(np.sqrt(max(1 - explained, _LEAST_UNEXPLAINED)))

    def _ratio_error(self, ungauged_error: float, variance: RatioVariance, weights: Array) -> float:
        """Return the standard error of a pooled ratio.

        The site's own record, with its weight w, has its sampling variance c. The other members together have the
        error e of an ungauged site. The variance is w^2 c + (1 - w)^2 e^2.
        """
        if not self.group.has_site:
            return ungauged_error
        sampling = variance.of_sampling(self.group.members["N"][0])
        return float(np.sqrt(weights[0] ** 2 * sampling + (1 - weights[0]) ** 2 * ungauged_error**2))


def study_of(
    edition: Edition, site: Site, gauges: Catchments, excluded: Collection[str] = (), seed: int = 0
) -> FehStudy:
    """Apply the method to a site. The gauges may include the site itself, which is never counted twice.

    A site with N and QMED is gauged, and with Lcv and LSkew too it joins its pooling group, unless it is
    among the `excluded`.
    """
    has_ratios = "LCV" in site.feh or "LSKEW" in site.feh
    needs_donors = edition.donor_count > 0 and not is_gauged(site)
    needed = list(edition.pooling_descriptors)
    needed += QMED_STATISTICS if is_gauged(site) else edition.qmed_descriptors
    if has_ratios:
        needed += RATIO_STATISTICS
    if needs_donors:
        needed += CENTROID
    require(site, needed, edition.year)

    catchment = Catchments.of([site])
    others = gauges.rows(~np.isin(gauges.stations, [site.station, *excluded]))
    return FehStudy(
        edition,
        site,
        rural_qmed=float(rural_qmed(edition, catchment)[0]),
        urban_factor=float(urban_factor(edition, catchment)[0]),
        donors=qmed_donors(edition, catchment, others) if needs_donors else None,
        group=pooling_group(edition, catchment, others, has_ratios and site.station not in excluded),
        seed=seed,
    )
