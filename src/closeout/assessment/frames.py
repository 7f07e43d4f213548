"""Results as pandas DataFrames. The columns are public: add to them, but never rename or remove one."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from closeout.ledger.listing import Entry, Listing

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


def ledger_frame(listings: Sequence[Listing]) -> pd.DataFrame:
    """Each distinct value is converted once and then repeated by its code, since there may be millions of rows."""

    def joined(arrays: Iterable[np.ndarray]) -> np.ndarray:
        return np.concatenate([np.empty(0, np.int64), *arrays])

    def spread(parts: Sequence[tuple[Sequence[Any], np.ndarray]], dtype: str) -> pd.Series:
        starts = np.cumsum([0, *(len(values) for values, _ in parts)])
        codes = joined(codes.astype(np.int64) + start for (_, codes), start in zip(parts, starts, strict=False))
        distinct = pd.Series([value for values, _ in parts for value in values], dtype=dtype)
        return pd.Series(distinct.array.take(codes), dtype=dtype)

    lines = joined(listing.lines for listing in listings)
    columns = {
        "evidence": spread([([part.evidence], np.zeros_like(part.codes)) for part in listings], _TEXT),
        "file": spread([(part.files.texts, part.files.codes) for part in listings], _TEXT),
        "line": pd.Series(pd.arrays.IntegerArray(lines, lines == 0)),
        "name": spread([(part.names.texts, part.names.codes) for part in listings], _TEXT),
    }
    for name in Entry._fields:
        dtype = {"date": _DAY, "requirements": _OBJECT}.get(name, _TEXT)
        cells = [([_cell(getattr(entry, name), dtype) for entry in part.entries], part.codes) for part in listings]
        columns[name] = spread(cells, dtype)
    return pd.DataFrame(columns, copy=False)


def _cell(value: Any, dtype: str) -> Any:
    if dtype == _DAY:
        return value or None
    return list(value) if isinstance(value, tuple) else value


def _frame(records: list[Record], columns: dict[str, str]) -> pd.DataFrame:
    def column(name: str, dtype: str) -> pd.Series:
        return pd.Series([_cell(record[name], dtype) for record in records], dtype=dtype)

    return pd.DataFrame({name: column(name, dtype) for name, dtype in columns.items()})


def _codes(*records: Record) -> list[str]:
    return _once([warning["code"] for warning in own["warnings"]] for own in records)


def _counted(check: Record) -> list[str]:
    return _once(ids for role, ids in check["evidence"].items() if role not in _NOT_COUNTED)


def _once(lists: Iterable[list[str]]) -> list[str]:
    return list(dict.fromkeys(name for names in lists for name in names))
