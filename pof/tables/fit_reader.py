"""The fit table, read: as pof wrote it, or as typed from a report."""

from dataclasses import replace
from typing import Any

import numpy as np

from pof.codes import Code
from pof.distributions.base import Parameters
from pof.errors import DataError, PofError
from pof.limits import MAX_SAMPLE_SIZE
from pof.models.annual import AnnualModel
from pof.models.base import LMOMENTS, PARAMETERS
from pof.models.counts import Counts, kind_of
from pof.models.dry_years import DryShareModel
from pof.models.fitting import Fit
from pof.models.low_flows import titled_for
from pof.models.magnitudes import Magnitudes
from pof.models.method import ModelName, needed_cell
from pof.models.methods import parse_model
from pof.models.mixed import Combination, Component, MixedModel
from pof.models.pot import PotModel
from pof.models.seasons import parse_seasons
from pof.models.transform import Transform
from pof.notes import warn, warn_unused
from pof.numerics.samples import Summary
from pof.records.site import Site
from pof.records.years import is_duration
from pof.tables.fits import FIT_COLUMNS, LOGARITHMS
from pof.tables.note_cells import read_notes
from pof.tables.sheet import Sheet
from pof.tables.table import column_type
from pof.wording import rounded

_RATE_TOLERANCE = 0.02
# A parameter that moved by less, in units of the scale, was only rounded.
_ROUNDING = 0.002


def _edited(as_fitted: str, parameters: Parameters) -> bool:
    """Tell whether the parameters were changed after the fit, so that its L-moments no longer belong to them."""
    if not as_fitted:
        return False
    try:
        change = np.subtract(Parameters(*map(float, as_fitted.split())), parameters)
    except (ValueError, TypeError) as error:
        raise DataError("`as_fitted` must be empty, or three numbers with spaces between") from error
    return not (np.abs(change / [parameters.scale, parameters.scale, 1]) <= _ROUNDING).all()


def _magnitudes(row: dict[str, Any], name: ModelName, n: float) -> Magnitudes:
    family = name.family
    if not (0 if row["evidence"] else 3) <= n <= MAX_SAMPLE_SIZE:
        raise DataError(f"`n_peaks` must be from 3 to {MAX_SAMPLE_SIZE:,}")
    least = {"location": -np.inf, "scale": 0.0, "shape": 0.0 if family.name == "weibull" else -np.inf}
    values = [needed_cell(row, key, least[key]) if i in family.free else 0.0 for i, key in enumerate(PARAMETERS)]
    for key, value in zip(PARAMETERS, values, strict=True):
        if np.isfinite(row[key]) and row[key] != value and row[key] != row["threshold"]:
            message = "{model} has no {key}, so the row's {key} of {value} is not used"
            warn_unused(message, model=name, key=key, value=row[key])
    magnitudes = Magnitudes(family, name.method.estimator, Parameters(*np.array(values)), round(n))
    lmoments = Summary(*np.array([row[key] for key in LMOMENTS]))
    if not np.isfinite(lmoments).all():
        return magnitudes
    if not magnitudes.gives_lmoments_back and _edited(row["as_fitted"], magnitudes.parameters):
        message = "The parameters of {model} were changed after the fit, so the row's l1, l2 and t3 are not used"
        warn(Code.ROW_EDITED, message, model=name)
        return magnitudes
    return replace(magnitudes, lmoments=lmoments)


def _counts(row: dict[str, Any], name: ModelName) -> Counts:
    n_years = needed_cell(row, "n_years", 0)
    if np.isnan(row["rate"]):
        row["rate"] = needed_cell(row, "n_peaks", 0) / n_years
    rate = needed_cell(row, "rate", 0)
    if abs(row["n_peaks"] - rate * n_years) > max(_RATE_TOLERANCE * row["n_peaks"], 0.5):
        message = "In the row of {model}, the rate of {rate} is not n_peaks / n_years. Check the three numbers"
        warn(Code.ROW_EDITED, message, model=name, rate=rate)
    if name.counts == "poisson":
        if np.isfinite(row["dispersion"]) and row["dispersion"] != 1:
            message = "Poisson counts have a dispersion of 1, so the row's {dispersion} is not used"
            warn_unused(message, dispersion=row["dispersion"])
        return Counts("poisson", rate, 1.0, n_years)
    dispersion = needed_cell(row, "dispersion", 0)
    kind = kind_of(dispersion)
    if name.counts != "auto" and kind not in (name.counts, "poisson"):
        raise DataError(f"a dispersion of {rounded(dispersion)} belongs to {kind} counts, not {name.counts}")
    return Counts(kind if name.counts == "auto" else name.counts, rate, dispersion, n_years)


def _dry_years(row: dict[str, Any]) -> int:
    """Return the number of dry years in the row of a model of logarithms."""
    dry = np.nan_to_num(row["dry_years"])
    if dry < 0 or dry % 1 or dry > row["n_years"]:
        raise DataError("`dry_years` must be a whole number from 0 to `n_years`")
    return int(dry)


def _annual_model(row: dict[str, Any], name: ModelName, lacks_parameters: bool) -> AnnualModel:
    transform = Transform(name.logarithmic or row["variable"] == LOGARITHMS, row["extreme"] == "min")
    dry = _dry_years(row) if transform.logarithmic else 0
    wet = needed_cell(row, "n_years", 0) - dry if np.isnan(row["n_peaks"]) else row["n_peaks"]
    if dry and lacks_parameters:
        return DryShareModel.of(name, round(wet), dry, transform.minima)
    return AnnualModel((_magnitudes(row, name, wet),), transform=transform).with_dry_years(dry)


def _fit(row: dict[str, Any]) -> Fit:
    """Build a fit from a row's parameters alone."""
    name = parse_model(row["model"])
    site = Site(row["station"], unit=row["unit"], quantity=row["quantity"] or "flow", record_unit=row["record_unit"])
    if row["duration"] and not is_duration(row["duration"]):
        raise DataError("`duration` must be a time such as 3d")
    site = replace(site, duration=row["duration"])
    written = read_notes(row["note"], row["flags"])
    notes = tuple(remark for remark in written if remark.code != Code.NO_STANDARD_ERRORS)
    lacks_parameters = bool(np.isnan([row[key] for key in PARAMETERS]).all())
    if row["note"] and lacks_parameters and not row["dry_years"] > 0:
        return Fit(site, name, None, notes)
    known = {"largest": row["largest"], "value_error": np.nan_to_num(row["value_error"])}
    known["least_value"] = np.fmax(row["least_value"], -np.inf)
    if name.counts:
        counts = _counts(row, name)
        n = row["n_peaks"]
        magnitudes = _magnitudes(row, name, counts.rate * counts.n_years if np.isnan(n) else n)
        known |= {"threshold": needed_cell(row, "threshold"), "variable": row["variable"] or "value"}
        return Fit(site, replace(name, counts=counts.kind), PotModel((magnitudes,), (counts,), **known), notes)
    model = replace(_annual_model(row, name, lacks_parameters), **known)
    return Fit(site, titled_for(name, model), model, notes)


def _by_its_method(fit: Fit, rows: list[dict[str, Any]]) -> Fit:
    """Complete a fit with whatever else its method keeps in the rows."""
    if fit.model is None or fit.model.shortfall:
        return fit
    parts = zip(rows, fit.model.magnitudes, strict=True)
    edited = any(_edited(row["as_fitted"], magnitudes.parameters) for row, magnitudes in parts)
    return replace(fit, model=fit.name.method.read(fit.name, fit.model, rows, edited))


def _joined_seasons(parts: list[tuple[Fit, str]]) -> Fit:
    seasons = parse_seasons(",".join(season for _, season in parts))
    models = [fit.model for fit, _ in parts if fit.model and fit.model.counts]
    if len(models) < len(parts) or len({(model.floor, model.variable) for model in models}) > 1:
        raise DataError("the seasons of a model must all be fitted, over one threshold")
    magnitudes = tuple(model.magnitudes[0] for model in models)
    counts = tuple(model.counts[0] for model in models)
    return replace(parts[0][0], model=replace(models[0], magnitudes=magnitudes, counts=counts, seasons=seasons))


def _joined_causes(fits: list[Fit], rows: list[dict[str, Any]]) -> Fit:
    parts = [Component(row["cause"], fit.model, row["share"]) for fit, row in zip(fits, rows, strict=True) if fit.model]
    combination = rows[0]["combination"]
    shares = np.array([part.share for part in parts])
    if combination == Combination.MIXTURE:
        whole = abs(shares.sum() - 1) < 1e-3
    else:
        whole = combination == Combination.PRODUCT and len(parts) > 1
    if len(parts) < len(fits) or not whole or not ((shares > 0) & (shares <= 1)).all() or fits[0].name.counts:
        raise DataError("a product needs the rows of two causes or more, and the shares of a mixture must add up to 1")
    known = {
        key: blank if np.isnan(rows[0][key]) else rows[0][key]
        for key, blank in (("largest", np.nan), ("least_value", -np.inf), ("value_error", 0))
    }
    return replace(fits[0], model=MixedModel.of(parts, Combination(combination), **known))


def read_fits(sheet: Sheet) -> list[Fit]:
    """Read each fit of a fit table, joining the rows of a seasonal model."""
    columns = {name: sheet.texts(name) if column_type(name) == "text" else sheet.numbers(name) for name in FIT_COLUMNS}
    columns["station"] = sheet.texts("station", default=sheet.stem)
    groups: dict[object, list[int]] = {}
    keys = zip(
        columns["station"],
        columns["model"],
        columns["season"] + columns["cause"],
        columns["variable"],
        columns["duration"],
        strict=True,
    )
    for index, (station, model, season, *series) in enumerate(keys):
        groups.setdefault((station, model, *series) if season else index, []).append(index)
    fits = []
    for rows in groups.values():
        parts = []
        cells = []
        try:
            for index in rows:
                cells.append({name: column[index] for name, column in columns.items()})
                parts.append((_fit(cells[-1]), columns["season"][index]))
            if cells[0]["combination"]:
                fits.append(
                    _joined_causes([_by_its_method(x, [row]) for (x, _), row in zip(parts, cells, strict=True)], cells)
                )
                continue
            fits.append(_by_its_method(_joined_seasons(parts) if parts[0][1] else parts[0][0], cells))
        except PofError as error:
            raise DataError(f"{sheet.grid.where(index)}: {error.cause}", error.remedy or "Correct the row") from error
    return fits
