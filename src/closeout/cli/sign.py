from pathlib import Path
from typing import Annotated

import typer

from closeout.cli.terminal import AsOf, Folder, project_folder, show
from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Problem


def sign(
    by: Annotated[str, typer.Option(metavar="NAME", help="Who signs.")],
    role: Annotated[str, typer.Option("--role", metavar="ROLE", help="In what role.")],
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID...]")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Sign all that is ready, children first.")] = False,
    waiver: Annotated[str | None, typer.Option(metavar="REFERENCE", help="Sign this waiver.")] = None,
    key: Annotated[Path | None, typer.Option(metavar="FILE", help="An SSH key to sign with.")] = None,
    as_of: AsOf = None,
    folder: Folder = None,
) -> None:
    """Record a sign-off of each requirement as it stands, in a new file under evidence/signoffs/."""
    from closeout.assessment import signing
    from closeout.model.dates import as_of_day
    from closeout.project.loading import load_store

    if sum(map(bool, (ids, everything, waiver))) != 1:
        raise InputError(Problem(NOWHERE, "it is not clear what to sign", "Give one of: ids, --all and --waiver."))
    store, day = load_store(project_folder(folder)), as_of_day(as_of)
    if waiver:
        show("\n".join(f"wrote  {path}" for path in signing.sign_waivers(store.project, waiver, by, role, day, key)))
        return
    signed = signing.sign(store, None if everything else ids, by, role, day, key)
    lines = [f"wrote  {path}\n{name} is {standing}" for name, (path, standing) in signed.items()]
    total = f"Signed {display.count(len(signed), 'requirement')}. 'closeout status' lists what is left."
    show("\n".join(lines + [total] * everything))
