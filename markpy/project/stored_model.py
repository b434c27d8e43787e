"""A model's definition inside a project file."""

from markpy.design.model import Model
from markpy.project.document import Unrun
from markpy.project.fields import Fields


def write_model(model: Model) -> dict[str, object]:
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
