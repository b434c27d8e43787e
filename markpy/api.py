"""The public functions. The window and the command line are built on them."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

from markpy.bayes.registry import is_sampled, sampler_for
from markpy.data.dataset import Dataset, Tally
from markpy.data.table import Table, text_columns
from markpy.design.model import Model
from markpy.errors import ImpossibleHistoriesError, ModelError
from markpy.estimators.registry import estimator_named
from markpy.examples import example_named
from markpy.families.registry import family_for
from markpy.importing.reading import read
from markpy.importing.study import study_settings
from markpy.inference.fitting import fit_likelihood
from markpy.inference.impossible import without_impossible
from markpy.inference.result import Fit
from markpy.planning.plan import Plan, make_plan


def read_data(
    path: str | os.PathLike[str],
    type: str,
    *,
    groups: str | Iterable[str] = (),
    intervals: Iterable[float] = (),
    settings: Mapping[str, str] | None = None,
) -> Dataset:
    """Read a data file as the given data type.

    `groups` names the columns that define the groups, and `intervals` gives the time between
    occasions. `settings` overrules the guesses about the file, as `--set` does.
    """
    chosen = {key: str(value) for key, value in (settings or {}).items()}
    chosen |= study_settings(_names(groups), tuple(map(float, intervals)))
    return read(Path(path), chosen, family_for(type).key).dataset()


def make_data(
    histories: Iterable[str],
    type: str,
    *,
    counts: Iterable[float] | None = None,
    columns: Mapping[str, Iterable[object]] | None = None,
    groups: str | Iterable[str] = (),
    intervals: Iterable[float] = (),
    by_occasion: Mapping[str, Iterable[object]] | None = None,
    time_unit: str = "",
    tallies: Mapping[str, Iterable[float] | Mapping[str, Iterable[float]]] | None = None,
    name: str = "Data",
) -> Dataset:
    """Make a data set from values in memory. A negative count is a loss on capture.

    `by_occasion` holds columns with a value for each occasion. `tallies` maps each name to its
    values, or to each group's values.
    """
    table = replace(
        Table.of(histories, counts, columns),
        by_occasion=text_columns(by_occasion),
        time_unit=time_unit,
        tallies=tuple(
            Tally(key, str(group), tuple(map(float, values)))
            for key, given in (tallies or {}).items()
            for group, values in (given.items() if isinstance(given, Mapping) else [("", given)])
        ),
    )
    return configure(table.dataset(name, family_for(type).key), groups=groups, intervals=intervals)


def example(name: str) -> Dataset:
    """A built-in data set, such as "walleye". Its `about` gives the source."""
    return example_named(name).load()


def configure(
    data: Dataset,
    *,
    groups: str | Iterable[str] | None = None,
    intervals: Iterable[float] | None = None,
) -> Dataset:
    """The data set with other groups or intervals."""
    if groups is not None:
        data = replace(data, groups=_names(groups))
    if intervals is not None:
        data = replace(data, intervals=tuple(map(float, intervals)))
    return family_for(data.type).accept(data)


def fit(data: Dataset, model: str | Model, *, progress: Callable[[str], None] | None = None) -> Fit:
    """Fit a model, such as "phi(t) p(.)", or run an estimator, such as "chapman".

    `progress` is called often, with a few words on the current stage. To stop the fit, raise an
    exception from it.
    """
    definition = _definition(model)
    if estimator := estimator_named(definition, data):
        if definition.bayes:
            raise ModelError(
                f"{estimator.name} is not a model with a likelihood, so it takes no priors."
            )
        return estimator.fit(data, definition, progress)
    try:
        if is_sampled(definition, data):
            return sampler_for(data.type).fit(data, definition, progress)
        return fit_likelihood(data, definition, progress)
    except ImpossibleHistoriesError as error:
        raise error.advising("fit it to markpy.leave_out_impossible(data, model)") from None


def leave_out_impossible(
    data: Dataset, model: str | Model, *, progress: Callable[[str], None] | None = None
) -> Dataset:
    """The data set without the animals whose histories the model's fixed values rule out.

    Its `about` says how many those were. Fit every model of a comparison to the result.
    """
    definition = _definition(model)
    if estimator_named(definition, data) or family_for(data.type).is_always_sampled:
        return data
    return without_impossible(data, definition, progress)


def plan(
    tool: str,
    settings: Mapping[str, object] | None = None,
    *,
    preset: str | None = None,
    start_from: Fit | None = None,
    progress: Callable[[str], None] | None = None,
    executor: Executor | None = None,
) -> Plan:
    """Run a planning tool, such as "precision". A setting is text, a number, or a list of either.

    `settings` overrule what is taken from the fit `start_from`, and that overrules the `preset`.
    An `executor` shares out a simulation, and does not change its answer.
    """
    typed = {key: _as_typed(value) for key, value in (settings or {}).items()}
    made = make_plan(tool, typed, preset, start_from)
    return made.with_answer(made.declared.answer(made.settings, made.basis, progress, executor))


def _definition(model: str | Model) -> Model:
    return model if isinstance(model, Model) else Model(model.strip())


def _as_typed(value: object) -> str:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return "" if value is None else str(value)
    items = list(value)
    return ("\n" if any(isinstance(item, str) for item in items) else " ").join(map(str, items))


def _names(groups: str | Iterable[str]) -> tuple[str, ...]:
    return (groups,) if isinstance(groups, str) else tuple(groups)
