"""A fleet's own Prefect server: that of a running `serve`, or one started for the occasion."""

import logging
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
from filelock import FileLock, Timeout

from ..configs.errors import StoreError
from .environment import CONSOLE_LEVEL, PRIVATE, own_home

_START_TIMEOUT = 180.0
# With its defaults, a short-lived server exits long before it has written down the task runs.
_SERVER = {
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "500",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "500",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "10",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
}
# The variables that say where a server keeps its state, under their present and their older names.
_SHARED_STATE = re.compile(r"PREFECT_\w*(DATABASE|SQLALCHEMY|MEMO_STORE|MESSAGING|DOCKET)_", re.IGNORECASE)

log = logging.getLogger("enginelife")


@dataclass
class Server:
    """`home` is set for a fleet's own server, and `process` if it was started here."""

    api: str
    home: Path | None = None
    process: subprocess.Popen[bytes] | None = None

    def answers(self, timeout: float) -> bool:
        try:
            return httpx.get(f"{self.api}/health", timeout=timeout, trust_env=False).status_code < 500
        except (httpx.HTTPError, httpx.InvalidURL):
            return False


def home_of(folder: Path) -> Path:
    return folder.absolute() / "store" / "prefect"


def served_by_another(home: Path) -> Server | None:
    """An address counts only while its lock is held: one left by a crash, or in a copied folder, may be another's."""
    try:
        api = (home / "address").read_text("utf-8")
        with FileLock(home / "lock", timeout=0):
            return None
    except Timeout:
        return Server(api, home) if api.startswith("http://127.0.0.1:") and Server(api, home).answers(5) else None
    except OSError:
        return None


@contextmanager
def own_server(folder: Path, port: int | None = None) -> Iterator[Server]:
    """Start the fleet's own server, without waiting for it. With a `port` it has a UI, and other runs may use it."""
    home = home_of(folder)
    try:
        home.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StoreError(f"{home}: cannot be written: {error.strerror}.") from error
    lock, told = FileLock(home / "lock"), False
    while True:
        with suppress(Timeout):
            lock.acquire(timeout=0.5)
            break
        if served := served_by_another(home):
            yield served
            return
        if not told:
            log.info("Waiting for another run on this fleet")
            told = True
    try:
        with _started(home, port) as server:
            yield server
    finally:
        lock.release()


@contextmanager
def _started(home: Path, port: int | None) -> Iterator[Server]:
    (home / "address").unlink(missing_ok=True)
    if not (home / "ready").exists():
        # A database whose creation was cut short cannot be migrated further.
        for leftover in home.glob("prefect.db*"):
            leftover.unlink()
        (home / "memo_store.toml").unlink(missing_ok=True)
        shutil.rmtree(home / "ui", ignore_errors=True)
    inherited = {name: value for name, value in os.environ.items() if not _SHARED_STATE.match(name)}
    environment = {**PRIVATE, **_SERVER, **inherited, **own_home(home), **_own_state(home)}
    environment["PREFECT_LOGGING_LEVEL"] = environment[CONSOLE_LEVEL] = "WARNING"
    environment["PREFECT_SERVER_UI_STATIC_DIRECTORY"] = str(home / "ui")
    # The types of blocks take seconds to register, and only automations made in the UI need them.
    environment["PREFECT_SERVER_REGISTER_BLOCKS_ON_START"] = str(port is not None)
    command = [
        sys.executable,
        "-P",
        "-m",
        "enginelife.flows.server_process",
        *([str(port), "ui"] if port is not None else ["0"]),
    ]
    with (home / "server.log").open("wb") as output:
        # In a session of its own, Ctrl-C reaches it only through us, after the flow has said its last.
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=output,
            env=environment,
            cwd=home,
            start_new_session=True,
        )
    assert process.stdin is not None and process.stdout is not None
    try:
        yield Server(process.stdout.readline().decode().strip() + "/api", home, process)
    finally:
        (home / "address").unlink(missing_ok=True)
        process.stdin.close()
        process.stdout.close()
        try:
            process.wait(timeout=15)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _own_state(home: Path) -> dict[str, str]:
    """Our server deletes old runs and takes up events, so it must share none of these with a team's server.

    They are set outright, because Prefect would otherwise take them from a `prefect.toml` or a `.env`.
    """
    return {
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{home}/prefect.db",
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
        "PREFECT_SERVER_MEMO_STORE_PATH": str(home / "memo_store.toml"),
        "PREFECT_SERVER_DOCKET_URL": "memory://",
        "PREFECT_SERVER_EVENTS_MESSAGING_BROKER": "prefect.server.utilities.messaging.memory",
        "PREFECT_SERVER_EVENTS_MESSAGING_CACHE": "prefect.server.utilities.messaging.memory",
        "PREFECT_SERVER_EVENTS_CAUSAL_ORDERING": "prefect.server.events.ordering.memory",
        "PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE": "prefect.server.concurrency.lease_storage.memory",
    }


def ready(server: Server, shared: bool = False) -> None:
    """Wait until a server that was started here answers. One that is `shared` leaves its address for other runs."""
    if not (server.process and server.home):
        return
    deadline = time.monotonic() + _START_TIMEOUT
    while not server.answers(timeout=5):
        if server.process.poll() is not None or time.monotonic() > deadline:
            raise StoreError(
                f"Prefect's server did not start; see {server.home / 'server.log'}. That folder holds only Prefect's "
                "own log of runs and its automations, and may be deleted."
            )
        time.sleep(0.05)
    (server.home / "ready").touch()
    if shared:
        (server.home / "address").write_text(server.api, "utf-8")
