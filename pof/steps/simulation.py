"""The rows of `pof simulate`."""

from pof.errors import UsageError
from pof.models.fitting import Fit
from pof.models.names import ModelName, parse_model
from pof.settings.options import Settings
from pof.steps.analysis import interval_options
from pof.tables.results import FloodRequest
from pof.tables.table import Row
from pof.uncertainty.resampling import with_record_length
from pof.uncertainty.simulation import simulate
from pof.wording import counted

_MEASURES = ("truth", "bias", "se", "rmse", "coverage", "miss_low", "miss_high", "median_width")


def _obstacle(truth: Fit, name: ModelName) -> str:
    if truth.model is None:
        return "; ".join(truth.notes)
    if name.estimator == "ema":
        return "not simulated: simulated records are complete, so fit them with --fit-model lp3:mom"
    if name.estimator == "regional":
        return "not simulated: a region is not drawn, so fit the records with another --fit-model"
    if truth.model.trend:
        return "not simulated: the model has a trend"
    if len(truth.model.counts) > 1 and name.counts and name.bayesian:
        return "not simulated: seasons are simulated for the estimators mom, pwm and mle"
    if name.counts and not truth.name.counts:
        return f"not simulated: annual maxima hold no peaks over a threshold for {name} to fit"
    return ""


def simulation_rows(truth: Fit, request: FloodRequest, settings: Settings) -> list[Row]:
    name = parse_model(settings.fit_model) if settings.fit_model else truth.name
    options = interval_options(settings)
    if settings.fit_model and name.estimator == "ema":
        raise UsageError("--fit-model lp3:ema on a complete simulated record is lp3:mom. Use that.")
    common = {
        "station": truth.site.station,
        "model": str(truth.name),
        "fit_model": str(name),
        "records": settings.records,
    }
    method = options.method if name.by_likelihood else options.method.replace("profile", "calibrated")
    common |= {"uncertainty": "posterior" if name.bayesian and method != "none" else method, "level": options.level}
    stated = [
        common | {key: column[row] for key, column in request.stated.items()} for row in range(len(request.target.at))
    ]
    if obstacle := _obstacle(truth, name):
        return [row | {"note": obstacle} for row in stated]
    assert truth.model is not None
    model = with_record_length(truth.model, settings.n_years) if settings.n_years else truth.model
    if not model.n_years:
        return [row | {"note": "not simulated: the site has no record, so give --n-years"} for row in stated]
    found = simulate(model, name, request.target, settings.records, options)
    rows = []
    for index, row in enumerate(stated):
        if found.truth[index] == model.floor:
            rows.append(row | {"note": "no answer: this flood is under the threshold"})
            continue
        notes = {
            f"{counted(found.failed, 'record')} could not be fitted": found.failed,
            f"{counted(found.without_interval[index], 'fit')} gave no interval": options.method != "none"
            and found.without_interval[index],
            "a year without a peak has the threshold as its maximum": model.counts and not name.counts,
        }
        measures = {key: getattr(found, key)[index] for key in _MEASURES}
        note = "; ".join(text for text, applies in notes.items() if applies)
        rows.append(row | measures | {"n_years": model.n_years, "failed": found.failed, "note": note})
    return list(rows)
