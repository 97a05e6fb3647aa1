"""The level at which a pressure transducer rests, and whether that level can be its zero offset."""

import numpy as np

from ...configs.units import ATMOSPHERE
from ...models.numerics.arrays import Floats, Mask

# A stretch is cut into pieces so that a purge spoils only some, each long enough to have a median. By judgement.
_MOST_PIECES = 8
_FEWEST_PIECE_SAMPLES = 5
# A longer stretch is thinned to about this many samples, for speed.
_ENOUGH_SAMPLES = 800
# The level at either end of a record is the median over at most this time, and for speed, this many samples.
_END_LEVEL_S, _END_SAMPLES = 0.3, 2000
# A signal rests there if it stays within a band for longer than it takes to climb on to this many bands. On a steady
# ramp it stays half as long. The band is a share of its rise, or if more, some of its usual first steps. By judgement.
_RAMP_BANDS = 3
_STAYING_SHARE = 0.02
_NOISE_STEPS, _NOISE_SAMPLES = 3, 200


def resting_level(time: Floats, values: Floats, start: float, end: float) -> float | None:
    """The lowest steady reading between two times, or None if no sample lies between them.

    The lowest is taken because a purge or a coolant lead in that stretch is no part of the zero.
    """
    stretch = values[np.searchsorted(time, start) : np.searchsorted(time, end, "right")]
    if not stretch.size:
        return None
    count = max(min(_MOST_PIECES, stretch.size // _FEWEST_PIECE_SAMPLES), 1)
    thinned = stretch[:: max(stretch.size // _ENOUGH_SAMPLES, 1)]
    pieces = np.sort(thinned[: thinned.size // count * count].reshape(count, -1), axis=1)
    medians = pieces[:, (pieces.shape[1] - 1) // 2]
    noise = float(np.median(np.ptp(pieces, axis=1)))
    return float(np.median(medians[medians <= medians.min() + noise / 2]))


def is_plausible_zero(level: float | None, peak: float, share: float) -> bool:
    """Whether a resting level is within `share` of the rise to `peak`, and so small enough to be an offset.

    The level is also measured from one atmosphere, where an absolute transducer that is read as gauge rests.
    """
    if level is None or share == 0:
        return False
    rise = peak - level
    return abs(level) <= share * rise or abs(level - ATMOSPHERE) <= share * max(rise, ATMOSPHERE)


def level_at_rest(time: Floats, values: Floats) -> float | None:
    """The level at which a signal begins, or None if it begins on a ramp. Reverse both arrays for its end.

    A single sample will do, if the signal then leaves it in a step. So it does not matter how close to its burn a
    record was trimmed.
    """
    steps = np.abs(np.diff(values[:_NOISE_SAMPLES]))
    noise = _NOISE_STEPS * float(np.median(steps)) if steps.size else 0.0
    band = max(_STAYING_SHARE * float(values.max() - values[0]), noise)
    brief = values[: max(int((np.abs(time[:_END_SAMPLES] - time[0]) <= _END_LEVEL_S).sum()), 1)]
    first = float(np.median(brief[: _count_until(brief > values[0] + band)]))
    before_ramp = values[: _count_until(values > first + _RAMP_BANDS * band)]
    staying = np.count_nonzero(np.abs(before_ramp - first) <= band)
    leaving = np.count_nonzero(before_ramp > first + band)
    return first if staying > leaving else None


def _count_until(condition: Mask) -> int:
    """The samples before the first that meets a condition; at least one."""
    return max(int(condition.argmax()), 1) if condition.any() else condition.size
