import numpy as np
import pytest

import markpy
from markpy.data.tag_codes import Kind
from markpy.planning.double_tags import DOUBLE_TAGGING, Tagging
from markpy.planning.reinspection import REINSPECTION, Inspection
from tests.planning.asking import ask, first_preset, refused_field
from tests.support import counts

TAGS, CARCASSES = first_preset(DOUBLE_TAGGING), first_preset(REINSPECTION)


def test_the_corrected_variance_is_used():
    """Simulated studies of this design have an SD of 213. The uncorrected formula gives 277."""
    se = Tagging(5000, 2000, Kind.ALIKE, 0.7, 0.7).se(np.array(500), np.array(750))
    assert se == pytest.approx(216, abs=3)


def test_the_monographs_example_falls_fast_to_200_and_is_then_flat():
    doubles = (50, 200, 300, 500)
    found = [ask(DOUBLE_TAGGING, TAGS, current_double=n) for n in doubles]
    assert [each.series["single"][1] for each in found] == [1350, 900, 600, 0]
    at_50, at_200, _, at_500 = (x.statistics["current_se"] / x.statistics["se"] for x in found)
    assert at_200 < 1.05 < at_500 < 1.2 < 1.5 < at_50


@pytest.mark.parametrize(
    ("tags", "model", "given", "chances"),
    [
        ("alike", "p(.) rho(.)", "11", {"1111": 0.49, "111X": 0.42}),
        ("distinct", "p(.) rho(tag)", "11", {"1111": 0.63, "1110": 0.07, "1101": 0.27}),
        ("permanent", "p(.) rho(.)", "1P", {"1P1P": 0.7, "1P0P": 0.3}),
    ],
)
def test_the_se_is_that_of_a_fit_to_the_expected_counts(tags, model, given, chances):
    doubles = {history: round(2000 * 0.2 * chance) for history, chance in chances.items()}
    seen = sum(doubles.values())
    rest = {"1010": 420, "1000": 2580, f"{given}00": 2000 - seen, "0010": 10000 - 420 - seen}
    fit = markpy.fit(counts("tag-loss", doubles | rest), model)
    start = DOUBLE_TAGGING.start_from(fit)
    assert (start["N"], start["n2"], start["tags"]) == ("50000", "10000", tags)
    found = ask(DOUBLE_TAGGING, TAGS | start, budget=90000, current_double=2000).statistics
    # The plan leaves out the little that a fit gains by counting each tagging's share.
    assert 1 < found["current_se"] / fit.estimate("N").se < 1.015


def test_the_best_number_to_double_tag_is_that_of_a_full_search():
    found = ask(DOUBLE_TAGGING, TAGS, N=10**7, n2=10**5, budget=3 * 10**6).statistics
    double = np.arange(1, 100_001)
    ses = Tagging(10**7, 10**5, Kind.ALIKE, 0.8, 0.8).se(300_000 - 3 * double, double)
    assert (found["double"], found["cost"]) == (double[ses.argmin()], 3e6)


def test_rajwani_and_schwarzs_allocation():
    found = REINSPECTION.answer(CARCASSES).statistics
    assert found["n2"] == 40787
    assert found["fraction"] == pytest.approx(0.68314, abs=1e-4)
    assert found["se"] == pytest.approx(13533.47, abs=0.05)
    assert found["current_se"] == pytest.approx(15068.03, abs=0.05)


@pytest.mark.parametrize("size", [250, 5000])
@pytest.mark.parametrize(("missed", "price"), [(0.1, 0.25), (0.5, 0.1), (0.02, 9), (0.2, 1.7)])
def test_the_best_reinspection_is_that_of_a_full_search(size, missed, price):
    plan = Inspection(size, 100, missed, 1, price)
    n2, again = np.mgrid[1:401, 1:401]
    possible = (n2 + price * again <= 400) & (again <= n2 * plan.passed) & (n2 <= size)
    best = plan.best(400)
    assert possible[best[0] - 1, best[1] - 1]
    assert plan.se(*best) == pytest.approx(plan.se(n2, again)[possible].min())


def test_reinspection_starts_from_a_corrected_estimate():
    fit = markpy.fit(markpy.example("salmon-carcasses"), "missed-tags(reinspected=8462, found=6)")
    assert REINSPECTION.start_from(fit).items() <= CARCASSES.items()
    assert len(REINSPECTION.start_from(fit)) == 5


@pytest.mark.parametrize(
    ("tool", "key", "text", "says"),
    [
        (DOUBLE_TAGGING, "n2", 10001, "larger than"),
        (DOUBLE_TAGGING, "budget", 29, "below the 30"),
        (DOUBLE_TAGGING, "current-double", 501, "allow 500"),
        (REINSPECTION, "n1", 300000, "larger than"),
        (REINSPECTION, "n1", 221284, "nothing to estimate"),
        (REINSPECTION, "budget", 1, "below the 1.25"),
        (REINSPECTION, "current-reinspected", 50000, "than the 45,595"),
        (REINSPECTION, "current-n2", "", "both"),
    ],
)
def test_impossible_inputs_name_their_field(tool, key, text, says):
    assert refused_field(tool, says, **{key: text}) == key
