"""The Results menu: the commands on the set of models."""

import math
from functools import partial

from markpy.data.column import parse_number
from markpy.errors import ModelError, quoted
from markpy.gui import edits
from markpy.gui.commands import Command
from markpy.gui.dialogs.messages import ask_until_taken
from markpy.gui.menus.context import Context, Item
from markpy.gui.names import entry_name, shown_name
from markpy.gui.numbers import editable, plain
from markpy.inference.result import Fit, check_overrides


def results_menu(app: Context) -> list[Item]:
    workspace = app.workspace
    return [
        app.on_data(
            "results", "Model &Table", workspace.show_results, "Show the AICc table.", "Ctrl+4"
        ),
        app.on_data(
            "compare", "Model &Average", workspace.show_compare, "Compare the models.", "Ctrl+5"
        ),
        app.on_data(
            "ratio-tests",
            "&Likelihood-Ratio Tests",
            partial(_show_tests, app),
            "Test each model against those that it is nested in.",
        ),
        workspace.results.table.sort_menu,
        Command(
            "copy-results",
            "&Copy Model Table",
            workspace.results.copy_table,
            "Copy the table of models, for a report or a spreadsheet.",
            obstacle=app.no_model,
        ),
        None,
        Command(
            "rename-model",
            "Re&name Model…",
            partial(_rename, app),
            "Give the selected model a name of your own.",
            "Shift+F2",
            app.no_model,
        ),
        Command(
            "set-k",
            "Set &K…",
            partial(_set_k, app),
            "Override the number of parameters in the selected model's AICc.",
            obstacle=lambda: app.no_fit() or _no_likelihood(app.session.shown_fit),
        ),
        Command(
            "set-sample-size",
            "Set Sample Si&ze…",
            partial(_set_sample_size, app),
            "Override the sample size in every model's AICc.",
            obstacle=lambda: (
                None if _any_likelihood(app) else "Fit a model by maximum likelihood first."
            ),
        ),
    ]


def _show_tests(app: Context) -> None:
    app.workspace.compare.show_tests()
    app.workspace.show_compare()


def _no_likelihood(fit: Fit | None) -> str | None:
    if fit and fit.draws is not None:
        return "A Bayesian model has no K. Its pD and pv are estimated."
    return "An estimator in closed form has no K." if fit and fit.k is None else None


def _any_likelihood(app: Context) -> Fit | None:
    fitted = app.session.analysis.fitted if app.session.analysis else ()
    return next((entry.fit for entry in fitted if entry.fit and entry.fit.k is not None), None)


def _rename(app: Context) -> None:
    analysis, entry = app.session.analysis, app.session.shown_entry
    if analysis and entry:
        structure = shown_name(entry.model, analysis.data)
        explanation = f"Your name for {structure}. Leave it blank to show the structure."

        def apply(text: str) -> None:
            if (now := app.session.analysis) and (same := now.entry(entry.key)):
                edits.rename_model(app.session, now, same, text)

        ask_until_taken(app.window, "Rename Model", explanation, entry.title, apply)


def _set_k(app: Context) -> None:
    analysis, entry = app.session.analysis, app.session.shown_entry
    if analysis and entry and (fit := entry.fit):
        explanation = (
            f"The number of parameters of {entry_name(entry, analysis.data)}. markpy counts "
            f"{fit.k}, with those on a boundary and without those that are confounded. "
            "Leave it blank to use that count."
        )

        def apply(text: str) -> None:
            k = _override(text, fit.k)
            check_overrides(k, None)
            if (now := app.session.analysis) and (same := now.entry(entry.key)):
                edits.set_k(app.session, now, same, None if k is None else int(k))

        ask_until_taken(
            app.window, "Set K", explanation, "" if entry.k is None else str(entry.k), apply
        )


def _set_sample_size(app: Context) -> None:
    analysis, fit = app.session.analysis, _any_likelihood(app)
    if analysis and fit:
        explanation = (
            f"The n of AICc and BIC, for all the models of this data set. markpy counts "
            f"{fit.sample_size:.15g}. Leave it blank to use that count."
        )

        def apply(text: str) -> None:
            if now := app.session.analysis:
                edits.set_sample_size(app.session, now, _override(text, fit.sample_size))

        size = editable(f"{analysis.sample_size:.15g}") if analysis.sample_size else ""
        ask_until_taken(app.window, "Set Sample Size", explanation, size, apply)


def _override(text: str, counted: float | None) -> float | None:
    if not text.strip():
        return None
    value = parse_number(plain(text))
    if math.isnan(value):
        raise ModelError(f"{quoted(text)} is not a number.")
    return None if value == counted else value
