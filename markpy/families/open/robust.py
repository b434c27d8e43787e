"""Pollock's robust design, with temporary emigration (Kendall, Nichols and Hines 1997).

Between sessions a marked animal is present, away or dead, and if present it is caught with p*, its
chance of any capture in the session. Each session in which it is caught adds the chance of its
captures there, given that it had one. The full likelihood also has the binomial chance of each
session's catch, out of N.
"""

from dataclasses import replace

import numpy as np

from markpy.arrays import Bools, Floats, Ints, distinct, total_by
from markpy.autodiff import Traced, anp, safe_log, total
from markpy.data.dataset import Dataset
from markpy.design.predictor import UNUSED, Lookup
from markpy.families.closed import capture_checks
from markpy.families.closed.sessions import Sessions
from markpy.families.family import Family, Topic
from markpy.families.likelihood import (
    Derived,
    Likelihood,
    Reals,
    joined,
    log_falling_factorial,
    reward_for_missing_few,
)
from markpy.families.open import blueprints
from markpy.families.open import robust_checks as checks
from markpy.families.open.hidden import forward
from markpy.families.open.legs import Legs
from markpy.families.open.robust_parameters import (
    LEAVES,
    NAMED,
    NEVER_SEEN,
    SHARED,
    STAYS_AWAY,
    USUAL,
    between_sessions,
)
from markpy.families.open.robust_population import SessionPopulation
from markpy.families.population import Extras, Population

_PRESENT, _AWAY = np.eye(2)
_NONE_MISSED = 1e-3


class _RobustDesign(Likelihood):
    """Animals of one *kind* have the same parameters: they share a cohort, columns and dots."""

    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self._within = within = Sessions(data, data.session_of)
        self._seen = checks.by_session(data, within.caught)
        self._first = self._seen.argmax(axis=1)
        self.sample_size = float(data.counts @ within.caught.sum(axis=1))

        # The bootstrap adds a column named with a leading space, which must change no kind.
        columns = (c.codes for c in data.columns if not c.name.startswith(" "))
        keys = [self._first, joined(np.where(within.sampled, "1", "0")), *columns]
        self._kind_rows, self._kind_of = distinct(keys, len(data))
        released = self._seen[:, :-1] & ~within.gone[:, np.flatnonzero(data.spans > 0) + 1]
        self._legs = Legs(self._seen - 1, released, self._kind_of, data.counts, 2)
        self._spans = data.spans[data.spans > 0]

        chances = data.counts @ within.at_risk.sum(axis=1)
        again = data.counts @ (within.at_risk & within.caught).sum(axis=1)
        self._rough_p = float(np.clip((again + 0.5) / (chances + 1), 1e-6, 0.8)) if again else 0.3
        self.lookups = {
            "S": self._lookup(0, np.clip(0.7 ** (1 / self._spans.mean()), 1e-6, 1 - 1e-9)),
            LEAVES: self._lookup(0, 0.2),
            STAYS_AWAY: self._lookup(1, 0.3),
            **within.lookups(self._rough_p),
        }

        self._in_group = np.eye(len(data.group_rows))[data.group_of]
        self._caught = self._by_group(data.counts)
        self._sought = checks.by_session(data, within.any_in_group(within.sampled))
        self.derived, self._covers = self._populations()
        self._fruitless = within.sampled & ~within.any_in_group(within.caught)[data.group_of]
        if self._fruitless.any() or within.gone.any():
            self.realised_structure = self._structure_as_caught

    def log_probabilities(self, real: Reals) -> Traced:
        """Given the session of first capture."""
        within, legs = self._within, self._legs
        log_caught = within.log_caught(real)
        closed = total((within.log_histories(real) - log_caught) * self._seen)
        dies, moves = self._moves(real, legs.rows)
        caught = anp.exp(log_caught[..., legs.rows, 1:])
        missed = _missed(anp.exp(within.log_unseen(real)[..., legs.rows, 1:]))
        weights = forward(legs.entries, moves * (missed * legs.unbroken)[..., None, :])
        edge = np.ones((*dies.shape[:-1], 1))
        again = anp.concatenate([0 * edge, _present(weights, moves) * caught], axis=-1)
        ends = weights * anp.concatenate([dies, edge], axis=-1)[..., None]
        return closed + legs.by_row(safe_log(legs.chances(again[..., None] * _PRESENT, ends)))

    @staticmethod
    def cohorts(data: Dataset) -> Ints:
        return np.asarray(data.session_of[(data.symbols == "1").argmax(axis=1)] + 1)

    def structure(self, real: Reals) -> Traced:
        return self._structure(real, self._within.sampled, self._within.sampled)

    def deviance(self, real: Reals) -> None:
        """MARK's is no measure of fit. The residuals have one that is."""

    def cautions(self, fitted: Reals) -> list[str]:
        """Where N is the catch because a p ran to 1, other warnings give the cause."""
        certain = (fitted["p"].value > 1 - _NONE_MISSED).any(axis=1) & self._within.sampled
        explained = set((self.data.session_of[certain.any(axis=0)] + 1).tolist())
        sizes = zip(self.derived, self.derive(fitted), strict=True)
        whole = {
            int(each.where["session"])
            for each, size in sizes
            if each.parameter == "N" and size - each.floor < _NONE_MISSED
        }
        return checks.none_missed(sorted(whole - explained))

    def simulate(self, real: Reals, random: np.random.Generator) -> Dataset:
        """Each session marks as many new animals as it did."""
        data, within = self.data, self._within
        rows, counts = np.arange(len(data)), data.counts.astype(np.int64)
        moves, chance = self._moves(real, rows)[1], -np.expm1(within.log_unseen(real))
        symbols = np.where(within.sampled, "0", ".")
        hidden = np.zeros((len(rows), 2))  # the chance of each state, given the history so far
        for session in range(data.sessions):
            hidden = np.einsum("nr,nrs->ns", hidden, moves[rows, session - 1])
            p = chance[rows, session]
            found = np.where(self._first[rows] == session, 1.0, np.clip(hidden[:, 0] * p, 0, 1))
            caught = random.binomial(counts, found)
            some, rest = np.flatnonzero(caught), np.flatnonzero(counts - caught)
            hidden = hidden * _missed(1 - p) / np.maximum(1 - found, 1e-300)[:, None]
            if len(some):
                places, codes, sizes = within.draw(real, session, rows[some], caught[some], random)
                parents = np.concatenate([rest, some[places]])
                counts = np.concatenate([(counts - caught)[rest], sizes])
                rows, symbols, hidden = rows[parents], symbols[parents], hidden[parents]
                symbols[len(rest) :, data.session_of == session] = codes
                hidden[len(rest) :] = _PRESENT
        return data.with_histories(rows, joined(symbols).tolist(), counts)

    def population(self, real: Reals, sizes: Floats, extras: Extras) -> Population:
        sizes = sizes.reshape(self._caught.shape)
        moves = self._moves(real, np.arange(len(self.data)))[1]
        derived = np.full(len(self.derived), np.nan)
        derived[: len(self._covers)] = self._sums(sizes)
        draw = SessionPopulation(self.data, self._within, real, self._first, moves, sizes)
        return Population(derived, draw)

    def _lookup(self, least_age: int, start: float) -> Lookup:
        axes = between_sessions(self.data, least_age=least_age).axes
        cells = np.full((self.data.sessions, len(self._spans)), UNUSED)
        cells[axes["cohort"] - 1, axes["time"] - 1] = np.arange(len(axes["time"]))
        rows = self._kind_rows
        animals = total_by(self._kind_of, self.data.counts)
        return Lookup(rows, cells[self._first[rows]], animals, start)

    def _by_group(self, counts: Floats) -> Floats:
        """Sums over the animals caught, by group and session."""
        return np.asarray(self._in_group.T @ (counts[..., None] * self._seen))

    def _populations(self) -> tuple[list[Derived], Floats]:
        """Each N, and the groups and sessions that it covers. A total needs all the groups."""
        groups, sessions = self._caught.shape
        parts: list[tuple[dict[str, str], Floats]] = [({}, np.ones(groups))]
        parts += zip(self.data.group_labels(), np.eye(groups), strict=True) if groups > 1 else []
        names, covers = [], []
        for label, members in parts:
            for session in np.flatnonzero(self._caught[members > 0].all(axis=0)).tolist():
                floor = float(members @ self._caught[:, session])
                names.append(Derived("N", {"session": session + 1, **label}, floor))
                covers.append(np.outer(members, np.arange(sessions) == session).ravel())
        return names, np.array(covers).reshape(-1, groups * sessions)

    def _sums(self, values: Traced) -> Traced:
        """For each N, the sum of values that run by group and session."""
        return anp.dot(values.reshape(*values.shape[:-2], -1), self._covers.T)

    def _moves(self, real: Reals, rows: Ints) -> tuple[Traced, Traced]:
        """By interval, the chance of dying, and that of surviving and going from state to state."""
        leaves, stays, kinds = real[LEAVES], real[STAYS_AWAY], self._kind_of[rows]
        survives = real["S"].log * self._spans
        logs = [leaves.log_complement, leaves.log, stays.log_complement, stays.log]
        by_move = anp.exp(anp.array(logs) + survives)
        moves = anp.moveaxis(by_move, 0, -1).reshape(*survives.shape, 2, 2)
        return -anp.expm1(survives)[..., kinds, :], moves[..., kinds, :, :, :]

    def _structure_as_caught(self, real: Reals) -> Traced:
        """An occasion with no captures shows only that its p is near 0, and one with no marks at
        large shows nothing about c."""
        within = self._within
        resampled = within.any_in_group(within.at_risk)[self.data.group_of]
        fruitful = (each & ~self._fruitless for each in (within.sampled, resampled))
        empty = np.broadcast_to(self._fruitless[:, None], self.lookups["p"].cells.shape)
        parts = [self._structure(real, *fruitful), real["p"].log[..., empty]]
        return anp.concatenate(parts, axis=-1)

    def _structure(self, real: Reals, sampled: Bools, resampled: Bools) -> Traced:
        """What is seen within each session, and when an animal released in each is next caught."""
        rows, sessions = self._kind_rows, self.data.sessions
        log_caught = self._within.log_caught(real, sampled)
        closed, session = self._within.structure(real, rows, sampled, resampled)
        closed = closed - log_caught[..., rows, :][..., session]

        kinds, starts = np.nonzero(np.arange(sessions - 1) >= self._first[rows, None])
        entries = np.eye(sessions)[starts, :, None] * _PRESENT
        moves, sought = self._moves(real, rows[kinds])[1], checks.by_session(self.data, sampled)
        caught = (anp.exp(log_caught) * sought)[..., rows[kinds], 1:]
        weights = forward(entries, moves * _missed(1 - caught)[..., None, :])
        parts = [closed, safe_log(_present(weights, moves) * caught)]
        parts += self._expected_catches(real, log_caught, sought)
        return anp.concatenate([x.reshape(*x.shape[:-2], -1) for x in parts], axis=-1)

    def _expected_catches(self, real: Reals, log_caught: Traced, sought: Bools) -> list[Traced]:
        """Their logs, if the likelihood has them."""
        return []


class FullRobustDesign(_RobustDesign):
    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self.recounted, rows = self._recounted, data.group_rows
        self.size_reward = lambda real: total(
            reward_for_missing_few(real["f0"].value, self._caught)
        )
        visits = self._within.sampled[rows] @ np.eye(data.sessions)[data.session_of]
        unseen = (1 - self._rough_p) ** np.maximum(visits, 1)
        start = self._caught * unseen / (1 - unseen) + 1
        cells = np.where(self._sought, np.arange(data.sessions), UNUSED)
        # p is weighted by every animal at every occasion. The climb is quickest if f0 keeps pace.
        animals = 2 * total_by(data.group_of, data.counts)
        self.lookups = {**self.lookups, "f0": Lookup(rows, cells, animals, start)}
        self._of_one_group = np.flatnonzero(self._covers.sum(axis=1) == 1)
        missed = [Derived("f0", self.derived[at].where) for at in self._of_one_group.tolist()]
        self.derived = [*self.derived, *missed]

    def log_likelihood(self, real: Reals) -> Traced:
        return self._recounted(real, self.data.counts)

    def derive(self, real: Reals) -> Traced:
        missed = self._sums(real["f0"].value)
        sizes = missed + self._sums(self._caught)
        return anp.concatenate([sizes, missed[..., self._of_one_group]], axis=-1)

    def sizes(self, real: Reals) -> Floats:
        return np.ravel(real["f0"].value * self._sought + self._caught)

    def _recounted(self, real: Reals, counts: Floats) -> Traced:
        rows, missed, caught = self.data.group_rows, real["f0"].value, self._by_group(counts)
        catches = log_falling_factorial(missed, caught)
        catches = catches + caught * self._within.log_caught(real)[..., rows, :]
        catches = catches + missed * self._within.log_unseen(real)[..., rows, :]
        return total(total(catches)) + self.sum_over_animals(real, counts)

    def _expected_catches(self, real: Reals, log_caught: Traced, sought: Bools) -> list[Traced]:
        rows = self.data.group_rows
        logs = safe_log(real["f0"].value + self._caught) + log_caught[..., rows, :]
        return [logs * sought[rows]]


class HugginsRobustDesign(_RobustDesign):
    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self.recounted = self.sum_over_animals

    def derive(self, real: Reals) -> Traced:
        return self._sums(self._over_animals(self._expansion(real)))

    def derived_noise(self, real: Reals) -> Floats:
        """Even with p known, the number caught is random."""
        each = np.exp(self._within.log_unseen(real)) * self._expansion(real) ** 2
        return np.asarray(self._covers * np.sqrt(self._over_animals(each).ravel()))

    def sizes(self, real: Reals) -> Floats:
        return np.ravel(self._over_animals(self._expansion(real)))

    def _expansion(self, real: Reals) -> Traced:
        """1 / p* where an animal was caught, capped so that one cannot overflow the rest."""
        return anp.exp(anp.minimum(-self._within.log_caught(real), 100.0)) * self._seen

    def _over_animals(self, values: Traced) -> Traced:
        weights = self._in_group * self.data.counts[:, None]
        return anp.swapaxes(anp.dot(anp.swapaxes(values, -1, -2), weights), -1, -2)


def _missed(if_present: Traced) -> Traced:
    """The chance of going unseen in each state."""
    return if_present[..., None] * _PRESENT + _AWAY


def _present(weights: Traced, moves: Traced) -> Traced:
    """The weight that is alive and present at the end of each interval."""
    return total(weights[..., :-1, :] * moves[..., 0])


ROBUST = Family(
    key="robust",
    title="Robust design",
    topic=Topic.OPEN,
    study="Sessions of several occasions close together, with long gaps between them. Estimates "
    "abundance in each session, and survival and temporary emigration between sessions.",
    codes="One character per occasion, session after session: 1 caught, 0 not caught, a dot if "
    "there was no sampling, as in 101000. A negative count is a loss on capture.",
    parameters=(*SHARED, NEVER_SEEN),
    likelihood=FullRobustDesign,
    blueprint=blueprints.SESSIONS,
    occasions=None,
    objection=capture_checks.objection,
    describe=capture_checks.describe,
    usual_histories=("1111", "1100", "1010", "1000", "0101", "0100", "0011", "0010", "0001"),
    usual_models=USUAL,
    customary_names=NAMED,
    summarise=capture_checks.summarise,
    review=checks.review_for_full_likelihood,
    review_design=checks.review_design,
    summaries=("occasions", "frequencies"),
    takes_intervals=True,
    has_sessions=True,
)
ROBUST_HUGGINS = replace(
    ROBUST,
    key="robust-huggins",
    title="Robust design with covariates (Huggins)",
    study="Sessions of several occasions, with long gaps between them, where something recorded "
    "for each animal may explain its survival or how easily it is caught.",
    parameters=SHARED,
    likelihood=HugginsRobustDesign,
    review=checks.review,
    takes_covariates=True,
)
