"""Looking at record files, which needs neither a ledger nor Prefect."""

from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from ..configs.errors import ConfigError, RecordError
from .plain import Location, Row, plain

if TYPE_CHECKING:
    from ..records.conditioning.sensors import Logger
    from ..records.record import Record
    from ..records.recording import Recording


@dataclass(frozen=True)
class _ReadFile:
    """A file as it was read. `loggers` holds its one logger, or none if no column could be taken as a channel."""

    path: Path
    recording: "Recording"
    loggers: list["Logger"]
    stand_name: str | None
    guesses: list[str]


def inspect(file: Location, *, fleet: Location | None = None, plot: Location | None = None, units: str = "si") -> Row:
    """What a file holds and how it is read: by a fleet's stand, or else by guesses. `plot` is a page to write."""
    path = Path(file)
    try:
        return _inspect(path, None if fleet is None else Path(fleet), plot, units)
    except RecordError as error:
        raise RecordError(f"{path}: {error}") from None
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise RecordError(f"{path}: cannot be read: {error.strerror}.") from None


def _inspect(path: Path, fleet: Path | None, plot: Location | None, system: str) -> Row:
    from ..records.conditioning.steps import condition

    file = _read_by_guessing(path) if fleet is None else _read_by_stand(path, fleet)
    record = condition(file.loggers) if file.loggers else None
    description = _describe_file(file, record)
    if plot is not None:
        _write_page(Path(plot), file, record, description, system)
    return description


def _read_by_guessing(path: Path) -> _ReadFile:
    from ..configs.stand import Stand
    from ..records.conditioning.sensors import Logger
    from ..records.discovery.guessing import guess_stand

    guess = guess_stand(path)
    chosen = {"time": guess.clock, "firing": guess.firing, **guess.channels}
    guesses = [f"{key} is {', '.join(map(str, chosen[key].values()))}: {why}" for key, why in guess.reasons.items()]
    loggers = []
    if guess.channels:
        loggers.append(Logger(guess.recording, Stand.model_validate(guess.stand())))
    return _ReadFile(path, guess.recording, loggers, stand_name=None, guesses=guesses + guess.doubts)


def _read_by_stand(path: Path, fleet: Path) -> _ReadFile:
    """`path` may also be a record's name in the ledger, which is relative to the fleet's `records/`."""
    from ..configs.fleet import load_fleet_config, plain_path
    from ..configs.stand import Stand
    from ..records.clocks.dates import date_of_record
    from ..records.conditioning.sensors import Logger
    from ..records.reader import read_recording

    if not path.exists() and (fleet / "records" / path).exists():
        path = fleet / "records" / path
    config = load_fleet_config(fleet)
    name = plain_path(_name_below_records(path, fleet))
    stand_name = config.stand_of(name)
    if stand_name is None:
        raise ConfigError(f'{config.file}: no stand has `files` that match "{name}".')
    stand = Stand.model_validate_json(config.stand_texts[stand_name])
    recording = read_recording(path, stand)
    stamped = None if recording.origin is None else recording.origin + recording.span()[0]
    date = date_of_record(name, stamped, config.corrected_date(name), config.settings.timezone)
    logger = Logger(recording, stand, date_bounds=date.bounds if date else None)
    return _ReadFile(path, recording, [logger], stand_name, guesses=[])


def _name_below_records(path: Path, fleet: Path) -> str:
    """A file outside the fleet is named as if its own folder were an engine's."""
    # Only the folder is resolved, so that a file which is a link keeps its own name.
    absolute = path.parent.resolve() / path.name
    records = (fleet / "records").resolve()
    if absolute.is_relative_to(records):
        return absolute.relative_to(records).as_posix()
    return Path(absolute.parent.name, absolute.name).as_posix()


def _describe_file(file: _ReadFile, record: "Record | None") -> Row:
    recording = file.recording
    first_s, last_s = recording.span()
    description = {
        "file": str(file.path),
        "format": recording.format,
        "stand": file.stand_name,
        "time": recording.clock,
        "started": _start_date(recording, record),
        "duration_s": float(record.time[-1]) if record else last_s - first_s,
        "channels": _describe_columns(file, record),
        "firing_channel": record.firing_channel if record else None,
        "firings": _describe_firings(record) if record else [],
        "guesses": file.guesses,
        "flags": [asdict(flag) for flag in (record or recording).flags],
    }
    return dict(plain(description))


def _first_sample_time(recording: "Recording", record: "Record | None") -> float:
    """In seconds, on the file's own clock."""
    return record.zero if record else recording.span()[0]


def _start_date(recording: "Recording", record: "Record | None") -> datetime | None:
    """None if the file holds no date, or its logger's clock was never set."""
    from ..records.clocks.dates import clock_was_set, utc

    if recording.origin is None:
        return None
    started = recording.origin + _first_sample_time(recording, record)
    return utc(started) if clock_was_set(started) else None


def _describe_columns(file: _ReadFile, record: "Record | None") -> list[Row]:
    """Each column with its channel, if any. A column that looks healthy by itself takes on its channel's problem."""
    from ..records.conditioning.sensors import map_signals
    from ..records.discovery.inspection import describe_signal

    sensor_of = {}
    for logger in file.loggers:
        sensors, _ = map_signals(logger)
        sensor_of.update({id(sensor.signal): sensor for sensor in sensors})
    columns = []
    for signal in file.recording.signals:
        sensor = sensor_of.get(id(signal))
        channel = sensor.channel if sensor else None
        column = {**describe_signal(file.recording, signal, sensor), "channel": channel}
        if record and channel and column["health"] == "ok":
            column["health"] = record.problem(channel) or "ok"
        columns.append(column)
    return columns


def _describe_firings(record: "Record") -> list[Row]:
    return [
        {
            "firing": number,
            "start_s": firing.start_s,
            "end_s": firing.end_s,
            "peak_chamber_pressure_pa": firing.known_peak_pa,
        }
        for number, firing in enumerate(record.firings, 1)
    ]


def _write_page(page: Path, file: _ReadFile, record: "Record | None", description: Row, system: str) -> None:
    from ..reports.pages import write_sheet
    from ..reports.traces import column_charts, record_charts

    charts = record_charts(record, file.loggers) if record else []
    charts += column_charts(file.recording, _first_sample_time(file.recording, record))
    facts = [("Format", description["format"]), ("Time", description["time"])]
    tables = {
        "guesses": [{"guess": guess} for guess in file.guesses],
        "firings": description["firings"],
        "flags": description["flags"],
        "channels": description["channels"],
    }
    write_sheet(page, file.path.name, facts, charts, tables, system)


def init(folder: Location) -> Row:
    """Draft `fleet.toml` from the files below `records/`. Returns its path, its guesses and the files not read."""
    from ..records.discovery.drafting import draft_fleet
    from ..store.files import write_bytes
    from ..store.inputs import find_files

    root = Path(folder)
    fleet_file = root / "fleet.toml"
    if fleet_file.exists():
        raise ConfigError(f"{fleet_file}: is there already, and is left as it is.")
    # Only a file in an engine's folder has a slash in its name.
    files = {name: Path(found.path) for name, found in find_files(root).items() if "/" in name and found.size}
    if not files:
        raise ConfigError(f"{root}: has no records. Put each engine's files in {root / 'records' / '<engine serial>'}.")
    draft = draft_fleet(root.resolve().name, files)
    write_bytes(fleet_file, draft.text.encode())
    return {"file": str(fleet_file), "guesses": draft.guesses, "unread": draft.unread}
