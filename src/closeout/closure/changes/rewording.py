"""Old passes may not verify a new wording, unless a person has reaffirmed them."""

from collections.abc import Collection, Iterator

from closeout.closure.changes.change import LOOSENED, words
from closeout.closure.changes.checks import Found
from closeout.model.results import CheckResult, RequirementResult
from closeout.model.rewording import Wording


def rewording_changes(old: RequirementResult, new: RequirementResult, clerical: Collection[str]) -> Found:
    """`clerical` has the attributes that are clerical both before and after."""
    was, now = Wording(old.text, old.attributes), Wording(new.text, new.attributes)
    before, after = ({record.fingerprint: record for record in side.wording_records} for side in (old, new))
    loosenings = []
    for fingerprint, record in (before | after).items():
        if fingerprint not in before and record.by:
            yield "reaffirmed", f"by {record.by} on {record.date}: {words(record.reason)}"
        elif fingerprint not in after and not record.wording.is_same(now, clerical):
            loosenings.append(f"the record of {record.date} that ties passes to another wording was deleted or edited")
        elif fingerprint not in after and record.by:
            yield "reaffirmation withdrawn", f"by {record.by} on {record.date}"
        elif fingerprint in before and record.current and not record.wording.is_same(now, clerical):
            loosenings.append("an attribute that made its passes suspect is now clerical")
    if not was.is_same(now, clerical) and any(_rests_on_old_passes(old, check) for check in new.checks):
        what = "text" if was.has_other_text(now) else f"attribute '{was.other_attributes(now, clerical)[0]}'"
        loosenings.append(
            f"its {what} has changed, but passes from before the change still verify it. Record a new result, or run "
            "closeout reaffirm"
        )
    yield from ((LOOSENED, how) for how in dict.fromkeys(loosenings))


def _rests_on_old_passes(old: RequirementResult, check: CheckResult) -> bool:
    """Whether some article or activity has no pass that is new, reaffirmed or recorded for this very wording."""
    if check.kind != "record" or check.verdict != "verified":
        return False
    earlier = [was for was in old.checks if was.kind == "record"]
    # Results that were stored without their passes cannot show that any pass is new.
    is_unknown = any(was.passes is None and was.evidence for was in earlier)
    known = {key for was in earlier for group in (was.passes or {}).values() for key in group}
    return any(
        all(standing == "counted" and (is_unknown or key in known) for key, standing in group)
        for group in _counted(check)
    )


def _counted(check: CheckResult) -> Iterator[list[tuple[str, str]]]:
    for group in (check.passes or {}).values():
        if counted := [(key, standing) for key, standing in group.items() if standing != "not_counted"]:
            yield counted
