"""The median annual flood (QMED) from catchment descriptors, with its urban adjustment and its donors."""

from typing import NamedTuple

import numpy as np

from pof.numerics.arrays import Array
from pof.regions.feh.catchments import CENTROID, QMED_STATISTICS, Catchments
from pof.regions.feh.editions import Edition

# The impervious share of a built-up area, and the percentage of rain that runs off it.
_IMPERVIOUS_SHARE = 0.3
_IMPERVIOUS_RUNOFF = 70


def rural_qmed(edition: Edition, catchments: Catchments) -> Array:
    """Return the QMED of each catchment as if it were rural, in m3/s."""
    equation = edition.qmed
    return (
        equation.constant
        * catchments["AREA"] ** equation.area
        * equation.rainfall ** (1000 / catchments[edition.saar])
        * catchments[edition.farl] ** equation.lakes
        * equation.baseflow ** (catchments[edition.bfi] ** 2)
    )


def urban_factor(edition: Edition, catchments: Catchments) -> Array:
    """Return the urban adjustment factor (UAF) of each catchment's QMED."""
    urban = edition.urban
    impervious = _IMPERVIOUS_SHARE * urban.extent * catchments[edition.urbext]
    rural_runoff = urban.runoff_intercept - urban.runoff_slope * catchments[edition.bfi]
    runoff_factor = 1 + impervious * (_IMPERVIOUS_RUNOFF / rural_runoff - 1)
    return np.minimum((1 + impervious) ** urban.timing * runoff_factor**urban.runoff, urban.largest_factor)


class QmedDonors(NamedTuple):
    """The gauges nearest to a site, whose errors in the QMED equation adjust the site's rural QMED."""

    gauges: Catchments
    distance_km: Array
    # The observed QMED divided by the urban factor, and the QMED of the equation.
    observed_rural: Array
    modelled_rural: Array
    # The exponent (alpha) of each donor's ratio of the two.
    weights: Array
    # The share of the variance of the equation's error at the site that the donors explain.
    explained: float
    # The gauges that might have been donors but for a missing or impossible value, each with its fault.
    unusable: dict[str, str]

    @property
    def factor(self) -> float:
        """The factor on the site's rural QMED: the product of (observed / modelled)^alpha."""
        return float(np.prod((self.observed_rural / self.modelled_rural) ** self.weights))


def _kilometres_between(some: Catchments, others: Catchments) -> Array:
    return np.hypot(some["EAST"][:, None] - others["EAST"], some["NORTH"][:, None] - others["NORTH"]) / 1000


def qmed_donors(edition: Edition, site: Catchments, gauges: Catchments) -> QmedDonors:
    """Choose the nearest gauges that are suitable for QMED, and solve R alpha = r for their weights.

    R holds the correlations among the donors, and r their correlations with the site.
    """
    needed = (*edition.qmed_descriptors, *CENTROID, *QMED_STATISTICS)
    is_suitable = gauges.suitable_for("pooling", "qmed")
    is_complete = gauges.have(needed)
    distances = _kilometres_between(site, gauges)[0]
    candidates = np.flatnonzero(is_suitable & is_complete)
    nearest = candidates[np.argsort(distances[candidates], kind="stable")[: edition.donor_count]]
    donors = gauges.rows(nearest)

    with_site = edition.donor_correlation.at(distances[nearest])
    among_donors = edition.donor_correlation.at(_kilometres_between(donors, donors))
    # Two gauges may share a centroid. The pseudo-inverse then divides one weight between them.
    weights = np.linalg.pinv(among_donors) @ with_site

    reach = distances[nearest].max() if len(nearest) == edition.donor_count else np.inf
    is_too_far = distances > reach
    return QmedDonors(
        donors,
        distances[nearest],
        observed_rural=donors["QMED"] / urban_factor(edition, donors),
        modelled_rural=rural_qmed(edition, donors),
        weights=weights,
        explained=float(weights @ with_site),
        unusable=gauges.rows(is_suitable & ~is_complete & ~is_too_far).faults(needed),
    )
