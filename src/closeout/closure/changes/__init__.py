"""What differs between two sets of results, and which of it is a step back.

A requirement may improve only by added evidence, or by a changed design that was tested again.
"""

from closeout.closure.changes.activities import activity_changes
from closeout.closure.changes.agreements import project_changes
from closeout.closure.changes.change import Change, words
from closeout.closure.changes.evidence import EvidenceChanges
from closeout.closure.changes.parameters import parameter_changes
from closeout.closure.changes.requirements import RequirementChanges
from closeout.model.project_units import only_in_force
from closeout.model.results import Results

__all__ = ["Change", "compare"]


def compare(old: Results, new: Results) -> list[Change]:
    """Steps back come first."""
    with only_in_force(old.project.units | new.project.units):
        return _changes(old, new)


def _changes(old: Results, new: Results) -> list[Change]:
    evidence = EvidenceChanges(old, new)
    requirements = RequirementChanges(old, new, evidence)
    before, after = requirements.before, requirements.after
    changes = [*project_changes(old, new), *parameter_changes(old, new), *activity_changes(old, new)]
    for name in after | before:
        if name not in before:
            changes.append(Change(name, "added", f"{after[name].verdict}: {words(after[name].text)}"))
        elif name not in after:
            changes.append(Change(name, "removed", f"was {before[name].verdict}: {words(before[name].text)}", True))
        else:
            changes += requirements.of(name)
    return sorted([*changes, *evidence.listed()], key=lambda change: not change.regressed)
