from dataclasses import replace

import pytest

import markpy

SAVE = ("fit", "simulated-songbirds", "-m", "phi(.) p(.)", "--save")


@pytest.fixture(scope="module")
def checked(songbirds):
    fit = markpy.fit(songbirds, "p(.) phi(.)").adjusted(title="Null")
    return fit.with_finding(markpy.bootstrap(fit, replicates=20))


def project_of(fit, path, c_hat=1):
    markpy.save_project(markpy.Project.from_fits([fit], c_hat=c_hat), path)
    return path


def test_fits_are_added_beside_other_data_and_plans(run, tmp_path):
    path = project_of(markpy.fit(markpy.example("rodli"), "p(t)"), tmp_path / "all.markpy")
    assert run("plan", "precision", "--preset", "1", "--save", str(path))[0] == 0
    assert run(*SAVE, str(path))[0] == 0
    project = markpy.open_project(path)
    assert ([len(each.fits) for each in project.analyses], len(project.plans)) == ([1, 1], 1)


def test_a_model_that_is_there_keeps_its_name_and_findings_and_is_not_doubled(
    run, checked, tmp_path
):
    path = project_of(checked, tmp_path / "birds.markpy", c_hat=1.5)
    status, _, said = run(*SAVE, str(path), "-m", "phi(g) p(.)", "--then", "fletcher-c-hat")
    (analysis,) = markpy.open_project(path).analyses
    assert (status, analysis.c_hat, "c-hat stays 1.5" in said) == (0, 1.5, True)
    assert [fit.title for fit in analysis.fits] == ["Null", ""]
    assert len(analysis.fits[0].findings) == 2
    assert analysis.fits[0].finding("bootstrap")


def test_another_c_hat_makes_a_data_set_of_its_own(run, checked, tmp_path):
    path = project_of(checked, tmp_path / "birds.markpy", c_hat=1.5)
    run(*SAVE, str(path), "--c-hat", "2")
    first, second = markpy.open_project(path).analyses
    assert (first.c_hat, second.c_hat, second.data.name) == (1.5, 2, f"{first.data.name} (2)")


@pytest.mark.parametrize("shift", [-5, 5])
def test_a_fit_with_another_result_is_kept_beside_the_old_one(run, checked, tmp_path, shift):
    other = replace(checked.unadjusted(), neg2_log_lik=checked.neg2_log_lik + shift)
    path = project_of(other, tmp_path / "birds.markpy")
    assert "added to the project as" in run(*SAVE, str(path))[2]
    old, new = (each.fits[0] for each in markpy.open_project(path).analyses)
    assert (old.neg2_log_lik - new.neg2_log_lik) == pytest.approx(shift)
    assert old.finding("bootstrap")
