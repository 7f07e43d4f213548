"""XML with no entities and bounded depth. Tags lose their namespaces, and comments are left out."""

import io
import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from closeout.reading import limits
from closeout.reading.files import DataFile

_DECLARATION = re.compile(r"\s*(<\?xml[^>]*>)?")


def read_xml(file: DataFile, data: bytes | None = None) -> Element:
    """`data` is for XML that lies inside the file, as in a zip."""
    data = file.read(limits.MOST_DOCUMENT_BYTES) if data is None else data
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data)
    # A file that was saved again in another encoding often keeps its old declaration.
    named = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None
    text = file.decode(data, named)[0]
    start = _DECLARATION.match(text)
    assert start
    root, depth = None, 0
    try:
        for event, element in iterparse(
            io.StringIO("\n" * start[0].count("\n") + text[start.end() :]), ("start", "end")
        ):
            depth += 1 if event == "start" else -1
            if depth > limits.MOST_XML_DEPTH:
                raise file.error(f"the XML is nested beyond the limit of {limits.MOST_XML_DEPTH}", "Export it again.")
            element.tag, root = element.tag.rpartition("}")[2], element
    except DefusedXmlException:
        raise file.error("the XML declares entities, which are never expanded", "Remove its DOCTYPE.") from None
    except ParseError as error:
        remedy = "Export it again: it may have been cut off."
        raise file.error(f"not valid XML: {str(error).partition(':')[0]}", remedy, error.position[0]) from None
    assert root is not None
    return root
