"""A ReqIF 1.2 document. Every attribute is a plain string, so text comes back exactly."""

import datetime
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from closeout.common import display
from closeout.common.hashing import digest
from closeout.version import __version__

_NAMESPACE = "http://www.omg.org/spec/ReqIF/20110401/reqif.xsd"
_STANDARD_NAMES = {"ID": "ReqIF.ForeignID", "Title": "ReqIF.Name", "Text": "ReqIF.Text"}


def reqif(title: str, headings: list[str], rows: list[dict[str, str]], day: datetime.date, project_id: str) -> bytes:
    stamp, title = f"{day.isoformat()}T00:00:00Z", display.xml_safe(title)

    def identifier(*parts: str) -> str:
        """The same in every export of one project, so that the receiving tool updates its objects."""
        return f"_{digest((project_id, *parts) if project_id else parts)[:32]}"

    def refer(parent: Element, role: str, kind: str, *parts: str) -> None:
        SubElement(SubElement(parent, role), f"{kind}-REF").text = identifier(kind, *parts)

    def add(parent: Element, kind: str, *parts: str, name: str = "") -> Element:
        keys = {"IDENTIFIER": identifier(kind, *parts), "LAST-CHANGE": stamp}
        return SubElement(parent, kind, keys | ({"LONG-NAME": name} if name else {}))

    root = Element("REQ-IF", xmlns=_NAMESPACE)
    header = SubElement(SubElement(root, "THE-HEADER"), "REQ-IF-HEADER", IDENTIFIER=identifier("header"))
    tool = f"Closeout {__version__}"
    for tag, text in {
        "CREATION-TIME": stamp,
        "REQ-IF-TOOL-ID": tool,
        "REQ-IF-VERSION": "1.0",
        "SOURCE-TOOL-ID": tool,
        "TITLE": title,
    }.items():
        SubElement(header, tag).text = text
    content = SubElement(SubElement(root, "CORE-CONTENT"), "REQ-IF-CONTENT")
    datatypes, types, objects, relations, specifications = (
        SubElement(content, tag)
        for tag in ("DATATYPES", "SPEC-TYPES", "SPEC-OBJECTS", "SPEC-RELATIONS", "SPECIFICATIONS")
    )
    longest = max((len(text) for row in rows for text in row.values()), default=0)
    add(datatypes, "DATATYPE-DEFINITION-STRING", name="Text").set("MAX-LENGTH", str(max(32_000, longest)))
    fields = [name for name in headings if name != "Parents"]
    definitions = SubElement(add(types, "SPEC-OBJECT-TYPE", name="Requirement"), "SPEC-ATTRIBUTES")
    for name in fields:
        definition = add(definitions, "ATTRIBUTE-DEFINITION-STRING", name, name=_STANDARD_NAMES.get(name, name))
        refer(definition, "TYPE", "DATATYPE-DEFINITION-STRING")
    add(types, "SPEC-RELATION-TYPE", name="derived from")
    add(types, "SPECIFICATION-TYPE", name="Specification")
    specification = add(specifications, "SPECIFICATION", name=title)
    refer(specification, "TYPE", "SPECIFICATION-TYPE")
    outline = SubElement(specification, "CHILDREN")
    for row in rows:
        own = add(objects, "SPEC-OBJECT", row["ID"])
        values = SubElement(own, "VALUES")
        for name in (name for name in fields if name in row):
            value = SubElement(values, "ATTRIBUTE-VALUE-STRING", {"THE-VALUE": row[name]})
            refer(value, "DEFINITION", "ATTRIBUTE-DEFINITION-STRING", name)
        refer(own, "TYPE", "SPEC-OBJECT-TYPE")
        refer(add(outline, "SPEC-HIERARCHY", row["ID"]), "OBJECT", "SPEC-OBJECT", row["ID"])
        for parent in filter(None, row["Parents"].split("\n")):
            relation = add(relations, "SPEC-RELATION", row["ID"], parent)
            refer(relation, "SOURCE", "SPEC-OBJECT", row["ID"])
            refer(relation, "TARGET", "SPEC-OBJECT", parent)
            refer(relation, "TYPE", "SPEC-RELATION-TYPE")
    ElementTree.indent(root)
    return ElementTree.tostring(root, "UTF-8", xml_declaration=True)
