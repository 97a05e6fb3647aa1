import os
from concurrent.futures import BrokenExecutor

import pytest
from joblib import Parallel, delayed

from enginelife.ledger.spreading import Spread


@pytest.mark.parametrize("over", ["this thread", "threads", "processes"])
def test_results_come_in_order_and_an_error_comes_back(over):
    assert list(Spread(over)(abs, range(0, -50, -1))) == list(range(50))
    with pytest.raises(ValueError, match="invalid literal"):
        list(Spread(over)(int, ["1", "x", "3"]))


def test_a_lost_process_fails_its_step_and_is_replaced_for_the_next_try():
    with pytest.raises(BrokenExecutor):
        list(Spread("processes")(os._exit, [1]))
    assert list(Spread("processes")(abs, [-1])) == [1]


def test_joblib_still_works_in_the_same_process():
    assert list(Spread("processes")(abs, [-1])) == Parallel(n_jobs=2)([delayed(abs)(-1)]) == [1]
