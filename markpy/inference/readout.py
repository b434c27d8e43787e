"""Reading the derived, real and beta estimates off an optimum."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np

from markpy import autodiff
from markpy.arrays import Bools, Floats
from markpy.autodiff import Function, LinearMap, Traced, anp, safe_log
from markpy.design.parameters import Where
from markpy.design.predictor import Predictor
from markpy.families.likelihood import Derived, Range, Reals
from markpy.inference.estimate import Estimate, Scale, Status
from markpy.inference.measure import Measure, Row, Ruler
from markpy.inference.optimiser import Optimum
from markpy.inference.problem import Problem
from markpy.inference.structure import Structure, find_structure
from markpy.inference.uncertainty import Uncertainty

_FAR_OUT = 8.0
"""On the logit or log scale: within 0.0003 of a boundary."""
_NEARLY_OUT = 6.9
"""Within 0.001 of a boundary, where the link can flatten a likelihood that has a peak."""
_NO_IDEA = 100.0
_AT_AN_END = 3.0
"""Standard errors on the logit scale."""
_STUCK = 1e-7
_ABSURD = 1e15
_MOST_TO_PAIR = 200


@dataclass(frozen=True, eq=False)
class _Tangled:
    """A confounded probability, over the whole interval that it covers."""

    estimate: Estimate
    log: Function
    log_slopes: Floats
    unseen: Floats


class Readout:
    def __init__(self, problem: Problem, optimum: Optimum, structure: Structure) -> None:
        problem.stage = "Computing estimates"
        self._problem = problem
        self._optimum = optimum
        self._betas: Floats = problem.betas(optimum.point)
        self._structure = _as_fitted(problem, self._betas, structure)
        self._uncertainty = Uncertainty(problem, optimum, self._structure)

    def derived(self) -> list[Row]:
        likelihood = self._problem.likelihood
        if not likelihood.derived:
            return []

        reals = self._problem.reals(self._betas)
        values, noise = likelihood.derive(reals), likelihood.derived_noise(reals)
        scales = list(map(scale_of, likelihood.derived, values))
        is_linear = np.array([scale is Scale.LINEAR for scale in scales])

        def logs(betas: Traced) -> Traced:
            found = likelihood.derive(self._problem.reals(betas))
            return safe_log(found) * ~is_linear + found * is_linear

        slopes = self._problem.slopes(logs, self._optimum.point)
        loadings = self._derived_loadings(np.where(is_linear, 1, values)[:, None] * slopes, noise)
        ordinary = self._ordinary_slopes(logs, slopes)
        confounded, drifts = (
            self._uncertainty.confounded(ordinary),
            self._uncertainty.drifts(slopes),
        )
        is_fixed = _constant(ordinary) & ~noise.any(axis=1)
        measures = self._derived_measures(values, scales)
        rows = []
        for at, quantity in enumerate(likelihood.derived):
            value, status = float(values[at]), Status.OK
            huge = value > 1e4 * self._problem.design.data.animals
            end = end_reached(value, scales[at], quantity.floor)
            if confounded[at] or value == 0 < quantity.floor:  # a sum with no animals in it
                status = Status.CONFOUNDED
            elif value > _ABSURD:
                status = Status.UNBOUNDED
            elif is_fixed[at] and (end is None or not quantity.floor):
                status = Status.FIXED
            elif end is not None:
                value, status = end, Status.BOUNDARY
            elif drifts[at]:
                status = Status.UNBOUNDED if huge else Status.CONFOUNDED
            elif _constant(slopes[[at]], _STUCK)[0] and not noise[at].any():
                status = Status.BOUNDARY  # all that it is made of is on one
            elif huge and np.linalg.norm(loadings[at]) > value:  # on its way to infinity
                status = Status.UNBOUNDED
            estimate = Estimate(
                parameter=quantity.parameter,
                where=quantity.where,
                estimate=value,
                derived=True,
                scale=scales[at],
                floor=quantity.floor,
            )
            rows.append(self._finish(estimate, status, loadings[at], measures[at]))
        return rows

    def reals(self) -> list[Row]:
        """The real estimates, then the products that can be estimated where their parts cannot."""
        rows: list[Row] = []
        tangled: list[_Tangled] = []
        for name, pims in self._problem.design.pims.items():
            if not pims.parameter.is_abundance:
                rows += self._reals_of(name, tangled)
        pairs = combinations(tangled[:_MOST_TO_PAIR], 2)
        return rows + [row for pair in pairs if (row := self._product(*pair))]

    def betas(self) -> list[Row]:
        basis = self._problem.basis
        lengths = np.maximum(np.linalg.norm(basis.to_betas, axis=1, keepdims=True), 1e-300)
        confounded = self._uncertainty.confounded(basis.to_betas / lengths)
        drifts = self._uncertainty.drifts(basis.to_betas * self._problem.column_sizes()[:, None])
        loadings = self._uncertainty.loadings(basis.to_betas)
        rows = []
        for at, (parameter, term) in enumerate(self._problem.design.matrix.betas):
            status = Status.BOUNDARY if drifts[at] else Status.OK
            status = Status.CONFOUNDED if confounded[at] else status
            status = Status.REDUNDANT if basis.redundant[at] else status
            beta = Estimate(parameter=parameter.name, where={"term": term}, estimate=0.0)
            measure = Measure(anp.array, at, Ruler(Scale.LINEAR))
            row = self._finish(beta, status, loadings[at], measure)
            # Even a confounded beta keeps its value: with the others, it reproduces the fit.
            value = None if basis.redundant[at] else float(self._betas[at])
            beta = replace(row.estimate, estimate=value).with_se(row.estimate.se)
            rows.append(row._replace(estimate=beta))
        return rows

    def _derived_measures(self, values: Floats, scales: list[Scale]) -> list[Measure]:
        problem, likelihood = self._problem, self._problem.likelihood
        rulers = [
            Ruler(scale, 0.0 if value < each.floor - _STUCK else each.floor)
            for each, value, scale in zip(likelihood.derived, values, scales, strict=True)
        ]
        zeros = np.array([ruler.zero for ruler in rulers])
        is_linear, is_logit = (np.array(scales) == each for each in (Scale.LINEAR, Scale.LOGIT))

        def places(betas: Traced) -> Traced:
            found = likelihood.derive(problem.reals(betas))
            logs = safe_log(found - zeros)
            logs = logs - safe_log(1 - found * is_logit) if is_logit.any() else logs
            return logs * ~is_linear + found * is_linear if is_linear.any() else logs

        def noise(betas: Floats) -> Floats:
            return np.asarray(
                np.linalg.norm(likelihood.derived_noise(problem.reals(betas)), axis=1)
            )

        return [Measure(places, at, ruler, noise) for at, ruler in enumerate(rulers)]

    def _derived_loadings(self, slopes: Floats, noise: Floats) -> Floats:
        likelihood, loadings = self._problem.likelihood, self._uncertainty.loadings
        if likelihood.derived_overlap is None:
            return np.hstack([loadings(slopes), noise])
        overlap = self._with_the_score(likelihood.derived_overlap)
        if likelihood.counted_overlap:
            # What was counted is a further error, which cancels part of that of the betas.
            counted = self._with_the_score(likelihood.counted_overlap)
            effects = -loadings(slopes) @ loadings(counted).T
            noise, overlap = np.hstack([noise, effects]), overlap + effects @ counted
        return self._uncertainty.with_noise(slopes, noise, overlap)

    def _with_the_score(self, overlap: Callable[[Reals], LinearMap]) -> Floats:
        problem = self._problem
        weigh = overlap(problem.reals(self._betas))
        return problem.slopes(
            lambda betas: weigh(problem.likelihood.log_probabilities(problem.reals(betas))),
            self._optimum.point,
        )

    def _reals_of(self, name: str, tangled: list[_Tangled]) -> list[Row]:
        design = self._problem.design
        pims, predictor = design.pims[name], Predictor.for_named_cells(design, name)
        is_probability = pims.parameter.is_probability

        def linked(betas: Traced) -> Traced:
            real = predictor(betas)
            eta = real.log - real.log_complement if is_probability else real.log
            return anp.reshape(eta, (*eta.shape[:-2], -1))

        real, eta = predictor(self._betas), linked(self._betas)
        fixed = design.matrix.fixed[pims.named.rows]
        values = np.where(np.isnan(fixed), real.value.ravel(), fixed)
        rest = np.exp(real.log_complement).ravel() if is_probability else np.ones(len(values))
        slopes = self._problem.slopes(linked, self._optimum.point)
        ordinary = self._ordinary_slopes(linked, slopes)
        unusual = design.matrix.link_of[pims.named.rows] != pims.parameter.link_name
        statuses = self._statuses(eta, values * rest, slopes, ordinary, unusual)
        loadings = (values * rest)[:, None] * self._uncertainty.loadings(slopes)
        ordinary_rest = 1 - predictor(self._problem.betas(self._structure.point)).value.ravel()
        spans = np.ones(len(pims.cells)) if pims.cells.spans is None else pims.cells.spans

        rows = []
        for at in np.flatnonzero(self._have_data(linked, slopes)):
            at_an_end = statuses[at] is Status.BOUNDARY and abs(eta[at]) > _FAR_OUT
            if statuses[at] is Status.BOUNDARY and eta[at] > 0 and not is_probability:
                statuses[at] = Status.UNBOUNDED  # only a probability has an upper end
            estimate = Estimate(
                parameter=name,
                where=pims.named.names[at],
                estimate=float(eta[at] > 0 if at_an_end else values[at]),
                at={v.key: float(means[at]) for v, means in pims.named.covariates.items()},
                scale=Scale.LOGIT if is_probability else Scale.LOG,
            )
            measure = Measure(linked, int(at), Ruler(estimate.scale))
            rows.append(self._finish(estimate, statuses[at], loadings[at], measure))
            if statuses[at] is Status.CONFOUNDED and is_probability:
                span = spans[pims.named.cells[at]]
                unseen = span * ordinary_rest[at] * self._uncertainty.unseen(ordinary[at])
                log = partial(_log_over_span, predictor, int(at), span)
                tangled.append(_Tangled(estimate, log, span * rest[at] * slopes[at], unseen))
        return rows

    def _statuses(
        self, eta: Floats, per_link: Floats, slopes: Floats, ordinary: Floats, unusual: Bools
    ) -> list[Status]:
        """`per_link` is how far each value moves for a unit of `eta`."""
        uncertainty, far_out = self._uncertainty, np.abs(eta) > _FAR_OUT
        confounded, drifts = uncertainty.confounded(ordinary), uncertainty.drifts(slopes)
        errors = np.linalg.norm(uncertainty.loadings(slopes), axis=1)
        boundary = drifts & ~confounded & (np.abs(eta) > _NEARLY_OUT) & ~unusual
        boundary[boundary] = uncertainty.held_in_place(slopes[boundary], eta[boundary])
        # Other links than the logit can reach 0 or 1 with the likelihood still curved.
        at_an_end = drifts | (errors > _AT_AN_END) | (np.abs(eta) > 2 * _FAR_OUT)
        boundary |= unusual & far_out & ~confounded & at_an_end
        # A share can also be stuck at all that the fixed shares leave.
        boundary |= _constant(slopes, _STUCK) & ~confounded
        # A ridge that lies along a boundary keeps a trace of curvature. But close to 0 or 1 a
        # sound estimate has a huge error on the link too, so its own scale must agree.
        vague = (errors > _NO_IDEA) & (errors * per_link > 1) & ~far_out
        names = np.select(
            [_constant(ordinary), boundary, confounded | drifts | vague],
            [Status.FIXED.value, Status.BOUNDARY.value, Status.CONFOUNDED.value],
            Status.OK.value,
        )
        return [Status(name) for name in names]

    def _have_data(self, linked: Function, slopes: Floats) -> Bools:
        """False for cells that no animal was ever in, such as those of an empty cohort."""
        idle = autodiff.jacobian(linked, self._betas, self._problem.basis.idle, len(slopes))
        return np.asarray((np.abs(idle) < 1e-5).all(axis=1))

    def _product(self, first: _Tangled, second: _Tangled) -> Row | None:
        size = np.linalg.norm(first.unseen)
        slopes = (first.log_slopes + second.log_slopes)[None]
        if size < 1e-9 or np.linalg.norm(first.unseen + second.unseen) > 1e-6 * size:
            return None

        def logit(betas: Traced) -> Traced:
            log = first.log(betas) + second.log(betas)
            return anp.expand_dims(log - safe_log(-anp.expm1(log)), -1)

        value, status = float(np.exp(first.log(self._betas) + second.log(self._betas))), Status.OK
        if min(value, 1 - value) < np.exp(-_FAR_OUT):
            value, status = float(round(value)), Status.BOUNDARY
        elif self._uncertainty.drifts(slopes)[0]:
            return None
        one, other = first.estimate, second.estimate
        name = f"{one.parameter}*{other.parameter}"
        product = replace(
            one, parameter=name, where=_joint(one, other), estimate=value, derived=True
        )
        loadings = value * self._uncertainty.loadings(slopes)[0]
        return self._finish(product, status, loadings, Measure(logit, 0, Ruler(Scale.LOGIT)))

    def _ordinary_slopes(self, function: Function, at_optimum: Floats) -> Floats:
        """Slopes at the structure's point, which matter if anything is confounded or stuck."""
        if not self._structure.blind.size and not _constant(at_optimum, _STUCK).any():
            return at_optimum
        return self._problem.slopes(function, self._structure.point)

    def _finish(
        self, estimate: Estimate, status: Status, loadings: Floats, measure: Measure
    ) -> Row:
        if status in (Status.CONFOUNDED, Status.UNBOUNDED):
            estimate = replace(estimate, estimate=None)
        elif status in (Status.OK, Status.BOUNDARY) and not self._optimum.converged:
            status = Status.UNCONVERGED
        loadings = loadings if status is Status.OK else np.zeros(len(loadings))
        se = float(np.linalg.norm(loadings)) if status in (Status.OK, Status.FIXED) else None
        return Row(replace(estimate, status=status).with_se(se), loadings, measure)


def _log_over_span(predictor: Predictor, cell: int, span: float, betas: Traced) -> Traced:
    logs = predictor(betas).log
    return span * anp.reshape(logs, (*logs.shape[:-2], -1))[..., cell]


def _as_fitted(problem: Problem, betas: Floats, structure: Structure) -> Structure:
    """The structure near the optimum, if less can be told apart there than elsewhere."""
    near = problem.likelihood.structure_near(problem.reals(betas))
    if near is None:
        return structure
    problem = copy(problem)
    problem.likelihood = copy(problem.likelihood)
    problem.likelihood.realised_structure = near
    return max(structure, find_structure(problem), key=lambda each: each.blind.shape[1])


def scale_of(quantity: Derived, value: float) -> Scale:
    if quantity.range is Range.SIGNED:
        return Scale.LINEAR
    is_probability = quantity.range is Range.PROBABILITY and value < 1 + _STUCK
    return Scale.LOGIT if is_probability else Scale.LOG


def end_reached(value: float, scale: Scale, floor: float) -> float | None:
    """The end of its range that a derived value is on, if any."""
    ends = {Scale.LOG: [floor], Scale.LOGIT: [0.0, 1.0], Scale.LINEAR: []}[scale]
    return next((end for end in ends if abs(value - end) < np.exp(-_FAR_OUT)), None)


def _constant(slopes: Floats, within: float = 1e-12) -> Bools:
    return np.asarray(np.abs(slopes).max(axis=1, initial=0.0) < within)


def _joint(one: Estimate, other: Estimate) -> Where:
    """A product is named as its first part is, or by both times if it spans two intervals."""
    where = {**one.where, **{k: v for k, v in other.where.items() if k not in one.where}}
    if one.parameter == other.parameter:
        where |= {k: f"{one.where[k]}/{v}" for k, v in other.where.items() if one.where[k] != v}
    return where
