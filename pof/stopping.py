"""Ctrl-C and SIGTERM, which end pof alike: with what finished kept, no traceback, and no child left."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import cache
from types import FrameType
from typing import TypeVar

_Result = TypeVar("_Result")

# The signal that came, if one did. A library may turn the interruption into an error of its own.
received: list[int] = []


def _stop(number: int, frame: FrameType | None) -> None:
    # A second signal must not cut short the clearing up after the first.
    if not received:
        received.append(number)
        # joblib's own threads can trip over the work that is cancelled.
        threading.excepthook = lambda _: None
        raise KeyboardInterrupt


def catch_signals() -> None:
    """Make the first SIGINT or SIGTERM raise KeyboardInterrupt, unless that signal is ignored."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if sys.platform == "win32":
        # Ctrl-Break, which is also sent when the console's window is closed.
        numbers.append(signal.SIGBREAK)
    for number in numbers:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)


def exit_status() -> int:
    """Return the shell's status for an interrupted command: 128 plus the signal's number."""
    return 128 + (received[0] if received else signal.SIGINT)


def interruptibly(work: Callable[[], _Result]) -> _Result:
    """Return the result of work that may block where no signal reaches it, as the look-up of a host's name does.

    The work runs in a thread, which an interruption leaves behind, so it must write no file and send no note.
    """
    future: Future[_Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not future.done():
        wait([future], timeout=0.1)
    return future.result()


@contextmanager
def sheltered_children() -> Iterator[None]:
    """Make processes started in the block ignore a terminal's Ctrl-C, so that their parent ends them."""
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "pthread_sigmask"):
        yield
        return
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})


@cache
def end_with_parent(parent: int) -> None:
    """Make this worker exit when its parent is gone, since a killed parent cannot end it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.getpid() == parent:
        return
    if sys.platform == "win32":
        # Windows keeps a dead parent's number, and a launcher may stand between the two, so there is nothing to watch.
        # The worker ends when it has been idle for a while. It leaves Ctrl-C to its parent, as it does elsewhere.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    else:
        threading.Thread(target=watch, daemon=True).start()
