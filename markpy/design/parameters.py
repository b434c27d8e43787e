"""What a data type declares about each of its parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from markpy.arrays import Array, Floats
from markpy.data.dataset import Dataset
from markpy.design.links import LOGIT, Link

Where = Mapping[str, int | str]
"""The name of a cell: its place on each axis, and its value in each data column."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells of one PIM. Each axis holds a whole number or a label for every cell."""

    axes: Mapping[str, Array]
    spans: Floats | None = None
    """For a rate per unit of time, the length of time that each cell covers."""

    def __len__(self) -> int:
        return max((len(values) for values in self.axes.values()), default=1)


@dataclass(frozen=True)
class Parameter:
    name: str
    """As written in a model and in the results: "phi"."""
    symbol: str
    """As shown in the window: "φ"."""
    meaning: str
    cells: Callable[[Dataset], Cells]
    presets: Mapping[str, str]
    """The usual formulas, each with what it says in plain words."""
    default: str = "."
    link: Link = LOGIT
    shares_over: str | None = None
    """The last axis, if the values along it sum to 1. They then get the multinomial logit."""
    is_abundance: bool = False
    """Whether this is N. Its link acts on the animals never caught, and the likelihood reports
    it among the derived estimates."""

    @property
    def is_probability(self) -> bool:
        return self.link.is_probability or self.shares_over is not None

    @property
    def link_name(self) -> str:
        return "mlogit" if self.shares_over else self.link.name


def describe_cell(parameter: str, where: Where) -> str:
    """A cell in words: "p, time 1, category M"."""
    return ", ".join([parameter, *(f"{key} {value}" for key, value in where.items())])
