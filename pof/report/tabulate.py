"""How the tables of a report are made: a field for each column, which words its cell from a row of results."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pof.models.methods import parse_model
from pof.notes import Note, Severity
from pof.report.blocks import Column, Table
from pof.report.study import Study
from pof.report.style import typeset
from pof.report.words import Wording, number_text
from pof.tables.display import footnotes
from pof.tables.table import Row
from pof.wording import allowance_text

# Words one value, such as a flow or a probability.
Format: TypeAlias = Callable[[Any], str]

_LONGEST_PERIOD = 1e6


class Field(NamedTuple):
    """A column, with the function that words its cell from a row of results."""

    column: Column
    cell: Callable[[Row], str]


def numbers(heading: str, as_text: Format, *keys: str, bold: bool = False) -> Field:
    """Return a column of one value of each row, or of two values as a range."""

    def cell(row: Row) -> str:
        texts = [as_text(row.get(key)) for key in keys]
        return " to ".join(filter(None, texts))

    return Field(Column(heading, bold=bold), cell)


def words(heading: str, cell: Callable[[Row], str]) -> Field:
    """Return a column of text."""
    return Field(Column(heading, "left"), cell)


def tabulate(
    key: str, rows: Sequence[Row], fields: Sequence[Field], notes_by_row: list[list[str]] | None = None
) -> Table:
    """Word rows as a table without its empty columns. The notes of each row become footnotes."""
    columns = [(field.column, [field.cell(row) for row in rows]) for field in fields]
    marks, footnote_texts = footnotes(notes_by_row or [])
    columns.append((Column("Notes", "left"), marks))
    filled = [(column, cells) for column, cells in columns if any(cells)]
    text_rows = list(zip(*(cells for _, cells in filled), strict=True))
    return Table(key, [column for column, _ in filled], text_rows, footnotes=footnote_texts)


def is_serious(note: Note) -> bool:
    """Tell whether a note says that there is no result, or none that the record supports."""
    return note.severity == Severity.SERIOUS


def worded_notes(rows: Sequence[Row], wording: Wording, is_shown: Callable[[Note], bool]) -> list[list[str]]:
    """Word the chosen notes of each row, for its footnotes."""
    return [[wording.sentence(note) for note in row["notes"] if is_shown(note)] for row in rows]


def two_digits(value: float | None) -> str:
    """Word a number to two significant digits."""
    return number_text(value, 2)


def percent_text(share: float | None) -> str:
    """Word a share as a percentage."""
    if share is None or np.isnan(share):
        return ""
    if 0 <= share < 1 / _LONGEST_PERIOD:
        return f"under {100 / _LONGEST_PERIOD:.4f}%"
    return f"{two_digits(100 * share)}%"


def period_text(years: float | None) -> str:
    """Word an estimated return period."""
    if years is not None and years > _LONGEST_PERIOD:
        return f"over {_LONGEST_PERIOD:,.0f}"
    return two_digits(years)


def p_value_text(p: float | None) -> str:
    """Word the p-value of a test."""
    if p is not None and p < 0.01:
        return "under 0.01"
    return two_digits(p)


MODEL = words("Model", lambda row: parse_model(row["model"]).title())
RETURN_PERIOD = numbers("Return period (years)", number_text, "return_period")
ALLOWANCE = numbers("Allowance", lambda share: allowance_text(share) if share else "", "allowance")


def interval_field(study: Study, as_text: Format, prefix: str = "") -> Field:
    """Return the column of an interval."""
    return numbers(f"{study.options.level * 100:g}% interval", as_text, f"{prefix}lower", f"{prefix}upper")


def record_unit(study: Study) -> str:
    """Name the unit of the record's values."""
    return typeset(study.peaks.site.unit) or "unit of the record"
