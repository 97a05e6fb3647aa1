"""A fleet's store: its layout, its manifest, its lock and its commits."""

import json
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from ..configs.errors import StoreError
from .files import DamagedFile, is_intact, read_parquet, write_bytes, write_parquet
from .tables import INDEX, TABLES

# In format 1, every table is one piece that does not say whose its rows are. The first run writes them all anew.
FORMAT = 2
SAMPLES, STRAIN, DAMAGE, STAGED = "samples", "cache/strain", "cache/damage", "cache/staged"
# These only ever grow, so that their latest file holds all their history.
CUMULATIVE = ("runs", "configurations")

_INDEX_MARK = "-index-"

log = logging.getLogger("enginelife")


@dataclass(frozen=True)
class Manifest:
    """The ledger as of one run: the file of each table, and what the run was made from. Run 0 is an empty store."""

    run: int = 0
    name: str = ""
    tracked: str | None = None
    tables: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, Any] = field(default_factory=dict)
    format: int = FORMAT


class Piece(NamedTuple):
    """A file with all the rows of some owners, from its first one up to that of the next piece."""

    first_owner: str
    file: str


@dataclass(frozen=True)
class Store:
    folder: Path

    @property
    def root(self) -> Path:
        return self.folder / "store"

    def path(self, kind: str, key: str) -> Path:
        return self.folder.joinpath("store", kind, key[:2], f"{key}.parquet")

    def table_path(self, file: str) -> Path:
        if not re.fullmatch(r"[\w-]+\.parquet", file):
            raise StoreError(f'{self.root}: "{file}" cannot be one of its tables.')
        return self.root / "tables" / file

    def spare_path(self, file: str) -> Path:
        return self.root / "spare" / f"{file}.copy"

    def manifest(self) -> Manifest:
        """The latest commit. The spare copy stands in for a manifest that is lost."""
        for path in (self.root / "manifest.json", self.spare_path("manifest.json")):
            try:
                content = json.loads(path.read_bytes())
                if content["format"] > FORMAT:
                    raise StoreError(
                        f"{self.root}: has format {content['format']}, from a newer enginelife; this one reads format "
                        f"{FORMAT}. Upgrade enginelife. Nothing was changed."
                    )
                return Manifest(**content)
            except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
                continue
        if (self.root / "tables").exists():
            raise StoreError(f"{self.root}: its manifest.json is lost, and so is the spare. Restore it from a backup.")
        return Manifest()

    def tracked_manifest(self) -> Manifest:
        manifest = self.manifest()
        if manifest.run == 0:
            cure = "Run `enginelife track` on it." if (self.folder / "fleet.toml").exists() else "It has no fleet.toml."
            raise StoreError(f"{self.folder}: has not been tracked. {cure}")
        return manifest

    def table(self, tables: dict[str, str], name: str) -> pa.Table:
        if name not in tables:
            return TABLES[name].schema.empty_table()
        return pa.concat_tables(self.read_piece(name, piece.file)[0] for piece in self.pieces(tables[name]))

    def pieces(self, file: str) -> list[Piece]:
        """A small table is one file. A large one is named by an index of its pieces."""
        if _INDEX_MARK not in file:
            return [Piece("", file)]
        return [Piece(**row) for row in read_parquet(self.intact_table(file))[0].to_pylist()]

    def files_of_table(self, file: str) -> set[str]:
        return {file, *(piece.file for piece in self.pieces(file))}

    def read_piece(self, name: str, file: str) -> tuple[pa.Table, Any]:
        """Its rows and its header."""
        try:
            rows, header = read_parquet(self.table_path(file))
        except DamagedFile:
            rows, header = read_parquet(self.intact_table(file))
        return TABLES[name].conform(rows), header

    def intact_table(self, file: str) -> Path:
        for path in (self.table_path(file), self.spare_path(file)):
            if is_intact(path):
                return path
        cure = "`enginelife track` rebuilds it."
        if file.split("-")[0] in ("catalog", *CUMULATIVE):
            cure = (
                "So is its spare. Restore the store from a backup, or delete it to start again from the files present."
            )
        raise DamagedFile(f"{self.table_path(file)}: is missing or damaged. {cure}")

    @contextmanager
    def writing(self) -> Iterator[Manifest]:
        """Hold the writer's lock. The system frees it if the process dies."""
        from filelock import FileLock, Timeout

        self.manifest()
        try:
            self.root.mkdir(exist_ok=True)
            lock = FileLock(self.root / "lock")
            try:
                lock.acquire(timeout=0)
            except Timeout:
                log.info("Waiting for another run on this fleet")
                lock.acquire()
        except OSError as error:
            raise StoreError(f"{self.root}: cannot be written: {error.strerror}.") from error
        try:
            manifest = self.manifest()
            if manifest.run == 0:
                self.commit(manifest)
            yield manifest
        finally:
            lock.release()

    def write_table(self, name: str, table: pa.Table, header: object = None) -> str:
        """A whole table, or one piece of it. Returns the name of its file."""
        return self._write_table_file(f"{name}-", table, header, TABLES[name].history)

    def write_index(self, name: str, pieces: list[Piece]) -> str:
        """Returns the name by which a manifest knows the table that these pieces make."""
        if len(pieces) == 1:
            return pieces[0].file
        index = pa.Table.from_pylist([piece._asdict() for piece in pieces], INDEX)
        return self._write_table_file(name + _INDEX_MARK, index, None, TABLES[name].history)

    def _write_table_file(self, prefix: str, table: pa.Table, header: object, with_spare: bool) -> str:
        folder = self.root / "tables"

        def path_for(digest: str) -> Path:
            return folder / f"{prefix}{digest}.parquet"

        path = write_parquet(folder, path_for, table.schema, [table.combine_chunks()], header, durable=True)
        if with_spare and not is_intact(self.spare_path(path.name)):
            write_bytes(self.spare_path(path.name), path.read_bytes())
        return path.name

    def commit(self, manifest: Manifest) -> None:
        """Make a run visible, in one step."""
        content = json.dumps(asdict(manifest), indent=1).encode()
        write_bytes(self.root / "manifest.json", content)
        # The run has happened; a disk that fills just now only leaves the spare one run behind.
        with suppress(StoreError):
            write_bytes(self.spare_path("manifest.json"), content)

    def files(self, *kinds: str, with_folders: bool = False) -> Iterator[os.DirEntry[str]]:
        folders = [str(self.root / kind) for kind in kinds]
        while folders:
            with suppress(FileNotFoundError), os.scandir(folders.pop()) as entries:
                for entry in entries:
                    is_folder = entry.is_dir(follow_symlinks=False)
                    if is_folder:
                        folders.append(entry.path)
                    if with_folders or not is_folder:
                        yield entry
