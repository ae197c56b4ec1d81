"""The columns of a list of annual maxima that tell its floods' causes apart."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform
from pof.readers.reading import Listing, Reading, ReadOptions, read_column
from pof.readers.text.grid import Grid
from pof.readers.text.words import unit_in
from pof.wording import listed


def _name(text: str) -> str:
    """Write a cause as one word, as the cell of a peaks table holds it."""
    return re.sub(r"[\s=]+", "_", text.strip())


def with_causes(reading: Reading, grid: Grid, columns: list[int], options: ReadOptions) -> Reading:
    """Add each maximum's label from one column. Of several, each is a cause's own and the maximum the largest."""
    if len(columns) == 1:
        labels = np.array([_name(text).casefold() for text in grid.cells(columns[0]).texts()], dtype=object)
        if (lacking := (labels == "") & (reading.value > 0)).any():
            raise DataError(
                f"{grid.where(lacking.argmax())}: column {grid.title(columns[0])} has no cause", "Fill it in"
            )
        if len(set(labels)) > max(len(labels) / 3, 3):
            remedy = "Give --causes the column that names each flood's cause, or a column for each cause"
            raise DataError(f"{grid.label}: column {grid.title(columns[0])} holds no labels", remedy)
        return replace(reading, extras=reading.extras | {"cause": labels})
    if len(units := {unit_in(grid.header[column]) for column in columns} - {""}) > 1:
        raise DataError(f"{grid.label}: the causes are in {listed(sorted(units))}", "Give them in one unit")
    parts = [read_column(grid, reading.times, column, reading.site, options).value for column in columns]
    names = [_name(grid.header[column] or f"column_{column + 1}") for column in columns]
    if blank := [name for name, flows in zip(names, parts, strict=True) if np.isnan(flows).any()]:
        said = "{file}: a year without a value of {names} counts as one without such a flood"
        remedy = "Remove the years in which it is only unknown"
        inform(Code.ABSENT_CAUSE, said, remedy, file=grid.label, names=listed(blank))
    own = np.array([dict(zip(names, row, strict=True)) for row in np.nan_to_num(parts).T.tolist()], dtype=object)
    value, title = np.fmax.reduce(parts), f"'{reading.meaning.quantity}'"
    marks, listing = +Counter(blank=int(np.isnan(value).sum())), Listing(annual=True)
    return replace(reading, value=value, column=title, marks=marks, listing=listing, extras={"part_maxima": own})
