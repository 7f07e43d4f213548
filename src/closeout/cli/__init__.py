"""The `closeout` command. Each command imports what it needs when it runs, to keep start-up short."""

import gc
import sys
from pathlib import Path
from typing import Annotated

import typer

from closeout.cli import (
    add,
    bundle,
    check,
    diff,
    exchange,
    explain,
    history,
    init,
    ledger,
    plan,
    reaffirm,
    run,
    sign,
    status,
)
from closeout.cli.terminal import choose_encoding, default_folder, note
from closeout.common.errors import CloseoutError, as_failure
from closeout.common.stopping import on_signals
from closeout.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.info.context_settings = {"help_option_names": ["-h", "--help"]}
for command in (
    init.init,
    add.add,
    check.check,
    run.run,
    plan.plan,
    explain.explain,
    ledger.ledger,
    sign.sign,
    reaffirm.reaffirm,
    status.status,
    history.history,
    diff.diff,
    bundle.bundle,
    bundle.audit,
):
    app.command()(command)
app.command("import")(exchange.import_requirements)
app.command()(exchange.export)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"closeout {__version__}")
        raise typer.Exit


@app.callback()
def _closeout(
    folder: Annotated[Path, typer.Option("-C", metavar="DIR", help="The project's folder.")] = Path(),
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Verify requirements from evidence, with stated risks and traceable reports."""
    default_folder.set(folder)


def main() -> None:
    choose_encoding()
    # A run makes millions of small objects and few cycles, so frequent collection only costs time.
    gc.set_threshold(5_000_000)
    try:
        with on_signals(), as_failure():
            app(prog_name="closeout")
    except CloseoutError as error:
        note(str(error))
        if len(error.problems) > 1:
            print(f"{len(error.problems):,} errors.", file=sys.stderr)
        sys.exit(error.exit_status)
    finally:
        # Nothing needs collecting on the way out.
        gc.freeze()
