"""What happened in a record that has no firing. A wrong unit or clock makes a burn look too small or too short.

So an event is told by its shape against the noise, whatever its size. The thresholds are engineering judgements.
"""

from typing import NamedTuple

import numpy as np

from ....configs.stand import CHAMBER, Detection
from ....models.numerics.arrays import Floats
from ...flags import Flag
from ..firings import Firing
from ..repairs.gentling import written
from ..runs import list_runs
from ..traces import Trace, live_traces
from ..warming import WALL_CHANNELS, walls_stay_cold
from .signs import thrust_traces

# An event stands this many standard deviations from rest, for this many readings.
_EVENT_DEVIATIONS = 20
_FEWEST_EVENT_READINGS = 3
# Filtered noise is smooth from sample to sample, so it is also measured over this share of the record at each end.
_END_SHARE = 0.05
# A signal that passes its own half height more often than this, and has so few levels, flickers in its last digit.
_MOST_CROSSINGS, _MOST_FLICKER_LEVELS = 20, 4
# One that passes it more often than this, and also swings the other way, wanders.
_MOST_SWINGS = 2
# A level that is reached and kept is an event if it is held this many times as long as it took to reach. Less is drift.
_HELD_OVER_CLIMB = 4
# No weather or chill-down takes a wall above this, in kelvins, and by this much above its first reading.
_HOT_WALL_K, _WALL_RISE_K = 350.0, 50.0


class Event(NamedTuple):
    flag: Flag
    description: str
    is_explained: bool
    """Whether the thermometers, or the stand's own `min_pressure`, show it to be a cold flow."""


class _Excursion(NamedTuple):
    start_s: float
    end_s: float
    height: float
    """Negative if the signal swings below its rest."""


def find_event(traces: list[Trace], firing_channel: str, rules: Detection) -> Event | None:
    """The clearest sign that something happened: in the channel that shows firings, in thrust, or in the wall."""
    live = live_traces(traces)
    for trace in [*(own for own in live if own.channel == firing_channel), *thrust_traces(live)]:
        if excursion := _find_excursion(trace):
            start, end, height = excursion
            description = f"{trace.channel} moves by {written(height, trace.si)} for {end - start:.3g} s"
            is_cold = walls_stay_cold(traces, Firing(start, end, 0.0)) or _is_below_stated(trace, excursion, rules)
            return _as_event(description, trace, start, end, is_cold)
    for trace in live:
        if trace.channel in WALL_CHANNELS and trace.values.max() > max(_HOT_WALL_K, trace.values[0] + _WALL_RISE_K):
            description = f"{trace.channel} rises to {written(float(trace.values.max()), 'K')}"
            return _as_event(description, trace, float(trace.time[0]), float(trace.time[-1]), is_explained=False)
    return None


def _as_event(description: str, trace: Trace, start: float, end: float, is_explained: bool) -> Event:
    reading = "It is taken as a cold flow." if is_explained else "Check the stand's units and clock."
    message = f"No firing is booked, though {description}. {reading}"
    return Event(Flag("unbooked_event", message, "warning", trace.channel, start, end), description, is_explained)


def _is_below_stated(trace: Trace, excursion: _Excursion, rules: Detection) -> bool:
    """Whether an event would be a firing, had the stand not raised `min_pressure` above it."""
    is_lasting = excursion.end_s - excursion.start_s >= rules.min_duration
    return trace.channel == CHAMBER and is_lasting and Detection().min_pressure <= excursion.height < rules.min_pressure


def _find_excursion(trace: Trace) -> _Excursion | None:
    time, values = trace.fresh()
    if values.size < 2 * _FEWEST_EVENT_READINGS or trace.is_flat():
        return None
    count = max(int(_END_SHARE * values.size), _FEWEST_EVENT_READINGS)
    quiet_end = min(values[:count], values[-count:], key=lambda end: float(end.std()))
    rest = min(float(np.median(values[:count])), float(np.median(values[-count:])), key=abs)
    noise = max(trace.noise(), float(quiet_end.std()))
    for sign in (1, -1):
        swing = sign * (values - rest)
        height = float(np.partition(swing, -_FEWEST_EVENT_READINGS)[-_FEWEST_EVENT_READINGS])
        if height > _EVENT_DEVIATIONS * noise and _is_pulse_or_step(swing / height):
            high = time[swing > height / 2]
            return _Excursion(float(high[0]), float(high[-1]), sign * height)
    return None


def _is_pulse_or_step(shape: Floats) -> bool:
    """`shape` is 0 at rest and 1 at the top."""
    is_high = shape > 1 / 2
    crossings = len(list_runs(is_high, _MOST_CROSSINGS + 1))
    if crossings > _MOST_CROSSINGS and np.unique(shape).size <= _MOST_FLICKER_LEVELS:
        return False
    if crossings > _MOST_SWINGS and shape.min() < -1 / 4:
        return False
    if not is_high[0] and not is_high[-1]:
        return True
    held, climbing = np.count_nonzero(shape > 3 / 4), np.count_nonzero(np.abs(shape - 1 / 2) < 1 / 4)
    return bool(held > _HELD_OVER_CLIMB * climbing)
