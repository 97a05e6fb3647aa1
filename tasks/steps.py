"""The four tasks of the flow. Each takes a batch of engines or parts, and leaves its results in the store."""

import errno
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from typing import TypeVar, cast

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run, task_run
from prefect.states import Completed

from ..ledger import steps
from ..ledger.changes import Booking
from ..ledger.commit import WorkDone, commit
from ..ledger.journal import RunSummary
from ..ledger.reconcile.reconciler import Reconciler
from ..ledger.run import Run
from ..ledger.steps import EngineJob, EngineSetup, EvaluatedParts, IngestedEngine, StrainedEngine
from ..reports.site import write_reports
from .observer import observer
from .worker_context import WorkerContext

_RETRY_DELAYS = [0.5, 2.0]
# A full or read-only disk does not pass within those seconds.
_LASTING_ERRORS = (errno.ENOSPC, errno.EROFS, getattr(errno, "EDQUOT", errno.ENOSPC))
# Each line is a row in Prefect's database. The ledger has them all.
_MOST_LOGGED_MESSAGES = 100

Result = TypeVar("Result")


def _may_pass(_task: object, _run: object, state: State[object]) -> bool:
    """Retry what a network drive, a virus scanner or a lost process causes; not a full disk, nor a fault of ours."""
    error = state.data
    if isinstance(error, BrokenExecutor):
        return True
    cause = error if isinstance(error, OSError) else getattr(error, "__cause__", None)
    return isinstance(cause, OSError) and cause.errno not in _LASTING_ERRORS


_step = task(
    task_run_name="{name}",
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=len(_RETRY_DELAYS),
    retry_delay_seconds=_RETRY_DELAYS,
    retry_condition_fn=_may_pass,
)


def _conclude(result: Result, did_work: bool) -> Result:
    """The store decides what is cached, since only it can tell whether a file is still there."""
    if did_work:
        return result
    return cast(Result, Completed(name="Cached", data=result))


@_step
def ingest_records(
    name: str, jobs: Sequence[EngineJob], setup: EngineSetup, worker: WorkerContext
) -> list[IngestedEngine]:
    """Read each engine's new and changed files, and store their samples."""
    worker.check()
    setup = replace(setup, context=replace(setup.context, last_try=task_run.run_count > len(_RETRY_DELAYS)))
    engines = [steps.ingest_engine(job, setup, worker.spread) for job in jobs]
    for engine in engines:
        get_run_logger().info("%s: read %d of %d file(s).", engine.engine, len(engine.read), engine.files)
    return _conclude(engines, did_work=any(engine.read for engine in engines))


@_step
def calculate_strain(
    name: str, ingested: Sequence[IngestedEngine], setup: EngineSetup, worker: WorkerContext
) -> list[StrainedEngine]:
    """Repair each record's signals, find its firings, and turn them into each method's loads."""
    worker.check()
    engines = [steps.strain_engine(engine, setup, worker.spread) for engine in ingested]
    for engine in engines:
        counts = engine.summary.engine, engine.conditioned, engine.calculated
        get_run_logger().info("%s: conditioned %d record(s), and calculated %d strain result(s).", *counts)
    return _conclude(engines, did_work=any(engine.conditioned or engine.calculated for engine in engines))


@_step
def evaluate_damage(name: str, serials: Sequence[str], reconciler: Reconciler, worker: WorkerContext) -> EvaluatedParts:
    """Book each part's loads, and find the life that it has left."""
    worker.check()
    parts = steps.damage_parts(serials, reconciler, worker.spread)
    get_run_logger().info("Evaluated %d of %d part(s): %s", len(parts.evaluated), len(serials), ", ".join(serials))
    return _conclude(parts, did_work=bool(parts.evaluated))


@_step
def report(name: str, run: Run, booking: Booking, work: WorkDone, worker: WorkerContext) -> RunSummary:
    """Commit the ledger, and write the pages that have changed."""
    log, is_first_try = get_run_logger(), run.summary is None
    summary = commit(run, booking, work, flow_run.id)
    if is_first_try:
        observer().on_commit(summary)
        for message in summary.messages()[:_MOST_LOGGED_MESSAGES]:
            log.warning("%s", message)
        log.info("%s", summary.headline())
    pages = write_reports(booking, worker.spread, anew=run.reread)
    log.info("Wrote %d page(s) beside %s", len(pages), summary.report)
    return summary
