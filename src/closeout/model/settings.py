"""closeout.yaml."""

import re
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from closeout.common.errors import Invalid, suggest
from closeout.model.codes import Code
from closeout.model.dates import Day
from closeout.model.declaration import FORMAT, Declaration
from closeout.model.project_units import NEW, only_in_force
from closeout.model.spellings import COUNTING_WORDS
from closeout.model.units import is_unit
from closeout.model.values import Count, PositiveCount, Probability, Text, Texts, accepts, as_list


class RiskBands(Declaration):
    likelihood: Annotated[list[Probability], Field(min_length=4, max_length=4)] = Field(
        [1e-4, 1e-3, 1e-2, 1e-1], description="The highest failure probability of each of levels 1 to 4."
    )
    medium: PositiveCount = Field(6, description="The least likelihood × consequence that is a medium risk.")
    high: PositiveCount = Field(15, description="The least that is a high risk.")

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(low >= high for low, high in pairwise(self.likelihood)):
            raise Invalid("the likelihood bands do not rise", "List them from the least likely.", "likelihood")
        if self.medium > self.high:
            raise Invalid("'medium' is above 'high'", "Swap or correct them.", "medium")
        return self


class Article(Declaration):
    """One unit of hardware, such as a qualification or a flight model."""

    configuration: Text = Field("", description="Its build standard now. Evidence of another one does not count.")


class Matrix(Declaration):
    """What the control document and the matrix workbook add to their standard columns."""

    columns: Texts = Field([], description="Attributes that each get a column.")
    group_by: Text = Field("", description="The attribute by which the requirements are grouped.")


def _by_name(articles: Any) -> Any:
    named = dict.fromkeys(map(str, articles), "") if isinstance(articles, list) else articles
    return (
        {name: {} if own in ("", "null", "~") else own for name, own in named.items()}
        if isinstance(named, dict)
        else named
    )


def _codes(names: Any) -> Any:
    for at, name in enumerate(names := as_list(names)) if isinstance(names, str | list) else ():
        if name not in list(Code):
            remedy = suggest(str(name), list(Code), "docs/results.md lists the codes.")
            raise Invalid(f"'{name}' is not a warning code", remedy, at)
    return names


class Settings(Declaration):
    format: Count = Field(FORMAT, description="The version of the declaration format.")
    title: Text = "Verification report"
    programme: Text = ""
    document_number: Text = ""
    marking: Text = Field("", description="Printed at the head and foot of every page.")
    paper: Literal["A4", "letter"] = "A4"
    notices: Literal["computed", "all", "none"] = Field(
        "all", description="Which requirements get pages of their own. The rest are rows of the matrix."
    )
    roles: Texts = Field([], description="The roles that must all sign a requirement to close it.")
    allow_outside_files: bool = Field(False, description="Lets evidence name files outside the project's folder.")
    articles: Annotated[dict[str, Article], BeforeValidator(_by_name), accepts("object", "array")] = {}
    reviews: dict[str, Day] = Field({}, description="The day of each review, by its name.")
    hold_open: Annotated[list[Code], BeforeValidator(_codes), accepts("array", "string", "null")] = Field(
        [], description="Warning codes. A check that has one of these warnings cannot be verified."
    )
    units: dict[str, Text] = Field(
        {}, description="The project's own units, each as an amount of other units, or as new for one of a new kind."
    )
    clerical: Texts = Field([], description="Attributes that no sign-off covers.")
    signers: Text = Field("", description="A file of the keys that may sign, in OpenSSH's allowed-signers format.")
    revoked_keys: Text = Field(
        "", description="A file of the keys whose signatures never count: public keys, or a KRL."
    )
    risk_matrix: RiskBands = Field(default_factory=RiskBands)
    matrix: Matrix = Field(default_factory=Matrix)

    spellings: ClassVar = {
        "program": "programme",
        "page_marking": "marking",
        "paper_size": "paper",
        "document": "document_number",
    }

    @model_validator(mode="after")
    def _revoked_from_a_list(self) -> Self:
        if self.revoked_keys and not self.signers:
            raise Invalid("'revoked_keys' has no effect without 'signers'", "Add 'signers'.", "revoked_keys")
        return self

    @field_validator("units")
    @classmethod
    def _sound_units(cls, units: dict[str, str]) -> dict[str, str]:
        units = {name: " ".join(text.split()) for name, text in units.items()}
        for name, text in units.items():
            if not re.fullmatch(r"[^\W\d_][^\W\d]{0,29}", name) or name == NEW:
                raise Invalid(f"'{name}' cannot name a unit", "Use up to 30 letters and underscores.", name)
            with only_in_force({}):
                if name not in COUNTING_WORDS and is_unit(name):
                    raise Invalid(f"'{name}' is already a unit", "Remove it, or give yours another name.", name)
            with only_in_force(units):
                if not is_unit(name):
                    remedy = (
                        "Write a positive amount of known units, such as 1.7018 m, or write new. A unit cannot be "
                        "defined by itself, or by degC, degF, decibels or a gauge pressure."
                    )
                    raise Invalid(f"'{text}' does not define the unit '{name}'", remedy, name)
        return units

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
