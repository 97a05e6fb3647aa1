"""Serving the flow as a Prefect deployment, until stopped."""

import asyncio
import logging
import re
import signal
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import UUID

import httpx
from filelock import FileLock, Timeout

from ..configs import units
from ..configs.errors import EnginelifeError
from ..ledger.fleet import checked_fleet
from .cluster import check_installed
from .connection import connected, running_server
from .environment import private
from .labels import fleet_label
from .server import Server, home_of, own_server, ready

if TYPE_CHECKING:
    from prefect.schedules import Schedule

_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 1.0, 366 * 86400.0
_POLL, _RETRY = 3.0, 15.0

log = logging.getLogger("enginelife")


def serve(folder: Path, cron: str | None, every: str | None, settle: str, port: int, dask: str | None) -> None:
    if dask is not None:
        check_installed()
    config = checked_fleet(folder).config
    parameters: dict[str, object] = {
        "folder": str(folder.absolute()),
        "settle_s": _seconds("settle", settle),
        "dask": dask,
    }
    users_server = running_server(folder)
    # Prefect would warn that its home is not there yet.
    with private(users_server.home if users_server else home_of(folder)), warnings.catch_warnings(action="ignore"):
        schedule = _schedule(cron, every, config.settings.timezone)
    name = fleet_label(config.name, folder)
    with _alone(folder), _stopped_by_signals(), suppress(KeyboardInterrupt):
        while True:
            with _connected_server(folder, users_server, port) as server:
                try:
                    asyncio.run(_run(server, name, schedule, parameters))
                    return
                except* (RuntimeError, httpx.HTTPError, OSError):
                    log.warning("Prefect's server at %s does not answer. Trying again in %.0f s.", server.api, _RETRY)
            time.sleep(_RETRY)


@contextmanager
def _connected_server(folder: Path, users_server: Server | None, port: int) -> Iterator[Server]:
    with ExitStack() as stack:
        server = users_server
        if server is None:
            log.info("Starting Prefect")
            server = stack.enter_context(own_server(folder, port))
        stack.enter_context(connected(server))
        ready(server, shared=True)
        yield server


def _seconds(option: str, text: str) -> float:
    try:
        return max(units.quantity(re.sub(r"(?<=\d)\s*m$", " min", text), units.TIME), 0.0)
    except ValueError as error:
        raise EnginelifeError(f"--{option}: {error}") from None


def _schedule(cron: str | None, every: str | None, zone: str) -> "Schedule":
    from prefect.schedules import Cron, Interval

    if (cron is None) == (every is None):
        raise EnginelifeError('Give one schedule: --cron "0 2 * * *", or --every 10min.')
    if every is not None:
        if not _SHORTEST_INTERVAL <= (seconds := _seconds("every", every)) <= _LONGEST_INTERVAL:
            raise EnginelifeError("--every: must lie between a second and a year.")
        return Interval(timedelta(seconds=seconds))
    try:
        return Cron(cron or "", timezone=zone)
    except ValueError:
        raise EnginelifeError(f'--cron: "{cron}" is not a cron line, such as "0 2 * * *".') from None


@contextmanager
def _alone(folder: Path) -> Iterator[None]:
    (folder / "store").mkdir(exist_ok=True)
    lock = FileLock(folder / "store" / "serve.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise EnginelifeError(f"{folder}: is being served already.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _stopped_by_signals() -> Iterator[None]:
    """A service manager's request to stop is taken like Ctrl-C, even in a background job, which ignores that."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = {number: signal.signal(number, signal.default_int_handler) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


async def _run(server: Server, name: str, schedule: "Schedule", parameters: dict[str, object]) -> None:
    from prefect.runner import Runner
    from prefect.types.entrypoint import EntrypointType

    from .scheduled import scheduled

    runner = Runner(name=name, query_seconds=_POLL, prefetch_seconds=0, limit=1, pause_on_shutdown=True)
    deployment = await runner.aadd_flow(
        scheduled, name=name, schedule=schedule, parameters=parameters, entrypoint_type=EntrypointType.MODULE_PATH
    )
    await _drop_backlog(deployment)
    log.warning("Serving %s. Prefect's UI: %s  Stop with Ctrl-C.", name, _ui(server))
    serving = asyncio.ensure_future(runner.start())
    await asyncio.sleep(0)
    if threading.current_thread() is threading.main_thread():
        # The runner has just put in its own handler, which would exit before the schedule is paused.
        signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        while not (await asyncio.wait([serving], timeout=_POLL))[0]:
            with suppress(httpx.HTTPError):
                await _drop_backlog(deployment)
            if server.process and server.process.poll() is not None:
                raise RuntimeError("the server has stopped")
    finally:
        serving.cancel()
        with suppress(asyncio.CancelledError):
            await serving


def _ui(server: Server) -> str:
    from prefect.settings import PREFECT_UI_URL

    return server.api.removesuffix("/api") if server.home else str(PREFECT_UI_URL.value())


async def _drop_backlog(deployment: UUID) -> None:
    """Of the runs that are overdue, only the latest is kept: one run catches up with everything."""
    from prefect import get_client

    async with get_client() as client:
        overdue = {
            "deployments": {"id": {"any_": [str(deployment)]}},
            "flow_runs": {
                "state": {"type": {"any_": ["SCHEDULED"]}},
                "expected_start_time": {"before_": datetime.now(UTC).isoformat()},
            },
            "sort": "EXPECTED_START_TIME_DESC",
        }
        while late := (await client.request("POST", "/flow_runs/filter", json=overdue)).json()[1:]:
            for run in late:
                with suppress(httpx.HTTPStatusError):
                    await client.request("DELETE", "/flow_runs/{id}", path_params={"id": run["id"]})
