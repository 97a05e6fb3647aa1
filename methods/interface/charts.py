"""Charts as plain data in SI, so that a method can describe its plots and know nothing of how they are drawn."""

import json
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Series:
    name: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "bold", "dashed", "faint", "points", "bars"] = "line"
    error: ArrayLike | None = None


@dataclass(frozen=True)
class Band:
    """A stretch of the x axis to shade."""

    name: str
    start: float
    end: float


@dataclass(frozen=True)
class Cells:
    """A quantity in colour, over the cells between these edges. `values` has a row for each cell of y."""

    key: str
    x: ArrayLike
    y: ArrayLike
    values: ArrayLike


@dataclass(frozen=True)
class Drawing:
    """A part's section in metres, as built and as it is now. Each position is a row of x and y."""

    as_built: ArrayLike
    """Its outline."""
    cells: ArrayLike
    """The outline of each, as it is now. All have as many corners."""
    life_used: ArrayLike
    """By each cell. It is NaN for one that is not judged."""

    def to_json(self) -> str:
        """To a nanometre."""
        return json.dumps({name: np.round(values, 9).tolist() for name, values in vars(self).items()})

    @classmethod
    def from_json(cls, text: str) -> "Drawing":
        return cls(**json.loads(text))

    def chart(self, title: str) -> "Chart":
        x, y = np.asarray(self.as_built).T
        outline = Series("as built", x, y, "dashed")
        return Chart(title, "round_the_chamber_m", "from_the_hot_face_m", [outline], drawing=self, to_scale=True)


@dataclass(frozen=True)
class Chart:
    """`x` and `y` name the axes like JSON keys: each ends in its SI unit. `limits` are named levels of y."""

    title: str
    x: str
    y: str
    series: list[Series]
    log_x: bool = False
    log_y: bool = False
    limits: dict[str, float] = field(default_factory=dict)
    bands: list[Band] = field(default_factory=list)
    cells: Cells | None = None
    drawing: Drawing | None = None
    to_scale: bool = False
