"""The build-up of an FEH flood: the steps to QMED, and then the growth factor."""

from dataclasses import replace

from pof.curves.answers import Step
from pof.curves.fitted import Stage
from pof.models.base import Model
from pof.regions.feh.study import FehStudy

_SOURCE = "pof manual, The FEH statistical method"
_GAUGED = Step("gauged_qmed", "Gauged QMED", "QMED is the median of the site's annual maxima.", _SOURCE)
_RURAL = Step(
    "rural_qmed", "Rural QMED", "QMED is estimated from the descriptors of the catchment, as if rural.", _SOURCE
)
_DONORS = Step(
    "qmed_donors", "Donor adjustment", "QMED is adjusted by the equation's errors at nearby gauges.", _SOURCE
)
_URBAN = Step("urban_adjustment", "Urban adjustment", "QMED is multiplied by the urban adjustment factor.", _SOURCE)
_GROWTH = Step("growth_factor", "Growth factor", "QMED is multiplied by the pooled growth factor.", _SOURCE)


def _qmed_steps(study: FehStudy) -> list[tuple[Step, float]]:
    if study.is_gauged:
        return [(_GAUGED, study.qmed)]
    steps = [(_RURAL, study.rural_qmed)]
    if study.donors:
        steps.append((_DONORS, study.rural_qmed * study.donor_factor))
    return [*steps, (_URBAN, study.qmed)]


def feh_stages(study: FehStudy, model: Model) -> tuple[Stage, ...]:
    """Return the stages in the model's unit. Before the growth factor, each is one flow at every AEP."""
    magnitudes = model.magnitudes[0]
    unit_factor = magnitudes.value(0.0) / study.qmed
    stages = []
    for step, qmed in _qmed_steps(study):
        constant = magnitudes.at(qmed * unit_factor, 0.0, magnitudes.parameters.shape)
        stages.append(Stage(step, replace(model, magnitudes=(constant,))))
    return (*stages, Stage(_GROWTH, model))
