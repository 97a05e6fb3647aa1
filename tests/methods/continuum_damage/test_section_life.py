"""Strength, life used and the order of lives, from whole records."""

import re

import numpy as np
import pytest

from enginelife import api
from enginelife.configs.material import find_material, load_material
from enginelife.methods.continuum_damage.materials import build_solid
from enginelife.methods.continuum_damage.method import ContinuumDamage
from enginelife.methods.inputs.section.severity import find_severest
from enginelife.methods.interface.core import Context
from enginelife.methods.interface.forecasting import apply_loads, find_worst_load
from tests.support.places import CHECKOUT
from tests.support.records import burn, conditioned, write

SIZES = {"width": 1.3, "thickness": 0.8, "rib_width": 1, "channel_height": 3, "closeout_thickness": 2}
SECTION = {name: f"{size} mm" for name, size in SIZES.items()} | {"tolerance": 1e-3}
CHANNELS = {
    "chamber_pressure": "PC",
    "coolant_pressure": "PCOOL",
    "hot_wall_temperature": "TWG",
    "cold_wall_temperature": "TWC",
    "closeout_temperature": "TCO",
}
PLAIN = {"duration": 30.0, "hot": 1100.0, "drop": 300.0, "pc": 1500.0, "difference": 12000.0}
STRENGTH = '[{}]\nsource = "test"\nvalue = "{} MPa"\nvalid = ["300 K", "900 K"]\n'
MID_BURN = slice(170, 180)
SHIPPED_CUCRZR = (CHECKOUT / "configs" / "materials" / "cucrzr.toml").read_text("utf-8")
# With the DLR's figures and an expansion, but no tensile data and no creep.
CUCRZR = SHIPPED_CUCRZR[: SHIPPED_CUCRZR.index("[yield_strength]")]


class Liner:
    def __init__(self, folder, settings=None, **sizes):
        self.folder = folder
        material = load_material(find_material("cucrzr", folder))
        self.method = ContinuumDamage.from_table(
            {"section": SECTION | sizes, **(settings or {})}, Context(folder / "fleet.toml", (), material)
        )

    def load(self, hotter_in_mid_burn=0.0, **changes):
        columns = burn(**PLAIN | changes)
        columns["TWG (°F)"][MID_BURN] += hotter_in_mid_burn
        record = conditioned(write(self.folder / "run.csv", columns), channels=CHANNELS)
        return self.method.extract_loads(record)[0].load

    def after(self, loads, prior=0.0):
        return apply_loads(self.method, self.method.initial_state(self.method.Prior(life_used=prior)), loads)

    def remaining(self, state, load):
        return self.method.remaining_life(state, [load]).repeats


@pytest.fixture(scope="module")
def liner(tmp_path_factory):
    return Liner(tmp_path_factory.mktemp("liner"))


def codes(answer):
    if isinstance(answer, dict):
        return {flag["code"] for flag in answer["flags"]}
    return {flag.code for flag in answer.flags}


def test_the_limit_stress_of_chaboche_is_its_steady_flow_stress(liner):  # DLR, table 3, at 900 K
    found = build_solid(liner.method.material, None).limit_stress(np.array([900.0]))
    assert found == pytest.approx((31.8 - 18 + 19.2 + 365 * 1e-3 ** (1 / 4.5)) * 1e6)


@pytest.mark.parametrize(("difference", "mode"), [(12000.0, "ductile"), (18500.0, "collapse")])
def test_life_used_is_the_share_of_life_and_remaining_is_what_booking_gives(tmp_path, difference, mode):
    liner = Liner(tmp_path, rib_width="2.5 mm")  # Wide enough that the ligament gives way before the ribs.
    method, load = liner.method, liner.load(difference=difference)
    state = liner.after([])
    life = method.remaining_life(state, [load])
    usages = []
    for _ in range(life.repeats + 1):
        step = method.accumulate_damage(state, load)
        state = step.state
        usages.append(method.usage(state))
    used = np.array([usage.life_used for usage in usages])
    assert life.mode == usages[-1].mode == mode
    assert used[-2] < 1 <= used[-1] and (np.diff(used) >= 0).all()
    assert used[:-1] == pytest.approx(np.arange(1, used.size) / (life.repeats + 0.5), rel=0.6 / life.repeats)
    assert (usages[-1].measures["damage"] >= 0.61) == (mode == "ductile") and usages[-2].measures["damage"] < 0.61
    assert "extended" in codes(step) and ("overloaded" in codes(step)) == (mode == "collapse")
    assert liner.remaining(liner.after([], prior=0.5), load) == pytest.approx(life.repeats / 2, abs=1)


def test_a_firing_stands_only_for_like_ones_that_are_no_harder(liner):
    plain = liner.load().summary
    assert plain.stands_for(liner.load(seed=1).summary, 0.01)
    assert plain.stands_for(liner.load(hot=1095.0).summary, 0.01)
    assert not plain.stands_for(liner.load(hot=1108.0).summary, 0.01)
    # A short dip leaves the peak as it was, and lowers the mean by less than 1%.
    assert not plain.stands_for(liner.load(hotter_in_mid_burn=-60.0).summary, 0.01)


def test_a_harder_firing_after_extended_ones_leaves_no_more_life(liner):
    gentle = {"hot": 700.0, "difference": 6000.0}
    load = liner.load(**gentle)
    state = liner.after([load] * 20)
    assert liner.remaining(state, liner.load(**gentle, duration=32.0)) <= liner.remaining(state, load)


def test_the_damage_of_a_molten_wall_is_unknown(liner):
    step = liner.method.accumulate_damage(liner.after([]), liner.load(hot=4000.0, difference=30000.0))
    assert "far_above_data" in codes(step)


def test_noisy_samples_do_not_set_the_level_of_a_burn(liner):
    for seed in range(4):
        load = liner.load(noise=3.0, seed=seed)
        assert np.interp(np.linspace(22, 49, 99), load.time, load.hot).mean() == pytest.approx(866.48, abs=0.6)


def test_a_short_spike_does_not_hide_the_severest_firing(liner):
    spiked = liner.load(hot=700.0, hotter_in_mid_burn=500.0)
    long_and_loaded = liner.load(hot=1000.0, duration=300.0, difference=13000.0)
    loads = [spiked, long_and_loaded, liner.load(), liner.load(hot=900.0)]
    assert find_severest(loads, 0.01) == [0, 1, 2]


@pytest.mark.parametrize("share", [1.01, 1.5])
def test_an_ideally_plastic_wall_collapses_in_a_case(tmp_path, share):
    """With t/ℓ = 1/4, bending and shear together give p = (2/√3)·Sy/5."""
    elastic_plastic = CUCRZR + STRENGTH.format("yield_strength", 200)
    start, end = elastic_plastic.index("[chaboche]"), elastic_plastic.index("[ductile_damage]")
    write(tmp_path / "metal.toml", elastic_plastic[:start] + elastic_plastic[end:])
    section = "\n".join(f"{name} = {size!r}" for name, size in (SECTION | {"width": "3.2 mm"}).items())
    walls = "\n".join(f'{wall}_temperature = "300 K"' for wall in ("hot_wall", "cold_wall", "closeout"))
    load = f'coolant_pressure = "{share * 200 * 2 / 3**0.5 / 5} MPa"\nduration = "1 s"\n{walls}'
    case = f'material = "metal.toml"\n[continuum_damage.section]\n{section}\n[load]\n{load}'
    found = api.assess(write(tmp_path / "case.toml", case))
    assert (found["cycles"], found["life"], found["mode"]) == (1, 0, "collapse")
    assert found["strength_used"] == pytest.approx(share) and "overloaded" in codes(found)


@pytest.mark.parametrize(
    ("ultimate", "code"), [(None, "strength_not_checked"), (170, "near_strength"), (140, "overloaded")]
)
def test_a_history_is_checked_against_the_ultimate_strength(tmp_path, ultimate, code):
    strength = STRENGTH.format("ultimate_strength", ultimate) if ultimate else ""
    write(tmp_path / "metal.toml", CUCRZR + strength)
    history = (CHECKOUT / "tests" / "data" / "cases" / "continuum-damage.csv").as_posix()
    case = f'material = "metal.toml"\n[continuum_damage]\n[load]\nhistory = "{history}"'
    found = api.assess(write(tmp_path / "case.toml", case))
    assert code in codes(found)
    assert ((found["cycles"], found["life"], found["mode"]) == (1, 0, "overload")) == (code == "overloaded")


def test_a_case_that_more_coolant_pressure_would_lengthen_says_so(tmp_path):
    panel = (CHECKOUT / "configs/examples/panel.toml").read_text("utf-8")
    low, higher, highest = (
        api.assess(write(tmp_path / "case.toml", panel.replace("50 bar", f"{bar} bar"))) for bar in (10, 70, 160)
    )
    assert low["life"] < higher["life"] > highest["life"]
    warned = ["critical_in_rib" in [flag["code"] for flag in case["flags"]] for case in (low, higher, highest)]
    assert warned == [True, True, False]


def test_in_a_fleet_a_rib_that_coolant_pressure_relieves_is_warned_of_and_its_lowest_pressure_is_tried(tmp_path):
    liner = Liner(tmp_path, thickness="1 mm", channel_height="4 mm", closeout_thickness="3 mm")
    low, high = (liner.load(hot=900.0, drop=200.0, pc=100.0, difference=psi) for psi in (50.0, 1000.0))
    state = liner.after([high, high, high, low])
    at_high = liner.method.remaining_life(liner.after([]), [high])
    worst = find_worst_load(liner.method, state, [high, low])
    assert worst.remaining.repeats < at_high.repeats and "critical_in_rib" not in codes(at_high)
    assert worst.place == 1 and "critical_in_rib" in codes(worst.remaining)


@pytest.mark.lives
def test_jumps_come_within_five_percent_of_every_cycle_in_a_case_and_in_a_fleet(tmp_path):
    panel = (CHECKOUT / "configs/examples/panel.toml").read_text("utf-8").replace("50 bar", "220 bar")
    panel = re.sub(r"computed_cycles = .*", "CHOICE", panel).replace("[load]", "tolerance = 1e-3\n[load]")
    every, jumped = (
        api.assess(write(tmp_path / "case.toml", panel.replace("CHOICE", choice)), plot=tmp_path / "case.html")
        for choice in ("computed_cycles = 2000", "jumps = true")
    )
    assert jumped["cycles"] == pytest.approx(every["cycles"], rel=0.05) and jumped["mode"] == every["mode"]
    assert jumped["computed_cycles"] < every["computed_cycles"] / 2 and "extended" not in codes(jumped)

    liner = Liner(tmp_path, {"jumps": True}, rib_width="2.5 mm")
    load, state = liner.load(), liner.after([])
    remaining, booked = liner.remaining(state, load), 0
    while liner.method.usage(state := liner.method.accumulate_damage(state, load).state).life_used < 1:
        booked += 1
    assert remaining == pytest.approx(booked, rel=0.05, abs=1)
