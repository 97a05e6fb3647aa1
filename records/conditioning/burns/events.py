"""What happened in a record that has no firing. A wrong unit or clock makes a burn look too small or too short.

The thresholds are engineering judgements, not measurements.
"""

from typing import NamedTuple

import numpy as np

from ....configs.stand import CHAMBER, HOT_WALL, Detection
from ...flags import Flag
from ..firings import Firing
from ..repairs.removals import written
from ..traces import Trace, live_traces
from ..warming import WALL_CHANNELS, walls_stay_cold
from .excursions import Excursion, find_excursion
from .signs import thrust_traces

# A pressure that rises by this is in no unit of a raw signal, and shows that coolant or propellant flowed.
_FLOWING_PA = 1e6
# No weather or chill-down takes a wall above this, in kelvins, and by this much above its first reading.
_HOT_WALL_K, _WALL_RISE_K = 350.0, 50.0


class Event(NamedTuple):
    flag: Flag
    description: str
    is_explained: bool
    """Whether the thermometers, or what the stand states, show it to be a cold flow."""


def find_event(traces: list[Trace], firing_channel: str, rules: Detection) -> Event | None:
    """The clearest sign that something happened: in the firings' channel, chamber pressure, thrust or the wall."""
    live = live_traces(traces)
    signs = [own for name in dict.fromkeys([firing_channel, CHAMBER]) for own in live if own.channel == name]
    for trace in [*signs, *thrust_traces(live)]:
        if excursion := find_excursion(trace):
            start, end, height = excursion
            description = f"{trace.channel} moves by {written(height, trace.si)} for {end - start:.3g} s"
            is_cold = _walls_vouch(live, excursion) or _is_known_to_be_low(trace, excursion, live, rules)
            return _as_event(description, trace, start, end, is_cold)
    for trace in live:
        if trace.channel in WALL_CHANNELS and trace.values.max() > max(_HOT_WALL_K, trace.values[0] + _WALL_RISE_K):
            description = f"{trace.channel} rises to {written(float(trace.values.max()), 'K')}"
            return _as_event(description, trace, float(trace.time[0]), float(trace.time[-1]), is_explained=False)
    return None


def find_unbooked_thrust(traces: list[Trace]) -> float | None:
    """How far thrust moves in a record that has no firing, unless the hot wall stays cold.

    The other faces have no say, as coolant may chill them in a firing too.
    """
    live = live_traces(traces)
    hot_wall = [trace for trace in live if trace.channel == HOT_WALL]
    excursions = filter(None, map(find_excursion, thrust_traces(live)))
    return max((abs(own.height) for own in excursions if not _walls_vouch(hot_wall, own)), default=None)


def _as_event(description: str, trace: Trace, start: float, end: float, is_explained: bool) -> Event:
    reading = "It is taken as a cold flow." if is_explained else "Check the stand's units and clock."
    message = f"No firing is booked, though {description}. {reading}"
    return Event(Flag("unbooked_event", message, "warning", trace.channel, start, end), description, is_explained)


def _walls_vouch(traces: list[Trace], excursion: Excursion) -> bool:
    """A thermometer that clearly rises, by however little, may be raw volts too."""
    rises = (find_excursion(trace) for trace in traces if trace.channel in WALL_CHANNELS)
    if any(rise and rise.height > 0 for rise in rises):
        return False
    return walls_stay_cold(traces, Firing(excursion.start_s, excursion.end_s, 0.0))


def _is_known_to_be_low(trace: Trace, excursion: Excursion, traces: list[Trace], rules: Detection) -> bool:
    """Whether a rise in chamber pressure can be believed to lie under `min_pressure`."""
    if (
        trace.channel != CHAMBER
        or excursion.duration < rules.min_duration
        or not 0 < excursion.height < rules.min_pressure
    ):
        return False
    sensors = trace.stand.channels[CHAMBER].sensors
    is_only_under_raised_threshold = excursion.height >= Detection().min_pressure
    if is_only_under_raised_threshold or all(sensor.calibration for sensor in sensors):
        return True
    has_unit_of_file = all(sensor.unit is None for sensor in sensors)
    return has_unit_of_file and any(own.si == "Pa" and np.ptp(own.values) > _FLOWING_PA for own in traces)
