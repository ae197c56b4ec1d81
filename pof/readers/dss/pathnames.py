"""The pathname of a HEC-DSS record, /A/B/C/D/E/F/, and the choice of records by its parts."""

from collections.abc import Sequence
from typing import NamedTuple

from pof.errors import UsageError
from pof.readers.text.row_choice import NoMatch, conditions
from pof.wording import listed

# The A part of the records that pof writes.
RESULTS_GROUP = "POF"
_FIELDS = {"A": "group", "B": "location", "C": "parameter", "E": "interval", "F": "version"}


class Pathname(NamedTuple):
    """A pathname without its D part, which only dates the blocks that a time series is stored in."""

    group: str
    location: str
    parameter: str
    interval: str
    version: str

    @classmethod
    def parsed(cls, text: str) -> "Pathname":
        """Split the text of a pathname into its parts."""
        group, location, parameter, _, interval, version = text.split("/")[1:7]
        return cls(group, location, parameter, interval, version)

    def __str__(self) -> str:
        return f"/{self.group}/{self.location}/{self.parameter}//{self.interval}/{self.version}/"

    @property
    def key(self) -> str:
        """What identifies the record. HEC-DSS ignores the case of letters."""
        return str(self).upper()

    @property
    def station(self) -> str:
        """The name of the station. The A part belongs to it, since two rivers may have the same B part."""
        return "/".join(part for part in (self.group, self.location) if part)

    @property
    def is_irregular(self) -> bool:
        """Whether the series has no fixed time step."""
        return self.interval.upper().startswith(("IR-", "~"))

    def part(self, letter: str) -> str:
        """Return the part that has this letter."""
        return getattr(self, _FIELDS[letter])


def wanted_parts(where: Sequence[str]) -> dict[str, set[str]]:
    """Parse the conditions of --where into the values, in capitals, that each part may have."""
    wanted: dict[str, set[str]] = {}
    for column, value in conditions(where):
        letter = column.strip().upper()
        if letter == "D":
            cause = "The D part of a pathname only dates a block of a time series, so it cannot choose a record"
            raise UsageError(cause, "Choose the period with --start and --end")
        if letter not in _FIELDS:
            cause = f"The column '{column}' of --where is no part of a HEC-DSS pathname"
            raise UsageError(cause, "Use A, B, C, E or F, as in --where F=USGS")
        wanted.setdefault(letter, set()).add(value.strip().upper())
    return wanted


def matching(pathnames: Sequence[Pathname], wanted: dict[str, set[str]], label: str) -> list[Pathname]:
    """Return the pathnames that have one of the wanted values in each part. It is an error if none does."""
    kept = list(pathnames)
    for letter, values in wanted.items():
        present = dict.fromkeys(f"'{pathname.part(letter)}'" for pathname in kept)
        kept = [pathname for pathname in kept if pathname.part(letter).strip().upper() in values]
        if not kept:
            cause = f"{label}: no time series has the {letter} part '{listed(sorted(values))}'"
            raise NoMatch(cause, f"Use one of: {listed(present, 30)}")
    return kept


def distinguishing_options(pathname: Pathname, rivals: Sequence[Pathname]) -> str:
    """Return the options that choose one of a station's records, ready to copy."""
    letters = [letter for letter in "CEF" if len({rival.part(letter).upper() for rival in rivals}) > 1]
    return " ".join(f'--where "{letter}={pathname.part(letter)}"' for letter in letters)
