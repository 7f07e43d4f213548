"""A requirement's verdict, from its checks or else from its children."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from closeout.common import display
from closeout.model.codes import Code
from closeout.model.results import Caution, CheckResult, Verdict, combined


class Standing(NamedTuple):
    verdict: Verdict
    summary: str
    to_close: str
    warnings: list[Caution]


def standing(checks: list[CheckResult], children: Mapping[str, Verdict], descoped: Sequence[str] = ()) -> Standing:
    """`children` are those that apply, and `descoped` are the others."""
    if checks:
        return _from_checks(checks, children)
    if not descoped:
        return _from_children(children)
    left_out = f"{display.series(descoped)} {'are' if descoped[1:] else 'is'} not applicable."
    if not children:
        step = "Add a 'verify' block or a child that applies, or mark this requirement 'not_applicable' too."
        return Standing("open", f"No child is left to verify it: {left_out}", step, [])
    rolled_up = _from_children(children)
    summary = rolled_up.summary.replace("Every child", "Every applicable child", 1)
    return rolled_up._replace(summary=f"{summary} {left_out}")


def _from_children(children: Mapping[str, Verdict]) -> Standing:
    if not children:
        return Standing("open", "No way to verify it is declared.", "Add a 'verify' block, or children.", [])
    verdict = combined(children.values())
    if verdict == "verified":
        return Standing(verdict, f"Every child is verified: {display.series(children)}.", "", [])
    behind = [name for name, child in children.items() if child != "verified"]
    return Standing(
        verdict,
        f"It rests on its children: {_not_verified(children)}.",
        f"Close {display.series(behind)}.",
        [],
    )


def _from_checks(checks: list[CheckResult], children: Mapping[str, Verdict]) -> Standing:
    verdict = combined(check.verdict for check in checks)
    warnings = []
    if verdict == "verified" and (behind := _not_verified(children)):
        message = f"Its own checks are verified, but among its children {behind}."
        warnings.append(Caution(code=Code.CHILDREN_NOT_VERIFIED, message=message))
    if len(checks) == 1:
        return Standing(verdict, checks[0].summary, checks[0].to_close, warnings)
    if verdict == "verified":
        return Standing(verdict, f"All {len(checks)} checks are verified.", "", warnings)
    number, first = next((n, check) for n, check in enumerate(checks, 1) if check.verdict == verdict)
    steps = [f"Check {n}: {check.to_close}" for n, check in enumerate(checks, 1) if check.to_close]
    return Standing(verdict, f"Check {number} of {len(checks)}: {first.summary}", " ".join(steps), warnings)


def _not_verified(children: Mapping[str, Verdict]) -> str:
    phrases = []
    for verdict, one, several in (("failed", "has failed", "have failed"), ("open", "is open", "are open")):
        if names := [name for name, child in children.items() if child == verdict]:
            phrases.append(f"{display.series(names)} {one if len(names) == 1 else several}")
    return "; ".join(phrases)
