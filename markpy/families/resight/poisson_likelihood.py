"""The Poisson-log-normal likelihood (McClintock, White, Antolin and Tripp 2009).

An animal's sightings in a session are Poisson with rate alpha exp(sigma z), where z is standard
normal. The total for the U unmarked animals is normal, with U times the mean and the variance of
one animal's count. If the number of marks is unknown, the counts are conditional on being seen.
That condition applies after averaging over z, since the marks seen are those easiest to see.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from markpy.arrays import Bools, Floats, Ints, distinct, total_by
from markpy.autodiff import LinearMap, Traced, anp, total
from markpy.data.dataset import Dataset
from markpy.design.names import group_names
from markpy.families.likelihood import CountTable, Likelihood, Reals
from markpy.families.population import Extras, Population, countable
from markpy.families.resight import common
from markpy.families.resight.common import KNOWN_MARKS, UNIDENTIFIED, UNMARKED
from markpy.families.resight.quadrature import log_total, normal_nodes

MOST_SIGHTINGS = 99
"""Of one animal in a session: a history has two digits for it."""
UNSEEN, UNSURE, ABSENT = "+0", "-0", ".."

_LARGEST_SIGMA = 4.0
_LARGEST_LOG = 60.0
_FASTEST = 1e6
_TABLE_TAIL = 0.5
"""The table of counts pools the highest frequencies, from where fewer animals are expected."""


def code_for(sightings: int) -> str:
    return f"{sightings:02}" if sightings else UNSEEN


@dataclass(frozen=True, eq=False)
class Sightings:
    times: Ints
    """By row and session: how often it was seen, or -1 if that does not enter the likelihood."""
    known: Bools
    """This and the rest are by group and session: whether the number of marks is known."""
    listed: Floats
    marks: Floats
    """If their number is unknown, those seen."""

    @classmethod
    def of(cls, data: Dataset) -> "Sightings":
        codes, at = np.unique(data.symbols, return_inverse=True)
        numbers = np.array([-1 if code in (UNSURE, ABSENT) else int(code) for code in codes])
        times = numbers[at].reshape(data.symbols.shape)
        stated = common.tallied(data, KNOWN_MARKS, data.sessions)
        # Without the tally, only a study that knows its marks can list some as present but unseen.
        told = {tally.group for tally in data.tallies if tally.name == KNOWN_MARKS}
        untold = np.array([name not in told for name in group_names(data)])[:, None]
        known = (stated > 0) | (untold & (common.by_group(data, times == 0) > 0))
        times = np.where((times == 0) & ~known[data.group_of], -1, times)
        listed = common.by_group(data, times >= 0)
        return cls(times, known, listed, np.where(stated > 0, stated, listed))


class PoissonLikelihood(Likelihood):
    """A *pattern* is one number of sightings in one population."""

    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self._sightings = found = Sightings.of(data)
        self._populations = populations = common.Populations.having(data, found.marks)
        size = len(populations)
        self._marks = populations.of(found.marks)
        self._unknown = populations.of(np.where(found.known, 0.0, 1.0))
        if self._unknown.any():  # N then leans on sigma, and is far from normal
            self.most_regular_cv = 0.15
        self._unmarked = populations.of(common.tallied(data, UNMARKED, data.sessions))
        self._unread = populations.of(common.tallied(data, UNIDENTIFIED, data.sessions))
        self.sample_size = float(self._marks.sum() + size)
        self.derived, self._covers = populations.sizes(np.zeros(size))
        self.count_table = self._count_table

        times = found.times[:, populations.sessions]
        self._rows, self._owners = np.nonzero(
            (data.group_of[:, None] == populations.groups) & (times >= 0)
        )
        # Known marks that have no history were never seen.
        self._unlisted = self._marks - populations.of(found.listed)
        short = np.flatnonzero(self._unlisted)
        owners = np.concatenate([self._owners, short])
        times = np.concatenate([times[self._rows, self._owners], np.zeros_like(short)])
        first, self._pattern_of = distinct([owners, times], len(times))
        self._owner, self._times = owners[first], times[first]
        animals = np.concatenate([data.counts[self._rows], self._unlisted[short]])
        self._counts = total_by(self._pattern_of, animals)

        seen = total_by(self._owner, self._counts * self._times, size)
        self._many_unread = common.many_unidentified(seen, self._unread)
        rate = (seen + 0.5) / self._marks
        rate = np.maximum(rate - self._unknown * np.exp(1 - rate), 0.01)
        unmarked = (self._unmarked + 1) / (rate + self._unread / self._marks)
        self.lookups = {
            "alpha": populations.lookup(self._marks, rate),
            "sigma": populations.lookup(self._marks, common.ROUGH_SIGMA),
            "U": populations.lookup(self._marks, unmarked),
        }

    def _log_rates(self, real: Reals, most: float) -> tuple[Traced, Floats]:
        """By population and node, for counts up to `most`; and the logs of the nodes' weights."""
        sigma = real["sigma"].value
        nodes, log_weights = normal_nodes(sigma, most + 6, _LARGEST_SIGMA)
        logs = real["alpha"].log[..., None] + sigma[..., None] * nodes
        return anp.minimum(logs, _LARGEST_LOG), log_weights

    def _log_chances(self, real: Reals, owner: Ints, times: Ints) -> Traced:
        logs, log_weights = self._log_rates(real, times.max())
        rest = log_weights - anp.exp(logs)
        if self._unknown.any():
            rest = rest - self._log_listed(real)[..., None]
        pick = np.eye(len(self._populations))[:, owner]
        logs, rest = (anp.dot(anp.swapaxes(each, -1, -2), pick) for each in (logs, rest))
        by_node = anp.swapaxes(logs * times + rest, -1, -2)
        return log_total(by_node) - scipy.special.gammaln(times + 1.0)

    def _log_mean(self, real: Reals) -> Traced:
        return anp.minimum(real["alpha"].log + real["sigma"].value ** 2 / 2, _LARGEST_LOG)

    def _log_listed(self, real: Reals) -> Traced:
        """The chance that a marked animal is in the data: if marks are unknown, of being seen."""
        logs, log_weights = self._log_rates(real, 1)
        return self._unknown * log_total(_log_seen(logs) + log_weights)

    def _all_marks(self, real: Reals) -> Traced:
        if not self._unknown.any():
            return self._marks
        return self._marks * anp.exp(anp.minimum(-self._log_listed(real), _LARGEST_LOG))

    def _moments(self, real: Reals) -> tuple[Traced, Traced]:
        """Of the sightings of one unmarked animal."""
        mean = anp.exp(self._log_mean(real))
        rate = mean + self._unread / self._all_marks(real)
        return rate, rate + mean**2 * self._spread(real)

    def _spread(self, real: Reals) -> Traced:
        """The squared CV of the animals' rates."""
        return anp.expm1(anp.minimum(real["sigma"].value ** 2, _LARGEST_LOG))

    def log_probabilities(self, real: Reals) -> Traced:
        entries = np.ones(len(self._rows)), (self._rows, self._pattern_of[: len(self._rows)])
        by_row = LinearMap(scipy.sparse.csr_array(entries, (len(self.data), len(self._counts))))
        return by_row(self._log_chances(real, self._owner, self._times))

    def log_likelihood(self, real: Reals) -> Traced:
        marked = anp.dot(self._log_chances(real, self._owner, self._times), self._counts)
        unmarked, (rate, variance) = real["U"].value, self._moments(real)
        doubt = 0.0
        if self._many_unread.any():
            mean, marks = anp.exp(self._log_mean(real)), self._all_marks(real)
            spread = (rate**2 - mean**2) * self._spread(real)
            doubt = common.unidentified_variance(unmarked, marks, rate - mean, spread)
        variance = unmarked * variance + doubt * self._many_unread
        return marked + total(common.log_density(self._unmarked, unmarked * rate, variance))

    def structure(self, real: Reals) -> Traced:
        """Two moments of a marked animal's count, and the unmarked sightings expected."""
        mean = self._log_mean(real)
        pairs = 2 * mean + real["sigma"].value ** 2
        return anp.concatenate([mean, pairs, real["U"].log + mean], axis=-1)

    def derive(self, real: Reals) -> Traced:
        return anp.dot(real["U"].value + self._all_marks(real), self._covers)

    def deviance(self, real: Reals) -> None:
        """The normal total has no saturated model."""

    def _shares(self, real: Reals, at: int) -> Floats:
        """The chances of 0 to `MOST_SIGHTINGS` sightings. The last stands for all beyond too."""
        times = np.arange(MOST_SIGHTINGS + 1)
        shares = np.exp(self._log_chances(real, np.full(len(times), at), times))
        shares[0] = 0 if self._unknown[at] else shares[0]
        shares[-1] += max(1 - shares.sum(), 0)
        return np.asarray(shares / shares.sum())

    def _count_table(self, real: Reals) -> CountTable:
        lines, unmarked = [], real["U"].value * self._moments(real)[0]
        for at, marks in enumerate(self._marks):
            own, expected = self._owner == at, marks * self._shares(real, at)
            observed = total_by(self._times[own], self._counts[own], len(expected))
            least = int(self._unknown[at])
            last = max(int((expected[::-1].cumsum() > _TABLE_TAIL).sum()) - 1, least + 1)
            for k in range(least, last):
                lines.append((at, common.times_seen(k), observed[k], expected[k]))
            tail = observed[last:].sum(), expected[last:].sum()
            lines.append((at, f"{common.times_seen(last)} or more", *tail))
            lines.append((at, "unmarked sightings", self._unmarked[at], unmarked[at]))
        return self._populations.table(lines)

    def simulate(self, real: Reals, random: np.random.Generator) -> Dataset:
        """Where the number of marks is unknown, as many are seen as were."""
        data, populations = self.data, self._populations
        rows = np.repeat(np.arange(len(data)), data.counts.astype(np.int64))
        cells = np.where(self._sightings.times[rows] < 0, ABSENT, UNSEEN)
        for at, group in enumerate(populations.groups):
            session, missing = populations.sessions[at], int(self._unlisted[at])
            added = np.full((missing, data.sessions), ABSENT)
            added[:, session] = UNSEEN
            rows = np.concatenate([rows, np.full(missing, data.group_rows[group])])
            cells = np.vstack([cells, added])
            marked = (data.group_of[rows] == group) & (cells[:, session] != ABSENT)
            times = random.choice(MOST_SIGHTINGS + 1, marked.sum(), p=self._shares(real, at))
            cells[marked, session] = [code_for(each) for each in times.tolist()]
        rate, variance = (real["U"].value * each for each in self._moments(real))
        unmarked = np.maximum(random.normal(rate, np.sqrt(variance)).round(), 0)
        tallies = (
            *populations.spread(UNMARKED, unmarked),
            *populations.spread(UNIDENTIFIED, random.poisson(self._unread).astype(np.float64)),
            *populations.spread(KNOWN_MARKS, self._marks * (1 - self._unknown)),
        )
        made = data.with_histories(rows, map("".join, cells), np.ones(len(rows)))
        return common.with_tallies(made, tallies)

    def sizes(self, real: Reals) -> Floats:
        return np.asarray(self._all_marks(real))

    def population(self, real: Reals, sizes: Floats, extras: Extras) -> Population:
        """The sizes are the marks, seen or not. The unmarked are sighted as they are, and not
        by the normal approximation. Each row covers one session."""
        data, populations, times = self.data, self._populations, np.arange(MOST_SIGHTINGS + 1)
        logs, log_weights = self._log_rates(real, MOST_SIGHTINGS)
        rates, weights = np.exp(logs), np.exp(log_weights) / np.exp(log_weights).sum()
        each = logs[..., None] * times - rates[..., None] - scipy.special.gammaln(times + 1.0)
        shares, unread = weights @ np.exp(each) * (1 - 1e-12), self._unread / self.sizes(real)
        each_rate = np.minimum(rates + unread[:, None], _FASTEST)
        part, unmarked = np.modf(real["U"].value)

        def draw(random: np.random.Generator) -> Dataset:
            counts = random.multinomial(countable(sizes, random), shares)
            counts[self._unknown > 0, 0] = 0
            owners, seen = np.nonzero(counts)
            histories = [
                (ABSENT * session + code_for(k)).ljust(2 * data.sessions, ".")
                for session, k in zip(populations.sessions[owners], seen.tolist(), strict=True)
            ]
            rows = data.group_rows[populations.groups[owners]]
            at_nodes = random.multinomial(countable(unmarked, random), weights)
            means = total((at_nodes + part[:, None] * weights) * each_rate)
            tallies = (
                *populations.spread(UNMARKED, np.asarray(random.poisson(means))),
                *populations.spread(UNIDENTIFIED, np.asarray(random.poisson(unread * sizes))),
                *populations.spread(KNOWN_MARKS, sizes * (1 - self._unknown)),
            )
            made = data.with_histories(rows, histories, counts[owners, seen])
            return common.with_tallies(made, tallies)

        return Population((real["U"].value + sizes) @ self._covers, draw)


def _log_seen(log_rate: Traced) -> Traced:
    """log(1 - exp(-rate)). It divides, so it must stay exact however small the rate gets."""
    held = anp.maximum(log_rate, -30.0)
    return anp.log(-anp.expm1(-anp.exp(anp.minimum(held, 6.0)))) + log_rate - held
