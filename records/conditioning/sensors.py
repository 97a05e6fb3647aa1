"""Matching a recording's columns to the sensors that a stand names, and finding their units."""

from dataclasses import dataclass

import numpy as np

from ...configs import units
from ...configs.calibration import Bend
from ...configs.errors import RecordError, closest
from ...configs.stand import FIXED_CHANNELS, ChannelMapping, Sensor, Stand, channel_conversion
from ...models.numerics.arrays import Floats
from ..flags import Flag, Level
from ..recording import Recording, Signal
from ..table import Label, find_by_label
from .calibrating import curve_for, flag_beyond_calibration, flag_other_raw_unit

# Columns within this share of their peak are one sensor written twice, rounded in two units. By judgement.
_SAME_READING_SHARE = 0.005


@dataclass(frozen=True)
class Logger:
    """One file of a record. `shift` brings its times to the clock of the record's first file."""

    recording: Recording
    stand: Stand
    shift: float = 0.0
    date_bounds: tuple[float, float] | None = None
    """The earliest and the latest start of the record, in seconds since 1970, by which a calibration is chosen."""
    is_disposable: bool = False
    """Whether each raw signal may be let go once it is in SI, so that a large record is not held twice."""


@dataclass(frozen=True)
class MappedSignal:
    """The signal that a stand takes for one sensor of a channel."""

    channel: str
    signal: Signal
    to_si: units.Conversion
    bends: tuple[Bend, ...] = ()

    def si_values(self, raw: Floats | None = None) -> Floats:
        """These raw numbers in SI; by default, all of the signal's."""
        raw = self.signal.values if raw is None else raw
        with np.errstate(over="ignore", invalid="ignore"):
            values = raw * self.to_si.scale
            values += self.to_si.shift
            for bend in self.bends:
                values += bend.added_slope * np.maximum(raw - bend.raw, 0.0)
        return values


def map_signals(logger: Logger) -> tuple[list[MappedSignal], list[Flag]]:
    """The signal of every sensor that the recording holds. Raises RecordError if a required channel has none."""
    mapped: list[MappedSignal] = []
    flags: list[Flag] = []
    for name, channel in logger.stand.channels.items():
        channel_signals, channel_flags = _map_channel(logger, name, channel)
        mapped += channel_signals
        flags += channel_flags
    return mapped, flags


def _map_channel(logger: Logger, name: str, channel: ChannelMapping) -> tuple[list[MappedSignal], list[Flag]]:
    labelled = [(signal.label, signal) for signal in logger.recording.signals]
    mapped, flags, missing = [], [], []
    for sensor in channel.sensors:
        signals = find_by_label(sensor.column, labelled)
        if not signals:
            missing.append(_describe_missing(logger.recording, name, sensor))
        elif sensor.calibration:
            signal = _choose_raw_signal(name, sensor, signals)
            curve = curve_for(name, sensor, signal, logger.date_bounds, logger.stand.time.zone)
            mapped.append(MappedSignal(name, signal, curve.first_line, curve.bends))
            flags += flag_other_raw_unit(name, sensor, signal, curve) + flag_beyond_calibration(name, signal, curve)
        else:
            mapped.append(_choose_signal(name, sensor, signals))
            flags += _flag_overridden_unit(sensor, mapped[-1])
    if not mapped and not channel.optional:
        raise RecordError(missing[0])
    if len({chosen.to_si.si for chosen in mapped}) > 1:
        raise RecordError(f"the sensors of {name} measure different things, by their units.")
    level: Level = "note" if channel.optional else "warning"
    return mapped, flags + [Flag("missing_column", f"There is {cause}", level, name) for cause in missing]


def _choose_raw_signal(channel: str, sensor: Sensor, signals: list[Signal]) -> Signal:
    """Among columns of one name, the raw one is that whose unit is none of the channel's."""
    raw = [signal for signal in signals if channel in FIXED_CHANNELS and not _conversion(channel, signal.label.unit)]
    candidates = raw or signals
    _check_not_refused(channel, candidates)
    if len(candidates) > 1:
        raise _ambiguity_error(channel, sensor, candidates)
    return candidates[0]


def _check_not_refused(channel: str, signals: list[Signal]) -> None:
    if refused := next((signal for signal in signals if signal.refusal), None):
        raise RecordError(f'column "{refused.label}", for {channel}, {refused.refusal}.')


def _ambiguity_error(channel: str, sensor: Sensor, signals: list[Signal]) -> RecordError:
    places = " and ".join(_path_or_position(signal.label) for signal in signals)
    return RecordError(f'columns {places} are all called "{sensor.column}". Give {channel} a position or a path.')


def _describe_missing(recording: Recording, channel: str, sensor: Sensor) -> str:
    hint = closest(str(sensor.column), [signal.label.name or str(signal.label) for signal in recording.signals])
    left_out = [flag.message for flag in recording.flags if flag.code in ("untimed", "columns_left_out")]
    remarks = " ".join([hint, *left_out[:1]])
    return f'no column "{sensor.column}" of numbers for {channel}. {remarks}'


def _choose_signal(channel: str, sensor: Sensor, signals: list[Signal]) -> MappedSignal:
    """Among columns of one name, the one whose unit fits. If several do, they must read the same."""
    signals = _prefer_stated_unit(channel, sensor, signals)
    _check_not_refused(channel, signals)
    fitting = []
    for signal in signals:
        if to_si := _conversion(channel, sensor.unit or signal.label.unit):
            fitting.append(MappedSignal(channel, signal, to_si))
    if not fitting:
        raise _unit_error(channel, sensor, signals[0].label)
    chosen, *others = fitting
    if not all(_read_the_same(chosen, other) for other in others):
        raise _ambiguity_error(channel, sensor, [candidate.signal for candidate in fitting])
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
        f'State it, like {channel} = {{ column = {column}, unit = "{example_unit}" }}. '
        'Raw readings need a calibration, and a plain number has the unit "1".'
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
