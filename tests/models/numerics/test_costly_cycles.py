import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from enginelife.models.numerics.costly_cycles import ComputedCycle, TooManyCycles, follow_cycles


class Growing:
    """Each cycle adds rate·(1 + feedback·x) to x, and life ends at x = 1."""

    def __init__(self, rate, feedback=0.0, no_answer_from=np.inf):
        self.rate, self.feedback, self.no_answer_from = rate, feedback, no_answer_from

    def compute(self, state):
        if state >= self.no_answer_from:
            raise ArithmeticError("no answer")
        gain = self.rate * (1 + self.feedback * state)
        return ComputedCycle(state + gain, gain, np.array([gain]), np.inf)

    def extend(self, state, gain, repeats):
        return state + repeats * gain

    def correct(self, state, taken, instead, repeats):
        return state + repeats * (instead - taken)

    def has_failed(self, state):
        return state >= 1


def end_of(cycling, most=10**9, jumps=True):
    return list(follow_cycles(cycling, 0.0, most, jumps))[-1]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.floats(-8, -1), st.floats(0.01, 50) | st.floats(-0.9, -0.01))
def test_a_life_that_speeds_up_or_slows_down_is_that_of_the_geometric_series(log_rate, feedback):
    rate = 10**log_rate
    end = end_of(Growing(rate, feedback))
    assert end.cycles == pytest.approx(math.ceil(math.log1p(feedback) / math.log1p(rate * feedback)), rel=0.02, abs=1)
    assert end.computed < 150


@pytest.mark.parametrize("most", [1, 2, 7, 8, 9, 100, 12345])
def test_just_so_many_cycles_are_done(most):
    end = end_of(Growing(1e-6), most)
    assert (end.cycles, end.state) == (most, pytest.approx(most * 1e-6))


def test_damage_that_dies_away_never_ends_life():
    end = end_of(Growing(1e-3, feedback=-2))
    assert (end.cycles, end.state) == (10**9, pytest.approx(0.5, abs=0.01))


def test_a_cycle_without_an_answer_is_not_jumped_over():
    with pytest.raises(ArithmeticError, match="no answer"):
        end_of(Growing(1e-4, no_answer_from=0.5))


def test_without_jumps_a_long_life_is_refused():
    with pytest.raises(TooManyCycles):
        end_of(Growing(1e-6), jumps=False)
