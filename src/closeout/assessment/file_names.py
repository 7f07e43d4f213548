"""A file name for each id that is its own on any file system, and never a path."""

import re
from collections import Counter
from collections.abc import Collection

from closeout.common.hashing import digest
from closeout.common.paths import is_device

_PLAIN = re.compile(r"[A-Za-z0-9_][A-Za-z0-9._-]{0,99}")


def safe_names(ids: Collection[str]) -> dict[str, str]:
    spellings = Counter(name.casefold() for name in ids)
    return {
        name: name
        if _PLAIN.fullmatch(name) and not is_device(name) and spellings[name.casefold()] == 1
        # No plain id holds a tilde, so these cannot collide with one.
        else f"{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:60].lstrip('-')}~{digest(name)[:12]}"
        for name in ids
    }
