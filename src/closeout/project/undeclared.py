"""Finds the files and sheets that no item declares, and that name a requirement or resemble declared evidence."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from closeout.common.errors import InputError, Invalid
from closeout.common.paths import relative_name
from closeout.evidence.kinds.junit import JUnit
from closeout.evidence.kinds.log import HEADINGS, Log
from closeout.evidence.shared.base import Evidence
from closeout.evidence.shared.tables import TableEvidence
from closeout.project.declared import Project
from closeout.project.stand_ins import StandIn, headings
from closeout.project.store import EvidenceStore
from closeout.reading import limits
from closeout.reading.files import DataFile
from closeout.reading.junit import read_junit
from closeout.reading.openhtf import read_record
from closeout.reading.sniffing import Sniffed, has_several_sheets, sniff, words_of
from closeout.reading.tables import folded, open_grid
from closeout.reading.tables.cells import Guesses
from closeout.reading.tables.grid import Grid
from closeout.reading.tables.ranges import Area

# What a declaration says of its own file's results, and so of no other file's.
NOT_INHERITED = (
    *("title", "date", "article", "configuration", "stage", "lot", "reference", "method", "attributes"),
    *("verifies", "supersedes", "excluded", "set_aside"),
)
_LOG_COLUMNS = {role: [words_of(name) for name in names] for role, names in HEADINGS.items()}
_UNREADABLE = (InputError, Invalid)


def listing(root: Path) -> dict[Path, tuple[int, ...]]:
    """Each file under evidence/ that is not YAML, with enough of its state to show that it has changed."""
    found, seen = dict[Path, tuple[int, ...]](), set()
    for parent, folders, files in os.walk(root / "evidence", followlinks=True):
        if (real := os.path.realpath(parent)) in seen or "pyvenv.cfg" in files:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name != "__pycache__")
        for name in sorted(files):
            if not name.startswith((".", "~$")) and not name.lower().endswith((".yaml", ".yml")):
                with suppress(OSError):
                    state = (path := Path(parent, name)).stat()
                    found[path] = state.st_size, state.st_mtime_ns, state.st_ctime_ns
    return found


def find_undeclared(store: EvidenceStore) -> None:
    """Fills in the project's `listed` and `undeclared`. The evidence must have been linked."""
    store.project.listed = listing(store.project.root)
    _Search(store).run()


def newly_undeclared(project: Project) -> set[str]:
    """The files that would be found if the project were loaded now, and were not."""
    if listing(project.root) == project.listed:
        return set()
    find_undeclared(EvidenceStore(again := replace(project, undeclared={})))
    return {found.file.name for name, found in again.undeclared.items() if name not in project.undeclared}


@dataclass
class _Model:
    """One way of reading a table, and the declared items that read their own tables in that way."""

    item: TableEvidence
    like: list[str] = field(default_factory=list)


class _Search:
    def __init__(self, store: EvidenceStore) -> None:
        self._store, self._project = store, store.project
        self._grids: dict[tuple[str, str, tuple[str, ...]], Grid | None] = {}
        self._readers: dict[Path, list[str]] = defaultdict(list)
        self._files: dict[Path, DataFile] = {}
        for name in self._project.evidence:
            for file in self._project.files_of(name):
                self._readers[file.path].append(name)
                self._files[file.path] = file

    def run(self) -> None:
        project = self._project
        for path, file in self._files.items():
            items = [project.evidence[name].item for name in self._readers[path]]
            if any(isinstance(item, TableEvidence | JUnit) for item in items) and (
                self._unlinked.issuperset(self._readers[path]) or has_several_sheets(path)
            ):
                self._examine(path, file)
            for item in items:
                if isinstance(item, TableEvidence) and item.range and self._is_in_use(item.id):
                    self._below_range(item, file)
        others = [path for path in project.listed if path not in self._files]
        declared = (*project.input_files(), *self._files.values()) if others else ()
        seen = {os.path.realpath(file.path) for file in declared}
        for path in others:
            # A file that is reached by two names is examined once.
            if (real := os.path.realpath(path)) not in seen and path.is_file():
                seen.add(real)
                if not project.boundary or Path(real).is_relative_to(project.boundary):
                    self._examine(path, None)

    def _examine(self, path: Path, file: DataFile | None) -> None:
        if not ((sniffed := sniff(path)) and self._may_matter(path, sniffed)):
            return
        with suppress(*_UNREADABLE):
            if not file:
                file = DataFile.at(path, relative_name(path, self._project.root))
                if file.content_sha256 in self._contents:
                    return
            if sniffed.form == "junit":
                self._report(file)
            elif sniffed.form == "openhtf":
                self._station_record(file)
            else:
                for sheet in self._unread_sheets(file, sniffed):
                    self._table(file, sheet, sniffed)

    def _below_range(self, item: TableEvidence, file: DataFile) -> None:
        """A table often grows past its range. The new rows are read as a file that no item declares would be."""
        if not ((grid := self._grid(item, file)) and (below := grid.below_range)):
            return
        for name in self._readers[file.path]:
            other = self._project.evidence[name].item
            if isinstance(other, TableEvidence) and self._sheet_of(name, file) == self._sheet_of(item.id, file):
                area = Area.of(other.range) if other.range else below
                if area.left <= below.left and below.right <= area.right and area.top <= below.top <= area.bottom:
                    below = below._replace(top=area.bottom + 1)
        if below.top <= below.bottom:
            keys: dict[str, object] = {
                "range": str(below),
                "header_row": grid.header.line or None,
                "verifies": [],
                "supersedes": [],
            }
            self._add(StandIn(item.model_copy(update=keys), file, like=(item.id,), cells=str(below)))

    def _may_matter(self, path: Path, sniffed: Sniffed) -> bool:
        if sniffed.form == "junit":
            return True
        if sniffed.form == "openhtf":
            return bool(self._stations)
        if sniffed.form == "binary table":
            # Only Parquet gives up its headings cheaply.
            return path.suffix.lower() in {".parquet", *(file.suffix.lower() for file in self._files)}
        return _may_be_a_log(sniffed, self._project) or any(map(sniffed.may_have, self._words.values()))

    def _unread_sheets(self, file: DataFile, sniffed: Sniffed) -> list[str]:
        if sniffed.form != "workbook":
            return [""]
        from closeout.reading.tables.workbooks import filled_sheets

        read = {self._sheet_of(name, file) for name in self._readers.get(file.path, ()) if name not in self._unlinked}
        sheets = filled_sheets(file, file.read(limits.MOST_DOCUMENT_BYTES))
        return [sheet for sheet in sheets if folded(sheet) not in read]

    def _sheet_of(self, name: str, file: DataFile) -> str:
        if not isinstance(item := self._project.evidence[name].item, TableEvidence):
            return ""
        if item.sheet:
            return folded(item.sheet)
        grid = self._grid(item, file)
        return folded(grid.form.partition("sheet '")[2].rpartition("'")[0]) if grid else ""

    def _table(self, file: DataFile, sheet: str, sniffed: Sniffed) -> None:
        readers = self._readers.get(file.path, ())
        unlinked = [name for name in readers if not sheet or self._sheet_of(name, file) == folded(sheet)]
        alike = []
        for columns, models in self._models.items():
            for model in models if sniffed.may_have(self._words[columns]) else ():
                item = model.item.model_copy(update={"sheet": sheet} if sniffed.form != "binary table" else {})
                # A title may have moved the headings to another row.
                for tried in (item, item.model_copy(update={"header_row": None})):
                    if (grid := self._grid(tried, file)) and headings(grid.names) == columns:
                        alike += [_Model(tried, model.like)] if _has_rows(grid) else []
                        break
        originals = dict.fromkeys([*(name for model in alike for name in model.like), *self._logs])
        found = StandIn(
            Log(id="log", kind="log", file="log"),
            file,
            sheet,
            originals=tuple(name for name in originals if name not in self._unlinked),
            unlinked=next(iter(unlinked), ""),
        )
        for model in alike:
            if like := tuple(name for name in model.like if self._is_in_use(name)):
                self._add_alike(replace(found, item=model.item, like=like), unlinked)
        if _may_be_a_log(sniffed, self._project) and not any(isinstance(model.item, Log) for model in alike):
            self._add(replace(found, item=found.item.model_copy(update={"sheet": sheet or None})))

    def _report(self, file: DataFile) -> None:
        like = tuple(name for name, item in self._filed.items() if isinstance(item, JUnit) and self._is_in_use(name))
        failed = [case for case in read_junit(file).cases if case.outcome == "failed"]
        if failed and (like or any(folded(name) in self._requirements for case in failed for name in case.verifies)):
            unlinked = self._readers.get(file.path, [])
            item = JUnit(id="report", kind="junit", file="report")
            self._add_alike(StandIn(item, file, like=like, is_table=False), unlinked)

    def _station_record(self, file: DataFile) -> None:
        unlinked = self._readers.get(file.path, [])
        for model in self._stations if read_record(file) else ():
            if like := tuple(filter(self._is_in_use, model.like)):
                self._add_alike(StandIn(model.item, file, like=like, is_table=False), unlinked)

    def _add_alike(self, found: StandIn, unlinked: list[str]) -> None:
        """An item that no check uses still says best how its own file is read, and what it is of."""
        items = [item for name in unlinked if (item := self._project.evidence[name].item).kind == found.item.kind]
        for item in items:
            declared = replace(found, item=item, unlinked=item.id, is_declared=True)
            self._project.undeclared[f"{item.id}, like {''.join(found.like[:1])}"] = declared
        if not items:
            self._add(replace(found, unlinked="".join(unlinked[:1])))

    def _add(self, found: StandIn) -> None:
        undeclared = self._project.undeclared
        name = f"{found.name}, read as {found.like[0] if found.like else f'a {found.item.kind}'}"
        undeclared[name] = replace(found, item=found.item.model_copy(update={"id": name, "file": found.file.name}))
        is_beside_its_model = found.like and found.file.path in self._files
        if isinstance(found.item, Log) and not is_beside_its_model and not self._logs_a_failure(name):
            del undeclared[name]

    def _logs_a_failure(self, name: str) -> bool:
        with suppress(*_UNREADABLE):
            failures = (row for row in self._store.recording(name).observations if row.falls_short)
            return any(folded(named) in self._requirements for row in failures for named in row.verifies)
        return False

    def _grid(self, item: TableEvidence, file: DataFile) -> Grid | None:
        """Only its headings are read."""
        hints = item.column_names()
        if (asked := (file.name, item.layout().model_dump_json(), tuple(hints))) not in self._grids:
            self._grids[asked] = None
            usual = Guesses([*HEADINGS["requirement"], *HEADINGS["result"]] if isinstance(item, Log) else [])
            with suppress(*_UNREADABLE):
                self._grids[asked] = open_grid(file, item.layout(), hints or usual)
        return self._grids[asked]

    def _is_in_use(self, name: str) -> bool:
        return name not in self._unlinked and (name in self._logs or name not in self._project.excluded)

    @cached_property
    def _unlinked(self) -> set[str]:
        return set(self._project.unused) - self._project.excluded.keys() - set(self._logs)

    @cached_property
    def _filed(self) -> dict[str, Evidence]:
        return {
            name: declared.item for name, declared in self._project.evidence.items() if self._project.files_of(name)
        }

    @cached_property
    def _logs(self) -> list[str]:
        return [name for name, item in self._filed.items() if isinstance(item, Log)]

    @cached_property
    def _contents(self) -> set[str]:
        return {file.content_sha256 for file in self._files.values()}

    @cached_property
    def _requirements(self) -> set[str]:
        return set(map(folded, self._project.requirements))

    @cached_property
    def _station_items(self) -> dict[str, TableEvidence]:
        return {
            name: item
            for name, item in self._filed.items()
            if isinstance(item, TableEvidence) and item.kind == "measurements"
            if (sniffed := sniff(self._project.files_of(name)[0].path)) and sniffed.form == "openhtf"
        }

    @cached_property
    def _stations(self) -> list[_Model]:
        return list(_grouped(self._station_items))

    @cached_property
    def _models(self) -> dict[frozenset[str], list[_Model]]:
        """By the headings of their tables."""
        items: dict[frozenset[str], dict[str, TableEvidence]] = defaultdict(dict)
        for name, item in self._filed.items():
            is_table = isinstance(item, TableEvidence) and name not in self._station_items
            if is_table and isinstance(item, TableEvidence) and name not in self._unlinked:
                # Any table would fit a declaration that supplies the headings itself.
                grid = None if item.columns else self._grid(item, self._project.files_of(name)[0])
                if grid and (grid.header.line or grid.only_data) and (columns := headings(grid.names)):
                    items[columns][name] = item
        return {columns: list(_grouped(some)) for columns, some in items.items()}

    @cached_property
    def _words(self) -> dict[frozenset[str], set[str]]:
        return {columns: words_of(" ".join(filter(str.isascii, columns))) for columns in self._models}


def _grouped(items: Mapping[str, TableEvidence]) -> Iterator[_Model]:
    models: dict[str, _Model] = {}
    for name, item in items.items():
        fields, is_log = type(item).model_fields, isinstance(item, Log)
        # A row of a log that names a requirement matters, whatever a filter says.
        blanked = (*NOT_INHERITED, *(["where"] if is_log else []))
        defaults = {name: fields[name].default for name in blanked if not hasattr(getattr(item, name), "column")}
        bare = item.model_copy(update=defaults)
        reading = repr([pair for pair in bare if pair[0] not in ("id", "file", "rationale")])
        models.setdefault(reading, _Model(bare)).like.append(name)
    yield from models.values()


def _may_be_a_log(sniffed: Sniffed, project: Project) -> bool:
    def has(role: str) -> bool:
        return any(map(sniffed.may_have, _LOG_COLUMNS[role]))

    return has("result") and (has("requirement") or (bool(project.activities) and has("activity")))


def _has_rows(grid: Grid) -> bool:
    with suppress(*_UNREADABLE):
        return grid.size > 0 if grid.only_data else any(row.filled for row in grid.head)
    return False
