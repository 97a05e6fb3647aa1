"""From raw recordings to a record: find the firings, judge each sensor by them, and merge sensors into channels."""

from dataclasses import replace

import numpy as np

from ...configs.stand import CHAMBER, Detection
from ...models.numerics.arrays import Floats
from ..flags import Flag
from ..record import Record, RemovedPeak
from .burns.events import find_event, find_unbooked_thrust
from .burns.signs import choose_firing_channel, combined_readings, find_burns_in
from .burns.witness import LAG_S, find_missed_burns
from .cleaning import read_traces
from .completeness import doubt_about_firings, flag_cut_ends
from .firings import Burn, Firing
from .judging import judge_chamber_sensor, judge_pauses, judge_sensor
from .merging import common_time, merge_channels
from .repairs.offsets import remove_offset
from .repairs.removals import flag_removals, written
from .sensors import Logger
from .traces import SPIKE_CODES, Trace, live_traces, peak_during
from .warming import HIGHEST_COLD_FLOW_PA, is_unlit_before, stays_cold

# Until offsets are removed, the median of this many first samples serves as the zero of chamber pressure.
_ROUGH_ZERO_SAMPLES = 5
# A thermometer is tried on this many of the burns that follow, which keeps a record of many quick.
_MOST_LATER_BURNS = 3


def condition(loggers: list[Logger]) -> Record:
    """One record from the files of one test. Raises RecordError if the files do not fit their stands."""
    traces, zero, reading_flags = read_traces(loggers)
    chambers = [trace for trace in traces if trace.channel == CHAMBER]
    for trace in chambers:
        judge_chamber_sensor(trace, traces)
    rules = loggers[0].stand.firing
    firing_channel = choose_firing_channel(traces, rules)
    signs = [trace for trace in live_traces(traces) if trace.channel == firing_channel]
    firings, firing_flags = _find_firings(signs, traces, rules)
    is_cold_flow = any(flag.code == "cold_flow" for flag in firing_flags)
    event = find_event(traces, firing_channel, rules) if firing_channel and not firings and not is_cold_flow else None

    for trace in live_traces(traces):
        flag_removals(trace, firings, shows_firings=trace.channel == firing_channel)
    removed_peaks = [peak for trace in traces for peak in _judge_and_zero(trace, firings, firing_channel, rules)]
    for trace in live_traces(signs):
        judge_pauses(trace, traces, firings)

    record = _merge_into_record(traces, firings, zero, firing_channel)
    sensor_flags = [flag for trace in traces for flag in trace.flags]
    flags = reading_flags + firing_flags + sensor_flags + flag_cut_ends(record) + ([event.flag] if event else [])
    missed = find_missed_burns(traces, firings, firing_channel, rules)
    flags += [burn.flag(firing_channel) for burn in missed if not burn.is_likely]
    likely = (burn.describe(firing_channel) for burn in missed if burn.is_likely)
    doubt = doubt_about_firings(record) or next(likely, None)
    if doubt:
        flags.append(Flag("firings_unknown", f"Firings may have been missed: {doubt}.", "warning", firing_channel))
    return replace(
        record,
        doubt=doubt,
        flags=tuple(flags),
        removed_peaks=tuple(removed_peaks),
        unexplained_event=event.description if event and not event.is_explained else None,
        unbooked_thrust=find_unbooked_thrust(traces) if event else None,
    )


def _judge_and_zero(
    trace: Trace, firings: list[Firing], firing_channel: str | None, rules: Detection
) -> list[RemovedPeak]:
    """Judge a sensor by the firings, and take off its offset. Returns its spikes, from the same zero."""
    if trace.channel != CHAMBER:
        # A flat chamber pressure has been judged, and a stated channel may be a valve's state. A flat thrust is stuck.
        judge_sensor(trace, firings, firings_are_known=firing_channel in (CHAMBER, rules.stated_channel or CHAMBER))
    if trace.dead:
        return []
    spikes = [removal for removal in trace.removals if removal.code in SPIKE_CODES]
    moments = np.array([spike.time for spike in spikes])
    heights = np.array([spike.reading for spike in spikes]) - trace.values_at(moments)
    if trace.channel in (CHAMBER, "coolant_pressure"):
        remove_offset(trace, firings)
    readings = trace.values_at(moments) + heights
    return [RemovedPeak(trace.channel, *peak) for peak in zip(moments.tolist(), readings.tolist(), strict=True)]


def _find_firings(signs: list[Trace], traces: list[Trace], rules: Detection) -> tuple[list[Firing], list[Flag]]:
    """The burns that these live sensors show, less the cold flows."""
    if not signs:
        return [], []
    burns, flags = find_burns_in(signs, rules)
    time, readings = combined_readings(signs)
    candidates = [_as_firing(burn, time) for burn in burns]
    if signs[0].channel != CHAMBER:
        message = f"Firings are found in {signs[0].channel}, and not in chamber pressure."
        return candidates, [*flags, Flag("firings_from", message, channel=signs[0].channel)]
    candidates = [_with_rough_peak(firing, time, readings) for firing in candidates]
    firings = []
    for place, firing in enumerate(candidates):
        if _is_cold_flow(firing, candidates[place + 1 : place + 1 + _MOST_LATER_BURNS], traces):
            message = (
                f"Chamber pressure rises to {written(firing.peak_pa, 'Pa')} for {firing.duration:.3g} s, but the wall "
                "does not warm: taken as a cold flow, so that this start is not booked."
            )
            flags.append(Flag("cold_flow", message, "warning", CHAMBER, firing.start_s, firing.end_s))
        else:
            firings.append(firing)
    return firings, flags


def _is_cold_flow(burn: Firing, later: list[Firing], traces: list[Trace]) -> bool:
    if burn.cut or burn.peak_pa >= HIGHEST_COLD_FLOW_PA:
        return False
    return stays_cold(traces, burn) or is_unlit_before(traces, burn, later)


def _as_firing(burn: Burn, time: Floats) -> Firing:
    return Firing(burn.start_s, burn.end_s, 0.0, cut=bool(burn.start_s <= time[0] or burn.end_s >= time[-1]))


def _with_rough_peak(firing: Firing, time: Floats, pressure: Floats) -> Firing:
    """A peak that is good enough to judge sensors by. `_merge_into_record` gives the final one."""
    before = pressure[: min(_ROUGH_ZERO_SAMPLES, int(np.searchsorted(time, firing.start_s)))]
    rough_zero = float(np.median(before)) if before.size and not firing.cut else 0.0
    return replace(firing, peak_pa=peak_during(time, pressure, firing) - rough_zero)


def _merge_into_record(traces: list[Trace], firings: list[Firing], zero: float, firing_channel: str | None) -> Record:
    time = common_time(traces)
    record = Record(time, merge_channels(traces, time, firings), firings, zero, firing_channel=firing_channel)
    if CHAMBER not in record.channels:
        return record
    # A hard start may be over before a valve's switch reports, and a surge may follow its closing.
    lag = 0.0 if firing_channel == CHAMBER else LAG_S
    with_peaks = []
    for firing, window in zip(firings, record.windows(), strict=True):
        widened = replace(firing, start_s=firing.start_s - lag, end_s=firing.end_s + lag)
        peak = peak_during(time[window], record.channels[CHAMBER].values[window], widened)
        with_peaks.append(replace(firing, peak_pa=peak))
    return replace(record, firings=with_peaks)
