"""The tables that describe a gauge's own data: how it was read, and its plotting positions."""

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


def gauge_row(gauge: Record | PeakList, found: list[Finding]) -> Row:
    """Return the row of `pof inspect` for a gauge and its findings."""
    site, provenance = gauge.site, gauge.provenance
    size = gauge.value if isinstance(gauge, Record) else np.fmax(gauge.value, gauge.lower)
    rows = np.array([0, len(size) - 1, np.argmax(size)])
    gaps = sum(finding.kind == "gap" for finding in found)
    if isinstance(gauge, Record):
        times = iso(gauge.clock(rows), dates_only=gauge.kind != "subdaily")
        step = duration_text(gauge.step)
    else:
        times = np.where(np.isnat(gauge.time[rows]), gauge.year[rows].astype(str), iso(gauge.time[rows]))
        step = "1y" if gauge.annual else ""
    source = {"format": provenance.format, "column": provenance.column.strip("'"), "files": "; ".join(provenance.files)}
    span = {"kind": gauge.kind, "step": step, "first": times[0], "last": times[1]}
    counts = {"n_values": len(size), "n_missing": gauge.n_missing, "n_gaps": gaps, "n_suspect": len(found) - gaps}
    return vars(site) | source | span | counts | {"max_value": size.max(), "max_time": times[2]}


def record_rows(gauge: Record | PeakList) -> Row:
    """Return the rows of `pof read` for a gauge, as one block of columns."""
    site = gauge.site
    block = {key: getattr(site, key) for key in own_records.COLUMNS if hasattr(site, key)}
    block |= {"value": gauge.value, "time": gauge.time, "statistic": gauge.provenance.statistic}
    if isinstance(gauge, Record):
        flag = np.full(len(gauge.value), "", dtype=object)
        for value, _, said in gauge.provenance.doubted:
            flag[gauge.value == value * site.converted_by] = said
        return block | {"kind": own_records.RECORD, "year": year_of(gauge.time, site.year_start), "flag": flag}
    flag = np.where(np.isin(gauge.year, gauge.rejected_years), own_records.REJECTED, gauge.code)
    block |= {"year": gauge.year, "flag": flag, "lower": gauge.lower, "upper": gauge.upper, "kind": own_records.ANNUAL}
    # A flood without a flow is a row with only its year.
    blanks = {
        "year": gauge.unmeasured_years,
        "flag": "",
        "time": NO_TIME,
        "value": np.nan,
        "lower": np.nan,
        "upper": np.nan,
    }
    block |= {
        key: np.append(block[key], np.full(len(gauge.unmeasured_years), blank, block[key].dtype))
        for key, blank in blanks.items()
    }
    if gauge.annual:
        return block
    observed = " ".join(f"{start}/{end}" for start, end in zip(*map(iso, gauge.observed), strict=True))
    return block | {"kind": own_records.OVER_THRESHOLD, "threshold": gauge.threshold, "observed": observed}


@allow_nonfinite
def position_rows(peaks: Peaks, formula: str, with_history: bool, median_outliers: bool) -> list[Row]:
    """Return each peak's plotting position. With history, the annual ones are Hirsch and Stedinger's."""

    def rows(series: str, positions: Positions, **more: Array) -> list[Row]:
        columns = {**positions._asdict(), "return_period": 1 / positions.aep, **more}
        columns["estimated"] = np.where(
            np.isin(positions.year, peaks.annual.year[peaks.annual.estimated]),
            np.array(True, dtype=object),
            np.array(None),
        )
        common = {"station": peaks.site.station, "series": series}
        placed = np.flatnonzero(np.isfinite(positions.aep))
        return [common | {name: column[row] for name, column in columns.items()} for row in placed]

    pot = rows("pot", pot_positions(peaks, formula)) if peaks.pot else []
    if not with_history:
        return rows("am", annual_positions(peaks, formula)) + pot
    positions, years = censored_positions(peaks, formula, median_outliers)
    lower, upper = np.where(years.lower < years.upper, [years.lower, years.upper], np.nan)
    low = years.upper < low_outlier_cutoff(years, peaks.history.low_outliers)
    return rows("am", positions, lower=lower, upper=upper, low_outlier=low) + pot
