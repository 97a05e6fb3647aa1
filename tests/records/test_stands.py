"""What a stand can say of its sensors and its firings, and what becomes of a stand that is blind to them."""

import numpy as np
import pytest

from enginelife import api
from tests.support.fleets import DESIGN, PART, STAND, column, flag_codes, make_fleet, parts, quick_track, tracked
from tests.support.records import PSI, burn, conditioned, csv_text, stamped, write

TIME = np.arange(0, 30, 0.02)
ON = np.interp(TIME, [10, 10.1, 16, 16.1], [0, 1, 1, 0])
NOISE = np.random.default_rng(0).normal(0, 1, TIME.size)
VOLTS = {"time (s)": TIME, "PC": 0.5 + 2 * ON + 0.002 * NOISE}
POINTS = '[[0.5, "0 psi"], [4.5, "1000 psi"]]'
SWAPPED = f'[{{ points = {POINTS} }}, {{ from = 2026-03-01T12:00:00, points = [[0.5, "0 psi"], [4.5, "2000 psi"]] }}]'


def fleet(channels, more=""):
    return (
        f'[stands.s]\nfiles = "*"\n{more}\n[stands.s.channels]\n{channels}\n[designs.mcc.limits]\nstarts = 20\n{PART}'
    )


def calibrated(calibration, more=""):
    return fleet(f'chamber_pressure = {{ column = "PC", calibration = {calibration}{more} }}')


def peaks_psi(folder):
    return [peak / PSI for peak in column(folder, "select peak_chamber_pressure_pa from firings order by record")]


@pytest.mark.parametrize(
    ("points", "psi"),
    [
        (POINTS, 500),
        ('[[4.5, "68.9476 bar"], [0.5, "0 psi"]]', 500),
        ('[[0.5, "14.696 psia"], [1.5, "100 psi"], [2, "200 psi"], [4.5, "1200 psi"]]', 400),
    ],
)
def test_a_calibration_gives_firings_and_samples_in_si(tmp_path, points, psi):
    assert tracked(tmp_path, calibrated(points), {"E1/a.csv": VOLTS})["P1"]["warnings"] == 0
    assert peaks_psi(tmp_path) == [pytest.approx(psi, rel=0.01)]
    assert column(tmp_path, "select max(value) from samples") == [pytest.approx(psi * PSI, rel=0.01)]


def test_mending_a_calibration_reads_no_file_again(tmp_path):
    tracked(tmp_path, calibrated(POINTS), {"E1/a.csv": VOLTS})
    (tmp_path / "records/E1/a.csv").unlink()
    tracked(tmp_path, calibrated(POINTS.replace("1000", "3000")))
    assert peaks_psi(tmp_path) == [pytest.approx(1500, rel=0.01)]


def test_raw_units_are_converted_and_readings_beyond_the_points_are_warned_of(tmp_path):
    millivolts = {"time (s)": TIME, "PC (mV)": 1000 * VOLTS["PC"]}
    tracked(tmp_path, calibrated('[[0.5, "0 psi"], [1.5, "250 psi"]]', ', unit = "V"'), {"E1/a.csv": millivolts})
    assert peaks_psi(tmp_path) == [pytest.approx(500, rel=0.01)] and "beyond_calibration" in flag_codes(tmp_path)


def test_a_calibration_changes_on_a_date_from_stamps_name_or_correction(tmp_path):
    other = VOLTS | {"PC": VOLTS["PC"][::-1]}
    records = {"E1/a.csv": stamped(VOLTS, "2026-03-01T11:00:00"), "E1/b_2026-03-02.csv": VOLTS, "E1/c.csv": other}
    assert "has no date" in tracked(tmp_path, calibrated(SWAPPED), records)["P1"]["reason"]
    corrected = calibrated(SWAPPED) + '[records."E1/c.csv"]\nreason = "from the log book"\ndate = '
    assert "changed that day" in tracked(tmp_path, corrected + "2026-03-01")["P1"]["reason"]
    assert tracked(tmp_path, corrected + "2026-03-01T13:00:00")["P1"]["status"] == "ok"
    assert peaks_psi(tmp_path) == pytest.approx([500, 1000, 1000], rel=0.01)
    (firing,) = api.inspect("E1/c.csv", fleet=tmp_path)["firings"]
    assert firing["peak_chamber_pressure_pa"] == pytest.approx(1000 * PSI, rel=0.01)


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        (calibrated('[[0.5, "0 psi"]]'), "two or more pairs"),
        (calibrated("[[0.5, 0], [4.5, 1000]]"), "two or more pairs"),
        (calibrated('[[0.5, "0"], [4.5, "1000"]]'), "not a unit"),
        (calibrated('[[0.5, "0 K"], [4.5, "1000 K"]]'), "not a unit of pressure"),
        (calibrated('[[0.5, "0 psi"], [0.5, "9 psi"]]'), "one raw number twice"),
        (calibrated('[[0, "0 psi"], [1, "9 psi"], [2, "5 psi"]]'), "rise all the way"),
        (calibrated(f"[{{ points = {POINTS} }}, {{ points = {POINTS} }}]"), "from the same time"),
        (fleet('chamber_pressure = { column = 2, unti = "bar" }'), 'unknown key "unti"'),
        (fleet("chamber_pressure = []"), "at least 1"),
        (fleet('chamber_pressure = "PC"').replace('"*"', "3"), "files: must be text"),
        (fleet('chamber_pressure = "PC"').replace('"*"', '["*", 3]'), r"files\[2\]: must be text"),
        (fleet('valve = "V"', 'firing.channel = "valve"'), "needs a threshold"),
        (fleet('valve = "V"', 'firing = { channel = "valv", threshold = 0.5 }'), 'no channel "valv".*"valve"'),
        (fleet('valve = "V"', 'firing = { channel = "valve", threshold = "high" }'), "not a number"),
    ],
)
def test_a_bad_stand_gets_one_clear_line(tmp_path, config, cause):
    with pytest.raises(api.ConfigError, match=cause) as raised:
        quick_track(make_fleet(tmp_path, config))
    assert len(str(raised.value).splitlines()) == 1


@pytest.mark.parametrize(
    ("header", "readings", "firing"),
    [
        ("F (N)", 900 * ON + 15 + NOISE, ""),
        ("F (lbf)", 2000 - 200 * ON + NOISE, ""),
        ("F (kg)", 30 * ON + 50 + NOISE / 10, ""),
        ("F (kN)", 0.9 * ON + NOISE / 1000, 'firing.threshold = "100 lbf"'),
        ("F (V)", 1.0 * (ON > 0.5), 'firing = { channel = "thrust", threshold = "500 mV" }'),
    ],
)
def test_firings_without_a_chamber_pressure(tmp_path, header, readings, firing):
    records = {
        "E1/a.csv": {"time (s)": TIME, header: readings},
        "E1/idle.csv": {"time (s)": TIME, header: readings[0] + NOISE / 1000},
    }
    part = tracked(tmp_path, fleet('thrust = "F"', firing), records)["P1"]
    assert (part["status"], part["firings"], part["hot_time_s"]) == ("ok", 1, pytest.approx(6, abs=0.1))
    assert column(tmp_path, "select peak_chamber_pressure_pa from firings") == [None]


def test_thrust_stands_in_for_a_dead_chamber_pressure_but_not_for_the_methods_that_need_it(tmp_path):
    record = burn(20)
    record |= {"F (N)": record["PC (psi)"], "PC (psi)": 0 * record["PC (psi)"]}
    valve = '[designs.valve.limits]\nstarts = 9\n[parts.V]\ndesign = "valve"\nengine = "E1"\n'
    make_fleet(
        tmp_path,
        f'{STAND}thrust = "F"\n{DESIGN}{PART}{valve}[missions.m]\nburns = [{{ duration = "50 s" }}]',
        {"E1/a.csv": record},
    )
    quick_track(tmp_path, report=True)
    assert {name: (row["status"], row["firings"]) for name, row in parts(tmp_path).items()} == {
        "P1": ("incomplete", 1),
        "V": ("ok", 1),
    }
    assert [row["may_fly"] for row in api.forecast(tmp_path, mission="m")] == [False, True]


def test_a_firing_in_a_thrust_log_and_in_a_pressure_log_is_booked_once(tmp_path):
    config = '[stands.cell]\nfiles = "*b.csv"\nchannels.thrust = "F"\n' + calibrated(POINTS)
    records = {"E1/a.csv": VOLTS, "E1/b.csv": {"time (s)": TIME, "F (N)": 900 * ON + NOISE}}
    tracked(tmp_path, config, {name: stamped(columns, "2026-03-01T11:00:00") for name, columns in records.items()})
    assert peaks_psi(tmp_path) == [pytest.approx(500, rel=0.01)]


AS_BAR = 'chamber_pressure = { column = "PC", unit = "bar" }'


@pytest.mark.parametrize(
    ("columns", "more"),
    [
        (VOLTS, ""),
        (VOLTS, 'firing.min_pressure = "8 bar"'),
        ({name: values[495:812] for name, values in VOLTS.items()}, ""),
        (VOLTS | {"PC": 0.5 + ON + 0.08 * np.sin(2 * np.pi * 11 * TIME)}, ""),
        (VOLTS | {"PC": 0.5 - 2 * ON}, ""),
        (VOLTS | {"PC": np.where(TIME > 10, 2.5, 0.5) + 0.002 * NOISE}, ""),
        (VOLTS | {"PC": 50 * ON + 0.01 * NOISE}, 'time.unit = "ms"'),
    ],
)
def test_a_stand_that_has_never_found_a_firing_is_not_believed(tmp_path, columns, more):
    part = tracked(tmp_path, fleet(AS_BAR, more), {"E1/a.csv": columns})["P1"]
    assert (part["status"], part["firings"]) == ("incomplete", 0) and "never found a firing" in part["reason"]
    excluded = fleet(AS_BAR, more) + '[records."E1/a.csv"]\nexclude = "a purge"'
    assert tracked(tmp_path, excluded)["P1"]["status"] == "ok"


def test_once_a_stand_has_found_a_firing_an_unbooked_event_is_a_warning(tmp_path):
    part = tracked(tmp_path, fleet(AS_BAR), {"E1/a.csv": VOLTS, "E2/b.csv": VOLTS | {"PC": 50 * ON + NOISE / 9}})["P1"]
    assert part["status"] == "ok"
    assert column(tmp_path, "select level from flags where code = 'unbooked_event'") == ["warning"]


WITH_THRUST = fleet(AS_BAR + '\nthrust = "F"')
FIRED = {"time (s)": TIME, "PC": 50 * ON + NOISE / 9, "F (N)": 900 * ON + NOISE}


@pytest.mark.parametrize("chamber", [0.01 * NOISE, 0 * NOISE, VOLTS["PC"], 0.07 * (NOISE > 2.7)])
@pytest.mark.parametrize(("thrust", "status"), [(900, "incomplete"), (400, "incomplete"), (30, "ok")])
def test_thrust_like_that_of_a_stands_firings_is_no_cold_flow(tmp_path, chamber, thrust, status):
    """Liquid leaves an injector about a hundred times slower than gas leaves a nozzle."""
    blind = FIRED | {"PC": chamber, "F (N)": thrust * ON + NOISE}
    part = tracked(tmp_path, WITH_THRUST, {"E1/a.csv": blind, "E2/b.csv": FIRED})["P1"]
    assert part["status"] == status
    if status == "incomplete":
        assert "as in the firings of stand s" in part["reason"]
        like = '[records."E1/a.csv"]\nlike = "E2/b.csv"\nreason = "the transducer was unplugged"'
        corrected = tracked(tmp_path, WITH_THRUST + like)["P1"]
        assert (corrected["status"], corrected["firings"]) == ("ok", 1)


LATER = np.interp(TIME, [22, 22.1, 26, 26.1], [0, 1, 1, 0])
EARLIER = np.interp(TIME, [2, 2.1, 6, 6.1], [0, 1, 1, 0])
CUT_OFF = np.where(TIME < 12, ON, 0)


@pytest.mark.parametrize(
    ("chamber", "thrust", "outcome"),
    [
        (ON, ON + LATER, "incomplete"),
        (ON, 3 - ON - 0.6 * LATER, "incomplete"),
        (ON, ON + 0.5 * (TIME > 22), "incomplete"),
        (CUT_OFF, ON, "incomplete"),
        (np.where(TIME < 14, ON, 0), ON, "incomplete"),
        (EARLIER / 10, ON, "incomplete"),  # it shows a purge, and then its port blocks
        (ON, ON + LATER + 0.08 * NOISE, "incomplete"),
        (ON, ON + 0.08 * NOISE, "ok"),
        (ON, ON + EARLIER, "warned"),  # a missed burn, or a pull on the load cell before the transducer proves alive
        (ON - CUT_OFF, ON, "warned"),
        (ON + LATER, ON + LATER, "ok"),
        (ON, ON + 0.1 * LATER, "ok"),
        (ON, np.maximum(ON, 0.2 * (TIME > 13)), "ok"),  # the load cell's zero has shifted
        (ON, ON + 0.5 * (TIME < 25), "ok"),  # a preload is released
        (ON, ON + np.where(TIME > 16, np.exp(16 - TIME) * np.sin(40 * TIME), 0), "ok"),  # the stand rings
    ],
)
def test_thrust_shows_the_burns_that_chamber_pressure_misses(tmp_path, chamber, thrust, outcome):
    record = FIRED | {"PC": 50 * chamber + NOISE / 9, "F (N)": 900 * thrust + NOISE}
    assert outcome_of(tracked(tmp_path, WITH_THRUST, {"E1/a.csv": record})["P1"]) == outcome


def outcome_of(part):
    return "warned" if part["status"] == "ok" and part["warnings"] else part["status"]


def test_a_closeout_that_chills_does_not_make_full_thrust_a_cold_flow(tmp_path):
    fired = FIRED | {"T (K)": 290 - 30 * ON + NOISE / 3}
    config = fleet(AS_BAR + '\nthrust = "F"\ncloseout_temperature = "T"')
    part = tracked(tmp_path, config, {"E1/a.csv": fired, "E1/b.csv": fired | {"PC": 0.01 * NOISE}})["P1"]
    assert part["status"] == "incomplete"


VALVE, BY_VALVE = 'valve = { column = "V", unit = "1" }', 'firing = { channel = "valve", threshold = 0.5 }'


@pytest.mark.parametrize(
    ("bar", "valve", "outcome"),
    [
        (20 * ON, 0 * ON, "incomplete"),
        (5 * ON, 0 * ON, "incomplete"),
        (20 * (ON + LATER), ON, "incomplete"),
        (20 * ON + 5 * LATER, ON, "warned"),
        (20 * ON + LATER, ON, "ok"),
        (20 * ON, CUT_OFF, "incomplete"),
        (20 * ON, ON - CUT_OFF, "incomplete"),
        (20 * ON, ON * (np.abs(TIME - 13) > 0.75), "incomplete"),
        (20 * ON * (TIME < 11.5), ON * (TIME < 10.4), "incomplete"),
        (5 * ON, CUT_OFF, "warned"),
        (20 * ON, np.interp(TIME - 0.8, TIME, ON), "ok"),  # a second logger's clock
        (20 * ON, np.interp(TIME + 0.8, TIME, ON), "ok"),
        (20 * np.maximum(ON, (TIME > 15) * np.exp(16 - TIME).clip(0, 1)), ON, "ok"),  # the chamber blows down
    ],
)
def test_chamber_pressure_shows_the_burns_that_a_stated_channel_misses(tmp_path, bar, valve, outcome):
    record = {"time (s)": TIME, "PC": bar + NOISE / 30, "V": 1.0 * (valve > 0.5)}
    assert outcome_of(tracked(tmp_path, fleet(f"{AS_BAR}\n{VALVE}", BY_VALVE), {"E1/a.csv": record})["P1"]) == outcome


def test_in_a_slow_log_one_reading_at_rest_parts_two_firings(tmp_path):
    log = {"time (s)": np.arange(0, 120, 10), "PC": np.array([0, 0, 50, 51, 50, 50, 0, 50, 51, 50, 50, 0])}
    config = fleet(AS_BAR, "repairs.spike_samples = 0")
    assert tracked(tmp_path, config, {"E1/a.csv": log})["P1"]["firings"] == 2


@pytest.mark.parametrize("hold", [10, 25])
def test_a_short_burn_of_a_held_sensor_is_not_removed_in_silence(tmp_path, hold):
    readings = (50 * ON + NOISE / 9)[::hold]
    readings[100 // hold] = 50
    part = tracked(tmp_path, fleet(AS_BAR), {"E1/a.csv": {"time (s)": TIME, "PC": np.repeat(readings, hold)}})["P1"]
    assert part["firings"] == 2 or part["warnings"]


SMOOTH_NOISE = np.convolve(np.random.default_rng(1).normal(0, 1, TIME.size + 39), np.hanning(40), "valid")


@pytest.mark.parametrize(
    ("columns", "channel", "more"),
    [
        ({"PC": 0.01 * NOISE}, "", ""),
        ({"PC": 0.01 * SMOOTH_NOISE}, "", ""),
        ({"PC": 0.01 * np.round(NOISE / 3)}, "", ""),
        ({"PC": 0.01 * (TIME > 12)}, "", ""),
        ({"PC": 0.07 * (NOISE > 2.7)}, "", ""),
        ({"PC": 0.001 * NOISE + TIME / 100}, "", ""),
        ({"PC": 0.01 * NOISE, "P (bar)": 80 * ON}, 'coolant_pressure = "P"', ""),
        ({"PC": VOLTS["PC"], "T (K)": 290 - 150 * ON + NOISE / 9}, 'cold_wall_temperature = "T"', ""),
        ({"PC": 12 * ON + 0.01 * NOISE}, "", 'firing.min_pressure = "30 bar"'),
    ],
)
def test_quiet_records_and_ordinary_cold_flows_stop_no_fleet(tmp_path, columns, channel, more):
    part = tracked(tmp_path, fleet(f"{AS_BAR}\n{channel}", more), {"E1/a.csv": {"time (s)": TIME} | columns})["P1"]
    assert (part["status"], part["firings"]) == ("ok", 0)


@pytest.mark.parametrize("kept", [slice(None), slice(490, 815)])
def test_a_clock_that_starts_again_gives_stretches_of_one_record(tmp_path, kept):
    text = csv_text({"time (s)": TIME[kept], "PC (bar)": (50 * ON + NOISE / 9)[kept]})
    record = conditioned(write(tmp_path / "a.csv", text * 3))
    assert [firing.duration for firing in record.firings] == pytest.approx([6.08] * 3, abs=0.03)
    assert [flag.code for flag in record.flags if flag.level == "warning"] == ["clock_restart"]


def test_a_clock_that_wraps_in_mid_burn_and_channels_with_their_own_times(tmp_path):
    slow = TIME[::25]
    rows = [(second, "PC", bar, "bar") for second, bar in zip(TIME, 50 * ON + NOISE / 9, strict=True)]
    rows += [(second + 0.2, "T", 300 + second + 0.2, "K") for second in slow]
    text = "time (s),channel,value,unit\n" + "".join(
        f"{t % 13:.2f},{n},{x:.3f},{u}\n" for t, n, x, u in sorted(rows)[:1300]
    )
    record = conditioned(write(tmp_path / "a.csv", text), channels={"chamber_pressure": "PC", "casing": "T"})
    assert [(firing.start_s, firing.end_s) for firing in record.firings] == [pytest.approx((10, 16.1), abs=0.03)]
    assert np.interp(20, record.time, record.channels["casing"].values) == pytest.approx(320, abs=0.01)


def test_a_cold_flow_in_the_files_own_unit_or_through_a_calibration_stops_no_fleet(tmp_path):
    stands = {
        fleet('chamber_pressure = "PC"\nfeed = "P"'): {"PC (bar)": 0.4 * ON + NOISE / 200, "P (bar)": 30 * ON},
        calibrated(POINTS): {"PC": 0.5 + 0.03 * ON + NOISE / 1000},
    }
    for number, (config, columns) in enumerate(stands.items()):
        part = tracked(tmp_path / str(number), config, {"E1/a.csv": {"time (s)": TIME} | columns})["P1"]
        assert (part["status"], part["warnings"]) == ("ok", 1)


def test_a_wall_that_is_raw_volts_too_vouches_for_no_cold_flow(tmp_path):
    config = fleet(f'{AS_BAR}\nhot_wall_temperature = {{ column = "T", unit = "degC" }}')
    assert tracked(tmp_path, config, {"E1/a.csv": VOLTS | {"T": VOLTS["PC"] + 1}})["P1"]["status"] == "incomplete"


@pytest.mark.parametrize(("header", "unit"), [("PC (V)", ', unit = "mA"'), ("PC (bar)", "")])
def test_a_calibration_on_a_column_of_another_unit_is_warned_of(tmp_path, header, unit):
    tracked(tmp_path, calibrated(POINTS, unit), {"E1/a.csv": {"time (s)": TIME, header: VOLTS["PC"]}})
    assert "unit_overridden" in flag_codes(tmp_path)


@pytest.mark.parametrize(
    ("newtons", "burns"),
    [
        (900 * np.interp(TIME, [10, 10.05, 11, 11.2, 17, 17.3], [0, 1, 1, 0.21, 0.2, 0]) + 22 * NOISE, [10, 17.2]),
        (np.where(TIME > 24, 300, -600) + NOISE, [24, 30]),
        (TIME / 2 + NOISE / 3, []),
        (SMOOTH_NOISE, []),
    ],
)
def test_thrust_that_is_noisy_cut_short_or_idle(tmp_path, newtons, burns):
    record = conditioned(write(tmp_path / "a.csv", {"time (s)": TIME, "F (N)": newtons}), channels={"thrust": "F"})
    assert [edge for own in record.firings for edge in (own.start_s, own.end_s)] == pytest.approx(burns, abs=0.15)


def test_a_counter_that_wraps_below_its_first_count(tmp_path):
    columns = {"time (ms)": np.round(53000 + 1000 * TIME) % 65536, "PC (bar)": 50 * ON + NOISE / 9}
    (firing,) = conditioned(write(tmp_path / "a.csv", columns)).firings
    assert (firing.start_s, firing.end_s) == pytest.approx((10, 16.1), abs=0.03)
