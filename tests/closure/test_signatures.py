"""Keys that expire or are revoked, in several time zones. All data here are illustrative."""

import datetime
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from support import requirement

from closeout.closure.changes import compare
from closeout.model.results import Results

STORED = Path(__file__).parents[1] / "compatibility" / "signed-by-date"
# UTC, Tokyo and Los Angeles in winter, spelt so that no time zone database is needed.
ZONES = ["UTC0", "JST-9", "PST8"]


def keygen(project, *arguments):
    subprocess.run(["ssh-keygen", "-q", *arguments], cwd=project.root, check=True)


def public(project, name):
    return (project.root / f"{name}.pub").read_text()


def hours_from_now(hours):
    return f"{datetime.datetime.now(datetime.UTC) + datetime.timedelta(hours=hours):%Y%m%d%H%M%S}"


def sign(project, *arguments, key="key", **options):
    arguments = arguments or ("R",)
    return project.command("sign", *arguments, "--by", "Lead", "--role", "Chief", "--key", key, **options)


def standing(project):
    (result,) = project.assess()["requirements"]
    return " ".join([result["closure"], *(warning["message"] for warning in result["warnings"])])


@pytest.fixture
def keyed(project):
    record = {"id": "E", "kind": "record", "result": "pass"}
    project.declare([requirement("R", {"kind": "record", "evidence": ["E"]})], [record])
    for name in ("key", "authority"):
        keygen(project, "-t", "ed25519", "-N", "", "-f", name)
    project.write("signers.txt", f"Chief {public(project, 'key')}")
    project.write("revoked", "")
    project.write("closeout.yaml", {"signers": "signers.txt", "revoked_keys": "revoked"})
    return project


def certify(project, start, end):
    keygen(project, "-s", "authority", "-I", "lead", "-n", "Chief", "-V", f"{start}:{end}", "key.pub")
    project.write("signers.txt", f"Chief cert-authority {public(project, 'authority')}")


def test_a_short_certificate_means_the_same_in_every_zone(keyed, monkeypatch):
    certify(keyed, "-10m", "+10m")
    earliest = hours_from_now(0)
    sign(keyed, key="key-cert.pub", env={"TZ": "JST-9"})
    (path,) = keyed.root.glob("evidence/signoffs/*")
    signed_at = yaml.safe_load(path.read_text())["signoffs"][0]["signed_at"]
    assert (
        earliest <= f"{datetime.datetime.strptime(signed_at, '%Y-%m-%dT%H:%M:%SZ'):%Y%m%d%H%M%S}" <= hours_from_now(0)
    )
    for zone in ZONES:
        monkeypatch.setenv("TZ", zone)
        assert standing(keyed) == "signed"
    keyed.edit(path, signed_at, "2020-01-01T00:00:00Z")
    assert "not as it was signed" in standing(keyed)


@pytest.mark.parametrize(
    ("option", "hours", "zone", "said"),
    [("valid-before", -0.1, "PST8", "has expired"), ("valid-after", 0.1, "JST-9", "is not yet valid")],
)
def test_a_key_signs_only_while_it_is_valid_whatever_the_date_given(keyed, option, hours, zone, said):
    keyed.write("signers.txt", f'Chief {option}="{hours_from_now(hours)}" {public(keyed, "key")}')
    assert f"the key key {said}" in sign(keyed, "R", "--as-of", "2020-01-01", status=2, env={"TZ": zone}).stderr
    assert not (keyed.root / "evidence/signoffs").exists()


def test_an_expired_certificate_is_called_expired(keyed):
    certify(keyed, "-2h", "-1m")
    assert "has expired" in sign(keyed, key="key-cert.pub", status=2).stderr


def test_a_warning_says_why_a_signoff_does_not_count(keyed):
    sign(keyed)
    keyed.write("signers.txt", f'Chief valid-before="{hours_from_now(-1)}" {public(keyed, "key")}')
    assert standing(keyed).endswith("does not count: its key had expired at the time of signing.")
    keyed.write("signers.txt", f"Chief {public(keyed, 'authority')}")
    assert standing(keyed).endswith("its key is not listed for that role.")
    keyed.write("revoked", public(keyed, "key"))
    assert standing(keyed).endswith("its key is revoked.")


@pytest.mark.parametrize("form", ["text", "windows", "krl"])
@pytest.mark.parametrize("name", ["key", "authority"])
def test_revoking_a_key_or_its_authority_voids_earlier_signoffs(keyed, form, name):
    certify(keyed, "-10m", "+10m")
    sign(keyed, key="key-cert.pub")
    if form == "krl":
        keygen(keyed, "-k", "-f", "revoked", f"{name}.pub")
    else:
        text = f"# Lost\n{public(keyed, name)}"
        keyed.write("revoked", text.replace("\n", "\r\n").encode("utf-16") if form == "windows" else text)
    assert standing(keyed) == "unsigned The sign-off by Lead as Chief does not count: its key is revoked."
    assert "revoked: the key key-cert.pub is revoked" in sign(keyed, key="key-cert.pub", status=2).stderr


def test_a_waiver_that_a_revoked_key_signed_does_not_count(keyed):
    keyed.edit("evidence/e.yaml", "pass", "fail")
    waiver = {"requirement": "R", "authority": "Board", "reason": "Not used in flight.", "reference": "W-1"}
    keyed.write("evidence/w.yaml", {"waivers": [waiver]})
    sign(keyed, "--waiver", "W-1")
    assert standing(keyed) == "waived"
    keyed.write("revoked", public(keyed, "key"))
    assert standing(keyed) == "unsigned Waiver W-1 does not count: its key is revoked."


def test_a_revocation_list_is_never_passed_over(keyed):
    sign(keyed)
    keyed.write("revoked", f"Chief {public(keyed, 'key')}")
    assert "revoked: ssh-keygen cannot read this revocation list" in keyed.refusal()
    (keyed.root / "revoked").unlink()
    assert "there is no file 'revoked'" in keyed.refusal()
    keyed.write("closeout.yaml", {"revoked_keys": "key.pub"})
    assert "no effect without 'signers'" in keyed.refusal()


def test_the_gate_stops_a_key_from_being_reinstated(keyed):
    def regressions():
        changes = compare(*map(Results.model_validate, (before, keyed.assess())))
        return [change.what for change in changes if change.regressed]

    keyed.write("revoked", public(keyed, "key"))
    before = keyed.assess()
    keyed.write("revoked", "")
    assert regressions() == ["revoked keys changed"]
    keyed.write("closeout.yaml", {"signers": "signers.txt"})
    assert regressions() == ["revoked keys removed"]


def test_a_cached_run_and_an_audit_respect_revocation(keyed):
    sign(keyed)
    keyed.command("bundle", "--no-pdf", "-o", package := keyed.root / "p.zip")
    assert "unsigned" in keyed.command("audit", package, "--revoked-keys", "key.pub", status=1).stdout
    keyed.write("revoked", public(keyed, "key"))
    keyed.command("bundle", "--no-pdf", "-o", package)
    assert keyed.results()["requirements"][0]["closure"] == "unsigned"
    keyed.command("audit", package, "--signers", "signers.txt", "--revoked-keys", "authority.pub")


@pytest.mark.parametrize("zone", ZONES)
def test_stored_signoffs_with_only_a_date_count_in_every_zone(project, monkeypatch, zone):
    """Each was signed with a certificate of eight hours, around noon in the zone that its id names."""
    shutil.copytree(STORED, project.root, dirs_exist_ok=True)
    monkeypatch.setenv("TZ", zone)
    assert [result["closure"] for result in project.assess()["requirements"]] == ["signed"] * 3
    project.edit("signers.txt", "cert-authority", 'cert-authority,valid-before="20260401"')
    assert all("had expired" in result["warnings"][0]["message"] for result in project.assess()["requirements"])
