"""reports/index.html: one page that holds its own data, style and script."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from closeout.closure.by_article import by_article
from closeout.common.visible import all_visible, distinct_names
from closeout.model.results import Results
from closeout.report.html import Templates
from closeout.report.summaries import loose_ends

_CHECK_KEYS = {"kind", "method", "criterion", "verdict", "summary", "facts", "warnings", "evidence"}
_KEYS: dict[str, Any] = {"checks": {"__all__": _CHECK_KEYS}} | dict.fromkeys(
    (
        *("id", "title", "text", "verdict", "summary", "to_close", "closure", "closure_reason", "parents", "children"),
        *("notice", "declared_in", "fingerprint", "attributes", "signoffs", "waivers", "nonconformances", "warnings"),
        *("owner", "due", "overdue"),
    ),
    True,
)


def dashboard(
    results: Results, own_templates: Path, with_pdfs: bool, burn_down: Sequence[Mapping[str, Any]] = ()
) -> str:
    """`burn_down` holds the past reviews, oldest first: label, date, commit, counts and note."""
    requirements = [
        own.model_dump(mode="json", include=_KEYS)
        | {"margin": own.deciding.margin_text if own.deciding else ""}
        | {"articles": list(map(list, by_article(own).items()))}
        for own in results.requirements
    ]
    evidence = [[item.id, {"summary": item.summary, "sha256": item.sha256}] for item in results.evidence]
    names = distinct_names([*(own.id for own in results.requirements), *(item.id for item in results.evidence)])
    context = {
        "project": results.project.model_dump(),
        "with_pdfs": with_pdfs,
        "loose_ends": loose_ends(results),
        "data": all_visible(
            {
                "requirements": requirements,
                "evidence": evidence,
                "with_pdfs": with_pdfs,
                "burn_down": list(map(dict, burn_down)),
            },
            names,
        ),
    }
    return Templates(own_templates).render("dashboard/index.html", context)
