"""The likelihood of a matrix of releases by recoveries (Darroch 1961; Schwarz 2025).

Every count is Poisson. With p the chance of being tagged in release stratum i, and q = 1 - p,

    E m[i, j] = θ[i, j]      E never recovered[i] = ψ[i]      E u[j] = Σ θ[i, j] q[i] / p[i]

ψ is its own count. For given p, the best θ of a column depend on one number, z = E u / u:

    θ[i] = m[i] p[i] z / (z - q[i])      where      Σ m[i] q[i] / (z - q[i]) = u

If that root lies below the largest q, then z is that q, and the row's empty cell gets a mean above
0. The column's log-likelihood, less that of an exact fit, is

    (u + Σ m) log z + Σ m[i] log(p[i] / (z - q[i]))
"""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from markpy.arrays import Floats, Ints
from markpy.autodiff import LOG_ZERO, Traced, anp, safe_log, total, untraced
from markpy.data.dataset import Dataset
from markpy.data.recoveries import Recoveries
from markpy.data.totals import removed_early
from markpy.design.names import group_names
from markpy.design.predictor import UNUSED, Lookup
from markpy.design.row_pools import formula_for, pools_of, renumbered, suggested_pools, weakness
from markpy.errors import DataError, listing, quoted
from markpy.families.likelihood import CountTable, Derived, Reals
from markpy.families.population import Extras, Population, countable
from markpy.families.profiled import ProfiledLikelihood
from markpy.families.two_sample import common

_LEAST_LOG = -100.0
_MOST_STEPS = 50
_STUCK = 1e-4
_SEED = 1961


class _Columns(NamedTuple):
    """The axes are the group, the recovery stratum and, but for z, the release stratum."""

    p: Traced
    q: Traced
    z: Traced
    room: Traced
    """z - q in the cells with recaptures, and a positive number elsewhere."""
    gaps: Traced
    """How far each q is below the largest."""


class DarrochLikelihood(ProfiledLikelihood):
    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self.matrix = matrix = Recoveries.of(data)
        self._m, self._u = matrix.tagged.mT.copy(), matrix.untagged
        self._used = matrix.released > 0
        if not self._used.any(axis=1).all():
            name = group_names(data)[self._used.any(axis=1).argmin()] if data.groups else ""
            raise DataError(f"No animal was tagged and released{name and f' in {quoted(name)}'}.")
        self.sample_size = float(matrix.table.sum())
        self.nuisance = int(matrix.exists[:, :-1].sum())
        self.width = self._m.size
        self.count_table = self._count_table
        self.realised_structure = lambda real: self._log_untagged(real, self._m)
        counts = matrix.table[matrix.table > 0]
        self._exact_fit = float(counts @ (np.log(counts) - 1))

        cells = np.where(self._used, np.arange(len(matrix.releases)), UNUSED)
        animals = matrix.table.sum(axis=(1, 2)) / self._used.sum(axis=1)
        start = float(common.pooled_capture_rates(data)[0])
        self.lookups = {"p": Lookup(data.group_rows, cells, animals, start)}
        self._declare_sizes()
        if unread := sum(sum(tally.values) for tally in data.tallies):
            self.guesses = partial(self._misplaced, unread / max(self._m.sum() - unread, 1))

    def log_likelihood(self, real: Reals) -> Traced:
        columns, seen = self._columns(real), self._u > 0
        # A column with no untagged animals is the limit of a large z.
        tagged = total(self._m * (anp.log(columns.p) - seen[..., None] * anp.log(columns.room)))
        shortfall = tagged + seen * self.matrix.examined * anp.log(columns.z)
        return self._exact_fit + total(total(shortfall))

    def log_probabilities(self, real: Reals) -> Traced:
        """Given that the animal was caught."""
        expected = self.expected(real)
        expected[:, :-1] *= (real["p"].log > LOG_ZERO / 2)[..., None]
        any_missed = ((real["p"].log_complement > LOG_ZERO / 2) & self._used).any(axis=1)
        expected[:, -1] *= any_missed[:, None]
        logs = safe_log(expected.ravel()[self.matrix.cell_of] / max(expected.sum(), 1e-300))
        return logs * ~removed_early(self.data)

    def expected(self, real: Reals) -> Floats:
        """The means of the cells of `Recoveries.table`."""
        p, q, z, room, gaps = self._columns(real)
        means = self._m * p * np.where(self._u[..., None] > 0, z[..., None] / room, 1.0)
        untagged = np.where(self._u > 0, self._u * z, total(means * q / p))
        unexplained = untagged - total(means * q / p)
        unexplained *= unexplained > 1e-9 * untagged
        # Rows that tie for the largest q fit equally well, so they share by their releases.
        takers = (gaps <= 1e-12 * p * q) * self.matrix.released[:, None]
        means += unexplained[..., None] * takers / total(takers)[..., None] * p / q
        table = self.matrix.table.copy()
        table[:, :-1, :-1], table[:, -1, :-1] = means.mT, untagged
        return table

    def structure(self, real: Reals) -> Traced:
        anywhere = np.random.default_rng(_SEED).exponential(size=self._m.shape) ** 2
        return self._log_untagged(real, anywhere * self.matrix.exists[:, :-1, :-1].mT)

    def deviance(self, real: Reals) -> float:
        return 2 * (self._exact_fit - float(self.log_likelihood(real)))

    def simulate(self, real: Reals, random: np.random.Generator) -> Dataset:
        return self.matrix.as_data(self.data, random.poisson(self.expected(real)).astype(float))

    def sizes(self, real: Reals) -> Floats:
        return np.asarray(self.matrix.released * (1 + self._odds(real))).ravel()

    def population(self, real: Reals, sizes: Floats, extras: Extras) -> Population:
        """Tagged or not, the animals of a stratum have the same chances of recovery."""
        strata = len(self.matrix.releases)
        sizes, p = sizes.reshape(-1, strata), real["p"].value
        if "recovery" in extras:
            fates = np.pad(extras["recovery"].reshape(strata, -1), [(0, 0), (0, 1)])
        else:
            fates = self.expected(real)[:, :-1]
            fates = fates / np.maximum(fates.sum(axis=-1, keepdims=True), 1e-300)
        fates = fates * (1 - 1e-12)

        def draw(random: np.random.Generator) -> Dataset:
            tagged = random.binomial(countable(sizes, random), np.minimum(p, 1.0))
            untagged = random.multinomial(countable(sizes - tagged, random), fates)
            parts = [random.multinomial(tagged, fates), untagged.sum(axis=1, keepdims=True)]
            return self.matrix.as_data(self.data, np.concatenate(parts, axis=1))

        by_group = sizes.sum(axis=1) if self.data.groups else []
        listed = sizes[self._used & (strata > 1)]
        return Population(np.array([sizes.sum(), *by_group, *listed]), draw)

    def derive(self, real: Reals) -> Traced:
        """A total is the animals caught, and the untagged companions of the tags never recovered.
        A stratum's size is its releases divided by p."""
        odds = self._odds(real)
        return self._floors + anp.dot(anp.reshape(odds, (*odds.shape[:-2], -1)), self._weights.T)

    def derived_noise(self, real: Reals) -> Floats:
        """Even with p known, the numbers tagged and missed are random.

        A stratum's own tags also helped to estimate p, which cancels that noise in proportion to
        its share of the releases that have its p.
        """
        odds, released = self._odds(real).ravel(), self.matrix.released.ravel()
        share = released / np.maximum((odds[:, None] == odds) @ released, 1e-300)
        kept = np.where(self._is_stratum[:, None], np.maximum(1 - 2 * share, 0), 1.0)
        return np.asarray(np.sqrt(self._weights * kept * odds * (1 + odds)))

    def too_rich(self, betas: int, most: int) -> str:
        return (
            f"This model has {betas} capture parameters, and the recovery strata can tell only "
            f"{most} apart: there must be no more rows than columns.{self._advice()}"
        )

    def warnings(self, fitted: Reals, ordinary: Reals) -> Iterator[tuple[str, str]]:
        stuck = (fitted["p"].value > 1 - _STUCK) & (ordinary["p"].value < 1) & self._used
        names = group_names(self.data) if self.data.groups else [""]
        for group, name in enumerate(names):
            whose, pools = name and f"In {quoted(name)}: ", pools_of(ordinary["p"].log)[group]
            if fault := weakness(self.matrix, group, pools):
                yield "near-singular", f"{whose}{fault}{self._advice(pools)}"
            if labels := [quoted(self.matrix.releases[at]) for at in np.flatnonzero(stuck[group])]:
                yield (
                    "p-stuck",
                    f"{whose}The capture probability is stuck at 1 in {listing(labels, most=6)}, "
                    "as if every animal there had been tagged. Unless that is so, go by the "
                    f"intervals, and not by the estimates or their errors.{self._advice(pools)}",
                )

    def _advice(self, pools: Ints | None = None) -> str:
        """A sentence to append, unless the model's own `pools` leave nothing to pool."""
        if pools is not None and len(set(pools)) == 1:
            return ""
        if pools is not None and (renumbered(pools) == self._suggestion).all():
            return " Pool more release strata."
        formula = formula_for(self._suggestion, by_group=bool(self.data.groups))
        return f" Pool release strata, as in p({formula})."

    @cached_property
    def _suggestion(self) -> Ints:
        return suggested_pools(self.matrix)

    def _declare_sizes(self) -> None:
        matrix, groups = self.matrix, len(self._used)
        names = self.data.group_labels() if self.data.groups else []
        caught = matrix.table.sum(axis=(1, 2)) + matrix.removed.sum(axis=1)
        covers = np.vstack([np.ones(groups), *(np.eye(groups) if names else [])])
        self.derived = [
            Derived("N", name, float(floor))
            for name, floor in zip([{}, *names], covers @ caught, strict=True)
        ]
        totals = (covers[:, :, None] * matrix.unrecovered).reshape(len(covers), -1)
        listed = self._used & (len(matrix.releases) > 1)
        self.derived += [
            Derived(
                "N",
                {**(names[group] if names else {}), "release": matrix.releases[row]},
                float(matrix.released[group, row] + matrix.removed[group, row]),
            )
            for group, row in np.argwhere(listed)
        ]
        self._weights = np.vstack([totals, np.diag(matrix.released.ravel())[listed.ravel()]])
        self._is_stratum = np.arange(len(self.derived)) >= len(totals)
        self._floors = np.array([each.floor for each in self.derived])

    def _misplaced(self, unread_per_read: float, real: Reals) -> Traced:
        """Unread tags were shared like those read, so each column's split is partly a guess."""
        columns = self._columns(real)
        logs = anp.log(columns.p) - (self._u > 0)[..., None] * anp.log(columns.room)
        shares = self._m / np.maximum(total(self._m), 1)[..., None]
        errors = np.sqrt(self._m * unread_per_read) * (logs - total(shares * logs)[..., None])
        return anp.reshape(errors, (*errors.shape[:-3], -1))

    def _odds(self, real: Reals) -> Traced:
        """Untagged animals for each tagged one."""
        return anp.exp(anp.minimum(real["p"].log_complement - real["p"].log, -_LEAST_LOG))

    def _log_untagged(self, real: Reals, means: Floats) -> Traced:
        untagged = total(means * self._odds(real)[..., None, :])
        return safe_log(anp.reshape(untagged, (*untagged.shape[:-2], -1)))

    def _columns(self, real: Reals) -> _Columns:
        logs = real["p"].log, real["p"].log_complement
        p, q = (anp.exp(anp.maximum(log, _LEAST_LOG))[..., None, :] for log in logs)
        odds = np.where(self._used[:, None], untraced(q) / untraced(p), -1.0)
        is_top = np.arange(odds.shape[-1]) == odds.argmax(axis=-1)[..., None]
        top_p, top_q = total(p * is_top)[..., None], total(q * is_top)[..., None]
        gaps = (top_q * p - q * top_p) * self._used[:, None]  # exact near 0 and near 1
        weights, offsets = self._m * q, gaps + (self._m == 0)
        untagged = np.where(self._u > 0, self._u, 1.0)
        excess, slope = _excess(untraced(weights), untraced(offsets), untagged)
        # A traced Newton step gives the root its slopes, and so the profile its curvature.
        miss = total(weights / (offsets + excess[..., None])) - untagged
        excess = excess + miss * (excess > 0) / slope
        return _Columns(p, q, top_q[..., 0] + excess, offsets + excess[..., None], gaps)

    def _count_table(self, real: Reals) -> CountTable:
        matrix, expected, labels = self.matrix, self.expected(real), self.data.group_labels()
        listed = (matrix.table > 0) | (expected > 0)
        groups = np.nonzero(listed)[0]
        return CountTable(
            matrix.histories(listed),
            matrix.table[listed],
            expected[listed],
            {name: [labels[group][name] for group in groups] for name in self.data.groups},
            ("Empty cells with a fitted mean of 0 are left out.",),
        )


def _excess(weights: Floats, gaps: Floats, target: Floats) -> tuple[Floats, Floats]:
    """The least x >= 0 with Σ weights / (gaps + x) <= target, and how fast that sum falls there.

    The reciprocal of the sum is concave, so Newton's method on it climbs straight to the root.
    """
    excess = np.maximum((weights / target[..., None] - gaps).max(axis=-1), 0.0)
    ones = np.ones(weights.shape[-1])
    for _ in range(_MOST_STEPS):
        room = gaps + excess[..., None]
        terms = weights / room
        value, slope = terms @ ones, np.maximum((terms / room) @ ones, 1e-300)
        over = np.maximum(value / target - 1, 0.0)
        if not (over > 1e-9).any():
            break
        excess = excess + over * value / slope
    return excess, slope
