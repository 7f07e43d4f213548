"""LabVIEW Measurement files, after NI's "Specification for the LabVIEW Measurement File (.lvm)"."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from closeout.common import display
from closeout.common.errors import Invalid
from closeout.model.units import convert
from closeout.plugins import BadInput, Column, File, Reader, Table
from closeout.reading import encodings

_TITLE = re.compile(r'^[ "]*LabVIEW Measurement[ "]*([\t,;]|\r|$)', re.MULTILINE | re.IGNORECASE)
_END_OF_HEADER, _X = "***end_of_header***", "X_Value"
# A line that starts with one of these ends the data of a segment.
_TAGS = {
    *("labview measurement", "channels", "samples", "date", "time", "notes", "x0", "delta_x", _END_OF_HEADER),
    *("test_name", "test_numbers", "test_series", "uut_name", "uut_m/n", "uut_s/n"),
    *("x_dimension", "x_unit_label", "y_dimension", "y_unit_label"),
}
_X_UNITS = {"time": "s", "": "s", "frequency": "Hz"}
_NUMBER = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|inf|nan)", re.IGNORECASE)

Cell = float | str | None


@dataclass
class _Segment:
    # The cells of each line of its header, by the line's tag.
    tags: dict[str, list[str]]
    names: list[str]
    line: int
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)

    @property
    def channels(self) -> list[int]:
        return [at for at, name in enumerate(self.names) if name.lower() not in (_X.lower(), "comment")]

    def stated(self, tag: str, column: int) -> str:
        cells = self.tags.get(tag, [])
        return cells[column] if column < len(cells) else ""

    @property
    def samples(self) -> int:
        return max((int(cell) for cell in self.tags.get("samples", ()) if cell.isdecimal()), default=0)


def recognises(name: str, start: bytes) -> bool:
    """LabVIEW can also write a file with no header at all, which is a plain table."""
    text = encodings.glimpse(start[:16384])
    return bool(_TITLE.search(text)) and _END_OF_HEADER in text.lower()


def read(file: File) -> Table:
    segments, notes = _segments(file.text()), []
    lines: list[int] = []
    joined: dict[str, Column] = {}
    values: dict[str, list[Cell]] = {}
    unsampled: dict[str, list[int]] = {}
    for segment in segments:
        if len(segment.rows) < segment.samples:
            notes.append(f"{len(segment.rows):,} of {segment.samples:,} samples below line {segment.line}")
            # One row with no values stands for the lost readings, so that the rest cannot verify.
            segment.lines.append(max([segment.line, *segment.lines[-1:]]) + 1)
            segment.rows.append([])
        for column in _columns(segment):
            first, so_far = joined.setdefault(column.name, column), values.setdefault(column.name, [])
            so_far += [None] * (len(lines) - len(so_far)) + _in_unit(column, first.unit, segment.line)
            unsampled.setdefault(column.name, []).extend(len(lines) + row for row in column.unsampled)
        lines += segment.lines
    columns = [
        replace(column, values=values[name] + [None] * (len(lines) - len(values[name])), unsampled=unsampled[name])
        for name, column in joined.items()
    ]
    if len(segments) > 1:
        notes.insert(0, display.count(len(segments), "segment"))
        if "segment" not in map(str.lower, joined):
            numbers = [number for number, segment in enumerate(segments, 1) for _ in segment.lines]
            columns.append(Column(name="segment", values=numbers))
    return Table(columns=columns, lines=lines, notes=notes)


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each line that is not blank and not in a special block, with its cells."""
    found = re.search(r'(?im)(?:^|\r)[ "]*(?:Separator|Writer_Version|LabVIEW Measurement)[ "]*([\t,;])', text)
    separator, special = found[1] if found else "\t", 0
    for line, content in enumerate(re.split(r"\r\n?|\n", text), 1):
        cells = content.split(separator)
        if content.startswith('"') or f'{separator}"' in content:
            # A spreadsheet adds quotation marks when it saves the file again.
            cells = next(csv.reader([content], delimiter=separator))
        cells = [cell.strip() for cell in cells]
        tag = cells[0].lower()
        if tag in ("***start_special***", "***end_special***"):
            special = line if "start" in tag else 0
        elif tag == "decimal_separator" and content.lower().startswith("decimal_separator,,") and len(cells) == 3:
            cause = "a comma is both the separator and the decimal mark"
            raise BadInput(cause, "Save the file again, with tabs between its columns.", line)
        elif any(cells) and not special:
            yield line, cells
    if special:
        raise BadInput("this special block never ends", "The file may be cut off. Save it again.", special)


def _segments(text: str) -> list[_Segment]:
    segments: list[_Segment] = []
    tags: dict[str, list[str]] = {}
    in_header, line = True, 0
    for line, cells in _rows(text):
        tag = cells[0].lower()
        if tag == _X.lower():
            while not cells[-1]:
                cells.pop()
            if not in_header:
                tags = {name: stated for name, stated in tags.items() if name not in ("samples", "x0")}
            segments.append(_Segment(tags, list(map(_unescaped, cells)), line))
            in_header = False
        elif tag in _TAGS or (in_header and tag and not _NUMBER.fullmatch(tag)):
            tags, in_header = (tags if in_header else {}) | {tag: cells}, True
        elif in_header:
            remedy = f"Add the line of channel names, which starts with {_X}."
            raise BadInput("these data have no channel names above them", remedy, line)
        else:
            segment = segments[-1]
            if any(cells[len(segment.names) :]) and segment.names[-1].lower() != "comment":
                raise BadInput("this row has more values than there are channels", "Correct the row.", line)
            segment.lines.append(line)
            segment.rows.append(cells)
    if in_header:
        raise BadInput("the file ends in a header, with no data below it", "It may be cut off. Save it again.", line)
    return segments


def _columns(segment: _Segment) -> Iterator[Column]:
    taken: set[str] = set()
    for at, name in enumerate(segment.names):
        values = [_cell(row[at]) if at < len(row) else None for row in segment.rows]
        unit, source = _unescaped(segment.stated("y_unit_label", at)), "Y_Unit_Label"
        if name.lower() == _X.lower():
            # The header describes an X column in the column of the channel that follows it.
            dimension = segment.stated("x_dimension", at + 1).lower()
            label = segment.stated("x_unit_label", at + 1)
            unit, source = (label, "X_Unit_Label") if label else (_X_UNITS.get(dimension, ""), "X_Dimension")
            name = f"{segment.names[at + 1]}.{_X}" if 0 < at < len(segment.names) - 1 else _X
            if all(value is None for value in values):
                values = _spaced(segment)
        if not name or name in taken:
            name = f"{name} column {at + 1}".strip()
        taken.add(name)
        yield Column(name=name, values=values, unit=unit, unit_source=source, unsampled=_unsampled(segment, at))


def _unsampled(segment: _Segment, column: int) -> list[int]:
    """The rows beyond a channel's own Samples. Each further write under the same header repeats the pattern."""
    is_axis = segment.names[column].lower() == _X.lower()
    stated, longest = segment.stated("samples", column + is_axis), segment.samples
    if not (stated.isdecimal() and 0 < int(stated) < longest):
        return []
    # An empty row stands for the readings that were lost when the file was cut off.
    return [at for at, row in enumerate(segment.rows) if row and at % longest >= int(stated)]


def _spaced(segment: _Segment) -> list[Cell]:
    """X values from X0 and Delta_X. Rows beyond Samples were written later, at a time that the file does not give."""
    axes = {(_cell(segment.stated("x0", at)), _cell(segment.stated("delta_x", at))) for at in segment.channels}
    start, step = axes.pop() if len(axes) == 1 else (None, None)
    if not (isinstance(start, float) and isinstance(step, float)):
        return [None] * len(segment.rows)
    count = segment.samples
    return [float(f"{start + step * at:.15g}") if at < count else None for at in range(len(segment.rows))]


def _in_unit(column: Column, unit: str, line: int) -> list[Cell]:
    if column.unit == unit:
        return list(column.values)
    cause = f"'{column.name}' is in {column.unit or 'no unit'} here, and in {unit or 'no unit'} in an earlier segment"
    fault = BadInput(cause, "Correct the unit, or put the segments in separate files.", line)
    if not (unit and column.unit):
        raise fault
    try:
        return [convert(value, column.unit, unit) if isinstance(value, float) else value for value in column.values]
    except Invalid:
        raise fault from None


def _cell(text: str) -> Cell:
    """The format has no thousands separators, so a comma in a number is its decimal mark."""
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else _unescaped(text) or None


def _unescaped(text: str) -> str:
    """A separator, a line end or a backslash inside text is written as its code, such as \\2C."""
    return re.sub(r"\\(09|0A|0D|2C|5C)", lambda code: chr(int(code[1], 16)), text) if "\\" in text else text


READER = Reader(title="LabVIEW LVM", recognises=recognises, read=read)
