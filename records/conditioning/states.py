"""Channels whose readings hold until the next row: a valve, a sequencer, or anything logged only as it changes.

The thresholds are engineering judgements, not measurements.
"""

import numpy as np

from ...models.numerics.arrays import Floats

# A signal with no more distinct values than this is a valve's state, or a command.
MOST_STATE_LEVELS = 8
# A log is written on change, and not sampled, if some of its steps are this many times as long as the shortest.
_UNEVEN_STEPS = 1.5


def as_steps_if_held(time: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The channel with a sample just before each change, so that interpolation holds every reading."""
    steps = np.diff(time)
    is_uneven = steps.size and steps.max() > _UNEVEN_STEPS * steps.min()
    if not is_uneven and np.unique(values).size > MOST_STATE_LEVELS:
        return time, values
    changes = np.flatnonzero(np.diff(values)) + 1
    just_before = np.nextafter(time[changes], -np.inf)
    return np.insert(time, changes, just_before), np.insert(values, changes, values[changes - 1])


def with_unchanged_cells_filled(values: Floats) -> Floats:
    """A log of several states may fill only the cell that changed. Then no reading but the last repeats another."""
    is_read = np.isfinite(values)
    if is_read.all() or not is_read[0]:
        return values
    readings = values[is_read]
    is_state = 1 < np.unique(readings).size <= MOST_STATE_LEVELS
    if not is_state or (np.diff(readings[:-1]) == 0).any():
        return values
    return np.asarray(readings[np.cumsum(is_read) - 1])
