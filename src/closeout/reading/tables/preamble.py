"""Reads names and units from the settings that an instrument writes above or beside its data."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from closeout.model.units import FileUnit, fits, is_unit, same_unit
from closeout.reading.tables.cells import FormatUnit, has_no_value, is_numeral
from closeout.reading.tables.header import Header, Row, key, unmarked
from closeout.reading.tables.stated_units import split_name

# "Vertical Units", "x-Unit;", "VUnit", "FREQ UNIT Hz" or "Units: mV".
UNIT_LABEL = re.compile(
    r"(?:(.{1,40}?)(?:[ _-]+|(?<=^[vh])))?units?(?:[ _]label)?(?:\s*[:=]\s*|\s+|$)(.*)", re.IGNORECASE
)
_ACROSS = re.compile(r"h|horizontal|x([ -]axis)?|time|freq(uency)?")
_UP = re.compile(r"v|vertical|y([ -]axis)?|data|amplitude|level|trace|reading|measurement")
_AXIS = re.compile(r"(t|time|seconds?|x|x[ -]axis|freq(uency)?)( #\d+)?")
_COUNTER = re.compile(r"index|n|no\.?|number|(sample|scan|step|reading|point)s? ?(#|no\.?|number)|scan|step|sample|run")
_LISTS_NAMES = re.compile(r"(?:data|columns?|fields?)\s*[:= ]\s*(?!units?\b)(\S.*)", re.IGNORECASE)


def listed_names(row: Row) -> list[str]:
    """The names on a line such as "! DATA Freq,S11"."""
    match = _LISTS_NAMES.fullmatch(unmarked(row.cells[0])) if row.is_comment and row.cells[1:] else None
    return [match[1], *(cell.strip() for cell in row.filled[1:])] if match else []


def give_units(header: Header, settings: Sequence[Row], numeric: Sequence[int], left: int = 0) -> None:
    """`numeric` lists the columns of numbers, and `left` is where the table's first column lies among the cells.

    A unit in a column's name, or in a row of units, stands, and notes any setting that contradicts it.
    """
    stated: dict[int, dict[str, int]] = defaultdict(dict)
    for column, written, line in _statements(settings, header.names, numeric, left):
        # Some oscilloscopes write S for seconds.
        unit = "s" if written == "S" and column in _axes(header.names, numeric) else written
        is_new = not any(same_unit(unit, other) for other in stated.get(column, ()))
        if column in numeric and is_new and not has_no_value(unit):
            stated[column][unit] = line
    for column, units in stated.items():
        (unit, line), *others = units.items()
        named = split_name(header.names[column])[1]
        if column in header.units or is_unit(named or "?"):
            _note_contradiction(header, column, header.units.get(column, named), units)
            continue
        header.units[column], header.unit_sources[column] = FileUnit.inferred(unit), f"line {line} of the preamble"
        if others or not is_unit(unit):
            header.units[column] = FileUnit.like(FileUnit.inferred(" or ".join(units), True), is_unclear=True)


def _note_contradiction(header: Header, column: int, unit: str, settings: dict[str, int]) -> None:
    # A setting for all channels says nothing against a column whose name gives another kind of unit.
    is_outright = column in header.units or unit == header.names[column]
    rivals = [other for other in settings if is_unit(other) and (is_outright or fits(other, unit))]
    rivals = [other for other in rivals if not same_unit(other, unit)]
    if rivals and not isinstance(unit, FormatUnit):
        if column not in header.units:
            header.unit_sources[column] = "the column's name"
        header.units[column] = FileUnit.like(unit, overrules=f"the {rivals[0]} on line {settings[rivals[0]]}")


def _axes(names: Sequence[str], numeric: Sequence[int]) -> list[int]:
    axes = [at for at in numeric if _AXIS.fullmatch(key(names[at]))]
    return axes or [at for at in numeric[:1] if numeric[1:] and names[at] == f"column {at + 1}"]


def _statements(
    settings: Sequence[Row], names: Sequence[str], numeric: Sequence[int], left: int
) -> Iterator[tuple[int, str, int]]:
    places = {key(name): at for at, name in enumerate(names)}
    axes = _axes(names, numeric)
    channels = [at for at in numeric if at not in axes and not _COUNTER.fullmatch(key(names[at]))]
    # The channels that the last line such as "Source,CH2" named, and the Unit column of a table of channels.
    sources: list[int | None] = []
    unit_column = None
    is_waveform = bool(settings) and key(settings[-1].cells[0]) == "waveform data"
    for row in settings:
        cells = [unmarked(row.cells[0]), *(cell.strip() for cell in row.cells[1:])]
        if (
            cells[1:]
            and re.fullmatch(r"(?i)units?:?", cells[1])
            and (_UP.fullmatch(key(cells[0])) or _ACROSS.fullmatch(key(cells[0])))
            and len(row.filled) == 3
        ):
            # Columns of whitespace split "Vertical Units: mV" into words.
            cells = [f"{cells[0]} {cells[1]}", *cells[2:]]
        if [cell.casefold() for cell in cells[:2]] == ["mode", "fast"] and is_waveform and not axes:
            # In this mode an oscilloscope saves its converter's counts, although it still states volts.
            yield from ((column, "unscaled samples", row.line) for column in channels)
        if unit_column and unit_column < len(cells) and key(cells[0]) in places:
            yield places[key(cells[0])], cells[unit_column], row.line
            continue
        if key(cells[0]).rstrip(":") in ("source", "channel") and set(map(key, cells[1:])) & places.keys():
            sources = [places.get(key(cell)) for cell in cells[1:] if cell and key(cell) != key(cells[0])]
        labels = [(at, match) for at, cell in enumerate(cells) if (match := UNIT_LABEL.fullmatch(cell))]
        for number, (at, match) in enumerate(labels):
            end = labels[number + 1][0] if labels[number + 1 :] else len(cells)
            values = {place: cells[place] for place in range(at + 1, end) if cells[place]}
            values = {at + 1: match[2]} if match[2] else values
            subject = key(match[1] or "")
            if at and not subject:
                unit_column = at
                continue
            if subject in places and subject != "data":
                columns = [places[subject]]
            elif _ACROSS.fullmatch(subject):
                columns = axes
            elif _UP.fullmatch(subject) or not subject:
                columns = channels
            else:
                continue
            # Settings for several channels may stand side by side, each over its own columns.
            if labels[1:] and columns is channels and sum(key(other[1] or "") == subject for _, other in labels) > 1:
                columns = [column for column in columns if at <= column + left < (end if end < len(cells) else 10**6)]
            named = sources if columns is channels else []
            for column, unit in _shared_out(values, columns, named, places, left, applies_to_all=bool(subject)):
                bare = unit.strip("[]()") if unit[0] in "[(" else unit
                # A plain "Unit" line may name the unit under test.
                if subject or is_unit(bare):
                    yield column, bare, row.line


def _shared_out(
    values: dict[int, str],
    columns: Sequence[int],
    sources: Sequence[int | None],
    places: dict[str, int],
    left: int,
    applies_to_all: bool,
) -> Iterator[tuple[int, str]]:
    """Gives each column its own unit from one line, whose cells are `values`."""
    units = [unit for unit in values.values() if not is_numeral(unit)]
    if tagged := re.findall(r"(\w+):\s*([^\s:,]+)", " ".join(units)):
        yield from ((places[key(name)], unit) for name, unit in tagged if key(name) in places)
    elif len(units) == len(sources):
        yield from ((column, unit) for column, unit in zip(sources, units, strict=True) if column is not None)
    elif len(units) == 1 and not sources[1:] and (applies_to_all or len(columns) == 1) and min(values) - left <= 1:
        yield from ((column, units[0]) for column in columns)
    elif len(units) == len(columns):
        yield from zip(columns, units, strict=True)
    elif units[1:] or applies_to_all:
        yield from ((at - left, unit) for at, unit in values.items() if at - left in columns)
