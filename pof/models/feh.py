"""The FEH statistical method as a model: QMED times a pooled growth curve. `pof.regions.feh` estimates both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.annual import AnnualModel, check_maxima_known, warn_of_qualified_peaks
from pof.models.base import Model
from pof.models.growth import GrowthEstimate
from pof.models.index_flood import RegionalInference
from pof.models.magnitudes import Magnitudes
from pof.models.method import POOLING_GROUP, FitTask, Fitted, Method, ModelName, keeps_evidence
from pof.models.options import FitOptions
from pof.notes import note


@dataclass(frozen=True, eq=False)
class PooledGrowth(RegionalInference):
    """The errors of an FEH model: those of QMED, and of the pooled L-moment ratios."""

    model: Model
    estimate: GrowthEstimate

    def parameter_draws(self, draws: int, seed: int) -> Model:
        """Draw QMED and the ratios from their errors."""
        magnitudes = self.model.magnitudes[0]
        parameters = self.estimate.parameter_draws(magnitudes.family, draws, seed)
        return replace(self.model, magnitudes=(magnitudes.at(*parameters),))

    def cells(self, part: int) -> dict[str, Any]:
        """Return the estimate as the `evidence` cell."""
        return {"evidence": f"feh({' '.join(map(repr, map(float, self.estimate)))})"}


class FehMethod(Method):
    """One edition of the statistical method of the Flood Estimation Handbook."""

    takes = frozenset({POOLING_GROUP})
    splits = False
    page = "feh"
    not_simulated = note(
        Code.NOT_SIMULATED, "not simulated: pof does not simulate a pooling group", "Give another --fit-model"
    )

    def fit(self, task: FitTask, magnitudes: Sequence[Magnitudes]) -> Fitted:
        """Return the distribution that has the site's QMED and its pooled L-CV and L-skewness."""
        assert self.edition is not None
        evidence = task.options.feh.get(self.edition)
        if evidence is None:
            raise DataError(
                "the FEH method needs the catchment descriptors of the site and of the gauges to pool",
                "Give them with --sites to `pof design` or `pof run`",
            )
        if isinstance(evidence, DataError):
            raise evidence
        check_maxima_known(task.peaks.annual)
        warn_of_qualified_peaks(task.peaks, plain=True)
        family = task.name.family
        parameters = evidence.estimate.parameters(family)
        if not parameters.scale > 0:
            raise DataError("the pooled L-moment ratios give no growth curve", "Check Lcv and LSkew in the sites file")
        model = AnnualModel((Magnitudes(family, self.estimator, parameters, evidence.n_years),))
        return Fitted(replace(model, inference=PooledGrowth(model, evidence.estimate)), evidence.basis, evidence.notes)

    def index_flood(self, model: Model, options: FitOptions) -> float:
        """Return QMED."""
        return float(np.squeeze(model.magnitudes[0].value(0.0)))

    def read(self, name: ModelName, model: Model, rows: Sequence[dict[str, Any]], edited: bool) -> Model:
        """Take the estimate and its errors from the row's `evidence`."""
        if not keeps_evidence(name, rows, edited):
            return model
        try:
            estimate = GrowthEstimate(*map(float, rows[0]["evidence"].removeprefix("feh(").removesuffix(")").split()))
        except (ValueError, TypeError) as error:
            raise DataError(
                "`evidence` is incomplete or has been edited", "Make the row again with `pof run`"
            ) from error
        return replace(model, inference=PooledGrowth(model, estimate))
