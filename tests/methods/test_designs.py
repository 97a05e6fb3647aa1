import pytest

from enginelife.configs.errors import ConfigError
from enginelife.ledger.fleet import load_fleet
from tests.support.fleets import flag_codes, make_fleet, tracked
from tests.support.records import INCH, pressure_log

LIGAMENT = '[designs.d.ligament]\nwidth = "0.04 in"\nthickness = "0.028 in"\nrib_width = "0.045 in"\n'
SECTION = '[designs.d.continuum_damage.section]\nchannel_height = "3 mm"\ncloseout_thickness = "2 mm"\n'
CYCLES = '[designs.d.equivalent_cycles]\nreference = "10 ksi"\nchannel = "sphere"\ncounting = "rainflow"\n'
CRACK = '[designs.d.crack_growth]\nproof_pressure = "26250 psi"\ninitial_depth = "1 in"\nwall_thickness = "4.2 in"\n'


def methods_of(folder, material, tables):
    fleet = load_fleet(make_fleet(folder, f'[designs.d]\nmaterial = "{material}"\n{tables}'))
    return {method.name: method.settings for method in fleet.methods["d"]}


def test_a_section_takes_from_the_ligament_only_what_it_lacks(tmp_path):
    section = methods_of(tmp_path, "cucrzr", SECTION + 'thickness = "1 mm"\n' + LIGAMENT)["continuum_damage"].section
    assert (section.width, section.thickness, section.rib_width) == pytest.approx((0.04 * INCH, 1e-3, 0.045 * INCH))


def test_finite_elements_and_a_ligament_share_their_dimensions_and_their_closeout(tmp_path):
    section = SECTION.replace("continuum_damage", "finite_elements") + 'closeout_material = "electroformed-nickel"\n'
    found = methods_of(tmp_path, "grcop-42", section + LIGAMENT)
    assert found["finite_elements"].section.width == pytest.approx(0.04 * INCH)
    assert found["ligament"].closeout_material == "electroformed-nickel"


def test_a_wrong_dimension_is_reported_where_it_is_written(tmp_path):
    with pytest.raises(ConfigError, match=r"designs\.d\.ligament\.width"):
        methods_of(tmp_path, "cucrzr", SECTION + LIGAMENT.replace("0.04 in", "0.04 psi"))


@pytest.mark.parametrize("crack_first", [False, True])
def test_a_vessels_two_methods_lend_each_other_their_settings(tmp_path, crack_first):
    cycles = CYCLES + 'allowed = "crack_growth"\n'
    found = methods_of(tmp_path, "sa-105", CRACK + cycles if crack_first else cycles + CRACK)
    assert found["equivalent_cycles"].allowed == 461  # CR-120742, table 2
    assert (found["crack_growth"].channel, found["crack_growth"].counting) == ("sphere", "rainflow")


def test_an_allowance_from_crack_growth_needs_that_table(tmp_path):
    with pytest.raises(ConfigError, match="allowed: needs one crack_growth table"):
        methods_of(tmp_path, "sa-105", CYCLES + 'allowed = "crack_growth"\n')


def test_taking_crack_growth_away_brings_back_the_note_on_low_pressures(tmp_path):
    config = '[stands.s]\nfiles = "*"\nchannels.sphere = "P"\n[parts.P1]\ndesign = "d"\nengine = "E1"\n'
    config += f'[designs.d]\nmaterial = "sa-105"\n{CYCLES}allowed = 460\n'
    tracked(tmp_path, config + CRACK, {"E1/a.csv": pressure_log([0, 5000, 0])})
    assert "below_reference" not in flag_codes(tmp_path)
    tracked(tmp_path, config)
    assert "below_reference" in flag_codes(tmp_path)
