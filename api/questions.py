"""What reads a ledger. None of it takes the lock, or starts Prefect."""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import TypeVar

from ..configs.errors import EnginelifeError, closest
from ..ledger.journal import tables_as_of
from ..store.files import DamagedFile
from ..store.store import Manifest, Store
from .plain import Location, Row, plain

Answer = TypeVar("Answer")
When = int | str | date | datetime


def ask(fleet: Location, question: Callable[[Store, Manifest], Answer]) -> Answer:
    """Put a question to the latest commit. If later runs drop its tables meanwhile, put it again."""
    store = Store(Path(fleet))
    while True:
        manifest = store.tracked_manifest()
        try:
            return question(store, manifest)
        except (DamagedFile, FileNotFoundError):
            if store.manifest().run == manifest.run:
                raise


def status(
    fleet: Location, *, parts: Iterable[str] = (), engines: Iterable[str] = (), as_of: When | None = None
) -> list[Row]:
    """One row per part, or for the chosen parts and engines. `as_of` is a run's number, a day or a time (UTC)."""

    def rows(store: Store, manifest: Manifest) -> list[Row]:
        tables = manifest.tables if as_of is None else tables_as_of(store, manifest, run_or_time(as_of))[1]
        return list(plain(store.table(tables, "parts").to_pylist()))

    found = ask(fleet, rows)
    chosen = {"part": _names(parts), "engine": _names(engines)}
    for column, names in chosen.items():
        known = {row[column] for row in found if row[column]}
        for name in sorted(names - known):
            what = "no part" if column == "part" else "no part on engine"
            raise EnginelifeError(f'{fleet}: has {what} "{name}". {closest(name, sorted(known))}')
    if not any(chosen.values()):
        return found
    return [row for row in found if any(row[column] in names for column, names in chosen.items())]


def _names(names: Iterable[str]) -> set[str]:
    return {names} if isinstance(names, str) else set(names)


def run_or_time(when: When) -> int | datetime:
    """A day stands for its end."""
    try:
        if isinstance(when, str):
            text = when.strip()
            when = (
                int(text)
                if text.isdigit() and len(text) < 8
                else (date if len(text) <= 10 else datetime).fromisoformat(text)
            )
    except ValueError:
        raise EnginelifeError(
            f'"{when}" is neither a run\'s number nor a date like 2026-03-01 or 2026-03-01T14:30.'
        ) from None
    return when if isinstance(when, int | datetime) else datetime.combine(when, time.max, UTC)


def sql(fleet: Location, query: str) -> list[Row]:
    """The rows of one SELECT on the ledger's views."""
    from ..store.query import query as run_query

    return list(plain(ask(fleet, lambda store, manifest: run_query(store, manifest.tables, query)).to_pylist()))
