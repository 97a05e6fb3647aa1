"""What is newer than a ledger, and so would change it in the next run."""

import math
import time
from pathlib import Path

from ..configs.errors import ConfigError
from .code_keys import code_version
from .inputs import Found, find_files, listing_key, settings_key
from .keys import file_hash
from .store import Manifest, Store


def changes_since(store: Store, manifest: Manifest) -> list[str]:
    inputs, changes = manifest.inputs, []
    if settings_key(store.folder, inputs["settings_files"]) != inputs["settings"]:
        changes.append("the configuration")
    if not _are_records_as_booked(store, manifest):
        changes.append("the records")
    if time.time() >= (inputs["next_move"] or math.inf):
        changes.append("the installations")
    if code_version() != inputs["code_version"]:
        changes.append("enginelife itself")
    return changes


def _are_records_as_booked(store: Store, manifest: Manifest) -> bool:
    """Records that cannot be looked at may have changed."""
    inputs = manifest.inputs
    try:
        found = find_files(store.folder, inputs["ignore"])
    except ConfigError:
        return False
    if listing_key(found, exact=False) != inputs["listing"]:
        return False
    # These were copied with their times, or overwritten and given their old times back.
    touched = {name: file for name, file in found.items() if file.changed > inputs.get("last_change", math.inf)}
    return not touched or _have_booked_contents(store, manifest, touched)


def _have_booked_contents(store: Store, manifest: Manifest, files: dict[str, Found]) -> bool:
    """A file's latest revision is listed last. One that has none, such as a photograph, was never read."""
    revisions = store.table(manifest.tables, "revisions")
    booked = dict(zip(revisions["file"].to_pylist(), revisions["sha256"].to_pylist(), strict=True))
    try:
        return all(file_hash(Path(file.path)) == booked[name] for name, file in files.items() if name in booked)
    except OSError:
        return False
