"""The mathematics that a data type supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial
from typing import Self

import numpy as np
import scipy

from markpy.arrays import Array, Bools, Floats, Ints, distinct, total_by
from markpy.autodiff import LinearMap, Traced, anp, total
from markpy.data.dataset import Dataset
from markpy.design.parameters import Where
from markpy.design.predictor import Lookup, Real
from markpy.families.population import Extras, Population, at_value, countable

Reals = Mapping[str, Real]


class Range(Enum):
    """The values that a derived quantity can take, which decide its interval."""

    POSITIVE = auto()
    PROBABILITY = auto()
    """If a fit puts it above 1 all the same, it is treated as merely positive."""
    SIGNED = auto()
    """A difference of rates or probabilities, and so of about their size."""


@dataclass(frozen=True)
class Derived:
    """The name of a quantity that is computed from the real parameters."""

    parameter: str
    where: Where
    floor: float = 0.0
    """What it is known to be at least: for N, the animals caught."""
    range: Range = Range.POSITIVE


@dataclass(frozen=True, eq=False)
class CountTable:
    """Observed and expected counts, with an entry for each line."""

    names: Sequence[str]
    """What is counted, such as a history."""
    observed: Floats
    expected: Floats
    labels: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Further columns that tell the lines apart, such as the group."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Marking:
    """For a Horvitz-Thompson sum over the animals released. Each array has an entry per row."""

    released: Bools
    seen_once: Bools
    """Another set of rows in which no animal is counted twice."""
    surplus: Callable[[Reals], Floats]
    """What an animal is expected to have added to the sum, given its history, less 1."""
    unrecognised: Callable[[Reals], Floats]
    """The chance that an animal which seems new had been released."""
    all_lost: Callable[[Reals], Traced]
    """The chance that an animal so released is left with no mark."""

    def fewest(self, animals: Array) -> Floats:
        """How many different animals there must be in each row of a matrix of counts."""
        return np.asarray(np.maximum(animals @ self.released, animals @ self.seen_once))

    def overlap(self, animals: Array, real: Reals) -> LinearMap:
        """The `derived_overlap` of the sums over each row of a matrix of counts."""
        return LinearMap(scipy.sparse.csr_array(animals * self.surplus(real)))


class Likelihood(ABC):
    """The likelihood of one data set, as a function of the real parameters.

    Real values may carry leading batch axes, so count axes from the end.
    """

    lookups: Mapping[str, Lookup]
    """The cells of each parameter that the other methods need."""
    sample_size: float
    """The n of AICc."""
    derived: Sequence[Derived] = ()
    realised_structure: Callable[[Reals], Traced] | None = None
    """If part of the study was never carried out, `structure` for the study as it was. K still
    comes from `structure`, but this decides what is confounded."""
    expansion: Callable[[Reals], Traced] | None = None
    """Where N is a Horvitz-Thompson sum: for each row, the animals that one caught stands for."""
    marking: Marking | None = None
    """If that sum is not over all the animals caught."""
    derived_overlap: Callable[[Reals], LinearMap] | None = None
    """If `derived_noise` is correlated with the betas: the map from the scores of the rows'
    `log_probabilities` to the covariance of each quantity's noise with the whole score."""
    counted_overlap: Callable[[Reals], LinearMap] | None = None
    """If it takes as known some values that were counted, such as shares of the releases: the map
    from the same scores to the covariance of each one's error, in SDs, with the whole score."""
    guesses: Callable[[Reals], Traced] | None = None
    """If some counts were guessed: what an error of one SD in each adds to the log-likelihood."""
    uncaught: Callable[[Reals], tuple[Traced, Traced]] | None = None
    """Where N is a parameter: for each group, the number never caught and the log of the chance
    of that. Without it, expected counts are shares of the animals in each of `cohorts`."""
    size_reward: Callable[[Reals], Traced] | None = None
    """Where N is a parameter: the sum of `reward_for_missing_few` over the groups."""
    most_regular_cv: float = 0.5
    """An N that is less precise gets a profile interval."""
    recounted: Callable[[Reals, Floats], Traced] | None = None
    """`log_likelihood`, but for a constant, of other counts of the same rows. The counts carry
    the batch axes. With it simulated data sets are refitted together, and without it in turn."""
    count_table: Callable[[Reals], CountTable] | None = None
    """For the checks of fit, if the data are not a multinomial of histories with one character
    for each occasion. Simulated data sets are then refitted in turn."""

    def __init__(self, data: Dataset) -> None:
        self.data = data

    @abstractmethod
    def log_probabilities(self, real: Reals) -> Traced:
        """The log probability of each row's history."""

    def log_likelihood(self, real: Reals) -> Traced:
        return anp.dot(self.log_probabilities(real), self.data.counts)

    def sum_over_animals(self, real: Reals, counts: Floats) -> Traced:
        """Serves as `recounted` where the log-likelihood has no other term."""
        return total(self.log_probabilities(real) * counts)

    @staticmethod
    def cohorts(data: Dataset) -> Ints | None:
        """If the likelihood is conditional on a first release: its occasion, from 1, for each
        row. It is 0 for animals that the likelihood says nothing about."""
        return None

    @abstractmethod
    def structure(self, real: Reals) -> Traced:
        """Logs of probabilities or expected counts that determine all that could be observed.

        K is the rank of their Jacobian, so they must not depend on what happened to be seen.
        """

    @abstractmethod
    def deviance(self, real: Reals) -> float | None:
        """The distance from a model that fits each group exactly."""

    @abstractmethod
    def simulate(self, real: Reals, random: np.random.Generator) -> Dataset:
        """New data from the same study design, with no losses on capture.

        Each new row is made from a row of the same cohort, whose columns and dots it keeps.
        """

    def sizes(self, real: Reals) -> Floats:
        """The numbers that stay the same when the study is repeated, group after group: N where
        it is estimated, and otherwise the animals of each row."""
        if self.uncaught:
            return np.asarray(
                self.uncaught(real)[0] + total_by(self.data.group_of, self.data.counts)
            )
        return self.data.counts * (self.expansion(real) if self.expansion else 1.0)

    def population(self, real: Reals, sizes: Floats, extras: Extras) -> Population:
        """With these whole numbers for `sizes`. Unlike `simulate`, it leaves the number caught to
        chance wherever N is estimated, as a test of N's interval must."""
        if self.uncaught:
            missed = sizes - total_by(self.data.group_of, self.data.counts)
            real = {k: at_value(x, missed) if x.is_abundance else x for k, x in real.items()}
            return self._as_population(real)
        if not self.expansion:
            return self._with_counts(sizes)._as_population(real)
        chances = np.minimum(1 / self.expansion(real), 1.0)

        def draw(random: np.random.Generator) -> Dataset:
            caught = random.binomial(countable(sizes, random), chances)
            return self._with_counts(caught).simulate(real, random)

        usual = replace(self.data, counts=sizes * chances + 1e-300)  # no row may drop out
        return Population(type(self)(usual).derive(real), draw)

    def _as_population(self, real: Reals) -> Population:
        derived = self.derive(real) if self.derived else np.zeros(0)
        return Population(derived, partial(self.simulate, real))

    def _with_counts(self, counts: Array) -> Self:
        """Good only for `simulate`, which reads the counts afresh."""
        other = copy(self)
        other.data = replace(self.data, counts=counts.astype(np.float64))
        return other

    def derive(self, real: Reals) -> Traced:
        """The values of `derived`."""
        raise NotImplementedError(f"{type(self).__name__} derives nothing")

    def structure_near(self, fitted: Reals) -> Callable[[Reals], Traced] | None:
        """If estimates of 0 cut the study into parts, `structure` with those held at 0. It too
        decides what is confounded, where a term in ln N! would tilt a ridge into a false peak."""
        return None

    def cautions(self, fitted: Reals) -> list[str]:
        """What the user should know about these estimates."""
        return []

    def derived_noise(self, real: Reals) -> Floats:
        """Error in `derived` beyond that of the betas: a matrix L, with covariance L L'."""
        return np.zeros((len(self.derived), 0))


def joined(symbols: Array) -> Array:
    """The histories that a row of single characters each spells."""
    return np.ascontiguousarray(symbols).view(f"U{symbols.shape[1]}").ravel()


def multinomial_deviance(data: Dataset, logs: Floats, rows: Ints, *cohorts: Array) -> float:
    """The deviance of some rows' histories, given the total in each group and cohort.

    `logs` and `cohorts` have a value for every row of the data.
    """
    sets = [key[rows] for key in (data.group_of, *cohorts)]
    first, cell = distinct([*sets, data.histories.codes[rows]], len(rows))
    counts = total_by(cell, data.counts[rows])
    set_of = distinct((key[first] for key in sets), len(first))[1]
    shares = counts / total_by(set_of, counts)[set_of]
    return float(2 * counts @ (np.log(shares) - logs[rows][first]))


def log_falling_factorial(missed: Traced, caught: Floats) -> Traced:
    """log((missed + caught)! / missed!).

    A difference of log-gammas loses most of its digits when N is in the millions, and the
    optimiser needs them. This is Stirling's series with the cancellation done by hand, moved up
    by 12 so that it holds down to missed = 0.
    """
    steps = np.arange(1.0, 13.0)
    low = missed + 13.0
    high = low + caught
    leading = (low - 0.5) * anp.log1p(caught / low) + caught * (anp.log(high) - 1)
    moved = anp.sum(anp.log1p(caught[..., None] / (missed[..., None] + steps)), axis=-1)
    return leading + _stirling_remainder(high) - _stirling_remainder(low) - moved


def reward_for_missing_few(missed: Traced, caught: Floats) -> Traced:
    """The log of the binomial chance of catching n of N at its best p, but for a constant.

    It is ln(2 pi n) / 2 higher if none are missed, which a few recaptures cannot outweigh, though
    it says nothing of N. Without it the peak is that of the conditional likelihood.
    """
    some = missed + 1e-12
    at_best = caught * anp.log(some + caught) + missed * anp.log1p(caught / some)
    return total(log_falling_factorial(missed, caught) - at_best)


def _stirling_remainder(x: Traced) -> Traced:
    inverse = 1 / x
    square = inverse * inverse
    return inverse * (1 / 12 - square * (1 / 360 - square / 1260))
