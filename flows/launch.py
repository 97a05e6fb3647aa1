"""Running the flow once, on whichever server there is."""

import logging
import time
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from uuid import UUID

from ..ledger.journal import RunSummary, run_if_unchanged
from ..tasks.observer import Observer, observed_by
from .cluster import check_installed, run_track
from .connection import connected, running_server
from .server import own_server, ready

_RECORDING_TIMEOUT, _AUTOMATION_TIME = 30.0, 8.0

log = logging.getLogger("enginelife")


def track_once(
    folder: Path, reread: bool = False, dask: str | None = None, observer: Observer | None = None
) -> RunSummary:
    observer = observer or Observer()
    server = running_server(folder)
    if server is None and not reread and (summary := run_if_unchanged(folder)):
        observer.on_commit(summary)
        return summary
    from ..ledger.fleet import checked_fleet

    checked_fleet(folder)
    if dask is not None:
        check_installed()
    with ExitStack() as stack:
        if server is None:
            log.info("Starting Prefect")
            server = stack.enter_context(own_server(folder))
        stack.enter_context(connected(server))
        # The flow is imported while the server starts.
        import_module(".track", __package__)
        ready(server)
        stack.callback(_flush_events)
        with observed_by(observer):
            summary = run_track(folder.absolute(), dask, reread)
        _flush_events()
        if server.process:
            _await_server(UUID(summary.prefect_run), observer.task_runs, observer.events)
    return summary


def _flush_events() -> None:
    from prefect.events.worker import EventsWorker

    EventsWorker.drain_all(timeout=_RECORDING_TIMEOUT)


def _await_server(flow_run: UUID, expected: int, events: int) -> None:
    """The server writes task runs down, and acts on events, some time later, and must not be stopped before."""
    from prefect import get_client

    finished = {
        "flow_runs": {"id": {"any_": [str(flow_run)]}},
        "task_runs": {"state": {"type": {"any_": ["COMPLETED"]}}},
    }
    deadline = time.monotonic() + _RECORDING_TIMEOUT
    with get_client(sync_client=True) as client:
        while client.request("POST", "/task_runs/count", json=finished).json() < expected:
            if time.monotonic() > deadline:
                log.warning("Prefect has not recorded every task run. The ledger is not affected.")
                return
            time.sleep(0.1)
        if events and client.request("POST", "/automations/count").json():
            time.sleep(_AUTOMATION_TIME)
