"""Which results take the place of which, and what a retest must state."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from closeout.common import display
from closeout.common.errors import InputError, Problem, Suggestions
from closeout.evidence.shared.observation import Observation
from closeout.project.retest_links import RetestLink
from closeout.project.store import EvidenceStore
from closeout.reading.tables import folded

_PASS_OR_FAIL = {"record", "log", "junit", "bundle"}
_ALWAYS_COUNTED = ("samples", "campaign")


def link_retests(store: EvidenceStore, results: Sequence[Observation]) -> Iterator[Problem]:
    project, rows = store.project, defaultdict(list)
    if not (retests := [result for result in results if result.supersedes]):
        return
    for row in (result for result in results if result.block is not None and result.result):
        for name in {row.name, row.reference} - {""}:
            rows[name].append(row)
    suggestions = Suggestions()
    for retest in retests:
        for name in retest.supersedes:
            earlier = [project.observation(name)] if name in project.evidence else _rows_meant(retest, rows[name])
            if not earlier and (others := [row for row in rows[name] if row.key != retest.key]):
                theirs = display.series(dict.fromkeys(own for row in others for own in row.verifies))
                remedy = f"Name an earlier result of {display.series(retest.verifies)}."
                yield Problem(retest.place, f"'{name}' is a result of {theirs}, so this cannot supersede it", remedy)
            elif not earlier:
                known = [own for own in (*project.evidence, *rows) if own != name]
                remedy = suggestions.remedy(name, known, "Give the id or the reference of the earlier result.")
                yield Problem(retest.place, f"there is no earlier result '{name}' to supersede", remedy)
            for old in earlier:
                if fault := _fault(store, retest, old):
                    yield Problem(retest.place, f"this cannot supersede {old.name}: {fault[0]}", fault[1])
                else:
                    project.retests.setdefault(old.key, []).append(RetestLink(retest, names_one=not earlier[1:]))
    try:
        TopologicalSorter(
            {key: [link.retest.key for link in later] for key, later in project.retests.items()}
        ).prepare()
    except CycleError as error:
        place = next(own.place for own in retests if own.key in error.args[1])
        project.retests.clear()
        yield Problem(place, "these results supersede each other", "Keep 'supersedes' on the later one alone.")


def _rows_meant(retest: Observation, rows: Sequence[Observation]) -> list[Observation]:
    """One report may stand behind many rows. Those of the retest's own requirement, method and article are meant."""
    others = [row for row in rows if row.key != retest.key]
    same = [row for row in others if not retest.verifies or set(row.verifies) & set(retest.verifies)]
    alike = [row for row in same if folded(row.article) == folded(retest.article) and retest.method in ("", row.method)]
    alike = [row for row in alike if row.activity == retest.activity] or alike
    return [row for row in alike if row.falls_short] or alike or same


def _fault(store: EvidenceStore, retest: Observation, old: Observation) -> tuple[str, str] | None:
    earlier, later = (store.project.evidence[own.item].item for own in (old, retest))
    if not retest.rationale.strip():
        return "it has no rationale", "Say what was wrong, and what was changed before the retest."
    if earlier.kind != later.kind and not {earlier.kind, later.kind} <= _PASS_OR_FAIL:
        return f"that is {earlier.kind} evidence", "A retest must be of the same kind."
    if earlier.kind == "log" and old.block is None:
        return "that is a whole log", "Name the id or the reference of one row."
    try:
        first, again = (store.recording(result.item) for result in (old, retest))
    except InputError:
        return None
    if earlier.kind in _ALWAYS_COUNTED or (earlier.kind not in _PASS_OR_FAIL and first.whole.holdings.failures):
        remedy = "Add the new results beside the old. If the design has changed, give its article a new configuration."
        return "failures cannot be taken out of a statistical count", remedy
    # Rows that name their articles are paired when they are judged.
    by_row = earlier.kind not in _PASS_OR_FAIL and any(
        not whole.article and any(block.article for block in recording.observations)
        for recording, whole in ((first, old), (again, retest))
    )
    if not by_row and folded(retest.article) != folded(old.article):
        return f"that is of {old.article or 'no named article'}", "A retest must be of the same article."
    # Dated rows are compared one by one, when they are judged.
    if later.dates_its_rows():
        return None
    if earlier.kind == "measurements" and first.dates_rows and not (retest.day or again.dates_rows):
        return "its rows are dated", "Date the retest as YYYY-MM-DD. It replaces no later row."
    if (old.day or (old.block is None and earlier.date)) and not (old.day and retest.day and retest.day >= old.day):
        dated = f"that is dated {old.day or earlier.date}"
        return dated, "Date both as YYYY-MM-DD. A retest can be no earlier than what it replaces."
    return None
