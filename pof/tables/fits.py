"""The fit table, written: a row for each model and season, enough for every later step."""

from pof.models.b17c.model import EMA_COLUMNS
from pof.models.base import LMOMENTS
from pof.models.fitting import Fit
from pof.models.trend import TREND_PARTS
from pof.tables.note_cells import joined_text, note_cells
from pof.tables.table import TABLE_VERSION, Row, names

FIT_COLUMNS = names("station model n_years n_peaks threshold rate dispersion location scale shape")
FIT_COLUMNS += names("rate_se dispersion_se location_se scale_se shape_se note season variable extreme unit")
FIT_COLUMNS += (*LMOMENTS, "as_fitted", *EMA_COLUMNS, "perception", "table_version")
FIT_COLUMNS += names("quantity basis largest dry_years value_error log_likelihood trend_p trend year")
FIT_COLUMNS += tuple(f"{part}_slope{ending}" for part in TREND_PARTS for ending in ("", "_se"))
FIT_COLUMNS += names("evidence flags least_value record_unit duration cause combination share")


def fit_rows(fit: Fit) -> list[Row]:
    """Return a fit's row, or one for each of its seasons."""
    common: dict[str, object] = {
        key: getattr(fit.site, key) for key in ("station", "unit", "record_unit", "quantity", "duration")
    }
    common |= {"model": str(fit.name), "basis": joined_text(fit.basis), "table_version": TABLE_VERSION}
    parts = [fit.model.cells(part) for part in range(len(fit.model.magnitudes))] if fit.model else [{}]
    return [common | cells | note_cells((*fit.notes, *cells.get("notes", ()))) for cells in parts]


def unit_of(fit: Fit) -> str:
    """Name the unit of what a fit describes."""
    if fit.variable == "volume":
        return fit.site.unit.removesuffix("/s") if fit.site.unit.endswith("/s") else f"{fit.site.unit or 'unit'} × s"
    return fit.site.unit if fit.variable == "value" else "days"
