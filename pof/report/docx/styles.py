"""The page and the styles of a Word report. They follow the printed HTML report, so that the same text fits a page."""

from typing import Any, NamedTuple

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

_PAGE_WIDTH = Mm(210)
_PAGE_HEIGHT = Mm(297)
_SIDE_MARGIN = Mm(17)
TEXT_WIDTH = _PAGE_WIDTH - 2 * _SIDE_MARGIN
_FONT = "Arial"
_CODE_FONT = "Courier New"
_INK = "222222"
_GREY = "555555"
TABLE_STYLE = "Report Table"
CODE_STYLE = "Inline Code"
TABLE_POINTS = 8
# On each side of a cell's text, in points.
CELL_PADDING = 3


class _Look(NamedTuple):
    """A paragraph style. The size and the spaces before and after are in points."""

    size: float
    before: float = 0
    after: float = 4
    bold: bool = False
    italic: bool = False
    colour: str = _INK
    font: str = _FONT


_LOOKS = {
    "Normal": _Look(9.5, before=2),
    "Title": _Look(15, bold=True),
    "Heading 1": _Look(11.5, before=14, bold=True),
    "Heading 2": _Look(9.5, before=8, after=2, bold=True),
    "Heading 3": _Look(9.5, before=6, after=2, bold=True, italic=True),
    "Heading 4": _Look(9.5, before=6, after=2, italic=True),
    "Caption": _Look(8, before=4, after=4, colour=_GREY),
    "Quote": _Look(9.5, italic=True),
    "Footer": _Look(8, after=0, colour=_GREY),
    "Small Print": _Look(8, before=2, after=2, colour=_GREY),
    "Small Bullet": _Look(8, after=2, colour=_GREY),
    "Table Note": _Look(8, before=2, after=2, colour=_GREY),
    "Table Text": _Look(TABLE_POINTS, before=1, after=1),
    "Table Heading": _Look(TABLE_POINTS, before=1, after=1, bold=True),
    "Small Table Text": _Look(TABLE_POINTS - 1, before=1, after=1),
    "Small Table Heading": _Look(TABLE_POINTS - 1, before=1, after=1, bold=True),
    "Table End": _Look(3, after=0),
    "Callout Heading": _Look(9.5, before=8, after=0, bold=True),
    "Callout Bullet": _Look(9.5, after=2),
    "Code Block": _Look(8.5, font=_CODE_FONT),
    "Equation": _Look(9.5, before=2),
    "Figure": _Look(9.5, before=4, after=0),
}
# Of the styles that Word lacks, those that do not start from Normal.
_BASES = {
    "Small Bullet": "List Bullet",
    "Table Note": "List Number",
    "Callout Heading": "Heading 2",
    "Callout Bullet": "List Bullet",
}
_CALLOUT_BORDER = '<w:pBdr {}><w:left w:val="single" w:sz="24" w:space="4" w:color="D55E00"/></w:pBdr>'
_CALLOUT_SHADING = '<w:shd {} w:val="clear" w:color="auto" w:fill="FDF3EC"/>'
_HEADING_RULE = '<w:pBdr {}><w:bottom w:val="single" w:sz="4" w:space="1" w:color="CCCCCC"/></w:pBdr>'
_TABLE_STYLE_XML = f"""
<w:style {{}} w:type="table" w:customStyle="1" w:styleId="ReportTable">
  <w:name w:val="{TABLE_STYLE}"/>
  <w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders>
      <w:bottom w:val="single" w:sz="4" w:space="0" w:color="D9D9D9"/>
      <w:insideH w:val="single" w:sz="4" w:space="0" w:color="D9D9D9"/>
    </w:tblBorders>
    <w:tblCellMar>
      <w:left w:w="{20 * CELL_PADDING}" w:type="dxa"/>
      <w:right w:w="{20 * CELL_PADDING}" w:type="dxa"/>
    </w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:tcPr><w:tcBorders><w:bottom w:val="single" w:sz="6" w:space="0" w:color="{_INK}"/></w:tcBorders></w:tcPr>
  </w:tblStylePr>
</w:style>"""
# Without this, Word opens the file in the compatibility mode of an older version.
_CURRENT_WORD = (
    '<w:compatSetting {} w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
)


def _element(xml: str) -> Any:
    """Parse one of this module's fragments of XML, which has a place for its namespace."""
    return parse_xml(xml.format(nsdecls("w")))


def _apply_look(style: Any, look: _Look) -> None:
    # The template's fonts and colours name a theme, which would win over those set here.
    style.element._remove_rPr()
    style.font.name = look.font
    style.font.size = Pt(look.size)
    style.font.bold = look.bold
    style.font.italic = look.italic
    style.font.color.rgb = RGBColor.from_string(look.colour)
    style.paragraph_format.space_before = Pt(look.before)
    style.paragraph_format.space_after = Pt(look.after)
    style.paragraph_format.line_spacing = 1.0


def _decorate(style: Any, *fragments: str) -> None:
    """Give a style these borders and shading in place of its own. The schema puts them before its spacing."""
    properties = style.element.pPr
    properties.remove_all("w:pBdr")
    for fragment in fragments:
        properties.spacing.addprevious(_element(fragment))


def _define_styles(styles: Any) -> None:
    for name, look in _LOOKS.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles[_BASES.get(name, "Normal")]
        _apply_look(styles[name], look)
    styles["Normal"].paragraph_format.widow_control = True
    styles["Quote"].paragraph_format.left_indent = Mm(8)
    styles["Footer"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["Figure"].paragraph_format.keep_with_next = True
    for name in ("Equation", "Figure"):
        styles[name].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    _decorate(styles["Title"])
    _decorate(styles["Heading 1"], _HEADING_RULE)
    for name in ("Callout Heading", "Callout Bullet"):
        _decorate(styles[name], _CALLOUT_BORDER, _CALLOUT_SHADING)
        # Word joins the shading of two paragraphs only if their indents are the same.
        styles[name].paragraph_format.left_indent = Mm(6)
        styles[name].paragraph_format.first_line_indent = Mm(-4)
    styles.add_style(CODE_STYLE, WD_STYLE_TYPE.CHARACTER).font.name = _CODE_FONT
    styles.element.append(_element(_TABLE_STYLE_XML))


def _add_field(paragraph: Any, instruction: str) -> None:
    field = OxmlElement("w:fldSimple", {qn("w:instr"): instruction})
    field.append(paragraph.add_run("1")._r)
    paragraph._p.append(field)


def _set_page(section: Any) -> None:
    section.page_width = _PAGE_WIDTH
    section.page_height = _PAGE_HEIGHT
    section.left_margin = _SIDE_MARGIN
    section.right_margin = _SIDE_MARGIN
    section.top_margin = Mm(14)
    section.bottom_margin = Mm(16)
    section.header_distance = Mm(7)
    section.footer_distance = Mm(8)
    footer = section.footer.paragraphs[0]
    footer.add_run("Page ")
    _add_field(footer, "PAGE")
    footer.add_run(" of ")
    _add_field(footer, "NUMPAGES")


def _remove_template_traces(word: Any) -> None:
    """Remove the author, the dates, the thumbnail and the Word version of python-docx's template."""
    properties = word.core_properties._element
    for entry in list(properties):
        properties.remove(entry)
    relationships = word.part.package.rels
    for key, relationship in list(relationships.items()):
        if relationship.reltype.endswith("/thumbnail"):
            del relationships[key]
    compatibility = word.settings.element.find(qn("w:compat"))
    compatibility.clear()
    compatibility.append(_element(_CURRENT_WORD))


def blank_document() -> Any:
    """Return an empty python-docx document with A4 pages, page numbers and the styles of a report."""
    word = docx.Document()
    _remove_template_traces(word)
    _define_styles(word.styles)
    _set_page(word.sections[0])
    return word
