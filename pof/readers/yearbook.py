"""What yearbook tables share: their cells, one to a time, are read as any other table is."""

import calendar
import re
from dataclasses import dataclass, field, replace

from pof.codes import Code
from pof.notes import inform
from pof.readers.formats import general
from pof.readers.meaning import meaning_of
from pof.readers.reading import Reading, ReadOptions
from pof.readers.skipped import SkippedRow, Yardstick, report_skipped
from pof.readers.text import words
from pof.readers.text.dates import closing_year
from pof.readers.text.grid import Grid
from pof.readers.text.numbers import is_number
from pof.readers.text.source import Source

YEAR_IN_TEXT = re.compile(r"(?<![\d.,-])((?:1[6-9]|20)\d\d)(?:[/–-](\d\d|\d{4}))?(?![\d]|[.,]\d)")
_MOST_TITLE_LINES = 40
# Tables fill the days that do not exist with zeros or with nines.
_FILLER = re.compile(r"[-0.,]+|-\d.*|9{3,}([.,][09]*)?")


def year_in(text: str) -> int | None:
    """Return the one year in a text, or None if it has none or two. `1990/91` is 1991."""
    matches = YEAR_IN_TEXT.findall(text)
    if len(matches) != 1:
        return None
    first, last = matches[0]
    return closing_year(int(first), last)


def is_real_day(year: int, month: int, day: int) -> bool:
    """Tell whether the calendar has a day."""
    return 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]


def _quantity_in(titles: list[str]) -> str:
    """Return `stage` or `rain` if the titles name that and no other quantity, and otherwise `value`."""
    named = {meaning_of(title).holds for title in titles} & {"flow", "stage", "rain"}
    return named.pop() if named in ({"stage"}, {"rain"}) else "value"


@dataclass
class Unfolded:
    """A yearbook table, as its cells are rearranged to one time a row."""

    source: Source
    separator: str
    # The lines of text above and between the tables.
    titles: list[str] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=lambda: {"date": [], "value": []})
    lines: list[int] = field(default_factory=list)
    undated: dict[int, SkippedRow] = field(default_factory=dict)

    def add(self, line: int, time: str | None, value: str, labels: dict[str, str] | None = None) -> None:
        """Add a cell, with its station or variable among `labels`. The time is None for a day that does not exist."""
        if time is None:
            if is_number(value) and not _FILLER.fullmatch(value):
                earlier = self.undated[line].cells if line in self.undated else []
                self.undated[line] = SkippedRow(line, [*earlier, value])
            return
        for name, text in {"date": time, "value": value, **(labels or {})}.items():
            self.columns.setdefault(name, [""] * len(self.lines)).append(text)
        self.lines.append(line)

    def skip(self, line: int, fields: list[str], first_value: int) -> None:
        """Record a row of values that has no time."""
        if any(map(is_number, fields[first_value:])):
            self.undated[line] = SkippedRow(line, fields[first_value:], " ".join(fields[:first_value]))

    @property
    def is_table(self) -> bool:
        """Whether there are cells, and each has all the labels."""
        return bool(self.lines) and all(len(texts) == len(self.lines) for texts in self.columns.values())

    def read(self, period: str, options: ReadOptions) -> list[Reading]:
        """Read the cells. `period` is what each column of the file stands for, such as a month."""
        label = self.source.label
        message = "{file}: the file is read as a table with a column for each {period}"
        inform(Code.TABLE_LAYOUT, message, file=label, period=period)
        titles = self.titles[:_MOST_TITLE_LINES]
        preamble = "\n".join(titles)
        has_legend = "PARAM" in preamble
        grid = Grid.of(label, self.columns, self.lines, self.source.typed)
        header = ["date", "value" if has_legend else _quantity_in(titles), *grid.header[2:]]
        grid = replace(grid, header=header, separator=";" if self.separator == " " else self.separator)
        units = [""] * len(header)
        units[1] = "" if has_legend else words.unit_in(preamble)
        readings = general.read_grid(grid, units, preamble, replace(options, value_column=None))
        yardstick = Yardstick.of(readings, options.minima, options.decimal)
        report_skipped(label, list(self.undated.values()), "with values that have no date", yardstick)
        return readings
