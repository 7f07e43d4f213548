"""The kinds of evidence: each has its declaration, and the summary that checks work from."""

from functools import cache
from importlib import import_module
from typing import Any

from pydantic import create_model

from closeout.common.registry import Registry
from closeout.evidence.shared.base import Evidence
from closeout.model.results import EvidenceResult

# Each is a module of kinds/, with the name of its class.
_CLASSES = {
    "trials": "Trials",
    "samples": "Samples",
    "measurements": "Measurements",
    "exposure": "Exposure",
    "lifetimes": "Lifetimes",
    "events": "Events",
    "outages": "Outages",
    "margin": "Margin",
    "items": "Items",
    "record": "Record",
    "log": "Log",
    "junit": "JUnit",
    "bundle": "Bundle",
    "campaign": "Campaign",
}

EVIDENCE_KINDS: Registry[type[Evidence]] = Registry(
    list(_CLASSES), lambda name: getattr(import_module(f"{__name__}.kinds.{name}"), _CLASSES[name])
)


@cache
def evidence_result(kind: str) -> type[EvidenceResult]:
    """Its entry in results.json."""
    parts: tuple[Any, ...] = (EVIDENCE_KINDS[kind].publishes, EvidenceResult)
    return create_model(f"{_CLASSES[kind]}Evidence", __base__=parts)
