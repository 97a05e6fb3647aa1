"""Figures for people. A key ends in its SI unit, which tells how to show its value in either system of units."""

import math
from datetime import datetime
from typing import Any, NamedTuple


class Shown(NamedTuple):
    """shown = SI × scale + shift."""

    unit: str
    scale: float = 1.0
    shift: float = 0.0


_BY_SUFFIX = {
    "_pa_sqrt_m": {"si": Shown("MPa√m", 1e-6), "us": Shown("ksi√in", 1 / 1098843.494)},
    "_delta_k": {"si": Shown("K"), "us": Shown("°F", 1.8)},
    "_m_per_s": {"si": Shown("mm/h", 3.6e6), "us": Shown("in/h", 3600 / 0.0254)},
    "_per_s": {"si": Shown("1/h", 3600), "us": Shown("1/h", 3600)},
    "_n": {"si": Shown("N"), "us": Shown("lbf", 1 / 4.4482216153)},
    "_pa": {"si": Shown("MPa", 1e-6), "us": Shown("psi", 1 / 6894.757293168)},
    "_m": {"si": Shown("mm", 1e3), "us": Shown("in", 1 / 0.0254)},
    "_k": {"si": Shown("K"), "us": Shown("°F", 1.8, -459.67)},
    "_s": {"si": Shown("s"), "us": Shown("s")},
}


def shown_as(key: str, system: str) -> tuple[str, Shown]:
    """The key in words, and its unit."""
    for suffix, shown in _BY_SUFFIX.items():
        if key.endswith(suffix):
            return key.removesuffix(suffix).replace("_", " "), shown[system]
    return key.replace("_", " "), Shown("")


def suffix_of(si: str) -> str:
    """What ends the key of a value in this SI unit."""
    return {"": "", "Pa": "_pa", "K": "_k", "s": "_s", "m": "_m", "N": "_n"}.get(si, f" ({si})")


def heading(key: str, system: str) -> str:
    words, shown = shown_as(key, system)
    return f"{words} ({shown.unit})" if shown.unit else words


def figure(key: str, value: object, system: str) -> str:
    """A value without its unit."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, float):
        shown = shown_as(key, system)[1]
        value = value * shown.scale + shown.shift
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e9 else f"{value:.5g}"
    return str(value)


def with_unit(key: str, value: object, system: str) -> str:
    if shown_as(key, system)[1].unit == "s" and isinstance(value, float) and value >= 7200:
        return f"{figure('', value / 3600, system)} h"
    return f"{figure(key, value, system)} {shown_as(key, system)[1].unit if value is not None else ''}".strip()


def percent(share: float) -> str:
    """Rounded up, so that life used is never shown as less than it is; but as 100% only once it is."""
    tenths = math.ceil(round(share * 1000, 6))
    return ">999%" if share > 9.99 else f"{(min(tenths, 999) if share < 1 - 1e-12 else tenths) / 10:.1f}%"


def repeats_left(part: dict[str, object]) -> str:
    remaining = part["remaining"]
    if part["status"] == "incomplete":
        return "unknown" if remaining is None else f"at most {remaining}"
    if remaining is None:
        return "not yet known" if part["mode"] is None else "unbounded"
    return str(remaining)


def remarks(part: dict[str, Any], system: str) -> str:
    said = []
    if part["equivalent_cycles"] is not None:
        said.append(f"{part['equivalent_cycles']:.4g} cycles")
    if (pressure := part["keep_clear_above_pa"]) is not None:
        said.append(
            f"keep clear above {with_unit('_pa', pressure, system)}" if pressure else "keep clear at any pressure"
        )
    if part["estimated"]:
        said.append("estimated")
    if part["warnings"]:
        said.append(f"{part['warnings']} warning(s)")
    return "; ".join(said)
