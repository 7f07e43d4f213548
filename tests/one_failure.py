"""For each kind of table, a check that its good rows verify and that one more row spoils. All data are illustrative."""

from typing import NamedTuple

from support import requirement


class Kind(NamedTuple):
    check: dict
    evidence: dict
    good: list[dict]
    bad: dict


def _rows(**columns):
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


_CURRENT = {"kind": "measurement", "quantity": "current", "max": "10 mA"}
_LONG = {"kind": "measurements", "quantity": {"column": "What"}, "value": {"column": "Value"}, "unit": {"column": "In"}}
_RISK = {"risk": "10%", "approach": "classical"}
_TRIALS = {"kind": "trials", "outcome": "Result"}
KINDS = {
    "trials": Kind(
        {"kind": "pass_fail", "reliability": 0.9, **_RISK}, _TRIALS, _rows(Result=["pass"] * 24), {"Result": "fail"}
    ),
    "system": Kind(
        {"kind": "system", "reliability": 0.9, "risk": 0.1, "structure": {"series": ["a"]}, "blocks": {"a": "E"}},
        _TRIALS,
        _rows(Result=["pass"] * 24),
        {"Result": "fail"},
    ),
    "wide": Kind(_CURRENT, {"kind": "measurements"}, _rows(**{"current (mA)": [8.1, 8.4]}), {"current (mA)": 12.4}),
    "long": Kind(
        _CURRENT,
        _LONG,
        _rows(What=["current", "voltage"], Value=[8.1, 28], In=["mA", "V"]),
        {"What": "current", "Value": 0.0124, "In": "A"},
    ),
    "too close": Kind(
        _CURRENT | {"risk": "5%"},
        {"kind": "measurements", "uncertainty": "0.5 mA"},
        _rows(**{"current (mA)": [8.1, 8.4]}),
        {"current (mA)": 9.8},
    ),
    "mean": Kind(
        _CURRENT | {"statistic": "mean"},
        _LONG,
        _rows(What=["current"] * 3, Value=[9.1, 9.4, 9.9], In=["mA"] * 3),
        {"What": "current", "Value": 14, "In": "mA"},
    ),
    "samples": Kind(
        {"kind": "monte_carlo", "output": "q", "max": 50, "coverage": 0.9, "risk": 0.1},
        {"kind": "samples", "sampling": "random"},
        _rows(q=[30 + (7 * run) % 13 + run / 100 for run in range(24)]),
        {"q": 61.5},
    ),
    "lost run": Kind(
        {"kind": "monte_carlo", "output": "q", "max": 50, "coverage": 0.9, "risk": 0.1},
        {"kind": "samples", "sampling": "random"},
        _rows(q=[30 + (7 * run) % 13 + run / 100 for run in range(24)]),
        {"q": "NaN"},
    ),
    "items": Kind(
        {"kind": "budget", "max": "1 kg"},
        {"kind": "items", "name": "Part", "value": "Mass"},
        _rows(Part=["Frame", "Battery"], **{"Mass (g)": [400, 350]}),
        {"Part": "Boom", "Mass (g)": 300},
    ),
    "lifetimes": Kind(
        {
            "kind": "life_data",
            "mission": "100 h",
            "reliability": 0.9,
            "risk": 0.1,
            "distribution": "weibull",
            "shape": 1,
            "rationale": "Known.",
        },
        {"kind": "lifetimes", "time": {"column": "Hours", "unit": "h"}, "event": "Status"},
        _rows(Hours=[110] * 24, Status=["survived"] * 24),
        {"Hours": 20, "Status": "failed"},
    ),
    "outages": Kind(
        {"kind": "availability", "mttr": "10 h", "risk": 0.1},
        {"kind": "outages", "up": "Up", "down": "Down", "unit": "h"},
        _rows(Up=[500, 700, 450, 900, 650, 800], Down=[2, 3, 1.5, 4, 2.5, 3.5]),
        {"Up": 600, "Down": 90},
    ),
    "envelope": Kind(
        {"kind": "envelope", "x": "f", "quantity": "y", "upper": [[10, 2], [50, 2]]},
        {"kind": "measurements"},
        _rows(f=[10, 20, 30, 40, 50], y=[1] * 5),
        {"f": 35, "y": 3},
    ),
    "log": Kind(
        {"kind": "record"},
        {"kind": "log"},
        _rows(Requirement=["R"], Result=["Pass"]),
        {"Requirement": "R", "Result": "Fail"},
    ),
}


def declare(project, kind, rows, check=None, evidence=None, more=()):
    """Writes the rows, and a project whose requirement R rests on them."""
    project.table("t.csv", **{column: [row.get(column, "") for row in rows] for column in rows[0]})
    linked = {} if kind.check["kind"] == "system" else {"evidence": ["E"]}
    item = {"id": "E", "file": "t.csv"} | kind.evidence | (evidence or {})
    requirements = [requirement("R", kind.check | linked | (check or {}))]
    return project.declare(requirements, [item, *more])
