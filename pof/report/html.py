"""Write documents and other pages as HTML, each in a single file and with all text escaped."""

from base64 import b64encode
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pof.report.blocks import Block, Column, Document, Run, Text, plain_text, runs_of
from pof.report.chart import Chart
from pof.report.svg import as_svg
from pof.report.words import number_text
from pof.version import __version__

_TAGS_OF_STYLES = {"bold": "b", "italic": "i", "code": "code", "subscript": "sub", "superscript": "sup"}


def _kind(block: Block) -> str:
    return type(block).__name__


def _tags(run: Run) -> list[str]:
    return [tag for style, tag in _TAGS_OF_STYLES.items() if getattr(run, style)]


def _is_plain_line(text: Text) -> bool:
    return isinstance(text, str) and "\n" not in text


def _cell_classes(column: Column) -> str:
    is_wanted = {"text": column.align == "left", "key": column.bold}
    return " ".join(name for name in is_wanted if is_wanted[name])


def _data_uri(chart: Chart) -> str:
    return "data:image/svg+xml;base64," + b64encode(as_svg(chart).encode()).decode()


_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    lstrip_blocks=True,
    trim_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters.update(
    number=number_text,
    kind=_kind,
    runs=runs_of,
    plain=plain_text,
    tags=_tags,
    data_uri=_data_uri,
    cell_classes=_cell_classes,
)
_TEMPLATES.tests.update(plain_line=_is_plain_line)


def render(template: str, **values: Any) -> str:
    """Fill a template with values and pof's version."""
    return _TEMPLATES.get_template(template).render(version=__version__, **values)


def as_html(document: Document) -> str:
    """Return a document as one HTML page, with its figures inside it."""
    return render("document.html", document=document)
