"""Lines that were meant as rows of data, but are commented out or do not split into their columns."""

import re

import numpy as np

from pof.numerics.arrays import Array
from pof.readers.text.grid import COMMENT_MARKS, Grid

_WORD = re.compile(r"[^\W\d_]{2,}")
_COMMENT_SIGNS = "".join(COMMENT_MARKS) + " \t"
_YEAR = r"(?:1[6-9]|20)\d\d"
_MONTH = r"(?:\d\d?|[^\W\d_]{3,9})"
_DATE = re.compile(
    rf"(?<!\d)(?:{_YEAR}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ]{_MONTH}[-/. ]{_YEAR}|\d\d?[-/]{_MONTH}[-/]\d\d(?!\d)"
    rf"|{_YEAR}[01]\d[0-3]\d(?:[0-2]\d[0-5]\d(?:00)?)?)"
)
_YEAR_OR_SPAN = re.compile(rf"(?<![\d.]){_YEAR}(?: ?[-/–] ?{_YEAR}|[-/–]\d\d(?!\d))?")
_CLOCK = re.compile(r"(?:T|(?<!\d))\d\d?:\d\d(?::\d\d)?")
_STATION_NUMBER = re.compile(r"(?<![\d.,])0\d\w{3,}")


def uncommented(text: str) -> str:
    """Return a text without the marks that make it a comment."""
    return text.lstrip(_COMMENT_SIGNS)


def word_count(text: str) -> int:
    """Count the words of a text. A single letter is a flag, and not a word."""
    return len(_WORD.findall(text))


def stray_values(line: str, usual_word_count: int, needs_date: bool = True) -> str:
    """Return the part of a damaged row of data that holds its values, or an empty text for any other line.

    Such a row has a number besides any date or year, and no more words than the other rows have.
    """
    text = _STATION_NUMBER.sub(" ", uncommented(line))
    if word_count(text) > usual_word_count:
        return ""
    text = _CLOCK.sub(" ", text)
    rest, dates = _DATE.subn(" ", text)
    if not dates:
        rest, dates = _YEAR_OR_SPAN.subn(" ", text, count=1)
    return rest.strip() if (dates or not needs_date) and re.search(r"\d", rest) else ""


def commented_rows(grid: Grid) -> Array:
    """Return a mask of the rows whose first cell is that of other rows with `#` before it, as `#USGS` is."""
    marked = np.zeros(len(grid), dtype=bool) if grid.typed else grid.columns[0].matches("^#")
    if marked.any():
        others = set(grid.cells(0).rows(~marked).distinct()[0])
        marked[marked] = [uncommented(text).strip('" ') in others for text in grid.cells(0).rows(marked).texts()]
    return marked


def shifted_rows(grid: Grid, value_column: int) -> Array:
    """Return a mask of the rows in which a doubled separator has pushed the value into the next column.

    Such a row is wider than the header and than most rows, and has an empty cell at or before the column of values.
    """
    if grid.widths is None:
        return np.zeros(len(grid), dtype=bool)
    shifted = grid.widths > max(grid.named_width, usual_width(grid))
    if shifted.any():
        wide = grid.rows(shifted)
        is_whole = np.all([wide.cells(column).filled() for column in range(value_column + 1)], axis=0)
        shifted[shifted] = ~is_whole & wide.cells(value_column + 1).matches(r"^-?[\d.,]+$")
    return shifted


def usual_width(grid: Grid) -> int:
    """Return the number of fields that most of a table's rows have, apart from empty lines and remarks."""
    if grid.widths is None or not (grid.widths > 1).any():
        return len(grid.columns)
    return int(np.bincount(grid.widths[grid.widths > 1]).argmax())
