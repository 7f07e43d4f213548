"""The work that would close a project, with one task for each activity, however many requirements it serves."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from closeout.closure.schedule import outstanding
from closeout.model.results import CLOSED, CheckResult, RequirementResult, Results

Action = Literal["resolve", "verify", "define", "sign"]


class Task(NamedTuple):
    owners: list[str]
    # The earliest among the requirements that it serves or holds up.
    due: str
    due_date: str | None
    overdue: bool
    action: Action
    activity: str
    requirements: list[str]
    holds_up: list[str]
    to_close: str


class _Step(NamedTuple):
    requirement: RequirementResult
    action: Action
    check: CheckResult | None = None
    # The declared activities that the check waits for.
    planned: tuple[str, ...] = ()


def work_left(results: Results, owner: str | None = None, due_by: str | None = None) -> list[Task]:
    """By owner, then date. An owner's work includes what holds up their requirements. `due_by` is an ISO date."""
    unclosed = {own.id: own for own in results.in_scope().requirements if own.closure not in CLOSED}
    waiting: dict[str, list[RequirementResult]] = defaultdict(list)
    steps: list[_Step] = []
    for own in unclosed.values():
        if below := [name for name in own.causes if name != own.id and name in unclosed and not own.excused]:
            for name in below:
                waiting[name].append(own)
        else:
            steps += _steps(own)
    tasks = [_task(group, waiting) for group in _activities(steps)]
    if owner is not None:
        theirs = {name for name, own in unclosed.items() if own.owner.casefold() == owner.casefold()}
        run = {
            activity.id for activity in results.activities if owner and activity.owner.casefold() == owner.casefold()
        }
        tasks = [
            task for task in tasks if task.activity in run or not theirs.isdisjoint(task.requirements + task.holds_up)
        ]
    if due_by is not None:
        tasks = [task for task in tasks if task.due_date and task.due_date <= due_by]
    return sorted(tasks, key=lambda task: (not task.owners, task.owners, not task.due_date, task.due_date))


def _steps(own: RequirementResult) -> list[_Step]:
    if own.verdict == "verified" or own.excused:
        return [_Step(own, "sign")]
    short = [check for check in own.checks if check.verdict != "verified"]
    steps = []
    for check in short:
        planned = outstanding(check)
        if check.verdict == "failed":
            steps.append(
                _Step(own, "resolve", check, tuple(name for name in planned if check.activities[name] == "failed"))
            )
        else:
            steps += [_Step(own, "verify", check, (name,)) for name in planned] or [_Step(own, "verify", check)]
    return steps or [_Step(own, "resolve" if own.checks or own.children else "define")]


def _articles(check: CheckResult) -> list[str]:
    return sorted(name for name, verdict in check.articles.items() if verdict != "verified")


def _sources(check: CheckResult) -> list[str]:
    """A log or a test report holds many activities, so sharing one joins nothing."""
    return [name for name in check.evidence.get("evidence", ()) if name not in check.parts_judged]


def _bonds(step: _Step) -> Iterator[tuple[str, ...]]:
    """Steps that share one of these are one activity."""
    own, check = step.requirement, step.check
    if step.planned:
        yield ("activity", step.action, *step.planned)
    elif check:
        where = (step.action, check.declared.get("stage") or "", *_articles(check))
        yield from (("evidence", name, *where) for name in _sources(check))
        if plan := check.declared.get("plan_reference"):
            yield ("plan", plan, check.method, *where)
    elif step.action == "sign":
        yield ("sign", own.owner, own.due, own.closure_reason)


def _activities(steps: Sequence[_Step]) -> Iterable[list[_Step]]:
    leaders = list(range(len(steps)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    first: dict[tuple[str, ...], int] = {}
    for index, step in enumerate(steps):
        for bond in _bonds(step):
            leaders[leader(index)] = leader(first.setdefault(bond, index))
    groups = defaultdict(list)
    for index, step in enumerate(steps):
        groups[leader(index)].append(step)
    return groups.values()


def _task(steps: Sequence[_Step], waiting: Mapping[str, list[RequirementResult]]) -> Task:
    served = {step.requirement.id: step.requirement for step in steps}
    held = {above.id: above for name in served for above in waiting.get(name, ())}
    concerned = [*served.values(), *held.values()]
    soonest = min(concerned, key=lambda own: (not own.due_date, own.due_date or ""))
    checks = [step.check for step in steps if step.check]
    first, action = steps[0].requirement, steps[0].action
    return Task(
        owners=sorted({own.owner for own in served.values()} - {""}),
        due=soonest.due,
        due_date=soonest.due_date,
        overdue=any(own.overdue for own in concerned),
        action=action,
        activity=", ".join(
            steps[0].planned or dict.fromkeys(word for check in checks for word in _names(check) if word)
        ),
        requirements=list(served),
        holds_up=list(held),
        to_close=_to_close(steps[0], checks)
        or (first.closure_reason if action == "sign" else first.to_close or first.summary),
    )


def _names(check: CheckResult) -> list[str]:
    return [check.method, check.declared.get("plan_reference") or "", *_sources(check), *_articles(check)]


def _to_close(step: _Step, checks: Sequence[CheckResult]) -> str:
    """One sentence serves for the checks that only wait for an activity, unless they say how much data they need."""
    if not (step.planned and step.action == "verify"):
        return _sized(checks)
    others = [check for check in checks if check.remaining or not check.needs_only_activities]
    if len(others) == len(checks):
        return _sized(checks)
    return f"Carry out {step.planned[0]}, and record its results. {_sized(others)}".strip()


def _sized(checks: Sequence[CheckResult]) -> str:
    """Trials, hours and cycles do not compare, so each kind has its own most demanding check."""
    most: dict[str, float] = defaultdict(float)
    for check in checks:
        most[check.kind] = max(most[check.kind], check.remaining or 0)
    deciding = (check for check in checks if not check.remaining or check.remaining == most[check.kind])
    return " ".join(dict.fromkeys(check.to_close or check.summary for check in deciding))
