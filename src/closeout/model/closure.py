"""What people agree, beside what is computed: sign-offs, waivers and non-conformances."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import BaseModel, BeforeValidator, Field, model_validator

from closeout.common.errors import Invalid
from closeout.model.dates import Day, Moment
from closeout.model.declaration import Declaration
from closeout.model.units import parse_quantity
from closeout.model.values import Filled, Id, Ids, Name, Text, accepts

# By campaign, the hash of each module that its simulator imports and that it does not name.
ModuleHashes = dict[str, dict[str, Text]]


class Signoff(Declaration):
    """Written by `closeout sign`."""

    requirement: Id
    by: Name
    role: Name
    date: Day
    signed_at: Moment | None = Field(None, description="When a key signed it, in UTC.")
    fingerprint: Name
    covers: dict[str, Text] = Field({}, description="A short hash of each part, to say later which has changed.")
    modules: ModuleHashes | None = Field(None, description="By campaign, the hash of each module of its simulator.")
    basis: dict[str, Text] = Field({}, description="A hash for each attribute, so that one can later be clerical.")
    waiver: Text = Field("", description="The reference of the waiver that is signed, in place of the requirement.")
    signature: Text = Field("", description="By ssh-keygen, over the batch that it was signed in.")
    proof: Text = Field("", description="The hashes that lead from it to what that signature is over.")


class Recalled(BaseModel):
    """The states of the modules that a sign-off with no record of them is held to."""

    states: list[ModuleHashes] = []
    # Whether git showed every module.
    is_certain: bool = False


def _as_quantity(text: object) -> str:
    parse_quantity(text)
    return " ".join(str(text).split())


class Waiver(Declaration):
    id: Text = ""
    requirement: Id
    authority: Name = Field(description="Who granted it.")
    reason: Name
    reference: Name = Field(description="The document that grants it.")
    expires: Day | None = Field(None, description="The last day on which it holds. Without one, it is permanent.")
    articles: Ids = Field([], description="The only articles that it is for.")
    up_to: Annotated[str, BeforeValidator(_as_quantity), accepts("number", "string", examples=["260 g"])] = Field(
        "", description="The worst value that it accepts, with its unit."
    )

    spellings: ClassVar = {"expiry": "expires"}


class NotApplicable(Declaration):
    """Why a requirement was descoped."""

    reason: Name
    reference: Name = Field(description="The document that descopes it, such as a change request.")


class Nonconformance(Declaration):
    id: Id
    requirements: Annotated[Ids, Filled]
    description: Name
    status: Literal["open", "closed"] = "open"
    disposition: Text = Field("", description="How it was settled.")

    spellings: ClassVar = {"requirement": "requirements"}

    @model_validator(mode="after")
    def _closed_for_a_reason(self) -> Self:
        if self.status == "closed" and not self.disposition.strip():
            raise Invalid("'disposition' is missing", "Say how it was settled.", "status")
        return self
