import json

import jsonschema
import pytest
import yaml
from support import REPOSITORY, by_id, exposure, pass_fail, requirement, trials

from closeout.project.schemas import schemas


def test_every_error_comes_at_once_with_its_line(project):
    project.write(
        "requirements/r.yaml",
        """\
        requirements:
          - id: A
            text: One
            text: Two
            parents: [B]
          - id: B
            txet: Three
            parents: [A, NOWHERE]
          - id: A
            text: Again
            verify:
              kind: pass_fail
              reliability: 97
              risk: 0.1
              approach: bayes
              evidence: [LIFE, TEST, TEST, TSET]
        """,
    )
    project.write("evidence/e.yaml", {"evidence": [exposure("LIFE", 1, "3"), trials("TEST", -1, 0)]})
    errors = project.command("check", status=2).stderr
    for expected in [
        "r.yaml:4: the key 'text' is repeated (first on line 3)",
        "r.yaml:7: unknown key 'txet'\n    Did you mean 'text'?",
        "the parents form a cycle",
        "r.yaml:8: the parent 'NOWHERE' does not exist",
        "r.yaml:9: the requirement id 'A' is already used at requirements/r.yaml:2",
        "r.yaml:13: reliability: 97 is not a probability between 0 and 1\n    For a percentage, write 97%.",
        "r.yaml:15: approach: 'bayes' is not known\n    Did you mean 'bayesian'?",
        "r.yaml:16: 'LIFE' is evidence of the wrong kind",
        "r.yaml:16: the evidence 'TEST' is counted twice",
        "r.yaml:16: the evidence 'TSET' does not exist",
        "e.yaml:5: duration: '3' is not a duration",
        "e.yaml:9: successes: -1 is not a possible count",
    ]:
        assert expected in errors
    assert sorted(path.name for path in project.root.iterdir()) == ["evidence", "requirements"]


def test_ids_stay_as_typed(project):
    names = ["1.1", "1.10", "NO", "007", "null", "2025-01-01"]
    project.write("requirements/r.yml", "requirements:\n" + "".join(f"- {{id: {name}, text: x}}\n" for name in names))
    assert list(by_id(project.assess()["requirements"])) == names


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"reliability": 1}, "not a probability"),
        ({"risk": ".nan"}, "not a probability"),
        ({"confidence": 0.9}, "say the same thing"),
        ({"approach": "sequential"}, "needs 'design_reliability'"),
        ({"design_reliability": 0.8}, "must be above"),
        ({"approach": "classical", "prior": ["P"]}, "takes no prior"),
        ({"prior": ["P"]}, "has no 'rationale'"),
        ({"prior": ["P"], "evidence": ["P"]}, "counted twice"),
        ({"plan": {"trials": 3, "allowed_failures": 3}}, "lets every trial fail"),
    ],
)
def test_impossible_declarations(project, change, message):
    assert message in project.refusal(pass_fail() | change, trials("P", 5, 0))


@pytest.mark.parametrize(("children", "verdict"), [("VV", "verified"), ("VO", "open"), ("OF", "failed"), ("", "open")])
def test_verdicts_roll_up(project, children, verdict):
    below = [requirement(f"C{index}", pass_fail(name), parents=["TOP"]) for index, name in enumerate(children)]
    several = requirement("SEVERAL", [pass_fail(name) for name in children])
    project.declare([requirement("TOP"), several, *below], [trials("V", 99, 0), trials("O", 1, 0), trials("F", 0, 9)])
    assert [entry["verdict"] for entry in project.assess()["requirements"][:2]] == [verdict, verdict]


@pytest.mark.parametrize("folder", ["requirements", "evidence"])
def test_the_schemas_accept_the_example_and_refuse_an_unknown_key(folder):
    validator = jsonschema.Draft202012Validator(schemas()[f"{folder}.schema.json"])
    for path in (REPOSITORY / folder).rglob("*.yaml"):
        data = json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8")), default=str))
        validator.validate(data)
        next(iter(data.values()))[0]["colour"] = "red"
        assert not validator.is_valid(data)
