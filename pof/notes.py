"""What pof tells the user beside its numbers. A note is data, which the terminal, a table and a report each word."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from string import Formatter
from typing import Any, TypeAlias, TypeVar

from pof.codes import REVIEW_CODES, Code
from pof.errors import DataError
from pof.wording import rounded

logger = logging.getLogger("pof")


class Severity(IntEnum):
    """How much a note matters. From CAUTION up it bears on the result, and its code is among the result's flags."""

    REMARK = 1
    # An option, a row or a column has no effect.
    UNUSED = 2
    CAUTION = 3
    # There is no answer, or one that the record cannot support.
    SERIOUS = 4


def value_text(value: Any, spec: str, number: Callable[[float, int], str] = rounded) -> str:
    """Word one value of a note. A float has four significant figures, or as many as a spec such as `{flow:6}` says."""
    if isinstance(value, float) and (not spec or spec.isdecimal()):
        return number(value, int(spec or 4))
    # With `z`, a small negative number is not rounded to -0.00.
    return format(value, f"z{spec}" if isinstance(value, float) and spec.startswith(".") else spec)


@dataclass(frozen=True)
class Note:
    """One finding. Its code never changes, though its wording may."""

    # A member of `Code`, or plain text if the note was read back from a file.
    code: str
    # What was found, with `{name}` for each of the values and no final stop. It names no option.
    template: str
    # What to do about it at the command line, which a report leaves out.
    remedy: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    severity: Severity = Severity.CAUTION
    # The model, if the note is true of that one alone; and the station, once notes of several are together.
    model: str = ""
    station: str = ""
    # The keys of any options that have no effect, for the reason that the note gives.
    idle_options: tuple[str, ...] = ()

    @property
    def needs_review(self) -> bool:
        """Whether the note's code has the rank that needs the analyst's decision."""
        return self.code in REVIEW_CODES

    def at_station(self, station: str) -> "Note":
        """Return the same note, under the name of a station."""
        return replace(self, station=station)

    def about_options(self, *keys: str) -> "Note":
        """Return the same note, marked as the reason why these options have no effect."""
        return replace(self, idle_options=keys)

    @classmethod
    def verbatim(cls, code: str, text: str, severity: int = Severity.CAUTION) -> "Note":
        """Return a note that was already worded, as in a table."""
        return cls(code, "{text}", values={"text": text}, severity=Severity(severity))

    def _filled(self, template: str, word: Callable[[Any, str], str]) -> str:
        if "{" not in template and "}" not in template:
            return template
        parts = Formatter().parse(template)
        return "".join(text + (word(self.values[name], spec or "") if name else "") for text, name, spec, _ in parts)

    def finding(self, word: Callable[[Any, str], str] = value_text) -> str:
        """Word what was found, without the remedy."""
        return self._filled(self.template, word)

    @cached_property
    def text(self) -> str:
        """The finding and the remedy, without a final stop."""
        return ". ".join(filter(None, (self.finding(), self._filled(self.remedy, value_text))))

    def __str__(self) -> str:
        """Word the note for the terminal."""
        return ": ".join(filter(None, (self.station, self.model, f"{self.text.removesuffix('.')}.")))


def note(code: Code, template: str, remedy: str = "", severity: Severity = Severity.CAUTION, /, **values: Any) -> Note:
    """Make a note, to go with a fit or with a row of a table."""
    return Note(code, template, remedy, values, severity)


def cautions(notes: Iterable[Note]) -> list[Note]:
    """Return the notes that bear on a result, each once."""
    by_text = {each.text: each for each in notes if each.severity >= Severity.CAUTION}
    return list(by_text.values())


_collected: ContextVar[list[Note] | None] = ContextVar("collected", default=None)


def send(*notes: Note) -> None:
    """Give notes to the nearest `collect`, or else to the `pof` logger."""
    collected = _collected.get()
    for sent in notes:
        if collected is None:
            logger.log(logging.INFO if sent.severity == Severity.REMARK else logging.WARNING, "%s", sent)
        elif sent not in collected:
            collected.append(sent)


def inform(code: Code, template: str, remedy: str = "", /, **values: Any) -> None:
    """Tell what was done."""
    send(Note(code, template, remedy, values, Severity.REMARK))


def warn(code: Code, template: str, remedy: str = "", /, **values: Any) -> None:
    """Tell of something that may make the result wrong."""
    send(Note(code, template, remedy, values))


def warn_unused(template: str, remedy: str = "", /, **values: Any) -> None:
    """Tell of an option, a row or a column that has no effect."""
    send(Note(Code.UNUSED, template, remedy, values, Severity.UNUSED))


def warn_idle(key: str, template: str, /, **values: Any) -> None:
    """Tell that an option has no effect, where the settings are not at hand."""
    send(Note(Code.UNUSED, template, "", values, Severity.UNUSED, idle_options=(key,)))


@contextmanager
def collect() -> Iterator[list[Note]]:
    """Gather the notes of a block instead of logging them."""
    notes: list[Note] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)


def send_about(station: str, notes: Iterable[Note]) -> None:
    """Send each of a station's notes once, after its name."""
    by_text = {str(each): each for each in notes}
    send(*(distinct.at_station(station) for distinct in by_text.values()))


Item = TypeVar("Item")
Result = TypeVar("Result")
Attempt: TypeAlias = tuple[Result | DataError, list[Note]]


def attempt(work: Callable[[Item], Result], item: Item) -> Attempt[Result]:
    """Return the result of some work or its error, with the notes that it sent."""
    with collect() as notes:
        try:
            return work(item), notes
        except DataError as error:
            return error, notes


def carry_on(work: Callable[[Item], Result], earlier: Attempt[Item]) -> Attempt[Result]:
    """Attempt more work on the result of an earlier attempt, unless that one failed."""
    item, earlier_notes = earlier
    if isinstance(item, DataError):
        return item, earlier_notes
    result, notes = attempt(work, item)
    return result, earlier_notes + notes


@contextmanager
def passing() -> Iterator[list[Note]]:
    """Gather the notes of a block, and send them on as well."""
    try:
        with collect() as notes:
            yield notes
    finally:
        send(*notes)
