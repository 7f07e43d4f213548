"""`log`: a table with a row for each result, which names the requirement that it is for."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from closeout.common import display
from closeout.common.errors import Invalid, at_key, suggest
from closeout.common.hashing import digest
from closeout.evidence.kinds.record import Recorded
from closeout.evidence.kinds.trials import FAILS, PASSES
from closeout.evidence.shared import columns
from closeout.evidence.shared.base import Source, Summary, how_read
from closeout.evidence.shared.by_row import EvidenceByRow
from closeout.evidence.shared.entries import Entry
from closeout.model.easing import Eases
from closeout.model.figures import Figures
from closeout.model.holdings import Holdings
from closeout.model.methods import method_named
from closeout.model.values import Name, Texts
from closeout.reading.files import DataFile
from closeout.reading.tables import Table
from closeout.reading.tables.cells import Guesses, Struck, Uncalculated
from closeout.reading.tables.header import key

# The usual headings of each column.
_HEADINGS = {
    "requirement": ("requirement", "requirements", "requirement id", "requirement #", "req", "req id", "verifies"),
    "result": ("result", "outcome", "pass/fail", "verdict", "status"),
    "row_id": ("id", "result id", "entry"),
    "method": ("method", "verification method"),
    "article": ("article", "serial", "serial number", "s/n", "unit"),
    "stage": ("stage",),
    "configuration": columns.CONFIGURATION,
    "date": columns.DATE,
    "reference": ("reference", "report", "ref"),
    "supersedes": ("supersedes",),
    "rationale": ("rationale",),
}


class LogFigures(Figures):
    rows: int
    passed: int
    pending: int
    failed: list[str]


@dataclass(frozen=True, kw_only=True)
class Logged(Summary):
    rows: list[Entry]

    @property
    def records(self) -> list[Recorded]:
        return [Recorded(id=row.name, text=_details(row), result=row.result) for row in self.rows]  # type: ignore[arg-type]

    def entries(self, whole: Entry, columns: Collection[str] = ()) -> list[Entry]:
        return self.rows

    def narrowed(self, parts: Collection[Hashable]) -> "Logged":
        rows = [self.rows[part] for part in sorted(part for part in parts if isinstance(part, int))]
        # A failure is known by what it says, since rows move.
        failed = Counter(_identity(row) for row in rows if row.result == "fail")
        names = [f"{name} ({at + 1})" if at else name for name, count in failed.items() for at in range(count)]
        holdings = Holdings(amount=sum(row.result == "pass" for row in rows), failed=sorted(names))
        return replace(self, rows=rows, holdings=holdings)

    def content(self, columns: Collection[str]) -> str:
        return digest(sorted(str([*row[5:]]) for row in self.rows))


class Words(columns.Column):
    """The column of results. With no lists, the usual words are known."""

    passing: Texts = Field([], alias="pass")
    failing: Texts = Field([], alias="fail")
    pending: Texts = []


def _named(value: Any) -> Any:
    return value.get("column", value) if isinstance(value, dict) else value


ColumnName = Annotated[Name | None, BeforeValidator(_named)]


class Log(EvidenceByRow):
    """The results of tests, inspections and reviews, a row each."""

    kind: Literal["log"]
    file: Annotated[Name, Eases.AS_DATA] = Field(description="A table or a pattern, relative to this YAML file.")
    requirement: ColumnName = None
    result: Words | None = None

    publishes: ClassVar = LogFigures
    by_row: ClassVar = tuple(role for role in _HEADINGS if role not in ("requirement", "result"))

    @model_validator(mode="after")
    def _rows_say_it(self) -> Self:
        for name in ("verifies", "supersedes"):
            if getattr(self, name):
                raise Invalid(f"each row of a log says what it {name}", "Remove this key.", name)
        return self

    def names_requirements(self, files: list[DataFile]) -> bool:
        return True

    def named_columns(self) -> list[str | None]:
        return [self.requirement, self.result.column if self.result else None, *self.named.values()]

    def read(self, source: Source) -> Logged:
        hints = self.column_names() or Guesses([*_HEADINGS["requirement"], *_HEADINGS["result"]])
        table = source.table(self.file, self.layout(), hints).where(self.where or {})
        found = {role: name for role in _HEADINGS if (name := self._column(table, role))}
        rows = list(self._rows(table, found))
        counts = Counter(row.result for row in rows)
        failed = [row.name for row in rows if row.result == "fail"]
        read = how_read(table)
        read["reading"].append("; ".join(f"{role.removeprefix('row_')} from '{name}'" for role, name in found.items()))
        return Logged(
            id=self.id,
            text=f"{display.count(len(rows), 'result')}: {counts['pass']:,} passed, {len(failed):,} failed, "
            f"{counts['pending']:,} pending",
            figures=LogFigures(rows=len(rows), passed=counts["pass"], pending=counts["pending"], failed=failed),
            holdings=Holdings(amount=counts["pass"]),
            alike_sheets=table.alike_sheets(),
            **read,
            rows=rows,
        )

    def _column(self, table: Table, role: str) -> str | None:
        declared = self.named | {"requirement": self.requirement, "result": self.result and self.result.column}
        if name := declared.get(role):
            with at_key(role):
                table.position(name)
            return name
        taken = {key(name) for name in declared.values() if name}
        every = [name for part in table.parts for name in part.grid.names]
        name = next((own for usual in _HEADINGS[role] for own in every if key(own) == usual not in taken), None)
        if not name and role in ("requirement", "result"):
            remedy = f"Name it, as {role}: {{column: NAME}}. {suggest('', table.columns)}"
            raise Invalid(f"the log has no column of {role}s", remedy, "file")
        return name

    def _rows(self, table: Table, found: dict[str, str]) -> Iterable[Entry]:
        for name in found.values():
            for at, cell in enumerate(table.cells(name)):
                if isinstance(cell, Struck | Uncalculated):
                    raise table.error(at, f"the cell in column '{name}' {cell.cause}", cell.remedy)
        words, whole = self.result or Words(column=found["result"]), self.entry()
        lists = {
            "pass": words.passing or PASSES,
            "fail": words.failing or FAILS,
            "pending": words.pending + columns.PENDING,
        }
        results = columns.meanings(table, found["result"], lists, may_merge=True)
        cells = {role: table.texts(found[role]) if role in found else [""] * len(table) for role in _HEADINGS}
        days = columns.days(table, found["date"]) if "date" in found else {}
        methods = {text: method_named(text) for text in set(cells["method"])}
        for at, result in enumerate(results):
            own, place = {role: column[at] for role, column in cells.items()}, table.place(at)
            if not own["requirement"]:
                raise table.error(at, "this row names no requirement", "Fill it in, or remove the row.")
            if own["method"] and not methods[own["method"]]:
                remedy = "Write test, analysis, inspection, demonstration or review of design."
                raise table.error(at, f"'{display.clipped(own['method'], 60)}' is not a method", remedy)
            yield Entry(
                self.id,
                own["row_id"] or f"{own['reference'] or self.id} ({place})",
                at,
                place,
                columns.listed(own["requirement"]),
                methods[own["method"]] or whole.method,
                own["article"] or whole.article,
                own["stage"] or whole.stage,
                columns.listed(own["configuration"]) or whole.configurations,
                days.get(at, whole.day),
                own["reference"],
                columns.listed(own["supersedes"]),
                own["rationale"],
                result,
            )


def _identity(row: Entry) -> str:
    return f"the failure ({_details(row)})".removesuffix(" ()")


def _details(row: Entry) -> str:
    built = f"configuration {display.series(row.configurations)}" if row.configurations else ""
    return ", ".join(filter(None, [row.method.replace("_", " "), row.article, row.stage, built, str(row.day or "")]))
