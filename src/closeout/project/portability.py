"""What would make a project mean one thing on Linux, and another on Windows or macOS."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from closeout.common import display
from closeout.common.errors import Place, Problem
from closeout.common.paths import caseless, windows_can_hold
from closeout.project.data_files import yaml_files
from closeout.project.declared import Project


def miscased(root: Path, settings_files: Iterable[str]) -> Iterator[Problem]:
    """Linux would pass over the waivers in Evidence/ or the signers in Closeout.yaml, and say nothing."""
    names: list[str] = []
    with suppress(OSError):
        names = [path.name for path in root.iterdir()]
    for name in names:
        if (ours := name.lower()) not in names and (
            ours in settings_files or (ours in ("requirements", "evidence") and any(yaml_files(root, name, [])))
        ):
            yield Problem(Place(name), "only Windows and macOS would find this by its name", f"Rename it to {ours}.")


def warnings(project: Project) -> Iterator[str]:
    """Of the inputs that another system could neither check out nor unpack."""
    names, spellings = [file.name for file in project.input_files()], defaultdict(list)
    for name in names:
        spellings[caseless(name)].append(name)
    for alike in (own for own in spellings.values() if own[1:]):
        yield f"{display.series(alike)} would be one file on Windows or macOS. Rename all but one."
    if refused := [name for name in names if not Path(name).drive and not windows_can_hold(name)]:
        yield f"Windows cannot hold a file named {display.series(refused, 3)}. Rename it, if anyone works there."
