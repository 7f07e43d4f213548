"""The kinds of check: from a declaration and its evidence to a verdict, plans and risks."""

from functools import partial
from importlib import import_module
from typing import Any

from closeout.checks.shared.base import Check
from closeout.checks.shared.kind import Kind
from closeout.common.installed import CHECKS, installed
from closeout.common.registry import Registry

# Each is a folder of kinds/ that defines KIND.
BUILT_IN = (
    "pass_fail",
    "measurement",
    "monte_carlo",
    "life",
    "life_data",
    "availability",
    "growth",
    "degradation",
    "envelope",
    "sensitivity",
    "margin",
    "budget",
    "stress_strength",
    "cycling",
    "assertion",
    "system",
    "model",
    "record",
)


def _load(name: str) -> Kind[Any, Any]:
    if name in BUILT_IN:
        return import_module(f"{__name__}.kinds.{name}").KIND
    from closeout.checks.kinds.plugged_in import plugged_in

    return plugged_in(installed(CHECKS)[name])


_plugins = partial(installed, CHECKS)
KINDS: Registry[Kind[Any, Any]] = Registry(BUILT_IN, _load, _plugins)
CHECK_KINDS: Registry[type[Check]] = Registry(BUILT_IN, lambda name: KINDS[name].declaration, _plugins)
