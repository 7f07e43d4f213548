import json
import zipfile

import gate_edits
import numpy as np
import pytest
import row_edits
from support import REPOSITORY, pass_fail, requirement, trials

from closeout.checks import CHECK_KINDS
from closeout.closure.changes import compare
from closeout.model.digests import Sketch
from closeout.model.easing import declared_easing
from closeout.model.results import Results

RECORD = {"kind": "record", "evidence": ["E"]}
WAIVER = {"requirement": "R", "authority": "Board", "reason": "Unused.", "reference": "W-1", "expires": "2090-01-01"}


def changes(before, after):
    return compare(Results.model_validate(before), Results.model_validate(after))


@pytest.mark.parametrize("edit", gate_edits.DISHONEST, ids=lambda edit: edit.__name__)
def test_a_dishonest_edit_is_stopped(edit):
    for seed in range(1 if edit is gate_edits.seed_changed else 3):
        assert "loosened" in (stopped := {own.what for own in gate_edits.regressions(edit, seed)}) or stopped == {
            "role removed"
        }


@pytest.mark.parametrize("edit", gate_edits.HONEST, ids=lambda edit: edit.__name__)
def test_honest_work_passes(edit):
    assert [gate_edits.regressions(edit, seed) for seed in range(3)] == [[]] * 3


@pytest.mark.parametrize("edit", gate_edits.FIXED_DISHONEST, ids=lambda edit: edit.__name__)
def test_an_edit_to_a_row_is_stopped_if_it_helps(edit):
    assert "loosened" in {change.what for change in gate_edits.regressions(edit, 0)}


@pytest.mark.parametrize("edit", gate_edits.FIXED_HONEST, ids=lambda edit: edit.__name__)
def test_an_edit_to_a_row_passes_if_it_helps_nothing(edit):
    assert gate_edits.regressions(edit, 0) == []


@pytest.mark.parametrize(
    "name",
    [
        "failing reading rewritten beside a new one",
        "failure put down to the old configuration",
        "logged failure deleted beside a pass",
        "item lighter and another heavier",
        "skipped test deleted",
    ],
)
def test_results_that_were_stored_without_rows_still_guard_their_failures(name):
    before, after = map(gate_edits.assessed, row_edits.DISHONEST[name])
    for item in before.evidence:
        item.observations = None
    check = before.requirements[0].checks[0]
    check.rows_judged.clear()
    if "configuration" in name:
        check.values_judged["E"]["I in configuration b"] = check.values_judged["E"]["I"]
    assert "loosened" in {change.what for change in compare(before, after) if change.regressed}


def test_a_long_column_takes_little_room():
    results = gate_edits.assessed(row_edits.logger(row_edits.LONG))
    assert sum(map(len, results.evidence[0].observations)) < len(row_edits.LONG) / 100


def test_only_a_new_signoff_excuses_a_deleted_failure(project):
    def stopped_since(before):
        return [change.what for change in changes(before, project.assess()) if change.regressed]

    project.declare([requirement("R", pass_fail("T"))], [trials("T", 30, 0)])
    project.command("sign", "R", "--by", "Lead", "--role", "Engineering", "--as-of", "2026-01-05")
    failing = project.declare([requirement("R", pass_fail("T"))], [trials("T", 30, 9)]).assess()
    project.declare([requirement("R", pass_fail("T"))], [trials("T", 30, 0)])
    assert project.assess()["requirements"][0]["closure"] == "signed"
    assert stopped_since(failing) == ["loosened"]
    project.command("sign", "R", "--by", "Lead", "--role", "Engineering", "--as-of", "2026-02-05")
    assert stopped_since(failing) == []


@pytest.mark.parametrize(
    ("waivers", "what", "word"),
    [
        ([WAIVER | {"expires": "2095-01-01"}], "waiver changed", "2090-01-01 → 2095-01-01"),
        ([WAIVER | {"authority": "Lead"}], "waiver changed", "Board → Lead"),
        ([WAIVER, WAIVER | {"reference": "W-2"}], "waiver added", "W-2"),
        ([], "waiver removed", "W-1"),
    ],
)
def test_every_change_to_a_waiver_is_listed(project, waivers, what, word):
    project.declare([requirement("R", RECORD)], [{"id": "E", "kind": "record", "result": "fail"}])
    project.write("evidence/w.yaml", {"waivers": [WAIVER]})
    before = project.assess()
    project.write("evidence/w.yaml", {"waivers": waivers})
    assert [word in change.detail for change in changes(before, project.assess()) if change.what == what] == [True]


def test_results_that_the_first_release_stored_still_guard_their_failures(project):
    with zipfile.ZipFile(REPOSITORY / "tests/compatibility/format-1/bundle.zip") as bundle:
        stored = json.loads(bundle.read("reports/results.json"))
    item = next(own for own in stored["evidence"] if own["kind"] == "exposure" and "evidence" in str(own["used_by"]))
    assert changes(stored, stored) == []
    earlier = json.loads(json.dumps(stored))
    next(own for own in earlier["evidence"] if own["id"] == item["id"]).update(failures=99, fingerprint="other")
    assert any(change.regressed and "99 failures" in change.detail for change in changes(earlier, stored))


@pytest.mark.parametrize("size", [1, 7, 300, 30_000])
def test_a_sketch_keeps_what_only_grew_and_misses_no_trimmed_end(size):
    draw = np.random.default_rng(size)
    values = draw.normal(size=size)
    earlier = Sketch.of(values)
    assert earlier.highest[:3] == sorted(values, reverse=True)[:2] + sorted(values, reverse=True)[3:4]
    assert Sketch.of(draw.permutation(np.append(values, draw.normal(size=50)))).keeps(earlier)
    for end in (values.argmin(), values.argmax()):
        trimmed = Sketch.of(np.append(np.delete(values, end), [np.median(values) + 1e-9] * 9))
        assert not trimmed.keeps(earlier) or size == 1
        assert not trimmed.is_rerun_of(earlier) or size == 1


@pytest.mark.parametrize("kind", CHECK_KINDS)
def test_every_key_of_a_check_says_which_way_it_eases(kind):
    fields = CHECK_KINDS[kind].model_fields
    assert [name for name, field in fields.items() if name != "kind" and not declared_easing(field)] == []
