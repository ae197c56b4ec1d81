"""The rows of `pof simulate`."""

from collections.abc import Sequence

from pof.codes import Code
from pof.errors import UsageError
from pof.models.fitting import Fit
from pof.models.method import SKEW, ModelName
from pof.models.methods import parse_model
from pof.models.targets import IntervalOptions
from pof.notes import Note, note
from pof.settings.options import Settings
from pof.steps.requests import FloodRequest, interval_options
from pof.tables.note_cells import note_cells
from pof.tables.table import Row
from pof.uncertainty.resampling import with_record_length
from pof.uncertainty.simulation import simulate
from pof.wording import counted

_MEASURES = ("truth", "bias", "se", "rmse", "coverage", "miss_low", "miss_high", "median_width")


def _obstacles(parent: Fit, fitted: ModelName, n_years: float | None) -> Sequence[Note]:
    """Return the reasons why records cannot be drawn from the parent model and fitted, if there are any."""
    model = parent.model
    if model is None:
        return parent.notes
    if fitted.method.not_simulated:
        return [fitted.method.not_simulated]
    causes = []
    if model.trend:
        causes.append("the model has a trend")
    if model.parts:
        causes.append("the floods have several causes")
    if fitted.counts and len(model.counts) > 1 and not fitted.method.resampled:
        causes.append("seasons are simulated only for mom, pwm and mle")
    if fitted.counts and not parent.name.counts:
        causes.append(f"annual maxima hold no peaks over a threshold for {fitted} to fit")
    if not n_years and not model.n_years:
        causes.append("the site has no record, so give --n-years")
    return [note(Code.NOT_SIMULATED, "not simulated: {cause}", cause=cause) for cause in causes]


def _blank_rows(
    parent: Fit, fitted: ModelName, request: FloodRequest, n_records: int, options: IntervalOptions
) -> list[dict[str, object]]:
    """Return a row for each flood, with the cells that say what is simulated."""
    common: dict[str, object] = {
        "station": parent.site.station,
        "model": str(parent.name),
        "fit_model": str(fitted),
        "level": options.level,
        "duration": parent.site.duration,
        "records": n_records,
        "uncertainty": fitted.method.interval(options.uncertainty),
    }
    rows = []
    for index in range(len(request.target.at)):
        flood = {column: cells[index] for column, cells in request.stated.items()}
        rows.append(common | flood)
    return rows


def simulation_rows(parent: Fit, request: FloodRequest, settings: Settings) -> list[Row]:
    """Measure an estimator on records drawn from the parent model, with a row for each flood."""
    fitted = parse_model(settings.fit_model) if settings.fit_model else parent.name
    options = interval_options(settings)
    if settings.fit_model and SKEW in fitted.method.takes:
        raise UsageError(f"--fit-model {fitted} on a complete simulated record is lp3:mom", "Use that")
    blank_rows = _blank_rows(parent, fitted, request, settings.records, options)
    obstacles = _obstacles(parent, fitted, settings.n_years)
    if obstacles:
        return [row | note_cells(obstacles) for row in blank_rows]

    assert parent.model is not None
    model = with_record_length(parent.model, settings.n_years) if settings.n_years else parent.model
    performance = simulate(model, fitted, request.target, settings.records, options)

    rows: list[Row] = []
    for index, row in enumerate(blank_rows):
        if performance.truth[index] == model.floor:
            rows.append(row | note_cells([note(Code.NO_ANSWER, "no answer: this flood is below the threshold")]))
            continue
        notes = []
        if performance.failed:
            failed_records = counted(performance.failed, "record")
            notes.append(note(Code.NOT_FITTED, "{records} could not be fitted", records=failed_records))
        n_without_interval = performance.without_interval[index]
        if n_without_interval and options.uncertainty != "none":
            notes.append(note(Code.NO_INTERVAL, "{fits} gave no interval", fits=counted(n_without_interval, "fit")))
        if model.counts and not fitted.counts:
            notes.append(note(Code.THRESHOLD_AS_MAXIMUM, "a year without a peak has the threshold as its maximum"))
        measures = {column: getattr(performance, column)[index] for column in _MEASURES}
        rows.append(row | measures | {"n_years": model.n_years, "failed": performance.failed} | note_cells(notes))
    return rows
