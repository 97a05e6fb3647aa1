"""The mark of a run that finished. While nothing in the store is newer, the next run can build on what it left."""

import json
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..configs.errors import StoreError
from . import upkeep
from .files import write_bytes
from .store import Manifest, Store

# A file system's clock ticks every few milliseconds. One that is coarser only costs the next run its short cuts.
_TICK_S, _MOST_TICKS = 0.001, 30


class Settled(NamedTuple):
    run: int
    listing: str | None
    """A hash of the records' names, sizes and times. There is none if some record is still to be read."""
    folders: list[str]
    moment_ns: int
    """When the mark was made, by the file system's clock."""

    def holds(self, store: Store) -> bool:
        return self.folders == upkeep.folders_present(store) and not upkeep.is_touched_since(store, self.moment_ns)


def _path(store: Store) -> Path:
    return store.root / "settled.json"


def mark_settled(store: Store, run: int, listing: str | None) -> None:
    """The mark is made a tick later than the run's last write, so that what is as new as the mark is not the run's."""
    path, content = _path(store), {"run": run, "listing": listing, "folders": upkeep.folders_present(store)}
    with suppress(StoreError, OSError):
        write_bytes(path, json.dumps(content).encode(), durable=False)
        written = path.stat().st_ctime_ns
        for _ in range(_MOST_TICKS):
            time.sleep(_TICK_S)
            path.touch()
            if path.stat().st_mtime_ns > written:
                return


def read_settled(store: Store, manifest: Manifest) -> Settled | None:
    """The mark of the manifest's run, if it finished."""
    try:
        settled = Settled(**json.loads(_path(store).read_bytes()), moment_ns=_path(store).stat().st_mtime_ns)
    except (OSError, ValueError, TypeError):
        return None
    return settled if settled.run == manifest.run else None


def unsettle(store: Store) -> None:
    with suppress(OSError):
        _path(store).unlink()
