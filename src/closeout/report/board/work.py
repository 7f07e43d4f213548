"""The root causes, who must act, and what else keeps a requirement from closing."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from closeout.closure.work_left import Task, work_left
from closeout.model.results import NonconformanceResult, RequirementResult, Results, Verdict
from closeout.report.board.cutting import MOST, Listing, Some, clipped, listing, name, names, some
from closeout.report.board.failures import lead
from closeout.report.board.lines import Line, line, when


@dataclass(frozen=True)
class Cause:
    """One activity, and the requirements that it would settle."""

    requirements: Some
    verdict: Verdict
    title: str
    why: str
    to_close: str
    holds_up: Some
    owners: str
    due: str
    overdue: bool
    can_wait: bool


@dataclass(frozen=True)
class Owner:
    """Counts of requirements. One that only waits for its children is left to their owners."""

    name: str
    failed: int
    open: int
    to_sign: int
    overdue: int
    due: str


@dataclass(frozen=True)
class Fault:
    id: str
    requirements: str
    description: str


@dataclass(frozen=True)
class Work:
    causes: Listing[Cause]
    failed_causes: int
    owners: Listing[Owner]
    # The owners with most to do, by name.
    busiest: str
    unowned: int
    stale: Listing[Line]
    faults: Listing[Fault]
    unsettled: Listing[Line]


def work(results: Results, due: Collection[str]) -> Work:
    """`due` has the requirements that the next review needs."""
    by_id, tasks = {own.id: own for own in results.requirements}, work_left(results)

    def has_failed(task: Task) -> bool:
        return task.action == "resolve" and any(by_id[own].verdict == "failed" for own in task.requirements)

    def can_wait(task: Task) -> bool:
        return not any(own in due for own in (*task.requirements, *task.holds_up))

    causes = sorted(
        _causes(tasks),
        key=lambda task: (
            not has_failed(task),
            can_wait(task),
            task.due_date or "9",
            -_weight(task),
            task.requirements[0],
        ),
    )
    pressing = [task for task in tasks if has_failed(task) or not can_wait(task)]
    owners = _owners([by_id[own] for own in dict.fromkeys(own for task in pressing for own in task.requirements)])
    faults = {it.id: it for own in by_id.values() for it in own.nonconformances if it.status == "open"}
    return Work(
        causes=listing(causes, lambda task: _cause(task, by_id, has_failed(task), can_wait(task)), MOST["causes"]),
        failed_causes=sum(map(has_failed, causes)),
        owners=Listing(owners[: MOST["owners"]], len(owners)),
        busiest=names([own.name for own in owners if own.name]),
        unowned=sum(own.failed + own.open for own in owners if not own.name),
        stale=listing([own for own in by_id.values() if own.closure == "stale"], _stale),
        faults=listing(list(faults.values()), _fault),
        unsettled=listing([own for own in by_id.values() if own.to_be_determined], lambda own: line(own, own.text)),
    )


def _weight(task: Task) -> int:
    return len(task.requirements) + len(task.holds_up)


def _causes(tasks: Sequence[Task]) -> Iterator[Task]:
    """Requirements with no check are one cause for each owner and date, or they would crowd out the rest."""
    undefined = defaultdict(list)
    for task in tasks:
        if task.action == "define":
            undefined[*task.owners, task.due_date].append(task)
        elif task.action != "sign":
            yield task
    for alike in undefined.values():
        yield alike[0]._replace(
            requirements=[own for task in alike for own in task.requirements],
            holds_up=list(dict.fromkeys(own for task in alike for own in task.holds_up)),
            to_close="Decide how it is to be verified, and declare that.",
        )


def _cause(task: Task, by_id: Mapping[str, RequirementResult], has_failed: bool, can_wait: bool) -> Cause:
    first, is_alone = by_id[task.requirements[0]], len(task.requirements) == 1
    verdict: Verdict = "failed" if has_failed else "open"
    alike = [check for check in first.checks if check.verdict == verdict]
    why = max(alike, key=lambda check: check.to_close in task.to_close).summary if alike else first.summary
    return Cause(
        requirements=some(task.requirements, 3),
        verdict=verdict,
        title=clipped((first.title or first.text) if is_alone else _shared(task), 68),
        why=clipped(lead(why if is_alone or not first.checks else f"{name(first.id)}: {why}", 230), 260),
        to_close=clipped(task.to_close, 220),
        holds_up=some(task.holds_up),
        owners=names(task.owners, 2),
        due=when(task.due, task.due_date),
        overdue=task.overdue,
        can_wait=can_wait,
    )


def _shared(task: Task) -> str:
    return task.activity and f"One activity: {task.activity.replace('review_of_design', 'review of design')}"


def _owners(requirements: Sequence[RequirementResult]) -> list[Owner]:
    theirs = defaultdict(list)
    for own in requirements:
        theirs[own.owner].append(own)
    owners = []
    for owner, owned in theirs.items():
        left = Counter("to_sign" if own.verdict == "verified" or own.excused else own.verdict for own in owned)
        first, overdue = min(owned, key=lambda own: own.due_date or "9"), sum(own.overdue for own in owned)
        due = when(first.due, first.due_date)
        owners.append(Owner(clipped(owner, 30), left["failed"], left["open"], left["to_sign"], overdue, due))
    return sorted(owners, key=lambda own: (-own.failed, -own.overdue, -own.open, -own.to_sign, own.name))


def _stale(own: RequirementResult) -> Line:
    return line(own, own.closure_reason)


def _fault(fault: NonconformanceResult) -> Fault:
    return Fault(name(fault.id), names(fault.requirements, 3), clipped(fault.description, 260))
