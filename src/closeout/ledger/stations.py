"""What an OpenHTF station recorded that a check of one quantity would not otherwise see."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from closeout.checks.shared.outcome import Effect, Guard, Outcome
from closeout.common import display
from closeout.common.errors import InputError, Invalid
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.kinds.measurements.station import Station
from closeout.evidence.shared.summary import Summary
from closeout.ledger.scopes import Scope
from closeout.model.codes import Code
from closeout.model.figures import Figures
from closeout.model.slips import is_slip
from closeout.model.units import convert
from closeout.project.store import EvidenceStore
from closeout.reading.tables.header import key


def station_guards(store: EvidenceStore, scope: Scope, outcome: Outcome[Figures]) -> Iterator[Guard]:
    for name in scope.check.evidence if scope.check.kind == "measurement" else ():
        item = scope.evidence.summary(name, Summary)
        if not (isinstance(item, Measured) and isinstance(station := item.form, Station) and station.quantities):
            continue
        for quantity in dict.fromkeys(group.quantity for group in item.readings(getattr(scope.check, "quantity", ""))):
            if quantity in item.derivations:
                continue
            if outcome.by_rule != "failed" and (files := station.failed_in(quantity)):
                yield Guard(
                    Code.STATION_FAILED,
                    f"The station failed {quantity} in {display.series(files, 3)}, but this check does not.",
                    "Find out why the station's limits differ from the requirement's.",
                )
            for other in (other for other in station.quantities if other != quantity and is_slip(other, quantity)):
                if (files := _failures(scope, item, station, quantity, other)) and not _is_judged(store, other):
                    yield Guard(
                        Code.UNACCOUNTED,
                        f"'{other}' fails in {display.series(files, 3)}, and its name may be a slip for '{quantity}'.",
                        "Correct the name. If it is another quantity, give it a check of its own.",
                        Effect.HOLDS_OPEN,
                    )


def _failures(scope: Scope, item: Measured, station: Station, quantity: str, other: str) -> list[str]:
    """The records in which `other` fails the station's limits or the check's. A unit of another kind clears it."""
    try:
        convert(1.0, station.units[other], station.units[quantity])
    except Invalid:
        return []
    files = station.failed_in(other)
    # A reading that is no number has only the station's verdict.
    with suppress(Invalid, InputError):
        as_meant = replace(item, form=station.renamed(other, quantity))
        suspects = scope.check.suspects(as_meant, len(station.records), scope.evidence).mask
        # A record that holds both names, and passes the other one, shows that there are two quantities.
        files += [
            record.file.name
            for record, is_suspect in zip(station.records, suspects, strict=True)
            if is_suspect and not (record.outcomes(quantity) and record.outcomes(other) == {"PASS"})
        ]
    return list(dict.fromkeys(files))


def _is_judged(store: EvidenceStore, quantity: str) -> bool:
    checks = (check for requirement in store.project.requirements.values() for check in requirement.item.verify)
    return any(key(quantity) in map(key, check.column_names()) for check in checks)
