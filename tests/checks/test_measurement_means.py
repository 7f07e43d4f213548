import json
import math

import numpy as np
import pytest
from scipy import integrate, signal, stats
from support import codes, command

from closeout.stats.means import StandardError, along_series, sequential_risk

TABLE = {"id": "E", "kind": "measurements", "file": "m.csv"}
MEAN = {"kind": "measurement", "quantity": "q", "statistic": "mean", "max": 9.7, "risk": 0.05}
REPEATS = [9.3, 9.6, 9.4, 9.2, 9.5]


def typed(value, name="E", **keys):
    return {"id": name, "kind": "measurements", "value": value, **keys}


def slow_log(random, size=600):
    return signal.lfilter([1], [1, -0.95], random.normal(size=size + 200))[200:]


@pytest.mark.parametrize("label", ["article", "lot"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_groups_that_differ_give_a_t_test_of_their_means(project, label, order):
    means = np.array([9.0, 9.9, 9.3])
    values, names = means + 0.05 * (-1) ** np.arange(10)[:, None], np.tile(["A", "B", "C"], (10, 1))
    project.table("m.csv", Name=names.ravel(order), q=values.ravel(order))
    result = project.judge(MEAN, TABLE | {label: {"column": "Name"}})
    assert result["risk"] == pytest.approx(stats.ttest_1samp(means, 9.7, alternative="less").pvalue)
    assert f"The {label}s differ" in result["summary"]


def test_typed_items_carry_their_articles(project):
    items = [typed([mean - 0.01, mean, mean + 0.01], f"E{mean}", article=f"SN{mean}") for mean in (7, 8, 10)]
    result = project.judge(MEAN | {"evidence": [item["id"] for item in items]}, *items)
    assert result["risk"] == pytest.approx(stats.ttest_1samp([7, 8, 10], 9.7, alternative="less").pvalue)


def test_a_slow_log_counts_for_few_values_unless_it_is_declared_independent(project):
    values = slow_log(np.random.default_rng(4))
    project.table("m.csv", q=9.5 + stats.zscore(values))
    assert project.judge(MEAN, TABLE)["verdict"] == "open"
    result = project.judge(MEAN | {"independent": "Each row is a new sample."}, TABLE)
    assert (result["verdict"], "few_units" in codes(result)) == ("verified", True)


@pytest.mark.parametrize("start", [1, 20])
def test_a_steady_drift_neither_passes_nor_fails(project, start):
    project.table("m.csv", q=np.linspace(start, start + 1, 200))
    result = project.judge(MEAN, TABLE)
    assert (result["verdict"], result["risk"]) == ("open", None)
    assert "Log for several times as long" in result["to_close"]


@pytest.mark.parametrize(("size", "repeats"), [(600, 500), (50_000, 20)])
def test_the_standard_error_of_an_autoregression(size, repeats):
    random = np.random.default_rng(0)
    variances = [along_series(slow_log(random, size)).size ** 2 for _ in range(repeats)]
    assert np.mean(variances) == pytest.approx(1 / (1 - 0.95) ** 2 / size, rel=0.2)


@pytest.mark.parametrize(("count", "t"), [(3, 5.0), (10, 3.0), (40, 3.5)])
def test_the_sequential_risk_is_a_mixture_of_noncentral_t_densities(count, t):
    def density(margin):
        return stats.nct.pdf(t, count - 1, margin * math.sqrt(count)) * stats.halfnorm.pdf(margin)

    expected = stats.t.pdf(t, count - 1) / integrate.quad(density, 0, 7)[0]
    error = StandardError(1.0, count - 1, count)
    assert sequential_risk(t, error) == pytest.approx(expected, rel=1e-5)
    assert sequential_risk(t, error, common=0.5) > 2 * expected


@pytest.mark.parametrize(
    ("keys", "values", "verdict", "warns"),
    [
        ({}, REPEATS, "verified", True),
        ({"plan": {"readings": 5}}, REPEATS, "verified", False),
        ({"plan": {"readings": 6}}, REPEATS, "open", False),
        ({"plan": {"readings": 4}}, REPEATS, "verified", False),
        ({"plan": {"readings": 2}}, REPEATS, "open", False),
        ({"approach": "sequential"}, REPEATS, "open", False),
        ({"approach": "sequential"}, REPEATS * 2, "verified", False),
        ({"approach": "sequential", "max": 9.1}, REPEATS * 2, "failed", False),
    ],
)
def test_plans_and_approaches(project, keys, values, verdict, warns):
    result = project.judge(MEAN | keys, typed(values))
    assert (result["verdict"], "no_plan" in codes(result)) == (verdict, warns)
    assert verdict != "open" or result["to_close"]


def test_a_plan_is_only_for_a_mean_with_a_risk(project):
    assert "statistic: mean" in project.refusal(MEAN | {"statistic": "each", "plan": {"readings": 5}}, typed(1))


@pytest.mark.parametrize(
    ("statistic", "close", "clear", "advice"),
    [("each", 9.65, 9.4, "statistic: mean"), ("mean", [9.69, 9.3], REPEATS, "Do not add readings")],
)
def test_a_retest_of_a_close_call_shows_in_the_notice(project, statistic, close, clear, advice):
    check = MEAN | {"statistic": statistic}
    first = typed(close, uncertainty=0.05, date="2026-03-01")
    assert advice in project.judge(check, first)["to_close"]
    retest = typed(clear, "E2", uncertainty=0.05, date="2026-03-02", supersedes=["E"], rationale="Measured again.")
    result = project.judge(check | {"evidence": ["E", "E2"]}, first, retest)
    assert result["verdict"] == "verified"
    assert any("too close to call" in warning["message"] for warning in result["warnings"])


def test_the_plan_for_a_mean_matches_the_tables_of_the_t_test():
    """A one-sided t test at 5% needs 27 readings for a power of 80% at half a standard deviation."""
    done = command("plan", "--mean-margin", 0.5, "--risk", "5%", "--producer-risk", "20%", "--json")
    assert json.loads(done.stdout)["two_risk_plan"]["readings"] == 27
