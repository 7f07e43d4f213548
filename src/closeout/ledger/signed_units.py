"""The project's own units that a check rests on, so that a changed definition makes its sign-offs stale."""

import json

from closeout.checks.shared.base import Check
from closeout.evidence.shared.tables import TableRecording
from closeout.model.project_units import UNIT_KEY, named_in
from closeout.project.store import EvidenceStore
from closeout.reading.tables.stated_units import bare_key


def signed_units(store: EvidenceStore, check: Check) -> dict[str, str]:
    if not (units := store.project.settings.units):
        return {}
    declarations, texts = [check.meaning()], [read.unit for read in check.units_read(store)]
    for link in check.links():
        item = store.project.evidence[link.id].item
        declarations.append(item.meaning())
        if isinstance(recording := store.recording(link.id), TableRecording):
            # Such as a column of uncertainties or of tolerances.
            named = _named_columns(json.dumps(declarations[-1], ensure_ascii=False), recording.table.columns)
            texts += [unit for grid, _ in recording.table.parts for at, unit in grid.units.items() if at in named]
    texts.append(json.dumps(declarations, ensure_ascii=False))
    return {f"{UNIT_KEY}{name}": text for name, text in named_in(" ".join(texts), units).items()}


def _named_columns(declaration: str, columns: list[str]) -> set[int]:
    return {at for at, name in enumerate(columns) if f'"{bare_key(name)}' in declaration.casefold().replace("_", " ")}
