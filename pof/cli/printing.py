"""Tables on standard output; failures and progress on standard error."""

import errno
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import click

from pof.cli.terminal import Terminal, say
from pof.codes import Code
from pof.notes import Note, Severity, inform, send
from pof.tables.table import Table

_MOST_FAILURES = 20
_MOST_FINDINGS = 30


def is_readable(form: str | None) -> bool:
    """Tell whether output is a table for people: by request, or by default on a terminal."""
    if form is None:
        return sys.stdout.isatty()
    return form == "table"


def _write_to_pipe(content: bytes) -> None:
    try:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    except OSError as error:
        # This is how Windows reports that the reader has closed the pipe.
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError from error
        raise


def print_table(terminal: Terminal, table: Table, form: str | None, kind: str, sentences: Sequence[str] = ()) -> None:
    """Print a table on standard output. `kind` chooses the columns that one for people leaves out."""
    if is_readable(form) and table.rows:
        from pof.cli.readable import print_readable

        print_readable(table, kind, sentences, terminal)
    else:
        _write_to_pipe(table.to_text(form).encode())


def tell(sentences: Sequence[str], findings: Table | None) -> None:
    """Send the sentences and findings as notes, for when standard output holds no table for people."""
    rows = findings.rows if findings else []
    for sentence in sentences:
        send(Note.verbatim(Code.SUMMARY, sentence, Severity.REMARK))
    # Gaps can be many, and must not crowd out the rest.
    gaps_last = sorted(rows, key=lambda row: row["finding"] == "gap")
    for row in gaps_last[:_MOST_FINDINGS]:
        when = " to ".join(filter(None, (row["from"], row["to"])))
        inform(Code.FINDING, "{station}: {finding}, {when}: {detail}", when=when, **row)
    if len(rows) > _MOST_FINDINGS:
        inform(
            Code.FINDING,
            "There are {count} more findings",
            "--findings FILE writes them all",
            count=len(rows) - _MOST_FINDINGS,
        )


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
