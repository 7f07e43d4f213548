"""The base of everything that users declare, and the project's settings."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from closeout.errors import Invalid
from closeout.model.values import Count, Null, Text

FORMAT = 1


class Declaration(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _null_means_absent(cls, data: Any) -> Any:
        if isinstance(data, dict) and any(type(value) is Null for value in data.values()):
            return {key: value for key, value in data.items() if type(value) is not Null or key == "id"}
        return data

    def meaning(self) -> dict[str, Any]:
        """What was declared, whatever its layout. Defaults are left out, so a new key changes no hash."""
        return self.model_dump(mode="json", exclude_defaults=True, by_alias=True)


class Settings(Declaration):
    """closeout.yaml."""

    format: Count = Field(FORMAT, description="The version of the declaration format.")
    title: Text = "Verification report"
    programme: Text = ""
    document_number: Text = ""
    marking: Text = Field("", description="Printed at the head and foot of every page.")
    paper: Literal["A4", "letter"] = "A4"

    @model_validator(mode="before")
    @classmethod
    def _other_spellings(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        spellings = {"program": "programme", "page_marking": "marking", "paper_size": "paper"}
        spellings |= {"document": "document_number"}
        return {spellings[k] if k in spellings and spellings[k] not in data else k: v for k, v in data.items()}

    @field_validator("paper", mode="before")
    @classmethod
    def _any_case(cls, paper: Any) -> Any:
        return {"a4": "A4", "letter": "letter"}.get(str(paper).lower(), paper)

    @field_validator("format")
    @classmethod
    def _known_format(cls, version: int) -> int:
        if version != FORMAT:
            raise Invalid(f"this Closeout reads format {FORMAT}, not {version}", "Upgrade Closeout.")
        return version
