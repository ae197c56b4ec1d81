"""The tables of floods, probabilities, comparisons, tests and simulations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pof.diagnostics.comparison import Entry
from pof.diagnostics.significance import TestResult
from pof.models.base import hazard_of, risk_of
from pof.models.counts import TEST_LEVEL
from pof.models.fitting import Fit
from pof.models.targets import IntervalOptions, Target
from pof.numerics.arrays import Array, allow_nonfinite
from pof.tables.table import Row, names
from pof.uncertainty.estimates import estimate, method_for

QUANTILE_COLUMNS = names(
    "station model return_period aep estimate bias se rmse lower upper level uncertainty note ari risk "
    "lifetime variable unit"
)
PROBABILITY_COLUMNS = names(
    "station model value aep aep_bias aep_se aep_lower aep_upper return_period return_period_lower return_period_upper "
    "ari lifetime risk risk_se risk_lower risk_upper level uncertainty note variable unit"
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
STATUS_COLUMNS = names("station status reason name unit n_years threshold n_peaks warnings report files note")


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
    }
    level = None if options.method == "none" else options.level
    return [
        common
        | {name: column[row] for name, column in columns.items()}
        | {"level": level, "note": "; ".join([*fit.notes, *own])}
        for row, own in enumerate(notes)
    ]


@allow_nonfinite
def quantile_rows(fit: Fit, request: FloodRequest, options: IntervalOptions) -> list[Row]:
    target = request.target
    if fit.model is None:
        return _rows(fit, options, request.stated, [[]] * len(target.at))
    floods = estimate(fit.model, target, options)
    columns = {name: getattr(floods, name) for name in ("estimate", "bias", "se", "rmse", "lower", "upper")}
    aep = target.at if target.kind == "quantile" else fit.model.aep(floods.estimate)
    columns |= {"aep": aep, "return_period": 1 / aep, "ari": 1 / fit.model.rate(floods.estimate)}
    return _rows(fit, options, columns | request.stated, floods.notes)


@allow_nonfinite
def probability_rows(fit: Fit, values: Sequence[float], lifetime: float, options: IntervalOptions) -> list[Row]:
    at = np.array(values, dtype=float)
    columns = {"value": at, "lifetime": np.full(len(at), lifetime)}
    if fit.model is None:
        return _rows(fit, options, columns, [[]] * len(at))
    found = estimate(fit.model, Target("aep", at), options)
    aep = found.estimate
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
        "risk": risk_of(aep, lifetime),
        "risk_lower": risk_of(found.lower, lifetime),
        "risk_upper": risk_of(found.upper, lifetime),
    }
    columns["risk_se"] = lifetime * np.exp(-(lifetime - 1) * hazard_of(aep)) * found.se
    columns["ari"] = np.where(np.isnan(aep), np.nan, 1 / fit.model.rate(at))
    return _rows(fit, options, columns, found.notes)


def compare_columns(periods: Sequence[float]) -> tuple[str, ...]:
    floods = (f"q{period:g}{part}" for period in periods for part in ("", "_se", "_lower", "_upper"))
    own = names(
        "station model series n ks ks_p ad ad_p ppcc ppcc_p chi2 chi2_p rmse mae rmae aic_mse aic bic am_rmse am_ad"
    )
    return (*own, *floods, "rank", "note", *(f"q{period:g}_variance_ratio" for period in periods), "compared_with")


def compare_row(entry: Entry, periods: Sequence[float]) -> Row:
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
        notes += [note for note in floods.notes[column] if note.startswith("no ") and note not in notes]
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
