"""`design:v1`, the design method of release 1.1. Its numbers never change."""

from pof.models.design_evidence import BayesianGev, censored_maxima
from pof.models.inference.likelihood import FitEvidence
from pof.models.method import DONORS, HISTORY, PEAKS, PRIOR, TREND, FitTask


class DesignV1(BayesianGev):
    """The annual maxima and the independent peaks, with a prior on the shape and nothing more."""

    takes = frozenset({HISTORY, TREND, PRIOR, DONORS, PEAKS})
    splits = False
    regional_decimals = 6
    samples_shared_errors = False

    def fit_evidence(self, task: FitTask) -> FitEvidence:
        """Return the shared likelihood as it stands."""
        return self.record_evidence(task, censored_maxima(task.peaks))
