"""The files that a sparse checkout leaves out, and that could change a verdict."""

import os
from pathlib import Path

from closeout.project.declared import Project
from closeout.project.patterns import would_match
from closeout.reading import git
from closeout.reading.sniffing import ARRAY_ENDINGS

_TABLES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".json", ".jsonl", ".ndjson", ".xml", ".parquet", ".gz")
_INSTRUMENTS = (".lvm", ".s1p", ".s2p", ".s3p", ".s4p")
_MAY_HOLD_RESULTS = (".yaml", ".yml", ".xlsx", ".xlsm", ".xls", ".ods", *_TABLES, *_INSTRUMENTS, *ARRAY_ENDINGS)


def omitted_files(project: Project) -> dict[str, list[str]]:
    """By the item that would read them. Those under "" could bear on any check."""
    names = _skipped(project)
    patterns = {
        name: [
            Path(os.path.normpath((project.root / declared.origin.file).parent / pattern.replace("\\", "/"))).parts
            for _, pattern in declared.item.file_names()
        ]
        for name, declared in (project.evidence.items() if names else ())
    }
    omitted: dict[str, list[str]] = {}
    for name in names:
        parts = Path(os.path.normpath(project.root / name)).parts
        readers = [item for item, steps in patterns.items() if any(would_match(parts, step) for step in steps)]
        for item in readers or ([""] if _is_searched(name) else []):
            # Each row of a log or a test report may name any requirement.
            if not item or item not in project.excluded:
                is_for_any = not item or project.evidence[item].item.kind in ("log", "junit")
                omitted.setdefault("" if is_for_any else item, []).append(name)
    return omitted


def _is_searched(name: str) -> bool:
    is_in_folder = name.startswith(("evidence/", "requirements/")) and "/." not in name and "/~$" not in name
    return name in ("closeout.yaml", "closeout.yml") or (is_in_folder and name.lower().endswith(_MAY_HOLD_RESULTS))


def _skipped(project: Project) -> list[str]:
    """Git marks such a file skip-worktree, in cone mode or not."""
    if not git.work_tree(project.root):
        return []
    scope = ":/" if project.settings.allow_outside_files else "."
    listed = git.git(project.root, "ls-files", "-t", "-z", "--recurse-submodules", "--", scope) or b""
    names = (os.fsdecode(entry[2:]) for entry in listed.split(b"\0") if entry.startswith(b"S "))
    return [name for name in names if not os.path.lexists(project.root / name)]
