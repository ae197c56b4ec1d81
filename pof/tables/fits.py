"""The fit table, written: a row for each model and season, enough for every later step."""

from pof.models.b17c.model import EMA_COLUMNS
from pof.models.base import LMOMENTS
from pof.models.fitting import Fit
from pof.models.trend import TREND_PARTS
from pof.tables.table import TABLE_VERSION, Row, names

FIT_COLUMNS = (
    *names("station model n_years n_peaks threshold rate dispersion location scale shape"),
    *names("rate_se dispersion_se location_se scale_se shape_se note season variable extreme unit"),
    *LMOMENTS,
    "as_fitted",
    *EMA_COLUMNS,
    "perception",
    "table_version",
    *names("quantity basis largest dry_years value_error log_likelihood trend_p trend year"),
    *(f"{part}_slope{ending}" for part in TREND_PARTS for ending in ("", "_se")),
    "evidence",
)


def fit_rows(fit: Fit) -> list[Row]:
    common = {
        "station": fit.site.station,
        "unit": fit.site.unit,
        "model": str(fit.name),
        "quantity": fit.site.quantity,
        "basis": fit.basis,
        "table_version": TABLE_VERSION,
    }
    parts = [fit.model.cells(part) for part in range(len(fit.model.magnitudes))] if fit.model else [{}]
    return [common | cells | {"note": "; ".join(filter(None, (*fit.notes, cells.get("note"))))} for cells in parts]
