import pytest
from scipy import stats
from support import trials

UNIFORM = {"x": {"distribution": "uniform", "min": 0, "max": 1}}


def model(limit, **more):
    """A share 1 - limit of the draws miss."""
    return {"kind": "model", "formula": "x", "inputs": UNIFORM, "max": limit, "risk": 0.1, "draws": "auto"} | more


def system(**more):
    keys = {"reliability": 0.9, "structure": "a", "blocks": {"a": "E"}, "risk": 0.1, "draws": "auto"}
    return {"kind": "system"} | keys | more


def draws_taken(result):
    return next(fact["value"] for fact in result["facts"] if fact["label"] == "Draws taken")


@pytest.mark.parametrize(
    ("limit", "verdict", "draws"),
    [(0.95, "verified", 10_000), (0.904, "verified", 100_000), (0.5, "open", 10_000), (0.096, "failed", 100_000)],
)
def test_a_closer_call_takes_more_draws(project, limit, verdict, draws):
    result = project.judge(model(limit))
    assert (result["verdict"], result["sampling"]["draws"]) == (verdict, draws)
    assert draws_taken(result) == f"{draws:,}, which settled the verdict"


def test_the_draws_are_bounded(project):
    result = project.judge(model(0.9001))
    assert (result["verdict"], result["sampling"]["draws"]) == ("open", 1_000_000)
    assert "not settled" in draws_taken(result)
    assert "5,000,000" in result["to_close"]


def test_each_round_takes_a_third_of_the_sampling_risk(project):
    result = project.judge(model(0.95, sampling="random"))
    misses = round(10_000 * result["sampling"]["risk_in_draws"])
    assert result["risk"] == pytest.approx(stats.beta.isf(0.01 / 3, misses + 1, 10_000 - misses))
    assert project.judge(model(0.95, sampling="random")) == result


def test_a_pass_that_only_one_look_would_allow_draws_again(project):
    # 925 misses in 10,000 are under 10% at 99% confidence, but not at 99.67%.
    assert stats.binom.cdf(925, 10_000, 0.1) == pytest.approx(0.0065, abs=0.003)
    assert project.judge(model(0.9075, draws=10_000))["verdict"] == "verified"
    assert project.judge(model(0.9075))["sampling"]["draws"] == 100_000


@pytest.mark.parametrize("approach", ["bayesian", "classical"])
@pytest.mark.parametrize(("successes", "failures", "verdict"), [(50, 0, "verified"), (5, 0, "open"), (5, 9, "failed")])
def test_a_clear_system_stops_at_the_first_round(project, approach, successes, failures, verdict):
    result = project.judge(system(approach=approach), trials("E", successes, failures))
    assert (result["verdict"], draws_taken(result)) == (verdict, "10,000, which settled the verdict")


@pytest.mark.parametrize("draws", ["automatic", 99, 5_000_001, 150.5, [1]])
def test_other_draws_are_refused(project, draws):
    assert "from 100 to 5,000,000, or auto" in project.refusal(model(0.95, draws=draws))
