"""Keeping a ledger: tracking, checking and pruning."""

from collections.abc import Callable
from pathlib import Path

from ..ledger.journal import RunSummary
from ..store import upkeep
from ..store.store import Store
from .plain import Location, Row


def track(fleet: Location, *, reread: bool = False, dask: str | None = None) -> RunSummary:
    """Bring a fleet's ledger up to date. With `reread`, hash every record and verify the whole store first."""
    from ..flows.launch import track_once

    return track_once(Path(fleet), reread, dask)


def track_and_tell(fleet: Location, reread: bool, dask: str | None, tell: Callable[[RunSummary], None]) -> RunSummary:
    """As `track`, but `tell` is called as soon as the ledger is committed."""
    from ..flows.launch import track_once
    from ..tasks.observer import Observer

    return track_once(Path(fleet), reread, dask, Observer(tell))


def demo(folder: Location = "demo-fleet") -> RunSummary:
    """Write a synthetic fleet into a new or empty folder, and track it."""
    from .demo_fleet.generator import write_demo

    write_demo(Path(folder))
    return track(folder)


def serve(
    fleet: Location,
    *,
    cron: str | None = None,
    every: str | None = None,
    settle: str = "10s",
    port: int = 4200,
    dask: str | None = None,
) -> None:
    """Track on a schedule, until interrupted."""
    from ..flows import schedule

    schedule.serve(Path(fleet), cron, every, settle, port, dask)


def check(fleet: Location) -> Row:
    """Verify the store, and hash every record. Returns `files`, `faults` and `changed_records`."""
    from ..ledger.ingest.audit import records_with_changed_hash

    store = Store(Path(fleet))
    files, faults = upkeep.faults(store)
    return {"files": files, "faults": faults, "changed_records": records_with_changed_hash(store)}


def prune(fleet: Location) -> Row:
    """Drop the caches that the ledger does not rest on. Returns how many `files` and `bytes`."""
    sizes = upkeep.prune(Store(Path(fleet)))
    return {"files": len(sizes), "bytes": sum(sizes)}
