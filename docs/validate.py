"""Writes the validation page by running every published case: `make docs`."""

import copy
import tempfile
import tomllib
from importlib.resources import files
from pathlib import Path

import numpy as np
from fired_chambers import fired_chambers
from generate import HERE, renewed

from enginelife import api
from enginelife.api.cases import as_row
from enginelife.configs.material import find_material, load_material
from enginelife.methods.continuum_damage.materials import build_solid
from enginelife.methods.continuum_damage.settings import SectionSettings
from enginelife.methods.inputs.section.burn import SectionBurn, build_burn_cycle
from enginelife.methods.inputs.section.channel import ChannelSection, Metal
from enginelife.methods.interface.core import Context
from enginelife.models.structures.ligament_strength import limit_pressure
from enginelife.models.structures.section.solver import NotConverged
from enginelife.studies.cases import assess_table

CASES = HERE.parent / "tests" / "data" / "cases"
EXAMPLES = Path(str(files("enginelife.configs.examples")))
KSI, MIL = 6.894757293168e6, 25.4e-6
REST = 294.0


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
    sphere = run(CASES / "crack-sphere.toml")
    rows += [
        ("Sphere: weld stress at proof, ksi", 63.5, f"{sphere['proof_stress_pa'] / KSI:.1f}"),
        ("Sphere: weld stress at 10,000 psi, ksi", 24.2, f"{sphere['stress_pa'] / KSI:.1f}"),
        ("Sphere: growth in a cycle, over the depth", 0.00161, f"{sphere['growth_per_cycle']:.5f}"),
        ("Sphere: cycles from 1.0 to 2.1 in", 461, f"{sphere['cycles']:.1f}"),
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


def structure(material, settings, **load):
    return as_row(assess_table({"material": material, "creep_structure": settings, "load": load}, CASES))


def titanium_fit():
    with tempfile.TemporaryDirectory() as folder:
        tests = Path(folder) / "tests.csv"
        tests.write_text("stress (ksi),T (degF),rate (1/h)\n65,750,6.25e-6\n50,750,3.85e-6\n50,800,6e-5\n", "utf-8")
        return api.fit_material(tests, "norton")["constants"]


def ground_air_ground():
    rows = [(70, 9500, 5000), (60, 22e3, 8500), (50, 70e3, 22e3), (40, 370e3, 85e3), (30, 3e6, 600e3)]
    lives = [
        {"design_stress": f"{ksi} ksi", "once_per_flight": once, "average_maximum": mean} for ksi, once, mean in rows
    ]
    load = {"ground_air_ground": {"design_life": 50000, "lives": lives}}
    return as_row(assess_table({"fatigue": {}, "load": load}, CASES))["design_stress_pa"]


def elevated_temperature():
    sample, fit = run(CASES / "creep-rene-41.toml"), titanium_fit()
    rene = structure("rene-41", {"shape": "bar"}, stress="35 ksi", temperature="1500 degF", duration="10 h")
    cantilever = {
        "shape": "beam",
        "support": "cantilever",
        "length": "10 in",
        "section": {"width": "0.5 in", "height": "1 in"},
    }
    heats = [{"temperature": "750 degF", "temperature_deviation": f"{deviation} degF"} for deviation in (0, 25)]
    bars = [structure("ti-6al-4v", {"shape": "bar"}, stress="50 ksi", **heat) for heat in heats]
    beams = [structure("ti-6al-4v", cantilever, force="500 lbf", **heat) for heat in heats]
    by_equation = 8.95e-10 * 35000**1.38 + 3.3e-28 * 35000**5.07 * 10
    rows = [
        ("René 41 sample: life fraction", 0.041091, f"{sample['life_fraction']:.6f}"),
        ("Its strain by time hardening", 0.0018798, f"{sample['time_hardening_strain']:.7f}"),
        ("Its strain by strain hardening", 0.0018648, f"{sample['strain_hardening_strain']:.7f}"),
        ("Its strain by Pao-Marin", 0.0018388, f"{sample['pao_marin_strain']:.7f}"),
        ("Example 1: intercept strain at 35 ksi", "0.00175 measured", f"{rene['intercept_strain']:.5f}"),
        ("Example 1: total strain after 10 h", f"{by_equation:.5f} by eq. 2.79", f"{rene['total_strain']:.5f}"),
        ("Example 2: Norton's exponent", 1.84, f"{fit['exponent']:.3f}"),
        ("Example 2: β, per K", 0.0983, f"{fit['beta_per_k']:.4f}"),
        ("Example 3: ductile rupture, h", "133,300", f"{bars[0]['ductile_rupture_s'] / 3600:,.0f}"),
        ("Example 4: μ for ±25 °F", 2.6, f"{bars[1]['fluctuation_factor']:.3f}"),
        ("Example 4: ductile rupture, h", "51,300", f"{bars[1]['ductile_rupture_s'] / 3600:,.0f}"),
        ("Example 5: elastic deflection, in", 0.3285, f"{beams[0]['elastic_deflection_m'] / MIL / 1000:.4f}"),
        ("Example 5: time to double it, h", "1,750", f"{beams[0]['time_to_limit_s'] / 3600:,.0f}"),
        ("The same with ±25 °F", 673, f"{beams[1]['time_to_limit_s'] / 3600:.0f}"),
        ("Ground-air-ground design stress, ksi", 48, f"{ground_air_ground() / KSI:.1f}"),
    ]
    intro = "The report rounds 25 °F to 14 K and μ to 2.6, and reads its design stress from a graph."
    return section("Creep and fatigue (NASA CR-124232)", intro, rows)


def narloy_section(unit, refinement, **sizes):
    table = {name: f"{size} {unit}" for name, size in sizes.items()} | {"closeout": "rigid", "refinement": refinement}
    context = Context(HERE, (), load_material(find_material("narloy-z", HERE)))
    narloy = Metal(context.material, build_solid(context.material, "norton"))
    return ChannelSection(SectionSettings(**table), narloy, narloy, context)


def section_burn(wall, pressure, kelvins, drop):
    """The ligament's mean temperature rises by `kelvins` above a closeout that stays at rest."""
    faces = {"hot_wall_temperature": REST + kelvins + drop / 2, "cold_wall_temperature": REST + kelvins - drop / 2}
    temperatures = {name: f"{kelvin} K" for name, kelvin in (faces | {"closeout_temperature": REST}).items()}
    return build_burn_cycle(wall, SectionBurn(coolant_pressure=f"{pressure} Pa", duration="10 s", **temperatures)).drive


def section_collapse(wall, near):
    """The highest pressure at which the section finds an equilibrium, by bisection."""
    carried, too_high = near / 2, near * 2
    while too_high > 1.01 * carried:
        trial = (carried + too_high) / 2
        try:
            wall.model.run(wall.model.initial_state(), section_burn(wall, trial, 0, 0), 1e-3)
            carried = trial
        except NotConverged:
            too_high = trial
    return carried


def section_thinning(wall, drive):
    """In the fourth firing, by when it is steady."""
    state, thinned = wall.model.initial_state(), []
    for _ in range(4):
        state = wall.model.run(state, drive, 1e-4).end
        thinned.append(wall.model.thinning(state.displacement))
    return thinned[-1] - thinned[-2]


def ligament_against_section():
    ranges, shares = (100, 175, 400), (0.15, 0.6)
    lines = [
        "## `ligament` against the section",
        "",
        f"""\
Neither is a measurement; this shows where the two models part. The walls are of NARloy-Z, ideally plastic and 0.8 mm
thick, with ribs of 1.2 mm on a rigid closeout at {REST:.0f} K. In a burn of 10 s the ligament is warmer by the stated
range, with a drop of half that. Each pair is `ligament` / the section. The last columns are the thinning per firing in
µm, which for the section is that of its fourth firing.""",
        "",
        f"| t/ℓ | Limit pressure, bar | Share of it applied | {' | '.join(f'{kelvins} K' for kelvins in ranges)} |",
        "|---" * (3 + len(ranges)) + "|",
    ]
    for width in (6.4, 3.2, 1.6, 1.0):
        sizes = {"width": width, "thickness": 0.8, "rib_width": 1.2}
        wall = narloy_section("mm", 2, **sizes, channel_height=2, closeout_thickness=3)
        limit = limit_pressure(width, 0.8, 1.2, wall.liner.at("yield_strength", REST))
        limits = f"{limit / 1e5:.0f} / {section_collapse(wall, limit) / 1e5:.0f}"
        for share in shares:
            cells = []
            for kelvins in ranges:
                load = {
                    "wall_to_closeout_range": f"{kelvins} K",
                    "wall_temperature_drop": f"{kelvins / 2} K",
                    "creep_temperature": f"{REST + 1.25 * kelvins} K",
                    "pressure_difference": f"{share * limit} Pa",
                    "duration": "10 s",
                }
                geometry = {name: f"{size} mm" for name, size in sizes.items()}
                beam = run(CASES / "ligament-1.toml", ligament=geometry, load=load)["thinning_per_firing_m"]
                meshed = section_thinning(wall, section_burn(wall, share * limit, kelvins, kelvins / 2))
                cells.append(f"{beam * 1e6:.1f} / {round(meshed * 1e6, 1) + 0.0:.1f}")
            lines.append(f"| {0.8 / width:g} | {limits} | {share:.0%} | {' | '.join(cells)} |")
    parting = """\
`ligament` bends a wall as much at a low pressure as at a high one, so it thins slender, lightly loaded walls far faster
than the section does. It is the less careful of the two for stubby walls at a high pressure."""
    return [*lines, "", parting, ""]


def chamber_section():
    def cycle(psi):
        wall = narloy_section(
            "in", 2, width=0.0664, thickness=0.035, rib_width=0.05, channel_height=0.05, closeout_thickness=0.05
        )
        faces = {"hot_wall_temperature": "1325 degF", "cold_wall_temperature": "1325 degF"}
        burn = SectionBurn(
            coolant_pressure=f"{psi} psi", duration="240 s", ramp="0.1 s", closeout_temperature="460 degF", **faces
        )
        found = wall.model.run(wall.model.initial_state(), build_burn_cycle(wall, burn).drive, 1e-4)
        hot = np.abs(found.time - 120.1) < 120 + 1e-9
        stress = found.stress[hot, np.argmin(np.hypot(*wall.mesh.points)), 0]
        return wall.model.bulge(found.end.displacement), found.time[hot] - 0.1, stress

    (bulge, time, stress), low = cycle(3000), cycle(547)[2]
    beam = 3 * KSI * (0.0664 + 0.05 / 2) ** 2 / (4 * 0.035**2)
    panel = [run(EXAMPLES / "panel.toml", continuum_damage__computed_cycles=count)["cycles"] for count in (2, 10, 2000)]
    rows = [
        ("3,000 psi: bulge in one cycle, mil", 0.34, f"{bulge / MIL:.2f}"),
        ("3,000 psi: the hot face turns to tension after, s", "about 1", f"{time[np.argmax(stress > 0)]:.1f}"),
        ("3,000 psi: its stress at 240 s, over a clamped beam's first", "about 0.8", f"{stress[-1] / beam:.2f}"),
        ("547 psi: its stress at 240 s, ksi", "compressive", f"{low[-1] / KSI:.1f}"),
        ("DLR's panel, from two cycles", 32, f"{panel[0]}, with assumed dimensions"),
        ("The same, from ten", "–", panel[1]),
        ("The same, with jumps", "–", run(EXAMPLES / "panel.toml", continuum_damage__jumps=True)["cycles"]),
        ("The same, from all cycles", "34; the test gave 87", panel[2]),
    ]
    intro = """\
Section 5 of CR-168261 has lost its figures, so the supports are assumed: a rib 0.05 in high on a rigid closeout at
460 °F, a ligament at 1325 °F throughout, both sides kept plane, and ramps of 0.1 s. The DLR paper gives no dimensions
or loads, so only the ratio of the lives can be compared. The tests also hold the material point against NEML and a
stiff solver, and the section against closed forms and, within 3%, CalculiX."""
    return section("The section model (NASA CR-168261, section 5; DLR)", intro, rows)


SECTIONS = [fired_chambers, ligament, vessels, disk, elevated_temperature, chamber_section, ligament_against_section]

if __name__ == "__main__":
    (HERE / "validation.md").write_text(
        renewed("validation.md", [line for section in SECTIONS for line in section()]), "utf-8"
    )
