"""The pipeline's steps as Prefect tasks, each named for its engines or parts, and linked to those before it."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.annotations import opaque

from ..configs import progress
from ..configs.errors import EnginelifeError
from ..ledger.changes import Booking
from ..ledger.commit import WorkDone
from ..ledger.journal import RunSummary
from ..ledger.reconcile.reconciler import Reconciler
from ..ledger.run import Run
from ..ledger.spreading import Spread, count_workers
from ..ledger.steps import (
    DAMAGE,
    INGEST,
    STRAIN,
    EngineJob,
    EngineSetup,
    EvaluatedParts,
    IngestedEngine,
    StrainedEngine,
    ingest_engine,
)
from ..store.store import Store
from ..tasks import steps
from ..tasks.observer import observer
from ..tasks.worker_context import WorkerContext, cluster_context

# Prefect drops events in runs of thousands of tasks, and each task costs some milliseconds.
_MOST_BATCHES = 32
# Processes take some seconds to start, and repay that from about so many seconds of work.
_WORTH_PROCESSES_S = 8.0
# By judgement, from this size a file takes longer to parse than Python takes over its header and its bookkeeping.
_LARGE_FILE_BYTES = 500_000

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass
class TaskSubmitter:
    """A task on one of the flow's own threads spreads its jobs over this machine. One on a cluster does them itself."""

    worker: WorkerContext
    local_spread: Spread = field(default_factory=lambda: Spread("threads"))
    _ingests: list[PrefectFuture[list[IngestedEngine]]] = field(default_factory=list)
    _strain_of: dict[str, PrefectFuture[list[StrainedEngine]]] = field(default_factory=dict)
    _damages: list[PrefectFuture[EvaluatedParts]] = field(default_factory=list)

    def expect(self, seconds: float) -> None:
        if seconds > _WORTH_PROCESSES_S and count_workers() > 1:
            self.local_spread = Spread("processes")
            self.local_spread.start(ingest_engine.__module__)

    def ingest(self, jobs: Sequence[EngineJob], setup: EngineSetup) -> list[IngestedEngine]:
        batches, sizes = _batches(jobs), [file.size for job in jobs for file in job.found.values()]
        # A large file is parsed and stored by libraries that threads can share.
        spread = Spread("threads") if sum(sizes) > _LARGE_FILE_BYTES * len(sizes) else self.local_spread
        self._ingests = [
            steps.ingest_records.submit(_name("ingest", _engines(batch)), *self._arguments(spread, batch, setup))
            for batch in batches
        ]
        files = [sum(len(job.found) for job in batch) for batch in batches]
        return [engine for batch in self._results(self._ingests, INGEST, files) for engine in batch]

    def calculate_strain(self, engines: Sequence[IngestedEngine], setup: EngineSetup) -> list[StrainedEngine]:
        batches, futures = _batches(engines), []
        for batch, ingest in zip(batches, self._ingests, strict=True):
            name, arguments = _name("strain", _engines(batch)), self._arguments(self.local_spread, setup)
            futures.append(steps.calculate_strain.submit(name, ingest, *arguments, return_state=False))
            self._strain_of |= dict.fromkeys((engine.engine for engine in batch), futures[-1])
        files = [sum(engine.files for engine in batch) for batch in batches]
        return [engine for batch in self._results(futures, STRAIN, files) for engine in batch]

    def evaluate_damage(self, serials: Sequence[str], reconciler: Reconciler) -> list[EvaluatedParts]:
        batches, self._damages = _batches(serials), []
        for batch in batches:
            engines = {engine for serial in batch for engine in reconciler.fleet.engines_of[serial]}
            strains = {self._strain_of[engine] for engine in engines & self._strain_of.keys()}
            arguments = _name("damage", batch), *self._arguments(self.local_spread, batch, reconciler)
            self._damages.append(steps.evaluate_damage.submit(*arguments, return_state=False, wait_for=list(strains)))
        return self._results(self._damages, DAMAGE, list(map(len, batches)))

    def report(self, run: Run, booking: Booking, work: WorkDone) -> RunSummary:
        """It is done in the flow's own process, which holds the lock."""
        observer().task_runs += 1
        without_parts = {own for engine, own in self._strain_of.items() if engine not in run.fleet.parts_on}
        arguments: list[Any] = [*map(opaque, (run, booking, work, replace(self.worker, spread=self.local_spread)))]
        return steps.report("report", *arguments, wait_for=[*self._damages, *without_parts])

    @property
    def _is_on_cluster(self) -> bool:
        return self.worker.token is not None

    def _arguments(self, spread: Spread, *own: object) -> list[Any]:
        """`opaque` spares Prefect a search of every field for futures. Dask would turn it into a plain tuple."""
        if self._is_on_cluster:
            return [*own, self.worker]
        return [*map(opaque, own), opaque(replace(self.worker, spread=spread))]

    def _results(self, futures: list[PrefectFuture[Result]], step: str, shares: list[int]) -> list[Result]:
        """A cluster's workers cannot show their progress, so each task's share of the step counts as it ends."""
        observer().task_runs += len(futures)
        results = []
        try:
            for future, share in zip(futures, shares, strict=True):
                results.append(future.result())
                progress.advance(step, share if self._is_on_cluster else 0)
        finally:
            # No task may still be writing once the lock is given up.
            for future in futures:
                future.wait()
        return results


@contextmanager
def task_submitter(store: Store) -> Iterator[TaskSubmitter]:
    """For the task runner of the flow that is running."""
    flow = FlowRunContext.get()
    with ExitStack() as stack:
        on_threads = flow is None or isinstance(flow.task_runner, ThreadPoolTaskRunner)
        try:
            yield TaskSubmitter(WorkerContext(store) if on_threads else stack.enter_context(cluster_context(store)))
        except BrokenExecutor as error:
            cause = "A process of the run ended again and again, perhaps for want of memory."
            raise EnginelifeError(f"{store.folder}: {cause}") from OSError(error)


def _batches(items: Sequence[Item]) -> list[Sequence[Item]]:
    size = max(math.ceil(len(items) / _MOST_BATCHES), 1)
    return [items[first : first + size] for first in range(0, len(items), size)]


def _engines(batch: Sequence[EngineJob | IngestedEngine]) -> list[str]:
    return [own.engine or "files in no engine's folder" for own in batch]


def _name(step: str, names: Sequence[str]) -> str:
    if len(names) <= 2:
        return f"{step} {', '.join(names)}"
    return f"{step} {names[0]} to {names[-1]} ({len(names)})"
