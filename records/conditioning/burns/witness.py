"""Thrust as a witness of burns that the channel which should show them has missed.

The thresholds are engineering judgements, not measurements.
"""

import numpy as np

from ....configs.stand import THRUST
from ..firings import Firing
from ..runs import list_runs
from ..traces import Trace, live_traces
from .excursions import find_excursion, rest_of
from .signs import thrust_traces

# Thrust may lag chamber pressure by this long, through a filter or a second logger's clock.
_LAG_S = 2.0
# After that, this share of the last firing's thrust is a burn if it is held for this long. A stand rings more quickly.
_BURNING_SHARE, _SHORTEST_BURN_S = 0.3, 0.5
# A load cell that ends under this share of that thrust has shifted its zero. Above it, the engine still burns.
_LARGEST_SHIFT_SHARE = 0.75
# A firing's own thrust stands this many standard deviations from rest, or the load cell is no witness.
_CLEAR_DEVIATIONS = 15


def time_of_missed_burn(traces: list[Trace], last: Firing, firing_channel: str | None) -> float | None:
    """When thrust shows a burn after the last firing. Before it, the sensor was yet to prove alive."""
    if firing_channel == THRUST:
        return None
    for trace in thrust_traces(live_traces(traces)):
        if trace.stand.repairs.dead_sensors and (start := _first_burn_after(trace, last)) is not None:
            return start
    return None


def _first_burn_after(trace: Trace, firing: Firing) -> float | None:
    first, stop, later = np.searchsorted(trace.time, [firing.start_s, firing.end_s, firing.end_s + _LAG_S])
    if first == stop or later == trace.time.size:
        return None
    rest = rest_of(trace.time, trace.values)
    thrust = float(np.median(trace.values[first:stop])) - rest
    if abs(thrust) <= _CLEAR_DEVIATIONS * trace.noise() or find_excursion(trace) is None:
        return None
    time, share = trace.time[later:], (trace.values[later:] - rest) / thrust
    closing = float(np.median(share[time >= time[-1] - _SHORTEST_BURN_S]))
    shift = max(closing, 0.0) if closing < _LARGEST_SHIFT_SHARE else 0.0
    for run in list_runs(share - shift > _BURNING_SHARE):
        if time[run.stop - 1] - time[run.first] >= _SHORTEST_BURN_S:
            return float(time[run.first])
    return None
