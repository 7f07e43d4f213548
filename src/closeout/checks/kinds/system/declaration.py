"""The keys of a `system` check."""

from functools import cached_property
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from closeout.checks.kinds.system.blocks import Block, Group
from closeout.checks.shared import analysis
from closeout.checks.shared.inputs import Input
from closeout.checks.shared.refusals import require_above
from closeout.common import display
from closeout.common.errors import Invalid, KeyPath, at_key, suggest
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.easing import Eases
from closeout.model.use import Use
from closeout.model.values import Ids, PositiveCount, Probability, Text, Texts, accepts, as_list
from closeout.stats.common_cause import structure_of
from closeout.stats.structure import Structure, TooTangled


class System(analysis.Simulated):
    """The reliability of blocks in series, in parallel and k out of n."""

    kind: Literal["system"]
    reliability: Annotated[Probability, Eases.WHEN_LOWER]
    structure: Annotated[Group, Eases.EITHER_WAY]
    blocks: Annotated[dict[str, Block], Eases.EITHER_WAY]
    approach: Annotated[Literal["bayesian", "classical"], Eases.EITHER_WAY] = Field(
        "bayesian", description="With classical, a marginal system passes no more often than the risk."
    )
    design_reliability: Annotated[Probability | None, Eases.NEVER] = Field(
        None, description="Where producer risk is judged."
    )
    mission: Annotated[Use | None, Eases.WHEN_LOWER] = Field(
        None, description="For blocks whose reliability depends on time."
    )
    cycles: Annotated[list[PositiveCount], BeforeValidator(as_list), accepts("integer", "array"), Eases.EITHER_WAY] = (
        Field([], max_length=20, description="Each block's reliability is for one cycle. The most cycles govern.")
    )
    improve: Annotated[Texts, Eases.NEVER] = Field(
        [], description="Blocks for which to give the reliability that would meet the requirement."
    )
    wearout: Annotated[Text, Eases.WHEN_DECLARED] = Field(
        "", description="Why ageing is ruled out, so that young units may count."
    )
    events: Annotated[Ids, Eases.NEVER] = Field(
        [], description="Failure histories, to warn if a constant rate is in doubt."
    )

    takes: ClassVar = {"events": ("events",)}
    input_kinds: ClassVar = ("trials", "exposure")

    @cached_property
    def diagram(self) -> Structure:
        return structure_of(self.structure.gate())

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        try:
            used = self.diagram.blocks
        except TooTangled:
            remedy = "Split it into subsystems, or list the parts that share a block next to each other."
            raise Invalid("too many blocks are shared for an exact answer", remedy, "structure") from None
        for key, names in {"structure": used, "improve": self.improve}.items():
            for name in (name for name in names if name not in self.blocks):
                raise Invalid(f"there is no block '{name}'", suggest(name, self.blocks, "Add it to 'blocks'."), key)
        for name in sorted(self.blocks.keys() - used):
            raise Invalid(f"the block '{name}' is not in the structure", "Place it, or remove it.", "blocks", name)
        if self.cycles and self.mission:
            raise Invalid("'cycles' and 'mission' both give the length", "Keep one of them.", "cycles")
        for name, block in self.blocks.items():
            if self.approach == "classical" and block.uncertain and not block.evidence:
                remedy = "Give it evidence or an exact reliability, or use approach: bayesian."
                raise Invalid(f"the block '{name}' is a belief, and has no trials", remedy, "blocks", name)
        require_above(self.design_reliability, self.reliability, "design_reliability", "reliability")
        self.check_inputs(self.uncertain)
        return self

    @property
    def uncertain(self) -> bool:
        return any(block.uncertain for block in self.blocks.values())

    def inputs_by_path(self) -> dict[KeyPath, Input]:
        return {("blocks", name): block for name, block in self.blocks.items()}

    @property
    def most_cycles(self) -> int:
        return max(self.cycles, default=1)

    def over_length(self) -> str:
        """As in ' over 9 cycles'."""
        if self.cycles:
            return f" over {display.count(self.most_cycles, 'cycle')}"
        return f" over {self.mission.unit.show(self.mission)}" if self.mission else ""

    def criterion(self) -> str:
        over, approach = self.over_length(), " (classical)" * (self.uncertain and self.approach == "classical")
        level = display.exact(self.reliability)
        return f"System reliability at least {level}{over}{self.at_risk(self.uncertain)}{approach}"

    def check_against(self, store: SummaryStore) -> None:
        for name, block in self.blocks.items():
            with at_key("blocks", name):
                block.check_against(store, self.mission)
                if self.approach == "classical" and block.is_empty(store):
                    remedy = "Add its trials, or use approach: bayesian until there are some."
                    raise Invalid(f"the block '{name}' has no trials, so no classical bound exists", remedy)
