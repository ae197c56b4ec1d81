"""Work on local processes comes back whole and in order, whether or not the calling process takes part."""

import os

import pytest

from pof.errors import MachineError
from pof.steps.workers import map_on_workers


@pytest.mark.parametrize("helps", [False, True])
def test_results_keep_their_order_and_only_a_helper_works_itself(helps):
    results = list(map_on_workers(1, lambda n: (n, os.getpid()), range(200), helps))
    assert [n for n, _ in results] == list(range(200))
    places = {pid for _, pid in results}
    assert len(places - {os.getpid()}) == 1
    assert helps or os.getpid() not in places


def test_the_first_error_comes_after_the_results_before_it():
    def checked(n):
        if n >= 3:
            raise ValueError(f"item {n}")
        return n

    results = []
    with pytest.raises(ValueError, match="item 3"):
        results.extend(map_on_workers(1, checked, range(9), helps=True))
    assert results == [0, 1, 2]


def test_a_killed_worker_is_named_and_the_next_work_gets_a_new_one():
    with pytest.raises(MachineError, match="was killed"):
        list(map_on_workers(1, os._exit, [1, 1], helps=False))
    # The new worker is still starting when the third item comes, so that one is done here.
    places = list(map_on_workers(1, lambda _: os.getpid(), range(3), helps=True))
    assert [pid == os.getpid() for pid in places] == [False, False, True]
