"""What a command gives back, and how it carries on past a station that fails."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial

from pof.codes import Code
from pof.errors import DataError, UsageError
from pof.notes import Attempt, Item, Result, attempt, send_about, warn
from pof.readers.assembly import NoValues
from pof.report.chart import Chart
from pof.steps.executors import in_groups, singly
from pof.tables.table import Table
from pof.wording import counted, listed


@dataclass
class Outcome:
    """A command's tables, figure and failures."""

    table: Table = Table((), ())
    # Further tables, by the option that names their file.
    extras: dict[str, Table] = field(default_factory=dict)
    # What to say after the table.
    sentences: list[str] = field(default_factory=list)
    # Makes the figure, which is done only if it is asked for.
    figure: Callable[[], Chart] | None = None
    # What the command line exits with, unless a station failed.
    exit_status: int = 0
    failures: list[str] = field(default_factory=list)

    def each(self, work: Callable[[Item], Result], items: Mapping[str, Item], jobs: int | None) -> dict[str, Result]:
        """Do some work on each station's item, and gather the results."""
        attempts = in_groups(singly(partial(attempt, work)), items.values(), len(items), jobs, "Analysing")
        return self.keep_results(items, attempts)

    def keep_results(self, stations: Collection[str], attempts: Iterable[Attempt[Result]]) -> dict[str, Result]:
        """Send each station's notes, and return the results of those that did not fail.

        A station that fails stops no other. If none is left, the first failure is raised as the command's error.
        """
        results = {}
        # Among several stations, one without any value is left out with a warning, and is no failure.
        empty_stations = {}
        for station, (result, notes) in zip(stations, attempts, strict=True):
            send_about(station, notes)
            if not isinstance(result, DataError):
                results[station] = result
            elif isinstance(result, NoValues) and len(stations) > 1:
                empty_stations[station] = f"{station}: {result}"
            else:
                self.failures.append(f"{station}: {result}")
        if not results:
            raise _error_of_all(self.failures or list(empty_stations.values()))
        if empty_stations:
            template = "These stations have no values, and are left out: {stations}"
            warn(Code.NO_VALUES, template, stations=listed(empty_stations))
        return results


def _error_of_all(failures: list[str]) -> DataError:
    """Return the error of a command in which no station gave a result."""
    if not failures:
        return DataError("No station can be analysed", "Check the input with `pof inspect`")
    first, *others = failures
    if others:
        return DataError(f"{first} The other {counted(len(others), 'station')} failed too.")
    return DataError(first)


def only_one(results: Collection[Item], option: str = "--station", noun: str = "station") -> Item:
    """Return the one station or series that a figure can show."""
    if len(results) > 1:
        raise UsageError(f"--plot draws one {noun}, and there are {len(results)}", f"Choose one with {option}")
    return next(iter(results))
