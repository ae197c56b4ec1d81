"""What a frequency curve answers, as rows of the tables of floods and of probabilities."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pof.codes import Code
from pof.curves.answers import Chances, Floods
from pof.curves.curve import FrequencyCurve
from pof.curves.levels import with_levels
from pof.errors import DataError
from pof.models.risk import hazard_of, risk_of
from pof.models.targets import Target
from pof.notes import Note, note
from pof.numerics.arrays import Array, allow_nonfinite
from pof.records.means import volume_of
from pof.settings.options import Settings
from pof.steps.requests import DEFAULT_LIFETIME, FloodRequest
from pof.tables.fits import unit_of
from pof.tables.note_cells import note_cells
from pof.tables.table import Row
from pof.uncertainty.estimates import interval_name


def _rows(curve: FrequencyCurve, columns: Mapping[str, Array], notes: Sequence[Sequence[Note]]) -> list[dict[str, Any]]:
    """Return a row for each entry of the columns, with the cells that all of a curve's rows share."""
    options = curve.options
    common = {
        "station": curve.site.station,
        "model": str(curve.name),
        "unit": unit_of(curve),
        "uncertainty": interval_name(curve.fit.model, options),
        "level": None if options.uncertainty == "none" else options.level,
        "variable": "minimum" if curve.is_of_minima else curve.variable,
        "quantity": curve.site.quantity,
        "duration": curve.site.duration,
    }
    rows = []
    for index, row_notes in enumerate(notes):
        cells = {name: column[index] for name, column in columns.items()}
        rows.append(common | cells | note_cells([*curve.notes, *row_notes]))
    return rows


def _year_column(curve: FrequencyCurve, target: Target) -> dict[str, Array]:
    """Return the year that the answers are for, if the model has a trend."""
    trend = curve.fit.model.trend if curve.fit.model else None
    if trend is None:
        return {}
    return {"year": np.full(len(target.at), trend.last_year if target.year is None else target.year)}


def _risk_column(curve: FrequencyCurve, request: FloodRequest, floods: Floods) -> dict[str, Array]:
    """Return the risk of each flood over --lifetime, unless it was the risk that chose the floods."""
    model = curve.fit.model
    if model is None or "lifetime" not in request.stated or request.target.lifetime is not None:
        return {}
    lifetime = request.stated["lifetime"]
    aep = request.stated.get("aep", floods.aep)
    if model.trend:
        # The flood of one year has another AEP in each of the years that follow.
        aep = model.answer(Target("aep", floods.fitted_estimate, request.target.year, lifetime[0]))[:, 0]
    return {"risk": risk_of(aep, lifetime)}


@allow_nonfinite
def flood_rows(curve: FrequencyCurve, request: FloodRequest, floods: Floods, adopted: str) -> list[dict[str, Any]]:
    """Return a row for each of a curve's floods. A volume or a water level is that of the column `adopted`."""
    if curve.rating:
        floods = with_levels(floods, getattr(floods, adopted), curve.rating)
    columns = {
        "aep": floods.aep,
        "return_period": 1 / floods.aep,
        "ari": floods.ari,
        "design": floods.design,
        "estimate": floods.estimate,
        "predictive": floods.predictive,
        "bias": floods.bias,
        "se": floods.se,
        "rmse": np.hypot(floods.bias, floods.se),
        "lower": floods.lower,
        "upper": floods.upper,
        **_year_column(curve, request.target),
        **request.stated,
        **_risk_column(curve, request, floods),
    }
    rows = _rows(curve, columns, floods.notes)
    for name, column in (*floods.extra_flows.items(), *floods.extra_numbers.items()):
        for index in np.flatnonzero(~np.isnan(column)):
            rows[index][name] = column[index]
    if curve.rating:
        for row in rows:
            row["stage_unit"] = curve.rating.stage_unit
    volume_unit, volume_per_flow = volume_of(curve.site)
    if volume_unit and curve.variable == "value":
        for row in rows:
            row |= {"volume": row[adopted] * volume_per_flow, "volume_unit": volume_unit}
    return rows


def quantile_rows(curve: FrequencyCurve, request: FloodRequest) -> Sequence[Row]:
    """Return the rows of the table of quantiles."""
    return flood_rows(curve, request, curve.floods(request.target), adopted="estimate")


def _chances_over_life(curve: FrequencyCurve, life: Target, yearly: Chances) -> Chances:
    """Return the constant AEPs that have the same risk over a life, with the notes of both. A trend changes them."""
    if curve.fit.model is None or not curve.fit.model.trend:
        return yearly
    try:
        over_life = curve.chances(life)
    except DataError as error:
        blank = np.full(len(life.at), np.nan)
        reason = note(Code.NO_RISK, "no risk over the design life: {cause}", cause=error.cause)
        over_life = Chances(blank, blank, blank, blank, blank, blank, [[reason]] * len(blank))
    notes = [[*first, *second] for first, second in zip(yearly.notes, over_life.notes, strict=True)]
    return replace(over_life, notes=notes)


@allow_nonfinite
def probability_rows(curve: FrequencyCurve, values: Sequence[float], settings: Settings) -> Sequence[Row]:
    """Return a row for each value, with its probability, return period and risk."""
    lifetime = settings.lifetime or DEFAULT_LIFETIME
    target = Target("aep", np.array(values, dtype=float), settings.year)
    life = replace(target, lifetime=lifetime)
    yearly = curve.chances(target)
    over_life = _chances_over_life(curve, life, yearly)
    predictive_aep = curve.predictive_aep(target)
    columns = {
        "value": target.at,
        "aep": yearly.estimate,
        "aep_bias": yearly.bias,
        "aep_se": yearly.se,
        "aep_lower": yearly.lower,
        "aep_upper": yearly.upper,
        "aep_predictive": predictive_aep,
        "return_period": 1 / yearly.estimate,
        "return_period_lower": 1 / yearly.upper,
        "return_period_upper": 1 / yearly.lower,
        "return_period_predictive": 1 / predictive_aep,
        "ari": yearly.ari,
        "lifetime": np.full(len(values), lifetime),
        "risk": risk_of(over_life.estimate, lifetime),
        # The derivative of the risk by the AEP is L (1 - AEP)^(L - 1).
        "risk_se": lifetime * np.exp(-(lifetime - 1) * hazard_of(over_life.estimate)) * over_life.se,
        "risk_lower": risk_of(over_life.lower, lifetime),
        "risk_upper": risk_of(over_life.upper, lifetime),
        **_year_column(curve, target),
    }
    if np.isfinite(over_life.estimate).any():
        columns["risk_predictive"] = risk_of(curve.predictive_aep(life), lifetime)
    return _rows(curve, columns, over_life.notes)
