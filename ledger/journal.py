"""The journal of runs, and the short way through a run that finds nothing changed. It imports nothing heavy."""

import json
import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from ..configs.errors import EnginelifeError
from ..store import upkeep
from ..store.code_keys import code_version
from ..store.files import DamagedFile
from ..store.inputs import files_by_engine, find_files, has_folder_changed, listings_by_engine, settings_key
from ..store.keys import key
from ..store.settled import Settled, mark_settled, read_settled
from ..store.store import CUMULATIVE, Manifest, Store
from ..store.tables import TABLES
from .engine_summaries import EngineSummary, read_engine_summaries


@dataclass(frozen=True)
class RunSummary:
    """What one run of `track` did."""

    run: int
    records: int
    firings: int
    parts: dict[str, int]
    """How many parts have each status."""
    rejected: dict[str, str]
    """Each rejected record, with its reason."""
    report: str
    ingested: list[str] = field(default_factory=list)
    """The files that had to be read."""
    strain_calculated: int = 0
    """How many strain results, one for each record and method, had to be calculated."""
    parts_evaluated: list[str] = field(default_factory=list)
    """The parts whose damage had to be evaluated."""
    lowered: list[str] = field(default_factory=list)
    """One line for each part whose life used fell, with the reason."""
    waiting: list[str] = field(default_factory=list)
    """Files that were still being copied."""
    warnings: list[str] = field(default_factory=list)
    prefect_run: str | None = None

    def headline(self) -> str:
        parts = ", ".join(f"{count} {status}" for status, count in self.parts.items() if count) or "none"
        return f"Run {self.run}: {self.records} record(s), {self.firings} firing(s). Parts: {parts}."

    def messages(self) -> list[str]:
        """All that the user should be told beside the headline."""
        rejected = [f"Rejected records/{record}: {reason}" for record, reason in self.rejected.items()]
        waiting = [f"records/{file} is still being written, and waits for the next run." for file in self.waiting]
        return [*rejected, *waiting, *self.warnings, *self.lowered]


class LifeChanges(NamedTuple):
    """What a run has to say of lives that changed: a line for each part."""

    lowered: Sequence[str] = ()
    revised: Sequence[str] = ()
    """By an upgrade."""


def report_path(folder: Path) -> Path:
    return folder / "reports" / "index.html"


def summarise_run(store: Store, manifest: Manifest, prefect_run: str | None, changes: LifeChanges) -> RunSummary:
    engines = read_engine_summaries(store, manifest.tables).values()
    statuses = store.table(manifest.tables, "parts")["status"].to_pylist()
    return RunSummary(
        run=manifest.run,
        records=sum(engine.records for engine in engines),
        firings=sum(engine.firings for engine in engines),
        parts={status: statuses.count(status) for status in ("expired", "incomplete", "watch", "ok")},
        rejected=_rejected_records(engines),
        report=str(report_path(store.folder).absolute()),
        lowered=list(changes.lowered),
        warnings=[*manifest.inputs["warnings"], *changes.revised],
        prefect_run=prefect_run,
    )


def _rejected_records(engines: Iterable[EngineSummary]) -> dict[str, str]:
    return {own.record: own.reason for engine in engines for own in engine.set_aside if own.status == "rejected"}


def commit_run(
    store: Store,
    previous: Manifest,
    name: str,
    files: dict[str, str],
    inputs: dict[str, Any],
    prefect_run: str | None,
    changes: LifeChanges,
) -> Manifest:
    """Add a row to `runs`, and make these table files the ledger."""
    now = datetime.now(UTC)
    engines = read_engine_summaries(store, files).values()
    of_history = [table for table, spec in TABLES.items() if spec.history and table not in CUMULATIVE]
    row = {
        "run": previous.run + 1,
        "time": now.replace(tzinfo=None),
        "changed": any(previous.tables.get(table) != file for table, file in files.items() if TABLES[table].public),
        "records": sum(engine.records for engine in engines),
        "rejected": len(_rejected_records(engines)),
        "configuration": inputs["configuration"],
        "code_version": inputs["code_version"],
        "prefect_run": prefect_run,
        "lowered": "\n".join(changes.lowered) or None,
        "revised": "\n".join(changes.revised) or None,
        "tables": json.dumps({table: files[table] for table in of_history}),
    }
    runs = pa.concat_tables([store.table(previous.tables, "runs"), TABLES["runs"].of_rows([row])])
    tables = {**files, "runs": store.write_table("runs", runs)}
    manifest = Manifest(previous.run + 1, name, now.isoformat(timespec="seconds"), tables, inputs)
    store.commit(manifest)
    upkeep.drop_replaced_tables(store, manifest, previous)
    return manifest


def run_if_unchanged(folder: Path, prefect_run: str | None = None) -> RunSummary | None:
    """Journal a run and do no work, if records, settings, code, store and report are as the last run left them."""
    store = Store(folder)
    if store.manifest().run == 0:
        return None
    with store.writing() as previous:
        settled = read_settled(store, previous)
        if settled is None or not _is_as_settled(store, previous, settled):
            return None
        try:
            manifest = commit_run(
                store, previous, previous.name, previous.tables, previous.inputs, prefect_run, LifeChanges()
            )
        except DamagedFile:
            return None
        mark_settled(store, manifest.run, settled.listing)
        return summarise_run(store, manifest, prefect_run, LifeChanges())


def _is_as_settled(store: Store, previous: Manifest, settled: Settled) -> bool:
    """The cheapest tests come first."""
    inputs, folder = previous.inputs, store.folder
    return (
        time.time() < (inputs["next_move"] or math.inf)
        and _is_report_whole(folder, settled.moment_ns)
        and not has_folder_changed(folder, settled.moment_ns)
        and inputs["settings"] == settings_key(folder, inputs["settings_files"])
        and inputs["code_version"] == code_version()
        and settled.listing == key(listings_by_engine(files_by_engine(find_files(folder, inputs["ignore"]))))
        and settled.holds(store)
    )


def _is_report_whole(folder: Path, moment_ns: int) -> bool:
    """A page that is deleted shows in the time of its folder."""
    index = report_path(folder)
    if not index.exists():
        return False
    folders = [index.parent, *filter(Path.is_dir, index.parent.iterdir())]
    return all(pages.stat().st_mtime_ns < moment_ns for pages in folders)


def tables_as_of(store: Store, manifest: Manifest, when: int | datetime) -> dict[str, str]:
    """The files of the history of a run, or of the last run at or before a time."""
    runs = store.table(manifest.tables, "runs").to_pylist()
    if isinstance(when, int):
        chosen = [run for run in runs if run["run"] == when]
    else:
        moment = when.astimezone(UTC).replace(tzinfo=None) if when.tzinfo else when
        chosen = [run for run in runs if run["time"] <= moment]
    if not chosen:
        first = f"{runs[0]['time']:%Y-%m-%d %H:%M} UTC"
        raise EnginelifeError(
            f"{store.folder}: has no run as of {when}. Its runs are 1 to {manifest.run}, from {first}."
        )
    return dict(json.loads(chosen[-1]["tables"]))
