"""What a simulator's modules were when a sign-off was made that does not record them."""

import hashlib
import os
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import yaml

from closeout.campaign.modules import imported
from closeout.common.hashing import digest
from closeout.common.paths import relative_name
from closeout.common.store import Store
from closeout.model.closure import Recalled, Signoff
from closeout.project.declared import Project
from closeout.reading.git import git

_FIRST_SEEN = "first-seen"
_PLAIN_FILE = re.compile(rb"100\d+ (?:blob )?(\w+)[ \d]*\t(.*)", re.DOTALL)


def signoff_key(signoff: Signoff) -> str:
    return _key(signoff.model_dump(mode="json"))


def recalled(project: Project) -> dict[str, Recalled]:
    """By the key of each sign-off that rests on a Python simulator, and has no record of its modules."""
    if project.recalled is None:
        unrecorded = list(_unrecorded(project))
        history = _History(project)
        commits = history.first_commits({own.fingerprint for own in unrecorded}) if unrecorded else {}
        project.recalled = {}
        for signoff in unrecorded:
            key = signoff_key(signoff)
            own = history.at(commits[key], signoff.requirement) if key in commits else Recalled()
            own.states += filter(None, [project.stores[-1].read(Store.name(_FIRST_SEEN, key))])
            project.recalled[key] = own
    return project.recalled


def remember_first_seen(project: Project) -> None:
    """Where git cannot say, a change from now on can still be seen."""
    for signoff in _unrecorded(project):
        key, store = signoff_key(signoff), project.stores[0]
        own, name = recalled(project)[key], Store.name(_FIRST_SEEN, key)
        if not own.is_certain and store.read(name) is None:
            own.states.append(project.modules_under[signoff.requirement])
            store.write(name, own.states[-1])


def _unrecorded(project: Project) -> Iterator[Signoff]:
    for declared in project.signoffs if project.modules else ():
        if declared.item.modules is None and project.modules_under.get(declared.item.requirement):
            yield declared.item


def _key(entry: dict[str, Any]) -> str:
    return digest([str(entry[name]) for name in ("requirement", "by", "role", "date", "fingerprint")])[:32]


class _History:
    def __init__(self, project: Project) -> None:
        # A commit that is checked out for comparison has its history where its cache is.
        self._project, self._checkout = project, project.stores[-1].root
        self._blob = cache(lambda name: self._git("cat-file", "blob", name))
        self._hashes = cache(self._module_hashes)

    def first_commits(self, fingerprints: Collection[str]) -> dict[str, str]:
        """By sign-off, the first commit that holds it, in whichever file."""
        options = ["--reverse", "--topo-order", "--full-history", "--root", "--raw", "--no-abbrev", "--no-renames"]
        options += ["--no-show-signature", "--format=commit %H %P", "-Gfingerprint"]
        log = self._git("log", *options, "--", ":(icase)evidence/*.yaml", ":(icase)evidence/*.yml").decode("latin-1")
        is_shallow = self._git("rev-parse", "--is-shallow-repository").strip() == b"true"
        added = []
        for entry in re.split(r"^commit ", log, flags=re.MULTILINE)[1:]:
            commit, *parents = entry.partition("\n")[0].split()
            # The oldest commit of a shallow clone only seems to add all that it holds.
            commit = "" if is_shallow and not parents else commit
            added += [(commit, blob) for blob in re.findall(r"^:\d+ 100\d+ \w+ (\w+)", entry, re.MULTILINE)]
        commits: dict[str, str] = {}
        for (commit, _), content in zip(added, self._blobs([blob for _, blob in added]), strict=False):
            if any(word.decode() in fingerprints for word in re.findall(rb"[0-9a-f]{64}", content)):
                with suppress(yaml.YAMLError, LookupError, TypeError, AttributeError):
                    for document in yaml.load_all(content, yaml.BaseLoader):
                        for signoff in document.get("signoffs", ()):
                            commits.setdefault(_key(signoff), commit)
        return {key: commit for key, commit in commits.items() if commit}

    def at(self, commit: str, requirement_id: str) -> Recalled:
        state, is_certain = {}, True
        for name, now in self._project.modules_under[requirement_id].items():
            then, folder = self._hashes(commit, name), self._project.working_folders[name]
            # Git says nothing of a module that it does not track, or of a simulator that lay elsewhere.
            unknown = {
                module: content
                for module, content in now.items()
                if then is None or (module not in then and Path(os.path.normpath(folder / module)) not in self._tracked)
            }
            state[name], is_certain = (then or {}) | unknown, is_certain and not unknown
        return Recalled(states=[state], is_certain=is_certain)

    def _module_hashes(self, commit: str, evidence_id: str) -> dict[str, str] | None:
        project, tree = self._project, self._listed("ls-tree", "-r", "-z", "--full-tree", commit)
        folder, (command, sources, _) = project.working_folders[evidence_id], project.modules[evidence_id]

        def read(path: Path) -> bytes | None:
            allowed = project.settings.allow_outside_files or path.is_relative_to(project.root)
            return self._blob(tree[path]) if allowed and path in tree else None

        if not all(path in tree for path in sources):
            return None
        named = project.simulator_files(evidence_id, with_modules=False)
        return {
            name: hashlib.sha256((read(path) or b"").replace(b"\r\n", b"\n")).hexdigest()
            for path in imported(command, folder, project.root, sources, read)
            if (name := relative_name(path, folder)) not in named
        }

    @cached_property
    def _tracked(self) -> dict[Path, str]:
        return self._listed("ls-files", "-z", "--stage", "--full-name", ":/")

    @cached_property
    def _top(self) -> Path:
        return Path(os.path.normpath(self._project.root / self._git("rev-parse", "--show-cdup").decode().strip()))

    def _listed(self, *arguments: str) -> dict[Path, str]:
        entries = filter(None, map(_PLAIN_FILE.fullmatch, self._git(*arguments).split(b"\0")))
        return {self._top / os.fsdecode(entry[2]): entry[1].decode() for entry in entries}

    def _blobs(self, names: list[str]) -> Iterator[bytes]:
        given = "".join(f"{name}\n" for name in names).encode()
        output, start = git(self._checkout, "cat-file", "--batch", given=given) or b"", 0
        while (end := output.find(b"\n", start)) > 0:
            size = output[start:end].split()[-1]
            start = end + 1 + (int(size) + 1 if size.isdigit() else 0)
            yield output[end + 1 : start]

    def _git(self, *arguments: str) -> bytes:
        return git(self._checkout, *arguments) or b""
