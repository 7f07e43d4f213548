"""Deviations, descoped requirements, and waivers with a bound. All data are illustrative."""

import shutil
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook
from support import by_id, codes, command, pdf_text, requirement

DESCOPED = {"reason": "The camera was redesigned, and is verified elsewhere.", "reference": "CR-7"}
RECORD = {"kind": "record"}
LOG = {"id": "LOG", "kind": "log", "file": "log.csv"}


def waive(project, *waivers):
    usual = {"requirement": "R", "authority": "Board", "reason": "There is margin."}
    listed = [usual | {"reference": f"RFW-{n}"} | waiver for n, waiver in enumerate(waivers, 1)]
    project.write("evidence/waivers.yaml", {"waivers": listed})


def first(project):
    return project.assess()["requirements"][0]


def snapshot(project):
    project.run()
    return shutil.copy(project.reports / "results.json", project.root / "old.json")


@pytest.mark.parametrize(
    ("word", "lists"),
    [("Pass w/Deviation", {}), ("PASSED WITH DEVIATIONS", {}), ("OK", {"deviation": ["ok"]})],
)
def test_a_logged_deviation_is_open_until_it_is_waived(project, word, lists):
    project.declare([requirement("R", RECORD)], [LOG | {"result": {"column": "Result"} | lists}])
    project.table("log.csv", Requirement=["R", "R"], Result=[word, "pass"])
    result = first(project)
    assert (result["verdict"], codes(result["checks"][0])) == ("open", ["deviation"])
    assert "passed with a deviation" in result["summary"]
    assert "awaits" not in result["summary"]
    waive(project, {})
    assert first(project)["closure"] == "waived"


def test_a_word_that_a_project_lists_as_a_pass_stays_a_pass(project):
    project.declare([requirement("R", RECORD)], [LOG | {"result": {"column": "Result", "pass": ["PWD"]}}])
    project.table("log.csv", Requirement=["R"], Result=["PWD"])
    assert first(project)["verdict"] == "verified"


def test_a_record_can_be_a_deviation(project):
    check = project.judge(RECORD, {"id": "E", "kind": "record", "result": "deviation"})
    assert (check["verdict"], codes(check)) == ("open", ["deviation"])


@pytest.mark.parametrize("how", ["filtered", "undeclared", "future"])
def test_the_ledger_does_not_lose_a_deviation(project, how):
    project.declare([requirement("R", RECORD)], [LOG | {"where": {"Rig": "A"}}])
    header, passed = "Requirement,Result,Rig,Date\n", "R,pass,A,2020-01-01\n"
    rows = {"filtered": "R,deviation,B,2020-01-02\n", "future": "R,deviation,A,2999-01-01\n", "undeclared": ""}
    project.write("evidence/log.csv", header + passed + rows[how])
    if how == "undeclared":
        project.write("evidence/other.csv", "Requirement,Result\nR,Pass with deviation\n")
    assert first(project)["verdict"] == "open"


def test_a_deviation_of_an_article_that_no_check_names_is_listed(project):
    project.write("closeout.yaml", {"articles": {"FM1": {}, "FM2": {}}})
    project.declare([requirement("R", RECORD | {"articles": ["FM1"]})], [LOG])
    project.table("log.csv", Id=["A", "B"], Requirement=["R", "R"], Result=["pass", "PWD"], Article=["FM1", "FM2"])
    assert project.assess()["unlinked_failures"] == ["B"]


@pytest.mark.parametrize(
    ("before", "after", "status"),
    [("deviation", "pass", 1), ("fail", "deviation", 1), ("deviation", "pending", 1), ("pending", "deviation", 0)],
)
def test_rewriting_a_deviation_is_a_loosening(project, before, after, status):
    project.declare([requirement("R", RECORD)], [LOG])
    project.table("log.csv", Requirement=["R"], Result=[before])
    old = snapshot(project)
    project.table("log.csv", Requirement=["R"], Result=[after])
    project.command("diff", old, "--fail-on", "regressed", status=status)


def tree(project, a=None, b=None):
    return project.declare(
        [
            requirement("TOP"),
            requirement("A", RECORD | {"evidence": ["PASS"]}, parents=["TOP"], **(a or {})),
            requirement("CAMERA", RECORD | {"evidence": ["FAIL"]}, parents=["TOP"], due="2020-01-01", **(b or {})),
        ],
        [{"id": "PASS", "kind": "record", "result": "pass"}, {"id": "FAIL", "kind": "record", "result": "fail"}],
    )


def test_a_descoped_requirement_is_listed_and_never_counted(project):
    tree(project, b={"not_applicable": DESCOPED})
    project.command("sign", "--all", "--by", "Lead", "--role", "Engineering")
    said = project.command("run", "--fail-on", "failed,open,overdue,unsigned,unlinked_failure").stdout
    assert "2 requirements: 2 verified, 0 open, 0 failed. Closure: 2 signed" in said
    assert "CR-7" in said
    camera = by_id(project.results()["requirements"])["CAMERA"]
    assert (camera["closure"], camera["not_applicable"], camera["signoffs"]) == ("not_applicable", DESCOPED, [])
    assert "CAMERA" not in project.command("status").stdout
    cases = ElementTree.parse(project.reports / "verification-junit.xml").iter("testcase")
    assert [case.get("name") for case in cases] == ["TOP", "A"]
    for name in ("verification-report.pdf", "board-pack.pdf"):
        text = pdf_text(project.reports / name)
        assert "The camera was redesigned" in text
        assert "3 requirements" not in text
    headings, *rows = CalamineWorkbook.from_path(next(project.reports.glob("*.xlsx"))).get_sheet_by_index(0).to_python()
    row = dict(zip(headings, rows[2], strict=True))
    assert (row["Compliance"], row["Closure"]) == ("N/A", "not_applicable")
    project.command("bundle", "-o", project.root / "bundle.zip")
    command("audit", project.root / "bundle.zip")


def test_a_parent_with_no_applicable_child_is_open(project):
    top = first(tree(project, {"not_applicable": DESCOPED}, {"not_applicable": DESCOPED}))
    assert (top["verdict"], top["closure"], top["causes"]) == ("open", "unsigned", ["TOP"])


def test_descoping_regresses_until_it_is_signed(project):
    old = snapshot(tree(project))
    tree(project, b={"not_applicable": DESCOPED})
    assert "CR-7" in project.command("diff", old, "--fail-on", "regressed", status=1).stdout
    project.command("sign", "CAMERA", "--by", "Lead", "--role", "Engineering")
    project.command("diff", old, "--fail-on", "regressed")


def test_descoping_needs_a_reason_and_a_reference(project):
    assert "reference" in tree(project, b={"not_applicable": {"reason": "Gone."}}).refusal()


def measured(project, limits, **columns):
    check = {"kind": "measurement", "quantity": "Mass", "unit": "g", "evidence": ["E"]} | limits
    item = {"id": "E", "kind": "measurements", "file": "mass.csv", "units": {"Mass": "g"}}
    project.declare([requirement("R", check)], [item])
    project.table("mass.csv", **columns)


@pytest.mark.parametrize(
    ("limits", "bounds", "values", "why"),
    [
        ({"max": 250}, ["0.26 kg"], [240, 260], ""),
        ({"max": 250}, [260], [255], ""),
        ({"max": 250}, ["0.26 kg"], [255, 260.001], "the value is 260.001 g"),
        ({"max": 250}, ["240 g"], [255], "the value is 255 g"),
        ({"min": 250}, ["240 g"], [245, 900], ""),
        ({"min": 250}, ["240 g"], [239], "the value is 239 g"),
        ({"min": 200, "max": 250}, ["260 g"], [255, 199], "199 g, on the other side"),
        ({"min": 200, "max": 250}, ["260 g", "190 g"], [255, 199], ""),
        ({"min": 200, "max": 250}, ["260 g", "190 g"], [255, 189], "the value is 189 g"),
        ({"max": 250}, ["260 g"], [255, ""], "missing or in doubt"),
        ({"max": 250}, ["260 V"], [255], "'V'"),
    ],
)
def test_a_waiver_covers_only_up_to_its_bound(project, limits, bounds, values, why):
    measured(project, limits, Run=range(len(values)), Mass=values)
    waive(project, *({"up_to": bound} for bound in bounds))
    result = first(project)
    assert (result["closure"], result["excused"]) == (("unsigned", False) if why else ("waived", True))
    assert why in result["closure_reason"]
    assert ("waiver_exceeded" in codes(result)) == bool(why)


def test_each_article_and_condition_is_held_to_the_bound(project):
    project.write("closeout.yaml", {"articles": {"FM1": {}, "FM2": {}}})
    limits = {"max": 250, "articles": ["FM1", "FM2"], "for_each": {"Case": ["hot", "cold"]}}
    labels = {"Article": ["FM1", "FM1", "FM2", "FM2"], "Case": ["hot", "cold"] * 2}
    measured(project, limits, **labels, Mass=[275, 240, 255, 265])
    waive(project, {"up_to": "280 g", "articles": ["FM1"]}, {"up_to": "260 g", "articles": ["FM2"]})
    assert "FM2 at Case cold is 265 g" in first(project)["closure_reason"]
    measured(project, limits, **labels, Mass=[275, 240, 255, 259])
    assert first(project)["closure"] == "waived"


def test_a_bound_does_not_cover_a_worse_row_that_was_left_out(project):
    measured(project, {"max": 250}, Phase=["acceptance", "acceptence"], Mass=[255, 270])
    project.edit("evidence/e.yaml", "  file:", "  where: {Phase: acceptance}\n  file:")
    waive(project, {"up_to": "260 g"})
    assert first(project)["closure"] == "unsigned"


@pytest.mark.parametrize(("bound", "closure"), [("0.26 kg", "waived"), ("254 g", "unsigned")])
@pytest.mark.parametrize("kind", ["budget", "model", "monte_carlo"])
def test_a_bound_applies_to_each_kind_with_limits(project, kind, bound, closure):
    project.table("parts.csv", Item=["Box", "Lid"], Mass=[200, 55])
    project.table("runs.csv", mass=[255 - n / 10 for n in range(22)])
    keys, item = {
        "budget": ({}, {"kind": "items", "file": "parts.csv", "name": "Item", "value": "Mass", "unit": "g"}),
        "model": ({"formula": "a + b", "inputs": {"a": 200, "b": 55}}, None),
        "monte_carlo": ({"output": "mass", "coverage": 0.9, "risk": 0.1}, {"kind": "samples", "file": "runs.csv"}),
    }[kind]
    check = {"kind": kind, "max": "250 g"} | keys | ({"evidence": ["E"]} if item else {})
    project.declare([requirement("R", check)], [item | {"id": "E"}] if item else [])
    waive(project, {"up_to": bound})
    assert first(project)["closure"] == closure


def test_a_bound_covers_no_record_and_must_be_a_number(project):
    project.judge(RECORD, {"id": "E", "kind": "record", "result": "fail"})
    waive(project, {"up_to": "260 g"})
    assert "no value to compare" in first(project)["closure_reason"]
    waive(project, {"up_to": "a little"})
    assert "'a little' is not a number" in project.refusal()


def test_activities_follow_deviations_and_descoping(project):
    project.declare([requirement("R", RECORD), requirement("N", RECORD, not_applicable=DESCOPED)], [LOG])
    past = {"title": "A test", "method": "test", "date": "2020-01-01"}
    plan = [past | {"id": "TVAC", "verifies": ["R", "N"]}, past | {"id": "OPTICS", "verifies": ["N"]}]
    project.write("requirements/plan.yaml", {"activities": plan})
    project.table("log.csv", Activity=["TVAC"], Result=["Pass w/Deviation"])

    def standings():
        return [(one["state"], one["overdue"], one["not_applicable"]) for one in project.assess()["activities"]]

    assert standings() == [("incomplete", False, False), ("planned", False, True)]
    waive(project, {})
    assert standings()[0] == ("passed", False, False)
    project.table("log.csv", Activity=["TVAC", "TVAC"], Result=["Pass w/Deviation", "pending"])
    assert standings()[0] == ("incomplete", True, False)
