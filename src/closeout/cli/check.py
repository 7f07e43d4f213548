from pathlib import Path

from closeout.cli.annotating import CodeQuality, GithubAnnotations, annotating
from closeout.cli.terminal import Folder, note, project_folder, show
from closeout.common import display


def check(for_github: GithubAnnotations = False, code_quality: CodeQuality = None, folder: Folder = None) -> None:
    """Validate every declaration, link and data file. Writes nothing and runs nothing."""
    root = project_folder(folder)
    with annotating(root, for_github, code_quality):
        _check(root)


def _check(root: Path) -> None:
    from closeout.project import portability
    from closeout.project.loading import load_store

    project = load_store(root).project
    for text in (*project.notes, *portability.warnings(project)):
        note(text)
    requirements = display.count(len(project.requirements), "requirement")
    show(f"No errors in {requirements} and {display.count(len(project.evidence), 'item')} of evidence.")
    for label, names in {"Requirements with no check": project.unchecked, "Unused evidence": project.unused}.items():
        if names:
            show(f"{label}: {display.series(names)}.")
