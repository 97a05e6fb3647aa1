"""From recordings to traces: each sensor in SI and in time order, rid of rails, absurd ends and spikes."""

from typing import NamedTuple

import numpy as np

from ...configs import units
from ...configs.errors import RecordError
from ...models.numerics.arrays import Floats
from ..clocks.stamps import Timeline, repair_timeline
from ..flags import Flag
from . import health
from .sensors import Logger, MappedSignal, map_signals
from .spikes import count_absurd_lead, remove_spikes
from .traces import MOST_FLAGS_OF_A_KIND, Trace

# A larger number is no reading, and would overflow in the arithmetic that follows.
_LARGEST_READING = 1e100


class CleanTraces(NamedTuple):
    """The traces' times count from the record's first sample, which is at `zero` on the first file's clock."""

    traces: list[Trace]
    zero: float
    flags: list[Flag]


class _MappedLogger(NamedTuple):
    """A logger's sensors, and the repaired timeline of each time axis that they use."""

    logger: Logger
    sensors: list[MappedSignal]
    timelines: dict[int, Timeline]
    flags: list[Flag]

    def first_times(self) -> list[float]:
        used = [self.timelines[sensor.signal.axis].time for sensor in self.sensors]
        return [float(time[0]) + self.logger.shift for time in used if time.size]


def read_traces(loggers: list[Logger]) -> CleanTraces:
    mapped_loggers = [_map_logger(logger) for logger in loggers]
    first_times = [time for mapped in mapped_loggers for time in mapped.first_times()]
    if not first_times:
        raise RecordError("holds none of its stand's channels.")
    zero = min(first_times)
    traces = [trace for mapped in mapped_loggers for trace in _make_traces(mapped, zero)]
    distinct_flags = dict.fromkeys(flag for mapped in mapped_loggers for flag in mapped.flags)
    return CleanTraces(traces, zero, list(distinct_flags))


def _map_logger(logger: Logger) -> _MappedLogger:
    recording = logger.recording
    sensors, mapping_flags = map_signals(recording, logger.stand)
    axes = {sensor.signal.axis for sensor in sensors} or {recording.signals[0].axis}
    timelines = {axis: repair_timeline(recording.axes[axis], logger.stand.repairs) for axis in sorted(axes)}
    time_flags = [flag for timeline in timelines.values() for flag in timeline.flags]
    return _MappedLogger(logger, sensors, timelines, recording.flags + mapping_flags + time_flags)


def _make_traces(mapped: _MappedLogger, zero: float) -> list[Trace]:
    # Sensors on one axis share one array of times, which spares interpolation when they are merged.
    times = {axis: timeline.time + (mapped.logger.shift - zero) for axis, timeline in mapped.timelines.items()}
    gaps = {axis: health.find_gaps(time) for axis, time in times.items()}
    traces = []
    for sensor in mapped.sensors:
        signal = sensor.signal
        rows = mapped.timelines[signal.axis].rows
        raw = signal.values if rows is None else signal.values[rows]
        trace = Trace(sensor.channel, str(signal.label), sensor.to_si.si, mapped.logger.stand, times[signal.axis], raw)
        trace.dropouts += gaps[signal.axis]
        _keep_true_readings(trace, sensor.to_si)
        if not trace.dead:
            _replace_absurd_ends(trace)
            _bridge_spikes(trace)
        traces.append(trace)
    return traces


def _keep_true_readings(trace: Trace, to_si: units.Conversion) -> None:
    """Convert readings to SI, and drop those that are missing or at a rail. With too few left, the sensor is dead."""
    raw, judging = trace.values, trace.stand.repairs.dead_sensors
    if not raw.size:
        trace.dead = "has no readings"
        return
    with np.errstate(over="ignore", invalid="ignore"):
        trace.values = raw * to_si.scale + to_si.shift
    known = np.abs(trace.values) < _LARGEST_READING
    if judging and known.any():
        railed = health.at_rail(raw, trace.values, trace.si)
        known &= ~railed
        if not known.any():
            trace.dead = f"is stuck at {raw[railed][0]:g}"
    if known.all():
        return
    if known.any() and not (judging and health.is_mostly_missing(trace.time, known)):
        trace.dropouts += health.find_holes(trace.time, known)
    elif patchy := health.find_patchy_stretches(trace.time, known):
        trace.dropouts += patchy
    else:
        trace.dead = trace.dead or f"has only {int(known.sum())} of {known.size} readings"
    trace.time, trace.values = trace.time[known], trace.values[known]


def _replace_absurd_ends(trace: Trace) -> None:
    _replace_absurd_lead(trace, trace.time, trace.values)
    _replace_absurd_lead(trace, trace.time[::-1], trace.values[::-1])


def _replace_absurd_lead(trace: Trace, time: Floats, values: Floats) -> None:
    """`values` is a view of the trace's readings, from either end, and is changed in place."""
    count = count_absurd_lead(time, values, trace.stand.repairs)
    if count:
        _note_farthest(trace, time[:count], values[:count] - values[count])
        values[:count] = values[count]
        start, end = sorted([time[0], time[count]])
        trace.flag("absurd_edge", f"has {count} absurd sample(s) at one end, replaced", start, end)


def _bridge_spikes(trace: Trace) -> None:
    readings = trace.values
    trace.values, spikes = remove_spikes(trace.time, readings, trace.stand.repairs)
    for first, stop in spikes:
        _note_farthest(trace, trace.time[first:stop], readings[first:stop] - trace.values[first:stop])
    if len(spikes) > MOST_FLAGS_OF_A_KIND:
        # One flag stands for all past the limit, and needs only the last of them.
        spikes = [*spikes[:MOST_FLAGS_OF_A_KIND], spikes[-1]]
    for first, stop in spikes:
        what = f"has a spike of {stop - first} sample(s), removed"
        trace.flag("spike", what, trace.time[first], trace.time[stop - 1])


def _note_farthest(trace: Trace, time: Floats, heights: Floats) -> None:
    farthest = int(np.abs(heights).argmax())
    trace.spike_heights[float(time[farthest])] = float(heights[farthest])
