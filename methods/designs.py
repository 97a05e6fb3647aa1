"""A design's methods, built from its tables.

Some methods take settings from another of the same design. All such links are made here, from settings that have been
checked, so that no method knows another's table.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path
from typing import cast

from ..configs.design import Design
from ..configs.material import Material, find_material
from ..configs.schema import Settings, check, config_error
from .continuum_damage.settings import ContinuumSettings
from .crack_growth import CrackGrowth, CrackPrior
from .equivalent_cycles.method import EquivalentCycles
from .equivalent_cycles.settings import CycleSettings, VesselPrior
from .finite_elements.settings import FiniteElementSettings
from .interface.core import ConfiguredMethod, Context, FleetMethod
from .ligament.method import Ligament
from .registry import METHOD_NAMES, find_method

Table = dict[str, object]
_CLOSEOUT = "closeout_material"
# Named here so that a fleet without these methods need not load their finite elements.
_SECTION_METHODS: dict[str, type[ContinuumSettings | FiniteElementSettings]] = {
    "continuum_damage": ContinuumSettings,
    "finite_elements": FiniteElementSettings,
}


def material_file(name: str | None, file: Path, place: tuple[str, ...]) -> Path | None:
    """The file of the material that a design or a case names, if it names one."""
    if name is None:
        return None
    try:
        return find_material(name, file.parent)
    except ValueError as error:
        raise config_error(file, (*place, "material"), str(error)) from None


def configure_methods(name: str, design: Design, material: Material | None, file: Path) -> list[ConfiguredMethod]:
    """One method for each table of the design. A method that is listed at several stations stands several times."""
    tables = design.method_tables
    context = Context(file, ("designs", name), material, design.life_factor, design.reference_point, in_fleet=True)
    links = _Links(tables, context)
    methods: list[ConfiguredMethod] = []
    for method_name, listed in tables.items():
        method_class = find_method(method_name, file, ("designs", name), Design).method
        if not issubclass(method_class, FleetMethod):
            raise context.config_error("is a method for `enginelife assess` only", method_name)
        for table, own_context in _stations(listed, _within(context, method_name)):
            completed = links.complete(method_name, table, own_context)
            method = cast(ConfiguredMethod, method_class.from_table(completed, own_context))
            if any(other.full_name == method.full_name for other in methods):
                raise own_context.config_error('needs a name of its own, like station = "throat"')
            methods.append(method)
    if not methods:
        raise config_error(
            file, context.place, f"has no life method. Add a table for one of {', '.join(METHOD_NAMES)}."
        )
    for counting, _ in _vessel_pairs(methods):
        cast(EquivalentCycles, methods[counting]).has_crack_growth_beside = True
    return methods


def _vessel_pairs(methods: Sequence[object]) -> Iterator[tuple[int, int]]:
    """The places of each `equivalent_cycles` and `crack_growth` that read the same pressure."""
    for (counted_at, counting), (crack_at, crack) in permutations(enumerate(methods), 2):
        if not isinstance(counting, EquivalentCycles) or not isinstance(crack, CrackGrowth):
            continue
        if counting.settings.channel == crack.settings.channel:
            yield counted_at, crack_at


def complete_priors(methods: Sequence[object], priors: Sequence[Settings]) -> list[Settings]:
    """A vessel has one past: where only one of its two methods is given a prior, the other takes it over."""
    completed = list(priors)
    for counted_at, crack_at in _vessel_pairs(methods):
        counting, crack = methods[counted_at], methods[crack_at]
        assert isinstance(counting, EquivalentCycles) and isinstance(crack, CrackGrowth)
        counted, cracked = priors[counted_at], priors[crack_at]
        assert isinstance(counted, VesselPrior) and isinstance(cracked, CrackPrior)
        if counted.model_fields_set and not cracked.model_fields_set:
            completed[crack_at] = _crack_prior_from_cycles(counted, counting.settings.reference, crack)
        if cracked.model_fields_set and not counted.model_fields_set:
            share = crack.initial_state(cracked).damage / crack.damage_at_depth(crack.final_depth)
            completed[counted_at] = counted.model_copy(update={"life_used": share})
    return completed


def _crack_prior_from_cycles(prior: VesselPrior, reference: float, crack: CrackGrowth) -> CrackPrior:
    """The depth holds against a critical crack, and the share in a sample whose crack starts deeper."""
    growth = prior.cycles * crack.growth_per_cycle(reference)
    share = max(prior.life_used, growth / crack.damage_at_depth(crack.final_depth))
    depth = crack.depth_at_damage(growth) if growth else None
    return CrackPrior.model_construct(life_used=share, crack_depth=depth)


def _within(context: Context, key: str | int) -> Context:
    return replace(context, place=(*context.place, key))


def _stations(listed: object, context: Context) -> list[tuple[object, Context]]:
    if isinstance(listed, list):
        return [(table, _within(context, number)) for number, table in enumerate(listed)]
    return [(listed, context)]


@dataclass(frozen=True)
class _Links:
    """A method lends its settings only if the design has it once, and so not as a list of stations."""

    tables: Table
    design_context: Context

    def complete(self, method_name: str, table: object, context: Context) -> object:
        if not isinstance(table, dict):
            return table
        if method_name in _SECTION_METHODS:
            return self._with_ligament_dimensions(table)
        if method_name == Ligament.name:
            return self._with_section_closeout(table)
        if method_name == CrackGrowth.name:
            return self._with_vessel_counting(table)
        if method_name == EquivalentCycles.name and table.get("allowed") == CrackGrowth.name:
            return self._with_allowance_from_crack(table, context)
        return table

    def _single_table(self, method_name: str) -> Table | None:
        table = self.tables.get(method_name)
        return table if isinstance(table, dict) else None

    def _with_ligament_dimensions(self, table: Table) -> Table:
        ligament_table, section = self._single_table(Ligament.name), table.get("section")
        if ligament_table is None or not isinstance(section, dict):
            return table
        ligament = Ligament.from_table(ligament_table, _within(self.design_context, Ligament.name))
        dimensions = {name: f"{metres!r} m" for name, metres in ligament.dimensions().items()}
        closeout = ligament.settings.model_dump(include={_CLOSEOUT}, exclude_none=True)
        return table | {"section": dimensions | closeout | section}

    def _with_section_closeout(self, table: Table) -> Table:
        if self._single_table(Ligament.name) is None:
            return table
        for name, schema in _SECTION_METHODS.items():
            if (own_table := self._single_table(name)) is None:
                continue
            context = _within(self.design_context, name)
            if section := check(
                schema, self._with_ligament_dimensions(own_table), context.file, *context.place
            ).section:
                table = section.model_dump(include={_CLOSEOUT}, exclude_none=True) | table
        return table

    def _with_vessel_counting(self, table: Table) -> Table:
        cycles_table = self._single_table(EquivalentCycles.name)
        if cycles_table is None:
            return table
        vessel = _vessel_settings(cycles_table, _within(self.design_context, EquivalentCycles.name))
        return vessel.model_dump(include={"channel", "counting", "stays_pressurised"}) | table

    def _with_allowance_from_crack(self, table: Table, context: Context) -> Table:
        crack_table = self._single_table(CrackGrowth.name)
        if crack_table is None:
            # The method's own check of its table says what is missing.
            return table
        reference = _vessel_settings(table, context).reference
        crack_context = _within(self.design_context, CrackGrowth.name)
        crack = CrackGrowth.from_table(self._with_vessel_counting(crack_table), crack_context)
        return table | {"allowed": math.floor(crack.cycles_at(reference))}


def _vessel_settings(table: Table, context: Context) -> CycleSettings:
    """The settings of `equivalent_cycles` but for its allowance, which may still have to be worked out."""
    return check(CycleSettings, table | {"allowed": 1}, context.file, *context.place)
