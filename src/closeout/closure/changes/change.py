"""One difference, and how its values are put in words."""

from typing import Any, NamedTuple

from closeout.common import display
from closeout.common.redline import Piece, redline

# A change of this sort regresses until the requirement is signed again.
LOOSENED = "loosened"
_IN_HOURS = ("mission", "exposure", "duration", "mtbf", "design_mtbf", "mttr")


class Change(NamedTuple):
    id: str
    what: str
    detail: str
    regressed: bool = False

    @property
    def redline(self) -> list[Piece]:
        """Of a changed text or title. It is read from the detail, which is all that a bundle keeps of a change."""
        texts = self.detail[1:-1].split("” → “") if self.what in ("reworded", "retitled") else []
        return redline(*texts) if len(texts) == 2 else []

    def as_data(self) -> dict[str, Any]:
        pieces = [piece._asdict() for piece in self.redline]
        return self._asdict() | ({"redline": pieces} if pieces else {})


def words(text: str) -> str:
    return " ".join(text.split())


def shown(value: Any, key: str = "", nothing: str = "none") -> str:
    if isinstance(value, float):
        return display.duration(value) if key in _IN_HOURS else display.exact(value)
    if isinstance(value, dict):
        value = [f"{name}: {shown(inner, name)}" for name, inner in value.items()]
    if isinstance(value, list):
        value = ", ".join(shown(inner, key) for inner in value if inner != "")
    return nothing if value in (None, "") else display.clipped(str(value), 300)
