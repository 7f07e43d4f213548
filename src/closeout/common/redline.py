"""The words that were deleted from a text, and those that were inserted."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Literal, NamedTuple

from closeout.common import display

_MARKS = {"kept": "{}", "deleted": "[-{}-]", "inserted": "{{+{}+}}"}


class Piece(NamedTuple):
    """One space stands between a piece and the next."""

    change: Literal["kept", "deleted", "inserted"]
    text: str


def redline(old: str, new: str) -> list[Piece]:
    before, after, pieces = old.split(), new.split(), []
    for operation, start, end, new_start, new_end in SequenceMatcher(None, before, after).get_opcodes():
        was, now = " ".join(before[start:end]), " ".join(after[new_start:new_end])
        pieces += [Piece("kept", was)] if operation == "equal" else [Piece("deleted", was), Piece("inserted", now)]
    return [piece for piece in pieces if piece.text]


def as_text(pieces: Sequence[Piece]) -> str:
    """With the marks of `git diff --word-diff`."""
    return " ".join(_MARKS[piece.change].format(piece.text) for piece in pieces)


def shortened(pieces: Sequence[Piece], most: int) -> list[Piece]:
    """To about `most` characters. The words that are far from any change go first."""
    if sum(len(piece.text) + 1 for piece in pieces) <= most:
        return list(pieces)
    short: list[Piece] = []
    for at, (change, text) in enumerate(pieces):
        if most <= 0:
            return [*short, Piece("kept", "…")]
        if change == "kept" and len(words := text.split()) > 7:
            text = " ".join([*(words[:3] if at else ()), "…", *(words[-3:] if pieces[at + 1 :] else ())])
        short.append(Piece(change, display.clipped(text, max(most // 2, 30))))
        most -= len(short[-1].text) + 1
    return short
