"""Reading a ledger. No function here takes the store's lock or starts Prefect."""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import TypeVar

from ..configs.errors import EnginelifeError
from ..ledger.journal import tables_as_of
from ..ledger.selection import select_parts
from ..store.files import DamagedFile, write_bytes
from ..store.newer import changes_since
from ..store.store import CUMULATIVE, Manifest, Store
from .plain import Location, Row, names_in, plain

Answer = TypeVar("Answer")
When = int | str | date | datetime

# Eight digits are a date, as in 20260301, and fewer are a run's number.
_COMPACT_DATE_LENGTH = len("20260301")
_DATE_LENGTH = len("2026-03-01")


def ask(fleet: Location, question: Callable[[Store, Manifest], Answer]) -> Answer:
    """Put a question to the latest commit. If a later run drops that commit's tables meanwhile, ask again."""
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
    table = ask(fleet, lambda store, manifest: store.table(_tables(store, manifest, as_of), "parts"))
    rows: list[Row] = plain(table.to_pylist())
    whereabouts = {row["part"]: row["engine"] for row in rows}
    chosen = select_parts(whereabouts, names_in(parts), names_in(engines), fleet)
    return [row for row in rows if row["part"] in chosen]


def _tables(store: Store, manifest: Manifest, as_of: When | None) -> dict[str, str]:
    """The file of each table, now or at an earlier time."""
    if as_of is None:
        return manifest.tables
    cumulative = {name: manifest.tables[name] for name in CUMULATIVE}
    return cumulative | tables_as_of(store, manifest, run_or_time(as_of))


def run_or_time(when: When) -> int | datetime:
    """A run's number, or a moment. A day stands for its last moment in UTC."""
    parsed = _parse_when(when) if isinstance(when, str) else when
    if isinstance(parsed, int | datetime):
        return parsed
    return datetime.combine(parsed, time.max, UTC)


def _parse_when(written: str) -> int | date | datetime:
    text = written.strip()
    try:
        if text.isdigit() and len(text) < _COMPACT_DATE_LENGTH:
            return int(text)
        if len(text) <= _DATE_LENGTH:
            return date.fromisoformat(text)
        return datetime.fromisoformat(text)
    except ValueError:
        raise EnginelifeError(
            f'"{written}" is neither a run\'s number nor a date like 2026-03-01 or 2026-03-01T14:30.'
        ) from None


def sql(fleet: Location, query: str, *, as_of: When | None = None) -> list[Row]:
    """The rows of one SELECT on the ledger's views. Of an earlier run there are `parts`, `methods` and `records`."""
    from ..store.query import query as run_query

    table = ask(
        fleet, lambda store, latest: run_query(store, _tables(store, latest, as_of), query, whole=as_of is None)
    )
    return list(plain(table.to_pylist()))


def last_run(fleet: Location) -> Row:
    """The latest `run`, when it was `tracked`, what is `newer`, its `warnings`, and records `unplaced`."""
    return ask(fleet, _describe_run)


def _describe_run(store: Store, manifest: Manifest) -> Row:
    return {
        "run": manifest.run,
        "tracked": manifest.tracked,
        "newer": changes_since(store, manifest),
        "warnings": manifest.inputs["warnings"],
        "unplaced": manifest.inputs["unplaced"],
    }


def objections_to_firing(parts: list[Row], latest_run: Row) -> list[str]:
    """Every reason not to fire, given the results of `status` and `last_run`. With none, the parts may fire."""
    objections = [f"{part['part']} may not fire: {part['reason']}" for part in parts if not part["may_fire"]]
    if latest_run["newer"]:
        objections.append("The ledger is out of date.")
    for record in latest_run["unplaced"]:
        objections.append(f"records/{record} is in no engine's folder, and may be theirs.")
    if not parts:
        objections.append("There is no part to check.")
    return objections


def explain(fleet: Location, part: str, *, plot: Location | None = None) -> Row:
    """A part's status, `methods`, `steps`, `inspections`, `records` and `flags`. `plot` is a page that stands alone."""
    from ..reports.explanation import explain_part
    from ..reports.view import View

    if plot is not None:
        from ..reports import part_page

        page = ask(fleet, lambda store, manifest: part_page.part(View(store, manifest), part, None))
        write_bytes(Path(plot), page.encode(), durable=False)
    return dict(plain(ask(fleet, lambda store, manifest: explain_part(View(store, manifest), part))))


def export(fleet: Location, target: Location, *, views: Iterable[str] = ()) -> list[str]:
    """Write views to a .xlsx workbook, a .csv file or a folder of them. Returns the files written."""
    from ..reports.export import export_views
    from ..reports.view import View

    protected = [(Path(fleet) / name).resolve() for name in ("records", "store")]
    if any(Path(target).resolve().is_relative_to(folder) for folder in protected):
        raise EnginelifeError(f"{target}: is among the fleet's records or in its store. Export to another place.")
    names = [views] if isinstance(views, str) else list(views)
    files = ask(fleet, lambda store, manifest: export_views(View(store, manifest), Path(target), names))
    return [str(file) for file in files]
