"""Measure the FEH method's errors at ungauged sites: `python -m scripts.feh_errors YEAR SITES.csv`.

Only the stations with even numbers are measured, so that the others can test the interval.
"""

import sys

import numpy as np

from pof.distributions import FAMILIES
from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.records.site import Site
from pof.regions.feh.catchments import Catchments
from pof.regions.feh.editions import EDITIONS, Edition, UngaugedErrors
from pof.regions.feh.study import FehStudy, as_ungauged, study_of
from pof.regions.homogeneity import lmoment_ratios
from pof.tables.sites import read_sites


def _sampling_covariance(study: FehStudy, years: int, rng: np.random.Generator) -> Array:
    """Simulate the covariance of the L-CV and the L-skewness of a record from the pooled growth curve."""
    glo = FAMILIES["glo"]
    _, ratios = lmoment_ratios(glo.draw(rng, (400, years), study.estimate.parameters(glo)))
    return np.cov(ratios[:, :2].T)


def ungauged_errors(edition: Edition, sites: list[Site]) -> UngaugedErrors:
    """Return the root mean square errors, less the sampling variance of the records that they are measured against."""
    gauges = Catchments.of(sites)
    rng = np.random.default_rng(0)
    qmed_variances = []
    unexplained_shares = []
    ratio_covariances = []
    for site in sites:
        if int(site.station) % 2:
            continue
        try:
            study = study_of(edition, as_ungauged(site), gauges)
        except DataError as error:
            print(error)
            continue
        sampling_variance = study_of(edition, site, gauges).estimate.log_qmed_sd ** 2
        qmed_variances.append(np.log(site.feh["QMED"] / study.qmed) ** 2 - sampling_variance)
        unexplained_shares.append(1 - study.donors.explained if study.donors else 1)
        if site.suitability != "qmed":
            errors = np.subtract([site.feh["LCV"], site.feh["LSKEW"]], study.ratios)
            ratio_covariances.append(np.outer(errors, errors) - _sampling_covariance(study, int(site.feh["N"]), rng))
    covariance = np.mean(ratio_covariances, axis=0)
    lcv, lskew = np.sqrt(np.diag(covariance))
    log_qmed = np.sqrt(np.mean(qmed_variances) / np.mean(unexplained_shares))
    return UngaugedErrors(log_qmed, lcv, lskew, covariance[0, 1] / (lcv * lskew))


if __name__ == "__main__":
    print(ungauged_errors(EDITIONS[int(sys.argv[1])], list(read_sites(sys.argv[2]).values())))
