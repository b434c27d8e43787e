"""`markpy fit`, `markpy show` and `markpy report`."""

import argparse
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from markpy import api
from markpy.bayes.registry import SETTINGS
from markpy.cli.follow_ups import check_follow_ups, followed_up
from markpy.cli.loading import by_key, load
from markpy.cli.saving import to_add_to, with_fits
from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.errors import ImpossibleHistoriesError, MarkpyError, listing, quoted, suggestion
from markpy.estimators.registry import estimator_named
from markpy.families.registry import family_for
from markpy.inference.comparison import check_c_hat
from markpy.inference.result import Fit
from markpy.planning.plan import Plan
from markpy.project.document import Analysis, Project
from markpy.project.storage import open_project, save_project
from markpy.reporting.export.draws import write_draws
from markpy.reporting.export.files import write_report
from markpy.reporting.grid import printable
from markpy.reporting.json_report import json_report, plans_json
from markpy.reporting.names import structure_of
from markpy.reporting.text_report import plan_text, text_report


def fit(options: argparse.Namespace) -> int:
    check_c_hat(options.c_hat)
    check_follow_ups(options.then)
    named = {"groups": options.groups, "seed": options.seed}
    settings = by_key([*options.settings, *(f"{k}={v}" for k, v in named.items() if v is not None)])
    sampling = {key: settings.pop(key) for key in SETTINGS if key in settings}
    data = load(options.file, options.type, settings)
    for text in data.notices:  # first, since they may explain why a fit is refused
        notice(text)
    models = _models(options, data, sampling)
    if options.draws and not any(model.bayes for model in models):
        raise MarkpyError("--draws is for a posterior. Add --bayes.")
    if options.leave_out_impossible:
        data = _without_impossible(data, models)
    if options.save:
        to_add_to(options.save)  # now, and not only after a long wait
    fits = [_fit_one(data, model, is_alone=len(models) == 1) for model in models]
    for text in options.then:
        fits = followed_up(fits, text, options.c_hat, notice)
    (analysis,) = Project.from_fits(fits, c_hat=options.c_hat).analyses
    if options.save:
        save_project(with_fits(to_add_to(options.save), analysis, notice), options.save)
    _print(analysis, as_json=options.json)
    if options.draws:  # last, so that a bad path loses no results
        write_draws(fits, options.draws)
    return 0


def show(options: argparse.Namespace) -> int:
    project = chosen(options)
    analyses, plans = project.analyses, project.plans
    names = [analysis.data.name for analysis in analyses]
    if options.draws:
        sampled = [each for each in analyses if each.compare().posteriors]
        if len(sampled) > 1:
            raise MarkpyError("Several data sets have draws. Choose one with --data NAME.")
        write_draws((sampled or analyses)[0].fits if analyses else (), options.draws)
    if options.json and len(analyses) > 1:
        others = listing(map(quoted, names[1:]))
        notice(f"This is {quoted(names[0])}. For {others}, add --data NAME.")
        analyses = analyses[:1]
    for at, analysis in enumerate(analyses):
        print(end="\n\n" if at else "")
        for text in analysis.data.notices:
            notice(text)
        _print(analysis, plans, as_json=options.json)
    if not options.json:
        for at, plan in enumerate(plans, start=len(analyses)):
            print("\n\n" * bool(at) + plan_text(plan))
    elif not analyses:
        print(plans_json(plans))
    return 0


def report(options: argparse.Namespace) -> int:
    project = chosen(options)
    with warnings.catch_warnings(record=True) as caught:  # such as a letter that a plot lacks
        warnings.simplefilter("always", UserWarning)
        write_report(project, options.output, detail=options.detail)
    for message in dict.fromkeys(str(each.message) for each in caught):
        notice(message)
    for analysis in project.analyses:
        _say_left_out(analysis)
    return 0


def chosen(options: argparse.Namespace) -> Project:
    """The whole project, or only the data set that --data names."""
    project = open_project(options.project)
    names = [analysis.data.name for analysis in project.analyses]
    if project.is_empty:
        raise MarkpyError(f"{options.project} holds no data sets or plans.")
    if options.data is None:
        return project
    if options.data not in names:
        hint = suggestion(options.data, names)
        raise MarkpyError(f"The project has no data set {quoted(options.data)}. {hint}")
    return Project((project.analyses[names.index(options.data)],))


def _models(options: argparse.Namespace, data: Dataset, sampling: dict[str, str]) -> list[Model]:
    """An estimator beside Bayesian models is left as it is."""
    plain = [Model(text.strip()) for text in options.models]
    priors = by_key(options.priors, "--prior")
    if not (options.bayes or priors or family_for(data.type).is_always_sampled):
        if unused := sampling.keys() - {"seed"}:
            raise MarkpyError(f"{listing(sorted(unused))} is for a posterior. Add --bayes.")
        return plain
    if options.c_hat != 1:
        raise MarkpyError("c-hat does not apply to a posterior. Leave out --c-hat.")
    return [
        model
        if estimator_named(model, data)
        else Model(model.text, bayes=True, priors=priors, settings=sampling)
        for model in plain
    ]


def _without_impossible(data: Dataset, models: Sequence[Model]) -> Dataset:
    for model in models:
        with _blaming(model, is_alone=len(models) == 1):
            fewer = api.leave_out_impossible(data, model)
        if fewer is not data:
            notice(fewer.about.splitlines()[-1])
        data = fewer
    return data


def _fit_one(data: Dataset, model: Model, *, is_alone: bool) -> Fit:
    if sys.stderr.isatty():
        notice(f"Fitting {model.text}")
    with _blaming(model, is_alone=is_alone):
        try:
            return api.fit(data, model)
        except ImpossibleHistoriesError as error:
            raise error.advising("leave those animals out with --leave-out-impossible") from None


@contextmanager
def _blaming(model: Model, *, is_alone: bool) -> Iterator[None]:
    try:
        yield
    except MarkpyError as error:
        if is_alone:
            raise
        raise MarkpyError(f"Model {quoted(model.text)}: {error}") from None


def _print(analysis: Analysis, plans: Sequence[Plan] = (), *, as_json: bool) -> None:
    _say_left_out(analysis)
    data, comparison = analysis.data, analysis.compare()
    print(json_report(data, comparison, plans) if as_json else text_report(data, comparison))


def _say_left_out(analysis: Analysis) -> None:
    for entry in analysis.entries:
        if not analysis.is_current(entry):
            reason = "its fit is out of date." if entry.fit else "it has not been fitted."
            name = entry.title or structure_of(entry.model, analysis.data)
            notice(f"{name} is left out: {entry.failure or reason}")


def notice(text: str) -> None:
    print(printable(text), file=sys.stderr)
