"""When a wall is hot enough to creep, and the warning for one whose material has no data of creep."""

from ...configs.material import MELTING_POINT, Material
from ...records.flags import Flag

CREEP_RATE = "norton"
RUPTURE_CURVES = ("rupture_master", "rupture")
# Metals creep from about this share of their melting point in kelvins, by the textbook's rule.
_CREEP_ONSET = 0.4
# In kelvins. It is aluminium's, the lowest of any metal that engines are built of.
_LOWEST_MELTING_POINT = 933.0


def creep_onset(material: Material) -> float:
    """In kelvins."""
    return _CREEP_ONSET * (material.melting_point or _LOWEST_MELTING_POINT)


def rupture_property(material: Material) -> str | None:
    return next((name for name in RUPTURE_CURVES if name in material.properties), None)


def creep_properties(material: Material) -> list[str]:
    """The data of creep that a material has. Where some lack, its melting point says when that matters."""
    rupture = rupture_property(material)
    present = [name for name in (CREEP_RATE, rupture) if name and name in material.properties]
    if len(present) < 2 and material.melting_point:
        present.append(MELTING_POINT)
    return present


def flag_no_creep_data(material: Material, hottest: float) -> list[Flag]:
    lacking = material.lacks([CREEP_RATE, " or ".join(RUPTURE_CURVES)])
    if not lacking or hottest <= creep_onset(material):
        return []
    message = (
        f"At {hottest:.0f} K the wall is hot enough to creep, but {material.name} has no {' and no '.join(lacking)}. "
        "That part of creep is left out, so life may be shorter, above all in long burns."
    )
    return [Flag("no_creep_data", message, "warning")]
