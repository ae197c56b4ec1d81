"""A table laid out for people at a terminal: without what only a later step needs, and with notes as footnotes."""

import os
import re
import sys
import textwrap
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from pof.cli.terminal import Terminal
from pof.notes import Note
from pof.tables.display import footnotes, shown
from pof.tables.note_cells import read_notes
from pof.tables.table import Row, Table, names

# The text of each cell, by column name.
Columns: TypeAlias = dict[str, list[str]]

# The columns that each kind of table leaves out.
_HIDDEN = {
    "extract": "month_coverage year_start extreme table_version start end "
    "lesser_peaks part_maxima quantity values_are area_km2 lat lon record_unit from_year to_year note",
    "fit": "l1 l2 t3 as_fitted perception table_version extreme evidence basis largest least_value record_unit",
    "quantiles": "ari rmse",
    "design": "aep lat lon",
    "diff": "aep",
    "hydrograph": "observed_flow",
    "compare": "series ks ad ppcc chi2 rmse mae rmae aic_mse bic compared_with",
    "thresholds": (
        "dispersion_lower dispersion_upper inverse_dispersion mean_excess_lower mean_excess_upper median_excess cv cs "
        "l_cv l_skewness gp_scale gp_shape_se modified_scale_se weibull_shape counts_chi2_p g_p r_sqrt_n_p gp_shape_p "
        "weibull_shape_p"
    ),
}
# Where one of these is the same on every row, it is stated once, above the table.
_STATED_ONCE = names(
    "station unit volume_unit level uncertainty variable quantity year split pattern allowance "
    "months lifetime records threshold n_years model fit_model"
)
# The standard terms for the columns whose names are abbreviations.
_TITLES = {
    "design": "design value",
    "lower": "lower limit",
    "upper": "upper limit",
    "se": "standard error",
    "n_years": "record years",
    "ari": "ARI",
    "rmse": "RMSE",
}
_GOES_WITHOUT_SAYING = {"variable": "value", "quantity": "flow"}
_WIDTH_OFF_A_TERMINAL = 200
_NARROW_TERMINAL = 100
# Numbers, shares, dates and lists of footnotes.
_NUMERIC = re.compile(r"[-+\d.,:e% ]+|[-+]?inf%?")


def print_readable(table: Table, kind: str, sentences: Sequence[str], terminal: Terminal) -> None:
    """Print a table with its heading, the footnotes that the terminal chooses, and the sentences that follow it."""
    has_width = sys.stdout.isatty() or "COLUMNS" in os.environ
    console = Console(highlight=False, markup=False, emoji=False, width=None if has_width else _WIDTH_OFF_A_TERMINAL)
    hidden = _HIDDEN.get(kind, "").split()
    columns = shown(table, [name for name in table.columns if name not in hidden])
    if set(columns.get("variable", ())) == {"minimum"}:
        columns = {name.replace("aep", "ANEP"): cells for name, cells in columns.items()}
    constants = _take_constants(columns)

    notes_by_row = [terminal.footnotes(row.get("station", ""), _notes_of(row)) for row in table.rows]
    bases = set(columns.pop("basis", ()))
    if len(bases) == 1:
        sentences = [f"Basis of the estimate: {bases.pop()}.", *sentences]
    elif bases and terminal.verbose:
        for notes, row in zip(notes_by_row, table.rows, strict=True):
            notes.append(row.get("basis", ""))
    marks, footnote_texts = footnotes(notes_by_row)
    columns["note"] = marks
    columns = {name: cells for name, cells in columns.items() if any(cells) and name != "flags"}

    if len(table.rows) == 1 and kind == "inspect":
        columns = _turned_upright(columns, "as read")
    elif len(table.rows) == 1 and kind == "probability" and console.width < _NARROW_TERMINAL:
        columns = _turned_upright(columns, "")

    console.print(_heading(constants, console.width), style="bold")
    for group in _groups_that_fit(columns, console.width):
        console.print(_rich_table(group), "")
    for number, text in enumerate(footnote_texts, 1):
        console.print(f"{number}: {text}")
    if footnote_texts and sentences:
        console.print("")
    for sentence in sentences:
        console.print(sentence)


def _notes_of(row: Row) -> list[Note]:
    return read_notes(row.get("note") or "", row.get("flags") or "")


def _take_constants(columns: Columns) -> dict[str, str]:
    """Remove the columns that can be stated once, and return their values. At least two columns stay."""
    constants = {}
    for name in _STATED_ONCE:
        is_constant = len(set(columns.get(name, ()))) == 1
        if is_constant and len(columns) > 2:
            constants[name] = columns.pop(name)[0]
    return constants


def _heading(constants: dict[str, str], width: int) -> str:
    # A placeholder joins each name to its value, so that no line breaks between the two.
    stated = [name for name, text in constants.items() if text != _GOES_WITHOUT_SAYING.get(name)]
    phrases = [_phrase(name, constants).replace(" ", "\0") for name in stated]
    return textwrap.fill(" | ".join(phrases), width, break_on_hyphens=False).replace("\0", " ")


def _phrase(name: str, constants: dict[str, str]) -> str:
    """Word a value that is the same on every row."""
    text = constants[name]
    if name == "level":
        model = constants.get("model", "")
        is_bayesian = model.startswith("design") or model.endswith(":bayes")
        return f"{float(text) * 100:g}% {'credible' if is_bayesian else 'confidence'} interval"
    if name == "n_years":
        return "no gauge at the site" if text == "0" else f"record length {text} years"
    return f"{_title(name)} {text}"


def _title(name: str) -> str:
    return _TITLES.get(name, name.replace("aep", "AEP").replace("_", " "))


def _turned_upright(columns: Columns, title: str) -> Columns:
    """Return a table of one row as a list of names and values."""
    return {"property": list(columns), title: [cells[0] for cells in columns.values()]}


def _groups_that_fit(columns: Columns, width: int) -> Iterator[Columns]:
    """Yield groups of columns that fit the terminal, each led by the first column. No number is ever cut."""
    widths = {}
    for name, cells in columns.items():
        heading_lines = _title(name).split()
        widths[name] = max(len(text) for text in [*cells, *heading_lines]) + 2
    first, *others = columns
    group = {first: columns[first]}
    for name in others:
        width_with_column = sum(widths[member] for member in group) + widths[name]
        if len(group) > 1 and width_with_column > width:
            yield group
            group = {first: columns[first]}
        group[name] = columns[name]
    yield group


def _rich_table(columns: Columns) -> RichTable:
    table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name, cells in columns.items():
        is_numeric = all(_NUMERIC.fullmatch(cell) for cell in cells if cell)
        table.add_column(_title(name).replace(" ", "\n"), justify="right" if is_numeric else "left", overflow="fold")
    for row in zip(*columns.values(), strict=True):
        table.add_row(*map(Text, row))
    return table
