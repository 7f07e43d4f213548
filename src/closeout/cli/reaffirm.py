from typing import Annotated

import typer

from closeout.cli.terminal import AsOf, Folder, project_folder, show


def reaffirm(
    ids: Annotated[list[str], typer.Argument(metavar="ID...")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who has judged that the results still apply.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why the results still apply.")],
    as_of: AsOf = None,
    folder: Folder = None,
) -> None:
    """Record that earlier results still apply to a reworded requirement."""
    from closeout.assessment import rewording
    from closeout.model.dates import as_of_day
    from closeout.project.loading import load_store

    for line in rewording.reaffirm(load_store(project_folder(folder)), ids, by, reason, as_of_day(as_of)):
        show(line)
