"""The one way to go over stations: in this process, on local cores, or on a dask cluster."""

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import partial
from itertools import chain, islice
from multiprocessing import current_process
from typing import Any, TypeAlias

from pof.settings.options import Settings
from pof.steps.cluster import Client, connected, map_on_cluster

# Passes results through, given their number and a title, and shows how far they have come.
Progress: TypeAlias = Callable[[Iterator[Any], int, str], Iterable[Any]]

shown_progress: ContextVar[Progress] = ContextVar("progress", default=lambda results, count, title: results)

_cluster: ContextVar[Client | None] = ContextVar("cluster", default=None)
_idle_cores = ContextVar("idle_cores", default=0)
# Work is timed in this process for at least the first of these, and goes to workers if the rest would take the second.
_TRIAL_SECONDS = 0.3
_LONG_SECONDS = 3.0
_FEWEST_GROUPS = 32
_LARGEST_GROUP = 64


def in_groups(
    work: Callable[[Any], list[Any]], items: Iterable[Any], count: int, jobs: int | None, title: str, slow: bool = False
) -> Iterable[Any]:
    """Give the items to `work` in groups, and yield a result for each item, in order.

    The groups follow from `count` alone, and items are drawn only as workers come free. Where each item is `slow`,
    it is a group of its own, and the workers start at once.
    """
    group_size = 1 if slow else min(max(count // _FEWEST_GROUPS, 1), _LARGEST_GROUP)
    groups = _grouped(items, group_size)
    n_groups = math.ceil(count / group_size)
    client = _cluster.get()
    if client:
        results = map_on_cluster(client, work, groups)
    elif slow:
        results = _map_on_cores(_n_cores(jobs), work, groups, n_groups)
    else:
        results = _map_on_cores_if_long(_n_cores(jobs), work, groups, n_groups)
    show_progress = shown_progress.get()
    return show_progress(chain.from_iterable(results), count, title)


def singly(function: Callable[[Any], Any]) -> Callable[[Sequence[Any]], list[Any]]:
    """Make work on a group of items from work on one."""
    return partial(_one_by_one, function)


@contextmanager
def scheduled(settings: Settings) -> Iterator[None]:
    """Send the work of a block to the settings' scheduler, if they name one."""
    if not settings.scheduler:
        yield
        return
    settings.warn_unused(("jobs",), "with --scheduler")
    with connected(settings.scheduler, settings.debug) as client:
        token = _cluster.set(client)
        try:
            yield
        finally:
            _cluster.reset(token)


def on_idle_cores(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """Map work on large arrays over a few items, in threads if the only station leaves cores idle."""
    n_idle = _idle_cores.get()
    if not n_idle or len(items) < 2:
        return _one_by_one(function, items)
    with ThreadPoolExecutor(n_idle) as threads:
        futures = [threads.submit(copy_context().run, function, item) for item in items[1:]]
        first_result = function(items[0])
        return [first_result, *(future.result() for future in futures)]


def _one_by_one(function: Callable[[Any], Any], group: Sequence[Any]) -> list[Any]:
    return [function(item) for item in group]


def _grouped(items: Iterable[Any], size: int) -> Iterator[list[Any]]:
    remaining = iter(items)
    while group := list(islice(remaining, size)):
        yield group


def _n_cores(jobs: int | None) -> int:
    if jobs and jobs > 0:
        return jobs
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _call_with_idle_cores(n_idle: int, function: Callable[[Any], Any], item: Any) -> Any:
    token = _idle_cores.set(n_idle)
    try:
        return function(item)
    finally:
        _idle_cores.reset(token)


def _map_on_cores(
    n_cores: int, function: Callable[[Any], Any], items: Iterable[Any], count: int, works_here: bool = False
) -> Iterator[Any]:
    """Yield each item's result from worker processes, or from this process if there is one core or one item.

    With `works_here`, this process takes the place of one worker, which saves that worker's start and its memory.
    """
    # A daemonic process, such as a worker of the caller's own, may not have children.
    if n_cores == 1 or count <= 1 or current_process().daemon:
        for item in items:
            yield _call_with_idle_cores(n_cores - 1, function, item)
        return
    from pof.steps.workers import are_running, map_on_workers

    if works_here and not are_running(n_cores):
        yield from map_on_workers(n_cores - 1, function, items, helps=True)
    else:
        yield from map_on_workers(n_cores, function, items, helps=False)


def _map_on_cores_if_long(
    n_cores: int, function: Callable[[Any], Any], items: Iterator[Any], count: int
) -> Iterator[Any]:
    """Run the first items here. Starting workers takes a second or two, so they get the rest only if that pays."""
    # The first item also pays for imports and tables, which matters only if there are few.
    n_trials = 2 if count < _FEWEST_GROUPS else 1
    start = time.monotonic()
    for n_done, item in enumerate(items):
        seconds_spent = time.monotonic() - start
        if n_cores > 1 and n_done >= n_trials and seconds_spent > _TRIAL_SECONDS:
            n_left = count - n_done
            seconds_left = seconds_spent / n_done * n_left
            if seconds_left > _LONG_SECONDS:
                yield from _map_on_cores(n_cores, function, chain([item], items), n_left, works_here=True)
                return
        yield function(item)
