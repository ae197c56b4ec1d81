"""Brazil's ANA (HidroWeb): one row a month, with a column for each day."""

from dataclasses import replace

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.readers.reading import Reading, ReadOptions, by_station, dated_rows, read_column
from pof.readers.skipped import SkippedRow, Yardstick, report_skipped
from pof.readers.text.cells import Cells
from pof.readers.text.damaged_rows import usual_width
from pof.readers.text.dates import Times, parse_times
from pof.readers.text.grid import Grid, under_header
from pof.readers.text.numbers import only_mark
from pof.readers.text.source import Source
from pof.readers.time_columns import whole_numbers
from pof.records.site import Site

_HEADER = r"^EstacaoCodigo;.*;(Vazao|Cota)01;"


def recognises(source: Source) -> bool:
    """Tell whether a source has HidroWeb's header for flows or stages."""
    return source.has(_HEADER)


def _column(grid: Grid, name: str) -> int:
    position = grid.named(name)
    if position is None:
        raise DataError(f"{grid.label}: column {name} is missing", "Download the file again")
    return position


def _day_columns(grid: Grid, quantity: str) -> list[int]:
    return [_column(grid, f"{quantity}{day:02}") for day in range(1, 32)]


def _read_station(station: str, grid: Grid, months: Array, quantity: str, options: ReadOptions) -> Reading:
    # A month may appear both raw (1) and checked (2), and stages both as readings and as the day's mean (1).
    level = whole_numbers(grid, _column(grid, "NivelConsistencia"))
    quality = 2 * level + whole_numbers(grid, _column(grid, "MediaDiaria"))
    months = months.astype("datetime64[M]")
    cells = Cells.of([text for column in _day_columns(grid, quantity) for text in grid.cells(column).texts()])
    time = (months.astype("datetime64[D]") + np.arange(31)[:, None]).ravel()
    # A raw value stands in for a checked one that is blank.
    merit = np.where(cells.filled(), np.tile(quality, 31), quality.min() - 1)
    day = np.unique(time, return_inverse=True)[1]
    real = time.astype("datetime64[M]") == np.tile(months, 31)
    best = np.full(day.max() + 1, merit.min())
    np.maximum.at(best, day[real], merit[real])
    chosen = real & (merit == best[day])
    days = Grid(grid.label, [f"{quantity} 01 to 31"], [cells], np.tile(grid.line, 31), ";")
    options = replace(options, decimal=options.decimal or only_mark(cells))
    site = Site(station, unit="m3/s" if quantity == "Vazao" else "cm")
    reading = read_column(days.rows(chosen), Times(time[chosen].astype("datetime64[s]")), 0, site, options)
    # A zero only fills the place of a day that the month does not have.
    impossible = days.rows(~real & cells.matches("[1-9]"))
    skipped = [
        SkippedRow(line, [text]) for line, text in zip(impossible.line, impossible.cells(0).texts(), strict=True)
    ]
    yardstick = Yardstick.of([reading], options.minima, options.decimal)
    report_skipped(grid.label, skipped, "of values on days that do not exist", yardstick)
    return reading


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read each station's daily values, preferring checked values to raw ones."""
    grid = under_header(source, source.line_index(_HEADER) or 0, ";")
    date = grid.named("Data") or 2
    # A row is a month, so its date may lack the day.
    columns = [*grid.columns[:date], grid.cells(date).replaced(r"^(\d\d?/\d{4})$", r"01/\1"), *grid.columns[date + 1 :]]
    dated = grid if options.date_format and "%" in options.date_format else replace(grid, columns=columns)
    times = parse_times(dated, date, options.date_format or "dmy")
    quantity = source.find(_HEADER).title()
    grid, times = dated_rows(grid, times, date, _day_columns(grid, quantity), options=options, station=0)
    if grid.widths is not None and (grid.widths != usual_width(grid)).any():
        where = grid.where(np.argmax(grid.widths != usual_width(grid)))
        cause = "the row has more or fewer fields than the others, so its values may stand under the wrong days"
        raise DataError(f"{where}: {cause}", "Correct the line, or download the file again")
    return [_read_station(name, part, when.time, quantity, options) for name, part, when in by_station(grid, times, 0)]
