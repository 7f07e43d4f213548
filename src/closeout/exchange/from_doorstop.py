"""Requirements from a Doorstop tree, in its YAML or its Markdown item format."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from closeout.common import display
from closeout.common.errors import InputError, Place, Problem
from closeout.exchange.items import Item, Source
from closeout.model.values import Null
from closeout.reading.files import DataFile
from closeout.reading.yaml_files import read_documents, yaml_text

_SETTINGS = ".doorstop.yml"
_DOORSTOPS_OWN = {"text", "header", "links", "active", "normative", "reviewed"}
_ENDINGS = {"yaml": (".yml", ".yaml"), "markdown": (".md",)}
_NOT_THE_PROJECTS = {".git", ".tox", ".venv", "venv", "site-packages"}
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")
_ITEM_KEY = re.compile(r"""(^|[{,]) *["']?(text|normative|active|links)["']? *:""", re.MULTILINE)
# What was left out, by the reason.
LeftOut = defaultdict[str, list[str]]


def from_doorstop(folder: Path, with_inactive: bool) -> Source:
    source, left = Source(), LeftOut(list)
    documents = _documents(folder, left)
    if not documents and not left:
        remedy = "Name a Doorstop tree, or a file."
        raise InputError(Problem(Place(str(folder)), f"no {_SETTINGS} is in this folder or below", remedy))
    found = (path for home, files in documents.items() for path in _item_files(home, files, left))
    # Windows would sort paths without regard to case.
    paths = sorted(found, key=lambda path: path.parts)
    spellings: dict[object, str] = {_uid(path.stem): path.stem for path in paths}
    spellings |= {path.stem: path.stem for path in paths}
    for path in paths:
        fields = _fields(path)
        if _is_false(fields.get("active")) and not with_inactive:
            left["inactive, which --inactive takes"].append(path.stem)
        elif _is_false(fields.get("normative")):
            left["that are not normative"].append(path.stem)
        else:
            item = _item(path, fields)
            item.parents = [spellings.get(name) or spellings.get(_uid(name), name) for name in item.parents]
            source.items.append(item)
    source.notes.append(
        f"{folder}: Doorstop; {display.count(len(paths), 'item')} in {display.count(len(documents), 'document')}"
    )
    source.notes += [f"Left out {len(names):,} {why}: {display.series(names, 20)}." for why, names in left.items()]
    return source


def _documents(folder: Path, left: LeftOut) -> dict[Path, list[Path]]:
    """Each document's folder, with the files below it that are in no other document."""
    documents: dict[Path, list[Path]] = {}
    homes: dict[Path, Path | None] = {}
    for top, folders, files in os.walk(folder, onerror=_unreadable):
        here = Path(top)
        folders.sort()
        is_foreign = here.name in _NOT_THE_PROJECTS or any(mark in files + folders for mark in _ENVIRONMENT_MARKS)
        if ".doorstop.skip-all" in files:
            left["marked .doorstop.skip-all"].append(str(here))
            folders.clear()
        elif is_foreign and here != folder:
            if here.name != ".git":
                left["holding installed packages"].append(str(here))
            folders.clear()
        elif _SETTINGS in files and ".doorstop.skip" in files:
            # The documents inside a skipped one still count.
            left["marked .doorstop.skip"].append(str(here))
        elif home := homes.setdefault(here, here if _SETTINGS in files else homes.get(here.parent)):
            documents.setdefault(home, []).extend(here / name for name in sorted(files))
    return documents


def _unreadable(error: OSError) -> None:
    raise error


def _item_files(home: Path, files: list[Path], left: LeftOut) -> Iterator[Path]:
    """Doorstop takes any file of the document's format that is named like an item, whatever its prefix."""
    settings = _mapping(_fields(home / _SETTINGS).get("settings"))
    prefix = str(settings.get("prefix", "")).casefold()
    endings = _ENDINGS.get(str(settings.get("itemformat")), _ENDINGS["yaml"])
    for path in files:
        if path.name.startswith(".") or path.suffix.lower() not in (".yml", ".yaml", ".md"):
            continue
        has_prefix, has_format = path.stem.casefold().startswith(prefix), path.suffix.lower() in endings
        if has_format and _uid(path.stem) and (has_prefix or _ITEM_KEY.search(_read(path)[1])):
            yield path
        elif has_prefix or has_format:
            left["without an item's name, format or keys"].append(path.name)


def _uid(name: str) -> tuple[str, str] | None:
    """What makes two names one item to Doorstop, as REQ-001 and req1 are. None if it is no item's name."""
    parts = re.match(r"([\w.-]+)[-_.](\w+)", name) or re.match(r"([\w.-]*\D)(\d+)", name)
    if not parts:
        return None
    return parts[1].rstrip("-_.").casefold(), parts[2].lstrip("0") if parts[2].isdecimal() else parts[2]


def _read(path: Path) -> tuple[DataFile, str]:
    file = DataFile.at(path, str(path))
    return file, yaml_text(file)[0]


def _fields(path: Path) -> dict[str, Any]:
    (file, text), problems, body = _read(path), list[Problem](), {}
    if path.suffix.lower() == ".md":
        parts = re.fullmatch(r"(?:---\s*\n(.*?\n)---[ \r]*\n?)?\s*(?:# +([^\n]*))?(.*)", text, re.DOTALL)
        assert parts
        text, body = parts[1] or "", {"header": parts[2] or "", "text": parts[3]}
    documents = read_documents(file, problems, text)
    if documents and not isinstance(documents[0].data, dict):
        problems.append(Problem(Place(file.name, 1), "this is not a Doorstop item", "Give it keys such as 'text'."))
    if problems:
        raise InputError(*problems)
    return (dict(documents[0].data) if documents else {}) | body


def _item(path: Path, fields: dict[str, Any]) -> Item:
    links = fields.get("links")
    parents = [
        # A stamp follows the name, as the value of a key or after a colon.
        str(name).partition(":")[0].strip()
        for link in (links if isinstance(links, list) else [links] if _text(links or "") else [])
        for name in (link if isinstance(link, dict) else [link])
    ]
    attributes = {key: _text(value) for key, value in fields.items() if key not in _DOORSTOPS_OWN}
    attributes["active"] = "false" * _is_false(fields.get("active"))
    return Item(
        path.stem, Place(str(path)), _text(fields.get("text", "")), _text(fields.get("header", "")), parents, attributes
    )


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _text(value: Any) -> str:
    return (
        ""
        if type(value) is Null
        else value.strip()
        if isinstance(value, str)
        else json.dumps(value, ensure_ascii=False)
    )


def _is_false(value: Any) -> bool:
    return str(value).casefold() in ("false", "no", "off", "0", "disabled")
