"""The coverage of the 95% interval of the 100-year flood. Writes docs/interval-coverage.md and its figure.

usage: python -m scripts.coverage_study [RECORDS]
"""

import sys
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from zlib import crc32

import numpy as np
from joblib import Parallel, delayed

from pof.distributions.base import Parameters
from pof.models.annual import AnnualModel
from pof.models.base import Model
from pof.models.counts import Counts, kind_of
from pof.models.magnitudes import Magnitudes
from pof.models.method import ModelName
from pof.models.methods import METHODS
from pof.models.pot import PotModel
from pof.models.targets import IntervalOptions, Target
from pof.models.transform import Transform
from pof.settings.options import Settings
from pof.uncertainty.simulation import Performance, simulate
from pof.uncertainty.taylor import taylor_errors
from scripts.markdown import markdown_table

FLOOD = Target("quantile", np.array([0.01]))
_BOOTSTRAP_DRAWS = 500
_EXCESSES = [("gp", -0.3), ("gp", 0.0), ("gp", 0.2), ("weibull", 0.8), ("weibull", 1.5), ("exp", 0.0)]
_ANNUAL = [
    ("normal", 0.0),
    ("lognormal", 0.0),
    ("gumbel", 0.0),
    *product(["gev"], [-0.3, 0.0, 0.2]),
    *product(["glo"], [-0.3, -0.1, 0.1]),
    *product(["p3"], [0.0, 1.0, 2.0]),
    *product(["lp3"], [-0.5, 0.5]),
]
_ESTIMATORS = ("lmom", "mom", "mle")
_PAGE = """# Coverage of confidence intervals

This page gives the full results of the simulations that [Confidence and credible intervals](confidence-intervals.md)
summarises. `make coverage` writes it from {records:,} simulated records for each case. The column "parent" names the
[simulated distribution and its shape](statistical-methods.md#distributions-and-their-parameters).

In the first two tables, each entry has up to three numbers:

- The first is the coverage: the percentage of 95% confidence intervals that contain the true 100-year flood.
- Round brackets give the percentage of records with the true flood above the interval.
- Square brackets give the number of records that could not be fitted, if there are 20 or more.

A calibrated interval that misses its target is in bold. For L-moments in the first table, the target is a coverage of
93 to 97%, with the true flood above at most 4% of the intervals. For the other estimators, it is 92 to 98%.

## Calibrated intervals

Rows with a number of peaks a year are models of peaks over a threshold (POT). The last column refers to the interval
of the annual exceedance probability (AEP) of the true flood.

{calibrated}
## Comparison of methods

The POT models have a Poisson number of peaks, with a mean of 1.5 a year. The calibrated, Taylor and bootstrap columns
are for L-moment fits. The bootstrap uses {draws} samples. The last two columns are calibrated intervals from the
parameters alone, as when a fit is copied from a report without the sample L-moments `l1`, `l2` and `t3`.

{methods}
## Standard errors

The table compares the bias and the standard error from the Taylor series with those from simulation. All are
percentages of the true flood, or for POT models of its excess over the threshold. The entry "none" means that the
variance of the estimator does not exist.

{errors}"""


@dataclass(frozen=True)
class Cell:
    """One case of the study: a parent distribution and a length of record."""

    distribution: str
    shape: float
    years: int
    # Zero for annual maxima.
    rate: float = 0.0
    dispersion: float = 1.0

    def name(self, estimator: str) -> ModelName:
        counts = kind_of(self.dispersion) if self.rate else ""
        return ModelName(counts, self.distribution, METHODS[estimator])

    def truth(self, estimator: str = "lmom") -> Model:
        """Return the parent model, from which the records are simulated."""
        name = self.name(estimator)
        if self.rate:
            n_peaks = round(self.rate * self.years)
            magnitudes = Magnitudes(name.family, estimator, Parameters(0.0, 1.0, self.shape), n_peaks)
            counts = Counts(name.counts, self.rate, self.dispersion, self.years)
            return PotModel((magnitudes,), (counts,))
        scale = 0.25 if name.logarithmic else 1.0
        magnitudes = Magnitudes(name.family, estimator, Parameters(3.0, scale, self.shape), self.years)
        return AnnualModel((magnitudes,), transform=Transform(name.logarithmic))

    def measure(
        self,
        records: int,
        estimator: str = "lmom",
        method: str = "calibrated",
        of_aep: bool = False,
        typed: bool = False,
    ) -> Performance:
        """Measure an interval by simulation, with a seed that gives every method of this case the same records."""
        truth = self.truth()
        draws = _BOOTSTRAP_DRAWS if method == "bootstrap" else Settings().draws
        target = Target("aep", truth.answer(FLOOD)[0]) if of_aep else FLOOD
        options = IntervalOptions(method, 0.95, draws, crc32(repr(self).encode()))
        # A binomial or negative-binomial fit takes the sample's dispersion, on whichever side of 1 it falls.
        return simulate(truth, self.name(estimator), target, records, options, typed)

    @property
    def label(self) -> str:
        return f"{self.distribution} {self.shape:g}" if self.name("lmom").family.has_shape else self.distribution

    @property
    def in_detail(self) -> bool:
        """Whether the slower methods are also measured on this case."""
        return self.dispersion == 1 and self.rate != 3 and not self.name("lmom").logarithmic


Results = dict[Cell, dict[str, Performance]]

CELLS = [
    Cell(*excess, years, rate, dispersion)
    for excess, years, rate, dispersion in product(_EXCESSES, (20, 50), (1.5, 3), (0.7, 1, 1.5))
]
CELLS += [Cell(*annual, years) for annual, years in product(_ANNUAL, (20, 50))]


def _measure_all(cell: Cell, records: int) -> dict[str, Performance]:
    """Return the performance of each estimator and interval method on one case."""
    by_method = {estimator: cell.measure(records, estimator) for estimator in _ESTIMATORS}
    by_method["aep"] = cell.measure(records, of_aep=True)
    if cell.in_detail:
        for method in ("taylor", "bootstrap"):
            by_method[method] = cell.measure(records, method=method)
        for estimator in ("mom", "mle"):
            by_method[f"typed {estimator}"] = cell.measure(records, estimator, typed=True)
    return by_method


def _entry(performance: Performance, band: tuple[float, float] = (0, 100), most_above: float = 100) -> str:
    """Format a coverage as an entry of a table, in bold if it misses its target."""
    covered = round(100 * performance.coverage[0], 2)
    above = round(100 * performance.miss_high[0], 2)
    text = f"{covered:.1f} ({above:.1f})"
    if performance.failed >= 20:
        text += f" [{performance.failed}]"
    meets_target = band[0] <= covered <= band[1] and above <= most_above
    return text if meets_target else f"**{text}**"


def _calibrated_table(results: Results) -> str:
    rows = []
    for cell, by_method in results.items():
        counts = [f"{cell.rate:g}", f"{cell.dispersion:g}"] if cell.rate else ["", ""]
        lmoments = _entry(by_method["lmom"], (93, 97), most_above=4)
        others = [_entry(by_method[method], (92, 98)) for method in ("mom", "mle", "aep")]
        rows.append([cell.label, cell.years, *counts, lmoments, *others])
    header = ["parent", "years", "peaks a year", "dispersion index"]
    header += ["L-moments", "moments", "maximum likelihood", "AEP"]
    return markdown_table(header, rows)


def _methods_table(results: Results) -> str:
    rows = []
    for cell, by_method in results.items():
        fitted = [_entry(by_method[method]) for method in ("lmom", "taylor", "bootstrap")]
        copied = [_entry(by_method[f"typed {estimator}"], (92, 98)) for estimator in ("mom", "mle")]
        rows.append([cell.label, cell.years, *fitted, *copied])
    header = ["parent", "years", "calibrated", "Taylor", "bootstrap", "copied, moments", "copied, maximum likelihood"]
    return markdown_table(header, rows)


def _errors_table(results: Results) -> str:
    """Compare the bias and the standard error from the Taylor series with those from simulation."""
    rows = []
    for cell, estimator in product(results, _ESTIMATORS):
        if cell.distribution not in ("gp", "gev"):
            continue
        simulated = results[cell][estimator]
        taylor = taylor_errors(cell.truth(estimator), FLOOD, 0.95)
        to_percent = 100 / simulated.truth[0]
        errors = (taylor.bias[0], simulated.bias[0], taylor.se[0], simulated.se[0])
        entries = ["none" if np.isnan(error) else f"{error * to_percent:.1f}" for error in errors]
        rows.append([str(cell.name(estimator)), cell.label, cell.years, *entries])
    header = ["model", "parent", "years", "bias, Taylor", "bias, simulated"]
    header += ["standard error, Taylor", "standard error, simulated"]
    return markdown_table(header, rows)


def _print_ranges(results: Results) -> None:
    """Print the range and the mean of each method's scores over the cases."""
    for method in results[CELLS[1]]:
        performances = [by_method[method] for by_method in results.values() if method in by_method]
        for measure in ("coverage", "miss_high"):
            shares = [getattr(performance, measure)[0] for performance in performances]
            extremes = f"{min(shares):.2%} to {max(shares):.2%}"
            print(f"{method} {measure}: {extremes}, mean {np.mean(shares):.2%}, in {len(shares)} cells")


def main(records: int) -> None:
    from scripts.coverage_figure import coverage_figure

    measured = Parallel(-1, verbose=5)(delayed(_measure_all)(cell, records) for cell in CELLS)
    results = dict(zip(CELLS, measured, strict=True))
    detailed = {cell: by_method for cell, by_method in results.items() if cell.in_detail}
    page = _PAGE.format(
        records=records,
        draws=_BOOTSTRAP_DRAWS,
        calibrated=_calibrated_table(results),
        methods=_methods_table(detailed),
        errors=_errors_table(detailed),
    )
    Path("docs/interval-coverage.md").write_text(page, encoding="utf-8")
    _print_ranges(results)
    by_label = {f"{cell.label}, {cell.years} y": by_method for cell, by_method in detailed.items()}
    Path("docs/coverage.png").write_bytes(coverage_figure(by_label))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
