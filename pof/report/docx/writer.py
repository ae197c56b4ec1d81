"""Write a document as a Word file. All its text is literal: the only fields are the page numbers."""

import io
import re
from collections.abc import Sequence
from typing import Any, assert_never
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.shared import Emu, Pt

from pof.report import blocks
from pof.report.blocks import Block, Document, ListItem, Text, plain_text, runs_of
from pof.report.docx.figures import as_png
from pof.report.docx.styles import CELL_PADDING, CODE_STYLE, TABLE_STYLE, TEXT_WIDTH, blank_document
from pof.report.docx.widths import column_widths, is_crowded

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# A table with more rows than this may run over two pages.
_SHORT_TABLE = 18
# By the key of a table whose rows are filled in by hand.
_ROW_HEIGHTS = {"signatures": Pt(17)}
_DEEPEST_HEADING = 4
# Word has a list style for each of three depths.
_DEPTH_SUFFIXES = ("", " 2", " 3")
# The most characters that a property of a Word file holds.
_LONGEST_PROPERTY = 255


def _xml_safe(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


class _Writer:
    """Adds blocks to the end of a Word document."""

    def __init__(self, word: Any) -> None:
        self._word = word
        # python-docx searches all the styles each time that one is set by its name, which is slow in a long table.
        self._style_ids = {style.name: style.style_id for style in word.styles}
        self._begins_page = False

    def section(self, section: blocks.Section) -> None:
        """Add a section under its heading."""
        self._paragraph(section.title, "Heading 1")
        for block in section.blocks:
            self.block(block)

    def block(self, block: Block) -> None:
        """Add a block of any kind."""
        match block:
            case blocks.Title():
                self._paragraph(block.text, "Title")
            case blocks.Heading():
                self._paragraph(block.text, f"Heading {min(block.level + 1, _DEEPEST_HEADING)}")
            case blocks.Paragraph(quoted=True):
                self._paragraph(block.text, "Quote")
            case blocks.Paragraph():
                self._paragraph(block.text, "Small Print" if block.small else "Normal", block.keep_with_next)
            case blocks.BulletList():
                for item in block.items:
                    self._paragraph(item, "Small Bullet" if block.small else "List Bullet")
            case blocks.Outline():
                self._outline(block.items)
            case blocks.CodeBlock():
                self._paragraph(block.text, "Code Block")
            case blocks.Callout():
                self._paragraph(block.heading, "Callout Heading")
                for item in block.items:
                    self._paragraph(item, "Callout Bullet")
            case blocks.Table():
                self._table(block)
            case blocks.Figure():
                self._figure(block)
            case blocks.Equation():
                self._paragraph(block.text, "Equation")
            case blocks.PageBreak():
                # A break of its own would leave an empty page after one that is full.
                self._begins_page = True
            case _:
                assert_never(block)

    def _fill(self, paragraph: Any, text: Text, style: str, keep_with_next: bool, bold: bool = False) -> None:
        paragraph._p.style = self._style_ids[style]
        if keep_with_next:
            paragraph.paragraph_format.keep_with_next = True
        if self._begins_page:
            paragraph.paragraph_format.page_break_before = True
            self._begins_page = False
        for run in runs_of(text):
            written = paragraph.add_run(_xml_safe(run.text))
            if run.code:
                written._r.style = self._style_ids[CODE_STYLE]
            for emphasis in ("bold", "italic", "subscript", "superscript"):
                if getattr(run, emphasis):
                    setattr(written.font, emphasis, True)
            if bold:
                written.bold = True

    def _paragraph(self, text: Text, style: str, keep_with_next: bool = False) -> Any:
        paragraph = self._word.add_paragraph()
        self._fill(paragraph, text, style, keep_with_next)
        return paragraph

    def _new_numbering(self, style: str, start: int) -> int:
        """Return the id of a new count from `start`. Without one, Word counts on from the last list of the style."""
        numbering = self._word.part.numbering_part.element
        of_style = numbering.num_having_numId(self._word.styles[style].element.pPr.numPr.numId.val)
        new = numbering.add_num(of_style.abstractNumId.val)
        new.add_lvlOverride(ilvl=0).add_startOverride(start)
        return new.numId

    def _numbered(self, text: Text, style: str, numbering_id: int) -> None:
        numbering = self._paragraph(text, style)._p.pPr.get_or_add_numPr()
        numbering.get_or_add_ilvl().val = 0
        numbering.get_or_add_numId().val = numbering_id

    def _outline(self, items: Sequence[ListItem]) -> None:
        # By depth: the count in use, and the number that it gives next.
        numbering_ids: dict[int, int] = {}
        next_numbers: dict[int, int] = {}
        for item in items:
            suffix = _DEPTH_SUFFIXES[min(item.depth, len(_DEPTH_SUFFIXES) - 1)]
            if item.number is None:
                self._paragraph(item.text, f"List Bullet{suffix}")
                continue
            style = f"List Number{suffix}"
            if next_numbers.get(item.depth) != item.number:
                numbering_ids[item.depth] = self._new_numbering(style, item.number)
            next_numbers[item.depth] = item.number + 1
            self._numbered(item.text, style, numbering_ids[item.depth])

    def _table(self, table: blocks.Table) -> None:
        if table.caption:
            self._paragraph(table.caption, "Caption", keep_with_next=True)
        grid = self._word.add_table(0, len(table.columns), TABLE_STYLE)
        grid.autofit = False
        for column, width in zip(grid.columns, column_widths(table, Emu(TEXT_WIDTH).pt), strict=True):
            column.width = Pt(width)
        style_family = "Small Table" if is_crowded(table, Emu(TEXT_WIDTH).pt) else "Table"
        # Word cannot open a table that has no row at all.
        if not table.rows or any(plain_text(column.heading) for column in table.columns):
            self._heading_row(grid, table.columns, f"{style_family} Heading")
        is_short = len(table.rows) <= _SHORT_TABLE
        for number, cells in enumerate(table.rows, 1):
            is_last = number == len(table.rows)
            keep_with_next = bool(table.footnotes or table.legend) if is_last else is_short
            row = self._row(grid, table.columns, cells, f"{style_family} Text", keep_with_next)
            if table.key in _ROW_HEIGHTS:
                row.height = _ROW_HEIGHTS[table.key]
        self._under_table(table)

    def _row(
        self, grid: Any, columns: Sequence[blocks.Column], texts: Sequence[Text], style: str, keep_with_next: bool
    ) -> Any:
        row = grid.add_row()
        row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
        follows_number = False
        for cell, column, text in zip(row.cells, columns, texts, strict=False):
            paragraph = cell.paragraphs[0]
            self._fill(paragraph, text, style, keep_with_next, column.bold)
            if column.align == "right":
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            elif follows_number:
                paragraph.paragraph_format.left_indent = Pt(CELL_PADDING)
            follows_number = column.align == "right"
        return row

    def _heading_row(self, grid: Any, columns: Sequence[blocks.Column], style: str) -> None:
        """Add the row of headings, which is repeated on each page that the table reaches."""
        row = self._row(grid, columns, [column.heading for column in columns], style, keep_with_next=True)
        row._tr.trPr.append(OxmlElement("w:tblHeader"))
        for cell in row.cells:
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM

    def _under_table(self, table: blocks.Table) -> None:
        if table.footnotes:
            numbering_id = self._new_numbering("List Number", 1)
            for footnote in table.footnotes:
                self._numbered(footnote, "Table Note", numbering_id)
        if table.legend:
            self._paragraph(table.legend, "Small Print")
        if not table.footnotes and not table.legend:
            # Word joins two tables that no paragraph parts.
            self._paragraph("", "Table End")

    def _figure(self, figure: blocks.Figure) -> None:
        run = self._paragraph("", "Figure").add_run()
        picture = run.add_picture(io.BytesIO(as_png(figure.chart)), width=Emu(TEXT_WIDTH))
        # LibreOffice would otherwise add margins, which push the picture past the edge of the text.
        picture._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        picture._inline.docPr.set("descr", _xml_safe(plain_text(figure.caption)))
        self._paragraph(figure.caption, "Caption")


def _without_timestamps(archive: io.BytesIO) -> bytes:
    """Return a zip archive with the same fixed date on every member."""
    stream = io.BytesIO()
    with ZipFile(archive) as dated, ZipFile(stream, "w") as undated:
        for name in dated.namelist():
            undated.writestr(ZipInfo(name), dated.read(name), ZIP_DEFLATED)
    return stream.getvalue()


def as_docx(document: Document) -> bytes:
    """Return a document as a Word file, in the same bytes each time."""
    word = blank_document()
    word.core_properties.title = _xml_safe(document.name)[:_LONGEST_PROPERTY]
    writer = _Writer(word)
    for block in document.first_page:
        writer.block(block)
    for section in (*document.sections, *document.appendices):
        writer.section(section)
    archive = io.BytesIO()
    word.save(archive)
    return _without_timestamps(archive)
