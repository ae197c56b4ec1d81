"""Hosking and Wallis's (1997) measures of a region: discordancy, heterogeneity, and the fit of a family."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import fdtri

from pof.distributions import FAMILIES
from pof.distributions.base import Family
from pof.errors import DataError
from pof.models.options import Region
from pof.numerics import quadrature
from pof.numerics.arrays import Array, allow_nonfinite, batch_sizes, random_stream
from pof.numerics.samples import Samples
from pof.peaks.series import FEWEST_VALUES
from pof.regions.kappa import fit_kappa, kappa_value

SIMULATED_REGIONS = 2000
TESTED_FAMILIES = ("gev", "glo", "p3")
_FEWEST_FOR_DISCORDANCY = 5


@allow_nonfinite
def lmoment_ratios(values: Array) -> tuple[Array, Array]:
    """Return the mean of each row, and its L-CV, L-skewness and L-kurtosis along the last axis."""
    samples = Samples.of(values)
    mean, l2, t3 = samples.lmoments()
    size = samples.values.shape[1]
    first, second, third = np.cumprod([(np.arange(size) - lag) / (size - 1 - lag) for lag in range(3)], axis=0)
    l4 = samples.mean((samples.values - mean[:, None]) * (20 * third - 30 * second + 12 * first - 1))
    return mean, np.stack([l2 / mean, t3, l4 / l2], axis=-1)


def l_kurtosis(family: Family, t3: float) -> float:
    """Return t4 of the member with this L-skewness, by integrating its quantiles against Legendre's polynomials."""
    u = quadrature.PROBABILITY
    shape = family.solve_shape("lmoments", np.array(t3))
    x = np.nan_to_num(family.standard_value(quadrature.LOG_ODDS, shape) * quadrature.WEIGHTS, posinf=0, neginf=0)
    return float((x * (((20 * u - 30) * u + 12) * u - 1)).sum() / (x * (2 * u - 1)).sum())


class Sites(NamedTuple):
    """Each site's record length, and a row of its t, t3 and t4."""

    n: Array
    ratios: Array

    @property
    def regional(self) -> Array:
        """The regional t, t3 and t4, weighted by record length; one row for each region if they are simulated."""
        return np.einsum("s,...sr->...r", self.n / self.n.sum(), self.ratios)

    def discordancy(self) -> Array:
        """Return each site's D = (N / 3) (u - mean)' A^-1 (u - mean), or NaN for fewer than five sites.

        u is a site's (t, t3, t4), and A is the sum of the outer products of u - mean.
        """
        offsets = self.ratios - self.ratios.mean(axis=0)
        if len(offsets) < _FEWEST_FOR_DISCORDANCY:
            return np.full(len(offsets), np.nan)
        inverse = np.linalg.pinv(np.einsum("si,sj->ij", offsets, offsets))
        return len(offsets) / 3 * np.einsum("si,ij,sj->s", offsets, inverse, offsets)

    @property
    def critical_discordancy(self) -> float:
        """The critical D at the 10% level, and never above 3 (Hosking and Wallis 1997, table 3.1)."""
        count = len(self.n)
        f = fdtri(3, max(count - 4, 1), 1 - 0.1 / count)
        return float(min((count - 1) * f / (count - 4 + 3 * f), 3))

    def dispersions(self) -> Array:
        """Return V1, the weighted deviation of t, and V2 and V3, the mean distances in (t, t3) and in (t3, t4)."""
        t, t3, t4 = np.moveaxis(self.ratios - self.regional[..., None, :], -1, 0)
        by_site = t * t, np.hypot(t, t3), np.hypot(t3, t4)
        variance, *distances = ((x * self.n).sum(axis=-1) / self.n.sum() for x in by_site)
        return np.array([np.sqrt(variance), *distances])

    def heterogeneity(self, null: "Sites") -> Array:
        """Return H1 to H3: each (V - its mean in the simulated regions) / its standard deviation there."""
        simulated = null.dispersions()
        return (self.dispersions() - simulated.mean(axis=1)) / simulated.std(axis=1, ddof=1)

    def simulated(self, regions: int, seed: int) -> "Sites":
        """Simulate regions of independent sites with these record lengths, from the kappa with the regional ratios."""
        kappa = fit_kappa(*self.regional)
        rng = random_stream(seed, "region")

        def site(size: int) -> Array:
            samples = (kappa_value(rng.random((rows, size)), *kappa) for rows in batch_sizes(regions, size))
            return np.concatenate([lmoment_ratios(values)[1] for values in samples])

        return Sites(self.n, np.stack([site(int(size)) for size in self.n], axis=1))


def region_statistics(sites: Sites, seed: int) -> dict[str, float]:
    """Return a region's heterogeneity H1 to H3, each family's goodness of fit Z, and its L-moment ratios.

    Z = (fitted t4 - regional t4 + its bias) / its deviation.
    """
    null = sites.simulated(SIMULATED_REGIONS, seed)
    t, t3, t4 = sites.regional
    observed = sites.dispersions()
    kurtosis = null.regional[:, 2]
    statistics = {f"h{number}": value for number, value in enumerate(sites.heterogeneity(null), 1)}
    for name in TESTED_FAMILIES:
        bias = kurtosis.mean() - t4
        statistics[f"z_{name}"] = (l_kurtosis(FAMILIES[name], t3) - t4 + bias) / kurtosis.std(ddof=1)
    statistics |= {f"v{number}": value for number, value in enumerate(observed, 1)}
    return statistics | {"t": t, "t3": t3, "t4": t4, "n_sites": len(sites.n), "station_years": sites.n.sum()}


def growth_region(sites: Sites, seed: int) -> Region:
    """Return the regional L-CV and L-skewness, with the deviations of a site's true ratios about them.

    Each variance is the sampling variance of the regional ratio, plus any variance between the sites beyond chance.
    """
    null = sites.simulated(200, seed)
    share = sites.n / sites.n.sum()

    def between_sites(of: Sites) -> Array:
        return np.einsum("s,...sr->...r", share, (of.ratios - of.regional[..., None, :]) ** 2)

    variance = np.maximum(between_sites(sites) - between_sites(null).mean(axis=0), 0) + null.regional.var(axis=0)
    correlation = np.corrcoef(null.regional[:, :2].T)[0, 1]
    t, t3, _ = sites.regional
    t_sd, t3_sd, _ = np.sqrt(variance)
    return Region(t, t3, t_sd, t3_sd, correlation, len(sites.n))


def site_lmoments(maxima: Array) -> list[float]:
    """Return the length, mean, L-CV, L-skewness and L-kurtosis of a site's annual maxima."""
    if len(maxima) < FEWEST_VALUES or not np.ptp(maxima) > 0 or not maxima.mean() > 0:
        raise DataError(
            f"A site of a region needs {FEWEST_VALUES} different annual maxima, with a mean above zero",
            "Leave out the sites that have fewer",
        )
    mean, ratios = lmoment_ratios(maxima)
    return [len(maxima), mean[0], *ratios[0]]


def sites_of(rows: Sequence[Sequence[float]]) -> Sites:
    """Make a region of the rows that `site_lmoments` gives."""
    if len(rows) < 2:
        raise DataError("A region needs the annual maxima of two stations or more", "Give them all as input")
    return Sites(np.array(rows)[:, 0], np.array(rows)[:, 2:])
