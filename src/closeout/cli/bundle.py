from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from closeout.cli.progress import progress
from closeout.cli.terminal import AsOf, Cores, Folder, NoPdf, Since, note, project_folder, show
from closeout.common import display
from closeout.common.hashing import file_digest
from closeout.version import __version__

if TYPE_CHECKING:
    from closeout.evidence.kinds.bundle import Audited

_MOST_DIFFERENCES = 200


def bundle(
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE.zip", dir_okay=False, help="The file to write.")
    ],
    no_pdf: NoPdf = False,
    cores: Cores = None,
    as_of: AsOf = None,
    since: Since = "",
    folder: Folder = None,
) -> None:
    """Bring the reports up to date, and write them with all of their evidence to one zip."""
    from closeout.bundle.packing import pack, require_portable
    from closeout.model.dates import as_of_day
    from closeout.project import portability
    from closeout.workflow.build import Options
    from closeout.workflow.session import bring_up_to_date, started

    target = output.absolute()
    with started(project_folder(folder), Options(not no_pdf, as_of_day(as_of), since), note) as build:
        require_portable(build.project, target)
        for text in portability.warnings(build.project):
            note(text)
        with progress(live=True) as build.progress:
            bring_up_to_date(build, cores)
        count = pack(build, target)
    show(f"Wrote {output}: {display.count(count, 'file')}, SHA-256 {file_digest(target)}")


def audit(
    path: Annotated[Path, typer.Argument(metavar="FILE.zip")],
    signers: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own list of the keys that may sign.")
    ] = None,
    revoked_keys: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own list of revoked keys.")] = None,
    folder: Folder = None,
) -> None:
    """Recompute a bundle's verdicts, and check every hash and document against them. Runs nothing that it holds."""
    from closeout.bundle import auditing
    from closeout.reading.files import DataFile

    def named(typed: Path) -> DataFile:
        return DataFile.at(typed if typed.exists() else project_folder(folder) / typed, str(typed))

    file = named(path)
    listed, revoked = (named(typed) if typed else None for typed in (signers, revoked_keys))
    described, differences, lesser, corrected, recomputed, documents, _, enclosed = auditing.audit(
        file, listed, revoked
    )
    show(f"{path}: SHA-256 {file.sha256}")
    show(f"Made by Closeout {described.tool_version}, as of {described.as_of}.")
    if not described.is_of_this_build:
        show(f"Its manifest names another build than this one (Closeout {__version__} and its libraries).")
    for how, names in lesser.items():
        show(f"Compared less in {display.series(names, 6)}: {how}.")
    is_less_in_chain = _show_chain(enclosed)
    for difference in differences[:_MOST_DIFFERENCES]:
        show(difference, 2)
    if corrected:
        show("A difference may come from a rule that was corrected after this bundle was made:")
        for rule in corrected:
            show(rule, 2)
        show("The corrected result stands. Ask for a bundle made by this build.")
    if differences:
        show(f"The audit failed: {display.count(len(differences), 'difference')}.")
        raise typer.Exit(1)
    show(
        f"The audit passed{', but compared less' * bool(lesser or is_less_in_chain)}: "
        f"{display.count(len(described.files), 'hash', 'hashes')}, {display.count(recomputed, 'verdict')} and "
        f"{display.count(documents, 'document')} agree."
    )
    if key_lists := [str(typed) for typed in (signers, revoked_keys) if typed]:
        show(f"Sign-offs were checked against {display.series(key_lists)}.")
    show("Evidence and simulator outputs were checked by hash alone.")


def _show_chain(enclosed: Sequence["Audited"], indent: int = 0) -> bool:
    """Gives whether less was compared in any of these bundles."""
    is_less = False
    for inner in enclosed:
        outcome = "failed" if inner.differences else "passed"
        show(f"Encloses {inner.file.name}, which {outcome} its audit: SHA-256 {inner.file.sha256}", indent)
        for how, names in inner.lesser.items():
            show(f"Compared less in {display.series(names, 6)}: {how}.", indent + 2)
        is_less |= _show_chain(inner.enclosed, indent + 2) or bool(inner.lesser)
    return is_less
