"""The counts of verdicts and closure at past revisions. Nothing that a revision holds is run."""

import datetime
import tempfile
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from closeout.assessment.assembling import assess_store
from closeout.assessment.revisions import NotFetched, project_at
from closeout.assessment.simulating import Simulations
from closeout.common.errors import NOWHERE, CloseoutError, EnvironmentFailure, InputError, Problem, as_failure
from closeout.common.hashing import digest
from closeout.common.installed import plugins_digest
from closeout.common.resources import tool_digest
from closeout.common.store import FOLDER, Store
from closeout.common.visible import visible
from closeout.model.results import Closure, Verdict
from closeout.project.declared import SIMULATED
from closeout.project.store import EvidenceStore
from closeout.reading import git
from closeout.reading.checkouts import Clone

COUNTED: tuple[str, ...] = ("requirements", *get_args(Verdict), *get_args(Closure), "overdue")


class Point(NamedTuple):
    label: str
    commit: str
    date: str
    # None where the revision could not be assessed, and `note` says why.
    counts: dict[str, int] | None = None
    lacks_runs: bool = False
    note: str = ""


def history(root: Path, by: Literal["tag", "week"]) -> list[Point]:
    """Oldest first, each as of the day of its commit."""
    if not git.commit_of(root, "HEAD"):
        git.require_readable(root)
        raise InputError(Problem(NOWHERE, "the project has no git history", "Commit it to a git repository first."))
    return [counted(root, point) for point in (_tags(root) if by == "tag" else _weeks(root))]


def past_reviews(root: Path, reviews: Mapping[str, datetime.date], as_of: datetime.date) -> list[Point]:
    """Oldest first, and not yet counted. Each is at the tag of its name, or else the last commit by its day."""
    past = sorted((day.isoformat(), name) for name, day in reviews.items() if day < as_of)
    if not past:
        return []
    if not (commits := _commits(root, "--first-parent", "--no-decorate")):
        note = "Not assessed: git could not read the repository."
        return [Point(name, "", day, note=note) for day, name in past] if git.refusal(root) else []
    listed = _lines(root, "for-each-ref", "--format=%(refname:strip=2) %(objectname) %(*objectname)", "refs/tags")
    tagged = {name: annotated or plain for name, plain, annotated in (line.split(" ") for line in listed)}

    def last_by(day: str) -> str:
        return next((commit for commit, made, _ in reversed(commits) if made <= day), "")

    def review(name: str, day: str) -> Point:
        if name in tagged:
            return Point(name, tagged[name], day)
        if commit := last_by(day):
            return Point(name, commit, day, note=f"This shallow clone may lack the review's tag. {deepen}" * shallow)
        cause = f"this clone is shallow. {deepen}" if shallow else "the history has no commit by that day."
        return Point(name, "", day, note=f"Not assessed: {cause}")

    shallow, deepen = git.is_shallow(root), f"Run: {git.DEEPEN}"
    return [review(name, day) for day, name in past]


def _lines(root: Path, *arguments: str) -> list[str]:
    return (git.git(root, *arguments) or b"").decode(errors="replace").splitlines()


def _commits(root: Path, *options: str) -> list[list[str]]:
    listed = _lines(root, "log", "--no-show-signature", "--reverse", "--format=%H %cs %D", *options, "HEAD", "--")
    return [line.split(" ", 2) for line in listed]


def _tags(root: Path) -> list[Point]:
    commits = _commits(root, "--date-order", "--decorate=short", "--decorate-refs=refs/tags/")
    points = [Point(tags.replace("tag: ", ""), commit, day) for commit, day, tags in commits if tags]
    commit, day, tags = commits[-1]
    return points if tags else [*points, Point("HEAD", commit, day)]


def _weeks(root: Path) -> list[Point]:
    last = {}
    for commit, day, _ in _commits(root, "--first-parent"):
        week = datetime.date.fromisoformat(day).strftime("%G-W%V")
        last[week] = Point(week, commit, day)
    return [last[week] for week in sorted(last)]


def counted(root: Path, point: Point) -> Point:
    """As of the point's date."""
    if known := remembered(root, point):
        return known
    runs, wanted = _stored_runs(root), []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            with as_failure():
                found = _assessed(root, point, Path(scratch))
        except NotFetched as error:
            first, wanted = error.problems[0], list(error.wanted)
            found = point._replace(note=visible(f"Not assessed: {first.place}: {first.cause}. {first.remedy}"))
        except CloseoutError as error:
            found = point._replace(note=f"Not assessed: {str(error).splitlines()[0]}")
            # The machine may do better next time.
            if isinstance(error, EnvironmentFailure):
                return found
    is_final = found.counts and not found.lacks_runs
    with suppress(OSError, CloseoutError):
        Store(root).write(_record(root, point), {"point": found, "runs": None if is_final else runs, "wanted": wanted})
    return found


def remembered(root: Path, point: Point) -> Point | None:
    """What `counted` found before, unless a simulator run or a fetch since then could change it."""
    if not point.commit:
        return point
    record = Store(root).read(_record(root, point))
    if not record or (record["runs"] is not None and record["runs"] != _stored_runs(root)):
        return None
    if record["wanted"] and any(map(Clone(root).has, record["wanted"])):
        return None
    return Point(*record["point"])._replace(label=point.label)


def _record(root: Path, point: Point) -> str:
    # The project's folder in the repository, and whether there is history enough to date its sign-offs.
    place = _lines(root, "rev-parse", "--show-prefix", "--is-shallow-repository")
    return Store.name("history", digest(tool_digest(), plugins_digest(), point.commit, point.date, point.note, place))


def _stored_runs(root: Path) -> str:
    paths = (root / FOLDER / SIMULATED).glob("*.record")
    return digest(sorted((path.name, path.stat().st_mtime_ns) for path in paths))


def _assessed(root: Path, point: Point, scratch: Path) -> Point:
    if not (project := project_at(root, point.commit, scratch, may_leave_repository=False)):
        return point._replace(note="Not assessed: it has no requirements folder.")
    store = EvidenceStore(project)
    store.refuse_faults()
    lacking = sorted({campaign for campaign, _ in Simulations(store).pending.values()})
    requirements = assess_store(store, datetime.date.fromisoformat(point.date)).in_scope().requirements
    tally = Counter[str](word for own in requirements for word in (own.verdict, own.closure))
    tally.update(requirements=len(requirements), overdue=sum(own.overdue for own in requirements))
    note = f"Counted without simulator runs of {', '.join(lacking)}." if lacking else ""
    note = f"{note} {point.note}".strip()
    return point._replace(counts={word: tally[word] for word in COUNTED}, lacks_runs=bool(lacking), note=note)
