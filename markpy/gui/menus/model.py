"""The Model menu."""

from functools import partial

from markpy.families.registry import family_for
from markpy.gui import edits, model_edits
from markpy.gui.commands import Command
from markpy.gui.menus.context import Context, Item


def model_menu(app: Context) -> list[Item]:
    workspace, session, build = app.workspace, app.session, app.workspace.build

    def no_formulas() -> str | None:
        return app.no_data() or (None if build.rows else "These data have only estimators.")

    def no_design() -> str | None:
        data = session.analysis.data if session.analysis else None
        is_sampled = data is not None and family_for(data.type).is_always_sampled
        return (
            "The models of these data are set by formulas and priors."
            if is_sampled
            else no_formulas()
        )

    def not_ready() -> str | None:
        if session.plan:
            return app.plans.obstacle_to_running()
        return app.no_data() or workspace.obstacle_to_running()

    return [
        Command(
            "new-model",
            "&New Model",
            workspace.start_model,
            "Build a model for this data set.",
            "Ctrl+2",
            app.no_data,
            button="New model",
        ),
        *(
            Command(
                name,
                title,
                partial(workspace.show_editor, editor),
                tip,
                obstacle=no_formulas if editor is build.model_set else no_design,
            )
            for name, title, editor, tip in (
                ("pims", "&PIMs", build.pims, "Edit which cells share a value."),
                ("pim-chart", "PIM C&hart", build.chart, "Move whole PIMs."),
                ("matrix", "Design &Matrix", build.matrix, "Edit how the betas combine."),
                ("model-set", "Model &Set", build.model_set, "Run every combination."),
            )
        ),
        Command(
            "priors",
            "Pri&ors",
            partial(_show_priors, app),
            "Make the model on the Build tab Bayesian, and edit its priors.",
            obstacle=no_formulas,
        ),
        app.on_data(
            "estimators",
            "&Estimators and Tests",
            workspace.show_estimators,
            "Closed forms, smoothers and tests, which need no formula.",
            "Ctrl+3",
        ),
        Command(
            "starting-values",
            "Starting &Values…",
            partial(_ask_for_starts, app),
            "Say where the search for the maximum begins.",
            obstacle=lambda: no_design() or build.obstacle,
        ),
        None,
        Command(
            "run",
            "&Run",
            lambda: app.plans.run() if session.plan else workspace.run(),
            "Run the plan or the model that is shown, or else every model that has no results.",
            "Ctrl+R",
            not_ready,
            button="Run",
        ),
        Command(
            "fit-all-again",
            "Fit &All Again",
            partial(_fit_all_again, app),
            "Replace results that an earlier release saved. Their checks must then be run again.",
            obstacle=app.no_model,
        ),
        Command(
            "cancel",
            "&Cancel Fits",
            session.cancel,
            "Stop the fits that are running or waiting.",
            "Ctrl+.",
            lambda: None if session.queue.jobs else "No fit is running.",
        ),
        None,
        Command(
            "retrieve",
            "Re&trieve",
            workspace.retrieve,
            "Put the selected model on the Build tab, to make another from it.",
            "Ctrl+E",
            app.no_model,
        ),
        Command(
            "duplicate-model",
            "D&uplicate",
            workspace.duplicate,
            "Add a copy of the selected model, with its notes, and edit the copy.",
            "Ctrl+D",
            app.no_model,
        ),
        Command(
            "delete-model",
            "&Delete Model",
            partial(_delete_model, app),
            "Remove the selected model from the project.",
            obstacle=app.no_model,
        ),
    ]


def _show_priors(app: Context) -> None:
    app.workspace.build.method.choose(is_bayesian=True)
    app.workspace.show_editor(app.workspace.build.priors)


def _ask_for_starts(app: Context) -> None:
    """For the model on the Build tab, or from any other tab for the selected one."""
    if not app.workspace.build.isVisible():
        app.workspace.retrieve()
    app.workspace.build.ask_for_starts()


def _fit_all_again(app: Context) -> None:
    if app.session.analysis:
        model_edits.fit_all_again(app.session, app.session.analysis)


def _delete_model(app: Context) -> None:
    if app.session.analysis and app.session.shown_entry:
        edits.remove_model(app.session, app.session.analysis, app.session.shown_entry)
