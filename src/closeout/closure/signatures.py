"""SSH signatures of sign-offs, made and checked by `ssh-keygen -Y`.

One signature covers a whole batch, so that a hardware key is touched once. It is over the root of a hash tree, and each
sign-off keeps its own path to that root, so that it stands alone.
"""

import datetime
import re
import subprocess
import tempfile
from collections.abc import Sequence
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
_INSTALL = (
    "Install OpenSSH 8.7 or later. On Debian: apt-get install openssh-client. On Windows: add or update the "
    "OpenSSH Client feature."
)


class Signers:
    """The keys that may sign for each role."""

    def __init__(self, file: DataFile, roles: Sequence[str]) -> None:
        self.file, self._roles = file, {folded(role): role for role in roles}
        self._verified = cache(self._verify)

    def accept(self, signoff: Signoff) -> bool:
        root = reduce(_joined, signoff.proof.split(), _leaf(signoff))
        role = self._roles.get(folded(signoff.role), signoff.role)
        return bool(signoff.signature) and self._verified(root, signoff.signature, role, signoff.date)

    def _verify(self, root: str, signature: str, role: str, day: datetime.date) -> bool:
        if not role.isprintable():
            return False
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            listed, armoured = Path(folder, "signers"), Path(folder, "signature")
            listed.write_bytes(self.file.text().replace("\r\n", "\n").encode())
            armoured.write_bytes(f"{_BEGIN}\n{signature}\n{_END}\n".encode(errors="replace"))
            options = ["-f", str(listed), "-I", role, "-s", str(armoured), f"-Overify-time={day:%Y%m%d}1200"]
            return _ssh_keygen("verify", options, root).returncode == 0


def sealed(signoffs: Sequence[Signoff], key: Path) -> list[Signoff]:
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


def _ssh_keygen(action: str, options: list[str], root: str) -> subprocess.CompletedProcess[bytes]:
    arguments, message = ["-Y", action, "-n", _NAMESPACE, *options], f"Closeout sign-offs {root}\n".encode()
    try:
        done = subprocess.run([program("ssh-keygen"), *arguments], input=message, capture_output=True, check=False)
    except FileNotFoundError:
        raise EnvironmentFailure(Problem(NOWHERE, "signatures need ssh-keygen, which is missing", _INSTALL)) from None
    if done.returncode and _TOO_OLD.search(done.stderr):
        raise EnvironmentFailure(Problem(NOWHERE, "this ssh-keygen is too old for signatures", _INSTALL))
    return done
