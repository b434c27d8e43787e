"""The Jolly-Seber model in the form of Schwarz and Arnason (1996), known as POPAN.

N animals are present at one occasion or more. A share pent of them enters in each interval, and
the rest, at time 0, were there from the start. The numbers first caught at each occasion, and the
number never caught, are multinomial with the unknown index N.
"""

import math
from collections.abc import Callable

import numpy as np

from markpy.arrays import Floats
from markpy.autodiff import Traced, anp, safe_log, total, untraced
from markpy.data.dataset import Dataset
from markpy.design.links import LOG
from markpy.design.parameters import STEADY, Cells, Parameter
from markpy.design.predictor import Lookup
from markpy.families.family import Family, LocalOptima, Topic
from markpy.families.likelihood import Derived, Reals, log_falling_factorial, reward_for_missing_few
from markpy.families.open import blueprints, entries, live
from markpy.families.open.entries import EntryLikelihood, Rates, accumulate, earlier, flat

_NIL = 1e-4
"""Fewer animals than this, expected, are none."""


class PopanLikelihood(EntryLikelihood):
    """Its kinds of animal are the groups."""

    most_regular_cv = 0.15

    def __init__(self, data: Dataset) -> None:
        super().__init__(data, (data.group_rows, data.group_of))
        new = self._catches.caught - self._catches.marked
        self._constant = -sum(math.lgamma(count + 1) for count in new.ravel())
        self._in_group = np.eye(len(self._rows))[data.group_of]
        self.uncaught, self.recounted = self._uncaught, self._recounted
        self.size_reward = lambda real: reward_for_missing_few(real["N"].value, self._animals)

        shares = new / self._animals[:, None] + 0.5 / data.occasions
        missed = self._animals * (1 - self._rough_p) / (2 * self._rough_p)
        only_cell = np.zeros(len(self._rows), dtype=np.int64)
        self.lookups = {
            **self.lookups,
            "pent": self._lookup(data.occasions, shares / np.exp(np.log(shares).mean(1))[:, None]),
            "N": Lookup(self._rows, only_cell, self._animals, missed, self._animals),
        }

        groups = len(self._rows)
        self._sums = np.vstack([np.ones(groups), *(np.eye(groups) if data.groups else ())])
        strata = [{}, *data.group_labels()] if data.groups else data.group_labels()
        whole = list(zip(strata, (self._sums @ self._animals).tolist(), strict=True))
        occasions, intervals = (entries.over_time(data.occasions - n, strata) for n in (0, 1))
        self.derived = [
            *(Derived("N", where, caught) for where, caught in whole),
            *(Derived("Nt", where) for where in occasions),
            *(Derived("B", where) for where in intervals),
            *(Derived("N_gross", where, caught) for where, caught in whole),
            *(Derived("B_gross", where) for where in intervals),
        ]

    def log_likelihood(self, real: Reals) -> Traced:
        return self._constant + self._recounted(real, None)

    def structure(self, real: Reals) -> Traced:
        return safe_log(self._rates(real).expected_catches(self._arrivals(real)))

    def structure_near(self, fitted: Reals) -> Callable[[Reals], Traced] | None:
        """An occasion with no animals, none caught or none surviving is like an end of the study,
        and what is confounded at the ends is confounded there too."""
        rates, arrivals = self._rates(fitted), self._arrivals(fitted)
        present = accumulate(arrivals, earlier(rates.survival))
        absent = arrivals.cumsum(axis=-1) < _NIL
        none_caught = (present * rates.caught < _NIL) & self._sampled & ~absent
        none_survive = (present * rates.survival < _NIL) & ~absent
        released = (self._catches.released > 0) | (self._catches.caught == 0)
        if released[:, :-1].all() and not (absent | none_caught | none_survive).any():
            return None
        # A survival that applies to no animal must not make the later abundances seem unknown.
        phi, idle = fitted["phi"].log, absent[:, :-1]
        idle = np.pad(idle & ~np.isin(phi, phi[~idle]), [(0, 0), (0, 1)])

        def structure(real: Reals) -> Traced:
            rates, arrivals = self._rates(real), self._arrivals(real)
            held = rates.holding(none_survive=none_survive, none_caught=none_caught)
            settled = rates.survival * (none_survive | idle)
            known = arrivals * absent, rates.caught * none_caught, settled
            counts = held.expected_catches(arrivals * ~absent, 1.0 * released)
            return safe_log(anp.concatenate([counts, *map(flat, known)], axis=-1))

        return structure

    def derive(self, real: Reals) -> Traced:
        rates, arrivals = self._rates(real), self._arrivals(real)
        lost = self._catches.caught - self._catches.released
        present = accumulate(arrivals - earlier(rates.survival * lost), earlier(rates.survival))
        recruits = arrivals[..., 1:]
        gross = recruits * _entered_per_survivor(rates.log_survival[..., :-1])
        quantities = (
            (real["N"].value + self._animals)[..., None],
            present * (untraced(present) > 0),
            recruits,
            arrivals[..., :1] + total(gross)[..., None],
            gross,
        )
        return anp.concatenate([flat(anp.matmul(self._sums, x)) for x in quantities], axis=-1)

    def deviance(self, real: Reals) -> None:
        """With N unknown there is no saturated model to measure it from."""

    def simulate(self, real: Reals, random: np.random.Generator) -> Dataset:
        rates = self._rates(real)
        sizes = np.rint(np.minimum(real["N"].value + self._animals, 1e18)).astype(np.int64)
        chances = np.pad(np.exp(self._log_first(real, rates)), [(0, 0), (0, 1)]) * (1 - 1e-12)
        return self._from_first_captures(random.multinomial(sizes, chances)[:, :-1], rates, random)

    def _log_first(self, real: Reals, rates: Rates) -> Traced:
        return safe_log(rates.unmarked(real["pent"].value) * rates.caught)

    def _arrivals(self, real: Reals) -> Traced:
        return (real["N"].value + self._animals)[..., None] * real["pent"].value

    def _recounted(self, real: Reals, counts: Floats | None) -> Traced:
        rates, missed = self._rates(real), real["N"].value
        caught = self._animals if counts is None else counts @ self._in_group
        by_group = log_falling_factorial(missed, caught) + missed * _log_unseen(real, rates)
        return total(by_group) + self._over_animals(real, rates, counts)

    def _uncaught(self, real: Reals) -> tuple[Traced, Traced]:
        return real["N"].value, _log_unseen(real, self._rates(real))


def _log_unseen(real: Reals, rates: Rates) -> Traced:
    """It is multiplied by N, so where few are ever seen it is found from their share."""
    shares = real["pent"].value
    unseen = total(shares * rates.missed * rates.never_again)
    mostly = untraced(unseen) > 0.99
    if not mostly.any():
        return safe_log(unseen)
    seen = total(rates.unmarked(shares) * rates.caught)
    return anp.log1p(-seen * mostly) + safe_log(unseen) * ~mostly


def _entered_per_survivor(log_survival: Traced) -> Traced:
    """If animals enter evenly through an interval, and die at a constant rate."""
    logs = log_survival - 1e-12  # the limit at a survival of 1 is 0 / 0
    close = untraced(logs) > -1e-5
    return (1 - logs / 2) * close + logs / anp.expm1(logs) * ~close


def _entry_cells(data: Dataset) -> Cells:
    time = np.arange(data.occasions)
    lengths = np.append(data.spans[:1], data.spans)  # that of time 0 is never used
    return Cells({"time": time}, remainder=time == 0, lengths=lengths)


POPAN = Family(
    key="popan",
    title="Abundance and recruits (POPAN)",
    topic=Topic.OPEN,
    study="Several occasions in an open population, where unmarked animals are caught as readily "
    "as marked ones: estimate how many are present, arrive and survive (Jolly-Seber).",
    codes=entries.CODES,
    parameters=(
        entries.PHI,
        entries.P,
        Parameter(
            "pent",
            "pent",
            "Share entering",
            _entry_cells,
            {
                STEADY: "animals enter at a constant rate",
                **entries.PRESETS,
                ".": "the same share in each interval, however long",
            },
            default=STEADY,
            link=LOG,
            shares_over="time",
        ),
        Parameter(
            "N",
            "N",
            "Super-population",
            lambda _: Cells({}),
            {"g": "all ever present, in each group"},
            default="g",
            link=LOG,
            is_abundance=True,
        ),
    ),
    meanings={"N_gross": "Gross super-population", "B_gross": "Gross recruits"},
    likelihood=PopanLikelihood,
    blueprint=blueprints.ENTRIES,
    occasions=None,
    objection=live.objection,
    describe=live.describe,
    usual_histories=("111", "110", "101", "100", "011", "010", "001"),
    usual_models=(
        "phi(.) p(.) pent(t)",
        "phi(t) p(.) pent(t)",
        "phi(.) p(t) pent(t)",
        "phi(t) p(t) pent(t)",
        "phi(.) p(.) pent(steady)",
        "phi(g) p(g) pent(t)",
        "phi(g) p(g) pent(g*t)",
        "phi(g*t) p(g) pent(g*t)",
    ),
    summarise=live.summarise,
    review=entries.review,
    summaries=("occasions", "m-array", "frequencies"),
    takes_intervals=True,
    local_optima=LocalOptima.ALWAYS,
)
