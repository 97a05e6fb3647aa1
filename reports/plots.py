"""Charts as Plotly figures. Only Plotly's script is used, which its wheel carries, so pages work offline."""

import base64
import html
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..configs import display
from ..methods.interface.charts import Chart, Series
from ..models.numerics.arrays import Floats
from ..models.numerics.peaks import MOST_POINTS, thin

# Told apart with any colour vision (Okabe and Ito's palette).
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]
_STYLES: dict[str, dict[str, Any]] = {
    "line": {"mode": "lines", "line": {"width": 1.8}},
    "bold": {"mode": "lines", "line": {"width": 3.2, "color": "#1c2530"}},
    "dashed": {"mode": "lines", "line": {"width": 1.8, "dash": "dash"}},
    "faint": {"mode": "lines", "line": {"width": 1, "color": "#b4bcc6"}},
    "points": {"mode": "markers", "marker": {"size": 8}},
    "bars": {"type": "bar"},
}
_LIMIT_COLOUR = "#a31515"
# From pale yellow to dark red, in red, green and blue.
_HEAT = np.array([[255, 250, 205], [250, 190, 90], [235, 90, 45], [130, 10, 35]])
_HEAT_STOPS = np.linspace(0, 1, len(_HEAT))
_NOT_JUDGED = "#dde1e6"
_LIFE_USED = "life_used"
# The y axis reaches 3% to either side of a limit, so that the limit's line is never on the chart's edge.
_LIMIT_MARGINS = (0.97, 1.03)
# More bands than this could not be told apart. A judgement.
_MOST_BANDS = 200
# Single precision halves a page's data, but above this value it no longer resolves about 0.01.
_LARGEST_SINGLE = 1e5


def plotly_script() -> Path:
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def figure(chart: Chart, system: str) -> dict[str, Any]:
    """A chart as the `data` and `layout` that Plotly's script takes, in the display units of `system`."""
    traces = []
    if chart.cells is not None:
        traces.append(_heatmap(chart, system))
    if chart.drawing is not None:
        traces += _coloured_cells(chart, system)
    traces += [_trace(series, chart, system) for series in chart.series]
    return {"title": chart.title, "data": traces, "layout": _layout(chart, system)}


def _trace(series: Series, chart: Chart, system: str) -> dict[str, Any]:
    y = np.array(series.y, dtype=np.float64)
    # Thinning may leave up to four points more than it is asked for, and a line thinned before needs no more.
    is_long_line = series.style != "points" and y.size > MOST_POINTS + 4
    kept = thin(y, MOST_POINTS) if is_long_line else slice(None)
    trace = {
        **_STYLES[series.style],
        "name": _escape_label(series.name),
        "x": _packed(np.asarray(series.x)[kept], chart.x, system),
        "y": _packed(y[kept], chart.y, system),
    }
    if series.error is not None:
        trace["error_y"] = {"array": _listed(np.asarray(series.error)[kept], chart.y, system, difference=True)}
    return trace


def _heatmap(chart: Chart, system: str) -> dict[str, Any]:
    cells = chart.cells
    assert cells is not None
    values = np.asarray(cells.values, dtype=np.float64)
    heatmap = {
        "type": "heatmap",
        "x": _listed(cells.x, chart.x, system),
        "y": _listed(cells.y, chart.y, system),
        "z": [_listed(row, cells.key, system) for row in values],
        "colorbar": {"title": {"text": _axis_title(cells.key, system), "side": "right"}, "thickness": 12},
        "hoverongaps": False,
    }
    if np.nanmin(values) < 0:
        return heatmap | {"colorscale": "RdBu", "zmid": 0}
    return heatmap | {"colorscale": "YlOrRd", "reversescale": True}


def _coloured_cells(chart: Chart, system: str) -> list[dict[str, Any]]:
    """A filled outline for each cell, and points that are not seen but carry the colour bar and the values."""
    assert chart.drawing is not None
    cells, used = np.asarray(chart.drawing.cells), np.asarray(chart.drawing.life_used, dtype=np.float64)
    highest = float(np.fmax.reduce(used, initial=0.0)) or 1.0
    filled = {"mode": "lines", "fill": "toself", "line": {"width": 0.4, "color": "#5a6675"}}
    traces: list[dict[str, Any]] = []
    for outline, share in zip(cells, used / highest, strict=True):
        x, y = outline.T
        place = {"x": _listed(x, chart.x, system), "y": _listed(y, chart.y, system)}
        traces.append(filled | place | {"fillcolor": _heat_colour(share), "showlegend": False, "hoverinfo": "skip"})
    x, y = cells[np.isfinite(used)].mean(axis=1).T
    marker = {
        "color": _listed(used[np.isfinite(used)], _LIFE_USED, system),
        "cmin": 0,
        "cmax": _listed([highest], _LIFE_USED, system)[0],
        "colorscale": [[share, _heat_colour(share)] for share in _HEAT_STOPS.tolist()],
        "colorbar": {"title": {"text": _axis_title(_LIFE_USED, system), "side": "right"}, "thickness": 12},
        "opacity": 0,
    }
    place = {"x": _listed(x, chart.x, system), "y": _listed(y, chart.y, system)}
    hover = {"hovertemplate": "%{marker.color:.3g}<extra></extra>", "showlegend": False}
    return [*traces, place | hover | {"mode": "markers", "marker": marker}]


def _heat_colour(share: float) -> str:
    if np.isnan(share):
        return _NOT_JUDGED
    red, green, blue = (round(float(np.interp(share, _HEAT_STOPS, channel))) for channel in _HEAT.T)
    return f"rgb({red},{green},{blue})"


def _layout(chart: Chart, system: str) -> dict[str, Any]:
    if chart.to_scale:
        x_axis = _axis(chart.x, system) | {"showgrid": False}
        y_axis = _axis(chart.y, system) | {"scaleanchor": "x", "showgrid": False}
    else:
        x_axis = _axis(chart.x, system, chart.log_x)
        y_axis = _axis(chart.y, system, chart.log_y)
        if chart.limits and not chart.log_y:
            levels = [level * margin for level in chart.limits.values() for margin in _LIMIT_MARGINS]
            y_axis["autorangeoptions"] = {"include": _listed(levels, chart.y, system)}
    return {
        "xaxis": x_axis,
        "yaxis": y_axis,
        "shapes": _limit_lines(chart, system) + _shaded_bands(chart, system),
        "colorway": _COLOURS,
        "barmode": "stack",
        "showlegend": True,
    }


def _axis(key: str, system: str, log: bool = False) -> dict[str, Any]:
    return {
        "title": {"text": _axis_title(key, system), "standoff": 8},
        "type": "log" if log else "linear",
        "automargin": True,
        "gridcolor": "#e8ebef",
        "zeroline": False,
        "exponentformat": "power",
    }


def _limit_lines(chart: Chart, system: str) -> list[dict[str, Any]]:
    line = {"color": _LIMIT_COLOUR, "width": 1.2, "dash": "dot"}
    font = {"size": 11, "color": _LIMIT_COLOUR}
    shapes = []
    for name, level in chart.limits.items():
        (y,) = _listed([level], chart.y, system)
        label = {"text": _escape_label(name), "textposition": "start", "yanchor": "top", "font": font}
        shapes.append(
            {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": line, "label": label}
        )
    return shapes


def _shaded_bands(chart: Chart, system: str) -> list[dict[str, Any]]:
    shade = {"fillcolor": "rgba(230,159,0,0.13)", "line": {"width": 0}, "layer": "below"}
    font = {"size": 11, "color": "#5a6675"}
    shapes = []
    for band in chart.bands[:_MOST_BANDS]:
        start, end = _listed([band.start, band.end], chart.x, system)
        label = {"text": _escape_label(band.name), "textposition": "bottom center", "font": font}
        shapes.append(
            {"type": "rect", "yref": "paper", "x0": start, "x1": end, "y0": 0, "y1": 1, **shade, "label": label}
        )
    return shapes


def _axis_title(key: str, system: str) -> str:
    return _escape_label(display.heading(key, system))


def _escape_label(text: str) -> str:
    """Plotly reads a little HTML in its labels, and templates in %{…}."""
    return html.escape(text, quote=False).replace("%{", "% {")


def _in_display_unit(values: ArrayLike, key: str, system: str, difference: bool = False) -> Floats:
    unit = display.shown_as(key, system).unit
    shift = 0.0 if difference else unit.shift
    return np.asarray(values, dtype=np.float64) * unit.scale + shift


def _listed(values: ArrayLike, key: str, system: str, difference: bool = False) -> list[float | None]:
    """The values as a JSON list, with seven digits."""
    shown = _in_display_unit(values, key, system, difference)
    return [float(f"{value:.7g}") if np.isfinite(value) else None for value in shown.tolist()]


def _packed(values: ArrayLike, key: str, system: str) -> dict[str, str]:
    """The values in Plotly's binary form, which is a hundred times quicker to write than text."""
    shown = _in_display_unit(values, key, system)
    dtype = "f8" if np.fmax.reduce(np.abs(shown), initial=0.0) > _LARGEST_SINGLE else "f4"
    return {"dtype": dtype, "bdata": base64.b64encode(shown.astype(f"<{dtype}").tobytes()).decode()}
