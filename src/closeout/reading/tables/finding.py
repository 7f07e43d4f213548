"""Finds the table inside a file that holds more than a table.

An instrument's rows start with a number or a time stamp. So its table is a run of such rows, its header is the stack of
rows of words just above that run, and whatever lies higher is its preamble. A file with no such run is a plain table.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

from closeout.model.units import is_unit
from closeout.reading.tables.cells import Guesses, folded, has_no_value, is_numeral
from closeout.reading.tables.header import (
    HEAD_ROWS,
    Header,
    Row,
    TimeAxis,
    bracketed_unit,
    find_header,
    is_rule,
    key,
    named_units,
    unmarked,
    without_unit,
)
from closeout.reading.tables.layout import Layout
from closeout.reading.tables.preamble import UNIT_LABEL, give_units, listed_names
from closeout.reading.tables.ranges import Area

MOST_PREAMBLE_LINES = 20_000
STARTS_A_READING = re.compile(r"""[\s"']*[-+−]?[.,]?\d""")
_MARKER = re.compile(
    r"[\[<*/ ]*((begin|end)([ _]\w*data\w*|[ _]of[ _](data|file|header|test|log|trace))?|data|eof)[\]>*: ]*",
    re.IGNORECASE,
)
# What stands in a row of units where a column has no unit.
_FILLER = re.compile(r"sequence|counter|index|no\.?|number|ts|rn|time|value|x|unitless|units?:?|none|n/a")
# A logger's row that says how each column was sampled.
_PROCESSING = re.compile(r"smp|avg|min|max|tot|std|wvc|tm[xn]|sm[xn]|med|sample|average|minimum|maximum|total")
# Read by their heading alone, so a repeat could hide the column that matters.
_LABELS = {"article", "configuration", "stage", "lot", "result", "requirement", "outcome", "quantity"}
_MOST_HEADER_ROWS = 4


class _Block(NamedTuple):
    # Places among the filled rows.
    names: int
    start: int
    size: int


def is_reading(row: Row) -> bool:
    return bool(STARTS_A_READING.match(next((cell for cell in row.cells if cell.strip()), "")))


def is_marker(row: Row) -> bool:
    """A line such as BEGIN or END."""
    return len(filled := row.filled) == 1 and bool(_MARKER.fullmatch(filled[0]))


def label_of(row: Row) -> str:
    """What a line of settings is about, whatever its value."""
    first = unmarked(row.filled[0])
    if match := UNIT_LABEL.fullmatch(first):
        return folded(first.removesuffix(match[2])).rstrip(":= ")
    return "! names" if listed_names(row) else re.sub(r"\d+", "0", folded(re.split("[:=]", first)[0]))


def table_start(lines: Sequence[str], hints: Collection[str]) -> int:
    """How many lines to look at beyond the usual number, to get past a long preamble or an earlier table."""
    if isinstance(hints, Guesses) or len(lines) < HEAD_ROWS - 20:
        return 0
    names = [word for hint in hints if (word := key(hint).partition(" ")[0])]
    if names and not any(name in "".join(lines[:HEAD_ROWS]).casefold() for name in names):
        return next((at for at, line in enumerate(lines) if any(name in line.casefold() for name in names)), 0)
    starts = (at for at in range(len(lines)) if all(map(STARTS_A_READING.match, lines[at : at + 3])))
    return start if (start := next(starts, 0)) > HEAD_ROWS // 2 else 0


def find_table(head: Sequence[Row], layout: Layout, hints: Collection[str]) -> Header:
    """`head` has whole rows. With a `range`, the header's columns count from the left edge of the range."""
    whole, left = [row for row in head if row.filled], 0
    if layout.range:
        area = Area.of(layout.range)
        head, left = [Row(row.line, area.across(row.cells)) for row in head if row.line <= area.bottom], area.left
        first = next((row.line for row in head if row.line >= area.top and row.filled), area.top)
        layout = layout.model_copy(update={"header_row": layout.header_row or (None if layout.columns else first)})
    rows = [row for row in head if row.filled]
    if not isinstance(hints, Guesses) and not layout.range and (beside := _beside_settings(rows, layout, hints)):
        return beside
    has_keys = layout.range or layout.header_row or layout.columns
    if not isinstance(hints, Guesses) and not has_keys and (named := _named_by_settings(rows, hints)):
        return named
    header = find_header(rows, layout, hints)
    if not isinstance(hints, Guesses):
        header = _refined(header, rows, layout, hints)
        _number_repeats(header)
    if layout.range:
        header.ends = max(header.ends, area.top - 1)
    data = [row for row in rows if row.line > header.ends and not row.is_comment and not is_marker(row)]
    # The rows of an earlier table, and what lies above them, say nothing of this table's units.
    above = [row for row in whole if row.line < (header.line or header.ends + 1) or row.is_comment]
    above = [row for row in above if row.line <= header.ends]
    give_units(header, _after_last_end(above), _numeric_columns(data, len(header.names)), left)
    if data and all(map(is_reading, data[:2])):
        header.has_readings = True
        for row in (row for row in rows if row.line == header.line):
            header.written = listed_names(row) or [unmarked(row.filled[0]), *map(str.strip, row.filled[1:])]
        header.settings = [row for row in rows if row.line <= header.ends and row.line != header.line]
    return header


def _after_last_end(rows: list[Row]) -> list[Row]:
    ends = [at for at, row in enumerate(rows) if at and is_marker(row) and is_reading(rows[at - 1])]
    return rows[ends[-1] :] if ends else rows


def _refined(header: Header, rows: list[Row], layout: Layout, hints: Collection[str]) -> Header:
    """The plain table's header, moved to the instrument's block if it lay in the preamble, with all of its rows."""
    if not (layout.header_row or layout.columns):
        header = _of_best_block(header, rows, layout, hints)
    below = [row for row in rows if row.line > (header.line or header.ends)]
    start = next((at for at, row in enumerate(below) if is_reading(row)), None)
    if start is None:
        return header
    stack = [row for row in below[:start] if not row.is_comment]
    data = [row for row in below[start : start + 20] if is_reading(row)]
    numeric = _numeric_columns(data, len(header.names))
    words = [row for row in stack if not is_marker(row) and not is_rule(row)]
    if stack and not words and any(map(is_marker, stack)):
        header.ends, header.doubtful_line = below[start].line - 1, 0
    units = next((row for row in words if _is_units_row(row, numeric)), None)
    if not units or layout.units_row is False or not header.line or len(words) >= _MOST_HEADER_ROWS:
        return header
    # Between the names and the units there is no data. Below the units, a row of words may be a failed run.
    if any(_has_numbers(row, numeric) for row in words if row.line < units.line):
        return header
    last = units
    for row in (row for row in stack if row.line > units.line):
        if not (is_marker(row) or all(_PROCESSING.fullmatch(folded(cell)) for cell in row.filled)):
            break
        last = row
    if header.ends != units.line:
        found = named_units(units)
        header.units = {at: found[at] for at in numeric if at in found and not _FILLER.fullmatch(folded(found[at]))}
        header.unit_sources = dict.fromkeys(header.units, f"the row of units on line {units.line}")
    header.units_line = units.line
    header.ends, header.doubtful_line, header.unit_cells = last.line, 0, len(units.cells)
    if any(map(is_numeral, units.cells[(width := max(len(row.cells) for row in data)) - 1 :])):
        # Settings such as Start and Increment, to the right of the channels, are no columns.
        settings = dict(zip(map(key, header.names), units.cells, strict=False))
        header.names = [name if at in numeric else f"column {at + 1}" for at, name in enumerate(header.names[:width])]
        header.margins = set(range(numeric[-1] + 1, len(header.names)))
        _add_time_axis(header, settings, numeric[-1] + 1)
    return header


def _add_time_axis(header: Header, settings: dict[str, str], column: int) -> None:
    # The increment of a spectrum is a frequency.
    if settings.get("x", "").strip() != "Sequence" or {"time", "math", "fft"} & settings.keys():
        return
    with suppress(KeyError, ValueError):
        start, step = (float(settings[name].replace(",", ".")) for name in ("start", "increment"))
        if math.isfinite(start) and 0 < step < math.inf:
            header.time_axis = TimeAxis(column, start, step)


def _of_best_block(header: Header, rows: list[Row], layout: Layout, hints: Collection[str]) -> Header:
    wanted = set(map(key, hints))

    def names(block: _Block) -> list[str]:
        return listed_names(rows[block.names]) or rows[block.names].cells

    def found(block: _Block) -> int:
        return len(wanted.intersection(map(key, names(block))))

    if not (blocks := list(_blocks(rows, wanted))):
        return _unnamed(header, rows)
    best = max(blocks, key=lambda block: (found(block), 0 if found(block) else block.size))
    # A line of the preamble that starts with a digit, such as a list of options, is no table.
    unnamed = _unnamed(header, rows) if best.size == 1 and not found(best) else header
    if unnamed is not header and unnamed.ends > rows[best.start].line:
        return unnamed
    # A table that goes on in later blocks starts at its first.
    best = next(
        block
        for block in blocks
        if set(map(key, names(block)[1:])) & set(map(key, names(best)[1:])) - {""} or block is best
    )
    row, is_listed = rows[best.names], bool(listed_names(rows[best.names]))
    if found(best) < header.hints_found:
        return header
    is_apart = best.names > 0 and (row.line > rows[best.names - 1].line + 1 or is_marker(rows[best.names - 1]))
    if 0 < header.line < row.line and _has_rows(header, [other for other in rows if other.line < row.line]):
        # A row of words among the rows of a plain table is a run that went wrong, or a heading, and no header.
        has_own_width = is_apart or len(row.filled) == len(rows[best.start].cells)
        is_another_table = len(row.filled) > len(header.names) or (
            has_own_width and len(row.filled) != len(header.names)
        )
        if found(best) == header.hints_found and (header.hints_found or not is_another_table):
            return header
    if row.line != header.line or is_listed:
        header = find_header(rows, layout.model_copy(update={"header_row": row.line}), hints)
    if is_listed:
        header.names, header.hints_found = names(best), found(best)
        header.ends, header.doubtful_line = rows[best.start].line - 1, 0
    header.earlier = [
        rows[block.names].line
        for block in blocks
        if block.start < best.start and (is_apart or is_listed or len(names(block)) != len(row.cells))
    ]
    return header


def _has_rows(header: Header, rows: Sequence[Row]) -> bool:
    """Whether these rows hold data under this header, as the lines of a preamble do not."""
    below = [row for row in rows if row.line > header.line and not row.is_comment]
    are_full = all(len(row.cells) == len(header.names) and any(map(is_numeral, row.cells)) for row in below)
    return any(map(is_reading, below)) or (bool(below) and are_full and not any(map(is_numeral, header.names)))


def _unnamed(header: Header, rows: list[Row]) -> Header:
    """Readings with no names, below settings that end with a marker or that state units."""
    start = next((at for at, row in enumerate(rows) if is_reading(row) and all(map(is_numeral, row.filled))), 0)
    above = rows[:start]
    states_units = any(UNIT_LABEL.fullmatch(unmarked(row.cells[0])) for row in above[1:])
    ends_in_setting = above and (is_marker(above[-1]) or any(map(is_numeral, above[-1].cells)))
    if header.hints_found or not (ends_in_setting and (states_units or is_marker(above[-1]))):
        return header
    return Header([f"column {at + 1}" for at in range(len(rows[start].cells))], 0, rows[start].line - 1)


def _blocks(rows: Sequence[Row], wanted: set[str]) -> Iterator[_Block]:
    """Each run of readings that has a row of names above it."""
    start = floor = 0
    for are_readings, run in groupby(rows, is_reading):
        size = len(data := list(run))
        if are_readings:
            numeric = _numeric_columns(data, max(len(row.cells) for row in data[:20]))
            if numeric and (names := _names_above(rows, range(floor, start), numeric, wanted)) is not None:
                yield _Block(names, start, size)
            floor = start + size
        start += size


def _names_above(rows: Sequence[Row], above: range, numeric: list[int], wanted: set[str]) -> int | None:
    stack: list[int] = []
    units = None
    # Some programs write a blank line after every line.
    spacing = rows[min(above.stop + 1, len(rows) - 1)].line - rows[above.stop].line or 1
    for at in reversed(above):
        row = rows[at]
        if len(listed_names(row)) > numeric[-1] and not stack:
            return at
        if row.is_comment and len(row.cells) > numeric[-1] and not stack and not row.cells[0].strip("#% "):
            return at
        if row.is_comment or is_rule(row) or (is_marker(row) and not stack):
            continue
        if not stack and units is None and all(_PROCESSING.fullmatch(folded(cell)) for cell in row.filled):
            continue
        if units is None and not stack and at > above.start and _is_units_row(row, numeric):
            units = at
            continue
        cells = [row.cells[column].strip() for column in numeric if column < len(row.cells)]
        is_full = sum(not has_no_value(cell) for cell in cells) >= max(len(numeric) - (not row.cells[0].strip()), 1)
        # Channels may be named by number, which shows by a row of units below, or by their counting up.
        numbers = [cell for cell in cells if is_numeral(cell)]
        is_counted = all(map(str.isdigit, numbers)) and (units is not None or _counts_up(numbers, rows[above.stop]))
        is_apart = units is not None and not stack and rows[units].line > row.line + spacing
        if not is_full or (numbers and not is_counted) or is_apart or UNIT_LABEL.fullmatch(row.cells[0].strip()):
            break
        stack.append(at)
        if len(stack) == _MOST_HEADER_ROWS - 1 or units is None or rows[at - 1].line < row.line - 1:
            break
    if not stack:
        return units
    return max(stack, key=lambda at: len(wanted.intersection(map(key, rows[at].cells))))


def _counts_up(numbers: list[str], first: Row) -> bool:
    is_rising = len(numbers) > 1 and sorted(set(numbers), key=int) == numbers
    return is_rising and not all(cell.strip().isdigit() for cell in first.filled[1:])


def _numeric_columns(data: Sequence[Row], width: int) -> list[int]:
    """Most of whose values are numbers."""
    counts: Counter[int] = Counter()
    for row in data[:20]:
        for at, cell in enumerate(row.cells[:width]):
            counts[at] += 2 if is_numeral(cell) else 0 if has_no_value(cell) else -1
    return sorted(at for at, count in counts.items() if count > 0)


def _has_numbers(row: Row, numeric: Sequence[int]) -> bool:
    return any(is_numeral(row.cells[at]) for at in numeric if at < len(row.cells))


def _is_units_row(row: Row, numeric: Sequence[int]) -> bool:
    """At least half of its words over the columns of numbers are known units."""
    if _has_numbers(row, numeric) or ((match := UNIT_LABEL.fullmatch(row.cells[0].strip())) and match[1]):
        return False
    # A logger marks its time stamps and record numbers in this row, even where no channel has a unit.
    if [cell.strip() for cell in row.cells[:2]] == ["TS", "RN"]:
        return True
    units = [unit for at, unit in named_units(row).items() if at in numeric and not _FILLER.fullmatch(folded(unit))]
    known = [unit for unit in units if is_unit(unit) and not re.fullmatch(r"(?i)ch ?\d+", unit)]
    return bool(known) and 2 * len(known) >= len(units) + (len(units) == 2) and not any(map(has_no_value, units))


def _beside_settings(rows: list[Row], layout: Layout, hints: Collection[str]) -> Header | None:
    """Some oscilloscopes write their settings in columns of their own, to the left of each channel's readings."""
    labels = [folded(row.cells[0]) for row in rows[:30]]
    if len(rows) < 4 or not any(re.fullmatch(r"record length|(vertical|horizontal) units?", own) for own in labels):
        return None
    width = len(rows[2].cells)
    data = [at for at in range(width) if all(at < len(row.cells) and is_numeral(row.cells[at]) for row in rows[2:30])]
    data = [at for at in data if at > 1]
    if len(data) < 2:
        return None
    bare = [Row(row.line, [cell if at in data else "" for at, cell in enumerate(row.cells)]) for row in rows]
    if layout.columns or layout.header_row or not is_reading(bare[0]):
        header = _refined(find_header(bare, layout, hints), [row for row in bare if row.filled], layout, hints)
    else:
        header = Header([f"column {at + 1}" for at in range(max(len(row.cells) for row in rows))], 0, rows[0].line - 1)
    header.is_named_by_settings, edge = True, 0
    for _, run in groupby(enumerate(data), lambda pair: pair[1] - pair[0]):
        columns = [at for _, at in run if at < len(header.names)]
        if not columns:
            break
        beside = [Row(row.line, row.cells[edge : columns[0]]) for row in rows[:30]]
        settings = [Row(row.line, row.filled) for row in beside if row.filled]
        if not (header.line or layout.columns) and len(columns) == 2:
            sources = (row.cells[1].strip() for row in settings if key(row.cells[0]) == "source" and row.cells[1:])
            header.names[columns[0]], header.names[columns[1]] = "Time", next(sources, "Value")
        give_units(header, settings, columns)
        edge = columns[-1] + 1
    header.margins = {at for at, name in enumerate(header.names) if at not in data and name == f"column {at + 1}"}
    header.hints_found = len(set(map(key, hints)).intersection(map(key, header.names)))
    _number_repeats(header)
    return header


def _named_by_settings(rows: list[Row], hints: Collection[str]) -> Header | None:
    """Some oscilloscopes write no row of names, and name their channels on a line such as "Source,CH1"."""
    start = next((at for at, row in enumerate(rows) if all(map(is_numeral, row.filled))), 0)
    above = rows[:start]
    naming = [row for row in above[:-1] if key(row.cells[0]) in ("source", "tracename")]
    if len(naming) != 1 or not any(UNIT_LABEL.fullmatch(row.cells[0].strip()) for row in above):
        return None
    last = above[-1]
    is_setting = any(map(is_numeral, last.cells)) or UNIT_LABEL.fullmatch(last.cells[0].strip())
    channels = [cell.strip() for cell in naming[0].filled if key(cell) != key(naming[0].cells[0])]
    numeric = _numeric_columns(rows[start:], len(rows[start].cells))
    names = channels if len(numeric) == len(channels) else [name for channel in channels for name in ("Time", channel)]
    if len(names) != len(numeric) or not (is_setting or set(map(key, last.filled)) == {"waveform data"}):
        return None
    named = dict(zip(numeric, names, strict=True))
    header = Header([named.get(at, f"column {at + 1}") for at in range(len(rows[start].cells))], 0, last.line)
    header.is_named_by_settings, header.margins = True, set(range(len(header.names))) - named.keys()
    header.hints_found = len(set(map(key, hints)).intersection(map(key, names)))
    give_units(header, above, numeric)
    _number_repeats(header)
    return header


def _number_repeats(header: Header) -> None:
    """Two columns named "time (s)" become "time #1 (s)" and "time #2 (s)"."""
    counts, seen = Counter(header.names), Counter[str]()
    for at, name in enumerate(header.names):
        if counts[name] > 1 and key(name) not in _LABELS:
            seen[name] += 1
            unit = bracketed_unit(name)
            header.names[at] = f"{without_unit(name)} #{seen[name]}" + (f" ({unit})" if unit else "")
            header.repeats.setdefault(key(name), []).append(header.names[at])
