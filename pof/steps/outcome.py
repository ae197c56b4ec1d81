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
    failures: list[str] = field(default_factory=list)

    def each(self, work: Callable[[Item], Result], items: Mapping[str, Item], jobs: int | None) -> dict[str, Result]:
        """Do some work on each station's item, and gather the results."""
        tried = in_groups(singly(partial(attempt, work)), items.values(), len(items), jobs, "Analysing")
        return self.keep_results(items, tried)

    def keep_results(self, stations: Collection[str], tried: Iterable[Attempt[Result]]) -> dict[str, Result]:
        """Send each station's notes. One that fails stops no other, and if none is left, its error is the command's."""
        done, empty = {}, {}
        for station, (result, notes) in zip(stations, tried, strict=True):
            send_about(station, notes)
            if not isinstance(result, DataError):
                done[station] = result
            elif isinstance(result, NoValues) and len(stations) > 1:
                empty[station] = f"{station}: {result}"
            else:
                self.failures.append(f"{station}: {result}")
        if not done:
            first, *others = self.failures or list(empty.values()) or ["No station can be analysed."]
            raise DataError(f"{first} The other {counted(len(others), 'station')} failed too." if others else first)
        if empty:
            count = counted(len(empty), "station")
            warn(Code.NO_VALUES, "{count} without any value, left out: {stations}", count=count, stations=listed(empty))
        return done


def only_one(results: Collection[Item], option: str = "--station", noun: str = "station") -> Item:
    """Return the one station or series that a figure can show."""
    if len(results) > 1:
        raise UsageError(f"--plot draws one {noun}, and there are {len(results)}", f"Choose one with {option}")
    return next(iter(results))
