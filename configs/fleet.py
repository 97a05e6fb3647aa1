"""`fleet.toml`: stands, designs, parts and corrections."""

import json
import math
import time
import unicodedata
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from . import units
from .design import Design, Threshold
from .errors import ConfigError, closest
from .mission import Mission
from .schema import Length, Moment, Offset, Settings, Text, Zone, check, config_error, measured, parse_toml, read_text
from .stand import Stand, path_pattern


class Installation(Settings):
    engine: Text
    start: Moment | None = Field(default=None, alias="from")
    """When the part went on. Default: before any record."""
    until: Moment | None = None
    """When it came off; exclusive. Default: it is still on."""


class Inspection(Settings):
    date: Moment
    """Records from this moment on are booked after it."""
    thickness: Length | None = None
    """Of the ligament, at its thinnest."""
    crack_depth: Annotated[float, measured(units.LENGTH), Field(ge=0)] | None = None
    error: Annotated[float, measured(units.LENGTH), Field(ge=0)]
    """Of the measurement, which is taken at the worse end of it."""
    station: Text | None = None
    """Needed where the design has that method at several stations."""
    may_lower: bool = Field(default=False, strict=True)
    """Whether a part that is better than predicted may get life back."""

    @model_validator(mode="after")
    def _check_one_measurement(self) -> Self:
        if (self.thickness is None) == (self.crack_depth is None):
            raise ValueError("needs either thickness or crack_depth")
        return self


class Part(Settings):
    design: Text
    engine: Text | None = None
    """The engine that it has always been on. Otherwise give `installed`."""
    installed: tuple[Installation, ...] | None = None
    """Its periods on engines. An empty list is a spare on the shelf."""
    prior: dict[str, Any] = Field(default_factory=dict)
    """Use from before the first record, by method, without the life factor."""
    inspections: tuple[Inspection, ...] = ()

    @model_validator(mode="after")
    def _check_engine_or_installed(self) -> Self:
        if (self.engine is None) == (self.installed is None):
            raise ValueError("needs either engine or installed")
        return self


class Correction(Settings):
    """What you know about a record that its file does not show."""

    exclude: Text | None = None
    """Books nothing for this record. The text is the reason."""
    date: Moment | None = None
    """When the record starts."""
    like: Text | None = None
    """Books another record's loads in place of this one's, which may be unreadable or have no file."""
    joins: Text | None = None
    """The record that this second logger's file belongs to, where names and stamps do not show it."""
    offset: Offset | None = None
    """What to add to this second logger's times. Wins over its stand's."""
    reason: Text | None = None
    """Needed for every correction but `exclude`."""

    @model_validator(mode="after")
    def _check_purpose_and_reason(self) -> Self:
        corrects_something = any(value is not None for value in (self.date, self.like, self.joins, self.offset))
        if self.exclude is not None and self.like is not None:
            raise ValueError("cannot both exclude a record and book it like another")
        if self.exclude is None and not corrects_something:
            raise ValueError("corrects nothing; give exclude, date, like, joins or offset")
        if self.exclude is None and self.reason is None:
            raise ValueError('needs its reason, like reason = "logger clock was not set"')
        return self


class FleetFile(Settings):
    name: str | None = None
    """Default: the folder's name."""
    watch: Threshold = 0.8
    """Life used from which a part is on watch."""
    timezone: Zone = "UTC"
    """The zone of every date and time that names none."""
    units: Literal["si", "us"] = "si"
    """The units that commands and reports show. JSON and SQL are always in SI."""
    ignore: tuple[Text, ...] = ()
    """Patterns of files below `records/` that are no records."""
    stands: dict[str, Stand] = Field(default_factory=dict)
    designs: dict[str, Design] = Field(default_factory=dict)
    parts: dict[str, Part] = Field(default_factory=dict)
    records: dict[str, Correction] = Field(default_factory=dict)
    """Corrections, by path below `records/`."""
    missions: dict[str, Mission] = Field(default_factory=dict)


@dataclass(frozen=True)
class Period:
    """A part's time on one engine, in seconds since 1970."""

    engine: str
    start: float
    until: float

    @property
    def always(self) -> bool:
        return self.start == -math.inf and self.until == math.inf


@dataclass(frozen=True)
class FleetConfig:
    """A checked `fleet.toml`. `stand_texts` holds each stand as written, in JSON, to be kept with its records."""

    folder: Path
    text: str
    settings: FleetFile
    stand_texts: dict[str, str]
    corrections: dict[str, Correction]

    @property
    def file(self) -> Path:
        return self.folder / "fleet.toml"

    @property
    def name(self) -> str:
        return self.settings.name or self.folder.resolve().name

    def epoch(self, moment: datetime) -> float:
        """Seconds since 1970. A moment that names no time zone is in the fleet's."""
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=ZoneInfo(self.settings.timezone))
        return moment.timestamp()

    def corrected_date(self, record: str) -> datetime | None:
        correction = self.corrections.get(record)
        return correction.date if correction else None

    def periods(self, serial: str) -> list[Period]:
        """When a part was on which engine."""
        part = self.settings.parts[serial]
        if part.engine is not None:
            return [Period(plain_path(part.engine), -math.inf, math.inf)]
        return [self._period_of(installation) for installation in part.installed or ()]

    def _period_of(self, installation: Installation) -> Period:
        start = self.epoch(installation.start) if installation.start else -math.inf
        until = self.epoch(installation.until) if installation.until else math.inf
        return Period(plain_path(installation.engine), start, until)

    def engine_now(self, serial: str) -> str | None:
        now = time.time()
        return next((period.engine for period in self.periods(serial) if period.start <= now < period.until), None)

    @cached_property
    def ignored(self) -> list[str]:
        """The `ignore` patterns as regular expressions."""
        return [path_pattern(glob).pattern for glob in self.settings.ignore]

    def ignores(self, file: str) -> bool:
        return any(path_pattern(glob).fullmatch(file) for glob in self.settings.ignore)

    def stand_of(self, file: str) -> str | None:
        """The name of the first stand whose `files` match a path below `records/`."""
        return next((name for name, stand in self.settings.stands.items() if stand.pattern.fullmatch(file)), None)


def plain_path(name: str) -> str:
    """A path below `records/` as the ledger spells it on every system."""
    return unicodedata.normalize("NFC", name.strip().replace("\\", "/"))


def load_fleet_config(folder: Path) -> FleetConfig:
    file = folder / "fleet.toml"
    if not file.is_file():
        raise ConfigError(f"{folder}: holds no fleet.toml. `enginelife init` drafts one from the records.")
    text = read_text(file)
    table = parse_toml(text, file)
    settings = check(FleetFile, table, file)
    stand_texts = {name: _stand_text(stand, settings.timezone) for name, stand in table.get("stands", {}).items()}
    corrections = {
        plain_path(name).removeprefix("records/"): correction for name, correction in settings.records.items()
    }
    if len(corrections) < len(settings.records):
        raise config_error(file, ("records",), "two corrections name the same record")
    config = FleetConfig(folder, text, settings, stand_texts, corrections)
    _check_stands(config)
    _check_parts(config)
    _check_corrections(config)
    return config


def _stand_text(stand: dict[str, Any], zone: str) -> str:
    """A stand as JSON. The fleet's time zone is written into it, so that the text alone says how to read a file."""
    clock = stand.get("time", {})
    if not isinstance(clock, dict):
        clock = {"column": clock}
    return json.dumps({**stand, "time": {"zone": zone, **clock}}, sort_keys=True, default=str)


def _check_stands(config: FleetConfig) -> None:
    stands, designs = config.settings.stands, config.settings.designs
    primary_stands = [name for name, stand in stands.items() if stand.joins is None]
    for name, stand in stands.items():
        if stand.joins is not None and stand.joins not in primary_stands:
            cause = f'"{stand.joins}" is not a stand with records of its own. {closest(stand.joins, primary_stands)}'
            raise config_error(config.file, ("stands", name, "joins"), cause)
        joined = [other for other in stands.values() if other.joins == name]
        channels = [channel for logger in (stand, *joined) for channel in logger.channels]
        if (wanted := stand.firing.stated_channel) and wanted not in channels:
            cause = f'the stand has no channel "{wanted}". {closest(wanted, channels)}'
            raise config_error(config.file, ("stands", name, "firing", "channel"), cause)
        for design in stand.designs or ():
            if design not in designs:
                cause = f'no design "{design}". {closest(design, designs)}'
                raise config_error(config.file, ("stands", name, "designs"), cause)


def _check_parts(config: FleetConfig) -> None:
    designs = config.settings.designs
    for serial, part in config.settings.parts.items():
        if part.design not in designs:
            cause = f'no design "{part.design}". {closest(part.design, designs)}'
            raise config_error(config.file, ("parts", serial, "design"), cause)
        _check_periods(config, serial)


def _check_periods(config: FleetConfig, serial: str) -> None:
    periods = config.periods(serial)
    place = ("parts", serial, "installed")
    for number, period in enumerate(periods):
        if period.until <= period.start:
            raise config_error(config.file, (*place, number), "until must come after from")
    for first, second in combinations(periods, 2):
        if first.start < second.until and second.start < first.until:
            cause = f"the part is on {first.engine} and {second.engine} at once. Give the earlier period an until."
            raise config_error(config.file, place, cause)


def _check_corrections(config: FleetConfig) -> None:
    for name, correction in config.corrections.items():
        if correction.like is None:
            continue
        if "/" not in name:
            raise config_error(config.file, ("records", name), 'must name its engine, like "E1/run7"')
        substitute_correction = config.corrections.get(plain_path(correction.like))
        if substitute_correction and substitute_correction.like is not None:
            cause = f'"{correction.like}" is itself booked like another; name a record with samples of its own'
            raise config_error(config.file, ("records", name, "like"), cause)
