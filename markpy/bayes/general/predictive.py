"""Posterior predictive checks: the data against data simulated at each of many draws."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from markpy.arrays import Floats
from markpy.design.predictor import Predictor
from markpy.errors import MarkpyError, ModelError
from markpy.inference.own_counts import count_table, distances
from markpy.inference.problem import Problem
from markpy.inference.replicates import Simulator, origins_of, with_origins
from markpy.inference.samples import Samples
from markpy.inference.sets import Sets
from markpy.inference.tally import tally

_MOST, _FEWEST = 1000, 200
_CELLS = 1_000_000
"""Of the likelihood, over all the draws that are checked."""
_CELLS_PER_BATCH = 4_000
_LARGEST_BATCH, _SHARING = 50, 10
_COMMON = 20
"""Animals for each history."""


def discrepancies(problem: Problem, points: Floats, random: np.random.Generator) -> Floats:
    """By draw, then observed or replicated, then deviance or Freeman-Tukey."""
    own_table = problem.likelihood.count_table
    count = int(np.clip(_CELLS // problem.width, _FEWEST, _MOST // 2 if own_table else _MOST))
    points = random.permutation(points)[:count]
    found = np.array([*(_of_own_tables if own_table else _of_histories)(problem, points, random)])
    found = found[np.isfinite(found).all(axis=(1, 2))] if len(found) else found
    if len(found) < 0.9 * len(points):
        raise ModelError(
            "Too many of the simulated data sets could not be compared with the model."
        )
    return found


def _of_histories(
    problem: Problem, points: Floats, random: np.random.Generator
) -> Iterator[Floats]:
    sets = Sets(problem)
    simulator = Simulator(problem, sets)
    size = int(np.clip(_CELLS_PER_BATCH // problem.width, 1, _LARGEST_BATCH))
    data = problem.design.data
    if len(sets.members) > len(sets) and data.animals > _COMMON * len(data.histories.levels):
        # Each history is laid out for every animal, and replicates that repeat them share that.
        size = max(size, _SHARING)
    for first in range(0, len(points), size):
        some = points[first : first + size]
        drawn = [simulator(simulator.reals(point), random) for point in some]
        drawn = [each.take(each.counts[0] > 0) for each in drawn]
        both = Samples.stacked([sets.observed] * len(some) + drawn)
        problem.report()
        found = tally(problem, sets, both, None, np.vstack([some, some]))
        pairs = np.column_stack([found.deviance, found.freeman_tukey])
        yield from pairs.reshape(2, len(some), 2).swapaxes(0, 1)


def _of_own_tables(
    problem: Problem, points: Floats, random: np.random.Generator
) -> Iterator[Floats]:
    design, family = problem.design, problem.family
    simulator = family.likelihood(with_origins(design.data, np.arange(len(design.data))))
    for point in points:
        observed, betas = distances(count_table(problem, point)), problem.betas(point)
        truth = problem.reals(betas)
        data = simulator.simulate(truth, random)
        origins = (
            origins_of(data) if family.takes_covariates else design.data.group_rows[data.group_of]
        )
        try:
            likelihood, reals = family.likelihood(data), {}
            for name, lookup in likelihood.lookups.items():
                # A replicate in which no tag was lost cannot show that the two tags are alike.
                cells = np.minimum(lookup.cells, len(design.pims[name].cells) - 1)
                placed = replace(lookup, rows=origins[lookup.rows], cells=cells)
                reals[name] = Predictor.for_lookup(design, name, placed)(betas)
                if design.pims[name].parameter.is_abundance:  # N stays, whatever was caught
                    size = truth[name].value + problem.likelihood.lookups[name].caught
                    reals[name].log = np.log(np.maximum(size - lookup.caught, 1e-9))
        except MarkpyError:
            continue
        assert likelihood.count_table
        yield np.array([observed, distances(likelihood.count_table(reals))])
