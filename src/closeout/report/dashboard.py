"""reports/index.html: one page that holds its own data, style and script."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from closeout.closure.by_article import by_article
from closeout.closure.schedule import verified_by_date
from closeout.common.visible import all_visible, distinct_names, visible
from closeout.model.results import CheckResult, RequirementResult, Results
from closeout.report.html import Templates
from closeout.report.packed_charts import PackedCharts, significant
from closeout.report.summaries import loose_ends

# Projects' own scripts read these, so a key may be added but never removed.
_CHECK_KEYS = ("kind", "method", "criterion", "verdict", "summary", "margin_text", "evidence")
_KEYS = (
    *("id", "title", "text", "verdict", "summary", "to_close", "closure", "closure_reason", "parents", "children"),
    *("notice", "declared_in", "fingerprint", "owner", "due", "due_date", "overdue", "parameters"),
)
_RECORDS = ("signoffs", "waivers", "nonconformances", "warnings")
_ESCAPE = re.compile(r"\\(?:u....|.)")

_MOST_PLANNED_DATES = 4


def dashboard(
    results: Results, own_templates: Path, with_pdfs: bool, burn_down: Sequence[Mapping[str, Any]] = ()
) -> str:
    """`burn_down` holds the past reviews, oldest first: label, date, commit, counts and note."""
    charts = PackedCharts()
    data = {
        "requirements": [_requirement(own, charts) for own in results.requirements],
        "parameters": [[parameter.id, parameter.definition] for parameter in results.parameters],
        "evidence": [[item.id, {"summary": item.summary, "sha256": item.sha256}] for item in results.evidence],
        "with_pdfs": with_pdfs,
        "reviews": list(results.project.reviews.items()),
        "articles": list(results.project.articles),
        "burn_down": all_visible(list(map(dict, burn_down))),
        "columns": charts.columns,
    }
    if planned := verified_by_date(results, _MOST_PLANNED_DATES):
        data["planned"] = [{"date": date, "verified": verified} for date, verified in planned]
    if _hides_characters(text := _script_safe_json(data)):
        names = distinct_names([*(own.id for own in results.requirements), *(item.id for item in results.evidence)])
        data = all_visible(data, names)
        text = _script_safe_json(data)
    context = {"project": results.project.model_dump(), "with_pdfs": with_pdfs, "loose_ends": loose_ends(results)}
    return Templates(own_templates).render("dashboard/index.html", context | {"data": data, "data_json": text})


def _requirement(own: RequirementResult, charts: PackedCharts) -> dict[str, Any]:
    deciding = own.deciding
    fraction = deciding.margin_fraction if deciding else None
    return {
        **{key: getattr(own, key) for key in _KEYS},
        **{key: [record.model_dump(mode="json") for record in getattr(own, key)] for key in _RECORDS},
        "attributes": own.attributes and own.model_dump(mode="json", include={"attributes"})["attributes"],
        "checks": [_check(check, charts) for check in own.checks],
        "articles": list(by_article(own).items()),
        "margin": deciding.margin_text if deciding else "",
        "margin_fraction": None if fraction is None else significant(fraction, 6),
    }


def _check(check: CheckResult, charts: PackedCharts) -> dict[str, Any]:
    return {
        **{key: getattr(check, key) for key in _CHECK_KEYS},
        "facts": [{"label": fact.label, "value": fact.value, "specialist": fact.specialist} for fact in check.facts],
        "warnings": [{"code": caution.code.value, "message": caution.message} for caution in check.warnings],
        **({"condition_grid": check.condition_grid.model_dump()} if check.condition_grid else {}),
        "not_counted": [part.model_dump() for part in check.not_counted],
        "chart": charts.packed(check.charts[0]) if check.charts else None,
    }


def _script_safe_json(data: dict[str, Any]) -> str:
    text = to_json(data, ensure_ascii=True, inf_nan_mode="null").decode()
    for character in "<>&\x7f":
        text = text.replace(character, f"\\u{ord(character):04x}")
    return text


def _hides_characters(text: str) -> bool:
    """All that `visible` alters is escaped in this JSON, and to search it is far quicker than to walk the data."""
    characters = (json.loads(f'"{escape}"') for escape in set(_ESCAPE.findall(text)))
    return any(visible(character) != character for character in characters)
