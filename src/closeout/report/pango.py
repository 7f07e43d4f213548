"""WeasyPrint needs Pango, a system library that pip cannot install. Run this module to see that it loads."""

import contextlib
import io
import os
import sys
import warnings
from pathlib import Path

from closeout.common.errors import NOWHERE, EnvironmentFailure, Problem

_CONDA = "With conda, in Closeout's checkout: conda env create --file environment.yml"
_LINUX = (
    "Debian or Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
    "Fedora: sudo dnf install pango",
)
_REMEDIES = [*_LINUX, _CONDA] if sys.platform == "linux" else [_CONDA]
_MISSING = Problem(
    NOWHERE,
    "PDFs need the Pango library, which could not be loaded",
    "\n    ".join([*_REMEDIES, "For verdicts alone: closeout run --no-pdf"]),
)


def require_pango() -> None:
    # On Windows, conda keeps its DLLs in a folder that WeasyPrint does not search.
    if sys.platform == "win32" and any((libraries := Path(sys.base_prefix, "Library", "bin")).glob("*pango*.dll")):
        os.environ.setdefault("WEASYPRINT_DLL_DIRECTORIES", str(libraries))
    try:
        # WeasyPrint prints advice of its own when a library is missing.
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            # Closeout brings its fonts, so a machine that has none is no cause for a warning.
            warnings.filterwarnings("ignore", ".*Expect ugly output")
            import weasyprint  # noqa: F401
    except OSError:
        raise EnvironmentFailure(_MISSING) from None


if __name__ == "__main__":
    try:
        require_pango()
    except EnvironmentFailure as failure:
        sys.exit(str(failure))
