"""A value that only recaptured animals can gain must not decide who is analysed."""

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy.data.editing.filters import among, filtered
from markpy.data.missing import drop_missing
from markpy.importing.reading import read
from markpy.importing.source import Pasted
from tests.recaptures import recaptures

TRUE_SURVIVAL = 0.75


def log_of(seed, animals=3000):
    """Each capture has an even chance of a weighing, and mass has no effect on anything."""
    random, lines = np.random.default_rng([seed, 1]), ["tag,year,mass"]
    for tag, history in enumerate(recaptures(seed, animals).histories.cells()):
        mass = f"{random.normal(20, 2):.1f}"
        years = (2020 + at for at, code in enumerate(history) if code == "1")
        lines += [f"T{tag},{year},{mass if random.random() < 0.5 else ''}" for year in years]
    return Pasted("\n".join(lines))


@pytest.mark.parametrize("missing", ["keep", "drop", "mean"])
def test_survival_is_unbiased_whatever_is_done_with_the_gaps(missing):
    data = read(log_of(1), {"missing": missing}, "cjs").dataset()
    survival = markpy.fit(data, "phi(.) p(.)").estimate("phi")
    assert survival.estimate == approx(TRUE_SURVIVAL, abs=2 * survival.se)


def sexed(is_known):
    histories = recaptures(2).histories.cells()
    sexes = ["FM"[at % 2] * is_known(at, history) for at, history in enumerate(histories)]
    return markpy.make_data(histories, "cjs", columns={"sex": sexes})


def test_animals_cannot_be_left_out_for_a_value_that_recaptures_filled_in():
    data = sexed(lambda at, history: at % 3 == 0 or history.count("1") > 1)
    with pytest.raises(markpy.DataError, match=r"None of the .* with no 'sex' was seen again"):
        drop_missing(data, ["sex"])
    with pytest.raises(markpy.DataError, match="recorded at recapture"):
        filtered(data, [among(data, "sex", ["F"])])


def test_gaps_that_have_nothing_to_do_with_recapture_can_be_left_out():
    assert drop_missing(sexed(lambda at, _: at % 3 == 0), ["sex"]).animals == 200
    late = markpy.make_data(
        ["110", "100", "001"], "cjs", counts=[50, 50, 90], columns={"sex": ["F", "M", ""]}
    )
    assert drop_missing(late, ["sex"]).animals == 100
