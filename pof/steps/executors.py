"""Where work runs: in this process, on local cores, or on a dask cluster. Results come back in order."""

import logging
import os
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

from pof.errors import MachineError, UsageError
from pof.notes import inform
from pof.settings.options import Settings
from pof.stopping import end_with_parent, sheltered_children
from pof.version import __version__

# Called with a function, its arguments and their number. Arguments are drawn only as workers come free.
Mapper: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any], int], Iterator[Any]]
# Passes results through, given their number and a title, and shows how far they have come.
Progress: TypeAlias = Callable[[Iterator[Any], int, str], Iterable[Any]]

shown_progress: ContextVar[Progress] = ContextVar("progress", default=lambda results, count, title: results)

_TRIAL_SECONDS, _LONG_SECONDS, _CHUNK_SECONDS = 0.3, 3.0, 0.25
_FEWEST_GROUPS, _LARGEST_GROUP = 32, 64
_CONNECT_SECONDS, _POLL_SECONDS = 10, 0.02
WORKER_WAIT_SECONDS = 30
_IN_FLIGHT_A_THREAD = 4


def _as_worker(parent: int, function: Callable[[Any], Any], item: Any) -> Any:
    end_with_parent(parent)
    return function(item)


def _locally(jobs: int, function: Callable[[Any], Any], items: Iterable[Any], count: int) -> Iterator[Any]:
    if jobs == 1 or count <= 1:
        yield from map(function, items)
        return
    from concurrent.futures import BrokenExecutor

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
            "A worker process was killed, perhaps for lack of memory. Run again with fewer --jobs."
        ) from error
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if results is not None:
                results.close()


def cores(jobs: int | None) -> int:
    if jobs and jobs > 0:
        return jobs
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _all_of(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return list(map(function, items))


def _pieces(items: Sequence[Any], size: int) -> list[Sequence[Any]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def _spread_when_long(function: Callable[[Any], Any], items: Sequence[Any], jobs: int) -> Iterator[Any]:
    """The first items run here. Starting workers takes a second or two, so they get the rest only if that pays."""
    began = time.monotonic()
    for done, item in enumerate(items):
        spent = time.monotonic() - began
        if jobs > 1 and done > 1 and spent > _TRIAL_SECONDS and spent / done * (len(items) - done) > _LONG_SECONDS:
            chunks = _pieces(items[done:], max(int(_CHUNK_SECONDS * done / spent), 1))
            for results in _locally(jobs, partial(_all_of, function), chunks, len(chunks)):
                yield from results
            return
        yield function(item)


def in_order(function: Callable[[Any], Any], items: Sequence[Any], jobs: int | None, title: str) -> Iterable[Any]:
    return shown_progress.get()(_spread_when_long(function, items, cores(jobs)), len(items), title)


def in_groups(
    function: Callable[[Sequence[Any]], list[Any]], items: Sequence[Any], jobs: int | None, title: str
) -> Iterable[Any]:
    """As `in_order`, for a function that takes several items at once. The groups do not depend on `jobs`."""
    size = min(max(len(items) // _FEWEST_GROUPS, 1), _LARGEST_GROUP)
    results = _spread_when_long(function, _pieces(items, size), cores(jobs))
    return shown_progress.get()(chain.from_iterable(results), len(items), title)


def _awaited(client: Any, future: Any) -> Any:
    idle_since = time.monotonic()
    while not future.done():
        time.sleep(_POLL_SECONDS)
        if client.status != "running":
            raise ConnectionError
        if time.monotonic() - idle_since > 1 and client.nthreads():
            idle_since = time.monotonic()
        if time.monotonic() - idle_since > WORKER_WAIT_SECONDS:
            raise MachineError("The scheduler has no worker left. Start one, and run again.")
    return future.result()


def _on_cluster(client: Any, function: Callable[[Any], Any], items: Iterable[Any], count: int) -> Iterator[Any]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker
    from distributed.client import ClosedClientError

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
        raise MachineError("The cluster's workers keep dying, perhaps for lack of memory. Check their logs.") from error
    except Exception as error:
        if isinstance(error, OSError | CancelledError | ClosedClientError) or client.status != "running":
            raise MachineError("The scheduler was lost. Start it, and run again.") from error
        raise


def _version() -> str:
    return __version__


@contextmanager
def executor(settings: Settings) -> Iterator[Mapper]:
    if not settings.scheduler:
        yield partial(_locally, cores(settings.jobs))
        return
    settings.warn_unused(("jobs",), "with --scheduler")
    try:
        from distributed import Client
    except ImportError as error:
        raise UsageError("--scheduler needs dask.distributed. Install pof with its `cluster` extra.") from error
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
        raise MachineError(f"No scheduler answers at {settings.scheduler}. {remedy}.") from error
    with client:
        try:
            if not client.nthreads():
                inform(f"Waiting for a worker to join {settings.scheduler}.")
                client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
            versions = set(map(str, client.run(_version, on_error="return").values()))
        except TimeoutError as error:
            raise MachineError(f"No worker joined {settings.scheduler}. Start one, and run again.") from error
        except Exception:
            versions = set()
        if versions != {__version__}:
            raise MachineError(
                f"Not every worker has pof {__version__} and this version of dask. Install them on each."
            )
        yield partial(_on_cluster, client)
