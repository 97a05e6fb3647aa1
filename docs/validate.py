"""Writes the validation page by running every published case: `make docs`."""

import copy
import tomllib
from importlib.resources import files
from pathlib import Path

from generate import HERE, renewed

from enginelife.api.cases import as_row
from enginelife.methods.catalog import assess_table

CASES = HERE.parent / "tests" / "data" / "cases"
EXAMPLES = Path(str(files("enginelife.configs.examples")))
KSI, MIL = 6.894757293168e6, 25.4e-6


def run(file, **changes):
    """A case, with changes whose names are paths of keys, joined by two underscores."""
    table = copy.deepcopy(tomllib.loads(file.read_text("utf-8")))
    for path, value in changes.items():
        *above, key = path.split("__")
        inner = table
        for name in above:
            inner = inner.setdefault(name, {})
        inner[key] = value
    return as_row(assess_table(table, file))


def section(title, intro, rows):
    lines = [f"## {title}", "", *([intro, ""] if intro else []), "| Finding | Published | Ours |", "|---|---|---|"]
    return [*lines, *(f"| {' | '.join(map(str, row))} |" for row in rows), ""]


def ligament():
    rows = []
    for name, file, strain, mils, necking, cracking in (
        ("Example I", "ligament-1", 0.014454, 0.3398, 49, 9),
        ("Example II, surface", "ligament-2-surface", 0.0352391, 0.375, 29, 20),
        ("Example II, mean", "ligament-2-mean", 0.0352391, 0.375, 29, "206 survived"),
    ):
        ours = run(CASES / f"{file}.toml")
        rows += [
            (f"{name}: inelastic strain", strain, f"{ours['inelastic_strain']:.6f}"),
            (f"{name}: bulge per firing, mil", mils, f"{ours['deflection_per_firing_m'] / MIL:.4f}"),
            (f"{name}: necks in firing", necking, ours["instability_firings"]),
            (f"{name}: cracks in firing", cracking, ours["damage_firings"]),
        ]
    intro = "All 110 rows of its three printed tables also reproduce to 2·10⁻⁴, from its printed q and δ."
    return section("Ligament (NASA CR-168261)", intro, rows)


def vessels():
    rows = [
        ("Sample run: equivalent cycles", 4.625, f"{run(CASES / 'cycles-sample.toml')['equivalent_cycles']:.4g}"),
        ("Table 4: equivalent cycles", 6.625, f"{run(CASES / 'cycles-table-4.toml')['equivalent_cycles']:.4g}"),
    ]
    return section("Vessels (NASA CR-120742)", "", rows)


def disk():
    def standard(**changes):
        return run(EXAMPLES / "disk.toml", **changes)

    def lives(results):
        return ", ".join(f"{result['creep_life_smooth']:.0f}" for result in results)

    # The oversize disk is half as large again, with a wider bore for its shaft; that bore is assumed.
    sizes = {
        "diameter": 2.4375,
        "bore_diameter": 0.6,
        "hub_diameter": 1.125,
        "hub_thickness": 0.5625,
        "rim_thickness": 0.03,
    }
    oversize = {f"thermal_fatigue__disk__{key}": f"{inches} in" for key, inches in sizes.items()}
    oversize["thermal_fatigue__disk__heating_coefficient"] = "210 Btu/ft2/h/degF"
    core = {
        "thermal_fatigue__disk__core_coefficient": "380 Btu/ft2/h/degF",
        "thermal_fatigue__disk__core_temperature": "100 degF",
    }
    uncooled, cooled = standard(**oversize), standard(**oversize, **core, load__bath__hot="1710 degF")
    slow = {"thermal_fatigue__disk__cooling_coefficient": "5 Btu/ft2/h/degF", "load__bath__cooling_time": "2 h"}
    heated = [standard(load__bath__heating_time=f"{seconds} s") for seconds in (10, 30, 100, 300, 1000)]
    base = standard()
    rows = [
        ("Strain peaks this far into heating, s", "3 to 5", f"{base['lowest_strain_time_s']:.1f}"),
        ("Creep life, heated for 10, 30, 100, 300 and 1,000 s", "falls steeply to 100 s, then levels", lives(heated)),
        ("Creep life at 1690 °F, cooled fast and slowly", "hardly differs", lives([base, standard(**slow)])),
        ("Life by fatigue alone", "about 2,500", f"{base['fatigue_life']:.0f}"),
        ("Oversize disk: peak tension in heating, ksi", 31, f"{uncooled['heating_tension_pa'] / KSI:.1f}"),
        ("The same with core cooling", "under 16", f"{cooled['heating_tension_pa'] / KSI:.1f}"),
        (
            "Core cooling lengthens life, times",
            3.9,
            f"{cooled['creep_life_smooth'] / uncooled['creep_life_smooth']:.1f}",
        ),
    ]
    intro = (
        "The disks' dimensions stood in a figure that we lack. Those of the shipped `disk.toml` are assumed, so "
        "only trends and rough sizes can agree. Creep lives are the lower bound, with compression counted in full."
    )
    return section("Tapered disk (NASA TN D-5489)", intro, rows)


SECTIONS = [ligament, vessels, disk]

if __name__ == "__main__":
    (HERE / "validation.md").write_text(
        renewed("validation.md", [line for each in SECTIONS for line in each()]), "utf-8"
    )
