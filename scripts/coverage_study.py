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
]
_ANNUAL += [*product(["p3"], [0.0, 1.0, 2.0]), *product(["lp3"], [-0.5, 0.5])]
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
    distribution: str
    shape: float
    years: int
    # Zero for annual maxima.
    rate: float = 0.0
    dispersion: float = 1.0

    def name(self, estimator: str) -> ModelName:
        return ModelName(kind_of(self.dispersion) * bool(self.rate), self.distribution, METHODS[estimator])

    def truth(self, estimator: str = "lmom") -> Model:
        name = self.name(estimator)
        if self.rate:
            magnitudes = Magnitudes(
                name.family, estimator, Parameters(0.0, 1.0, self.shape), round(self.rate * self.years)
            )
            return PotModel((magnitudes,), (Counts(name.counts, self.rate, self.dispersion, self.years),))
        magnitudes = Magnitudes(
            name.family, estimator, Parameters(3.0, 0.25 if name.logarithmic else 1.0, self.shape), self.years
        )
        return AnnualModel((magnitudes,), transform=Transform(name.logarithmic))

    def measure(
        self,
        records: int,
        estimator: str = "lmom",
        method: str = "calibrated",
        of_aep: bool = False,
        typed: bool = False,
    ) -> Performance:
        """Each cell has its own seed, and all its columns see the same records."""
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
        """The slower methods are measured on these cells only."""
        return self.dispersion == 1 and self.rate != 3 and not self.name("lmom").logarithmic


CELLS = [
    Cell(*excess, years, rate, index)
    for excess, years, rate, index in product(_EXCESSES, (20, 50), (1.5, 3), (0.7, 1, 1.5))
]
CELLS += [Cell(*annual, years) for annual, years in product(_ANNUAL, (20, 50))]


def _measure_all(cell: Cell, records: int) -> dict[str, Performance]:
    found = {estimator: cell.measure(records, estimator) for estimator in ("lmom", "mom", "mle")}
    found["aep"] = cell.measure(records, of_aep=True)
    if cell.in_detail:
        found |= {method: cell.measure(records, method=method) for method in ("taylor", "bootstrap")}
        found |= {f"typed {estimator}": cell.measure(records, estimator, typed=True) for estimator in ("mom", "mle")}
    return found


def _text(found: Performance, band: tuple[float, float] = (0, 100), most_above: float = 100) -> str:
    covered = round(100 * found.coverage[0], 2)
    above = round(100 * found.miss_high[0], 2)
    text = f"{covered:.1f} ({above:.1f})" + f" [{found.failed}]" * (found.failed >= 20)
    return text if band[0] <= covered <= band[1] and above <= most_above else f"**{text}**"


def _page(results: dict[Cell, dict[str, Performance]], records: int) -> str:
    def row(cell: Cell) -> list[object]:
        own = results[cell]
        counts = [f"{cell.rate:g}", f"{cell.dispersion:g}"] if cell.rate else ["", ""]
        return [
            cell.label,
            cell.years,
            *counts,
            _text(own["lmom"], (93, 97), 4),
            *(_text(own[k], (92, 98)) for k in ("mom", "mle", "aep")),
        ]

    def taylor_row(cell: Cell, estimator: str) -> list[object]:
        seen = results[cell][estimator]
        expanded = taylor_errors(cell.truth(estimator), FLOOD, 0.95)
        scale = 100 / seen.truth[0]
        figures = (expanded.bias[0], seen.bias[0], expanded.se[0], seen.se[0])
        return [
            str(cell.name(estimator)),
            cell.label,
            cell.years,
            *("none" if np.isnan(x) else f"{x * scale:.1f}" for x in figures),
        ]

    detailed = [cell for cell in results if cell.in_detail]
    others = [
        [
            c.label,
            c.years,
            *(_text(results[c][k]) for k in ("lmom", "taylor", "bootstrap")),
            *(_text(results[c][f"typed {k}"], (92, 98)) for k in ("mom", "mle")),
        ]
        for c in detailed
    ]
    expanded = [
        taylor_row(cell, k) for cell in detailed if cell.distribution in ("gp", "gev") for k in ("lmom", "mom", "mle")
    ]
    calibrated = [
        "parent",
        "years",
        "peaks a year",
        "dispersion index",
        "L-moments",
        "moments",
        "maximum likelihood",
        "AEP",
    ]
    methods = ["parent", "years", "calibrated", "Taylor", "bootstrap", "copied, moments", "copied, maximum likelihood"]
    errors = [
        "model",
        "parent",
        "years",
        "bias, Taylor",
        "bias, simulated",
        "standard error, Taylor",
        "standard error, simulated",
    ]
    return _PAGE.format(
        records=records,
        draws=_BOOTSTRAP_DRAWS,
        calibrated=markdown_table(calibrated, map(row, results)),
        methods=markdown_table(methods, others),
        errors=markdown_table(errors, expanded),
    )


def main(records: int) -> None:
    from scripts.coverage_figure import coverage_figure

    results = dict(
        zip(CELLS, Parallel(-1, verbose=5)(delayed(_measure_all)(cell, records) for cell in CELLS), strict=True)
    )
    Path("docs/interval-coverage.md").write_text(_page(results, records), encoding="utf-8")
    for column in results[CELLS[1]]:
        for name in ("coverage", "miss_high"):
            shares = [getattr(own[column], name)[0] for own in results.values() if column in own]
            print(
                f"{column} {name}: "
                f"{min(shares):.2%} to {max(shares):.2%}, mean {np.mean(shares):.2%}, in {len(shares)} cells"
            )
    detailed = {f"{cell.label}, {cell.years} y": own for cell, own in results.items() if cell.in_detail}
    Path("docs/coverage.png").write_bytes(coverage_figure(detailed))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
