"""What thermometers show of a burn: how much they warm, and whether they vouch that there was no flame.

The thresholds are engineering judgements, not measurements.
"""

from dataclasses import replace

import numpy as np

from ...configs.stand import HOT_WALL
from .firings import Firing
from .traces import Trace, live_traces, peak_during

# A temperature that changes by more than this has clearly changed: it is well clear of a thermocouple's noise.
CLEAR_CHANGE_K = 10.0
# Under half of that, it has not changed at all.
NO_CHANGE_K = CLEAR_CHANGE_K / 2
# Heat may reach a thermocouple that is buried in the wall as late as this after shutdown.
SOAK_BACK_S = 60.0
# Under this chamber pressure, a wall that stays cold means a cold flow; above it, a dead thermocouple.
HIGHEST_COLD_FLOW_PA = 1e6
WALL_CHANNELS = (HOT_WALL, "cold_wall_temperature", "closeout_temperature")
# Warming is measured from this long before ignition, as the clocks of two loggers may differ.
_LEAD_S = 1
# A stretch of this many samples is averaged in pieces, so that its noise does not pass for warming.
_FEWEST_AVERAGED_SAMPLES = 50
_FEWEST_PIECE_SAMPLES = 5
_MOST_PIECES = 400


def measure_warming(trace: Trace, firing: Firing, seconds_after: float) -> float:
    """The largest rise in a reading from just before a firing until some seconds after it."""
    first, stop = np.searchsorted(trace.time, [firing.start_s - _LEAD_S, firing.end_s + seconds_after])
    stretch = trace.values[max(first - 1, 0) : stop + 1]
    if stretch.size >= _FEWEST_AVERAGED_SAMPLES:
        pieces = min(stretch.size // _FEWEST_PIECE_SAMPLES, _MOST_PIECES)
        stretch = stretch[: stretch.size // pieces * pieces].reshape(pieces, -1).mean(axis=1)
    return float((stretch - np.minimum.accumulate(stretch)).max())


def stays_cold(traces: list[Trace], firing: Firing) -> bool:
    """Whether thermometers vouch that there was no flame. One of them must be on the hot wall."""
    thermometers = [trace for trace in live_traces(traces) if _is_working_thermometer(trace, firing)]
    walls = [trace for trace in thermometers if trace.channel == HOT_WALL]
    if not walls or any(_shows_flame(trace, firing) for trace in thermometers):
        return False
    # A lone thermometer that does not warm might be dead, unless it is seen to cool.
    return len(thermometers) > 1 or _has_cooled(walls[0], firing)


def is_unlit_before(traces: list[Trace], burn: Firing, later: list[Firing]) -> bool:
    """Whether a thermometer that clearly warms in a later burn does not respond to this one, though it should have.

    An earlier burn would prove nothing, as the thermometer may have come loose since.
    """
    thermometers = [trace for trace in live_traces(traces) if _is_working_thermometer(trace, burn)]
    if not later or any(_shows_flame(trace, burn) for trace in thermometers):
        return False
    # Heat that arrives late must not be put down to the next burn.
    lag = min(later[0].start_s - burn.end_s, SOAK_BACK_S)
    for trace in thermometers:
        if trace.dropouts or measure_warming(trace, burn, lag) >= NO_CHANGE_K / 2:
            continue
        if any(_expected_warming(trace, burn, lit) > CLEAR_CHANGE_K for lit in later):
            return True
    return False


def _expected_warming(trace: Trace, burn: Firing, lit: Firing) -> float:
    """That in as many first seconds of a burn that was lit, scaled down in proportion to pressure."""
    if lit.peak_pa <= 0 or lit.start_s >= trace.time[-1]:
        return 0.0
    as_long = replace(lit, end_s=lit.start_s + min(burn.duration, lit.duration))
    if not _shows_flame(trace, as_long):
        return 0.0
    return measure_warming(trace, as_long, seconds_after=0.0) * min(burn.peak_pa / lit.peak_pa, 1.0)


def walls_stay_cold(traces: list[Trace], event: Firing) -> bool:
    """Whether the wall has a working thermometer, and none shows a flame in an event or soon after it."""
    walls = [trace for trace in live_traces(traces) if trace.channel in WALL_CHANNELS and not trace.is_flat()]
    with_soak_back = replace(event, end_s=event.end_s + SOAK_BACK_S)
    return bool(walls) and not any(_shows_flame(trace, with_soak_back) for trace in walls)


def _is_working_thermometer(trace: Trace, firing: Firing) -> bool:
    return trace.si == "K" and trace.time[0] < firing.start_s < trace.time[-1] and not trace.is_flat()


def _shows_flame(trace: Trace, firing: Firing) -> bool:
    """Warming back from a chill-down is no flame: the reading must also pass the one that the record began with."""
    if measure_warming(trace, firing, seconds_after=0.0) < NO_CHANGE_K:
        return False
    return bool(peak_during(trace.time, trace.values, firing) > trace.values[0] + NO_CHANGE_K)


def _has_cooled(trace: Trace, firing: Firing) -> bool:
    return bool(trace.values[0] - np.interp(firing.end_s, trace.time, trace.values) > CLEAR_CHANGE_K)
