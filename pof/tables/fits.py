"""The fit table, written: a row for each model and season, enough for every later step."""

from typing import Any

import numpy as np

from pof.models.b17c.fit import EmaModel
from pof.models.base import Model
from pof.models.fitting import Fit
from pof.models.pot import PotModel
from pof.tables.table import TABLE_VERSION, Row, names
from pof.uncertainty.cohn import weighted_covariance
from pof.uncertainty.taylor import NoVariance, count_scatter, size_scatter

PARAMETERS = ("location", "scale", "shape")
LMOMENTS = ("l1", "l2", "t3")
EMA_COLUMNS = names(
    "skew_option regional_skew regional_skew_mse station_skew station_skew_mse low_outlier_test "
    "low_outlier_threshold low_outlier_count"
)
FIT_COLUMNS = (
    *names("station model n_years n_peaks threshold rate dispersion location scale shape"),
    *names("rate_se dispersion_se location_se scale_se shape_se note season variable extreme unit"),
    *LMOMENTS,
    "as_fitted",
    *EMA_COLUMNS,
    "perception",
    "table_version",
)


def _ema_cells(model: EmaModel) -> dict[str, Any]:
    mean, deviation, skew = model.sizes[0].parameters
    errors = np.sqrt(np.diag(weighted_covariance(model, np.array([[mean, deviation**2, skew]]))[0]).clip(0))
    groups = zip(*map(model.transform.back, model.perception[:2]), model.perception.years, strict=True)
    return {
        **{name: getattr(model, name) for name in (*EMA_COLUMNS, "n_peaks")},
        **{f"{name}_se": error for name, error in zip(PARAMETERS, errors / [1, 2 * deviation, 1], strict=True)},
        "perception": " ".join(f"{years:.0f}@{lower:.12g}..{upper:.12g}" for lower, upper, years in groups),
    }


def _part_cells(model: Model, part: int) -> tuple[dict[str, Any], list[str]]:
    sizes = model.sizes[part]
    notes: list[str] = []
    cells = {"n_years": sizes.n, "n_peaks": sizes.n, **{PARAMETERS[i]: sizes.parameters[i] for i in sizes.family.free}}
    cells |= dict(zip(LMOMENTS, sizes.lmoments or (), strict=False))
    cells["as_fitted"] = " ".join(f"{value:.9g}" for value in sizes.parameters)
    cells["extreme"] = "min" if model.transform.minima else "max"
    if isinstance(model, EmaModel):
        return cells | _ema_cells(model), notes
    try:
        errors = size_scatter(sizes).se
        cells |= {f"{PARAMETERS[i]}_se": errors[i] for i in sizes.family.free}
    except NoVariance as reason:
        notes.append(f"no standard errors: {reason}")
    if isinstance(model, PotModel):
        counts = model.counts[part]
        rate_se, contagion_se = count_scatter(counts).se
        cells |= {"n_years": counts.n_years, "threshold": model.threshold, "variable": model.variable}
        cells |= {"rate": counts.rate, "rate_se": rate_se, "dispersion": counts.dispersion}
        cells["dispersion_se"] = np.hypot(counts.rate * contagion_se, counts.contagion * rate_se) or None
        cells["season"] = str(model.seasons[part]) if model.seasons else None
    return cells, notes


def fit_rows(fit: Fit) -> list[Row]:
    common = {
        "station": fit.site.station,
        "unit": fit.site.unit,
        "model": str(fit.name),
        "table_version": TABLE_VERSION,
    }
    parts = [({}, [])] if fit.model is None else [_part_cells(fit.model, part) for part in range(len(fit.model.sizes))]
    return [common | cells | {"note": "; ".join([*fit.notes, *notes])} for cells, notes in parts]
