"""Each command as a function from opened inputs and settings to tables, for the command line and `import pof`."""

from collections.abc import Callable

from pof.settings.options import Settings
from pof.steps.backtest import backtest
from pof.steps.comparison import compare
from pof.steps.design import design
from pof.steps.executors import scheduled
from pof.steps.fit_commands import fit, probability, quantiles, simulate
from pof.steps.hydrograph import hydrograph
from pof.steps.inputs import Opened, expanded
from pof.steps.outcome import Outcome
from pof.steps.record_commands import extract, inspect, positions, read, thresholds
from pof.steps.region import region
from pof.steps.reservoir import route
from pof.tables.study_results import result_files

_COMMANDS: dict[str, Callable[[Opened, Settings], Outcome]] = {
    "backtest": backtest,
    "compare": compare,
    "design": design,
    "extract": extract,
    "fit": fit,
    "hydrograph": hydrograph,
    "inspect": inspect,
    "positions": positions,
    "probability": probability,
    "quantiles": quantiles,
    "read": read,
    "region": region,
    "route": route,
    "simulate": simulate,
    "thresholds": thresholds,
}


def run_command(name: str, opened: Opened, settings: Settings) -> Outcome:
    """Run any command but `run`, `fetch` and `diff`, on the local cores or on the settings' scheduler."""
    with scheduled(settings):
        return _COMMANDS[name](opened, settings.with_long_record())


def input_files(name: str, settings: Settings) -> list[str]:
    """List the files that a command's arguments stand for."""
    if name == "diff":
        return [file for path in settings.input for file in result_files(path)]
    return expanded(settings.input)
