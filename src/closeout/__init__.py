"""Closeout: is each requirement met, at what risk, from which bytes, and what would close it?

The names in `__all__` are the public API. Everything else may change.
"""

import json
import os
from pathlib import Path
from typing import Any

from closeout.errors import CloseoutError, EnvironmentFailure, InputError
from closeout.version import __version__

__all__ = ["CloseoutError", "EnvironmentFailure", "InputError", "__version__", "assess"]


def assess(project: str | os.PathLike[str] = ".") -> dict[str, Any]:
    """What `closeout run` would write to results.json, computed afresh. Nothing is written."""
    from closeout.assessment.assembling import assess_project
    from closeout.project.loading import load_project

    results: dict[str, Any] = json.loads(assess_project(load_project(Path(project), read_evidence=True)).to_json())
    return results
