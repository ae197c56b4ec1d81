"""The columns of a list of annual maxima that tell its floods' causes apart."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.notes import inform
from pof.readers.meaning import meaning_of
from pof.readers.reading import Listing, Reading, ReadOptions, read_column
from pof.readers.text.grid import Grid
from pof.readers.text.words import unit_in
from pof.wording import listed


def with_causes(reading: Reading, grid: Grid, columns: list[int], options: ReadOptions) -> Reading:
    """Add the causes of the floods, from one column of labels or from a column of annual maxima for each cause."""
    if len(columns) == 1:
        return _with_labels(reading, grid, columns[0])
    return _with_maxima_by_cause(reading, grid, columns, options)


def _name(text: str) -> str:
    """Write a cause as one word, as the cell of a peaks table holds it."""
    return re.sub(r"[\s=]+", "_", text.strip())


def _with_labels(reading: Reading, grid: Grid, column: int) -> Reading:
    labels = np.array([_name(text).casefold() for text in grid.cells(column).texts()], dtype=object)
    unlabelled = (labels == "") & (reading.value > 0)
    if unlabelled.any():
        raise DataError(f"{grid.where(unlabelled.argmax())}: column {grid.title(column)} has no cause", "Fill it in")
    if len(set(labels)) > max(len(labels) / 3, 3):
        remedy = "Give --causes the column that names each flood's cause, or a column for each cause"
        raise DataError(f"{grid.label}: column {grid.title(column)} holds no labels", remedy)
    return replace(reading, extras=reading.extras | {"cause": labels})


def _quantity(titles: list[str], unit: str) -> str:
    """Return what the columns measure. A title such as `rain` names a cause, so they are flows unless the unit differs.

    A depth may be one of runoff or of rainfall, and only there do the titles decide.
    """
    by_unit = meaning_of("", unit).quantity
    if unit and by_unit == "flow" and any(meaning_of(title, unit).quantity == "rain" for title in titles):
        return "rain"
    return by_unit


def _with_maxima_by_cause(reading: Reading, grid: Grid, columns: list[int], options: ReadOptions) -> Reading:
    """Keep each cause's maximum, and make the largest of them the year's value."""
    titles = [grid.header[column] for column in columns]
    units = {unit_in(title) for title in titles} - {""}
    if len(units) > 1:
        raise DataError(f"{grid.label}: the causes are in {listed(sorted(units))}", "Give them in one unit")
    unit = min(units, default=reading.site.unit)

    names = [_name(grid.header[column] or f"column_{column + 1}") for column in columns]
    maxima = [read_column(grid, reading.times, column, reading.site, options).value for column in columns]
    with_blanks = [name for name, flows in zip(names, maxima, strict=True) if np.isnan(flows).any()]
    if with_blanks:
        message = "{file}: a year without a value of {names} is treated as a year without a flood of that cause"
        remedy = "Remove the years in which the value is unknown"
        inform(Code.ABSENT_CAUSE, message, remedy, file=grid.label, names=listed(with_blanks))

    by_cause = [dict(zip(names, row, strict=True)) for row in np.nan_to_num(maxima).T.tolist()]
    largest = np.fmax.reduce(maxima)
    return replace(
        reading,
        site=replace(reading.site, unit=unit),
        value=largest,
        column=f"'{_quantity(titles, unit)}'",
        marks=+Counter(blank=int(np.isnan(largest).sum())),
        listing=Listing(annual=True),
        extras={"part_maxima": np.array(by_cause, dtype=object)},
    )
