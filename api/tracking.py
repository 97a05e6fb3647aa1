"""What changes a ledger."""

from pathlib import Path

from ..ledger.journal import RunSummary
from .plain import Location


def track(fleet: Location, *, reread: bool = False) -> RunSummary:
    """Bring a fleet's ledger up to date. With `reread`, hash every record and verify the whole store first."""
    from ..flows.launch import track_once

    return track_once(Path(fleet), reread)


def demo(folder: Location = "demo-fleet") -> RunSummary:
    """Write a synthetic fleet into a new or empty folder, and track it."""
    from ..configs.examples.demo import write_demo

    write_demo(Path(folder))
    return track(folder)
