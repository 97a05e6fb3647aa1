import shutil

import numpy as np
import pytest

from enginelife import api
from enginelife.configs.errors import ConfigError
from enginelife.models.structures.section.solver import SectionModel
from tests.support.fleets import PART, STAND, column, flag_codes, parts, quick_track, tracked
from tests.support.places import CHECKOUT
from tests.support.records import burn, write

HEADER = "cycle,time (s),temperature (K),equivalent_stress (MPa),"
HEADER += "hydrostatic_stress (MPa),hoop_strain,accumulated_plastic_strain\n"
SECTION = """
width = "1.3 mm"
thickness = "0.8 mm"
rib_width = "1 mm"
channel_height = "3 mm"
closeout_thickness = "2 mm"
tolerance = 5e-4
"""
FLEET = STAND + '[designs.mcc]\nmaterial = "cucrzr"\n[designs.mcc.continuum_damage.section]' + SECTION + PART
GENTLE = {"duration": 30.0, "hot": 1100.0, "drop": 300.0, "pc": 1500.0, "difference": 1500.0}


def assessed(folder, rows, table=""):
    write(folder / "h.csv", HEADER + "".join(",".join(map(str, row)) + "\n" for row in rows))
    case = f'material = "cucrzr"\n[continuum_damage]\n{table}\n[load]\nhistory = "h.csv"'
    return api.assess(write(folder / "case.toml", case))


@pytest.mark.parametrize(("second", "growth"), [(0.1, 0.0), (0.05, 0.0), (0.11, 0.01)])
def test_brittle_life_follows_the_last_cycle_and_grows_only_if_flow_grew(tmp_path, second, growth):
    rows = [(1, 0, 900, 150, 50, 0, 0), (1, 1, 900, 150, 50, 0, 0.1), (2, 2, 900, 150, 50, 0, 0.1 + second)]
    flow = np.cumsum([0.1, *(second + growth * np.arange(1000))])
    assert assessed(tmp_path, rows)["cycles"] == 1 + np.argmax(150**2 / (2 * 95100 * 3) * flow >= 0.61)


def test_two_cycles_of_a_steady_ratchet_give_the_life_of_all_of_them(tmp_path):
    rows = [(1, 0, 800, 0, 0, 0, 0)]
    for cycle in range(1, 200):
        rows += [(cycle, 2 * cycle - 1, 800, 150, 50, 0.002 * cycle + 0.01, 0.1 * cycle - 0.05)]
        rows += [(cycle, 2 * cycle, 800, 150, -50, 0.002 * cycle, 0.1 * cycle)]
    every, two = assessed(tmp_path, rows), assessed(tmp_path, rows, "computed_cycles = 2")
    assert (two["computed_cycles"], two["cycles"]) == (2, every["cycles"]) and every["cycles"] < 199


def test_the_panel_is_drawn_and_a_wall_that_gives_way_survives_no_cycle(tmp_path):
    panel = (CHECKOUT / "configs" / "examples" / "panel.toml").read_text("utf-8")
    found = api.assess(write(tmp_path / "panel.toml", panel), plot=tmp_path / "panel.html")
    assert found["ductile_share"] + found["brittle_share"] == pytest.approx(1)
    assert "Bulged shape" in (tmp_path / "panel.html").read_text("utf-8")
    burst = api.assess(write(tmp_path / "burst.toml", panel.replace("50 bar", "9000 bar")), plot=tmp_path / "b.html")
    assert [burst[key] for key in ("cycles", "allowed_cycles", "life", "mode")] == [1, 0, 0, "collapse"]
    with pytest.raises(ConfigError, match="one of: gas_temperature"):
        api.assess(write(tmp_path / "both.toml", panel + 'hot_wall_temperature = "900 K"'))


@pytest.mark.lives
def test_like_firings_are_extended_and_a_new_one_costs_only_itself(tmp_path, monkeypatch):
    records = {f"E1/run{n}.csv": burn(**GENTLE, seed=n) for n in range(1, 6)}
    extended = tracked(tmp_path / "a", FLEET, records)["P1"]
    assert column(tmp_path / "a", "select count(*) from flags where code = 'extended'") == [3]
    computed = tracked(
        tmp_path / "b", FLEET.replace("[designs.mcc.c", "continuum_damage.alike = 0\n[designs.mcc.c"), records
    )
    assert "extended" not in flag_codes(tmp_path / "b")
    assert extended["life_used"] == pytest.approx(computed["P1"]["life_used"], rel=0.15)

    shutil.copyfile(
        write(tmp_path / "new.csv", burn(**GENTLE | {"duration": 10.0})), tmp_path / "a/records/E1/run6.csv"
    )
    runs, run = [], SectionModel.run
    monkeypatch.setattr(SectionModel, "run", lambda *arguments: runs.append(1) or run(*arguments))
    monkeypatch.setattr("enginelife.ledger.damage.evaluation.find_worst_load", lambda *_: None)
    quick_track(tmp_path / "a")
    assert len(runs) == 1 and parts(tmp_path / "a")["P1"]["life_used"] > extended["life_used"]


def test_a_wall_that_gives_way_has_expired(tmp_path):
    found = tracked(tmp_path, FLEET, {"E1/run1.csv": burn(**GENTLE | {"difference": 40000.0})})["P1"]
    assert (found["status"], found["mode"], found["remaining"]) == ("expired", "collapse", 0)


def test_a_firing_that_does_not_converge_makes_the_part_incomplete(tmp_path, monkeypatch):
    monkeypatch.setattr("enginelife.models.structures.section.solver._MOST_STEPS", 3)
    found = tracked(tmp_path, FLEET, {"E1/run1.csv": burn(**GENTLE)})["P1"]
    assert found["status"] == "incomplete" and "not_converged" in flag_codes(tmp_path)


def test_a_life_factor_of_two_books_what_twice_the_firings_do(tmp_path):
    records = {f"E1/run{n}.csv": burn(**GENTLE, seed=n) for n in range(1, 13)}
    twice = tracked(tmp_path / "a", FLEET, records)["P1"]
    factored = FLEET.replace('"cucrzr"', '"cucrzr"\nlife_factor = 2')
    once = tracked(tmp_path / "b", factored, dict(list(records.items())[:6]))["P1"]
    assert once["life_used"] == pytest.approx(twice["life_used"], rel=0.1)
