"""What befalls a fleet's folder between runs must not leave an answer that is out of date."""

import os
import shutil

import pytest

from enginelife import api
from enginelife.configs.errors import ConfigError
from enginelife.ledger.journal import run_if_unchanged
from tests.support.fleets import DESIGN, FLEET, PART, STAND, column, flag_codes, make_fleet, parts, quick_track, tracked
from tests.support.records import burn, stamped, write

OWN_ALLOY = """
name = "{name}"
extends = "narloy-z"
[strain_life]
source = "made up"
valid = ["20 K", "{hottest} K"]
columns = ["cycles", "strain_range (%)"]
rows = [[10, 18], [500000, 0.1]]
"""
OWN_FLEET = FLEET.replace("narloy-z", "own.toml")
needs_links = pytest.mark.skipif(os.name == "nt", reason="Windows lets only an administrator make links")


def test_the_reach_of_a_materials_data_is_not_cached(tmp_path):
    records = {"E1/a.csv": burn(10, hot=2100, drop=300, pc=500, difference=300)}
    for hottest, status in ((1500, "ok"), (990, "incomplete"), (1500, "ok")):
        write(tmp_path / "own.toml", OWN_ALLOY.format(name="Own", hottest=hottest))
        assert tracked(tmp_path, OWN_FLEET, records)["P1"]["status"] == status


def test_flags_name_a_material_as_it_is_named_now(tmp_path):
    design = '[designs.mcc]\nmaterial = "own.toml"\n[designs.mcc.creep_spectrum]\n'
    design += 'channels.temperature = "hot_wall_temperature"\n'
    design += 'stress = { stress = "50 ksi", channel = "chamber_pressure", reference = "3000 psi" }\n'
    for name in ("First", "Second"):
        write(tmp_path / "own.toml", f'name = "{name}"\nextends = "rene-41"')
        tracked(tmp_path, STAND + design + PART, {"E1/a.csv": burn(10)})
        (message,) = column(tmp_path, "select message from flags where code = 'strength_not_checked'")
        assert name in message


def linked_to_share(folder, link):
    share = folder / "share"
    (folder / link).rename(share)
    (folder / link).symlink_to(share)
    return share


@needs_links
def test_records_on_a_share_that_is_offline_clear_no_part(tmp_path):
    tracked(tmp_path, records={"E1/a.csv": burn(10)})
    linked_to_share(tmp_path, "records").rename(tmp_path / "offline")
    with pytest.raises(ConfigError, match=r"records: is a link to .*share, which is not there"):
        quick_track(tmp_path)
    assert api.last_run(tmp_path)["newer"] == ["the records"]


@needs_links
@pytest.mark.parametrize("link", ["records/E1", "records/E1/2026"])
def test_a_linked_folder_stops_its_parts_only_while_it_is_offline(tmp_path, link):
    tracked(tmp_path, records={"E1/2026/a.csv": burn(10)})
    share = linked_to_share(tmp_path, link)
    share.rename(tmp_path / "offline")
    quick_track(tmp_path)
    assert not parts(tmp_path)["P1"]["may_fire"]
    (tmp_path / "offline").rename(share)
    assert quick_track(tmp_path).rejected == {}
    assert parts(tmp_path)["P1"]["may_fire"]


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps no time of a file's last change")
def test_a_record_that_is_overwritten_with_its_size_and_time_kept_is_newer_than_the_ledger(tmp_path):
    tracked(tmp_path / "fleet", records={"E1/a.csv": burn(10)})
    copy = shutil.copytree(tmp_path / "fleet", tmp_path / "copy")
    assert api.last_run(copy)["newer"] == []
    record = copy / "records" / "E1" / "a.csv"
    before = record.stat()
    record.write_bytes(record.read_bytes().replace(b",13", b",23"))
    os.utime(record, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert api.last_run(copy)["newer"] == ["the records"]


def test_an_excluded_second_logger_is_not_joined(tmp_path):
    channel, columns = 'hot_wall_temperature = "TWG"\n', stamped(burn(10), "2026-01-01")
    second = f'[stands.wall]\nfiles = "*.tc"\njoins = "bench"\n[stands.wall.channels]\n{channel}'
    config = STAND.replace(channel, "") + second + DESIGN + PART
    wall = {name: columns[name] for name in ("Timestamp", "TWG (°F)")}
    assert tracked(tmp_path, config, {"E1/a.csv": columns, "E1/a.tc": wall})["P1"]["status"] == "ok"
    assert tracked(tmp_path, config + '[records."E1/a.tc"]\nexclude = "drifts"')["P1"]["status"] == "incomplete"
    assert column(tmp_path, "select status from records order by record") == ["booked", "excluded"]


def test_settings_that_cannot_reach_a_deleted_record_are_warned_of(tmp_path):
    tracked(tmp_path, records={"E1/a.csv": stamped(burn(10), "2026-01-01")})
    (tmp_path / "records" / "E1" / "a.csv").unlink()
    for zone, is_warned in (("", False), ('timezone = "Asia/Tokyo"\n', True), ("", False)):
        tracked(tmp_path, zone + FLEET)
        assert ("read_as_before" in flag_codes(tmp_path)) == is_warned


def test_a_lost_page_is_written_again_and_reread_writes_them_all(tmp_path):
    quick_track(make_fleet(tmp_path, records={"E1/a.csv": burn(10)}), report=True)
    assert run_if_unchanged(tmp_path)
    (page,) = (tmp_path / "reports" / "parts").iterdir()
    page.unlink()
    assert run_if_unchanged(tmp_path) is None
    assert len(quick_track(tmp_path, report=True)) == 1
    page.write_text("an old page")
    quick_track(tmp_path, reread=True, report=True)
    assert "an old page" not in page.read_text("utf-8")
