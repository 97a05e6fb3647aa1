"""Burns that a second channel shows, and that the channel in which firings were sought has missed.

The thresholds are engineering judgements, not measurements.
"""

from typing import NamedTuple

import numpy as np

from ....configs.stand import CHAMBER, THRUST, Detection
from ....models.numerics.arrays import Floats, Mask
from ...flags import Flag
from ..firings import Burn, Firing
from ..runs import list_runs
from ..traces import Trace, live_traces, peak_during
from ..warming import HIGHEST_COLD_FLOW_PA
from .excursions import CLEAR_DEVIATIONS, find_excursion, level_at_start, rest_of
from .signs import LEAST_THRUST, combined_readings, find_burns_in, thrust_traces

# A witness may lead or lag a firing by this long, through a filter or a second logger's clock.
LAG_S = 1.0
# Beyond that, this share of its level in the firings is a burn if it is held for this long. A stand rings more quickly.
_BURNING_SHARE, _SHORTEST_BURN_S = 0.3, 0.5
# In a short burn, neither of those times is more than this share of it.
_SLACK_SHARE = 0.25
# What ends so soon after a shutdown, under this share of the pressure then, is as likely the chamber emptying.
_LONGEST_TAIL_S, _TAIL_SHARE = 4.0, 0.7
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
    for burn in burns:
        for start, end in _unbooked_stretches(time, pressure, burn, firings):
            peak = peak_during(time, pressure, Firing(start, end, 0.0))
            is_likely = peak >= HIGHEST_COLD_FLOW_PA and not _is_tail_off(time, pressure, peak, end, firings)
            missed.append(MissedBurn(CHAMBER, start, end, is_likely))
    return missed


def _is_tail_off(time: Floats, pressure: Floats, peak: float, end: float, firings: list[Firing]) -> bool:
    """Whether a stretch with this peak and end has fallen well below the pressure at a shutdown just before it."""
    shutdowns = [firing.end_s for firing in firings if 0 < end - firing.end_s < _LONGEST_TAIL_S]
    return bool(shutdowns and peak < _TAIL_SHARE * np.interp(shutdowns[-1], time, pressure))


def _unbooked_stretches(time: Floats, pressure: Floats, burn: Burn, firings: list[Firing]) -> list[Burn]:
    """All of a burn that no firing overlaps. Otherwise the stretches that the firings leave out, less the ramps."""
    booked = [firing for firing in firings if firing.start_s < burn.end_s and burn.start_s < firing.end_s]
    if not booked:
        return [burn]
    rows = slice(*np.searchsorted(time, burn))
    time, pressure = time[rows], pressure[rows]
    if not time.size:
        return []
    slack = _SLACK_SHARE * (burn.end_s - burn.start_s)
    lag = min(LAG_S, slack)
    is_burning = pressure > _BURNING_SHARE * np.median(pressure)
    _clear(is_burning, time, booked[0].start_s - lag, booked[0].start_s)
    _clear(is_burning, time, booked[-1].end_s, booked[-1].end_s + lag)
    for firing in booked:
        _clear(is_burning, time, firing.start_s, firing.end_s)
    return _lasting_stretches(time, is_burning, min(_SHORTEST_BURN_S, slack))


def _clear(is_burning: Mask, time: Floats, start: float, end: float) -> None:
    is_burning[slice(*np.searchsorted(time, [start, end]))] = False


def _lasting_stretches(time: Floats, is_burning: Mask, shortest: float) -> list[Burn]:
    stretches = (Burn(float(time[first]), float(time[stop - 1])) for first, stop in list_runs(is_burning))
    return [stretch for stretch in stretches if stretch.end_s - stretch.start_s >= shortest]


def _missed_in_thrust(load_cell: Trace, firings: list[Firing]) -> list[MissedBurn]:
    """A sensor that shows a later firing has not died, so only a burn after the last firing is likely."""
    share = _share_of_firing_thrust(load_cell, firings)
    if share is None:
        return []
    time, is_burning = load_cell.time, share > _BURNING_SHARE
    for firing in firings:
        _clear(is_burning, time, firing.start_s - LAG_S, firing.end_s + LAG_S)
    return [
        MissedBurn(THRUST, start, end, is_likely=start > firings[-1].end_s)
        for start, end in _lasting_stretches(time, is_burning, _SHORTEST_BURN_S)
    ]


def _share_of_firing_thrust(load_cell: Trace, firings: list[Firing]) -> Floats | None:
    """It is 0 at rest, and 1 in the longest firing; if that does not clearly show, at the load cell's own height."""
    excursion = find_excursion(load_cell)
    if excursion is None:
        return None
    time, values = load_cell.time, load_cell.values
    longest = max(firings, key=lambda firing: firing.duration)
    in_firing = values[slice(*np.searchsorted(time, [longest.start_s, longest.end_s]))]
    if not in_firing.size:
        return None
    opens_at_rest = firings[0].start_s > time[0] + LAG_S
    rest = level_at_start(time, values) if opens_at_rest else rest_of(time, values)
    thrust = float(np.median(in_firing)) - rest
    if abs(thrust) > CLEAR_DEVIATIONS * load_cell.noise():
        return (values - rest) / thrust
    return (values - rest) / excursion.height if abs(excursion.height) >= LEAST_THRUST[load_cell.si] else None
