"""Which Prefect server a run uses: the user's, that of a running `serve`, or one started for the occasion.

Nothing here imports Prefect before its environment is set, since it reads that only once.
"""

import logging
import os
import re
import shutil
import subprocess
import sys
import time
import tomllib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
from filelock import FileLock, Timeout

from ..configs.errors import EnginelifeError, StoreError

_START_TIMEOUT = 180.0
PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
}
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
            return httpx.get(f"{self.api}/health", timeout=timeout, trust_env=self.home is None).status_code < 500
        except (httpx.HTTPError, httpx.InvalidURL):
            return False


def home_of(folder: Path) -> Path:
    return folder.absolute() / "store" / "prefect"


def running_server(folder: Path) -> Server | None:
    """The user's own server if one is configured, else that of a `serve` on this fleet."""
    if api := os.environ.get("PREFECT_API_URL", "").rstrip("/"):
        if not Server(api).answers(timeout=20):
            raise EnginelifeError(
                f"PREFECT_API_URL is {api}, where no server answers. Start it, or unset the variable."
            )
        return Server(api)
    if api := _profile_api():
        if Server(api).answers(timeout=5):
            return Server(api)
        log.warning("Your Prefect profile names %s, where no server answers. The fleet's own is used.", api)
    return _served(home_of(folder))


def _profile_api() -> str:
    home = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser()
    try:
        profiles = tomllib.loads(
            Path(os.environ.get("PREFECT_PROFILES_PATH", home / "profiles.toml")).read_text("utf-8")
        )
        active = os.environ.get("PREFECT_PROFILE") or profiles["active"]
        return str(profiles["profiles"][active]["PREFECT_API_URL"]).rstrip("/")
    except (OSError, ValueError, KeyError, TypeError):
        return ""


def _served(home: Path) -> Server | None:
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
        if served := _served(home):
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
    environment = {**PRIVATE, **_SERVER, **inherited, **_own(home), **_own_state(home)}
    environment["PREFECT_LOGGING_LEVEL"] = "WARNING"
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
        "PREFECT_SERVER_MEMO_STORE_PATH": str(home / "memo_store.toml"),
        "PREFECT_SERVER_DOCKET_URL": "memory://",
        "PREFECT_SERVER_EVENTS_MESSAGING_BROKER": "prefect.server.utilities.messaging.memory",
        "PREFECT_SERVER_EVENTS_MESSAGING_CACHE": "prefect.server.utilities.messaging.memory",
        "PREFECT_SERVER_EVENTS_CAUSAL_ORDERING": "prefect.server.events.ordering.memory",
        "PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE": "prefect.server.concurrency.lease_storage.memory",
    }


def _own(home: Path) -> dict[str, str]:
    bypass = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), "127.0.0.1"]))
    return {
        "PREFECT_HOME": str(home),
        "PREFECT_PROFILE": "ephemeral",
        "PREFECT_PROFILES_PATH": str(home / "profiles.toml"),
        "NO_PROXY": bypass,
        "no_proxy": bypass,
    }


@contextmanager
def _environment(changes: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def private(home: Path | None) -> AbstractContextManager[None]:
    """The environment in which to import Prefect: quiet, without telemetry, and apart from the user's if `home`."""
    defaults = {name: value for name, value in PRIVATE.items() if name not in os.environ}
    return _environment(defaults | (_own(home) if home else {}))


@contextmanager
def connected(server: Server) -> Iterator[None]:
    """Point Prefect, and any process that it starts, at `server`."""
    with private(server.home), _environment({"PREFECT_API_URL": server.api}):
        from prefect.settings import PREFECT_API_URL, temporary_settings

        with temporary_settings({PREFECT_API_URL: server.api}):
            yield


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
