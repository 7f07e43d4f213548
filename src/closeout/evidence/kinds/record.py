"""`record`: the outcome of an inspection, demonstration, analysis or review, with its files."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field

from closeout.common import display
from closeout.common.errors import KeyPath
from closeout.evidence.shared.base import Evidence, Source
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.summary import Summary
from closeout.model.digests import EvidenceDigest
from closeout.model.easing import Eases
from closeout.model.figures import Figures
from closeout.model.values import Texts

Result = Literal["pass", "fail", "deviation", "pending"]
_WORDS = {"pass": "passed", "fail": "failed", "deviation": "passed with a deviation", "pending": "is pending"}
# The usual words for a pass with a deviation.
DEVIATIONS = [
    *("deviation", "deviated", "conditional pass", "conditionally passed", "pwd"),
    *(
        f"{passed}{joint}{deviation}"
        for passed in ("pass", "passed")
        for joint in (" with ", " with a ", " w/", " w/ ", " w ", "_with_", "-with-")
        for deviation in ("deviation", "deviations", "dev", "exception", "exceptions")
    ),
]


def _result_named(word: object) -> str:
    text = " ".join(str(word).lower().split())
    return "deviation" if text in DEVIATIONS else text.removesuffix("ed")


class ResultFigures(Figures):
    result: Result


@dataclass(frozen=True, kw_only=True)
class Recorded(Summary):
    result: Result


class Record(Evidence):
    """What an inspection, demonstration, analysis or review found."""

    kind: Literal["record"]
    result: Annotated[Result, BeforeValidator(_result_named), Eases.AS_DATA]
    files: Annotated[Texts, Eases.AS_DATA] = Field(
        [], description="Reports and photographs. They are hashed, and not read."
    )

    publishes: ClassVar = ResultFigures

    def file_names(self) -> Iterator[tuple[KeyPath, str]]:
        for index, name in enumerate(self.files):
            yield ("files", index), name

    def observation(self) -> Observation:
        return super().observation()._replace(result=self.result)

    def read(self, source: Source) -> Recorded:
        attached = display.count(len(source.all_files()), "file") if self.files else "no file"
        text = f"a record that {_WORDS[self.result]}, with {attached} attached"
        holdings = EvidenceDigest(amount=self.result != "pending", failures=self.observation().falls_short)
        return Recorded(
            id=self.id, text=text, figures=ResultFigures(result=self.result), holdings=holdings, result=self.result
        )
