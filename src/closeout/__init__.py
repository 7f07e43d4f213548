"""Closeout: is each requirement met, at what risk, from which bytes, and what would close it?

The names in `__all__` are the public API, with those of `closeout.plugins`. Everything else may change.
"""

import datetime
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from closeout.common.auditors import AUDITORS as _AUDITORS
from closeout.common.errors import CloseoutError, EnvironmentFailure, InputError
from closeout.version import __version__

if TYPE_CHECKING:
    import pandas

__all__ = ["CloseoutError", "EnvironmentFailure", "InputError", "__version__", "assess", "tables"]


def assess(project: str | os.PathLike[str] = ".", *, as_of: datetime.date | str | None = None) -> dict[str, Any]:
    """What `closeout run` would write to results.json, computed afresh. Nothing is written, and no simulator runs."""
    from closeout.assessment.assembling import assess_store
    from closeout.model.dates import as_of_day
    from closeout.project.loading import load_store

    return assess_store(load_store(Path(project)), as_of_day(as_of)).as_data()


def tables(
    project: str | os.PathLike[str] = ".", *, as_of: datetime.date | str | None = None
) -> "dict[str, pandas.DataFrame]":
    """DataFrames of `requirements` and `evidence`, indexed by id, of `checks`, and of the `ledger`'s rows."""
    from closeout.assessment.assembling import assess_store
    from closeout.assessment.frames import frames, ledger_frame
    from closeout.ledger.listing import listings
    from closeout.model.dates import as_of_day
    from closeout.project.loading import load_store

    store, day = load_store(Path(project)), as_of_day(as_of)
    return frames(assess_store(store, day).as_data()) | {"ledger": ledger_frame(list(listings(store, day)))}


def _audit_supplied(*files: Any) -> Any:
    from closeout.bundle.chain import audit_supplied

    return audit_supplied(*files)


_AUDITORS["bundle"] = _audit_supplied
