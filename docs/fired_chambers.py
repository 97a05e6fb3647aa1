"""The part of the validation page that compares two methods with NASA Lewis's fired cylinders, and its plot."""

import math
import tempfile
import tomllib
from pathlib import Path
from typing import NamedTuple

import numpy as np
from generate import HERE

from enginelife.studies.cases import assess_table

CASES = HERE.parent / "tests" / "data" / "chambers"
PLOT = "fired-chambers.svg"


class Cylinder(NamedTuple):
    case: str
    name: str
    hot_face: int
    firings: int
    cracked: bool = True


CYLINDERS = [
    Cylinder("lewis-hot", "A point on the report's line", 977, 100),
    Cylinder("lewis-34", "Cylinder 34", 844, 210),
    Cylinder("lewis-warm", "A point on the report's line", 702, 500),
    Cylinder("lewis-cool", "A cylinder that did not crack", 514, 2044, cracked=False),
]
# Other data for the same copper, each in place of one of our rules.
OTHER_DATA = {
    "The fatigue curve of 538 °C at every temperature": """
        [strain_life]
        source = "NASA CR-134806"
        valid = ["20 K", "811 K"]
        columns = ["cycles", "strain_range (%)"]
        rows = [[100, 2.2], [1000, 0.8], [10000, 0.42]]""",
    "Up to 300 °C, 20 times the life of ITER's design curve": """
        [strain_life]
        source = "ITER SDC-IC, and NASA CR-134806"
        columns = ["temperature (degC)", "cycles", "strain_range (%)"]
        rows = [[300, 200, 2.7], [300, 800, 1.35], [300, 2000, 0.88], [300, 8000, 0.5], [538, 100, 2.2],
                [538, 1000, 0.8], [538, 10000, 0.42]]""",
    "Flat loops, at the flow stress of NASA CR-134841: 117 MPa at 28 K, and 32 MPa at 538 °C": """
        [cyclic_curve]
        source = "NASA CR-134841"
        columns = ["temperature (K)", "coefficient (MPa)", "exponent"]
        rows = [[28, 117, 1e-6], [811, 32.5, 1e-6]]""",
}


def by_finite_elements(cylinder, material="ofhc-copper"):
    file = CASES / f"{cylinder.case}.toml"
    return assess_table(tomllib.loads(file.read_text("utf-8")) | {"material": material}, file).figures


def by_ligament(cylinder):
    """With the extremes of the same history."""
    file = CASES / f"{cylinder.case}.toml"
    section = tomllib.loads(file.read_text("utf-8"))["finite_elements"]["section"]
    _, chamber, coolant, hot, cold, closeout = np.loadtxt(file.with_suffix(".csv"), delimiter=",", skiprows=1).T
    load = {
        "wall_to_closeout_range": f"{np.ptp((hot + cold) / 2 - closeout)} K",
        "wall_temperature_drop": f"{(hot - cold).max()} K",
        "creep_temperature": f"{hot.max()} K",
        "pressure_difference": f"{(coolant - chamber).max()} MPa",
        "duration": "1.7 s",
    }
    sizes = {name: section[name] for name in ("width", "thickness", "rib_width")}
    return assess_table({"material": "ofhc-copper", "ligament": sizes, "load": load}, file).figures


def life_and_mode(figures):
    return f"{figures['life_firings']:,}, {figures['mode']}"


def with_other_data(entry):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "copper.toml"
        file.write_text(f'extends = "ofhc-copper"\n{entry}', "utf-8")
        return [life_and_mode(by_finite_elements(cylinder, str(file))) for cylinder in CYLINDERS]


def plot(lives_by_method):
    """Life against the hot face's temperature, as SVG."""

    def place(kelvin, firings):
        return round(70 + (kelvin - 480) * 0.95), round(330 - 122 * math.log10(firings / 10))

    def text(x, y, words, anchor="middle", colour="#1c2530"):
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{words}</text>'

    marks = ['<rect width="620" height="385" fill="white"/>', text(320, 372, "hot face, K")]
    marks.append(f'<g transform="rotate(-90)">{text(-180, 18, "firings to failure")}</g>')
    for firings in (10, 30, 100, 300, 1000, 3000):
        _, y = place(480, firings)
        marks += [f'<path d="M70 {y}H590" stroke="#dde1e6"/>', text(62, y + 4, f"{firings:,}", "end")]
    marks += [text(place(kelvin, 30)[0], 348, kelvin) for kelvin in range(500, 1001, 100)]
    for row, (method, colour) in enumerate(zip(lives_by_method, ("#0072b2", "#d55e00"), strict=True), 1):
        lives = zip(CYLINDERS, lives_by_method[method], strict=True)
        points = " ".join("{},{}".format(*place(cylinder.hot_face, life)) for cylinder, life in lives)
        marks.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2.5"/>')
        marks.append(text(580, 50 + 18 * row, f"— {method}", "end", colour))
    for cylinder in CYLINDERS:
        x, y = place(cylinder.hot_face, cylinder.firings)
        marks.append(text(x, y + 5, "●" if cylinder.cracked else "▲"))
    marks.append(text(580, 50, "● tests; ▲ no crack by then", "end"))
    opening = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 620 385" font-family="sans-serif" font-size="14">'
    return "\n".join([opening, *marks, "</svg>\n"])


def fired_chambers():
    meshed, beams = list(map(by_finite_elements, CYLINDERS)), list(map(by_ligament, CYLINDERS))
    lives = {"finite_elements": meshed, "ligament": beams}
    (HERE / PLOT).write_text(plot({name: [own["life_firings"] for own in lives[name]] for name in lives}), "utf-8")
    rows = [
        f"| {cylinder.name} | {cylinder.hot_face} | {'' if cylinder.cracked else 'over '}{cylinder.firings:,} "
        f"| {life_and_mode(mesh)} | {mesh['strain_range']:.1%} | {mesh['thinning_m'] * 1e3:.2f} "
        f"| {life_and_mode(beam)} |"
        for cylinder, mesh, beam in zip(CYLINDERS, meshed, beams, strict=True)
    ]
    others = [f"| {name} | {' | '.join(with_other_data(entry))} |" for name, entry in OTHER_DATA.items()]
    return [
        "## Fired chambers (NASA TM X-73665)",
        "",
        """\
NASA Lewis fired cylinders of annealed OFHC copper, with a ligament of 0.889 mm, until they cracked through (Quentmeyer,
NASA TM X-73665, as transcribed in CoryDSummers/Corys-Procedural-Rocket-Engine-Simulator). The figures are second-hand.
The hot face's temperatures come from the report's model of conduction. The closeout, the coolant's pressure and the
course of the temperatures are assumed. Those, and the method's laws, were set before these lives were computed.""",
        "",
        "| Case | Hot face, K | Test | `finite_elements` | Its strain range | Its final thinning, mm | `ligament` |",
        "|---" * 7 + "|",
        *rows,
        "",
        f"![Life against the temperature of the hot face]({PLOT})",
        "",
        """\
**The lives agree better than the evidence warrants.** It is one rig and one alloy, and only one of the four cases is a
cylinder that cracked. In the tests, the ligament always thinned, bulged and tore. In the three hotter cases ours thins
too slowly, and the hot face cracks by fatigue over the rib first. The cool cylinder outlived our figure. And other data
for the same copper, each as defensible as our rule, all give shorter lives:""",
        "",
        f"| In place of our rule | {' | '.join(f'{cylinder.hot_face} K' for cylinder in CYLINDERS)} |",
        "|---" * (1 + len(CYLINDERS)) + "|",
        *others,
        "",
        """\
What is missing: measured loops of this copper, hot and cold, which set the speed of the ratchet; its creep; its
strength below room temperature; and the growth of a crack through the wall, since our life ends where one starts.""",
        "",
    ]
