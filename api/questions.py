"""What reads a ledger. None of it takes the lock, or starts Prefect."""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import TypeVar

from ..configs.errors import EnginelifeError, closest
from ..ledger.journal import tables_as_of
from ..store.files import DamagedFile, write_bytes
from ..store.inputs import changes_since
from ..store.store import CUMULATIVE, Manifest, Store
from .plain import Location, Row, names_in, plain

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

    found: list[Row] = plain(
        ask(fleet, lambda store, now: store.table(_tables(store, now, as_of), "parts")).to_pylist()
    )
    chosen = {"part": names_in(parts), "engine": names_in(engines)}
    for column, names in chosen.items():
        known = {row[column] for row in found if row[column]}
        for name in sorted(names - known):
            what = "no part" if column == "part" else "no part on engine"
            raise EnginelifeError(f'{fleet}: has {what} "{name}". {closest(name, sorted(known))}')
    if not any(chosen.values()):
        return found
    return [row for row in found if any(row[column] in names for column, names in chosen.items())]


def _tables(store: Store, manifest: Manifest, as_of: When | None) -> dict[str, str]:
    if as_of is None:
        return manifest.tables
    return {name: manifest.tables[name] for name in CUMULATIVE} | tables_as_of(store, manifest, run_or_time(as_of))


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


def sql(fleet: Location, query: str, *, as_of: When | None = None) -> list[Row]:
    """The rows of one SELECT on the ledger's views. Of an earlier run there are `parts`, `methods` and `records`."""
    from ..store.query import query as run_query

    rows = ask(fleet, lambda store, now: run_query(store, _tables(store, now, as_of), query, whole=as_of is None))
    return list(plain(rows.to_pylist()))


def last_run(fleet: Location) -> Row:
    """The latest `run`, when it was `tracked`, what is `newer`, its `warnings`, and records `unplaced`."""
    manifest = Store(Path(fleet)).tracked_manifest()
    newer = changes_since(Path(fleet), manifest.inputs)
    return {"run": manifest.run, "tracked": manifest.tracked, "newer": newer} | {
        key: manifest.inputs[key] for key in ("warnings", "unplaced")
    }


def explain(fleet: Location, part: str, *, plot: Location | None = None) -> Row:
    """A part's status, `methods`, `steps`, `inspections`, `records` and `flags`. `plot` is a page that stands alone."""
    from ..reports.explanation import explanation
    from ..reports.view import View

    if plot is not None:
        from ..reports import part_page

        page = ask(fleet, lambda store, manifest: part_page.part(View(store, manifest), part, None))
        write_bytes(Path(plot), page.encode(), durable=False)
    return dict(plain(ask(fleet, lambda store, manifest: explanation(View(store, manifest), part))))


def export(fleet: Location, target: Location, *, views: Iterable[str] = ()) -> list[str]:
    """Write views to a .xlsx workbook, a .csv file or a folder of them. Returns the files written."""
    from ..reports.export import export as write
    from ..reports.view import View

    if any(Path(target).resolve().is_relative_to((Path(fleet) / name).resolve()) for name in ("records", "store")):
        raise EnginelifeError(f"{target}: is among the fleet's records or in its store. Export to another place.")
    names = [views] if isinstance(views, str) else list(views)
    return list(map(str, ask(fleet, lambda store, manifest: write(View(store, manifest), Path(target), names))))
