"""How the test plan has changed. Work that was still owed may not leave the plan unnoticed."""

from collections.abc import Iterator, Mapping

from closeout.closure.changes.agreements import is_signed_anew
from closeout.closure.changes.change import LOOSENED, Change, shown
from closeout.common import display
from closeout.model.results import ActivityResult, RequirementResult, Results
from closeout.reading.tables import folded

_KEYS = ("title", "method", "verifies", "articles", "date", "owner", "facility", "procedure", "after", "state")


def activity_changes(old: Results, new: Results) -> Iterator[Change]:
    before, after = ({activity.id: activity for activity in results.activities} for results in (old, new))
    earlier, later = ({result.id: result for result in results.requirements} for results in (old, new))
    for name in after | before:
        was, now = before.get(name), after.get(name)
        if not was:
            yield Change(name, "activity added", f"verifies {shown(after[name].verifies)}")
            continue
        loosenings = list(_loosenings(was, now, earlier, later))
        for detail, concerned in loosenings:
            is_accepted = bool(concerned) and all(
                requirement in later and is_signed_anew(earlier[requirement], later[requirement], new.project.roles)
                for requirement in concerned
            )
            yield Change(name, LOOSENED, detail, not is_accepted)
        if now:
            for key in (key for key in _KEYS if getattr(was, key) != getattr(now, key)):
                yield Change(
                    name, "activity changed", f"{key}: {shown(getattr(was, key))} → {shown(getattr(now, key))}"
                )
        elif not loosenings:
            yield Change(name, "activity removed", f"was {was.state}")


def _loosenings(
    was: ActivityResult,
    now: ActivityResult | None,
    earlier: Mapping[str, RequirementResult],
    later: Mapping[str, RequirementResult],
) -> Iterator[tuple[str, list[str]]]:
    """Each with the requirements that it concerns."""
    if now and was.state != "planned":
        # A row for the whole activity would verify these with no new test.
        added = (name for name in now.verifies if name not in was.verifies and name in earlier)
        if gained := [name for name in added if later[name].verdict == "verified" != earlier[name].verdict]:
            yield f"the activity already had results, and now also verifies {display.series(gained)}", gained
    if was.state == "passed":
        # A row that gives no article is of the activity's only article.
        if now and len(now.articles) == 1 and folded(now.articles[0]) not in map(folded, was.articles):
            yield f"the activity had already passed, and is now said to be of {now.articles[0]}", was.verifies
        return
    if not now:
        yield f"the activity was {was.state}, and is removed. It verified {shown(was.verifies)}", was.verifies
        return
    if dropped := [name for name in was.verifies if name not in now.verifies]:
        yield f"the activity was {was.state}, and no longer verifies {display.series(dropped)}", dropped
    kept = [name for name in was.verifies if name in now.verifies]
    # An activity that names no article is owed for every article of its checks.
    of_checks = [article for name in kept for check in earlier[name].checks for article in check.articles]
    remaining = set(map(folded, now.articles or of_checks))
    if lost := [article for article in dict.fromkeys(was.articles or of_checks) if folded(article) not in remaining]:
        yield f"the activity was {was.state}, and is no longer planned on {display.series(lost)}", kept
    elif (was.method, was.articles) != (now.method, now.articles) and (
        moved := [name for name in kept if _checks_served(was, earlier[name]) - _checks_served(now, later[name])]
    ):
        yield f"the activity was {was.state}, and is no longer owed to a check of {display.series(moved)}", moved


def _checks_served(activity: ActivityResult, requirement: RequirementResult) -> set[tuple[str, str]]:
    return {(check.kind, check.method) for check in requirement.checks if activity.id in check.activities}
