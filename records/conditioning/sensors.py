"""Matching a recording's columns to the sensors that a stand names, and finding their units."""

from dataclasses import dataclass

import numpy as np

from ...configs import units
from ...configs.errors import RecordError, closest
from ...configs.stand import FIXED_CHANNELS, ChannelMapping, Sensor, Stand, channel_conversion
from ...models.numerics.arrays import Floats
from ..flags import Flag, Level
from ..recording import Recording, Signal
from ..table import Label, find_by_label

# Columns within this share of their peak are one sensor written twice, rounded in two units. By judgement.
_SAME_READING_SHARE = 0.005


@dataclass(frozen=True)
class Logger:
    """One file of a record. `shift` brings its times to the clock of the record's first file."""

    recording: Recording
    stand: Stand
    shift: float = 0.0


@dataclass(frozen=True)
class MappedSignal:
    """The signal that a stand takes for one sensor of a channel."""

    channel: str
    signal: Signal
    to_si: units.Conversion

    def si_values(self) -> Floats:
        return self.signal.values * self.to_si.scale + self.to_si.shift


def map_signals(recording: Recording, stand: Stand) -> tuple[list[MappedSignal], list[Flag]]:
    """The signal of every sensor that the recording holds. Raises RecordError if a required channel has none."""
    mapped: list[MappedSignal] = []
    flags: list[Flag] = []
    for name, channel in stand.channels.items():
        channel_signals, channel_flags = _map_channel(recording, name, channel)
        mapped += channel_signals
        flags += channel_flags
    return mapped, flags


def _map_channel(recording: Recording, name: str, channel: ChannelMapping) -> tuple[list[MappedSignal], list[Flag]]:
    labelled = [(signal.label, signal) for signal in recording.signals]
    mapped, flags, missing = [], [], []
    for sensor in channel.sensors:
        signals = find_by_label(sensor.column, labelled)
        if not signals:
            missing.append(_describe_missing(recording, name, sensor))
            continue
        chosen = _choose_signal(name, sensor, signals)
        mapped.append(chosen)
        flags += _flag_overridden_unit(sensor, chosen)
    if not mapped and not channel.optional:
        raise RecordError(missing[0])
    if len({chosen.to_si.si for chosen in mapped}) > 1:
        raise RecordError(f"the sensors of {name} measure different things, by their units.")
    level: Level = "note" if channel.optional else "warning"
    return mapped, flags + [Flag("missing_column", f"There is {cause}", level, name) for cause in missing]


def _describe_missing(recording: Recording, channel: str, sensor: Sensor) -> str:
    hint = closest(str(sensor.column), [signal.label.name or str(signal.label) for signal in recording.signals])
    left_out = [flag.message for flag in recording.flags if flag.code in ("untimed", "columns_left_out")]
    remarks = " ".join([hint, *left_out[:1]])
    return f'no column "{sensor.column}" of numbers for {channel}. {remarks}'


def _choose_signal(channel: str, sensor: Sensor, signals: list[Signal]) -> MappedSignal:
    """Among columns of one name, the one whose unit fits. If several do, they must read the same."""
    signals = _prefer_stated_unit(channel, sensor, signals)
    if refused := next((signal for signal in signals if signal.refusal), None):
        raise RecordError(f'column "{refused.label}", for {channel}, {refused.refusal}.')
    fitting = []
    for signal in signals:
        if to_si := _conversion(channel, sensor.unit or signal.label.unit):
            fitting.append(MappedSignal(channel, signal, to_si))
    if not fitting:
        raise _unit_error(channel, sensor, signals[0].label)
    chosen, *others = fitting
    if not all(_read_the_same(chosen, other) for other in others):
        places = " and ".join(_path_or_position(candidate.signal.label) for candidate in fitting)
        raise RecordError(f'columns {places} are all called "{sensor.column}". Give {channel} a position or a path.')
    return chosen


def _prefer_stated_unit(channel: str, sensor: Sensor, signals: list[Signal]) -> list[Signal]:
    if len(signals) == 1 or not sensor.unit:
        return signals
    stated = _conversion(channel, sensor.unit)
    return [signal for signal in signals if _conversion(channel, signal.label.unit) == stated] or signals


def _unit_error(channel: str, sensor: Sensor, label: Label) -> RecordError:
    cause = f"{label.describe_unit()}, which cannot be used for" if label.unit else "gives no unit for"
    if label.unit_doubt:
        cause = f"{label.describe_unit()} for"
    kind = FIXED_CHANNELS.get(channel, (units.PRESSURE,))[0]
    example_unit = kind.example.split()[1]
    column = f'"{sensor.column}"' if isinstance(sensor.column, str) else sensor.column
    return RecordError(
        f'column "{label}" {cause} {channel}. '
        f'State it, like {channel} = {{ column = {column}, unit = "{example_unit}" }}.'
    )


def _path_or_position(label: Label) -> str:
    return label.aliases[-1] if label.aliases else str(label.position)


def _flag_overridden_unit(sensor: Sensor, chosen: MappedSignal) -> list[Flag]:
    label = chosen.signal.label
    if sensor.unit and label.unit and _conversion(chosen.channel, label.unit) != chosen.to_si:
        message = f'"{label}" is read in {sensor.unit}, as fleet.toml says; in the file it {label.describe_unit()}.'
        return [Flag("unit_overridden", message, "warning", chosen.channel)]
    return []


def _conversion(channel: str, unit: str | None) -> units.Conversion | None:
    try:
        return channel_conversion(channel, unit or "")
    except ValueError:
        return None


def _read_the_same(chosen: MappedSignal, other: MappedSignal) -> bool:
    first, second = chosen.si_values(), other.si_values()
    if chosen.to_si.si != other.to_si.si or first.size != second.size or not np.isfinite(first).any():
        return False
    return bool(np.allclose(first, second, atol=_SAME_READING_SHARE * np.nanmax(np.abs(first)), equal_nan=True))
