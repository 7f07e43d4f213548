"""closeout.tables(): its columns and their types are a promise."""

import re

import pandas as pd
import pytest
from support import REPOSITORY, pass_fail, requirement, trials

import closeout


@pytest.fixture
def tables(project):
    mass = {"kind": "measurement", "max": "2 kg", "evidence": ["010"]}
    project.declare(
        [
            requirement("001", owner="NA", due="2020-01-31", attributes={"Level": "system"}),
            requirement("1.10", [mass, pass_fail("T", "X", approach="classical")], parents=["001"], due="9999-12-31"),
        ],
        [
            {"id": "010", "kind": "measurements", "value": "1.5 kg", "date": "2020-01-02"},
            trials("T", 10, 0),
            trials("X", 0, 3, excluded="The rig was miswired."),
        ],
    )
    return closeout.tables(project.root, as_of="2020-02-01")


def test_requirements(tables):
    found = tables["requirements"]
    assert found.index.tolist() == ["001", "1.10"]
    assert found.loc["001", ["verdict", "owner", "overdue"]].tolist() == ["open", "NA", True]
    assert found.due_date.dt.year.tolist() == [2020, 9999]
    assert found.parents.tolist() == [[], ["001"]]
    assert found.attributes["001"] == {"Level": "system"}
    assert "evidence_excluded" in found.warnings["1.10"]


def test_checks(tables):
    mass, counted = (row for _, row in tables["checks"].iterrows())
    assert mass[["requirement", "number", "verdict", "margin", "margin_fraction"]].tolist() == [
        "1.10",
        1,
        "verified",
        0.5,
        0.25,
    ]
    assert mass.risk is pd.NA and mass.remaining is pd.NA
    # 22 trials without a failure show 0.9 at a risk of 10%.
    assert counted[["number", "verdict", "remaining", "evidence"]].tolist() == [2, "open", 12, ["T"]]
    assert counted.risk == pytest.approx(0.9**10)


def test_evidence(tables):
    found = tables["evidence"]
    assert found.date.dropna().to_dict() == {"010": pd.Timestamp("2020-01-02")}
    assert found.excluded.dropna().to_dict() == {"X": "The rig was miswired."}
    assert found.used_by["010"] == ["1.10"]


def test_the_columns_and_types_are_as_documented_even_with_no_rows(tables, project):
    documented = {}
    page = (REPOSITORY / "docs/python.md").read_text("utf-8").partition("| Table |")[2]
    for table, columns, dtype in re.findall(r"^\|(?: `(\w+)`.*?)? \| (`.*) \| (.*) \|$", page, re.MULTILINE):
        own = documented.setdefault(table, {}) if table else list(documented.values())[-1]
        own |= dict.fromkeys(re.findall(r"`(\w+)`", columns), dtype.strip("`") if dtype[0] == "`" else "object")
    empty = closeout.tables(project.declare([]).root)
    assert [len(frame) for frame in empty.values()] == [0, 0, 0, 0]
    for frames in (tables, empty):
        assert {name: frame.dtypes.map(str).to_dict() for name, frame in frames.items()} == documented
        assert {(frames[name].index.name, str(frames[name].index.dtype)) for name in ("requirements", "evidence")} == {
            ("id", "string")
        }
