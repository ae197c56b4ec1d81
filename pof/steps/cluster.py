"""Connect to a dask.distributed scheduler, and map work over its workers."""

import logging
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

from pof.codes import Code
from pof.errors import MachineError, UsageError
from pof.notes import inform
from pof.version import __version__

# A `distributed.Client`. That package is optional, so it cannot be imported for its types.
Client: TypeAlias = Any

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.02
_WORKER_WAIT_SECONDS = 30
_TASKS_IN_FLIGHT_PER_THREAD = 4


def _connect(address: str, debug: bool) -> Client:
    try:
        import distributed
    except ImportError as error:
        raise UsageError("--scheduler needs dask.distributed", "Install pof with its `cluster` extra") from error
    if not debug:
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            # dask's own table of versions would hide the plain message.
            warnings.simplefilter("ignore")
            return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        remedy = "Check the address, that it is running, and its version of dask"
        if address.startswith(("tls:", "wss:")):
            remedy = "TLS needs its certificates in dask's own config"
        raise MachineError(f"No scheduler answers at {address}", remedy) from error


def _installed_version() -> str:
    return __version__


def _check_workers(client: Client, address: str) -> None:
    """Wait for a worker, and raise MachineError unless every worker has this version of pof."""
    try:
        if not client.nthreads():
            inform(Code.WAITING, "Waiting for a worker to join {address}", address=address)
            client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        replies = client.run(_installed_version, on_error="return")
        versions = {str(reply) for reply in replies.values()}
    except TimeoutError as error:
        raise MachineError(f"No worker joined {address}", "Start one, and run again") from error
    except Exception:
        versions = set()
    if versions != {__version__}:
        raise MachineError(f"Not every worker has pof {__version__} and this version of dask", "Install them on each")


@contextmanager
def connected(address: str, debug: bool) -> Iterator[Client]:
    """Connect to a scheduler whose workers are ready. With `debug`, dask's own log is shown."""
    with _connect(address, debug) as client:
        _check_workers(client, address)
        yield client


def _await_result(client: Client, future: Any) -> Any:
    """Return a task's result. dask alone would wait for ever once the last worker is gone."""
    worker_last_seen = time.monotonic()
    while not future.done():
        time.sleep(_POLL_SECONDS)
        if client.status != "running":
            raise ConnectionError
        # The scheduler is asked for its workers at most once a second while it has any.
        if time.monotonic() - worker_last_seen > 1 and client.nthreads():
            worker_last_seen = time.monotonic()
        if time.monotonic() - worker_last_seen > _WORKER_WAIT_SECONDS:
            raise MachineError("The scheduler has no worker left", "Start one, and run again")
    return future.result()


def map_on_cluster(client: Client, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """Yield the function's result for each item in order, with only a few tasks for each thread in flight."""
    from distributed import KilledWorker

    in_flight: deque[Any] = deque()
    try:
        n_threads = max(sum(client.nthreads().values()), 1)
        for item in items:
            in_flight.append(client.submit(partial(function, item), pure=False))
            if len(in_flight) >= _TASKS_IN_FLIGHT_PER_THREAD * n_threads:
                yield _await_result(client, in_flight.popleft())
        while in_flight:
            yield _await_result(client, in_flight.popleft())
    except KilledWorker as error:
        cause = "The cluster's workers keep failing, perhaps for lack of memory"
        raise MachineError(cause, "Check their logs") from error
    except Exception as error:
        if isinstance(error, OSError | CancelledError) or client.status != "running":
            raise MachineError("The scheduler was lost", "Start it, and run again") from error
        raise
