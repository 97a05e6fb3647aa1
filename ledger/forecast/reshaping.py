"""Records that never were: one firing of a record, longer or shorter, or read by a biased sensor."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...configs.errors import RecordError
from ...configs.stand import CHAMBER
from ...models.numerics.arrays import Floats
from ...records.flags import Flag
from ...records.record import Record, with_bias
from .lengthening import lengthened, lengthened_temperature
from .random_peaks import flag_random_peaks
from .settling import Middle, between, flag_still_warming, middle_of
from .shortening import cut_to_length

# The most readings, of all channels together, in the lengthened burns of one mission: 320 MB.
MOST_READINGS = 40_000_000
# The middle of a burn is taken at even steps, as short as this quantile of its own, so that a fast stretch is kept.
_STEP_QUANTILE = 0.1
# It has at least so many steps, so that a profile of a few rows keeps its shape, and at most so many for each sample.
_FEWEST_STEPS, _MOST_STEPS_PER_SAMPLE = 50, 4


def one_firing(record: Record, number: int) -> Record:
    window = record.windows()[number - 1]
    time = record.time[window]
    channels = {}
    for name, channel in record.channels.items():
        within = [dropout for dropout in channel.dropouts if dropout.start <= time[-1] and dropout.end >= time[0]]
        channels[name] = replace(channel, values=channel.values[window], dropouts=tuple(within))
    flags = tuple(flag for flag in record.flags if _concerns(flag, number, time))
    return replace(record, time=time, channels=channels, firings=[record.firings[number - 1]], flags=flags)


def _concerns(flag: Flag, firing: int, time: Floats) -> bool:
    if flag.firing is not None:
        return flag.firing == firing
    if flag.start_s is None or flag.end_s is None:
        return True
    return bool(flag.start_s <= time[-1] and flag.end_s >= time[0])


def readings_in(record: Record) -> int:
    return record.time.size * (len(record.channels) + 1)


def stretched(record: Record, new_length: Callable[[float], float], most_readings: int = MOST_READINGS) -> Record:
    """Each firing at the length that `new_length` gives for its old one. Start-up and shutdown stay as they were.

    The middle of a longer firing is repeated. That of a shorter one loses its mildest, steadiest time.
    """
    # From the last firing to the first, so that those still to do have not moved.
    for firing in reversed(record.firings):
        length = new_length(firing.duration)
        if math.isclose(length, firing.duration):
            continue
        middle = middle_of(record, firing, length)
        retimed = _retimed(record, middle)
        if middle.added > 0:
            retimed = replace(retimed, flags=(*record.flags, *flag_still_warming(record, middle)))
            record = _with_repeated_middle(record, retimed, middle, most_readings)
        else:
            record = _with_cut_middle(record, retimed, middle)
    return record


def _retimed(record: Record, middle: Middle) -> Record:
    """The same samples, spread evenly over the middle's new length."""
    moments, delays = [middle.start_s, middle.end_s], [0.0, middle.added]

    def later(moment: float) -> float:
        return moment + float(np.interp(moment, moments, delays))

    channels = {}
    for name, channel in record.channels.items():
        moved = [replace(dropout, start=later(dropout.start), end=later(dropout.end)) for dropout in channel.dropouts]
        channels[name] = replace(channel, dropouts=tuple(moved))
    firings = [replace(firing, start_s=later(firing.start_s), end_s=later(firing.end_s)) for firing in record.firings]
    time = record.time + np.interp(record.time, moments, delays)
    return replace(record, time=time, channels=channels, firings=firings)


def _with_cut_middle(record: Record, retimed: Record, middle: Middle) -> Record:
    """The `retimed` record, with only those samples of its middle for which there is time."""
    first, stop = np.searchsorted(record.time, middle.start_s), np.searchsorted(record.time, middle.end_s, "right")
    time, _ = between(record.time, record.time, middle.start_s, middle.end_s)
    signals = [np.interp(time, record.time, channel.values) for channel in record.channels.values()]
    length = middle.duration + middle.added
    cut = cut_to_length(time, signals, length)
    new_time = np.concatenate([retimed.time[:first], middle.start_s + length * cut.places, retimed.time[stop:]])
    # Rounding may bring two moments together.
    is_distinct = np.diff(new_time, prepend=-np.inf) > 0
    moments = np.concatenate([record.time[:first], cut.moments, record.time[stop:]])[is_distinct]
    channels = {
        name: replace(channel, values=np.interp(moments, record.time, channel.values))
        for name, channel in retimed.channels.items()
    }
    return replace(retimed, time=new_time[is_distinct], channels=channels)


def _with_repeated_middle(record: Record, retimed: Record, middle: Middle, most_readings: int) -> Record:
    """The `retimed` record, with new samples in its middle at the rate of the old."""
    first, stop = np.searchsorted(record.time, middle.start_s), np.searchsorted(record.time, middle.end_s, "right")
    time = record.time[first:stop]
    if time.size < 2:
        return retimed
    steps = _count_even_steps(time)
    new_start, new_end = retimed.time[first], retimed.time[stop - 1]
    size = round(steps * (new_end - new_start) / (time[-1] - time[0])) + 1
    if readings_in(record) + (size - time.size) * (len(record.channels) + 1) > most_readings:
        cure = "Shorten it, or make it like a record with fewer samples a second."
        raise RecordError(f"at this length the mission would hold over {MOST_READINGS:,} readings. {cure}")

    even = {name: _at_even_steps(time, channel.values[first:stop], steps) for name, channel in record.channels.items()}
    channels, flags = {}, list(retimed.flags)
    for name, channel in retimed.channels.items():
        flags += flag_random_peaks(name, even[name], size / even[name].size)
        if channel.si == "K" and CHAMBER in even:
            longer = lengthened_temperature(even[name], even[CHAMBER], size)
        else:
            longer = lengthened(even[name], size)
        values = np.concatenate([channel.values[:first], longer, channel.values[stop:]])
        channels[name] = replace(channel, values=values)
    new_time = np.concatenate([retimed.time[:first], np.linspace(new_start, new_end, size), retimed.time[stop:]])
    return replace(retimed, time=new_time, channels=channels, flags=tuple(flags))


def _count_even_steps(time: Floats) -> int:
    steps = round((time[-1] - time[0]) / float(np.quantile(np.diff(time), _STEP_QUANTILE)))
    steps = min(steps, _MOST_STEPS_PER_SAMPLE * time.size)
    return int(steps * math.ceil(_FEWEST_STEPS / steps))


def _at_even_steps(time: Floats, values: Floats, steps: int) -> Floats:
    """Each sample moves to its nearest step, as interpolation alone would blunt the peaks. The wildest wins a step."""
    even = np.interp(np.linspace(time[0], time[-1], steps + 1), time, values)
    nearest = np.rint((time - time[0]) / (time[-1] - time[0]) * steps).astype(int)
    wildest_last = np.argsort(np.abs(values - values.mean()))
    even[nearest[wildest_last]] = values[wildest_last]
    return np.asarray(even)


def biased(record: Record, gains: dict[str, float], offsets: dict[str, float]) -> Record:
    def change(name: str, values: Floats) -> Floats:
        if name not in gains and name not in offsets:
            return values
        is_temperature = name in record.channels and record.channels[name].si == "K"
        return with_bias(values, gains.get(name, 0.0), offsets.get(name, 0.0), is_temperature)

    channels = {
        name: replace(channel, values=change(name, channel.values)) for name, channel in record.channels.items()
    }
    firings = [replace(firing, peak_pa=change(CHAMBER, np.array([firing.peak_pa])).item()) for firing in record.firings]
    return replace(record, channels=channels, firings=firings)
