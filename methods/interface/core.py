"""What every life method provides. `optional.py` has what a method may add, and `limits.py` is the smallest example."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Generic, NamedTuple, NewType, Self, TypeVar, cast

from pydantic import Field

from ...configs import units
from ...configs.design import ReferencePoint
from ...configs.errors import ConfigError, closest
from ...configs.material import MELTING_POINT, Material, find_material, load_material
from ...configs.schema import Settings, Text, check, config_error
from ...records.conditioning.firings import Firing
from ...records.flags import Flag
from ...records.record import Record
from .values import DamageStep, ExtractedLoad, Load, State, Usage

# Data are taken to hold this many kelvins beyond their stated range, which is about what a thermocouple can tell.
TEMPERATURE_MARGIN = 15.0
# Above both this multiple of a material's hottest data and this many kelvins past them, nothing is known of it. Both
# are judgements. For an alloy that was tested over its whole useful range, that is about where it melts.
_FAR_ABOVE_FACTOR, _FAR_ABOVE_KELVINS = 1.25, 250.0


class MethodSettings(Settings):
    station: Text | None = None
    """A name, such as "throat". Needed where a design lists the method more than once."""
    channels: dict[str, str] = Field(default_factory=dict)
    """Other channels to use at this station, like `{ hot_wall_temperature = "barrel_wall" }`."""


@dataclass(frozen=True)
class Context:
    """What a method takes from the design or case around its table, and where that table stands in its file."""

    file: Path
    place: tuple[str | int, ...]
    material: Material | None = None
    life_factor: float = 1.0
    reference_point: ReferencePoint | None = None
    in_fleet: bool = False
    growth_factor: float = 1.0
    """In one sample of a design's scatter: what the growth of a crack is multiplied by."""

    def config_error(self, cause: str, *keys: str) -> ConfigError:
        return config_error(self.file, (*self.place, *keys), cause)


OwnSettings = TypeVar("OwnSettings", bound=Settings, covariant=True)
FleetSettings = TypeVar("FleetSettings", bound=MethodSettings, covariant=True)
PriorUse = TypeVar("PriorUse", bound=Settings)


class Method(Generic[OwnSettings]):
    """A method with its settings and its material. That is all that a method needs if it only answers cases."""

    name: ClassVar[str]
    Table: ClassVar[type[Settings]]
    """The schema of the method's table in a design or a case."""
    PROPERTIES: ClassVar[tuple[str, ...]] = ()
    """What the method needs of a material in any use. "this or that" is a choice."""

    def __init__(self, settings: OwnSettings, context: Context) -> None:
        self.settings = settings
        self.context = context
        # The material's properties that the results rest on. They are part of the cache keys.
        self.properties: tuple[str, ...] = ()
        self.other_materials: list[Material] = []

    @classmethod
    def from_table(cls, table: object, context: Context) -> Self:
        settings = check(cls.Table, table, context.file, *context.place)
        return cls(cast(OwnSettings, settings), context)

    @property
    def material(self) -> Material:
        if self.context.material is None:
            raise self.context.config_error('needs a material beside it, like material = "narloy-z"')
        return self.context.material

    def load_other_material(self, name: str, *keys: str) -> Material:
        """A material that the settings name under these keys. A fleet then notices changes to its file."""
        try:
            path = find_material(name, self.context.file.parent)
        except ValueError as error:
            raise self.context.config_error(str(error), *keys) from None
        self.other_materials.append(load_material(path))
        return self.other_materials[-1]

    def use_properties(self, *needs: str, if_there: Iterable[str] = ()) -> tuple[str, ...]:
        """Note the properties that the results rest on, and return the one that meets each need."""
        user = f"{'.'.join(map(str, self.context.place))} in {self.context.file.name}"
        chosen = self.material.choose(needs, user)
        present = [name for name in if_there if name in self.material.properties]
        self.properties = tuple(dict.fromkeys([*self.properties, *chosen, *present]))
        return chosen

    def flag_assumptions(self, names: Iterable[str] | None = None) -> list[Flag]:
        """A note for each assumed property among these, or among all that the results rest on."""
        flags = []
        for name in self.properties if names is None else names:
            known = self.material.properties[name]
            if known.assumed:
                message = f"{name} of {self.material.name} is an assumption ({known.source})."
                flags.append(Flag("assumed_property", message))
        return flags

    def flag_outside_data(self, names: Iterable[str], coldest: float, hottest: float) -> list[Flag]:
        """Flags for those of the properties whose valid range does not cover these temperatures."""
        valid = {name: self.material.properties[name].valid for name in names}
        too_hot = [name for name, (_, highest) in valid.items() if hottest > highest + TEMPERATURE_MARGIN]
        too_cold = [name for name, (lowest, _) in valid.items() if coldest < lowest - TEMPERATURE_MARGIN]
        flags = []
        if too_hot:
            flags.append(Flag("above_data", f"{hottest:.0f} K is above the data for {', '.join(too_hot)}.", "warning"))
        if too_hot:
            flags += self._flag_far_above_data(hottest)
        if too_cold:
            flags.append(Flag("below_data", f"{coldest:.0f} K is below the data for {', '.join(too_cold)}."))
        return flags

    @property
    def hottest_data(self) -> float:
        """The highest temperature of any property that the results rest on."""
        measured = [self.material.properties[name] for name in self.properties if name != MELTING_POINT]
        return max((max(data.valid) for data in measured), default=0.0)

    def _flag_far_above_data(self, temperature: float) -> list[Flag]:
        hottest_data = self.hottest_data
        if temperature <= max(_FAR_ABOVE_FACTOR * hottest_data, hottest_data + _FAR_ABOVE_KELVINS):
            return []
        message = (
            f"{temperature:.0f} K is far above the data of {self.material.name}, which end at {hottest_data:.0f} K."
        )
        return [Flag("far_above_data", message, "unknown")]


class CacheInputs(NamedTuple):
    """What a method's cached results depend on. What is left out here can change without renewing them."""

    loads: object
    """All that `extract_loads` reads, beside the record."""
    damage: object = None
    """What `accumulate_damage` reads, beside the settings, the life factor and the properties in use."""


class FleetMethod(Method[FleetSettings], ABC, Generic[FleetSettings, PriorUse, Load, State]):
    """A method that books records on a part.

    Each record goes through `extract_loads`, alone and in any order. The loads then go through `accumulate_damage`,
    in the order in which the part met them. A load is a named tuple or a dataclass of numbers and arrays, or of further
    such tuples, so that the store can keep it.
    """

    Prior: type[PriorUse]
    """The schema of a part's use from before its first record."""
    LoadType: type[Load]
    by_firing: bool = True
    """Whether loads are firings. If not, they are whole records, with or without a firing in them."""

    @abstractmethod
    def needed_channels(self) -> dict[str, units.Kind | None]:
        """The channels that the method reads, by the names that the stands give them."""

    @abstractmethod
    def cache_inputs(self) -> CacheInputs: ...

    @abstractmethod
    def extract_loads(self, record: Record) -> list[ExtractedLoad[Load]]:
        """A load for each firing, or one for the record. A load that cannot be known is `ExtractedLoad.unknown`."""

    @abstractmethod
    def initial_state(self, prior: PriorUse) -> State: ...

    @abstractmethod
    def accumulate_damage(self, state: State, load: Load) -> DamageStep[State]:
        """The state after one more load. `state` itself is left as it is."""

    @abstractmethod
    def usage(self, state: State) -> Usage:
        """How much of the part's life a state has used, life factor included."""

    @property
    def full_name(self) -> str:
        """The method's name and its station, like `ligament.throat`."""
        return f"{self.name}.{self.settings.station}" if self.settings.station else self.name

    def channel(self, role: str) -> str:
        """The name of the channel that plays a role, such as `hot_wall_temperature`, at this station."""
        return self.settings.channels.get(role, role)

    def check_roles(self, roles: Iterable[str]) -> None:
        """Refuse a channel that the settings give for a role that the method does not have."""
        unknown = sorted(self.settings.channels.keys() - set(roles))
        if unknown:
            cause = f'{self.name} reads no "{unknown[0]}". {closest(unknown[0], roles)}'
            raise self.context.config_error(cause, "channels")

    def channel_problem(self, record: Record, name: str, firing: Firing | None = None) -> str | None:
        """Why a needed channel cannot be used during a firing, or without one, throughout the record."""
        kind = self.needed_channels()[name]
        if kind and name in record.channels and record.channels[name].si != units.si_unit(kind):
            return f"{name} is a {units.describe(record.channels[name].si)} by its unit, and not a {kind.name}"
        return record.problem(name, firing)

    def channel_problems(self, record: Record, firing: Firing | None = None) -> str:
        """Why any of the needed channels cannot be used. It is empty if all can."""
        problems = (self.channel_problem(record, name, firing) for name in self.needed_channels())
        return "; ".join(filter(None, problems))


# The ledger holds methods of all kinds side by side. It cannot look into their loads and states, and only ever hands a
# method what that same method has made.
OpaqueLoad = NewType("OpaqueLoad", object)
OpaqueState = NewType("OpaqueState", object)
ConfiguredMethod = FleetMethod[MethodSettings, Settings, OpaqueLoad, OpaqueState]
