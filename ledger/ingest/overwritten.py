"""Files in which a logger has written a new test over an old one."""

from dataclasses import replace

from ...records.clocks.dates import clock_was_set
from .catalog import CatalogFile, RecordSummary


def overwritten_tests(files_before: list[CatalogFile], files_now: list[CatalogFile]) -> list[CatalogFile]:
    """Each old test as a record of its own, like `run.csv#1`."""
    by_name = {file.name: file for file in files_now}
    kept = []
    for before in files_before:
        after = by_name.get(before.name, before)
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
