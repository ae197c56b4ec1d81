"""Tables on standard output; messages and progress on standard error."""

import logging
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import click

from pof.codes import Code
from pof.notes import Note, Severity, inform, logger, send
from pof.tables.display import footnotes, shown
from pof.tables.note_cells import cell_parts
from pof.tables.table import Table, names

_MOST_FAILURES, _MOST_FINDINGS = 20, 30
# A table for people leaves out what only a later step needs.
_HIDDEN = {
    "extract": "month_coverage year_start extreme table_version start end "
    "lesser_peaks part_maxima quantity values_are area_km2 lat lon record_unit from_year to_year note",
    "fit": "l1 l2 t3 as_fitted perception table_version extreme evidence basis largest least_value record_unit",
    "quantiles": "ari rmse",
    "design": "aep lat lon",
    "hydrograph": "observed_flow",
    "compare": "series ks ad ppcc chi2 rmse mae rmae aic_mse bic compared_with",
    "thresholds": (
        "dispersion_lower dispersion_upper inverse_dispersion mean_excess_lower mean_excess_upper median_excess cv cs "
        "l_cv l_skewness gp_scale gp_shape_se modified_scale_se weibull_shape counts_chi2_p g_p r_sqrt_n_p gp_shape_p "
        "weibull_shape_p"
    ),
}
# Where one of these is the same on every row, it is said once, above the table.
_SAID_ONCE = names(
    "station unit volume_unit level uncertainty variable quantity year split pattern allowance "
    "lifetime records threshold n_years model fit_model"
)


def say(text: str) -> None:
    """Print a message on standard error: wrapped between words on a terminal, and on one line in a log."""
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns
        text = textwrap.fill(text, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    click.echo(text, err=True)


_warned: list[str] = []


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = click.style("Warning: ", fg="yellow") if record.levelno >= logging.WARNING else ""
        say(prefix + record.getMessage())
        _warned.append(record.getMessage().replace("; ", ", "))


def start_logging(level: int) -> None:
    """Print pof's notes from this logging level up on standard error."""
    logger.handlers, logger.propagate = [_Handler()], False
    logger.setLevel(level)
    _warned.clear()


def is_readable(form: str | None) -> bool:
    """Tell whether output is a table for people: by request, or by default on a terminal."""
    return form == "table" or form is None and sys.stdout.isatty()


def _blocks(columns: dict[str, list[str]], width: int) -> Iterator[list[str]]:
    """Yield groups of columns that fit the terminal, each led by the first. No number is ever cut."""
    widths = {name: max(map(len, [*cells, *name.split("_")])) + 2 for name, cells in columns.items()}
    lead, *rest = columns
    block = [lead]
    for name in rest:
        if len(block) > 1 and sum(widths[key] for key in [*block, name]) > width:
            yield block
            block = [lead]
        block.append(name)
    yield block


def _print_readable(table: Table, kind: str, sentences: Sequence[str]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    width = None if sys.stdout.isatty() or "COLUMNS" in os.environ else 200
    console = Console(highlight=False, markup=False, emoji=False, width=width)
    columns = shown(table, [name for name in table.columns if name not in _HIDDEN.get(kind, "").split()])
    constant = [name for name in _SAID_ONCE if len(set(columns.get(name, ()))) == 1]
    once = {name: columns.pop(name)[0] for name in constant if len(columns) > 2}
    if len(bases := set(columns.pop("basis", ()))) == 1:
        sentences = [f"It rests on: {bases.pop()}.", *sentences]
    parts = [cell_parts(row.get("note")) + ([row.get("basis", "")] if bases else []) for row in table.rows]
    if "station" in once or kind == "extract":
        # One station's warnings stand just above its table.
        parts = [[part for part in own if part not in ". ".join(_warned)] for own in parts]
    marks, notes = footnotes(parts)
    columns = {name: cells for name, cells in (columns | {"note": marks}).items() if any(cells) and name != "flags"}
    usual = (("variable", "value"), ("quantity", "flow"))
    # A line breaks between two of these, and never inside one.
    heading = " | ".join(f"{name}\0{text}" for name, text in once.items() if (name, text) not in usual)
    console.print(textwrap.fill(heading, console.width, break_on_hyphens=False).replace("\0", " "), style="bold")
    if kind in ("inspect", "probability") and len(table.rows) == 1 and (kind == "inspect" or console.width < 100):
        title = "as read" if kind == "inspect" else ""
        columns = {"property": list(columns), title: [cells[0] for cells in columns.values()]}
    for block in _blocks(columns, console.width):
        drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for name in block:
            numeric = all(not cell or cell[-1].isdigit() or cell == "inf" for cell in columns[name])
            drawn.add_column(name.replace("_", "\n"), justify="right" if numeric else "left", overflow="fold")
        for row in zip(*(columns[name] for name in block), strict=True):
            drawn.add_row(*map(Text, row))
        console.print(drawn, "")
    numbered = [f"{number}: {note}" for number, note in enumerate(notes, 1)]
    gap = [""] if notes and sentences else []
    for line in [*numbered, *gap, *sentences]:
        console.print(line)


def print_table(table: Table, form: str | None, kind: str, sentences: Sequence[str] = ()) -> None:
    """Print a table on standard output. `kind` chooses the columns that one for people leaves out."""
    if is_readable(form) and table.rows:
        _print_readable(table, kind, sentences)
    else:
        sys.stdout.buffer.write(table.to_text(form).encode())
        sys.stdout.buffer.flush()


def tell(sentences: Sequence[str], findings: Table | None) -> None:
    """Send the sentences and findings as notes, for when standard output holds no table for people."""
    rows = findings.rows if findings else []
    for sentence in sentences:
        send(Note.verbatim(Code.SUMMARY, sentence, Severity.REMARK))
    # Gaps can be many, and must not crowd out the rest.
    for row in sorted(rows, key=lambda row: row["finding"] == "gap")[:_MOST_FINDINGS]:
        when = " to ".join(filter(None, (row["from"], row["to"])))
        inform(Code.FINDING, "{station}: {finding}, {when}: {detail}", when=when, **row)
    if len(rows) > _MOST_FINDINGS:
        inform(Code.FINDING, "{count} more", "--findings FILE writes them all", count=len(rows) - _MOST_FINDINGS)


def print_failures(failures: list[str]) -> None:
    """Print the first failures on standard error, and count the rest."""
    for failure in failures[:_MOST_FAILURES]:
        say(f"Error: {failure}")
    if len(failures) > _MOST_FAILURES:
        click.echo(f"Error: {len(failures) - _MOST_FAILURES} more stations failed.", err=True)


def progress_bar(results: Iterator[Any], count: int, title: str, *, quiet: bool) -> Iterable[Any]:
    """Pass results through, with a progress bar if there are several and standard error is a terminal."""
    if quiet or count < 2 or not sys.stderr.isatty():
        return results
    from rich.console import Console
    from rich.progress import track

    return track(results, title, count, console=Console(stderr=True))
