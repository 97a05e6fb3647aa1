"""Which files of an engine a run looks at."""

import time

from ...configs.fleet import FleetConfig
from ...store.inputs import Found
from .catalog import CatalogFile
from .reading import FileJob


def plan_reading(
    config: FleetConfig, found: dict[str, Found], files: list[CatalogFile], settle_s: float
) -> list[FileJob]:
    """A job for every file that is there or ever was. A file that was touched in the last `settle_s` seconds waits."""
    catalog = {file.name: file for file in files}
    jobs = []
    for name in sorted(found.keys() | catalog.keys()):
        job = _plan_file(config, catalog.get(name) or CatalogFile(name), found.get(name), settle_s)
        is_still_arriving = job.waiting and name not in catalog
        if not is_still_arriving and not _can_be_forgotten(job, config):
            jobs.append(job)
    return jobs


def _plan_file(config: FleetConfig, previous: CatalogFile, found: Found | None, settle_s: float) -> FileJob:
    stand_name = config.stand_of(previous.name)
    return FileJob(
        previous=previous,
        found=found,
        stand_name=stand_name,
        stand=config.stand_texts[stand_name] if stand_name else None,
        waiting=found is not None and found.stamp != previous.stamp and _was_touched_within(found, settle_s),
    )


def _was_touched_within(found: Found, seconds: float) -> bool:
    now = time.time_ns()
    return any(abs(now - moment) < seconds * 1e9 for moment in (found.modified, found.changed))


def _can_be_forgotten(file: FileJob, config: FleetConfig) -> bool:
    """Only a file that is gone, gave no samples, and was no record, is now ignored, or has proved to be a folder.

    A link to a folder looks like a file for as long as its share is offline.
    """
    previous = file.previous
    if file.found is not None or previous.samples is not None:
        return False
    is_folder = not previous.revisions and (config.folder / "records" / previous.name).is_dir()
    return previous.no_record or is_folder or config.ignores(previous.name)
