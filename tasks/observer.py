"""What the command that started a flow learns of it, beside its result. A flow's parameters cannot carry that."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..ledger.journal import RunSummary


def _ignore(_summary: RunSummary) -> None:
    pass


@dataclass
class Observer:
    """With the counts, the command can wait until Prefect's server has taken in the whole run."""

    on_commit: Callable[[RunSummary], None] = _ignore
    task_runs: int = 0
    events: int = 0


_observer: ContextVar[Observer | None] = ContextVar("observer", default=None)


def observer() -> Observer:
    return _observer.get() or Observer()


@contextmanager
def observed_by(own: Observer) -> Iterator[None]:
    token = _observer.set(own)
    try:
        yield
    finally:
        _observer.reset(token)
