"""Where the Snakefile, its profile and the templates are: in the wheel, or at the top of a checkout."""

import re
from functools import cache
from importlib import metadata
from pathlib import Path

from closeout.common.hashing import digest, file_digest

PACKAGE = Path(__file__).parents[1]
_HOME = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]

SNAKEFILE = _HOME / "Snakefile"
PROFILE = _HOME / "profiles" / "default"
TEMPLATES = _HOME / "templates"

_LIBRARIES = (
    "charset-normalizer",
    "fonttools",
    "jinja2",
    "matplotlib",
    "numpy",
    "pikepdf",
    "pint",
    "pyarrow",
    "pydantic",
    "python-calamine",
    "pyyaml",
    "scipy",
    "weasyprint",
    "xlrd",
    "xlsxwriter",
)


def folder_digest(folder: Path, pattern: str = "*") -> str:
    files = sorted(path for path in folder.rglob(pattern) if path.is_file())
    return digest({path.relative_to(folder).as_posix(): file_digest(path) for path in files})


@cache
def library_versions() -> dict[str, str]:
    return {name: _version(name) for name in _LIBRARIES}


def _version(library: str) -> str:
    # `metadata.version` parses the whole description, which every run would wait for.
    stated = re.search(r"^Version: (\S+)", metadata.distribution(library).read_text("METADATA") or "", re.MULTILINE)
    return stated[1] if stated else metadata.version(library)


@cache
def tool_digest() -> str:
    """Changes whenever Closeout's code or a library behind its results does."""
    return digest(folder_digest(PACKAGE, "*.py"), file_digest(SNAKEFILE), library_versions())
