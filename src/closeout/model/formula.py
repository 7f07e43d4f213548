"""The expression language, parsed into postfix steps and a tree of conditions. Nothing here can run other code."""

import copy
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Self

import numpy as np

from closeout.common.errors import Invalid, suggest
from closeout.model.formula_tokens import Token, fault_at, tokens

MOST_CHARACTERS, MOST_DEPTH = 5000, 50

_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
_OF_ONE = {
    **{name: getattr(np, name) for name in ("abs", "sqrt", "exp", "log", "log10", "sin", "cos", "tan")},
    **{"ln": np.log, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan},
}
_OF_SEVERAL = {"min": np.minimum, "max": np.maximum}
_OF_COLUMNS = ("present", "unique")
CONSTANTS = {"pi": math.pi}
_MEANT = {"&&": "and", "&": "and", "||": "or", "|": "or", "!": "not", "=>": ">=", "=<": "<=", "÷": "/"}


@dataclass(frozen=True)
class Amount:
    """A number that is written with a unit."""

    value: float
    unit: str
    position: int

    @property
    def label(self) -> str:
        """Stands for the amount among the names, wherever units are looked up by name."""
        return f"{self.value:g} {self.unit} at position {self.position}"


@dataclass(frozen=True)
class Text:
    text: str


Step = float | str | Amount | Text | tuple[Callable[..., Any], int]


@dataclass(frozen=True)
class Comparison:
    sign: str
    # Where each side's steps are, among the formula's.
    left: range
    right: range
    position: int


@dataclass(frozen=True)
class ColumnTest:
    """present(…) or unique(…)."""

    function: str
    names: tuple[str, ...]


@dataclass(frozen=True)
class Logic:
    word: str
    parts: tuple["Condition", ...]


Condition = Comparison | ColumnTest | Logic


class Formula:
    """Arithmetic, or a condition if `condition` is set. `positions` has the place of each step in the text."""

    def __init__(self, text: str) -> None:
        if len(text) > MOST_CHARACTERS:
            raise Invalid(
                f"it is longer than {MOST_CHARACTERS:,} characters",
                "Split it into named parts, or use a simulator for a model this large.",
            )
        parser = _Parser(text)
        self.text, self.condition = text, parser.whole()
        self.steps, self.positions = parser.steps, parser.positions

    def unknown_names(self, inputs: Mapping[str, object]) -> list[str]:
        return [name for name in self.names if name not in inputs and name not in CONSTANTS]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    @property
    def amounts(self) -> list[Amount]:
        return [step for step in self.steps if isinstance(step, Amount)]

    def fault(self, at: str | int, cause: str, remedy: str) -> Invalid:
        """An error at a position, or at the first use of a name."""
        position = self.positions[self.steps.index(at)] if isinstance(at, str) else at
        return fault_at(self.text, position, cause, remedy)

    def require_number(self) -> Self:
        if self.condition:
            remedy = "Write arithmetic alone, such as a - b. A condition belongs in an assertion."
            raise self.fault(1, "this is a condition, where a number is needed", remedy)
        return self

    def require_condition(self) -> Condition:
        if not self.condition:
            raise self.fault(1, *_NO_CONDITION)
        return self.condition

    def with_steps(self, steps: list[Step]) -> Self:
        other = copy.copy(self)
        other.steps = steps
        return other

    def compared(self, comparison: Comparison) -> Self:
        """The steps of both sides of a comparison, and last the comparison itself."""
        both = [*comparison.left, *comparison.right]
        other = self.with_steps([*(self.steps[at] for at in both), (COMPARISONS[comparison.sign], 2)])
        other.positions = [*(self.positions[at] for at in both), comparison.position]
        return other

    def evaluate(self, inputs: Mapping[str, np.ndarray | float]) -> np.ndarray:
        """Arithmetic with no regard to units. NaN wherever any step is undefined, even if a later one would hide it."""
        self.require_number()
        values: dict[Step, np.ndarray | float] = {**CONSTANTS, **inputs}  # type: ignore[dict-item]
        values.update({amount: amount.value for amount in self.amounts})
        stack, broken = [], np.zeros(1, bool)
        with np.errstate(all="ignore"):
            for step in self.steps:
                if not isinstance(step, tuple):
                    stack.append(np.asarray(step if isinstance(step, float) else values[step], float))
                else:
                    function, count = step
                    stack[-count:] = [function(stack[-1]) if count == 1 else reduce(function, stack[-count:])]
                broken = broken | ~np.isfinite(stack[-1])
        return np.where(broken, np.nan, stack[0])


_NO_CONDITION = "this is a value, where a condition is needed", 'Compare it, as in valid == 1 or mode == "safe".'


class _Parser:
    """Each rule adds its steps, and returns the condition that it read, or None for a value."""

    def __init__(self, text: str) -> None:
        self._text, self._tokens = text, list(tokens(text))[::-1]
        self._compares = any(token.kind == "sign" and token.text in COMPARISONS for token in self._tokens)
        self.steps: list[Step] = []
        self.positions: list[int] = []

    def whole(self) -> Condition | None:
        found = self._joined("or", 0)
        if self._next.kind != "end":
            raise self._unexpected(self._next)
        if not found:
            self._as_number(found, 1)
        return found

    @property
    def _next(self) -> Token:
        return self._tokens[-1]

    def _take(self, *texts: str) -> Token | None:
        is_wanted = self._next.kind in ("sign", "word") and self._next.text.casefold() in texts
        return self._tokens.pop() if is_wanted else None

    def _add(self, step: Step, token: Token) -> None:
        self.steps.append(step)
        self.positions.append(token.position)

    def _as_number(self, found: Condition | None, position: int) -> None:
        if found:
            remedy = "Join conditions with 'and' or 'or', and keep arithmetic inside each comparison."
            raise fault_at(self._text, position, "a condition cannot be used as a number", remedy)
        if isinstance(self.steps[-1], Text):
            remedy = "Compare text with == or !=. A name that has spaces goes in backquotes, as in `bus voltage`."
            raise fault_at(self._text, self.positions[-1], "text cannot be used as a number", remedy)

    def _as_condition(self, found: Condition | None, position: int) -> Condition:
        if not found:
            raise fault_at(self._text, position, *_NO_CONDITION)
        return found

    def _limit(self, depth: int) -> None:
        if depth > MOST_DEPTH:
            raise fault_at(self._text, self._next.position, f"it is nested more than {MOST_DEPTH} deep", "Simplify it.")

    def _joined(self, word: str, depth: int) -> Condition | None:
        parts: list[tuple[Condition | None, int]] = []
        while not parts or self._take(word):
            position = self._next.position
            parts.append((self._joined("and", depth) if word == "or" else self._negation(depth), position))
        return Logic(word, tuple(self._as_condition(*part) for part in parts)) if parts[1:] else parts[0][0]

    def _negation(self, depth: int) -> Condition | None:
        self._limit(depth)
        if self._next.kind == "word" and self._next.text.casefold() == "not":
            # An input may be called 'not', as in not - 1.
            after = self._tokens[-2]
            is_sign = after.kind == "sign" and after.text != "(" and not (after.text in "+-" and self._compares)
            if after.kind != "end" and not is_sign:
                self._tokens.pop()
                return Logic("not", (self._as_condition(self._negation(depth + 1), after.position),))
        return self._comparison(depth)

    def _comparison(self, depth: int) -> Condition | None:
        start = len(self.steps)
        found, links = self._terms(("+", "-"), depth), []
        while sign := self._take(*COMPARISONS):
            middle = len(self.steps)
            if found or (found := self._terms(("+", "-"), depth)):
                self._as_number(found, sign.position)
            links.append(Comparison(sign.text, range(start, middle), range(middle, len(self.steps)), sign.position))
            self._check_text(links[-1])
            start = middle
        if links[1:] and {link.sign[0] for link in links} not in ({"<"}, {">"}, {"="}):
            remedy = "Write a range as 10 < x < 20, or join the comparisons with 'and'."
            raise fault_at(self._text, links[1].position, "these comparisons do not run one way", remedy)
        return Logic("and", tuple(links)) if links[1:] else links[0] if links else found

    def _check_text(self, comparison: Comparison) -> None:
        kinds = {type(self.steps[side[-1]]) for side in (comparison.left, comparison.right)}
        if Text in kinds and (kinds != {Text, str} or comparison.sign not in ("==", "!=")):
            remedy = 'Write it like mode == "safe". A name that has spaces goes in backquotes, as in `bus voltage`.'
            cause = "text can only be compared with a column, by == or !="
            raise fault_at(self._text, comparison.position, cause, remedy)

    def _terms(self, signs: tuple[str, str], depth: int) -> Condition | None:
        """A sum of products, or a product of powers."""
        found = self._terms(("*", "/"), depth) if "+" in signs else self._power(depth)
        while sign := self._take(*signs):
            self._as_number(found, sign.position)
            self._as_number(self._terms(("*", "/"), depth) if "+" in signs else self._power(depth), sign.position)
            self._add((_OPERATORS[sign.text], 2), sign)
        return found

    def _power(self, depth: int) -> Condition | None:
        self._limit(depth)
        if sign := self._take("+", "-"):
            self._as_number(self._power(depth + 1), sign.position)
            # -20 degC is a temperature, and not the negative of 293.15 K.
            if sign.text == "-" and isinstance(last := self.steps[-1], Amount):
                self.steps[-1] = replace(last, value=-last.value)
            else:
                self._add((np.negative if sign.text == "-" else np.positive, 1), sign)
            return None
        found = self._value(depth)
        if sign := self._take("^"):
            self._as_number(found, sign.position)
            self._as_number(self._power(depth + 1), sign.position)
            self._add((np.power, 2), sign)
        return found

    def _value(self, depth: int) -> Condition | None:
        if bracket := self._take("("):
            found = self._joined("or", depth + 1)
            self._close(bracket)
            return found
        if self._next.kind in ("sign", "end"):
            raise self._unexpected(self._next)
        token = self._tokens.pop()
        if token.kind == "number":
            self._add(Amount(float(token.text), token.unit, token.position) if token.unit else float(token.text), token)
        elif token.kind == "word" and (bracket := self._take("(")):
            return self._call(token, bracket, depth + 1)
        else:
            self._add(Text(token.text) if token.kind == "text" else token.text, token)
        return None

    def _call(self, token: Token, bracket: Token, depth: int) -> Condition | None:
        name, start, count = token.text, len(self.steps), 0
        if name not in (allowed := [*_OF_ONE, *_OF_SEVERAL, *_OF_COLUMNS]):
            raise fault_at(self._text, token.position, f"'{name}' is not an allowed function", suggest(name, allowed))
        while not count or self._take(","):
            self._as_number(self._joined("or", depth), token.position)
            count += 1
        self._close(bracket)
        if name in _OF_COLUMNS:
            names = tuple(step for step in self.steps[start:] if isinstance(step, str))
            if len(names) != len(self.steps) - start:
                remedy = f"Write it like {name}(id), with any name that has spaces in backquotes."
                raise fault_at(self._text, token.position, f"'{name}' takes only the names of columns", remedy)
            return ColumnTest(name, names)
        if (count == 1) != (name in _OF_ONE):
            wanted, example = ("one value", "x") if name in _OF_ONE else ("two values or more", "x, y")
            raise fault_at(self._text, token.position, f"'{name}' takes {wanted}", f"Write it like {name}({example}).")
        self._add((_OF_ONE.get(name) or _OF_SEVERAL[name], count), token)
        return None

    def _close(self, bracket: Token) -> None:
        if self._next.kind == "end":
            raise fault_at(self._text, bracket.position, "it ends too soon, with this bracket open", "Add the ')'.")
        if not self._take(")"):
            raise self._unexpected(self._next)

    def _unexpected(self, token: Token) -> Invalid:
        if token.kind == "end":
            return fault_at(self._text, token.position, "it ends too soon", "Add the missing number or name.")
        if token.kind != "sign":
            remedy = "Put an operator before it. A name that has spaces goes in backquotes, as in `bus voltage`."
        elif token.text in _MEANT:
            remedy = f"Did you mean '{_MEANT[token.text]}'?"
        elif re.match(r"\d,\d", self._text[max(token.position - 2, 0) :]):
            remedy = "Write numbers with a decimal point and no separators, as in 1200.5."
        else:
            remedy = "Use numbers, names, + - * / ^, round brackets, comparisons, and functions such as exp and min."
        return fault_at(self._text, token.position, f"'{token.text}' is not allowed here", remedy)
