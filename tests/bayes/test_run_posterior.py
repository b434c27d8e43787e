"""Both samplers of a run against a small posterior, found without any chain."""

import numpy as np
import pytest
from scipy import special, stats
from scipy.interpolate import BSpline

import markpy

UNMARKED = np.array([4, 22, np.nan, 17, 0, 6])
RELEASED = np.array([8, 6, 0, 7, 3, 0])
GAMMAS = {"tau p": (3, 0.5), "tau run": (4, 2), "tau spline": (3, 1), "tau travel": (3, 1)}
DRAWS = 150_000


def by_importance(recaptured):
    """Draws from the priors, but for U where some were caught, with their weights."""
    rng, size, longest = np.random.default_rng(1), len(UNMARKED), recaptured.shape[1] - 1
    tau = {key: rng.gamma(a, 1 / b, (DRAWS, 1)) for key, (a, b) in GAMMAS.items()}
    mean = rng.normal(-0.5, 0.6, (DRAWS, 1))
    p = special.expit(mean + rng.normal(size=(DRAWS, size)) / tau["tau p"] ** 0.5)
    weight = np.where((tau["tau p"][:, 0] <= 10) | (longest > 0), 0.0, -np.inf)
    mu = rng.normal(0, 1, (DRAWS, longest))
    for week in np.flatnonzero(RELEASED):
        hazards = special.expit(mu + rng.normal(size=mu.shape) / tau["tau travel"] ** 0.5)
        left, missed = 1.0, 1.0
        for delay, count in enumerate(recaptured[week]):
            share = left * (hazards[:, delay] if delay < longest else 1)
            left = left - share
            if week + delay < size and week + delay != 2:  # the trap has no record of week 3
                weight += special.xlogy(count, share * p[:, week + delay])
                missed = missed - share * p[:, week + delay]
        weight += (RELEASED[week] - recaptured[week].sum()) * np.log(missed)

    some, knots = UNMARKED > 0, [0] * 4 + [0.5] + [1] * 4
    basis = BSpline.design_matrix(np.arange(1, size + 1) / (size + 1), knots, 3).toarray()
    walk = basis @ np.linalg.inv(np.vstack([np.eye(5)[:2], np.diff(np.eye(5), 2, axis=0)]))
    covariance = 1e6 * walk[:, :2] @ walk[:, :2].T + np.eye(size) / tau["tau run"][..., None]
    covariance += walk[:, 2:] @ walk[:, 2:].T / tau["tau spline"][..., None]
    order = np.argsort(~some, kind="stable")
    root, known = np.linalg.cholesky(covariance[:, order][:, :, order]), some.sum()

    sizes = np.zeros((DRAWS, size))
    sizes[:, some] = UNMARKED[some] + rng.negative_binomial(UNMARKED[some] + 1, p[:, some])
    low, high = np.log(sizes[:, some] - 0.5), np.log(sizes[:, some] + 0.5)
    scores = np.linalg.solve(root[:, :known, :known], rng.uniform(low, high)[..., None])
    scale = np.einsum("nii->ni", root)[:, :known]
    weight += (np.log((high - low) / p[:, some] / scale) - scores[..., 0] ** 2 / 2).sum(axis=1)
    scores = np.concatenate([scores, rng.normal(size=(DRAWS, size - known, 1))], axis=1)
    sizes[:, ~some] = np.rint(np.exp((root @ scores)[:, known:, 0]))
    weight += stats.binom.logpmf(0, sizes[:, 4], p[:, 4])

    found = {f"sd {key[4:]}": value[:, 0] ** -0.5 for key, value in tau.items()}
    found |= {"N": sizes.sum(axis=1) + RELEASED.sum(), "p, term intercept": mean[:, 0]}
    found |= {f"p, period {at + 1}": p[:, at] for at in range(size)}
    found |= {f"U, period {at + 1}": sizes[:, at] for at in range(size)}
    found |= {"arrival, delay 0": special.expit(mu[:, 0])} if longest else {}
    return found, special.softmax(weight)


@pytest.mark.slow
@pytest.mark.parametrize(
    "recaptured",
    [
        [[3], [2], [0], [4], [0], [0]],
        [[1, 2, 0], [1, 0, 2], [0] * 3, [2, 0, 1], [0, 1, 0], [0] * 3],
    ],
    ids=["diagonal", "delayed"],
)
def test_the_chains_find_the_posterior_of_a_small_run(recaptured):
    recaptured = np.array(recaptured)
    counts = {f"0..{at + 1}": int(u) for at, u in enumerate(UNMARKED) if u >= 0}
    counts |= {f"{i + 1}..{i + 1 + d}": recaptured[i, d] for i, d in np.argwhere(recaptured)}
    counts |= {f"{at + 1}..0": n for at, n in enumerate(RELEASED - recaptured.sum(axis=1))}
    priors = {key: f"gamma{values}" for key, values in GAMMAS.items()}
    priors |= {"p": "logit-normal(-0.5, 0.6)", "travel": "normal(0, 1)"}
    if recaptured.shape[1] == 1:
        del priors["tau travel"], priors["travel"]
    data = markpy.make_data(counts, "time-stratified", counts=counts.values())
    fit = markpy.fit(data, markpy.Model("p(.)", priors=priors, settings={"limit": 500}))

    exact, weights = by_importance(recaptured)
    rows = [(at, x) for at, x in enumerate((*fit.estimates, *fit.betas)) if x.label in exact]
    assert len(rows) >= 16
    assert min(1 / (weights @ weights), *(row.ess for _, row in rows)) > 400
    for at, row in rows:
        values = exact[row.label]
        for cut in np.quantile(fit.draws[..., at], [0.1, 0.5, 0.9]):
            share, found = weights @ (values <= cut), (fit.draws[..., at] <= cut).mean()
            error = np.sqrt(share * (1 - share) * (1 / row.ess + weights @ weights))
            assert abs(found - share) < 4 * error + 1e-9, row.label
