"""The list of estimators and tests. Each is a model with a plain name."""

from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.errors import ModelError, listing, quoted, suggestion
from markpy.estimators import (
    catch_effort,
    change_in_ratio,
    chen_lloyd,
    cjs_tests,
    classical,
    closure,
    combined,
    coverage,
    depletion,
    generalised_removal,
    heterogeneity,
    homogeneity,
    jolly_seber,
    log_linear,
    missed_tags,
    parentage,
    reverse,
    schnabel,
    screening,
    unequal_sighting,
    variation,
)
from markpy.estimators.calls import called
from markpy.estimators.estimator import Estimator
from markpy.families.registry import family_for

ESTIMATORS: tuple[Estimator, ...] = (
    *classical.ESTIMATORS,
    *missed_tags.ESTIMATORS,
    *chen_lloyd.ESTIMATORS,
    *reverse.ESTIMATORS,
    *combined.ESTIMATORS,
    *homogeneity.ESTIMATORS,
    *parentage.ESTIMATORS,
    *unequal_sighting.ESTIMATORS,
    *heterogeneity.ESTIMATORS,
    *coverage.ESTIMATORS,
    *depletion.ESTIMATORS,
    *catch_effort.ESTIMATORS,
    *generalised_removal.ESTIMATORS,
    *schnabel.ESTIMATORS,
    *log_linear.ESTIMATORS,
    *change_in_ratio.ESTIMATORS,
    *closure.ESTIMATORS,
    *variation.ESTIMATORS,
    *jolly_seber.ESTIMATORS,
    *cjs_tests.ESTIMATORS,
    *screening.ESTIMATORS,
)


def estimators_for(data: Dataset) -> list[Estimator]:
    return [estimator for estimator in ESTIMATORS if data.type in estimator.types]


def estimator_named(model: Model, data: Dataset) -> Estimator | None:
    """The estimator that the model names, or None if it is written in formulas."""
    word = called(model.name)
    named = [each for each in ESTIMATORS if each.name == word]
    for estimator in named:
        if data.type in estimator.types:
            return estimator
    if named:
        types = (key for each in named for key in each.types)
        raise ModelError(f"{named[0].name} is for {listing(types)} data only.")
    if not family_for(data.type).parameters:
        names = listing((each.name for each in estimators_for(data)), last="or")
        raise ModelError(
            f"There is no model {quoted(model.name)} for {data.type} data, which take no "
            f"formulas. Use {names}."
        )
    words = {word for each in family_for(data.type).parameters for word in (each.name, each.symbol)}
    if len(word) > 3 and word not in map(str.casefold, words):
        hint = suggestion(word, (each.name for each in estimators_for(data)))
        if hint.startswith("Did you mean"):
            raise ModelError(f"There is no estimator or parameter {quoted(word)}. {hint}")
    return None
