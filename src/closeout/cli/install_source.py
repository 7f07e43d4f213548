"""What to give pip so that a CI job gets this same Closeout. Installers record it in direct_url.json."""

import json
import re
from importlib import metadata
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit, urlunsplit

_SCHEMES = ("https", "http", "ssh", "git")
_THIS_MACHINE = re.compile(r"|localhost|127(\.\d+){3}|::1")
# Nothing here means anything to GitHub's expressions, GitLab's variables, or a quoted text in YAML.
_PLAIN = re.compile(r"[\w%+,./:=@~#&\[\]-]+", re.ASCII)


class InstallSource(NamedTuple):
    # Empty if there is none that a job could use.
    url: str
    remark: str = ""


def install_source() -> InstallSource:
    try:
        return _described(json.loads(metadata.distribution("closeout").read_text("direct_url.json") or ""))
    except (metadata.PackageNotFoundError, ValueError, LookupError, TypeError, AttributeError):
        return InstallSource("", "There is no usable record of where this Closeout was installed from.")


def _described(record: dict[str, Any]) -> InstallSource:
    parts = urlsplit(record["url"])
    if parts.scheme not in _SCHEMES or _THIS_MACHINE.fullmatch(parts.hostname or ""):
        return InstallSource("", "This Closeout was installed from this machine, which CI cannot reach.")
    if parts.query:
        return InstallSource("", "This Closeout was installed from a URL with a query, which may hold a credential.")
    login, _, host = parts.netloc.rpartition("@")
    # Even a user name may be a token. This one is the same for everybody.
    user = "git@" if (parts.scheme, login) == ("ssh", "git") else ""
    url = urlunsplit((parts.scheme, user + host, quote(parts.path, safe="/%+,:=@"), "", ""))
    fragments = {"subdirectory": record.get("subdirectory")}
    if "vcs_info" in record:
        url = f"{record['vcs_info']['vcs']}+{url}@{record['vcs_info']['commit_id']}"
    else:
        fragments = {"sha256": record["archive_info"].get("hashes", {}).get("sha256")} | fragments
    if fragment := "&".join(f"{key}={value}" for key, value in fragments.items() if value):
        url += f"#{fragment}"
    if not _PLAIN.fullmatch(url):
        return InstallSource("", "This Closeout was installed from a URL that cannot be written safely in a job.")
    needs_login = login or parts.scheme == "ssh"
    return InstallSource(url, "It needs a login or a key, and none was written." if needs_login else "")
