"""The fit table, read: as pof wrote it, or as typed from a report."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from pof.distributions.base import Parameters
from pof.errors import DataError, PofError
from pof.limits import MAX_SAMPLE_SIZE
from pof.models.annual import AnnualModel
from pof.models.b17c.covariance import Perception
from pof.models.b17c.model import EMA_COLUMNS, LOGARITHM, EmaModel
from pof.models.base import LMOMENTS, PARAMETERS
from pof.models.counts import Counts, kind_of
from pof.models.fitting import Fit
from pof.models.index_flood import with_region
from pof.models.inference.cell import read_evidence
from pof.models.inference.fit import engine_for
from pof.models.magnitudes import Magnitudes
from pof.models.names import ModelName, parse_model
from pof.models.pot import PotModel
from pof.models.seasons import parse_seasons
from pof.models.transform import Transform
from pof.notes import warn
from pof.numerics.samples import Summary
from pof.records.site import Site
from pof.tables.fits import FIT_COLUMNS
from pof.tables.sheet import Sheet
from pof.tables.table import column_type
from pof.wording import rounded

_RATE_TOLERANCE = 0.02
# A parameter that moved by less, in units of the scale, was only rounded.
_ROUNDING = 0.002
# The estimator whose sampling errors a row has when it holds no more than its parameters.
_READ_AS = {"ema": "mom", "regional": "lmom", "bayes": "mle", "design": "mle"}


def _needed(row: dict[str, Any], name: str, least: float = -np.inf) -> float:
    if not row[name] > least:
        raise DataError(
            f"`{name}` must be a number" + (f" above {least:g}" if least > -np.inf else "") + f" for {row['model']}"
        )
    return row[name]


def _edited(as_fitted: str, parameters: Parameters) -> bool:
    """If so, an interval from the sample's L-moments would belong to the old parameters."""
    if not as_fitted:
        return False
    try:
        change = np.subtract(Parameters(*map(float, as_fitted.split())), parameters)
    except (ValueError, TypeError) as error:
        raise DataError("`as_fitted` must be empty, or three numbers with spaces between") from error
    return not (np.abs(change / [parameters.scale, parameters.scale, 1]) <= _ROUNDING).all()


def _magnitudes(row: dict[str, Any], name: ModelName, n: float) -> Magnitudes:
    family = name.family
    if not 3 * (not row["evidence"]) <= n <= MAX_SAMPLE_SIZE:
        raise DataError(f"`n_peaks` must be from 3 to {MAX_SAMPLE_SIZE:,}")
    least = {"scale": 0.0, "shape": 0.0 if family.name == "weibull" else -np.inf}
    values = [
        _needed(row, key, least.get(key, -np.inf)) if i in family.free else 0.0 for i, key in enumerate(PARAMETERS)
    ]
    for key, value in zip(PARAMETERS, values, strict=True):
        if np.isfinite(row[key]) and row[key] != value and row[key] != row["threshold"]:
            warn(f"{name} has no {key}, so the row's {key} of {rounded(row[key])} is not used.")
    magnitudes = Magnitudes(
        family, _READ_AS.get(name.estimator, name.estimator), Parameters(*np.array(values)), round(n)
    )
    lmoments = Summary(*np.array([row[key] for key in LMOMENTS]))
    if not np.isfinite(lmoments).all():
        return magnitudes
    if name.estimator not in ("lmom", "ema", "regional") and _edited(row["as_fitted"], magnitudes.parameters):
        warn(f"The parameters of {name} were changed after the fit, so the row's l1, l2 and t3 are not used.")
        return magnitudes
    return replace(magnitudes, lmoments=lmoments)


def _counts(row: dict[str, Any], name: ModelName) -> Counts:
    n_years = _needed(row, "n_years", 0)
    if np.isnan(row["rate"]):
        row["rate"] = _needed(row, "n_peaks", 0) / n_years
    rate = _needed(row, "rate", 0)
    if abs(row["n_peaks"] - rate * n_years) > max(_RATE_TOLERANCE * row["n_peaks"], 0.5):
        warn(f"In the row of {name}, the rate of {rounded(rate)} is not n_peaks / n_years. Check the three numbers.")
    if name.counts == "poisson":
        if np.isfinite(row["dispersion"]) and row["dispersion"] != 1:
            warn(f"Poisson counts have a dispersion of 1, so the row's {rounded(row['dispersion'])} is not used.")
        return Counts("poisson", rate, 1.0, n_years)
    dispersion = _needed(row, "dispersion", 0)
    if name.counts != "auto" and kind_of(dispersion) not in (name.counts, "poisson"):
        raise DataError(
            f"a dispersion of {rounded(dispersion)} belongs to {kind_of(dispersion)} counts, not {name.counts}"
        )
    return Counts(kind_of(dispersion) if name.counts == "auto" else name.counts, rate, dispersion, n_years)


def _ema(row: dict[str, Any], magnitudes: Magnitudes) -> EmaModel:
    perception = Perception.complete(magnitudes.n)
    if row["perception"]:
        try:
            years, lower, upper = np.array(
                [re.split(r"@|\.\.", group) for group in row["perception"].split()], dtype=float
            ).T
        except ValueError as error:
            raise DataError("`perception` must be groups such as 40@18000..inf") from error
        perception = Perception(LOGARITHM.forward(lower), LOGARITHM.forward(upper), years)
    else:
        warn("The lp3:ema row has no `perception`, so its limits are those of a complete record with station skew.")
    if row["skew_option"] not in ("", "station") and not (row["skew_option"] == "regional" and row["perception"]):
        _needed(row, "regional_skew_mse", -1e-300)
    known = {key: row[key] for key in EMA_COLUMNS if row[key] == row[key] and row[key] != ""}
    return EmaModel((magnitudes,), perception=perception, **known)


def _parametric(row: dict[str, Any]) -> Fit:
    name = parse_model(row["model"])
    site = Site(row["station"], unit=row["unit"], quantity=row["quantity"] or "flow")
    notes = tuple(note for note in row["note"].split("; ") if note and not note.startswith("no standard errors"))
    if row["note"] and np.isnan([row[key] for key in PARAMETERS]).all():
        return Fit(site, name, None, notes)
    if name.counts:
        counts = _counts(row, name)
        magnitudes = _magnitudes(
            row, name, counts.rate * counts.n_years if np.isnan(row["n_peaks"]) else row["n_peaks"]
        )
        model = PotModel((magnitudes,), (counts,), _needed(row, "threshold"), variable=row["variable"] or "value")
        return Fit(site, replace(name, counts=counts.kind), model, notes)
    magnitudes = _magnitudes(
        row, name, _needed(row, "n_years", 0) if name.estimator == "ema" or np.isnan(row["n_peaks"]) else row["n_peaks"]
    )
    if name.estimator == "ema":
        return Fit(site, name, _ema(row, magnitudes), notes)
    return Fit(
        site, name, AnnualModel((magnitudes,), transform=Transform(name.logarithmic, row["extreme"] == "min")), notes
    )


def _fit(row: dict[str, Any]) -> Fit:
    fit = _parametric(row)
    if fit.model is None:
        return fit
    model = replace(fit.model, largest=row["largest"], value_error=np.nan_to_num(row["value_error"]))
    return replace(fit, model=model, basis=row["basis"])


def _with_evidence(fit: Fit, rows: list[dict[str, Any]]) -> Fit:
    """The likelihood is rebuilt from each season's `evidence`, unless the parameters are no longer its own."""
    name, model = fit.name, fit.model
    if model is None or not (name.by_likelihood or name.estimator == "regional"):
        return fit
    edited = any(
        _edited(row["as_fitted"], magnitudes.parameters) for row, magnitudes in zip(rows, model.magnitudes, strict=True)
    )
    if edited or not all(row["evidence"] for row in rows):
        if any(row["trend"] for row in rows) or not model.n_years:
            raise DataError("a trend or an ungauged site needs the `evidence` and the parameters as they were fitted")
        if name.estimator != "mle" or edited and "plain" not in rows[0]["evidence"]:
            cause = "were changed after the fit" if edited else "come without their `evidence`"
            warn(f"The parameters of {name} {cause}, so the interval is that of an ordinary fit to a plain sample.")
        return fit
    if name.estimator == "regional":
        return replace(fit, model=with_region(model, rows[0]["evidence"]))
    parts = []
    for part, row in enumerate(rows):
        own = slice(part, part + 1)
        season = replace(model, magnitudes=model.magnitudes[own], counts=model.counts[own], seasons=model.seasons[own])
        parts.append((season, read_evidence(row["evidence"])))
    engine = engine_for(name, parts)
    return replace(fit, model=replace(model, inference=engine) if engine.plain else engine.fitted())


def _joined_seasons(parts: list[tuple[Fit, str]]) -> Fit:
    seasons = parse_seasons(",".join(season for _, season in parts))
    models = [fit.model for fit, _ in parts if fit.model and fit.model.counts]
    if len(models) < len(parts) or len({(model.floor, model.variable) for model in models}) > 1:
        raise DataError("the seasons of a model must all be fitted, over one threshold")
    joined = replace(
        models[0],
        magnitudes=tuple(m.magnitudes[0] for m in models),
        counts=tuple(m.counts[0] for m in models),
        seasons=seasons,
    )
    return replace(parts[0][0], model=joined)


def read_fits(sheet: Sheet) -> list[Fit]:
    columns = {name: sheet.texts(name) if column_type(name) == "text" else sheet.numbers(name) for name in FIT_COLUMNS}
    columns["station"] = sheet.texts("station", default=sheet.stem)
    groups: dict[object, list[int]] = {}
    for index, (station, model, season, variable) in enumerate(
        zip(*(columns[k] for k in ("station", "model", "season", "variable")), strict=True)
    ):
        groups.setdefault((station, model, variable) if season else index, []).append(index)
    fits = []
    for rows in groups.values():
        parts, cells = [], []
        try:
            for index in rows:
                cells.append({name: column[index] for name, column in columns.items()})
                parts.append((_fit(cells[-1]), columns["season"][index]))
            fits.append(_with_evidence(_joined_seasons(parts) if parts[0][1] else parts[0][0], cells))
        except PofError as error:
            raise DataError(f"{sheet.grid.where(index)}: {str(error).rstrip('.')}. Correct the row.") from error
    return fits
