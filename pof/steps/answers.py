"""What a fit answers, as rows of the tables of floods, probabilities and comparisons."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from pof.codes import Code
from pof.diagnostics.comparison import ComparedFit
from pof.diagnostics.significance import TestResult
from pof.errors import DataError
from pof.models.base import Model
from pof.models.counts import TEST_LEVEL
from pof.models.fitting import Fit
from pof.models.risk import hazard_of, risk_of
from pof.models.targets import IntervalOptions, Target
from pof.notes import Note, Severity, note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.means import volume_of
from pof.records.quantity import quantity_of
from pof.records.site import Site
from pof.settings.options import Settings
from pof.steps.requests import DEFAULT_LIFETIME, FloodRequest, interval_options
from pof.steps.weighting import weighted_rows
from pof.tables.fits import unit_of
from pof.tables.note_cells import note_cells, noted
from pof.tables.table import Row, names
from pof.uncertainty.estimates import estimate, interval_name, predictive_for
from pof.uncertainty.weighting import Independent

_FLAGGED = {"mann_kendall": Code.TREND, "pettitt": Code.STEP, "serial_correlation": Code.SERIAL_CORRELATION}
_ABOVE = note(
    Code.ABOVE_INTERVAL, "the predictive flood is above the interval, as it counts the rare, very steep curves"
)
_NOT_FOUND = note(
    Code.NO_ANSWER, "no answer: the search for the flow to adopt failed", "Try another --seed", Severity.SERIOUS
)
_ABOVE_DRIFTING = replace(
    _ABOVE, template=f"{_ABOVE.template} and the drift of the decades ahead, which the interval does not"
)


def _rows(fit: Fit, options: IntervalOptions, columns: dict[str, Any], notes: list[list[Note]]) -> list[Row]:
    minima = fit.model is not None and fit.model.transform.minima
    common = {"station": fit.site.station, "model": str(fit.name), "unit": unit_of(fit)}
    common |= {
        "uncertainty": interval_name(fit.model, options),
        "variable": "minimum" if minima else fit.variable,
        "quantity": fit.site.quantity,
        "duration": fit.site.duration,
    }
    level = None if options.uncertainty == "none" else options.level
    return [
        common
        | {name: column[row] for name, column in columns.items()}
        | {"level": level, **note_cells([*fit.notes, *own])}
        for row, own in enumerate(notes)
    ]


def _year(model: Model, target: Target) -> dict[str, Array]:
    if model.trend is None:
        return {}
    return {"year": np.full(len(target.at), model.trend.last_year if target.year is None else target.year)}


@allow_nonfinite
def quantile_rows(fit: Fit, request: FloodRequest, options: IntervalOptions, predicts: bool = True) -> list[Row]:
    """Return a row for each flood that is asked for, with its errors and, if it `predicts`, the predictive flood."""
    target = request.target
    if fit.model is None:
        return _rows(fit, options, request.stated, [[]] * len(target.at))
    floods = estimate(fit.model, target, options)
    columns = {name: getattr(floods, name) for name in ("estimate", "bias", "se", "rmse", "lower", "upper")}
    model, stated = fit.model, request.stated

    def at_estimates(kind: Any, lifetime: float | None = target.lifetime) -> Array:
        return model.answer(Target(kind, floods.estimate, target.year, lifetime))[:, 0]

    aep = target.at if target.kind == "quantile" else at_estimates("aep")
    columns |= {"aep": aep, "return_period": 1 / aep, "ari": 1 / at_estimates("rate")}
    columns |= _year(model, target)
    if predicts or fit.name.method.predictive:
        columns["predictive"] = predictive_for(model, target, options, floods.estimate)
    for row, flood in enumerate(columns["predictive"] if fit.name.method.predictive else ()):
        if np.isnan(flood) and not np.isnan(floods.estimate[row]):
            floods.notes[row].append(_NOT_FOUND)
        elif flood > floods.upper[row] and not model.transform.minima:
            floods.notes[row].append(_ABOVE_DRIFTING if model.drift else _ABOVE)
        elif flood == model.least_value < floods.estimate[row] and model.transform.minima:
            floods.notes[row].append(note(Code.FLOORED, "the predictive low flow is zero, as the river may run dry"))
    if "lifetime" in stated and target.lifetime is None:
        # With a trend, the flood of one year has another risk in each of the years that follow.
        yearly = at_estimates("aep", stated["lifetime"][0]) if model.trend else aep
        stated = stated | {"risk": risk_of(yearly, stated["lifetime"])}
    if model.trend and target.lifetime:
        for notes in floods.notes:
            notes.append(note(Code.EQUIVALENT_AEP, "the AEP is the constant one that has the same risk over the life"))
    return _rows(fit, options, columns | stated, floods.notes)


def adopted_column(fit: Fit) -> str:
    """Name the column of a fit's quantiles that is adopted."""
    return "predictive" if fit.name.method.predictive else "estimate"


def with_volume(row: Row, fit: Fit, column: str) -> Row:
    """Add to a row of mean flows the volume of one of them."""
    unit, factor = volume_of(fit.site) if fit.variable == "value" else ("", np.nan)
    return {**row, "volume": row.get(column, np.nan) * factor, "volume_unit": unit} if unit else row


def _uncrossed(shorter: Sequence[Row], longer: Sequence[Row], fits: tuple[Fit, Fit]) -> Iterator[Row]:
    """Keep the flows of a duration within what those of a shorter one allow, or flag them if they are prescribed."""
    (first, fit), column = fits, adopted_column(fits[1])
    minima = bool(fit.model and fit.model.transform.minima)
    share = first.site.duration_seconds / fit.site.duration_seconds if quantity_of(fit.site).has_zero else -np.inf
    for before, row in zip(shorter, longer, strict=True):
        limit, own = before.get(column, np.nan), row.get(column, np.nan)
        least, most = (limit, np.inf) if minima else (np.fmax(share * abs(limit), -np.inf), limit)
        if not (own < least or own > most):
            yield row
        elif fit.name.method.prescribed:
            said = "this curve crosses that of {other}: the model is kept as prescribed"
            yield noted(row, note(Code.CURVES_CROSS, said, other=first.site.duration))
        else:
            said = "the flow to adopt was moved from {own}, so that its curve does not cross that of {other}"
            moved = note(Code.CURVE_MOVED, said, own=own, other=first.site.duration)
            yield noted(row, moved, **{column: np.clip(own, least, most)})


def curve_rows(
    fits: Sequence[Fit],
    request: FloodRequest,
    options: IntervalOptions,
    predicts: bool = True,
    independent: Independent | None = None,
) -> list[list[Row]]:
    """Return the quantiles of one model at each duration, with curves that do not cross."""
    rows = [quantile_rows(fit, request, options, predicts) for fit in fits]
    if independent:
        rows = [weighted_rows(own, fit, independent, options.level) for fit, own in zip(fits, rows, strict=True)]
    meaned = (index for index, fit in enumerate(fits) if fit.site.duration and fit.model and fit.variable == "value")
    for short, long in pairwise(sorted(meaned, key=lambda index: fits[index].site.duration_seconds)):
        rows[long] = list(_uncrossed(rows[short], rows[long], (fits[short], fits[long])))
    return [[with_volume(row, fit, "estimate") for row in own] for fit, own in zip(fits, rows, strict=True)]


@allow_nonfinite
def probability_rows(fit: Fit, values: Sequence[float], settings: Settings) -> list[Row]:
    """Return a row for each value, with its probability, return period and risk."""
    lifetime, options = settings.lifetime or DEFAULT_LIFETIME, interval_options(settings)
    at = np.array(values, dtype=float)
    columns = {"value": at, "lifetime": np.full(len(at), lifetime)}
    if fit.model is None:
        return _rows(fit, options, columns, [[]] * len(at))
    target = Target("aep", at, settings.year)
    found = life = estimate(fit.model, target, options)
    aep, notes = found.estimate, found.notes
    if fit.model.trend:
        try:
            life = estimate(fit.model, replace(target, lifetime=lifetime), options)
            notes = [own + more for own, more in zip(notes, life.notes, strict=True)]
        except DataError as error:
            life = replace(found, estimate=at * np.nan, se=at * np.nan, lower=at * np.nan, upper=at * np.nan)
            why = note(Code.NO_RISK, "no risk over the life: {cause}", cause=error.cause)
            notes = [[*own, why] for own in notes]
    columns |= {"aep_predictive": predictive_for(fit.model, target, options, aep)} | _year(fit.model, target)
    columns |= {"aep_bias": found.bias, "aep_se": found.se, "aep_lower": found.lower, "aep_upper": found.upper}
    columns |= {"aep": aep, "return_period": 1 / aep, "risk": risk_of(life.estimate, lifetime)}
    columns |= {"return_period_lower": 1 / found.upper, "return_period_upper": 1 / found.lower}
    columns |= {"risk_lower": risk_of(life.lower, lifetime), "risk_upper": risk_of(life.upper, lifetime)}
    over_life = replace(target, lifetime=lifetime)
    if np.isfinite(life.estimate).any():
        columns["risk_predictive"] = risk_of(predictive_for(fit.model, over_life, options, life.estimate), lifetime)
    columns["risk_se"] = lifetime * np.exp(-(lifetime - 1) * hazard_of(life.estimate)) * life.se
    columns["ari"] = np.where(np.isnan(aep), np.nan, 1 / fit.model.answer(replace(target, kind="rate"))[:, 0])
    return _rows(fit, options, columns, notes)


def compare_row(entry: ComparedFit, periods: Sequence[float]) -> Row:
    """Return a model's row of a comparison."""
    fit, floods = entry.fit, entry.floods
    row: dict[str, Any] = {"station": fit.site.station, "model": str(fit.name), "series": fit.name.series}
    row["duration"] = fit.site.duration
    notes = list(entry.notes)
    for column, period in enumerate(periods if floods else []):
        assert floods is not None
        parts = {"": floods.estimate, "_se": floods.se, "_lower": floods.lower, "_upper": floods.upper}
        row[f"q{period:g}_variance_ratio"] = None if entry.variance_ratio is None else entry.variance_ratio[column]
        row |= {f"q{period:g}{suffix}": part[column] for suffix, part in parts.items()}
        notes += [
            own
            for own in floods.notes[column]
            if own.severity == Severity.SERIOUS or own.code == Code.NO_STANDARD_ERRORS
        ]
    return row | entry.statistics | note_cells(notes) | {"rank": entry.rank, "compared_with": entry.counterpart}


def test_row(site: Site, result: TestResult) -> Row:
    """Return a test's row, with its verdict at the 5% level."""
    verdict = "not tested" if np.isnan(result.p_value) else result.meanings[int(result.p_value >= TEST_LEVEL)]
    row = {"station": site.station, "test": result.name, "statistic": result.statistic, "p_value": result.p_value}
    flags = _FLAGGED.get(result.name) if result.p_value < TEST_LEVEL else None
    row |= {"verdict": verdict, "detail": result.detail, "finding": result.finding}
    return row | {"flags": flags, "duration": site.duration}


def converted(rows: list[Row], fit: Fit, to_unit: str) -> list[Row]:
    """Give rows of floods or of probabilities in another unit of flow. Days stay days."""
    factor, site = fit.site.in_unit(to_unit)
    factor, unit = flow_factor(fit, factor), unit_of(replace(fit, site=site))
    flows = names("estimate bias se rmse lower upper predictive value site_estimate independent_estimate")
    rows = [{**row, **{key: row[key] * factor for key in flows if key in row}, "unit": unit} for row in rows]
    return [with_volume(row, replace(fit, site=site), "estimate") for row in rows]


def flow_factor(fit: Fit, factor: float) -> float:
    """Return what a factor on the flows does to the values of a fit: nothing, if they are times."""
    return factor if quantity_of(fit.site, fit.variable).follows_flow else 1.0
