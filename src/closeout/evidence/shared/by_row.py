"""Evidence whose rows may each have their own date, configuration and the like."""

from typing import Any, ClassVar

from pydantic import ConfigDict, Field, model_validator

from closeout.common.errors import at_key
from closeout.evidence.shared.base import TableEvidence
from closeout.evidence.shared.columns import in_column
from closeout.model.values import Name


def _as_written(schema: dict[str, Any], model: type["EvidenceByRow"]) -> None:
    """Editors check the keys that are typed, and not the one that they are gathered under."""
    properties, column = schema["properties"], {"type": "object", "required": ["column"]}
    del properties["named"]
    for name in model.by_row:
        properties[name] = {"anyOf": [properties.get(name, {"type": "string"}), column]}


class EvidenceByRow(TableEvidence):
    model_config = ConfigDict(json_schema_extra=_as_written)

    named: dict[str, Name] = Field({}, description="Filled from keys such as date: {column: Day}.")

    # The keys that may hold for the whole item, or name a column. One that is no field always names a column.
    by_row: ClassVar[tuple[str, ...]]

    @model_validator(mode="before")
    @classmethod
    def _columns_apart(cls, data: Any) -> Any:
        named = {}
        for name in (name for name in cls.by_row if isinstance(data, dict) and name in data):
            with at_key(name):
                if isinstance(data[name], dict):
                    named[name] = in_column(data[name]).column
                elif name not in cls.model_fields:
                    named[name] = data[name]
        return {name: own for name, own in data.items() if name not in named} | {"named": named} if named else data
