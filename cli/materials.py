"""`enginelife material …`"""

from pathlib import Path
from typing import Annotated

import typer

from .. import api
from .options import FAILED, Json, Page, Plot, System, Units, page_for
from .printing import note, print_json, print_rows, say

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="List, show, check and fit materials.")
Name = Annotated[str, typer.Argument(metavar="MATERIAL", help="A shipped material, or the path of your own file.")]


@app.command("list")
def list_shipped(json: Json = False) -> None:
    """The shipped materials, and the methods that each serves."""
    found = api.list_materials()
    if json:
        print_json(found)
    else:
        print_rows([each | {"methods": ", ".join(each["methods"])} for each in found], "si")


@app.command()
def show(material: Name, page: Page = None, plot: Plot = False, units: Units = System.si, json: Json = False) -> None:
    """Each property, with its source and its valid range."""
    page = page_for(Path(material), plot, page)
    found = api.show_material(material, plot=page, units=units)
    if json:
        print_json(found)
    else:
        say(f"{found['name']} ({found['file']})\n")
        shown = ("lowest_k", "highest_k", "assumed", "source")
        print_rows(
            [{"property": name, **{key: each[key] for key in shown}} for name, each in found["properties"].items()],
            units,
        )
    if page:
        note(f"Plot: {page}")


@app.command()
def check(material: Name, json: Json = False) -> None:
    """Find wrong units, curves that run the wrong way, and what each method lacks. Exits 1 on an error."""
    found = api.check_material(material)
    if json:
        print_json(found)
    else:
        for line in [*(f"error: {each}" for each in found["errors"]), *(f"doubt: {each}" for each in found["doubts"])]:
            say(line)
        print_rows(
            [{"method": name, "lacks": ", ".join(lacks) or "nothing"} for name, lacks in found["missing"].items()], "si"
        )
    if found["errors"]:
        raise typer.Exit(FAILED)


@app.command()
def fit(
    tests: Annotated[
        Path, typer.Argument(metavar="TESTS", help="A table with one test to a row, and units in its header.")
    ],
    page: Page = None,
    law: Annotated[
        str,
        typer.Option(
            help="larson-miller, manson-haferd, manson-succop, norton, intercept, strain-life or stress-life."
        ),
    ] = "larson-miller",
    strain: Annotated[
        str | None, typer.Option(help='The times are to this creep strain, such as "0.2 %", not to rupture.')
    ] = None,
    temperature: Annotated[str | None, typer.Option(help='Of fatigue tests, such as "20 degC".')] = None,
    mean: Annotated[bool, typer.Option("--mean", help="Print the mean curve instead of the lower bound.")] = False,
    plot: Plot = False,
    json: Json = False,
) -> None:
    """Fit a law to tests, and print it as an entry for a material file."""
    page = page_for(tests, plot, page)
    found = api.fit_material(tests, law, strain=strain, temperature=temperature, plot=page)
    if json:
        print_json(found)
    else:
        say((None if mean else found["lower_bound_entry"]) or found["entry"])
        note(
            f"{found['tests']} tests. "
            + ", ".join(f"{name} = {value:.5g}" for name, value in found["constants"].items())
        )
        for key, words in (
            ("scatter", "Scatter"),
            ("prediction_error", "Error on tests left out"),
            ("lower_bound", "Bound"),
        ):
            if (value := found[f"{key}_log10"]) is not None:
                note(f"{words}: {value:.3f} in log₁₀, a factor of {10 ** min(value, 99):.3g}")
        note("Residuals in log₁₀, by row: " + " ".join(f"{each:+.2f}" for each in found["residuals_log10"][:200]))
    if page:
        note(f"Plot: {page}")
