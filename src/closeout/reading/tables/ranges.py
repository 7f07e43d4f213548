"""A rectangle of cells, such as B5:H190, in a sheet or a text table."""

import re
from typing import NamedTuple

from closeout.common.errors import Invalid

_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?([1-9]\d{0,8}) ?: ?\$?([A-Z]{1,3})\$?(\d{0,9})")
_NO_END = 10**12


class Area(NamedTuple):
    """Lines count from 1 and columns from 0. The area includes all four edges."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, text: str) -> "Area":
        if match := _RANGE.fullmatch(text.strip().upper()):
            area = cls(int(match[2]), _column(match[1]), int(match[4] or _NO_END), _column(match[3]))
            if area.top <= area.bottom and area.left <= area.right:
                return area
        remedy = "Give the top left cell and the bottom right cell, as in B5:H190. B5:H runs to the last row."
        raise Invalid(f"'{text}' is not a range of cells", remedy)

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom if self.bottom < _NO_END else ''}"

    def across(self, cells: list[str]) -> list[str]:
        """The cells of one row that lie in these columns. A row with nothing in them is a blank line."""
        inside = cells[self.left : self.right + 1]
        return inside if inside != [""] else [" "]


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def _column(name: str) -> int:
    return (_column(name[:-1]) + 1) * 26 + ord(name[-1]) - 65 if name else -1
