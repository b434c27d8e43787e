"""`markpy plan`."""

import argparse
import sys
from pathlib import Path

from markpy.cli.analyse import chosen, notice
from markpy.cli.catalogue import tool_lines
from markpy.cli.loading import by_key
from markpy.cli.saving import to_add_to
from markpy.errors import MarkpyError, quoted, suggestion
from markpy.inference.result import Fit
from markpy.planning.plan import Plan, make_plan
from markpy.planning.registry import TOOLS, tool_for
from markpy.project.storage import save_project
from markpy.reporting.export.data_files import write_data
from markpy.reporting.json_report import plan_json
from markpy.reporting.text_report import plan_text


def plan(options: argparse.Namespace) -> int:
    if options.list or options.tool is None:
        print("\n".join(tool_lines([tool_for(options.tool)] if options.tool else TOOLS.values())))
        return 0
    made = make_plan(options.tool, by_key(options.settings), options.preset, _basis(options))
    if options.simulate:
        if options.json or options.save:
            raise MarkpyError("--simulate only writes data. Leave out --json and --save.")
        _write_simulated(made, options.simulate)
        return 0
    if not made.settings:
        notice(f"'markpy plan {made.tool} --list' gives the settings and presets.")
    if options.save:
        to_add_to(options.save)  # now, and not only after a long wait
    if made.declared.is_slow and sys.stderr.isatty():
        notice(f"Running {made.title}")
    made = made.with_answer(made.declared.answer(made.settings, made.basis))
    print(plan_json(made) if options.json else plan_text(made))
    if options.save:
        save_project(to_add_to(options.save).with_plan(made), options.save)
    return 0


def _basis(options: argparse.Namespace) -> Fit | None:
    if options.project is None:
        if options.model or options.data:
            raise MarkpyError("-m and --data choose a model of a project. Add --from PROJECT.")
        return None
    analyses = [each for each in chosen(options).analyses if each.fits]
    if not analyses:
        raise MarkpyError(f"{options.project} has no fitted model to start from.")
    if len(analyses) > 1:
        raise MarkpyError("Several data sets have fitted models. Choose one with --data NAME.")
    if options.model is None:
        best = analyses[0].compare().ranked[0].fit
        notice(f"Starting from {best.name}.")
        return next(fit for fit in analyses[0].fits if fit.model == best.model)
    fits = {name: fit for fit in reversed(analyses[0].fits) for name in (fit.model.name, fit.name)}
    if options.model not in fits:
        hint = suggestion(options.model, fits)
        raise MarkpyError(f"The project has no fitted model {quoted(options.model)}. {hint}")
    return fits[options.model]


def _write_simulated(made: Plan, path: Path) -> None:
    data = made.simulated(made.declared.question(made.settings).settings.get("seed", 1))
    for each in (*write_data(data, path), f"{path}: {data.about}"):
        notice(each)
