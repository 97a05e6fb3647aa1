"""Taking the zero offset off chamber and coolant pressure. The thresholds are engineering judgements."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....configs.stand import CHAMBER
from ....configs.units import ATMOSPHERE
from ..firings import Firing
from ..health import Dropout
from ..resting import is_plausible_zero, level_at_rest, resting_level
from ..runs import list_runs
from ..traces import Trace
from .removals import is_beyond_noise, written

# A rest between firings that drifts by more than this share of the peak is still recovering from shutdown.
_SETTLED_SHARE = 0.005
# An offset under this share of the peak, or under this pressure, is taken off without a flag: it is routine.
_ROUTINE_SHARE = 0.002
_ROUTINE_PA = 1e3
# An absolute transducer rests at one atmosphere; the rest allows for weather and calibration.
_HIGHEST_AMBIENT_PA = 1.1 * ATMOSPHERE
# A swing below zero is flagged past this share of the peak. A low peak counts as 20 bar, so that noise is not flagged.
_UNDERSHOOT_SHARE = 0.05
_LEAST_PEAK_PA = 2e6
# A transducer recovers from a swing this far below zero within this time; an open circuit does not.
_DEEP_SWING_SHARE = 0.25
_LONGEST_SWING_S = 15.0


class _Rest(NamedTuple):
    """A stretch of time in which the engine is still."""

    start: float
    end: float


def remove_offset(trace: Trace, firings: list[Firing]) -> None:
    """Subtract from a chamber or coolant pressure the level at which it rests."""
    peak = float(trace.values.max())
    zeros = _measure_zeros(trace, firings, peak)
    if trace.channel == CHAMBER:
        _subtract_chamber_zeros(trace, firings, zeros, peak)
        if trace.stand.repairs.undershoot:
            _clip_undershoot(trace, peak)
    elif firings:
        _subtract_coolant_zero(trace, zeros, peak)


def _measure_zeros(trace: Trace, firings: list[Firing], peak: float) -> list[float | None]:
    """The zero before each firing and after the last. None stands for a rest that shows no zero."""
    zeros: list[float | None] = []
    for number, rest in enumerate(_find_rests(trace, firings)):
        level = resting_level(trace.time, trace.values, rest.start, rest.end)
        if firings and trace.channel == CHAMBER and number in (0, len(firings)):
            level = _clear_of_ramp(trace, level, step=1 if number == 0 else -1)
        usable = is_plausible_zero(level, peak, trace.stand.repairs.max_offset)
        if usable and 0 < number < len(firings):
            usable = _has_settled(trace, rest, peak)
        zeros.append(level if usable else None)
    return zeros


def _clear_of_ramp(trace: Trace, level: float | None, step: int) -> float | None:
    """The rest at one end of a record that may be trimmed close to its burn, and so hold little but a ramp's foot."""
    at_end = level_at_rest(trace.time[::step], trace.values[::step])
    if at_end is None or level is None:
        return None
    return at_end if level - at_end > _SETTLED_SHARE * float(trace.values.max()) else level


def _find_rests(trace: Trace, firings: list[Firing]) -> list[_Rest]:
    """All the time before the first firing, and the later half of the time after each, when shutdown has died away."""
    ends = [firing.start_s for firing in firings] + [float(trace.time[-1])]
    later = [_Rest((firing.end_s + end) / 2, end) for firing, end in zip(firings, ends[1:], strict=True)]
    return [_Rest(float(trace.time[0]), ends[0]), *later]


def _has_settled(trace: Trace, rest: _Rest, peak: float) -> bool:
    halfway = (rest.start + rest.end) / 2
    early = resting_level(trace.time, trace.values, rest.start, halfway)
    late = resting_level(trace.time, trace.values, halfway, rest.end)
    return early is not None and late is not None and abs(late - early) <= _SETTLED_SHARE * peak


def _subtract_chamber_zeros(trace: Trace, firings: list[Firing], zeros: list[float | None], peak: float) -> None:
    """Each zero holds from one shutdown to the next. Where a rest shows none, the record's first zero stands in."""
    first_known = next((zero for zero in zeros if zero is not None), None)
    if first_known is None:
        return
    shutdowns = np.searchsorted(trace.time, [firing.end_s for firing in firings], "right").tolist()
    trace.values = trace.values.copy()
    bounds = pairwise([0, *shutdowns, trace.time.size])
    for number, (zero, (first, stop)) in enumerate(zip(zeros, bounds, strict=True)):
        offset = first_known if zero is None else zero
        _subtract(trace, offset, slice(first, stop), peak, holds_firing=number < len(firings))


def _subtract_coolant_zero(trace: Trace, zeros: list[float | None], peak: float) -> None:
    """Coolant may truly stand under pressure, and taking that off would understate the load. So little is taken."""
    known = [zero for zero in zeros if zero is not None]
    if not known:
        return
    zero = min(known, key=abs)
    if zero <= _HIGHEST_AMBIENT_PA + trace.stand.repairs.max_coolant_offset * peak:
        trace.values = trace.values.copy()
        _subtract(trace, zero, slice(None), peak, holds_firing=True)
    else:
        what = f"rests at {zero / 1e5:.3g} bar, which is taken as real; if it is an offset, raise max_coolant_offset"
        trace.flag("standing_pressure", what, trace.time[0], trace.time[-1], "warning")


def _subtract(trace: Trace, offset: float, rows: slice, peak: float, holds_firing: bool) -> None:
    time = trace.time[rows]
    if not time.size:
        return
    own_peak = float(trace.values[rows].max())
    lowers_peak = holds_firing and is_beyond_noise(offset, trace)
    trace.values[rows] -= offset
    what, start, end = f"rests at {offset / 1e5:.3g} bar, taken off", time[0], time[-1]
    if lowers_peak:
        what += f": its peak falls from {written(own_peak, 'Pa')} to {written(own_peak - offset, 'Pa')}"
        if abs(offset - ATMOSPHERE) < _HIGHEST_AMBIENT_PA - ATMOSPHERE:
            what += '. If it reads absolute pressure, give it a unit like "psia"'
        trace.flag("zero_offset", what, start, end, "warning")
    elif abs(offset) > max(_ROUTINE_SHARE * peak, _ROUTINE_PA):
        trace.flag("zero_offset", what, start, end)


def _clip_undershoot(trace: Trace, peak: float) -> None:
    """Raise negative readings to zero. A deep swing that lasts is a dropout."""
    time, values = trace.time, trace.values
    under = np.flatnonzero(values < -_UNDERSHOOT_SHARE * max(peak, _LEAST_PEAK_PA))
    if under.size:
        what = f"swings to {values.min() / 1e5:.3g} bar, raised to zero"
        trace.flag("undershoot", what, time[under[0]], time[under[-1]])
        for first, stop in list_runs(values < -_DEEP_SWING_SHARE * peak):
            if time[stop - 1] - time[first] > _LONGEST_SWING_S:
                trace.dropouts.append(Dropout(time[first], time[stop - 1], "reads far below zero"))
    trace.values = np.maximum(values, 0.0)
