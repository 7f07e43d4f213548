"""Requirements from a Doorstop tree, in its YAML or its Markdown item format."""

import json
import re
from pathlib import Path
from typing import Any

from closeout import display
from closeout.errors import InputError, Place, Problem
from closeout.exchange.items import Item, Source
from closeout.model.values import Null
from closeout.reading.files import DataFile
from closeout.reading.yaml_files import read_documents, yaml_text

_SETTINGS = ".doorstop.yml"
_DOORSTOPS_OWN = {"text", "header", "links", "active", "normative", "reviewed"}


def from_doorstop(folder: Path, with_inactive: bool) -> Source:
    homes = {path.parent for path in folder.rglob(_SETTINGS)}
    if not homes:
        raise InputError(
            Problem(
                Place(str(folder)), f"no {_SETTINGS} is in this folder or below", "Name a Doorstop tree, or a file."
            )
        )
    source, inactive, headings = Source(), [], []
    prefixes = {
        home: str(_mapping(_fields(home / _SETTINGS).get("settings")).get("prefix", "")).casefold() for home in homes
    }
    for path in sorted(
        path for path in folder.rglob("*") if path.suffix.lower() in (".yml", ".yaml", ".md") and path.is_file()
    ):
        home = next((parent for parent in path.parents if parent in homes), None)
        if home is None or path.name.startswith(".") or not path.stem.casefold().startswith(prefixes[home]):
            continue
        fields = _fields(path)
        if _is_false(fields.get("active")) and not with_inactive:
            inactive.append(path.stem)
        elif _is_false(fields.get("normative")):
            headings.append(path.stem)
        else:
            source.items.append(_item(path, fields))
    total = len(source.items) + len(inactive) + len(headings)
    source.notes.append(
        f"{folder}: Doorstop; {display.count(total, 'item')} in {display.count(len(homes), 'document')}"
    )
    if inactive:
        source.notes.append(
            f"Left out {len(inactive):,} inactive, which --inactive takes: {display.series(inactive, 20)}."
        )
    if headings:
        source.notes.append(f"Left out {len(headings):,} that are not normative: {display.series(headings, 20)}.")
    return source


def _fields(path: Path) -> dict[str, Any]:
    file, problems = DataFile.at(path, str(path)), list[Problem]()
    text, body = yaml_text(file)[0], {}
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
        str(name)
        for link in (links if isinstance(links, list) else [])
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
    return str(value).casefold() in ("false", "no", "off")
