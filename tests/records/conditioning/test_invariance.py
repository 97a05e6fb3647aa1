"""A burn is found alike wherever its record begins and ends, at any offset and rate, and held or not."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.records.conditioning.test_signals import surveyed

LEVEL, IGNITION = 50.0, 20.0
# Seconds from ignition, and the share of the level.
SHAPES = {
    "liquid": ([0, 0.15, 6, 6.2], [0, 1, 1, 0]),
    "slow ramps": ([0, 1.5, 8, 9.5], [0, 1, 1, 0]),
    "progressive solid": ([0, 0.1, 4, 4.3], [0, 0.4, 1, 0]),
    "regressive solid": ([0, 0.55, 1.95, 3.45, 6.8], [0, 1, 1, 0.45, 0]),
    "boost and sustain": ([0, 0.1, 2.5, 2.8, 10, 10.3], [0, 1, 1, 0.28, 0.25, 0]),
    "hybrid": ([0, 0.3, 5, 5.4, 8, 12], [0, 1, 0.8, 0.5, 0.25, 0]),
    "blow-down": ([0, 0.2, 6, 12, 18, 24, 36], [0, 1, 0.55, 0.3, 0.17, 0.09, 0]),
}
shapes = st.sampled_from(list(SHAPES))
seeds = st.integers(0, 99)


def record(shape, rate=100.0, offset=0.0, seed=0, noise=0.002):
    knots, shares = SHAPES[shape]
    time = np.arange(0, IGNITION + knots[-1] + 20, 1 / rate)
    share = np.interp(time - IGNITION, knots, shares)
    roughness = noise * (1 + 4 * share * (shape == "hybrid"))
    return time, LEVEL * (share + offset + roughness * np.random.default_rng(seed).normal(size=time.size))


def expected_burn(shape):
    """From the manual's rule: where it crosses a tenth of its median above 18% of the level."""
    time, bar = record(shape, rate=1000, noise=0)
    burning = time[bar > 0.1 * np.median(bar[bar > 0.18 * LEVEL])]
    return burning[0], burning[-1]


def assert_found(shape, time, bar, step=0.0):
    found = surveyed(time, bar)
    ((start, end, peak),) = [(own.start_s + time[0], own.end_s + time[0], own.peak_pa / 1e5) for own in found.firings]
    true_start, true_end = expected_burn(shape)
    # Noise decides where a slow tail crosses a level.
    assert (start, end) == pytest.approx((true_start, true_end), abs=step + 0.04 * (true_end - true_start))
    assert peak == pytest.approx(LEVEL, rel=0.05 + step / 5)
    assert found.doubt is None and not found.firings[0].cut
    return found


@given(
    shapes,
    st.sampled_from([0.02, 0.05, 0.2, 1, 20]),
    st.sampled_from([0.02, 0.05, 0.2, 1, 20]),
    st.floats(-0.1, 0.1),
    seeds,
)
def test_where_the_record_begins_and_ends_changes_nothing(shape, before, after, offset, seed):
    time, bar = record(shape, offset=offset, seed=seed)
    kept = (time >= IGNITION - before) & (time <= IGNITION + SHAPES[shape][0][-1] + after)
    assert_found(shape, time[kept], bar[kept])


@pytest.mark.parametrize("shape", SHAPES)
def test_a_record_that_is_trimmed_on_its_ramps_keeps_its_burn(shape):
    time, bar = record(shape, rate=1000, noise=0)
    first, *_, last = np.flatnonzero(bar > 0.01 * LEVEL)
    assert_found(shape, time[first:last], bar[first:last])


@given(shapes, st.sampled_from([5, 20, 100, 1000]), st.floats(-0.15, 0.15), seeds)
def test_rate_and_zero_offset_change_nothing(shape, rate, offset, seed):
    assert_found(shape, *record(shape, rate, offset, seed), step=1 / rate)


@given(shapes, st.sampled_from([2, 3, 10, 40]), st.sampled_from([0.5, 20]), seeds)
def test_held_samples_are_ordinary(shape, hold, after, seed):
    time, bar = record(shape, rate=200, seed=seed)
    held = np.repeat(bar[::hold], hold)[: time.size]
    kept = time <= IGNITION + SHAPES[shape][0][-1] + after
    found = assert_found(shape, time[kept], held[kept], step=hold / 200)
    assert not [flag for flag in found.flags if flag.level == "warning"]


def test_a_spike_of_one_held_reading_is_a_spike():
    time, bar = record("liquid", rate=10)
    bar[50] = 30 * LEVEL
    found = assert_found("liquid", np.arange(20 * time.size) / 200, np.repeat(bar, 20), step=0.1)
    assert "spike" in {flag.code for flag in found.flags}


def test_a_tall_pop_does_not_hide_the_burn():
    time, bar = record("liquid")
    bar[500:510] = 30 * LEVEL
    assert_found("liquid", time, bar)


def test_a_purge_after_a_long_burn_is_no_tail():
    time = np.arange(0, 80, 0.01)
    bar = np.interp(time, [10, 10.1, 40, 40.2, 50, 50.2], [0, LEVEL, LEVEL, 0.13 * LEVEL, 0.13 * LEVEL, 0])
    assert surveyed(time, bar + np.random.default_rng(0).normal(0, 0.1, time.size)).firings[0].end_s < 40.3


@pytest.mark.parametrize("lead", [0.1, 0.3])
@pytest.mark.parametrize("hold", [1, 25])
def test_an_ignition_spike_or_a_first_stage_just_after_the_record_begins(lead, hold):
    time = np.arange(-lead, 7.5, 0.002)
    noise = np.random.default_rng(0).normal(0, 0.003, time.size)
    for shares, peak in (([0, 3, 3, 1, 1, 1, 0], 3), ([0, 0.25, 0.25, 0.25, 1, 1, 0], 1)):
        bar = LEVEL * (np.interp(time, [0, 0.03, 0.12, 0.35 + 2 * (peak == 1), 2.4, 7, 7.2], shares) - 0.05 + noise)
        (firing,) = surveyed(time, np.repeat(bar[::hold], hold)[: time.size]).firings
        assert (firing.duration, firing.peak_pa / 1e5) == pytest.approx((7.17, peak * LEVEL), rel=0.02)
