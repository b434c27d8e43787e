"""Two samples with tag loss, given capture in the second (Schwarz 2025, section 10).

An animal of the second sample shows tags with probability

    p * (share of releases tagged that way) * (rho for each tag kept) * (1 - rho for each lost)

and otherwise looks new. N is the Horvitz-Thompson sum of 1 / p over the animals released.
"""

from functools import partial

import numpy as np

from markpy.arrays import Floats, distinct, total_by
from markpy.autodiff import LinearMap, Traced, anp, safe_log, total
from markpy.data.dataset import Dataset
from markpy.data.tag_codes import (
    NONE,
    TAGGINGS,
    UNTAGGED,
    Kind,
    apparent_totals,
    kind_of,
    recoveries_of,
)
from markpy.design.parameters import Cells, Parameter
from markpy.design.predictor import Lookup
from markpy.families.family import Family
from markpy.families.likelihood import (
    CountTable,
    Derived,
    Likelihood,
    Marking,
    Reals,
    multinomial_deviance,
)
from markpy.families.population import Extras, Population, countable
from markpy.families.two_sample import blueprints, tag_checks


class TagLossLikelihood(Likelihood):
    def __init__(self, data: Dataset) -> None:
        super().__init__(data)
        self._kind, totals = kind_of(data), apparent_totals(data)
        first, second = data.symbols.T
        self._released, self._seen = first != NONE, second != NONE
        self.sample_size = totals.n2

        self._taggings = [each for each in TAGGINGS if each in first]
        self._tagged = (first[:, None] == np.array(self._taggings, dtype=str)) * 1.0
        self._shares = data.counts @ self._tagged / max(totals.n1, 1)
        shown = [each for one in self._taggings for each in recoveries_of(one, self._kind)]
        self._outcomes = [*shown, UNTAGGED]
        self._is = (np.char.add(first, second)[:, None] == np.array(self._outcomes)) * 1.0
        share = dict(zip(self._taggings, self._shares, strict=True))
        self._log_ways = np.log([share[each[:2]] * (1 + ("X" in each)) for each in shown])
        self._kept = self._tags_in([each[2:] for each in shown])
        self._lost = self._tags_in([each[:2] for each in shown]) - self._kept
        self._given = self._tags_in(self._taggings)
        self._can_vanish = np.array(["P" not in each for each in self._taggings], dtype=np.bool_)

        rows = np.arange(len(data))
        rough = (totals.m2 + 0.5) / (totals.n2 + 1)
        each_tag = np.tile(np.arange(len(self._kept)), (len(data), 1))
        self.lookups = {
            "p": Lookup(rows, np.zeros((len(data), 1), dtype=np.int64), data.counts, rough),
            "rho": Lookup(rows, each_tag, data.counts, 0.8),
        }

        # Which groups each N covers: first all of them, then each alone.
        groups = np.eye(len(data.group_rows))
        self._covers = np.vstack([groups.sum(axis=0), *groups[: len(groups) * bool(data.groups)]])
        self._animals = self._covers[:, data.group_of] * data.counts
        # An animal released and never recognised may be among the untagged, if it could lose all.
        seen_once = self._seen | (self._tagged @ ~self._can_vanish > 0)
        self.marking = Marking(
            self._released, seen_once, self._surplus, self._unrecognised, self._own_lost
        )
        self.expansion = self._expansion
        self.derived_overlap = partial(self.marking.overlap, self._animals)
        self.counted_overlap = self._overlap_of_shares
        self.count_table = self._count_table
        floors = self.marking.fewest(self._animals)
        self.derived = [
            Derived("N", where, float(floor))
            for where, floor in zip([{}, *data.group_labels()], floors, strict=False)
        ]

    def log_probabilities(self, real: Reals) -> Traced:
        return total(self._log_outcomes(real) * self._is)

    def structure(self, real: Reals) -> Traced:
        logs = self._log_outcomes(real)
        return anp.reshape(logs, (*logs.shape[:-2], -1))

    def derive(self, real: Reals) -> Traced:
        return anp.dot(self._expansion(real) * self._released, self._animals.T)

    def derived_noise(self, real: Reals) -> Floats:
        """Even with p known, the number released is random."""
        each = np.exp(real["p"].log_complement[:, 0]) * self._expansion(real) ** 2 * self._released
        variances = total_by(self.data.group_of, self.data.counts * each)
        return np.asarray(self._covers * np.sqrt(variances))

    def deviance(self, real: Reals) -> float | None:
        rows = np.flatnonzero(self._seen)
        return multinomial_deviance(self.data, self.log_probabilities(real), rows)

    def simulate(self, real: Reals, random: np.random.Generator) -> Dataset:
        """The second sample's tags are drawn anew. The number given each tagging is kept."""
        data, seen = self.data, np.flatnonzero(self._seen)
        chances = np.exp(self._log_outcomes(real))[seen]
        drawn = random.multinomial(data.counts[seen].astype(np.int64), chances)
        rows, counts = [np.repeat(seen, len(self._outcomes))], [drawn.ravel()]
        histories = self._outcomes * len(seen)
        for tagging, given in zip(self._taggings, self._tagged.T, strict=True):
            unseen = np.flatnonzero(given * ~self._seen)
            if len(unseen):
                back = drawn[:, [each.startswith(tagging) for each in self._outcomes]].sum()
                left, weights = max(int(data.counts @ given - back), 0), data.counts[unseen]
                rows.append(unseen)
                counts.append(random.multinomial(left, weights / weights.sum()))
                histories += [tagging + NONE] * len(unseen)
        return data.with_histories(np.concatenate(rows), histories, np.concatenate(counts))

    def sizes(self, real: Reals) -> Floats:
        return np.asarray(self.data.counts * self._released * self._expansion(real))

    def population(self, real: Reals, sizes: Floats, extras: Extras) -> Population:
        """Every animal of a group has the same chance of being in the second sample."""
        data = self.data
        if "p2" in extras:
            p2 = extras["p2"]
        else:
            seen, there = (
                total_by(data.group_of, x) for x in (data.counts * self._seen, self.sizes(real))
            )
            p2 = np.minimum(seen / np.maximum(there, 1e-300), 1.0)[data.group_of, None]
        # Tagged, not recognised, and caught all the same: such an animal is in two rows.
        tagged = real["p"].value * self._shares
        hidden = tagged * self._all_lost(real) * p2
        recognised = np.exp(self._log_outcomes(real))[:, :-1] * p2
        parts = [recognised, tagged * (1 - p2), hidden, (1 - real["p"].value) * p2]
        chances = np.pad(np.hstack(parts), [(0, 0), (0, 1)]) * (1 - 1e-12)
        shown, kinds = recognised.shape[1], len(self._taggings)
        histories = np.array([*self._outcomes, *(each + NONE for each in self._taggings)])

        def draw(random: np.random.Generator) -> Dataset:
            drawn = random.multinomial(countable(sizes, random), chances)
            back, away, bare, new, _ = np.split(drawn, np.cumsum([shown, kinds, kinds, 1]), axis=1)
            counts = np.hstack([back, new + bare.sum(axis=1, keepdims=True), away + bare])
            rows, cells = np.nonzero(counts)
            return data.with_histories(rows, histories[cells].tolist(), counts[rows, cells])

        return Population(self._covers @ total_by(data.group_of, sizes), draw)

    def _all_lost(self, real: Reals) -> Traced:
        """For each row and each tagging, the chance of being left with no tag."""
        return anp.exp(anp.dot(real["rho"].log_complement, self._given)) * self._can_vanish

    def _own_lost(self, real: Reals) -> Traced:
        return total(self._all_lost(real) * self._tagged)

    def _unrecognised(self, real: Reals) -> Floats:
        log_hidden = self._log_hidden(real)
        log_untagged = np.logaddexp(real["p"].log_complement[:, 0], log_hidden)
        return np.asarray(np.exp(log_hidden - log_untagged) * ~self._released)

    def _tags_in(self, codes: list[str]) -> Floats:
        """How many tags of each retention rate (rows) each code (columns) stands for."""
        present = np.array([[code[at] == "1" for code in codes] for at in (0, 1)], dtype=np.float64)
        return present if self._kind is Kind.DISTINCT else present.sum(axis=0, keepdims=True)

    def _log_hidden(self, real: Reals) -> Traced:
        """Released, and left with no tag."""
        return real["p"].log[..., 0] + safe_log(anp.dot(self._all_lost(real), self._shares))

    def _log_outcomes(self, real: Reals) -> Traced:
        p, rho = real["p"], real["rho"]
        retention = anp.dot(rho.log, self._kept) + anp.dot(rho.log_complement, self._lost)
        untagged = anp.logaddexp(p.log_complement[..., 0], self._log_hidden(real))
        return anp.concatenate([p.log + self._log_ways + retention, untagged[..., None]], axis=-1)

    def _expansion(self, real: Reals) -> Traced:
        """1 / p, capped far above any population so that one group cannot overflow the rest."""
        return anp.exp(anp.minimum(-real["p"].log[..., 0], 100.0))

    def _surplus(self, real: Reals) -> Floats:
        was_released = self._released + self._unrecognised(real)
        return np.asarray((was_released * self._expansion(real) - 1) * self._seen)

    def _overlap_of_shares(self, real: Reals) -> LinearMap:
        """If by chance more animals get a reward tag, more such tags come back. That is no error
        in N, since the count of the releases moves with it."""
        # A tagged outcome is in proportion to its tagging's share, and the untagged are the rest.
        showing = real["p"].value * (1 - self._all_lost(real))
        untagged = np.maximum(np.exp(self._log_outcomes(real)[:, -1:]), 1e-100)
        scores = self._tagged / self._shares - self._is[:, -1:] * showing / untagged
        released = (self.data.counts @ self._tagged).sum()
        # A root of the shares' multinomial covariance.
        root = (np.eye(len(self._shares)) - self._shares[:, None]) * np.sqrt(
            self._shares / released
        )
        return LinearMap((scores @ root).T * self.data.counts * self._seen)

    def _count_table(self, real: Reals) -> CountTable:
        data, seen = self.data, np.flatnonzero(self._seen)
        factors = [c for c in data.columns if c.name in data.groups or not c.is_numeric]
        firsts, class_of = distinct((column.ranks[seen] for column in factors), len(seen))
        observed, expected = (
            np.column_stack([total_by(class_of, data.counts[seen] * each) for each in part[seen].T])
            for part in (self._is, np.exp(self._log_outcomes(real)))
        )
        rows = np.repeat(seen[firsts], len(self._outcomes))
        notes = ["Only the animals of the second sample are counted."]
        if len(factors) < len(data.columns):
            notes.append("Counts are summed over the values of the covariates.")
        return CountTable(
            self._outcomes * len(firsts),
            observed.ravel(),
            expected.ravel(),
            {column.name: column.take(rows).cells() for column in factors},
            tuple(notes),
        )


def _first_sample(_: Dataset) -> Cells:
    return Cells({"time": np.array([1])})


def _each_tag(data: Dataset) -> Cells:
    numbers = np.array([1, 2] if kind_of(data) is Kind.DISTINCT else [1])
    return Cells({"time": np.ones_like(numbers), **({"tag": numbers} if len(numbers) > 1 else {})})


TAG_LOSS = Family(
    key="tag-loss",
    title="Two samples, tag loss",
    study="Two samples in which tags can be lost or go unreported. Some animals get a second tag, "
    "a permanent mark or a reward tag, which shows how often that happens.",
    codes="Two characters for the tags given, then two for those seen: 1 present, 0 absent, "
    "P permanent. 111X kept one of two alike tags, and 0010 was seen with none.",
    parameters=(
        Parameter(
            "p",
            "p",
            "Capture probability in the first sample",
            _first_sample,
            presets={".": "the same for all animals", "g": "differs by group"},
        ),
        Parameter(
            "rho",
            "ρ",
            "Tag retention (or reporting, beside reward tags)",
            _each_tag,
            presets={
                ".": "the same for all tags",
                "tag": "differs between two tags that can be told apart",
                "g": "differs by group",
            },
        ),
    ),
    likelihood=TagLossLikelihood,
    blueprint=blueprints.LOSING_TAGS,
    occasions=2,
    width=2,
    objection=tag_checks.objection,
    describe=tag_checks.describe,
    usual_histories=("1000", "1010", "1100", "1111", "111X", UNTAGGED),
    usual_models=("p(.) rho(.)", "p(.) rho(tag)", "p(g) rho(.)", "p(g) rho(tag)", "p(g) rho(g)"),
    summarise=tag_checks.summarise,
    review=tag_checks.review,
    takes_covariates=True,
)
