"""Spreading a step's jobs over this machine's cores. Half of the work is Python, which threads cannot share."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from itertools import islice
from typing import Literal, TypeVar

from .garbage import collect_garbage_less_often

Job = TypeVar("Job")
Result = TypeVar("Result")

# Each worker may hold a whole record in memory.
_MOST_WORKERS = 8
# Handing a process one job at a time would cost as much as a small job does.
_JOBS_AT_A_TIME = 4
# A process that has nothing to do for so long ends. So does one whose run was killed.
_IDLE_S = 30
_ONE_THREAD_EACH = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# glibc would give each record's memory back to the system, and have it cleared again for the next.
_KEEPING_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(64 << 20), "MALLOC_MMAP_THRESHOLD_": str(16 << 20)}


def count_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


@dataclass(frozen=True)
class Spread:
    """Calls a function on each of many jobs. For processes, both must be fit to be pickled."""

    over: Literal["this thread", "threads", "processes"] = "this thread"

    def __call__(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
        """The results in order. Jobs are taken only as they can be started, and none runs on after an error."""
        if self.over == "this thread":
            yield from map(function, jobs)
            return
        size = _JOBS_AT_A_TIME if self.over == "processes" else 1
        waiting, started = iter(jobs), deque[Future[list[Result]]]()
        try:
            while some := list(islice(waiting, size)):
                started.append(self._executor().submit(_call_on_each, function, some))
                if len(started) > 2 * count_workers():
                    yield from started.popleft().result()
            while started:
                yield from started.popleft().result()
        except BrokenExecutor:
            # A process was lost, and its pool with it. The next try gets a new one.
            _processes.cache_clear()
            raise
        finally:
            wait([future for future in started if not future.cancel()])

    def start(self, module: str) -> None:
        """Have the processes start and import a module, without waiting for them."""
        with suppress(BrokenExecutor):
            for _ in range(count_workers()):
                self._executor().submit(_import, module)

    def _executor(self) -> Executor:
        return _processes() if self.over == "processes" else _threads(os.getpid())


def _import(module: str) -> None:
    import_module(module)


def _call_on_each(function: Callable[[Job], Result], jobs: list[Job]) -> list[Result]:
    return [function(job) for job in jobs]


@cache
def _threads(_process: int) -> Executor:
    """A forked process has none of its parent's threads, and so needs a pool of its own.

    One thread more than there are cores works while another waits for the disk.
    """
    return ThreadPoolExecutor(count_workers() + 1)


@cache
def _processes() -> Executor:
    """loky's pool, which unlike Python's does not run the caller's script again. joblib's own is left to joblib."""
    from joblib.externals.loky import ProcessPoolExecutor

    pool: Executor = ProcessPoolExecutor(
        count_workers(), timeout=_IDLE_S, env=_ONE_THREAD_EACH | _KEEPING_MEMORY, initializer=collect_garbage_less_often
    )
    return pool
