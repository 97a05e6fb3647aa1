"""Making a run visible: the rows of the engines and parts that changed replace their old ones, in one step."""

import hashlib
import math
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pyarrow as pa

from ..configs.errors import closest
from ..configs.material import SHIPPED
from ..store.code_keys import code_version
from ..store.files import DamagedFile
from ..store.inputs import listing_key
from ..store.keys import key
from ..store.pieces import owner, replace_rows, rows_of
from ..store.tables import TABLES
from .changes import Booking
from .damage.damage_decreases import explain_decreases
from .damage.upgrade_changes import explain_upgrade
from .engine_summaries import EngineSummary, SetAside, engine_summaries_table
from .fleet import Fleet
from .journal import LifeChanges, RunSummary, commit_run, summarise_run
from .part_status import Row
from .reconcile.history import EngineRecords
from .rows import engine_tables, part_rows
from .run import Run, relative_path, settings_files

_MOST_ENGINES_NAMED = 10


class WorkDone(NamedTuple):
    read: list[str]
    waiting: list[str]
    strain_calculated: int
    parts_evaluated: list[str]


@dataclass
class _NewRows:
    """`owned` is by table and then by owner. `parts` and `methods` are by serial number, for all parts."""

    summaries: dict[str, EngineSummary]
    parts: dict[str, Row]
    methods: dict[str, list[Row]]
    owned: dict[str, dict[str, pa.Table]] = field(default_factory=lambda: defaultdict(dict))

    def add(self, whose: str, tables: dict[str, pa.Table]) -> None:
        for name, table in tables.items():
            self.owned[name][whose] = table


def commit(run: Run, booking: Booking, work: WorkDone, prefect_run: str | None) -> RunSummary:
    """Asked again, after a report that failed, it does not commit twice."""
    if run.summary is not None:
        return run.summary
    rows = _new_rows(run, booking)
    texts = _configuration_texts(run.fleet)
    files = _write_tables(run, booking, rows, texts)
    changes = _explain_changes(run, booking, files)
    # A file that waits is left out, so that `status` shows the ledger to be behind.
    waiting = set(work.waiting)
    taken = {name: file for name, file in run.found.items() if name not in waiting}
    inputs = {
        "settings_files": settings_files(run.fleet),
        "settings": run.settings_key,
        "ignore": run.fleet.config.ignored,
        "units": run.fleet.config.settings.units,
        "listing": listing_key(taken, exact=False),
        "last_change": max((file.changed for file in taken.values()), default=0),
        "next_move": _next_move(run.fleet),
        "configuration": key(texts),
        "code_version": code_version(),
        "unplaced": booking.reconciler.unplaced_records(),
        "warnings": _unmatched_corrections(run, rows.summaries) + _bare_engines(run.fleet, rows.summaries),
    }
    manifest = commit_run(run.store, run.previous, run.fleet.config.name, files, inputs, prefect_run, changes)
    run.is_pending = any(summary.listing is None for summary in rows.summaries.values())
    run.summary = replace(
        summarise_run(run.store, manifest, prefect_run, changes),
        ingested=work.read,
        waiting=work.waiting,
        strain_calculated=work.strain_calculated,
        parts_evaluated=work.parts_evaluated,
    )
    return run.summary


def _new_rows(run: Run, booking: Booking) -> _NewRows:
    reconciler, rows = booking.reconciler, _rows_of_last_run(run, booking)
    for strained in booking.strained:
        engine = strained.summary.engine
        rows.add(owner("engine", engine), {"contents": strained.contents})
        rows.add(owner("engine", engine), {"catalog": reconciler.catalogs.table_of(engine)})
    for engine in booking.changed_engines:
        records = reconciler.records_of(engine)
        rows.add(owner("engine", engine), engine_tables(records))
        rows.summaries[engine] = _with_counts(rows.summaries[engine], records, run.fleet)
    unplaced = reconciler.unplaced_records()
    for serial in booking.changed_parts:
        new = part_rows(run.store, run.fleet.config, reconciler.history_of(serial), unplaced)
        rows.parts[serial], rows.methods[serial] = new.status, new.methods
        rows.add(owner("part", serial), new.tables)
    no_rows = {name: spec.of_rows([]) for name, spec in TABLES.items() if "part" in spec.owners}
    for serial in booking.removed_parts:
        rows.add(owner("part", serial), no_rows)
    return rows


def _rows_of_last_run(run: Run, booking: Booking) -> _NewRows:
    parts = {row["part"]: row for row in run.store.table(run.trusted_tables, "parts").to_pylist()}
    methods = defaultdict(list)
    for row in run.store.table(run.trusted_tables, "methods").to_pylist():
        methods[row["part"]].append(row)
    return _NewRows(dict(booking.summaries), parts, methods)


def _with_counts(summary: EngineSummary, records: EngineRecords, fleet: Fleet) -> EngineSummary:
    names, corrections = {file.name for file in records.files}, fleet.corrections_on.get(summary.engine, {})
    not_booked = [disposition for disposition in records.dispositions if disposition.status != "booked"]
    return replace(
        summary,
        records=len(records.dispositions),
        firings=sum(len(disposition.firings) for disposition in records.dispositions),
        set_aside=[SetAside(own.record, own.status, own.reason or "") for own in not_booked],
        unmatched_corrections=[name for name, own in corrections.items() if name not in names and own.like is None],
    )


def _write_tables(run: Run, booking: Booking, rows: _NewRows, texts: dict[str, str]) -> dict[str, str]:
    """Returns the file of each table."""
    serials = run.fleet.config.settings.parts
    whole = {
        "parts": TABLES["parts"].of_rows(rows.parts[serial] for serial in serials),
        "methods": TABLES["methods"].of_rows(row for serial in serials for row in rows.methods[serial]),
        "engine_summaries": engine_summaries_table(rows.summaries.values()),
        "part_keys": TABLES["part_keys"].of_rows({"part": part, "key": own} for part, own in booking.part_keys.items()),
        "configurations": _configurations_table(run, texts),
    }
    files = {name: run.store.write_table(name, table) for name, table in whole.items()}
    for name, spec in TABLES.items():
        if spec.owners:
            files[name] = replace_rows(run.store, name, run.trusted_tables.get(name), rows.owned.pop(name, {}))
    return files


def _next_move(fleet: Fleet) -> float | None:
    """When a part next goes on or off an engine, which outdates the ledger."""
    now, config = time.time(), fleet.config
    periods = [period for serial in config.settings.parts for period in config.periods(serial)]
    moves = [moment for period in periods for moment in (period.start, period.until)]
    return min((moment for moment in moves if now < moment < math.inf), default=None)


def _configuration_texts(fleet: Fleet) -> dict[str, str]:
    texts = {"fleet.toml": fleet.config.text}
    for path, material in fleet.materials.items():
        name = f"shipped {path.stem}" if path.parent == SHIPPED else relative_path(path, fleet.config.folder)
        texts[name] = material.text
    return texts


def _configurations_table(run: Run, texts: dict[str, str]) -> pa.Table:
    """Every configuration so far, and this one if it is new."""
    name, known = key(texts), run.store.table(run.previous.tables, "configurations")
    if name in known["configuration"].to_pylist():
        return known
    rows = [
        {"configuration": name, "file": file, "sha256": hashlib.sha256(text.encode()).hexdigest(), "content": text}
        for file, text in texts.items()
    ]
    return pa.concat_tables([known, TABLES["configurations"].of_rows(rows)])


def _explain_changes(run: Run, booking: Booking, files: dict[str, str]) -> LifeChanges:
    previous = run.previous
    upgraded = previous.inputs.get("code_version") != code_version()
    # An upgrade renews the hashes of settings, which then prove nothing. The user's own files do.
    settings_edited = previous.inputs.get("settings") != run.settings_key
    try:
        before = _tables_to_compare(run, booking, previous.tables)
    except DamagedFile:
        return LifeChanges(["The last run's ledger is lost, so it cannot be told whether any life used fell."])
    after = _tables_to_compare(run, booking, files)
    lowered = explain_decreases(before, after, upgraded, trust_hashes=settings_edited or not upgraded)
    if not upgraded or not previous.run:
        return LifeChanges(lowered)
    after["damage"] = run.store.table(files, "damage")
    try:
        before["damage"] = run.store.table(previous.tables, "damage")
    except DamagedFile:
        before["damage"] = TABLES["damage"].of_rows([])
    return LifeChanges(lowered, revised=explain_upgrade(before, after))


def _tables_to_compare(run: Run, booking: Booking, files: dict[str, str]) -> dict[str, pa.Table]:
    """All parts and methods, and the records of the engines that may have changed."""
    store = run.store
    tables = {name: store.table(files, name) for name in ("parts", "methods")}
    if not run.trusted_tables:
        return tables | {"records": store.table(files, "records")}
    pieces = store.pieces(files["records"])
    records = [rows_of(store, "records", pieces, owner("engine", engine)) for engine in booking.changed_engines]
    return tables | {"records": pa.concat_tables([TABLES["records"].of_rows([]), *records])}


def _unmatched_corrections(run: Run, summaries: dict[str, EngineSummary]) -> list[str]:
    """A correction for a file that is still being copied is not unmatched."""
    unmatched = [name for summary in summaries.values() for name in summary.unmatched_corrections]
    return [
        f'The correction for "{name}" matches no record. {closest(name, run.found)}'
        for name in unmatched
        if name not in run.found
    ]


def _bare_engines(fleet: Fleet, summaries: dict[str, EngineSummary]) -> list[str]:
    """A warning of engines that fired with no part on them, unless the fleet has no part on any engine yet."""
    bare = [engine for engine, own in summaries.items() if engine and own.firings and engine not in fleet.parts_on]
    if not bare or not fleet.parts_on:
        return []
    more = " …" if len(bare) > _MOST_ENGINES_NAMED else ""
    return [f"No part is on {', '.join(bare[:_MOST_ENGINES_NAMED])}{more}, which fired."]
