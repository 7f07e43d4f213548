"""Tells a Snakemake command that only looks at the workflow from one that runs it."""

import contextlib
import io
import sys
from collections.abc import Sequence
from pathlib import Path

# As Snakemake's parser names them.
LISTINGS = (
    *("lint", "list_rules", "list_target_rules", "list_changes", "list_input_changes", "list_params_changes"),
    *("list_untracked", "list_conda_envs", "dag", "rulegraph", "filegraph", "d3dag", "summary", "detailed_summary"),
    *("containerize", "print_compilation"),
)


def only_looks(arguments: Sequence[str]) -> bool:
    """Snakemake's own parser decides, since an option may be shortened, joined to another or set by a profile."""
    from snakemake.cli import parse_args

    # Whatever it has to say, it says when it is given the arguments in earnest.
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        try:
            parsed = parse_args(list(arguments))[1]
        except SystemExit as ending:
            # --help or --version.
            return not ending.code
        except Exception:
            return False
    return any(getattr(parsed, option, None) for option in ("dryrun", *LISTINGS))


def typed_arguments() -> list[str] | None:
    """None unless this process is the `snakemake` command."""
    return sys.argv[1:] if "snakemake" in "/".join(Path(sys.argv[0]).parts[-2:]) else None
