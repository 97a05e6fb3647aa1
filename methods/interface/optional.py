"""What a fleet method may add to the core. It takes up a part by inheriting from that part's class."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, Generic

from ...models.numerics.arrays import Floats
from .charts import Drawing
from .core import Context, PriorUse
from .status import StatusColumn
from .strength import StrengthCheck
from .values import Draws, Load, LoadPlan, Measurement, RemainingLife, State

# Inspection


class Inspectable(ABC, Generic[State]):
    """The state can be corrected by a measurement of the part."""

    inspected_measure: ClassVar[str]
    """The one of `Usage.measures` that an inspection finds."""

    @abstractmethod
    def predict_inspection(self, state: State) -> float:
        """What an inspection should find, without the life factor."""

    @abstractmethod
    def apply_inspection(self, state: State, measurement: Measurement) -> State:
        """The state that a measurement shows, at the worse end of its error: if worse, or if it may lower life used."""


# Sampling. Without these, a method still feels sensor biases, and the scatter of its material's life curves.


class HasDimensions(ABC):
    @abstractmethod
    def dimensions(self) -> dict[str, float]:
        """The settings that a design's `scatter` may vary, with their values as built."""

    def settings_for(self, sizes: dict[str, float]) -> Mapping[str, object]:
        """The settings that give the method these dimensions."""
        return sizes


class OwnLifeScatter(ABC):
    """Scatter in life does not simply multiply the material's life curves."""

    @abstractmethod
    def scattered_lives(self) -> set[str]:
        """Which of `fatigue_life` and `rupture_life` the method feels."""

    @abstractmethod
    def sample_context(self, life_factors: dict[str, float]) -> Context:
        """The context of a sample whose lives are multiplied by these factors."""


class SamplesTogether(ABC, Generic[PriorUse, Load]):
    """All samples are taken through a plan at once, which is far quicker than one by one."""

    @abstractmethod
    def sample_remaining_life(self, prior: PriorUse, draws: Draws, plan: LoadPlan[Load]) -> Floats:
        """The missions that each sample survives; infinity where unbounded."""


# Reporting


class HasStatusColumns(ABC, Generic[State]):
    status_columns: ClassVar[tuple[StatusColumn, ...]]
    """They are also listed in `methods/status_columns.py`."""

    @abstractmethod
    def status_values(self, state: State, complete: bool) -> dict[StatusColumn, float]:
        """`complete` is false if some of the part's loads are unknown."""


class HasMeasureLimits(ABC):
    @abstractmethod
    def measure_limits(self) -> dict[str, dict[str, float]]:
        """For the part's page: the named limits of each of `Usage.measures`."""


class HasDrawing(ABC, Generic[State]):
    @abstractmethod
    def drawing(self, state: State) -> Drawing:
        """For the part's page."""


# Forecasting. Without these, the functions of `forecasting.py` work on the core alone.


class OwnRemainingLife(ABC, Generic[Load, State]):
    @abstractmethod
    def remaining_life(self, state: State, mission: Sequence[Load]) -> RemainingLife:
        """How many repeats of these loads, one after another, the part survives from this state."""


class OwnSeverestLoads(ABC, Generic[Load, State]):
    @abstractmethod
    def severest_loads(self, state: State, loads: Sequence[Load]) -> list[int]:
        """The places of the few loads among which the most damaging one must be."""


class Costly(ABC, Generic[Load, State]):
    """`accumulate_damage` takes so long that the state after each load is cached, and sampled by a few runs.

    The state must then be storable, like a load. A step's `cycles` are not kept.
    """

    @abstractmethod
    def check_strength(self, state: State, load: Load) -> StrengthCheck:
        """Whether the part carries a load, told without the cost of booking it."""
