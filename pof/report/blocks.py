"""A document as plain data: what it says and how it is arranged, in no particular file format.

All text is literal. A writer, such as `html.py`, escapes it and chooses how each kind of block looks.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from pof.report.chart import Chart


@dataclass(frozen=True)
class Run:
    """A stretch of text in one style."""

    text: str
    bold: bool = False
    italic: bool = False
    code: bool = False
    subscript: bool = False
    superscript: bool = False


class Reference(NamedTuple):
    """A mention of a table, a figure or a section by its key. `numbering.py` turns it into its label."""

    kind: Literal["table", "figure", "section"]
    key: str


Phrase: TypeAlias = str | Run | Reference
# Unstyled text, or a sequence of pieces, which are joined without blanks.
Text: TypeAlias = str | Sequence[Phrase]


def runs_of(text: Text) -> list[Run]:
    """Return any text as a list of runs."""
    pieces = [text] if isinstance(text, str) else text
    # A reference has no words until the document is numbered.
    return [Run(piece) if isinstance(piece, str) else piece for piece in pieces if not isinstance(piece, Reference)]


def plain_text(text: Text) -> str:
    """Return text without its styles."""
    return "".join(run.text for run in runs_of(text))


@dataclass(frozen=True)
class Title:
    """The title on the first page."""

    text: Text


@dataclass(frozen=True)
class Heading:
    """A heading within a section or on the first page."""

    text: Text
    # 2 for a heading under one of level 1, and so on.
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of running text, or of small print."""

    text: Text
    small: bool = False
    # Whether it introduces the next block, and so must be on the same page.
    keep_with_next: bool = False
    # Whether it is set in from the margin, as a quotation.
    quoted: bool = False


@dataclass(frozen=True)
class BulletList:
    """A list whose items have no order."""

    items: Sequence[Text]
    small: bool = False


@dataclass(frozen=True)
class ListItem:
    """An item of an outline. One without a number has a bullet."""

    text: Text
    # The number of items that it lies within.
    depth: int = 0
    number: int | None = None


@dataclass(frozen=True)
class Outline:
    """A list whose items may be numbered, and may lie within each other."""

    items: Sequence[ListItem]


@dataclass(frozen=True)
class CodeBlock:
    """Lines in a fixed-width font, with their blanks kept."""

    text: str


@dataclass(frozen=True)
class Callout:
    """A list of points under a heading, set off from the page so that no reader misses it."""

    heading: Text
    items: Sequence[Text]


@dataclass(frozen=True)
class Column:
    """The heading and the look of a table's column."""

    heading: Text
    align: Literal["left", "right"] = "right"
    # Whether its cells are emphasised, as the values to adopt are.
    bold: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of text under column headings. No other table of the document has its key."""

    key: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Text]]
    # A table without a caption has no number.
    caption: Text = ""
    # These are numbered from 1, and cells refer to them by number.
    footnotes: Sequence[Text] = ()
    # Unnumbered small print under the table, such as the meanings of its symbols.
    legend: Text = ""


@dataclass(frozen=True)
class Figure:
    """A chart with its caption. No other figure of the document has its key."""

    key: str
    chart: Chart
    caption: Text


@dataclass(frozen=True)
class Equation:
    """A formula on a line of its own."""

    text: Text


@dataclass(frozen=True)
class PageBreak:
    """The next block begins a new page."""


Block: TypeAlias = (
    Title | Heading | Paragraph | BulletList | Outline | CodeBlock | Callout | Table | Figure | Equation | PageBreak
)


@dataclass(frozen=True)
class Section:
    """A section or an appendix."""

    title: str
    blocks: Sequence[Block]
    # By which other sections refer to it.
    key: str = ""
    # Whether it should stand on one page.
    keep_together: bool = False


@dataclass(frozen=True)
class Document:
    """A whole document, in the order in which it is read."""

    # The name by which a viewer lists it.
    name: str
    first_page: Sequence[Block]
    sections: Sequence[Section] = ()
    appendices: Sequence[Section] = ()

    def blocks(self) -> Iterator[Block]:
        """Yield every block in reading order, which is the order in which to number tables and figures."""
        yield from self.first_page
        for section in (*self.sections, *self.appendices):
            yield from section.blocks

    def __post_init__(self) -> None:
        for kind in (Table, Figure):
            keys = [block.key for block in self.blocks() if isinstance(block, kind)]
            if len(set(keys)) < len(keys):
                raise ValueError(f"Two blocks of the kind {kind.__name__} have the same key: {keys}")


def paragraph_of(sentences: Iterable[str], small: bool = False, keep_with_next: bool = False) -> Paragraph:
    """Return a paragraph of unstyled sentences, leaving out those that are empty."""
    return Paragraph(" ".join(filter(None, sentences)), small, keep_with_next)


def introduced(introduction: Text, table: Table) -> list[Block]:
    """Return a table after the paragraph that introduces it, or nothing if the table has no rows."""
    if not table.rows:
        return []
    return [Paragraph(introduction, keep_with_next=True), table]
