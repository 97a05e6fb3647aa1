import pytest

from enginelife import api
from enginelife.ledger.fleet import load_fleet
from enginelife.methods.interface.forecasting import apply_loads
from enginelife.methods.interface.values import Measurement
from enginelife.models.structures.section.solver import NotConverged, SectionModel
from tests.support.designs import SHORT, fleet_of
from tests.support.fleets import flag_codes, make_fleet, tracked
from tests.support.records import burn, conditioned, write

HARD = SHORT | {"difference": 6000.0}
FLEET = fleet_of("finite_elements")


class Liner:
    def __init__(self, folder, life_factor=1, prior=0.0):
        fleet = load_fleet(make_fleet(folder, FLEET.replace("material =", f"life_factor = {life_factor}\nmaterial =")))
        ((self.method,),) = fleet.methods.values()
        channels = fleet.config.settings.stands["bench"].model_dump(exclude_unset=True)["channels"]
        record = conditioned(write(folder / "run.csv", burn(**HARD)), channels=channels)
        self.load = self.method.extract_loads(record)[0].load
        self.new = self.method.initial_state(self.method.Prior(life_used=prior))

    def after(self, firings, state=None):
        return apply_loads(self.method, state or self.new, [self.load] * firings)

    def used(self, state):
        return self.method.usage(state).life_used

    def inspected(self, state, millimetres, may_lower=False):
        return self.method.apply_inspection(state, Measurement("thickness_m", 0.0, millimetres / 1e3, 1e-5, may_lower))

    def remaining(self, state):
        return self.method.remaining_life(state, [self.load]).repeats


def test_a_life_factor_applies_each_firing_so_many_times(tmp_path):
    plain, factored = Liner(tmp_path), Liner(tmp_path, life_factor=1.5)
    assert factored.used(factored.after(4)) == pytest.approx(plain.used(plain.after(6)), rel=0.1)


@pytest.mark.lives
@pytest.mark.parametrize(("life_factor", "prior"), [(1, 0.0), (1.2, 0.05)])
def test_a_thin_wall_that_is_found_is_carried_on_from_and_a_thick_one_only_if_it_may(tmp_path, life_factor, prior):
    liner = Liner(tmp_path, life_factor, prior)
    state = liner.after(2)
    thin = liner.inspected(state, 0.76)
    assert liner.method.predict_inspection(thin) == pytest.approx(0.75e-3, abs=1e-6)
    assert liner.used(thin) > max(life_factor * 0.05 / 0.4, liner.used(state))
    assert liner.remaining(thin) < liner.remaining(state)
    assert liner.used(liner.inspected(thin, 0.79)) == liner.used(thin)
    assert liner.used(liner.inspected(thin, 0.79, may_lower=True)) < liner.used(thin)
    assert liner.used(liner.inspected(state, 0.01)) > 1


def test_a_wall_that_is_found_as_built_is_taken_as_built(tmp_path):
    liner = Liner(tmp_path)
    state = liner.after(3)
    found = liner.inspected(state, 0.81, may_lower=True)
    assert liner.method.predict_inspection(found) == pytest.approx(0.8e-3, abs=1e-6)
    assert liner.used(found) < liner.used(state)


@pytest.mark.lives
@pytest.mark.parametrize("prior", [0.2, 0.8])
def test_a_good_inspection_neither_ends_a_used_parts_life_nor_wipes_its_prior_use_out(tmp_path, prior):
    liner = Liner(tmp_path, prior=prior)
    state = liner.after(1)
    assert liner.used(liner.inspected(state, 0.81)) == liner.used(state)
    lowered = liner.inspected(state, 0.81, may_lower=True)
    assert prior <= liner.used(lowered) < liner.used(state)
    assert liner.remaining(lowered) <= liner.remaining(liner.new) + 1


def test_firings_past_the_end_go_on_counting_and_no_inspection_undoes_them(tmp_path):
    liner = Liner(tmp_path)
    necked = liner.inspected(liner.after(1), 0.4)
    fired_again = liner.after(2, necked)
    assert liner.used(fired_again) > liner.used(necked) > 1
    assert liner.used(liner.inspected(fired_again, 0.8, may_lower=True)) == liner.used(fired_again)


def test_a_parts_page_draws_its_section_and_its_inspection_is_booked(tmp_path):
    inspection = 'inspections = [{ date = 2026-01-02, thickness = "0.76 mm", error = "0.01 mm" }]'
    part = tracked(tmp_path, FLEET + inspection, {"E1/2026-01-01.csv": burn(**HARD)})["P1"]
    assert api.sql(tmp_path, "select taken from inspections") == [{"taken": pytest.approx(0.75e-3, abs=1e-6)}]
    assert part["life_used"] >= 0.125 and part["remaining"] > 0
    api.explain(tmp_path, "P1", plot=tmp_path / "page.html")
    assert "the liner as built" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("runs_that_converge", [0, 1])
def test_a_solver_that_fails_in_a_firing_or_in_those_ahead_makes_the_part_incomplete(
    tmp_path, monkeypatch, runs_that_converge
):
    runs, run = [], SectionModel.run

    def failing(*arguments):
        runs.append(None)
        if len(runs) > runs_that_converge:
            raise NotConverged("the finite elements do not converge")
        return run(*arguments)

    monkeypatch.setattr(SectionModel, "run", failing)
    part = tracked(tmp_path, FLEET, {"E1/run1.csv": burn(**HARD)})["P1"]
    assert (part["status"], part["may_fire"]) == ("incomplete", False) and "not_converged" in flag_codes(tmp_path)
