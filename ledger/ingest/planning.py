"""Which files a run looks at, and which of them must be ingested together."""

import time
from collections import defaultdict

from ...configs.fleet import FleetConfig, plain_path
from ...store.inputs import Found
from .catalog import CatalogFile, engine_of
from .reading import FileJob

# Files that are ingested together: one alone, or an engine's files of stands that join each other.
IngestJob = list[FileJob]


def plan_ingest(
    config: FleetConfig, found: dict[str, Found], catalog: dict[str, CatalogFile], settle_s: float
) -> list[IngestJob]:
    """A job for every file that is there or ever was. A file that was touched in the last `settle_s` seconds waits."""
    jobs: dict[tuple[str, str | None], IngestJob] = defaultdict(list)
    for name in sorted(found.keys() | catalog.keys()):
        file = _plan_file(config, catalog.get(name) or CatalogFile(name), found.get(name), settle_s)
        is_still_arriving = file.waiting and name not in catalog
        if is_still_arriving or _can_be_forgotten(file, config):
            continue
        if main_stand := _main_stand(file, config):
            jobs[engine_of(name), main_stand].append(file)
        else:
            jobs[name, None].append(file)
    return list(jobs.values())


def _plan_file(config: FleetConfig, previous: CatalogFile, found: Found | None, settle_s: float) -> FileJob:
    stand_name = config.stand_of(previous.name)
    correction = config.corrections.get(previous.name)
    return FileJob(
        previous=previous,
        found=found,
        stand_name=stand_name,
        stand=config.stand_texts[stand_name] if stand_name else None,
        waiting=found is not None and found.stamp != previous.stamp and _was_touched_within(found, settle_s),
        joins=plain_path(correction.joins) if correction and correction.joins else None,
        offset=correction.offset if correction else None,
        date=config.corrected_date(previous.name),
        zone=config.settings.timezone,
    )


def _was_touched_within(found: Found, seconds: float) -> bool:
    now = time.time_ns()
    return any(abs(now - moment) < seconds * 1e9 for moment in (found.modified, found.changed))


def _can_be_forgotten(file: FileJob, config: FleetConfig) -> bool:
    """Only a file that is gone, gave no samples, and was no record or is now ignored."""
    previous = file.previous
    if file.found is not None or previous.samples is not None:
        return False
    return previous.no_record or config.ignores(previous.name)


def _main_stand(file: FileJob, config: FleetConfig) -> str | None:
    """For a file of a test with several loggers, the stand of the test's main file. Otherwise None."""
    stands = config.settings.stands
    joins = stands[file.stand_name].joins if file.stand_name else file.previous.joins_stand
    if joins:
        return joins
    own_stand = file.stand_name or file.previous.stand_name
    is_joined_by_another = any(stand.joins == own_stand for stand in stands.values())
    return own_stand if is_joined_by_another or file.previous.joined_sources else None
