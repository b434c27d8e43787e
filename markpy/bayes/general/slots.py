"""What can be given a prior in a likelihood model, and the defaults."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from markpy.arrays import Bools, Floats
from markpy.bayes.priors import SHARED, Domain, Slot
from markpy.design.predictor import Predictor
from markpy.design.unit_links import in_numbered_set
from markpy.inference.basis import orthonormal_basis
from markpy.inference.problem import Problem

_ANY_POPULATION = "log-normal(7, 10)"
_MOST_SINGLED_OUT = 12


@dataclass(frozen=True, eq=False)
class Target:
    """A slot, and the units of one predictor that its prior is about."""

    slot: Slot
    predictor: Predictor
    units: Bools
    caught: Floats | float = 0.0
    """What is added to a unit's value to give the quantity that has the prior."""
    heir_of: str = ""
    """The slot whose prior it takes if it has none."""


def beta_slots(problem: Problem) -> dict[int, Slot]:
    """By column of the design matrix."""
    meaning = "A coefficient on the link scale, for the design as written"
    return {
        at: Slot(key=name, meaning=meaning, domain=Domain.NUMBER)
        for at, name in enumerate(problem.design.matrix.beta_names)
        if not problem.basis.redundant[at]
    }


def targets(problem: Problem) -> list[Target]:
    """Where two are about the same unit, the later one prevails if it has a prior."""
    found: list[Target] = []
    taken = np.zeros(len(problem.design.matrix.fixed), dtype=np.bool_)
    for name in problem.design.pims:
        if predictor := problem.predictors.get(name):
            own = predictor.free & ~taken[predictor.rows]
            if predictor.parameter.shares_over:
                own = predictor.free
            taken[predictor.rows] = True
            if abs(predictor.design[np.flatnonzero(own)]).sum():
                found += _of_parameter(problem, predictor, own)
    return found


def _of_parameter(problem: Problem, predictor: Predictor, own: Bools) -> Iterator[Target]:
    parameter = predictor.parameter
    name, meaning = parameter.name, parameter.meaning
    domain = Domain.PROBABILITY if parameter.is_probability else Domain.POSITIVE
    if axis := parameter.shares_over:
        labels = problem.design.pims[name].cells.axes[axis][: predictor.shape[-1]]
        levels = tuple(map(str, labels))
        slot = Slot(
            key=name, meaning=meaning, domain=Domain.SHARES, default="dirichlet(1)", levels=levels
        )
        yield Target(slot, predictor, own)
        return

    default, leader = _default(problem, predictor, own), ""
    if parameter.follows and all(each.name != name for each, _ in problem.design.matrix.betas):
        default, leader = "", parameter.follows
    elif parameter.is_abundance and name != "N" and (caught := _caught(problem, predictor)).size:
        # The likelihood does not vanish with the number missed, so a prior that is flat in its
        # log would pile up at none. The default is therefore on N.
        size = Slot(key="N", meaning="Population size", domain=domain, default=default)
        yield Target(size, predictor, own, caught)
        default, meaning = "", f"{meaning}. A prior here replaces the one on N"
    slot = Slot(key=name, meaning=meaning, domain=domain, default=default)
    if _can_share(problem, predictor, own):
        slot = replace(slot, only=(*slot.distributions, SHARED))
    yield Target(slot, predictor, own, predictor.caught, leader)
    yield from _single_values(problem, predictor, own, domain)


def _default(problem: Problem, predictor: Predictor, own: Bools) -> str:
    parameter = predictor.parameter
    if parameter.is_probability:
        # A uniform prior on each of many values would add up to many made-up animals.
        return f"{SHARED}(0.5, 0.5)" if _can_share(problem, predictor, own) else "beta(1, 1)"
    if parameter.is_abundance:
        return _ANY_POPULATION
    # It may be a rate near 1 or a count in the thousands, so the data give the order of size.
    rough = np.log(problem.likelihood.lookups[parameter.name].start).mean()
    return f"log-normal({round(float(rough))}, 2)"


def _can_share(problem: Problem, predictor: Predictor, own: Bools) -> bool:
    """Whether there are several probabilities, which could have a level in common."""
    in_a_set = in_numbered_set(problem.design.matrix)[predictor.rows[own]].any()
    return predictor.parameter.is_probability and own.sum() > 1 and not in_a_set


def _caught(problem: Problem, predictor: Predictor) -> Floats:
    """For each number missed, the floor of the N that it is the rest of. Empty if any has none."""
    likelihood = problem.likelihood
    betas = problem.betas(problem.scatter(np.random.default_rng(0), 0.03, 1)[0])
    missed = np.exp(predictor.unit_logs(betas)[0])
    floors = np.array([each.floor for each in likelihood.derived])
    is_size = np.array([each.parameter == "N" for each in likelihood.derived])
    beyond = likelihood.derive(problem.reals(betas)) - floors
    same = np.isclose(beyond, missed[:, None], rtol=1e-7) & is_size
    if not same[predictor.free].any(axis=1).all():
        return np.zeros(0)
    # Groups that share one number missed all match. They are in the order of the units.
    turn = np.tril(np.isclose(missed, missed[:, None], rtol=1e-7)).sum(axis=1, keepdims=True)
    return np.asarray(floors[np.argmax(same.cumsum(axis=1) >= turn, axis=1)])


def _single_values(
    problem: Problem, predictor: Predictor, own: Bools, domain: Domain
) -> Iterator[Target]:
    """Where each of a few values has a beta to itself, each can have a prior of its own."""
    named, parameter = problem.design.pims[predictor.parameter.name].named, predictor.parameter
    if named.covariates or not 1 < own.sum() <= _MOST_SINGLED_OUT:
        return
    design = scipy.sparse.csr_array(predictor.design[np.flatnonzero(own)])
    if np.count_nonzero(~orthonormal_basis(design).redundant) < own.sum():
        return
    for row in dict.fromkeys(named.rows.tolist()):
        units, where = own & (predictor.rows == row), named.names[int(np.argmax(named.rows == row))]
        if units.any():
            place = ", ".join(f"{axis} {level}" for axis, level in where.items())
            meaning = f"{parameter.meaning}: this value alone"
            slot = Slot(key=f"{parameter.name} at {place}", meaning=meaning, domain=domain)
            yield Target(slot, predictor, units, predictor.caught)
