"""What to say of a file or sheet that no item declares, and the YAML that would declare it."""

import re
import shlex
from pathlib import Path
from typing import Any

import yaml

from closeout.common.paths import relative_name
from closeout.project.declared import Project
from closeout.project.stand_ins import StandIn
from closeout.project.undeclared import NOT_INHERITED


def reason(found: StandIn) -> str:
    if found.unlinked:
        return f"belongs to {found.unlinked}, an item that no check uses"
    if found.cells:
        return f"is in the cells {found.cells}, just below the range of {found.like[0]}"
    if found.sheet:
        return f"is on the sheet '{found.sheet}', which no item of evidence declares"
    return "is in a file that no item of evidence declares"


def remedy(project: Project, found: StandIn) -> str:
    if found.unlinked:
        return (
            f"If the results count, add {found.unlinked} to the check's 'evidence'. If they must not count, "
            f"add this to {found.unlinked}: excluded: WHY"
        )
    if found.cells:
        return (
            f"Extend the 'range' of {found.like[0]} over these cells. If some of the rows must not count, list them "
            "under 'set_aside' with the reason."
        )
    keys: dict[str, Any] = {"kind": found.item.kind}
    home, link = "a YAML file in evidence/", ""
    folder = project.root / "evidence"
    if found.like:
        origin = project.evidence[found.like[0]].origin
        home, folder = origin.file, (project.root / origin.file).parent
        dropped = (*NOT_INHERITED, "id", "file", "sheet", "rationale", *(["where"] if found.item.kind == "log" else []))
        # A label that names a column holds for this table too.
        by_row = {*getattr(found.item, "named", ()), *(name for name, _ in found.item if _is_column(found, name))}
        keys |= {name: value for name, value in origin.data.items() if name not in dropped or name in by_row}
        link = "" if found.item.kind == "log" else f", and name the new item wherever a check names {found.like[0]}"
    stem = re.sub(r"\W+", "-", f"{Path(found.file.name).stem} {found.sheet}", flags=re.ASCII).strip("-").upper()
    name = f"{found.like[0] if found.like else found.item.kind.upper()}-{stem or 2}"
    place = {"file": relative_name(found.file.path, folder)} | ({"sheet": found.sheet} if found.sheet else {})
    line = yaml.safe_dump(
        _plain({"id": name} | keys | place),
        default_flow_style=True,
        allow_unicode=True,
        sort_keys=False,
        width=1 << 20,
    ).strip()
    command = ["closeout", "add", found.file.name, *(["--sheet", found.sheet] if found.sheet else [])]
    return (
        f"If the results count, add this item to {home}{link}: {line}. "
        f"Or write an item with the command: {shlex.join(command)} --verifies ID. "
        "If they must not count, add the same item with one more key: excluded: WHY"
    )


def _is_column(found: StandIn, name: str) -> bool:
    return hasattr(getattr(found.item, name), "column")


def _plain(data: Any) -> Any:
    """The reader of YAML gives subclasses, which the writer refuses."""
    if isinstance(data, dict):
        return {str(name): _plain(value) for name, value in data.items()}
    return list(map(_plain, data)) if isinstance(data, list) else "".join(str(data))
