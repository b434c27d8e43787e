"""Projects to save. `python -m tests.project.sample` writes the one kept for this format."""

from dataclasses import replace
from pathlib import Path
from uuid import uuid4

import numpy as np

import markpy
from markpy.data.editing.columns import add_occasion_column
from markpy.data.editing.occasions import set_occasion_cells, set_time_unit
from markpy.design.model import Model
from markpy.project.archive import FORMAT_VERSION, pack
from markpy.project.document import Entry, Unrun
from markpy.reporting.json_report import json_report, plan_json
from markpy.reporting.text_report import plan_text
from tests.support import AWKWARD_LABELS, THREE_OCCASIONS, WALLEYE_MODELS, grouped

SAVED = Path(__file__).with_name("saved")
BY_HAND = {
    "pims": {"p": [1, 2, 3, 4]},
    "columns": [["intercept", {1: 1, 2: 1, 3: 1}], ["male", {2: 1}], ["second", {3: 1}]],
    "links": {1: "cloglog"},
    "fixed": {4: 0.01},
    "offsets": {2: 0.5},
}
UNRUN = Unrun(
    {"p": "c*t", "theta": "t+(", "lambda": "c"},
    Model("", edited=BY_HAND, priors={"theta": "beta(2, 8)"}),
)


def small_posterior(data):
    """Cut down to a few draws, since the file is read many hundreds of times."""
    model = Model("p(.)", priors={"p": "beta(1, 9)"}, settings={"ess": 100, "limit": 100})
    fit = markpy.fit(data, model)
    found = fit.finding("posterior")
    series = {name: values[:3] for name, values in found.series.items() if "prior" not in name}
    return replace(fit, draws=fit.draws[:2, :4], findings=(replace(found, series=series),))


def sample_project():
    walleye = markpy.example("walleye")
    fits = [markpy.fit(walleye, model) for model in (*WALLEYE_MODELS[:2], "chapman")]
    fits.append(small_posterior(walleye))
    (first,) = markpy.Project.from_fits(fits).analyses
    first = replace(first, notes="Spring 2013.\nGill nets: λ ≈ 0.32")
    first = first.with_entry(replace(first.entries[0], notes="For the report"))
    first = first.with_entry(replace(first.entries[2], title="=Pooled", averaged=False))

    table = {**THREE_OCCASIONS, "110": -3, "1.1": 0}
    labelled = grouped("cjs", dict.fromkeys(AWKWARD_LABELS, table), name="Labels")
    spaced = markpy.configure(labelled, intervals=[0.1, 2])
    entries = (
        Entry(Model("phi(g*t) p(t)"), markpy.fit(spaced, "phi(g*t) p(t)"), k=9),
        Entry(Model("phi(.)"), markpy.fit(labelled, "phi(.)"), notes="out of date"),
        Entry(Model("phi(0)"), failure="It cannot happen."),
        Entry(Model("phi(t)")),
    )
    second = markpy.Analysis(spaced, entries, c_hat=1.25, sample_size=400.5)
    songbirds = markpy.fit(markpy.example("simulated-songbirds"), "phi(g+mass) p(0.6)")
    analyses = first, second, *markpy.Project.from_fits([songbirds]).analyses
    return markpy.Project(analyses, sample_plans(fits[0]))


def whole_project():
    """The sample, and one of everything else that a file can hold."""
    sample, mice = sample_project(), markpy.example("simulated-mice")
    checked = markpy.fit(mice, "p(t)")
    for finding in (
        markpy.bootstrap(checked, replicates=100),
        markpy.median_c_hat(checked, replicates=100),
        markpy.fletcher_c_hat(checked),
        markpy.profile(checked, "N"),
    ):
        checked = checked.with_finding(finding)
    by_hand = Model("p(edited) theta(t)", edited=BY_HAND, starts={"p intercept": -4})
    pooled = markpy.fit(markpy.example("rodli"), "p(t)")
    birds = set_time_unit(markpy.example("simulated-songbirds"), "year")
    birds = add_occasion_column(birds, name="effort")
    birds = set_occasion_cells(birds, "effort", np.arange(2), ["3", "4.5"])
    fits = (
        checked,
        markpy.fit(markpy.example("walleye"), by_hand),
        pooled.with_finding(markpy.adjust(pooled, retention=0.9, retention_se=0.02)),
        markpy.fit(birds, "cjs-tests"),
        markpy.fit(markpy.example("sunfish"), "schnabel"),
        few_draws(markpy.example("smolts"), Model("p(.)", settings={"jump-after": 10, "ess": 100})),
        markpy.fit(markpy.make_data(["111", "110", "100"], "cjs", counts=[9, 5, 5]), "phi(.)"),
    )
    study = markpy.plan("simulation", {"replicates": 20}, start_from=pooled)
    analyses = [*sample.analyses, *markpy.Project.from_fits(fits).analyses]
    analyses[0] = replace(analyses[0], unrun=UNRUN)
    return markpy.Project(tuple(analyses), (*sample.plans, study))


def few_draws(data, model):
    fit = markpy.fit(data, model)
    return replace(fit, draws=fit.draws[:2, :10])


def sample_plans(fit):
    plan = markpy.plan("precision", {"target": 10}, start_from=fit)
    series = {name: values[::100] for name, values in plan.answer.series.items() if "curve" in name}
    plan = plan.with_answer(replace(plan.answer, series={**plan.answer.series, **series}))
    changed = replace(plan.with_settings({"N": "=1+1"}), title="<b>x</b>", key=uuid4())
    return replace(plan, notes="For 2014", basis=fit), changed


def contents(project):
    """All that a user could see of a project, in a form that can be compared."""

    def of_data(data):
        described = data.name, data.about, data.source, data.notices
        return data.fingerprint, data.lines.tolist(), described

    def of_entry(entry):
        fit = entry.fit
        stored = fit and (of_data(fit.data), fit.estimates, fit.betas, fit.loadings.tolist())
        stored = stored, fit and fit.draws is not None and fit.draws.tolist()
        return entry.model, entry.title, entry.k, entry.averaged, entry.notes, entry.failure, stored

    plans = [
        (plan_text(p), plan_json(p), bool(p.last_answer), p.basis and p.basis.estimates)
        for p in project.plans
    ]
    return plans + [
        (
            of_data(a.data),
            a.notes,
            a.unrun,
            json_report(a.data, a.compare()),
            [*map(of_entry, a.entries)],
        )
        for a in project.analyses
    ]


if __name__ == "__main__":
    (SAVED / f"format-{FORMAT_VERSION}.markpy").write_bytes(pack(whole_project()))
