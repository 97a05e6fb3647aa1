from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from enginelife import api
from enginelife.api.cases import as_row
from enginelife.methods.interface.assessment import CaseLife
from enginelife.models.laws.equivalent_cycles import count_excursions, equivalent_cycles, split_into_blocks
from enginelife.studies.cases import assess_table
from tests.support.fleets import VESSEL, flag_codes, tracked
from tests.support.records import PSI, pressure_log

PART = '[parts.S]\ndesign = "sphere"\nengine = "C1"\n'
# Crowded round the gate of 500 psi, where splitting is most delicate.
pressures = st.lists(
    st.sampled_from([0, 300, 450, 500, 520, 800, 960, 1100, 4000, 4400, 4600, 9000]), min_size=1, max_size=25
)


def vessel(runs, **settings):
    table = {
        "equivalent_cycles": {"reference": "10 ksi", "allowed": 460, **settings},
        "load": {"unit": "psi", "runs": runs},
    }
    return as_row(assess_table(table, Path("case.toml")))


@pytest.mark.parametrize(
    ("run", "cycles"),
    [
        ([0, 5000, 0], 0.125),  # CR-120742, table 3
        ([15000], 3.375),
        ([15000, 10000, 15000], 3.375 + 0.375),
        ([10000, 9500, 10000], 1),  # a variation of 5 percent is ignored
        ([10000, 9000, 10000], 1.01),
        ([10000, 400, 10000], 2),  # within the gate of zero is zero
        ([10000, -900, 10000], 2),
        ([400, 0, 500], 0),
    ],
)
def test_excursions(run, cycles):
    assert vessel([run])["equivalent_cycles"] == pytest.approx(cycles)


def test_the_gate_is_a_share_or_a_pressure():
    for gate in ("12 %", 0.12, "1200 psi"):
        assert vessel([[10000, 9000, 10000]], gate=gate)["equivalent_cycles"] == pytest.approx(1)


@pytest.mark.parametrize("counting", ["sorted_pairs", "rainflow"])
@given(history=pressures, cuts=st.sets(st.integers(1, 24)))
def test_any_split_of_a_pressurised_history_gives_the_same_total(counting, history, cuts):
    bounds = [0, *sorted(cut for cut in cuts if cut < len(history)), len(history)]
    runs = [history[first:stop] for first, stop in pairwise(bounds)]
    split = vessel(runs, counting=counting, stays_pressurised=True)
    assert split["equivalent_cycles"] == pytest.approx(vessel([history], counting=counting)["equivalent_cycles"])
    assert sum(row["equivalent_cycles"] for row in split["excursions"]) == pytest.approx(split["equivalent_cycles"])


@given(pressures, pressures)
def test_more_history_never_lowers_the_count(history, more):
    before = vessel([history], stays_pressurised=True)["equivalent_cycles"]
    assert vessel([history, more], stays_pressurised=True)["equivalent_cycles"] >= before - 1e-12


def test_a_log_of_valve_changes_is_no_train_of_spikes(tmp_path):
    part = tracked(tmp_path, VESSEL + PART, {"C1/a.log": pressure_log([0] * 15 + [0, 10000, 0, 0] * 30)})["S"]
    assert (part["equivalent_cycles"], part["remaining"]) == (pytest.approx(30), 14)


def test_personnel_keep_clear_at_any_pressure_after_half_life(tmp_path):
    log = {"C1/a.log": pressure_log([0, 10000])}
    early = tracked(tmp_path, VESSEL + PART + "prior = { equivalent_cycles = 228 }", log)["S"]
    late = tracked(tmp_path, VESSEL + PART + "prior = { equivalent_cycles = 229.5 }", log)["S"]
    assert (early["keep_clear_above_pa"], late["keep_clear_above_pa"]) == (pytest.approx(5000 * PSI), 0)


def test_an_unreadable_row_of_a_log_is_not_a_quiet_one(tmp_path):
    part = tracked(tmp_path, VESSEL + PART, {"C1/a.log": pressure_log([0, 5000, 0, "1OOOO", 0, 5000, 0])})["S"]
    assert (part["status"], part["equivalent_cycles"], part["keep_clear_above_pa"]) == (
        "incomplete",
        pytest.approx(0.25),
        0,
    )


def test_a_cases_life_is_the_repeats_of_all_its_runs():
    settings, load = {"reference": "10 ksi", "allowed": 460}, {"unit": "ksi", "runs": [[10], [15]]}
    assessment = assess_table({"life_factor": 2, "equivalent_cycles": settings, "load": load}, Path("case.toml"))
    assert assessment.life == CaseLife(460 // (2 * (1 + 3.375)))


def codes(result):
    return {flag["code"] for flag in result["flags"]}


def test_the_burst_pressure_ends_life():
    ours = vessel([[5000], [21000]], burst_pressure="20 ksi")
    assert (ours["life"], ours["remaining"], ours["mode"], ours["keep_clear_above_pa"]) == (0, 0, "burst", 0)
    assert "near_strength" in codes(vessel([[17000]], burst_pressure="20 ksi"))
    assert codes(vessel([[15000]])) == {"strength_not_checked"}


@pytest.mark.parametrize(
    ("burst", "status"),
    [("", "incomplete"), ('burst_pressure = "50 ksi"\n', "ok"), ('burst_pressure = "25 ksi"\n', "expired")],
)
def test_three_times_the_reference_is_cleared_only_against_a_burst_pressure(tmp_path, burst, status):
    assert tracked(tmp_path, VESSEL + burst + PART, {"C1/a.log": pressure_log([0, 30000, 0])})["S"]["status"] == status
    assert "above_reference" in flag_codes(tmp_path)


def test_ripples_just_under_the_gate_are_warned_of_with_the_shorter_life():
    ours = vessel([[10000, 9510] * 1000 + [10000]])
    shorter = int(460 / (1 + 1000 * 0.049**2))
    assert ours["life"] == 460
    assert any(f"about {shorter} repeats" in flag["message"] for flag in ours["flags"])
    assert "ripples_left_out" not in codes(vessel([[10000, 9510] * 10]))


@pytest.mark.parametrize(("ripple", "noise", "warned"), [(0, 70, False), (220, 5, True)])
def test_noise_is_not_taken_for_ripples(tmp_path, ripple, noise, warned):
    samples = np.arange(20000)
    held = 10000 + ripple * np.sin(samples / 1.3) + np.random.default_rng(1).normal(0, noise, samples.size)
    pressure = held * np.interp(samples, [100, 500, 19500, 19900], [0, 1, 1, 0])
    tracked(tmp_path, VESSEL + PART, {"C1/a.log": {"time (s)": samples / 100, "P (psi)": pressure}})
    assert ("ripples_left_out" in flag_codes(tmp_path)) == warned


@pytest.mark.parametrize("counting", ["sorted_pairs", "rainflow"])
def test_a_further_cycle_within_a_block_never_lowers_the_count(counting):
    def count(points):
        (block,) = split_into_blocks(points, gate=0.05)
        return equivalent_cycles(*count_excursions(block, counting), reference=1.0).sum()

    random = np.random.default_rng(2)
    for _ in range(200):
        points = random.uniform(0.2, 1.5, 9)
        # A step back and forth on the way from one point to the next leaves both as the turning points that they were.
        place = random.integers(1, 9)
        start, end = points[place - 1 : place + 1]
        cycle = start + (end - start) * np.sort(random.uniform(0, 1, 2))[::-1]
        assert count(np.insert(points, place, cycle)) >= count(points) - 1e-12


def test_a_pressure_far_below_zero_is_never_gentle(tmp_path):
    with pytest.raises(api.ConfigError, match="below zero"):
        vessel([[0, -10000, 0]])
    part = tracked(tmp_path, VESSEL + PART, {"C1/a.log": pressure_log([0, -10000, 0])})["S"]
    assert part["status"] == "incomplete" and "below zero" in part["reason"]


def test_an_absurd_pressure_leaves_no_life():
    assert vessel([[0, 1e200, 0]])["life"] == 0


@given(pressures)
def test_sorted_pairs_never_count_less_than_rainflow(history):
    """Of all ways to pair a block's turning points, the highest with the lowest and so inward does most damage."""
    by_rainflow = vessel([history], counting="rainflow")["equivalent_cycles"]
    assert vessel([history])["equivalent_cycles"] >= by_rainflow - 1e-12


def test_where_sorted_pairs_count_a_harder_history_less_a_warning_gives_the_count_by_rainflow():
    high, low = [10000, 9000] * 3, [3000, 2000] * 3
    gentler, vented = vessel([[*high, 600, *low]]), vessel([[*high, 0, *low]])
    assert gentler["equivalent_cycles"] > 2 * vented["equivalent_cycles"]
    # By hand: one cycle to 10 ksi, two of 1 ksi below it, one from 0.6 to 3 ksi, and two of 1 ksi below that.
    by_rainflow = 1 + 2 * 0.1**2 + 0.3 * 0.24**2 + 2 * 0.3 * 0.1**2
    (flag,) = [flag for flag in gentler["flags"] if flag["code"] == "pairs_far_apart"]
    assert flag["level"] == "warning" and f"{gentler['equivalent_cycles'] / by_rainflow:.3g} times" in flag["message"]
    assert "pairs_far_apart" not in codes(vented) | codes(vessel([[*high, 600, *low]], counting="rainflow"))


@given(pressures, st.integers(0, 24), st.sampled_from([1.005, 1.2, 2.0]))
def test_a_higher_peak_counts_no_less_or_a_warning_says_why(history, place, factor):
    padded = np.array([0.0, *history, 0.0])
    place = 1 + place % len(history)
    harder = padded.copy()
    if padded[place] >= max(padded[place - 1], padded[place + 1]):
        harder[place] *= factor
    before, after = vessel([padded.tolist()]), vessel([harder.tolist()])
    assert after["equivalent_cycles"] >= 0.9 * before["equivalent_cycles"] or "pairs_far_apart" in codes(before)
