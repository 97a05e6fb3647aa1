"""How one test stand writes its files."""

import re
from functools import cached_property, partial
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from . import units
from .calibration import Calibration, expand_calibrations
from .schema import Duration, Number, Offset, PressureDifference, Ratio, Settings, Text, Zone, measured, written

CHAMBER, HOT_WALL = "chamber_pressure", "hot_wall_temperature"
# A channel of the user's own that, if it is a force or a weight, shows firings where no chamber pressure does.
THRUST = "thrust"
# The channels with a fixed meaning. A flow may be by mass or by volume.
FIXED_CHANNELS: dict[str, tuple[units.Kind, ...]] = {
    CHAMBER: (units.PRESSURE,),
    "coolant_pressure": (units.PRESSURE,),
    HOT_WALL: (units.TEMPERATURE,),
    "cold_wall_temperature": (units.TEMPERATURE,),
    "closeout_temperature": (units.TEMPERATURE,),
    "coolant_temperature": (units.TEMPERATURE,),
    "coolant_flow": (units.MASS_FLOW, units.VOLUME_FLOW),
}
# A colder closeout and a smaller flow both strain the wall more.
_WORST_WHEN_LOW = ("closeout_temperature", "coolant_flow")

ColumnName = str | int


def channel_conversion(channel: str, unit: str) -> units.Conversion:
    """How to bring a channel's unit to SI. Raises ValueError if the unit cannot belong to that channel."""
    if channel not in FIXED_CHANNELS:
        return units.conversion(unit)
    usual_kind, *other_kinds = FIXED_CHANNELS[channel]
    for kind in other_kinds:
        if units.is_unit_of(unit, kind):
            return units.conversion(unit, kind)
    return units.conversion(unit, usual_kind)


def _column_name(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise ValueError("must be a column's name, or its position")
    if isinstance(value, int) and value < 1:
        raise ValueError("positions count from 1")
    return value


class Sensor(Settings):
    """One column of a file."""

    column: ColumnName
    """Its name, with or without its unit; its path; or its position, from 1."""
    unit: str | None = None
    """Wins over the unit in the file."""

    _check_column = field_validator("column", mode="before")(_column_name)

    @classmethod
    def expand(cls, value: Any) -> Any:
        return value if isinstance(value, dict | Sensor) else {"column": value}


class StandSensor(Sensor):
    """One column of a stand's files."""

    calibration: tuple[Calibration, ...] = ()
    """For raw volts, milliamps or counts: points like `[[0.5, "0 psi"], [4.5, "1000 psi"]]`, or a list of tables with
    `points` and `from`. `unit` is then that of the raw numbers, and is needed only if files differ in it."""

    @field_validator("calibration", mode="before")
    @classmethod
    def _expand_calibration(cls, value: Any) -> Any:
        return value if value == () else expand_calibrations(value)

    @field_validator("calibration")
    @classmethod
    def _check_dates(cls, calibrations: tuple[Calibration, ...]) -> tuple[Calibration, ...]:
        if len({calibration.start for calibration in calibrations}) < len(calibrations):
            raise ValueError(
                "has two that hold from the same time. Give the later one its date, like from = 2026-03-01"
            )
        return calibrations

    def check_unit(self, channel: str) -> None:
        """Raises ValueError if the sensor's unit, or its calibration, cannot belong to the channel."""
        for calibration in self.calibration:
            calibration.curve(partial(channel_conversion, channel))
        if self.unit is not None and not self.calibration:
            channel_conversion(channel, self.unit)


class ChannelMapping(Settings):
    """A channel: a column's name, `{ column, unit }`, or a list of either when several sensors measure it."""

    sensors: tuple[StandSensor, ...] = Field(min_length=1)
    """The sensors. `column`, `unit` and `calibration` are short for this, and `column` may be a list."""
    worst: Literal["highest", "lowest"] | None = None
    """Which live sensor counts at each instant: the highest, except for `closeout_temperature` and `coolant_flow`."""
    optional: bool = False
    """Whether a file may lack the column. It is then not measured, instead of the record being rejected."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        if isinstance(value, ChannelMapping):
            return value
        if isinstance(value, list):
            return {"sensors": value}
        if not isinstance(value, dict):
            return {"sensors": [value]}
        if "sensors" in value:
            return value
        channel_keys = {key: value[key] for key in ("worst", "optional") if key in value}
        sensor_keys = {key: setting for key, setting in value.items() if key not in channel_keys}
        return {**channel_keys, "sensors": _sensor_per_column(sensor_keys)}


def _sensor_per_column(sensor_keys: dict[str, Any]) -> list[dict[str, Any]]:
    if isinstance(sensor_keys.get("column"), list):
        return [{**sensor_keys, "column": column} for column in sensor_keys["column"]]
    return [sensor_keys]


class Clock(Settings):
    """Where a file keeps its time. Every key is optional where the file makes it plain."""

    column: ColumnName | None = None
    """The column of elapsed time, epoch time, date-time or time of day."""
    unit: str | None = None
    """The unit of a numeric time column."""
    date_column: ColumnName | None = None
    """The column of dates, where they stand apart from the time of day."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, where a date could be read in two ways."""
    rate: Annotated[float, measured(units.FREQUENCY), Field(gt=0)] | None = None
    """The sample rate. It wins over a file's own time, unless `column` names that."""
    zone: Zone | None = None
    """The time zone of stamps that name none. Default: the fleet's `timezone`."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"column": value} if isinstance(value, str | int) else value

    @field_validator("column", "date_column", mode="before")
    @classmethod
    def _check_column(cls, value: Any) -> Any:
        return None if value is None else _column_name(value)

    @field_validator("unit")
    @classmethod
    def _check_unit(cls, unit: str | None) -> str | None:
        if unit is not None:
            units.conversion(unit, units.TIME)
        return unit


class Reading(Settings):
    """What it takes to turn a file into samples."""

    time: Clock = written({})
    """Where the time is."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where numbers such as 5,000 leave it open."""
    encoding: str | None = None
    """The encoding of text files, if it is not recognised."""

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            b"time".decode(encoding or "utf-8", "replace")
        except (LookupError, ValueError):
            raise ValueError(f'"{encoding}" is not an encoding; write it like "cp1252"') from None
        return encoding


class Detection(Settings):
    """What counts as a firing, in chamber pressure above its resting level."""

    min_pressure: PressureDifference = written("3 bar")
    """Anything lower is a purge or a cold flow."""
    min_share: Annotated[Ratio, Field(gt=0, lt=1)] = 0.18
    """So is anything under this share of the record's burn level."""
    min_duration: Duration = written("0.2 s")
    """Anything shorter is a pop, and is only flagged."""
    min_gap: Duration = written("1.5 s")
    """Two burns closer than this are one ragged firing."""
    channel: Text | None = None
    """With `threshold`: the channel that shows firings in place of chamber pressure. Default: `thrust`."""
    threshold: str | Number | None = None
    """The engine burns while that channel reads above this, like "200 N"; a plain number if it has no unit."""

    @model_validator(mode="after")
    def _check_threshold(self) -> Self:
        if self.threshold is None and self.channel not in (None, THRUST, CHAMBER):
            raise ValueError(f'needs a threshold for the channel "{self.channel}", like threshold = "5 bar"')
        if self.threshold is not None:
            self.threshold_in_si()
        return self

    @property
    def stated_channel(self) -> str | None:
        return self.channel or (None if self.threshold is None else THRUST)

    def threshold_in_si(self) -> tuple[float, str]:
        """The threshold, and its SI unit."""
        number, unit = units.split_quantity(str(self.threshold))
        to_si = units.conversion(unit or "1")
        return number * to_si.scale + to_si.shift, to_si.si


class Repairs(Settings):
    """The repairs made to signals. The stored samples stay raw."""

    spike_samples: int = Field(default=3, ge=0, le=25, strict=True)
    """The most samples that a spike can have; 0 keeps spikes."""
    spike_duration: Duration = written("0.65 s")
    """The longest that a spike can last. Slower logs therefore keep every row."""
    edges: bool = True
    """Whether to replace absurd first and last samples."""
    max_offset: Annotated[Ratio, Field(ge=0, lt=1)] = 0.2
    """The largest zero offset, as a share of the burn level; 0 removes none."""
    max_coolant_offset: Annotated[Ratio, Field(ge=0, lt=1)] = 0.01
    """The same for a positive offset of `coolant_pressure`, on top of one atmosphere."""
    undershoot: bool = True
    """Whether to raise chamber pressure that swings below zero to zero."""
    max_hole: Duration = written("5 s")
    """The longest hole to bridge, and at most a quarter of the firing that it falls in."""
    dead_sensors: bool = True
    """Whether to drop readings that are flat, frozen, at a rail or mostly missing."""
    stamps: bool = True
    """Whether to spread repeated stamps over their interval, instead of keeping them as steps."""


class Stand(Reading):
    files: Text | Annotated[tuple[Text, ...], Field(min_length=1)]
    """Patterns on the path below `records/`, in any letter case; `*` crosses folders. The first match reads a file."""
    channels: dict[str, ChannelMapping] = Field(min_length=1)
    """The column of each channel."""
    firing: Detection = written({})
    """What counts as a firing."""
    repairs: Repairs = written({})
    """How signals are repaired."""
    designs: tuple[str, ...] | None = None
    """The only designs that these records concern, such as a vessel's own log. Default: all."""
    joins: str | None = None
    """The stand whose records these files belong to, as a second logger of the same tests."""
    offset: Offset | None = None
    """With `joins`: what to add to these files' times to bring them to the other logger's clock."""

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        for name, channel in self.channels.items():
            for sensor in channel.sensors:
                try:
                    sensor.check_unit(name)
                except ValueError as error:
                    raise ValueError(f"channel {name}: {error}") from None
        return self

    @model_validator(mode="after")
    def _check_offset(self) -> Self:
        if self.offset is not None and self.joins is None:
            raise ValueError("offset needs joins, the stand whose clock it refers to")
        return self

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        globs = [self.files] if isinstance(self.files, str) else self.files
        return re.compile("|".join(f"(?:{path_pattern(glob).pattern})" for glob in globs), re.IGNORECASE | re.DOTALL)

    @property
    def has_dated_calibration(self) -> bool:
        sensors = [sensor for channel in self.channels.values() for sensor in channel.sensors]
        return any(calibration.start for sensor in sensors for calibration in sensor.calibration)

    def worst_is_lowest(self, channel: str) -> bool:
        worst = self.channels[channel].worst
        if worst is None:
            return channel in _WORST_WHEN_LOW
        return worst == "lowest"


def path_pattern(glob: str) -> re.Pattern[str]:
    """A glob as a regular expression, with a group for what each run of `*` stands for."""
    plain = glob.strip().replace("\\", "/").removeprefix("./")
    tokens = re.findall(r"\*\*/|\*+|\?|\[!?[\w-]+\]|.", plain)
    try:
        return re.compile("".join(map(_translate_glob_token, tokens)), re.IGNORECASE | re.DOTALL)
    except re.error:
        # Brackets that hold no valid range, such as [z-a], are part of a name.
        return re.compile(re.escape(glob), re.IGNORECASE)


def _translate_glob_token(token: str) -> str:
    if token == "**/":
        return "(.*/|)"
    if token.startswith("*"):
        return "(.*)"
    if token == "?":
        return "."
    is_character_set = len(token) > 1
    return token.replace("!", "^") if is_character_set else re.escape(token)
