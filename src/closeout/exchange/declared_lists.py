"""One kind of list in a project's YAML files, as an import from a sheet finds it and updates it."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from closeout.common.errors import InputError, Problem, suggest
from closeout.common.paths import caseless, is_device
from closeout.exchange.yaml_editing import edited
from closeout.project.data_files import yaml_files
from closeout.reading.files import DataFile
from closeout.reading.tables import folded
from closeout.reading.yaml_files import Origin, read_documents, yaml_text

BRACKETED = re.compile(r"\s*[(\[](.*)[)\]]\s*$")


def choose_columns(
    file: DataFile, columns: list[str], headings: Mapping[str, Sequence[str]], overrides: Mapping[str, str]
) -> dict[str, str]:
    """The column of each key. `headings` lists the best first, and `overrides` are the columns that the user named."""
    by_name = {folded(BRACKETED.sub("", column)).replace("_", " "): column for column in reversed(columns)}
    chosen = {}
    for key, name in overrides.items():
        if not (column := next((column for column in columns if folded(column) == folded(name)), None)):
            raise file.error(f"there is no column '{name}'", suggest(name, columns))
        chosen[key] = column
    for key, names in headings.items():
        free = [by_name[name] for name in names if name in by_name and by_name[name] not in chosen.values()]
        if free and key not in chosen:
            chosen[key] = free[0]
    if "id" not in chosen:
        raise file.error("no column looks like the id", f"Name it with --id. {suggest('', columns)}")
    return {key: chosen[key] for key in headings if key in chosen}


class DeclaredList:
    def __init__(self, root: Path, section: str, folders: Sequence[str] = ("requirements",)) -> None:
        self._root, self._section = root, section
        paths = [path for folder in folders for path in yaml_files(root, folder, [])]
        self._files = {path: DataFile.at(path, path.relative_to(root).as_posix()) for path in paths}
        self._texts = {path: yaml_text(file)[0] for path, file in self._files.items()}
        self.by_file = {path: self._entries(path, text) for path, text in self._texts.items()}
        self.by_id = {origin.data["id"]: origin for origins in self.by_file.values() for origin in origins}

    def target(self, stem: str, wanted: Collection[str]) -> Path:
        """The file for new entries: the one that has most of the sheet's others, or else one named after the sheet."""
        matches = {path: sum(entry.data["id"] in wanted for entry in some) for path, some in self.by_file.items()}
        if any(matches.values()):
            return max(matches, key=matches.__getitem__)
        name = re.sub(r"[^A-Za-z0-9_.-]+", "_", stem).strip("._")[:80] or self._section
        target = self._root / "requirements" / f"{'_' if is_device(name) else ''}{name}.yaml"
        return next((path for path in self.by_file if caseless(str(path)) == caseless(str(target))), target)

    def updated(
        self, changes: Mapping[str, dict[str, Any]], additions: list[dict[str, Any]], target: Path
    ) -> dict[Path, str]:
        """The new text of each file that must change."""
        written: dict[Path, str] = {}
        for path in dict.fromkeys([*self._files, target]):
            origins, new = self.by_file.get(path, []), additions if path == target else []
            if new or any(origin.data["id"] in changes for origin in origins):
                written[path] = text = edited(self._texts.get(path, ""), changes, new, self._section)
                expected = [*(origin.data | changes.get(origin.data["id"], {}) for origin in origins), *new]
                # A key that is cleared is written as null, which is read back as that word.
                expected = [{key: "null" if cell is None else cell for key, cell in one.items()} for one in expected]
                if path in self._files and [origin.data for origin in self._entries(path, text)] != expected:
                    these = f"these {self._section}"
                    remedy = f"Nothing was written. Write out the anchors that {these} share, and import again."
                    raise self._files[path].error(f"{these} cannot be updated without changing others", remedy)
        return written

    def _entries(self, path: Path, text: str) -> list[Origin]:
        problems: list[Problem] = []
        documents = read_documents(self._files[path], problems, text)
        if problems:
            raise InputError(*problems)
        lists = [document.inside(self._section) for document in documents if isinstance(document.data, dict)]
        items = [held.inside(index) for held in lists if isinstance(held.data, list) for index in range(len(held.data))]
        return [item for item in items if isinstance(item.data, dict) and isinstance(item.data.get("id"), str)]
