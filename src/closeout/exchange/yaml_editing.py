"""Changes to a requirements file that leave every other character, and so every comment, where it was."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import yaml

from closeout.reading.yaml_files import TEXT_LOADER

Edit = tuple[int, int, str]


class _Dumper(yaml.SafeDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)


def _text_node(dumper: yaml.SafeDumper, text: str) -> yaml.ScalarNode:
    # YAML takes these for line breaks unless they are escaped.
    style = '"' if re.search("[\x85\u2028\u2029]", text) else "|" if "\n" in text else None
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _text_node)


def as_block(value: Any) -> str:
    return yaml.dump(value, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10**9)


def _inline(value: Any) -> str:
    """JSON is YAML that fits on one line in any context."""
    return re.sub(
        "[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]",
        lambda odd: f"\\u{ord(odd[0]):04x}",
        json.dumps(value, ensure_ascii=False),
    )


def as_read(value: Any) -> Any:
    """What a value is read back as, since every scalar is read as text."""
    if isinstance(value, dict):
        return {key: as_read(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(as_read, value))
    return _inline(value) if isinstance(value, bool) else value


def edited(
    text: str, changes: Mapping[str, Mapping[str, Any]], additions: list[dict[str, Any]], section: str = "requirements"
) -> str:
    """`changes` has new values by id and key. Within `attributes`, only the keys that it gives change."""
    lists = [own for document in yaml.compose_all(text, TEXT_LOADER) if (own := _entries(document).get(section))]
    edits: list[Edit] = []
    for item in (item for _, items in lists if isinstance(items, yaml.SequenceNode) for item in items.value):
        if (name := _entries(item).get("id")) and isinstance(name[1].value, str) and name[1].value in changes:
            edits += _updates(text, item, changes[name[1].value])
    if additions:
        edits.append(_addition(text, lists[-1][1] if lists else None, additions, section))
    newline = "\r\n" if "\r\n" in text else "\n"
    pieces, done = [], 0
    for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
        pieces += [text[done:start], new.replace("\n", newline)]
        done = max(done, end)
    return "".join(pieces) + text[done:]


def _entries(node: Any) -> dict[str, tuple[Any, Any]]:
    pairs = node.value if isinstance(node, yaml.MappingNode) else []
    return {key.value: (key, value) for key, value in pairs if isinstance(key, yaml.ScalarNode)}


def _end(text: str, node: Any) -> int:
    """Where a node's own text ends, before any blank lines or comments that follow it."""
    while isinstance(node, yaml.CollectionNode) and not node.flow_style:
        node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
    start = node.start_mark.index
    return start + len(text[start : node.end_mark.index].rstrip())


def _updates(text: str, mapping: Any, values: Mapping[str, Any]) -> Iterator[Edit]:
    entries = _entries(mapping)
    for name, value in values.items():
        if name not in entries:
            yield _new_key(text, mapping, name, value)
        elif name == "verify" and (pairs := _paired_checks(*entries[name], value)):
            for node, check in pairs:
                yield from _check_edits(text, node, check)
        elif name != "verify" and isinstance(value, dict) and _entries(entries[name][1]):
            yield from _updates(text, entries[name][1], value)
        else:
            key, old = entries[name]
            colon = text.index(":", key.end_mark.index) + 1
            # An alias has the place of its anchor, which is further up.
            alias = re.compile(r"\s*\*[^\s,\]}]+").match(text, colon)
            end = alias.end() if alias else max(colon, _end(text, old))
            new = f" {_inline(value)}"
            if getattr(old, "style", None) in ("|", ">") and isinstance(value, str) and not alias:
                new = _indented(as_block({"k": value})[2:].rstrip("\n"), key.start_mark.column)
            comments = (
                re.findall(r"(?m)^\s*#.*|(?<=\s)#[^\r\n\"']*$", text[colon:end])
                if isinstance(old, yaml.CollectionNode) and not alias
                else []
            )
            yield colon, end, new + "".join(f"  {comment.strip()}" for comment in comments)


def _paired_checks(key: Any, node: Any, value: Any) -> list[tuple[Any, Any]]:
    """Each check's node with its new keys. Empty if the checks cannot be edited where they are, as with an alias."""
    nodes = node.value if isinstance(node, yaml.SequenceNode) else [node]
    checks = value if isinstance(value, list) else [value]
    are_here = all(_entries(own) and own.start_mark.index > key.start_mark.index for own in nodes)
    return list(zip(nodes, checks, strict=True)) if are_here and len(nodes) == len(checks) else []


def _check_edits(text: str, node: Any, check: Mapping[str, Any]) -> Iterator[Edit]:
    entries = _entries(node)
    changed = {
        name: value
        for name, value in check.items()
        if name not in entries or (isinstance(value, str | bool) and entries[name][1].value != as_read(value))
    }
    yield from _updates(text, node, changed)
    for key, value in (entry for name, entry in entries.items() if name not in check):
        start, end = key.start_mark.index, _end(text, value)
        rest = re.compile(r"\s*,\s*" if node.flow_style else r"[ \t]*\r?\n").match(text, end)
        line_start = start - key.start_mark.column
        if node.flow_style:
            yield start, rest.end() if rest else end, ""
        elif rest and not text[line_start:start].strip():
            yield line_start, rest.end(), ""
        else:
            yield start, end, ""


def _indented(block: str, column: int) -> str:
    return re.sub(r"\n(?=[^\n])", "\n" + " " * column, block)


def _line_end(text: str, at: int) -> int:
    return next((index for index in range(at, len(text)) if text[index] in "\r\n"), len(text))


def _new_key(text: str, mapping: Any, name: str, value: Any) -> Edit:
    first = mapping.value[0][0].start_mark
    entry = f"{name if re.fullmatch(r'[A-Za-z_]+', name) else _inline(name)}: {_inline(value)}"
    if mapping.flow_style:
        return first.index, first.index, f"{entry}, "
    if "id" in (entries := _entries(mapping)):
        at = _line_end(text, _end(text, entries["id"][1]))
        return at, at, f"\n{' ' * first.column}{entry}"
    return first.index, first.index, f"{entry}\n{' ' * first.column}"


def _addition(text: str, items: Any, additions: list[dict[str, Any]], section: str) -> Edit:
    closing = "\n" if text and not text.endswith("\n") else ""
    # Only a list that runs to the end of the file can simply be continued.
    if isinstance(items, yaml.SequenceNode) and not items.flow_style and not text[items.end_mark.index :].strip():
        column = items.start_mark.column
        return len(text), len(text), closing + " " * column + _indented(as_block(additions), column)
    return (
        len(text),
        len(text),
        closing + "---\n" * bool(re.search(r"(?m)^\s*[^#\s]", text)) + as_block({section: additions}),
    )
