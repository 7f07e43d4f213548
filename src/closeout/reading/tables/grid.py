"""One file's table as columns of text. A large file gives up only the columns that are asked for."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, MutableSequence, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from closeout import display
from closeout.errors import Invalid, suggest
from closeout.reading import limits
from closeout.reading.files import DataFile
from closeout.reading.tables import cells
from closeout.reading.tables.header import HEAD_ROWS, Header, Row, is_rule, key, unmarked
from closeout.reading.tables.layout import Layout

LARGE = 4 * limits.MEGABYTE
_TOTALS = re.compile(r"(grand )?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|std\.? ?(dev)?|sd|count")
# Takes the columns wanted as text and those wanted as numbers. None where only the careful reader will do.
Shortcut = Callable[[Collection[int], Collection[int]], tuple[int, dict[int, list[str]], dict[int, np.ndarray]] | None]


@dataclass
class Scan:
    """What a pass over every row found, beside their cells."""

    lines: MutableSequence[int] = field(default_factory=lambda: array("q"))
    skipped: Counter[str] = field(default_factory=Counter)
    # Empty rows among the data, any of which could be a run that gave nothing.
    gaps: list[int] = field(default_factory=list)
    # For each row that ends early, how many cells it has.
    short: dict[int, int] = field(default_factory=dict)


@dataclass(eq=False)
class Grid:
    file: DataFile
    form: str
    layout: Layout
    header: Header
    rows: Callable[[], Iterable[Row]]
    # In whitespace columns a gap shifts the cells after it, so a short row says nothing.
    shifts: bool = False
    # JSON and Parquet have no comments, titles or blank rows.
    only_data: bool = False
    # A workbook's error values reach us as empty cells.
    hides_errors: bool = False
    shortcut: Shortcut | None = None
    is_large: bool = False
    # In a list of requirements, a row that starts with # or with "Total" is data.
    has_comments: bool = True

    def __post_init__(self) -> None:
        self.names = self.header.names
        if repeated := [name for name, count in Counter(self.names).items() if count > 1]:
            remedy = "Rename one. If this is not the row of names, give 'header_row'."
            raise self.file.error(f"the column '{repeated[0]}' is repeated", remedy, self.header.line)
        if self.header.doubtful_line:
            row = next(row for row in self.rows() if row.line == self.header.doubtful_line)
            cause = f"this row could hold units, or be data: {display.clipped(', '.join(row.filled), 60)}"
            raise self.file.error(cause, "Add units_row: true, or units_row: false.", row.line)
        if not self.names:
            raise self.file.error("no row of column names was found", "Add one, or correct 'header_row'.")
        self._texts: dict[int, list[str]] = {}
        self._numbers: dict[int, np.ndarray] = {}
        self._size: int | None = None
        self._scan: Scan | None = None

    def index(self, name: str) -> int:
        if len(found := self._matches(name)) == 1:
            return found[0]
        if found:
            raise Invalid(
                f"{self.file.name} has more than one column like '{name}'",
                suggest("", [self.names[at] for at in found]),
            )
        named = (
            f"Line {self.header.line} was taken for the names, and 'header_row' sets another."
            if self.header.line
            else ""
        )
        unnamed = "" if named or self.only_data else "The file has no row of names: list them under 'columns'."
        raise Invalid(
            f"{self.file.name} has no column '{name}'", f"{suggest(name, self.names)} {named}{unnamed}".strip()
        )

    def load(self, texts: Iterable[str] = (), numbers: Iterable[str] = ()) -> None:
        """Reads these columns in one pass, ahead of their use."""
        self._fetch(*({at for name in names for at in self._matches(name)} for names in (texts, numbers)))

    @property
    def size(self) -> int:
        self._fetch(set(), set())
        assert self._size is not None
        return self._size

    @property
    def scan(self) -> Scan:
        """Empty where the shortcut found every row regular."""
        self._fetch(set(), set())
        return self._scan or Scan()

    def line(self, row: int) -> int:
        return (self._scan or self._read(set())).lines[row]

    def texts(self, index: int) -> list[str]:
        self._fetch({index}, set())
        return self._texts[index]

    def numbers(self, index: int, rows: Sequence[int] | None, lenient: bool = False) -> np.ndarray:
        """Of these rows, or of all. Only the rows that are used need be numbers."""
        self._fetch(set(), {index})
        if index in self._numbers:
            return self._numbers[index] if rows is None else self._numbers[index][rows]
        texts = self._texts[index] if rows is None else [self._texts[index][row] for row in rows]
        try:
            values = cells.to_numbers(texts, self.layout.decimal, self.doubts_points, lenient)
        except cells.BadCell as fault:
            cause = f"'{display.clipped(texts[fault.index], 60)}' in column '{self.names[index]}' {fault.cause}"
            raise self.file.error(cause, fault.remedy, self.line(rows[fault.index] if rows else fault.index)) from None
        if rows is None and not lenient:
            self._numbers[index] = values
        return values

    @cached_property
    def head(self) -> list[Row]:
        return [row for row in islice(self.rows(), HEAD_ROWS) if row.line > self.header.ends]

    @cached_property
    def doubts_points(self) -> bool:
        if self.only_data:
            return False
        sample, semicolons = [cell for row in self.head for cell in row.cells], "semicolon" in self.form
        shown = cells.styles_shown([cell for cell in sample if "," in cell or (semicolons and "." in cell)])
        return "comma" in shown or (semicolons and "point" not in shown)

    def _matches(self, name: str) -> list[int]:
        for form in (str, cells.folded, key):
            # A name with a unit of its own must not find a column in another unit.
            wanted = cells.folded(unmarked(name)).replace("_", " ") if form is key else form(name)
            if found := [at for at, own in enumerate(self.names) if form(own) == wanted]:
                return found
        return []

    def _fetch(self, texts: set[int], numbers: set[int]) -> None:
        texts, numbers = texts - self._texts.keys(), numbers - self._numbers.keys() - self._texts.keys() - texts
        if self._size is not None and not (texts or numbers):
            return
        if self.shortcut and (quick := self.shortcut(texts, numbers)):
            self._size = quick[0]
            self._texts |= quick[1]
            self._numbers |= quick[2]
        else:
            self.shortcut = None
            self._read(texts | numbers if self.is_large else set(range(len(self.names))))

    def _read(self, wanted: set[int]) -> Scan:
        scan, columns = Scan(), {index: list[str]() for index in wanted}
        for row in self._data(scan):
            if (count := len(row.cells)) < len(self.names) and not self.only_data:
                scan.short[len(scan.lines)] = count = 0 if self.shifts else count
            scan.lines.append(row.line)
            for index, column in columns.items():
                column.append(row.cells[index] if index < count else "")
        self._texts |= columns
        self._scan, self._size = scan, len(scan.lines)
        return scan

    def _data(self, scan: Scan) -> Iterator[Row]:
        if self.only_data:
            yield from self.rows()
            return
        width, blanks, numbered = len(self.names), list[Row](), False
        for row in self.rows():
            if row.line <= self.header.ends or not row.cells:
                continue
            first = row.cells[0].strip()
            if not first and not row.filled and row.cells != [""]:
                blanks.append(row)
                continue
            if not first[:1].isdigit() and (kind := self._not_data(row, numbered)):
                scan.skipped[kind] += 1
                continue
            if len(row.cells) > width and any(cell.strip() for cell in row.cells[width:]):
                remedy = "Put quotes round a cell that holds the delimiter, or set 'delimiter' or 'header_row'."
                raise self.file.error(
                    f"this row has {len(row.cells)} cells, but the header names {width}", remedy, row.line
                )
            if blanks:
                yield from self._blank(blanks, scan, among_data=True)
                blanks = []
            numbered = numbered or cells.is_numeral(first)
            yield row
        yield from self._blank(blanks, scan, among_data=False)

    def _blank(self, rows: list[Row], scan: Scan, among_data: bool) -> Iterator[Row]:
        if self.layout.blank_rows == "counted":
            yield from rows
        elif rows:
            if self.hides_errors and not self.layout.blank_rows:
                remedy = "Add blank_rows: counted if such rows are failed runs, or else blank_rows: skipped."
                raise self.file.error("this row is empty, or holds only error values", remedy, rows[0].line)
            scan.skipped["empty row"] += len(rows)
            scan.gaps += [row.line for row in rows if among_data and not self.layout.blank_rows]

    def _not_data(self, row: Row, numbered: bool) -> str:
        first = row.cells[0].strip()
        if re.match(r"(<{7}|>{7})( |$)", first):
            raise self.file.error("the file has a merge conflict", "Resolve it, and remove the marks.", row.line)
        if self.has_comments and numbered and _TOTALS.fullmatch(first.casefold().rstrip(":")):
            raise self.file.error(
                f"'{first}' looks like a row of totals, and not like data", "Remove the row.", row.line
            )
        if (
            self.header.line
            and unmarked(first) == self.names[0]
            and [c.strip() for c in row.cells[1:]] == self.names[1:]
        ):
            return "repeated header"
        if not self.has_comments:
            return ""
        # A marked row as wide as the table may be unit "# 3", so it stays.
        if (
            row.is_comment
            and (len(row.filled) == 1 or len(row.cells) != len(self.names) or self.shifts)
            and not re.match(r"#\d", first)
        ):
            return "comment"
        # Dashes may underline the names. Further down they are a run with no values.
        return "rule" if row.line == self.header.ends + 1 and is_rule(row) else ""
