"""From raw recordings to a record: find the firings, judge each sensor by them, and merge sensors into channels."""

from dataclasses import replace

import numpy as np

from ...configs.stand import CHAMBER
from ...models.numerics.arrays import Floats
from ..flags import Flag
from ..record import Record, RemovedPeak
from .cleaning import read_traces
from .completeness import doubt_about_firings, flag_cut_ends
from .firings import Burn, Firing, find_burns
from .judging import judge_chamber_sensor, judge_pauses, judge_sensor
from .merging import common_time, merge_channels, worst_reading
from .offsets import remove_offset
from .sensors import Logger
from .traces import Trace, live_traces, peak_during
from .warming import stays_cold

# Under this chamber pressure, a wall that stays cold means a cold flow; above it, a dead thermocouple. By judgement.
_HIGHEST_COLD_FLOW_PA = 1e6
# Until offsets are removed, the median of this many first samples serves as the zero of chamber pressure.
_ROUGH_ZERO_SAMPLES = 5


def condition(loggers: list[Logger]) -> Record:
    """One record from the files of one test. Raises RecordError if the files do not fit their stands."""
    traces, zero, reading_flags = read_traces(loggers)
    chambers = [trace for trace in traces if trace.channel == CHAMBER]
    for trace in chambers:
        judge_chamber_sensor(trace, traces)
    firings, firing_flags = _find_firings(live_traces(chambers), traces)

    for trace in traces:
        if trace.channel != CHAMBER:
            judge_sensor(trace, firings, has_chamber=bool(chambers))
        if not trace.dead and trace.channel in (CHAMBER, "coolant_pressure"):
            remove_offset(trace, firings)
    for trace in live_traces(chambers):
        judge_pauses(trace, traces, firings)

    record = _merge_into_record(traces, firings, zero)
    sensor_flags = [flag for trace in traces for flag in trace.flags]
    flags = reading_flags + firing_flags + sensor_flags + flag_cut_ends(record)
    doubt = doubt_about_firings(record)
    if doubt:
        flags.append(Flag("firings_unknown", f"Firings may have been missed: {doubt}.", "warning", CHAMBER))
    return replace(record, doubt=doubt, flags=tuple(flags))


def _find_firings(chambers: list[Trace], traces: list[Trace]) -> tuple[list[Firing], list[Flag]]:
    """The burns that the live chamber pressures show, less the cold flows."""
    if not chambers:
        return [], []
    time = common_time(chambers)
    # Not the plain maximum: a sensor that froze high must not keep a firing going after the others have seen it end.
    pressure = worst_reading(chambers, time, lowest=False) if len(chambers) > 1 else chambers[0].values
    burns, flags = find_burns(time, pressure, chambers[0].stand.firing)
    firings = []
    for burn in burns:
        firing = _as_firing(burn, time, pressure)
        if not firing.cut and firing.peak_pa < _HIGHEST_COLD_FLOW_PA and stays_cold(traces, firing):
            message = "Chamber pressure rises but the wall does not warm: taken as a cold flow, and no firing."
            flags.append(Flag("cold_flow", message, "warning", CHAMBER, burn.start_s, burn.end_s))
        else:
            firings.append(firing)
    return firings, flags


def _as_firing(burn: Burn, time: Floats, pressure: Floats) -> Firing:
    """A firing with a rough peak, good enough to judge sensors by. `_merge_into_record` gives the final one."""
    cut = bool(burn.start_s <= time[0] or burn.end_s >= time[-1])
    firing = Firing(burn.start_s, burn.end_s, 0.0, cut)
    rough_zero = 0.0 if cut else float(np.median(pressure[:_ROUGH_ZERO_SAMPLES]))
    return replace(firing, peak_pa=peak_during(time, pressure, firing) - rough_zero)


def _merge_into_record(traces: list[Trace], firings: list[Firing], zero: float) -> Record:
    time = common_time(traces)
    channels = merge_channels(traces, time, firings)
    firings = [replace(firing, peak_pa=peak_during(time, channels[CHAMBER].values, firing)) for firing in firings]
    removed = [peak for trace in live_traces(traces) for peak in _removed_peaks(trace)]
    return Record(time, channels, firings, zero, removed_peaks=tuple(removed))


def _removed_peaks(trace: Trace) -> list[RemovedPeak]:
    if not trace.spike_heights:
        return []
    moments, heights = np.array(list(trace.spike_heights.items())).T
    values = trace.values_at(moments) + heights
    return [RemovedPeak(trace.channel, *peak) for peak in zip(moments.tolist(), values.tolist(), strict=True)]
