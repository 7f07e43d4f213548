"""What a bundle says of itself, and where things lie in it."""

import datetime
import re

from pydantic import BaseModel

from closeout.common.installed import installed
from closeout.common.resources import tool_digest
from closeout.model.results import PluginResult

MANIFEST = "manifest.json"
REPORTS = "reports/"
RESULTS = f"{REPORTS}results.json"
SIMULATED = "simulated/"
# The project's own files lie under PROJECT. One that it reaches by ../../ lies under OUTSIDE + "2/".
PROJECT, OUTSIDE = "project/", "outside/"
OWN_TEMPLATES = f"{PROJECT}templates/"


class PastReview(BaseModel):
    label: str
    date: datetime.date
    commit: str
    counts: dict[str, int] | None
    note: str


class Manifest(BaseModel):
    format: int
    tool_version: str
    libraries: dict[str, str]
    # Of the code and the libraries. Where the auditor's is the same, every word of the results must be.
    tool_digest: str
    plugins: list[PluginResult] = []
    as_of: datetime.date
    commit: str | None
    uncommitted: bool
    git_refused: bool = False
    # SHA-256 by name.
    files: dict[str, str]
    # The names of the corrected rules that the maker had.
    corrections: list[str] = []
    # What --since named, and the changes from it: an id, what changed, the detail, and whether it regressed.
    since: str = ""
    changes: list[tuple[str, str, str, bool]] = []
    # Counted from the git history, which a bundle does not hold.
    burn_down: list[PastReview] = []

    @property
    def is_of_this_build(self) -> bool:
        return self.tool_digest == tool_digest() and all(version_here(used) == used.version for used in self.plugins)


def version_here(used: PluginResult) -> str | None:
    """None if that package's plug-in is not installed."""
    plugin = installed(used.group).get(used.name)
    return plugin.version if plugin and plugin.package == used.package else None


def member_name(path: str) -> str:
    rest = re.sub(r"^(\.\./)+", "", path)
    return f"{OUTSIDE}{(len(path) - len(rest)) // 3}/{rest}" if rest != path else PROJECT + path


def project_path(member: str) -> str | None:
    """The reverse of `member_name`; None for what is no file of the project."""
    if match := re.fullmatch(OUTSIDE + r"(\d\d?)/(.+)", member):
        return "../" * int(match[1]) + match[2]
    return member.removeprefix(PROJECT) if member.startswith(PROJECT) else None
