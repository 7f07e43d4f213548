"""What differs between two sets of results, and which of it is a step back."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from closeout import display
from closeout.model.results import CLOSED, WORST_FIRST

Record = dict[str, Any]
# For each threshold, the sign of a change that makes it easier to meet.
_EASIER = {"reliability": -1, "coverage": -1, "mission": -1, "min": -1, "risk": 1, "max": 1}
_EASIER |= {"plan.trials": -1, "plan.exposure": -1, "plan.allowed_failures": 1}
# Declaring one of these sets a guard aside, or counts other systems' evidence.
_RELIEFS = ("prior", "wearout", "rationale", "fit.model", "fit.rationale", "shape")
# These cannot move a verdict, or do so only by adding evidence.
_HARMLESS = {"evidence", "method", "level", "stage", "facility", "plan_reference", "criteria", "surrogates", "missions"}
_HARMLESS |= {"events", "trade", "improve", "producer_risk", "design_coverage"}
_IN_HOURS = ("mission", "plan.exposure")


class Change(NamedTuple):
    id: str
    what: str
    detail: str
    regressed: bool = False


def compare(old: Record, new: Record) -> list[Change]:
    """Steps back come first."""
    before, after = ({own["id"]: own for own in results["requirements"]} for results in (old, new))
    changes, reread = [], _reread(old["evidence"], new["evidence"])
    for name in after | before:
        if name not in before:
            changes.append(Change(name, "added", f"{after[name]['verdict']}: {_words(after[name]['text'])}"))
        elif name not in after:
            changes.append(
                Change(name, "removed", f"was {before[name]['verdict']}: {_words(before[name]['text'])}", True)
            )
        else:
            changes += _requirement(before[name], after[name], reread)
    return sorted([*changes, *_evidence(old["evidence"], new["evidence"])], key=lambda change: not change.regressed)


def _words(text: str) -> str:
    return " ".join(text.split())


def _reread(old: list[Record], new: list[Record]) -> dict[str, list[str]]:
    """For each item of evidence, the keys that now pick or interpret its data in another way."""
    before = {item["id"]: item["read_by"] for item in old}
    after = {item["id"]: item["read_by"] for item in new if item["id"] in before}
    return {
        name: [key for key in own | before[name] if own.get(key) != before[name].get(key)]
        for name, own in after.items()
    }


def _requirement(old: Record, new: Record, reread: dict[str, list[str]]) -> Iterator[Change]:
    name, accepted = new["id"], new["closure"] in CLOSED
    if old["verdict"] != new["verdict"]:
        worse = WORST_FIRST.index(new["verdict"]) < WORST_FIRST.index(old["verdict"])
        yield Change(name, "verdict", f"{old['verdict']} → {new['verdict']}", worse and not accepted)
    if old["closure"] != new["closure"]:
        lost = (old["closure"] in CLOSED or new["closure"] == "stale") and not accepted
        detail = f"{old['closure']} → {new['closure']}. {new['closure_reason']}"
        yield Change(name, "sign-off stale" if new["closure"] == "stale" else "closure", detail, lost)
    for key, what in (("text", "reworded"), ("title", "retitled")):
        if _words(old[key]) != _words(new[key]):
            yield Change(name, what, f"“{_words(old[key])}” → “{_words(new[key])}”")
    for key in ("parents", "source", "attributes"):
        if (sorted(old[key]) != sorted(new[key])) if key == "parents" else old[key] != new[key]:
            yield Change(name, f"{key} changed", f"{_shown(key, old[key])} → {_shown(key, new[key])}")
    for was, now in _paired(old["checks"], new["checks"]):
        for what, detail in _check(was, now, reread):
            yield Change(name, what, detail, what == "loosened" and new["closure"] != "signed")


def _paired(old: list[Record], new: list[Record]) -> Iterator[tuple[Record | None, Record | None]]:
    """Each check with the one of its kind that is most like it, so that reordering is no change."""
    candidates = [
        (-sum(now["declared"].get(key) == value for key, value in was["declared"].items()), first, second)
        for first, was in enumerate(old)
        for second, now in enumerate(new)
        if was["kind"] == now["kind"]
    ]
    left, right = dict(enumerate(old)), dict(enumerate(new))
    for _, first, second in sorted(candidates):
        if first in left and second in right:
            yield left.pop(first), right.pop(second)
    yield from ((was, None) for was in left.values())
    yield from ((None, now) for now in right.values())


def _check(old: Record | None, new: Record | None, reread: dict[str, list[str]]) -> Iterator[tuple[str, str]]:
    if not old or not new:
        yield ("loosened", f"check removed: {old['criterion']}") if old else ("check added", (new or {})["criterion"])
        return
    before, after = _flat(old["declared"]), _flat(new["declared"])
    # A paradigm sets the allowed risk without its being declared.
    before["risk"], after["risk"] = old["allowed_risk"], new["allowed_risk"]
    # Where no rule says which way a change goes, its effect does.
    eased = WORST_FIRST.index(new["verdict"]) > WORST_FIRST.index(old["verdict"]) or (new["risk"] or 0) < 0.99 * (
        old["risk"] or 0
    )
    for name in (name for names in new["evidence"].values() for name in names if eased and reread.get(name)):
        yield "loosened", f"{name} has a new {display.series(reread[name])}"
    for key in before | after:
        if (was := before.get(key)) != (now := after.get(key)):
            yield _direction(key, was, now, eased), f"{key}: {_shown(key, was)} → {_shown(key, now)}"
    if dropped := set(new["evidence"].get("excluded", ())) & set(old["evidence"].get("evidence", ())):
        yield "loosened", f"no longer counts {display.series(sorted(dropped))}"
    if (risks := [display.risk(check["risk"]) for check in (old, new)])[0] != risks[1]:
        yield "risk", " → ".join(risks)


def _direction(key: str, was: Any, now: Any, eased: bool) -> str:
    if key in _EASIER:
        easier = now is None or (was is not None and (now - was) * _EASIER[key] > 0)
        return "loosened" if easier else "tightened"
    if (key in _RELIEFS and not was) or (key == "approach" and now == "bayesian"):
        return "loosened"
    # Leaving out a failed test is the easiest way to pass.
    dropped = (
        key in ("evidence", "tests")
        and (now or key == "evidence")
        and set(was or ["*"] * (key == "tests")) - set(now or ())
    )
    return "loosened" if dropped or (eased and key.partition(".")[0] not in _HARMLESS) else "check changed"


def _flat(declared: Record, prefix: str = "") -> Record:
    flat: Record = {}
    for key, value in declared.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _shown(key: str, value: Any) -> str:
    if isinstance(value, float):
        return display.duration(value) if key in _IN_HOURS else display.exact(value)
    if isinstance(value, dict):
        value = [f"{name}: {_shown(name, inner)}" for name, inner in value.items()]
    if isinstance(value, list):
        value = ", ".join(_shown(key, inner) for inner in value if inner != "")
    return ("all" if key == "tests" else "none") if value in (None, "") else _words(str(value))


def _evidence(old: list[Record], new: list[Record]) -> Iterator[Change]:
    before, after = ({item["id"]: item for item in items} for items in (old, new))
    for name in after | before:
        if name not in before:
            yield Change(name, "evidence added", after[name]["summary"])
        elif name not in after:
            yield Change(name, "evidence removed", before[name]["summary"])
        elif after[name]["excluded"] and not before[name]["excluded"]:
            yield Change(name, "evidence excluded", after[name]["excluded"])
        elif before[name]["fingerprint"] != after[name]["fingerprint"]:
            was, now = before[name]["summary"], after[name]["summary"]
            yield Change(
                name, "evidence changed", f"{was} → {now}" if was != now else f"its files or keys differ; still {now}"
            )
