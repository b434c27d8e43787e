"""BFGS from several starts in step with each other.

SciPy's BFGS takes one start at a time. Here all starts share each evaluation, so on small data
eight of them cost little more than one, and every fit can afford to look for a better optimum.
"""

from collections.abc import Callable

import numpy as np

from markpy.arrays import Bools, Floats, Ints

Evaluate = Callable[[Floats], tuple[Floats, Floats]]
"""The values and gradients at each row."""
EvaluateEach = Callable[[Floats, Ints], tuple[Floats, Floats]]
"""The same where each start has a function of its own. It is told which start each row is from."""

_LONGEST_STEP = 3.0
_GAIN_LEFT_BY_LEADER = 1e-10
_GAIN_LEFT_BY_OTHERS = 1e-3
_A_REAL_LEAD = 1e-3
_GAIN_LEFT_BY_EACH = 1e-8
_GAIN_LEFT_IF_STALLED = 1e-4


def descend(
    evaluate: Evaluate, starts: Floats, curvature: Floats | float, reach: Floats
) -> tuple[Floats, Floats]:
    """Where each start ended, and its value there. Only the `leader` is sure to have settled.

    `curvature` is a first guess at the Hessian, or at its diagonal. No step moves a coordinate
    far, in units of its `reach`.
    """

    def enough(values: Floats) -> Floats:
        gains = _enough_behind(values - values.min())
        gains[leader(values)] = _GAIN_LEFT_BY_LEADER
        return gains

    inverse = np.linalg.inv(np.dot(curvature, np.eye(starts.shape[1])))
    points, values, _ = _walk(lambda rows, _: evaluate(rows), starts, inverse, reach, enough)
    return points, values


def descend_each(
    evaluate: EvaluateEach, starts: Floats, inverse: Floats, reach: Floats, to_beat: Floats
) -> tuple[Floats, Floats, Bools]:
    """For each start: the lowest point of its own function, the value, and whether that is a
    minimum below `to_beat`. `inverse` is a first guess at the inverse of every Hessian.
    """

    def enough(values: Floats) -> Floats:
        return np.where(values < to_beat, _GAIN_LEFT_BY_EACH, _enough_behind(values - to_beat))

    points, values, gains = _walk(evaluate, starts, inverse, reach, enough)
    return points, values, (values < to_beat) & (gains < _GAIN_LEFT_IF_STALLED)


def descend_in_teams(
    evaluate: EvaluateEach,
    starts: Floats,
    inverses: Floats,
    reach: Floats,
    teams: Ints,
    gains: Floats,
) -> Floats:
    """The lowest point of each team, whose starts share a function. Each start has its own first
    guess at the inverse Hessian, and the gain that it may leave. Teams are numbered in order."""
    firsts = np.flatnonzero(np.diff(teams, prepend=-1))

    def enough(values: Floats) -> Floats:
        gaps = np.nan_to_num(values - np.minimum.reduceat(values, firsts)[teams])
        return np.maximum(gains, gaps / 10)

    points, values, _ = _walk(evaluate, starts, inverses, reach, enough)
    ends = zip(np.split(points, firsts[1:]), np.split(values, firsts[1:]), strict=True)
    return np.array([own[leader(lows)] for own, lows in ends])


def _enough_behind(gaps: Floats) -> Floats:
    """The further a start trails, the sooner it is given up."""
    return np.maximum(_GAIN_LEFT_BY_OTHERS, gaps / 30)


def _walk(
    evaluate: EvaluateEach,
    starts: Floats,
    inverse: Floats,
    reach: Floats,
    enough: Callable[[Floats], Floats],
) -> tuple[Floats, Floats, Floats]:
    """Where each start ends, its value, and the gain that another step promises."""
    points = starts.copy()
    count, size = points.shape
    values, gradients = evaluate(points, np.arange(count))
    inverses = np.broadcast_to(inverse, (count, size, size)).copy()
    lengths = np.where(np.isfinite(values), 1.0, 0.0)
    for _ in range(100 + 10 * size):
        steps = -np.einsum("sij,sj->si", inverses, gradients)
        gains = -_dot(steps, gradients)
        going = np.flatnonzero((gains > enough(values)) & (lengths > 1e-4))
        if not going.size:
            break
        too_long = np.abs(steps[going] * reach).max(axis=1) / _LONGEST_STEP
        steps = steps[going] * (lengths[going] / np.maximum(too_long, 1.0))[:, None]
        new_values, new_gradients = evaluate(points[going] + steps, going)

        expected, change = _dot(steps, gradients[going]), new_values - values[going]
        good = change <= 1e-4 * expected
        # After a bad step, try the lowest point of the parabola through what is known.
        shorter = np.clip(np.nan_to_num(expected / (2 * (expected - change))), 0.1, 0.5)
        lengths[going] = np.where(good, 1.0, lengths[going] * shorter)
        moved = going[good]
        inverses[moved] = _updated(
            inverses[moved], steps[good], (new_gradients - gradients[going])[good]
        )
        points[moved] += steps[good]
        values[moved], gradients[moved] = new_values[good], new_gradients[good]
    return points, values, gains


def leader(values: Floats) -> int:
    """The first start that is as good as any, so that rounding does not choose among equals."""
    return int(np.argmax(values <= values.min() + _A_REAL_LEAD))


def _dot(left: Floats, right: Floats) -> Floats:
    return np.asarray((left * right).sum(axis=-1))


def _updated(inverses: Floats, steps: Floats, changes: Floats) -> Floats:
    """The BFGS update. Where the surface curved the wrong way, only lengthen the next step."""
    bends = _dot(steps, changes)
    usable = bends > 1e-10 * np.sqrt(_dot(steps, steps) * _dot(changes, changes))
    bends = np.where(usable, bends, 1.0)[:, None]
    undone = np.einsum("sij,sj->si", inverses, changes)
    half = (steps * (1 + _dot(changes, undone)[:, None] / bends) / 2 - undone) / bends
    correction = steps[:, :, None] * half[:, None, :]
    return np.where(usable[:, None, None], inverses + correction + correction.mT, 2 * inverses)


def usable(values: Floats, gradients: Floats) -> tuple[Floats, Floats]:
    """With an infinite value and no slope wherever either could not be computed."""
    finite = np.isfinite(values) & np.isfinite(gradients).all(axis=1)
    return np.where(finite, values, np.inf), np.where(finite[:, None], gradients, 0.0)
