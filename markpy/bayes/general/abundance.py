"""When priors can stand in for recaptures, and why N cannot always be given one."""

from collections.abc import Collection, Mapping, Sequence

from markpy.bayes.priors import Prior, Slot
from markpy.errors import ModelError
from markpy.families.family import Topic
from markpy.families.history_checks import NoRecaptures
from markpy.families.registry import FAMILIES
from markpy.inference.problem import Problem
from markpy.inference.result import Diagnostic

_ABOUT_SIZE = ("N", "f0", "p")


def reviewed(problem: Problem, typed: Mapping[str, Prior]) -> list[Diagnostic]:
    """The cautions about the data and the model, given the priors that are no defaults.

    Priors are proper and the likelihood is bounded, so there is always a posterior. Without
    recaptures, though, the defaults alone would decide it.
    """
    try:
        cautions = problem.family.review(problem.design.data)
        problem.family.review_design(problem.design)
    except NoRecaptures:
        if not any(key.split()[0] in _ABOUT_SIZE and not x.is_vague for key, x in typed.items()):
            raise ModelError(
                "There are no recaptures, so any large population fits, and the default priors "
                "would decide the answer. Give a prior that says what is known from elsewhere, "
                "such as 'between 0.01 and 0.1' for p."
            ) from None
        warning = Diagnostic(
            "no-recaptures",
            "There are no recaptures to estimate N from, so the prior carries the result. The "
            "data only count against a small population: the mean and the upper limit come from "
            "the prior. Report it with the estimate, and try others.",
        )
        return [warning, *(Diagnostic("caution", text) for text in problem.design.cautions)]
    return [Diagnostic("caution", text) for text in (*cautions, *problem.design.cautions)]


def refuse_prior_on_derived_size(
    problem: Problem, keys: Collection[str], slots: Sequence[Slot]
) -> None:
    family, data = problem.family, problem.design.data
    is_asked = any(key.upper().split()[:1] == ["N"] for key in keys)
    is_derived = any(each.parameter == "N" for each in problem.likelihood.derived)
    if not is_asked or not is_derived or any(slot.key == "N" for slot in slots):
        return
    names = {each.name for each in family.parameters}
    full = [
        other.key
        for other in sorted(FAMILIES.values(), key=lambda each: each.topic is not Topic.CLOSED)
        if any(each.is_abundance for each in other.parameters)
        and not other.is_always_sampled
        and names <= {each.name for each in other.parameters}
        and (other.width, other.takes_intervals) == (family.width, family.takes_intervals)
        and not any(other.objections(data))
    ]
    raise ModelError(
        f"N takes no prior in {family.key} data, because it is not a parameter there: it is "
        "worked out from the animals caught and their capture probabilities. Give p a prior"
        + (f", or use the {full[0]} type, in which N is a parameter." if full else " instead.")
    )
