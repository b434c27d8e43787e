"""What a data type declares about each of its parameters."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from markpy.arrays import Array, Bools, Floats, Ints
from markpy.data.dataset import Dataset
from markpy.design.links import FOR_POSITIVE_VALUES, FOR_PROBABILITIES, LOGIT, MLOGIT, Link
from markpy.errors import ModelError, listing, quoted

MIX = "mix"
STEADY = "steady"

Where = Mapping[str, int | str]
"""The name of a cell: its place on each axis, and its value in each data column."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells of one PIM. Each axis holds a whole number or a label for every cell."""

    axes: Mapping[str, Array]
    spans: Floats | None = None
    """For a rate per unit of time, the length of time that each cell covers."""
    remainder: Bools | None = None
    """For shares, the cell in each set that takes what the others leave, as staying put does.
    Formulas pass it over. Without it, no cell is special."""
    lengths: Floats | None = None
    """For shares of time, the length of each cell's interval. A formula can then be `steady`."""
    occasions: Ints | None = None
    """If time counts sessions: the occasion, from 1, whose covariates apply to each cell."""

    def __len__(self) -> int:
        return max((len(values) for values in self.axes.values()), default=1)

    @property
    def has_occasions(self) -> bool:
        """Whether there is a time axis that numbers the occasions, from 1. An interval has the
        number of the occasion that starts it."""
        return "time" in self.axes and self.axes["time"].dtype.kind == "i"

    @property
    def occasion_numbers(self) -> Ints:
        return self.axes["time"] if self.occasions is None else self.occasions


def elapsed(times: Array, cells: Cells, data: Dataset) -> Floats:
    """The trend T: how long after the earliest of these times each one is. No time passes within
    a session, so a trend over the occasions of a study with sessions counts them instead."""
    spans = data.spans if cells.occasions is None else data.spans[data.spans > 0]
    if not data.intervals or not spans.all():
        return np.asarray(times - times.min(), dtype=np.float64)
    clock = np.concatenate([[0.0], np.cumsum(spans)])[np.maximum(times, 1) - 1]
    # Rounded, so that I(T==0.3) holds after three steps of 0.1.
    return np.asarray(np.round(clock - clock.min(), 10))


def each_session(data: Dataset) -> Cells:
    """With no time axis, so that a per-occasion column is refused."""
    return Cells({"session": np.arange(1, data.sessions + 1)})


def each_occasion_in_session(data: Dataset) -> Cells:
    """Time runs on through the sessions, so that it still finds an occasion's covariates."""
    return Cells({"session": data.session_of + 1, "time": np.arange(1, data.occasions + 1)})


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
    follows: str | None = None
    """The parameter whose formula and betas it shares, if that name is given as its formula,
    which may be the default. The two must have the same axes."""

    @property
    def is_mixture(self) -> bool:
        return self.shares_over == MIX

    @property
    def goes_unsaid(self) -> bool:
        """Whether a model's name leaves it out while it has its default."""
        return self.is_abundance or self.is_mixture or self.follows == self.default

    @property
    def is_by_group(self) -> bool:
        """Whether it is written with g even for data that have no groups."""
        return self.default.split("*")[0] == "g"

    @property
    def is_probability(self) -> bool:
        return self.link.is_probability or self.shares_over is not None

    @property
    def link_name(self) -> str:
        return MLOGIT if self.shares_over else self.link.name

    @property
    def kind(self) -> str:
        """Only parameters of one kind can be equal."""
        if self.shares_over or self.is_abundance:
            return "a share of a whole" if self.shares_over else "a number of animals"
        return "a probability" if self.is_probability else "a positive number"

    @property
    def links(self) -> dict[str, Link]:
        """Those that it can take. A probability can also join a numbered set, mlogit(1)."""
        if self.shares_over:
            return {MLOGIT: self.link}
        choices = FOR_PROBABILITIES if self.is_probability else FOR_POSITIVE_VALUES
        return {link.name: link for link in choices}

    def link_called(self, text: str) -> str:
        """The proper name of a link, however it was typed."""
        name = re.sub(r"[\s-]", "", text.casefold())
        if name in self.links:
            return name
        in_set = re.fullmatch(MLOGIT + r"(?:\(([0-9]{1,4})\))?", name)
        if in_set and self.link.is_probability:
            return f"{MLOGIT}({int(in_set[1] or 1)})"
        choices = [*self.links, *[f"{MLOGIT}(1)"] * self.link.is_probability]
        raise ModelError(
            f"{self.name} is {self.kind}, so its link can be {listing(choices, last='or')}, "
            f"but not {quoted(text)}."
        )

    def check_fixed(self, value: float) -> None:
        if value < 0 or (self.is_probability and value > 1):
            allowed = "from 0 to 1" if self.is_probability else "0 or more"
            raise ModelError(f"{self.name} cannot be fixed at {value:g}: it is {allowed}.")


def describe_cell(parameter: str, where: Where) -> str:
    """A cell in words: "p, time 1, category M"."""
    return ", ".join([parameter, *(f"{key} {value}" for key, value in where.items())])
