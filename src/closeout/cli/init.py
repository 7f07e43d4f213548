import json
from pathlib import Path
from typing import Annotated

import typer

from closeout.cli.terminal import Folder, project_folder, show
from closeout.common.resources import PACKAGE, PROFILE

_STARTER = PACKAGE / "starter"
_EXAMPLES = ("requirements", "evidence")


def init(
    new_folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="The same as -C.")] = None,
    folder: Folder = None,
) -> None:
    """Write a small working project, with editor schemas and a CI job. Your own files are kept."""
    from closeout.cli.ci_jobs import JOBS, Jobs
    from closeout.common.journal import recover, write_together
    from closeout.exchange import reqif_id
    from closeout.project.schemas import schemas

    root = project_folder(folder) / (new_folder or "")
    recover(root)
    has_declarations = any(any((root / name).rglob("*.y*ml")) for name in _EXAMPLES)
    # Packaging tools skip or obey files whose names start with a dot, so the starter spells it out.
    files = {
        path.relative_to(_STARTER).as_posix().replace("dot-", "."): path
        for path in sorted(_STARTER.rglob("*"))
        if path.is_file()
    }
    files["profiles/default/config.yaml"] = PROFILE / "config.yaml"
    root.mkdir(parents=True, exist_ok=True)
    jobs, lacks_a_job = Jobs(root), not all((root / name).exists() for name in JOBS)
    contents, lines = dict[Path, str | bytes](), []
    for name, source in files.items():
        if has_declarations and name.startswith(_EXAMPLES):
            continue
        if (root / name).exists() or (name == "closeout.yaml" and (root / "closeout.yml").exists()):
            lines.append(f"kept   {name}")
        else:
            contents[root / name] = jobs.filled(source.read_text("utf-8")) if name in JOBS else source.read_bytes()
            lines.append(f"wrote  {name}")
    if not (has_declarations or (root / reqif_id.FILE).exists()):
        contents[root / reqif_id.FILE] = reqif_id.file_text(reqif_id.at_random())
        lines.append(f"wrote  {reqif_id.FILE}")
    for name, schema in schemas().items():
        contents[root / "schemas" / name] = json.dumps(schema, indent=1, ensure_ascii=False) + "\n"
        lines.append(f"wrote  schemas/{name}")
    write_together(root, contents, "init")
    (root / "requirements").mkdir(exist_ok=True)
    for line in lines:
        show(line)
    if lacks_a_job:
        show("")
        for text in jobs.remarks():
            show(text)
    show("\nNext: closeout run" + ("" if root == Path() else f" -C {root}"))
