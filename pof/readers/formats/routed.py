"""The table of `pof route`: a gauge record after it has passed through a reservoir."""

from dataclasses import replace

from pof.codes import Code
from pof.errors import DataError
from pof.notes import warn
from pof.readers.formats import general
from pof.readers.formats.own_records import column_names
from pof.readers.reading import Reading, ReadOptions
from pof.readers.text.grid import parquet_grid, under_header
from pof.readers.text.source import Source

_COLUMNS = {"station", "time", "inflow", "flow", "stage", "storage", "unit", "stage_unit", "storage_unit", "flags"}
# The column that holds the unit of each series.
_UNIT_COLUMNS = {"flow": "unit", "inflow": "unit", "stage": "stage_unit", "storage": "storage_unit"}


def recognises(source: Source) -> bool:
    """Tell whether a table has the columns of a routed record."""
    return column_names(source) >= _COLUMNS


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read the outflow, unless another series is asked for, and pass on what the routing flagged."""
    column = options.value_column or "flow"
    if column not in _UNIT_COLUMNS:
        raise DataError(f"{source.label} is a routed record", f"Give --value-column one of {', '.join(_UNIT_COLUMNS)}")
    grid = parquet_grid(source) if source.is_parquet else under_header(source, 0)

    def distinct(name: str) -> list[str]:
        return [text for text in grid.cells(grid.header.index(name)).distinct()[0] if text]

    if column != "inflow":
        text = "The values were routed through a reservoir. An allowance or --instantaneous would act on them, and not "
        warn(Code.LEVEL_POOL, text + "on the inflow", "For design, use `pof run --reservoir`")
        flags = {flag for cell in distinct("flags") for flag in cell.split()}
        for code in (code for code in Code if code in flags and code is not Code.LEVEL_POOL):
            warn(code, "The routing of this record was flagged. {meaning}", meaning=code.meaning.removesuffix("."))

    changes: dict[str, str | int] = {}
    if len(units := distinct(_UNIT_COLUMNS[column])) == 1:
        changes["unit"] = units[0]
    if "year_start" in grid.header and len(months := distinct("year_start")) == 1:
        changes["year_start"] = int(float(months[0]))
    readings = general.read_grid(grid, [""] * len(grid.header), "", replace(options, value_column=column))
    return [replace(reading, site=replace(reading.site, **changes)) for reading in readings]  # type: ignore[arg-type]
