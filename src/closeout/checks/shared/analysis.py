"""The keys that the analyses share. Their inputs may be exact or uncertain."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field

from closeout.checks.shared.base import ANY_KIND, Link, RiskedCheck
from closeout.checks.shared.inputs import Input, PhysicalInput, input_links, refuse_partly_shared
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common import display
from closeout.common.errors import Invalid, KeyPath
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.easing import Eases
from closeout.model.methods import Method
from closeout.model.values import Count, accepts, parse_count
from closeout.stats import sampling
from closeout.stats.sampling import Sampling

_FEWEST_DRAWS, _USUAL_DRAWS, MOST_DRAWS = 100, 100_000, 5_000_000
_VALUES_AT_ONCE = 25_000_000
# The size of each round of `draws: auto`.
ROUNDS = (10_000, 100_000, 1_000_000)


class Analysis(RiskedCheck):
    """Its own `evidence` list is for supporting records. The numbers come from the inputs."""

    method: Annotated[Method, Eases.NEVER] = "analysis"

    risk_required: ClassVar = False
    input_kinds: ClassVar[tuple[str, ...]] = ()

    def inputs_by_path(self) -> dict[KeyPath, Input]:
        raise NotImplementedError

    def links(self) -> Iterator[Link]:
        used = list(input_links(self.inputs_by_path(), self.input_kinds))
        yield from used
        for index, name in enumerate(self.evidence):
            if all(link.id != name for link in used):
                yield Link(("evidence", index), name, "support", ANY_KIND)
        yield from (link for link in super().links() if link.role != "evidence")

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        for path, own in self.inputs_by_path().items():
            if isinstance(own, PhysicalInput):
                yield from ((case.name, column) for case, column in own.columns(store, str(path[-1])))

    def units_read(self, store: SummaryStore) -> Iterator[UnitRead]:
        for path, given in self.inputs_by_path().items():
            if isinstance(given, PhysicalInput):
                for case, column in given.columns(store, str(path[-1])):
                    unit = given.unit or case.unit(column)
                    yield self._unit_read(store, UnitRead(case.name, column, unit, unit))

    def _unit_read(self, store: SummaryStore, read: UnitRead) -> UnitRead:
        """With the unit in which this kind of check takes an input's samples."""
        return read

    def check_inputs(self, uncertain: bool) -> None:
        refuse_partly_shared(self.inputs_by_path())
        if uncertain and self.risk is None:
            raise Invalid("'risk' is missing", "An input is uncertain, so add the allowed risk, such as risk: 10%.")

    @property
    def rests_on_evidence(self) -> bool:
        return any(own.evidence for own in self.inputs_by_path().values())

    def at_risk(self, uncertain: bool) -> str:
        return f", at {display.exact_percent(self.allowed_risk)} risk" if uncertain else ", with exact inputs"

    def waiting_for(self, store: SummaryStore) -> list[str]:
        """The inputs whose evidence has no trials yet, where a posterior would be a prior alone."""
        return [str(path[-1]) for path, own in self.inputs_by_path().items() if own.is_empty(store)]


def _parse_draws(value: Any) -> int | Literal["auto"]:
    if value == "auto":
        return "auto"
    remedy = f"Give a whole number from {_FEWEST_DRAWS} to {MOST_DRAWS:,}, or auto."
    try:
        draws = parse_count(value)
    except Invalid as fault:
        raise Invalid(fault.cause, remedy) from None
    if not _FEWEST_DRAWS <= draws <= MOST_DRAWS:
        raise Invalid(f"{draws:,} is not a possible number of draws", remedy)
    return draws


class Simulated(Analysis):
    sampling: Annotated[Sampling, Eases.EITHER_WAY] = "latin_hypercube"
    draws: Annotated[
        int | Literal["auto"], BeforeValidator(_parse_draws), accepts("integer", "string"), Eases.EITHER_WAY
    ] = Field(_USUAL_DRAWS, description="A number, or auto: draw until the verdict is settled.")
    seed: Annotated[Count, Eases.EITHER_WAY] = 0

    spellings: ClassVar = {"samples": "draws", "runs": "draws"}
    _round: int = ROUNDS[-1]

    @property
    def draw_count(self) -> int:
        return self._round if self.draws == "auto" else self.draws

    @property
    def error_risk(self) -> float:
        """Each round is another chance for noise to give a verdict, so the rounds share the risk of one."""
        return sampling.ERROR_RISK / (len(ROUNDS) if self.draws == "auto" else 1)

    def rounds(self) -> Iterator[Self]:
        """This check at each number of draws that it may take."""
        if self.draws != "auto":
            yield self
            return
        for size in ROUNDS:
            sized = self.model_copy()
            sized._round = size
            yield sized

    def uniforms(self, name: str, own: Input, piece: range | None = None) -> np.ndarray:
        """Inputs that share evidence get the same draws. Each piece of the draws is a sample of its own."""
        key = ["evidence", *sorted(own.evidence)] if own.evidence else ["input", name]
        key += [str(piece.start)] if piece and piece.start else []
        return sampling.uniforms(
            sampling.stream(self.seed, *key), len(piece) if piece else self.draw_count, self.sampling
        )

    def pieces(self) -> list[range]:
        """As few as keep all the inputs' draws within memory."""
        uncertain = sum(own.value is None for own in self.inputs_by_path().values())
        size = max(100, _VALUES_AT_ONCE // max(1, uncertain))
        return [range(start, min(start + size, self.draw_count)) for start in range(0, self.draw_count, size)]
