"""Names the parameters that have changed. What a change does to a limit is judged with the check that has it."""

from collections.abc import Iterator

from closeout.closure.changes.change import Change
from closeout.common import display
from closeout.model.results import Results

_MOST_NAMED = 30


def parameter_changes(old: Results, new: Results) -> Iterator[Change]:
    before, after = ({parameter.id: parameter for parameter in results.parameters} for results in (old, new))
    for name in after | before:
        was, now = before.get(name), after.get(name)
        if was and now and was.definition.split() != now.definition.split():
            users = display.series(now.requirements, _MOST_NAMED) or "no requirement"
            yield Change(name, "parameter changed", f"{was.definition} → {now.definition}. Used by {users}.")
        elif now and not was:
            yield Change(name, "parameter added", now.definition)
        elif was and not now:
            yield Change(name, "parameter removed", f"was {was.definition}")
