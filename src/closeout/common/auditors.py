"""Hands the audit down to evidence of kind `bundle`, since an audit assesses a whole project and so lies far above it.

The package's `__init__` fills this registry, so that commands, the Python API and the Snakefile all find it filled.
"""

from collections.abc import Callable
from typing import Any

# By kind of evidence. The kind's module states the arguments and the result.
AUDITORS: dict[str, Callable[..., Any]] = {}
