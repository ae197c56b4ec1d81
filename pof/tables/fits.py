"""The fit table, written: a row for each model and season, enough for every later step."""

from pof.curves.curve import FrequencyCurve
from pof.models.b17c.model import EMA_COLUMNS
from pof.models.base import LMOMENTS
from pof.models.fitting import Fit
from pof.models.low_flows import is_low_flow_design
from pof.models.trend import TREND_PARTS
from pof.tables.note_cells import joined_text, note_cells
from pof.tables.table import TABLE_VERSION, Row, names

# The order is released, so a new column goes at the end.
FIT_COLUMNS = (
    *names("station model n_years n_peaks threshold rate dispersion location scale shape"),
    *names("rate_se dispersion_se location_se scale_se shape_se note season variable extreme unit"),
    *LMOMENTS,
    "as_fitted",
    *EMA_COLUMNS,
    *names("perception table_version quantity basis largest dry_years value_error log_likelihood trend_p trend year"),
    *(f"{part}_slope{ending}" for part in TREND_PARTS for ending in ("", "_se")),
    *names("evidence flags least_value record_unit duration cause combination share"),
)
# The `variable` of a row whose parameters describe logarithms, where the name of its model does not say so.
LOGARITHMS = "log10"


def fit_rows(fit: Fit) -> list[Row]:
    """Return a fit's row, or one for each of its seasons or causes."""
    site = fit.site
    common: dict[str, object] = {
        "station": site.station,
        "unit": site.unit,
        "record_unit": site.record_unit,
        "quantity": site.quantity,
        "duration": site.duration,
        "model": str(fit.name),
        "basis": joined_text(fit.basis),
        "table_version": TABLE_VERSION,
    }
    if not fit.model:
        return [common | note_cells(fit.notes)]
    if is_low_flow_design(fit.name, fit.model):
        common["variable"] = LOGARITHMS
    rows: list[Row] = []
    for part in range(len(fit.model.magnitudes)):
        cells = fit.model.cells(part)
        notes = (*fit.notes, *cells.get("notes", ()))
        rows.append(common | cells | note_cells(notes))
    return rows


def unit_of(fit: Fit | FrequencyCurve) -> str:
    """Name the unit of what a fit describes."""
    unit = fit.site.unit
    if fit.variable == "value":
        return unit
    if fit.variable != "volume":
        return "days"
    if unit.endswith("/s"):
        return unit.removesuffix("/s")
    return f"{unit or 'unit'} × s"
