"""The workflow's own files under .closeout/. Each is named by a hash of its inputs, and carries a checksum."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic_core import from_json, to_json

from closeout.common import stopping
from closeout.common.errors import NOWHERE, EnvironmentFailure, Problem
from closeout.common.writing import write_whole

FOLDER = ".closeout"


@dataclass(frozen=True)
class Store:
    root: Path

    @staticmethod
    def name(stage: str, key: str) -> str:
        return f"{FOLDER}/{stage}/{key}.record"

    def write(self, name: str, data: Any) -> None:
        stopping.check()
        body = to_json(data, inf_nan_mode="null")
        write_whole(self.root / name, _checksum(name, body) + body)

    def read(self, name: str) -> Any:
        """None if the record is missing or damaged."""
        body = self._body(name)
        return None if body is None else from_json(body)

    def drop_if_damaged(self, name: str) -> None:
        if self._body(name) is None:
            (self.root / name).unlink(missing_ok=True)

    def keep_only(self, stage: str, keys: Collection[str]) -> None:
        for path in (self.root / FOLDER / stage).glob("*"):
            if path.stem not in keys:
                path.unlink()

    def _body(self, name: str) -> bytes | None:
        try:
            content = (self.root / name).read_bytes()
        except OSError:
            return None
        return content[65:] if content[:65] == _checksum(name, content[65:]) else None


def _checksum(name: str, body: bytes) -> bytes:
    return hashlib.sha256(name.encode() + body).hexdigest().encode() + b"\n"


def cache_changed() -> EnvironmentFailure:
    return EnvironmentFailure(
        Problem(NOWHERE, f"a file under {FOLDER}/ is missing or was changed mid-run", "Run again.")
    )
