"""Genetic studies and unequal sighting, from the first click to an estimate."""

from pytest import approx

from tests.gui.estimating import estimate, set_up, tables
from tests.gui.test_typed_counts import is_open, open_form, paste


def test_typed_parent_matches_give_the_published_estimates(user):
    dialog = open_form(user, "parentage")
    sheet = dialog.form.sheet
    assert not is_open(sheet, 1, 2)
    paste(user, sheet, 1, 1, "434/96 279/31 191/11 86/5 21/1 9/1 6/2 5/0 0/0 1")
    assert "Parents drawn (C): 1,364" in dialog.status.text()
    user.click("Add to Project", dialog)
    assert estimate(user, "Binomial").estimates[0].estimate == approx(3346, abs=0.5)
    shown = tables(set_up(user, "Hypergeometric").preview)
    assert shown["Parents"] == [["581", "1,364", "236", "745", "147", "< 0.001", "197"]]
    assert {"2,933", "186"} < set(shown["Estimates"][0])


def test_unknown_parents_leave_only_the_binomial(user):
    dialog = open_form(user, "parentage")
    paste(user, dialog.form.sheet, 1, 1, "30/8/2")
    paste(user, dialog.form.sheet, 0, 2, "58")
    user.click("Add to Project", dialog)
    assert "Only the binomial" in set_up(user, "Hypergeometric").obstacle


def test_typed_sightings_reach_all_three_simulations(user):
    dialog = open_form(user, "unequal-sighting")
    seen = [11, 9, 0, 0, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5]
    paste(user, dialog.form.sheet, 0, 0, "/".join(f"{n} {at}" for at, n in enumerate(seen)))
    assert "how many sightings were of unmarked" in dialog.status.text()
    user.type(dialog.form.unmarked, "39")
    user.click("Add to Project", dialog)
    variances = tables(set_up(user, "Bootstrap variance of N").preview)["Variance of N"]
    assert [row[1] for row in variances[:2]] == ["2.24", "2.99"]
    assert estimate(user, "Minta-Mangel").estimates[0].estimate in (23, 24)
    assert estimate(user, "Mean of a measurement").estimates[0].estimate == approx(7)
