"""One true failure and one ordinary slip, in every kind of table. The failure is never lost silently."""

import random
import re

import pytest
import yaml
from one_failure import KINDS, declare
from support import by_id, codes

HARDWARE = {"articles": {"FM1": {"configuration": "Rev B"}, "QM": {"configuration": "Rev B"}}}
LABELS = {"Test": "hot fire", "Serial": "FM1", "Build": "Rev B", "Phase": "acceptance", "Day": "2026-03-05"}
COLUMNS = {"article": "Serial", "configuration": "Build", "stage": "Phase", "date": "Day"}
BY_ROW = {"where": {"Test": "hot fire"}} | {label: {"column": column} for label, column in COLUMNS.items()}
OF_FM1 = {"articles": ["FM1"], "stage": "acceptance"}
every_kind = pytest.mark.parametrize("name", KINDS)


def mistyped(word, draw):
    at = draw.choice([at for at in range(len(word) - 1) if word[at : at + 2].isalpha()])
    swapped = word[:at] + word[at + 1] + word[at] + word[at + 2 :]
    typed = [word[: at + 1] + word[at:], word[:at] + word[at + 1 :], swapped, f"{word[: at + 1]}-{word[at + 1 :]}"]
    return draw.choice([text for text in typed if text != word])


def judged(project, name, slip, evidence=None, hold_open=(), check=None, more=()):
    """The check and the item's ledger, when the failing row's labels differ by `slip`."""
    kind = KINDS[name]
    rows = [LABELS | row for row in kind.good]
    if slip is not None:
        rows.insert(random.Random(str(slip)).randrange(len(rows) + 1), LABELS | kind.bad | slip)
    project.write("closeout.yaml", HARDWARE | {"hold_open": list(hold_open)})
    results = declare(project, kind, rows, OF_FM1 | (check or {}), BY_ROW | (evidence or {}), more).assess()
    counts = dict(by_id(results["evidence"])["E"]["ledger"])
    assert counts.pop("rows") == sum(counts.values()) == len(rows)
    return results["requirements"][0]["checks"][0], counts


def settled(project, name, slip, check):
    """With the YAML that the warning shows."""
    message = next(warning["message"] for warning in check["warnings"] if warning["code"] == "unaccounted")
    assert re.search(r"evidence/t\.csv:\d+", message)
    suggested = yaml.safe_load(message.partition("add this to E: ")[2].replace("WHY", "The rig was faulty."))
    return judged(project, name, slip, suggested, ["unaccounted"])


@every_kind
def test_the_good_rows_verify_and_the_failure_spoils_them(project, name):
    check, counts = judged(project, name, None, hold_open=["unaccounted"])
    assert (check["verdict"], counts["unaccounted"], counts["set_aside"]) == ("verified", 0, 0)
    assert judged(project, name, {})[0]["verdict"] != "verified"


@every_kind
def test_a_blank_or_mistyped_label_holds_the_check_open_until_the_row_is_set_aside(project, name):
    draw = random.Random(name)
    slips = [{column: mistyped(LABELS[column], draw)} for column in ("Test", "Serial", "Build", "Phase")]
    slips += [{"Test": ""}, {"Serial": ""}, {"Build": ""}, {"Build": "Rev BB", "Day": "2026-01-01"}]
    slips += [{"Build": "Rev A"}, {"Build": "Rev A", "Day": ""}, {"Day": "2062-03-05"}]
    slips += [{"What": mistyped("current", draw)}] if "What" in KINDS[name].bad else []
    # A log refuses a row whose article or stage it cannot place.
    for slip in (slip for slip in slips if name != "log" or not (slip.get("Serial") or slip.get("Phase"))):
        check, counts = judged(project, name, slip)
        assert (check["verdict"], counts["unaccounted"]) == ("open", 1), slip
        check, counts = settled(project, name, slip, check)
        assert (check["verdict"], counts["unaccounted"], counts["set_aside"]) == ("verified", 0, 1), slip
        assert "The rig was faulty." in check["not_counted"][0]["reason"]


@every_kind
def test_another_word_warns_and_holds_the_check_open_if_the_project_asks(project, name):
    slips = [{"Test": "static firing"}, *([] if name == "log" else [{"Phase": "ATP"}])]
    for slip in slips + ([{"What": "supply draw"}] if "What" in KINDS[name].bad else []):
        check, counts = judged(project, name, slip)
        assert ("unaccounted" in codes(check), counts["unaccounted"]) == (True, 1), slip
        # A row of a log names its requirement, so it was meant for it.
        assert check["verdict"] == ("open" if name == "log" else "verified")
        assert judged(project, name, slip, hold_open=["unaccounted"])[0]["verdict"] == "open"
        assert settled(project, name, slip, check)[0]["verdict"] == "verified"


@every_kind
def test_a_failure_that_a_declaration_explains_leaves_the_check_verified(project, name):
    other = {"id": "OTHER", "file": "t.csv", "where": {"Test": "cold flow"}, "excluded": "A rehearsal."}
    by_serial = {"where": {"Serial": "FM1"}}
    honest = [
        ({"Serial": "QM"}, None, ()),
        ({"Serial": "QM"}, by_serial, ()),
        ({"Test": "cold flow"}, None, [KINDS[name].evidence | other]),
        ({"Test": "static firing", "Serial": "QM"}, None, ()),
        ({"Test": "hotfire", "Build": "Rev A", "Day": "2026-01-01"}, None, ()),
    ]
    # A part of the old configuration is still owed to a budget, until a row says that it has gone.
    for slip, evidence, more in honest + (
        [] if name == "items" else [({"Build": "Rev A", "Day": "2026-01-01"}, None, ())]
    ):
        check, counts = judged(project, name, slip, evidence, ["unaccounted"], more=more)
        assert (check["verdict"], counts["unaccounted"]) == ("verified", 0), slip


@every_kind
def test_rows_that_would_do_no_harm_are_unused(project, name):
    kind = KINDS[name]
    harmless = kind.good[0] | {"Test": "leak check"} | ({"Part": "Tag", "Mass (g)": 1} if name == "items" else {})
    unreadable = dict.fromkeys(kind.bad, "see note") | {"Test": "leak check"}
    project.write("closeout.yaml", HARDWARE | {"hold_open": ["unaccounted"]})
    rows = [LABELS | row for row in (*kind.good, harmless, unreadable)]
    results = declare(project, kind, rows, OF_FM1, BY_ROW).assess()
    counts = results["evidence"][0]["ledger"]
    assert (results["requirements"][0]["verdict"], counts["unaccounted"]) == ("verified", 0)
    assert counts["unused"] >= 2


@every_kind
def test_article_and_configuration_columns_are_found_by_their_headings(project, name):
    def verdict(built, **stated):
        rows = [{"Article": "FM1", "Configuration": built} | row for row in KINDS[name].good]
        return declare(project, KINDS[name], rows, evidence=stated).assess()["requirements"][0]["verdict"]

    project.write("closeout.yaml", HARDWARE)
    assert (verdict("Rev B"), verdict("Rev A")) == ("verified", "open")
    if name != "log":
        assert verdict("Rev B", article="FM1", configuration="Rev B") == "verified"
        assert (verdict("Rev A", configuration="Rev B"), verdict("Rev B", article="QM")) == ("open", "open")
