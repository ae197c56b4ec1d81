"""The analyst's notes, from the file to the report."""

import pytest
from helpers import annual_csv, error, gev_sample, pof, said

from pof.limits import MAX_NOTES_BYTES
from pof.report.blocks import CodeBlock, Heading, Paragraph, Run, plain_text
from pof.report.markdown import markdown_blocks

RUN = ("run", "g.csv", "-o", "out", "--no-compare", "-T", 100, "-j", 1, "--notes", "notes.md")


@pytest.fixture
def notes(here):
    (here / "g.csv").write_text(annual_csv(gev_sample(20)))
    return here / "notes.md"


def report(notes):
    return (notes.parent / "out/report.html").read_text(encoding="utf-8")


def test_headings_emphasis_quotes_and_code():
    assert markdown_blocks("## Site\n\n### Weir\n\n*a* ***b***\n`c`\n\n> q\n\n```\n x\n  y\n```") == [
        Heading([Run("Site")]),
        Heading([Run("Weir")], level=2),
        Paragraph([Run("a", italic=True), Run(" "), Run("b", bold=True, italic=True), Run(" "), Run("c", code=True)]),
        Paragraph([Run("q")], quoted=True),
        CodeBlock(" x\n  y"),
    ]


def test_lists_keep_their_numbers_and_their_depth():
    (outline,) = markdown_blocks("3. a\n   - b\n3. c\n\n   d")
    items = [(plain_text(item.text), item.depth, item.number) for item in outline.items]
    assert items == [("a", 0, 3), ("b", 1, None), ("c\nd", 0, 4)]


def test_tables_keep_their_cells_and_their_alignment():
    first, second = markdown_blocks("| Year | Flow |\n|---|--:|\n| 1990 | 5 |\n| 1991 |\n\n| A |\n|---|")
    assert [(plain_text(column.heading), column.align) for column in first.columns] == [
        ("Year", "left"),
        ("Flow", "right"),
    ]
    assert [list(map(plain_text, row)) for row in first.rows] == [["1990", "5"], ["1991", ""]]
    assert first.key != second.key


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("[the map](https://example.org/é)", "the map (https://example.org/é)"),
        ("<https://example.org>", "https://example.org"),
        ("![weir](weir.png)", "![weir](weir.png)"),
        ("<b>bold</b> <!-- c -->", "<b>bold</b> <!-- c -->"),
        ("[^1]: Surveyed.", "[^1]: Surveyed."),
    ],
)
def test_links_images_and_html_are_text(text, shown):
    (paragraph,) = markdown_blocks(text)
    assert plain_text(paragraph.text) == shown


def test_the_notes_are_the_first_section_and_a_change_is_noticed(notes):
    notes.write_text("<script>x</script> {{ 1 + 1 }}  \nMr Beard recalls a flood.")
    pof(*RUN)
    page = report(notes)
    assert "<h2>1. Analyst&#39;s notes</h2>\n<p>&lt;script&gt;x&lt;/script&gt; {{ 1 + 1 }}<br>Mr Beard" in page
    notes.write_text("The weir was rebuilt.")
    pof(*RUN)
    assert "The weir was rebuilt." in report(notes)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_notes_may_have_any_usual_encoding(notes, encoding):
    notes.write_bytes("# Débit\r\n\r\n5 m³/s".encode(encoding))
    pof(*RUN)
    assert "<h3>Débit</h3>\n<p>5 m³/s</p>" in report(notes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b" \n", "holds no text"), (b"PK\x03\x04", "formatted document"), (b"a" * (MAX_NOTES_BYTES + 1), "the limit")],
    ids=["empty", "word", "long"],
)
def test_a_file_that_cannot_be_notes_is_refused(notes, content, cause):
    notes.write_bytes(content)
    assert cause in " ".join(error(*RUN).split())


def test_notes_without_a_report_are_named_as_unused(notes):
    notes.write_text("Text.")
    assert "--notes has no effect with --no-report" in said(pof(*RUN, "--no-report"))
