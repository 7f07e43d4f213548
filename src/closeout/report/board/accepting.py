"""What the board is asked to accept: whatever rests on a judgement, and not on the system's own evidence."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from closeout.common import display
from closeout.model.codes import Code
from closeout.model.results import CLOSED, CheckResult, EvidenceResult, RequirementResult, Results, WaiverResult
from closeout.report.board.cutting import MOST, Listing, Some, clipped, listing, name, names, some
from closeout.report.board.lines import Line, line

# The keys of a check by which its author asserts what the data do not show.
_DECLARED = {
    "wearout": "Wear-out is ruled out: {}",
    "rationale": "The fitted model is accepted even if its test rejects it: {}",
    "shape": "The Weibull shape is taken to be {}, and is not fitted.",
    "fit": "The limit is judged from a fitted distribution, and not by counting runs.",
    "max_gap": "Gaps between readings are allowed, up to a declared size.",
}
_LISTED = {Code.EVIDENCE_EXCLUDED, Code.SUPERSEDED_FAILURE, Code.TO_BE_DETERMINED}


@dataclass(frozen=True)
class Exclusion:
    id: str
    used_by: str
    shows_failure: bool
    reason: str


@dataclass(frozen=True)
class Descoping:
    id: str
    title: str
    reason: str


@dataclass(frozen=True)
class Accepting:
    descoped: Listing[Descoping]
    waivers: Listing[Line]
    failed_waivers: int
    exclusions: Listing[Exclusion]
    excluded_failures: int
    superseded: Listing[Line]
    assumptions: Listing[Line]
    priors: Listing[Line]
    # Verified, with a warning that no list here shows.
    cautioned: Some


def accepting(results: Results) -> Accepting:
    requirements, evidence = results.in_scope().requirements, {item.id: item for item in results.evidence}

    def lines(said: Callable[[CheckResult], Iterable[str]]) -> Listing[Line]:
        found = [
            (own, text)
            for own in requirements
            for text in dict.fromkeys(text for check in own.checks for text in said(check))
        ]
        return listing(found, lambda pair: line(*pair))

    waivers = [(own, waiver) for own in requirements for waiver in own.waivers]
    waivers.sort(key=lambda pair: (pair[0].verdict != "failed", not pair[1].expired))
    excluded = sorted(_exclusions(results), key=lambda exclusion: not exclusion.shows_failure)
    return Accepting(
        descoped=listing(results.descoped, _descoping),
        waivers=listing(waivers, lambda pair: line(pair[0], _terms(*pair), 330), MOST["waivers"]),
        failed_waivers=sum(own.verdict == "failed" for own, _ in waivers),
        exclusions=listing(excluded, lambda exclusion: exclusion),
        excluded_failures=sum(exclusion.shows_failure for exclusion in excluded),
        superseded=lines(lambda check: (it.message for it in check.warnings if it.code == Code.SUPERSEDED_FAILURE)),
        assumptions=lines(lambda check: _assumptions(check, evidence)),
        priors=lines(_priors),
        cautioned=some([own.id for own in requirements if own.verdict == "verified" and set(own.codes) - _LISTED], 8),
    )


def _descoping(requirement: RequirementResult) -> Descoping:
    title = clipped(requirement.title or requirement.text, 80)
    return Descoping(name(requirement.id), title, clipped(requirement.closure_reason, 260))


def _terms(own: RequirementResult, waiver: WaiverResult) -> str:
    articles = f" for {names(waiver.articles, 3)}" if waiver.articles else ""
    bound = f" up to {name(waiver.up_to)}" if waiver.up_to else ""
    until = f"until {waiver.expires}" if waiver.expires else "permanently"
    if waiver.expired:
        state = f"Expired on {waiver.expires}. "
    elif own.verdict == "verified":
        state = "No longer needed. "
    elif own.closure in CLOSED:
        state = ""
    else:
        why = clipped(display.series(own.blockers), 150) or "a sign-off is stale"
        state = f"It does not close the requirement, since {why}. "
    granted = f"granted{articles}{bound} by {name(waiver.authority)} {until}"
    return f"{state}{name(waiver.reference)}, {granted}: {waiver.reason}"


def _shows_failure(item: EvidenceResult) -> bool:
    return bool(item.holdings and (item.holdings.failures or item.holdings.failed))


def _exclusions(results: Results) -> Iterator[Exclusion]:
    """Whole items that are excluded, and each reason for which some of an item's rows are set aside."""
    adverse, users = defaultdict(list), defaultdict(list)
    for requirement in results.requirements:
        for part in (part for check in requirement.checks for part in check.not_counted if part.adverse):
            adverse[part.evidence].append(part.reason)
            users[part.evidence].append(requirement.id)
    for item in results.evidence:
        # A requirement whose only row is set aside no longer uses the item, but the reason still bears on it.
        used_by = names(list(dict.fromkeys([*users[item.id], *item.used_by])), 3)
        if item.excluded:
            yield Exclusion(name(item.id), used_by, _shows_failure(item), clipped(item.excluded, 260))
            continue
        for entry in item.read_by.get("set_aside", ()):
            cells = (f"{column} is {' or '.join(values) or 'blank'}" for column, values in entry["where"].items())
            reason = f"Set aside where {clipped(display.series(cells), 80)}: {clipped(entry['reason'], 260)}"
            is_failure = any(f"set aside: {entry['reason']}" in said for said in adverse[item.id])
            yield Exclusion(name(item.id), used_by, is_failure, reason)


def _assumptions(check: CheckResult, evidence: Mapping[str, EvidenceResult]) -> Iterator[str]:
    for key, sentence in _DECLARED.items():
        if value := check.declared.get(key):
            yield sentence.format(display.exact(value) if isinstance(value, float) else value)
    for item in (evidence[own] for own in check.evidence.get("evidence", ())):
        if item.declared.get("repaired"):
            yield f"In {name(item.id)}, each failed unit was repaired or replaced, and ran the whole duration."
        if item.declared.get("acceleration"):
            yield f"{name(item.id)} was a harsher test than real use, and counts for more by a declared factor."


def _priors(check: CheckResult) -> Iterator[str]:
    if not (prior := getattr(check, "prior", None)):
        return
    others = names(check.evidence.get("prior") or check.evidence.get("paradigm", []), 3)
    if prior.used:
        without = prior.without_prior.verdict
        yield f"The record of {others} counts as this system's own. Without it, the check is {without}."
    else:
        yield f"The record of {others} was offered as this system's own, and set aside because the tests contradict it."
