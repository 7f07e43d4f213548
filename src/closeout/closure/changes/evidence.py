"""How each item of evidence has changed: has it grown, been tested again, or lost something?"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from closeout.closure.changes.change import Change
from closeout.closure.changes.keys import Edit, edits
from closeout.closure.changes.rows import Ledgers
from closeout.common import display
from closeout.evidence import EVIDENCE_KINDS
from closeout.model.digests import EvidenceDigest
from closeout.model.easing import Eases
from closeout.model.results import EvidenceResult, Results


@dataclass(frozen=True)
class Difference:
    # What spoke against a requirement, and has gone.
    losses: list[str] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)
    # There is more of it, or it is of a changed design.
    renewed: bool = False
    same: bool = False


class EvidenceChanges:
    def __init__(self, old: Results, new: Results) -> None:
        self.before, self.after = ({item.id: item for item in results.evidence} for results in (old, new))
        self.ledgers = Ledgers(old, new)
        self._readers = Counter(file.path for item in old.evidence for file in item.files)
        # Some article is in another configuration than it was.
        self.rebuilt = old.project.articles != new.project.articles
        fresh = {_content(item): name for name, item in self.after.items() if name not in self.before}
        self._renamed = {
            name: fresh.pop(content)
            for name, item in self.before.items()
            if name not in self.after and item.holdings and (content := _content(item)) in fresh
        }

    def name_now(self, old_name: str) -> str:
        return self._renamed.get(old_name, old_name)

    def of(self, old_name: str) -> Difference:
        old, new = self.before[old_name], self.after[self.name_now(old_name)]
        if old_name in self._renamed or _is_same(old, new):
            return Difference(same=True)
        if old.kind != new.kind:
            return Difference([f"was {old.kind} evidence, and is now {new.kind}"])
        keys = (old.declared, new.declared) if old.holdings else (old.read_by, new.read_by)
        kind = EVIDENCE_KINDS[new.kind]
        changed = [
            edit._replace(eases=Eases.AS_DESIGN) if kind.is_design(edit.path, new.declared) else edit
            for edit in edits(kind, *keys)
        ]
        # A supplier's list of keys counts by its content, wherever the file is kept.
        listed, now_listed = (getattr(item, "signers_sha256", "")[:12] or None for item in (old, new))
        if listed and listed != now_listed:
            changed.append(Edit(("list of signers",), listed, now_listed, Eases.WHEN_CHANGED))
        was, now = (old.holdings, new.holdings) if old.holdings and new.holdings else map(_from_counts, (old, new))
        redesigned = kind.files_are_design and _hashes(old) != _hashes(new)
        renewed = (
            now.amount > was.amount
            or bool({*was.failed, *was.idle} - {*now.failed, *now.idle})
            # A whole report may follow one that was cut short, with no test's name to show for it.
            or (new.kind == "junit" and now.amount >= was.amount)
            or redesigned
            or any(edit.eases is Eases.AS_DESIGN for edit in changed)
        )
        return Difference(list(losses(was, now)), changed, renewed)

    def has_new_files(self, name: str) -> bool:
        return self.ledgers.has_new_files(name)

    def has_rows(self, old_name: str) -> bool:
        """Whether both ledgers have the item's rows, so that comparing those shows all that became of its data."""
        old, new = self.before[old_name], self.after.get(self.name_now(old_name))
        is_stored = old.observations is not None and (new is None or new.observations is not None)
        return is_stored and old.kind != "campaign"

    def shares_a_file(self, old_name: str) -> bool:
        return any(self._readers[file.path] > 1 for file in self.before[old_name].files)

    def listed(self) -> Iterator[Change]:
        for name in self.after | self.before:
            old, new = self.before.get(name), self.after.get(name)
            if name in self._renamed:
                yield Change(name, "evidence renamed", f"now {self._renamed[name]}")
            elif old and not new:
                yield Change(name, "evidence removed", old.summary)
            elif new and not old and name not in self._renamed.values():
                yield Change(name, "evidence added", new.summary)
            elif old and new and new.excluded and not old.excluded:
                yield Change(name, "evidence excluded", new.excluded)
            elif old and new and not _is_same(old, new):
                was, now = old.summary, new.summary
                detail = f"{was} → {now}" if was != now else f"its files or keys differ; still {now}"
                yield Change(name, "evidence changed", detail)


def _is_same(old: EvidenceResult, new: EvidenceResult) -> bool:
    # A simulator's own modules are among its files, and outside its fingerprint.
    design = bool(old.holdings) and EVIDENCE_KINDS[new.kind].files_are_design
    return old.fingerprint == new.fingerprint and not (design and _hashes(old) != _hashes(new))


def _hashes(item: EvidenceResult) -> set[str]:
    return {file.sha256 for file in item.files}


def _content(item: EvidenceResult) -> str:
    return item.model_dump_json(include={"kind", "declared", "holdings", "files", "excluded", "article", "date"})


def losses(was: EvidenceDigest, now: EvidenceDigest | None) -> Iterator[str]:
    now = now or EvidenceDigest()
    if now.failures < was.failures:
        yield f"held {display.failures(was.failures)}, and now holds {display.failures(now.failures)}"
    if gone := now.vanished(was):
        yield f"no longer shows a result for {display.series(gone, 3)}, which had not passed"
    for name, earlier in was.values.items():
        if earlier.count and not (name in now.values and now.values[name].keeps(earlier)):
            yield f"has lost or changed some of its {name}"


def _from_counts(item: EvidenceResult) -> EvidenceDigest:
    """Results that were stored with no holdings still have their counts."""
    values = item.model_dump()
    amounts = (values.get(key) for key in ("tests", "runs", "successes", "exposure_hours", "observed_hours", "units"))
    return EvidenceDigest(
        amount=next((amount for amount in amounts if isinstance(amount, int | float)), values.get("result") == "pass"),
        failures=values.get("failures") or values.get("events") or int(values.get("result") == "fail"),
    )
