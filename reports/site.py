"""The report: a page for the fleet, and one for each engine, part and record. Only what changed is written again."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from ..configs import progress
from ..ledger.changes import Booking
from ..ledger.engine_summaries import read_engine_summaries
from ..ledger.journal import report_path
from ..ledger.spreading import Spread
from ..store.code_keys import code_version
from ..store.files import write_bytes
from ..store.keys import key
from ..store.pieces import owner
from ..store.tables import TABLES
from . import fleet_page, part_page, plots
from .pages import ASSETS, page_of
from .record_page import RecordUse, ShownCycles, render_record
from .view import Row, View, group_by

# The keys of the pages as they were last written: those of records in one file for each engine, and all others in one.
_PAGE_KEYS, _RECORD_KEYS = "assets/pages.json", "assets/{}.json"
_RECORD_COUNT = "records"
_OUR_PAGE = re.compile(r".*-[0-9a-f]{12}[.]html")
_PAGES = "Report: pages"


class Page(NamedTuple):
    path: str
    render: Callable[[], str]


def write_reports(booking: Booking, spread: Spread, anew: bool) -> list[str]:
    """Of the run that has just been committed. Returns the pages that were written, beside the fleet's own.

    With `anew`, even the pages that should be up to date are written.
    """
    store = booking.reconciler.catalogs.store
    manifest, index = store.manifest(), report_path(store.folder)
    view = View(store, manifest)
    # First, so that no fault in another page can leave an old verdict standing.
    write_bytes(index, fleet_page.fleet(view).encode(), durable=False)
    site = _Site(index.parent, booking, view, page_view=View(store, manifest), anew=anew)
    return site.write(spread)


@dataclass
class _Site:
    folder: Path
    booking: Booking
    view: View
    page_view: View
    """For the pages, which may be rendered in other processes. It holds no table that would have to be sent there."""
    anew: bool
    record_keys: dict[str, dict[str, str]] = field(default_factory=dict)
    """By engine, for those that are taken up."""

    def write(self, spread: Spread) -> list[str]:
        summaries = read_engine_summaries(self.view.store, self.view.manifest.tables)
        records = {engine: summary.records for engine, summary in summaries.items() if summary.records}
        old_keys, keys = self._take_keys(self.folder / _PAGE_KEYS), self._page_keys(list(records))
        present = {kind: self._pages_in(kind) for kind in ("engines", "parts", "records")}
        # Some record's page is gone or astray, and only a look at every engine can tell which.
        is_whole = old_keys.get(_RECORD_COUNT) == str(len(present["records"]))
        current = {path for path in keys if old_keys.get(path) == keys[path] and self._exists(path, present)}
        engines = [engine for engine in records if page_of("engines", engine) not in current or not is_whole]
        parts = [serial for serial in self.booking.part_keys if page_of("parts", serial) not in current]

        pages = self._pages(engines, parts, current, present["records"])
        total = len(parts) + sum(records[engine] + 1 for engine in engines)
        with progress.counting(_PAGES, total):
            written = [_counted(path) for path in spread(partial(_write_page, self.folder), pages)]

        for engine, own in self.record_keys.items():
            write_bytes(self._record_keys_file(engine), json.dumps(own).encode(), durable=False)
        self._remove((present["engines"] | present["parts"]) - keys.keys())
        if len(self._pages_in("records")) != sum(records.values()):
            self._remove_stray_records()
        keys[_RECORD_COUNT] = str(sum(records.values()))
        write_bytes(self.folder / _PAGE_KEYS, json.dumps(keys).encode(), durable=False)
        return written

    def _page_keys(self, engines: list[str]) -> dict[str, str]:
        """A hash of all that each page shows. That of an engine also covers the pages of its records."""
        booking, shown_by = self.booking, (self.view.system, code_version())
        keys = {f"assets/{asset.name}": key(asset.stat().st_size, shown_by) for asset in _assets()}
        keys |= {page_of("parts", serial): key(own, shown_by) for serial, own in booking.part_keys.items()}
        for engine in engines:
            parts = {serial: booking.part_keys[serial] for serial in booking.reconciler.fleet.parts_on.get(engine, ())}
            keys[page_of("engines", engine)] = key(booking.summaries[engine].key, parts, shown_by)
        return keys

    def _pages(self, engines: list[str], parts: list[str], current: set[str], records: set[str]) -> Iterator[Page]:
        """`current` are the pages that need not be written, and `records` the pages of records that are there."""
        for asset in _assets():
            if f"assets/{asset.name}" not in current:
                yield Page(f"assets/{asset.name}", partial(asset.read_text, "utf-8"))
        for engine in engines:
            rows = self.view.of_owner("records", owner("engine", engine)).to_pylist()
            yield from self._record_pages(engine, rows, records)
            if page_of("engines", engine) not in current:
                yield Page(page_of("engines", engine), partial(fleet_page.engine, self.page_view, engine, rows))
        for serial in parts:
            yield Page(page_of("parts", serial), partial(part_page.part, self.page_view, serial, "../"))

    def _record_pages(self, engine: str, rows: list[Row], present: set[str]) -> Iterator[Page]:
        old_keys, keys = self._take_keys(self._record_keys_file(engine)), self.record_keys.setdefault(engine, {})
        uses, cycles = self._uses_of_records(engine), self._cycles_of_records(engine)
        no_cycles = TABLES["cycles"].of_rows([])
        for disposition, row in zip(self.booking.reconciler.records_of(engine).dispositions, rows, strict=True):
            own_uses, own_cycles = uses[disposition.record], cycles.get(disposition.record, no_cycles)
            booked = [(use.part, use.keys.settings_hash, use.exposure.loads_key) for use in own_uses]
            # A pressurised vessel's cycles depend on the records before, too.
            shown = row, disposition.flags, booked, len(own_cycles), own_cycles["low"].to_numpy().sum()
            path = page_of("records", disposition.record)
            keys[path] = key(repr(shown), self.view.system, code_version())
            if old_keys.get(path) == keys[path] and path in present:
                progress.advance(_PAGES)
                continue
            render = partial(render_record, self.page_view, disposition, row, own_uses, ShownCycles.of(own_cycles))
            yield Page(path, render)

    def _uses_of_records(self, engine: str) -> dict[str, list[RecordUse]]:
        reconciler, uses = self.booking.reconciler, defaultdict(list)
        for history in reconciler.histories_on(engine, reconciler.records_of(engine)):
            for booked in history.damage_histories:
                for exposure in booked.exposures:
                    uses[exposure.record].append(RecordUse(history.part, booked.keys, exposure))
        return uses

    def _cycles_of_records(self, engine: str) -> dict[str | None, pa.Table]:
        serials = self.booking.reconciler.fleet.parts_on.get(engine, ())
        of_parts = [self.view.of_owner("cycles", owner("part", serial)) for serial in serials]
        return group_by(pa.concat_tables(of_parts), "record") if of_parts else {}

    def _take_keys(self, file: Path) -> dict[str, str]:
        """The list is gone while pages are being written, so that a run cut short cannot leave a wrong one."""
        with suppress(OSError, ValueError, TypeError):
            content = file.read_bytes()
            file.unlink()
            return {} if self.anew else dict(json.loads(content))
        return {}

    def _record_keys_file(self, engine: str) -> Path:
        return self.folder / _RECORD_KEYS.format(page_of("engines", engine).removesuffix(".html"))

    def _pages_in(self, kind: str) -> set[str]:
        names = os.listdir(self.folder / kind) if (self.folder / kind).is_dir() else []  # noqa: PTH208 (for speed)
        return {f"{kind}/{name}" for name in names if _OUR_PAGE.fullmatch(name)}

    def _exists(self, path: str, present: dict[str, set[str]]) -> bool:
        kind = path.partition("/")[0]
        return path in present[kind] if kind in present else (self.folder / path).exists()

    def _remove_stray_records(self) -> None:
        current = {page_of("records", record) for record in self.view.table("records")["record"].to_pylist()}
        self._remove(self._pages_in("records") - current)

    def _remove(self, pages: set[str]) -> None:
        for path in pages:
            (self.folder / path).unlink(missing_ok=True)


def _assets() -> list[Path]:
    return [ASSETS / "report.css", ASSETS / "report.js", plots.plotly_script()]


def _write_page(folder: Path, page: Page) -> str:
    write_bytes(folder / page.path, page.render().encode(), durable=False)
    return page.path


def _counted(path: str) -> str:
    if not path.startswith("assets/"):
        progress.advance(_PAGES)
    return path
