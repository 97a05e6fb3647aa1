"""From the sensors of a channel to the channel: the worst live reading, and the stretches that no sensor covers."""

from functools import reduce

import numpy as np

from ...models.numerics.arrays import Floats
from ..record import Channel
from . import health
from .firings import Firing
from .health import Dropout
from .traces import Trace, live_traces

# A longer hole in chamber pressure, between firings, has room for a whole short start. By judgement.
_SHORTEST_HIDDEN_START_S = 1


def common_time(traces: list[Trace]) -> Floats:
    """Every time at which a live sensor has a sample; if none is live, at which any sensor has."""
    axes = {id(trace.time): trace.time for trace in live_traces(traces) or traces if trace.time.size}
    return reduce(np.union1d, axes.values()) if axes else np.zeros(1)


def merge_channels(traces: list[Trace], time: Floats, firings: list[Firing]) -> dict[str, Channel]:
    """Each channel from its sensors. Dead sensors and dropouts are flagged on the traces."""
    sensors: dict[str, list[Trace]] = {}
    for trace in traces:
        sensors.setdefault(trace.channel, []).append(trace)
        if trace.dead:
            trace.flag("dead_sensor", trace.dead, time[0], time[-1], "warning")
    return {name: _merge_sensors(own, time, firings) for name, own in sensors.items()}


def _merge_sensors(sensors: list[Trace], time: Floats, firings: list[Firing]) -> Channel:
    live = live_traces(sensors)
    if not live:
        throughout = Dropout(-np.inf, np.inf, sensors[0].dead or "")
        return Channel(np.zeros(time.size), sensors[0].si, (throughout,))
    first = live[0]
    if len(live) == 1:
        return Channel(first.values_at(time), first.si, tuple(_triage_dropouts(first, firings)))
    values = worst_reading(live, time, first.stand.worst_is_lowest(first.channel))
    return Channel(values, first.si, tuple(_shared_dropouts(live, firings)))


def worst_reading(live: list[Trace], time: Floats, lowest: bool) -> Floats:
    """At each instant, the worst reading of the sensors that have one; where none has, of their bridged readings."""
    worse = np.fmin if lowest else np.fmax
    believed = reduce(worse, [_believed_values(trace, time) for trace in live])
    bridged = reduce(worse, [trace.values_at(time) for trace in live])
    return np.where(np.isnan(believed), bridged, believed)


def _believed_values(trace: Trace, time: Floats) -> Floats:
    """A sensor's readings at these times, with NaN wherever it tells nothing."""
    values = trace.values_at(time).copy()
    for dropout in trace.dropouts + _unlogged(trace):
        values[np.searchsorted(time, dropout.start, "right") : np.searchsorted(time, dropout.end)] = np.nan
        if dropout.start < time[-1] <= dropout.end:
            values[-1] = np.nan
    return values


def _unlogged(trace: Trace) -> list[Dropout]:
    """All the time before a sensor's first sample, and all after its last."""
    return [Dropout(-np.inf, trace.time[0], "was not logged"), Dropout(trace.time[-1], np.inf, "was not logged")]


def _shared_dropouts(live: list[Trace], firings: list[Firing]) -> list[Dropout]:
    """The stretches, too long to bridge, in which every sensor tells nothing."""
    by_sensor = [_triage_dropouts(trace, firings) + _unlogged(trace) for trace in live]
    shared = reduce(_intersect, by_sensor)
    # The endless stretches before and after all logging matter only if they take in part of a firing.
    relevant = [dropout for dropout in shared if np.isfinite(dropout.duration) or dropout.overlaps_any(firings)]
    return [dropout for dropout in relevant if not health.is_bridgeable(dropout, firings, live[0].stand.repairs)]


def _intersect(dropouts: list[Dropout], others: list[Dropout]) -> list[Dropout]:
    overlaps = (
        Dropout(max(dropout.start, other.start), min(dropout.end, other.end), dropout.cause)
        for dropout in dropouts
        for other in others
    )
    return [overlap for overlap in overlaps if overlap.end > overlap.start]


def _triage_dropouts(trace: Trace, firings: list[Firing]) -> list[Dropout]:
    """Flag each dropout as bridged, as a pause, or as unknown time. Return those that are unknown time."""
    unknown = []
    for dropout in trace.dropouts + _unlogged_firings(trace, firings):
        what = f"{dropout.cause} for {dropout.duration:.3g} s"
        if health.is_bridgeable(dropout, firings, trace.stand.repairs):
            if _could_hide_start(trace, dropout, firings):
                what += ", bridged; a short start could lie in it"
                trace.flag("bridged", what, dropout.start, dropout.end, "warning")
            else:
                trace.flag("bridged", f"{what}, bridged", dropout.start, dropout.end)
        elif _is_pause(trace, dropout, firings):
            trace.flag("gap", f"{what}, taken as a pause", dropout.start, dropout.end, "warning")
        else:
            trace.flag("dead_sensor", what, dropout.start, dropout.end, "warning")
            unknown.append(dropout)
    return unknown


def _unlogged_firings(trace: Trace, firings: list[Firing]) -> list[Dropout]:
    """The firing time before a sensor's first sample, and that after its last."""
    dropouts = []
    for outside in _unlogged(trace):
        missed = [firing for firing in firings if outside.during(firing) > 0]
        if missed:
            start, end = max(outside.start, missed[0].start_s), min(outside.end, missed[-1].end_s)
            dropouts.append(Dropout(start, end, outside.cause))
    return dropouts


def _could_hide_start(trace: Trace, dropout: Dropout, firings: list[Firing]) -> bool:
    is_long = dropout.duration > _SHORTEST_HIDDEN_START_S
    return trace.may_show_firings and is_long and not dropout.overlaps_any(firings)


def _is_pause(trace: Trace, dropout: Dropout, firings: list[Firing]) -> bool:
    """A logger may pause between firings. If the reading has moved meanwhile, it missed something."""
    if dropout.cause != health.GAP or dropout.overlaps_any(firings):
        return False
    return not health.moves_across(trace.time, trace.values, dropout)
