"""YAML as plain data whose scalars stay text, with a way back from any key to its line."""

from dataclasses import dataclass
from typing import Any

import yaml

from closeout.errors import Place, Problem
from closeout.model.values import Null
from closeout.reading.files import DataFile

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = frozenset({"null", "Null", "NULL", "~"})
_MERGE = "<<"
MOST_DEPTH = 100


class LinedDict(dict[str, Any]):
    __slots__ = ("lines",)
    lines: dict[str, int]


class LinedList(list[Any]):
    __slots__ = ("lines",)
    lines: list[int]


@dataclass(frozen=True)
class Origin:
    """A piece of a YAML file."""

    file: str
    line: int
    data: Any

    def inside(self, *path: str | int) -> "Origin":
        """The piece at this path, skipping any step that the file does not spell out."""
        line, data = self.line, self.data
        for step in path:
            in_mapping = isinstance(data, LinedDict) and step in data
            if in_mapping or (isinstance(data, LinedList) and isinstance(step, int) and step < len(data)):
                line, data = data.lines[step], data[step]
        return Origin(self.file, line, data)

    def place(self, *path: str | int) -> Place:
        return Place(self.file, self.inside(*path).line)


def read_documents(file: DataFile, problems: list[Problem]) -> list[Origin]:
    """The file's non-empty documents. Repeated keys go to `problems`; broken syntax raises."""
    text = file.text()
    try:
        nodes = list(yaml.compose_all(text, _LOADER))
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        start = error.context_mark
        context = f" ({error.context}, from line {start.line + 1})" if error.context and start else ""
        remedy = "Check the indentation, and put quotes round text that holds ': ' or starts with a sign."
        raise file.error(f"not valid YAML: {error.problem}{context}", remedy, mark.line + 1 if mark else 0) from None
    except yaml.reader.ReaderError as error:
        line = text.encode()[: error.position].count(b"\n") + 1
        raise file.error("the text holds a control character", "Remove it.", line) from None
    converter = _Converter(file, problems)
    documents = [Origin(file.name, node.start_mark.line + 1, converter.convert(node, 0)) for node in nodes]
    return [document for document in documents if document.data != ""]


class _Converter:
    def __init__(self, file: DataFile, problems: list[Problem]) -> None:
        self.file, self.problems = file, problems

    def convert(self, node: yaml.Node, depth: int) -> Any:
        if isinstance(node, yaml.ScalarNode):
            return Null(node.value) if node.value in _NULLS and not node.style else node.value
        if depth > MOST_DEPTH:
            cause = f"nested more than {MOST_DEPTH} deep"
            raise self.file.error(cause, "Look for an alias inside its own anchor.", _line(node))
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        items = LinedList(self.convert(item, depth + 1) for item in node.value)
        items.lines = [_line(item) for item in node.value]
        return items

    def _mapping(self, node: yaml.MappingNode, depth: int) -> LinedDict:
        mapping, merged = LinedDict(), []
        mapping.lines = {}
        for key_node, value_node in node.value:
            key, line = key_node.value, _line(key_node)
            if not isinstance(key_node, yaml.ScalarNode):
                self._report(line, "a key must be plain text", "Put quotes round text that starts with { or [.")
            elif key == _MERGE and not key_node.style:
                value = self.convert(value_node, depth + 1)
                merged += [(line, source) for source in (value if isinstance(value, list) else [value])]
            elif key in mapping:
                cause = f"the key '{key}' is repeated (first on line {mapping.lines[key]})"
                self._report(line, cause, "Keep one of the two; to give several values, use a list.")
            else:
                mapping[key], mapping.lines[key] = self.convert(value_node, depth + 1), line
        for line, source in merged:
            if not isinstance(source, LinedDict):
                self._report(line, "only a mapping can be merged", "Write <<: *anchor, for an anchored mapping.")
                continue
            for key in [key for key in source if key not in mapping]:
                mapping[key], mapping.lines[key] = source[key], source.lines[key]
        return mapping

    def _report(self, line: int, cause: str, remedy: str) -> None:
        self.problems.append(Problem(Place(self.file.name, line), cause, remedy))


def _line(node: yaml.Node) -> int:
    return node.start_mark.line + 1
