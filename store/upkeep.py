"""Keeping a store sound: finding damage, mending it, and dropping what nothing needs."""

import json
import logging
import os
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path

from .files import UNFINISHED, DamagedFile, is_intact, open_parquet, write_bytes
from .store import CUMULATIVE, DAMAGE, SAMPLES, STAGED, STRAIN, Manifest, Store
from .tables import TABLES

_EVERYWHERE = (SAMPLES, "cache", "tables", "spare")

log = logging.getLogger("enginelife")


def history_files(store: Store, manifest: Manifest) -> set[str]:
    """The table files that hold the history of any run."""
    runs = store.table(manifest.tables, "runs")["tables"].unique().to_pylist()
    tables = {file for run in runs for file in json.loads(run).values()}
    return _files_of_tables(store, tables) | {file for name, file in manifest.tables.items() if name in CUMULATIVE}


def _files_of_tables(store: Store, tables: Iterable[str]) -> set[str]:
    """Of a table whose index is lost, only that is known."""
    files = set(tables)
    for table in list(files):
        with suppress(DamagedFile):
            files |= store.files_of_table(table)
    return files


def is_touched_since(store: Store, moment_ns: int) -> bool:
    """Whether a file of the store may have been lost, or one that cannot be rebuilt may have changed.

    Of the caches only the folders are looked at, which show a loss. Each cached file is verified as it is read.
    """
    folders = [store.root / kind for kind in (*_EVERYWHERE, STRAIN, DAMAGE) if (store.root / kind).is_dir()]
    # A cached file lies in the folder that is named for the first two characters of its key.
    folders += [folder for kind in (STRAIN, DAMAGE) for folder in (store.root / kind).glob("??")]
    lasting = store.files(SAMPLES, "tables", "spare", with_folders=True)
    statuses = chain(map(Path.stat, folders), (entry.stat() for entry in lasting))
    return any(_touched(status) >= moment_ns for status in statuses)


def folders_present(store: Store) -> list[str]:
    return [kind for kind in _EVERYWHERE if (store.root / kind).is_dir()]


def _touched(status: os.stat_result) -> int:
    return max(status.st_mtime_ns, status.st_ctime_ns)


def set_aside(store: Store, path: Path) -> None:
    """A damaged cache is dropped. Damaged samples are kept apart, since some of them may still be saved."""
    log.warning("%s is damaged, and is set aside", path)
    with suppress(FileNotFoundError):
        if path.is_relative_to(store.root / SAMPLES):
            (store.root / "damaged").mkdir(exist_ok=True)
            path.replace(store.root / "damaged" / f"{path.name}.damaged")
        else:
            path.unlink()


def mend(store: Store, manifest: Manifest, everything: bool) -> None:
    """Before a run: verify what was touched since the last commit, and restore history from its other copy."""
    committed = store.root / "manifest.json"
    since = 0 if everything or not committed.exists() else committed.stat().st_mtime_ns
    for entry in list(store.files(*_EVERYWHERE)):
        if entry.name.endswith(UNFINISHED):
            Path(entry.path).unlink()
        elif ".parquet" in entry.name and _touched(entry.stat()) >= since and not is_intact(Path(entry.path)):
            set_aside(store, Path(entry.path))
    for draft in store.root.glob(f"*{UNFINISHED}"):
        draft.unlink()
    for file in history_files(store, manifest):
        _restore(store.table_path(file), source=store.spare_path(file))
        _restore(store.spare_path(file), source=store.table_path(file))


def _restore(path: Path, source: Path) -> None:
    if not path.exists() and is_intact(source):
        write_bytes(path, source.read_bytes())


def faults(store: Store) -> tuple[int, list[str]]:
    """Verify every file against its hash. Returns their number, and a line for each that is wrong or missing."""
    manifest = store.tracked_manifest()
    present = {Path(entry.path) for entry in store.files(*_EVERYWHERE) if entry.name.endswith((".parquet", ".copy"))}
    present.discard(store.spare_path("manifest.json"))
    tables, samples = _needed_tables(store, manifest), _needed_samples(store, manifest)
    lines = []
    for path in sorted(present | tables | set(samples)):
        if is_intact(path):
            continue
        name = path.relative_to(store.folder).as_posix()
        # A run alongside may have dropped a table that it replaced.
        still_needed = path in samples or (path in tables and store.manifest().run == manifest.run)
        if path.exists():
            lines.append(f"{name}: damaged{samples.get(path, '')}")
        elif still_needed:
            lines.append(f"{name}: missing{samples.get(path, '')}")
    return len(present), lines


def _needed_tables(store: Store, manifest: Manifest) -> set[Path]:
    paths = {store.table_path(file) for file in _files_of_tables(store, manifest.tables.values())}
    with suppress(DamagedFile):
        for file in history_files(store, manifest):
            paths |= {store.table_path(file), store.spare_path(file)}
    return paths


def _needed_samples(store: Store, manifest: Manifest) -> dict[Path, str]:
    """The files of samples that the ledger rests on, each with a remark that says whose they are."""
    try:
        revisions = store.table(manifest.tables, "revisions").to_pylist()
    except DamagedFile:
        return {}
    return {
        store.path(SAMPLES, row["samples"]): f" (samples of {row['file']}, revision {row['revision']})"
        for row in revisions
        if row["samples"]
    }


def drop_replaced_tables(store: Store, manifest: Manifest, previous: Manifest) -> None:
    """After a commit. A reader that took the `previous` manifest a moment ago may still want its tables."""
    names = [name for name, spec in TABLES.items() if not spec.history or name in CUMULATIVE]
    in_use = [file for tables in (manifest.tables, previous.tables) for name, file in tables.items() if name in names]
    _drop_tables(store, names, keep=_files_of_tables(store, in_use))


def _drop_tables(store: Store, names: Iterable[str], keep: set[str]) -> list[int]:
    prefixes = tuple(f"{name}-" for name in names)
    files = [entry for entry in store.files("tables", "spare") if entry.name.startswith(prefixes)]
    return _drop(entry for entry in files if entry.name.removesuffix(".copy") not in keep)


def drop_staged(store: Store) -> None:
    _drop(list(store.files(STAGED)))


def prune(store: Store) -> list[int]:
    """Drop the caches and tables that the present ledger does not rest on. Returns the size of each file dropped."""
    store.tracked_manifest()
    with store.writing() as manifest:
        keep = set(store.table(manifest.tables, "methods")["cache_key"].to_pylist())
        for key in list(keep):
            with open_parquet(store.path(DAMAGE, key)) as (_, header):
                keep.update(header["strain_keys"])
        unused = [entry for entry in store.files(STRAIN, DAMAGE) if entry.name.removesuffix(".parquet") not in keep]
        tables = history_files(store, manifest) | _files_of_tables(store, manifest.tables.values())
        return _drop(unused) + _drop_tables(store, TABLES, keep=tables)


def _drop(entries: Iterable[os.DirEntry[str]]) -> list[int]:
    sizes = []
    for entry in entries:
        # On Windows a reader may still hold the file; the next run drops it.
        with suppress(OSError):
            size = entry.stat().st_size
            Path(entry.path).unlink()
            sizes.append(size)
    return sizes
