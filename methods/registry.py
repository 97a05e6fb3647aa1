"""The list of life methods. Each is imported when it is first named, as all together take a second to load."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar, cast

from ..configs.errors import closest
from ..configs.schema import Settings, config_error
from .interface.assessment import Assessment
from .interface.core import Method

SomeMethod = TypeVar("SomeMethod", bound=Method[Settings])
CaseLoad = TypeVar("CaseLoad", bound=Settings)


@dataclass(frozen=True)
class MethodEntry:
    """A method, the schema of the `[load]` of its cases, and the function that answers such a case."""

    method: type[Method[Settings]]
    case_load: type[Settings]
    assess: Callable[[Method[Settings], Settings], Assessment]


def _entry(
    method: type[SomeMethod], case_load: type[CaseLoad], assess: Callable[[SomeMethod, CaseLoad], Assessment]
) -> MethodEntry:
    """The types of the arguments make sure that the three belong together."""
    return MethodEntry(method, case_load, cast(Callable[[Method[Settings], Settings], Assessment], assess))


def _ligament() -> MethodEntry:
    from .ligament.case import LikeFirings, assess
    from .ligament.method import Ligament

    return _entry(Ligament, LikeFirings, assess)


def _equivalent_cycles() -> MethodEntry:
    from .equivalent_cycles.case import PressureRuns, assess
    from .equivalent_cycles.method import EquivalentCycles

    return _entry(EquivalentCycles, PressureRuns, assess)


def _thermal_fatigue() -> MethodEntry:
    from .thermal_fatigue.case import RepeatedCycle, assess
    from .thermal_fatigue.method import ThermalFatigue

    return _entry(ThermalFatigue, RepeatedCycle, assess)


def _creep_spectrum() -> MethodEntry:
    from .creep_spectrum.case import Spectrum, assess
    from .creep_spectrum.method import CreepSpectrum

    return _entry(CreepSpectrum, Spectrum, assess)


def _fatigue() -> MethodEntry:
    from .fatigue.case import FatigueCaseLoad, assess
    from .fatigue.method import Fatigue

    return _entry(Fatigue, FatigueCaseLoad, assess)


def _crack_growth() -> MethodEntry:
    from .crack_growth import CrackGrowth, Pressurisation, assess

    return _entry(CrackGrowth, Pressurisation, assess)


def _creep_structure() -> MethodEntry:
    from .creep_structure.case import SteadyLoad, assess
    from .creep_structure.method import CreepStructure

    return _entry(CreepStructure, SteadyLoad, assess)


def _continuum_damage() -> MethodEntry:
    from .continuum_damage.case import ContinuumCaseLoad, assess
    from .continuum_damage.method import ContinuumDamage

    return _entry(ContinuumDamage, ContinuumCaseLoad, assess)


def _finite_elements() -> MethodEntry:
    from .finite_elements.case import FiniteElementLoad, assess
    from .finite_elements.method import FiniteElements

    return _entry(FiniteElements, FiniteElementLoad, assess)


def _limits() -> MethodEntry:
    from .limits import Limits, RepeatedFiring, assess

    return _entry(Limits, RepeatedFiring, assess)


_LOADERS = {
    "ligament": _ligament,
    "equivalent_cycles": _equivalent_cycles,
    "thermal_fatigue": _thermal_fatigue,
    "creep_spectrum": _creep_spectrum,
    "fatigue": _fatigue,
    "crack_growth": _crack_growth,
    "creep_structure": _creep_structure,
    "continuum_damage": _continuum_damage,
    "finite_elements": _finite_elements,
    "limits": _limits,
}
METHOD_NAMES = list(_LOADERS)


def all_methods() -> dict[str, MethodEntry]:
    return {name: load() for name, load in _LOADERS.items()}


def find_method(name: str, file: Path, place: tuple[str, ...], enclosing: type[Settings]) -> MethodEntry:
    """`enclosing` is the schema of the design or case in which the name stands, for a hint at a misspelt key."""
    if name not in _LOADERS:
        hint = closest(name, [*METHOD_NAMES, *enclosing.model_fields])
        raise config_error(file, place, f'unknown key "{name}". {hint}')
    return _LOADERS[name]()
