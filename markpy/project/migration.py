"""What an older format meant, where that differs from what the same words mean now."""

import re
from dataclasses import replace

from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.design.notation import parse_model
from markpy.design.parameters import STEADY
from markpy.design.syntax import Operation
from markpy.families.registry import family_for


def fitted_in_format_1(model: Model, data: Dataset) -> Model:
    """Shares of entry that had no formula were equal, and are now at a steady rate."""
    parameters = family_for(data.type).parameters
    if len(set(data.intervals)) < 2 or all(each.default != STEADY for each in parameters):
        return model
    text = model.text
    for clause in parse_model(model, parameters):
        name = clause.parameter.name
        if clause.text == STEADY:
            text = f"{text} {name}(.)".strip()
        elif clause.parameter.default == STEADY and all(
            isinstance(item, Operation) and item.symbol == "=" for item in clause.items
        ):
            text = re.sub(rf"{name}\s*\(", r"\g<0>., ", text, flags=re.IGNORECASE)
    return replace(model, text=text)
