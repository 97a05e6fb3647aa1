"""The highest level that a signal holds for some time, which no single sample of a fast record can set."""

import numpy as np

from .arrays import Floats, Indices

# Sorting a long record is slow. So this many of its highest samples are tried, and then this many times more.
_FIRST_SORTED, _GROWTH = 4096, 16


def held_level(time: Floats, values: Floats, seconds: float) -> float:
    """The level that `values` reach or pass for `seconds` in all. Raising any value never lowers it.

    Each sample stands for the time up to halfway to its neighbours.
    """
    count = _FIRST_SORTED
    while True:
        highest_first = _places_of_highest(values, count)
        before, after = np.maximum(highest_first - 1, 0), np.minimum(highest_first + 1, time.size - 1)
        durations = (time[after] - time[before]) / 2
        time_above = np.cumsum(durations) - durations / 2
        if count >= values.size or time_above[-1] >= seconds:
            return float(np.interp(seconds, time_above, values[highest_first]))
        count *= _GROWTH


def _places_of_highest(values: Floats, count: int) -> Indices:
    """The places of the `count` highest values and of all that equal one of them, from the highest down."""
    if count >= values.size:
        return np.argsort(-values)
    # A long record is not copied whole: its highest values are among the highest of its pieces.
    pieces = np.array_split(values, max(values.size // (_GROWTH * count), 1))
    least = _highest(np.concatenate([_highest(piece, count) for piece in pieces]), count)[0]
    # NaN is kept, so that an overflow still shows in the load.
    places = np.flatnonzero(~(values < least))
    return places[np.argsort(-values[places])]


def _highest(values: Floats, count: int) -> Floats:
    """The least of them comes first."""
    return np.partition(values, -count)[-count:].copy()
