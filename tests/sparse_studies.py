"""For each type with a likelihood, a study with few animals, and a model with many values.

Whatever a default adds to each value, such as a prior, then adds up.
"""

from markpy.estimators.options import read_settings
from markpy.planning.scenario import Scenario
from markpy.planning.scenario_settings import SCENARIO_OPTIONS

_CAPTURES = {"occasions": "12", "sizes": "400", "values": "p = 0.025"}
_SESSIONS = {"sessions": "5 5", "sizes": "300", "model": "S(.) gamma''(0) gamma'(0) p(.)"}
_SESSIONS |= {"values": "S = 0.8; p = 0.06"}
_CLASSIFIED = {"sizes": "1500", "values": "p = 0.1 0.1 0.1 0.1; theta = 0.8 0.5; lambda = 0.4 0.6"}
_FOUND = {"occasions": "8", "sizes": "60"}

SPARSE = {
    "two-sample": ({"sizes": "1000", "values": "p = 0.08 0.08"}, "p(t)", "N"),
    "partial": (_CLASSIFIED, "p(c*t) theta(t) lambda(c)", "N"),
    "partial-conditional": (_CLASSIFIED, "p(c*t) theta(t) lambda(c)", "N"),
    "tag-loss": (
        {"sizes": "1000", "values": "p = 0.1; rho = 0.7; p2 = 0.2; double = 0.6"},
        "",
        "N",
    ),
    "stratified": ({"sizes": "400 600"}, "p(release)", "N"),
    "logit-normal": (
        {"sessions": "10", "sizes": "20", "values": "p = 0.08; N = 300"},
        "p(t) sigma(0)",
        "N",
    ),
    "poisson-log-normal": ({"sizes": "20", "values": "alpha = 1; sigma = 0.5; U = 200"}, "", "N"),
    "cjs": (
        {"occasions": "10", "sizes": "25", "values": "phi = 0.8; p = 0.15"},
        "phi(.) p(t)",
        "phi",
    ),
    "popan": (
        {"occasions": "8", "sizes": "800", "values": "phi = 0.85; p = 0.07; pent = 0.08"},
        "phi(.) p(t)",
        "N",
    ),
    "pradel": (
        {"occasions": "8", "sizes": "250", "values": "phi = 0.8; p = 0.15; lambda = 1.05"},
        "phi(t) p(.) lambda(.)",
        "lambda",
    ),
    "multistate": (
        {"occasions": "7", "sizes": "15", "values": "S = 0.8 0.8; p = 0.2; psi = 0.1 0.1"},
        "S(.) p(t) psi(.)",
        "S",
    ),
    "robust": (_SESSIONS, "S(.) gamma''(0) gamma'(0) p(t)", "N"),
    "robust-huggins": (_SESSIONS, "S(.) gamma''(0) gamma'(0) p(t)", "N"),
    "closed": (_CAPTURES, "p(t)", "N"),
    "huggins": (_CAPTURES, "p(t)", "N"),
    "known-fate": (
        {"occasions": "15", "sizes": "30" + " 0" * 14, "values": "S = 0.98"},
        "S(t)",
        "S_study",
    ),
    "brownie": (_FOUND | {"values": "S = 0.6; f = 0.05"}, "S(.) f(t)", "S"),
    "seber": (_FOUND | {"values": "S = 0.6; r = 0.12"}, "S(.) r(t)", "S"),
    "burnham": (
        {"occasions": "7", "sizes": "25", "values": "S = 0.7; p = 0.15; r = 0.2; F = 0.9"},
        "S(.) p(t) r(.) F(.)",
        "S",
    ),
}
"""The scenario's settings, the model to fit if not the true one, and the parameter of interest."""


def sparse_study(kind):
    """The scenario, the model's text, and the first true value of the parameter of interest."""
    typed, model, parameter = SPARSE[kind]
    scenario = Scenario(read_settings(SCENARIO_OPTIONS, {"type": kind, **typed}, None))
    truth = next(row for row in scenario.truth if row.parameter == parameter)
    return scenario, model or scenario.model.text, truth


def holds(row, truth):
    """A number with no interval is a miss, and a missing upper limit is open."""
    return (
        row.lower is not None and row.lower <= truth and (row.upper is None or truth <= row.upper)
    )
