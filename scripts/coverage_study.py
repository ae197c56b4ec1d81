"""How often the 95% interval of the 100-year flood holds the truth. Writes docs/interval-coverage.md and its figure.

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
_PAGE = """# Coverage, setting by setting

`make coverage` writes this page from {records:,} simulated records a setting.
[Intervals](confidence-intervals.md) says what it shows.

Each entry is the percentage of 95% intervals of the 100-year flood that hold the truth, then in round brackets the
percentage with the truth above the interval. Square brackets count the records that could not be fitted, if 20 or
more. Bold is outside the aim: 93 to 97 with at most 4 above for L-moments, and 92 to 98 for the rest.

## Calibrated intervals

Rows with a rate are POT models. The last column is the interval of the true flood's AEP.

{calibrated}
## The three methods, and rows copied from a report

POT rows have 1.5 Poisson peaks a year. The first three columns are L-moment fits; the bootstrap has {draws} draws.
The last two are calibrated intervals from a row without its `l1`, `l2` and `t3`.

{methods}
## Standard errors

Taylor's bias and standard error against simulation, in percent of the true flood; for POT, of its excess over the
threshold.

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
    calibrated = ["distribution, shape", "years", "rate", "dispersion", "L-moments", "moments", "likelihood", "AEP"]
    methods = [
        "distribution, shape",
        "years",
        "calibrated",
        "taylor",
        "bootstrap",
        "copied moments",
        "copied likelihood",
    ]
    errors = ["model", "truth", "years", "Taylor bias", "simulated bias", "Taylor se", "simulated se"]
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
    Path("docs/interval-coverage.md").write_text(_page(results, records))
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
