"""Names that tell a posterior from a likelihood fit, and one set of priors from another."""

from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.design.notation import canonical
from markpy.errors import ModelError
from markpy.estimators.registry import estimator_named
from markpy.families.registry import family_for
from markpy.inference.result import Fit


def name_of(fit: Fit) -> str:
    return fit.title or structure_of(fit.model, fit.data)


def structure_of(model: Model, data: Dataset) -> str:
    return model.name + sampling_tag(model, data)


def one_spelling(model: Model, data: Dataset) -> str:
    """The same for all the ways of writing one model."""
    try:
        estimator = estimator_named(model, data)
        parameters = family_for(data.type).parameters
        spelt = estimator.canonical(model) if estimator else canonical(model, parameters)
    except ModelError:  # it is added all the same, and its fit says what is wrong
        return structure_of(model, data)
    return spelt + sampling_tag(model, data)


def sampling_tag(model: Model, data: Dataset) -> str:
    """What follows the formulas: " [Bayesian; p ~ beta(2, 8); seed=2]"."""
    parts = ["Bayesian"] * (model.bayes and not family_for(data.type).is_always_sampled)
    parts += [f"{key} ~ {text}" for key, text in sorted(model.priors.items())]
    parts += [f"{key}={text}" for key, text in sorted(model.settings.items())]
    return f" [{'; '.join(parts)}]" if parts else ""
