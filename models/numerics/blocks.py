"""Laws over long histories, a block at a time, so that their intermediate arrays stay small."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats

_BLOCK_SAMPLES = 1 << 16


def in_blocks(law: Callable[..., Floats], *signals: Floats) -> Floats:
    """`law(*signals)`, for a law that treats each sample by itself."""
    size = signals[0].size
    if size <= _BLOCK_SAMPLES:
        return law(*signals)
    result = np.empty(size)
    for first in range(0, size, _BLOCK_SAMPLES):
        block = slice(first, first + _BLOCK_SAMPLES)
        result[block] = law(*(signal[block] for signal in signals))
    return result
