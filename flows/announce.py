"""What a run tells Prefect: a summary artifact, and one event for each part that has turned for the worse."""

import json
import re
import uuid
from typing import Any

from prefect import get_client
from prefect.artifacts import create_markdown_artifact
from prefect.events import Event

from ..configs.display import percent, repeats_left
from ..ledger.journal import RunSummary
from ..store.files import write_bytes
from ..store.store import Store

_MOST_ROWS = 100
_PAYLOAD = ("part", "engine", "status", "life_used", "remaining", "mode", "reason")


def announce(store: Store, summary: RunSummary) -> int:
    """Returns the number of events."""
    manifest = store.manifest()
    parts = store.table(manifest.tables, "parts").to_pylist()
    create_markdown_artifact(_markdown(manifest.name, summary, parts), key="enginelife-summary")
    return _emit_turns(store, manifest.name, parts)


def _emit_turns(store: Store, fleet: str, parts: list[dict[str, Any]]) -> int:
    """What has been announced is noted only after it is sent. A run cut short between the two sends the same ids
    again, which Prefect takes as the same events."""
    notes = store.root / "announced.json"
    try:
        known = json.loads(notes.read_bytes())
        batch, announced = uuid.UUID(known["batch"]), dict(known["parts"])
    except (OSError, ValueError, KeyError, TypeError):
        batch, announced = uuid.uuid4(), {}
        write_bytes(notes, json.dumps({"batch": str(batch), "parts": {}}).encode())
    events = [
        Event(
            id=uuid.uuid5(batch, f"{part['status']} {part['part']}"),
            event=f"enginelife.part.{part['status']}",
            resource={"prefect.resource.id": f"enginelife.part.{part['part']}", "prefect.resource.name": part["part"]},
            payload={"fleet": fleet, **{key: part[key] for key in _PAYLOAD}},
        ).model_dump(mode="json")
        for part in parts
        if part["status"] not in ("ok", announced.get(part["part"]))
    ]
    if events:
        with get_client(sync_client=True) as client:
            for first in range(0, len(events), _MOST_ROWS):
                client.request("POST", "/events", json=events[first : first + _MOST_ROWS])
    statuses = {part["part"]: part["status"] for part in parts if part["status"] != "ok"}
    if statuses != announced:
        write_bytes(notes, json.dumps({"batch": str(uuid.uuid4()), "parts": statuses}).encode())
    return len(events)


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
