"""A module for each kind of evidence: its declaration, and the summary that checks work from."""

from closeout.evidence.base import Evidence
from closeout.evidence.campaign import Campaign
from closeout.evidence.events import Events
from closeout.evidence.exposure import Exposure
from closeout.evidence.junit import JUnit
from closeout.evidence.lifetimes import Lifetimes
from closeout.evidence.margin import Margin
from closeout.evidence.record import Record
from closeout.evidence.samples import Samples
from closeout.evidence.trials import Trials

EVIDENCE_KINDS: dict[str, type[Evidence]] = {
    "trials": Trials,
    "samples": Samples,
    "exposure": Exposure,
    "lifetimes": Lifetimes,
    "events": Events,
    "margin": Margin,
    "record": Record,
    "junit": JUnit,
    "campaign": Campaign,
}
