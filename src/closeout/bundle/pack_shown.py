"""The counts, failed ids and verdicts that a board pack shows, whichever build, fonts or templates drew it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from closeout.bundle.shown import disagreement, over_lines, squeezed, tallies
from closeout.common import display
from closeout.model.results import CLOSED, RequirementResult
from closeout.report.board.cutting import name
from closeout.report.board.failures import failed_ids
from closeout.report.board.lines import standing

# These match runs of text, each squeezed and on a line of its own.
_MARKED = r"^(.+)\n[✓○✗]\n?(verified|open|failed)$"
_KEY = {
    "failed": "failedandnotwaived",
    "open": "opennotyetshown",
    "stale": "stalechangedsince",
    "unsigned": "tosignverified,but",
    "waived": "waivedfailedoropen",
    "signed": "signedverified,and",
}


def pack(text: str, requirements: list[RequirementResult], whole: bool, has_record: bool) -> Iterator[str]:
    """`whole` if the built-in templates drew it, and `has_record` if they drew at least its list of failures."""
    has_failures = any(own.verdict == "failed" for own in requirements)
    yield from tallies(text, requirements, required=whole or (has_record and has_failures))
    flat = text.replace("\n", "")
    for label, waived in (("failed and not waived", False), ("failed and waived", True)):
        yield from _failed(flat, label, failed_ids(requirements, waived), has_record)
    counts = Counter[str](map(standing, requirements))
    for word, label in _KEY.items():
        for count in re.findall(rf"^([\d,]+)\n{over_lines(label)}", text, re.M):
            yield from disagreement(f"the number {word} on its first page", count, f"{counts[word]:,}")
    if has_failures and "\nnorequirementhasfailed.\n" in text:
        yield "it says that no requirement has failed"
    if any(own.closure not in CLOSED for own in requirements) and "\neveryrequirementisclosed" in text:
        yield "it says that every requirement is closed"
    yield from _marks(text, requirements)


def room_level(text: str) -> int:
    """How often its lists were shortened to make it fit."""
    said = re.search(r"itslistswereshortened(once|twice)moretofit", text.replace("\n", ""))
    return {"once": 1, "twice": 2}[said[1]] if said else 0


def _failed(flat: str, label: str, ids: Sequence[str], required: bool) -> Iterator[str]:
    stated = list(re.finditer(rf"{squeezed(label)}\(([\d,]+)\):", flat))
    if required and ids and not stated:
        yield f"it leaves out what has {label}: {display.series(ids)}"
    for found in stated:
        yield from disagreement(f"the number {label}", found[1], f"{len(ids):,}")
        if ids and not _lists(flat, found.end(), [squeezed(name(own)) for own in ids]):
            yield f"its list of what has {label} is not {display.series(ids)}"


def _lists(flat: str, at: int, ids: Sequence[str]) -> bool:
    """Whether these follow in order, up to a true count of the rest."""
    for listed, own in enumerate(ids):
        if listed and flat.startswith(f"and{len(ids) - listed:,}more.", at):
            return True
        # Other scripts may be drawn in another order, or spelt out for want of a font.
        if not own.removesuffix("…").isascii():
            return True
        if not flat.startswith(own + ("." if listed == len(ids) - 1 else ","), at):
            return False
        at += len(own) + 1
    return True


def _marks(text: str, requirements: list[RequirementResult]) -> Iterator[str]:
    """A line before a mark may be only the end of an id, or of several, so any that ends so may be the one meant."""
    by_id = {squeezed(own.id): own for own in requirements}
    for line, mark in dict.fromkeys(re.findall(_MARKED, text, re.M)):
        alike = (own for key, own in by_id.items() if key.endswith(line))
        if line in by_id and not any(_may_show(own, mark) for own in alike):
            yield from disagreement(by_id[line].id, mark, by_id[line].verdict)


def _may_show(own: RequirementResult, mark: str) -> bool:
    """A root cause is open while its own check is, though another check of that requirement has failed."""
    return mark == own.verdict or (mark == "open" and any(check.verdict == "open" for check in own.checks))
