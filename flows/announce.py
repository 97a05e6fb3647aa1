"""What a run tells Prefect: a summary artifact."""

import re
from typing import Any

from prefect.artifacts import create_markdown_artifact

from ..configs.display import percent, repeats_left
from ..ledger.journal import RunSummary
from ..store.store import Store

_MOST_ROWS = 100


def announce(store: Store, summary: RunSummary) -> None:
    manifest = store.manifest()
    parts = store.table(manifest.tables, "parts").to_pylist()
    create_markdown_artifact(_markdown(manifest.name, summary, parts), key="enginelife-summary")


def _text(value: object) -> str:
    return re.sub(r"([^\w\s.,%/-])", r"\\\1", " ".join(str(value or "").split()))


def _markdown(name: str, summary: RunSummary, parts: list[dict[str, Any]]) -> str:
    lines = [
        f"# {_text(name)}: run {summary.run}",
        f"{summary.records} records, {summary.firings} firings. Read {len(summary.ingested)} files and evaluated "
        f"{len(summary.parts_evaluated)} parts.",
        "",
        *(f"- Rejected {_text(record)}: {_text(why)}" for record, why in list(summary.rejected.items())[:_MOST_ROWS]),
        *(f"- {_text(line)}" for line in summary.lowered[:_MOST_ROWS]),
        "",
        "| Part | Engine | Status | Life used | Mode | Repeats left |",
        "|---|---|---|---|---|---|",
    ]
    for part in sorted(parts, key=lambda row: (row["status"] == "ok", -row["life_used"]))[:_MOST_ROWS]:
        cells = (
            part["part"],
            part["engine"],
            part["status"],
            percent(part["life_used"]),
            part["mode"],
            repeats_left(part),
        )
        lines.append(f"| {' | '.join(map(_text, cells))} |")
    return "\n".join(lines)
