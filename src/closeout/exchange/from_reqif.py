"""Requirements from ReqIF and ReqIFZ."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import count
from typing import NamedTuple
from xml.etree.ElementTree import Element

from closeout.common import display
from closeout.common.errors import Place
from closeout.exchange import items, relations
from closeout.exchange.clutter import OBLIGES
from closeout.exchange.from_prose import not_imported
from closeout.exchange.items import Item, Source
from closeout.exchange.prose import SHALL
from closeout.exchange.relations import Relation
from closeout.exchange.xhtml import plain_text
from closeout.reading import archives
from closeout.reading.files import DataFile
from closeout.reading.tables import folded
from closeout.reading.xml_files import read_xml

_REMARKS = re.compile(r"\b(rationale|justification|comment|note|remark|verification)")
_SENTENCE = re.compile(r"\w \S+ \S+ .*[.:]$", re.MULTILINE)


class _Object(NamedTuple):
    identifier: str
    type: str
    fields: dict[str, str]
    # The fields that only their type's default fills.
    defaulted: set[str]
    # For a name that the type repeats, the numbered names of its later fields.
    namesakes: dict[str, list[str]]

    def value(self, name: str) -> str:
        return next(filter(None, map(self.fields.get, [name, *self.namesakes.get(name, [])])), "")

    def stated(self, name: str) -> bool:
        return any(self.fields.get(own) and own not in self.defaulted for own in [name, *self.namesakes.get(name, [])])


def reqif_documents(file: DataFile, data: bytes) -> list[Element]:
    """Empty if the file is no ReqIF."""
    if data.startswith(b"PK\x03\x04"):
        archive = archives.open_zip(file, io.BytesIO(data))
        names = sorted(
            name for name in archive.namelist() if name.lower().endswith(".reqif") and "__MACOSX" not in name
        )
        return [read_xml(file, archives.read_member(file, archive, name)) for name in names]
    return (
        [read_xml(file, data)] if re.match(rb"[\s\xef\xbb\xbf\xff\xfe]*<[?!\w]", data[:200].replace(b"\0", b"")) else []
    )


def from_reqif(file: DataFile, roots: list[Element], overrides: Mapping[str, str]) -> Source:
    if any(root.tag != "REQ-IF" for root in roots):
        raise file.error("this XML is not ReqIF", "Export the requirements as ReqIF, CSV or XLSX.")
    whole = Element("all")
    whole.extend(roots)
    names = {own.get("IDENTIFIER", ""): own.get("LONG-NAME") or own.get("IDENTIFIER", "") for own in whole.iter()}
    objects = _objects(whole, names)
    links = list(_relations(whole))
    named = relations.kinds_named(overrides.get("parents"), {own.kind for own in links})
    asked = {role: name for role, name in overrides.items() if role != "parents" or named is None}
    chosen = _choose_fields(objects, {"parents": "none"} | asked)
    ours = any(items.OUR_MARK in own.fields for own in objects)
    texts = {} if ours or "text" in overrides else _text_fields(objects, chosen)
    kept = _requirements(objects, chosen, texts, ours)
    source = Source(
        notes=[f"{file.name}: ReqIF; {display.count(len(objects), 'object')}"],
        has_titles="title" in chosen,
        has_links=named != [],
    )
    ids = [own.value(chosen.get("id", "")) for own in kept]
    if "id" not in overrides and (not all(ids) or len(set(ids)) < len(ids)):
        why = f"'{chosen.pop('id')}' is blank or repeated" if "id" in chosen else "No attribute looks like an id"
        source.notes.append(f"{why}, so the ids are ReqIF's own identifiers.")
    source.notes += [items.describe_fields(chosen)] * bool(chosen)
    source.notes += [f"Took the text of type '{kind}' from '{name}', by its content." for kind, name in texts.items()]
    if left := Counter(own.type for own in objects) - Counter(own.type for own in kept):
        source.notes.append(f"Left out {display.count(left.total(), 'heading')}, of type {display.series(left)}.")
    if repeated := dict.fromkeys(name for own in kept for name in own.namesakes):
        source.notes.append(f"Numbered the attributes that share a name: {display.series(repeated)}.")
    found = {}
    for own in kept:
        fields = chosen | ({"text": texts[own.type]} if own.type in texts else {})
        values = {role: own.value(name) for role, name in fields.items()}
        attributes = items.attributes_of(own.fields, fields)
        found[own.identifier] = Item(
            values.get("id", own.identifier),
            Place(file.name),
            values.get("text", ""),
            values.get("title", ""),
            values.get("parents", "").replace(",", " ").split(),
            attributes,
        )
    source.items = list(found.values())
    source.notes += relations.link(links, found, named)
    # An object that was left out, or whose text states nothing, may hold its requirement in another field.
    missed = (own for own in objects if own.identifier not in found or not SHALL.search(found[own.identifier].text))
    source.notes += not_imported(
        [
            (f"{file.name}, '{name}' of {own.value(chosen.get('id', '')) or own.identifier}", text)
            for own in missed
            for name, text in own.fields.items()
        ]
    )
    return source


def _choose_fields(objects: list[_Object], asked: dict[str, str]) -> dict[str, str]:
    """A field that only defaults fill gets a role last."""
    spoken_for = set(map(folded, asked.values()))
    stated = dict.fromkeys(name for own in objects for name in own.fields if name not in own.defaulted)
    free = [name for name in stated if folded(name) not in spoken_for]
    first = items.choose_fields(free, dict.fromkeys(asked, "none"))
    return items.choose_fields(dict.fromkeys(name for own in objects for name in own.fields), first | asked)


def _text_fields(objects: list[_Object], chosen: Mapping[str, str]) -> dict[str, str]:
    """The field that reads like requirements, for each type whose text is not in the field with the usual name."""
    by_type: dict[str, list[_Object]] = {}
    for own in objects:
        if not items.is_heading(own.type) and not items.is_heading(own.value(chosen.get("type", ""))):
            by_type.setdefault(own.type, []).append(own)
    texts = {}
    for kind, members in by_type.items():
        values: dict[str, list[str]] = {}
        for own in members:
            for name, text in own.fields.items():
                if text and name not in own.defaulted:
                    values.setdefault(name, []).append(text)
        usual = chosen.get("text", "")
        stated = [own.value(usual) for own in members if own.stated(usual)]
        # A description may only be a remark beside the requirement.
        if stated and ("desc" not in folded(usual) or any(map(OBLIGES.search, stated))):
            continue
        free = {n: own for n, own in values.items() if n not in chosen.values() and not _REMARKS.search(folded(n))}
        for pattern in (SHALL,) if stated else (SHALL, OBLIGES, _SENTENCE):
            counts = {name: sum(bool(pattern.search(text)) for text in own) for name, own in free.items()}
            if likely := [name for name in free if 2 * counts[name] >= len(free[name])]:
                texts[kind] = max(likely, key=counts.__getitem__)
                break
    return texts


def _reference(element: Element, tag: str) -> str:
    return (element.findtext(f"{tag}/*") or "").strip()


def _objects(whole: Element, names: Mapping[str, str]) -> list[_Object]:
    """In the order of the documents, and then any that no document holds."""
    objects: dict[str, _Object] = {}
    types = {own.get("IDENTIFIER"): own.findall("SPEC-ATTRIBUTES/*") for own in whole.iter("SPEC-OBJECT-TYPE")}
    for own in whole.iter("SPEC-OBJECT"):
        identifier = own.get("IDENTIFIER") or f"object-{len(objects) + 1}"
        objects[identifier] = _object(identifier, own, types.get(_reference(own, "TYPE"), []), names)
    order = dict.fromkeys([*(_reference(node, "OBJECT") for node in whole.iter("SPEC-HIERARCHY")), *objects])
    return [objects[identifier] for identifier in order if identifier in objects]


def _object(identifier: str, element: Element, definitions: list[Element], names: Mapping[str, str]) -> _Object:
    """Fields are named in their type's order, so that a number means the same field in every object."""
    own = _Object(identifier, names.get(_reference(element, "TYPE"), ""), {}, set(), {})
    defaults = {definition.get("IDENTIFIER", ""): definition.find("DEFAULT-VALUE/*") for definition in definitions}
    given: dict[str, list[Element]] = {key: [] for key in defaults}
    for stated in element.findall("VALUES/*"):
        given.setdefault(_reference(stated, "DEFINITION"), []).append(stated)
    taken, reserved = set[str](), {names.get(key, key) for key in given}
    for key, values in given.items():
        shown: list[Element | None] = [*values] or [defaults[key]]
        for value in shown:
            name = first = names.get(key, key)
            if first in taken:
                name = next(new for n in count(2) if (new := f"{first} ({n})") not in taken | reserved)
                own.namesakes.setdefault(first, []).append(name)
            taken.add(name)
            if value is not None:
                own.fields[name] = _value(value, names)
                own.defaulted.update(() if values else [name])
    for name in own.namesakes:
        own.fields.setdefault(name, "")
    for name, key in {"Name": "LONG-NAME", "Description": "DESC"}.items():
        if element.get(key) and (name not in own.fields or name in own.defaulted):
            own.fields[name] = element.get(key, "")
            own.defaulted.discard(name)
    return own


def _requirements(objects: list[_Object], chosen: dict[str, str], texts: dict[str, str], ours: bool) -> list[_Object]:
    """A heading says so in its type, or has a chapter name and no text in a file where others do have text."""
    text, kind = chosen.get("text", ""), chosen.get("type", "")
    any_text = any(own.stated(texts.get(own.type, text)) for own in objects)
    return [
        own
        for own in objects
        if ours
        or not (
            items.is_heading(own.type)
            or items.is_heading(own.value(kind))
            or (any_text and own.stated("ReqIF.ChapterName") and not own.stated(texts.get(own.type, text)))
        )
    ]


def _value(value: Element, names: Mapping[str, str]) -> str:
    if (markup := value.find("THE-VALUE")) is not None:
        return plain_text(markup)
    choices = [(own.text or "").strip() for own in value.iter("ENUM-VALUE-REF")]
    return value.get("THE-VALUE", ", ".join(names.get(choice, choice) for choice in choices)).strip()


def _relations(whole: Element) -> Iterator[Relation]:
    kinds = {own.get("IDENTIFIER"): own.get("LONG-NAME") for own in whole.iter("SPEC-RELATION-TYPE")}
    for own in whole.iter("SPEC-RELATION"):
        kind = kinds.get(_reference(own, "TYPE")) or own.get("LONG-NAME") or relations.UNNAMED
        yield Relation(kind, _reference(own, "SOURCE"), _reference(own, "TARGET"))
