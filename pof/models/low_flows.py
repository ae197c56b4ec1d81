"""What the design method does differently for low flows. docs/low-flows-method.md has the reasons and the scores."""

from dataclasses import replace

from pof.codes import Code
from pof.models.annual import has_true_zero
from pof.models.base import Model
from pof.models.inference.evidence import Prior
from pof.models.inference.priors import ChosenPriors
from pof.models.method import ModelName
from pof.notes import note
from pof.peaks.series import Peaks

_TITLE = "Bayesian GEV of the logarithms with expected probability (design:v2)"
# The prior on the shape of the GEV of -log10 Q. At a shape of zero the minima follow a Weibull distribution.
SHAPE_PRIOR = ChosenPriors(
    (Prior("shape", -0.2, 0.2),),
    [note(Code.RIVERS_PRIOR, "a prior on the shape parameter derived from the low flows of other rivers")],
    [],
)


def are_low_flows(peaks: Peaks) -> bool:
    """Say whether a series is of minima that have a true zero, so that their logarithms depend on no datum."""
    return peaks.minima and has_true_zero(peaks)


def is_low_flow_design(name: ModelName, model: Model) -> bool:
    """Say whether a model is the design method's for low flows, the only one whose name does not show logarithms."""
    return model.transform.logarithmic and not name.logarithmic


def titled_for(name: ModelName, model: Model) -> ModelName:
    """Return a name whose title describes the model that was fitted under it."""
    if not is_low_flow_design(name, model):
        return name
    return replace(name, method=replace(name.method, title=_TITLE))
