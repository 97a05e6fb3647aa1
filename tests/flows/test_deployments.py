"""The usual ways to deploy a flow, each with Prefect's own programs."""

import os
import subprocess
import sys

import psutil
import pytest

from enginelife import api
from tests.support.fleets import FLEET, make_fleet
from tests.support.places import CHECKOUT
from tests.support.prefect import eventually, found
from tests.support.records import burn, write

PREFECT = [sys.executable, "-m", "prefect", "--no-prompt"]


@pytest.fixture
def fleet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DO_NOT_TRACK", "1")
    monkeypatch.setenv("PATH", os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]]))  # noqa: PTH120
    return make_fleet(tmp_path / "fleet", FLEET, {"E1/a.csv": burn(20)})


def run_while(server_command, deployment, prefect):
    """Start a run of a deployment, and keep a worker or a runner going until it ends. Returns its last state."""
    serving = psutil.Popen(server_command)
    try:
        (deployed,) = eventually(lambda: found(prefect, "deployments", deployments={"name": {"any_": [deployment]}}))
        subprocess.run([*PREFECT, "deployment", "run", "--id", deployed["id"]], check=True)
        ended = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        ours = {"id": {"any_": [deployed["id"]]}}
        return eventually(lambda: found(prefect, "flow_runs", flow_runs=ended, deployments=ours))[0]["state"]
    finally:
        for process in [*serving.children(recursive=True), serving]:
            process.kill()


def test_the_flows_file_loads_as_a_script(prefect):
    from prefect.flows import load_flow_from_entrypoint

    loaded = load_flow_from_entrypoint(f"{CHECKOUT / 'flows/track.py'}:track_fleet", use_placeholder_flow=False)
    assert list(loaded.parameters.properties) == ["fleet", "reread", "settle_s"]


@pytest.mark.peers
def test_the_shipped_prefect_yaml_runs_on_a_process_worker(prefect, fleet, tmp_path):
    example = (CHECKOUT / "configs/examples/prefect.yaml").read_text("utf-8")
    write(tmp_path / "prefect.yaml", example.replace("/data/fleet", str(fleet)).replace("settle_s: 10", "settle_s: 0"))
    subprocess.run([*PREFECT, "work-pool", "create", "enginelife", "--type", "process"], check=True)
    subprocess.run([*PREFECT, "deploy", "--all"], check=True)
    state = run_while([*PREFECT, "worker", "start", "--pool", "enginelife"], "nightly", prefect)
    assert state["type"] == "COMPLETED" and api.status(fleet)[0]["firings"] == 1


@pytest.mark.peers
def test_it_is_served_from_its_default_entry_point(prefect, fleet):
    script = f"""
from enginelife.flows.track import track_fleet
track_fleet.serve("served", parameters={{"fleet": {str(fleet)!r}}})
"""
    state = run_while([sys.executable, "-c", script], "served", prefect)
    assert state["type"] == "COMPLETED" and api.status(fleet)[0]["firings"] == 1
