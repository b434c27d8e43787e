"""Captures of marked animals on several occasions in a closed population (Otis and others 1978).

The full likelihood has the number never caught, f0, as a parameter:

    L = (M + f0)! / f0!  P(never caught)^f0  times the product of P(history) over the M caught.

The likelihood of Huggins (1989) divides each P(history) by p*, the animal's chance of being caught
at all. N is then the Horvitz-Thompson sum of 1 / p*.
"""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from markpy.arrays import Array, Bools, Floats, Ints, distinct, total_by
from markpy.autodiff import Traced, anp, total
from markpy.data.dataset import Dataset
from markpy.design.links import LOG
from markpy.design.mixtures import by_class
from markpy.design.parameters import MIX, Cells, Parameter
from markpy.design.predictor import Lookup
from markpy.families.closed import blueprints
from markpy.families.closed import capture_checks as checks
from markpy.families.closed.sessions import Sessions
from markpy.families.family import Family, Topic
from markpy.families.likelihood import (
    Derived,
    Likelihood,
    Reals,
    joined,
    log_falling_factorial,
    multinomial_deviance,
    reward_for_missing_few,
)

_NONE_MISSED = 1e-3


class _Captures(Likelihood):
    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self.sample_size = data.animals * data.occasions
        self._session = session = checks.one_session(data)
        self._caught = total_by(data.group_of, data.counts)
        self._rough_p = _rough_p(data, session)
        self.lookups = session.lookups(self._rough_p)

        # Which groups each N covers: first all of them, then each alone.
        groups = len(data.group_rows)
        self._covers = np.vstack([np.ones(groups), *(np.eye(groups) if data.groups else [])])
        names = [{}, *(data.group_labels() if data.groups else [])]
        floors = (self._covers @ self._caught).tolist()
        self.derived = [Derived("N", name, n) for name, n in zip(names, floors, strict=True)]

        self._fruitless = session.sampled & ~session.any_in_group(session.caught)[data.group_of]
        self._resampled = session.any_in_group(session.at_risk)[data.group_of]
        if self._fruitless.any() or session.gone.any():
            self.realised_structure = self._structure_as_caught

    def structure(self, real: Reals) -> Traced:
        return self._structure(real, self._session.sampled, self._session.sampled)

    def deviance(self, real: Reals) -> float | None:
        """As in MARK, whose saturated model has every animal caught, and so the term ln M!."""
        if self._session.gone.any() or not checks.dots_fill_occasions(self.data, self._session):
            return None
        logs = self.log_probabilities(real)
        histories = multinomial_deviance(self.data, logs, np.arange(len(self.data)))
        beyond = self.log_likelihood(real) - logs @ self.data.counts
        return float(histories + 2 * (sum(math.lgamma(m + 1) for m in self._caught) - beyond))

    def cautions(self, fitted: Reals) -> list[str]:
        """Where N is the catch because the last p ran to 1, `review_design` has said so."""
        some_missed = self.derive(fitted)[0] - self.data.animals > _NONE_MISSED
        if some_missed or (fitted["p"].value > 1 - _NONE_MISSED).any():
            return []
        return [
            "N is estimated as the number caught. Some animals may still have been missed, and "
            "its interval shows how many."
        ]

    def _structure_as_caught(self, real: Reals) -> Traced:
        """An occasion with no captures shows that its p is near 0, and nothing about N. One with
        no marks at large shows nothing about c. Where N rests on those, the likelihood does not
        say so: its term in N tilts the ridge into a false peak."""
        masks = (each & ~self._fruitless for each in (self._session.sampled, self._resampled))
        fruitful = self._structure(real, *masks)
        empty = np.broadcast_to(self._fruitless[:, None], self.lookups["p"].cells.shape)
        return anp.concatenate([fruitful, real["p"].log[..., empty]], axis=-1)

    def _structure(self, real: Reals, sampled: Bools, resampled: Bools) -> Traced:
        keys = [*(column.codes for column in self.data.columns), *sampled.T]
        rows = distinct(keys, len(self.data))[0]
        logs = self._session.structure(real, rows, sampled, resampled)[0]
        logs = self._observable(logs, real, rows, sampled)
        return logs.reshape(*logs.shape[:-2], -1)

    @abstractmethod
    def _observable(self, logs: Traced, real: Reals, rows: Ints, sampled: Bools) -> Traced:
        """What data can show of the log chances of some rows' captures."""

    def _drawn(
        self, real: Reals, rows: Ints, caught: Array, random: np.random.Generator
    ) -> Dataset:
        places, symbols, counts = self._session.draw(real, 0, rows, caught, random)
        return self.data.with_histories(rows[places], joined(symbols).tolist(), counts)


class FullLikelihood(_Captures):
    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self.uncaught, self.recounted = self._uncaught, self._recounted
        self.size_reward = lambda real: reward_for_missing_few(real["f0"].value, self._caught)
        rows = data.group_rows
        self._in_group = np.eye(len(rows))[data.group_of]
        unseen = (1 - self._rough_p) ** self._session.sampled[rows].sum(axis=1)
        start = self._caught * unseen / (1 - unseen) + 1
        cells = np.zeros(len(rows), dtype=np.int64)
        self.lookups = {**self.lookups, "f0": Lookup(rows, cells, self._caught, start)}
        self.derived = [*self.derived, *(Derived("f0", name) for name in data.group_labels())]

    def log_probabilities(self, real: Reals) -> Traced:
        return self._session.log_histories(real)[..., 0]

    def log_likelihood(self, real: Reals) -> Traced:
        return self._recounted(real, self.data.counts)

    def derive(self, real: Reals) -> Traced:
        missed = real["f0"].value
        return anp.concatenate([anp.dot(missed + self._caught, self._covers.T), missed], axis=-1)

    def simulate(self, real: Reals, random: np.random.Generator) -> Dataset:
        missed, log_unseen = self._uncaught(real)
        sizes = np.rint(np.minimum(missed + self._caught, 1e18)).astype(np.int64)
        caught = random.binomial(sizes, np.clip(-np.expm1(log_unseen), 0, 1))
        return self._drawn(real, self.data.group_rows, caught, random)

    def _recounted(self, real: Reals, counts: Floats) -> Traced:
        missed, log_unseen = self._uncaught(real)
        by_group = log_falling_factorial(missed, counts @ self._in_group) + missed * log_unseen
        return total(by_group) + self.sum_over_animals(real, counts)

    def _uncaught(self, real: Reals) -> tuple[Traced, Traced]:
        return real["f0"].value, self._session.log_unseen(real)[..., self.data.group_rows, 0]

    def _observable(self, logs: Traced, real: Reals, rows: Ints, sampled: Bools) -> Traced:
        """The expected counts."""
        sizes = anp.log(real["f0"].value + self._caught)
        return logs + sizes[..., self.data.group_of[rows], None]


class HugginsLikelihood(_Captures):
    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self.expansion, self.recounted = self._expansion, self.sum_over_animals

    def log_probabilities(self, real: Reals) -> Traced:
        return (self._session.log_histories(real) - self._session.log_caught(real))[..., 0]

    def derive(self, real: Reals) -> Traced:
        covered = self._covers[:, self.data.group_of].T
        return anp.dot(self.data.counts * self._expansion(real), covered)

    def derived_noise(self, real: Reals) -> Floats:
        """Even with p known, the number caught is random."""
        each = np.exp(self._session.log_unseen(real)[:, 0]) * self._expansion(real) ** 2
        return self._covers * np.sqrt(total_by(self.data.group_of, self.data.counts * each))

    def simulate(self, real: Reals, random: np.random.Generator) -> Dataset:
        return self._drawn(real, np.arange(len(self.data)), self.data.counts, random)

    def _expansion(self, real: Reals) -> Traced:
        """1 / p*, capped far above any population so that one group cannot overflow the rest."""
        return anp.exp(anp.minimum(-self._session.log_caught(real)[..., 0], 100.0))

    def _observable(self, logs: Traced, real: Reals, rows: Ints, sampled: Bools) -> Traced:
        """The chances given that the animal is caught."""
        return logs - self._session.log_caught(real, sampled)[..., rows, :]


def _rough_p(data: Dataset, session: Sessions) -> float:
    """The share of marked animals caught again, if any were."""
    chances = data.counts @ (session.marked & session.sampled & ~session.gone).sum(axis=1)
    again = data.counts @ (session.marked & session.caught).sum(axis=1)
    return float(np.clip((again + 0.5) / (chances + 1), 1e-6, 0.8)) if again else 0.3


def _occasions_from(first: int) -> Callable[[Dataset], Cells]:
    return lambda data: by_class(Cells({"time": np.arange(first, data.occasions + 1)}), data)


SHARES = Parameter(
    "pi",
    "π",
    "Shares of the classes",
    lambda data: by_class(Cells({}), data),
    {MIX: "a share for each class"},
    default=MIX,
    link=LOG,
    shares_over=MIX,
)
FIRST_CAPTURE = Parameter(
    "p",
    "p",
    "First capture",
    _occasions_from(1),
    {
        ".": "constant (M0)",
        "t": "differs by occasion (Mt)",
        "b": "changes once an animal has been caught (Mb)",
        "mix": "two hidden classes of animals (Mh)",
        "t+b": "time and behaviour (Mtb)",
        "t+mix": "time and two classes (Mth)",
        "b+mix": "behaviour and two classes (Mbh)",
        "t+b+mix": "time, behaviour and two classes (Mtbh)",
        "mix(3)": "three hidden classes of animals",
        "T": "a trend over time",
        "g": "differs by group",
        "g+t": "groups move in parallel over time",
        "g*t": "differs by group and occasion",
    },
)
RECAPTURE = Parameter(
    "c",
    "c",
    "Recapture",
    _occasions_from(2),
    {
        "p": "follows the formula for p, with b = 1",
        ".": "constant, and apart from p",
        "t": "differs by occasion, and apart from p",
        "g": "differs by group, and apart from p",
    },
    default="p",
    follows="p",
)
NEVER_SEEN = Parameter(
    "f0",
    "f0",
    "Never caught",
    lambda _: Cells({}),
    {"g": "estimated, for each group"},
    default="g",
    link=LOG,
    is_abundance=True,
)
_OTIS = {
    "p(.)": "M0",
    "p(t)": "Mt",
    "p(b)": "Mb",
    "p(mix)": "Mh",
    "p(t+b)": "Mtb",
    "p(t+mix)": "Mth",
    "p(b+mix)": "Mbh",
    "p(t+b+mix)": "Mtbh",
}

CLOSED = Family(
    key="closed",
    title="Closed captures",
    topic=Topic.CLOSED,
    study="Animals are caught, marked and released on two or more occasions, so close together "
    "that none is born, dies, comes or goes. Estimates abundance by the full likelihood.",
    codes="One character per occasion: 1 caught, 0 not caught, a dot if there was no sampling, "
    "as in 01101. A negative count is a loss on capture.",
    parameters=(SHARES, FIRST_CAPTURE, RECAPTURE, NEVER_SEEN),
    likelihood=FullLikelihood,
    blueprint=blueprints.CAPTURES,
    occasions=None,
    objection=checks.objection,
    describe=checks.describe,
    usual_histories=("111", "110", "101", "100", "011", "010", "001"),
    usual_models=(*_OTIS, "p(g)", "p(g+t)", "p(g*t)"),
    customary_names=_OTIS,
    summarise=checks.summarise,
    review=checks.review_for_full_likelihood,
    review_design=checks.review_design,
    summaries=("occasions", "frequencies"),
)
HUGGINS = replace(
    CLOSED,
    key="huggins",
    title="Closed captures with covariates (Huggins)",
    study="Two or more occasions in a closed population, where something recorded for each "
    "animal, such as its length or sex, may explain how easily it is caught.",
    parameters=(SHARES, FIRST_CAPTURE, RECAPTURE),
    likelihood=HugginsLikelihood,
    review=checks.review,
    takes_covariates=True,
)
