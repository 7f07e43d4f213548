"""WeasyPrint needs Pango, a system library that pip cannot install. Run this module to see that it loads."""

import contextlib
import io
import sys

from closeout.common.errors import NOWHERE, EnvironmentFailure, Problem

_LINUX = (
    "Debian or Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
    "Fedora: sudo dnf install pango dejavu-sans-fonts",
)
_ELSEWHERE = {
    "win32": (
        "Install MSYS2 from msys2.org, and in its UCRT64 shell run: pacman -S mingw-w64-ucrt-x86_64-pango",
        r"If its DLLs are not in C:\msys64\ucrt64\bin, name their folder in WEASYPRINT_DLL_DIRECTORIES.",
    ),
    "darwin": (
        "brew install pango",
        'If it is installed: export DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib"',
    ),
}
_MISSING = Problem(
    NOWHERE,
    "PDFs need the Pango library, which could not be loaded",
    "\n    ".join([*_ELSEWHERE.get(sys.platform, _LINUX), "For verdicts alone: closeout run --no-pdf"]),
)


def require_pango() -> None:
    try:
        # WeasyPrint prints advice of its own when a library is missing.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError:
        raise EnvironmentFailure(_MISSING) from None


if __name__ == "__main__":
    try:
        require_pango()
    except EnvironmentFailure as failure:
        sys.exit(str(failure))
