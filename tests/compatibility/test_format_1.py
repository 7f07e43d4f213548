"""What users stored in format 1 opens whole. The files in format-1/ are never regenerated."""

import json
import zipfile
from pathlib import Path

from support import command, keys

import closeout

STORED = Path(__file__).with_name("format-1")


def stored_results():
    with zipfile.ZipFile(STORED / "bundle.zip") as archive:
        return json.loads(archive.read("reports/results.json"))


def test_the_bundle_passes_its_audit():
    assert "The audit passed" in command("audit", STORED / "bundle.zip").stdout


def test_the_project_keeps_its_verdicts_its_signoffs_and_every_key_of_its_results():
    then, now = stored_results(), closeout.assess(STORED / "project", as_of="2026-12-21")
    for was, own in zip(then["requirements"], now["requirements"], strict=True):
        assert own["fingerprint"] == was["fingerprint"]
        # The project is stored without its simulator's runs.
        if not own["id"].startswith("GNC"):
            assert (own["verdict"], own["closure"]) == (was["verdict"], was["closure"])
            assert keys(was) <= keys(own)
    assert sum(own["closure"] == "signed" for own in now["requirements"]) >= 10
    assert then.keys() <= now.keys()
