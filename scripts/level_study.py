"""How often each test rejects a true null hypothesis at the 5% level.

usage: python -m scripts.level_study [RECORDS]
"""

import sys

import numpy as np
from joblib import Parallel, delayed

from pof.diagnostics.checks import all_tests
from pof.diagnostics.goodness import goodness_of_fit
from pof.models.counts import TEST_LEVEL
from pof.models.magnitudes import Magnitudes
from pof.numerics.arrays import random_stream
from pof.numerics.samples import Samples
from pof.peaks.series import AnnualSeries, Peaks, PotSeries
from pof.records.site import Site
from pof.records.years import NO_TIME
from scripts.coverage_study import Cell
from scripts.markdown import markdown_table

YEARS = 50
RATE = 3
# No sample size or shape here is a node of the null table.
TABULATED_FITS = [
    (Cell("exp", 0.0, 50, RATE), "lmom"),
    (Cell("gp", -0.13, 50, RATE), "lmom"),
    (Cell("gp", 0.17, 19, RATE), "lmom"),
    (Cell("gp", 0.07, 105, RATE), "lmom"),
    (Cell("gp", -0.13, 32, RATE), "mle"),
    (Cell("weibull", 0.92, 50, RATE), "lmom"),
    (Cell("weibull", 1.35, 19, RATE), "mle"),
    (Cell("normal", 0.0, 34), "lmom"),
    (Cell("lognormal", 0.0, 66), "lmom"),
    (Cell("gumbel", 0.0, 47), "lmom"),
    (Cell("gev", -0.14, 47), "lmom"),
    (Cell("gev", 0.15, 97), "lmom"),
    (Cell("gev", -0.25, 34), "lmom"),
    (Cell("gev", -0.14, 66), "mle"),
    (Cell("glo", -0.15, 47), "lmom"),
    (Cell("p3", 0.55, 47), "lmom"),
    (Cell("p3", 1.4, 66), "lmom"),
    (Cell("lp3", -0.55, 97), "lmom"),
    (Cell("lp3", 0.2, 47), "mom"),
]
SIMULATED_FITS = [
    (Cell("weibull", 1.2, YEARS, RATE), "mom"),
    (Cell("gumbel", 0.0, YEARS), "mle"),
    (Cell("gev", -0.2, YEARS), "mom"),
    (Cell("gev", -0.1, 20), "lmom"),
]
FITS = TABULATED_FITS + SIMULATED_FITS


def _shares(p_values: list[dict[str, float]]) -> dict[str, float]:
    return {name: float(np.mean([row[name] < TEST_LEVEL for row in p_values])) for name in p_values[0]}


def record_test_levels(records: int) -> dict[str, float]:
    """With Poisson counts, exponential excesses and log-normal annual maxima."""
    rng = random_stream(1, "levels")
    years = np.arange(YEARS)
    p_values = []
    for record in range(records):
        year = np.repeat(years, rng.poisson(RATE, YEARS))
        pot = PotSeries(0.0, year, np.full(len(year), NO_TIME), rng.exponential(size=len(year)))
        peaks = Peaks(Site("synthetic"), AnnualSeries.of(years, rng.lognormal(0, 0.4, YEARS)), pot)
        p_values.append({test.name: test.p_value for test in all_tests(peaks, record)})
    return _shares(p_values)


def goodness_levels(cell: Cell, estimator: str, records: int) -> dict[str, float]:
    """Return the share of records that each test of fit rejects, when they come from the fitted family."""
    rng = random_stream(1, "levels", cell)
    model = cell.truth()
    truth = model.magnitudes[0]
    samples = truth.family.draw(rng, (records, truth.n), truth.parameters)
    fits = Magnitudes.fit_batch(truth.family, estimator, Samples.of(samples))
    p_values = []
    for record in np.flatnonzero(np.isfinite(fits.parameters.scale)).tolist():
        statistics = goodness_of_fit((fits.member(record),), [samples[record]], model.transform, "weibull", record)
        p_values.append({name: statistics[f"{name}_p"] for name in ("ks", "ad", "ppcc", "chi2")})
    return _shares(p_values)


def main(records: int) -> None:
    jobs = [delayed(record_test_levels)(records), *(delayed(goodness_levels)(*fit, records) for fit in FITS)]
    tests, *fits = Parallel(-1)(jobs)
    print(markdown_table(["test", "rejected"], [[f"`{name}`", f"{share:.1%}"] for name, share in tests.items()]))
    rows = [
        [f"`{cell.name(estimator)}`", cell.label, *(f"{share:.1%}" for share in shares.values())]
        for (cell, estimator), shares in zip(FITS, fits, strict=True)
    ]
    print(markdown_table(["model", "truth", *fits[0]], rows))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
