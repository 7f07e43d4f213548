"""The units that a project defines for itself."""

import json

import pytest
from support import Workspace, requirement

import closeout
from closeout.assessment.assembling import assess_store
from closeout.closure.changes import compare
from closeout.model.dates import as_of_day
from closeout.project.loading import load_store


def bridge(project, units, heading="x (smoot)", limit="20 m"):
    project.write("closeout.yaml", {"units": units})
    project.write("evidence/log.csv", f"{heading},y (m)\n10,1\n")
    checks = [
        {"kind": "measurement", "quantity": name, "max": most, "evidence": ["E"]}
        for name, most in (("x", limit), ("y", "2 m"))
    ]
    evidence = {"id": "E", "kind": "measurements", "file": "log.csv"}
    return project.declare([requirement("R", checks[0]), requirement("S", checks[1])], [evidence])


def estimate(results):
    return results["requirements"][0]["checks"][0]["estimate"]


@pytest.mark.parametrize(
    ("units", "heading", "limit", "expected"),
    [
        ({"smoot": "1.7018 m"}, "x (smoot)", "20 m", 17.018),
        ({"smoot": "1.7018 m"}, "x / ksmoot", "20 km", 17.018),
        ({"span": "2 smoot", "smoot": "1.7018 m"}, "x (span)", "30 smoots", 20),
        ({"mag": "new"}, "x (mmag/h)", "1 mag/min", 0.01 / 60),
        ({"px": "new"}, "x (kpx)", "1 Mpx", 0.01),
        ({"tenth": "0.1"}, "x (tenth)", "200 %", 100),
        ({"beat": "2 1/s"}, "x (beat)", "30 Hz", 20),
    ],
)
def test_conversions(project, units, heading, limit, expected):
    assert estimate(bridge(project, units, heading, limit).assess()) == pytest.approx(expected)


@pytest.mark.parametrize(
    "units", [{"m": "2 ft"}, {"foo": "2 baz", "baz": "2 foo"}, {"foo": "0 m"}, {"foo": "2 degC"}, {"a b": "new"}]
)
def test_unsound_definitions_are_refused(project, units):
    assert "closeout.yaml:" in bridge(project, units, "x (m)").refusal()


def test_a_new_unit_converts_to_nothing_else(project):
    assert "cannot be converted" in bridge(project, {"mag": "new"}, "x (mag)", "1 %").refusal()


def test_projects_keep_their_units_apart(tmp_path):
    projects = []
    for name, units in {"a": {"smoot": "1 m"}, "b": {"smoot": "3 m"}, "c": {}}.items():
        (tmp_path / name).mkdir()
        projects.append(bridge(Workspace(tmp_path / name), units))
    stores = [load_store(project.root) for project in projects[:2]]
    with pytest.raises(closeout.InputError, match="not a known unit"):
        projects[2].assess()
    assert [estimate(assess_store(store, as_of_day(None)).as_data()) for store in stores] == [10, 30]


def test_a_changed_definition_is_seen_by_fingerprints_and_the_gate(project):
    old, new = (
        assess_store(load_store(bridge(project, {"smoot": size}).root), as_of_day(None)) for size in ("1.7 m", "1 m")
    )
    pairs = zip(old.requirements, new.requirements, strict=True)
    assert [was.fingerprint == now.fingerprint for was, now in pairs] == [False, True]
    assert any(change.regressed and "smoot" in str(change) for change in compare(old, new))


def test_a_run_judges_again_when_a_definition_changes(project):
    for size, expected in (("1 m", 10), ("1.5 m", 15)):
        bridge(project, {"smoot": size}).run()
        assert estimate(json.loads((project.root / "reports/results.json").read_text())) == expected
