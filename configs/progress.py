"""How far long work has come, for whoever is watching. Nobody is, unless a command shows it on a terminal."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar

Item = TypeVar("Item")


class Watcher(Protocol):
    def begin(self, work: str, total: int) -> None: ...

    def advance(self, work: str, count: int) -> None: ...

    def end(self, work: str) -> None: ...


_watchers: list[Watcher] = []


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


@contextmanager
def counting(work: str, total: int) -> Iterator[None]:
    """`work` names the work and what is counted, such as "Ingest: files". Any thread may `advance` it."""
    for watcher in _watchers:
        watcher.begin(work, total)
    try:
        yield
    finally:
        for watcher in _watchers:
            watcher.end(work)


def advance(work: str, count: int = 1) -> None:
    for watcher in _watchers:
        watcher.advance(work, count)


def counted(work: str, items: Iterable[Item], total: int) -> Iterator[Item]:
    """The items, each of which counts as done when the next is asked for."""
    with counting(work, total):
        for item in items:
            yield item
            advance(work)
