"""A design of each fleet method that wears out under `burn(**SHORT)`."""

import pytest

from tests.support.fleets import PART, STAND

SHORT = {"duration": 20.0, "hot": 1100.0, "drop": 300.0, "pc": 1500.0, "difference": 1500.0}
SECTION = (
    'width = "1.3 mm"\nthickness = "0.8 mm"\nrib_width = "1 mm"\nchannel_height = "3 mm"\ncloseout_thickness = "2 mm"'
)
POINT = 'channels = { temperature = "hot_wall_temperature" }\n'
POINT += 'stress = { stress = "%s", channel = "chamber_pressure", reference = "1500 psi" }'
DESIGNS = {
    "ligament": ("narloy-z", 'width = "0.04 in"\nthickness = "0.028 in"\nrib_width = "0.045 in"'),
    "limits": ("narloy-z", 'starts = 43\nhot_time = "4000 s"'),
    "equivalent_cycles": ("sa-105", 'channel = "coolant_pressure"\nreference = "3000 psi"\nallowed = 50'),
    "crack_growth": (
        "sa-105",
        'channel = "coolant_pressure"\nproof_pressure = "4000 psi"\ninitial_depth = "1 mm"\nfinal_depth = "2 mm"',
    ),
    "thermal_fatigue": (
        "nimonic-90",
        'strain = "bulk"\nrestraint = 3\nchannels.temperature = "hot_wall_temperature"\n'
        'channels.bulk_temperature = "cold_wall_temperature"',
    ),
    "creep_spectrum": ("rene-41", POINT % "150 ksi"),
    "fatigue": ("narloy-z", 'restraint = 1\nchannels = { temperature = "hot_wall_temperature" }'),
    "continuum_damage": ("cucrzr", f"[designs.mcc.continuum_damage.section]\n{SECTION}\ntolerance = 5e-4"),
    "finite_elements": ("grcop-42", f"[designs.mcc.finite_elements.section]\n{SECTION}\ntolerance = 2e-3"),
}
_BY_FINITE_ELEMENTS = ("continuum_damage", "finite_elements")


def fleet_of(method):
    material, table = DESIGNS[method]
    return f'{STAND}[designs.mcc]\nmaterial = "{material}"\n[designs.mcc.{method}]\n{table}\n{PART}'


def as_parameters(designs):
    """For a test that takes each design through several lives."""
    return [pytest.param(name, marks=[pytest.mark.lives] * (name in _BY_FINITE_ELEMENTS)) for name in designs]
