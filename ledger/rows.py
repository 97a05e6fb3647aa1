"""The ledger's tables, from the records' dispositions and each method's verdict."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import NamedTuple

import pyarrow as pa

from ..configs.fleet import FleetConfig, Period
from ..methods.interface.optional import HasMeasureLimits
from ..records.clocks.dates import utc
from ..store.samples import time_row, values_row
from ..store.store import Store
from ..store.tables import TABLES
from .damage.damage_rows import DAMAGE_TABLES, flag_row, unbundle
from .damage.evaluation import Verdict, read_damage
from .ingest.catalog import CatalogFile
from .ingest.reading import LOST
from .part_status import UNPLACED, Row, part_row
from .reconcile.dispositions import RecordDisposition
from .reconcile.history import EngineRecords, PartHistory


class PartRows(NamedTuple):
    status: Row
    methods: list[Row]
    tables: dict[str, pa.Table]
    """Its rows of the tables that parts own."""


def engine_tables(records: EngineRecords) -> dict[str, pa.Table]:
    """One engine's rows."""
    dispositions = records.dispositions
    rows: dict[str, Iterable[Row]] = {
        "flags": (flag_row(flag, own.record) for own in dispositions for flag in own.all_flags),
        "records": map(_record_row, dispositions),
        "firings": _firing_rows(dispositions),
        "sensors": _sensor_rows(dispositions),
        "revisions": _revision_rows(records.files),
    }
    return {name: TABLES[name].of_rows(table_rows) for name, table_rows in rows.items()}


def part_rows(store: Store, config: FleetConfig, history: PartHistory, unplaced: list[str]) -> PartRows:
    """A record in no engine's folder may be any part's. So while any is `unplaced`, no part may fire."""
    results = [read_damage(store, booked) for booked in history.damage_histories]
    verdicts = [result.verdict for result in results]
    status = part_row(config, history, verdicts)
    if unplaced and status["may_fire"]:
        status |= {"may_fire": False, "reason": UNPLACED.format(unplaced[0])}
    tables = {name: unbundle([result.bundled_rows for result in results], name) for name in DAMAGE_TABLES}
    own_flags = (flag_row(flag, record) | {"part": history.part} for record, flag in dict.fromkeys(history.flags))
    tables["flags"] = pa.concat_tables([TABLES["flags"].of_rows(own_flags), tables["flags"]])
    tables["stays"] = TABLES["stays"].of_rows(_exposure_rows(history))
    return PartRows(status, list(_method_rows(config, history, verdicts)), tables)


def _record_row(disposition: RecordDisposition) -> Row:
    """The columns of what a record lacks, a file or a summary, are null."""
    row: Row = {
        "engine": disposition.engine,
        "record": disposition.record,
        "status": disposition.status,
        "reason": disposition.reason,
        "date": utc(disposition.date),
        "date_source": disposition.date_source,
        "firings": len(disposition.firings),
        "present": False,
    }
    if file := disposition.file:
        row |= {"stand": file.stand_name, "revision": len(file.revisions), "sha256": file.sha256}
        row["present"] = not file.is_gone
    if summary := disposition.summary:
        row |= {"duration_s": summary.duration, "survey": summary.key}
    return row


def _firing_rows(dispositions: list[RecordDisposition]) -> Iterator[Row]:
    for disposition in dispositions:
        for number, firing in disposition.firings:
            yield {
                "engine": disposition.engine,
                "record": disposition.record,
                "firing": number,
                "date": None if disposition.date is None else utc(disposition.date + firing.start_s),
                "start_s": firing.start_s,
                "end_s": firing.end_s,
                "duration_s": firing.duration,
                "peak_chamber_pressure_pa": firing.known_peak_pa,
            }


def _sensor_rows(dispositions: list[RecordDisposition]) -> Iterator[Row]:
    for disposition in dispositions:
        file = disposition.file
        if file is None or file.summary is None or file.read_error == LOST:
            continue
        for sensor in file.summary.sensors:
            source = file.summary.sources[sensor.source]
            yield {
                "engine": disposition.engine,
                "record": disposition.record,
                "channel": sensor.channel,
                "file": source.file,
                "sensor": sensor.sensor,
                "unit": sensor.unit,
                "scale": sensor.scale,
                "shift": sensor.shift,
                "bends": json.dumps(sensor.bends) if sensor.bends else None,
                "time_shift_s": source.shift - file.summary.zero,
                "samples": source.samples,
                "values_row": values_row(sensor.signal),
                "time_row": time_row(sensor.axis),
            }


def _exposure_rows(history: PartHistory) -> Iterator[Row]:
    for disposition in history.dispositions:
        yield {"part": history.part, "engine": disposition.engine, "record": disposition.record}


def _revision_rows(files: list[CatalogFile]) -> Iterator[Row]:
    for file in files:
        for number, revision in enumerate(file.revisions, 1):
            yield {"file": file.name, "revision": number, **asdict(revision)}


def _method_rows(config: FleetConfig, history: PartHistory, verdicts: list[Verdict]) -> Iterator[Row]:
    installed = "; ".join(map(_describe_period, config.periods(history.part)))
    for booked, verdict in zip(history.damage_histories, verdicts, strict=True):
        method = booked.method
        yield {
            "part": history.part,
            "method": method.name,
            "station": method.settings.station,
            "life_used": verdict.life_used,
            "mode": verdict.mode,
            "remaining": verdict.remaining,
            "settings": booked.settings_hash,
            "installed": installed,
            "cache_key": booked.key,
            "limits": json.dumps(method.measure_limits() if isinstance(method, HasMeasureLimits) else {}),
            "sources": json.dumps({name: method.material.properties[name].source for name in method.properties}),
        }


def _describe_period(period: Period) -> str:
    text = period.engine
    if math.isfinite(period.start):
        text += f" from {utc(period.start):%Y-%m-%d %H:%M}"
    if math.isfinite(period.until):
        text += f" until {utc(period.until):%Y-%m-%d %H:%M}"
    return text
