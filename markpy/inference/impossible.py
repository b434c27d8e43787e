"""Histories that a model's fixed values rule out: which, why, and the data without them."""

import math
from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from markpy.arrays import Bools, Floats, distinct
from markpy.autodiff import LOG_ZERO
from markpy.data.dataset import Dataset
from markpy.data.editing.cells import keep_rows
from markpy.design.model import Model
from markpy.design.parameters import Cells
from markpy.design.predictor import UNUSED
from markpy.errors import ImpossibleHistoriesError, counted, listing, quoted
from markpy.inference.problem import Problem, Progress

_SLIGHT = 1e-6
"""The chance given to what a fixed value forbids, to see which histories then depend on it."""
_LEAST_RELIANCE = 0.02
_MOST_NAMED = 4
_UNSAID_AXES = ("time", "age", "cohort", "mix", "visit")


def refuse_impossible_histories(problem: Problem) -> None:
    data, impossible = problem.design.data, _impossible_rows(problem)
    if not impossible.any():
        return
    row, animals = data.first_of(impossible), float(data.counts[impossible].sum())
    causes = _causes(problem, impossible)
    said = [
        f"The history {quoted(data.histories.cell(row))} on {data.place(row)} cannot happen under "
        f"this model. That is so for {animals:,.0f} of the {counted(data.animals, 'animal')}.",
        *causes[:_MOST_NAMED],
    ]
    if len(causes) > _MOST_NAMED:
        said.append(f"There are {len(causes):,} such values in all.")
    if not causes:
        said.append("Look at any offset.")
    raise ImpossibleHistoriesError(" ".join(said), can_leave_out=not impossible.all())


def without_impossible(data: Dataset, model: Model, progress: Progress | None = None) -> Dataset:
    """The same object if the model rules out no animal."""
    with np.errstate(all="ignore"):
        problem = Problem(data, model, progress)
        impossible = _impossible_rows(problem)
    if not impossible.any():
        return data
    used = (column.name for column in problem.design.data.columns)
    gone = impossible[data.merged_row_of(used)] & (data.counts > 0)
    note = (
        f"Left out {counted(data.counts[gone].sum(), 'animal')} with a history that cannot happen "
        f"under {model.name}, the first on {data.place(data.first_of(gone))}."
    )
    return problem.family.accept(keep_rows(data, ~gone)).noting(note)


def _impossible_rows(problem: Problem) -> Bools:
    logs = problem.likelihood.log_probabilities(problem.reals(problem.betas(problem.start)))
    return np.asarray(~(logs > LOG_ZERO / 2))


class _Edges(NamedTuple):
    """Shaped like a parameter's lookup: where its value is exactly 0, and exactly 1."""

    zero: Bools
    one: Bools


def _causes(problem: Problem, impossible: Bools) -> list[str]:
    """Every 0 and 1 is moved a little off its edge. A history relies on a value if its chance
    then follows the size of that move. This needs no knowledge of the data type."""
    data, reals = problem.design.data, dict(problem.reals(problem.betas(problem.start)))
    edges = {name: _edges(problem, name) for name in reals if not reals[name].is_abundance}

    def logs(moved: str = "", further: Bools | bool = False) -> Floats:
        problem.report()
        eased = dict(reals)
        for name, (zero, one) in edges.items():
            gap = np.where(further if name == moved else False, _SLIGHT / math.e, _SLIGHT)
            near, far, real = np.log(gap), np.log1p(-gap), copy(reals[name])
            if problem.predictors[name].parameter.is_probability:
                real.log_complement = np.select([zero, one], [far, near], real.log_complement)
            real.log = np.select([zero, one], [near, far], real.log)
            real.value = np.exp(real.log)
            eased[name] = real
        return np.asarray(problem.likelihood.log_probabilities(eased))

    usual, blamed, others = logs(), [], []
    for name, edge in edges.items():
        for words, cells in _values(problem, name, edge):
            rows = impossible & (usual - logs(name, cells) > _LEAST_RELIANCE)
            animals = counted(data.counts[rows].sum(), "animal")
            if rows.any():
                blamed.append(f"{words}, which rules out {animals}.")
            else:
                others.append(f"{words}.")
    return blamed or others  # a profiled likelihood does not follow the moves


def _edges(problem: Problem, name: str) -> _Edges:
    predictor = problem.predictors[name]
    real = predictor(problem.betas(problem.start))
    used = problem.likelihood.lookups[name].cells != UNUSED
    zero = used & (real.log < LOG_ZERO / 2)
    if not predictor.parameter.is_probability:
        return _Edges(zero, np.zeros_like(zero))
    return _Edges(zero, used & (real.log_complement < LOG_ZERO / 2))


def _values(problem: Problem, name: str, edges: _Edges) -> Iterator[tuple[str, Bools]]:
    """Each value on an edge, in words, with its places in the lookup."""
    pims, lookup = problem.design.pims[name], problem.likelihood.lookups[name]
    places = np.nonzero(edges.zero | edges.one)
    cells, values = lookup.cells[places], edges.one[places]
    rows = pims.indices[pims.stratum_of[lookup.rows[places[0]]], cells]
    is_fixed = ~np.isnan(problem.design.matrix.fixed[rows])
    axes = [axis for key, axis in pims.cells.axes.items() if key not in _UNSAID_AXES[1:]]
    firsts, kinds = distinct([*(axis[cells] for axis in axes), values, is_fixed], len(cells))
    for kind, first in enumerate(firsts):
        chosen = np.zeros_like(edges.zero)
        chosen[places] = kinds == kind
        what, when = _cell_in_words(pims.cells, int(cells[first]))
        how = "is fixed at" if is_fixed[first] else "is forced by the other values to"
        leader = pims.parameter.follows
        if leader and rows[first] in problem.design.pims[leader].indices:
            what = f" (like {leader}){what}"
        yield f"{name}{what} {how} {int(values[first])}{when}", chosen


def _cell_in_words(cells: Cells, cell: int) -> tuple[str, str]:
    """Which of the parameter's values it is, and when it applies."""
    where = {key: axis[cell] for key, axis in cells.axes.items() if key not in _UNSAID_AXES}
    if "to" in where:
        what = f" from state {where['state']} to {where['to']}"
    else:
        what = f" for {listing(f'{key} {label}' for key, label in where.items())}" * bool(where)
    if "time" not in cells.axes:
        return what, ""
    time = cells.axes["time"][cell]
    noun = "occasion" if cells.occasions is None else "session"
    is_interval = cells.spans is not None or cells.remainder is not None or noun == "session"
    if not is_interval:
        return what, f" at {noun} {time}"
    return what, f" in the interval after {noun} {time}" if time else " at the start"
