"""Works out a file's kind of evidence, and the columns that the kind must name."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from closeout.checks.shared.base import Check
from closeout.common import display
from closeout.common.errors import Invalid
from closeout.evidence.kinds import log, trials
from closeout.exchange.adding.columns import Column, survey
from closeout.exchange.adding.questions import Ask, Question
from closeout.reading.tables import Table, comparable
from closeout.reading.tables.header import key

KINDS = ("measurements", "trials", "samples", "items", "log", "junit")
# The usual headings.
_QUANTITY = ("quantity", "parameter", "measurement", "characteristic", "measurand", "test name", "test", "name")
_VALUE = ("value", "reading", "measured", "measured value", "actual", "result")
_UNIT = ("unit", "units", "uom")
_ITEM = ("item", "part", "part name", "component", "equipment", "name", "description")
_COUNT = ("count", "qty", "quantity", "pieces")
_RUN = ("run", "seed", "case", "iteration")
_NONE = "none"
_OUTCOME = (*log.HEADINGS["result"], *trials.PASSES, *trials.FAILS)


@dataclass(frozen=True)
class Clues:
    """A table, the checks that it is meant for, and the columns that the user has named by their roles."""

    table: Table
    checks: Sequence[Check]
    named: Mapping[str, str]
    ask: Ask

    @cached_property
    def columns(self) -> list[Column]:
        return survey(self.table)

    def likely_kinds(self) -> list[str]:
        """Several if the file could be any of them."""
        if self._headed(log.HEADINGS["requirement"]) and self._headed(log.HEADINGS["result"], "text"):
            return ["log"]
        if self._is_long():
            return ["measurements"]
        numbers = self._holding("numbers")
        if self._outcomes():
            return ["trials", "measurements"] if any(map(self.table.unit, numbers)) else ["trials"]
        if numbers and self._headed(_ITEM, "text"):
            return ["items"] if self._headed(_COUNT, "numbers") else ["items", "measurements"]
        if numbers:
            return ["samples", "measurements"] if self._headed(_RUN) else ["measurements"]
        return [] if len(self.table) else ["measurements"]

    def answers(self, quantities: Collection[str]) -> bool:
        """Whether these are its columns, or name its rows."""
        return all(map(self._has, quantities)) or any(self._lists(name, quantities) for name in self._holding("text"))

    def keys(self, kind: str) -> dict[str, Any]:
        """The keys that name columns."""
        found: dict[str, str | None] = {}
        if kind == "measurements":
            return self._measurement_keys()
        if kind == "trials":
            outcome = self._one("outcome", "says whether each trial passed", self._outcomes(), self.table.columns)
            found = {"outcome": outcome, "count": self._count_of_trials()}
        elif kind == "items":
            count = self.named.get("count") or self._first(_COUNT, "numbers")
            tolerance = self._first(("tolerance",))
            values = [name for name in self._holding("numbers") if name not in (count, tolerance)]
            found = {
                "name": self._one("name", "names each item", self._headed(_ITEM, "text")[:1], self._holding("text")),
                "value": self._one("value", "holds the value of one piece", [], values),
                "count": count,
                "tolerance": tolerance,
                "maturity": self._first(("maturity",)),
                "group": self._first(("group", "subsystem")),
            }
        keys: dict[str, Any] = {
            role: name for role, name in (found | dict(self.named)).items() if name and name != _NONE
        }
        for role in keys.keys() & {"unit", "article", "date", "stage", "configuration", "lot"}:
            keys[role] = {"column": keys[role]}
        if kind == "items" and (unit := self._first(_UNIT, "text")):
            keys.setdefault("unit", {"column": unit})
        return keys

    def _count_of_trials(self) -> str | None:
        """A column named Count may merely number the rows, and would then add trials that were never run."""
        if "count" in self.named or not (counts := self._headed(_COUNT, "numbers")):
            return None
        text = "Which column says how many trials each row stands for?"
        return self.ask(Question(text, "--column count=", [*counts, _NONE]))

    def _measurement_keys(self) -> dict[str, Any]:
        """None for a table with a column for each quantity that is asked for."""
        asked = list(dict.fromkeys(name for check in self.checks for name in check.column_names()))
        absent = [name for name in asked if not self._has(name)]
        named, numbers = dict(self.named), self._holding("numbers")
        keys: dict[str, Any] = {}
        if "quantity" not in named:
            if listing := [name for name in self._holding("text") if self._lists(name, absent)]:
                named["quantity"] = listing[0]
            elif self._is_long() and (absent or not asked):
                named["quantity"] = self._headed(_QUANTITY, "text")[0]
        takes_one_column = bool(self.checks) and all(check.kind == "measurement" for check in self.checks)
        if "quantity" in named:
            named["value"] = self._one("value", "holds the readings", self._headed(_VALUE, "numbers"), numbers)
        elif takes_one_column and numbers and len(asked) == len(absent) == 1:
            # Even a single column of numbers may be of something else, so only the user can say.
            text = f"The file has no column '{absent[0]}'. Which column holds that quantity?"
            named["value"] = named.get("value") or self.ask(Question(text, "--column value=", numbers))
            keys["quantity"] = absent[0]
        elif absent and len(present := [name for name in asked if name not in absent]) == 1 and takes_one_column:
            # Other files must answer for the other quantities, so this item says which one it has.
            keys["quantity"] = present[0]
            named.setdefault("value", self.table.columns[self.table.position(present[0])])
        elif takes_one_column and numbers and not asked and self.table.columns[1:]:
            named["value"] = self._one("value", "holds the readings to judge", [], numbers)
            keys["quantity"] = named["value"]
        if "value" in named and (unit := self._first(_UNIT, "text")):
            named.setdefault("unit", unit)
        return keys | {role: {"column": name} for role, name in named.items()}

    def _one(self, role: str, purpose: str, likely: Sequence[str], possible: Sequence[str]) -> str:
        if role in self.named:
            return self.named[role]
        if len(found := likely or possible) == 1:
            return found[0]
        choices = possible or self.table.columns
        return self.ask(Question(f"Which column {purpose}?", f"--column {role}=", choices))

    def _is_long(self) -> bool:
        return bool(self._headed(_QUANTITY, "text") and self._headed(_VALUE, "numbers"))

    def _outcomes(self) -> list[str]:
        """The columns in which most rows say pass or fail, or whose heading and yes or no do."""
        found = []
        for name in dict.fromkeys([*self._holding("text"), *self._headed(_OUTCOME)]):
            words = {comparable(word) for listed in trials.Outcome(column=name).words.values() for word in listed}
            if key(name) not in _OUTCOME:
                # In a meter's columns of flags, F means false.
                words -= {"p", "f"}
            if self.table.coded(name).mapped(comparable).each(words.__contains__).sum() > len(self.table) / 2:
                found.append(name)
        return found

    def _lists(self, column: str, quantities: Collection[str]) -> bool:
        return bool(quantities) and not set(map(key, quantities)).isdisjoint(map(key, self.table.coded(column).texts))

    def _has(self, name: str) -> bool:
        try:
            self.table.position(name)
        except Invalid:
            return False
        return True

    def _holding(self, content: str) -> list[str]:
        return [column.name for column in self.columns if column.holds == content]

    def _headed(self, headings: Sequence[str], content: str = "") -> list[str]:
        """In the order of the headings."""
        names = self._holding(content) if content else self.table.columns
        return [name for heading in dict.fromkeys(headings) for name in names if key(name) == heading]

    def _first(self, headings: Sequence[str], content: str = "") -> str | None:
        return next(iter(self._headed(headings, content)), None)


def choose_kind(clues: Clues) -> str:
    """The checks say which kinds could count, and the file says which of those it is."""
    taken = [kind for kind in KINDS[:-1] if any(kind in check.takes.get("evidence", ()) for check in clues.checks)]
    likely = clues.likely_kinds()
    if likely == ["log"]:
        return "log"
    choices = [kind for kind in likely if kind in taken] or taken or likely or list(KINDS[:-1])
    if len(choices) == 1:
        return choices[0]
    text = f"This table could be evidence of several kinds: {display.series(choices)}. Which kind is it?"
    return clues.ask(Question(text, "--kind ", choices))
