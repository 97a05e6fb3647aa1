"""Whether a sensor is believed, given what the engine did. A sensor that is not is marked dead, or gets dropouts.

The thresholds are engineering judgements, not measurements.
"""

from dataclasses import replace

import numpy as np

from ...configs.stand import CHAMBER, FIXED_CHANNELS, HOT_WALL
from ...configs.units import ATMOSPHERE
from . import health
from .firings import Firing
from .health import Dropout
from .traces import Trace, live_traces, peak_during
from .warming import CLEAR_CHANGE_K, NO_CHANGE_K, SOAK_BACK_S, measure_warming

# Fewer equal readings may be a hand-written log, and no stuck sensor: of chamber pressure, and of any other channel.
_FEWEST_FLAT_CHAMBER_SAMPLES = 3
_FEWEST_FLAT_SAMPLES = 20
# A sensor whose whole range is under this, by SI unit, saw nothing happen. Other units have no say.
_CALM_RANGES = {"K": CLEAR_CHANGE_K, "Pa": 1e5}
# A record without firings may be short because a gap took its burn. It is searched for one from this many samples.
_FEWEST_SAMPLES_AROUND_GAP = 20
# A pressure or a flow may truly hold one reading at rest, so it can be frozen only above this share of its range.
_CHAMBER_REST_SHARE = 0.3
_REST_SHARE = 0.2
# A shorter firing may not warm a thermocouple that is buried in the wall.
_SHORTEST_WARMING_FIRING_S = 2
# Coolant that flows stands above this share of chamber pressure, and clear of what an absolute transducer rests at.
_LEAST_COOLANT_SHARE = 0.05
_LEAST_COOLANT_PA = 1.2 * ATMOSPHERE


def judge_chamber_sensor(trace: Trace, traces: list[Trace]) -> None:
    """Judge a chamber pressure, before the firings are known. `traces` are all the record's sensors."""
    if trace.dead or not trace.stand.repairs.dead_sensors:
        return
    low, high = float(trace.values.min()), float(trace.values.max())
    min_pressure = trace.stand.firing.min_pressure
    if low == high and trace.values.size >= _FEWEST_FLAT_CHAMBER_SAMPLES:
        # A quiet sensor's last digit may flicker, and each flicker has been taken for a spike.
        flickers = any(abs(removal.reading - high) < min_pressure for removal in trace.removals)
        truly_at_rest = abs(high) < min_pressure and (flickers or _others_are_calm(traces))
        if not truly_at_rest:
            trace.dead = "is flat"
    floor = max(low + _CHAMBER_REST_SHARE * (high - low), min_pressure)
    trace.dropouts += health.find_frozen(*trace.fresh(), floor)


def _others_are_calm(traces: list[Trace]) -> bool:
    """Whether there are sensors besides chamber pressure, and all agree that nothing happened."""
    others = [trace for trace in live_traces(traces) if trace.channel != CHAMBER]
    return bool(others) and all(np.ptp(trace.values) < _CALM_RANGES.get(trace.si, np.inf) for trace in others)


def judge_pauses(chamber: Trace, traces: list[Trace], firings: list[Firing]) -> None:
    """Chamber pressure rests on both sides of a missed burn, so its gap is a pause only if all sensors stay put."""
    if not firings and _FEWEST_SAMPLES_AROUND_GAP <= chamber.time.size < health.FEWEST_DENSE_SAMPLES:
        gaps = health.find_gaps(chamber.time, _FEWEST_SAMPLES_AROUND_GAP)
        chamber.dropouts += [gap for gap in gaps if _channel_that_moves(traces, gap)]
    for place, dropout in enumerate(chamber.dropouts):
        if dropout.cause != health.GAP or dropout.overlaps_any(firings):
            continue
        if moved := _channel_that_moves(traces, dropout):
            chamber.dropouts[place] = replace(dropout, cause=f"{health.GAP}, across which {moved} moves,")


def _channel_that_moves(traces: list[Trace], gap: Dropout) -> str | None:
    for trace in live_traces(traces):
        if trace.channel == CHAMBER or trace.is_flat():
            continue
        before, after = np.interp([gap.start, gap.end], trace.time, trace.values)
        if abs(after - before) > _CALM_RANGES.get(trace.si, 0.0) and health.moves_across(trace.time, trace.values, gap):
            return trace.channel
    return None


def judge_sensor(trace: Trace, firings: list[Firing], firings_are_known: bool) -> None:
    """Judge any sensor but chamber pressure: it must not be flat or frozen, and must respond to each firing."""
    if trace.dead or not trace.stand.repairs.dead_sensors:
        return
    if trace.is_flat():
        if _should_have_moved(trace, firings, firings_are_known):
            trace.dead = "is flat"
        return
    _drop_frozen_readings(trace, firings)
    if trace.channel == HOT_WALL:
        _require_warming(trace, firings)
    elif trace.channel == "coolant_pressure":
        _require_coolant_pressure(trace, firings)


def _should_have_moved(trace: Trace, firings: list[Firing], firings_are_known: bool) -> bool:
    if firings:
        return trace.values.size >= _FEWEST_FLAT_SAMPLES
    if firings_are_known:
        return False  # the engine was idle
    return _is_dense_own_channel(trace)


def _is_dense_own_channel(trace: Trace) -> bool:
    """Whether a trace is closely sampled and of the user's own channels, which count outside firings too."""
    samples = trace.values.size
    if trace.channel in FIXED_CHANNELS or samples < health.FEWEST_DENSE_SAMPLES:
        return False
    return bool(np.ptp(trace.time) < health.LONGEST_DENSE_STEP_S * samples)


def _drop_frozen_readings(trace: Trace, firings: list[Firing]) -> None:
    low, high = float(trace.values.min()), float(trace.values.max())
    floor = -np.inf if trace.si == "K" else low + _REST_SHARE * (high - low)
    frozen = health.find_frozen(*trace.fresh(), floor)
    if not _is_dense_own_channel(trace):
        frozen = [dropout for dropout in frozen if dropout.overlaps_any(firings)]
    trace.dropouts += frozen


def _require_warming(trace: Trace, firings: list[Firing]) -> None:
    """A hot wall's thermometer is not believed in a firing that fails to warm it, and is dead if all of them fail."""
    should_warm = [firing for firing in firings if not firing.cut and firing.duration > _SHORTEST_WARMING_FIRING_S]
    unwarmed = [firing for firing in should_warm if measure_warming(trace, firing, SOAK_BACK_S) < NO_CHANGE_K]
    trace.dropouts += [Dropout(firing.start_s, firing.end_s, "does not warm") for firing in unwarmed]
    if unwarmed and len(unwarmed) == len(firings):
        trace.dead = "does not warm"


def _require_coolant_pressure(trace: Trace, firings: list[Firing]) -> None:
    for firing in firings:
        least = max(_LEAST_COOLANT_SHARE * firing.peak_pa, _LEAST_COOLANT_PA)
        if peak_during(trace.time, trace.values, firing) < least:
            trace.dropouts.append(Dropout(firing.start_s, firing.end_s, "stays near zero"))
