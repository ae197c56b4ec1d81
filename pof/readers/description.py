"""What a table of unknown layout says of itself: its site, its variable and its unit."""

import re
from dataclasses import replace
from functools import lru_cache

from pof.errors import DataError
from pof.readers.meaning import QUANTITIES, Meaning, meaning_of
from pof.readers.reading import located, stated_number
from pof.readers.remarks import JOIN_TWO_UNITS, is_header, remarks_of
from pof.readers.text import words
from pof.readers.text.grid import Grid, split_line
from pof.readers.time_columns import Survey
from pof.readers.unit_notes import Line, unit_in_titles, with_stated_multiplier
from pof.records.site import Site
from pof.records.units import flow_unit
from pof.wording import listed

_MOST_VARIABLES = 20
# The labels, folded, under which a file states each fact. A unit or a remark in brackets may follow them.
_OF_STATION = r"(?:(?:station(?:s|ens)?|stasjons|site|gauge) ?)"
_LABELS = {
    "name": rf"{_OF_STATION}(?:name|namn|navn|naam)|nombre(?: de)?(?: la)? estacion|estacion|nom(?: de la)? station",
    "id": rf"{_OF_STATION}(?:id|no|nr|number|nummer|code)?",
    "area": r"(?:catchment |drainage )?area km2",
    "lat": rf"{_OF_STATION}?(?:lat|latitude?|breddegrad)",
    "lon": rf"{_OF_STATION}?(?:lon|longitude?|lengdegrad)",
    "variable": r"(?:paramet\w*|variable|variavel|data ?type|quantity|messgr\w+|grandeur)(?: ?name)?",
    "unit": rf"unit ?symbol|{words.UNIT_COLUMN.pattern}",
}
_UNIT_REMARK = re.compile(r"(?im)(?:\b|_)(?:units?|unitsymbol|einheit)\b.*$")


def _fact_named(label: str) -> str:
    """Return the fact that a label names, or an empty text."""
    names = (words.folded(label), words.folded(re.sub(r"\(.*\)", "", label)))
    return next((fact for fact, pattern in _LABELS.items() if any(re.fullmatch(pattern, name) for name in names)), "")


def _block(line: str, next_line: str) -> list[tuple[str, str]]:
    """Return the facts of a row of labels over a row of values, or none if the two lines are not such a block."""
    for separator in ";\t,":
        labels = split_line(line, separator)
        values = split_line(next_line, separator)
        facts = [_fact_named(label) for label in labels]
        if sum(map(bool, facts)) > 1 and not any(map(_fact_named, values[:1])):
            return list(zip(facts, values, strict=False))
    return []


@lru_cache(maxsize=8)
def _facts_above(preamble: str) -> dict[str, str]:
    """Return what the lines above a table state, as `label: value` or as a row of labels over a row of values."""
    lines = [line.lstrip("\ufeff#%* ") for line in preamble.split("\n")]
    facts: dict[str, str] = {}
    for index, line in enumerate(lines):
        # The last line is the table's own header, or the row of units under it.
        pairs = _block(line, lines[index + 1]) if index + 2 < len(lines) else []
        if not pairs and (pair := re.match(r"([^:;,=\t]+)[:;,=\t]+\s*([^;\t]+)", line)):
            # A comma ends the value, unless it is a decimal comma.
            value = re.split(r"(?<!\d),|,(?!\d+$)", pair[2].strip())[0]
            pairs = [] if _fact_named(value) else [(_fact_named(pair[1]), value)]
        for fact, value in pairs:
            if fact and value.strip('" '):
                facts.setdefault(fact, value.strip('" '))
    return facts


def _is_unit(text: str) -> bool:
    return bool(flow_unit(text) or len(text) < 8 and words.unit_in(f" {text}"))


def with_titles(grid: Grid) -> Grid:
    """Title the unnamed columns whose every cell is a unit, or names what is measured."""
    header = list(grid.header)
    for column, title in enumerate(grid.header):
        if title or len(header) <= 2 or not re.search(r"[^\W\d]{2}|/s", grid.columns[column][0]):
            continue
        texts = [text for text in grid.cells(column).distinct()[0] if text]
        if len(texts) > _MOST_VARIABLES:
            continue
        if all(map(_is_unit, texts)):
            header[column] = "unit"
        elif all(meaning_of(text).holds in QUANTITIES for text in texts):
            header[column] = "variable"
    return replace(grid, header=header)


def variable_above(preamble: str, meaning: Meaning) -> str:
    """Return what a line above the table says that it holds, where the column's own name does not."""
    variable = _facts_above(preamble).get("variable", "")
    return variable if meaning.is_unstated and meaning_of(variable).holds in QUANTITIES else ""


def described_site(survey: Survey, grid: Grid, preamble: str) -> Site:
    """Return an unnamed site with the name, area and coordinates from its rows or from the lines above them."""

    def stated(fact: str) -> str:
        column = survey.named(re.compile(f"(?:{_LABELS[fact]})$"))
        return _facts_above(preamble).get(fact, "") if column is None else grid.columns[column][0]

    site = Site("", stated("name"), area_km2=stated_number(stated("area")))
    return located(site, stated("lat"), stated("lon"))


def _labelled_unit(survey: Survey, grid: Grid, texts: list[str], preamble: str) -> str:
    """Return the unit that the texts, a column of units or a line such as `Unit: cfs` state, or an empty text."""
    column = survey.named(words.UNIT_COLUMN)
    cells = [] if column is None else [text for text in grid.cells(column).distinct()[0] if text]
    if len({words.unit_in(text) or text for text in cells}) > 1:
        raise DataError(f"{grid.label}: the rows mix the units {listed(cells)}", JOIN_TWO_UNITS)
    above = _facts_above(preamble).get("unit", "")
    remark = _UNIT_REMARK.search(preamble)
    # The whole remark comes first, as a comma may have cut a unit such as `1,000 cfs` or `cfs, thousands` short.
    for text in (*texts, *cells, remark[0] if remark else "", f"({above})"):
        if unit := words.unit_in(text):
            return unit
    return cells[0] if cells else ""


def _lines_about(grid: Grid, preamble: str) -> list[Line]:
    """Return the lines above a table's header, and the remarks among and below its rows."""
    above = preamble.split("\n")
    names = [name for name in grid.header if name and name not in ("unit", "variable")]
    headers = [index for index, text in enumerate(above) if names and all(name in text for name in names)]
    titles = above[: headers[-1]] if headers else above
    # A later header is compared with the first when the column is read.
    remarks = [remark for remark in remarks_of(grid) if not (remark.is_among_data and is_header(remark, grid))]
    lines = [Line(text) for text in titles if text.strip()]
    return lines + [Line(remark.text, remark.is_among_data) for remark in remarks]


def stated_unit(survey: Survey, grid: Grid, texts: list[str], preamble: str) -> str:
    """Return the unit that a table states for a column, with any multiplier, or an empty text.

    The `texts` are the column's name, the text under it, and the variable that it holds.
    """
    unit = _labelled_unit(survey, grid, texts, preamble)
    lines = _lines_about(grid, preamble)
    if not unit and meaning_of(" ".join(texts)).quantity == "flow":
        unit = unit_in_titles(grid.label, lines)
    return with_stated_multiplier(grid.label, unit, [*lines, Line(texts[1])] if texts[1].strip() else lines)
