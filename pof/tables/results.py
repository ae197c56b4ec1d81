"""The tables of floods, probabilities, comparisons, tests and simulations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pof.diagnostics.comparison import ComparedFit
from pof.diagnostics.significance import TestResult
from pof.errors import DataError
from pof.models.base import Model
from pof.models.counts import TEST_LEVEL
from pof.models.fitting import Fit
from pof.models.risk import hazard_of, risk_of
from pof.models.targets import IntervalOptions, Target
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.units import conversion
from pof.tables.table import Row, names
from pof.uncertainty.estimates import FLAGS, estimate, method_for, predictive_for

QUANTILE_COLUMNS = names(
    "station model return_period aep estimate bias se rmse lower upper level uncertainty note ari risk "
    "lifetime variable unit predictive year quantity"
)
PROBABILITY_COLUMNS = names(
    "station model value aep aep_bias aep_se aep_lower aep_upper return_period return_period_lower return_period_upper "
    "ari lifetime risk risk_se risk_lower risk_upper level uncertainty note variable unit aep_predictive year quantity"
)
DESIGN_COLUMNS = names(
    "station return_period aep design estimate lower upper level unit model n_years basis note risk lifetime year "
    "allowance lat lon quantity"
)
DONOR_COLUMNS = names("station donor weight index_weight distance_km n_years area_km2")
REGION_COLUMNS = names("station n_years l1 t t3 t4 discordancy note")
BACKTEST_COLUMNS = names(
    "model train_years return_period n_gauges n_tested exceedance_ratio exceedance_ratio_lower exceedance_ratio_upper "
    "loss_ratio loss_ratio_lower loss_ratio_upper split"
)
TEST_COLUMNS = names("station test statistic p_value verdict detail")
SIMULATION_COLUMNS = names(
    "station model fit_model n_years return_period aep truth bias se rmse coverage miss_low miss_high median_width "
    "level uncertainty records failed note"
)
SWEEP_COLUMNS = names(
    "station threshold chosen n_peaks rate dispersion dispersion_lower dispersion_upper inverse_dispersion mean_excess "
    "mean_excess_lower mean_excess_upper median_excess cv cs l_cv l_skewness gp_shape gp_shape_se gp_scale "
    "modified_scale modified_scale_se weibull_shape dispersion_p counts_chi2_p g_p r_sqrt_n_p gp_shape_p "
    "weibull_shape_p gp_ad_p q100 q100_lower q100_upper"
)
STATUS_COLUMNS = names("station status reason name unit n_years threshold n_peaks warnings report files note stale")


@dataclass(frozen=True)
class FloodRequest:
    """Floods by how rare they are. `stated` holds the columns as the user gave them."""

    target: Target
    stated: dict[str, Array]


def unit_of(fit: Fit) -> str:
    if fit.variable == "volume":
        return fit.site.unit.removesuffix("/s") if fit.site.unit.endswith("/s") else f"{fit.site.unit or 'unit'} × s"
    return fit.site.unit if fit.variable == "value" else "days"


def _rows(fit: Fit, options: IntervalOptions, columns: dict[str, Any], notes: list[list[str]]) -> list[Row]:
    minima = fit.model is not None and fit.model.transform.minima
    common = {"station": fit.site.station, "model": str(fit.name), "unit": unit_of(fit)}
    common |= {
        "uncertainty": method_for(fit.model, options),
        "variable": "minimum" if minima else fit.variable,
        "quantity": fit.site.quantity,
    }
    level = None if options.method == "none" else options.level
    return [
        common
        | {name: column[row] for name, column in columns.items()}
        | {"level": level, "note": "; ".join([*fit.notes, *own])}
        for row, own in enumerate(notes)
    ]


def _year(model: Model, target: Target) -> dict[str, Array]:
    if model.trend is None:
        return {}
    return {"year": np.full(len(target.at), model.trend.last_year if target.year is None else target.year)}


@allow_nonfinite
def quantile_rows(fit: Fit, request: FloodRequest, options: IntervalOptions, predicts: bool = True) -> list[Row]:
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
    if predicts:
        columns["predictive"] = predictive_for(model, target, options, floods.estimate)
    if model.trend and "lifetime" in stated and target.lifetime is None:
        # The flood of one year has another risk in each of the years that follow.
        stated = stated | {"risk": risk_of(at_estimates("aep", stated["lifetime"][0]), stated["lifetime"])}
    if model.trend and target.lifetime:
        for notes in floods.notes:
            notes.append("the AEP is the constant one that has the same risk over the life")
    return _rows(fit, options, columns | stated, floods.notes)


@allow_nonfinite
def probability_rows(
    fit: Fit, values: Sequence[float], lifetime: float, options: IntervalOptions, year: int | None = None
) -> list[Row]:
    at = np.array(values, dtype=float)
    columns = {"value": at, "lifetime": np.full(len(at), lifetime)}
    if fit.model is None:
        return _rows(fit, options, columns, [[]] * len(at))
    target = Target("aep", at, year)
    found = life = estimate(fit.model, target, options)
    aep, notes = found.estimate, found.notes
    if fit.model.trend:
        try:
            life = estimate(fit.model, replace(target, lifetime=lifetime), options)
            notes = [list(dict.fromkeys(own + more)) for own, more in zip(notes, life.notes, strict=True)]
        except DataError as error:
            life = replace(found, estimate=at * np.nan, se=at * np.nan, lower=at * np.nan, upper=at * np.nan)
            notes = [[*own, f"no risk over the life: {str(error).partition(';')[0]}"] for own in notes]
    columns |= {"aep_predictive": predictive_for(fit.model, target, options, aep)} | _year(fit.model, target)
    columns |= {
        "aep": aep,
        "aep_bias": found.bias,
        "aep_se": found.se,
        "aep_lower": found.lower,
        "aep_upper": found.upper,
    }
    columns |= {
        "return_period": 1 / aep,
        "return_period_lower": 1 / found.upper,
        "return_period_upper": 1 / found.lower,
    }
    columns |= {
        "risk": risk_of(life.estimate, lifetime),
        "risk_lower": risk_of(life.lower, lifetime),
        "risk_upper": risk_of(life.upper, lifetime),
    }
    columns["risk_se"] = lifetime * np.exp(-(lifetime - 1) * hazard_of(life.estimate)) * life.se
    columns["ari"] = np.where(np.isnan(aep), np.nan, 1 / fit.model.answer(replace(target, kind="rate"))[:, 0])
    return _rows(fit, options, columns, notes)


def converted(rows: list[Row], fit: Fit, to_unit: str) -> list[Row]:
    """Rows of floods or of probabilities, in another unit of flow."""
    if fit.variable != "value":
        raise DataError(f"{fit.name} is a model of {fit.variable}, not of flow. Leave out --to-unit.")
    factor, flows = conversion(fit.site.unit, to_unit), names("estimate bias se rmse lower upper predictive value")
    return [{**row, **{key: row[key] * factor for key in flows if key in row}, "unit": to_unit} for row in rows]


def compare_columns(periods: Sequence[float]) -> tuple[str, ...]:
    floods = (f"q{period:g}{part}" for period in periods for part in ("", "_se", "_lower", "_upper"))
    own = names(
        "station model series n ks ks_p ad ad_p ppcc ppcc_p chi2 chi2_p rmse mae rmae aic_mse aic bic am_rmse am_ad"
    )
    return (*own, *floods, "rank", "note", *(f"q{period:g}_variance_ratio" for period in periods), "compared_with")


def compare_row(entry: ComparedFit, periods: Sequence[float]) -> Row:
    fit, floods = entry.fit, entry.floods
    row: dict[str, Any] = {
        "station": fit.site.station,
        "model": str(fit.name),
        "series": fit.name.series,
        "rank": entry.rank,
    }
    notes = list(entry.notes)
    for column, period in enumerate(periods if floods else []):
        assert floods is not None
        parts = {
            "": floods.estimate,
            "_se": floods.se,
            "_lower": floods.lower,
            "_upper": floods.upper,
            "_variance_ratio": entry.variance_ratio,
        }
        row |= {f"q{period:g}{suffix}": part[column] for suffix, part in parts.items() if part is not None}
        notes += [
            note for note in floods.notes[column] if (note.startswith("no ") or note in FLAGS) and note not in notes
        ]
    return row | entry.statistics | {"note": "; ".join(notes), "compared_with": entry.counterpart}


def test_row(station: str, result: TestResult) -> Row:
    verdict = "not tested" if np.isnan(result.p_value) else result.meanings[int(result.p_value >= TEST_LEVEL)]
    return {
        "station": station,
        "test": result.name,
        "statistic": result.statistic,
        "p_value": result.p_value,
        "verdict": verdict,
        "detail": result.detail,
    }
