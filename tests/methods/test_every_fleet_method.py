"""What must hold of every fleet method, on whole noisy records. `SWEEP=20` tries twenty times as many."""

import math
import os
import re
from typing import NamedTuple

import numpy as np
import pytest

from enginelife import api
from enginelife.ledger.damage.loads import extract_finite_loads
from enginelife.ledger.fleet import load_fleet
from enginelife.methods.interface.core import FleetMethod
from enginelife.methods.interface.forecasting import apply_loads, remaining_life
from enginelife.methods.interface.optional import Costly
from enginelife.methods.interface.strength import STRENGTH_MODES
from enginelife.methods.registry import all_methods
from tests.support.designs import DESIGNS, as_parameters, fleet_of
from tests.support.fleets import PART, REFERENCE_POINT, STAND, column, make_fleet, tracked
from tests.support.records import burn, conditioned, write

TIME, HOT, COLD, CLOSEOUT, CHAMBER, COOLANT = "time (s)", "TWG (°F)", "TWC (°F)", "TCO (°F)", "PC (psi)", "PCOOL (psi)"
CHANNELS = {
    "chamber_pressure": CHAMBER,
    "coolant_pressure": COOLANT,
    "hot_wall_temperature": HOT,
    "cold_wall_temperature": COLD,
    "closeout_temperature": CLOSEOUT,
}
STEADY_FROM = 21.0
SWEEP = int(os.environ.get("SWEEP", "1"))
FLEET_METHODS = [name for name, entry in all_methods().items() if issubclass(entry.method, FleetMethod)]
ESTIMATED = "ligament, estimated"
FLEETS = {name: fleet_of(name) for name in FLEET_METHODS}
FLEETS[ESTIMATED] = re.sub(r"\w+_temperature = .*\n", "", fleet_of("ligament")) + REFERENCE_POINT
BY_COOLANT = '{ stress = "100 MPa", channel = "coolant_pressure", reference = "3000 psi" }'
AT_HOT_FACE = 'channels.temperature = "hot_wall_temperature"'
STRONG_ALLOY = """
extends = "rene-41"
ultimate_strength = { source = "made up", value = "1200 MPa", valid = ["20 K", "1200 K"] }
[stress_life]
source = "made up"
valid = ["20 K", "1200 K"]
columns = ["amplitude (MPa)", "cycles"]
rows = [[900, 1e3], [250, 1e7]]
"""
STRENGTH_DESIGNS = {
    "ligament": DESIGNS["ligament"],
    "continuum_damage": DESIGNS["continuum_damage"],
    "finite_elements": DESIGNS["finite_elements"],
    "fatigue": ("strong.toml", f"stress = {BY_COOLANT}\n{AT_HOT_FACE}"),
    "creep_spectrum": ("strong.toml", f"stress = {BY_COOLANT}\n{AT_HOT_FACE}"),
    "thermal_fatigue": ("nimonic-90", f"{DESIGNS['thermal_fatigue'][1]}\nmechanical_stress = {BY_COOLANT}"),
}
every_design = pytest.mark.parametrize("design", as_parameters(FLEETS))


class Life(NamedTuple):
    repeats: float
    warned: bool


class Bench:
    """One design, and records read as its stand would read them."""

    def __init__(self, folder, config):
        fleet = load_fleet(make_fleet(folder, config))
        self.folder, self.channels = (
            folder,
            fleet.config.settings.stands["bench"].model_dump(exclude_unset=True)["channels"],
        )
        ((self.method,),), (self.prior,) = fleet.methods.values(), fleet.priors["P1"]
        self.is_costly = isinstance(self.method, Costly)

    def seeds(self, cheap):
        return range(SWEEP * (1 if self.is_costly else cheap))

    def extract(self, columns):
        record = conditioned(write(self.folder / "record.csv", columns), channels=self.channels)
        return extract_finite_loads(self.method, record)

    def life(self, columns):
        """From the part's prior use on."""
        extracted, new = self.extract(columns), self.method.initial_state(self.prior)
        loads = [one.load for one in extracted]
        life = remaining_life(self.method, new, loads)
        flags = [*life.flags, *(flag for load in loads for flag in self.method.accumulate_damage(new, load).flags)]
        # Being outside the data explains no jump.
        steps = [flag for flag in flags if flag.level != "note" and flag.code not in ("above_data", "off_curve")]
        return Life(life.repeats_or_infinity, bool(steps))


def random_burn(random):
    """The columns of a record, and the length of its steady part."""
    duration = float(random.integers(10, 30))
    shape = {
        "hot": random.uniform(1000, 1150),
        "drop": random.uniform(200, 350),
        "difference": random.uniform(1200, 1700),
    }
    logging = {"rate": random.choice([5, 20]), "noise": random.uniform(0.2, 3), "seed": random.integers(10**6)}
    return burn(duration, pc=1500, lead=random.choice([0, 4]), **shape, **logging), duration - 1


def bump(columns, steady, random):
    """From 0 up to 1 and back, somewhere in the steady part."""
    width = random.uniform(1.5, steady / 2)
    start = STEADY_FROM + random.uniform(0, steady - width)
    return np.interp(columns[TIME], start + width * np.array([0, 0.3, 0.7, 1]), [0, 1, 1, 0])


def with_more_heat(columns, steady, random):
    return columns | {HOT: columns[HOT] + random.uniform(5, 100) * bump(columns, steady, random)}


def with_more_pressure(columns, steady, random):
    gain = 1 + random.uniform(0.01, 0.15) * bump(columns, steady, random)
    return columns | {name: columns[name] * gain for name in (CHAMBER, COOLANT)}


def with_steady_part_twice(columns, rows, change):
    added = {name: change(name, values[rows]) for name, values in columns.items()}
    longer = {name: np.insert(values, rows[-1] + 1, added[name]) for name, values in columns.items()}
    return longer | {TIME: np.arange(longer[TIME].size) * columns[TIME][1]}


def with_more_time(columns, steady, random):
    return with_steady_part_twice(columns, np.flatnonzero(bump(columns, steady, random)), lambda _, values: values)


def with_another_cycle(columns, steady, random):
    dip = bump(columns, steady, random) * random.uniform(0.1, 0.6)
    # With the steady sample before it, so that the dip takes no steady time away.
    rows = np.flatnonzero(dip + np.roll(dip, -1))

    def throttled(name, values):
        return values if name == CLOSEOUT else values * (1 - dip[rows])

    return with_steady_part_twice(columns, rows, throttled)


def test_every_fleet_method_has_a_design():
    assert set(DESIGNS) == set(FLEET_METHODS)


@every_design
def test_a_harder_record_never_lives_longer(tmp_path, design):
    bench = Bench(tmp_path, FLEETS[design])
    for seed in bench.seeds(4):
        random = np.random.default_rng(seed)
        columns, steady = random_burn(random)
        plain = bench.life(columns).repeats
        assert 0 < plain < math.inf
        for harder in (with_more_heat, with_more_pressure, with_more_time, with_another_cycle):
            # Long lives are counted in jumps, to about a part in a thousand.
            assert bench.life(harder(columns, steady, random)).repeats <= plain * 1.002, (seed, harder.__name__)


def assert_near(nudged, plain, what):
    """Creep life changes by a fifth with half a percent of the temperature."""
    assert nudged.repeats == pytest.approx(plain.repeats, rel=0.25, abs=1) or nudged.warned or plain.warned, what


@every_design
def test_half_a_percent_in_any_input_moves_life_little_or_a_warning_says_why(tmp_path, design):
    config = FLEETS[design]
    bench = Bench(tmp_path, config)
    figures = list(re.finditer(r'(?<=")\d+\.?\d*(?= \w)', config))
    for seed in bench.seeds(2):
        random = np.random.default_rng(seed)
        columns, _ = random_burn(random)
        plain, factor = bench.life(columns), random.choice([0.995, 1.005])
        read = [TIME, *(CHANNELS[name] for name in bench.method.needed_channels() if name in CHANNELS)]
        for name in random.permutation(read)[: 1 if bench.is_costly else None]:
            assert_near(bench.life(columns | {name: columns[name] * factor}), plain, (seed, name))
        for place in random.permutation(len(figures))[: 1 if bench.is_costly else 3]:
            figure = figures[place]
            nudged = f"{config[: figure.start()]}{float(figure[0]) * factor}{config[figure.end() :]}"
            assert_near(Bench(tmp_path, nudged).life(columns), plain, (seed, figure[0]))


def absurd_records(method):
    plain, channels = burn(20, hot=1100, drop=300, pc=1500, difference=1500), method.needed_channels()
    if method.name == "limits":
        yield burn(20_000, rate=0.5)
    elif "chamber_pressure" in channels or "coolant_pressure" in channels:
        yield plain | {name: 30 * plain[name] for name in (CHAMBER, COOLANT)}
    if "hot_wall_temperature" in channels:
        yield burn(20, hot=3600, drop=300, pc=1500, difference=1500)


@pytest.mark.parametrize("design", FLEET_METHODS)
def test_an_absurd_load_is_never_ok(tmp_path, design):
    records = list(absurd_records(Bench(tmp_path, FLEETS[design]).method))
    assert records
    for number, record in enumerate(records):
        part = tracked(tmp_path / str(number), FLEETS[design], {"E1/a.csv": record})["P1"]
        assert part["status"] in ("expired", "incomplete") and not part["may_fire"], (number, part)


@pytest.mark.parametrize("method", STRENGTH_DESIGNS)
def test_a_record_without_a_firing_takes_no_life_unless_it_passes_the_strength(tmp_path, method):
    config = strength_fleet(tmp_path, method)
    cold_flow, proof = (burn(10, hot=70, drop=0, pc=0, difference=psi) for psi in (500, 60_000))
    part = tracked(tmp_path, config, {"E1/a.csv": cold_flow})["P1"]
    assert (part["life_used"], part["mode"], part["status"]) == (0, None, "ok")
    write(tmp_path / "proof.csv", proof)
    write(tmp_path / "fleet.toml", config + '[missions.proof]\nburns = [{ profile = "proof.csv" }]')
    (planned,) = api.forecast(tmp_path, mission="proof")
    assert planned["remaining"] == 0 and planned["mode"] in STRENGTH_MODES
    part = tracked(tmp_path, config, {"E1/b.csv": proof})["P1"]
    assert (part["firings"], part["status"], part["mode"]) == (0, "expired", planned["mode"])


def with_prior(design, life_used):
    method = design.removesuffix(", estimated")
    return FLEETS[design].replace(PART, f"{PART}prior.{method}.life_used = {life_used}\n")


@every_design
def test_half_a_life_used_leaves_about_half(tmp_path, design):
    columns, _ = random_burn(np.random.default_rng(0))
    new, used = (Bench(tmp_path, with_prior(design, share)).life(columns).repeats for share in (0, 0.5))
    assert used == pytest.approx(new / 2, rel=0.1, abs=1)


@every_design
def test_remaining_equals_booking_that_many(tmp_path, design):
    """A long life is first cut to some thirty firings by prior use."""
    bench = Bench(tmp_path, FLEETS[design])
    for seed in bench.seeds(2):
        columns, _ = random_burn(np.random.default_rng(seed))
        worn = Bench(tmp_path, with_prior(design, max(1 - 30 / bench.life(columns).repeats, 0)))
        method, loads = worn.method, [one.load for one in worn.extract(columns)]
        state = apply_loads(method, method.initial_state(worn.prior), loads)
        remaining = remaining_life(method, state, loads).repeats
        # Jumps over firings are good to a few percent.
        slack = 1 if design == "finite_elements" else 0
        last = apply_loads(method, state, loads * (remaining - slack))
        failed = apply_loads(method, last, loads * (1 + 2 * slack))
        assert method.usage(last).life_used <= 1 + 1e-9 < method.usage(failed).life_used


def strength_fleet(folder, method):
    write(folder / "strong.toml", STRONG_ALLOY)
    material, table = STRENGTH_DESIGNS[method]
    return f'{STAND}[designs.mcc]\nmaterial = "{material}"\n[designs.mcc.{method}]\n{table}\n{PART}'


@pytest.mark.parametrize("method", STRENGTH_DESIGNS)
def test_a_record_without_a_firing_says_if_its_strength_could_not_be_checked(tmp_path, method):
    proof = burn(10, hot=70, drop=0, pc=0, difference=500)
    proof[COOLANT][50:120] = np.nan
    assert tracked(tmp_path, strength_fleet(tmp_path, method), {"E1/a.csv": proof})["P1"]["status"] == "ok"
    (message,) = column(tmp_path, "select message from flags where code = 'strength_not_checked' and record > ''")
    assert "coolant_pressure has no readings" in message


@pytest.mark.parametrize("method", as_parameters([*STRENGTH_DESIGNS, "equivalent_cycles"]))
def test_a_surge_that_is_removed_as_a_spike_is_still_held_against_the_strength(tmp_path, method):
    if method in STRENGTH_DESIGNS:
        config = strength_fleet(tmp_path, method)
    else:
        config = fleet_of(method).replace("allowed", 'burst_pressure = "9000 psi"\nallowed')
    plain = burn(10, rate=20, hot=500, drop=200, pc=1500, difference=1000)
    surge = np.isin(np.arange(plain[TIME].size), [500, 501])
    for number, psi in enumerate([500, 60_000]):
        tracked(tmp_path, config, {f"E1/{number}.csv": plain | {COOLANT: plain[COOLANT] + psi * surge}})
    assert column(tmp_path, "select distinct record from flags where code = 'spike'") != []
    warned = api.sql(tmp_path, "select record, level from flags where code = 'spike_past_strength'")
    assert warned == [{"record": "E1/1.csv", "level": "warning"}]


@pytest.mark.parametrize("lost", [COOLANT, HOT])
@pytest.mark.parametrize("method", STRENGTH_DESIGNS)
def test_a_proof_test_past_the_strength_counts_though_a_sensor_fails_afterwards(tmp_path, method, lost):
    proof = burn(10, hot=70, drop=0, pc=0, difference=60_000)
    proof[lost][proof[TIME] > 33] = np.nan
    assert tracked(tmp_path, strength_fleet(tmp_path, method), {"E1/a.csv": proof})["P1"]["status"] == "expired"
