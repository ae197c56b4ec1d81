"""What a method of fitting declares, so that no other layer need ask which one it holds."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pof.codes import Code
from pof.distributions import FAMILIES
from pof.distributions.base import Family
from pof.errors import DataError
from pof.models.base import Model
from pof.models.magnitudes import Magnitudes, Sample
from pof.models.options import FitOptions
from pof.notes import Note, note, warn
from pof.peaks.series import Peaks
from pof.wording import counted

# What a method may take besides a sample. DONORS give a regional prior, and a REGION a shared growth curve.
HISTORY = "history"
TREND = "trend"
PRIOR = "prior"
DONORS = "donors"
SKEW = "skew"
REGION = "region"
# The QMED and the pooled growth curve of the FEH statistical method.
POOLING_GROUP = "pooling group"
# A method of annual maxima that uses the largest independent peaks too.
PEAKS = "peaks"
RATING = "rating"
IN_LOGARITHMS = {"lognormal": ("normal", "Lognormal"), "lp3": ("p3", "Log-Pearson III")}
_COUNTS = {"binomial": "Binomial", "negbin": "Negative binomial"}


@dataclass(frozen=True)
class ModelName:
    """A distribution with its method, and for peaks over a threshold the model of their counts."""

    # Empty for a model of annual maxima.
    counts: str
    distribution: str
    method: "Method"

    @property
    def series(self) -> str:
        """The sample that it is fitted to, as the peaks table names it."""
        return "pot" if self.counts else "am"

    @property
    def logarithmic(self) -> bool:
        """Whether the family describes the logarithms of the flows."""
        return self.distribution in IN_LOGARITHMS

    @property
    def family(self) -> Family:
        """The family of the flows, or of their logarithms."""
        return FAMILIES[IN_LOGARITHMS[self.distribution][0] if self.logarithmic else self.distribution]

    def title(self, short: bool = False) -> str:
        """Name the model as a report does."""
        if self.logarithmic:
            _, family = IN_LOGARITHMS[self.distribution]
        else:
            family = self.family.title or self.distribution
        if self.counts and short:
            family = f"Peaks, {family}"
        elif self.counts:
            family = f"{_COUNTS.get(self.counts, 'Poisson')} counts and {family} peaks"
        return self.method.title.format(family=family)

    def __str__(self) -> str:
        """Name the model as the tables and the command line do."""
        if self.counts:
            return f"{self.counts}+{self.distribution}:{self.method.key.replace('lmom', 'pwm')}"
        return self.method.key if self.method.stands_alone else f"{self.distribution}:{self.method.key}"


class FitTask(NamedTuple):
    """One model, to be fitted to one site."""

    peaks: Peaks
    name: ModelName
    options: FitOptions = FitOptions()

    @property
    def has_history(self) -> bool:
        """Whether more than a plain sample is known of the series that the model fits."""
        return self.peaks.history.given if self.name.counts else self.peaks.has_bounds_or_history


class Fitted(NamedTuple):
    """A method's model, what it rests on (by default, its sample), and what a user should know of it."""

    model: Model
    basis: Sequence[Note] = ()
    notes: Sequence[Note] = ()


@dataclass(frozen=True)
class Method(ABC):
    """A way to fit a model. `methods.METHODS` lists them all."""

    # What follows the colon in a model's name.
    key: str
    # As a report names its models, with {family} for the distribution.
    title: str
    # The distributions that it fits, if not all.
    distributions: tuple[str, ...] = ()
    # The estimator whose sampling errors a row of a fit table has, when it holds no more than its parameters.
    estimator: str = "mle"
    # For a method that takes a POOLING_GROUP: the year of the edition whose rules choose it.
    edition: int | None = None

    takes: ClassVar[frozenset[str]] = frozenset()
    # Whether its key is a model's whole name.
    stands_alone: ClassVar[bool] = False
    # Whether the flood to adopt is the predictive one. Otherwise it is the estimate, as standards prescribe.
    predictive: ClassVar[bool] = False
    # Whether it can fit the annual maxima of each season or cause apart.
    splits: ClassVar[bool] = True
    # Whether its floods must stand as fitted. Otherwise those of several durations are made to agree.
    prescribed: ClassVar[bool] = True
    periods: ClassVar[tuple[float, ...]] = (2, 5, 10, 20, 50, 100, 200, 500)
    # The probability paper of its figure, and the key of `report.sections.method.METHOD_PAGES` that describes it.
    paper: ClassVar[str] = "gumbel"
    page: ClassVar[str] = "chosen"
    # Whether its estimator alone can refit a batch of simulated records; and why they cannot be fitted at all.
    resampled: ClassVar[bool] = False
    not_simulated: ClassVar[Note | None] = None

    def takes_in(self, task: FitTask) -> frozenset[str]:
        """Return what it can take of this task's evidence."""
        return self.takes

    def samples(self, task: FitTask) -> list[Sample]:
        """Name the plain samples that it needs fitted. Those of many stations are fitted in one batch."""
        return []

    @abstractmethod
    def fit(self, task: FitTask, magnitudes: Sequence[Magnitudes]) -> Fitted:
        """Make the model, given the fits of its `samples`. Raise DataError if there is none."""

    def index_flood(self, model: Model, options: FitOptions) -> float:
        """Return the flood that scales a regional growth curve, or NaN if the model has no such curve."""
        return np.nan

    def interval(self, asked: str) -> str:
        """Name the interval that a plain sample gets, when `asked` is the choice of --uncertainty."""
        return "calibrated" if asked == "profile" else asked

    def read(self, name: ModelName, model: Model, rows: Sequence[dict[str, Any]], edited: bool) -> Model:
        """Rebuild the model from its rows of a fit table. `model` has their parameters, which may be `edited`."""
        return model


def needed_cell(row: dict[str, Any], name: str, least: float = -np.inf) -> float:
    """Return a number that a row of a fit table must have, and that must be above `least`."""
    if not row[name] > least:
        above = f" above {least:g}" if least > -np.inf else ""
        raise DataError(f"`{name}` must be a number{above} for {row['model']}", "Correct the fit table")
    return row[name]


def keeps_evidence(name: ModelName, rows: Sequence[dict[str, Any]], edited: bool) -> bool:
    """Say whether the rows' `evidence` is there and still belongs to their parameters, and warn if not."""
    if edited or not all(row["evidence"] for row in rows):
        message = (
            "The parameters of {model} {cause}, so the confidence interval assumes an ordinary fit without "
            "censoring, historical floods or priors"
        )
        cause = "were changed after the fit" if edited else "come without their `evidence`"
        warn(Code.ROW_EDITED, message, model=name, cause=cause)
        return False
    return True


def sample_basis(model: Model) -> Note:
    """Describe the plain sample that a model was fitted to."""
    count = sum(part.n for part in model.magnitudes)
    if model.counts:
        return note(Code.PEAKS, "{peaks} in {years:.0f} years", peaks=counted(count, "peak"), years=model.n_years)
    return annual_basis(count, model.transform.minima)


def annual_basis(count: int, minima: bool) -> Note:
    """Describe an annual series."""
    singular, plural = ("minimum", "minima") if minima else ("maximum", "maxima")
    noun = singular if count == 1 else plural
    return note(Code.ANNUAL_SERIES, "{count} annual {noun}", count=count, noun=noun)
