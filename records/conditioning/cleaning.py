"""From recordings to traces: each sensor in SI and in time order, rid of rails, absurd ends and spikes."""

from typing import NamedTuple

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import Repairs
from ...models.numerics.arrays import Floats, Indices, Mask
from ..clocks.stamps import Timeline, repair_timelines
from ..flags import Flag
from . import health
from .repairs.held import fresh_rows, held_again
from .repairs.spikes import count_absurd_lead, remove_spikes
from .resting import is_plausible_zero
from .runs import list_runs
from .sensors import Logger, MappedSignal, map_signals
from .states import with_unchanged_cells_filled
from .traces import Removal, RemovalCode, Trace, live_traces

# A larger number is no reading, and would overflow in the arithmetic that follows.
_LARGEST_READING = 1e100
# A bound on the work that one sensor can cause.
_MOST_RAIL_RUNS = 100
# The samples of a trace, from either end inward.
_FIRST, _LAST = 1, -1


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
    if len(loggers) > 1 and any(own.seams for mapped in mapped_loggers for own in mapped.timelines.values()):
        raise RecordError("has a clock that starts again, so its loggers cannot be joined. Split the files there.")
    traces = [trace for mapped in mapped_loggers for trace in _make_traces(mapped, zero)]
    live = live_traces(traces)
    burning_ends = {end for trace in live for end in (_FIRST, _LAST) if _burn_meets_end(trace, end)}
    for trace in live:
        for end in sorted({_FIRST, _LAST} - burning_ends, reverse=True):
            _replace_absurd_end(trace, end)
        _bridge_spikes(trace)
    distinct_flags = dict.fromkeys(flag for mapped in mapped_loggers for flag in mapped.flags)
    return CleanTraces(traces, zero, list(distinct_flags))


def _map_logger(logger: Logger) -> _MappedLogger:
    recording = logger.recording
    sensors, mapping_flags = map_signals(logger)
    axes = {sensor.signal.axis for sensor in sensors} or {recording.signals[0].axis}
    timelines = repair_timelines({axis: recording.axes[axis] for axis in sorted(axes)}, logger.stand.repairs)
    time_flags = [flag for timeline in timelines.values() for flag in timeline.flags]
    return _MappedLogger(logger, sensors, timelines, recording.flags + mapping_flags + time_flags)


def _make_traces(mapped: _MappedLogger, zero: float) -> list[Trace]:
    # Sensors on one axis share one array of times, which spares interpolation when they are merged.
    shift = mapped.logger.shift - zero
    times = {axis: own.time + shift if shift else own.time for axis, own in mapped.timelines.items()}
    gaps = {axis: health.find_gaps(time) for axis, time in times.items()}
    traces = []
    for place, sensor in enumerate(mapped.sensors, 1):
        axis = sensor.signal.axis
        traces.append(_make_trace(sensor, mapped, times[axis], gaps[axis], zero))
        is_needed_again = any(later.signal is sensor.signal for later in mapped.sensors[place:])
        if mapped.logger.is_disposable and not is_needed_again:
            sensor.signal.release()
    return traces


def _make_trace(
    sensor: MappedSignal, mapped: _MappedLogger, time: Floats, gaps: list[health.Dropout], zero: float
) -> Trace:
    signal, stand = sensor.signal, mapped.logger.stand
    timeline = mapped.timelines[signal.axis]
    raw = signal.values if timeline.rows is None else signal.values[timeline.rows]
    if sensor.channel == stand.firing.stated_channel and raw.size:
        raw = with_unchanged_cells_filled(raw)
    trace = Trace(sensor.channel, str(signal.label), sensor.to_si.si, stand, time, raw, dropouts=list(gaps))
    trace.seams = tuple(seam + mapped.logger.shift - zero for seam in timeline.seams)
    _keep_true_readings(trace, sensor)
    if timeline.rows is not None and not trace.dead:
        _note_rows_left_out(trace, sensor, timeline.rows)
    return trace


def _keep_true_readings(trace: Trace, sensor: MappedSignal) -> None:
    """Convert readings to SI, and drop those that are missing or at a rail. With too few left, the sensor is dead."""
    raw, judging = trace.values, trace.stand.repairs.dead_sensors
    if not raw.size:
        trace.dead = "has no readings"
        return
    trace.values = sensor.si_values(raw)
    known = np.abs(trace.values) < _LARGEST_READING
    if judging and known.any():
        known &= ~_find_railed(trace, raw, known)
    if known.all():
        return
    if known.any() and not (judging and health.is_mostly_missing(trace.time, known)):
        trace.dropouts += health.find_holes(trace.time, known)
    elif patchy := health.find_patchy_stretches(trace.time, known):
        trace.dropouts += patchy
    else:
        trace.dead = trace.dead or f"has only {int(known.sum())} of {known.size} readings"
    trace.time, trace.values = trace.time[known], trace.values[known]


def _find_railed(trace: Trace, raw: Floats, known: Mask) -> Mask:
    """The readings at a rail, and those between the rails of a circuit that keeps opening."""
    railed = health.at_rail(raw, trace.values, trace.si)
    if not railed.any():
        return railed
    if not (known & ~railed).any():
        trace.dead = f"is stuck at {raw[railed][0]:g}"
    elif flicker := health.find_flicker(railed):
        if health.spans_record(flicker, railed.size):
            trace.dead = health.describe_flicker(railed)
        railed[flicker.first : flicker.stop] = True
    else:
        for first, stop in list_runs(railed & health.is_possible(trace.values, trace.si), _MOST_RAIL_RUNS):
            _note_removal(trace, "rail", trace.time[first:stop], trace.values[first:stop], 0.0)
    return railed


def _note_rows_left_out(trace: Trace, sensor: MappedSignal, kept_rows: Indices) -> None:
    """A row whose time is wild or missing may have held a peak."""
    raw = np.delete(sensor.signal.values, kept_rows)
    readings = sensor.si_values(raw)
    readings = readings[np.isfinite(readings) & health.is_possible(readings, trace.si)]
    for extreme in {readings.min(), readings.max()} if readings.size else ():
        trace.removals.append(Removal("wild_stamps", trace.time[0], trace.time[-1], raw.size, trace.time[0], extreme))


def _count_absurd(trace: Trace, end: int) -> int:
    """How many rows at one end are absurd. A held sensor is judged by its own readings."""
    rows = fresh_rows(trace.values)
    if rows is None:
        return count_absurd_lead(trace.time[::end], trace.values[::end], trace.stand.repairs)
    count = count_absurd_lead(trace.time[rows][::end], trace.values[rows][::end], trace.stand.repairs)
    return int(np.diff(rows, append=trace.values.size)[::end][:count].sum())


def _burn_meets_end(trace: Trace, end: int) -> bool:
    """Whether the few samples at one end are the engine at rest, in a record that is trimmed close to its burn.

    All channels may then truly jump there.
    """
    if not trace.may_show_firings:
        return False
    count, values = _count_absurd(trace, end), trace.values[::end]
    if not count:
        return False
    rest, level, peak = float(values[0]), float(values[count]), float(values[count:].max())
    if level - rest <= trace.stand.firing.min_share * (peak - rest):
        return False
    share = trace.stand.repairs.max_offset or Repairs().max_offset
    return is_plausible_zero(rest, peak, share) if trace.si == "Pa" else abs(rest) <= share * peak


def _replace_absurd_end(trace: Trace, end: int) -> None:
    count = _count_absurd(trace, end)
    if count:
        time, values = trace.time[::end], trace.values[::end]
        _note_removal(trace, "absurd_edge", time[:count], values[:count], float(values[count]))
        values[:count] = values[count]


def _bridge_spikes(trace: Trace) -> None:
    """Those of the log's own samples, and then those of a held sensor's readings."""
    trace.values = _without_spikes(trace, trace.time, trace.values)
    rows = fresh_rows(trace.values)
    if rows is not None:
        fresh_values = _without_spikes(trace, trace.time[rows], trace.values[rows])
        trace.values = held_again(fresh_values, rows, trace.values.size)


def _without_spikes(trace: Trace, time: Floats, values: Floats) -> Floats:
    clean, spikes = remove_spikes(time, values, trace.stand.repairs)
    for first, stop in spikes:
        _note_removal(trace, "spike", time[first:stop], values[first:stop], float(clean[first]))
    return clean


def _note_removal(trace: Trace, code: RemovalCode, time: Floats, readings: Floats, level: float) -> None:
    """`level` is what the sensor reads around them."""
    farthest = int(np.abs(readings - level).argmax())
    start, end = float(time.min()), float(time.max())
    trace.removals.append(Removal(code, start, end, time.size, float(time[farthest]), float(readings[farthest])))
