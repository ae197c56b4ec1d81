"""Years of zero flow, which have no logarithm and are counted apart from the distribution of the other years."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pof.codes import Code
from pof.distributions.base import Parameters
from pof.models.annual import AnnualModel, wet_share_draws
from pof.models.base import Inference, Model
from pof.models.magnitudes import Magnitudes
from pof.models.method import ModelName
from pof.models.targets import Errors, IntervalOptions, Target
from pof.models.transform import Transform
from pof.notes import Note, note
from pof.numerics.arrays import Array, random_stream
from pof.peaks.series import FEWEST_VALUES, Peaks

_FEWEST_DIFFERENT_VALUES = 3


def dry_years_note(dry: int, years: int) -> Note:
    """Say that the conditional probability adjustment was made."""
    text = "the flow is zero in {dry} of {years} years, which the conditional probability adjustment allows for"
    return note(Code.DRY_YEARS, text, dry=dry, years=years)


def logarithms_basis(count: int, dry: int, minima: bool) -> Note:
    """Describe an annual series of `count` years whose logarithms are fitted, where `dry` of them have none."""
    noun = "minima" if minima else "maxima"
    if not dry:
        return note(Code.ANNUAL_SERIES, "the logarithms of {count} annual {noun}", count=count, noun=noun)
    text = "{count} annual {noun}, of which {dry} are zero and the other {wet} are fitted as logarithms"
    return note(Code.ANNUAL_SERIES, text, count=count, noun=noun, dry=dry, wet=count - dry)


def has_too_few_flows(values: Array) -> bool:
    """Say whether a record of usable length has zeros, and too few other values to fit a distribution to."""
    flows = values[values > 0]
    if len(values) < FEWEST_VALUES or len(flows) == len(values):
        return False
    return len(flows) < FEWEST_VALUES or len(np.unique(flows)) < _FEWEST_DIFFERENT_VALUES


class _ShareAlone(Inference):
    """The errors of a model that knows only how often the river is dry."""

    def __init__(self, model: AnnualModel) -> None:
        self._model = model

    def parameter_draws(self, draws: int, seed: int) -> Model:
        (magnitudes,) = self._model.magnitudes
        wet = wet_share_draws(magnitudes.n, self._model.dry_years, random_stream(seed, "dry years"), draws)
        return replace(self._model, magnitudes=(magnitudes.at(*np.full((3, draws), np.nan)),), wet=wet)

    def interval_name(self, asked: str) -> str:
        return "posterior"

    def errors(self, model: Model, target: Target, options: IntervalOptions) -> Errors:
        answers = model.parameter_draws(options.draws, options.seed).answer(target)
        # A flow that is not known is above zero, so it sorts last, as NaN does. A limit that falls on one is unknown.
        ranks = np.round(np.array([1 - options.level, 1 + options.level]) / 2 * (options.draws - 1)).astype(int)
        lower, upper = np.sort(answers, axis=1)[:, ranks].T
        return Errors.unknown(target)._replace(lower=lower, upper=upper)

    def cells(self, part: int) -> dict[str, Any]:
        return {}


@dataclass(frozen=True, eq=False)
class DryShareModel(AnnualModel):
    """A river with too few years of flow for a distribution. It answers only where the share of dry years decides."""

    @classmethod
    def of(cls, name: ModelName, wet_years: int, dry_years: int, minima: bool) -> "DryShareModel":
        """Return the model of a record with these numbers of years."""
        unknown = Magnitudes(name.family, name.method.estimator, Parameters(np.nan, np.nan, np.nan), wet_years)
        share = wet_years / (wet_years + dry_years)
        model = cls((unknown,), transform=Transform(True, minima), wet=share, dry_years=dry_years)
        return replace(model, inference=_ShareAlone(model))

    def samples(self, peaks: Peaks) -> list[Array]:
        """Return one empty sample, as no value was fitted."""
        return [np.empty(0)]

    def parameter_cells(self, part: int) -> dict[str, Any]:
        """Return the numbers of years, without parameters."""
        cells = super().parameter_cells(part)
        return {key: cell for key, cell in cells.items() if key not in (*Parameters._fields, "as_fitted")}

    @property
    def shortfall(self) -> str:
        """Why it has no answer for a flow above zero."""
        return (
            f"the flow is zero in {self.dry_years} of {self.n_years} years, and a fit to the others needs at least "
            f"{FEWEST_VALUES} years of flow with {_FEWEST_DIFFERENT_VALUES} different values"
        )
