"""Writes down which passes answer which wording: when an import rewords a requirement, and on `reaffirm`."""

import datetime
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import yaml

from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Problem
from closeout.common.hashing import digest
from closeout.common.journal import write_together
from closeout.ledger.suspects import Suspects
from closeout.model.dates import as_of_day
from closeout.model.rewording import Reaffirmation, Rewording, WordingRecord
from closeout.project.data_files import yaml_files
from closeout.project.declared import Project
from closeout.project.loading import declared_so_far, linked_so_far
from closeout.project.store import EvidenceStore

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_MOST_NAMED = 30


class Suspicion(NamedTuple):
    """What an import must write together with its own files, and what it must say."""

    files: dict[Path, str]
    notes: list[str]


def suspicion(root: Path, texts: Mapping[Path, str]) -> Suspicion:
    """`texts` are the files under requirements/ as the import is about to write them."""
    if not (texts and yaml_files(root, "evidence", [])):
        return Suspicion({}, [])
    before, after = declared_so_far(root), declared_so_far(root, texts)
    reworded = [
        name
        for name in after.requirements
        if name in before.requirements
        and not before.wording(name).is_same(after.wording(name), before.settings.clerical)
    ]
    if not reworded:
        return Suspicion({}, [])
    store, day = linked_so_far(root), as_of_day(None)
    records, affected = [], []
    for name in reworded:
        fields = {"requirement": name, "date": str(day), **before.wording(name)._asdict()}
        if not (suspects := _readable(store, name)):
            records.append(Rewording.model_validate(fields | {"unread": True}))
            continue
        # A pass that is suspect already was not obtained under the wording that is now replaced.
        known = suspects.suspect.keys() | suspects.confirmed.keys()
        if results := [content for key, content in suspects.passes.items() if key not in known]:
            records.append(Rewording.model_validate(fields | {"results": results}))
        if results or suspects.confirmed:
            affected.append(name)
    files = _file(root, "rewordings", day, records) if records else {}
    return Suspicion(files, list(_notes(affected, [record.requirement for record in records if record.unread], after)))


def _readable(store: EvidenceStore | None, name: str) -> Suspects | None:
    try:
        if store:
            suspects = Suspects(store, name)
            len(suspects.passes)
            return suspects
    except InputError:
        pass
    return None


def _notes(affected: Sequence[str], unread: Sequence[str], after: Project) -> Iterator[str]:
    restored = [name for name in affected if any(map(after.is_current, after.wording_records.get(name, ())))]
    if restored:
        yield f"Back at an earlier wording, whose passes count again: {display.series(restored, _MOST_NAMED)}."
    if changed := [name for name in affected if name not in restored]:
        yield f"Reworded, so earlier recorded passes are now suspect: {display.series(changed, _MOST_NAMED)}."
    if unread:
        yield (
            "The project has errors or missing files, so its results could not be listed. Every recorded pass that "
            f"is not dated after today is now suspect for {display.series(unread, _MOST_NAMED)}."
        )
    if changed or unread:
        yield "Record a new result, or run: closeout reaffirm ID --by NAME --reason TEXT"


def reaffirm(store: EvidenceStore, ids: Collection[str], by: str, reason: str, day: datetime.date) -> Iterator[str]:
    """Reaffirms every requirement or none, and says what it did."""
    project, records = store.project, []
    by, reason = by.strip(), " ".join(reason.split())
    for option, text in {"--by": by, "--reason": reason}.items():
        if not (text and text.isprintable()):
            remedy = "Say who has judged that the earlier results still apply, and why."
            raise InputError(Problem(NOWHERE, f"{option} is blank, or is not plain text", remedy))
    for name in dict.fromkeys(ids):
        project.require(name)
        if not (results := list(Suspects(store, name).passes.values())):
            remedy = "Only the passes of a 'record' check can be reaffirmed. Nothing was written."
            raise InputError(Problem(NOWHERE, f"{name} has no recorded pass to reaffirm", remedy))
        fields = {"requirement": name, "date": str(day), "by": by, "reason": reason, "results": results}
        records.append(Reaffirmation.model_validate(fields | project.wording(name)._asdict()))
    files = _file(project.root, "reaffirmations", day, records)
    write_together(project.root, files, "reaffirm")
    yield from (f"wrote  {path.relative_to(project.root).as_posix()}" for path in files)
    for record in records:
        count = display.count(len(record.results), "result")
        yield f"{record.requirement}: reaffirmed {count} for the present wording."


def _file(root: Path, key: str, day: datetime.date, records: Sequence[WordingRecord]) -> dict[Path, str]:
    """Named by its content, so that the records of two branches merge without a conflict."""
    entries = [record.model_dump(mode="json", exclude_defaults=True) for record in records]
    text = yaml.dump({key: entries}, Dumper=_DUMPER, sort_keys=False, allow_unicode=True, width=120)
    return {root / "evidence" / key / f"{day}.{digest(entries)[:12]}.yaml": text}
