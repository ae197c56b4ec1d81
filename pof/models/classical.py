"""The ordinary fits to a plain sample: by moments, by L-moments and their like."""

from collections.abc import Sequence

from pof.codes import Code
from pof.models.annual import AnnualModel, annual_sample, check_maxima_known, has_true_zero
from pof.models.dry_years import DryShareModel, dry_years_note, has_too_few_flows, logarithms_basis
from pof.models.magnitudes import Magnitudes, Sample
from pof.models.method import FitTask, Fitted, Method, annual_basis
from pof.models.pot import pot_model, pot_samples
from pof.models.transform import Transform
from pof.notes import note


class Classical(Method):
    """An estimator of `distributions.estimators`, on the annual series or on each season's excesses."""

    resampled = True

    def fits_logarithms(self, task: FitTask) -> bool:
        """Say whether its distribution describes the logarithms of this task's values."""
        return task.name.logarithmic

    def is_too_dry(self, task: FitTask) -> bool:
        """Say whether the share of dry years is all that this task's evidence can show."""
        if not self.fits_logarithms(task) or task.has_history or task.options.trend:
            return False
        return has_true_zero(task.peaks) and has_too_few_flows(task.peaks.annual.maxima)

    def samples(self, task: FitTask) -> list[Sample]:
        """Name the annual series, or each season's excesses."""
        if self.is_too_dry(task):
            return []
        return pot_samples(task) if task.name.counts else [annual_sample(task)]

    def fit(self, task: FitTask, magnitudes: Sequence[Magnitudes]) -> Fitted:
        """Join the fitted magnitudes with any counts or dry years."""
        if task.name.counts:
            return Fitted(pot_model(task, magnitudes))
        if self.is_too_dry(task):
            return _dry_share_fit(task)
        minima = task.peaks.minima
        model = AnnualModel(tuple(magnitudes), transform=Transform(task.name.logarithmic, minima))
        years = len(task.peaks.annual.maxima)
        dry = years - magnitudes[0].n
        if not dry:
            return Fitted(model)
        return Fitted(model.with_dry_years(dry), [logarithms_basis(years, dry, minima)], [dry_years_note(dry, years)])


def _dry_share_fit(task: FitTask) -> Fitted:
    check_maxima_known(task.peaks.annual)
    values = task.peaks.annual.maxima
    dry = int((values == 0).sum())
    model = DryShareModel.of(task.name, len(values) - dry, dry, task.peaks.minima)
    caution = note(Code.DRY_YEARS, "only the share of dry years is estimated: {reason}", reason=model.shortfall)
    return Fitted(model, [annual_basis(len(values), task.peaks.minima)], [caution])
