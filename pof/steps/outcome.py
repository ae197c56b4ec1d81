"""What a command gives back, and how it carries on past a station that fails."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from pof.errors import DataError
from pof.notes import Attempt, Item, Result, attempt, send_about, warn
from pof.readers.assembly import NoValues
from pof.report.chart import Chart
from pof.settings.options import Settings
from pof.steps.executors import in_order
from pof.tables.table import Table
from pof.wording import counted, listed


@dataclass
class Outcome:
    table: Table = Table((), ())
    # Further tables, by the option that names their file.
    extras: dict[str, Table] = field(default_factory=dict)
    # What to say after the table.
    sentences: list[str] = field(default_factory=list)
    # Makes the figure, which is done only if it is asked for.
    figure: Callable[[], Chart] | None = None
    failures: list[str] = field(default_factory=list)

    def each(
        self,
        stations: Mapping[str, Item],
        work: Callable[[Item], Result],
        settings: Settings | None = None,
        title: str = "Analysing",
        only: Sequence[str] = (),
    ) -> dict[str, Result]:
        """Given the settings, long work is spread over their --jobs."""
        tried = in_order(partial(attempt, work), list(stations.values()), settings.jobs if settings else 1, title)
        return self.gather(list(stations), tried, only)

    def gather(
        self, stations: Sequence[str], tried: Iterable[Attempt[Result]], only: Sequence[str] = ()
    ) -> dict[str, Result]:
        """A station that fails stops no other. If none is left, its error is the command's.

        With `only`, the other stations are silent.
        """
        done = {}
        empty: list[str] = []
        for station, (result, messages) in zip(stations, tried, strict=True):
            wanted = not only or station in only
            send_about(station, messages * wanted)
            if not isinstance(result, DataError):
                done[station] = result
            elif wanted:
                is_empty = isinstance(result, NoValues) and len(stations) > 1
                (empty if is_empty else self.failures).append(f"{station}: {result}")
            else:
                warn(f"{station} lends nothing: {result}")
        if not done:
            reasons = self.failures or empty or ["No station can be analysed."]
            raise DataError(
                reasons[0] + f" The other {counted(len(reasons) - 1, 'station')} failed too." * (len(reasons) > 1)
            )
        if empty:
            warn(
                f"{counted(len(empty), 'station')} without any value, left out: "
                f"{listed(x.split(': ')[0] for x in empty)}."
            )
        return done
