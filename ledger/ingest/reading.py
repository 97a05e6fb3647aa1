"""From a file to its stored samples, unless they are there already."""

import errno
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ...configs.errors import RecordError
from ...records import limits
from ...records.reader import is_record, read_recording
from ...store.code_keys import READING, code_key
from ...store.inputs import Found
from ...store.keys import file_hash, key
from ...store.samples import save_recording
from ...store.store import SAMPLES, Store
from .catalog import UNOPENED, CatalogFile, Revision, Span, reading_settings, stand_from

LOST = "its file is gone, and its stored samples are lost or damaged. Put the file back, or book it like another."
_UNMATCHED = "no stand reads it. Add a stand whose `files` matches it, or list it under `ignore` if it is no record."


@dataclass(frozen=True)
class FileJob:
    """One file to bring up to date."""

    previous: CatalogFile
    found: Found | None
    """None if the file is gone."""
    stand_name: str | None
    stand: str | None
    """The stand that now matches the file, as JSON."""
    waiting: bool = False
    """Whether the file is still being copied, and so stays as it was."""


@dataclass(frozen=True)
class IngestContext:
    """What all files of a run share."""

    store: Store
    run: int
    reread: bool = False
    """Whether to hash even a file whose size and times are unchanged."""
    last_try: bool = True
    """Whether a file that cannot be opened is rejected. If not, the error is raised, so that its task is retried."""


class FileReading(NamedTuple):
    """A file as the catalogue now has it, and whether its samples had to be read."""

    file: CatalogFile
    was_read: bool = False


def read_file(job: FileJob, context: IngestContext) -> FileReading:
    file = job.previous
    if job.stand is not None:
        file = replace(file, stand_name=job.stand_name, stand=job.stand)
    if job.waiting:
        return FileReading(file)
    samples_lost = file.samples is not None and not context.store.path(SAMPLES, file.samples).exists()
    if job.found is None:
        file = replace(file, stand_when_gone=file.stand_when_gone or job.previous.stand)
        return FileReading(_mark_gone(file, samples_lost, context.run))
    file = replace(file, stand_when_gone=None)
    read_key = _read_key(job.stand)
    still_valid = not samples_lost and file.read_key == read_key and file.read_error != LOST
    if still_valid and file.stamp == job.found.stamp and not context.reread:
        return FileReading(file)
    try:
        stamped = replace(file, stamp=job.found.stamp, read_key=read_key)
        return _read_if_changed(stamped, job.found, job.stand, still_valid, context)
    except OSError as error:
        return FileReading(_mark_unopened(file, error, context))


@lru_cache(maxsize=256)
def _read_key(stand: str | None) -> str:
    """A hash of all that turns a file's bytes into samples."""
    return key(reading_settings(stand), code_key(READING))


def _mark_gone(file: CatalogFile, samples_lost: bool, run: int) -> CatalogFile:
    """Any other error stays: a file that was never readable is not explained by deleting it."""
    if samples_lost:
        file = replace(file, read_error=LOST)
    elif file.read_error == LOST:
        file = replace(file, read_error=None)
    return replace(file, stamp=None, gone_in=run if file.stamp else file.gone_in)


def _mark_unopened(file: CatalogFile, error: OSError, context: IngestContext) -> CatalogFile:
    may_pass = not isinstance(error, FileNotFoundError)
    if may_pass and not context.last_try:
        raise error
    return replace(file, stamp=UNOPENED, read_key=None, read_error=f"cannot be read: {error.strerror or error}.")


def _read_if_changed(
    file: CatalogFile, found: Found, stand: str | None, still_valid: bool, context: IngestContext
) -> FileReading:
    """`still_valid` is whether the last reading would stand, if the file's content proves the same."""
    path = Path(found.path)
    if not path.is_file():
        raise FileNotFoundError(errno.ENOENT, "it is not a plain file, or is a link to nothing")
    if stand is None and file.samples is None and not is_record(path):
        return FileReading(replace(file, no_record=True, read_error=None))
    file = replace(file, no_record=False)
    try:
        limits.check_size(found.size)
    except RecordError as error:
        return FileReading(replace(file, read_error=str(error)))
    sha256 = file_hash(path)
    if still_valid and sha256 == file.sha256:
        return FileReading(file)
    return _read_and_store(file, found, stand, Revision(sha256, found.size, context.run, samples=None), context)


def _read_and_store(
    file: CatalogFile, found: Found, stand: str | None, revision: Revision, context: IngestContext
) -> FileReading:
    try:
        if stand is None:
            raise RecordError(_UNMATCHED)
        recording = read_recording(Path(found.path), stand_from(stand))
    except RecordError as error:
        _check_unchanged(found, context)
        return FileReading(replace(file, revisions=_with_revision(file, revision), read_error=str(error)))
    _check_unchanged(found, context)
    samples = save_recording(context.store, recording)
    revisions = _with_revision(file, replace(revision, samples=samples))
    span = Span(recording.origin, *recording.span())
    return FileReading(replace(file, revisions=revisions, read_error=None, samples=samples, span=span), was_read=True)


def _check_unchanged(found: Found, context: IngestContext) -> None:
    if Found.at(found.path).stamp != found.stamp and not context.last_try:
        raise OSError(errno.EAGAIN, f"{Path(found.path)} changed while it was being read")


def _with_revision(file: CatalogFile, revision: Revision) -> tuple[Revision, ...]:
    """The same content, read again, is no new revision. It may have new samples, from other settings."""
    if revision.sha256 != file.sha256:
        return (*file.revisions, revision)
    *earlier, latest = file.revisions
    return (*earlier, replace(latest, samples=revision.samples or latest.samples))
