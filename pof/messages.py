"""What pof tells the user beside its tables. Messages go to the `pof` logger unless they are collected."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, SupportsFloat

logger = logging.getLogger("pof")


class Message(NamedTuple):
    level: int
    text: str


_collected: ContextVar[list[Message] | None] = ContextVar("collected", default=None)


def send(message: Message) -> None:
    collected = _collected.get()
    if collected is None:
        logger.log(message.level, "%s", message.text)
    elif message not in collected:
        collected.append(message)


def inform(text: str) -> None:
    send(Message(logging.INFO, text))


def warn(text: str) -> None:
    send(Message(logging.WARNING, text))


@contextmanager
def collect() -> Iterator[list[Message]]:
    """Gather the messages of a block instead of logging them."""
    messages: list[Message] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Send each message of a block once, after a station's name."""
    try:
        with collect() as messages:
            yield
    finally:
        for level, text in messages:
            send(Message(level, f"{subject}: {text}"))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object], most: int = 6) -> str:
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def year_ranges(years: Iterable[int]) -> str:
    """Years as `1901-1905, 1910`."""
    runs: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return listed((str(first) if first == last else f"{first}-{last}" for first, last in runs), most=12)


def rounded(number: SupportsFloat, digits: int = 4) -> str:
    """A number for people: `digits` significant figures, and no exponent at the sizes of river flows."""
    text = f"{float(number):.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(float(number)) < 1e12 else text
