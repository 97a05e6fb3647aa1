"""Equivalent cycles of a pressure vessel.

The source is NASA CR-120742, "Accumulated damage calculation", which numbers its steps and not its equations.
Pressures are in pascals. A block is one pressurisation, from zero to zero.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..numerics import rainflow
from ..numerics.arrays import Floats, Real

Counting = Literal["sorted_pairs", "rainflow"]


class Excursions(NamedTuple):
    """The highest and the lowest pressure of whole cycles."""

    high: Floats
    low: Floats


class _Block(NamedTuple):
    start: int
    """The index in the history of the zero from which the block rises."""
    turning_points: Floats


def equivalent_cycles(high: Real, low: Real, reference: float) -> Real:
    """Damage of one excursion, in cycles from zero to Pref: N = (Pmax/Pref)·((Pmax − Pmin)/Pref)² (step 3).

    The report made the formula for one steel sphere in hydrogen, with Pref = 10 ksi. Below Pref it allows more cycles
    than the crack growth that it stands for.
    """
    return high / reference * ((high - low) / reference) ** 2


def split_into_blocks(pressure: Floats, gate: float) -> list[Floats]:
    """The turning points of each block of a history that is taken to start and end at zero (step 1).

    Each block has its first zero, and not its last. Reversals no wider than `gate` are ignored, and a valley within
    the gate of zero is zero.
    """
    return [block.turning_points for block in _find_blocks(pressure, gate)]


def last_block(pressure: Floats, gate: float) -> Floats:
    """The turning points of a history from the start of its last block: all that later pressures can still change."""
    blocks = _find_blocks(pressure, gate)
    tail = pressure[blocks[-1].start :] if blocks else pressure
    return tail[rainflow.turning_points(tail, gate)]


def _find_blocks(pressure: Floats, gate: float) -> list[_Block]:
    padded = np.concatenate([[0.0], np.maximum(pressure, 0.0), [0.0]])
    turns = rainflow.turning_points(padded, gate)
    points = padded[turns]
    blocks = []
    for zero, next_zero in pairwise(np.flatnonzero(points <= gate)):
        pressurised = points[zero + 1 : next_zero]
        if pressurised.size:
            start_without_padding = max(turns[zero] - 1, 0)
            blocks.append(_Block(start_without_padding, np.append(0.0, pressurised)))
    return blocks


def count_excursions(block: Floats, counting: Counting) -> Excursions:
    """The whole cycles in a block, the largest first (step 2).

    `sorted_pairs` is the report's range pairing: the highest turning point with the lowest, and so inward.
    """
    if counting == "rainflow":
        cycles = rainflow.count_loop(block)
        return Excursions(cycles.high[::-1], cycles.low[::-1])
    rising, pairs = np.sort(block), block.size // 2
    return Excursions(high=rising[::-1][:pairs], low=rising[:pairs])


def count_blocks(blocks: Sequence[Floats], counting: Counting) -> Excursions:
    """The whole cycles of each block, one block after another."""
    counted = [count_excursions(block, counting) for block in blocks]
    return Excursions(
        high=np.concatenate([np.empty(0), *(excursions.high for excursions in counted)]),
        low=np.concatenate([np.empty(0), *(excursions.low for excursions in counted)]),
    )
