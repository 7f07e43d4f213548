from support import by_id, exposure, pdf_text, requirement

# Laplace's U is +3.5 for the first, and -3.5 for the second.
LATE, EARLY = [800, 850, 900, 930, 960, 990], [10, 40, 70, 100, 150, 200]


def life(events):
    return {
        "kind": "life",
        "approach": "classical",
        "reliability": 0.9,
        "mission": "10 h",
        "risk": 0.1,
        "evidence": ["RUN"],
        "events": [events],
    }


def declare(project, **pump):
    histories = {"LATE": LATE, "EARLY": EARLY, "EVEN": [200, 400, 600, 800]}
    project.declare(
        [
            requirement("TOP", consequence=5),
            requirement("PUMP", life("LATE"), parents=["TOP"], consequence=4, **pump),
            requirement("FAN", life("EARLY"), consequence=3),
            requirement("VALVE", life("EVEN"), consequence=2),
        ],
        [
            exposure("RUN", 1, "1000 h", 6),
            *(
                {"id": name, "kind": "events", "times": times, "unit": "h", "end": 1000}
                for name, times in histories.items()
            ),
        ],
    )


def test_a_response_changes_nothing_else(project):
    declare(project)
    before = by_id(project.assess()["requirements"])
    declare(project, response="accept")
    after = by_id(project.assess()["requirements"])
    assert after["PUMP"].pop("response") == "accept"
    for name, result in before.items():
        assert after[name] | {"declared_in": ""} == result | {"declared_in": ""}


def test_an_unknown_response_is_refused(project):
    declare(project, response="ignore")
    assert "mitigate" in project.refusal()


def test_the_report_shows_trends_and_responses(project):
    declare(project, response="mitigate")
    project.command("run")
    text = " ".join(pdf_text(project.root / "reports/verification-report.pdf").split())
    for shown in ("PUMP ▲", "TOP ▲", "FAN ▽", "Worsening in LATE", "Improving in EARLY", "Mitigate"):
        assert shown in text
    assert "VALVE ▲" not in text
    assert "VALVE ▽" not in text
    assert "Risk response: mitigate" in text
