"""LabVIEW's waveforms: arrays whose properties give their time. Each segment of a file may state those anew."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from ...configs import units
from ...configs.errors import RecordError
from ...models.numerics.arrays import Floats

# A waveform with no clock starts from LabVIEW's day zero, in 1904.
_FIRST_SET_CLOCK = np.datetime64("1971-01-01")
# A segment's stamp is taken when it is written, and so jitters by about this many seconds. By judgement.
_STAMP_JITTER_S = 0.05


class Statement(NamedTuple):
    """A channel's properties, with their keys in lower case, as they stand from one of its samples on."""

    first_sample: int
    properties: Mapping[str, Any]


class Stretch(NamedTuple):
    """Evenly spaced samples. Times are in seconds."""

    start: float
    increment: float
    samples: int

    @property
    def next_time(self) -> float:
        return self.start + self.increment * self.samples


class Waveform(NamedTuple):
    """`unit` is that in which the file states the times."""

    stretches: tuple[Stretch, ...]
    started: datetime | None
    unit: str

    def time(self) -> Floats:
        return np.concatenate([start + increment * np.arange(samples) for start, increment, samples in self.stretches])


def waveform_of(statements: Sequence[Statement], samples: int) -> Waveform | None:
    """None for an array with no increment. Raises RecordError if its X axis is no time."""
    stated_from = [own for own in statements if 0 < float(own.properties.get("wf_increment", 0)) < np.inf]
    if not stated_from:
        return None
    # An increment that is first stated late, as when a file is closed, serves from the first sample.
    bounds = [0, *(statement.first_sample for statement in stated_from[1:]), samples]
    counts = np.diff(np.minimum(bounds, samples)).tolist()
    filled = [(own.properties, count) for own, count in zip(stated_from, counts, strict=True) if count > 0]
    first = filled[0][0]
    stretches: list[Stretch] = []
    last_stated = None
    for properties, count in filled:
        scale = units.conversion(_x_unit(properties)).scale
        stated = _delay(first, properties) + float(properties.get("wf_start_offset", 0.0)) * scale
        own = Stretch(stated, float(properties["wf_increment"]) * scale, count)
        _append(stretches, own, has_new_start=stated != last_stated)
        last_stated = stated
    return Waveform(tuple(stretches), _started(first), _x_unit(first))


def _append(stretches: list[Stretch], new: Stretch, has_new_start: bool) -> None:
    """A segment follows on, unless it states a start that is clearly later."""
    if not stretches or (has_new_start and new.start > stretches[-1].next_time + _STAMP_JITTER_S):
        stretches.append(new)
    elif new.increment == stretches[-1].increment:
        stretches[-1] = stretches[-1]._replace(samples=stretches[-1].samples + new.samples)
    else:
        stretches.append(new._replace(start=stretches[-1].next_time))


def _x_unit(properties: Mapping[str, Any]) -> str:
    unit = properties.get("wf_xunit_string", "")
    unit = (unit.decode(errors="replace") if isinstance(unit, bytes) else str(unit)).strip()
    return time_unit_of_x(unit)


def time_unit_of_x(stated: str) -> str:
    """LabVIEW's X is in seconds unless a unit is stated. Raises RecordError for a unit that is none of time."""
    if stated.casefold() in ("", "time"):
        return "s"
    if not units.is_unit_of(stated, units.TIME):
        raise RecordError(f'is against "{stated[:40]}", and not against time')
    return stated


def _delay(first: Mapping[str, Any], later: Mapping[str, Any]) -> float:
    starts = first.get("wf_start_time"), later.get("wf_start_time")
    if isinstance(starts[0], np.datetime64) and isinstance(starts[1], np.datetime64):
        return float((starts[1] - starts[0]) / np.timedelta64(1, "s"))
    return 0.0


def _started(properties: Mapping[str, Any]) -> datetime | None:
    start = properties.get("wf_start_time")
    if not isinstance(start, np.datetime64) or not start > _FIRST_SET_CLOCK:
        return None
    moment = start.astype("datetime64[us]").item()
    return moment.replace(tzinfo=UTC) if isinstance(moment, datetime) else None
