"""The kinds of failure that a user can mend. Each error holds its cause and its remedy apart."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self


class PofError(Exception):
    """A failure whose message is meant for the user, with the status that the command exits with."""

    exit_status = 1

    def __init__(self, cause: str, remedy: str = "") -> None:
        """Take what went wrong and what to do about it, each without a final stop."""
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        message = f"{self.cause}. {self.remedy}" if self.remedy else self.cause
        return message if message.endswith((".", "?")) else f"{message}."

    def about(self, subject: str) -> Self:
        """Return the same error, with the file, station or series that it concerns before its cause."""
        return type(self)(f"{subject}: {self.cause}", self.remedy)


class DataError(PofError):
    """The data cannot be analysed."""


class UsageError(PofError):
    """An option or a config is wrong."""

    exit_status = 2


class MachineError(PofError):
    """The disk, a worker or a scheduler failed. The data are not at fault, so other stations are not tried."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return a remedy that points from a mistyped word to the nearest known one."""
    choices = list(known)
    nearest = get_close_matches(word, choices, n=1, cutoff=0.6 if len(choices) <= 12 else 0.0)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(choices)}"


def reason_of(error: Exception) -> str:
    """Word any exception for the user, as a cause and a remedy."""
    if isinstance(error, PofError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use fewer --jobs or --draws, or split the input."
    if isinstance(error, OSError) and error.errno:
        return f"The machine failed: {error.strerror}. Check the free space and the permissions, and run again."
    return f"This is a fault in pof ({type(error).__name__}: {error}). Run again with --debug, and report it."
