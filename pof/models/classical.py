"""The ordinary fits to a plain sample: by moments, by L-moments and their like."""

from collections.abc import Sequence

from pof.models.annual import AnnualModel, annual_sample
from pof.models.magnitudes import Magnitudes, Sample
from pof.models.method import FitTask, Fitted, Method
from pof.models.pot import pot_model, pot_samples
from pof.models.transform import Transform


class Classical(Method):
    """An estimator of `distributions.estimators`, on the annual series or on each season's excesses."""

    resampled = True

    def samples(self, task: FitTask) -> list[Sample]:
        """Name the annual series, or each season's excesses."""
        return pot_samples(task) if task.name.counts else [annual_sample(task)]

    def fit(self, task: FitTask, magnitudes: Sequence[Magnitudes]) -> Fitted:
        """Join the fitted magnitudes with any counts."""
        if task.name.counts:
            return Fitted(pot_model(task, magnitudes))
        return Fitted(AnnualModel(tuple(magnitudes), transform=Transform(task.name.logarithmic, task.peaks.minima)))
