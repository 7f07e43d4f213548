import numpy as np
import pytest
import scipy
from support import codes, printed

from closeout.stats import lot_tolerance, normal_fit
from closeout.stats.weibull_tolerance import LogWeibull

CHECK = {"kind": "monte_carlo", "output": "q", "coverage": 0.9, "risk": 0.05}
RUNS = {"id": "RUNS", "kind": "samples", "file": "runs.csv"}
LOTS = RUNS | {"lot": {"column": "batch"}}
# CMH-17's example of the ANOVA method, as the tests of the R package cmstatr give it.
BATCHES = [
    [99.0239966, 103.341238, 100.30213, 98.4634133, 92.264728, 103.487693, 113.734763],
    [108.172659, 108.426732, 116.260375, 121.04961, 111.223082, 104.574843, 103.222552],
    [99.3918538, 87.3421658, 102.730741, 96.3694916, 99.5946088, 97.0712407],
]


def write_batches(project, batches):
    labels = [f"B{number}" for number, batch in enumerate(batches) for _ in batch]
    project.table("runs.csv", batch=labels, q=np.concatenate(batches).tolist())


@pytest.mark.parametrize(("limit", "verdict"), [(63.2, "verified"), (63.21, "open"), (85, "open")])
def test_the_handbooks_b_basis(project, limit, verdict):
    write_batches(project, BATCHES)
    result = project.judge(CHECK | {"fit": "normal", "min": limit}, LOTS)
    assert (result["verdict"], result["bound"]) == (verdict, printed("63.20276"))
    assert "B-basis" in result["summary"]


def test_a_lognormal_fit_applies_the_anova_method_to_logarithms(project):
    write_batches(project, [np.exp(np.array(batch) / 50) for batch in BATCHES])
    result = project.judge(CHECK | {"fit": "lognormal", "min": 0}, LOTS)
    assert (result["verdict"], 50 * np.log(result["bound"])) == ("verified", printed("63.20276"))


@pytest.mark.parametrize("risk", [0.001, 0.05, 0.5, 0.8])
def test_the_anova_risk_is_the_inverse_of_its_factor(risk):
    anova = lot_tolerance.Anova.of(np.concatenate(BATCHES), np.repeat([0, 1, 2], [7, 7, 6]))
    factor = anova.factor(lambda size: normal_fit.one_sided_factor(size, 0.99, risk))
    assert anova.risk(factor, lambda k, size: normal_fit.one_sided_risk(k, size, 0.99)) == pytest.approx(risk, rel=1e-6)


@pytest.mark.parametrize("fit", ["lognormal", "weibull"])
def test_levels_in_decibels_give_the_limit_of_the_linear_levels(project, fit):
    levels = np.array([0.02, 0.045, 0.031, 0.012, 0.066])
    check = CHECK | {"fit": fit, "coverage": 0.99, "risk": 0.1}
    project.table("runs.csv", q=levels.tolist())
    linear = project.judge(check | {"max": 1}, RUNS)
    project.table("runs.csv", q=(10 * np.log10(levels)).tolist())
    decibels = project.judge(check | {"max": "0 dB"}, RUNS | {"units": {"q": "dB"}})
    assert (decibels["verdict"], decibels["bound"]) == ("verified", pytest.approx(10 * np.log10(linear["bound"])))
    assert "P99/90" in linear["summary"]
    if fit == "lognormal":
        logs = np.log(levels)
        assert linear["bound"] == pytest.approx(np.exp(logs.mean() + 4.66598 * logs.std(ddof=1)), rel=1e-5)


@pytest.mark.parametrize("fit", ["lognormal", "weibull"])
@pytest.mark.parametrize("values", [[3, 0, 4, 5], [2, 2, 2, 2], [1, 2]])
def test_a_fit_that_cannot_be_made_gives_no_bound(project, fit, values):
    project.table("runs.csv", q=values)
    result = project.judge(CHECK | {"fit": fit, "max": 1e6}, RUNS)
    assert (result["verdict"], result["bound"]) == ("open", None)


def test_the_weibull_fit_agrees_with_scipy_and_rejects_a_skewed_sample():
    values = 7 * np.random.default_rng(1).weibull(3, 200)
    shape, _, scale = scipy.stats.weibull_min.fit(values, floc=0)
    fit = LogWeibull(np.log(values))
    assert (1 / fit.spread, np.exp(fit.location)) == pytest.approx((shape, scale), rel=1e-4)
    assert LogWeibull(-np.log(values)).fit_p() < 0.001 < fit.fit_p()


@pytest.mark.parametrize("side", [-1, 1])
def test_the_weibull_risk_is_uniform_at_the_true_percentile(side):
    random, level = np.random.default_rng(2), scipy.stats.gumbel_l.ppf(0.5 + 0.4 * side)
    risks = [LogWeibull(np.log(random.exponential(size=4))).risk(side, 0.1, level) for _ in range(150)]
    assert scipy.stats.kstest(risks, "uniform").pvalue > 0.01


def test_lots_that_differ_widen_a_weibull_limit(project):
    write_batches(project, BATCHES)
    check = CHECK | {"fit": "weibull", "min": 75}
    assert [project.judge(check, evidence)["verdict"] for evidence in (RUNS, LOTS)] == ["verified", "open"]


@pytest.mark.parametrize(("between", "verdict"), [(0, "verified"), (2, "open")])
def test_counting_allows_for_interleaved_lots_that_differ(project, between, verdict):
    random, lots = np.random.default_rng(3), np.tile(np.arange(10), 23)
    values = between * random.normal(size=10)[lots] + random.normal(size=230)
    project.table("runs.csv", batch=lots.tolist(), q=values.tolist())
    result = project.judge(CHECK | {"coverage": 0.99, "risk": 0.1, "max": 50}, LOTS)
    assert (result["verdict"], "few_units" in codes(result)) == (verdict, verdict == "open")
    assert (result["bound"] is None) == (verdict == "open")


def test_one_bad_lot_does_not_fail_the_population(project):
    write_batches(project, np.random.default_rng(4).normal(size=(5, 20)) + np.array([[0], [1], [2], [3], [20]]))
    check, drawn = CHECK | {"max": 10}, {"sampling": "random"}
    assert [project.judge(check, evidence | drawn)["verdict"] for evidence in (RUNS, LOTS)] == ["failed", "open"]


def test_rows_listed_lot_by_lot_are_not_a_time_log(project):
    write_batches(project, np.random.default_rng(5).normal(size=(6, 30)) + 2 * np.arange(6)[:, None])
    assert project.judge(CHECK | {"fit": "normal", "max": 40}, LOTS)["verdict"] == "verified"


@pytest.mark.parametrize(("lots", "fit"), [(1, {"fit": "normal"}), (3, {})])
def test_too_few_lots_warn_unless_a_reason_is_given(project, lots, fit):
    write_batches(project, [BATCHES[0] + BATCHES[2]] * lots)
    check = CHECK | fit | {"min": 50}
    assert "few_units" in codes(project.judge(check, LOTS))
    assert "few_units" not in codes(project.judge(check | {"independent": "Only this lot will fly."}, LOTS))


@pytest.mark.parametrize(("size", "warns"), [(230, True), (2000, False)])
def test_ties_warn_only_if_the_verdict_turns_on_them(project, size, warns):
    project.table("runs.csv", q=[10] * 6 + np.random.default_rng(6).integers(5, 10, size - 6).tolist())
    result = project.judge(CHECK | {"coverage": 0.99, "risk": 0.1, "max": 10}, RUNS | {"sampling": "random"})
    assert (result["verdict"], "ties_at_limit" in codes(result)) == ("verified", warns)


def test_the_anova_method_passes_a_marginal_material_a_little_more_often_than_stated():
    random, lots = np.random.default_rng(7), np.repeat(np.arange(3), 6)
    samples = (random.normal(size=(10_000, 3))[:, lots] + random.normal(size=(10_000, 18))) / np.sqrt(2)
    factors = {size: normal_fit.one_sided_factor(size, 0.9, 0.05) for size in (3, 18)}
    fits = (lot_tolerance.Anova.of(values, lots) for values in samples)
    limits = samples.mean(axis=1) - [anova.factor(factors.get) * anova.sd for anova in fits]
    assert 0.05 < np.mean(limits > scipy.stats.norm.ppf(0.1)) < 0.08
