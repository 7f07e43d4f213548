"""Figures from Powell (2009), or closed forms."""

import pytest
from support import by_id, codes, pass_fail, printed, trials

GROUND = trials("GROUND", 263, 5, source="ground_test", rationale="Same makers")
FLIGHT = trials("FLIGHT", 4831, 8, source="flight", rationale="Same systems")


def test_eighteen_firings_and_the_heritage_prior_verify(project):
    check = pass_fail("OWN", reliability=0.97, prior=["GROUND"], missions=100, design_reliability=0.995)
    result = project.judge(check, trials("OWN", 18, 0), GROUND)
    assert (result["verdict"], result["risk"], result["remaining"]) == ("verified", printed("0.09972"), 0)
    assert (result["consumer_risk"], result["producer_risk"]) == pytest.approx((0.97**18, 1 - 0.995**18))
    assert result["prior"]["without_prior"]["verdict"] == "open"
    assert result["prior"]["weight_in_trials"] == 268
    assert result["prediction"]["probabilities"][0] == printed("0.19005")
    assert [plan["trials"] for plan in result["plans"]] == [76, 129, 176, 221, 18, 60, 102, 143]


@pytest.mark.parametrize(
    ("approach", "successes", "failures", "verdict", "remaining"),
    [
        ("classical", 75, 0, "open", 1),
        ("classical", 76, 0, "verified", 0),
        ("bayesian", 44, 0, "open", 1),
        ("bayesian", 102, 1, "verified", 0),
        ("sequential", 90, 0, "open", 1),
        ("sequential", 161, 1, "verified", 0),
        ("bayesian", 2, 1, "failed", 100),
        ("bayesian", 3, 1, "open", 99),
    ],
)
def test_verdicts(project, approach, successes, failures, verdict, remaining):
    check = pass_fail("OWN", reliability=0.97, approach=approach, design_reliability=0.995)
    result = project.judge(check, trials("OWN", successes, failures))
    assert (result["verdict"], result["remaining"]) == (verdict, remaining)
    assert ("no_plan" in codes(result)) == (approach == "classical")


def test_only_the_bayesian_risk_is_called_a_probability_of_falling_short(project):
    for approach in ("bayesian", "classical", "sequential"):
        result = project.judge(pass_fail("OWN", approach=approach, design_reliability=0.99), trials("OWN", 50, 0))
        assert ("probability that the requirement is not met" in str(result["facts"])) == (approach == "bayesian")


def test_a_tie_passes(project):
    result = project.judge(pass_fail("OWN", reliability=0.8, risk=0.64, approach="classical"), trials("OWN", 2, 0))
    assert (result["verdict"], result["risk"]) == ("verified", 0.64)


def test_a_stringent_requirement_with_no_failure_is_open(project):
    assert project.judge(pass_fail("OWN", reliability=0.999999), trials("OWN", 3, 0))["verdict"] == "open"


def test_a_prior_alone_never_verifies(project):
    result = project.judge(pass_fail(prior=["FLIGHT"]), FLIGHT)
    assert (result["verdict"], result["remaining"]) == ("open", 1)


def test_a_prior_in_conflict_is_set_aside(project):
    result = project.judge(pass_fail("OWN", reliability=0.97, prior=["FLIGHT"]), trials("OWN", 2, 3), FLIGHT)
    assert (result["verdict"], codes(result)) == ("failed", ["prior_conflict"])
    assert result["prior"]["predictive_probability"] == printed("7.4e-8")
    assert result["risk"] > 0.99


@pytest.mark.parametrize(
    ("own", "verdict"), [((37, 0), "open"), ((0, 1), "open"), ((37, 1), "verified"), ((500, 2), "failed")]
)
def test_an_agreed_plan_decides(project, own, verdict):
    check = pass_fail("OWN", approach="classical", plan={"trials": 38, "allowed_failures": 1})
    assert project.judge(check, trials("OWN", *own))["verdict"] == verdict


def test_a_plan_that_cannot_verify_is_refused(project):
    assert "it needs 22 trials" in project.refusal(
        pass_fail(approach="classical", plan={"trials": 21, "allowed_failures": 0})
    )


def test_validation(project):
    result = project.judge(pass_fail(reliability=0.9973, surrogates=["GROUND", "FLIGHT"]), GROUND, FLIGHT)
    entries = by_id(result["validation"])
    for name, risk, bound in [
        ("GROUND", "0.999692", "0.968019"),
        ("FLIGHT", "0.071847", "0.997442"),
        ("pooled/total", "0.432796", "0.996405"),
    ]:
        assert (entries[name]["risk"], entries[name]["bound"]) == (printed(risk), printed(bound))
    finding = result["validation_finding"]
    assert (finding["verified_in_ground_test"], finding["achieved_in_flight"]) == ([], ["FLIGHT"])
    assert finding["defensible_reliability"] == printed("0.968019")
    assert result["verdict"] == "open"


def test_failures_alone_never_verify_whatever_the_prior(project):
    prior = trials("P", 90, 10, rationale="The same design.")
    result = project.judge(pass_fail("T", reliability=0.8, prior=["P"]), trials("T", 0, 1), prior)
    assert (result["verdict"], result["remaining"], result["risk"] < 0.1) == ("open", 1, True)


def test_the_margin_is_the_level_shown_less_the_level_required(project):
    check = project.judge(pass_fail("T", approach="classical"), trials("T", 45, 0))
    shown = 0.1 ** (1 / 45)
    assert (check["margin"], check["margin_fraction"]) == pytest.approx((shown - 0.9, (shown - 0.9) / 0.1))
    assert check["summary"] == (
        "No failure in 45 trials. That shows a reliability of 0.95, against 0.9 required (margin 0.0501). "
        "Risk 0.873%; 10% is allowed."
    )
    assert project.judge(pass_fail("T"), trials("T", 0, 0))["margin"] is None
    assert "Risk below 0.0001%" in project.judge(pass_fail("T"), trials("T", 9000, 0))["summary"]
