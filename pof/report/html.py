"""Templates, with every value escaped."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pof.report.words import number_text
from pof.version import __version__

_LOADER = FileSystemLoader(Path(__file__).parent / "templates")
_TEMPLATES = Environment(loader=_LOADER, autoescape=True, undefined=StrictUndefined, lstrip_blocks=True)
_TEMPLATES.filters["number"] = number_text


def render(template: str, **values: Any) -> str:
    """Fill a template with values and pof's version."""
    return _TEMPLATES.get_template(template).render(version=__version__, **values) + "\n"
