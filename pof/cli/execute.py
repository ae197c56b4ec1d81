"""Run a command: gather its settings, call it, and write or print what it gives."""

import logging
import re
from functools import partial
from pathlib import Path
from typing import Any

from pof.cli import printing
from pof.errors import UsageError
from pof.notes import collect
from pof.settings.catalogue import COMMANDS, COMMON_OPTIONS
from pof.settings.file_roles import WRITTEN_ROLES, FileRole
from pof.settings.options import Settings, file_options, flag
from pof.steps.executors import shown_progress
from pof.steps.inputs import expanded, open_inputs, with_specification
from pof.tables.files import TABLE_ENDINGS, check_output, write_file, write_table
from pof.tables.results import DESIGN_COLUMNS, QUANTILE_COLUMNS
from pof.tables.table import Table, names

_CONFIG_ENDINGS = (".yaml", ".yml")
_FIGURE_ENDINGS = (".png", ".svg", ".pdf")
_MOST_HEADLINES = 30
_HEADLINE_COLUMNS = names("station duration return_period design estimate lower upper level unit model n_years note")


def _from_config(name: str, path: str) -> Settings:
    """Read the keys of a config that are a command's options, since one config serves every command."""
    from pof.settings.config import load_config

    stated = load_config(path).stated()
    own = f"input {COMMANDS[name].options} {COMMON_OPTIONS}".split()
    own += ["historical_floods"] if "perception" in own else []
    # A run's output is a folder, and a step's a file.
    if "output" in stated and (Path(stated["output"]).suffix.lower() in TABLE_ENDINGS) == (name in ("run", "fetch")):
        own.remove("output")
    return Settings().updated({key: value for key, value in stated.items() if key in own})


def _gathered(name: str, config: str | None, given: dict[str, Any]) -> tuple[Settings, list[str]]:
    stray = [word for word in given.get("input", ()) if re.fullmatch(r"[\d.]+%?", word) and not Path(word).exists()]
    for key in ("return_period", "aep", "ari", "risk", "value", "train_years") if stray else ():
        if key in given:
            meant = f"{flag(key)} {','.join([*given[key], *stray])}"
            raise UsageError(f"There is no file {stray[0]}", f"A list takes commas: did you mean '{meant}'?")
    configs = [path for path in given.get("input", ()) if path.lower().endswith(_CONFIG_ENDINGS)]
    if name == "run" and configs:
        if len(configs) + bool(config) > 1:
            raise UsageError("A run takes one config", "Run each on its own")
        config = configs[0]
        given["input"] = [path for path in given["input"] if path not in configs] or None
    return (_from_config(name, config) if config else Settings()).updated(given), [config] if config else []


def _check_outputs(settings: Settings, inputs: list[str]) -> None:
    with collect():
        paths_read = expanded(settings.input)
    inputs = [*inputs, *paths_read, *settings.side_files]
    named = {key: getattr(settings, key) for key in file_options(*WRITTEN_ROLES)}
    paths = {key: path for key, path in named.items() if path not in (None, "-")}
    for key, path in paths.items():
        check_output(path, inputs, _FIGURE_ENDINGS if key in file_options(FileRole.FIGURE) else TABLE_ENDINGS)
    if len({Path(path).resolve() for path in paths.values()}) < len(paths):
        raise UsageError("Two outputs have the same name", "Give each its own file")
    if "output" in paths and settings.format and not paths["output"].lower().endswith(f".{settings.format}"):
        settings.warn_unused(("format",), "on a file, whose ending sets its form")


def _run(settings: Settings) -> list[str]:
    from pof.batch.run import run_batch

    outcome = run_batch(settings)
    single = outcome.single
    if single and single.design and printing.is_readable(settings.format):
        if settings.format or not settings.quiet:
            printing.print_table(Table(DESIGN_COLUMNS, single.design), "table", "design")
    elif outcome.headlines and printing.is_readable(settings.format) and (settings.format or not settings.quiet):
        shown, is_cut = outcome.headlines[:_MOST_HEADLINES], len(outcome.headlines) > _MOST_HEADLINES
        more = [f"The first {len(shown)} of {len(outcome.headlines):,} sites; design.csv has them all."]
        printing.print_table(Table(_HEADLINE_COLUMNS, shown), "table", "design", more if is_cut else [])
    elif single and single.floods and settings.format:
        printing.print_table(Table(QUANTILE_COLUMNS, single.floods), settings.format, "quantiles")
    elif settings.format:
        printing.print_table(outcome.status, settings.format, "status")
    return outcome.failures


def _fetch(settings: Settings) -> list[str]:
    from pof.steps.fetch import fetch

    outcome = fetch(settings)
    printing.print_table(outcome.table, settings.format, "fetch")
    return outcome.failures


def _step(name: str, settings: Settings, inputs: list[str]) -> list[str]:
    from pof.steps.commands import run_command

    _check_outputs(settings, inputs)
    outcome = run_command(name, open_inputs(settings), settings)
    if settings.plot and outcome.figure:
        from pof.report.plotting import as_figure, saved

        write_file(settings.plot, saved(as_figure(outcome.figure()), Path(settings.plot).suffix[1:].lower()))
    for key, table in outcome.extras.items():
        if getattr(settings, key):
            write_table(table, getattr(settings, key), key)
    to_file = settings.output not in (None, "-")
    if to_file:
        write_table(outcome.table, str(settings.output), name)
    else:
        printing.print_table(outcome.table, settings.format, name, outcome.sentences)
    if to_file or not printing.is_readable(settings.format):
        printing.tell(outcome.sentences, outcome.extras.get("findings"))
    elif "findings" in outcome.extras and outcome.extras["findings"].rows:
        printing.print_table(outcome.extras["findings"], settings.format, "findings")
    return outcome.failures


def execute(name: str, config: str | None, given: dict[str, Any]) -> int:
    """Run a command with its config and the options given, and return the exit status."""
    settings, configs = _gathered(name, config, given)
    printing.start_logging(logging.ERROR if settings.quiet else logging.INFO)
    shown_progress.set(partial(printing.progress_bar, quiet=settings.quiet))
    settings = with_specification(settings) if "psf" in COMMANDS[name].options.split() else settings
    failures = (
        _run(settings) if name == "run" else _fetch(settings) if name == "fetch" else _step(name, settings, configs)
    )
    printing.print_failures(failures)
    return 1 if failures else 0
