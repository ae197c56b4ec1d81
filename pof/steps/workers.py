"""Worker processes on this machine, which are kept for the next piece of work."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import nullcontext
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

from pof.errors import MachineError
from pof.stopping import end_with_parent, sheltered_children
from pof.tuning import THREAD_VARIABLES, collect_rarely

_IDLE_SECONDS = 300
# So many items wait for each worker. More would take memory, and leave this process idle at the end if it works too.
_ITEMS_A_WORKER = 4
_ITEMS_A_WORKER_IF_HELPED = 2
# On Windows, Ctrl-C is noticed only between waits.
_WAIT_SECONDS = 0.1

# At most one pool, under its number of workers.
_pools: dict[int, ProcessPoolExecutor] = {}


def _start_worker(parent_pid: int) -> None:
    end_with_parent(parent_pid)
    collect_rarely()


def _end_workers() -> None:
    while _pools:
        _, pool = _pools.popitem()
        pool.shutdown(kill_workers=True)


def _pool(n_workers: int) -> ProcessPoolExecutor:
    if n_workers not in _pools:
        _end_workers()
        # Each worker has one core, so its matrices get one thread, also where pof is called from Python.
        threads = {name: os.environ.get(name, "1") for name in THREAD_VARIABLES}
        _pools[n_workers] = ProcessPoolExecutor(
            n_workers, timeout=_IDLE_SECONDS, initializer=_start_worker, initargs=(os.getpid(),), env=threads
        )
    return _pools[n_workers]


def are_running(n_workers: int) -> bool:
    """Tell whether earlier work has left this number of workers."""
    return n_workers in _pools


def _done_here(function: Callable[[Any], Any], item: Any) -> Future:
    """Do one item in this process. Its error waits for its turn, as a worker's does."""
    future: Future = Future()
    try:
        future.set_result(function(item))
    except Exception as error:
        future.set_exception(error)
    return future


def _unfinished(futures: Iterable[Future]) -> list[Future]:
    return [future for future in futures if not future.done()]


def _results_until(futures: deque[Future], most_unfinished: int) -> Iterator[Any]:
    """Yield the results that are ready, in order, until no more than so many items are unfinished."""
    while True:
        unfinished = _unfinished(futures)
        while futures and futures[0].done():
            yield futures.popleft().result()
        if len(unfinished) <= most_unfinished:
            return
        wait(unfinished, _WAIT_SECONDS, FIRST_COMPLETED)


def map_on_workers(n_workers: int, function: Callable[[Any], Any], items: Iterable[Any], helps: bool) -> Iterator[Any]:
    """Yield each item's result in order. If this process `helps`, it does an item whenever the workers have enough."""
    most_sent = n_workers * (_ITEMS_A_WORKER_IF_HELPED if helps else _ITEMS_A_WORKER)
    pool = _pool(n_workers)
    futures: deque[Future] = deque()
    try:
        for index, item in enumerate(items):
            if len(_unfinished(futures)) >= most_sent:
                futures.append(_done_here(function, item))
            else:
                # The first item starts any worker that is not running.
                with sheltered_children() if index == 0 else nullcontext():
                    futures.append(pool.submit(function, item))
            yield from _results_until(futures, most_sent if helps else most_sent - 1)
        yield from _results_until(futures, 0)
    except BrokenExecutor as error:
        _end_workers()
        cause = "A worker process was killed, perhaps for lack of memory"
        raise MachineError(cause, "Run again with fewer --jobs") from error
    finally:
        if _unfinished(futures):
            _end_workers()
