"""Ingest: read each file, join those of one test, and summarise each record."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ...configs.errors import RecordError
from ...records.clocks.dates import clock_was_set
from ...records.record import Record
from ...records.recording import Recording
from ...store.files import DamagedFile
from .catalog import CatalogFile, RecordSummary
from .joining import join
from .planning import IngestJob
from .reading import IngestContext, read_file
from .summaries import summarise_record, summary_key

# What is done with a new record while it is in memory. It returns how many strain results it calculated.
OnNewRecord = Callable[[RecordSummary, Record], int]


@dataclass
class IngestResult:
    """The files of a job as the catalogue now has them, and the work that this took."""

    files: list[CatalogFile] = field(default_factory=list)
    read: list[str] = field(default_factory=list)
    summarised: list[str] = field(default_factory=list)
    strain_calculated: int = 0


def ingest(job: IngestJob, context: IngestContext, on_new_record: OnNewRecord) -> IngestResult:
    try:
        return _ingest_once(job, context, on_new_record)
    except DamagedFile:
        # The damaged samples have been set aside, so this time their file is read again.
        return ingest(job, context, on_new_record)


def _ingest_once(job: IngestJob, context: IngestContext, on_new_record: OnNewRecord) -> IngestResult:
    result = IngestResult()
    files = []
    # Only the last recording stays in memory, as a job may hold all of an engine's files.
    in_memory: dict[str, Recording] = {}
    for file_job in job:
        file, recording = read_file(file_job, context)
        files.append(file)
        if recording is not None and file.samples:
            result.read.append(file.name)
            in_memory = {file.samples: recording}
    joined = join(files, job)
    for file in joined.files:
        sources = joined.sources.get(file.name)
        if sources is None or (key := summary_key(sources)) == file.summary_key:
            result.files.append(file)
            continue
        result.summarised.append(file.name)
        try:
            summary, record = summarise_record(context.store, sources, in_memory)
            result.strain_calculated += on_new_record(summary, record)
            result.files.append(replace(file, summary_key=key, summary=summary, summary_error=None))
        except RecordError as error:
            result.files.append(replace(file, summary_key=key, summary_error=str(error)))
    result.files += _overwritten_tests(job, result.files)
    return result


def _overwritten_tests(job: IngestJob, files: list[CatalogFile]) -> list[CatalogFile]:
    """Where a logger wrote a new test over an old one, the old one as a record of its own, like `run.csv#1`."""
    kept = []
    for file_job, after in zip(job, files, strict=True):
        before = file_job.previous
        if before.samples == after.samples or not _are_different_tests(before.summary, after.summary):
            continue
        numbers = [number for number, revision in enumerate(before.revisions, 1) if revision.samples == before.samples]
        if not numbers:
            continue
        revision = before.revisions[numbers[-1] - 1]
        # The same content, read with other settings, is the same test.
        if revision.sha256 != after.sha256:
            name = f"{before.name}#{numbers[-1]}"
            kept.append(replace(before, name=name, stamp=None, revisions=(revision,), read_error=None))
    return kept


def _are_different_tests(old: RecordSummary | None, new: RecordSummary | None) -> bool:
    """Only timestamps can show that."""
    if old is None or new is None or old.started is None or new.started is None:
        return False
    if not clock_was_set(old.started) or not clock_was_set(new.started):
        return False
    if old.firings and _peaks(old) == _peaks(new):
        # A file whose clock was put right holds the same firings still.
        return False
    return new.started - old.started > old.duration or old.started - new.started > new.duration


def _peaks(summary: RecordSummary) -> list[float]:
    """Without a chamber pressure, the other channels' peaks tell one test from another."""
    if summary.other_firing_channel:
        return [peaks.highest for peaks in summary.peaks]
    return [round(firing.peak_pa) for firing in summary.firings]
