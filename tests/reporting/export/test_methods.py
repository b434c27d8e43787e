import re
from dataclasses import replace

import markpy
from markpy.cli.main import main
from markpy.design.model import Model
from markpy.estimators.registry import ESTIMATORS
from markpy.families.registry import FAMILIES
from markpy.inference.bootstrap import bootstrap
from markpy.inference.finding import Finding
from markpy.project.document import Analysis
from markpy.reporting.export import summary
from markpy.reporting.export.methods import describe_methods, wording
from markpy.reporting.ranking import ranking_table
from tests.project.sample import sample_project
from tests.support import THREE_OCCASIONS, counts, grouped


def said(fits, **options):
    methods = describe_methods(fits[0].data, markpy.compare(fits, **options))
    return " ".join(methods.paragraphs), methods.references


def headline(fits, **options):
    return summary.headline(fits[0].data, markpy.compare(fits, **options))


def test_every_data_type_and_estimator_has_its_sentences_and_cites_known_works():
    methods = wording("methods")
    assert methods["types"].keys() == FAMILIES.keys()
    assert all(entry.keys() == {"model", "sample_size"} for entry in methods["types"].values())
    assert methods["estimators"].keys() == {estimator.name for estimator in ESTIMATORS}
    text = str(methods)
    assert set(re.findall(r"@([a-z-]+\d{4}(?:-[a-z]+)?)", text)) <= wording("references").keys()


def test_each_reference_is_cited_by_its_own_author_and_year():
    for work in wording("references").values():
        author, *_, year = work["cited"].split()
        assert re.match(rf"{author}, [^\d]+ {year}\. ", work["entry"])


def test_the_list_holds_exactly_the_works_that_are_cited(walleye_fits):
    text, references = said(walleye_fits)
    cited = [work["entry"] for work in wording("references").values() if work["cited"] in text]
    assert references == sorted(cited)
    assert "Premarathna et al. 2018" in text
    assert "@" not in text


def test_a_plain_analysis_claims_nothing_that_was_not_done(walleye_fits):
    text, _ = said(walleye_fits)
    assert "ranked by AICc" in text
    assert "sample size of 10,077" in text
    assert "multinomial logit link for category shares" in text
    assert f"markpy {markpy.__version__}" in text
    for word in ("QAICc", "analyst", "bootstrap", "rofile", "Chapman", "Cormack", "loss on"):
        assert word not in text
    assert "likelihood-ratio tests" in text
    assert not re.search("averaged|likelihood-ratio", said(walleye_fits[:1])[0])


def test_an_estimator_alone_is_not_described_as_a_likelihood(walleye):
    text, _ = said([markpy.fit(walleye, "chapman")])
    assert "Chapman 1951" in text
    assert not re.search("maximum likelihood|AICc|information matrix|logit", text)


def test_overrides_c_hat_and_the_choice_of_models_are_disclosed(walleye_fits):
    fits = [fit.adjusted(sample_size=500) for fit in walleye_fits]
    fits[0] = fits[0].adjusted(k=9, title="@seber-1965 {mine}")
    text, references = said(fits, c_hat=1.5, average_over=fits[:2])
    assert "ranked by QAICc" in text
    assert "c-hat to 1.5" in text
    assert "K to 9 in place of 8 for @seber-1965 {mine}" in text
    assert "500, set by the analyst in place of the number of animals caught (10,077)" in text
    assert "2 chosen of the 6" in text
    assert not any(each.startswith("Seber") for each in references)


def test_survival_has_its_intervals_and_losses_but_no_interval_for_n():
    data = counts("cjs", {**THREE_OCCASIONS, "110": -13}, intervals=[1, 2])
    text, _ = said([markpy.fit(data, "phi(.)")])
    assert "per unit of time" in text
    assert "loss on capture of 13 animals" in text
    assert "log-normal" not in text


def test_findings_are_described_for_the_models_that_have_them(walleye_fits):
    checked = walleye_fits[1].with_finding(
        Finding(kind="bootstrap", settings={"replicates": 50, "seed": 0})
    )
    text, _ = said([walleye_fits[0], checked])
    assert f"fit of model {checked.name} [50 replicates, seed 0] was tested by a parametric" in text
    assert "Venzon" not in text


def test_the_headline_is_the_average_over_the_chosen_models(walleye_fits):
    assert headline(walleye_fits).startswith("Population size 209,168 (SE 26,896; 95% interval")
    assert "314,726" in headline(walleye_fits, average_over=walleye_fits[3:4])


def test_with_no_n_the_headline_is_survival_if_that_is_one_number():
    data = counts("cjs", THREE_OCCASIONS)
    constant, trend = markpy.fit(data, "phi(.) p(.)"), markpy.fit(data, "phi(t) p(0.5)")
    assert headline([constant]).startswith("Apparent survival 0.716 (SE ")
    assert headline([trend]) == "Model: phi(t) p(0.5)"


def test_the_headline_gives_no_number_that_cannot_be_trusted(walleye_fits):
    assert headline([replace(walleye_fits[0], converged=False)]) == "No model could be ranked."
    sites = {"a": {"10": 30, "01": 20}, "b": {"10": 30, "01": 20, "11": 9}}
    no_recaptures = markpy.fit(grouped("two-sample", sites), "p(g*t)")
    assert "could not be estimated" in headline([no_recaptures])
    empty = Analysis(walleye_fits[0].data)
    assert summary.headline(empty.data, empty.compare()).startswith("No model has been fitted")


def test_models_without_results_are_named_with_the_reason():
    analysis = sample_project().analyses[1]
    warnings = " ".join(summary.warnings(analysis, analysis.compare()))
    assert "phi(.). The data have changed" in warnings
    assert "phi(0). The fit failed: It cannot happen." in warnings
    assert "phi(t). Not yet fitted." in warnings


def test_links_and_starting_values_set_by_hand_are_disclosed():
    edited = {"pims": {"phi": [1, 2, 2]}, "links": {1: "sin", 2: "cloglog"}}
    model = Model("p(.)", edited=edited, starts={"p intercept": 0.2})
    text, _ = said([markpy.fit(counts("cjs", THREE_OCCASIONS), model)])
    assert "by default with the logit link" in text
    assert "the sin and complementary log-log links in phi(edited) p(.)" in text
    assert "Starting values were supplied" in text


def test_a_poor_fit_of_the_best_model_is_among_the_opening_warnings(walleye_fits):
    for fit, expected in [(walleye_fits[0], 0), (walleye_fits[3], 1)]:
        checked = fit.with_finding(bootstrap(fit, replicates=40))
        (analysis,) = markpy.Project.from_fits([checked]).analyses
        warnings = summary.warnings(analysis, analysis.compare())
        assert sum("fits poorly" in each for each in warnings) == expected


def test_each_model_is_said_to_have_the_interval_that_it_has():
    rabbits = markpy.example("rabbits")
    usual, simulated = (markpy.fit(rabbits, m) for m in ("bailey", "chapman(interval=bootstrap)"))
    assert "interval of N holds each N under which the recaptures" in said([usual])[0]
    formula = markpy.fit(rabbits, "bailey(interval=log-normal)")
    assert "interval of N is log-normal on the number" in said([formula])[0]
    assert "log-normal" not in said([simulated])[0]
    assert "log-normal" not in said([markpy.fit(markpy.example("simulated-sturgeon"), "bell")])[0]
    text, _ = said([usual, simulated])
    assert "N from bailey holds each N" in text
    assert "N from chapman(interval=bootstrap) holds the middle 95%" in text
    assert "10000 replicates and seed 1" in text


def test_a_test_is_never_taken_for_the_answer():
    pike = markpy.example("pike-by-sex")
    fits = [markpy.fit(pike, m) for m in ("equal-marked(Sex)", "petersen(Sex)", "chapman")]
    assert "does not clearly differ by Sex (chi-square 0.4942" in headline(fits[:1])
    assert re.fullmatch(r"Population size 49,382 \(.*\)", headline(fits[:2]))
    assert headline(fits).endswith("from the estimator petersen(Sex)")
    (analysis,) = markpy.Project.from_fits(fits).analyses
    opening = summary.summary_section(analysis, analysis.compare()).parts
    assert "cannot be ranked" in opening[0]
    assert opening[1].startswith("equal-marked(Sex): The marked fraction")
    headings = ranking_table(analysis.compare()).headings
    assert [each.title for each in headings] == ["Model", "N", "SE", "Remarks"]


def test_the_headline_says_when_there_is_no_upper_limit():
    fit = markpy.fit(markpy.example("simulated-sturgeon"), "chapman(interval=profile)")
    assert headline([fit]).endswith("with no upper limit)")


def test_estimators_and_tests_are_saved_and_reported_with_their_plots(tmp_path):
    models = ("chen-lloyd(length)", "equal-recapture(length, limits=20)", "bailey(interval=log)")
    project, page = str(tmp_path / "perch.markpy"), tmp_path / "perch.html"
    assert main(["fit", "simulated-perch", *(f"-m{m}" for m in models), "--save", project]) == 0
    assert main(["report", project, "-o", str(page)]) == 0
    for caption in ("Abundance by length", "Recapture rate by length", "The 95% intervals for N"):
        assert caption in page.read_text(encoding="utf-8")
