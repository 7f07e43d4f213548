import math

import pytest
from support import codes, exposure, needs_samples, pass_fail, printed, trials

LIFE = {"kind": "life", "reliability": 0.9, "mission": "10 h", "approach": "bayesian", "risk": 0.1}
OVEN = {"activation_energy": "0.7 eV", "use": "55 degC", "test": "257 degF"}


def trend(project, **events):
    return project.declare([], [{"id": "E", "kind": "events", **events}]).assess()["evidence"][0]


def test_laplace(project):
    assert trend(project, times=[1600, 2400, 2800, 3000], end=3800, unit="h")["laplace_u"] == printed("1.002766")
    # The NIST/SEMATECH e-Handbook's reliability-growth example.
    growth = trend(project, times=[5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478], end=1500, unit="h")
    assert (growth["laplace_u"], 2 * growth["p_value"]) == pytest.approx((-1.32694918, 0.184525493))


def test_a_failure_truncated_record_leaves_out_its_last_event(project):
    assert trend(project, times=[3800, 1600, 2400, 2800, 3000], unit="h")["laplace_u"] == printed("1.002766")
    assert trend(project, times=[5], unit="h")["laplace_u"] is None


def test_dates(project):
    dates = ["2013-05-20", "29 Jul 2015", "September 1, 2016", "20.03.2017"]
    assert trend(project, times=dates, start="2009-01-01", end="2019-05-29")["laplace_u"] == printed("1.002766")


@needs_samples
@pytest.mark.parametrize(
    ("file", "column", "u"), [("grampus", "kilohours", "0.397379"), ("halfbeak", "hours", "7.59595")]
)
def test_submarine_engines(project, file, column, u):
    rows = {"column": "event", "event": ["Repair", "report"], "start": "Start", "end": "End"}
    result = trend(
        project, file=project.sample(f"evidence/{file}.csv"), time={"column": column, "unit": "kh"}, rows=rows
    )
    assert result["laplace_u"] == printed(u)


def test_one_worsening_system_warns_a_constant_rate_check(project):
    project.table("e.csv", pump="AAAABBBB", hours=[90, 95, 97, 99, 1, 3, 5, 10])
    events = {"id": "E", "kind": "events", "file": "e.csv", "time": "hours", "unit": "h", "end": 100, "system": "pump"}
    result = project.judge(LIFE | {"events": "E"}, exposure("OWN", 2, "1 yr"), events)
    assert (result["verdict"], codes(result)) == ("verified", ["worsening_trend", "few_units"])
    assert [entry["trend"] for entry in project.assess()["evidence"][1]["systems"]] == ["worsening", "improving"]
    own = project.judge(LIFE, events)
    assert (own["exposure_hours"], own["failures"], codes(own)) == (200, 8, ["worsening_trend"])


def test_an_event_outside_the_observation_is_refused(project):
    assert "outside its observation" in project.refusal(
        LIFE, {"id": "E", "kind": "events", "times": [5], "end": 4, "unit": "h"}
    )


def test_arrhenius_on_exposure(project):
    result = project.judge(LIFE, exposure("OWN", 1, "1 h", acceleration=OVEN))
    assert result["exposure_hours"] == printed("77.645")
    assert "Arrhenius, 0.7 eV" in " ".join(result["assumptions"])


def test_overstressed_trials(project):
    check = pass_fail("OWN", reliability=0.999, approach="classical")
    assert project.judge(check, trials("OWN", 360, 0))["verdict"] == "open"
    result = project.judge(check, trials("OWN", 360, 0, acceleration=10))
    assert (result["verdict"], result["risk"]) == ("verified", pytest.approx(math.pow(0.999, 3600)))
    assert "stands for 10 successes" in " ".join(result["assumptions"])
    assert "milder than use" in project.refusal(check, trials("OWN", 360, 0, acceleration=0.5))
