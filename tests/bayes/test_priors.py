import numpy as np
import pytest
from pytest import approx

from markpy.bayes.priors import Domain, Slot, read_priors
from markpy.errors import ModelError

P = Slot(key="p", meaning="", domain=Domain.PROBABILITY, default="beta(1, 1)")
N = Slot(key="N", meaning="", domain=Domain.POSITIVE)
BETA = Slot(key="p time 2", meaning="", domain=Domain.NUMBER)
SHARES = Slot(key="lambda", meaning="", domain=Domain.SHARES, levels=("F", "M"))


@pytest.mark.parametrize(
    ("slot", "text", "shares", "values"),
    [
        (P, "between 0 and 0.3", [0.081, 0.95], [0.01001, 0.3]),
        (P, "between 0.7 and 1", [0.05, 0.919], [0.7, 0.99]),
        (P, "Between 0.1 and 0.4", [0.025, 0.975], [0.1, 0.4]),
        (P, "between 0 and 1", [0.2, 0.9], [0.2, 0.9]),
        (P, "beta(2, 1)", [0.25, 0.81], [0.5, 0.9]),
        (N, "between 1,000 and 50,000", [0.025, 0.975], [1000, 50_000]),
        (N, "gamma(1, 0.5)", [1 - np.exp(-1)], [2]),
        (BETA, "between −1 and 3", [0.025, 0.5], [-1, 1]),
    ],
)
def test_a_prior_has_its_weight_where_it_says(slot, text, shares, values):
    prior = slot.read(text)
    assert prior.quantiles(np.array(shares)) == approx(values, rel=1e-3)
    assert prior.below(np.array(values)) == approx(shares, rel=1e-3)
    assert slot.read(str(prior)).values == approx(prior.values, rel=1e-5)


def test_a_dirichlet_goes_by_its_labels_and_not_their_order():
    assert SHARES.read("dirichlet(m=20, F=40)").values == (40, 20)
    assert SHARES.read("dirichlet(2)").values == (2, 2)


@pytest.mark.parametrize(
    ("slot", "text", "reason"),
    [
        (P, "beta(0, 0)", "improper"),
        (P, "logit-normal(0, -1)", "improper"),
        (P, "logit-normal(0, inf)", "finite"),
        (P, "between 0 and 30", "from 0 to 1"),
        (P, "between 0.3 and 0.1", "below the second"),
        (P, "normal(0, 1)", "logit-normal"),
        (N, "log-normal(200000, 1)", "log scale"),
        (N, "between 0 and 10", "above 0"),
        (SHARES, "dirichlet(20, 40)", "each share once"),
        (SHARES, "dirichlet(F=0, M=1)", "improper"),
    ],
)
def test_a_bad_prior_is_refused_with_the_reason(slot, text, reason):
    with pytest.raises(ModelError, match=reason):
        slot.read(text)


def test_defaults_fill_in_and_a_key_must_exist():
    assert list(read_priors({"P  Time 2": "normal(0, 1)"}, [P, N, BETA])) == ["p", "p time 2"]
    with pytest.raises(ModelError, match="has no"):
        read_priors({"q": "beta(1, 1)"}, [P])


@pytest.mark.parametrize(
    ("domain", "with_commas", "with_points"),
    [
        (Domain.NUMBER, "between -0,5 and 0,5", "between -0.5 and 0.5"),
        (Domain.NUMBER, "normal(-0,5, 1,5)", "normal(-0.5,1.5)"),
        (Domain.POSITIVE, "between 1 000 and 2 500,5", "between 1,000 and 2500.5"),
        (Domain.SHARES, "dirichlet(M=0,5,F=1,5)", "dirichlet(M=0.5, F=1.5)"),
    ],
)
def test_decimal_commas_are_read_as_points(domain, with_commas, with_points):
    slot = Slot(key="x", meaning="", domain=domain, levels=("M", "F"))
    assert slot.read(with_commas) == slot.read(with_commas, ",") == slot.read(with_points)


@pytest.mark.parametrize(
    ("domain", "text"),
    [
        (Domain.NUMBER, "normal(0,5,1)"),
        (Domain.POSITIVE, "between 50,000 and 400,000"),
        (Domain.SHARES, "dirichlet(20,40)"),
    ],
)
def test_a_prior_with_two_readings_is_refused_where_commas_are_decimal(domain, text):
    with pytest.raises(ModelError, match="The prior"):
        Slot(key="x", meaning="", domain=domain, levels=("M", "F")).read(text, ",")
