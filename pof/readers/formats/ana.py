"""Brazil's ANA (HidroWeb): one row a month, with a column for each day."""

from dataclasses import replace

import numpy as np

from pof.errors import DataError
from pof.numerics.arrays import Array
from pof.readers.reading import Reading, ReadOptions, by_station, dated_rows, read_column
from pof.readers.text.cells import Cells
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


def _read_station(station: str, grid: Grid, months: Array, quantity: str, options: ReadOptions) -> Reading:
    def column(name: str) -> int:
        position = grid.named(name)
        if position is None:
            raise DataError(f"{grid.label}: column {name} is missing", "Download the file again")
        return position

    # A month may appear both raw (1) and checked (2), and stages both as readings and as the day's mean (1).
    quality = 2 * whole_numbers(grid, column("NivelConsistencia")) + whole_numbers(grid, column("MediaDiaria"))
    months = months.astype("datetime64[M]")
    cells = Cells.of([text for day in range(1, 32) for text in grid.cells(column(f"{quantity}{day:02}")).texts()])
    time = (months.astype("datetime64[D]") + np.arange(31)[:, None]).ravel()
    # A raw value stands in for a checked one that is blank.
    merit = np.where(cells.filled(), np.tile(quality, 31), quality.min() - 1)
    day = np.unique(time, return_inverse=True)[1]
    real = time.astype("datetime64[M]") == np.tile(months, 31)
    best = np.full(day.max() + 1, merit.min())
    np.maximum.at(best, day[real], merit[real])
    real &= merit == best[day]
    days = Grid(grid.label, [f"{quantity} 01 to 31"], [cells], np.tile(grid.line, 31), ";").rows(real)
    options = replace(options, decimal=options.decimal or only_mark(cells))
    site = Site(station, unit="m3/s" if quantity == "Vazao" else "cm")
    return read_column(days, Times(time[real].astype("datetime64[s]")), 0, site, options)


def read(source: Source, options: ReadOptions) -> list[Reading]:
    """Read each station's daily values, preferring checked values to raw ones."""
    grid = under_header(source, source.line_index(_HEADER) or 0, ";")
    date = grid.named("Data") or 2
    # A row is a month, so its date may lack the day.
    columns = [*grid.columns[:date], grid.cells(date).replaced(r"^(\d\d?/\d{4})$", r"01/\1"), *grid.columns[date + 1 :]]
    dated = grid if options.date_format and "%" in options.date_format else replace(grid, columns=columns)
    grid, times = dated_rows(grid, parse_times(dated, date, options.date_format or "dmy"), date, [1])
    quantity = source.find(_HEADER).title()
    return [_read_station(name, part, when.time, quantity, options) for name, part, when in by_station(grid, times, 0)]
