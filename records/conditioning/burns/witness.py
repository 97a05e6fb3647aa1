"""Burns that a second channel shows, and that the channel in which firings were sought has missed.

The thresholds are engineering judgements, not measurements.
"""

from typing import NamedTuple

import numpy as np

from ....configs.stand import CHAMBER, THRUST, Detection
from ....models.numerics.arrays import Floats
from ...flags import Flag
from ..firings import Firing
from ..runs import list_runs
from ..traces import Trace, live_traces, peak_during
from ..warming import HIGHEST_COLD_FLOW_PA
from .excursions import CLEAR_DEVIATIONS, find_excursion, level_at_start, rest_of
from .signs import combined_readings, find_burns_in, thrust_traces

# Thrust may lead or lag a firing by this long, through a filter or a second logger's clock.
_LAG_S = 1.0
# Beyond that, this share of the firings' thrust is a burn if it is held for this long. A stand rings more quickly.
_BURNING_SHARE, _SHORTEST_BURN_S = 0.3, 0.5
# So many tell the story, and more would bury the other flags.
_MOST_MISSED = 20


class MissedBurn(NamedTuple):
    witness: str
    start_s: float
    end_s: float
    is_likely: bool
    """If not, it may as well be a cold flow, or a pull on the load cell."""

    def describe(self, firing_channel: str | None) -> str:
        return f"{self.witness} shows a burn from {self.start_s:.1f} to {self.end_s:.1f} s, and {firing_channel} none"

    def flag(self, firing_channel: str | None) -> Flag:
        message = f"Not booked: {self.describe(firing_channel)}."
        return Flag("not_a_firing", message, "warning", self.witness, self.start_s, self.end_s)


def find_missed_burns(
    traces: list[Trace], firings: list[Firing], firing_channel: str | None, rules: Detection
) -> list[MissedBurn]:
    witnesses = [trace for trace in live_traces(traces) if trace.channel != firing_channel]
    witnesses = [trace for trace in witnesses if trace.stand.repairs.dead_sensors]
    missed = _missed_in_chamber([trace for trace in witnesses if trace.channel == CHAMBER], firings, rules)
    for load_cell in thrust_traces(witnesses) if firings else ():
        missed += _missed_in_thrust(load_cell, firings)
    return sorted(missed, key=lambda burn: not burn.is_likely)[:_MOST_MISSED]


def _missed_in_chamber(sensors: list[Trace], firings: list[Firing], rules: Detection) -> list[MissedBurn]:
    if not sensors:
        return []
    time, pressure = combined_readings(sensors)
    burns, _ = find_burns_in(sensors, rules)
    missed = []
    for start, end in burns:
        if not any(firing.start_s < end and start < firing.end_s for firing in firings):
            peak = peak_during(time, pressure, Firing(start, end, 0.0))
            missed.append(MissedBurn(CHAMBER, start, end, is_likely=peak >= HIGHEST_COLD_FLOW_PA))
    return missed


def _missed_in_thrust(load_cell: Trace, firings: list[Firing]) -> list[MissedBurn]:
    """A sensor that shows a later firing has not died, so only a burn after the last firing is likely."""
    share = _share_of_firing_thrust(load_cell, firings)
    if share is None:
        return []
    time, is_burning = load_cell.time, share > _BURNING_SHARE
    for firing in firings:
        is_burning[slice(*np.searchsorted(time, [firing.start_s - _LAG_S, firing.end_s + _LAG_S]))] = False
    stretches = [(float(time[first]), float(time[stop - 1])) for first, stop in list_runs(is_burning)]
    return [
        MissedBurn(THRUST, start, end, is_likely=start > firings[-1].end_s)
        for start, end in stretches
        if end - start >= _SHORTEST_BURN_S
    ]


def _share_of_firing_thrust(load_cell: Trace, firings: list[Firing]) -> Floats | None:
    """It is 0 at rest, and 1 in the longest firing. There is none if that firing does not clearly show."""
    time, values = load_cell.time, load_cell.values
    longest = max(firings, key=lambda firing: firing.duration)
    in_firing = values[slice(*np.searchsorted(time, [longest.start_s, longest.end_s]))]
    if not in_firing.size:
        return None
    opens_at_rest = firings[0].start_s > time[0] + _LAG_S
    rest = level_at_start(time, values) if opens_at_rest else rest_of(time, values)
    thrust = float(np.median(in_firing)) - rest
    if abs(thrust) <= CLEAR_DEVIATIONS * load_cell.noise() or find_excursion(load_cell) is None:
        return None
    return (values - rest) / thrust
