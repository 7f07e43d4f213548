"""From plain data to a declaration, with Pydantic's complaints put in the user's terms."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from closeout.common.errors import Invalid, KeyPath, Problem, closest, suggest
from closeout.model.declaration import models_in
from closeout.reading.yaml_files import Origin

M = TypeVar("M", bound=BaseModel)

_SHAPES = {
    "string_type": ("text", "Put quotes round text that holds ': ' or starts with { or [."),
    "list_type": ("a list", "Write it as [a, b], or one item a line after '- '."),
    "dict_type": ("a mapping", "Write it as key: value."),
    "model_type": ("a mapping", "Write it as key: value."),
}


def validated(model: type[M], origin: Origin, problems: list[Problem], data: Any = None) -> M | None:
    try:
        return model.model_validate(origin.data if data is None else data)
    except ValidationError as error:
        problems += [
            Problem(origin.place(*path), cause, remedy) for path, cause, remedy in explained(model, error.errors())
        ]
        return None


def kind_of(kinds: Mapping[str, type[M]], origin: Origin, problems: list[Problem], hint: str = "") -> type[M] | None:
    """The model that an item's `kind` names. `hint` is added to the remedy for an unknown kind."""
    if not isinstance(origin.data, dict):
        problems.append(Problem(origin.place(), "this must be a mapping", "Give it keys, starting with 'kind'."))
    elif not isinstance(kind := origin.data.get("kind"), str):
        problems.append(Problem(origin.place("kind"), "'kind' is missing", suggest("", kinds)))
    elif kind not in kinds:
        problems.append(Problem(origin.place("kind"), f"unknown kind '{kind}'", suggest(kind, kinds) + hint))
    else:
        try:
            return kinds[kind]
        except Invalid as fault:
            problems.append(Problem(origin.place("kind"), fault.cause, fault.remedy))
    return None


def explained(model: type[BaseModel], errors: list[ErrorDetails]) -> Iterator[tuple[KeyPath, str, str]]:
    # A misspelt key is one mistake, not an unknown key and a missing one.
    meant = {
        (*error["loc"][:-1], closest(str(error["loc"][-1]), _fields(model, error["loc"][:-1])))
        for error in errors
        if error["type"] == "extra_forbidden"
    }
    for error in errors:
        if not (error["type"] == "missing" and error["loc"] in meant):
            yield _explained(model, error)


def _explained(model: type[BaseModel], error: ErrorDetails) -> tuple[KeyPath, str, str]:
    path, context = error["loc"], error.get("ctx", {})
    key = next((step for step in reversed(path) if isinstance(step, str)), "")
    if isinstance(fault := context.get("error"), Invalid):
        return (*path, *fault.path), f"{key}: {fault.cause}" if key else fault.cause, fault.remedy
    siblings = _fields(model, path[:-1])
    if error["type"] == "extra_forbidden":
        if error["input"] == "" and not closest(key, siblings):
            return (
                path,
                f"unknown key '{key}'",
                "Inside { }, a comma ends a value. Put quotes round text that holds one, and write 1000 for 1,000.",
            )
        own = " Your own fields go under 'attributes'." if "attributes" in siblings else ""
        return (
            path,
            f"unknown key '{key}'",
            suggest(key, siblings, f"The keys here are: {', '.join(siblings)}.{own}"),
        )
    if error["type"] == "missing":
        field = siblings.get(key)
        choices = [choice for choice in get_args(field.annotation) if isinstance(choice, str)] if field else []
        add = f"Add it, as one of: {', '.join(choices)}." if choices else "Add it."
        return path, f"'{key}' is missing", f"{add} {(field and field.description) or ''}".strip()
    if error["type"] == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return path, f"{key}: '{error['input']}' is not known", suggest(str(error["input"]), choices)
    if error["type"] in _SHAPES:
        shape, remedy = _SHAPES[error["type"]]
        if error["type"] == "model_type" and (keys := _fields(model, path)) != siblings:
            remedy += f" Its keys are: {', '.join(keys)}."
        return path, f"{f'{key!r}' if key else 'this'} must be {shape}", remedy
    return path, f"{key}: '{error['input']}' is not allowed", f"{error['msg']}."


def _fields(model: type[BaseModel], path: KeyPath) -> dict[str, Any]:
    """The keys of whichever model lies at this path."""
    fields = _keys([model])
    for step in path:
        if isinstance(step, str) and step in fields and (inner := list(models_in(fields[step].annotation))):
            fields = _keys(inner)
    return fields


def _keys(models: Iterable[type[BaseModel]]) -> dict[str, Any]:
    return {field.alias or name: field for model in models for name, field in model.model_fields.items()}
