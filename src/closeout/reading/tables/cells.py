"""What the text of a cell means."""

import contextlib
import datetime
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from closeout.common.errors import Invalid

_NO_VALUE = re.compile(
    r"|[-–—]|--+|\+{3,}|\*+|n/?a|[-+]?q?nan(\(\w*\))?|null|none|nat|tb[dcr]|err:\d+|#[a-z/0]+[!?]|#n/a|-?1\.#(inf|ind|qnan)\d*",
    re.IGNORECASE,
)
_NUMERAL = re.compile(r"([-+−] *)?(\d[\d.,' ]*|[.,]\d+)([eEdD][-+]?\d+|[-+]\d{3})?|[-+]?inf(inity)?", re.IGNORECASE)
_EXPONENT = r"(?:[eEdD](?P<exponent>[-+]?\d+)|(?<=\d)(?P<bare>[-+]\d{3}))?"
# Digits may be grouped in threes, by a space, an apostrophe or whichever mark is not the decimal one.
_WHOLE = r"(?P<sign>[-+]?) *(?P<whole>\d*|[1-9]\d{0,2}(?P<by>[ 'GROUP])\d{3}(?:(?P=by)\d{3})*)"
_STYLES = {
    style: re.compile(rf"{_WHOLE.replace('GROUP', group)}(?:[{mark}](?P<part>\d*))?{_EXPONENT}")
    for style, mark, group in (("point", ".", ","), ("comma", ",", "."))
}


class Exact(str):
    """A number that the file stored as a number, so that its point is a decimal point."""


class Percentage(Exact):
    """The fraction that a cell shows as a percentage."""


class Labelled(Exact):
    """A number whose format shows a word after it, as 0.0 "kg" does."""

    label: str


class Duration(Exact):
    """Reads as a clock does, and counts in seconds until its column is given a unit."""

    number: float

    def __float__(self) -> float:
        return self.number


class Listed(str):
    """A JSON list, which is no value to judge, but may name several parents."""

    entries: Sequence[Any]

    @classmethod
    def of(cls, entries: Sequence[Any]) -> "Listed":
        cell = cls("[a list]")
        cell.entries = entries
        return cell


class Doubtful(str):
    """A workbook's cell whose text is not all that there is to see, so that it cannot be taken for a number."""

    cause: str
    remedy: str

    def __float__(self) -> float:
        raise ValueError


class Uncalculated(Doubtful):
    cause = "is a formula that was never calculated"
    remedy = (
        "Open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it. "
        "Or have the script write values."
    )


class Raised(Doubtful):
    """Holds a superscript or a subscript."""

    cause = "has raised or lowered characters"
    remedy = "Write it as a plain number, such as 1E6."
    # With its marks written out, and without what is struck out.
    spelt: str
    standing: str


class Struck(Raised):
    cause = "is struck out, wholly or in part"
    remedy = "Delete what no longer counts, or remove the line through it."


class Merged(Doubtful):
    """Repeats the cell that is merged down over it."""

    cause = "is merged down several rows, so it could count once or for each"
    remedy = "Unmerge it, and give each row its own value, or keep one row."
    top: str


class Unlike(Doubtful):
    cause = "is a plain number in a column of percentages or durations"
    remedy = "Give the whole column one format, and check its values."


class Guesses(list[str]):
    """Hints at a header that are only the usual names. Whoever gives them deals with doubtful cells."""


class FormatUnit(str):
    """A unit that comes from the cells' format, and that nobody wrote down."""


FRACTION, HOURS = FormatUnit("dimensionless"), FormatUnit("h")


def fraction_unit(units: Sequence[str], declared: str) -> str:
    """Percent cells hold fractions, even where their column is declared to be in %. `units` has one for each file."""
    shown = [isinstance(unit, FormatUnit) for unit in units]
    if any(shown) and not all(units) and not declared:
        raise Invalid(
            "only some of the files have percentages or durations in this column", "Give them all the same format."
        )
    return FRACTION if all(unit is FRACTION for unit in units) and declared in ("", "%", "percent") else ""


class BadCell(Invalid):
    def __init__(self, index: int, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.index = index


def as_text(value: Any) -> str:
    """A typed cell of a workbook or a Parquet file."""
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: ""}[value]
    if isinstance(value, int | float):
        return Exact(repr(value).removesuffix(".0"))
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


def tidied(text: str) -> str:
    return (
        text.strip().strip("\0\u200b\ufeff")
        if text.isascii()
        else unicodedata.normalize("NFKC", text).strip().strip("\0\u200b\ufeff")
    )


def stripped(cell: str) -> str:
    # A checkout on Windows also changes the line ends inside a quoted cell.
    return cell.strip().replace("\r\n", "\n")


def folded(text: str) -> str:
    return " ".join(tidied(text).split()).casefold()


def comparable(text: str) -> str:
    """A cell as a key: stray case and spaces do not count, 3.0 is 3, and 50% is 0.5. Version 1.10 is not 1.1."""
    text = folded(text)
    if text.endswith("%") and re.fullmatch(r"-?\d+(\.\d+)? ?%", text):
        return repr(float(f"{text.rstrip(' %')}e-2")).removesuffix(".0")
    if re.fullmatch(r"-?\d\.\d+[ed][-+]?\d\d?", text):
        return repr(float(text.replace("d", "e"))).removesuffix(".0")
    return re.sub(r"^(-?\d+)(\.0+|,00?)$", r"\1", text)


def has_no_value(text: str) -> bool:
    return bool(_NO_VALUE.fullmatch(tidied(text)))


def is_numeral(text: str) -> bool:
    return bool(_NUMERAL.fullmatch(tidied(text))) or isinstance(text, Duration | Uncalculated)


def readings(text: str) -> dict[str, float]:
    """The number that a cell is under each decimal mark that could have written it."""
    if isinstance(text, Doubtful):
        return readings(text.top) if isinstance(text, Merged) else {}
    if isinstance(text, Exact) or has_no_value(text):
        return dict.fromkeys(_STYLES, math.nan if has_no_value(text) else float(text))
    # A data logger's word for a broken thermocouple.
    if text.strip() == "BURNOUT":
        return dict.fromkeys(_STYLES, math.nan)
    # Normalising would turn 10⁶ into 106.
    if not text.isascii() and any(letter.isdigit() and not letter.isdecimal() for letter in text):
        return {}
    text = tidied(text).replace("−", "-").replace("’", "'")
    if re.fullmatch(r"[-+]?inf(inity)?", text, re.IGNORECASE):
        return dict.fromkeys(_STYLES, math.inf)
    found = {}
    for style, pattern in _STYLES.items():
        match = pattern.fullmatch(text)
        # Fortran drops the E of a three-digit exponent, but 12-345 is a part number.
        if match and (match["whole"] or match["part"]) and (match["part"] or not match["bare"]):
            digits = f"{''.join(filter(str.isdecimal, match['whole']))}.{match['part'] or 0}"
            found[style] = float(f"{match['sign']}{digits}e{match['exponent'] or match['bare'] or 0}")
    return found


def styles_shown(texts: Sequence[str]) -> set[str]:
    return {next(iter(found)) for text in texts if len(found := readings(text)) == 1}


def to_numbers(texts: Sequence[str], declared: str | None, doubt_points: bool, lenient: bool = False) -> np.ndarray:
    """NaN where a cell has no value, and if `lenient` where it is no number. The column must settle its decimal mark.

    `doubt_points` is for files in which 1.234 may be a thousand and more.
    """
    if declared == "point" or not (declared or doubt_points):
        with contextlib.suppress(ValueError):
            if "_" not in "".join(texts):
                return np.array([float(text or "nan") for text in texts], float)
    found = [readings(text) for text in texts]
    proofs = {next(iter(own)): index for index, own in reversed(list(enumerate(found))) if len(own) == 1}
    settled = declared or min(proofs, key=proofs.__getitem__, default=None)
    values = np.full(len(texts), math.nan)
    for index, (text, own) in enumerate(zip(texts, found, strict=True)):
        if isinstance(text, Doubtful) and not lenient:
            raise BadCell(index, text.cause, text.remedy)
        if not own:
            if not lenient:
                raise BadCell(index, "is not a number", "Correct it, or leave the cell empty where there is no value.")
        elif settled and settled not in own:
            raise BadCell(
                index, f"does not fit the column's decimal {settled}", "Use one decimal mark, or correct 'decimal'."
            )
        elif (
            not settled
            and own["point"] != own["comma"]
            and not math.isnan(own["point"])
            and (doubt_points or "," in text)
        ):
            cause = f"could be {own['point']:.15g} or {own['comma']:.15g}"
            raise BadCell(index, cause, "Add decimal: point or decimal: comma to the evidence.")
        else:
            values[index] = own[settled or "point"]
    return values
