import asyncio
import json
import os
import queue
import re
import signal
import subprocess
import sys
import threading
import time
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from uuid import UUID

import httpx
import psutil
import pytest

from enginelife import api
from enginelife.flows.connection import connected
from enginelife.flows.schedule import _drop_backlog
from tests.support.commands import command
from tests.support.fleets import FLEET, column, make_fleet
from tests.support.places import CHECKOUT
from tests.support.records import burn, write


def eventually(condition, seconds=150):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.3)
    return result


@pytest.fixture
def receiver():
    posts = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            posts.put(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", posts
        server.shutdown()


def test_a_dropped_record_reaches_the_ledger_and_the_webhook_once(tmp_path, receiver, capsys):
    fleet = make_fleet(tmp_path / "fleet", FLEET + "prior.ligament = 0.78")
    log = tmp_path / "log"
    arguments = [
        sys.executable,
        "-m",
        "enginelife.cli",
        "serve",
        fleet,
        "--every",
        "4s",
        "--settle",
        "1s",
        "--port",
        "0",
    ]
    with log.open("w") as output:
        serving = psutil.Popen(arguments, stdout=output, stderr=output)
    try:
        ui = eventually(lambda: re.search(r"UI: (\S+)", log.read_text()))[1]
        assert ui.startswith("http://127.0.0.1:") and "<html" in httpx.get(ui, trust_env=False).text
        script = re.search(r"```python\n(.*?)```", (CHECKOUT / "docs/operations.md").read_text("utf-8"), re.DOTALL)[1]
        settings = {"PREFECT_API_URL": f"{ui}/api", "PREFECT_HOME": str(tmp_path / "home"), "DO_NOT_TRACK": "1"}
        subprocess.run([sys.executable, "-c", script, receiver[0]], env=os.environ | settings, check=True)
        assert command(capsys, "serve", fleet, "--every", "1h")[0] == 2

        write(fleet / "records/E1/a.csv", burn(5))
        posted = json.loads(receiver[1].get(timeout=150))
        assert (posted["part"], posted["status"]) == ("P1", "watch") == ("P1", api.status(fleet)[0]["status"])

        write(fleet / "records/E1/b.csv", burn(6))
        by_hand = api.track(fleet)
        assert (
            by_hand.firings == 2 and httpx.get(f"{ui}/api/flow_runs/{by_hand.prefect_run}", trust_env=False).is_success
        )
        eventually(lambda: column(fleet, "select max(run) from runs")[0] > by_hand.run)
        assert receiver[1].empty()
        family = serving.children(recursive=True)
        serving.send_signal(signal.SIGTERM)
        assert serving.wait(60) == 0
        assert family and not psutil.wait_procs(family, timeout=10)[1]
        assert "Traceback" not in log.read_text(), log.read_text()
    finally:
        if serving.poll() is None:
            serving.kill()


@pytest.mark.parametrize(
    "schedule", [[], ["--cron", "often"], ["--every", "10"], ["--every", "1h", "--cron", "0 2 * * *"]]
)
def test_a_wrong_schedule_changes_nothing(tmp_path, capsys, schedule):
    assert command(capsys, "serve", make_fleet(tmp_path), *schedule)[0] == 2
    assert not (tmp_path / "store").exists()


def test_of_the_runs_missed_in_an_outage_only_the_last_is_kept(prefect):
    def post(path, **body):
        with connected(prefect):
            from prefect import get_client

            return get_client(sync_client=True).request("POST", path, json=body).json()

    deployment = post("/deployments/", name="outage", flow_id=post("/flows/", name="outage")["id"])["id"]
    for hours in (-3, -2, -1, 1):
        due = {"scheduled_time": (datetime.now(UTC) + timedelta(hours=hours)).isoformat()}
        post(
            f"/deployments/{deployment}/create_flow_run",
            name=str(hours),
            state={"type": "SCHEDULED", "state_details": due},
        )
    with connected(prefect):
        asyncio.run(_drop_backlog(UUID(deployment)))
    assert {run["name"] for run in post("/flow_runs/filter", deployments={"id": {"any_": [deployment]}})} == {"-1", "1"}
