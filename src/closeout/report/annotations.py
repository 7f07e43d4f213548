"""Failures and input errors, each at its line, in the forms that GitHub and GitLab show beside a change."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from closeout.common import display
from closeout.common.errors import Place, Problem
from closeout.common.hashing import digest
from closeout.common.visible import visible
from closeout.model.results import Results

_ALWAYS_SHOWN = ("failed", "stale")
_IN_A_MESSAGE = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_A_PROPERTY = _IN_A_MESSAGE | str.maketrans({":": "%3A", ",": "%2C"})


class Annotation(NamedTuple):
    place: Place
    rule: str
    # What it is about, wherever that moves to.
    subject: str
    title: str
    message: str
    is_error: bool = True


def of_requirements(
    results: Results, places: Mapping[str, Place], caught: Mapping[str, list[str]], gates: Sequence[str]
) -> Iterator[Annotation]:
    """Causes come before the parents that they hold back, since GitHub shows only a step's first ten."""
    stopped = {gate: set(caught.get(gate, ())) for gate in (*_ALWAYS_SHOWN, *gates)}
    for own in sorted(results.in_scope().requirements, key=lambda own: bool(own.children)):
        for gate in (gate for gate, names in stopped.items() if own.id in names):
            if gate in ("failed", "open"):
                why = f"{own.summary} {own.to_close}"
            elif gate == "overdue":
                why = f"It was due on {own.due_date}."
            elif gate == own.closure:
                why = own.closure_reason
            else:
                why = " ".join(dict.fromkeys(caution.message for caution in own.cautions if caution.code == gate))
            yield Annotation(places[own.id], gate, own.id, f"{own.id}: {gate}", why, gate in ("failed", *gates))


def of_problem(problem: Problem) -> Annotation:
    return Annotation(problem.place, "error", problem.cause, "Closeout stopped", f"{problem.cause}. {problem.remedy}")


def workflow_command(own: Annotation) -> str:
    properties = {"file": own.place.file, "line": str(own.place.line or ""), "title": _one_line(own.title)}
    listed = ",".join(f"{key}={value.translate(_IN_A_PROPERTY)}" for key, value in properties.items() if value)
    return f"::{'error' if own.is_error else 'warning'} {listed}::{_one_line(own.message).translate(_IN_A_MESSAGE)}"


def code_quality_report(annotations: Iterable[Annotation], default_file: str) -> str:
    """GitLab tells new entries from old by their fingerprints, and shows one of each, so these hold no line."""
    entries = []
    seen: Counter[tuple[str, str]] = Counter()
    for own in annotations:
        seen[own.rule, own.subject] += 1
        entry = {
            "description": _one_line(f"{own.title}. {own.message}"),
            "check_name": f"closeout/{own.rule}",
            "fingerprint": digest(default_file, own.rule, visible(own.subject), seen[own.rule, own.subject]),
            "severity": "critical" if own.is_error else "minor",
            "location": {"path": own.place.file or default_file, "lines": {"begin": own.place.line or 1}},
        }
        entries.append(entry)
    return json.dumps(entries, indent=1) + "\n"


def _one_line(text: str) -> str:
    return display.clipped(visible(text), 1000)
