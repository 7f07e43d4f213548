"""Requirements from ReqIF and ReqIFZ."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from closeout import display
from closeout.errors import Place
from closeout.exchange import items
from closeout.exchange.items import Item, Source
from closeout.reading import archives
from closeout.reading.files import DataFile
from closeout.reading.xml_files import read_xml

_BLOCKS = {"p", "div", "ul", "ol", "li", "table", "tr", "pre", "blockquote", "h1", "h2", "h3", "h4", "h5", "h6"}
# A relation runs from child to parent, unless its type's name reads the other way.
_DOWNWARD = re.compile(r"\b(by|child|children|parent of|decomposes (in)?to)$", re.IGNORECASE)
_SIDEWAYS = re.compile(r"relate|conflict|duplicate|verif|test", re.IGNORECASE)


class _Object(NamedTuple):
    identifier: str
    type: str
    fields: dict[str, str]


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
    field_names = dict.fromkeys(name for own in objects for name in own.fields)
    chosen = items.choose_fields(field_names, {"parents": "none"} | dict(overrides))
    kept = _requirements(objects, chosen, ours=items.OUR_MARK in field_names)
    source = Source(
        notes=[f"{file.name}: ReqIF; {display.count(len(objects), 'object')}"], has_titles="title" in chosen
    )
    ids = [own.fields.get(chosen.get("id", ""), "") for own in kept]
    if "id" not in overrides and (not all(ids) or len(set(ids)) < len(ids)):
        why = f"'{chosen.pop('id')}' is blank or repeated" if "id" in chosen else "No attribute looks like an id"
        source.notes.append(f"{why}, so the ids are ReqIF's own identifiers.")
    source.notes += [items.describe_fields(chosen)] * bool(chosen)
    if left := Counter(own.type for own in objects) - Counter(own.type for own in kept):
        source.notes.append(f"Left out {display.count(left.total(), 'heading')}, of type {display.series(left)}.")
    found = {}
    for own in kept:
        values = {role: own.fields.get(name, "") for role, name in chosen.items()}
        attributes = items.attributes_of(own.fields, chosen)
        found[own.identifier] = Item(
            values.get("id", own.identifier),
            Place(file.name),
            values.get("text", ""),
            values.get("title", ""),
            values.get("parents", "").replace(",", " ").split(),
            attributes,
        )
    source.items = list(found.values())
    source.notes += _link(whole, names, found)
    return source


def _reference(element: Element, tag: str) -> str:
    return (element.findtext(f"{tag}/*") or "").strip()


def _objects(whole: Element, names: Mapping[str, str]) -> list[_Object]:
    """In the order of the documents, and then any that no document holds."""
    objects: dict[str, _Object] = {}
    for own in whole.iter("SPEC-OBJECT"):
        fields = {
            names.get(key := _reference(value, "DEFINITION"), key): _value(value, names)
            for value in own.findall("VALUES/*")
        }
        for name, key in {"Name": "LONG-NAME", "Description": "DESC"}.items():
            if own.get(key):
                fields.setdefault(name, own.get(key, ""))
        identifier = own.get("IDENTIFIER") or f"object-{len(objects) + 1}"
        objects[identifier] = _Object(identifier, names.get(_reference(own, "TYPE"), ""), fields)
    order = dict.fromkeys([*(_reference(node, "OBJECT") for node in whole.iter("SPEC-HIERARCHY")), *objects])
    return [objects[identifier] for identifier in order if identifier in objects]


def _requirements(objects: list[_Object], chosen: dict[str, str], ours: bool) -> list[_Object]:
    """A heading says so in its type, or has a chapter name and no text in a file where others do have text."""
    text, kind = chosen.get("text", ""), chosen.get("type", "")
    any_text = any(own.fields.get(text) for own in objects)
    return [
        own
        for own in objects
        if ours
        or not (
            items.is_heading(own.type)
            or items.is_heading(own.fields.get(kind, ""))
            or (any_text and own.fields.get("ReqIF.ChapterName") and not own.fields.get(text))
        )
    ]


def _value(value: Element, names: Mapping[str, str]) -> str:
    if (markup := value.find("THE-VALUE")) is not None:
        lines = (" ".join(line.split()) for line in "".join(_flow(markup, False)).split("\n"))
        return "\n".join(filter(None, lines))
    choices = [(own.text or "").strip() for own in value.iter("ENUM-VALUE-REF")]
    return value.get("THE-VALUE", ", ".join(names.get(choice, choice) for choice in choices)).strip()


def _flow(element: Element, verbatim: bool) -> Iterator[str]:
    """XHTML as plain text. What would change the meaning if it were lost, such as a power, is spelt out."""
    tag, verbatim = element.tag, verbatim or element.tag == "pre"
    struck = tag in ("del", "s", "strike") or "line-through" in element.get("style", "")
    marks = {
        "li": "- ",
        "br": "\n",
        "sup": "^",
        "sub": "_",
        "object": f"[{element.get('data', 'object')}] ",
        "img": f"[{element.get('src', 'image')}]",
    }
    yield "\n" * (tag in _BLOCKS) + marks.get(tag, "") + "[struck out: " * struck
    yield (element.text or "") if verbatim else (element.text or "").replace("\n", " ")
    for index, child in enumerate(element):
        yield " | " * (tag == "tr" and index > 0)
        inner = "".join(_flow(child, verbatim))
        yield inner.strip() if tag in ("li", "td", "th") and not index and child.tag in ("p", "div") else inner
        yield (child.tail or "") if verbatim else (child.tail or "").replace("\n", " ")
    yield "]" * struck + "\n" * (tag in _BLOCKS)


def _link(whole: Element, names: Mapping[str, str], found: dict[str, Item]) -> list[str]:
    uses: Counter[str] = Counter()
    for relation in whole.iter("SPEC-RELATION"):
        kind, ends = (
            names.get(_reference(relation, "TYPE"), "unnamed"),
            [_reference(relation, end) for end in ("SOURCE", "TARGET")],
        )
        child, parent = ends[::-1] if _DOWNWARD.search(kind) else ends
        if child not in found:
            uses[f"'{kind}' left out, as the child is no requirement here"] += 1
        elif _SIDEWAYS.search(kind) and not kind.startswith("_"):
            other, attributes = found[parent].id if parent in found else parent, found[child].attributes
            attributes[kind] = ", ".join(filter(None, [attributes.get(kind), other]))
            uses[f"'{kind}' kept as attributes"] += 1
        else:
            found[child].parents.append(found[parent].id if parent in found else parent)
            uses[f"'{kind}' with the {'source' if _DOWNWARD.search(kind) else 'target'} as the parent"] += 1
    return [f"{display.count(number, 'relation')} {use}." for use, number in uses.items()]
