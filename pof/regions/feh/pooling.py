"""The pooling group of a site: its members, their weights, the pooled L-moment ratios, and its heterogeneity."""

from typing import NamedTuple

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.regions.feh.catchments import RATIO_STATISTICS, Catchments
from pof.regions.feh.editions import RURAL_LIMIT, Edition, RatioVariance
from pof.regions.homogeneity import Sites

_SIMULATED_GROUPS = 500


def urbanised(edition: Edition, lcv: Array, lskew: Array, urbext: Array) -> tuple[Array, Array]:
    """Return L-CV and L-skewness after urbanisation. A negative URBEXT makes urban ratios rural."""
    urban = edition.urban
    extent = urban.extent * urbext
    return lcv * urban.lcv**extent, (1 + lskew) * urban.lskew**extent - 1


class Heterogeneity(NamedTuple):
    """Hosking and Wallis's H1, of L-CV, and H2, of L-CV and L-skewness together."""

    h1: float
    h2: float


class PoolingGroup(NamedTuple):
    """The gauges that are most like a site, in order of distance. A gauged site is its own first member."""

    members: Catchments
    has_site: bool
    # The similarity distance measure (SDM).
    distances: Array
    # The ratios that are averaged, which the edition may have made rural.
    lcv: Array
    lskew: Array
    # Each set adds up to 1.
    lcv_weights: Array
    lskew_weights: Array
    # The gauges that might have been members but for a missing or impossible value, each with its fault.
    unusable: dict[str, str]

    @property
    def years(self) -> int:
        """The total length of the members' records."""
        return int(self.members["N"].sum())

    @property
    def rural_lcv(self) -> float:
        """The pooled L-CV, before the site's urban adjustment."""
        return float(self.lcv_weights @ self.lcv)

    @property
    def rural_lskew(self) -> float:
        """The pooled L-skewness, before the site's urban adjustment."""
        return float(self.lskew_weights @ self.lskew)

    @property
    def as_region(self) -> Sites:
        """The members' observed ratios, for Hosking and Wallis's statistics."""
        ratios = np.column_stack([self.members[key] for key in ("LCV", "LSKEW", "LKURT")])
        return Sites(self.members["N"], ratios)

    def discordancy(self) -> Array:
        """Return each member's discordancy, or NaN if there are under five members or one lacks its L-kurtosis."""
        if not self.members.have(["LKURT"]).all():
            return np.full(len(self.members), np.nan)
        return self.as_region.discordancy()

    def heterogeneity(self, seed: int) -> Heterogeneity:
        """Return the group's heterogeneity, which is NaN for a single member.

        A member without an L-kurtosis is given that of the generalised logistic distribution, (1 + 5 t3^2) / 6.
        """
        if len(self.members) < 2:
            return Heterogeneity(np.nan, np.nan)
        years, ratios = self.as_region
        ratios[:, 2] = np.where(np.isnan(ratios[:, 2]), (1 + 5 * ratios[:, 1] ** 2) / 6, ratios[:, 2])
        region = Sites(years, ratios)
        h1, h2, _ = region.heterogeneity(region.simulated(_SIMULATED_GROUPS, seed))
        return Heterogeneity(float(h1), float(h2))


def _squared_terms(edition: Edition, site: Catchments, gauges: Catchments) -> Array:
    """Return a row for each term of the squared similarity distance, and a column for each gauge."""
    rows = []
    for term in edition.distance_terms:
        difference = term.transform(gauges[term.descriptor]) - term.transform(site[term.descriptor])
        rows.append(term.weight * (difference / term.spread) ** 2)
    return np.array(rows)


def _weights(variance: RatioVariance, distances: Array, years: Array, enhances_first: bool) -> Array:
    """Return weights in proportion to 1 / (b + c). An enhanced site first takes the share b / (b + c) for itself."""
    of_distance = variance.of_distance(distances)
    total = of_distance + variance.of_sampling(years)
    weights = (1 / total) / (1 / total).sum()
    if enhances_first:
        site_share = of_distance[0] / total[0]
        weights *= 1 - site_share
        weights[0] += site_share
    return weights


def _ratios_to_average(edition: Edition, members: Catchments) -> tuple[Array, Array]:
    urbext = members[edition.urbext]
    if not edition.makes_members_rural:
        urbext = np.where(urbext > RURAL_LIMIT, urbext, 0)
    return urbanised(edition, members["LCV"], members["LSKEW"], -urbext)


def _may_be_pooled(edition: Edition, gauges: Catchments) -> Array:
    is_urban = gauges[edition.urbext] > RURAL_LIMIT
    return gauges.suitable_for("pooling") & ~is_urban


def pooling_group(edition: Edition, site: Catchments, gauges: Catchments, has_site: bool) -> PoolingGroup:
    """Take the rural gauges that are suitable for pooling, most similar first, until their years reach the target.

    The gauges must not include the site. With `has_site`, the site's own record begins the group.
    """
    needed = (*edition.pooling_descriptors, *RATIO_STATISTICS)
    is_suitable = _may_be_pooled(edition, gauges)
    is_complete = gauges.have(needed)
    # For a gauge that lacks a descriptor, this is the least that its distance could be.
    all_distances = np.sqrt(np.nansum(_squared_terms(edition, site, gauges), axis=0))
    candidates = np.flatnonzero(is_suitable & is_complete)
    if not len(candidates):
        raise DataError(
            f"No other gauge of the sites file can join an FEH {edition.year} pooling group",
            "Give rural gauges that are suitable for pooling, each with its descriptors, and with N, Lcv and LSkew "
            "or a record",
        )
    ranked = candidates[np.argsort(all_distances[candidates], kind="stable")]
    counts_site = has_site and (edition.counts_any_site or _may_be_pooled(edition, site)[0])
    site_years = site["N"][0] if counts_site else 0
    years_before = site_years + np.cumsum(gauges["N"][ranked]) - gauges["N"][ranked]
    chosen = ranked[years_before < edition.target_years]

    members = gauges.rows(chosen)
    distances = all_distances[chosen]
    if has_site:
        members = Catchments.of([*site.sites, *members.sites])
        distances = np.append(0.0, distances)
    enhances_site = has_site and edition.enhances_site
    reach = distances.max() if members["N"].sum() >= edition.target_years else np.inf
    return PoolingGroup(
        members,
        has_site,
        distances,
        *_ratios_to_average(edition, members),
        lcv_weights=_weights(edition.lcv_variance, distances, members["N"], enhances_site),
        lskew_weights=_weights(edition.lskew_variance, distances, members["N"], enhances_site),
        unusable=gauges.rows(is_suitable & ~is_complete & (all_distances <= reach)).faults(needed),
    )
