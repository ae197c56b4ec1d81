"""Where work runs: in this process, on local cores, or on a dask cluster. Results come back in order."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

from pof.errors import DataError, UsageError
from pof.messages import inform
from pof.settings.options import Settings
from pof.version import __version__

# Called with a function, its arguments and their number. Arguments are drawn only as workers come free.
Mapper: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any], int], Iterator[Any]]
# Passes results through, given their number and a title, and shows how far they have come.
Progress: TypeAlias = Callable[[Iterator[Any], int, str], Iterable[Any]]

_CONNECT_SECONDS = 10
_IN_FLIGHT_A_THREAD = 4


def _locally(jobs: int, function: Callable[[Any], Any], items: Iterable[Any], count: int) -> Iterator[Any]:
    if jobs == 1 or count <= 1:
        return map(function, items)
    from joblib import Parallel, delayed

    # One task at a time, without memory maps, keeps the memory flat and each finished gauge safe at once.
    return Parallel(jobs, return_as="generator", batch_size=1, pre_dispatch="4*n_jobs", max_nbytes=None)(
        map(delayed(function), items)
    )


def _on_cluster(client: Any, function: Callable[[Any], Any], items: Iterable[Any], count: int) -> Iterator[Any]:
    waiting: deque[Any] = deque()
    window = _IN_FLIGHT_A_THREAD * max(sum(client.nthreads().values()), 1)
    for item in items:
        waiting.append(client.submit(partial(function, item), pure=False))
        if len(waiting) >= window:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


def _version() -> str:
    return __version__


@contextmanager
def executor(settings: Settings) -> Iterator[Mapper]:
    if not settings.scheduler:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        yield partial(_locally, settings.jobs if settings.jobs and settings.jobs > 0 else cores)
        return
    settings.warn_unused(("jobs",), "with --scheduler")
    try:
        from distributed import Client
    except ImportError as error:
        raise UsageError("--scheduler needs dask.distributed. Install pof with its `cluster` extra.") from error
    try:
        client = Client(settings.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(
            f"No scheduler answers at {settings.scheduler}. Check the address, and that it is running."
        ) from error
    with client:
        if not client.nthreads():
            inform(f"Waiting for a worker to join {settings.scheduler}.")
            client.wait_for_workers(1)
        if set(client.run(_version, on_error="return").values()) != {__version__}:
            raise DataError(f"Not every worker has pof {__version__}. Install that version on each.")
        yield partial(_on_cluster, client)
