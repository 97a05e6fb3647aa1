"""The two promises: each pinned release's store opens whole, and each of its public names is still there."""

import json

import pytest

from enginelife import api
from enginelife.ledger.ingest.catalog import catalog_table, read_catalog
from enginelife.models.structures import ligament_strain
from enginelife.store.store import Store
from tests.releases import surface
from tests.releases.pin import PINNED, ledger_rows, scratch_folder
from tests.support.fleets import column, quick_track
from tests.support.places import copy_of
from tests.support.records import burn, stamped, write

# Hashes of code and settings, which any upgrade may change, and the names of files that are named by such hashes.
RENEWED_COLUMNS = {"cache_key", "settings", "survey", "samples"}
# The records' noise, which a corrected method may read in another way.
NOISE = 1e-3


@pytest.fixture(params=sorted(folder.name for folder in PINNED.iterdir()))
def release(request):
    return PINNED / request.param


@pytest.fixture
def fleet(release, tmp_path):
    return copy_of(release / "fleet", tmp_path / "fleet")


def pinned(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def assert_same_rows(found, released, ignoring=frozenset(), rel=1e-9):
    """New columns may have appeared."""
    for row, released_row in zip(found, released, strict=True):
        for name in released_row.keys() - ignoring:
            value, own = released_row[name], row[name]
            if name == "sources":
                # The order of a JSON object's keys is no part of it.
                value, own = json.loads(value), json.loads(own)
            assert own == (pytest.approx(value, rel=rel) if isinstance(value, float) else value), name


def test_a_released_store_opens_whole(release, fleet):
    found = ledger_rows(fleet, pinned(release, "surface")["views"])
    for view, rows in pinned(release, "ledger").items():
        assert rows, view
        assert_same_rows(found[view], rows)
    assert api.check(fleet)["faults"] == []


def test_no_field_of_a_released_catalogue_is_lost(fleet):
    store = Store(fleet)
    stored = store.table(store.manifest().tables, "catalog")["entry"].to_pylist()
    written_again = catalog_table(list(read_catalog(store, store.manifest()).values()))["entry"].to_pylist()
    assert list(map(json.loads, written_again)) == list(map(json.loads, stored))


def test_a_released_store_can_be_forecast_and_pruned_before_it_is_tracked(release, fleet):
    api.prune(fleet)
    released = {part["part"]: part["remaining"] for part in pinned(release, "ledger")["parts"]}
    assert {part["part"]: part["remaining"] for part in api.forecast(fleet)} == released


@pytest.mark.parametrize("files_are_gone", [False, True])
def test_tracking_a_released_store_keeps_its_ledger(release, fleet, files_are_gone):
    released = pinned(release, "ledger")
    if files_are_gone:
        (fleet / "records").rename(fleet / "elsewhere")
    summary = quick_track(fleet)
    assert (summary.run, summary.rejected, summary.lowered, summary.warnings) == (3, {}, [], [])
    found = ledger_rows(fleet, pinned(release, "surface")["views"])
    for view in ("parts", "methods", "firings", "damage", "inspections", "revisions", "samples", "first_run"):
        assert_same_rows(found[view], released[view], ignoring=RENEWED_COLUMNS | {"warnings"}, rel=NOISE)
    assert_same_rows(found["records"], released["records"], ignoring=RENEWED_COLUMNS | {"present"})
    assert_same_rows(found["runs"][:2], released["runs"])
    assert api.check(fleet)["faults"] == []


@pytest.mark.parametrize("new_record", [False, True])
@pytest.mark.parametrize("thinning", [0.9, 1.1])
def test_an_upgrade_that_changes_a_life_says_so_once(fleet, monkeypatch, thinning, new_record):
    """A law that thins the wall otherwise stands for any correction."""
    law = ligament_strain.bending_deflection
    monkeypatch.setattr(ligament_strain, "bending_deflection", lambda *arguments: thinning * law(*arguments))
    if new_record:
        write(fleet / "records/E1/new.csv", stamped(burn(20), "2026-02-01"))
    summary = quick_track(fleet)
    (line,) = summary.warnings
    assert line.startswith("LINER: enginelife was upgraded") and ("repeats left" in line) != new_record
    assert all(fall.endswith(": enginelife was upgraded.") for fall in summary.lowered)
    assert quick_track(fleet).warnings == []
    assert column(fleet, "select revised from runs") == [None, None, line, None]


def test_a_new_record_is_booked_on_top_of_a_released_store(release, fleet):
    before = pinned(release, "ledger")["parts"][0]
    write(fleet / "records/E1/new.csv", stamped(burn(20), "2026-02-01"))
    assert quick_track(fleet).warnings == []
    after = api.status(fleet)[0]
    assert after["firings"] == before["firings"] + 1 and after["life_used"] > before["life_used"]


def test_released_functions_flags_and_configuration_keys_remain(release):
    assert surface.breaches(pinned(release, "surface")["declared"], surface.declared()) == []


def test_released_views_keep_their_columns_in_order(release, fleet):
    quick_track(fleet)
    released, present = pinned(release, "surface")["views"], surface.views(fleet)
    assert surface.breaches(released, present) == []
    for view, columns in released.items():
        assert [name for name in present[view] if name in columns] == list(columns)


def test_released_json_keys_remain(prefect, release, fleet, tmp_path):
    scratch = scratch_folder(tmp_path / "scratch")
    for released in pinned(release, "surface")["json"]:
        present = surface.json_keys(released["call"], fleet, scratch)
        assert surface.breaches(released["keys"], present, " ".join(released["call"])) == []


@pytest.mark.parametrize(
    ("present", "breach"),
    [
        ({}, "is gone"),
        ({"law": {"required": True, "choices": ["norton"], "position": 1}}, "was False"),
        ({"law": {"required": False, "choices": ["chaboche"], "position": 1}}, "norton is gone"),
        ({"law": {"required": False, "choices": ["norton"], "position": 2}}, "was 1"),
        ({"law": {"required": False, "choices": ["norton"], "position": 1}, "new": {"required": True}}, "is new"),
    ],
)
def test_each_kind_of_breach_is_found(present, breach):
    (line,) = surface.breaches({"law": {"required": False, "choices": ["norton"], "position": 1}}, present)
    assert breach in line
