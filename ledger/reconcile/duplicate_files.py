"""Files with the same content: copies, and files that have been moved."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...records.flags import Flag
from ..ingest.catalog import CatalogFile
from .dispositions import RecordDisposition, natural_order


class _Copy(NamedTuple):
    disposition: RecordDisposition
    file: CatalogFile


def mark_duplicate_files(dispositions: list[RecordDisposition], elsewhere: Mapping[str, Sequence[str]]) -> None:
    """Within an engine, one file of each content is booked. Under two engines, it is booked on both and flagged.

    `elsewhere` has, by their hashes, the contents that other engines have too, with some of those engines' records.
    """
    by_content: dict[str, list[_Copy]] = defaultdict(list)
    for disposition in dispositions:
        file = disposition.file
        if file and file.sha256 and disposition.counts and not disposition.booked_like_another:
            by_content[file.sha256].append(_Copy(disposition, file))
    for sha256, copies in by_content.items():
        original = _keep_one(copies)
        if sha256 in elsewhere:
            _mark_as_filed_elsewhere(original, ", ".join(elsewhere[sha256]))


def _keep_one(copies: list[_Copy]) -> _Copy:
    if len(copies) == 1:
        return copies[0]
    original, *others = sorted(copies, key=_preference)
    kept = original.disposition
    for disposition, file in others:
        if disposition.status == "rejected" and disposition.summary:
            # What was last read of it is not this content, and stays booked.
            continue
        if file.is_gone:
            disposition.set_status("duplicate", f"Moved to {kept.record}.")
            kept.flags.append(Flag("file_moved", f"The file was {disposition.record} before."))
        elif kept.status != "rejected":
            # Two files that are both unreadable, say empty, may stand for two different firings.
            disposition.set_status("duplicate", f"The same file as {kept.record}.")
    return original


def _preference(copy: _Copy) -> tuple[object, ...]:
    """The least of these is the original."""
    disposition, file = copy
    return (
        disposition.status != "booked",
        disposition.date_source != "correction",
        file.is_gone,
        # Of names that are all gone, the last to go is kept, and with it the date that it gave.
        -file.gone_in if file.is_gone else 0,
        file.revisions[-1].run,
        len(disposition.record),
        natural_order(disposition.record),
    )


def _mark_as_filed_elsewhere(original: _Copy, others: str) -> None:
    """A file in no engine's folder has the empty engine."""
    disposition, file = original
    if not disposition.engine and file.is_gone:
        disposition.set_status("duplicate", f"Moved to {others}.")
    elif disposition.status == "booked":
        message = f"The same content is filed under another engine, as {others}. Both are booked."
        disposition.flags.append(Flag("same_content", message, "warning"))
