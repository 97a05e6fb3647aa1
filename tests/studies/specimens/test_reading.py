import gzip
import re

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from enginelife import api
from enginelife.studies.specimens.reading import read_specimens
from tests.support.places import CHECKOUT
from tests.support.records import write

GOOD = (CHECKOUT / "tests/data/fits/good.csv").read_text("utf-8")
HEADER, *ROWS = GOOD.splitlines()
HOURS = [float(row.split(",")[-1]) for row in ROWS]
STRESS = [float(row.split(",")[1]) for row in ROWS]
FATIGUE = [(400, 11000), (300, 93000), (250, 410000), (200, 1900000)]


def read(folder, *lines, **more):
    return read_specimens(write(folder / "tests.csv", "\n".join(lines)), "stress", "temperature", "time", **more)


def marked(header, run_out, failure):
    return f"{HEADER},{header}", f"{ROWS[0]},{run_out}", *(f"{row},{failure}" for row in ROWS[1:])


@pytest.mark.parametrize(
    "lines",
    [
        marked("runout", 1, 0),
        marked("Run-out?", "x", ""),
        marked("is_censored", "TRUE", "FALSE"),
        marked("failed", 0, 1),
        marked("failure_observed", 0, 1),
        marked("failed", "F", "T"),
        marked("Ruptured (Y/N)", "N", "Y"),
        marked("status", "Run out", "failed"),
        marked("status", "S", "F"),
        marked("status (1 = failed)", 0, 1),
        marked("notes", "discontinued", "broke in gauge"),
        (HEADER, ROWS[0].replace("550,", "550,> "), *ROWS[1:]),
        (HEADER, ROWS[0] + "+", *ROWS[1:]),
        (HEADER, ROWS[0] + "  # run-out", *ROWS[1:]),
    ],
)
def test_run_outs_are_known_however_they_are_marked(tmp_path, lines):
    tests = read(tmp_path, *lines)
    assert (np.flatnonzero(tests.censored).tolist(), tests["time"].tolist()) == ([0], pytest.approx(HOURS))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (marked("status", 0, 1), 'column "status": "0"'),
        (marked("test completed", "no", "yes"), '"no" does not say'),
        (marked("runout", "maybe", "no"), '"maybe"'),
        (marked("failed", "", "yes"), "line 2"),
        (marked("notes", "stopped for a day", ""), "Is it a run-out"),
        (marked("runout", 1, 1), "nothing to fit"),
        ((HEADER + ",failed", "S1,80,550,>3000,yes"), "both"),
        ((HEADER, "S0,80,550,<3000", *ROWS), '"<3000"'),
        ((HEADER, *ROWS, "S0,80,550,3,000"), "more figures"),
        ((HEADER, *ROWS, "S0,80,550"), "line 17"),
    ],
)
def test_what_cannot_be_understood_is_refused(tmp_path, lines, cause):
    with pytest.raises(ValueError, match=cause):
        read(tmp_path, *lines)


def test_an_unbroken_specimen_may_have_reached_its_strain(tmp_path):
    with pytest.raises(ValueError, match="may have reached the strain"):
        read(tmp_path, *marked("ruptured", "no", "yes"), creep_strain=0.01)


@pytest.mark.parametrize("row", [0, 7, 14])
def test_a_bad_cell_is_named_wherever_it_is(tmp_path, row):
    with pytest.raises(ValueError, match=rf'line {row + 2} .*"stress \(MPa\)": "~80.5"'):
        read(tmp_path, HEADER, *ROWS[:row], "S0,~80.5,550,100", *ROWS[row:])


@pytest.mark.parametrize("row", [0, 15])
@pytest.mark.parametrize(
    "line",
    [
        "Average,131.2,600,53706.5",
        ",131.2,600,53706.5",
        ",1968,9000,805597.2",
        f",{np.median(STRESS)},600,{np.median(HOURS):.1f}",
        "Max,200,650,592626.1",
        "# S0,80,550,10",
    ],
)
def test_a_row_that_is_no_test_is_left_out_with_a_word(tmp_path, row, line):
    tests = read(tmp_path, HEADER, *ROWS[:row], line, *ROWS[row:])
    assert tests["time"] == pytest.approx(HOURS)
    assert [f"line {row + 2} " in note for note in tests.notes] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "# Stress against time\n# " + GOOD.replace("S6", "# the second furnace\n\nS6").replace("4.5", "4.5 # at 5, 6"),
        GOOD.replace("S1,", "#1,"),
        GOOD.replace(",", ";").replace(".", ","),
        GOOD.replace(",", "  "),
        GOOD.replace(HEADER, "id,stress,temperature,time\n,MPa,°C,h"),
        GOOD.replace(HEADER, "id,stress_MPa,test_temperature_C,rupture_time_h"),
    ],
)
def test_a_table_reads_the_same_however_it_is_laid_out(tmp_path, text):
    tests = read(tmp_path, text)
    assert (tests["time"], tests["temperature"][0], tests.notes) == (pytest.approx(HOURS), 823.15, [])


def test_units_are_read_from_the_ends_of_names(tmp_path):
    tests = read(tmp_path, "stress_ksi,test_temperature_F,rupture_time_min,elongation_pct", "10,212,90,4")
    assert [values[0] for values in tests.figures.values()] == pytest.approx([68.94757, 373.15, 1.5])


def test_other_formats_are_read(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(GOOD.encode("utf-16")))
    pd.read_csv(CHECKOUT / "tests/data/fits/good.csv").to_parquet(tmp_path / "a.parquet")
    for name in ("a.gz", "a.parquet"):
        assert read_specimens(tmp_path / name, "stress", "temperature", "time")["time"] == pytest.approx(HOURS)


def test_each_table_has_its_own_units_and_a_heat_gets_a_word(tmp_path):
    tests = read(tmp_path, *marked("heat", "A", "B"), "", "# id,s (ksi),T/K,t/h,heat", "1,10,900,5,A")
    assert tests["stress"][-1] == pytest.approx(68.94757)
    assert "2 tables" in tests.notes[0] and '"heat" varies (A, B)' in tests.notes_on_conditions()[0]


def test_every_sheet_is_read_or_named(tmp_path):
    rows = [[name, *map(float, figures)] for name, *figures in (row.split(",") for row in ROWS)]
    sheets = {"a": [HEADER.split(","), *rows[:5]], "about": [["By the lab"]], "b": [[], HEADER.split(","), *rows[5:]]}
    with xlsxwriter.Workbook(tmp_path / "tests.xlsx") as book:
        for name, lines in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(lines):
                sheet.write_row(number, 1, line)
    tests = read_specimens(tmp_path / "tests.xlsx", "stress", "temperature", "time")
    assert tests["time"] == pytest.approx(HOURS)
    assert 'sheet "about"' in tests.notes[0] and 'sheet "b", row 3' in tests.notes[1]


def fit_fatigue(folder, lines, temperature=None):
    return api.fit_material(write(folder / "tests.csv", "\n".join(lines)), "stress_life", temperature=temperature)


def test_fatigue_tests_are_fitted_at_one_temperature(tmp_path):
    cold = [f"{stress},{cycles},{20 + row % 2}" for row, (stress, cycles) in enumerate(FATIGUE)]
    hot = [f"{stress},{cycles / 10},650" for stress, cycles in FATIGUE]
    header = "stress_MPa,cycles_to_failure,temp_C"
    for temperature, cause in ((None, "choose"), ("300 degC", "no test at")):
        with pytest.raises(api.RecordError, match=cause):
            fit_fatigue(tmp_path, [header, *cold, *hot], temperature)
    chosen, alone = fit_fatigue(tmp_path, [header, *cold, *hot], "70 degF"), fit_fatigue(tmp_path, [header, *cold])
    assert (chosen["tests"], chosen["constants"]) == (4, alone["constants"])
    assert "Left out 4 tests" in chosen["notes"][-1]


@pytest.mark.parametrize(
    "form",
    [
        "stress (MPa),cycles\n# 20 °C\n{0}\n# 650 °C\n{0}",
        "stress (MPa),cycles\n{0}\nstress (MPa),cycles\n{0}",
        "stress (MPa),cycles,temperature\n{0}\n100,5000000,650",
    ],
)
def test_fatigue_temperatures_outside_a_column_with_a_unit_are_not_pooled(tmp_path, form):
    with pytest.raises(api.RecordError, match=re.escape("(degC)")):
        fit_fatigue(tmp_path, [form.format("\n".join(f"{stress},{cycles}" for stress, cycles in FATIGUE))], "20 degC")


def test_likely_run_outs_and_a_mean_stress_get_a_word(tmp_path):
    rows = [f"{stress},{cycles},0.1" for stress, cycles in [*FATIGUE, (180, 1e7), (170, 1e7)]]
    title = "# Aged at 720 °C\n# Tested at 20 °C"
    _, longest, ratio = fit_fatigue(tmp_path, [title, "stress (MPa),cycles,R", *rows], "20 degC")["notes"]
    assert "2 tests share the longest life" in longest and "fully reversed" in ratio


def test_the_noise_of_one_furnace_is_no_second_temperature(tmp_path):
    rows = [row.replace(",550,", f",{549 + number % 3},") for number, row in enumerate(ROWS[:5])]
    with pytest.raises(api.RecordError, match="two temperatures"):
        api.fit_material(write(tmp_path / "tests.csv", "\n".join([HEADER, *rows])))
