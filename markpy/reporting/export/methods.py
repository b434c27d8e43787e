"""A report's methods and references. Each sentence appears only if it is true of the analysis."""

import math
import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from markpy.data.dataset import Dataset
from markpy.errors import counted, listing
from markpy.estimators.registry import estimator_named
from markpy.families.registry import family_for
from markpy.inference.comparison import Comparison
from markpy.inference.estimate import Estimate, Scale, Status
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.ratio_tests import ratio_tests
from markpy.inference.result import Fit
from markpy.paths import resource
from markpy.reporting.dispersion_report import source_of_c_hat
from markpy.reporting.export.posterior_methods import describe_sampling
from markpy.reporting.names import name_of
from markpy.reporting.ranking import is_closed_form
from markpy.version import __version__

_LINKS = {"mlogit": "multinomial logit", "loglog": "log-log", "cloglog": "complementary log-log"}
_MODELS_TO_TEST = 20
_CITATION = r"@([a-z-]+\d{4}(?:-[a-z]+)?)"


@dataclass(frozen=True)
class Methods:
    paragraphs: Sequence[str]
    references: Sequence[str]
    """Those that the paragraphs cite, by author."""


@cache
def wording(name: str) -> dict[str, Any]:
    """The files of "methods" or "references", in `resources/report`, joined table by table."""
    joined: dict[str, Any] = {}
    for path in sorted(resource("report", name).glob("*.toml")):
        for key, table in tomllib.loads(path.read_text(encoding="utf-8")).items():
            joined.setdefault(key, {}).update(table)
    return joined


def describe_methods(data: Dataset, comparison: Comparison) -> Methods:
    writer = _Writer(data, comparison)
    topics = writer.models(), writer.selection(), writer.uncertainty()
    later = describe_sampling(comparison), writer.findings()
    paragraphs = [text for topic in (*topics, *later) if (text := " ".join(topic))]
    return Methods(paragraphs, sorted(wording("references")[key]["entry"] for key in writer.cited))


def criterion(comparison: Comparison) -> str:
    return "AICc" if comparison.c_hat == 1 else "QAICc"


class _Writer:
    def __init__(self, data: Dataset, comparison: Comparison) -> None:
        self.cited: set[str] = set()
        self._data = data
        self._comparison = comparison
        self._fits = [row.fit for row in comparison.ranked]
        self._unsampled = [fit for fit in self._fits if fit.draws is None]
        self._likelihoods = [fit for fit in self._fits if fit.k is not None]

    def models(self) -> Iterator[str]:
        if self._likelihoods or self._comparison.posteriors:
            yield self._say(wording("methods")["types"][self._data.type]["model"])
        if self._likelihoods:
            yield from self._fitting()
        estimators = (estimator_named(f.model, self._data) for f in self._fits if is_closed_form(f))
        names = list(dict.fromkeys(each.name for each in estimators if each))
        sentences = wording("methods")["estimators"]
        for shared in wording("methods")["shared"].values():
            if used := [name for name in names if name in shared["estimators"]]:
                yield from (self._say(sentences[name]) for name in used)
                yield self._say(shared["text"])
                names = [name for name in names if name not in used]
        yield from (self._say(sentences[name]) for name in names)
        if self._fits:
            yield self._say(
                "Computations used markpy {version}, which follows the notation of Program MARK "
                "(@white-1999).",
                version=__version__,
            )

    def selection(self) -> Iterator[str]:
        comparison, score = self._comparison, criterion(self._comparison)
        ranked = [row for row in comparison.models if row.weight is not None]
        if not self._likelihoods:
            return
        yield self._say(
            "{use} {score} (@hurvich-1989; @burnham-2002), with a sample size of {size}.",
            use="Models were ranked by" if len(ranked) > 1 else "Support was measured by",
            score=score,
            size=self._sample_size(),
        )
        yield (
            "K is the number of parameters that a model's structure can estimate (the rank of its "
            "Jacobian), and includes any whose estimate is on a boundary."
        )
        overridden = [
            f"{fit.k} in place of {fit.counted_k} for {fit.name}"
            for fit in self._likelihoods
            if fit.counted_k is not None
        ]
        if overridden:
            yield f"The analyst set K to {listing(overridden, most=len(overridden))}."
        if comparison.c_hat != 1:
            source = source_of_c_hat(self._data, comparison)
            yield (
                f"To allow for overdispersion, the analyst set c-hat to {comparison.c_hat:g}"
                f"{f', which is {source}' if source else ''}. "
                "Log-likelihoods were divided by it and the models' variances multiplied by it; "
                "K was not raised for it."
            )
        if unranked := len(self._likelihoods) - len(ranked):
            yield (
                "For want of convergence or of a large enough sample, "
                f"{counted(unranked, 'model')} could not be ranked."
            )
        if ratio_tests(comparison, _MODELS_TO_TEST):
            yield "Nested models were also compared by likelihood-ratio tests."
        averaged = len(comparison.contributing)
        if averaged > 1:
            yield self._say(
                "Estimates were averaged over {which} by their {score} weights{scaled}. An "
                "average's unconditional variance is the weighted mean of each model's variance "
                "plus its squared distance from the average (@burnham-2002).",
                which=f"{'the' if averaged == len(ranked) else f'{averaged} chosen of the'} "
                f"{len(ranked)} ranked models",
                score=score,
                scaled="" if averaged == len(ranked) else ", rescaled to sum to 1",
            )

    def uncertainty(self) -> Iterator[str]:
        rows = [row for fit in self._unsampled for row in fit.estimates]
        if any(fit.converged for fit in self._likelihoods):
            yield (
                "Standard errors of the fitted models come from the observed information matrix "
                "and the delta method."
            )
        scales = {row.scale for row in rows if row.se and not row.profile}
        if Scale.LOGIT in scales:
            yield "The 95% confidence intervals of probabilities are symmetric on the logit scale."
        yield from self._intervals()
        if profiled := [x.name for x in self._likelihoods if any(r.profile for r in x.estimates)]:
            yield self._say(wording("methods")["profiled"]["models"], models=_models(profiled))
        if rivalled := [
            x.name for x in self._likelihoods if any(r.other_peak for r in x.estimates)
        ]:
            yield self._say(wording("methods")["profiled"]["peaks"], models=_models(rivalled))
        if covariates := dict.fromkeys(name for row in rows for name in row.at):
            yield (
                f"Estimates that depend on {listing(covariates)} are tabulated at the mean over "
                "the animals that they describe, as their remarks state."
            )
        statuses = {row.status for row in rows}
        if Status.BOUNDARY in statuses:
            yield "An estimate on a boundary has no standard error."
        if Status.CONFOUNDED in statuses:
            yield "No value is given for parameters that the data cannot separate."

    def findings(self) -> Iterator[str]:
        for kind, sentence in wording("methods")["findings"].items():
            found = ((fit, fit.finding(kind)) for fit in self._fits)
            if names := [name_of(fit) + _settings(finding) for fit, finding in found if finding]:
                yield self._say(sentence, models=_models(names))

    def _intervals(self) -> Iterator[str]:
        """Each kind of interval for N, with the models that have it unless all do."""
        names: dict[str, list[str]] = {}
        for fit in self._unsampled:
            sizes = [r for r in fit.estimates if r.parameter == "N" and r.lower is not None]
            if sizes and not sizes[0].profile:
                names.setdefault(_interval_kind(fit, sizes[0]), []).append(fit.name)
        for kind, models in names.items():
            if phrase := wording("methods")["intervals"].get(kind):
                which = f" from {listing(models, most=6)}" if len(names) > 1 else ""
                yield self._say(f"The 95% confidence interval of N{{which}} {phrase}", which=which)
        for fit in self._unsampled:
            details = fit.finding(DETAILS)
            if details and details.settings.keys() >= {"replicates", "seed"}:
                replicates, seed = (_shown(details.settings[key]) for key in ("replicates", "seed"))
                yield f"The simulation for {fit.name} had {replicates} replicates and seed {seed}."

    def _fitting(self) -> Iterator[str]:
        data, count = self._data, len(self._likelihoods)
        links: dict[str, list[str]] = {}
        for each in family_for(data.type).parameters:
            subject = (
                "the animals never caught or marked"
                if each.is_abundance
                else f"{each.meaning.lower()} ({each.name})"
            )
            links.setdefault(_link(each.link_name), []).append(subject)
        uses = (f"the {link} link for {listing(subjects)}" for link, subjects in links.items())
        relinked = [
            f"the {listing(names)} link{'s' * (len(names) > 1)} in {fit.name}"
            for fit in self._likelihoods
            if (names := _links_set(fit))
        ]
        yield (
            f"The {'model was' if count == 1 else f'{count} models were'} fitted by maximum "
            f"likelihood, {'by default ' * bool(relinked)}with {listing(uses)}."
        )
        yield (
            "A model's formulas give, after each parameter, what it varies with: a dot marks a "
            "constant, t time and g group; + joins additive effects and * interacting ones."
        )
        if edited := [fit.name for fit in self._likelihoods if fit.model.edited]:
            yield f"The analyst edited the PIMs or design matrix of {_models(edited)}."
        if relinked:
            yield f"Some rows were given {listing(relinked, most=len(relinked))}."
        if started := [fit.name for fit in self._likelihoods if fit.model.starts]:
            yield f"Starting values were supplied for {_models(started)}."
        per_time = (each.cells(data).spans for each in family_for(data.type).parameters)
        if any(spans is not None and (spans != 1).any() for spans in per_time):
            yield "Rates are given per unit of time, allowing for the intervals between occasions."
        if lost := float(data.counts[data.lost].sum()):
            yield f"The likelihood allows for the loss on capture of {counted(lost, 'animal')}."

    def _sample_size(self) -> str:
        fit = self._likelihoods[0]
        meaning = wording("methods")["types"][self._data.type]["sample_size"]
        if fit.counted_sample_size is None:
            return f"{fit.sample_size:,.10g}, {meaning}"
        return (
            f"{fit.sample_size:,.10g}, set by the analyst in place of {meaning} "
            f"({fit.counted_sample_size:,.10g})"
        )

    def _say(self, sentence: str, **values: str) -> str:
        """Citations are resolved first, so that an @ in a user's text is only an @."""

        def cite(key: re.Match[str]) -> str:
            self.cited.add(key[1])
            return str(wording("references")[key[1]]["cited"])

        return re.sub(_CITATION, cite, " ".join(sentence.split())).format(**values)


def _interval_kind(fit: Fit, size: Estimate) -> str:
    """Empty for an estimator's own kind, which its own sentences describe."""
    details = fit.finding(DETAILS)
    if details and isinstance(kind := details.settings.get("interval"), str):
        return kind
    usual = size.with_se(size.se)
    if fit.k is None and not (usual.lower and math.isclose(usual.lower, size.lower or 0.0)):
        return ""
    if size.scale is Scale.LINEAR:
        return "symmetric"
    return "log-normal" if size.floor or fit.k is not None else "log-normal-whole"


def _models(names: Sequence[str]) -> str:
    return f"model{'s' * (len(names) > 1)} {listing(names)}"


def _link(name: str) -> str:
    kind = name.partition("(")[0]  # a multinomial logit has the number of its set
    return _LINKS.get(kind, kind)


def _links_set(fit: Fit) -> list[str]:
    links = fit.model.edited.links.values() if fit.model.edited else ()
    return list(dict.fromkeys(map(_link, links)))


def _settings(finding: Finding) -> str:
    phrases = [
        phrase.format(listing(map(_shown, value if isinstance(value, list) else [value])))
        for key, phrase in wording("methods")["settings"].items()
        if (value := finding.settings.get(key)) not in (None, [], "")
    ]
    return f" [{', '.join(phrases)}]" if phrases else ""


def _shown(setting: object) -> str:
    return f"{setting:.10g}" if isinstance(setting, float) else str(setting)
