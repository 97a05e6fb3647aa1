"""Slow sensors in a fast log, which repeats each reading until the next one comes.

The thresholds are engineering judgements, not measurements.
"""

import numpy as np

from ....models.numerics.arrays import Floats, Indices

# Fewer different readings than this are a valve's states or a made-up profile.
_FEWEST_LEVELS = 4
# A held sensor repeats three quarters of its readings, and holds half of them within this factor of the usual time.
_REPEATED_PERCENTILE = 25
_REGULAR_FACTOR, _REGULAR_SHARE = 1.5, 0.5
# For speed, the levels are counted among this many first readings.
_SAMPLED_READINGS = 1000


def fresh_rows(values: Floats) -> Indices | None:
    """The rows at which a held sensor gave a reading; None for a sensor that is not held.

    A reading that stands for several holds was given several times.
    """
    changes = values[1:] != values[:-1]
    if 2 * np.count_nonzero(changes) > values.size:
        return None
    firsts = np.append(0, np.flatnonzero(changes) + 1)
    if np.unique(values[firsts[:_SAMPLED_READINGS]]).size < _FEWEST_LEVELS:
        return None
    lengths = np.diff(firsts, append=values.size)
    # The record's ends cut the first and the last hold short.
    whole = lengths[1:-1]
    hold = int(np.median(whole))
    is_regular = (whole <= _REGULAR_FACTOR * hold) & (_REGULAR_FACTOR * whole >= hold)
    if np.percentile(whole, _REPEATED_PERCENTILE) < 2 or is_regular.mean() < _REGULAR_SHARE:
        return None
    readings = np.maximum(np.rint(lengths / hold).astype(np.int64), 1)
    place_in_run = np.arange(readings.sum()) - np.repeat(np.cumsum(readings) - readings, readings)
    return np.asarray(np.repeat(firsts, readings) + place_in_run * hold)


def held_again(fresh_values: Floats, rows: Indices, samples: int) -> Floats:
    """A value for every row, from those at the fresh ones."""
    return np.repeat(fresh_values, np.diff(rows, append=samples))
