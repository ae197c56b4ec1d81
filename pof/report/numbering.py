"""The numbers of a document's sections, tables and figures, and the references to them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from string import ascii_uppercase

from pof.report.blocks import (
    Block,
    BulletList,
    Callout,
    Document,
    Figure,
    Paragraph,
    Reference,
    Run,
    Section,
    Table,
    Text,
)


class _Labels:
    """The label of each table, figure and section, such as `Table 3`, by its key."""

    def __init__(self, document: Document) -> None:
        self._labels: dict[tuple[str, str], str] = {}
        counts: Counter[str] = Counter()
        for block in document.blocks():
            if isinstance(block, Table | Figure) and block.caption:
                kind = "table" if isinstance(block, Table) else "figure"
                counts[kind] += 1
                self._labels[kind, block.key] = f"{kind.capitalize()} {counts[kind]}"
        for number, section in enumerate(document.sections, 1):
            self._labels["section", section.key] = f"Section {number}"
        for letter, appendix in zip(ascii_uppercase, document.appendices, strict=False):
            self._labels["section", appendix.key] = f"Appendix {letter}"

    def resolved(self, text: Text) -> Text:
        """Return text with a label in place of each reference. A reference to nothing is a fault."""
        if isinstance(text, str):
            return text
        return [self._labels[piece] if isinstance(piece, Reference) else piece for piece in text]

    def _caption(self, kind: str, key: str, caption: Text) -> Text:
        if not caption:
            return ""
        pieces = [caption] if isinstance(caption, str) else self.resolved(caption)
        return [Run(f"{self._labels[kind, key]}.", bold=True), " ", *pieces]

    def block(self, block: Block) -> Block:
        """Return a block with its own label and those that it refers to."""
        if isinstance(block, Paragraph):
            return replace(block, text=self.resolved(block.text))
        if isinstance(block, BulletList | Callout):
            return replace(block, items=list(map(self.resolved, block.items)))
        if isinstance(block, Figure):
            return replace(block, caption=self._caption("figure", block.key, block.caption))
        if isinstance(block, Table):
            return replace(
                block,
                caption=self._caption("table", block.key, block.caption),
                rows=[list(map(self.resolved, row)) for row in block.rows],
                legend=self.resolved(block.legend),
            )
        return block

    def section(self, section: Section, prefix: str) -> Section:
        """Return a section with a prefix on its title, and with its blocks labelled."""
        return replace(section, title=f"{prefix} {section.title}", blocks=self.blocks(section.blocks))

    def blocks(self, blocks: Sequence[Block]) -> list[Block]:
        """Return the labelled blocks."""
        return list(map(self.block, blocks))


def numbered(document: Document) -> Document:
    """Return a document whose titles and captions have their numbers, so that no writer need count."""
    labels = _Labels(document)
    sections = [labels.section(section, f"{number}.") for number, section in enumerate(document.sections, 1)]
    lettered = zip(ascii_uppercase, document.appendices, strict=False)
    appendices = [labels.section(appendix, f"Appendix {letter}.") for letter, appendix in lettered]
    return replace(document, first_page=labels.blocks(document.first_page), sections=sections, appendices=appendices)
