import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx
from scipy import special

from markpy import autodiff
from markpy.autodiff import LOG_ZERO, anp, log_logistic, safe_log, total


def curved(x):
    return total(log_logistic(x) * anp.cumsum(x, axis=-1))


@pytest.mark.parametrize("width", [1, 15_000, 10**6])
def test_cutting_a_batch_into_passes_changes_nothing(width):
    points = np.random.default_rng(0).normal(size=(3, 5))
    whole = autodiff.hessian(curved, points[0], 1, lambda: None)
    assert autodiff.hessian(curved, points[0], width, lambda: None) == approx(whole)
    exact = [autodiff.value_and_gradient(curved, point)[1] for point in points]
    assert autodiff.rough_gradients(curved, points, width)[1] == approx(np.array(exact), abs=1e-8)


def test_logs_stay_finite_and_exact_at_the_boundaries():
    x = np.array([-800.0, -40, 0, 40, 800])
    assert log_logistic(x) == approx(special.log_expit(x), rel=1e-14, abs=0)
    value, slopes = autodiff.value_and_gradient(lambda p: total(safe_log(p)), np.array([0.0, 0.5]))
    assert (value, slopes.tolist()) == (LOG_ZERO + np.log(0.5), [0, 2])


def test_two_threads_are_never_inside_autograd_at_once():
    inside, most = [], []

    def slow(x):
        inside.append(None)
        time.sleep(0.01)
        most.append(len(inside))
        inside.pop()
        return x * x

    def scalar(x):
        return total(slow(x))

    point = np.ones(2)
    work = [
        lambda: autodiff.value_and_gradient(scalar, point),
        lambda: autodiff.hessian(scalar, point, 1, lambda: None),
        lambda: autodiff.rough_gradients(scalar, point[None], 10**6),
        lambda: autodiff.jacobian(slow, point, np.eye(2), 1),
    ]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda job: job(), work * 2))
    assert most == [1] * 8
