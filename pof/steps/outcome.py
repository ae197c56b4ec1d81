"""What a command gives back, and how it carries on past a station that fails."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pof.errors import DataError
from pof.messages import about, counted, listed, warn
from pof.readers.assembly import NoValues
from pof.tables.table import Table

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass
class Outcome:
    table: Table = Table((), ())
    # Further tables, by the option that names their file.
    extras: dict[str, Table] = field(default_factory=dict)
    # What to say after the table.
    sentences: list[str] = field(default_factory=list)
    # The figure's name in `pof.report.pages`, and its arguments.
    figure: tuple[str, tuple[Any, ...]] | None = None
    failures: list[str] = field(default_factory=list)

    def each(self, stations: Mapping[str, Item], work: Callable[[Item], Result]) -> dict[str, Result]:
        """A station that fails stops no other. If none is left, its error is the command's."""
        done = {}
        empty: list[str] = []
        for station, item in stations.items():
            try:
                with about(station):
                    done[station] = work(item)
            except DataError as error:
                is_empty = isinstance(error, NoValues) and len(stations) > 1
                (empty if is_empty else self.failures).append(f"{station}: {error}")
        if not done:
            reasons = self.failures or empty
            raise DataError(
                reasons[0] + f" The other {counted(len(reasons) - 1, 'station')} failed too." * (len(reasons) > 1)
            )
        if empty:
            warn(
                f"{counted(len(empty), 'station')} without any value, left out: "
                f"{listed(x.split(': ')[0] for x in empty)}."
            )
        return done
