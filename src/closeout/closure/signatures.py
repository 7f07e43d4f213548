"""SSH signatures of sign-offs, made and checked by `ssh-keygen -Y`.

One signature covers a whole batch, so that a hardware key is touched once. It is over the root of a hash tree, and each
sign-off keeps its own path to that root, so that it stands alone.
"""

import datetime
import os
import re
import subprocess
import tempfile
from collections.abc import Sequence
from enum import StrEnum
from functools import cache, reduce
from pathlib import Path

from closeout.common import display
from closeout.common.errors import NOWHERE, EnvironmentFailure, InputError, Place, Problem
from closeout.common.hashing import digest
from closeout.common.paths import program
from closeout.model.closure import Signoff
from closeout.reading.files import DataFile
from closeout.reading.tables import folded

_NAMESPACE = "closeout"
_BEGIN, _END = "-----BEGIN SSH SIGNATURE-----", "-----END SSH SIGNATURE-----"
# How a version before 8.2 refuses -Y or -O. Windows 10 came with such versions.
_TOO_OLD = re.compile(rb"^usage: ssh-keygen|^Unsupported certificate option", re.MULTILINE)
_EXPIRED = re.compile(rb"key has expired|Certificate invalid: expired")
_REVOKED = re.compile(rb"[Kk]ey is revoked")
# How OpenSSH's binary key revocation list starts.
_KRL = b"SSHKRL\n\0"
# Values of TZ: UTC, and every offset in civil use. POSIX counts hours to the west as positive.
_UTC = "UTC0"
_PART_HOURS = "9:30 3:30 2:30 -3:30 -4:30 -5:30 -5:45 -6:30 -8:45 -9:30 -10:30 -12:45 -13:45"
_ZONES = [_UTC, *(f"ZZZ{offset}" for offset in (*range(-14, 13), *_PART_HOURS.split()) if offset)]
_INSTALL = (
    "Install OpenSSH 8.7 or later. On Debian: apt-get install openssh-client. On Windows: add or update the "
    "OpenSSH Client feature."
)


class Refusal(StrEnum):
    """Why a signature does not count. Each value completes a sentence about a sign-off."""

    UNSIGNED = "it has no signature"
    ALTERED = "it is not as it was signed"
    UNLISTED = "its key is not listed for that role"
    EXPIRED = "its key had expired at the time of signing"
    NOT_YET_VALID = "its key was not yet valid at the time of signing"
    REVOKED = "its key is revoked"


class Signers:
    """The keys that may sign for each role, less those in any revocation list."""

    def __init__(self, file: DataFile, roles: Sequence[str], revocation_lists: Sequence[DataFile] = ()) -> None:
        self.file, self._roles = file, {folded(role): role for role in roles}
        self._revocation_lists = revocation_lists
        self._checked = cache(self._check)

    def refusal(self, signoff: Signoff) -> Refusal | None:
        """None if the signature counts."""
        if not signoff.signature:
            return Refusal.UNSIGNED
        root = reduce(_joined, signoff.proof.split(), _leaf(signoff))
        role = self._roles.get(folded(signoff.role), signoff.role)
        return self._checked(root, signoff.signature, role, signoff.date, signoff.signed_at)

    def _check(
        self, root: str, signature: str, role: str, day: datetime.date, signed_at: datetime.datetime | None
    ) -> Refusal | None:
        if not role.isprintable():
            return Refusal.UNLISTED
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            listed, armoured, revoked = (Path(folder, name) for name in ("signers", "signature", "revoked"))
            listed.write_bytes(_with_unix_lines(self.file))
            armoured.write_bytes(f"{_BEGIN}\n{signature}\n{_END}\n".encode(errors="replace"))
            # With only a date, the time is noon in the signer's time zone, and that zone was not recorded.
            clock, zones = (f"{signed_at:%Y%m%d%H%M%S}", [_UTC]) if signed_at else (f"{day:%Y%m%d}1200", _ZONES)
            options = ["-f", str(listed), "-I", role, "-s", str(armoured), f"-Overify-time={clock}"]
            refusal, zone = _verify_in_any(zones, options, root)
            if refusal and _ssh_keygen("check-novalidate", ["-s", str(armoured)], root).returncode:
                return Refusal.ALTERED
            for file in self._revocation_lists:
                revoked.write_bytes(_revocation_list(file))
                # Only the debugging output tells a revoked key from a list that cannot be read.
                done = _ssh_keygen("verify", [*options, "-r", str(revoked), "-vvv"], root, zone)
                if done.returncode and _REVOKED.search(done.stderr):
                    return Refusal.REVOKED
                if done.returncode and not refusal:
                    remedy = "Give one public key on each line, with no role, or a KRL from 'ssh-keygen -k'."
                    raise file.error("ssh-keygen cannot read this revocation list", remedy)
            return refusal


def _verify_in_any(zones: Sequence[str], options: list[str], root: str) -> tuple[Refusal | None, str]:
    """Gives no refusal and the first time zone in which the signature is good, or else why it is good in none."""
    refusal = Refusal.NOT_YET_VALID
    for zone in zones:
        done = _ssh_keygen("verify", options, root, zone)
        if not done.returncode:
            return None, zone
        if _EXPIRED.search(done.stderr):
            refusal = Refusal.EXPIRED
        elif b"not yet valid" not in done.stderr:
            return Refusal.UNLISTED, zone
    return refusal, _UTC


def _revocation_list(file: DataFile) -> bytes:
    content = file.read()
    # With a comment first, an empty list is not taken for a KRL that was cut short.
    return content if content.startswith(_KRL) else b"# Revoked keys\n" + _with_unix_lines(file)


def _with_unix_lines(file: DataFile) -> bytes:
    return file.text().replace("\r\n", "\n").encode()


def sealed(signoffs: Sequence[Signoff], key: Path) -> list[Signoff]:
    """The sign-offs with the present time and one signature over them all."""
    now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    signoffs = [signoff.model_copy(update={"signed_at": now}) for signoff in signoffs]
    level, proofs = [_leaf(own) for own in signoffs], [list[str]() for _ in signoffs]
    for depth in range(max(len(signoffs) - 1, 0).bit_length()):
        for index, proof in enumerate(proofs):
            sibling = (index >> depth) ^ 1
            proof += level[sibling : sibling + 1]
        level = [reduce(_joined, level[at : at + 2]) for at in range(0, len(level), 2)]
    done = _ssh_keygen("sign", ["-f", str(key)], level[0])
    if done.returncode:
        said = display.clipped(done.stderr.decode(errors="replace"), 300)
        remedy = "Name a private key, or the public half of one that your agent holds."
        raise InputError(Problem(Place(str(key)), f"ssh-keygen could not sign: {said}", remedy))
    signature = "".join(done.stdout.decode().replace(_BEGIN, "").replace(_END, "").split())
    return [
        own.model_copy(update={"signature": signature, "proof": " ".join(proof)})
        for own, proof in zip(signoffs, proofs, strict=True)
    ]


def _leaf(signoff: Signoff) -> str:
    return digest("sign-off", signoff.model_dump(mode="json", exclude={"signature", "proof"}, exclude_defaults=True))


def _joined(first: str, second: str) -> str:
    return digest("pair", sorted([first, second]))


def _ssh_keygen(action: str, options: list[str], root: str, zone: str = _UTC) -> subprocess.CompletedProcess[bytes]:
    """ssh-keygen reads times in its own time zone, so it never inherits the machine's."""
    arguments, message = ["-Y", action, "-n", _NAMESPACE, *options], f"Closeout sign-offs {root}\n".encode()
    try:
        done = subprocess.run(
            [program("ssh-keygen"), *arguments],
            input=message,
            capture_output=True,
            check=False,
            env=os.environ | {"TZ": zone},
        )
    except FileNotFoundError:
        raise EnvironmentFailure(Problem(NOWHERE, "signatures need ssh-keygen, which is missing", _INSTALL)) from None
    if done.returncode and _TOO_OLD.search(done.stderr):
        raise EnvironmentFailure(Problem(NOWHERE, "this ssh-keygen is too old for signatures", _INSTALL))
    return done
