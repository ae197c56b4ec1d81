"""What a table of unknown layout says of itself: its site, its variable and its unit."""

import re
from dataclasses import replace

from pof.errors import DataError
from pof.readers.meaning import Meaning, meaning_of
from pof.readers.reading import (
    located,
    stated_number,
)
from pof.readers.text import words
from pof.readers.text.grid import Grid
from pof.readers.time_columns import Survey
from pof.records.site import Site
from pof.records.units import flow_unit
from pof.wording import listed

_MOST_VARIABLES = 20
_QUANTITIES = ("flow", "stage", "rain", "temperature", "other")
_VARIABLE_LINE = re.compile(
    r"(?im)^\W*(?:par[aáà]m[eèé]t\w*|variable|variável|data ?type|quantity|messgr\w+|grandeur)(?:[ _]?name)?"
    r"\s*[:;,=\t]+\s*([^;,\t\n]+)"
)


def with_titles(grid: Grid) -> Grid:
    """Title the unnamed columns whose every cell is a unit, or names what is measured."""
    header = list(grid.header)
    for column in (column for column, title in enumerate(header) if not title and len(header) > 2):
        if not re.search(r"[^\W\d]{2}|/s", grid.columns[column][0]):
            continue
        texts = [text for text in grid.cells(column).distinct()[0] if text]
        if len(texts) <= _MOST_VARIABLES and all(
            flow_unit(text) or len(text) < 8 and words.unit_in(f" {text}") for text in texts
        ):
            header[column] = "unit"
        elif len(texts) <= _MOST_VARIABLES and all(meaning_of(text).holds in _QUANTITIES for text in texts):
            header[column] = "variable"
    return replace(grid, header=header)


def variable_above(preamble: str, meaning: Meaning) -> str:
    """Return what a line above the table says that it holds, where the column's own name does not."""
    stated = _VARIABLE_LINE.search(preamble) if meaning.holds in ("value", "unknown") else None
    return stated[1].strip() if stated and meaning_of(stated[1]).holds in _QUANTITIES else ""


def described_site(survey: Survey, grid: Grid, preamble: str) -> Site:
    """Return an unnamed site with the name, area and coordinates from its rows or from the lines above them."""

    def stated(pattern: str) -> str:
        column = survey.named(re.compile(f"(?:{pattern})$"))
        if column is not None and survey.names[column]:
            return grid.columns[column][0]
        line = rf"(?im)^\W*(?:{pattern.replace(' ', '[ _]')})\s*[:;,=\t]\s*([^;,\t\n]+)"
        above = re.search(line, preamble) if preamble else None
        return above[1].strip() if above else ""

    name = stated("station name|stationsname|nombre estacion|site name|estación")
    site = Site("", name, area_km2=stated_number(stated("area km2|catchment area km2|drainage area km2")))
    return located(site, stated("(?:station )?(?:lat|latitude?)"), stated("(?:station )?(?:lon|longitude?)"))


def stated_unit(survey: Survey, grid: Grid, texts: list[str], preamble: str) -> str:
    """Return the unit that the texts, a column of units or a line above the table state, or an empty text."""
    column = survey.named(words.UNIT_COLUMN)
    stated = [] if column is None else [text for text in grid.cells(column).distinct()[0] if text]
    if len({words.unit_in(text) or text for text in stated}) > 1:
        raise DataError(f"{grid.label}: the rows mix the units {listed(stated)}", "Convert them to one unit")
    remark = re.search(r"(?im)(?:\b|_)(?:units?|unitsymbol|einheit)\b.*$", preamble)
    return next(filter(None, map(words.unit_in, (*texts, *stated, remark[0] if remark else ""))), "".join(stated[:1]))
