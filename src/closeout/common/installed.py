"""Finds the plug-ins that are installed. A plug-in's code is imported only when it is needed."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import NamedTuple, TypeVar

from closeout.common.errors import CloseoutError, Invalid
from closeout.common.hashing import digest, file_digest
from closeout.common.resources import folder_digest
from closeout.plugins import BadInput

T = TypeVar("T")

READERS, CHECKS = "closeout.readers", "closeout.checks"


class Plugin(NamedTuple):
    group: str
    name: str
    package: str
    version: str
    # As in "module:object".
    target: str

    def __str__(self) -> str:
        return f"the plug-in '{self.name}' ({self.package} {self.version})"

    def load(self, expected: type[T]) -> T:
        if len(rivals := [other.package for other in _all() if other[:2] == self[:2]]) > 1:
            raise Invalid(f"{' and '.join(rivals)} each have a plug-in '{self.name}'", "Uninstall all but one.")
        with self.guarded("cannot be loaded"):
            found = metadata.EntryPoint(self.name, self.target, self.group).load()
            if not isinstance(found, expected):
                raise TypeError(f"{self.target} is not a closeout.plugins.{expected.__name__}")
        return found

    @contextmanager
    def guarded(self, what_happened: str) -> Iterator[None]:
        """Names the plug-in in any fault of its code. A call of sys.exit(0) must not pass for a successful run."""
        try:
            yield
        except (BadInput, CloseoutError):
            raise
        except (Exception, SystemExit) as error:
            remedy = f"Install a version of {self.package} that works, or tell its authors."
            raise Invalid(f"{self} {what_happened}: {type(error).__name__}: {error}", remedy) from None


@cache
def _all() -> list[Plugin]:
    points = metadata.entry_points()
    return sorted(
        Plugin(group, point.name, point.dist.name, point.dist.version, point.value)
        for group in (READERS, CHECKS)
        for point in points.select(group=group)
        if point.dist
    )


def installed(group: str) -> dict[str, Plugin]:
    return {plugin.name: plugin for plugin in _all() if plugin.group == group}


@cache
def plugins_digest() -> str:
    """Changes with each plug-in's version and code, and with the library behind the Touchstone reader."""
    library = None
    with suppress(metadata.PackageNotFoundError):
        library = metadata.version("scikit-rf")
    return digest([[*plugin, _code_digest(plugin)] for plugin in _all()], library)


def _code_digest(plugin: Plugin) -> list[str]:
    """An author edits a plug-in many times under one version."""
    with suppress(ImportError, ValueError, OSError):
        if spec := util.find_spec(plugin.target.partition(":")[0].partition(".")[0].strip()):
            folders = [folder_digest(Path(folder), "*.py") for folder in spec.submodule_search_locations or ()]
            return folders or [file_digest(Path(spec.origin or ""))]
    return []
