"""One record printed in blocks side by side, to save paper."""

from dataclasses import replace

import numpy as np

from pof.notes import inform
from pof.readers.text.cells import Cells
from pof.readers.text.grid import Grid
from pof.readers.time_columns import Survey, date_columns, year_columns


def stacked(survey: Survey) -> Grid | None:
    """Stack side-by-side blocks into one table, or return None unless their names repeat and no time is in two."""
    grid, timed = survey.grid, date_columns(survey) or year_columns(survey)
    if len(timed) < 2 or len(set(np.diff(timed))) > 1:
        return None
    width = timed[1] - timed[0]
    starts = range(0, width * len(timed), width)
    names = [[*survey.names, *[""] * width][start : start + width] for start in starts]
    times = [{text for text in grid.cells(column).texts() if text} for column in timed]
    beyond = any(survey.samples[width * len(timed) :])
    if not timed[0] < width > 1 or beyond or any(own != names[0] for own in names):
        return None
    if len(set().union(*times)) < sum(map(len, times)):
        return None
    said = "{file}: its {count} blocks side by side are read as one record"
    inform("table_layout", said, file=grid.label, count=len(timed))
    columns = [Cells.of([text for start in starts for text in grid.cells(start + c).texts()]) for c in range(width)]
    return replace(grid, header=grid.header[:width], columns=columns, line=np.tile(grid.line, len(timed)), widths=None)
