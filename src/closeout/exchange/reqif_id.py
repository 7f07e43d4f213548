"""The id that sets one project's ReqIF identifiers apart from every other project's.

The id is kept in a file, since a project's title, folder and requirements may all change between two exports.
"""

import uuid
from pathlib import Path
from typing import TYPE_CHECKING

from closeout.common.hashing import digest
from closeout.common.writing import write_whole
from closeout.reading import git
from closeout.reading.files import DataFile

if TYPE_CHECKING:
    from closeout.project.declared import Project

FILE = "reqif-id.txt"
# Asks for the identifiers that Closeout exported before projects had an id.
_LEGACY = "legacy"
_COMMENT = "# The identifiers in this project's ReqIF exports come from this id. Commit it, and do not change it."


def stored(root: Path) -> str | None:
    """None if the project has no id yet. Empty if it asks for the legacy identifiers."""
    if not (root / FILE).exists():
        return None
    file = DataFile.at(root / FILE, FILE)
    lines = [text for line in file.text().splitlines() if (text := line.strip()) and not text.startswith("#")]
    if len(lines) != 1:
        raise file.error("this must hold one line with the project's id", "Restore it, or delete it to get a new id.")
    return "" if lines[0] == _LEGACY else lines[0]


def store(root: Path, project_id: str) -> None:
    write_whole(root / FILE, file_text(project_id))


def file_text(project_id: str) -> str:
    return f"{_COMMENT}\n{project_id}\n"


def at_random() -> str:
    return uuid.uuid4().hex


def derived(project: "Project") -> str:
    """For a project with no id yet. It is not random, so two clones agree even before the file is committed."""
    root, settings = project.root, project.settings
    first_commit = git.answer(root, "rev-list", "--first-parent", "--max-parents=0", "HEAD", "--")
    origin = (
        [first_commit, git.answer(root, "rev-parse", "--show-prefix")]
        if first_commit and git.answer(root, "ls-files", "--", "requirements")
        else {name: project.text_as_written(name) for name in project.requirements}
    )
    return digest(settings.title, settings.programme, settings.document_number, origin)[:32]
