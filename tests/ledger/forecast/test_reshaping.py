import re

import numpy as np
import pytest
from scipy import signal

from enginelife.configs.errors import RecordError
from enginelife.ledger.forecast.reshaping import stretched
from enginelife.records.conditioning.firings import Firing
from enginelife.records.record import Channel, Record

TIME = np.arange(0, 60, 0.02)
BURNING = (TIME >= 10) & (TIME <= 50)


def record_of(values, si="Pa", time=TIME):
    burning = (time >= 10) & (time <= 50)
    channels = {"chamber_pressure": Channel(1e7 * burning, "Pa"), "x": Channel(values * burning, si)}
    return Record(time, channels, [Firing(10.0, 50.0, 1e7)])


def at_length(record, length):
    longer = stretched(record, lambda _: length)
    return longer.time, longer.channels["x"].values


def ranges(values):
    """Rainflow by the four-point rule; what is left over counts once for each two swings."""
    values = values[np.r_[True, np.diff(values) != 0]]
    turns = values[np.r_[True, np.diff(np.sign(np.diff(values))) != 0, True]]
    stack, closed = [], []
    for turn in turns.tolist():
        stack.append(turn)
        while len(stack) > 3 and abs(stack[-2] - stack[-3]) <= min(abs(turn - stack[-2]), abs(stack[-3] - stack[-4])):
            closed.append(abs(stack[-2] - stack[-3]))
            del stack[-3:-1]
    return np.array([*closed, *np.abs(np.diff(stack))[::2]])


MEANS = {
    "steady": 500 + 0 * TIME,
    "step": np.where(TIME < 27, 300, 700),
    "ramp": 300 + 10 * TIME,
    "dip": np.where(abs(TIME - 30) < 4, 200, 600),
}


@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("hertz", [1.3, 5])
def test_vibration_keeps_its_rate_and_no_large_cycle_is_added(mean, hertz):
    record = record_of(MEANS[mean] + 50 * np.sin(2 * np.pi * hertz * TIME))
    before, after = ranges(record.channels["x"].values), ranges(at_length(record, 400)[1])
    assert (after > 70).sum() == pytest.approx(400 * hertz, rel=0.03 if mean == "steady" else 0.15)
    assert (after > 150).sum() == (before > 150).sum() and after.max() == pytest.approx(before.max())


def test_slow_cycles_are_repeated_and_a_staircase_is_not():
    assert (ranges(at_length(record_of(500 + 100 * np.sin(TIME / 2)), 346)[1]) > 150).sum() == pytest.approx(28, abs=2)
    stairs = 100 * (TIME // 6) + np.random.default_rng(0).normal(0, 1, TIME.size)
    assert (ranges(at_length(record_of(stairs), 400)[1]) > 20).sum() == 1


def test_each_level_keeps_its_share_of_the_middle():
    time, values = at_length(record_of(MEANS["step"]), 346)
    assert np.trapezoid(1.0 * (values > 500), time) == pytest.approx(3 + 20 * 10, rel=0.01)


def test_a_warm_up_keeps_its_pace_and_one_that_has_not_ended_is_warned_of():
    def warming(time, constant):
        return 1000 - 700 * np.exp(-(time - 10) / constant)

    time, values = at_length(record_of(warming(TIME, 5), "K"), 400)
    burning = (time > 10) & (time < 409)
    assert values[burning] == pytest.approx(warming(time[burning], 5), abs=1)
    flagged = [stretched(record_of(warming(TIME, slow), "K"), lambda _: 400).flags for slow in (5, 30)]
    assert [[flag.code for flag in flags] for flags in flagged] == [[], ["still_warming", "unknown_load"]]


@pytest.mark.parametrize("seed", range(8))
def test_a_longer_burn_does_no_less_harm_and_any_burn_keeps_its_peaks(seed):
    random = np.random.default_rng(seed)
    time = TIME + random.uniform(0, 0.005, TIME.size) * (seed // 4)
    noise = np.convolve(random.normal(0, 20, TIME.size), np.hanning(9), "same")
    record = record_of(list(MEANS.values())[seed % 4] + noise, time=time)
    harm = []
    for length in (1, 20, 40, 40.2, 44, 60, 61, 200):
        new_time, values = at_length(record, length)
        assert (np.diff(new_time) > 0).all() and values.max() == record.channels["x"].values.max()
        harm.append([(ranges(values) ** 3).sum(), np.trapezoid(values**4, new_time)])
    assert (np.diff(np.log(harm), axis=0) > -0.005).all()


def test_a_like_length_changes_nothing_and_an_endless_one_is_refused():
    record = record_of(MEANS["ramp"])
    assert stretched(record, lambda length: length) is record
    with pytest.raises(RecordError, match="readings"):
        at_length(record, 1e6)


def heated(length=40, constant=25.0, rise=830.0, drift=0.0, noise=0.3, ripple=0.0, throttle=np.ones_like, seed=0):
    """A part that warms to 1130 K by a first-order lag, and the throttle by the seconds since ignition."""
    time = np.arange(0, length + 20, 0.1)
    since = np.clip(time - 10, 0, length)
    burning = (time >= 10) & (time <= 10 + length)
    temperature = 1130 - rise * np.exp(-since / constant) + drift * since + ripple * np.sin(6 * since)
    temperature += np.random.default_rng(seed).normal(0, noise, time.size)
    channels = {"chamber_pressure": Channel(1e7 * burning * throttle(since), "Pa"), "x": Channel(temperature, "K")}
    return Record(time, channels, [Firing(10.0, 10.0 + length, 1e7)])


def flag_levels(record, length=400):
    return [flag.level for flag in stretched(record, lambda _: length).flags]


def creep(record):
    pressure, temperature = (channel.values for channel in record.channels.values())
    return np.trapezoid((pressure / 1e7) ** 8 * np.exp((temperature - 1130) / 22), record.time)


THROTTLES = {
    "steady": np.ones_like,
    "slow start": lambda since: np.minimum(since / 8, 1),
    "overshoot": lambda since: 1 + 0.2 * (since < 6),
    "sag": lambda since: 1 - 0.04 * since / since.max(),
    "climb": lambda since: 1 + 0.04 * since / since.max(),
    "step down": lambda since: 1 - 0.3 * (since > since.max() * 0.6),
}


@pytest.mark.parametrize("throttle", THROTTLES.values(), ids=THROTTLES)
def test_a_temperature_that_is_far_from_settled_leaves_a_longer_burn_unknown(throttle):
    for shape in ({}, {"rise": 130.0, "noise": 2.0}, {"ripple": 15.0}):
        assert flag_levels(heated(throttle=throttle, **shape)) == ["warning", "unknown"]
    assert flag_levels(heated(throttle=throttle), 41) == ["warning"]


@pytest.mark.parametrize("throttle", THROTTLES.values(), ids=THROTTLES)
def test_a_settled_burn_once_lengthened_creeps_as_one_that_was_fired_so_long(throttle):
    short, long = (heated(length, constant=4.0, noise=2.0, throttle=throttle) for length in (40, 400))
    assert creep(stretched(short, lambda _: 400)) == pytest.approx(creep(long), rel=0.15)


def test_noise_slight_drift_cycles_and_a_rising_throttle_do_not_stop_a_longer_burn():
    assert not any(flag_levels(heated(rise=0.0, noise=3.0, seed=seed)) for seed in range(20))
    assert flag_levels(heated(rise=0.0, drift=0.1)) == ["warning"]
    assert flag_levels(heated(rise=0.0, drift=3.0, throttle=lambda since: 0.6 + since / 100)) == ["warning"]
    assert not flag_levels(record_of(np.where(TIME < 42, 700, 900), "K"))
    for phase in range(6):
        assert not flag_levels(record_of(900 + 50 * np.sin(TIME / 2 + phase), "K"))


@pytest.mark.parametrize("start", [14, 30, 40])
def test_a_shorter_burn_keeps_a_surge_for_as_long_as_it_lasted(start):
    noise = np.random.default_rng(start).normal(0, 2, TIME.size)
    time, values = at_length(record_of(500 + 100 * ((start < TIME) & (start + 6 > TIME)) + noise), 15)
    assert np.trapezoid(1.0 * (values > 550), time) == pytest.approx(6, abs=0.1)
    assert (ranges(values) > 30).sum() == 1


def test_a_shorter_burn_loses_its_mildest_time_and_keeps_its_slow_cycles_and_rate_of_vibration():
    time, values = at_length(record_of(MEANS["step"]), 26)
    assert np.trapezoid(1.0 * (values > 500), time) == pytest.approx(23, abs=0.6)
    slow = record_of(500 + 100 * np.sin(TIME / 2))
    assert (ranges(at_length(slow, 12)[1]) > 150).sum() == (ranges(slow.channels["x"].values) > 150).sum()
    vibrating = record_of(500 + 50 * np.sin(2 * np.pi * 5 * TIME))
    assert (ranges(at_length(vibrating, 20)[1]) > 70).sum() == pytest.approx(100, rel=0.05)


def test_a_profile_of_few_rows_is_shortened_and_judged_like_any_other():
    time = np.array([0, 10, 20, 20.1, 24, 24.1, 50, 60])
    new_time, values = at_length(record_of(np.array([0, 5, 5, 9, 9, 5, 5, 0.0]), time=time), 15)
    assert np.ptp(new_time[values == 9]) == pytest.approx(3.9, abs=0.1)
    ramp = record_of(np.array([300, 300, 900, 300.0]), "K", np.array([0, 10, 50, 60.0]))
    assert "unknown" in flag_levels(ramp)


@pytest.mark.parametrize(("constant", "levels"), [(25.0, ["warning", "unknown"]), (2.0, [])])
def test_a_rise_that_a_throttle_down_cut_short_is_still_a_rise(constant, levels):
    record = heated(constant=constant, throttle=lambda since: 1 - 0.4 * (since > 24))
    record.channels["x"].values[record.time > 34] -= 400
    assert flag_levels(record) == levels


def flagged_at(record, length):
    return {flag.code: flag for flag in stretched(record, lambda _: length).flags}


def vibration(time, seed, band):
    noise = np.random.default_rng(seed).normal(0, 1, time.size)
    if band:
        noise = signal.lfilter(*signal.butter(2, band, "bandpass", fs=50), noise)
    return 500 + 60 * noise / noise.std()


@pytest.mark.parametrize("band", [None, (5, 10), (2, 3)])
def test_lengthened_random_vibration_is_warned_of_with_the_range_that_a_long_record_has(band):
    """The ranges of Gaussian records that really are so long give the expected growth."""
    said = []
    for seed in range(12):
        flag = flagged_at(record_of(vibration(TIME, seed, band)), 400)["random_peaks"]
        assert (flag.level, flag.channel) == ("warning", "x")
        said.append(float(re.search(r"about ([\d.]+)%", flag.message)[1]) / 100)
    long_records = (vibration(np.arange(0, 394, 0.02), seed, band) for seed in range(100, 250))
    grown = np.mean([np.ptp(long) / np.ptp(long[: 34 * 50]) - 1 for long in long_records])
    assert np.mean(said) == pytest.approx(grown, rel=0.4)


@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("amplitude", [0, 50, 50 + 100 * np.exp(-TIME / 20)])
def test_a_sensors_noise_and_a_steady_vibration_are_not_taken_for_random_loads(mean, amplitude):
    noise = np.random.default_rng(0).normal(0, 2, TIME.size)
    assert "random_peaks" not in flagged_at(record_of(MEANS[mean] + amplitude * np.sin(31 * TIME) + noise), 400)
