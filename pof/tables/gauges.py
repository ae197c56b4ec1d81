"""The tables that describe a gauge's own data: how it was read, and its plotting positions."""

from typing import Any

import numpy as np

from pof.diagnostics.positions import Positions, annual_positions, censored_positions, pot_positions
from pof.diagnostics.suspects import Finding
from pof.models.low_outliers import low_outlier_cutoff
from pof.numerics.arrays import Array, allow_nonfinite
from pof.peaks.series import Peaks
from pof.readers.formats import own_records
from pof.records.record import PeakList, Record
from pof.records.years import NO_TIME, duration_text, iso, year_of
from pof.tables.table import Row, names

INSPECT_COLUMNS = names(
    "station format kind unit area_km2 first last step n_values n_missing max_value max_time name year_start column "
    "n_gaps n_suspect files quantity lat lon"
)
FINDING_COLUMNS = names("station finding from to detail")
POSITION_COLUMNS = names("station series year value aep return_period lower upper low_outlier flags duration estimated")


def _times_of(gauge: Record | PeakList, rows: Array) -> Array:
    """Return the times of some rows as text. A peak without a date has its year."""
    if isinstance(gauge, Record):
        return iso(gauge.clock(rows), dates_only=gauge.kind != "subdaily")
    return np.where(np.isnat(gauge.time[rows]), gauge.year[rows].astype(str), iso(gauge.time[rows]))


def _step_of(gauge: Record | PeakList) -> str:
    if isinstance(gauge, Record):
        return duration_text(gauge.step)
    return "1y" if gauge.annual else ""


def gauge_row(gauge: Record | PeakList, findings: list[Finding]) -> Row:
    """Return the row of `pof inspect` for a gauge and its findings."""
    # A peak that is known only within bounds counts as its lower bound.
    values = gauge.value if isinstance(gauge, Record) else np.fmax(gauge.value, gauge.lower)
    first, last, time_of_largest = _times_of(gauge, np.array([0, len(values) - 1, np.argmax(values)]))
    n_gaps = sum(finding.kind == "gap" for finding in findings)
    return vars(gauge.site) | {
        "format": gauge.provenance.format,
        "column": gauge.provenance.column.strip("'"),
        "files": "; ".join(gauge.provenance.files),
        "kind": gauge.kind,
        "step": _step_of(gauge),
        "first": first,
        "last": last,
        "n_values": len(values),
        "n_missing": gauge.n_missing,
        "n_gaps": n_gaps,
        "n_suspect": len(findings) - n_gaps,
        "max_value": values.max(),
        "max_time": time_of_largest,
    }


def _record_columns(record: Record) -> dict[str, Any]:
    flags = np.full(len(record.value), "", dtype=object)
    for value, _, reason in record.provenance.doubted:
        flags[record.value == value * record.site.converted_by] = reason
    return {
        "kind": own_records.RECORD,
        "time": record.time,
        "year": year_of(record.time, record.site.year_start),
        "value": record.value,
        "flag": flags,
    }


def _peak_list_columns(peaks: PeakList) -> dict[str, Any]:
    def with_unmeasured(column: Array, cells: Any) -> Array:
        """Add a row for each flood without a flow. Such a row has only its year."""
        return np.append(column, np.full(len(peaks.unmeasured_years), cells, column.dtype))

    flags = np.where(np.isin(peaks.year, peaks.rejected_years), own_records.REJECTED, peaks.code)
    columns: dict[str, Any] = {
        "kind": own_records.ANNUAL if peaks.annual else own_records.OVER_THRESHOLD,
        "time": with_unmeasured(peaks.time, NO_TIME),
        "year": with_unmeasured(peaks.year, peaks.unmeasured_years),
        "value": with_unmeasured(peaks.value, np.nan),
        "lower": with_unmeasured(peaks.lower, np.nan),
        "upper": with_unmeasured(peaks.upper, np.nan),
        "flag": with_unmeasured(flags, ""),
    }
    if not peaks.annual:
        starts, ends = map(iso, peaks.observed)
        columns["observed"] = " ".join(f"{start}/{end}" for start, end in zip(starts, ends, strict=True))
        columns["threshold"] = peaks.threshold
    return columns


def record_rows(gauge: Record | PeakList) -> Row:
    """Return the rows of `pof read` for a gauge, as one block of columns."""
    site_cells = {name: getattr(gauge.site, name) for name in own_records.COLUMNS if hasattr(gauge.site, name)}
    columns = _record_columns(gauge) if isinstance(gauge, Record) else _peak_list_columns(gauge)
    return site_cells | {"statistic": gauge.provenance.statistic} | columns


def _series_rows(peaks: Peaks, series: str, positions: Positions, **more_columns: Array) -> list[Row]:
    """Return a row for each peak of one series that has a plotting position."""
    columns = {**positions._asdict(), "return_period": 1 / positions.aep, **more_columns}
    is_estimated = np.isin(positions.year, peaks.annual.year[peaks.annual.estimated])
    rows: list[Row] = []
    for index in np.flatnonzero(np.isfinite(positions.aep)):
        row = {name: column[index] for name, column in columns.items()}
        row["station"] = peaks.site.station
        row["series"] = series
        row["estimated"] = True if is_estimated[index] else None
        rows.append(row)
    return rows


@allow_nonfinite
def position_rows(peaks: Peaks, formula: str, with_history: bool, median_outliers: bool) -> list[Row]:
    """Return each peak's plotting position. With history, the annual ones are Hirsch and Stedinger's."""
    pot_rows = _series_rows(peaks, "pot", pot_positions(peaks, formula)) if peaks.pot else []
    if not with_history:
        return _series_rows(peaks, "am", annual_positions(peaks, formula)) + pot_rows
    positions, years = censored_positions(peaks, formula, median_outliers)
    is_interval = years.lower < years.upper
    annual_rows = _series_rows(
        peaks,
        "am",
        positions,
        lower=np.where(is_interval, years.lower, np.nan),
        upper=np.where(is_interval, years.upper, np.nan),
        low_outlier=years.upper < low_outlier_cutoff(years.as_observed(peaks.annual), peaks.history.low_outliers),
    )
    return annual_rows + pot_rows
