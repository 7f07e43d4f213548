"""Results as pandas DataFrames. The columns are public: add to them, but never rename or remove one."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

Record = dict[str, Any]

# pandas' own default for text, and for dates, differs between its versions.
_TEXT, _NUMBER, _COUNT, _FLAG, _DAY, _OBJECT = "string", "Float64", "Int64", "bool", "datetime64[s]", "object"

_REQUIREMENTS = {
    "id": _TEXT,
    "title": _TEXT,
    "text": _TEXT,
    "verdict": _TEXT,
    "closure": _TEXT,
    "summary": _TEXT,
    "to_close": _TEXT,
    "owner": _TEXT,
    "due_date": _DAY,
    "overdue": _FLAG,
    "parents": _OBJECT,
    "warnings": _OBJECT,
    "attributes": _OBJECT,
}
_CHECKS = {
    "requirement": _TEXT,
    "number": _COUNT,
    "kind": _TEXT,
    "method": _TEXT,
    "criterion": _TEXT,
    "verdict": _TEXT,
    "summary": _TEXT,
    "to_close": _TEXT,
    "risk": _NUMBER,
    "allowed_risk": _NUMBER,
    "margin": _NUMBER,
    "margin_fraction": _NUMBER,
    "remaining": _NUMBER,
    "evidence": _OBJECT,
    "warnings": _OBJECT,
}
_EVIDENCE = {
    "id": _TEXT,
    "kind": _TEXT,
    "title": _TEXT,
    "summary": _TEXT,
    "date": _DAY,
    "article": _TEXT,
    "reference": _TEXT,
    "excluded": _TEXT,
    "sha256": _TEXT,
    "used_by": _OBJECT,
}
_NOT_COUNTED = ("excluded", "superseded", "set_aside")


def frames(results: Record) -> dict[str, pd.DataFrame]:
    requirements = [own | {"warnings": _codes(own, *own["checks"])} for own in results["requirements"]]
    checks = [
        check | {"requirement": own["id"], "number": number, "evidence": _counted(check), "warnings": _codes(check)}
        for own in results["requirements"]
        for number, check in enumerate(own["checks"], 1)
    ]
    evidence = [own | {"used_by": list(own["used_by"])} for own in results["evidence"]]
    return {
        "requirements": _frame(requirements, _REQUIREMENTS).set_index("id"),
        "checks": _frame(checks, _CHECKS),
        "evidence": _frame(evidence, _EVIDENCE).set_index("id"),
    }


def _frame(records: list[Record], columns: dict[str, str]) -> pd.DataFrame:
    def column(name: str, dtype: str) -> pd.Series:
        return pd.Series([(own[name] or None) if dtype == _DAY else own[name] for own in records], dtype=dtype)

    return pd.DataFrame({name: column(name, dtype) for name, dtype in columns.items()})


def _codes(*records: Record) -> list[str]:
    return _once([warning["code"] for warning in own["warnings"]] for own in records)


def _counted(check: Record) -> list[str]:
    return _once(ids for role, ids in check["evidence"].items() if role not in _NOT_COUNTED)


def _once(lists: Iterable[list[str]]) -> list[str]:
    return list(dict.fromkeys(name for names in lists for name in names))
