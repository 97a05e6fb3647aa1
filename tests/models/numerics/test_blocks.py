import numpy as np
import pytest

from enginelife.models.numerics.blocks import in_blocks


@pytest.mark.parametrize("size", [0, 5, 2**16, 2**16 + 1, 200_000])
def test_blocks_give_what_the_whole_gives(size):
    one, other = np.random.default_rng(0).normal(size=(2, size))
    assert np.array_equal(in_blocks(np.subtract, one, other), one - other)
