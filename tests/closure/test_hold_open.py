"""A check with a warning that `hold_open` lists is never verified."""

import json

import jsonschema
import pytest
import yaml
from support import codes, pass_fail, requirement, trials

FOR_NEW_PROJECTS = ["unaccounted", "unit_assumed", "limit_unlike_text", "few_units", "ties_at_limit"]
MASS = {"kind": "measurement", "max": "3 kg", "evidence": ["E"]}
WEIGHED = {"id": "E", "kind": "measurements", "value": "1 kg"}
SHOTS = {"id": "E", "kind": "trials", "file": "t.csv", "outcome": "Result"}
WARNED = {
    "count_unused": (requirement("R", pass_fail("E")), SHOTS),
    "no_plan": (requirement("R", pass_fail("E", approach="classical")), trials("E", 40, 0)),
    "to_be_determined": (requirement("R", MASS, text="The mass shall be at most 3 kg (TBC)."), WEIGHED),
    "limit_unlike_text": (requirement("R", MASS, text="The mass shall be at most 2 kg."), WEIGHED),
}


def judged(project, *held):
    project.write("closeout.yaml", {"hold_open": list(held)})
    return project.assess()["requirements"][0]


@pytest.mark.parametrize("code", WARNED)
def test_only_a_listed_warning_holds_the_check_and_its_parent(project, code):
    declared, item = WARNED[code]
    project.table("t.csv", Result=["pass"] * 40, Count=[1] * 40)
    project.declare([declared | {"parents": ["TOP"]}, requirement("TOP")], [item])
    assert judged(project, "lack_of_fit")["verdict"] == "verified"
    held = judged(project, code)
    assert held["verdict"] == held["checks"][0]["verdict"] == project.assess()["requirements"][1]["verdict"] == "open"
    assert code in codes(held) + codes(held["checks"][0])
    assert code in held["to_close"]


def test_no_article_stays_verified_and_a_failure_stays_failed(project):
    project.table("m.csv", Article=["FM1", "FM2"], **{"mass (kg)": [1, 4]})
    project.write("closeout.yaml", {"articles": {"FM1": {}, "FM2": {}}, "hold_open": ["limit_unlike_text"]})
    check = MASS | {"quantity": "mass", "articles": ["FM1", "FM2"]}
    item = {"id": "E", "kind": "measurements", "file": "m.csv"}
    project.declare([requirement("R", check, text="The mass shall be at most 2 kg.")], [item])
    (check,) = project.assess()["requirements"][0]["checks"]
    assert (check["verdict"], check["articles"]) == ("failed", {"FM1": "open", "FM2": "failed"})


@pytest.mark.parametrize("code", ["unaccounted", "no_plan"])
def test_a_cached_run_follows_the_setting(project, code):
    project.table("t.csv", Phase=["hot"] * 40 + ["rehearsal"], Result=["pass"] * 40 + ["fail"])
    project.declare([requirement("R", pass_fail("E", approach="classical"))], [SHOTS | {"where": {"Phase": "hot"}}])
    for held, verdict in (([], "verified"), ([code], "open"), ([], "verified")):
        project.write("closeout.yaml", {"hold_open": held})
        project.run()
        assert project.verdicts() == {"R": verdict}


def test_init_writes_the_list_and_schemas_that_accept_the_ledgers_keys(project):
    project.command("init")
    settings = yaml.safe_load((project.root / "closeout.yaml").read_text("utf-8"))
    assert settings["hold_open"] == FOR_NEW_PROJECTS
    assert sorted(entry["verdict"] for entry in project.assess()["requirements"]).count("verified") == 1
    labels = {label: {"column": "C"} for label in ("article", "configuration", "stage", "date", "lot")}
    aside = [{"where": {"Shot": 17, "Stand": ["A", ""]}, "reason": "A loose cable."}]
    report = {"id": "J", "kind": "junit", "file": "j.xml", "set_aside": [{"where": {"test": "t"}, "reason": "Old."}]}
    tables = [SHOTS, *({"id": "E", "kind": kind, "file": "t.csv"} for kind in ("log", "measurements", "samples"))]
    evidence = {"evidence": [*(table | labels | {"set_aside": aside} for table in tables), report]}
    for name, document in (("closeout", settings), ("evidence", evidence)):
        jsonschema.validate(document, json.loads((project.root / f"schemas/{name}.schema.json").read_bytes()))


@pytest.mark.parametrize("existing", [None, "requirements/old.yaml", "closeout.yml"])
def test_import_writes_the_list_only_for_a_new_project(project, existing):
    if existing:
        project.write(
            existing, {"title": "Ours"} if existing == "closeout.yml" else {"requirements": [requirement("O")]}
        )
    project.command("import", project.write("spec.csv", "ID,Text\nA-1,It shall work.\n"))
    assert project.assess()["project"]["hold_open"] == ([] if existing else FOR_NEW_PROJECTS)
