"""From a record's stored samples to its clean channels and firings, and to the summary that the catalogue keeps."""

from collections.abc import Iterator

from ...configs.errors import RecordError
from ...configs.stand import CHAMBER
from ...records.conditioning.sensors import Logger, map_signals
from ...records.conditioning.steps import condition
from ...records.peaks import find_peaks
from ...records.record import Record
from ...store.code_keys import SUMMARISING, code_key
from ...store.files import DamagedFile
from ...store.keys import key
from ...store.samples import load_recording
from ...store.store import SAMPLES, Store
from ...store.upkeep import set_aside
from .catalog import RecordSummary, SensorRow, Source, stand_from


def summary_key(sources: tuple[Source, ...]) -> str:
    contents = [(source.samples, source.stand, source.shift, source.date_bounds) for source in sources]
    return key(contents, code_key(SUMMARISING))


def summarise_record(store: Store, sources: tuple[Source, ...]) -> tuple[RecordSummary, Record]:
    loggers = _loggers(store, sources)
    sensors = tuple(_sensor_rows(loggers, sources))
    record = condition(loggers)
    origin = loggers[0].recording.origin
    live = [name for name in record.channels if not any(record.problem(name, firing) for firing in record.firings)]
    summary = RecordSummary(
        key=summary_key(sources),
        sources=sources,
        started=None if origin is None else origin + record.zero,
        zero=record.zero,
        duration=float(record.time[-1]),
        firings=tuple(record.firings),
        sensors=sensors,
        live=tuple(live),
        doubt=record.doubt,
        flags=record.flags,
        peaks=find_peaks(record),
        other_firing_channel=None if record.firing_channel == CHAMBER else record.firing_channel,
        unexplained_event=record.unexplained_event,
        unbooked_thrust=record.unbooked_thrust,
    )
    return summary, record


def stored_record(store: Store, summary: RecordSummary) -> Record:
    """A record from its stored samples alone."""
    return condition(_loggers(store, summary.sources))


def _loggers(store: Store, sources: tuple[Source, ...]) -> list[Logger]:
    """Samples that prove damaged are set aside, so that their file is read again."""
    loggers = []
    for source in sources:
        stand = stand_from(source.stand)
        try:
            recording = load_recording(store, source.samples, stand)
        except DamagedFile:
            set_aside(store, store.path(SAMPLES, source.samples))
            raise
        loggers.append(Logger(recording, stand, source.shift, source.date_bounds, is_disposable=True))
    return loggers


def _sensor_rows(loggers: list[Logger], sources: tuple[Source, ...]) -> Iterator[SensorRow]:
    for place, logger in enumerate(loggers):
        try:
            sensors, _ = map_signals(logger)
        except RecordError as error:
            if place == 0:
                raise
            raise RecordError(f"joined file {sources[place].file}: {error}") from None
        signal_numbers = {id(signal): number for number, signal in enumerate(logger.recording.signals)}
        for sensor in sensors:
            yield SensorRow(
                channel=sensor.channel,
                sensor=str(sensor.signal.label),
                unit=sensor.to_si.si,
                scale=sensor.to_si.scale,
                shift=sensor.to_si.shift,
                source=place,
                signal=signal_numbers[id(sensor.signal)],
                axis=sensor.signal.axis,
                bends=sensor.bends,
            )
