"""The messages of one command on standard error. Unless all are wanted, they are held until the result is printed."""

import logging
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Sequence

import click

from pof.cli import briefing
from pof.codes import Code
from pof.notes import Note, Severity, logger
from pof.settings.options import Settings
from pof.tables.table import Table

# These commands exist to show how an input is read, so they print every note.
_ALWAYS_VERBOSE = ("inspect", "fetch")
# These commands state every rule that they used.
_STATE_THEIR_RULES = ("extract", "thresholds")
# The notes in these tables judge models or records against each other, and are part of the result.
_NOTES_ARE_RESULTS = ("compare", "simulate", "region", "backtest", "diff")
# These tell why the command is slow or has stopped, so they cannot wait.
_URGENT = (Code.WAITING, Code.RETRY, Code.STOPPED)
_SENTENCE_END = re.compile(r"(?<=\.) ")


def say(text: str) -> None:
    """Print a message on standard error: wrapped between words on a terminal, and on one line in a log."""
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns
        text = textwrap.fill(text, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
    click.echo(text, err=True)


def _without_advice_of(option: str, text: str) -> str:
    """Remove the sentences after the first that advise giving an option."""
    first, *others = _SENTENCE_END.split(text)
    kept = [sentence for sentence in others if option not in sentence or f"without {option}" in sentence.lower()]
    return " ".join([first, *kept])


class Terminal(logging.Handler):
    """Receives the notes of a command from pof's logger, and decides which of them to print, and when."""

    def __init__(self, command: str, settings: Settings) -> None:
        super().__init__()
        self._command = command
        self._quiet = settings.quiet
        self._instantaneous = settings.instantaneous
        self.verbose = settings.verbose or command in _ALWAYS_VERBOSE
        self._notes: list[Note] = []
        # The notes that only the rows of the result hold.
        self._row_notes: list[Note] = []
        self._sites: set[str] = set()
        self._has_footnotes = False
        self._batch_flags: dict[str, list[str]] = {}

    def listen(self) -> None:
        """Become the only handler of pof's logger."""
        logger.handlers = [self]
        logger.propagate = False
        logger.setLevel(logging.ERROR if self._quiet else logging.INFO)

    def emit(self, record: logging.LogRecord) -> None:
        """Print a note at once if all are wanted or it is urgent, and otherwise hold it."""
        note = record.args[0] if isinstance(record.args, tuple) and record.args else None
        if not isinstance(note, Note):
            say(record.getMessage())
        elif note.code in _URGENT:
            self._print(note)
        else:
            self._notes.append(note)
            if self.verbose:
                self._print(note)

    def drop(self, is_unwanted: Callable[[Note], bool]) -> None:
        """Forget some of the notes that are held."""
        if not self.verbose:
            self._notes = [note for note in self._notes if not is_unwanted(note)]

    def take_result(self, table: Table, readable: bool) -> None:
        """Learn the sites of the result and the notes of its rows. A `readable` table has footnotes of its own."""
        self._sites = set(filter(None, table.column("station")))
        self._has_footnotes = readable
        if self._command not in _NOTES_ARE_RESULTS:
            self._row_notes = briefing.not_yet_told(briefing.notes_of_rows(table), self._notes)

    def take_batch(self, flags: dict[str, list[str]]) -> None:
        """Learn the flags of each site of a batch, whose notes are in its folder."""
        self._batch_flags = flags
        self._sites = set(flags)

    def footnotes(self, station: str, row_notes: Sequence[Note]) -> list[str]:
        """Return the words of those notes of a row that a readable table gives as footnotes."""
        if self._command in _NOTES_ARE_RESULTS or self.verbose:
            return [note.text for note in row_notes if not self._was_printed(note)]
        if self._has_many_sites:
            return []
        untold_codes = {note.code for note in self._row_notes if note.station == station}
        return [note.text for note in row_notes if note.needs_review and note.code in untold_codes]

    def finish(self) -> None:
        """Print what has been held: what must always be said, what needs review, and one line on the rest."""
        if self._quiet:
            return
        if not self.verbose:
            self._print_briefly()
        elif not self._has_footnotes:
            self._print_decisions(self._row_notes)
        if self._batch_flags:
            for line in briefing.lines_on_sites(self._batch_flags, len(self._batch_flags)):
                say(line)

    @property
    def _has_many_sites(self) -> bool:
        sites = self._sites or {note.station for note in self._notes if note.station}
        return bool(self._batch_flags) or len(sites) > briefing.MOST_SITES_IN_FULL

    def _was_printed(self, row_note: Note) -> bool:
        """Tell whether a row's note stands just above the table already."""
        if not self.verbose or len(self._sites) > 1 and self._command != "extract":
            return False
        return row_note.text in ". ".join(note.text for note in self._notes).replace("; ", ", ")

    def _is_of_the_result(self, note: Note) -> bool:
        """Tell whether a note is about the whole command or a site of its result, and not about a donor gauge."""
        return not note.station or not self._sites or note.station in self._sites

    def _print_briefly(self) -> None:
        shown = briefing.always_shown([*self._notes, *self._row_notes], with_rules=self._command in _STATE_THEIR_RULES)
        shown = [note for note in shown if not briefing.needs_decision(note)]
        for note in shown:
            self._print(note)

        of_result = [note for note in self._notes if self._is_of_the_result(note)]
        if self._has_many_sites:
            decisions = self._print_decisions([note for note in of_result if not note.station])
            self._count_sites([*of_result, *self._row_notes])
            unprinted_of_rows = []
        elif self._has_footnotes:
            decisions = self._print_decisions(of_result)
            unprinted_of_rows = [note for note in self._row_notes if not note.needs_review]
        else:
            # The column `note` of the output has the other notes of the rows.
            decisions = self._print_decisions([*of_result, *self._row_notes])
            unprinted_of_rows = []

        printed = {id(note) for note in (*shown, *decisions)}
        rest = [note for note in (*self._notes, *unprinted_of_rows) if id(note) not in printed]
        if rest:
            say(briefing.line_on_the_rest(rest))

    def _count_sites(self, notes: Sequence[Note]) -> None:
        if self._batch_flags:
            return
        n_sites = len(self._sites or {note.station for note in notes if note.station})
        for line in briefing.lines_on_sites(briefing.flags_by_site(notes), n_sites):
            say(line)

    def _print_decisions(self, notes: Sequence[Note]) -> list[Note]:
        """Print the notes that need review, each once, and return them."""
        decisions = [note for note in notes if briefing.needs_decision(note)]
        for note in {str(note): note for note in decisions}.values():
            self._print(note, "Needs review: ")
        return decisions

    def _print(self, note: Note, heading: str = "Warning: ") -> None:
        text = str(note)
        if self._instantaneous and not note.idle_options:
            text = _without_advice_of("--instantaneous", text)
        if note.severity > Severity.REMARK:
            text = click.style(heading, fg="yellow") + text
        say(text)
