import numpy as np
import pytest

from enginelife.models.numerics.held_level import held_level


@pytest.mark.parametrize("rate", [10, 1000])
def test_a_triangle_holds_the_level_at_which_it_is_that_wide(rate):
    time = np.arange(10 * rate + 1) / rate
    assert held_level(time, 5 - np.abs(time - 5), seconds=2) == pytest.approx(4, abs=1 / rate)


def test_one_sample_does_not_set_the_level():
    values = np.ones(100)
    values[40], values[60] = 9, -9
    assert held_level(np.arange(100) / 10, values, seconds=1) == 1


@pytest.mark.parametrize("seconds", [0.5, 6, 9.9])
def test_a_long_record_holds_the_level_of_its_triangle(seconds):
    time = np.linspace(0, 10, 200_001)
    assert held_level(time, 5 - np.abs(time - 5), seconds) == pytest.approx(5 - seconds / 2, abs=1e-4)
