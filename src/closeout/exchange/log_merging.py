"""Merges another tool's export of its latest results into a log, which keeps every earlier result."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Invalid, Place, Problem, suggest
from closeout.common.journal import write_together
from closeout.common.paths import relative_name
from closeout.evidence.kinds.log import HEADINGS, Log, LogRecording
from closeout.evidence.shared.base import Source
from closeout.evidence.shared.observation import Observation
from closeout.exchange.csv_editing import CsvText
from closeout.project.declared import Declared, Project
from closeout.project.loading import Unwritten, declared_so_far, load_store
from closeout.project.store import EvidenceStore, located
from closeout.reading.files import DataFile
from closeout.reading.tables import Layout, Table, comparable, read_table
from closeout.reading.tables.cells import Guesses
from closeout.reading.tables.header import key

_UNCHANGED = "Nothing was written."
# The log's own team fills these in, so they do not tell one result from another.
_ANNOTATIONS = ("supersedes", "rationale")
_NOTES = re.compile(r"\b(note|comment|remark)s?\b", re.IGNORECASE)


@dataclass(frozen=True)
class _Row:
    observation: Observation
    # By the log's headings.
    cells: dict[str, str]


def merge_into_log(root: Path, path: Path, layout: Layout, log_id: str) -> Iterator[str]:
    """Writes the log only if the project loads with the new rows, and says what it did."""
    project = declared_so_far(root)
    declared, target = _declared_log(project, log_id)
    name, source = relative_name(target, project.root), EvidenceStore(project).source(log_id)
    export = _read_export(DataFile.at(path, str(path)), layout, declared.item, source)
    file = DataFile.at(target, name) if target.exists() else None
    with located(declared):
        log = LogRecording(declared.item, source) if file else None
    text = CsvText.of(log.table.parts[0].grid) if log else CsvText.new(export.table.columns)
    roles = (log or export).labels.columns
    shared = _shared_columns(export, text.headings, roles, name)
    old = _rows(log, {heading: heading for heading in text.headings if heading}, roles) if log else []
    offered = _rows(export, shared, roles)
    compared = [heading for heading in shared if heading not in map(roles.get, _ANNOTATIONS)]
    new, repeats = _new_rows(old, offered, compared, roles)
    counted = {row.place for row in log.observations} if log else set()
    waiting = [row for row in old if row.observation.result == "pending" and row.observation.place in counted]
    answered = _answered([row for row in waiting if row.observation.place not in repeats], new, compared, roles)
    changed = {old_row.observation.place.line: _filled_in(old_row, new[at], roles) for at, old_row in answered.items()}
    appended = [row for at, row in enumerate(new) if at not in answered]
    edited = text.edited(changed, [row.cells for row in appended])
    written = [*(new[at] for at in answered), *appended]
    # For each line of the merged log that the export accounts for, the export's own row.
    origins = {Place(name, edited.moved[place.line]): row for place, row in repeats.items()}
    origins |= {Place(name, line): row for line, row in zip(edited.written, written, strict=True)}
    _require_sound(root, name, edited.content, origins)
    if file and not file.is_unchanged():
        raise file.error("the log changed during the import", f"{_UNCHANGED} Import again.")
    if new or not file:
        write_together(root, {target: edited.content}, "import")
        yield f"wrote  {name}"
    if left_out := [heading for heading in export.table.columns if heading not in shared.values()]:
        yield f"Left out the columns that the log does not have: {display.series(left_out, 30)}."
    if passed := _passed_after_failing(old, new):
        yield (
            f"Passed after an earlier failure: {display.series(passed, 30)}. The failure counts until the new row has "
            "Supersedes and Rationale."
        )
    yield (
        f"{display.count(len(offered), 'row')}: {len(appended):,} appended, {len(answered):,} entered in pending rows, "
        f"{len(offered) - len(new):,} already in {log_id}."
    )


def _declared_log(project: Project, log_id: str) -> tuple[Declared[Log], Path]:
    logs = {name: declared for name, declared in project.evidence.items() if isinstance(declared.item, Log)}
    if log_id not in logs:
        declare = (
            f"Declare it under evidence/ as {{id: {log_id}, kind: log, file: results.csv}}, and run closeout check."
        )
        raise InputError(Problem(NOWHERE, f"--into: there is no log '{log_id}'", suggest(log_id, logs, declare)))
    declared = cast(Declared[Log], logs[log_id])
    target = ((project.root / declared.origin.file).parent / declared.item.file.replace("\\", "/")).resolve()
    is_found = [file.path.resolve() for file in project.files_of(log_id)] == [target]
    can_be_made = not target.exists() and target.suffix.lower() == ".csv" and not set("*?[") & set(declared.item.file)
    if not (is_found or can_be_made) or not target.is_relative_to(project.root):
        cause = f"{log_id} is not one CSV file inside the project, so results cannot be merged into it"
        raise InputError(Problem(declared.origin.place("file"), cause, "Declare another log, with file: NAME.csv."))
    return declared, target


@dataclass(frozen=True)
class _ExportSource:
    """The log's own source, with the export's table in place of the log's."""

    source: Source
    export: Table

    def table(self, name: str, layout: Layout, hints: Collection[str], has_totals: bool = False) -> Table:
        return self.export

    def __getattr__(self, name: str) -> Any:
        return getattr(self.source, name)


def _read_export(file: DataFile, layout: Layout, log: Log, source: Source) -> LogRecording:
    """Reads it with the log's words for results, and with the log's headings or else the usual ones."""
    layout = layout.model_copy(update={"date_order": log.date_order})
    table = read_table(file, layout, Guesses([*log.column_names(), *HEADINGS["requirement"], *HEADINGS["result"]]))
    keys: dict[str, Any] = {"where": None, "set_aside": []}
    keys["named"] = {role: heading for role, heading in log.named.items() if table.has(heading)}
    keys["requirement"] = log.requirement if log.requirement and table.has(log.requirement) else None
    if log.result and not table.has(log.result.column):
        usual = log.model_copy(update=keys | {"result": None}).column_of(table, "result")
        keys["result"] = log.result.model_copy(update={"column": usual}) if usual else None
    try:
        return LogRecording(log.model_copy(update=keys), cast(Source, _ExportSource(source, table)))
    except Invalid as fault:
        raise file.error(fault.cause, f"Give the export the headings and the words that {log.id} has.") from None


def _shared_columns(export: LogRecording, headings: Sequence[str], roles: dict[str, str], name: str) -> dict[str, str]:
    """For each heading of the log that the export can fill, the export's heading."""
    theirs = export.labels.columns
    if lacking := [theirs[role] for role in theirs if role not in roles and any(export.table.texts(theirs[role]))]:
        cause = f"the log has no column for the export's {display.series(lacking)}"
        raise InputError(Problem(Place(name), cause, f"{_UNCHANGED} Add each heading to the log, and import again."))
    others = {key(heading): heading for heading in export.table.columns if heading not in theirs.values()}
    shared = {heading: others[key(heading)] for heading in headings if key(heading) in others}
    return shared | {roles[role]: heading for role, heading in theirs.items() if role in roles}


def _rows(recording: LogRecording, headings: dict[str, str], roles: dict[str, str]) -> list[_Row]:
    """Every row, whether or not the declaration keeps it. Dates are rewritten as YYYY-MM-DD."""
    columns = {ours: recording.table.texts(theirs) for ours, theirs in headings.items()}
    rows = []
    kept = {observation.rows[0]: observation for observation in recording.observations}
    for at, leniently_read in enumerate(recording.observe(range(recording.size), strict=False)):
        observation = kept.get(at, leniently_read)
        cells = {heading: texts[at] for heading, texts in columns.items()}
        if observation.day and cells.get(roles.get("date", "")):
            minutes, seconds = divmod(observation.last_second, 60)
            clock = f" {minutes // 60:02}:{minutes % 60:02}:{seconds:02}" if observation.last_second else ""
            cells[roles["date"]] = f"{observation.day}{clock}"
        rows.append(_Row(observation, cells))
    return rows


def _meanings(row: _Row, headings: Sequence[str], roles: dict[str, str]) -> dict[str, Hashable]:
    """What each cell says, however it is spelt. A blank cell says ""."""
    read: dict[str, Hashable] = {
        "requirement": frozenset(row.observation.verifies),
        "result": row.observation.result,
        "method": row.observation.method,
    }
    meanings = {roles[role]: meaning for role, meaning in read.items() if role in roles}
    # Report 1.10 is not report 1.1, although the numbers are equal.
    return {heading: meanings.get(heading, row.cells[heading].lstrip("'").casefold()) for heading in headings}


def _new_rows(
    old: Sequence[_Row], offered: Sequence[_Row], compared: Sequence[str], roles: dict[str, str]
) -> tuple[list[_Row], dict[Place, _Row]]:
    """The rows that the log lacks, and for each of the log's rows that is offered again, the row that repeats it."""
    unmatched: dict[Hashable, list[Place]] = defaultdict(list)
    for row in old:
        unmatched[tuple(_meanings(row, compared, roles).values())].append(row.observation.place)
    new, repeats = [], {}
    for row in offered:
        if places := unmatched[tuple(_meanings(row, compared, roles).values())]:
            repeats[places.pop()] = row
        else:
            new.append(row)
    return new, repeats


def _answered(
    pending: Sequence[_Row], new: Sequence[_Row], compared: Sequence[str], roles: dict[str, str]
) -> dict[int, _Row]:
    """For each new row, by its position, the pending row that was waiting for it. It would hold the check open."""
    headings = [heading for heading in compared if heading not in (roles["result"], roles.get("date"))]
    headings = [heading for heading in headings if not _NOTES.search(heading)]
    labels = [roles[role] for role in ("article", "stage", "configuration", "method", "activity") if role in roles]
    waiting = defaultdict(list)
    for row in pending:
        # A result that names no article does not answer a row that waits for one article.
        if all(heading in compared or not row.cells[heading] for heading in labels):
            stated = {heading: said for heading, said in _meanings(row, headings, roles).items() if row.cells[heading]}
            waiting[frozenset(row.observation.verifies)].append((row, stated))
    answered = {}
    for at, row in enumerate(new):
        candidates, said = waiting[frozenset(row.observation.verifies)], _meanings(row, headings, roles)
        fitting = [number for number, (_, stated) in enumerate(candidates) if stated.items() <= said.items()]
        if fitting:
            answered[at] = candidates.pop(max(fitting, key=lambda number: len(candidates[number][1])))[0]
    return answered


def _filled_in(pending: _Row, result: _Row, roles: dict[str, str]) -> dict[str, str]:
    """The planned date must not pass for the date of the result."""
    kept = {
        heading: text for heading, text in pending.cells.items() if heading not in (roles["result"], roles.get("date"))
    }
    return kept | {heading: text for heading, text in result.cells.items() if text}


def _require_sound(root: Path, name: str, content: bytes, origins: dict[Place, _Row]) -> None:
    """Loads the project as it would be. A fault in a merged row is reported at the export's own line."""
    with tempfile.TemporaryDirectory() as folder:
        (draft := Path(folder) / Path(name).name).write_bytes(content)
        try:
            project = load_store(root, Unwritten(None, DataFile.at(draft, name))).project
        except InputError as error:
            places = {place: row.observation.place for place, row in origins.items()}
            moved = (replace(problem, place=places.get(problem.place, problem.place)) for problem in error.problems)
            raise InputError(*moved) from None
    problems = []
    for row in (row for row in project.parts if row.falls_short and row.place in origins):
        offered = origins[row.place].observation
        retests = [link.retest for link in project.retests.get(row.key, ()) if link.retest.place not in origins]
        if retests and not offered.day:
            cause = f"this failure has no date, so it cannot be told from the one that {retests[0].place} supersedes"
            remedy = f"{_UNCHANGED} Export the dates too. If it is the same failure, remove this row from the export."
            problems.append(Problem(offered.place, cause, remedy))
    if problems:
        raise InputError(*problems)


def _passed_after_failing(old: Sequence[_Row], new: Sequence[_Row]) -> list[str]:
    def subjects(rows: Sequence[_Row], result: str) -> set[tuple[str, str]]:
        found = (row.observation for row in rows if row.observation.result == result and not row.observation.supersedes)
        return {(name, comparable(row.article)) for row in found for name in row.verifies}

    return sorted({name for name, _ in subjects(old, "fail") & subjects(new, "pass")})
