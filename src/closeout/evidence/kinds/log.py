"""`log`: a table with a row for each result, which names the requirement that it is for."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from closeout.common import display
from closeout.common.errors import Invalid, at_key, suggest
from closeout.common.hashing import digest
from closeout.evidence.kinds.record import DEVIATIONS, Recorded
from closeout.evidence.kinds.trials import FAILS, PASSES
from closeout.evidence.shared import columns
from closeout.evidence.shared.base import Source
from closeout.evidence.shared.labels import KnownLabels, LabelColumns
from closeout.evidence.shared.observation import Observation, clock_of
from closeout.evidence.shared.summary import Summary
from closeout.evidence.shared.tables import Selection, TableEvidence, TableRecording
from closeout.model.activities import Activity
from closeout.model.digests import EvidenceDigest
from closeout.model.easing import Eases
from closeout.model.figures import Figures, where_it_applies
from closeout.model.methods import method_named
from closeout.model.slips import is_slip
from closeout.model.values import Name, Texts
from closeout.reading.files import DataFile
from closeout.reading.tables import Table, comparable, folded
from closeout.reading.tables.cells import Guesses, Struck, Uncalculated
from closeout.reading.tables.coding import Rows, as_array
from closeout.reading.tables.header import key
from closeout.reading.tables.instants import instants

# The usual headings of each column.
HEADINGS = {
    "requirement": ("requirement", "requirements", "requirement id", "requirement #", "req", "req id", "verifies"),
    "result": ("result", "outcome", "pass/fail", "verdict", "status"),
    "row_id": ("id", "result id", "entry"),
    "method": ("method", "verification method"),
    "article": ("article", "serial", "serial number", "s/n", "unit"),
    "stage": ("stage",),
    "configuration": columns.CONFIGURATION,
    "date": columns.DATE,
    "lot": ("lot",),
    "reference": ("reference", "report", "ref"),
    "supersedes": ("supersedes",),
    "rationale": ("rationale",),
    "activity": ("activity", "activity id"),
}


class LogFigures(Figures):
    rows: int
    passed: int
    pending: int
    failed: list[str]
    deviations: list[str] | None = where_it_applies()


@dataclass(frozen=True, kw_only=True)
class Logged(Summary):
    rows: Sequence[Observation]

    @property
    def records(self) -> list[Recorded]:
        return [Recorded(id=row.name, text=_details(row), result=row.result) for row in self.rows]  # type: ignore[arg-type]

    def content(self, columns: Collection[str]) -> str:
        return digest(sorted(map(_as_signed, self.rows)))


def _as_signed(row: Observation) -> str:
    """Stored sign-offs hold a hash of this text, so it must never change."""
    labels = [row.method, row.article, row.stage, row.configurations, row.day]
    return str([*labels, row.reference, row.supersedes, row.rationale, row.result, *filter(None, [row.activity])])


class Words(columns.Column):
    """The column of results. With no lists, the usual words are known."""

    passing: Texts = Field([], alias="pass")
    failing: Texts = Field([], alias="fail")
    deviation: Texts = Field([], description="More words for a pass with a deviation.")
    pending: Texts = []


def _named(value: Any) -> Any:
    return value.get("column", value) if isinstance(value, dict) else value


ColumnName = Annotated[Name | None, BeforeValidator(_named)]


class Log(TableEvidence):
    """The results of tests, inspections and reviews, a row each."""

    kind: Literal["log"]
    file: Annotated[Name, Eases.AS_DATA] = Field(description="A table or a pattern, relative to this YAML file.")
    requirement: ColumnName = None
    result: Words | None = None

    publishes: ClassVar = LogFigures
    by_row: ClassVar = tuple(role for role in HEADINGS if role not in ("requirement", "result"))

    @model_validator(mode="after")
    def _rows_say_it(self) -> Self:
        for name in ("verifies", "supersedes"):
            if getattr(self, name):
                raise Invalid(f"each row of a log says what it {name}", "Remove this key.", name)
        return self

    def names_requirements(self, files: list[DataFile]) -> bool:
        return True

    def named_columns(self) -> list[str | None]:
        return [self.requirement, self.result.column if self.result else None]

    def dates_its_rows(self) -> bool:
        return False

    def table(self, source: Source) -> Table:
        hints = self.column_names() or Guesses([*HEADINGS["requirement"], *HEADINGS["result"]])
        return source.table(self.file, self.layout(), hints)

    def record(self, source: Source) -> "LogRecording":
        return LogRecording(self, source)

    def columns_in(self, table: Table, has_activities: bool = False) -> dict[str, str]:
        """In a project with no activities, a column of that name is the user's own, and is not read."""
        roles = [role for role in HEADINGS if role != "activity" or has_activities or role in self.named]
        found = {role: name for role in roles if (name := self.column_of(table, role))}
        for role in ("result",) if self.activity or "activity" in found else ("requirement", "result"):
            if role not in found:
                remedy = f"Name it, as {role}: {{column: NAME}}. {suggest('', table.columns)}"
                raise Invalid(f"the log has no column of {role}s", remedy, "file")
        return found

    def summarise(self, selection: Selection) -> Logged:
        rows = sorted(selection.observations, key=lambda row: row.rows[0])
        counts = Counter(row.result for row in rows)
        failed = [row for row in rows if row.result == "fail"]
        deviations = [row for row in rows if row.result == "deviation"]
        deviated = f"{len(deviations):,} passed with a deviation, " if deviations else ""
        read, found = selection.how_read(), selection.labels.columns
        read["reading"].append("; ".join(f"{role.removeprefix('row_')} from '{name}'" for role, name in found.items()))
        # A failure is known by what it says, since rows move.
        said = Counter(map(_identity, () if selection.is_whole else failed + deviations))
        names = [f"{name} ({at + 1})" if at else name for name, count in said.items() for at in range(count)]
        return Logged(
            id=self.id,
            text=f"{display.count(len(rows), 'result')}: {counts['pass']:,} passed, {len(failed):,} failed, "
            f"{deviated}{counts['pending']:,} pending",
            figures=LogFigures(
                rows=len(rows),
                passed=counts["pass"],
                pending=counts["pending"],
                failed=[row.name for row in failed],
                deviations=[row.name for row in deviations] or None,
            ),
            holdings=EvidenceDigest(amount=counts["pass"], failed=sorted(names)),
            **read,
            rows=rows,
        )

    def column_of(self, table: Table, role: str) -> str | None:
        declared = self.named | {"requirement": self.requirement, "result": self.result and self.result.column}
        if name := declared.get(role):
            with at_key(role):
                table.position(name)
            return name
        taken = {key(name) for name in declared.values() if name}
        every = [name for part in table.parts for name in part.grid.names]
        return next((own for usual in HEADINGS[role] for own in every if key(own) == usual not in taken), None)


class LogRecording(TableRecording):
    """Each row is an observation of its own."""

    item: Log

    def __init__(self, item: Log, source: Source) -> None:
        super().__init__(item, source)
        # A retest names one row of a log, so a row with no date can be replaced too.
        self.dates_rows = False

    def naming_requirements(self) -> list[Observation]:
        return self.observations

    def observe(self, rows: Rows, strict: bool, apart: Sequence[np.ndarray] = ()) -> Iterator[Observation]:
        table, found, whole = self.table.only(rows), self.labels.columns, self.declared
        for name in found.values() if strict else ():
            for at, cell in enumerate(table.cells(name)):
                if isinstance(cell, Struck | Uncalculated):
                    raise table.error(at, f"the cell in column '{name}' {cell.cause}", cell.remedy)
        results = self._results(table, strict)
        texts = {role: table.texts(found[role]) if role in found else [""] * len(table) for role in HEADINGS}
        moments = instants(table, found["date"], columns.PENDING, not strict).tolist() if "date" in found else None
        plan = self.source.known_labels().activities
        wanted = "requirement and no activity" if "activity" in found else "requirement"
        methods = {text: method_named(text) for text in set(texts["method"])}
        for at, row in enumerate(as_array(rows).tolist()):
            cells, place = {role: column[at] for role, column in texts.items()}, self.table.place(row)
            activity = cells["activity"] or whole.activity
            if strict and not (cells["requirement"] or activity):
                raise table.error(at, f"this row names no {wanted}", "Fill it in, or remove the row.")
            if strict and cells["method"] and not methods[cells["method"]]:
                remedy = "Write test, analysis, inspection, demonstration or review of design."
                raise table.error(at, f"'{display.clipped(cells['method'], 60)}' is not a method", remedy)
            moment = moments[at] if moments else None
            observation = Observation(
                whole.item,
                cells["row_id"] or f"{cells['reference'] or whole.item} ({place})",
                rows=range(row, row + 1),
                place=place,
                verifies=columns.listed(cells["requirement"]),
                activity=activity,
                method=methods[cells["method"]] or whole.method,
                article=cells["article"] or whole.article,
                stage=cells["stage"] or whole.stage,
                configurations=columns.listed(cells["configuration"]) or whole.configurations,
                day=moment.date() if moment else whole.day,
                clock=clock_of(moment) if moment else whole.clock,
                lot=cells["lot"] or whole.lot,
                reference=cells["reference"],
                supersedes=columns.listed(cells["supersedes"]),
                rationale=cells["rationale"],
                result=results[at],
            )
            planned = plan.get(activity) or (_probably_meant(activity, plan) if activity and not strict else None)
            yield observation.of(planned) if planned else observation

    def _results(self, table: Table, strict: bool) -> list[str]:
        column = self.labels.columns["result"]
        words = self.item.result or Words(column=column)
        lists = {
            "pass": words.passing or PASSES,
            "fail": words.failing or FAILS,
            "pending": words.pending + columns.PENDING,
        }
        # A word that the project lists keeps that meaning, though it usually has another.
        listed_otherwise = set(map(comparable, [*words.passing, *words.failing, *words.pending]))
        usual = [word for word in DEVIATIONS if word not in listed_otherwise]
        failing = set(map(comparable, words.failing))
        lists["deviation"] = [word for word in (*words.deviation, *usual) if comparable(word) not in failing]
        if strict:
            return columns.meanings(table, column, lists, may_merge=True).tolist()
        known = {comparable(word): result for result, listed in lists.items() for word in listed}
        said = map(comparable, table.texts(column))
        return [known.get(text) or _guessed(text) for text in said]

    def sets_aside(self, name: str) -> bool:
        """Whether a pattern sets this id aside in every row."""
        entries = (entry.wanted for entry in self.item.set_aside if len(entry.where) == 1)
        return any(self._is_foreign(name, self._patterns(*cells)) for wanted in entries for cells in wanted.items())

    def _matching_set_aside(self, wanted: Mapping[str, Sequence[str]]) -> Rows:
        """A pattern takes a row only if it matches every id in the row, so that no result of ours goes with it."""
        rows = as_array(self.table.matching(wanted))
        for column, values in wanted.items():
            if patterns := self._patterns(column, values):
                others = self.table.matching({name: cells for name, cells in wanted.items() if name != column})
                ids = map(columns.listed, self.table.texts(column))
                is_taken = [bool(names) and all(self._is_foreign(name, patterns) for name in names) for names in ids]
                rows = np.union1d(rows, np.intersect1d(np.flatnonzero(is_taken), as_array(others)))
        return rows

    def _patterns(self, column: str, values: Sequence[str]) -> list[str]:
        """The values that have a wildcard, if this is the column of requirements."""
        patterns = [value.casefold().replace("[", "[[]") for value in values if "*" in value or "?" in value]
        return patterns if patterns and key(column) == self._requirement_heading else []

    @cached_property
    def _requirement_heading(self) -> str:
        return key(self.item.column_of(self.table, "requirement") or "")

    def _is_foreign(self, name: str, patterns: Sequence[str]) -> bool:
        return any(fnmatchcase(name.casefold(), pattern) for pattern in patterns) and folded(name) not in self._our_ids

    @cached_property
    def _our_ids(self) -> set[str]:
        return set(map(folded, self.source.known_labels().requirements))

    def _no_rows(self) -> list[Observation]:
        return []

    def _label_columns(self, kept: Table, known: KnownLabels) -> LabelColumns:
        return LabelColumns(self.item.columns_in(self.table, bool(known.activities)))


def _probably_meant(name: str, plan: Mapping[str, Activity]) -> Activity | None:
    """A row that does not count is never refused, so a slip in its activity must not hide its failure."""
    alike = (activity for known, activity in plan.items() if folded(known) == folded(name))
    return next(alike, None) or next((activity for known, activity in plan.items() if is_slip(name, known)), None)


def _guessed(text: str) -> str:
    """For a row that does not count, whose word need not be a known one."""
    if text.startswith("fail") or text in FAILS:
        return "fail"
    return "deviation" if "deviat" in text else "pending"


def _identity(row: Observation) -> str:
    noun = "failure" if row.result == "fail" else "deviation"
    return f"the {noun} ({_details(row)})".removesuffix(" ()")


def _details(row: Observation) -> str:
    built = f"configuration {display.series(row.configurations)}" if row.configurations else ""
    return ", ".join(
        filter(None, [row.activity, row.method.replace("_", " "), row.article, row.stage, built, str(row.day or "")])
    )
