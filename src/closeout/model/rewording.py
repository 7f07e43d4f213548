"""Which wording of a requirement each recorded pass is known to answer."""

import json
import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from closeout.common.hashing import digest
from closeout.model.dates import Day
from closeout.model.declaration import Declaration
from closeout.model.values import Attributes, Id, Name, Text

# An import keeps the links that lead nowhere under this attribute. They are no part of what is required.
UNRESOLVED_PARENTS = "unresolved_parents"
# A space matters only between two letters or two digits: "15s" is "15 s", but "ms" is not "m s".
_IDLE_SPACE = re.compile(r"(?!(?<=[^\W\d]) [^\W\d])(?!(?<=[\d.,]) \d) ")


class Wording(NamedTuple):
    text: str
    attributes: Mapping[str, Any]

    def is_same(self, other: "Wording", clerical: Collection[str]) -> bool:
        return self == other or not (self.has_other_text(other) or self.other_attributes(other, clerical))

    def has_other_text(self, other: "Wording") -> bool:
        return _unspaced(self.text) != _unspaced(other.text)

    def other_attributes(self, other: "Wording", clerical: Collection[str]) -> list[str]:
        """A blank attribute is the same as a missing attribute."""
        ignored = {_folded(name) for name in (*clerical, UNRESOLVED_PARENTS)}
        return [
            name
            for name in {**self.attributes, **other.attributes}
            if _folded(name) not in ignored
            and _unspaced(self.attributes.get(name, "")) != _unspaced(other.attributes.get(name, ""))
        ]


def _folded(name: str) -> str:
    return " ".join(name.split()).casefold()


def _unspaced(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return _IDLE_SPACE.sub("", " ".join(text.split()))


class WordingRecord(Declaration):
    """Ties some passes to one wording of a requirement."""

    requirement: Id
    date: Day
    text: Text = Field(description="The text that the results answer, with the values of its parameters.")
    attributes: Attributes = {}
    results: list[dict[str, Text]] = Field([], description="What each pass says, wherever its row stands.")

    @property
    def wording(self) -> Wording:
        return Wording(self.text, self.attributes)

    @property
    def fingerprint(self) -> str:
        return digest(self.meaning())[:16]


class Rewording(WordingRecord):
    """Written by `closeout import`: the wording that an import replaced, and the passes that existed then."""

    unread: bool = Field(False, description="The evidence could not be read, so any pass may have existed then.")


class Reaffirmation(WordingRecord):
    """Written by `closeout reaffirm`: a person's word that earlier passes apply to this wording."""

    by: Name
    reason: Name


class WordingRecordResult(BaseModel):
    date: str
    text: str
    attributes: dict[str, Any]
    fingerprint: str
    # Its wording is the requirement's present wording.
    current: bool
    # Empty for a rewording.
    by: str = ""
    reason: str = ""

    @property
    def wording(self) -> Wording:
        return Wording(self.text, self.attributes)
