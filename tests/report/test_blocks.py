"""A document of blocks, and its HTML."""

import ast
from typing import get_args

import pytest
from helpers import ROOT

from pof.report import blocks
from pof.report.blocks import Column, Document, Paragraph, Reference, Run, Section, Table, plain_text
from pof.report.chart import Chart, Panel
from pof.report.html import as_html
from pof.report.numbering import numbered
from pof.report.sections.references import references_section

MARKUP = '<x y="1">&'
ESCAPED = "&lt;x y=&#34;1&#34;&gt;&amp;"
# One block of each kind, with the number of times that its text must be on the page.
SAMPLES = {
    blocks.Title: (blocks.Title(MARKUP), 1),
    blocks.Heading: (blocks.Heading(MARKUP), 1),
    Paragraph: (Paragraph([MARKUP, Run(MARKUP, code=True)]), 2),
    blocks.BulletList: (blocks.BulletList([MARKUP, MARKUP]), 2),
    blocks.Outline: (blocks.Outline([blocks.ListItem(MARKUP), blocks.ListItem(MARKUP, 1, 3)]), 2),
    blocks.CodeBlock: (blocks.CodeBlock(MARKUP), 1),
    blocks.Callout: (blocks.Callout(MARKUP, [MARKUP]), 2),
    Table: (Table("t", [Column(MARKUP)], [[MARKUP]], caption=MARKUP, footnotes=[MARKUP], legend=MARKUP), 5),
    blocks.Figure: (blocks.Figure("f", Chart([Panel()], 100), MARKUP), 2),
    blocks.Equation: (blocks.Equation(MARKUP), 1),
    blocks.PageBreak: (blocks.PageBreak(), 0),
}


@pytest.mark.parametrize("kind", get_args(blocks.Block))
def test_every_kind_of_block_is_written_with_its_text_escaped(kind):
    block, n_texts = SAMPLES[kind]
    page = as_html(Document("", [block]))
    assert page.split() != as_html(Document("", [])).split()
    assert page.count(ESCAPED) == n_texts
    assert "<x" not in page


def test_runs_are_styled_and_joined_without_blanks():
    text = [Run("Q", italic=True), Run("100", subscript=True), " = 5 m", Run("3", bold=True, superscript=True)]
    assert "<p><i>Q</i><sub>100</sub> = 5 m<b><sup>3</sup></b></p>" in as_html(Document("", [Paragraph(text)]))
    assert blocks.plain_text(text) == "Q100 = 5 m3"


def test_a_column_sets_the_look_of_its_cells():
    table = Table("t", [Column("A", "left"), Column("B", bold=True), Column("C")], [["a", "b", "c"]])
    page = as_html(Document("", [table]))
    for cell in ('<td class="text">a</td>', '<td class="key">b</td>', "<td>c</td>"):
        assert cell in page


def test_two_tables_cannot_share_a_key():
    table = Table("t", [], [])
    with pytest.raises(ValueError, match="same key"):
        Document("", [table], appendices=[Section("A", [table])])


def test_only_the_works_that_are_cited_are_listed():
    (works,) = references_section([Paragraph("The error is shared (Kuczera 1996).")]).blocks
    assert [work[:7] for work in works.items] == ["Kuczera"]
    assert references_section([Paragraph("Nothing is cited.")]) is None


def test_the_description_of_a_report_does_not_import_its_writers():
    report = ROOT / "pof" / "report"
    for path in [report / "blocks.py", *report.glob("*_tables.py"), *(report / "sections").glob("*.py")]:
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        assert not modules & {"pof.report.html", "pof.report.svg", "jinja2"}, path.name


def test_tables_figures_and_sections_are_numbered_in_reading_order():
    def table(key, caption):
        return Table(key, [Column("Year")], [["1901"]], caption)

    mention = Paragraph(["See ", Reference("table", "data"), " of ", Reference("section", "record"), "."])
    opening = [mention, table("floods", "Design floods."), table("signatures", "")]
    appendix = Section("Data", [table("data", "Annual maxima.")], key="record")
    document = numbered(Document("Study", opening, [Section("Method", [])], [appendix]))
    assert plain_text(document.first_page[0].text) == "See Table 2 of Appendix A."
    captions = [plain_text(block.caption) for block in document.blocks() if isinstance(block, Table)]
    assert captions == ["Table 1. Design floods.", "", "Table 2. Annual maxima."]
    assert [section.title for section in (*document.sections, *document.appendices)] == [
        "1. Method",
        "Appendix A. Data",
    ]
