"""Adds rows to a CSV file, or rewrites some, and leaves every other byte as it is."""

import codecs
import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from closeout.reading import limits
from closeout.reading.files import DataFile
from closeout.reading.tables.grid import Grid
from closeout.report.delimited import inert, restored

_MARKS = {"CSV": ",", "CSV with semicolons": ";", "CSV with bars": "|", "TSV": "\t"}
Cells = Mapping[str, str]


@dataclass(frozen=True)
class Edited:
    content: bytes
    # For each line of the old text, its number in the new.
    moved: dict[int, int]
    # The line of each rewritten row, in the order given, and then of each appended row.
    written: list[int]


@dataclass(frozen=True)
class CsvText:
    headings: Sequence[str]
    text: str
    delimiter: str = ","
    encoding: str = "utf-8"
    file: DataFile | None = None

    @classmethod
    def new(cls, headings: Sequence[str]) -> "CsvText":
        return cls(headings, cls(headings, "")._record(dict(zip(headings, headings, strict=True))))

    @classmethod
    def of(cls, grid: Grid) -> "CsvText":
        file, delimiter = grid.file, _MARKS.get(grid.form.partition(",")[0])
        if delimiter and "gzip" not in grid.form and not grid.layout.range:
            text, encoding = file.decode(data := file.read(limits.MOST_DOCUMENT_BYTES), grid.layout.encoding)
            encoding = "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else encoding.removesuffix("-sig")
            if text.encode(encoding, "replace") == data:
                return cls(grid.names, text, delimiter, encoding, file)
        remedy = "Save the log as CSV in UTF-8, or declare another log, with file: NAME.csv."
        raise file.error(f"rows can be added only to a plain CSV file, and this is {grid.form}", remedy)

    def edited(self, changed: Mapping[int, Cells], appended: Sequence[Cells]) -> Edited:
        """`changed` holds the new cells of the rows that start on those lines."""
        old, lines, moved, at = list(io.StringIO(self.text, newline="")), list[str](), {}, 0
        while at < len(old):
            moved[at + 1] = len(lines) + 1
            if at + 1 in changed:
                lines += io.StringIO(self._record(changed[at + 1]), newline="")
                # A quoted cell may run over several lines.
                next(reader := csv.reader(map(old.__getitem__, range(at, len(old))), delimiter=self.delimiter))
                at += reader.line_num
            else:
                lines.append(old[at])
                at += 1
        written = [moved[line] for line in changed]
        if appended and not lines[-1].endswith(("\n", "\r")):
            lines[-1] += self._line_end
        for cells in appended:
            written.append(len(lines) + 1)
            lines += io.StringIO(self._record(cells), newline="")
        try:
            return Edited("".join(lines).encode(self.encoding), moved, written)
        except UnicodeEncodeError as error:
            assert self.file
            cause = f"'{error.object[error.start]}' cannot be written in this file's encoding, {self.encoding}"
            raise self.file.error(cause, "Save the file as CSV in UTF-8, and import again.") from None

    @property
    def _line_end(self) -> str:
        found = re.search(r"\r\n?|\n", self.text)
        return found[0] if found else "\n"

    def _record(self, cells: Cells) -> str:
        stream = io.StringIO()
        texts = (cells.get(heading, "") for heading in self.headings)
        csv.writer(stream, delimiter=self.delimiter).writerow(inert(restored(text)) for text in texts)
        return stream.getvalue().removesuffix("\r\n") + self._line_end
