"""A model's definition inside a project file."""

from dataclasses import replace

from markpy.design.model import Model
from markpy.design.worksheet import MOST_INDEX
from markpy.project.document import Unrun
from markpy.project.fields import Fields


def write_model(model: Model) -> dict[str, object]:
    if model.edited and model.edited.indices[-1] > MOST_INDEX:  # or the file could not be opened
        model = replace(model, edited=model.edited.numbered_in_order())
    return {"text": model.text, **model.arguments()}


def read_model(record: Fields) -> Model:
    plain = record.plain()
    parts = {key: plain.get(key) for key in ("edited", "starts", "priors", "settings")}
    return Model(record.text("text"), bayes=record.has("bayes") and record.flag("bayes"), **parts)


def write_unrun(unrun: Unrun) -> dict[str, object]:
    return {"formulas": dict(unrun.formulas), "model": write_model(unrun.model)}


def read_unrun(record: Fields) -> Unrun:
    formulas = record.record("formulas")
    typed = {name: formulas.text(name) for name in formulas.names()}
    return Unrun(typed, read_model(record.record("model")))
