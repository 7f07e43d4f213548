"""Finds the tests that a name or a pattern picks, without trying the pattern on every test."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import accumulate

from closeout.reading.junit import CaseResult

_MOST_TRIED = 200
_WORD = re.compile(r"[^\W_]+")
# A word with no wildcard beside it is a whole word of every name that the pattern matches.
_WHOLE_WORD = re.compile(r"(?<![^\W_])(?<![*?])[^\W_]+(?![^\W_]|[*?])")


class CaseIndex:
    def __init__(self, cases: Sequence[CaseResult]) -> None:
        self._cases = cases

    def matching(self, pattern: str) -> set[int]:
        """Brackets are plain text, as in pytest's test_x[1]. A name without them stands for all its variants."""
        pattern = pattern.replace("::", ".")
        escaped = pattern.replace("[", "[[]")
        names = (name for name in self._candidates(pattern) if fnmatchcase(name, escaped))
        return {position for name in names for position in self._by_name.get(name, ())}

    def chosen(self, patterns: Sequence[str], groups: Collection[str]) -> list[int]:
        """The matching tests, and whatever befell a module that may hold some. `groups` are known to be no tests."""
        found = set[int]().union(*map(self.matching, patterns))
        for position in self.unnamed:
            case = self._cases[position]
            if not is_skipped_module(case) or any(p not in groups and _reaches_into(case, p) for p in patterns):
                found.add(position)
        return sorted(found)

    @cached_property
    def unnamed(self) -> list[int]:
        return [position for position, case in enumerate(self._cases) if not case.name]

    @cached_property
    def groups(self) -> set[str]:
        """A plain word that names a module or a class is not also the name of a test."""
        return {case.group.partition(".")[0] for case in self._cases if case.name} - {case.name for case in self._cases}

    def _candidates(self, pattern: str) -> Iterator[str]:
        pieces = re.split(r"[*?]", pattern)
        if len(pieces) == 1:
            yield pattern
        elif (longest := max(pieces, key=len)) == pieces[0]:
            yield from self._names[bisect_left(self._names, longest) : bisect_left(self._names, longest + "\U0010ffff")]
        elif (rarest := self._with_rarest_word(pattern)) is not None:
            yield from rarest
        else:
            text, starts = self._joined
            for match in re.finditer(re.escape(longest), text):
                yield self._names[bisect_right(starts, match.start()) - 1]

    def _with_rarest_word(self, pattern: str) -> Sequence[str] | None:
        """The names that have the pattern's rarest word. None if searching the text of all names is quicker."""
        names = min((self._by_word.get(word, []) for word in _WHOLE_WORD.findall(pattern)), key=len, default=None)
        return names if names is not None and len(names) <= _MOST_TRIED else None

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for position, case in enumerate(self._cases):
            for name in names_of(case):
                positions[name].append(position)
        return positions

    @cached_property
    def _names(self) -> list[str]:
        return sorted(self._by_name)

    @cached_property
    def _by_word(self) -> dict[str, list[str]]:
        names = defaultdict(list)
        for name in self._by_name:
            for word in set(_WORD.findall(name)):
                names[word].append(name)
        return names

    @cached_property
    def _joined(self) -> tuple[str, list[int]]:
        return "\0".join(self._names), [0, *accumulate(len(name) + 1 for name in self._names)]


def names_of(case: CaseResult) -> set[str]:
    """Every name by which a check can pick it."""
    steps = case.group.split(".")
    names = {case.name, case.full_name, f"{case.suite}.{case.name}", *accumulate(steps, "{}.{}".format)} - {""}
    return {form for name in names for form in (name.replace("::", "."), name.partition("[")[0])}


def is_skipped_module(case: CaseResult) -> bool:
    return case.outcome == "skipped" and bool(case.group) and not case.name


def _reaches_into(module: CaseResult, pattern: str) -> bool:
    """Whether the pattern could match a test of a module whose tests are not listed."""
    pattern = pattern.partition("[")[0].replace("::", ".")
    starts = (pattern[:end] for end in range(1, len(pattern) + 1))
    return "." not in pattern or any(
        fnmatchcase(f"{holder}.", start) for start in starts for holder in (module.group, module.suite)
    )
