"""The Word report, read back with python-docx and as XML."""

import io
import re
from typing import get_args
from zipfile import ZipFile

import docx
import pytest
from helpers import annual_csv, contents, error, gev_sample, pof, said

from pof.report import blocks
from pof.report.blocks import Column, Document, ListItem, Paragraph, Run, Section, Table
from pof.report.chart import Chart, Panel
from pof.report.docx.widths import column_widths
from pof.report.docx.writer import as_docx

TEXT = '<w:fldSimple w:instr="DATE"/> & =1+1'
# One block of each kind, with the style of its first paragraph.
SAMPLES = {
    blocks.Title: (blocks.Title(TEXT), "Title"),
    blocks.Heading: (blocks.Heading(TEXT), "Heading 2"),
    Paragraph: (Paragraph(TEXT), "Normal"),
    blocks.BulletList: (blocks.BulletList([TEXT]), "List Bullet"),
    blocks.Outline: (blocks.Outline([ListItem(TEXT, 1, 3)]), "List Number 2"),
    blocks.CodeBlock: (blocks.CodeBlock(TEXT), "Code Block"),
    blocks.Callout: (blocks.Callout(TEXT, [TEXT]), "Callout Heading"),
    Table: (Table("t", [Column(TEXT)], [[TEXT]], caption=TEXT, footnotes=[TEXT]), "Caption"),
    blocks.Equation: (blocks.Equation(TEXT), "Equation"),
}
QUICK = ("-o", "out", "--no-compare", "-T", 100, "-j", 1)


def written(*contents):
    return docx.Document(io.BytesIO(as_docx(Document("Study", contents))))


def test_every_kind_of_text_has_its_style_and_stays_text():
    assert {*SAMPLES, blocks.Figure, blocks.PageBreak} == set(get_args(blocks.Block))
    word = written(*(block for block, _ in SAMPLES.values()))
    assert {paragraph.text for paragraph in word.paragraphs} == {TEXT}
    assert {style for _, style in SAMPLES.values()} <= {paragraph.style.name for paragraph in word.paragraphs}
    assert not word.element.xpath("//w:fldSimple | //w:instrText")


def test_control_characters_become_blanks():
    word = docx.Document(io.BytesIO(as_docx(Document("a\x01" * 200, [], [Section("a\x00b\x1b\ufffe\udc80c", [])]))))
    assert word.paragraphs[0].text == "a b   c"


def test_runs_keep_their_styles():
    text = [Run("Q", italic=True), Run("100", subscript=True), Run("3", superscript=True)]
    runs = written(Paragraph(text)).paragraphs[0].runs
    assert [runs[0].italic, runs[1].font.subscript, runs[2].font.superscript] == [True, True, True]


def test_a_table_repeats_its_headings_and_fills_an_a4_page():
    word = written(Table("t", [Column("Year", "left"), Column("Flow")], [["1990", "5"], ["1991", "6"]]))
    (table,) = word.tables
    assert [[cell.text for cell in row.cells] for row in table.rows] == [["Year", "Flow"], ["1990", "5"], ["1991", "6"]]
    assert [bool(row._tr.xpath(".//w:tblHeader")) for row in table.rows] == [True, False, False]
    page = word.sections[0]
    assert (round(page.page_width.mm), round(page.page_height.mm)) == (210, 297)
    text_width = page.page_width - page.left_margin - page.right_margin
    assert sum(column.width for column in table.columns) == pytest.approx(text_width, rel=1e-3)
    assert page.footer._element.xpath("//w:fldSimple/@w:instr") == ["PAGE", "NUMPAGES"]


def test_long_text_wraps_before_a_number_does():
    table = Table("t", [Column("Limits"), Column("Source", "left")], [["1,200 to 3,400", "word " * 200]])
    limits, source = column_widths(table, 500)
    # In 8-point Arial, the limits are 51 points wide.
    assert 51 < limits < 100
    assert limits + source == pytest.approx(500)


def test_a_crowded_table_has_smaller_type_and_an_empty_one_has_a_row():
    wide, empty = written(Table("w", [Column("A")] * 14, [["1,200,000"] * 14]), Table("e", [Column("")], [])).tables
    assert wide.cell(1, 0).paragraphs[0].style.font.size < empty.cell(0, 0).paragraphs[0].style.font.size


def test_each_numbered_list_has_its_own_count():
    outline = blocks.Outline([ListItem("a", 0, 3), ListItem("b", 1, 1), ListItem("c", 0, 4)])
    word = written(outline, outline)
    ids = word.element.xpath("//w:numId/@w:val")
    assert ids[0] == ids[2]
    assert len(set(ids)) == 4
    assert word.part.numbering_part.element.xpath("//w:startOverride/@w:val") == ["3", "1", "3", "1"]


def test_a_figure_has_alt_text_and_the_file_has_no_dates():
    figure = blocks.Figure("f", Chart([Panel()], 100), "The curve.")
    document = Document("Study", [Paragraph("First"), blocks.PageBreak(), figure])
    content = as_docx(document)
    word = docx.Document(io.BytesIO(content))
    assert word.element.xpath("//wp:docPr/@descr") == ["The curve."]
    assert word.paragraphs[1].paragraph_format.page_break_before
    assert word.core_properties.created is None
    assert {member.date_time for member in ZipFile(io.BytesIO(content)).infolist()} == {(1980, 1, 1, 0, 0, 0)}
    assert as_docx(document) == content


@pytest.fixture
def gauge(here, monkeypatch):
    """A record whose reports all have one small picture, as drawing takes most of their time."""
    from pof.report.docx import writer

    picture = writer.as_png(Chart([Panel()], 100))
    monkeypatch.setattr(writer, "as_png", lambda chart: picture)
    (here / "first.csv").write_text(annual_csv(gev_sample(15)))
    return "first.csv"


def test_both_formats_have_the_same_tables_and_an_edited_file_is_kept(here, gauge):
    both = ("run", gauge, *QUICK, "--report-format", "html,docx")
    pof(*both)
    page = (here / "out/report.html").read_text(encoding="utf-8")
    word = docx.Document("out/report.docx")
    assert len(word.element.xpath("//w:tr")) >= len(re.findall("<tr>\n", page)) > 5
    assert (len(word.tables), len(word.inline_shapes)) == (page.count("<table"), page.count("<figure"))
    before = contents("out")
    (here / "out/report.docx").unlink()
    pof(*both)
    assert contents("out") == before

    (here / "out/report.docx").write_text("mine")
    assert "report.docx" in error(*both, status=2)
    pof("run", gauge, *QUICK)
    assert (here / "out/report.docx").read_text() == "mine"


def test_a_batch_keeps_the_reports_of_a_failed_gauge_and_removes_those_not_asked_for(here, gauge):
    def reports():
        return sorted(path.name for path in (here / "out/reports").iterdir())

    (here / "second.csv").write_text(annual_csv(gev_sample(15, seed=1)))
    batch = ("run", gauge, "second.csv", *QUICK)
    pof(*batch, "--report-format", "docx,html")
    (here / "second.csv").write_text("damaged")
    assert "1 skipped" in said(pof(*batch, "--report-format", "docx,html", status=1))
    assert reports() == ["first.docx", "first.html", "second.docx", "second.html"]
    pof(*batch, "--report-format", "docx", status=1)
    assert reports() == ["first.docx", "second.docx", "second.html"]
    assert 'href="reports/first.docx"' in (here / "out/index.html").read_text(encoding="utf-8")
