import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil
import pytest

from enginelife import api
from enginelife.flows.environment import PRIVATE
from enginelife.flows.server import Server
from enginelife.store.store import Store
from enginelife.tasks.worker_context import WorkerContext
from tests.support.fleets import FLEET, make_fleet, quick_track
from tests.support.prefect import eventually
from tests.support.records import burn

RECORDS = {f"E1/run{n}.csv": burn(20 + n, rate=50, hot=900, seed=n) for n in range(40)}
DASK = [sys.executable, "-m", "dask"]


def ledger(folder):
    return [api.sql(folder, f"from {view} order by all") for view in ("parts", "firings", "damage")]


@contextmanager
def cluster(folder, **environment):
    """A scheduler and two workers, on loopback."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": folder, "env": os.environ | environment}
    shared = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "s.json",
    ]
    processes = [subprocess.Popen([*DASK, "scheduler", "--port", "0", *shared], **quiet)]
    try:
        processes += [
            subprocess.Popen([*DASK, "worker", "--no-nanny", "--nthreads", "1", *shared], **quiet) for _ in "ab"
        ]
        from distributed import Client

        with Client(scheduler_file=folder / "s.json", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield json.loads((folder / "s.json").read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_worker_with_other_code_or_without_the_folder_refuses(tmp_path):
    assert WorkerContext(Store(tmp_path)).refusal() is None
    assert "the flow has 0.0" in WorkerContext(Store(tmp_path), version="0.0").refusal()
    assert "does not see the folder" in WorkerContext(Store(tmp_path), token="cluster-1").refusal()


@pytest.mark.peers
def test_the_ledger_on_dask_is_the_local_one_though_a_worker_is_killed_midway(prefect, tmp_path):
    local, spread = (make_fleet(tmp_path / name, FLEET, RECORDS) for name in ("local", "spread"))
    quick_track(local)
    with cluster(tmp_path) as (address, workers):
        stored = []

        def kill_one():
            deadline = time.monotonic() + 120
            while not stored and time.monotonic() < deadline:
                time.sleep(0.01)
                stored.extend(spread.glob("store/samples/*/*.parquet"))
            workers[0].kill()

        threading.Thread(target=kill_one, daemon=True).start()
        api.track(spread, dask=address)
    assert 0 < len(stored) < len(RECORDS) and ledger(spread) == ledger(local)


@pytest.mark.peers
def test_a_real_worker_on_another_version_is_refused(prefect, tmp_path):
    fleet, other = make_fleet(tmp_path / "fleet", FLEET, {"E1/a.csv": burn(20)}), tmp_path / "enginelife-9.dist-info"
    other.mkdir()
    (other / "METADATA").write_text("Metadata-Version: 2.1\nName: enginelife\nVersion: 9\n")
    with (
        cluster(tmp_path, PYTHONPATH=str(tmp_path)) as (address, _),
        pytest.raises(api.EnginelifeError, match=r"has enginelife 9\+"),
    ):
        api.track(fleet, dask=address)


@pytest.mark.peers
def test_local_processes_need_no_set_up(tmp_path):
    fleet = make_fleet(tmp_path, FLEET, {"E1/a.csv": burn(20)})
    subprocess.run([sys.executable, "-m", "enginelife.cli", "track", fleet, "--dask", "local"], check=True, timeout=300)
    assert api.status(fleet)[0]["firings"] == 1


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def postgresql():
    """Debian's, on loopback. It refuses to run as root."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    port, user = free_port(), "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        as_owner = {"user": user, "cwd": folder, "stdout": subprocess.DEVNULL}
        subprocess.run([programs / "initdb", "-D", "data", "-U", "prefect", "-A", "trust"], check=True, **as_owner)
        control = [programs / "pg_ctl", "-D", "data", "-w", "-o", f"-h 127.0.0.1 -p {port} -k {folder}"]
        subprocess.run([*control, "start"], check=True, **as_owner)
        try:
            yield f"postgresql+asyncpg://prefect@127.0.0.1:{port}/postgres"
        finally:
            subprocess.run([*control, "-m", "immediate", "stop"], **as_owner)


@contextmanager
def teams_server(database):
    """As the manual starts it. The environment says where it is, and its password."""
    port = os.environ["PREFECT_API_URL"].split(":")[2].removesuffix("/api")
    own = {"PREFECT_API_DATABASE_CONNECTION_URL": database, "PREFECT_SERVER_API_AUTH_STRING": "team:secret"}
    start = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui"]
    server = psutil.Popen(start, env=os.environ | own, stdout=subprocess.DEVNULL)
    try:
        eventually(lambda: Server(os.environ["PREFECT_API_URL"]).answers(timeout=5))
        yield
    finally:
        for process in [*server.children(recursive=True), server]:
            process.kill()


@pytest.mark.peers
def test_the_documented_cluster_on_postgresql(tmp_path, monkeypatch):
    local, spread = (make_fleet(tmp_path / name, FLEET, RECORDS) for name in ("local", "spread"))
    quick_track(local)
    address = f"http://127.0.0.1:{free_port()}/api"
    shared = {"PREFECT_API_URL": address, "PREFECT_API_AUTH_STRING": "team:secret", "NO_PROXY": "127.0.0.1"}
    for name, value in (PRIVATE | shared | {"PREFECT_HOME": str(tmp_path / "home")}).items():
        monkeypatch.setenv(name, value)
    with postgresql() as database, teams_server(database), cluster(tmp_path) as (scheduler, _):
        track = [sys.executable, "-m", "enginelife.cli", "track", spread, "--dask", scheduler]
        refused = subprocess.run(track, env=os.environ | {"PREFECT_API_AUTH_STRING": "team:no"}, capture_output=True)
        assert refused.returncode == 2 and len(refused.stderr.splitlines()) == 1
        subprocess.run(track, check=True, timeout=300)

        def tasks():
            answer = httpx.post(f"{address}/task_runs/filter", auth=("team", "secret"), trust_env=False)
            return {task["name"] for task in answer.json() if task["state_name"] == "Completed"}

        assert eventually(lambda: tasks() == {"ingest E1", "strain E1", "damage P1", "report"}, seconds=60)
    assert ledger(spread) == ledger(local) and not (tmp_path / "home/prefect.db").exists()
