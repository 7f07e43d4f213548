import datetime
import hashlib
import io
import json
import os
import re
import subprocess
import zipfile
from dataclasses import replace

import pikepdf
import pypdf
import pytest
from support import Workspace, pdf_text, requirement, trials

from closeout.assessment.assembling import assess_store
from closeout.bundle.auditing import audit
from closeout.closure.changes import Change
from closeout.project.loading import load_store
from closeout.reading.files import DataFile
from closeout.report.board import board_pack
from closeout.report.html import Templates
from closeout.report.pages import PageCache
from closeout.report.worker import draw_parts

PACK = "reports/board-pack.pdf"
ANOTHER_BUILD = {"tool_digest": "0" * 64}
AS_OF = ("--as-of", "2030-05-01")


def pages(path):
    text = subprocess.check_output(["pdftotext", "-raw", path, "-"], encoding="utf-8")
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def checked(name, **more):
    return requirement(name, {"kind": "record", "method": "inspection", "evidence": [f"E-{name}"]}, **more)


def declare(project, **results):
    requirements = [
        requirement("SYS-1", owner="Systems", due="CDR"),
        checked("STR-1", parents=["SYS-1"], owner="Structures", due="PDR"),
        checked("STR-2", owner="Structures", due="CDR"),
        checked("PWR-1", owner="Power", due="CDR"),
        checked("PWR-2", owner="Power", due="CDR"),
        requirement("PWR-3", owner="Power", due="FRR", title="Life of TBD years"),
    ]
    found = {"STR-1": "fail", "STR-2": "fail", "PWR-1": "pass", "PWR-2": "pass"} | results
    project.declare(requirements, [{"id": f"E-{name}", "kind": "record", "result": it} for name, it in found.items()])
    reviews = {"KO": "2029-01-01", "SRR": "2030-01-10", "PDR": "2030-03-01", "CDR": "2030-05-11", "FRR": "2031-01-01"}
    project.write("closeout.yaml", {"title": "Probe", "reviews": reviews, "notices": "computed"})
    waiver = {"requirement": "STR-2", "authority": "Board", "reference": "RFW-7", "reason": "Only a <b>scratch</b>."}
    project.write("evidence/w.yaml", {"waivers": [waiver]})
    return project


def commit_on(project, day):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(os.environ, "GIT_COMMITTER_DATE", f"{day}T12:00:00Z")
        return project.commit()


def bundled(project, *flags):
    project.command("bundle", "-o", target := project.root / "package.zip", *AS_OF, *flags)
    return target


@pytest.fixture(scope="module")
def probe(tmp_path_factory):
    """Four fail at SRR, and three at the tag PDR, which was made late. Now two do, and a signed one has changed."""
    project = Workspace(tmp_path_factory.mktemp("probe"))
    commit_on(declare(project, **{"PWR-1": "fail", "PWR-2": "fail"}), "2030-01-10")
    commit_on(declare(project, **{"PWR-1": "fail"}), "2030-03-05")
    project.git("tag", "-a", "-m", "PDR", "PDR")
    declare(project).command("sign", "PWR-1", "PWR-2", "--by", "Signer", "--role", "Lead")
    project.edit("requirements/r.yaml", "PWR-2 shall work.", "PWR-2 shall work well.")
    commit_on(project, "2030-04-01")
    bundled(project, "--since", "PDR")
    return project


@pytest.fixture(scope="module")
def restyled(tmp_path_factory):
    """As many have failed as in the probe, but PWR-1 in place of STR-2."""
    project = declare(Workspace(tmp_path_factory.mktemp("restyled")), **{"STR-2": "pass", "PWR-1": "fail"})
    own = '{% extends "builtin/board/pack.html" %}{% block logo %}<p>Our own crest</p>{% endblock %}'
    project.write("templates/board/pack.html", own)
    project.write("templates/custom.css", ".headline { text-transform: uppercase }")
    bundled(project)
    return project


def test_the_first_page_says_what_stops_the_review(probe):
    first = pages(probe.root / PACK)[0]
    for said in (
        "Not ready for CDR: 3 of 5 requirements due are not closed.",
        "2 have failed, 1 has changed since it was signed. CDR is on 2030-05-11, in 10 days.",
        "3 requirements have failed: 1 on direct evidence, 1 through a lower requirement, 1 under a waiver.",
        "STR-2 ✗ Failed waived",
        "or waive: STR-1.",
        "after it was signed: PWR-2.",
        "overdue: STR-1.",
        "The work falls to Structures and Power.",
    ):
        assert said in first


def test_the_second_page_has_the_trend_and_who_must_act(probe):
    second = pages(probe.root / PACK)[1]
    assert "KO 2029-01-01 Not assessed: the history has no commit by that day." in second
    # Failed, open, verified, not closed. SYS-1 fails with STR-1.
    assert "SRR 2030-01-10 5 1 0 5 PDR 2030-03-01 4 1 1 5 Now 2030-05-01 3 1 2 4" in second
    assert "Structures 1 0 0 1 PDR, 2030-03-01 Power 0 0 1 0 CDR, 2030-05-11" in second
    assert re.search(r"STR-1 ✗ Failed .* To close: .* Holds up: SYS-1. Structures PDR, 2030-03-01 overdue", second)
    assert re.search(r"PWR-3 ○ Open .* Not due at this review Stale sign-offs \(1\)", second)


def test_the_rest_has_changes_waivers_closure_and_signatures(probe):
    text = pdf_text(probe.root / PACK)
    assert re.search(r"What changed since PDR, commit .* PWR-1 Verdict failed → verified", text)
    assert "RFW-7, granted by Board permanently: Only a <b>scratch</b>." in text
    assert "the start of each id stands for it" in text
    assert "STR 1 0 0 0 1 0 2 SYS 1 0 0 0 0 0 1 PWR 0 1 1 0 0 1 3" in text
    assert re.search(r"Still to be determined \(1\).* PWR-3 .* TBD years.* Chair of the board", text)
    assert "/StructTreeRoot" in pypdf.PdfReader(probe.root / PACK).root_object


def test_a_moved_tag_is_not_left_stale(project):
    commit_on(declare(project), "2030-01-01")
    project.run(*AS_OF)
    dashboard = project.reports / "index.html"
    before = dashboard.stat().st_mtime_ns
    project.run(*AS_OF)
    assert dashboard.stat().st_mtime_ns == before
    later = commit_on(project, "2030-04-01")
    project.git("tag", "PDR")
    assert later not in dashboard.read_text("utf-8")
    project.run(*AS_OF)
    assert later in dashboard.read_text("utf-8")


def test_the_stale_counts_agree_and_a_waiver_says_why_it_falls_short(project):
    declare(project).command("sign", "PWR-1", "STR-2", "--by", "Signer", "--role", "Lead")
    declare(project, **{"PWR-1": "fail"}).edit("requirements/r.yaml", "STR-2 shall work.", "STR-2 shall rest.")
    bundle = bundled(project)
    first, *rest = pages(project.root / PACK)
    assert "2 stale, 4 unsigned. The bar counts 2 of the stale as failed or open." in first
    assert "It does not close the requirement, since a sign-off is stale." in " ".join(rest)
    assert audit(DataFile.at(bundle, bundle.name)).differences == []


def test_an_empty_project_is_not_called_ready(project):
    assert f"Board pack: {project.root / PACK}" in project.command("run").stdout
    assert "No requirement is declared, so there is nothing to review." in pages(project.root / PACK)[0]


def test_a_project_can_override_a_block_and_a_style(restyled):
    assert re.search("Our own crest .* NOT READY FOR CDR", pages(restyled.root / PACK)[0])


# No font has a private character, so each is spelt out in eight. Only the last room could hold that.
@pytest.mark.parametrize(("word", "room"), [("W" * 400, 0), ("\ue9a0" * 400, -1)], ids=["wide", "with no font"])
@pytest.mark.parametrize("has_plan", [False, True], ids=["no plan", "a plan"])
def test_long_texts_and_lists_fit_and_the_failures_add_up(project, word, room, has_plan):
    def long(label):
        return f"{label}{word}"[:100].strip().replace(" ", "-")

    check = {"kind": "pass_fail", "reliability": 0.9, "risk": 0.1, "approach": "classical"}
    requirements = [
        requirement(long(f"R{n}"), check | {"evidence": [f"T{n}", f"X{n}"]}, title=f"TBD {word}", consequence=5)
        | {"owner": f"{n}{word}", "due": long("A"), "attributes": {"Subsystem": f"{n}{word}"}}
        for n in range(260)
    ]
    evidence = [trials(f"T{n}", 50 + n, 90 * (n < 220)) for n in range(260)]
    evidence += [trials(f"X{n}", 1, 1, excluded=word) for n in range(260)] + [trials(long(n), 1, 1) for n in range(9)]
    waivers = [{"requirement": long(f"R{n}"), "authority": word, "reference": word, "reason": word} for n in range(20)]
    faults = [{"id": long(f"N{n}"), "requirements": [long("R30")], "description": word} for n in range(20)]
    project.declare(requirements, evidence).write("evidence/w.yaml", {"waivers": waivers, "nonconformances": faults})
    settings = {"title": word, "programme": word, "paper": "letter", "roles": [long(n) for n in range(20)]}
    project.write("closeout.yaml", settings | {"reviews": {long("A"): "2030-01-01", long("B"): "2031-01-01"}})
    if has_plan:
        unverified = [requirement(long(f"P{n}"), {"kind": "record"}, owner=word, due=long("A")) for n in range(200)]
        plan = [
            {"id": long(f"V{n}"), "title": word, "owner": word, "date": f"{2031 + n}-01-01"}
            | {"verifies": [long(f"P{n * 5 + step}") for step in range(8)], "after": [long(f"V{m}") for m in range(n)]}
            for n in range(30)
        ]
        project.write("requirements/schedule.yaml", {"requirements": unverified, "activities": plan})
    results = assess_store(load_store(project.root), datetime.date(2030, 5, 1))
    for own in results.requirements[:30]:
        own.summary = own.closure_reason = word
    for own in results.requirements[240:]:
        own.closure = "stale"
    changes = [Change(word, word, word, True)] * 99
    past = [{"label": word, "date": "2030-01-01", "commit": "", "counts": None, "note": word}] * 30
    part = board_pack(results, {"commit": "a" * 40, "uncommitted": True, "date": "2030-05-01"}, changes, word, past)
    draw_parts({"pack": replace(part, rooms=part.rooms[room:])}, PageCache(project.root), None, lambda: None)

    drawn = pages(project.root / "pack.pdf")
    text = " ".join(drawn)
    assert len(drawn) <= 12
    if has_plan:
        assert "Planned closure dates" in text and "0 of 30 activities passed" in text
        return
    assert "Whether to accept 20 waivers and 260 exclusions." in drawn[0]
    assert "220 requirements have failed: 200 on direct evidence, 20 under a waiver." in drawn[0]
    assert drawn[0].count("✗ Failed") + int(re.search(r"Not shown here: (\d+)", drawn[0])[1]) == 220
    causes, left = re.search(
        r"Root causes \(200\)(.*?)Not shown: \d+ more of 200, of which (\d+) failed", text
    ).groups()
    assert causes.count("✗ Failed") + int(left) == 200
    ids, left = re.search(r"Failed and not waived \(200\):(.*?)and (\d+) more", text).groups()
    assert len(re.findall(r"R\d+", ids)) + int(left) == 200
    by_subsystem = part.context["groups"]["subsystems"]
    assert [sum(row["by"][word] for row in by_subsystem) for word in ("failed", "waived")] == [200, 20]


def differences(project, pack, **claims):
    """Of an audit, after the pack is replaced and the manifest rewritten. None removes it."""
    with zipfile.ZipFile(project.root / "package.zip") as archive:
        members = {name: archive.read(name) for name in archive.namelist() if name != PACK}
    manifest = json.loads(members.pop("manifest.json"))
    members |= {PACK: pack} if pack else {}
    hashes = {name: hashlib.sha256(data).hexdigest() for name, data in members.items()}
    with zipfile.ZipFile(copy := project.root / "altered.zip", "w") as archive:
        for name, data in (members | {"manifest.json": json.dumps(manifest | {"files": hashes} | claims)}).items():
            archive.writestr(name, data)
    found = audit(DataFile.at(copy, copy.name)).differences
    assert all(line.startswith(PACK) for line in found)
    return "\n".join(found)


def edited(project, change):
    with pikepdf.open(project.root / PACK) as document:
        change(document)
        document.save(saved := io.BytesIO())
    return saved.getvalue()


def first_page_alone(document):
    del document.pages[1:]


def test_an_honest_pack_passes_and_the_burn_down_is_said_not_to_be_recomputed(probe, restyled):
    found = audit(DataFile.at(probe.root / "package.zip", "package.zip"))
    assert found.differences == []
    assert [names for how, names in found.lesser.items() if "burn-down" in how] == [["index.html", "board-pack.pdf"]]
    assert differences(probe, (probe.root / PACK).read_bytes(), **ANOTHER_BUILD) == ""
    assert differences(restyled, (restyled.root / PACK).read_bytes()) == ""


def test_a_swapped_or_cut_pack_fails_whichever_build_or_templates_made_it(probe, restyled):
    said = differences(probe, (restyled.root / PACK).read_bytes(), **ANOTHER_BUILD)
    assert "its list of what has failed and not waived is not SYS-1 and STR-1" in said
    assert "it shows PWR-1 as failed, but the evidence gives verified" in said
    assert "the number failed on its first page as 3, but the evidence gives 2" in said
    assert "is not SYS-1, STR-1 and PWR-1" in differences(restyled, (probe.root / PACK).read_bytes())
    assert "it leaves out what has failed" in differences(restyled, edited(restyled, first_page_alone))


def test_this_builds_pack_cannot_be_painted_over_or_removed(probe):
    painted = edited(probe, lambda pdf: pdf.pages[1].contents_add(b"1 g -2000 -2000 4000 4000 re f"))
    assert "page 2 does not look as the evidence gives it" in differences(probe, painted)
    assert differences(probe, None) == f"{PACK}: it is missing"
    assert differences(probe, None, **ANOTHER_BUILD) == ""


@pytest.mark.parametrize(
    ("expiries", "lapses"), [(["2030-05-10"], True), (["2030-05-11"], False), (["2030-05-10", "2031-01-01"], False)]
)
def test_a_waiver_that_expires_before_the_review_does_not_close_it(project, expiries, lapses):
    project.declare([checked("A")], [{"id": "E-A", "kind": "record", "result": "fail"}])
    project.write("closeout.yaml", {"reviews": {"CDR": "2030-05-11"}})
    waiver = {"requirement": "A", "authority": "Board", "reason": "A scratch."}
    project.write("evidence/w.yaml", {"waivers": [waiver | {"reference": day, "expires": day} for day in expiries]})
    results = assess_store(load_store(project.root), datetime.date(2030, 5, 1))
    part = board_pack(results, {"commit": None, "uncommitted": True, "date": "2030-05-01"})
    page = Templates(None).render(part.template, part.attempts()[0])
    assert ("Every requirement due by CDR is closed" in page) != lapses
    assert ("the waiver that expires before CDR: A." in page) == lapses
