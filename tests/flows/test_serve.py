import asyncio
import json
import os
import re
import signal
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from uuid import UUID

import httpx
import psutil
import pytest

from enginelife import api
from enginelife.flows.connection import connected
from enginelife.flows.schedule import _drop_backlog
from tests.support.commands import command
from tests.support.fleets import DESIGN, STAND, column, make_fleet
from tests.support.places import CHECKOUT
from tests.support.prefect import eventually, listening
from tests.support.records import burn, write

NEARLY_ON_WATCH = "".join(f'[parts.P{n}]\ndesign = "mcc"\nengine = "E1"\nprior.ligament = 0.78\n' for n in range(40))


@pytest.fixture
def receiver():
    with listening(lambda _: 200) as address_and_posts:
        yield address_and_posts


@pytest.mark.peers
def test_a_dropped_record_reaches_the_ledger_and_the_webhook_once(tmp_path, receiver, capsys):
    fleet = make_fleet(tmp_path / "fleet", STAND + DESIGN + NEARLY_ON_WATCH)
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
        assert {part["part"]: part["status"] for part in posted["parts"]} == {f"P{n}": "watch" for n in range(40)}

        write(fleet / "records/E1/b.csv", burn(6))
        by_hand = api.track(fleet)
        assert (
            by_hand.firings == 2 and httpx.get(f"{ui}/api/flow_runs/{by_hand.prefect_run}", trust_env=False).is_success
        )
        eventually(lambda: column(fleet, "select max(run) from runs")[0] > by_hand.run)
        # The second firing leaves them on watch, with a repeat still to go.
        assert all(part["may_fire"] for part in api.status(fleet)) and receiver[1].empty()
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
