"""The verdicts and closure that a notice or the report shows, whichever build, fonts or templates drew it.

What the built-in templates drew must show them all. What a project's own drew may leave any out, but not contradict.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

from closeout.bundle.shown import disagreement, over_lines, squeezed, tallies
from closeout.closure.risk_matrix import highest_risk_first
from closeout.model.results import (
    CLOSED,
    WORST_FIRST,
    CheckResult,
    RequirementResult,
)
from closeout.report.parts import MOST_IN_CONTENTS

# These match runs of text, each squeezed and on a line of its own.
_MARK = r"^[✓○✗]\n?(verified|open|failed)$"
_CLOSURE = r"^closure:\n?(unsigned|signed|stale|waived)$"
_MATRIX_ROW = rf"^(?:yes|no|partial|not\n?shown):\n{_MARK}(?s:.*?)^((?:not\n?)?closed(?:,\n?(?:stale|waived))?)\.$"
_MATRIX_HEAD = r"close-\n?out,\n?and\n?why"


def as_lines(runs: list[str]) -> str:
    return "\n".join(filter(None, map(squeezed, runs)))


def imitates_a_verdict(record: Any) -> bool:
    """Whether users' own text could be taken for a verdict's mark."""
    return bool(re.search(r"[✓○✗](verified|open|failed)|closure:(un)?signed", squeezed(str(record))))


def notice(text: str, own: RequirementResult, verdicts: Mapping[str, str], whole: bool) -> Iterator[str]:
    name, marks, closures = own.id, re.findall(_MARK, text, re.M), re.findall(_CLOSURE, text, re.M)
    found = [own.verdict, *_within_checks(own.checks), *(verdicts[child] for child in own.children)]
    if whole and _heading(name).search(text) is None:
        yield f"it is not the notice of {name}"
    if whole or (own.verdict not in marks and set(marks) - set(found)):
        subject = f"{name}, then its checks, cases and children," if found[1:] else name
        yield from disagreement(subject, ", ".join(marks), ", ".join(found))
    if whole or (closures and own.closure not in closures):
        yield from disagreement(f"the closure of {name}", ", ".join(closures), own.closure)


def _within_checks(checks: list[CheckResult]) -> Iterator[str]:
    """A check or a case that stands alone has no mark of its own."""
    for check in checks:
        if checks[1:]:
            yield check.verdict
        if check.kind == "monte_carlo" and (cases := getattr(check, "cases", []))[1:]:
            yield from (case.verdict for case in cases)


def _heading(name: str) -> re.Pattern[str]:
    return re.compile(rf"^verificationnotice\n{_letters(name)}", re.M)


def _letters(words: str) -> str:
    # Other scripts may be drawn in another order, or by a font that lacks them.
    return over_lines(words) if words.isascii() else ""


def report(
    text: str, requirements: list[RequirementResult], whole: bool, whole_notices: bool, own_matrix: bool = False
) -> Iterator[str]:
    verdicts = {own.id: own.verdict for own in requirements}
    # The appendix explains each mark.
    text = text.rpartition("\nappendix:methods\nverdicts\n")[0] or text
    starts: list[tuple[int, RequirementResult]] = []
    noticed = [own for own in requirements if own.notice]
    for own in noticed:
        if heading := _heading(own.id).search(text, starts[-1][0] + 1 if starts else 0):
            starts.append((heading.start(), own))
        elif whole_notices:
            yield f"it lacks the notice of {own.id}"
    edges = [*(start for start, _ in starts), len(text)]
    for (start, own), end in zip(starts, edges[1:], strict=True):
        yield from notice(text[start:end], own, verdicts, whole_notices)
    front = text[: edges[0]]
    yield from tallies(front, requirements, required=whole)
    # A row that stands in for a notice is read as strictly as one.
    stands_in = whole_notices and not own_matrix and len(noticed) < len(requirements)
    yield from _matrix(front, requirements, whole or stands_in)
    if whole:
        yield from _before_the_matrix(front, requirements)


def _matrix(text: str, requirements: list[RequirementResult], whole: bool) -> Iterator[str]:
    rows = list(re.finditer(_MATRIX_ROW, text, re.M))
    if len(rows) != len(requirements):
        if whole:
            yield from disagreement("the number of rows in the matrix", len(rows), len(requirements))
        return
    shown = [f"{row[1]}, {squeezed(row[2])}".replace("notc", "not c") for row in rows]
    found = [f"{own.verdict}, {_close_out(own)}" for own in requirements]
    # What lies before each row's verdict, and after the last.
    edges = zip([0, *(row.end() for row in rows)], [*(row.start() for row in rows), len(text)], strict=True)
    gaps = [text[start:end] for start, end in edges]
    named = [_names(gap, own.id) for gap, own in zip(gaps, requirements, strict=False)]
    # A project's own matrix may have another order.
    if whole or all(named) or sorted(shown) != sorted(found):
        for own, theirs, ours in zip(requirements, shown, found, strict=True):
            yield from disagreement(f"{own.id} in the matrix", theirs, ours)
    for own, is_named, after in zip(requirements, named, gaps[1:], strict=True):
        if whole and not own.notice:
            if not is_named:
                yield f"the matrix lacks the row of {own.id}"
            marks = ", ".join(re.findall(_MARK, after, re.M))
            yield from disagreement(f"the checks of {own.id} in the matrix", marks, ", ".join(_under_row(own)))


def _close_out(own: RequirementResult) -> str:
    qualified = own.closure == "stale" or (own.closure == "waived" and not own.notice)
    return f"{'not ' * (own.closure not in CLOSED)}closed{f',{own.closure}' * qualified}"


def _names(before_verdict: str, name: str) -> bool:
    """Whether a row has this id, other than as a parent's."""
    row = re.split(_MATRIX_HEAD, before_verdict)[-1]
    return not name.isascii() or bool(re.search(rf"(?<!^from\n)(?<!^,\n)^{_letters(name)}$", row, re.M))


def _under_row(own: RequirementResult) -> list[str]:
    return [check.verdict for check in own.checks] if own.checks[1:] and not own.notice else []


def _before_the_matrix(text: str, requirements: list[RequirementResult]) -> Iterator[str]:
    """The summary's three counts and as many rows as fitted, then the contents and the risk matrix."""
    for count, verdict in re.findall(rf"^([\d,]+)\n{_MARK}", text, re.M)[: len(WORST_FIRST)]:
        ours = sum(own.verdict == verdict for own in requirements)
        yield from disagreement(f"the number {verdict}", count, f"{ours:,}")
    behind = [own for verdict in WORST_FIRST[:-1] for own in requirements if own.verdict == verdict]
    if behind and "\neveryrequirementisverified.\n" in text:
        yield "it says that every requirement is verified"
    placed = highest_risk_first(requirements)
    noticed = [own for own in requirements if own.notice]
    listed = noticed if len(noticed) <= MOST_IN_CONTENTS else []
    marks = re.findall(_MARK, text, re.M)[len(WORST_FIRST) :]
    fitted = len(marks) - len(listed) - len(placed) - sum(1 + len(_under_row(own)) for own in requirements)
    if not bool(behind) <= fitted <= len(behind):
        yield "verdicts were added to its first pages, or taken from them"
        return
    sections = {"summary": behind[:fitted], "contents": listed, "risk matrix": placed}
    for (section, rows), start in zip(
        sections.items(), accumulate(map(len, sections.values()), initial=0), strict=False
    ):
        for own, mark in zip(rows, marks[start:], strict=False):
            yield from disagreement(f"{own.id} in the {section}", mark, own.verdict)
