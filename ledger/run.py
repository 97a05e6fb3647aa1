"""What one run starts from: the writer's lock, the fleet, the last ledger and the files that are there now."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..configs.material import SHIPPED
from ..configs.schema import read_text
from ..store import upkeep
from ..store.code_keys import code_version
from ..store.inputs import Found, files_by_engine, find_files, listings_by_engine, settings_key
from ..store.keys import key
from ..store.settled import mark_settled, read_settled, unsettle
from ..store.store import Manifest, Store
from .fleet import Fleet, checked_fleet
from .journal import RunSummary


@dataclass
class Run:
    fleet: Fleet
    store: Store
    previous: Manifest
    settings_key: str
    """A hash of the user's settings files, taken as they were loaded."""
    found: dict[str, Found]
    """The files below `records/`."""
    reread: bool
    trusted_since_ns: int | None
    """When the last run finished, if its ledger can be built on. If not, every engine and part is taken up again."""
    summary: RunSummary | None = None
    """Set once the run is committed."""
    is_pending: bool = False
    """Whether a file is left for the next run to read."""

    @property
    def number(self) -> int:
        return self.previous.run + 1

    @property
    def trusted_tables(self) -> dict[str, str]:
        """The tables whose rows may be kept."""
        return {} if self.trusted_since_ns is None else self.previous.tables

    @cached_property
    def found_on(self) -> dict[str, dict[str, Found]]:
        """By engine."""
        return files_by_engine(self.found)

    @cached_property
    def listings(self) -> dict[str, str]:
        return listings_by_engine(self.found_on)

    def distrust_store(self) -> None:
        """Mend what can be mended, and keep no row of the last ledger."""
        self.trusted_since_ns = None
        upkeep.mend(self.store, self.previous, everything=self.reread)

    def finish(self) -> None:
        """Note that all is done, so that the next run need only take up what changes."""
        upkeep.drop_staged(self.store)
        mark_settled(self.store, self.number, None if self.is_pending else key(self.listings))


def relative_path(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        # On Windows there is no relative path to another drive.
        return path.as_posix()


def settings_files(fleet: Fleet) -> list[str]:
    """`fleet.toml` and the user's own materials."""
    own_materials = [path for path in fleet.materials if path.parent != SHIPPED]
    return ["fleet.toml", *(relative_path(path, fleet.config.folder) for path in own_materials)]


@contextmanager
def open_run(folder: Path, reread: bool = False) -> Iterator[Run]:
    """Take the writer's lock, and mend the store. A fleet with a mistake is refused before anything is written."""
    fleet = checked_fleet(folder)
    loaded = settings_key(folder, settings_files(fleet))
    store = Store(folder)
    with store.writing() as manifest:
        if not _is_as_loaded(fleet):
            # The wait for the lock may have been long.
            fleet = checked_fleet(folder)
            loaded = settings_key(folder, settings_files(fleet))
        found = find_files(folder, fleet.config.ignored)
        run = Run(fleet, store, manifest, loaded, found, reread, None if reread else _trusted_since(store, manifest))
        unsettle(store)
        if run.trusted_since_ns is None:
            run.distrust_store()
        yield run


def _is_as_loaded(fleet: Fleet) -> bool:
    texts = {fleet.config.file: fleet.config.text} | {path: own.text for path, own in fleet.materials.items()}
    return all(read_text(path) == text for path, text in texts.items())


def _trusted_since(store: Store, manifest: Manifest) -> int | None:
    settled = read_settled(store, manifest)
    if settled is None or manifest.inputs.get("code_version") != code_version() or not settled.holds(store):
        return None
    return settled.moment_ns
