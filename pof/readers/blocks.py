"""Blocks of columns side by side, each with its own times: the parts of one record, or several gauges."""

from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.notes import inform
from pof.readers.layout import YEAR_TEXT
from pof.readers.text.cells import Cells
from pof.readers.text.grid import Grid, split_line
from pof.readers.time_columns import Survey, date_columns, year_columns


def _blocks(survey: Survey) -> tuple[int, list[int]]:
    """Return the width of the blocks and their columns of times, or no columns unless the blocks' names repeat."""
    timed = date_columns(survey) or year_columns(survey)
    if len(timed) < 2 or len(set(np.diff(timed))) > 1:
        return 0, []
    width = timed[1] - timed[0]
    end = width * len(timed)
    padded_names = [*survey.names, *[""] * width]
    names = [padded_names[start : start + width] for start in range(0, end, width)]
    fill_the_table = width > 1 and timed[0] < width and not any(survey.samples[end:])
    names_repeat = all(block_names == names[0] for block_names in names)
    return width, timed if fill_the_table and names_repeat else []


def gauges_side_by_side(survey: Survey, preamble: str) -> dict[str, Grid]:
    """Split a table into its gauges, if a line above it gives each block another name."""
    grid = survey.grid
    width, timed = _blocks(survey)
    if not timed or not all(survey.names[:width]):
        return {}
    spans = [slice(block * width, (block + 1) * width) for block in range(len(timed))]
    for line in preamble.split("\n"):
        fields = split_line(line, grid.separator)
        above = [list(filter(None, fields[span])) for span in spans]
        names = [labels[-1] for labels in above if labels]
        if len(set(names)) == len(spans) and not all(map(YEAR_TEXT.match, names)):
            parts = (replace(grid, header=grid.header[span], columns=grid.columns[span], widths=None) for span in spans)
            return {name: part.rows(part.cells(timed[0]).filled()) for name, part in zip(names, parts, strict=True)}
    return {}


def stacked(survey: Survey) -> Grid | None:
    """Stack side-by-side blocks into one table, or return None unless their names repeat and no time is in two."""
    grid = survey.grid
    width, timed = _blocks(survey)
    starts = [block * width for block in range(len(timed))]
    times = [{text for text in grid.cells(column).texts() if text} for column in timed]
    if not timed or len(set().union(*times)) < sum(map(len, times)):
        return None
    message = "{file}: its {count} side-by-side blocks of columns are read as one record"
    inform(Code.TABLE_LAYOUT, message, file=grid.label, count=len(timed))
    columns = [Cells.of([text for start in starts for text in grid.cells(start + c).texts()]) for c in range(width)]
    return replace(grid, header=grid.header[:width], columns=columns, line=np.tile(grid.line, len(timed)), widths=None)
