"""What a report says of one model's estimates."""

from collections.abc import Iterator

from markpy.errors import MarkpyError, listing
from markpy.inference.abundance import division_of, expansion_factors, has_expansion
from markpy.inference.curves import covariates_of, curves
from markpy.inference.finding import Finding
from markpy.inference.profile import refusals
from markpy.inference.result import Fit
from markpy.inference.revisit import allows_for, revisiting, stored_c_hat
from markpy.reporting.adjustments import adjustment_sections, current_findings
from markpy.reporting.covariate_figures import curves_chart, expansion_chart
from markpy.reporting.details.registry import detail_sections
from markpy.reporting.figures import charts_of, plottable
from markpy.reporting.posterior_sections import priors_section
from markpy.reporting.posteriors import own_table
from markpy.reporting.section import Caution, Chart, Listing, Section
from markpy.reporting.tables import estimates_table, parameter_meanings, subsets_table

_MOST_CURVES = 6

_Part = str | Caution | Listing | Chart


def model_sections(fit: Fit) -> list[Section]:
    """`fit` is as it stands in a comparison, with c-hat allowed for.

    The plots of covariates take about as long as a fit, so call this on a worker.
    """
    meanings = parameter_meanings(fit.data)
    sections = [
        Section("Estimates", [*_estimates(fit, meanings), *_plots(fit, meanings)]),
        *further_sections(fit),
        Section("Betas", [Listing("Beta estimates", own_table(fit, fit.betas))] * bool(fit.betas)),
    ]
    return [section for section in sections if section.parts]


def further_sections(fit: Fit) -> list[Section]:
    """The method's own tables and plots, and those of the findings that were asked for."""
    priors = [section for section in [priors_section(fit)] if section.parts]
    return [*priors, *detail_sections(fit), *adjustment_sections(fit), *_stored(fit)]


def _estimates(fit: Fit, meanings: dict[str, str]) -> Iterator[_Part]:
    yield from (each.summary for each in current_findings(fit) if each.summary)
    yield from (Caution(each.message) for each in fit.diagnostics)
    if fit.estimates:
        yield Listing("Real and derived estimates", own_table(fit, fit.estimates, meanings))


def _plots(fit: Fit, meanings: dict[str, str]) -> Iterator[_Part]:
    if not plottable(fit.estimates):
        return
    yield from charts_of(fit.estimates, meanings)
    covariates = covariates_of([fit]) if fit.draws is None else []
    try:
        for parameter, covariate in covariates[:_MOST_CURVES]:
            yield curves_chart(curves(fit, parameter, covariate), meanings)
        if covariates and has_expansion(fit):
            yield expansion_chart(*expansion_factors(fit))
    except MarkpyError as error:
        yield Caution(f"Some plots are left out. {error}")


def _stored(fit: Fit) -> Iterator[Section]:
    if fit.k is None or not (fit.finding("profile") or fit.finding("abundance")):
        return
    try:
        with revisiting(fit) as revisit:
            c_hat = revisit.c_hat
    except MarkpyError as error:
        yield Section("Further estimates", [Caution(str(error))])
        return
    if profile := fit.finding("profile"):
        yield Section("Profile-likelihood intervals", [*_profile(fit, profile, c_hat)])
    if subsets := fit.finding("abundance"):
        yield Section("Abundance by subset", [*_subsets(subsets, c_hat)])


def _profile(fit: Fit, finding: Finding, c_hat: float) -> Iterator[_Part]:
    if not allows_for(finding, c_hat):
        yield Caution("The profile intervals were found for another c-hat, and are left out.")
        return
    labels = {row.label for row in finding.estimates}
    rows = [row for row in fit.estimates if row.label in labels]
    allowance = f" times c-hat ({stored_c_hat(finding):g})" if c_hat > 1 else ""
    yield (
        "A profile interval holds each value at which the log-likelihood, with the other "
        f"parameters refitted, is within 1.92{allowance} of its maximum, or 3.69 from a boundary."
    )
    yield from map(Caution, refusals(finding))
    yield Listing("Ordinary and profile 95% intervals", estimates_table(rows, None, finding, c_hat))


def _subsets(finding: Finding, c_hat: float) -> Iterator[_Part]:
    by, _, most = division_of(finding)
    if not (by or most) or stored_c_hat(finding) is None:
        return
    caption = "Abundance" + f" by {listing(by)}" * bool(by)
    caption += f", without expansion factors above {most:g}" if most else ""
    yield from map(Caution, finding.warnings)
    yield Listing(caption, subsets_table(finding, c_hat))
