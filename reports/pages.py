"""Turning templates into pages."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..configs import display
from ..methods.charts import Chart
from ..store.files import write_bytes
from . import plots

ASSETS = Path(__file__).parent / "assets"


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("enginelife.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["display"] = display
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates


def render(template: str, root: str | None, **content: Any) -> str:
    """`root` is the way from the page to the folder of shared assets. Without one, the page carries them itself."""
    inside = {}
    if root is None:
        files = {"style": ASSETS / "report.css", "script": ASSETS / "report.js", "plotly": plots.plotly_script()}
        inside = {
            name: Markup(path.read_text("utf-8").replace("</script", "<\\/script")) for name, path in files.items()
        }
    return _templates().get_template(template).render(root=root, inside=inside, **content)


def write_sheet(
    path: Path,
    title: str,
    facts: Sequence[tuple[str, str]],
    charts: Sequence[Chart],
    tables: dict[str, list[dict[str, Any]]],
    system: str,
) -> None:
    """One self-contained page of facts, charts and tables."""
    figures = [plots.figure(chart, system) for chart in charts]
    page = render("sheet.html", None, title=title, facts=facts, figures=figures, tables=tables, system=system)
    write_bytes(path, page.encode(), durable=False)
