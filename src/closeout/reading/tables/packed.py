"""A large column of text that stays in Arrow's buffers, because a Python string for each row costs too much."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from closeout.reading.tables.clocks import Clocks, split_clocks
from closeout.reading.tables.coding import Coded


class PackedTexts:
    """Takes a chunked array of strings, or of dictionaries of strings, with no nulls.

    The buffers are read directly, since Arrow's conversions to NumPy import pandas, which is slow.
    """

    def __init__(self, column: Any) -> None:
        self._column = column
        self.is_coded = pa.types.is_dictionary(column.type)

    def __len__(self) -> int:
        return len(self._column)

    def __getitem__(self, row: int) -> str:
        text: str = self._column[row].as_py()
        return text

    def without_leading_spaces(self) -> "PackedTexts":
        import pyarrow.compute as pc

        return PackedTexts(pc.utf8_ltrim(self._column.cast(pa.string()), " "))

    @cached_property
    def coded(self) -> Coded:
        """As `Coded.of` gives it, with the texts in the order of their first rows."""
        numbers: dict[str, int] = {}
        codes, start = np.zeros(len(self), np.int32), 0
        for chunk in filter(len, self._column.chunks):
            encoded = chunk if self.is_coded else chunk.dictionary_encode()
            recoded = [numbers.setdefault(text, len(numbers)) for text in encoded.dictionary.to_pylist()]
            indices = np.frombuffer(encoded.indices.buffers()[1], np.int32, len(chunk), 4 * encoded.offset)
            # Memory that is never written costs nothing, and a column of units often holds one text.
            if any(recoded):
                np.take(np.array(recoded, np.int32), indices, out=codes[start : start + len(chunk)], mode="clip")
            start += len(chunk)
        return Coded(codes, list(numbers))

    @cached_property
    def clocks(self) -> Clocks:
        return split_clocks(len(self), self.chunks())

    def tolist(self) -> list[str]:
        if self.is_coded:
            return np.array(self.coded.texts, object)[self.coded.codes].tolist()
        texts: list[str] = self._column.to_pylist()
        return texts

    def chunks(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The bytes of some rows, and where each cell starts in them, followed by where the last cell ends."""
        for chunk in filter(len, self._column.chunks):
            strings = chunk.dictionary_decode() if self.is_coded else chunk
            _, offsets, data = strings.buffers()
            starts = np.frombuffer(offsets, np.int32, len(strings) + 1, 4 * strings.offset)
            yield np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]], starts - starts[0]

    def has_leading_spaces(self) -> bool:
        if self.is_coded:
            return any(text.startswith(" ") for text in self.coded.texts)
        for data, starts in self.chunks():
            width = common_width(starts)
            if ord(" ") in (data[::width] if width else data[starts[:-1][np.diff(starts) > 0]]).tobytes():
                return True
        return False

    def lines(self) -> Iterator[bytes | memoryview]:
        """Pieces of its stripped cells in UTF-8, with a line feed before each cell."""
        for data, starts in self.chunks():
            width = common_width(starts)
            # Only printable ASCII at both ends shows that there is nothing to strip.
            if width and all(
                end.min() > 32 and end.max() < 127 for end in (data[::width].copy(), data[width - 1 :: width].copy())
            ):
                lines = np.empty(len(starts) - 1, [("feed", np.uint8), ("cell", f"V{width}")])
                lines["feed"], lines["cell"] = ord("\n"), data.view(f"V{width}")
                yield lines.view(np.uint8).data
            else:
                text = data.tobytes()
                yield "".join(
                    f"\n{text[start:end].decode().strip()}" for start, end in pairwise(starts.tolist())
                ).encode()


def common_width(starts: np.ndarray) -> int | None:
    """The number of bytes in each cell, if that is the same for all."""
    widths = np.diff(starts)
    return int(widths[0]) if widths.min() == widths.max() else None
