"""The one order of a run's steps: ingest → strain → damage → report. It knows nothing of Prefect.

A `StepRunner` says where the steps are done. The flow's runner makes tasks of them.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

from ..configs import progress
from ..store.files import DamagedFile
from .changes import Booking, plan_booking, plan_engines
from .commit import WorkDone
from .ingest.catalogs import Catalogs
from .ingest.reading import IngestContext
from .journal import RunSummary
from .reconcile.reconciler import Reconciler
from .run import Run
from .steps import DAMAGE, INGEST, STRAIN, EngineJob, EngineSetup, EvaluatedParts, IngestedEngine, StrainedEngine

# One round finds what is damaged in the store, and the next mends it. A third allows for damage that the first hid.
_MOST_ROUNDS = 3
# About what it takes to bring a new record to its page, and to book an old one on a part again.
_NEW_RECORD_S, _BOOKED_RECORD_S = 0.04, 0.002

log = logging.getLogger("enginelife")


class StepRunner(Protocol):
    """Each step returns what its function in `steps.py` would return for all of its engines or parts."""

    def expect(self, seconds: float) -> None:
        """About so much work lies ahead."""

    def ingest(self, jobs: Sequence[EngineJob], setup: EngineSetup) -> list[IngestedEngine]: ...

    def calculate_strain(self, engines: Sequence[IngestedEngine], setup: EngineSetup) -> list[StrainedEngine]: ...

    def evaluate_damage(self, serials: Sequence[str], reconciler: Reconciler) -> list[EvaluatedParts]: ...

    def report(self, run: Run, booking: Booking, work: WorkDone) -> RunSummary:
        """Commit the run, and write its pages."""


def run_pipeline(run: Run, runner: StepRunner, settle_s: float = 0.0) -> RunSummary:
    """Bring the ledger up to date. The caller then announces the run, and calls `run.finish`."""
    for _ in range(_MOST_ROUNDS - 1):
        try:
            return _go_round(run, runner, settle_s)
        except DamagedFile:
            if run.summary:
                raise
            run.distrust_store()
    return _go_round(run, runner, settle_s)


def _go_round(run: Run, runner: StepRunner, settle_s: float) -> RunSummary:
    context = IngestContext(run.store, run.number, run.reread)
    setup = EngineSetup(run.fleet, Catalogs(run.store, run.previous), context, settle_s)
    jobs = plan_engines(run)
    runner.expect(_NEW_RECORD_S * sum(job.likely_new for job in jobs))
    with _step(INGEST, sum(len(job.found) for job in jobs)):
        ingested = runner.ingest(jobs, setup)
    with _step(STRAIN, sum(engine.files for engine in ingested)):
        strained = runner.calculate_strain(ingested, setup)
    _stop_if_damaged(run, strained)

    booking = plan_booking(run, strained)
    engines = [engine for serial in booking.changed_parts for engine in run.fleet.engines_of[serial]]
    runner.expect(_BOOKED_RECORD_S * sum(len(run.found_on.get(engine, ())) for engine in engines))
    with _step(DAMAGE, len(booking.changed_parts)):
        evaluated = runner.evaluate_damage(booking.changed_parts, booking.reconciler)
    _stop_if_damaged(run, evaluated)

    log.info("Report")
    work = WorkDone(
        read=sorted(name for engine in ingested for name in engine.read),
        waiting=sorted(name for engine in ingested for name in engine.waiting),
        strain_calculated=sum(engine.calculated for engine in strained),
        parts_evaluated=sorted(serial for parts in evaluated for serial in parts.evaluated),
    )
    return runner.report(run, booking, work)


@contextmanager
def _step(name: str, total: int) -> Iterator[None]:
    step, _, counted = name.partition(": ")
    log.info("%s: %d %s", step, total, counted)
    with progress.counting(name, total):
        yield


def _stop_if_damaged(run: Run, results: Sequence[StrainedEngine | EvaluatedParts]) -> None:
    if any(result.met_damaged_samples for result in results):
        raise DamagedFile(f"{run.store.root}: has damaged samples. `enginelife check` names them.")
