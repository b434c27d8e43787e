"""How models are named in the window."""

from collections.abc import Callable, Iterable
from functools import wraps

from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.design.notation import with_symbols
from markpy.families.registry import family_for
from markpy.project.document import Analysis, Entry
from markpy.reporting.names import one_spelling, sampling_tag

_Naming = Callable[[Model, Dataset], str]


def _remembered(naming: _Naming) -> _Naming:
    """A name depends on the data only through their type, so no data are kept."""
    known: dict[tuple[Model, str], str] = {}

    @wraps(naming)
    def recall(model: Model, data: Dataset) -> str:
        if (name := known.get((model, data.type))) is None:
            name = known[model, data.type] = naming(model, data)
        return name

    return recall


@_remembered
def shown_name(model: Model, data: Dataset) -> str:
    """With Greek letters: p(c*t) θ(t) λ(c)."""
    parameters = family_for(data.type).parameters
    return with_symbols(model, parameters) + sampling_tag(model, data)


def entry_name(entry: Entry, data: Dataset) -> str:
    """The user's own name for the model, or else its structure after any customary name."""
    customary = not entry.model.edited and family_for(data.type).customary_names.get(
        entry.model.text
    )
    return entry.title or f"{customary}: " * bool(customary) + shown_name(entry.model, data)


def full_name(entry: Entry, data: Dataset) -> str:
    """For a tooltip: any title, above the structure."""
    return f"{entry.title}\n{shown_name(entry.model, data)}".strip()


def fit_names(analysis: Analysis) -> list[str]:
    """One for each of `analysis.fits`."""
    return [entry_name(entry, analysis.data) for entry in analysis.fitted]


def learn_names(models: Iterable[Model], data: Dataset) -> None:
    """For a worker to do ahead, since parsing hundreds of models would hold up the window."""
    for model in models:
        shown_name(model, data)
        spelling(model, data)


spelling = _remembered(one_spelling)
