import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import markpy
from markpy.inference.bootstrap import bootstrap
from markpy.inference.replicates import Replicator
from markpy.inference.samples import Samples
from markpy.inference.tally import tally
from tests.support import THREE_OCCASIONS, counts

SPARSE = {"1111": 2, "1101": 2, "1010": 3, "1100": 6, "1000": 12, "0110": 4, "0100": 9, "0101": 2}
NONE_DIE = {"1111": 8, "1011": 5, "1101": 4, "1110": 3, "1001": 4, "0111": 6, "0101": 3}
WITH_LOSSES = {
    "cjs": (
        ["111", "110", "110", "101", "100", "011", "010"],
        [120, 180, -100, 160, 440, 200, 300],
    ),
    "two-sample": (["10", "10", "01", "11"], [450, -150, 450, 150]),
    "partial": (
        ["M0", "M0", "MM", "0M", "F0", "FF", "0F", "U0", "UU", "0U"],
        [300, -100, 100, 300, 300, 100, 225, 300, 100, 260],
    ),
}


def as_data(replicator, sample):
    return sample.as_data(replicator.problem.design.data, sample.counts[0])


@pytest.mark.parametrize(("model", "published", "within"), [(0, 0.85, 0.035), (1, 0.01, 0.01)])
def test_the_walleye_p_values_are_those_of_the_2018_paper(walleye_fits, model, published, within):
    found = bootstrap(walleye_fits[model])
    assert found.settings == {"replicates": 1000, "seed": 1}
    assert found.statistics["failed"] == 0
    for name in ("deviance", "freeman_tukey"):
        p = found.statistics[f"{name}_p"]
        assert p == approx(published, abs=within)
        assert found.statistics[f"{name}_p_se"] == approx((p * (1 - p) / 1000) ** 0.5)


@pytest.mark.parametrize(
    ("kind", "model", "df"),
    [("cjs", "phi(.) p(.)", 2), ("two-sample", "p(.)", 1), ("partial", "p(t)", 3)],
)
def test_with_losses_on_capture_the_deviance_is_still_chi_square(kind, model, df):
    histories, numbers = WITH_LOSSES[kind]
    fit = markpy.fit(markpy.make_data(histories, kind, counts=numbers), model)
    drawn = Samples.stacked([Replicator(fit).simulate(1, 0)])
    assert drawn.counts[0, drawn.lost].sum() == approx(-min(numbers), rel=0.35)
    deviances = bootstrap(fit, replicates=400).series["deviance"]
    assert stats.kstest(deviances, stats.chi2(df).cdf).pvalue > 0.01


@pytest.mark.slow
def test_p_is_uniform_under_the_true_model():
    truth = Replicator(markpy.fit(counts("cjs", THREE_OCCASIONS), "phi(0.7) p(0.5)"))
    found = []
    for study in range(40):
        fit = markpy.fit(as_data(truth, truth.simulate(7, study)), "phi(.) p(.)")
        found.append(bootstrap(fit, replicates=49, seed=study).statistics)
    for name in ("deviance_p", "freeman_tukey_p"):
        assert stats.kstest([each[name] for each in found], "uniform").pvalue > 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "link"), [(SPARSE, "logit"), *((NONE_DIE, x) for x in ("logit", "sin", "identity"))]
)
def test_refits_reach_the_optimum_on_sparse_data_and_from_a_boundary(table, link):
    model = f"phi(t, link={link}) p(.)"
    replicator = Replicator(markpy.fit(counts("cjs", table), model))
    drawn = [replicator.simulate(3, number) for number in range(8)]
    refits = replicator.refit(Samples.stacked(drawn))
    found = tally(
        replicator.problem, replicator.sets, refits.samples, refits.applied, refits.points
    )
    alone = [markpy.fit(as_data(replicator, sample), "phi(t) p(.)").deviance for sample in drawn]
    assert found.deviance == approx(alone, abs=2e-3)


def test_a_fixed_population_size_stays_fixed_in_every_replicate(walleye):
    model = "p(c*t) N(200000)"
    replicator = Replicator(fit := markpy.fit(walleye, model))
    alone = [markpy.fit(as_data(replicator, replicator.simulate(1, at)), model) for at in range(3)]
    found = bootstrap(fit, replicates=20).series["deviance"][:3]
    assert found == approx([each.deviance for each in alone], abs=2e-3)


def test_seeds_belong_to_replicates(walleye_fits):
    def run(**options):
        return bootstrap(walleye_fits[0], **options).series["deviance"]

    alone = run(replicates=600, seed=5)
    assert run(replicates=30, seed=5) == approx(alone[:30], abs=1e-4)
    assert run(replicates=30, seed=6) != approx(alone[:30], abs=0.1)
    spawned = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    for executor in (ThreadPoolExecutor(3), spawned):
        with executor:
            assert run(replicates=600, seed=5, executor=executor).tolist() == alone.tolist()


def test_a_model_that_fits_any_counts_exactly_gets_no_p_value():
    fit = markpy.fit(counts("two-sample", {"10": 80, "01": 60, "11": 20}), "p(t)")
    found = bootstrap(fit, replicates=50).statistics
    assert found["deviance_p"] is found["freeman_tukey_p"] is None


def test_replicates_that_lack_a_category_are_counted_as_failed():
    data = counts("partial", {"M0": 50, "MM": 20, "0M": 40, "F0": 1, "0F": 1, "U0": 9, "0U": 9})
    found = bootstrap(markpy.fit(data, "p(t) N(250)"), replicates=30)
    failed = int(found.statistics["failed"])
    assert failed > 0
    assert len(found.series["deviance"]) == 30 - failed
    assert f"{failed} replicate" in found.warnings[0]


def test_too_many_failures_give_no_p_value(walleye_fits, monkeypatch):
    refit = Replicator.refit

    def mostly_failing(self, samples):
        return replace(refit(self, samples), converged=np.arange(len(samples.counts)) < 9)

    monkeypatch.setattr(Replicator, "refit", mostly_failing)
    with pytest.raises(markpy.ModelError, match="11 of 20"):
        bootstrap(walleye_fits[0], replicates=20)


def test_progress_is_told_and_can_stop_the_work(walleye_fits):
    def stop(stage):
        if stage == "250 of 100,000 replicates":
            raise InterruptedError

    with pytest.raises(InterruptedError):
        bootstrap(walleye_fits[0], replicates=100_000, progress=stop)


@pytest.mark.parametrize(
    "options", [{"replicates": 0}, {"replicates": 99.5}, {"seed": -1}, {"seed": None}]
)
def test_bad_settings_are_refused(walleye_fits, options):
    with pytest.raises(markpy.ModelError, match="must be a whole number"):
        bootstrap(walleye_fits[0], **options)
