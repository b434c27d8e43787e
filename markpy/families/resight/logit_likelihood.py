"""The logit-normal likelihood (McClintock and White 2012).

An animal is seen at survey t with probability p_t(z) = expit(logit p_t + sigma z), where z is
standard normal and is drawn afresh in each session. Marked animals give their histories. The
session's total of unmarked sightings is normal, with the mean and variance of a sum over the
unmarked animals.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
import scipy

from markpy.arrays import Floats, Ints, distinct, total_by
from markpy.autodiff import LinearMap, Traced, anp, log_logistic, safe_log, total
from markpy.data.dataset import Dataset
from markpy.design.predictor import UNUSED, Lookup
from markpy.errors import ModelError
from markpy.families.likelihood import CountTable, Likelihood, Reals, joined
from markpy.families.population import Averages, Extras, Population, at_value, countable
from markpy.families.resight import common
from markpy.families.resight.quadrature import log_total, normal_nodes
from markpy.families.resight.surveys import BATCH_UNMARKED, Surveys, batch_histories, is_batch

_LARGEST_SIGMA, _SHARPNESS = 12.0, 40.0
"""Some histories drive sigma without limit. It levels off here, and is then given no value."""
_MOST_ANIMALS = 1e15


class _AtNodes(NamedTuple):
    """Of being seen and identified: by node of z, then population, then the session's survey."""

    log_seen: Traced
    log_missed: Traced
    chances: Traced
    mean: Traced
    """Over the nodes."""
    weights: Floats


def _averaged(values: Traced, weights: Floats) -> Traced:
    return anp.sum(values * weights[:, None, None], axis=-3)


def _together(nodes: _AtNodes) -> Traced:
    """Twice the covariance of an animal's sighting at each survey with its earlier ones."""
    excess = nodes.chances - nodes.mean[..., None, :, :]
    earlier = anp.dot(excess, np.triu(np.ones((excess.shape[-1],) * 2), 1))
    return 2 * _averaged(excess * earlier, nodes.weights)


class LogitNormalLikelihood(Likelihood):
    """A *pattern* is one population's history within its session."""

    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        surveys = Surveys.of(data)
        self._populations = populations = common.Populations.having(data, surveys.session_marks)
        self._marks = populations.of(surveys.session_marks)
        self._unmarked = populations.of(surveys.unmarked)
        self.sample_size = float(surveys.marks.sum() + len(populations))
        self.derived, self._covers = populations.sizes(self._marks)
        self.count_table = self._count_table

        # Short sessions are padded, and a survey at which a group had no marks was not made.
        lengths = np.bincount(data.session_of)
        places = np.arange(lengths.max())
        times = (lengths.cumsum() - lengths)[populations.sessions, None] + places
        self._times = np.minimum(times, data.occasions - 1)
        cells = populations.groups[:, None], self._times
        self._made = (places < lengths[populations.sessions, None]) & (surveys.marks[cells] > 0)
        self._available = surveys.marks[cells] * self._made
        self._seen = surveys.seen[cells] * self._made
        self._unread = surveys.unidentified[cells] * self._made / np.maximum(self._available, 1)
        self._many_unread = common.many_unidentified(
            total(self._seen), total(self._unread * self._available)
        )
        self._find_patterns()

        rough = (self._seen + 0.5) / (self._available + 1)
        sightings = total((rough + self._unread) * self._made)
        rows = data.group_rows[populations.groups]
        self.lookups = {
            "p": Lookup(rows, np.where(self._made, self._times, UNUSED), self._marks, rough),
            "sigma": populations.lookup(self._marks, common.ROUGH_SIGMA),
            "N": populations.lookup(self._marks, (self._unmarked + 1) / sightings, self._marks),
        }

    def _find_patterns(self) -> None:
        data, groups = self.data, self._populations.groups
        rows, owners = np.nonzero(data.group_of[:, None] == groups)
        codes = np.where(self._made[owners], data.symbols[rows[:, None], self._times[owners]], ".")
        present = (codes != ".").any(axis=1)
        self._rows, self._owners, codes = rows[present], owners[present], codes[present]
        first, self._pattern_of = distinct([self._owners, joined(codes)], len(codes))
        self._codes, self._owner = codes[first], self._owners[first]
        self._counts = total_by(self._pattern_of, data.counts[self._rows])

        size, width = self._made.shape
        pattern, place = np.nonzero(self._codes != ".")
        side = self._codes[pattern, place] == "0"
        entries = np.ones(len(side)), (pattern, (2 * self._owner[pattern] + side) * width + place)
        self._log_patterns = LinearMap(
            scipy.sparse.csr_array(entries, (len(first), 2 * size * width))
        )
        # Until an animal is marked, its sightings are among those of the unmarked.
        before = np.cumsum(self._codes != ".", axis=1) == 0
        self._latecomers = np.zeros((size, width))
        np.add.at(self._latecomers, self._owner, self._counts[:, None] * before)
        self._latecomers *= self._made

    def _at_nodes(self, real: Reals) -> _AtNodes:
        p, excess = real["p"], real["sigma"].log - np.log(_LARGEST_SIGMA)
        sigma = _LARGEST_SIGMA * anp.exp(log_logistic(_SHARPNESS * excess) / _SHARPNESS)
        nodes, log_weights = normal_nodes(sigma, self._made.shape[1] / 4 + 1, _LARGEST_SIGMA)
        effects = sigma[..., None, :, None] * nodes[:, None, None]
        logits = (p.log - p.log_complement)[..., None, :, :] + effects
        logs, weights = log_logistic(logits), np.exp(log_weights)
        chances = anp.exp(logs) * self._made
        return _AtNodes(logs, logs - logits, chances, _averaged(chances, weights), weights)

    def _pattern_logs(self, nodes: _AtNodes) -> Traced:
        both = anp.concatenate([nodes.log_seen, nodes.log_missed], axis=-1)
        by_node = self._log_patterns(anp.reshape(both, (*both.shape[:-2], -1)))
        return log_total(anp.swapaxes(by_node, -1, -2) + np.log(nodes.weights))

    def _unmarked_moments(self, real: Reals, nodes: _AtNodes) -> tuple[Traced, Traced]:
        # The animals unmarked at a survey were unmarked at all earlier ones too.
        unmarked, sighted = real["N"].value[..., None] + self._latecomers, nodes.mean + self._unread
        variances = anp.maximum(sighted * (1 - sighted), 0.0) + _together(nodes)
        return total(unmarked * sighted), total(unmarked * variances)

    def _unread_variance(self, real: Reals, nodes: _AtNodes) -> Traced:
        mean, sighted = nodes.mean, nodes.mean + self._unread
        chance = total(sighted * (1 - sighted) - mean * (1 - mean))
        spread = ((total(sighted) / (total(mean) + 1e-12)) ** 2 - 1) * total(_together(nodes))
        added = common.unidentified_variance(real["N"].value, self._marks, chance, spread)
        return added * self._many_unread

    def log_probabilities(self, real: Reals) -> Traced:
        entries = np.ones(len(self._rows)), (self._rows, self._pattern_of)
        by_row = LinearMap(scipy.sparse.csr_array(entries, (len(self.data), len(self._counts))))
        return by_row(self._pattern_logs(self._at_nodes(real)))

    def log_likelihood(self, real: Reals) -> Traced:
        nodes = self._at_nodes(real)
        mean, variance = self._unmarked_moments(real, nodes)
        if self._many_unread.any():
            variance = variance + self._unread_variance(real, nodes)
        unmarked = common.log_density(self._unmarked, mean, variance)
        return anp.dot(self._pattern_logs(nodes), self._counts) + total(unmarked)

    def structure(self, real: Reals) -> Traced:
        """The chance of each sighting, the pairs of sightings of one animal, and the unmarked."""
        *_, chances, mean, weights = self._at_nodes(real)
        pairs = (total(chances) ** 2 - total(chances**2)) * weights[:, None]
        parts = [
            anp.reshape(mean, (*mean.shape[:-2], -1)),
            anp.sum(pairs, axis=-2) * (self._made.sum(axis=1) > 1),
            real["N"].value * total(mean + self._unread),
        ]
        return safe_log(anp.concatenate(parts, axis=-1))

    def derive(self, real: Reals) -> Traced:
        return anp.dot(real["N"].value + self._marks, self._covers)

    def deviance(self, real: Reals) -> None:
        """The normal total has no saturated model."""

    def _count_table(self, real: Reals) -> CountTable:
        nodes = self._at_nodes(real)
        expected, unmarked = self._available * nodes.mean, self._unmarked_moments(real, nodes)[0]
        lines: list[tuple[int, str, float, float]] = []
        for at in range(len(self._populations)):
            for place in np.flatnonzero(self._made[at]):
                survey, cell = self._times[at, place] + 1, (at, place)
                marks, seen, due = self._available[cell], self._seen[cell], expected[cell]
                lines.append((at, f"marks seen, survey {survey}", seen, due))
                lines.append((at, f"marks missed, survey {survey}", marks - seen, marks - due))
            if not is_batch(self.data) and self._made[at].sum() > 1:
                table = self._frequencies(at, nodes.chances[:, at], nodes.weights)
                lines += [(at, common.times_seen(k), n, due) for k, (n, due) in enumerate(table)]
            lines.append((at, "unmarked sightings", self._unmarked[at], unmarked[at]))
        return self._populations.table(lines)

    def _frequencies(self, at: int, chances: Floats, weights: Floats) -> Floats:
        """The marked animals seen 0, 1, 2... times: a column observed, and one expected."""
        codes, counts = self._codes[self._owner == at], self._counts[self._owner == at]
        first, kind = distinct([joined(np.where(codes == ".", ".", "0"))], len(codes))
        size = int((codes != ".").sum(axis=1).max()) + 1
        shares = np.zeros((len(first), len(weights), size))
        shares[..., 0] = 1
        for available, chance in zip((codes[first] != ".").T, chances.T, strict=True):
            moved = shares * np.outer(available, chance)[..., None]
            shares += np.roll(moved, 1, axis=-1) - moved
        expected = total_by(kind, counts) @ (weights @ shares)
        return np.column_stack([total_by((codes == "1").sum(axis=1), counts, size), expected])

    def simulate(self, real: Reals, random: np.random.Generator) -> Dataset:
        *_, chances, mean, weights = self._at_nodes(real)
        # A marked animal that is not identified may still be seen, as may an unmarked one.
        unread = np.minimum(self._unread / np.maximum(1 - mean, 1e-12), 1.0)
        sighted = np.minimum(chances + (1 - chances) * unread, 1.0)
        never = np.minimum(real["N"].value, _MOST_ANIMALS).round().astype(np.int64)
        at_nodes = random.multinomial(never, weights).T[..., None]
        unmarked = random.binomial(at_nodes, sighted).sum(axis=0)
        unmarked += random.binomial(self._latecomers.astype(np.int64), mean + (1 - mean) * unread)

        data = self.data
        if is_batch(data) and not isinstance(random, Averages):
            made = self._batches(random.binomial(self._available.astype(np.int64), mean))
        else:
            made = self._individuals(chances, weights, random)
        if is_batch(data):
            tallies = common.as_tallies(data, BATCH_UNMARKED, self._by_survey(unmarked))
        else:
            tallies = self._populations.spread(common.UNMARKED, unmarked.sum(axis=1))
        if unread.any():
            missed = countable(common.by_group(made, made.symbols == "0"), random)
            found = random.binomial(missed, self._by_survey(unread))
            tallies += common.as_tallies(data, common.UNIDENTIFIED, found.astype(np.float64))
        return common.with_tallies(made, tallies)

    def population(self, real: Reals, sizes: Floats, extras: Extras) -> Population:
        """The sizes are the marks. N stays as it is, however many of its animals have one."""
        totals = extras.get("N", np.rint(real["N"].value + self._marks))
        if len(totals) not in (1, len(self._marks)):
            raise ModelError(
                f"N has {len(totals)} values. Give one, or one for each group and within it each "
                f"session, which makes {len(self._marks)}."
            )
        marked = type(self)(self._with_counts(sizes).data)
        if len(marked._marks) < len(self._marks) or (totals < marked._marks).any():
            raise ModelError("Each population needs some marked animals, and no more than its N.")
        return marked._as_population({**real, "N": at_value(real["N"], totals - marked._marks)})

    def _by_survey(self, values: Floats | Ints) -> Floats:
        table = np.zeros((len(self.data.group_rows), self.data.occasions))
        np.add.at(table, (self._populations.groups[:, None], self._times), values * self._made)
        return table

    def _batches(self, seen: Ints) -> Dataset:
        data, counts = self.data, Counter[tuple[int, str]]()
        tables = self._by_survey(self._available), self._by_survey(seen)
        for row, marks, found in zip(data.group_rows, *tables, strict=True):
            for history, count in batch_histories(marks, found, data.session_of.tolist()).items():
                counts[row, history] = count
        rows, histories = zip(*counts, strict=True)
        return data.with_histories(np.array(rows), histories, np.array([*counts.values()]))

    def _individuals(
        self, chances: Floats, weights: Floats, random: np.random.Generator
    ) -> Dataset:
        """Animals that share a history and a node of z split, survey by survey."""
        data = self.data
        rows, counts, symbols = np.arange(len(data)), countable(data.counts, random), data.symbols
        for at, group in enumerate(self._populations.groups):
            own = data.group_of[rows] == group
            split = random.multinomial(counts, own[:, None] * weights * (1 - 1e-12))
            parents, nodes = np.nonzero(split)
            counts, rows, symbols = split[parents, nodes], rows[parents], symbols[parents]
            for place in np.flatnonzero(self._made[at]):
                time = self._times[at, place]
                sought = (data.group_of[rows] == group) & (symbols[:, time] != ".")
                symbols[sought, time] = "0"
                seen = random.binomial(counts, chances[nodes, at, place] * sought)
                counts = np.concatenate([counts - seen, seen])
                was_seen, parents = np.divmod(np.flatnonzero(counts), len(seen))
                counts, rows, nodes = counts[counts > 0], rows[parents], nodes[parents]
                symbols = symbols[parents]
                symbols[was_seen > 0, time] = "1"
            kept, alike = distinct([rows, joined(symbols)], len(rows))
            rows, symbols = rows[kept], symbols[kept]
            counts = countable(total_by(alike, counts), random)
        return data.with_histories(rows, joined(symbols).tolist(), counts)
