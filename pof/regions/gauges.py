"""What a network knows of each of its sites: where it is, and a summary of its record."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from pof.errors import DataError
from pof.models.design_evidence import regional_posterior
from pof.models.inference.posterior import Posterior
from pof.models.inference.priors import l_cv
from pof.models.inference.shared_errors import SampledErrors
from pof.models.method import FitTask
from pof.notes import collect
from pof.numerics.arrays import Array
from pof.records import codes
from pof.records.quantity import quantity_of
from pof.records.site import Site

EARTH_RADIUS_KM = 6371.0
# The summaries of a record that are shared, in the order of their arrays.
FIELDS = ("index", "spread", "shape", "l_cv")
INDEX, SPREAD, SHAPE, L_CV = range(4)
_POINTS_A_DRAW = 0.125


@dataclass(frozen=True)
class GaugeSummary:
    """A gauge's annual maxima, and four statistics of them with their sampling variances.

    `value` holds ln index flood, ln relative spread, the shape less the rivers' prior mean, and ln L-CV.
    """

    site: Site
    year: Array
    maxima: Array
    value: Array
    variance: Array
    regulated: bool

    @property
    def scores(self) -> Array:
        """Each year's normal score by rank, which no unit and no wild value can change."""
        ordered = np.sort(self.maxima)
        rank = (np.searchsorted(ordered, self.maxima) + np.searchsorted(ordered, self.maxima, side="right")) / 2
        return ndtri(rank / len(ordered))


def summarise(task: FitTask, fitted: bool = True) -> GaugeSummary:
    """Summarise what a record alone says. The values are NaN unless it is `fitted`, long enough and one of floods."""
    peaks = task.peaks
    annual = task.peaks.annual
    unknown = np.full(len(FIELDS), np.nan)
    regulated = codes.coded(annual.code, codes.REGULATED)[annual.systematic]
    years = annual.year[annual.systematic]
    mostly_regulated = 2 * regulated.sum() > len(regulated)
    summary = GaugeSummary(peaks.site, years, annual.maxima, unknown, unknown, mostly_regulated)
    if not fitted or peaks.minima or not quantity_of(peaks.site).is_flow or annual.maxima.min(initial=0) < 0:
        return summary
    try:
        with collect():
            posterior = regional_posterior(task)
        # The error that the values share is added below, so it needs no coordinate.
        posterior = replace(posterior, evidence=replace(posterior.evidence, sampled_errors=SampledErrors()))
        centre, root = Posterior((posterior,), _POINTS_A_DRAW).draws()[0].proposal()
    except (DataError, np.linalg.LinAlgError):
        return summary
    variance = (root**2).sum(axis=1)
    prior = next(p for p in posterior.evidence.priors if p.on == "shape")
    # Dividing one normal density by another takes the prior out again, so that neighbours do not count it twice.
    learned = max(1 - variance[SHAPE] / prior.sd**2, 0.1)
    centre[SHAPE] = (centre[SHAPE] - prior.mean) / learned
    variance[SHAPE] = variance[SHAPE] / learned
    variance[INDEX] += peaks.site.value_error**2
    value = np.append(centre, np.log(max(l_cv(annual.maxima), 1e-3)))
    return replace(summary, value=value, variance=np.append(variance, 0.8 / len(annual.maxima)))


def on_sphere(places: list[Site]) -> Array:
    """Return x, y and z in kilometres from the Earth's centre, so that a chord serves as a distance anywhere."""
    lat, lon = np.radians(np.array([[place.lat, place.lon] for place in places], dtype=float).reshape(-1, 2).T)
    return EARTH_RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
