import pytest

from enginelife.api import ConfigError
from enginelife.configs.material import SHIPPED
from enginelife.ledger.fleet import checked_fleet
from tests.support.fleets import FLEET, make_fleet, tracked
from tests.support.records import burn, write

NARLOY = (SHIPPED / "narloy-z.toml").read_text("utf-8")
MOVED = 'installed = [{ engine = "E1", until = 2026-03-02 }, { engine = "E2", from = 2026-03-01 }]'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("thickness =", "thikness =", r'designs.mcc.ligament: unknown key "thikness". Closest: "thickness"'),
        ("mcc.ligament]", "mcc.ligement]", r'designs.mcc: unknown key "ligement". Closest: "ligament"'),
        ("material =", "materal =", 'Closest: "material"'),
        ("[parts.P1]", "[part.P1]", 'Closest: "parts"'),
        ('"0.04 in"', "0.04", "ligament.width: 0.04 has no unit"),
        ('"0.04 in"', '"0.04 psi"', "not a unit of length"),
        ('"0.04 in"', '"-0.04 in"', "width: must be greater than 0"),
        ('width = "0.04 in"', "", "ligament.width: is missing"),
        ('"narloy-z"', '"narloy"', 'Closest: "narloy-z"'),
        ('material = "narloy-z"', "", "needs a material"),
        ('"narloy-z"', '"narloy-z"\nlife_factor = 0.5', "life_factor"),
        ('design = "mcc"', 'design = "mc"', 'parts.P1.design: no design "mc"'),
        ('engine = "E1"', "", "needs either engine or installed"),
        ('engine = "E1"', MOVED, "on E1 and E2 at once"),
        ('engine = "E1"', 'engine = "e-01"', 'there are records under "E1"'),
        ('engine = "E1"', 'engine = "E1"\nprior = { ligamnet = 0.1 }', 'Closest: "ligament"'),
        ('engine = "E1"', 'engine = "E1"\n[records."E1/a.csv"]\ndate = 2026-01-01', "needs its reason"),
        ('"PC"', '{ column = "PC", unit = "degF" }', "chamber_pressure.*not a unit of pressure"),
        ('"PC"', '{ colum = "PC" }', 'Closest: "column"'),
        ('"PC"', '"PC', "not valid TOML.*line 5"),
    ],
)
def test_a_mistake_is_named_before_any_work(tmp_path, old, new, message):
    make_fleet(tmp_path, FLEET.replace(old, new), {"E1/a.csv": ""})
    with pytest.raises(ConfigError, match=f"fleet.toml.*{message}"):
        checked_fleet(tmp_path)
    assert not (tmp_path / "store").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_common_encoding(tmp_path, encoding):
    text = FLEET.replace('"surface"', '"Surface"\ngate = "18 °F"').replace("\n", "\r\n")
    method = checked_fleet(make_fleet(tmp_path, text.encode(encoding))).methods["mcc"][0]
    assert method.settings.gate == pytest.approx(10)


def test_a_users_own_material_loads_like_a_shipped_one(tmp_path):
    write(tmp_path / "own" / "alloys" / "mine.toml", NARLOY)
    own = tracked(tmp_path / "own", FLEET.replace("narloy-z", "alloys/mine.toml"), {"E1/a.csv": burn()})
    assert own == tracked(tmp_path / "shipped", records={"E1/a.csv": burn()})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[rupture]", "[ruptur]", 'Closest: "rupture"'),
        ("[1000, 1]]", "[1000, 7]]", "rupture: runs the wrong way"),
        ('"time (h)"', '"time"', "rupture: .*has no unit"),
        ("[100, 5.9]", "[100]", "row 2 has 1 figures"),
        ('stress_unit = "ksi"', "", "norton: needs the unit of stress"),
        ('valid = ["1325 degF", "1325 degF"]', "", "rupture: needs its range"),
        ('source = "NASA CR-168261, figure B-4', "# ", "rupture.source: is missing"),
        ('"55 ksi"', '"20 ksi"', "above the yield strength"),
    ],
)
def test_a_mistake_in_a_material(tmp_path, old, new, message):
    write(tmp_path / "mine.toml", NARLOY.replace(old, new))
    with pytest.raises(ConfigError, match=message) as error:
        checked_fleet(make_fleet(tmp_path, FLEET.replace("narloy-z", "mine.toml")))
    assert "mine.toml" in str(error.value)
