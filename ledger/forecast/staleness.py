"""Whether the ledger holds the records as they are now. A forecast from a ledger that is behind clears nothing."""

from pathlib import Path

from ...configs.fleet import FleetConfig
from ...configs.schema import parse_toml
from ...records.reader import is_record
from ...store.inputs import files_by_engine, find_files
from ...store.keys import file_hash
from ..ingest.catalogs import Catalogs
from ..ingest.planning import plan_reading
from ..ingest.reading import FileJob
from ..part_status import UNPLACED
from ..reconcile.reconciler import Reconciler

# It stands in for an engine's name, where the cause concerns them all.
EVERY_ENGINE = ""
# Designs, parts and missions are taken as they are now, but these keys take effect only when records are read anew.
_READING_KEYS = ("stands", "records", "ignore", "timezone")


def find_stale_engines(reconciler: Reconciler) -> dict[str, str]:
    """By engine, why the ledger is behind its records."""
    config, catalogs = reconciler.fleet.config, reconciler.catalogs
    if _reading_has_changed(config, catalogs):
        return {EVERY_ENGINE: "Stands or corrections have changed since the ledger was made. Run `enginelife track`."}
    causes = {}
    if unplaced := reconciler.unplaced_records():
        causes[EVERY_ENGINE] = UNPLACED.format(unplaced[-1])
    for engine, found in files_by_engine(find_files(config.folder, config.ignored)).items():
        for file in filter(_is_unbooked, plan_reading(config, found, catalogs.files_of(engine), settle_s=0.0)):
            name = file.previous.name
            causes.setdefault(engine, f"records/{name} is not booked as it stands. Run `enginelife track`.")
    return causes


def _reading_has_changed(config: FleetConfig, catalogs: Catalogs) -> bool:
    previous = catalogs.manifest
    (tracked_text,) = (
        row["content"]
        for row in catalogs.store.table(previous.tables, "configurations").to_pylist()
        if row["configuration"] == previous.inputs["configuration"] and row["file"] == "fleet.toml"
    )
    then, now = parse_toml(tracked_text, config.file), parse_toml(config.text, config.file)
    return any(then.get(key) != now.get(key) for key in _READING_KEYS)


def _is_unbooked(file: FileJob) -> bool:
    known, found = file.previous, file.found
    if found is None:
        return False
    if file.stand not in (None, known.stand):
        return True
    if known.stamp == found.stamp or known.sha256 == file_hash(Path(found.path)):
        return False
    return not known.no_record or is_record(Path(found.path))
