"""Run a command: gather its settings, call it, and write or print what it gives."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from pof.cli import printing
from pof.cli.arguments import read_arguments
from pof.cli.outflows import outflow_sentences
from pof.cli.refusals import print_refusal
from pof.cli.terminal import Terminal
from pof.codes import Code
from pof.errors import Refusal, UsageError
from pof.notes import Note, collect
from pof.settings.catalogue import COMMANDS
from pof.settings.file_roles import WRITTEN_ROLES, FileRole
from pof.settings.mix_ups import explaining_mix_ups
from pof.settings.options import Settings, file_options
from pof.steps.executors import shown_progress
from pof.steps.inputs import Opened, open_inputs, with_specification
from pof.steps.outcome import Outcome
from pof.steps.remedies import explaining, refusal_in
from pof.tables.files import TABLE_ENDINGS, check_dss_output, check_output, write_file, write_table
from pof.tables.results import DESIGN_COLUMNS, QUANTILE_COLUMNS
from pof.tables.table import Row, Table, names

if TYPE_CHECKING:
    from pof.batch.run import RunOutcome

_FIGURE_ENDINGS = (".png", ".svg", ".pdf")
_MOST_HEADLINES = 30
_HEADLINE_COLUMNS = names(
    "station duration return_period design estimate lower upper level unit model n_years note flags needs_review"
)


class _Executed(NamedTuple):
    outcome: Outcome
    # The help for a refused file among the failures of a command that went on without it.
    refusal: Refusal | None = None


def execute(name: str, config: str | None, typed: dict[str, Any]) -> int:
    """Run a command with its config and the options that were typed, and return the exit status."""
    settings, config = read_arguments(name, config, typed)
    terminal = Terminal(name, settings)
    terminal.listen()
    shown_progress.set(partial(printing.progress_bar, quiet=settings.quiet))
    try:
        with explaining_mix_ups(settings):
            outcome, refusal = _execute(name, settings, config, terminal)
    finally:
        # The notes may explain an error, so they are printed before it.
        terminal.finish()
    printing.print_failures(outcome.failures)
    if refusal and not settings.quiet:
        print_refusal(refusal)
    return 1 if outcome.failures else outcome.exit_status


def _execute(name: str, settings: Settings, config: str | None, terminal: Terminal) -> _Executed:
    if "psf" in COMMANDS[name].options.split():
        settings = with_specification(settings)
    if name == "run":
        return _execute_run(settings, terminal)
    if name == "fetch":
        return _Executed(Outcome(failures=_execute_fetch(settings, terminal)))
    return _execute_step(name, settings, config, terminal)


def _execute_run(settings: Settings, terminal: Terminal) -> _Executed:
    from pof.batch.run import run_batch
    from pof.batch.status import first_refusal

    with explaining([], settings):
        outcome = run_batch(settings)
    if outcome.single is None:
        terminal.take_batch(outcome.flags)
    elif outcome.design_rows:
        if len(settings.model) < 2:
            terminal.drop(partial(_is_of_another_model, outcome.design_rows[0]["model"]))
        terminal.take_result(Table(DESIGN_COLUMNS, outcome.design_rows), printing.is_readable(settings.format))
    # A run's results are in its folder, so it prints a table only on request or to a terminal.
    if settings.format or not settings.quiet:
        _print_run(terminal, outcome, settings)
    return _Executed(Outcome(failures=outcome.failures), first_refusal(outcome.status.rows, settings))


def _is_of_another_model(adopted: str, note: Note) -> bool:
    """Tell whether a note is about a model that a run fitted only for comparison."""
    is_of_another = note.model not in ("", adopted) or note.code in (Code.POOR_FIT, Code.MODELS_DISAGREE)
    return is_of_another and not note.idle_options


def _print_run(terminal: Terminal, outcome: "RunOutcome", settings: Settings) -> None:
    form = settings.format
    single = outcome.single
    for_people = printing.is_readable(form)
    if for_people and outcome.design_rows:
        sentences = outflow_sentences(str(settings.output))
        printing.print_table(terminal, Table(DESIGN_COLUMNS, outcome.design_rows), "table", "design", sentences)
    elif for_people and outcome.headlines:
        _print_headlines(terminal, outcome.headlines)
    elif form and single and single.floods:
        printing.print_table(terminal, Table(QUANTILE_COLUMNS, single.floods), form, "quantiles")
    elif form:
        printing.print_table(terminal, outcome.status, form, "status")


def _print_headlines(terminal: Terminal, headlines: list[Row]) -> None:
    sentences = []
    if len(headlines) > _MOST_HEADLINES:
        sentences.append(f"These are the first {_MOST_HEADLINES} of {len(headlines):,} sites. design.csv has them all.")
    printing.print_table(terminal, Table(_HEADLINE_COLUMNS, headlines[:_MOST_HEADLINES]), "table", "design", sentences)


def _execute_fetch(settings: Settings, terminal: Terminal) -> list[str]:
    from pof.steps.fetch import fetch

    outcome = fetch(settings)
    printing.print_table(terminal, outcome.table, settings.format, "fetch")
    return outcome.failures


def _execute_step(name: str, settings: Settings, config: str | None, terminal: Terminal) -> _Executed:
    """Run a command that gives one main table, and perhaps a figure and further tables."""
    from pof.steps.commands import run_command
    from pof.steps.diff import diff

    _check_outputs(name, settings, config)
    opened: Opened = []
    if name == "diff":
        outcome = diff(settings)
    else:
        with explaining(opened, settings):
            opened = open_inputs(settings)
        with explaining(opened, settings):
            outcome = run_command(name, opened, settings)
    _write_extras(outcome, settings)

    to_file = settings.output not in (None, "-")
    terminal.take_result(outcome.table, readable=not to_file and printing.is_readable(settings.format))
    if to_file:
        write_table(outcome.table, str(settings.output), name)
    else:
        printing.print_table(terminal, outcome.table, settings.format, name, outcome.sentences)

    findings = outcome.extras.get("findings")
    if to_file or not printing.is_readable(settings.format):
        printing.tell(outcome.sentences, findings)
    elif findings and findings.rows:
        printing.print_table(terminal, findings, settings.format, "findings")
    return _Executed(outcome, refusal_in(outcome.failures[0], opened, settings) if outcome.failures else None)


def _check_outputs(name: str, settings: Settings, config: str | None) -> None:
    """Raise UsageError if an output would replace an input or another output, or has the wrong ending."""
    from pof.steps.commands import input_files

    # The notes about the input folders are sent when the inputs are opened.
    with collect():
        inputs = [*input_files(name, settings), *settings.side_files]
    if config:
        inputs.append(config)
    outputs = {key: getattr(settings, key) for key in file_options(*WRITTEN_ROLES)}
    outputs = {key: path for key, path in outputs.items() if path is not None and (key, path) != ("output", "-")}
    for key, path in outputs.items():
        endings = _FIGURE_ENDINGS if key in file_options(FileRole.FIGURE) else TABLE_ENDINGS
        check_output(path, inputs, endings)
        check_dss_output(path, name if key == "output" else key)
    if len({Path(path).resolve() for path in outputs.values()}) < len(outputs):
        raise UsageError("Two outputs have the same name", "Give each its own file")
    if "output" in outputs and settings.format and not outputs["output"].lower().endswith(f".{settings.format}"):
        settings.warn_unused(("format",), "on a file, whose ending sets its form")


def _write_extras(outcome: Outcome, settings: Settings) -> None:
    """Write the figure and the further tables that the options ask for."""
    if settings.plot and outcome.figure:
        from pof.report.plotting import as_figure, saved

        form = Path(settings.plot).suffix.lower().removeprefix(".")
        write_file(settings.plot, saved(as_figure(outcome.figure()), form))
    for key, table in outcome.extras.items():
        path = getattr(settings, key)
        if path:
            write_table(table, path, key)
