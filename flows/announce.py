"""What a run tells Prefect: the fleet's artifacts, and events for the parts that have turned for the worse."""

import json
import re
import uuid
from pathlib import Path
from typing import Any

from prefect import get_client
from prefect.artifacts import create_link_artifact, create_markdown_artifact, create_table_artifact
from prefect.events import Event

from ..configs.display import percent, repeats_left
from ..ledger.journal import RunSummary
from ..store.files import write_bytes
from ..store.store import Store
from ..tasks.observer import observer
from .labels import fleet_label

Row = dict[str, Any]

_MOST_ROWS = 100
_PAYLOAD = ("part", "engine", "status", "life_used", "remaining", "mode", "reason", "may_fire")
# Prefect refuses an event of over 1.5 MB. So many parts, with reasons so long, stay under that.
_MOST_LISTED_PARTS, _LONGEST_REASON = 1000, 300
# What is announced of a part that is within its life and may still not fire.
_STOPPED = "stopped"


def announce(store: Store, summary: RunSummary) -> None:
    manifest = store.manifest()
    parts = store.table(manifest.tables, "parts").to_pylist()
    label = fleet_label(manifest.name, store.folder).lower().strip("-")
    _create_artifacts(manifest.name, label, summary, parts)
    observer().events += _emit_turns(store, manifest.name, label, summary.run, parts)


def _create_artifacts(fleet: str, label: str, summary: RunSummary, parts: list[Row]) -> None:
    """Under keys of its own, so that Prefect shows each fleet's latest."""
    most_urgent = sorted(parts, key=lambda part: (part["may_fire"], part["status"] == "ok", -part["life_used"]))
    shown = f"{min(len(parts), _MOST_ROWS)} of {len(parts)}"
    table = list(map(_table_row, most_urgent[:_MOST_ROWS]))
    create_table_artifact(table, f"{label}-parts", f"The parts of {_text(fleet)}, the most urgent first: {shown}.")
    create_link_artifact(Path(summary.report).as_uri(), f"The report of {_text(fleet)}", f"{label}-report")
    create_markdown_artifact(_markdown(fleet, summary), f"{label}-summary")


def _table_row(part: Row) -> Row:
    return {
        **{key: part[key] for key in ("part", "engine", "status")},
        "may fire": "yes" if part["may_fire"] else "no",
        "life used": percent(part["life_used"]),
        "repeats left": repeats_left(part),
        "mode": part["mode"],
    }


def _markdown(fleet: str, summary: RunSummary) -> str:
    work = f"Read {len(summary.ingested)} file(s), and evaluated {len(summary.parts_evaluated)} part(s)."
    messages = [f"- {_text(message)}" for message in summary.messages()[:_MOST_ROWS]]
    return "\n".join([f"# {_text(fleet)}", f"{summary.headline()} {work}", "", *messages])


def _text(value: object) -> str:
    return re.sub(r"([^\w\s.,%/-])", r"\\\1", " ".join(str(value or "").split()))


def _emit_turns(store: Store, fleet: str, label: str, run: int, parts: list[Row]) -> int:
    """Returns the number of events.

    What has been announced is noted only after it is sent. A run that is cut short between the two sends the same ids
    again, which Prefect takes as the same events.
    """
    notes = store.root / "announced.json"
    batch, announced = _read_notes(notes)
    states = {part["part"]: _states_of(part) for part in parts}
    turns = [(part, state) for part in parts for state in states[part["part"]]]
    turns = [(part, state) for part, state in turns if state not in announced.get(part["part"], "").split()]
    turned = list({part["part"]: part for part, _ in turns}.values())
    events = [*_fleet_events(batch, fleet, label, run, turned), *(_part_event(batch, fleet, *turn) for turn in turns)]
    if events:
        with get_client(sync_client=True) as client:
            for first in range(0, len(events), _MOST_ROWS):
                some = [event.model_dump(mode="json") for event in events[first : first + _MOST_ROWS]]
                client.request("POST", "/events", json=some)
    now = {serial: " ".join(own) for serial, own in states.items() if own}
    if now != announced:
        _write_notes(notes, uuid.uuid4(), now)
    return len(events)


def _states_of(part: Row) -> list[str]:
    states = [] if part["status"] == "ok" else [part["status"]]
    if part["status"] in ("ok", "watch") and not part["may_fire"]:
        states.append(_STOPPED)
    return states


def _part_event(batch: uuid.UUID, fleet: str, part: Row, state: str) -> Event:
    return Event(
        id=uuid.uuid5(batch, f"{state} {part['part']}"),
        event=f"enginelife.part.{state}",
        resource={"prefect.resource.id": f"enginelife.part.{part['part']}", "prefect.resource.name": part["part"]},
        payload={"fleet": fleet, **{key: part[key] for key in _PAYLOAD}},
    )


def _fleet_events(batch: uuid.UUID, fleet: str, label: str, run: int, turned: list[Row]) -> list[Event]:
    """One that lists them all, since an automation may miss some of many events that come at once."""
    listed = [{key: part[key] for key in _PAYLOAD} | {"reason": part["reason"][:_LONGEST_REASON]} for part in turned]
    listed.sort(key=lambda part: part["may_fire"])
    if not listed:
        return []
    event = Event(
        id=uuid.uuid5(batch, json.dumps([[part["part"], _states_of(part)] for part in turned])),
        event="enginelife.fleet.attention",
        resource={"prefect.resource.id": f"enginelife.fleet.{label}", "prefect.resource.name": fleet},
        payload={"fleet": fleet, "run": run, "count": len(listed), "parts": listed[:_MOST_LISTED_PARTS]},
    )
    return [event]


def _read_notes(notes: Path) -> tuple[uuid.UUID, dict[str, str]]:
    """The seed of the events' ids, and the states that were last announced of each part."""
    try:
        known = json.loads(notes.read_bytes())
        return uuid.UUID(known["batch"]), dict(known["parts"])
    except (OSError, ValueError, KeyError, TypeError):
        batch = uuid.uuid4()
        _write_notes(notes, batch, {})
        return batch, {}


def _write_notes(notes: Path, batch: uuid.UUID, states: dict[str, str]) -> None:
    write_bytes(notes, json.dumps({"batch": str(batch), "parts": states}).encode())
