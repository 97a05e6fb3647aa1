import errno
import json
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing

import pytest

from enginelife import api
from enginelife.api.tracking import track_and_tell
from enginelife.configs.material import SHIPPED
from enginelife.configs.progress import watched_by
from enginelife.flows.connection import connected
from enginelife.ledger.ingest import reading
from tests.support.commands import command
from tests.support.expectations import assert_matches, expected
from tests.support.fleets import FLEET, PART, STAND, column, make_fleet, parts
from tests.support.places import SHARED, copy_of, needs_shared
from tests.support.prefect import eventually, found, of_run
from tests.support.records import burn, write

TWO_ENGINES = FLEET + '[parts.P2]\ndesign = "mcc"\nengine = "E2"\n'


@pytest.fixture
def fleet(tmp_path):
    return make_fleet(
        tmp_path, TWO_ENGINES, {f"E{n}/{run}.csv": burn(60, seed=10 * n + run) for n in (1, 2) for run in (1, 2)}
    )


def work(summary):
    return summary.ingested, summary.strain_calculated, summary.parts_evaluated


def test_only_what_changed_is_computed_again(prefect, fleet):
    assert work(api.track(fleet)) == (["E1/1.csv", "E1/2.csv", "E2/1.csv", "E2/2.csv"], 4, ["P1", "P2"])
    assert work(api.track(fleet)) == ([], 0, [])
    write(fleet / "records/E2/3.csv", burn(61))
    assert work(api.track(fleet)) == (["E2/3.csv"], 1, ["P2"])
    narloy = (SHIPPED / "narloy-z.toml").read_text("utf-8")
    write(fleet / "mine.toml", narloy.replace("[4000, 1]", "[3000, 1]"))
    write(fleet / "fleet.toml", TWO_ENGINES.replace("narloy-z", "mine.toml"))
    assert work(api.track(fleet)) == ([], 0, ["P1", "P2"])


@pytest.mark.parametrize("folder", ["samples", "cache/strain", "cache/damage", "tables"])
def test_deleted_files_are_rebuilt(prefect, fleet, folder):
    api.track(fleet)
    before = parts(fleet)
    deleted = list((fleet / "store" / folder).rglob("*.parquet"))
    for path in deleted:
        path.unlink()
    api.track(fleet)
    assert parts(fleet) == before
    # The thinned traces of the four records are needed only until their pages are written.
    assert deleted and sum(not path.exists() for path in deleted) == (4 if folder == "cache/strain" else 0)


def test_a_passing_fault_is_retried(prefect, fleet, monkeypatch):
    faults, file_hash = [OSError(errno.EIO, "the network drive blinked")], reading.file_hash

    def flaky(path):
        if faults:
            raise faults.pop()
        return file_hash(path)

    monkeypatch.setattr(reading, "file_hash", flaky)
    summary = api.track(fleet)
    assert (faults, summary.rejected, summary.firings) == ([], {}, 4)


def test_a_lasting_fault_sets_the_record_aside_until_it_clears(prefect, fleet, monkeypatch):
    file_hash = reading.file_hash

    def locked(path):
        if path.parts[-2:] == ("E1", "2.csv"):
            raise PermissionError(errno.EACCES, "in use")
        return file_hash(path)

    with monkeypatch.context() as patch:
        patch.setattr(reading, "file_hash", locked)
        assert list(api.track(fleet).rejected) == ["E1/2.csv"]
    assert api.track(fleet).rejected == {}


def test_a_run_leaves_artifacts_under_its_fleets_own_keys(prefect, fleet, tmp_path_factory):
    other = make_fleet(tmp_path_factory.mktemp("other"))
    ours, others = (of_run(prefect, "artifacts", api.track(folder).prefect_run) for folder in (fleet, other))
    assert {artifact["key"] for artifact in ours}.isdisjoint(artifact["key"] for artifact in others)
    data = {artifact["key"].rpartition("-")[2]: artifact["data"] for artifact in ours}
    assert {(row["part"], row["may fire"]) for row in json.loads(data["parts"])} == {("P1", "yes"), ("P2", "yes")}
    assert (fleet / "reports/index.html").as_uri() in data["report"] and "4 firing(s)" in data["summary"]


def test_the_graph_has_named_tasks_with_edges_and_logs(prefect, fleet):
    run = api.track(fleet).prefect_run

    def finished():
        tasks = [task for task in of_run(prefect, "task_runs", run) if task["state_name"] == "Completed"]
        return len(tasks) == 7 and tasks

    tasks = eventually(finished, seconds=30)
    names = {task["id"]: task["name"] for task in tasks}
    upstream = {
        task["name"]: {names[edge["id"]] for edges in task["task_inputs"].values() for edge in edges} for task in tasks
    }
    assert upstream == {
        **{f"ingest E{n}": set() for n in (1, 2)},
        **{f"strain E{n}": {f"ingest E{n}"} for n in (1, 2)},
        **{f"damage P{n}": {f"strain E{n}"} for n in (1, 2)},
        "report": {"damage P1", "damage P2"},
    }
    logs = found(prefect, "logs", logs={"flow_run_id": {"any_": [run]}})
    lines = {(names.get(line["task_run_id"]), line["message"]) for line in logs}
    assert {("ingest E1", "E1: read 2 of 2 file(s)."), (None, "Run 1: 4 record(s), 4 firing(s). Parts: 2 ok.")} <= lines


def test_it_is_a_subflow_that_returns_its_summary(prefect, fleet):
    with connected(prefect):
        from prefect import flow

        from enginelife.flows.track import track_fleet

        summary = flow(lambda: track_fleet(fleet), name="a-teams-own")()
    (subflow,) = found(prefect, "flow_runs", flow_runs={"id": {"any_": [summary.prefect_run]}})
    assert isinstance(summary, api.RunSummary) and summary.firings == 4 and subflow["parent_task_run_id"]


def test_a_part_on_watch_that_may_no_longer_fire_is_announced(prefect, tmp_path):
    def events():
        answer = found(prefect, "events", filter={"event": {"prefix": ["enginelife."]}, "order": "ASC"})
        ours = [event for event in answer["events"] if event["payload"]["fleet"] == tmp_path.name]
        return sorted(event["event"] for event in ours)

    config = "watch = 0.1\n" + STAND + "[designs.mcc.limits]\nhot_time = '50 s'\n" + PART
    for number in (1, 2):
        api.track(make_fleet(tmp_path, config, {f"E1/{number}.csv": burn(20 + number)}))
    assert (parts(tmp_path)["P1"]["status"], parts(tmp_path)["P1"]["may_fire"]) == ("watch", False)
    wanted = [*["enginelife.fleet.attention"] * 2, "enginelife.part.stopped", "enginelife.part.watch"]
    assert eventually(lambda: events() == wanted, seconds=30)


def test_the_verdict_is_told_once_the_ledger_is_committed_and_before_its_pages(prefect, fleet):
    seen = []

    def tell(summary):
        seen.append((summary.firings, api.last_run(fleet)["run"], (fleet / "reports/parts").exists()))

    track_and_tell(fleet, False, None, tell)
    assert seen == [(4, 1, False)]


def test_progress_counts_every_step_to_its_end(prefect, fleet):
    class Watcher:
        def begin(self, work, total):
            totals[work] = total

        def advance(self, work, count):
            done[work] += count

        def end(self, work):
            pass

    totals, done = {}, Counter()
    with watched_by(Watcher()):
        api.track(fleet)
    assert done == totals == {"Ingest: files": 4, "Strain: records": 4, "Damage: parts": 2, "Report: pages": 8}


def test_an_unreadable_record_is_set_aside_and_the_others_are_booked(prefect, fleet, capsys):
    write(fleet / "records/E1/3.csv", b"\x00\x01\x02" * 100)
    status, out, err = command(capsys, "track", fleet, "--json")
    assert (status, list(json.loads(out)["rejected"])) == (3, ["E1/3.csv"])
    assert "records/E1/3.csv" in err
    assert [(part["firings"], part["status"]) for part in parts(fleet).values()] == [(2, "incomplete"), (2, "ok")]


def test_with_no_server_set_up_every_task_run_is_recorded_and_nothing_else_is_printed(fleet):
    def track():
        ended = subprocess.run(
            [sys.executable, "-m", "enginelife.cli", "track", fleet, "--json"], capture_output=True, text=True
        )
        assert ended.returncode == 0, ended.stderr
        return json.loads(ended.stdout), ended.stderr.splitlines()

    assert [line.split(":")[0] for line in track()[1]] == ["Starting Prefect", "Ingest", "Strain", "Damage", "Report"]
    unchanged, printed = track()
    assert (unchanged["run"], unchanged["prefect_run"], printed) == (2, None, [])
    write(fleet / "records/E2/3.csv", burn(61))
    track()
    with closing(sqlite3.connect(fleet / "store/prefect/prefect.db")) as database:
        states = Counter(database.execute("select name, state_name from task_run"))
    twice = ("ingest E2", "strain E2", "damage P2", "report")
    assert states == Counter((name, "Completed") for name in ("ingest E1", "strain E1", "damage P1", *twice, *twice))


@needs_shared
def test_the_published_examples_as_a_fleet(prefect, tmp_path):
    fleet = copy_of(SHARED / "fleets/published", tmp_path / "fleet")
    api.track(fleet)
    for part, wanted in expected(fleet / "expected.json").items():
        assert_matches(parts(fleet)[part], wanted)


@needs_shared
def test_five_real_firings(prefect, tmp_path):
    fleet = copy_of(SHARED / "fleets/real", tmp_path / "fleet")
    api.track(fleet)
    rows = parts(fleet) | {row["engine"]: row for row in api.sql(fleet, "select * from firings")}
    assert column(fleet, "select count(*) from firings") == [5]
    for name, wanted in expected(fleet / "expected.json").items():
        assert_matches(rows[name], wanted)
    assert {part["status"] for part in parts(fleet).values()} == {"ok"}


def test_the_demo_has_parts_in_every_state_of_wear(prefect, tmp_path, capsys):
    status, out, _ = command(capsys, "demo", tmp_path / "demo")
    rows = parts(tmp_path / "demo")
    assert status == 0 and "index.html" in out
    assert {part["status"] for part in rows.values()} == {"ok", "watch", "expired"}
    assert (rows["MCC-103"]["mode"], rows["MCC-101"]["firings"]) == ("creep", 2 + 4 * 7)
    assert command(capsys, "demo", tmp_path)[0] == 2
