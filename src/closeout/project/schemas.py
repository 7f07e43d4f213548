"""JSON Schemas, for editors and for programs that read results.json."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from closeout.checks import KINDS
from closeout.checks.shared.conditions import THRESHOLDS
from closeout.checks.shared.kind import Kind
from closeout.common.errors import Invalid
from closeout.evidence import EVIDENCE_KINDS, evidence_result
from closeout.model.activities import Activity
from closeout.model.declaration import models_in
from closeout.model.easing import declared_easing
from closeout.model.parameters import Parameter
from closeout.model.results import CheckResult, EvidenceResult, Results
from closeout.model.settings import Settings
from closeout.project.declared import Requirement
from closeout.project.loading import AGREEMENTS

Schema = dict[str, Any]

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
_REFERENCE = {
    "type": "object",
    "properties": {"parameter": {"type": "string", "description": "The id of a parameter."}},
    "required": ["parameter"],
    "additionalProperties": False,
}


def schemas() -> dict[str, Schema]:
    """Each schema by its file name."""
    declarations = {name: kind.declaration for name, kind in _usable_kinds().items()}
    requirements = _definitions(Requirement, *declarations.values())
    requirements = {
        name: schema if name == "Requirement" else _or_parameter(schema) for name, schema in requirements.items()
    }
    requirements |= _definitions(Parameter, Activity) | {"ParameterReference": _REFERENCE}
    _allow_limits_by_condition(requirements, declarations.values())
    requirements["Check"] = _by_kind(declarations)
    one_or_several = {"if": {"type": "array"}, "then": {"items": _ref("Check")}, "else": _ref("Check")}
    requirements["Requirement"]["properties"]["verify"] = one_or_several
    evidence = _definitions(*EVIDENCE_KINDS.values(), *AGREEMENTS.values(), Activity)
    agreed = {key: _ref(model.__name__) for key, model in AGREEMENTS.items()}
    planned = {"activities": _ref("Activity")}
    return {
        "closeout.schema.json": _DIALECT | Settings.model_json_schema(),
        "requirements.schema.json": _file(
            {"requirements": _ref("Requirement"), "parameters": _ref("Parameter")} | planned, requirements
        ),
        "evidence.schema.json": _file({"evidence": _by_kind(EVIDENCE_KINDS)} | agreed | planned, evidence),
        "results.schema.json": _results(),
    }


def _allow_limits_by_condition(definitions: Schema, checks: Collection[type[BaseModel]]) -> None:
    inner = (
        model for check in checks for field in check.model_fields.values() for model in models_in(field.annotation)
    )
    for model in {*checks, *inner}:
        properties = definitions.get(model.__name__, {}).get("properties", {})
        for name, field in model.model_fields.items():
            if declared_easing(field) in THRESHOLDS and (plain := properties.get(field.alias or name)):
                by_column = {
                    "type": "object",
                    "required": ["by", "values"],
                    "additionalProperties": False,
                    "properties": {
                        "by": {"type": "string"},
                        "values": {"type": "object", "additionalProperties": plain},
                    },
                }
                described = {key: plain[key] for key in ("title", "description") if key in plain}
                properties[field.alias or name] = described | {"anyOf": [plain, by_column]}


def _usable_kinds() -> dict[str, Kind[Any, Any]]:
    """A broken plug-in stops only the projects that name it."""
    kinds = {}
    for name in KINDS:
        with suppress(Invalid):
            kinds[name] = KINDS[name]
    return kinds


def _results() -> Schema:
    """Later releases may add keys, so none is forbidden."""
    checks = {name: kind.result for name, kind in _usable_kinds().items()}
    items = {name: evidence_result(name) for name in EVIDENCE_KINDS}
    models: list[type[BaseModel]] = [Results, *checks.values(), *items.values()]
    bases: list[type[BaseModel]] = [CheckResult, EvidenceResult]
    references, whole = models_json_schema([(model, "validation") for model in models])
    definitions: Schema = whole["$defs"]
    for own in (definitions[model.__name__] for model in [*models, *bases]):
        own["properties"] = {key: value for key, value in own["properties"].items() if key not in ("charts", "tables")}
    definitions["RequirementResult"]["properties"]["checks"]["items"] = _by_kind(checks)
    definitions["Results"]["properties"]["evidence"]["items"] = _by_kind(items)
    return _DIALECT | references[Results, "validation"] | {"$defs": definitions}


def _definitions(*models: type[BaseModel]) -> Schema:
    definitions: Schema = models_json_schema([(model, "validation") for model in models])[1]["$defs"]
    return definitions


def _or_parameter(schema: Any) -> Any:
    """Wherever a check takes an amount, it takes {parameter: ID} too."""
    if isinstance(schema, list):
        return [_or_parameter(inner) for inner in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {key: _or_parameter(inner) for key, inner in schema.items()}
    types = schema.get("type")
    # Free text accepts a boolean, since an editor reads NO as false. So does a mapping that has a short form.
    if not isinstance(types, list) or "string" not in types or ("boolean" in types and "object" not in types):
        return schema
    notes = {key: schema[key] for key in ("title", "description", "default", "examples") if key in schema}
    is_reference = {"type": "object", "required": ["parameter"]}
    return notes | {"if": is_reference, "then": _ref("ParameterReference"), "else": schema}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _by_kind(kinds: Mapping[str, type[BaseModel]]) -> Schema:
    return {
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": list(kinds)}},
        "allOf": [
            {
                "if": {"required": ["kind"], "properties": {"kind": {"const": kind}}},
                "then": _ref(model.__name__),
            }
            for kind, model in kinds.items()
        ],
    }


def _file(lists: dict[str, Schema], definitions: Schema) -> Schema:
    return _DIALECT | {
        "type": "object",
        "additionalProperties": False,
        "properties": {key: {"type": ["array", "null"], "items": item} for key, item in lists.items()},
        "$defs": definitions,
    }
