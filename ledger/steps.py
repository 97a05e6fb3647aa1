"""The work of ingest, strain and damage. Each leaves its results in the store, and returns their keys.

Ingest and strain take one engine at a time, and know nothing of the others. Damage takes parts.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar

import pyarrow as pa

from ..configs import progress
from ..configs.errors import RecordError
from ..store.files import DamagedFile
from ..store.inputs import Found
from ..store.store import Store
from .damage.evaluation import evaluate_damage
from .damage.histories import DamageHistory, MethodCacheKeys
from .damage.loads import calculate_strain, plan_strain, strain_new_record
from .engine_summaries import EngineSummary
from .fleet import Fleet
from .ingest.catalog import UNOPENED, CatalogFile, Source
from .ingest.catalogs import Catalogs, stage_catalog
from .ingest.joining import join
from .ingest.overwritten import overwritten_tests
from .ingest.planning import plan_reading
from .ingest.reading import IngestContext, read_file
from .ingest.summaries import summarise_record, summary_key
from .reconcile.across_engines import facts_of
from .reconcile.reconciler import Reconciler
from .spreading import Spread

Job = TypeVar("Job")
Result = TypeVar("Result")

# The steps, as their progress is shown.
INGEST, STRAIN, DAMAGE = "Ingest: files", "Strain: records", "Damage: parts"


@dataclass(frozen=True)
class EngineSetup:
    """What ingest and strain need for any engine."""

    fleet: Fleet
    committed: Catalogs
    context: IngestContext
    settle_s: float


class EngineJob(NamedTuple):
    """An engine that has changed. `settings` and `listing` are as in its summary."""

    engine: str
    found: dict[str, Found]
    settings: str
    listing: str
    likely_new: int
    """About how many of its files will take work."""


class IngestedEngine(NamedTuple):
    engine: str
    settings: str
    listing: str | None
    catalog: str
    """The name of its staged catalogue."""
    files: int
    read: list[str]
    waiting: list[str]
    """The files that are still being copied."""


class StrainedEngine(NamedTuple):
    summary: EngineSummary
    contents: pa.Table
    conditioned: int
    calculated: int
    """The strain results that were not cached: one for each record and method."""
    met_damaged_samples: bool
    """If so they have been set aside, and the run must go round again to read their files."""


class EvaluatedParts(NamedTuple):
    evaluated: list[str]
    """The parts whose damage was not cached."""
    met_damaged_samples: bool


def ingest_engine(job: EngineJob, setup: EngineSetup, spread: Spread) -> IngestedEngine:
    """Store the samples of each new or changed file."""
    file_jobs = plan_reading(setup.fleet.config, job.found, setup.committed.files_of(job.engine), setup.settle_s)
    reading = spread(partial(read_file, context=setup.context), file_jobs)
    readings = list(_counted(INGEST, reading, share=len(job.found)))
    files = [file for file, _ in readings]
    waiting = sorted(job.found.keys() - {own.previous.name for own in file_jobs if not own.waiting})
    is_pending = bool(waiting) or any(file.stamp == UNOPENED for file in files)
    return IngestedEngine(
        engine=job.engine,
        settings=job.settings,
        listing=None if is_pending else job.listing,
        catalog=stage_catalog(setup.context.store, files),
        files=len(files),
        read=[file.name for file, was_read in readings if was_read],
        waiting=waiting,
    )


def strain_engine(ingested: IngestedEngine, setup: EngineSetup, spread: Spread) -> StrainedEngine:
    """Condition each record whose samples or stand have changed, and have each method turn it into loads."""
    engine, fleet, store = ingested.engine, setup.fleet, setup.context.store
    catalogs = replace(setup.committed, staged={engine: ingested.catalog})
    joined = join(catalogs.files_of(engine), fleet.config)
    files = {file.name: file for file in joined.files}

    new = [(files[name], own) for name, own in joined.sources.items() if summary_key(own) != files[name].summary_key]
    condition = partial(_unless_damaged, partial(_condition_and_strain, store, fleet.methods_on(engine)))
    outcomes = list(_counted(STRAIN, spread(condition, new), share=ingested.files))
    conditioned = [outcome for outcome in outcomes if outcome]
    files |= {outcome.file.name: outcome.file for outcome in conditioned}
    catalog = [*files.values(), *overwritten_tests(setup.committed.files_of(engine), list(files.values()))]

    # A record that is as it was still needs new loads if a design or an installation has changed.
    reconciler = Reconciler(fleet, catalogs)
    histories = reconciler.histories_on(engine, reconciler.reconcile(engine, catalog, elsewhere=[]))
    missing = plan_strain(store, (booked for history in histories for booked in history.damage_histories))
    counts = list(spread(partial(_unless_damaged, partial(calculate_strain, store)), missing))

    facts = facts_of(catalog, fleet.corrections_on.get(engine, {}))
    has_events = bool(fleet.model_engines(engine)) or any(map(_has_event, catalog))
    staged = stage_catalog(store, catalog)
    return StrainedEngine(
        EngineSummary(engine, ingested.settings, ingested.listing, staged, facts.known_firings, has_events),
        facts.contents,
        conditioned=len(conditioned),
        calculated=sum(outcome.calculated for outcome in conditioned) + sum(filter(None, counts)),
        met_damaged_samples=None in outcomes or None in counts,
    )


def damage_parts(serials: Sequence[str], reconciler: Reconciler, spread: Spread) -> EvaluatedParts:
    """Book each part's loads by each of its methods."""
    histories = (reconciler.history_of(serial).damage_histories for serial in serials)
    evaluate = partial(_unless_damaged, partial(_evaluate_part, reconciler.catalogs.store))
    outcomes = list(_counted(DAMAGE, spread(evaluate, histories), share=len(serials)))
    evaluated = [serial for serial, was_evaluated in zip(serials, outcomes, strict=True) if was_evaluated]
    return EvaluatedParts(evaluated, met_damaged_samples=None in outcomes)


class _Conditioned(NamedTuple):
    file: CatalogFile
    calculated: int


def _condition_and_strain(
    store: Store, methods: list[MethodCacheKeys], record_files: tuple[CatalogFile, tuple[Source, ...]]
) -> _Conditioned:
    file, sources = record_files
    try:
        summary, record = summarise_record(store, sources)
        calculated = strain_new_record(store, methods, summary, record)
    except RecordError as error:
        return _Conditioned(replace(file, summary_key=summary_key(sources), summary_error=str(error)), 0)
    return _Conditioned(replace(file, summary_key=summary.key, summary=summary, summary_error=None), calculated)


def _evaluate_part(store: Store, histories: list[DamageHistory]) -> bool:
    """Whether any of its methods was not cached. Each of them is evaluated."""
    was_evaluated = [evaluate_damage(store, history) for history in histories]
    return any(was_evaluated)


def _has_event(file: CatalogFile) -> bool:
    return bool(file.summary and (file.summary.unexplained_event or file.summary.unbooked_thrust))


def _unless_damaged(function: Callable[[Job], Result], job: Job) -> Result | None:
    """The other jobs go on, so that one round finds all the damaged samples."""
    try:
        return function(job)
    except DamagedFile:
        return None


def _counted(step: str, results: Iterable[Result], share: int) -> Iterator[Result]:
    """Advance a step's progress with each result, and in all by this `share` of it."""
    for result in results:
        if share:
            progress.advance(step)
            share -= 1
        yield result
    progress.advance(step, share)
