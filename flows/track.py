"""The flow: ingest → strain → damage → report."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from prefect import Task, flow
from prefect.task_runners import ThreadPoolTaskRunner

from ..ledger.journal import RunSummary
from ..ledger.reading import Pass
from ..ledger.run import open_run
from ..ledger.strain import plan_strain
from ..tasks.steps import Sealed, batches, calculate_strain, evaluate_damage, ingest_records, report
from .announce import announce

Result = TypeVar("Result")
log = logging.getLogger("enginelife")


@dataclass(frozen=True)
class Outcome:
    summary: RunSummary
    task_runs: int
    events: int


class Spreader:
    """Runs a task over batches of jobs, and counts the task runs."""

    def __init__(self) -> None:
        self.task_runs = 0

    def __call__(self, task: Task[..., Sealed[list[Result]]], jobs: Sequence[Any], shared: object) -> list[Result]:
        futures = [task.submit(batch, shared) for batch in batches(jobs)]
        self.task_runs += len(futures)
        try:
            return [result for future in futures for result in future.result().content]
        finally:
            # No task may still be writing once the lock is given up.
            for future in futures:
                future.wait()


@flow(
    name="enginelife-track",
    task_runner=ThreadPoolTaskRunner(max_workers=min(os.cpu_count() or 1, 8)),
    persist_result=False,
)
def track(folder: str, reread: bool = False, settle_s: float = 0.0) -> Sealed[Outcome]:
    """Bring a fleet's ledger up to date with its records."""
    spread = Spreader()
    with open_run(Path(folder), reread) as run:
        read: list[str] = []
        calculated: list[int | None] = [None]
        # Samples that prove damaged in the strain step are set aside, and a second round reads their files again.
        while None in calculated:
            jobs = run.ingest_jobs(settle_s)
            log.info("Ingest: %d files", sum(map(len, jobs)))
            ingested = spread(ingest_records, jobs, Sealed(Pass(run.store, run.number, reread)))
            read += [file for result in ingested for file in result.read]
            run.book([entry for result in ingested for entry in result.entries])
            strain_jobs = plan_strain(run.histories)
            log.info("Strain: %d records", len(strain_jobs))
            calculated = spread(calculate_strain, strain_jobs, run.store)
        log.info("Damage: %d parts", len(run.histories))
        evaluated = spread(evaluate_damage, [each for history in run.histories for each in history.accounts], run.store)
        log.info("Report")
        summary = replace(
            report(Sealed(run)),
            ingested=sorted(read),
            strain_calculated=sum(filter(None, calculated)),
            parts_evaluated=sorted(set(evaluated)),
        )
        events = announce(run.store, summary)
        run.finish()
    return Sealed(Outcome(summary, spread.task_runs + 1, events))
