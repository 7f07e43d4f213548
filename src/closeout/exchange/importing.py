"""Brings a source into requirements/. The source owns text, titles and links; the team keeps all else."""

import json
import re
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path
from typing import Any

from closeout.assessment.rewording import suspicion
from closeout.common import display
from closeout.common.errors import InputError, Place, Problem
from closeout.common.journal import write_together
from closeout.common.paths import caseless, is_device
from closeout.exchange.from_doorstop import from_doorstop
from closeout.exchange.from_markdown import MARKDOWN_ENDINGS, from_markdown, is_bare_table
from closeout.exchange.from_needs import from_needs, needs_document
from closeout.exchange.from_reqif import from_reqif, reqif_documents
from closeout.exchange.from_table import from_table
from closeout.exchange.from_word import from_word, is_word
from closeout.exchange.from_workbook import from_workbook
from closeout.exchange.items import Item, Source
from closeout.exchange.limit_checks import LimitChecks, checks_of
from closeout.exchange.yaml_editing import as_read, edited
from closeout.model.methods import method_named
from closeout.model.rewording import UNRESOLVED_PARENTS
from closeout.model.values import as_list
from closeout.project.data_files import yaml_files
from closeout.project.loading import declared_so_far
from closeout.reading import limits
from closeout.reading.files import DataFile
from closeout.reading.sniffing import is_bundle
from closeout.reading.tables import Layout
from closeout.reading.tables.header import Row
from closeout.reading.tables.workbooks import filled_sheets
from closeout.reading.yaml_files import read_documents, yaml_text

_MOST_NAMED = 30
_COMPARED = ("text", "title", "parents", "attributes", "owner", "due")
_NEW_SETTINGS = """\
# A check that has one of these warnings cannot be verified.
hold_open: [unaccounted, unit_assumed, limit_unlike_text, few_units, ties_at_limit]
"""
Declarations = dict[str, dict[str, Any]]


def read_source(path: Path, layout: Layout, overrides: Mapping[str, str], with_inactive: bool) -> Source:
    if path.is_dir() or path.name == ".doorstop.yml":
        return from_doorstop(path if path.is_dir() else path.parent, with_inactive)
    file = DataFile.at(path, str(path))
    if is_bundle(path):
        raise file.error(
            "this is a Closeout bundle, which holds a project's results and evidence, and not a specification",
            f"To use it as a supplier's evidence, run: closeout add {shlex.quote(str(path))} --set "
            "'map={THEIR-ID: OUR-ID}'. That declares an item with 'kind: bundle', 'file' and 'map'. "
            "To check it alone, use 'closeout audit'.",
        )
    data = file.read(limits.MOST_DOCUMENT_BYTES)
    if is_word(file, data):
        return from_word(file, data, overrides)
    if path.suffix.lower() in MARKDOWN_ENDINGS and not (layout.delimiter or layout.header_row):
        text = file.decode(data, layout.encoding)[0]
        if not is_bare_table(text):
            return from_markdown(file, text, overrides)
    if roots := reqif_documents(file, data):
        return from_reqif(file, roots, overrides)
    if needs := needs_document(file, data, layout.encoding):
        return from_needs(file, *needs, overrides)
    if not layout.sheet and len(sheets := _sheets(file, data)) > 1:
        return from_workbook(file, sheets, layout, overrides)
    return from_table(file, layout, overrides)


def _sheets(file: DataFile, data: bytes) -> dict[str, list[Row]]:
    try:
        return filled_sheets(file, data)
    except InputError:
        # It may be an archive of another kind, which the reader of tables will take or refuse.
        return {}


@dataclass
class _Existing:
    file: DataFile
    text: str
    requirements: Declarations


def add_prefix(source: Source, prefix: str) -> None:
    ids = {item.id for item in source.items}
    for item in source.items:
        item.id, item.parents = prefix + item.id, [prefix + name if name in ids else name for name in item.parents]


def merge(
    root: Path, source: Source, stem: str, overwrite: bool = False, limit_checks: LimitChecks | None = None
) -> Iterator[str]:
    """Writes every file or none, and says what it did."""
    _require_usable(source, stem)
    files = {path: _existing(root, path) for path in yaml_files(root, "requirements", [])}
    declared = {name: own for existing in files.values() for name, own in existing.requirements.items()}
    wanted = {item.id: item for item in source.items}
    _keep_placeholders(root, wanted, declared)
    notes = list(_resolve_links(source, declared))
    lacking = [name for name, item in wanted.items() if _lacks_method(declared.get(name, {}), item)]
    if limit_checks:
        for item in source.items:
            item.checks, item.revises_checks = limit_checks.revise(item, declared.get(item.id, {})), True
        notes += limit_checks.notes()
    changes = {
        name: own
        for name, item in wanted.items()
        if name in declared and (own := _changes(declared[name], item, source))
    }
    additions = [_declaration(item) for name, item in wanted.items() if name not in declared]
    matches = Counter({path: len(own.requirements.keys() & wanted.keys()) for path, own in files.items()})
    targets = _targets(root, source, stem, files, overwrite)
    added: dict[Path, list[dict[str, Any]]] = {}
    for own in additions:
        added.setdefault(targets[wanted[own["id"]].sheet], []).append(own)
    texts = {path: edited("", {}, new) for path, new in added.items() if path not in files}
    for path, existing in files.items():
        mine = {name: changes[name] for name in existing.requirements if name in changes}
        if (new := added.get(path, [])) or mine:
            texts[path] = _checked_edit(existing, mine, new)
    # A project that already runs keeps its settings, even if they are all defaults.
    if not (files or (root / "closeout.yaml").exists() or (root / "closeout.yml").exists()):
        texts[root / "closeout.yaml"] = _NEW_SETTINGS
    suspect = suspicion(root, texts)
    texts |= suspect.files
    write_together(root, {path.resolve(): text for path, text in texts.items()}, "import")
    yield from notes
    gone = [
        name
        for path, own in files.items()
        if matches[path] or path in targets.values()
        for name in own.requirements
        if name not in wanted
    ]
    lists = {
        "No text, but kept": [item.id for item in source.items if not item.text],
        "Updated": list(changes),
        **{f"  with other {key}": [name for name in changes if key in changes[name]] for key in _COMPARED},
        "Given planned checks": [
            name for name in changes if "verify" in changes[name] and not declared[name].get("verify")
        ],
        "Their checks lack a method of the source, and are kept": lacking,
        "New": [own["id"] for own in additions if matches.total()],
        "Not in the source, but kept": gone,
    }
    yield from (f"{label}: {display.series(names, _MOST_NAMED)}." for label, names in lists.items() if names)
    yield from suspect.notes
    yield from (f"wrote  {path.relative_to(root).as_posix()}" for path in texts)
    same = len(wanted) - len(additions) - len(changes)
    yield (
        f"{display.count(len(wanted), 'requirement')}: {len(additions):,} new, {len(changes):,} updated, {same:,} "
        "unchanged."
    )


def _keep_placeholders(root: Path, wanted: Mapping[str, Item], declared: Declarations) -> None:
    """A source that spells out the value that `{{ID}}` shows has not changed the text."""
    texts = {name: text for name in wanted if "{{" in (text := str(declared.get(name, {}).get("text")))}
    if texts:
        parameters = declared_so_far(root).parameters
        for name, text in texts.items():
            if _is_same(parameters.filled_in(text), wanted[name].text):
                wanted[name].text = text


def _targets(
    root: Path, source: Source, stem: str, files: Mapping[Path, _Existing], overwrite: bool
) -> dict[str, Path]:
    """The file for each sheet's new requirements: one named after it, or else the one that has most of the others."""
    targets: dict[str, Path] = {}
    for sheet in dict.fromkeys(item.sheet for item in source.items):
        wanted = {item.id: item for item in source.items if item.sheet == sheet}
        name = re.sub(r"[^A-Za-z0-9_.-]+", "_", stem).strip("._")[:80] or "imported"
        name += "-" + "_".join(re.findall(r"\w+", sheet)) if sheet else ""
        target = root / "requirements" / f"{'_' * is_device(name)}{name}.yaml"
        # On macOS, writing Spec.yaml would wipe out spec.yaml.
        known = (*files, *targets.values())
        if target not in known:
            target = next((path for path in known if caseless(str(path)) == caseless(str(target))), target)
        matches = Counter({path: len(own.requirements.keys() & wanted.keys()) for path, own in files.items()})
        if target not in files and matches.total():
            target = matches.most_common(1)[0][0]
            if not overwrite:
                _refuse_other_document(files[target], wanted)
        targets[sheet] = target
    return targets


def _lacks_method(old: dict[str, Any], item: Item) -> bool:
    checks = [own for own in checks_of(old) if isinstance(own, dict)]
    stated = {method_named(str(own.get("method", "test"))) for own in checks}
    return bool(checks) and any(own["method"] not in stated for own in item.checks if "method" in own)


def _require_usable(source: Source, stem: str) -> None:
    first: dict[str, Item] = {}
    problems = [] if source.items else [Problem(Place(stem), "no requirement was found", " ".join(source.notes))]
    for item in source.items:
        if not item.id or re.search(r"[\x00-\x1f\x7f]", item.id):
            problems.append(
                Problem(
                    item.place,
                    f"{item.id!r} is not an id",
                    "Make it one line of text, or name another field with --id.",
                )
            )
        elif (twin := first.setdefault(item.id, item)) is not item:
            remedy = (
                "Give one another id, or name another field with --id. A spreadsheet takes 1.10 for 1.1 unless it "
                "is text."
            )
            problems.append(Problem(item.place, f"the id '{item.id}' is already used at {twin.place}", remedy))
    if problems:
        raise InputError(*problems)


def _refuse_other_document(existing: _Existing, wanted: Mapping[str, Item]) -> None:
    """Two documents that both count from 1 share ids, and little else."""
    shared = [name for name in existing.requirements if name in wanted]
    if (len(shared) > 2 or all(name.replace(".", "").isdigit() for name in shared)) and all(
        SequenceMatcher(None, str(existing.requirements[name].get("text")).split(), wanted[name].text.split()).ratio()
        < 0.8
        for name in shared
    ):
        remedy = "If the source is another document, give it a --prefix. If it replaces this one, add --overwrite."
        raise existing.file.error(f"{display.series(shared, 5)} would all get quite different text", remedy)


def _existing(root: Path, path: Path) -> _Existing:
    file = DataFile.at(path, path.relative_to(root).as_posix())
    return _Existing(file, text := yaml_text(file)[0], _declarations(file, text))


def _declarations(file: DataFile, text: str) -> Declarations:
    problems: list[Problem] = []
    lists = [own.data.get("requirements") for own in read_documents(file, problems, text) if isinstance(own.data, dict)]
    if problems:
        raise InputError(*problems)
    items = [item for own in lists if isinstance(own, list) for item in own if isinstance(item, dict)]
    return {str(item["id"]): item for item in items if isinstance(item.get("id"), str)}


def _parents(declaration: dict[str, Any], key: str = "parents") -> list[str]:
    parents = as_list(declaration.get(key, ""))
    return [name for name in parents if isinstance(name, str)]


def _resolve_links(source: Source, declared: Declarations) -> Iterator[str]:
    """A link that leads nowhere, or in a circle, becomes an attribute, so that the project stays valid."""
    items = {item.id: item for item in source.items}
    loose: dict[str, list[str]] = {}
    for item in source.items:
        has_links = source.has_links and item.has_links
        kept = [name for name in _parents(declared.get(item.id, {})) if name not in items or not has_links]
        external = _parents(declared.get(item.id, {}), "external_parents")
        item.parents = [name for name in item.parents if name not in external]
        loose[item.id] = [name for name in item.parents if name not in items and name not in declared]
        item.parents = [name for name in dict.fromkeys(item.parents + kept) if name not in loose[item.id]]
    graph = {name: _parents(own) for name, own in declared.items()} | {
        name: item.parents for name, item in items.items()
    }
    while cycle := _cycle(graph):
        child, parent = next((link for link in pairwise(cycle) if link[0] in items), (cycle[0], cycle[1]))
        graph[child].remove(parent)
        loose.setdefault(child, []).append(parent)
    for item in source.items if source.has_links else ():
        item.attributes[UNRESOLVED_PARENTS] = ", ".join(loose[item.id]) or item.attributes.get(UNRESOLVED_PARENTS, "")
    if links := [f"{child} → {parent}" for child, parents in loose.items() for parent in parents]:
        yield (
            f"Links that lead nowhere or in a circle, kept under '{UNRESOLVED_PARENTS}': "
            f"{display.series(links, _MOST_NAMED)}."
            " The control document shows those that lead out of the project as higher-level parents."
        )


def _cycle(graph: dict[str, list[str]]) -> list[str]:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


def _declaration(item: Item) -> dict[str, Any]:
    attributes = {name: value for name, value in item.attributes.items() if value}
    keys: dict[str, Any] = {"id": item.id, "title": item.title, "text": item.text, "parents": item.parents, **item.keys}
    keys |= {"attributes": attributes, "verify": item.checks}
    return {key: value for key, value in keys.items() if value or key == "text"}


def _is_same(old: Any, new: str) -> bool:
    return (old if isinstance(old, str) else json.dumps(old, ensure_ascii=False)).split() == new.split()


def _changes(old: dict[str, Any], item: Item, source: Source) -> dict[str, Any]:
    texts = {"text": item.text} | ({"title": item.title} if source.has_titles and item.title else {}) | item.keys
    changes: dict[str, Any] = {key: new for key, new in texts.items() if key not in old or not _is_same(old[key], new)}
    if set(item.parents) != set(_parents(old)):
        changes["parents"] = item.parents
    attributes = old["attributes"] if isinstance(old.get("attributes"), dict) else {}
    if moved := {name: new for name, new in item.attributes.items() if not _is_same(attributes.get(name, ""), new)}:
        changes["attributes"] = moved
    if item.checks and not old.get("verify"):
        changes["verify"] = item.checks
    elif item.checks and item.revises_checks and as_read(item.checks) != checks_of(old):
        is_single = isinstance(old["verify"], dict) and len(item.checks) == 1
        changes["verify"] = item.checks[0] if is_single else item.checks
    return changes


def _checked_edit(existing: _Existing, changes: Declarations, additions: list[dict[str, Any]]) -> str:
    """The edit is read back, and must have changed exactly what was meant."""
    expected = dict(existing.requirements) | {own["id"]: own for own in additions}
    for name, own in changes.items():
        attributes = expected[name].get("attributes")
        merged = (
            {"attributes": attributes | own["attributes"]}
            if "attributes" in own and isinstance(attributes, dict)
            else {}
        )
        expected[name] = expected[name] | own | merged
    text = edited(existing.text, changes, additions)
    try:
        if _declarations(existing.file, text) == as_read(expected):
            return text
    except InputError:
        pass
    remedy = "Nothing was written. Write out the anchors that these requirements share, and import again."
    raise existing.file.error(
        f"{display.series(changes) or 'this file'} cannot be updated without changing others", remedy
    )
