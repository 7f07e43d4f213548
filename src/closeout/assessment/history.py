"""The counts of verdicts and closure at past revisions. Nothing that a revision holds is run."""

import datetime
import tempfile
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from closeout.assessment.assembling import assess_shelf
from closeout.assessment.simulating import Simulations
from closeout.common.errors import NOWHERE, CloseoutError, InputError, Problem, as_failure
from closeout.common.hashing import digest
from closeout.common.resources import tool_digest
from closeout.common.store import Store
from closeout.model.results import Closure, Verdict
from closeout.project.loading import load_project
from closeout.project.shelf import EvidenceShelf
from closeout.reading import git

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
        raise InputError(Problem(NOWHERE, "the project has no git history", "Commit it to a git repository first."))
    return [counted(root, point) for point in (_tags(root) if by == "tag" else _weeks(root))]


def past_reviews(root: Path, reviews: Mapping[str, datetime.date], as_of: datetime.date) -> list[Point]:
    """Oldest first, and not yet counted. Each is at the tag of its name, or else the last commit by its day."""
    past = sorted((day.isoformat(), name) for name, day in reviews.items() if day < as_of)
    if not past or not (commits := _commits(root, "--first-parent", "--no-decorate")):
        return []
    listed = _lines(root, "for-each-ref", "--format=%(refname:strip=2) %(objectname) %(*objectname)", "refs/tags")
    tagged = {name: annotated or plain for name, plain, annotated in (line.split(" ") for line in listed)}

    def last_by(day: str) -> str:
        return next((commit for commit, made, _ in reversed(commits) if made <= day), "")

    return [Point(name, tagged.get(name) or last_by(day), day) for day, name in past]


def is_shallow(root: Path) -> bool:
    return _lines(root, "rev-parse", "--is-shallow-repository") == ["true"]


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
    if not point.commit:
        return point._replace(note="Not assessed: the history has no commit by that day.")
    store, folder = Store(root), _lines(root, "rev-parse", "--show-prefix")
    name = store.name("history", digest(tool_digest(), point.commit, point.date, folder))
    if counts := store.read(name):
        return point._replace(counts=counts)
    with tempfile.TemporaryDirectory() as scratch:
        try:
            with as_failure():
                point = _assessed(root, point, Path(scratch).resolve())
        except CloseoutError as error:
            return point._replace(note=f"Not assessed: {str(error).splitlines()[0]}")
    # Runs that are missing now may be made later.
    if point.counts and not point.lacks_runs:
        with suppress(OSError, CloseoutError):
            store.write(name, point.counts)
    return point


def _assessed(root: Path, point: Point, scratch: Path) -> Point:
    settings = git.git(root, "cat-file", "blob", f"{point.commit}:./closeout.yaml") or b""
    old = git.export(root, point.commit, scratch, whole_repository=b"allow_outside_files" in settings)
    if not (old / "requirements").is_dir():
        return point._replace(note="Not assessed: it has no requirements folder.")
    shelf = EvidenceShelf(load_project(old, stores=[Store(scratch), Store(root.resolve())], within=scratch / "tree"))
    shelf.refuse_faults()
    lacking = sorted({campaign for campaign, _ in Simulations(shelf).pending.values()})
    requirements = assess_shelf(shelf, datetime.date.fromisoformat(point.date)).requirements
    tally = Counter[str](word for own in requirements for word in (own.verdict, own.closure))
    tally.update(requirements=len(requirements), overdue=sum(own.overdue for own in requirements))
    note = f"Counted without simulator runs of {', '.join(lacking)}." if lacking else ""
    return point._replace(counts={word: tally[word] for word in COUNTED}, lacks_runs=bool(lacking), note=note)
