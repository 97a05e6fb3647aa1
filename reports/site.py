"""The report: one page for the fleet."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..configs import display
from ..ledger.journal import report_path
from ..store.files import write_bytes
from ..store.store import Store

STATUSES = ("expired", "incomplete", "watch", "ok")


def write_reports(store: Store) -> None:
    manifest = store.manifest()
    pages = Environment(loader=PackageLoader("enginelife.reports"), autoescape=True, undefined=StrictUndefined)
    parts = store.table(manifest.tables, "parts").to_pylist()
    records = store.table(manifest.tables, "records").select(["record", "status", "reason"]).to_pylist()
    page = pages.get_template("fleet.html").render(
        manifest=manifest,
        parts=sorted(parts, key=lambda part: (STATUSES.index(part["status"]), -part["life_used"])),
        aside=[record for record in records if record["status"] != "booked"],
        display=display,
    )
    write_bytes(report_path(store.folder), page.encode(), durable=False)
