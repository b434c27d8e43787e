"""`markpy fit --then`: findings to make from each model, written as estimators are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from markpy.errors import MarkpyError, quoted, suggestion
from markpy.estimators import adjustment
from markpy.estimators.calls import called, parse_call
from markpy.estimators.cjs_c_hat import cjs_c_hat
from markpy.estimators.options import Option, Settings, Takes, read_settings
from markpy.inference.abundance import abundance
from markpy.inference.bootstrap import bootstrap
from markpy.inference.dispersion import fletcher_c_hat, median_c_hat
from markpy.inference.finding import Finding
from markpy.inference.profile import profile
from markpy.inference.result import Fit


@dataclass(frozen=True)
class FollowUp:
    meaning: str
    options: tuple[Option, ...]
    run: Callable[[Fit, Settings, float], Finding]
    """It is given the keywords that were set, and c-hat."""


def _abundance(fit: Fit, given: Settings, c_hat: float) -> Finding:
    by = [given[key] for key in ("by", "then_by") if key in given]
    breaks, most = given.get("breaks", ()), given.get("max_expansion")
    return abundance(fit, by=by, breaks=breaks, max_expansion=most, c_hat=c_hat)


_PARAMETER = Option("parameter", "Parameter", Takes.CHOICE, blank="all")
_SEED = Option("seed", "Seed", Takes.WHOLE, default="1")
_DIVISIONS = (
    Option("by", "Divide by", Takes.CHOICE, blank="nothing"),
    Option("then-by", "Then by", Takes.CHOICE, blank="nothing"),
)
FOLLOW_UPS = {
    "abundance": FollowUp(
        "N for subsets of the population",
        (
            *_DIVISIONS,
            Option("breaks", "Class limits", Takes.NUMBERS, blank="none"),
            Option("max-expansion", "Largest expansion factor", Takes.NUMBER, blank="no limit"),
        ),
        _abundance,
    ),
    "adjust": FollowUp(
        "N adjusted for lost or unreported tags, and uncertain counts",
        adjustment.OPTIONS,
        lambda fit, given, _: adjustment.adjust(fit, **given),  # c-hat enters when it is shown
    ),
    "bootstrap": FollowUp(
        "A test of fit by simulation",
        (Option("replicates", "Replicates", Takes.WHOLE, default="1000"), _SEED),
        lambda fit, given, _: bootstrap(fit, **given),
    ),
    "cjs-c-hat": FollowUp(
        "Overdispersion, from the parts of TEST 2 and TEST 3 that suit the model",
        (),
        lambda fit, *_: cjs_c_hat(fit),
    ),
    "fletcher-c-hat": FollowUp(
        "Overdispersion, from Pearson's chi-square", (), lambda fit, *_: fletcher_c_hat(fit)
    ),
    "median-c-hat": FollowUp(
        "Overdispersion, by simulation",
        (Option("replicates", "Replicates", Takes.WHOLE, default="500"), _SEED),
        lambda fit, given, _: median_c_hat(fit, **given),
    ),
    "profile": FollowUp(
        "Profile-likelihood intervals",
        (_PARAMETER,),
        lambda fit, given, c_hat: profile(fit, **given, c_hat=c_hat),
    ),
}


def check_follow_ups(texts: Sequence[str]) -> None:
    """What can be told before any model is fitted."""
    names = [called(text) for text in texts]
    for name, text in zip(names, texts, strict=True):
        if name not in FOLLOW_UPS:
            raise MarkpyError(f"--then has no {quoted(name)}. {suggestion(name, FOLLOW_UPS)}")
        if names.count(name) > 1:
            raise MarkpyError(f"Give --then {name} once. A model keeps one finding of each kind.")
        parse_call(text, FOLLOW_UPS[name].options)


def followed_up(
    fits: Sequence[Fit], text: str, c_hat: float, notice: Callable[[str], None]
) -> list[Fit]:
    """A model that it does not suit is passed over, unless it suits none."""
    follow_up, done, refusals = FOLLOW_UPS[called(text)], [], []
    for fit in fits:
        try:
            options = [_with_choices(option, fit) for option in follow_up.options]
            given = adjustment.keywords(read_settings(options, parse_call(text, options), fit.data))
            done.append(fit.with_finding(follow_up.run(fit, given, c_hat)))
        except MarkpyError as error:
            done.append(fit)
            refusals.append(f"No {called(text)} for {fit.name}: {error}")
    if len(refusals) == len(fits):
        raise MarkpyError(refusals[0])
    for refusal in refusals:
        notice(refusal)
    return done


def _with_choices(option: Option, fit: Fit) -> Option:
    if option is _PARAMETER:
        names = [row.parameter for row in fit.estimates]
    elif option in _DIVISIONS:
        own = (key for row in fit.estimates if row.parameter == "N" for key in row.where)
        names = [*(column.name for column in fit.data.columns), *own]
    else:
        return option
    return replace(option, choices={name: name for name in names})
