"""The rows of `pof simulate`."""

from collections.abc import Sequence

from pof.codes import Code
from pof.errors import UsageError
from pof.models.fitting import Fit
from pof.models.method import SKEW, ModelName
from pof.models.methods import parse_model
from pof.notes import Note, note
from pof.settings.options import Settings
from pof.steps.requests import FloodRequest, interval_options
from pof.tables.note_cells import note_cells
from pof.tables.table import Row
from pof.uncertainty.resampling import with_record_length
from pof.uncertainty.simulation import simulate
from pof.wording import counted

_MEASURES = ("truth", "bias", "se", "rmse", "coverage", "miss_low", "miss_high", "median_width")


def _obstacles(truth: Fit, name: ModelName, n_years: float | None) -> Sequence[Note]:
    if truth.model is None or name.method.not_simulated:
        return [name.method.not_simulated] if truth.model and name.method.not_simulated else truth.notes
    seasonal = name.counts and len(truth.model.counts) > 1
    causes = {
        "the model has a trend": truth.model.trend,
        "the floods have several causes": truth.model.parts,
        "seasons are simulated for mom, pwm and mle": seasonal and not name.method.resampled,
        f"annual maxima hold no peaks over a threshold for {name} to fit": name.counts and not truth.name.counts,
        "the site has no record, so give --n-years": not (n_years or truth.model.n_years),
    }
    return [note(Code.NOT_SIMULATED, "not simulated: {cause}", cause=cause) for cause, holds in causes.items() if holds]


def simulation_rows(truth: Fit, request: FloodRequest, settings: Settings) -> list[Row]:
    """Measure an estimator on records drawn from a fit, with a row for each flood."""
    name = parse_model(settings.fit_model) if settings.fit_model else truth.name
    options = interval_options(settings)
    if settings.fit_model and SKEW in name.method.takes:
        raise UsageError(f"--fit-model {name} on a complete simulated record is lp3:mom", "Use that")
    common = {"station": truth.site.station, "model": str(truth.name), "fit_model": str(name), "level": options.level}
    common |= {
        "duration": truth.site.duration,
        "records": settings.records,
        "uncertainty": name.method.interval(options.uncertainty),
    }
    stated = [common | {key: own[row] for key, own in request.stated.items()} for row in range(len(request.target.at))]
    if obstacles := _obstacles(truth, name, settings.n_years):
        return [row | note_cells(obstacles) for row in stated]
    assert truth.model is not None
    model = with_record_length(truth.model, settings.n_years) if settings.n_years else truth.model
    found = simulate(model, name, request.target, settings.records, options)
    rows: list[Row] = []
    for index, row in enumerate(stated):
        if found.truth[index] == model.floor:
            rows.append(row | note_cells([note(Code.NO_ANSWER, "no answer: this flood is under the threshold")]))
            continue
        notes, without = [], found.without_interval[index]
        if found.failed:
            notes.append(
                note(Code.NOT_FITTED, "{records} could not be fitted", records=counted(found.failed, "record"))
            )
        if without and options.uncertainty != "none":
            notes.append(note(Code.NO_INTERVAL, "{fits} gave no interval", fits=counted(without, "fit")))
        if model.counts and not name.counts:
            notes.append(note(Code.THRESHOLD_AS_MAXIMUM, "a year without a peak has the threshold as its maximum"))
        measures = {key: getattr(found, key)[index] for key in _MEASURES}
        rows.append(row | measures | {"n_years": model.n_years, "failed": found.failed} | note_cells(notes))
    return rows
