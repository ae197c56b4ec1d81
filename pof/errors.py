"""The kinds of failure that a user can mend. Each error holds its cause and its remedy apart."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, Self

NO_OPTION_HELPS = (
    "pof found no option that reads this file. Correct it as the error says, or save the record as a CSV file with a "
    "column of dates and a column of values."
)
_WIDEST_CELL = 24

# Windows denies access to a file that is open in another program.
BUSY_FILE_REMEDY = "Close the file in any other program, such as Excel, and check its permissions"


@dataclass(frozen=True)
class Preview:
    """Some rows of a refused file, divided into columns as pof divides them."""

    label: str
    # The line number and the cells of each row. The names of a Parquet file's columns have no number.
    rows: list[tuple[int | None, list[str]]]

    def lines(self, width: int) -> list[str]:
        """Lay the rows out under the numbers of their columns, cut to a width."""
        n_columns = max((len(cells) for _, cells in self.rows), default=0)
        table = [["line", *(f"[{column}]" for column in range(1, n_columns + 1))]]
        for number, cells in self.rows:
            printable = ["".join(sign if sign.isprintable() else " " for sign in cell) for cell in cells]
            table.append([str(number or ""), *printable])
        widths = [len(title) for title in table[0]]
        for row in table:
            # The last cell of a row may run on, as a title does.
            for column, cell in enumerate(row[:-1] or row):
                widths[column] = min(max(widths[column], len(cell)), _WIDEST_CELL)
        lines = []
        for *cells, last in table:
            padded = [_cut(cell, size).ljust(size) for cell, size in zip(cells, widths, strict=False)]
            lines.append(_cut("  ".join([*padded, last]).rstrip(), width))
        return lines


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width - 3]}..."


@dataclass(frozen=True)
class Suggestion:
    """Options with which pof has read a refused file, and a description of what it read."""

    # By their names in Python and in configs. An option that is to be left out is None.
    options: dict[str, Any]
    reads: str

    @property
    def words(self) -> list[str]:
        """The options as words of a command line."""
        words = []
        for key, values in self.options.items():
            if values is None:
                continue
            for value in values if isinstance(values, tuple) else [values]:
                words += [f"--{key.replace('_', '-')}", str(value)]
        return words

    @property
    def keywords(self) -> str:
        """The options as keyword arguments in Python."""
        return ", ".join(f"{key}={value!r}" for key, value in self.options.items())


@dataclass(frozen=True)
class Refusal:
    """What helps the user with a refused gauge file: its first rows, and the options that read it, if any do."""

    path: str
    preview: Preview | None
    suggestions: tuple[Suggestion, ...]
    # The options of reading that were in force, to which a suggestion adds.
    given: dict[str, Any] = field(default_factory=dict)
    is_only_input: bool = True


class PofError(Exception):
    """A failure whose message is meant for the user, with the status that the command exits with."""

    exit_status = 1
    # Set if the error is the refusal of a gauge file.
    refusal: Refusal | None = None

    def __init__(self, cause: str, remedy: str = "") -> None:
        """Take what went wrong and what to do about it, each without a final stop."""
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        message = f"{self.cause}. {self.remedy}" if self.remedy else self.cause
        return message if message.endswith((".", "?")) else f"{message}."

    def about(self, subject: str) -> Self:
        """Return the same error, with the file, station or series that it concerns before its cause."""
        return type(self)(f"{subject}: {self.cause}", self.remedy)


class DataError(PofError):
    """The data cannot be analysed."""


class UsageError(PofError):
    """An option or a config is wrong."""

    exit_status = 2


class MachineError(PofError):
    """The disk, a worker or a scheduler failed. The data are not at fault, so other stations are not tried."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a remedy that points from a mistyped word to the nearest known one."""
    choices = list(known)
    nearest = get_close_matches(word, choices, n=1, cutoff=0.6 if len(choices) <= 12 else 0.0)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(choices)}"


def reason_of(error: Exception) -> str:
    """Word any exception for the user, as a cause and a remedy."""
    if isinstance(error, PofError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use fewer --jobs or --draws, or split the input."
    if isinstance(error, PermissionError) and error.filename:
        return f"{error.filename}: {error.strerror}. {BUSY_FILE_REMEDY}."
    if isinstance(error, OSError) and error.errno:
        return f"The machine failed: {error.strerror}. Check the free space and the permissions, and run again."
    return f"This is a fault in pof ({type(error).__name__}: {error}). Run again with --debug, and report it."
