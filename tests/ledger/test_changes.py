"""A run that takes up only what changed leaves the ledger that one which takes up everything does."""

import re
import shutil
import time

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from enginelife import api
from enginelife.ledger import steps
from enginelife.ledger.reconcile.reconciler import Reconciler
from enginelife.store import pieces
from enginelife.store.store import Store
from enginelife.store.tables import TABLES
from tests.support.fleets import DESIGN, STAND, column, make_fleet, parts, quick_track
from tests.support.records import burn, stamped, write

ENGINES = ("E1", "E2", "E3")
FILES = [f"{engine}/{name}.csv" for engine in ENGINES for name in "ab"] + ["stray.csv"]
CONTENTS = [
    *(stamped(burn(10 + day, rate=2, seed=day), f"2026-01-0{day}") for day in (1, 2, 3)),
    # A pulse too low to be a firing, in a record with no wall to vouch for it.
    {"time (s)": np.arange(200.0), "PC (psi)": np.where(abs(np.arange(200) - 90) < 9, 20.0, 0.0)},
    "garbled",
]
MOVED = '[{ engine = "E1", until = 2026-01-02 }, { engine = "E2", from = 2026-01-02 }]'
SETTINGS = {
    "watch": ["", "watch = 0.001\n"],
    "stands": [STAND, '[stands.bare]\nfiles = "*b.csv"\nchannels.chamber_pressure = "PC"\n' + STAND],
    "design": [DESIGN, DESIGN.replace("0.028 in", "0.03 in"), DESIGN + "[designs.mcc.limits]\nstarts = 3\n"],
    "P1": [f'[parts.P1]\ndesign = "mcc"\n{place}\n' for place in ('engine = "E1"', f"installed = {MOVED}")],
    "P2": ['[parts.P2]\ndesign = "mcc"\nengine = "E2"\n', ""],
    "P3": [f'[parts.P3]\ndesign = "mcc"\nengine = "E3"\nprior.ligament = {used}\n' for used in (0, 0.5)],
    "like": ["", '[records."E3/z"]\nlike = "E1/a.csv"\nreason = "no logger"\n'],
    "exclude": ["", '[records."E2/a.csv"]\nexclude = "a rehearsal"\n'],
}
edits = st.one_of(
    st.tuples(st.sampled_from(FILES), st.none() | st.integers(0, len(CONTENTS) - 1)),
    st.tuples(st.sampled_from(list(SETTINGS)), st.integers(1, 2)),
)


def apply(folder, chosen, edit):
    name, choice = edit
    if name in SETTINGS:
        chosen[name] = (chosen[name] + choice) % len(SETTINGS[name])
    elif choice is None:
        (folder / "records" / name).unlink(missing_ok=True)
    else:
        write(folder / "records" / name, CONTENTS[choice])
    write(folder / "fleet.toml", "".join(SETTINGS[key][number] for key, number in chosen.items()))


def ledger(folder):
    store = Store(folder)
    manifest = store.manifest()
    views = [name for name, spec in TABLES.items() if spec.public and name != "runs"]
    return {name: store.table(manifest.tables, name).to_pylist() for name in views} | {"": manifest.inputs["warnings"]}


def pages(folder):
    """Without the lines that say when, and from which settings, each was made."""
    found = {page.name: page.read_text("utf-8") for page in (folder / "reports").rglob("*.html")}
    return {
        name: [line for line in text.splitlines() if not re.search("from run|[Cc]onfiguration ", line)]
        for name, text in found.items()
    }


@settings(max_examples=10, phases=[Phase.generate])
@given(st.lists(st.lists(edits, min_size=1, max_size=2), min_size=3, max_size=5))
def test_any_edits_leave_the_ledger_and_the_pages_of_a_thorough_run(tmp_path_factory, rounds):
    folder, chosen = tmp_path_factory.mktemp("edits") / "fleet", dict.fromkeys(SETTINGS, 0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pieces, "PIECE_BYTES", 300)
        for edits_of_a_run in [[("E1/a.csv", 0), ("E2/a.csv", 1), ("E3/b.csv", 3)], *rounds]:
            for edit in edits_of_a_run:
                apply(folder, chosen, edit)
            quick_track(folder, report=True)
    quick, quick_pages = ledger(folder), pages(folder)
    assert api.check(folder)["faults"] == []
    shutil.rmtree(folder / "reports")
    assert quick_track(folder, reread=True, report=True)
    assert ledger(folder) == quick
    assert pages(folder) == quick_pages


@pytest.fixture
def fleet(tmp_path):
    on_engines = "".join(f'[parts.P{n}]\ndesign = "mcc"\nengine = "E{n}"\n' for n in (1, 2, 3))
    records = {f"E{n}/a.csv": burn(10 + n, rate=2) for n in (1, 2, 3)}
    quick_track(make_fleet(tmp_path, STAND + DESIGN + on_engines, records), report=True)
    return tmp_path


@pytest.fixture
def taken_up(monkeypatch):
    """The engines that are ingested or reconciled from now on."""
    engines, ingest, reconcile = set(), steps.ingest_engine, Reconciler.reconcile
    monkeypatch.setattr(steps, "ingest_engine", lambda job, *more: engines.add(job.engine) or ingest(job, *more))

    def noted(reconciler, engine, *more, **named):
        engines.update(filter(None, [engine]))
        return reconcile(reconciler, engine, *more, **named)

    monkeypatch.setattr(Reconciler, "reconcile", noted)
    return engines


def test_a_new_record_touches_only_its_engine(fleet, taken_up):
    quick_track(fleet, report=True)
    assert taken_up == set()
    write(fleet / "records/E2/b.csv", burn(30, rate=2))
    quick_track(fleet, report=True)
    assert taken_up == {"E2"} and parts(fleet)["P2"]["firings"] == 2


def test_a_copy_under_another_engine_reaches_the_engine_of_its_original(fleet, taken_up):
    shutil.copy(fleet / "records/E1/a.csv", fleet / "records/E3/copy.csv")
    quick_track(fleet)
    assert column(fleet, "select record from flags where code = 'same_content'") == ["E1/a.csv", "E3/copy.csv"]
    assert taken_up == {"E1", "E3"}


def test_a_part_whose_day_to_move_has_come_is_taken_up(fleet, monkeypatch):
    later = '[parts.NEXT]\ndesign = "mcc"\ninstalled = [{ engine = "E1", from = 2100-01-01 }]'
    write(fleet / "fleet.toml", (fleet / "fleet.toml").read_text() + later)
    quick_track(fleet)
    assert parts(fleet)["NEXT"]["engine"] is None
    monkeypatch.setattr(time, "time", lambda: 5e9)
    quick_track(fleet)
    assert parts(fleet)["NEXT"]["engine"] == "E1"


def test_processes_give_the_ledger_of_one_thread(fleet):
    alone = ledger(fleet)
    shutil.rmtree(fleet / "store")
    shutil.rmtree(fleet / "reports")
    assert len(quick_track(fleet, report=True, over="processes")) == 3 + 3 * 3
    assert ledger(fleet) == alone
