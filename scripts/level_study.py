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
from pof.peaks.series import AnnualSeries, Peaks, PotSeries
from pof.records.site import Site
from pof.records.years import NO_TIME
from scripts.coverage_study import Cell
from scripts.markdown import markdown_table

YEARS, RATE = 50, 3
FITS = [
    (Cell("gp", -0.1, YEARS, RATE), "lmom"),
    (Cell("gp", 0.2, YEARS, RATE), "lmom"),
    (Cell("gp", -0.1, YEARS, RATE), "mle"),
    (Cell("weibull", 1.2, YEARS, RATE), "mom"),
    (Cell("gumbel", 0.0, YEARS), "mle"),
    (Cell("gev", -0.1, YEARS), "lmom"),
    (Cell("gev", -0.2, YEARS), "mom"),
    (Cell("gev", -0.1, YEARS), "mle"),
    (Cell("glo", -0.1, YEARS), "lmom"),
    (Cell("p3", 0.5, YEARS), "lmom"),
    (Cell("p3", 1.5, YEARS), "lmom"),
    (Cell("p3", 1.0, YEARS), "mom"),
]


def _shares(p_values: list[dict[str, float]]) -> dict[str, float]:
    return {name: float(np.mean([row[name] < TEST_LEVEL for row in p_values])) for name in p_values[0]}


def record_test_levels(records: int) -> dict[str, float]:
    """With Poisson counts, exponential excesses and log-normal annual maxima."""
    rng, years, found = random_stream(1, "levels"), np.arange(YEARS), []
    for record in range(records):
        year = np.repeat(years, rng.poisson(RATE, YEARS))
        pot = PotSeries(0.0, year, np.full(len(year), NO_TIME), rng.exponential(size=len(year)))
        peaks = Peaks(Site("synthetic"), AnnualSeries.of(years, rng.lognormal(0, 0.4, YEARS)), pot)
        found.append({test.name: test.p_value for test in all_tests(peaks, record)})
    return _shares(found)


def goodness_levels(cell: Cell, estimator: str, records: int) -> dict[str, float]:
    rng = random_stream(1, "levels", cell)
    truth = cell.truth().magnitudes[0]
    found = []
    for record in range(records):
        sample = truth.family.draw(rng, (truth.n,), truth.parameters)
        statistics = goodness_of_fit(
            (Magnitudes.fit(truth.family, estimator, sample, "values"),), [sample], np.asarray, "weibull", record
        )
        found.append({name: statistics[f"{name}_p"] for name in ("ks", "ad", "ppcc", "chi2")})
    return _shares(found)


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
