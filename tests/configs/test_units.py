import subprocess
import sys

import pytest

from enginelife.configs import units
from enginelife.configs.units import quantity
from enginelife.configs.units.sizes import KNOWN_SIZES
from tests.support.records import PSI


@pytest.mark.parametrize(
    ("kind", "value", "spellings"),
    [
        (units.PRESSURE, 1000 * PSI, ["1000 psi", "1000psig", "1 ksi", "1 KSI", "1e3 PSI(g)", "1_000 lbf/in^2"]),
        (
            units.PRESSURE,
            2e6,
            ["20 bar", "20 Bar", "20 barg", "20 bar(g)", "2 MPa", "2 mpa", "21.01325 bara", "2 N/mm²"],
        ),
        (
            units.TEMPERATURE,
            373.15,
            ["212 degF", "212 °F", "212F", "212 deg F", "100 °C", "100 ºC", "100 ℃", "671.67 °R", "373.15 K"],
        ),
        (units.TEMPERATURE, 233.15, ["-40 degF", "−40 °C", "-40 celsius"]),
        (units.TEMPERATURE_DIFFERENCE, 100, ["180 degF", "100 degC", "100 K", "180 delta_degF", "180 R"]),
        (units.LENGTH, 0.0254, ["1 in", "1 inch", "25.4 mm", "1000 mil", "25400 µm", "25400 μm"]),
        (units.TIME, 5400, ["90 min", "1.5 h", "1.5 hr", "5400 sec", "5.4e6 ms"]),
        (units.EXPANSION, 1.8e-5, ["1e-5 1/degF", "1e-5 in/in/°F", "18 ppm/K", "1.8e-5 /°C"]),
        (units.CONDUCTIVITY, 320, ["320 W/(m K)", "320 W/m/K", "320 W/m-K", "320 W m^-1 K^-1", "320 W/(m·°C)"]),
    ],
)
def test_usual_spellings(kind, value, spellings):
    assert [quantity(text, kind) for text in spellings] == pytest.approx([value] * len(spellings))


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        (3000, units.PRESSURE, "has no unit"),
        ("3000", units.PRESSURE, "has no unit"),
        ("3000 mm", units.PRESSURE, "not a unit of pressure"),
        ("3000 spi", units.PRESSURE, "not a unit"),
        ("3,000 psi", units.PRESSURE, "ambiguous"),
        ("3 000 psi", units.PRESSURE, "ambiguous"),
        ("1e999 psi", units.PRESSURE, "too large"),
        ("1 9**9**9**9", units.PRESSURE, "not a unit"),
        ("100 delta_degC", units.TEMPERATURE, "is a difference"),
        ("-500 degF", units.TEMPERATURE, "absolute zero"),
    ],
)
def test_what_is_refused(text, kind, cause):
    with pytest.raises(ValueError, match=cause):
        quantity(text, kind)


@pytest.mark.parametrize("failure", ["ImportError", "ValueError", "OSError"])
def test_a_library_that_cannot_be_imported_is_not_blamed_on_the_unit(tmp_path, failure):
    """In a process of its own, since this one has already imported pint and cached its answers."""
    (tmp_path / "pint.py").write_text(f"raise {failure}('a broken installation')", "utf-8")
    script = """
import sys
from enginelife.configs import units

sys.path.insert(0, sys.argv[1])
try:
    units.quantity("2 weeks", units.TIME)
except Exception as error:
    print(type(error).__name__, error)
del sys.path[0]
print(units.quantity("2 weeks", units.TIME))
"""
    run = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True)
    while_broken, *once_mended = run.stdout.splitlines()
    assert while_broken.startswith("ImportError") and "a broken installation" in while_broken
    assert once_mended == ["1209600.0"]


def test_the_known_sizes_are_those_that_pint_gives():
    for name, (scale, shift, si) in KNOWN_SIZES.items():
        of_pint = units._from_pint(name)
        assert (scale, shift, si) == (pytest.approx(of_pint.scale, rel=1e-14), pytest.approx(of_pint.shift), of_pint.si)
