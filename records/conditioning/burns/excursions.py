"""Whether a signal clearly leaves its rest. That is told by its shape against its noise, whatever its size.

The thresholds are engineering judgements, not measurements.
"""

from typing import NamedTuple

import numpy as np

from ....models.numerics.arrays import Floats
from ....models.numerics.noise import noise_deviation
from ..resting import level_at_rest
from ..runs import list_runs
from ..traces import Trace

# An excursion stands this many standard deviations from rest, for this many readings.
CLEAR_DEVIATIONS = 15
_FEWEST_READINGS = 3
# Filtered noise is smooth from sample to sample, so noise is also the usual scatter within this many pieces.
_NOISE_PIECES = 20
# To see through hum, a signal is also searched as this many averages.
_AVERAGES = 200
# As shares of an excursion's height: a signal is high above a half, and at its rest or its top within a quarter.
_HALF_HEIGHT, _NEAR = 0.5, 0.25
# A signal that passes its own half height more often than this, and also swings the other way, only wanders.
_MOST_SWINGS = 2
# A level that is reached and kept counts if it is held this many times as long as it took to reach. Less is drift.
_HELD_OVER_CLIMB = 4
# A signal with no more levels than this may only have changed its last digit, unless it moves by more than this share
# of its rest, or by these pascals.
_MOST_DIGIT_LEVELS = 3
_LARGEST_DIGIT_SHARE, _LARGEST_DIGIT_PA = 0.5, 1e4


class Excursion(NamedTuple):
    start_s: float
    end_s: float
    height: float
    """Negative if the signal swings below its rest."""

    @property
    def duration(self) -> float:
        return self.end_s - self.start_s


def find_excursion(trace: Trace) -> Excursion | None:
    time, values = trace.fresh()
    if values.size < 2 * _FEWEST_READINGS or trace.is_flat() or _moves_by_a_digit(values, trace.si):
        return None
    excursion = _find_in(time, values)
    if excursion is None and values.size >= 2 * _AVERAGES:
        return _find_in(_pieces(time, _AVERAGES).mean(axis=1), _pieces(values, _AVERAGES).mean(axis=1))
    return excursion


def rest_of(time: Floats, values: Floats) -> float:
    """The level before the excursion. A record may begin in one, so an end that is near zero comes first."""
    opening, closing = (level_at_start(time[::step], values[::step]) for step in (1, -1))
    return closing if abs(closing) < _NEAR * abs(opening - closing) else opening


def level_at_start(time: Floats, values: Floats) -> float:
    level = level_at_rest(time, values)
    return float(values[0]) if level is None else level


def _pieces(values: Floats, count: int) -> Floats:
    return values[: values.size // count * count].reshape(count, -1)


def _moves_by_a_digit(values: Floats, si: str) -> bool:
    levels = np.unique(values)
    if levels.size > _MOST_DIGIT_LEVELS:
        return False
    is_large_beside_rest = levels[-1] - levels[0] > _LARGEST_DIGIT_SHARE * np.abs(levels).min() > 0
    return not is_large_beside_rest and si == "Pa" and bool(levels[-1] - levels[0] < _LARGEST_DIGIT_PA)


def _find_in(time: Floats, values: Floats) -> Excursion | None:
    rest = rest_of(time, values)
    pieces = _pieces(values, min(_NOISE_PIECES, values.size // _FEWEST_READINGS))
    noise = max(noise_deviation(values), float(np.median(pieces.std(axis=1))))
    swings = [
        (float(np.partition(sign * (values - rest), -_FEWEST_READINGS)[-_FEWEST_READINGS]), sign) for sign in (1, -1)
    ]
    for height, sign in sorted(swings, reverse=True):
        if height > CLEAR_DEVIATIONS * noise and _is_pulse_or_step(shape := sign * (values - rest) / height):
            high = time[shape > _HALF_HEIGHT]
            return Excursion(float(high[0]), float(high[-1]), sign * height)
    return None


def _is_pulse_or_step(shape: Floats) -> bool:
    """`shape` is 0 at rest and 1 at the top."""
    is_high = shape > _HALF_HEIGHT
    if len(list_runs(is_high, _MOST_SWINGS + 1)) > _MOST_SWINGS and shape.min() < -_NEAR:
        return False
    if not is_high[0] and not is_high[-1]:
        return True
    held = np.count_nonzero(shape > 1 - _NEAR)
    climbing = np.count_nonzero(np.abs(shape - _HALF_HEIGHT) < _NEAR)
    return bool(held > _HELD_OVER_CLIMB * climbing)
