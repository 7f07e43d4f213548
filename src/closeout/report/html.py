"""Jinja: the built-in templates, under whatever a project puts in its own templates/ folder."""

import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

from closeout.common import display
from closeout.common.errors import InputError, Place, Problem
from closeout.common.redline import redline
from closeout.common.resources import TEMPLATES
from closeout.common.visible import visible

_DISPLAY_FILTERS = (
    *(display.count, display.duration, display.exact, display.exact_percent, display.number),
    *(display.percent, display.reliability, display.risk, display.risk_beside, display.series),
)


def _shown(value: Any) -> Any:
    if not isinstance(value, str) or (shown := visible(str(value))) == value:
        return value
    # What a macro returns is already escaped, and its type says so.
    return type(value)(shown)


class Templates:
    """Users' text is escaped and never evaluated. `builtin/NAME` reaches a template that is overridden."""

    def __init__(self, own_folder: Path | None, **functions: Callable[..., Any]) -> None:
        self.folders = [folder for folder in (own_folder, TEMPLATES) if folder]
        builtin = jinja2.PrefixLoader({"builtin": jinja2.FileSystemLoader(TEMPLATES)})
        self._jinja = SandboxedEnvironment(
            loader=jinja2.ChoiceLoader([builtin, jinja2.FileSystemLoader(self.folders)]),
            autoescape=True,
            finalize=_shown,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        self._jinja.filters |= {f"as_{function.__name__}": function for function in _DISPLAY_FILTERS}
        self._jinja.filters["anchor"] = lambda name, kind: f"{kind}-{name.encode().hex()}"
        self._jinja.filters["redline"] = redline
        self._jinja.globals |= functions

    def find(self, name: str) -> Path | None:
        return next((folder / name for folder in self.folders if (folder / name).is_file()), None)

    def compile_common(self) -> None:
        """Ahead of need. A fault in one is reported when it is rendered."""
        pack = (f"board/{path.stem}" for path in sorted(TEMPLATES.glob("board/*.html")))
        for name in ("page", "macros", "cover", "summary", "matrix", "notice", "check", "evidence", *pack):
            with suppress(Exception):
                self._jinja.get_template(f"{name}.html")

    def render(self, name: str, context: dict[str, Any]) -> str:
        try:
            return self._jinja.get_template(name).render(context)
        except Exception as error:
            # Jinja writes template lines into the traceback, which tells whose fault this is.
            own = [
                Place(f"templates/{path.relative_to(self.folders[0]).as_posix()}", frame.lineno or 0)
                for frame in traceback.extract_tb(error.__traceback__)
                if (path := Path(frame.filename)).is_relative_to(self.folders[0]) and self.folders[0] != TEMPLATES
            ]
            if not own and not isinstance(error, UnicodeDecodeError):
                raise
            remedy = "Correct the template, saved as UTF-8. To extend the one it replaces, name 'builtin/NAME'."
            cause = f"the template failed: {type(error).__name__}: {error}"
            raise InputError(Problem(own[-1] if own else Place("templates"), cause, remedy)) from None
