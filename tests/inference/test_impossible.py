import json
from copy import copy

import pytest
from pytest import approx

import markpy
from markpy.cli.main import main
from tests.support import counts

POSSIBLE = {"1101": 11, "1001": 6, "1100": 14, "1000": 18, "0101": 5, "0100": 8}
CAUGHT_AT_3 = {**POSSIBLE, "0110": 2, "1011": 1}
CLOSED_DAY = "p(., I(t==3)=0)"


def refusal(data, model):
    with pytest.raises(markpy.ModelError) as caught:
        markpy.fit(data, model)
    return str(caught.value)


@pytest.mark.parametrize("kind", ["cjs", "popan", "pradel", "closed", "huggins"])
def test_the_value_the_occasion_and_the_animals_are_named_and_can_be_left_out(kind):
    data = counts(kind, CAUGHT_AT_3)
    message = refusal(data, CLOSED_DAY)
    assert "'0110' on row 7 cannot happen" in message
    assert "is fixed at 0 at occasion 3, which rules out 3 animals" in message
    assert ("c (like p)" in message) == (kind in ("closed", "huggins"))
    assert "markpy.leave_out_impossible(data, model)" in message

    fewer = markpy.leave_out_impossible(data, CLOSED_DAY)
    assert "Left out 3 animals" in fewer.about
    by_hand = markpy.fit(counts(kind, POSSIBLE), CLOSED_DAY)
    assert markpy.fit(fewer, CLOSED_DAY).neg2_log_lik == approx(by_hand.neg2_log_lik)
    assert markpy.leave_out_impossible(fewer, CLOSED_DAY) is fewer


def test_only_the_values_to_blame_are_named():
    message = refusal(counts("cjs", CAUGHT_AT_3), "phi(., I(t==1)=1) p(., I(t==2)=1, I(t==3)=0)")
    assert "p is fixed at 1 at occasion 2, which rules out 25 animals" in message
    assert "phi is fixed at 1 in the interval after occasion 1, which rules out 18" in message
    assert "27 of the 65 animals" in message
    assert "phi" not in refusal(counts("cjs", CAUGHT_AT_3), f"phi(., I(t==1)=1) {CLOSED_DAY}")


def test_a_move_is_named_by_its_states():
    data = counts("multistate", {"AABB": 9, "AB0B": 7, "A0A0": 4, "BB00": 6, "ABAB": 2})
    assert (
        "psi from state B to A is fixed at 0 in the interval after occasion 2, which rules out 2 "
        in refusal(data, 'psi(., I(state=="B")=0)')
    )
    assert "from state A to A is forced" in refusal(data, 'psi(., I(state=="A")=1)')


def test_a_profiled_likelihood_names_its_fixed_values_too():
    assert "p for release 1 is fixed at 1." in refusal(markpy.example("harrison"), "p(1)")


def test_only_the_group_whose_value_is_fixed_loses_animals():
    histories = [*CAUGHT_AT_3] * 2
    columns = {"site": ["east"] * 8 + ["west"] * 8, "mass": range(16)}
    data = markpy.make_data(
        histories, "cjs", counts=[*CAUGHT_AT_3.values()] * 2, columns=columns, groups="site"
    )
    fewer = markpy.leave_out_impossible(data, 'p(., I(t==3 & site=="west")=0)')
    assert sorted(fewer.column("mass").numbers) == [*range(14)]


def test_nothing_is_offered_if_no_animal_would_be_left():
    assert "leave_out" not in refusal(counts("cjs", CAUGHT_AT_3), "phi(1) p(1)")


def test_a_posterior_is_refused_alike_and_the_error_can_be_copied():
    with pytest.raises(markpy.ModelError, match=r"occasion 3.*leave_out_impossible") as caught:
        markpy.fit(counts("cjs", CAUGHT_AT_3), markpy.Model(CLOSED_DAY, bayes=True))
    assert str(copy(caught.value)) == str(caught.value)


def test_the_command_line_fits_every_model_to_the_same_animals(tmp_path, capsys):
    markpy.write_data(counts("cjs", CAUGHT_AT_3), path := tmp_path / "birds.csv")
    command = ["fit", str(path), "--type=cjs", "-m", "p(.)", "-m", CLOSED_DAY, "-m", "cjs-tests"]
    assert main(command[:-2]) == 2
    assert "leave those animals out with --leave-out-impossible" in capsys.readouterr().err

    assert main([*command, "--leave-out-impossible", "--json"]) == 0
    printed = capsys.readouterr()
    assert "Left out 3 animals" in printed.err
    constant = markpy.fit(counts("cjs", POSSIBLE), "p(.)")
    assert json.loads(printed.out)["models"][0]["aicc"] == approx(constant.aicc)
