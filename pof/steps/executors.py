"""The one way to go over stations: in this process, on local cores, or on a dask cluster."""

import logging
import os
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import partial
from itertools import chain, islice
from typing import Any, TypeAlias

from pof.codes import Code
from pof.errors import MachineError, UsageError
from pof.notes import inform
from pof.settings.options import Settings
from pof.stopping import end_with_parent, sheltered_children
from pof.tuning import collect_rarely
from pof.version import __version__

# Passes results through, given their number and a title, and shows how far they have come.
Progress: TypeAlias = Callable[[Iterator[Any], int, str], Iterable[Any]]

shown_progress: ContextVar[Progress] = ContextVar("progress", default=lambda results, count, title: results)

_cluster: ContextVar[Any] = ContextVar("cluster", default=None)
_idle_cores = ContextVar("idle_cores", default=0)
_TRIAL_SECONDS, _LONG_SECONDS = 0.3, 3.0
_FEWEST_GROUPS, _LARGEST_GROUP = 32, 64
_CONNECT_SECONDS, _POLL_SECONDS = 10, 0.02
WORKER_WAIT_SECONDS = 30
_IN_FLIGHT_A_THREAD = 4


def _as_worker(parent: int, function: Callable[[Any], Any], item: Any) -> Any:
    end_with_parent(parent)
    collect_rarely()
    return function(item)


def _alone(cores: int, function: Callable[[Any], Any], item: Any) -> Any:
    token = _idle_cores.set(cores - 1)
    try:
        return function(item)
    finally:
        _idle_cores.reset(token)


def on_idle_cores(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """Map work on large arrays over a few items, in threads if the only station leaves cores idle."""
    if not _idle_cores.get() or len(items) < 2:
        return list(map(function, items))
    with ThreadPoolExecutor(_idle_cores.get()) as threads:
        later = [threads.submit(copy_context().run, function, item) for item in items[1:]]
        return [function(items[0]), *(own.result() for own in later)]


def _locally(jobs: int, function: Callable[[Any], Any], items: Iterable[Any], count: int) -> Iterator[Any]:
    if jobs == 1 or count <= 1:
        yield from map(partial(_alone, jobs, function), items)
        return
    from joblib import Parallel, delayed

    # One task at a time, without memory maps, keeps the memory flat and each finished gauge safe at once.
    workers = Parallel(jobs, return_as="generator", batch_size=1, pre_dispatch="4*n_jobs", max_nbytes=None)
    results = None
    try:
        with sheltered_children():
            results = workers(map(delayed(partial(_as_worker, os.getpid(), function)), items))
        for result in results:  # noqa: UP028 (`yield from` would close the results outside the filter below)
            yield result
    except BrokenExecutor as error:
        raise MachineError(
            "A worker process was killed, perhaps for lack of memory", "Run again with fewer --jobs"
        ) from error
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if results is not None:
                results.close()


def _cores(jobs: int | None) -> int:
    if jobs and jobs > 0:
        return jobs
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _spread_when_long(jobs: int, function: Callable[[Any], Any], items: Iterator[Any], count: int) -> Iterator[Any]:
    """Run the first items here. Starting workers takes a second or two, so they get the rest only if that pays."""
    # The first item also pays for imports and tables, which matters only if there are few.
    trials = 2 if count < _FEWEST_GROUPS else 1
    began = time.monotonic()
    for done, item in enumerate(items):
        spent = time.monotonic() - began
        tried = done >= trials and spent > _TRIAL_SECONDS
        if jobs > 1 and tried and spent / done * (count - done) > _LONG_SECONDS:
            yield from _locally(jobs, function, chain([item], items), count - done)
            return
        yield function(item)


def _awaited(client: Any, future: Any) -> Any:
    idle_since = time.monotonic()
    while not future.done():
        time.sleep(_POLL_SECONDS)
        if client.status != "running":
            raise ConnectionError
        if time.monotonic() - idle_since > 1 and client.nthreads():
            idle_since = time.monotonic()
        if time.monotonic() - idle_since > WORKER_WAIT_SECONDS:
            raise MachineError("The scheduler has no worker left", "Start one, and run again")
    return future.result()


def _on_cluster(client: Any, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    waiting: deque[Any] = deque()
    try:
        window = _IN_FLIGHT_A_THREAD * max(sum(client.nthreads().values()), 1)
        for item in items:
            waiting.append(client.submit(partial(function, item), pure=False))
            if len(waiting) >= window:
                yield _awaited(client, waiting.popleft())
        while waiting:
            yield _awaited(client, waiting.popleft())
    except KilledWorker as error:
        raise MachineError(
            "The cluster's workers keep dying, perhaps for lack of memory", "Check their logs"
        ) from error
    except Exception as error:
        if isinstance(error, OSError | CancelledError) or client.status != "running":
            raise MachineError("The scheduler was lost", "Start it, and run again") from error
        raise


def _version() -> str:
    return __version__


@contextmanager
def scheduled(settings: Settings) -> Iterator[None]:
    """Send the work of a block to the settings' scheduler, if they name one."""
    if not settings.scheduler:
        yield
        return
    settings.warn_unused(("jobs",), "with --scheduler")
    try:
        from distributed import Client
    except ImportError as error:
        raise UsageError("--scheduler needs dask.distributed", "Install pof with its `cluster` extra") from error
    if not settings.debug:
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            # dask's own table of versions would hide the plain message.
            warnings.simplefilter("ignore")
            client = Client(settings.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        secure = settings.scheduler.startswith(("tls:", "wss:"))
        remedy = (
            "TLS needs its certificates in dask's own config"
            if secure
            else "Check the address, that it is running, and its version of dask"
        )
        raise MachineError(f"No scheduler answers at {settings.scheduler}", remedy) from error
    with client:
        try:
            if not client.nthreads():
                inform(Code.WAITING, "Waiting for a worker to join {address}", address=settings.scheduler)
                client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
            versions = set(map(str, client.run(_version, on_error="return").values()))
        except TimeoutError as error:
            raise MachineError(f"No worker joined {settings.scheduler}", "Start one, and run again") from error
        except Exception:
            versions = set()
        if versions != {__version__}:
            raise MachineError(
                f"Not every worker has pof {__version__} and this version of dask", "Install them on each"
            )
        token = _cluster.set(client)
        try:
            yield
        finally:
            _cluster.reset(token)


def _one_by_one(function: Callable[[Any], Any], group: Sequence[Any]) -> list[Any]:
    return list(map(function, group))


def singly(function: Callable[[Any], Any]) -> Callable[[Sequence[Any]], list[Any]]:
    """Make work on a group of items from work on one."""
    return partial(_one_by_one, function)


def in_groups(
    work: Callable[[Any], list[Any]], items: Iterable[Any], count: int, jobs: int | None, title: str, slow: bool = False
) -> Iterable[Any]:
    """Give the items to `work` in groups, and yield a result for each item, in order.

    The groups follow from `count` alone, and items are drawn only as workers come free. Where each item is `slow`,
    it is a group of its own, and the workers start at once.
    """
    size, left = 1 if slow else min(max(count // _FEWEST_GROUPS, 1), _LARGEST_GROUP), iter(items)
    groups = iter(lambda: list(islice(left, size)), [])
    if _cluster.get():
        results = _on_cluster(_cluster.get(), work, groups)
    else:
        results = (_locally if slow else _spread_when_long)(_cores(jobs), work, groups, -(-count // size))
    return shown_progress.get()(chain.from_iterable(results), count, title)
