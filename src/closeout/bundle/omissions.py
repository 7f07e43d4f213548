"""What an audit must know of a sparse checkout, to hold the same checks open."""

from pydantic import TypeAdapter

from closeout.project.declared import Project

MEMBER = "omitted-files.json"
_FORM = TypeAdapter(dict[str, list[str]])


def enclosure(project: Project) -> bytes | None:
    """The content of `MEMBER`, if the project needs one."""
    return _FORM.dump_json(project.omitted) if project.omitted else None


def restore(project: Project, enclosed: bytes | None) -> None:
    project.omitted = _FORM.validate_json(enclosed or b"{}")
