"""A programme that release a083bbe stored: a log, retests, tables of readings, a budget, a waiver and signatures."""

import json
from pathlib import Path

from support import by_id, command, keys

import closeout

STORED = Path(__file__).with_name("format-1") / "programme"
DAY = "2026-12-21"


def test_the_bundle_passes_its_audit_against_the_listed_keys():
    done = command("audit", STORED / "bundle.zip", "--signers", STORED / "project/signers.txt")
    assert "The audit passed" in done.stdout


def test_every_verdict_fingerprint_and_signoff_stands():
    then, now = json.loads((STORED / "results.json").read_bytes()), closeout.assess(STORED / "project", as_of=DAY)
    for name, was in by_id(then["requirements"]).items():
        found = by_id(now["requirements"])[name]
        for key in ("verdict", "closure", "fingerprint"):
            assert found[key] == was[key], (name, key)
        assert [signoff["status"] for signoff in found["signoffs"]] == ["current"]
        assert {key for key in keys(was) if key.count("/") <= 2} <= keys(found)
    assert [item["fingerprint"] for item in now["evidence"]] == [item["fingerprint"] for item in then["evidence"]]


def test_the_gate_reads_the_stored_results_and_finds_no_step_back():
    command("diff", STORED / "results.json", "-C", STORED / "project", "--as-of", DAY, "--fail-on", "regressed")
