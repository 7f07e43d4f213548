"""Touchstone 1 and 2 (IBIS Open Forum).

This module checks the file's structure, so that each fault and each row has its line. scikit-rf turns the numbers
into S-parameters. Its `Network` class is never used, because that class first tries to unpickle a file.
"""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from closeout.common import display
from closeout.plugins import BadInput, Column, File, Reader, Table
from closeout.reading import encodings

_ENDING = re.compile(r"\.[syzgh]([1-9]\d*)p$", re.IGNORECASE)
# A plain table may be headed "# Hz dB", so an option line is known by its resistance, or by three options.
_SIGN = re.compile(
    r"""^[ \t]*(?: \[version\][ \t]*2\.\d
    | \#[ \t]*(?=[^\n!]*\br[ \t]+\d | (?:\w+[ \t]+){2}\w)(?=[^\n!]*\b(?:s|db|ma|ri)\b)
      (?:(?:[kmg]?hz|[syzgh]|db|ma|ri|r(?:[ \t]+\d[\d.e+-]*)+)\b[ \t]*){2,4} (?:!|\r|$))""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_OPTIONS = {
    "unit": ("GHz", "MHz", "kHz", "Hz"),
    "parameter": ("S", "Y", "Z", "G", "H"),
    "format": ("MA", "DB", "RI"),
}
_KEYWORDS = {
    *("version", "number of ports", "two-port data order", "number of frequencies", "number of noise frequencies"),
    *("reference", "matrix format", "mixed-mode order", "begin information", "end information"),
    *("network data", "noise data", "end"),
}
_AGAIN = "Export the file again."
_NOISE_NUMBERS = 5
# Enough for any instrument, and few enough that a value ties with an equal limit after conversion.
_DECIMALS = 11


@dataclass
class _Contents:
    options: dict[str, str] = field(default_factory=dict)
    # Each keyword's argument, in lower case.
    keywords: dict[str, str] = field(default_factory=dict)
    # Each line of network data, with its numbers.
    data: list[tuple[int, list[float]]] = field(default_factory=list)
    noise_lines: int = 0

    @property
    def matrix(self) -> str:
        return self.keywords.get("matrix format", "full")

    def count(self, keyword: str) -> int | None:
        if (text := self.keywords.get(keyword)) is None:
            return None
        if not (text.isdecimal() and int(text)):
            raise BadInput(f"the {keyword}, '{text}', is not a positive whole number", "Correct it.")
        return int(text)


def recognises(name: str, start: bytes) -> bool:
    if _ENDING.search(name):
        return True
    found = _SIGN.search(encodings.glimpse(start))
    # "# s g mA" heads a plain table of time, acceleration and current.
    return bool(found and not re.search(r"(?i)\b[syzgh]\b.*\b[syzgh]\b", found[0]))


def read(file: File) -> Table:
    contents = _contents(file.text())
    ports = _ports(file.name, contents)
    entries = _entries(ports, contents)
    lines, written = _records(contents, ports, 1 + 2 * len(entries))
    matrices = _s_parameters(contents, ports, entries, written)
    unit, parameter, form = (contents.options[name] for name in _OPTIONS)
    columns = [Column(name="frequency", values=written[:, 0].tolist(), unit=unit, unit_source="the option line")]
    names = _names(ports, contents)
    # The half of a symmetric matrix that the file leaves out comes last.
    for at, entry in enumerate(dict.fromkeys([*entries, *(entry[::-1] for entry in entries)])):
        values, as_written = matrices[:, entry[0], entry[1]], parameter == "S" and at < len(entries)
        has_decibels, has_angle = as_written and form == "DB", as_written and form != "RI"
        # An analyser writes zero for a path that it did not measure, and zero has no value in decibels.
        values = np.where(values == 0, np.nan, values)
        level = written[:, 1 + 2 * at] if has_decibels else np.round(20 * np.log10(np.abs(values)), _DECIMALS)
        angle = written[:, 2 + 2 * at] if has_angle else np.round(np.angle(values, deg=True), _DECIMALS)
        angle = np.where(np.isnan(values), np.nan, angle)
        columns.append(Column(name=names[entry], values=level.tolist(), unit="dB", converted=not has_decibels))
        columns.append(Column(name=f"{names[entry]} phase", values=angle.tolist(), unit="deg", converted=not has_angle))
    notes = [display.count(ports, "port"), f"{parameter}-parameters written as {form}"]
    if contents.noise_lines:
        notes.append(f"{display.count(contents.noise_lines, 'line')} of noise parameters skipped")
    return Table(columns=columns, lines=lines, notes=notes)


def _contents(text: str) -> _Contents:
    contents, keyword = _Contents(), ""
    for line, whole in enumerate(re.split(r"\r\n?|\n", text), 1):
        if not (content := whole.partition("!")[0].strip(" \t\x1a\xa0")):
            continue
        if keyword == "begin information" and not content.lower().startswith("[end information]"):
            continue
        if keyword == "end":
            raise BadInput("the file continues after [End]", "Keep one network in each file.", line)
        if content.startswith("#"):
            options = _options(content, line)
            if contents.options not in ({}, options):
                raise BadInput("this option line contradicts an earlier one", "Keep one network in each file.", line)
            contents.options = options
        elif content.startswith("["):
            keyword, _, argument = (" ".join(part.split()) for part in content[1:].lower().partition("]"))
            if keyword not in _KEYWORDS:
                raise BadInput(f"[{keyword}] is not a keyword of Touchstone 2", "Correct it.", line)
            contents.keywords[keyword] = argument
        elif keyword == "noise data":
            contents.noise_lines += 1
        elif keyword == "mixed-mode order" or (keyword == "reference" and _lacks_references(contents)):
            contents.keywords[keyword] += f" {content.lower()}"
        elif not contents.options:
            remedy = "Start a comment with '!', and put a line such as '# GHz S MA R 50' above the data."
            raise BadInput("this line comes before the Touchstone option line", remedy, line)
        else:
            contents.data.append((line, [_number(word, line) for word in content.split()]))
    if not contents.data:
        raise BadInput("this Touchstone file has no network data", _AGAIN)
    return contents


def _lacks_references(contents: _Contents) -> bool:
    return len(contents.keywords["reference"].split()) < (contents.count("number of ports") or 0)


def _options(content: str, line: int) -> dict[str, str]:
    """The options may come in any order, and each has a default."""
    options, word_before = dict[str, str](), ""
    known = {choice.lower(): (name, choice) for name, choices in _OPTIONS.items() for choice in choices}
    for word in content[1:].lower().split():
        if word in known and known[word][0] not in options:
            options[known[word][0]] = known[word][1]
        elif word_before == "r" and word[0].isdigit():
            continue
        elif word != "r":
            raise BadInput(f"'{word}' does not belong in the option line", "Write it like '# GHz S MA R 50'.", line)
        word_before = word
    resistance = re.search(r"(?i)\br\s+(\S+)", content)
    defaults = {name: choices[0] for name, choices in _OPTIONS.items()}
    return defaults | options | {"resistance": resistance[1] if resistance else "50"}


def _number(word: str, line: int) -> float:
    try:
        # Touchstone has no thousands separators, so a comma is the decimal mark of the analyser's language.
        return float(word.replace(",", ".").replace("_", " "))
    except ValueError:
        remedy = "Correct it. Touchstone has numbers with spaces between them, and comments that start with '!'."
        raise BadInput(f"'{display.clipped(word, 60)}' is not a number", remedy, line) from None


def _ports(name: str, contents: _Contents) -> int:
    if stated := contents.count("number of ports"):
        return stated
    if ending := _ENDING.search(name):
        return int(ending[1])
    # Only the line that starts with a frequency has an odd count of numbers.
    (line, first), *rest = contents.data
    count = len(first) + sum(takewhile(lambda size: size % 2 == 0, (len(numbers) for _, numbers in rest)))
    ports = math.isqrt(count // 2)
    if not ports or count != 1 + 2 * ports**2:
        raise BadInput(f"{count} numbers fit no number of ports", "Give the file its ending, such as .s2p.", line)
    return ports


def _entries(ports: int, contents: _Contents) -> list[tuple[int, int]]:
    """The row and the column of each pair of numbers, in the order of the file."""
    if ports**2 > sum(len(numbers) for _, numbers in contents.data):
        raise BadInput(f"the file has too few numbers for {ports} ports", _AGAIN, contents.data[0][0])
    every = [(row, column) for row in range(ports) for column in range(ports)]
    if contents.matrix in ("lower", "upper"):
        return [
            (row, column) for row, column in every if row == column or (row > column) == (contents.matrix == "lower")
        ]
    if contents.matrix != "full":
        raise BadInput(f"'{contents.matrix}' is not a matrix format", "Write Full, Lower or Upper.")
    if ports != 2:
        return every
    order = contents.keywords.get(
        "two-port data order", "" if contents.keywords.get("version", "1") >= "2" else "21_12"
    )
    if order not in ("12_21", "21_12"):
        raise BadInput("nothing says whether S21 or S12 comes first", "Add [Two-Port Data Order] 21_12, or 12_21.")
    return every if order == "12_21" else [entry[::-1] for entry in every]


def _records(contents: _Contents, ports: int, size: int) -> tuple[list[int], np.ndarray]:
    """The first line of each frequency, and a row of `size` numbers for it."""
    lines: list[int] = []
    records: list[list[float]] = []
    for at, (line, numbers) in enumerate(contents.data):
        if records and len(records[-1]) < size:
            records[-1] += numbers
        elif ports == 2 and records and numbers[0] <= records[-1][0] and _is_noise(contents.data, at):
            contents.noise_lines += len(contents.data) - at
            break
        else:
            lines.append(line)
            records.append(list(numbers))
    for line, record in zip(lines, records, strict=True):
        if len(record) != size:
            cause = f"this frequency does not have the {size} numbers that {display.count(ports, 'port')} need"
            raise BadInput(cause, f"The file may be cut off, or have the wrong ending. {_AGAIN}", line)
    if (stated := contents.count("number of frequencies")) not in (None, len(records)):
        raise BadInput(f"the file states {stated} frequencies, and has {len(records)}", _AGAIN, lines[-1])
    return lines, np.array(records)


def _is_noise(data: list[tuple[int, list[float]]], start: int) -> bool:
    return all(len(data[at][1]) == _NOISE_NUMBERS for at in range(start, len(data)))


def _s_parameters(contents: _Contents, ports: int, entries: list[tuple[int, int]], written: np.ndarray) -> np.ndarray:
    """scikit-rf gets the data in one regular form, because it reads some legal forms wrongly or not at all."""
    try:
        from skrf.io.touchstone import Touchstone
    except ImportError:
        remedy = "Install it with: pip install 'closeout[touchstone]'"
        raise BadInput("reading Touchstone files needs scikit-rf", remedy) from None
    options, keywords = contents.options, contents.keywords
    if options["parameter"] != "S" and "mixed-mode order" in keywords:
        raise BadInput("mixed-mode data are read only as S-parameters", "Export the file as S-parameters.")
    # Version 1 has already divided impedances by the reference resistance.
    references = (
        keywords.get("reference", "").split() or [options["resistance"] if "version" in keywords else "1"] * ports
    )
    if len(references) != ports:
        raise BadInput(f"[Reference] does not have {display.count(ports, 'value')}", "Give one for each port.")
    places = {entry[::-1]: at for at, entry in enumerate(entries)} | {entry: at for at, entry in enumerate(entries)}
    order = [0, *(2 * places[entry] + part for entry in sorted(places) for part in (1, 2))]

    def regular_lines() -> Iterator[str]:
        yield f"[Version] 2.0\n# Hz {options['parameter']} {options['format']} R 50\n[Number of Ports] {ports}"
        yield f"[Two-Port Data Order] 12_21\n[Reference] {' '.join(repr(_number(word, 0)) for word in references)}"
        yield "[Network Data]"
        yield from (" ".join(map(repr, record)) for record in written[:, order].tolist())

    stream = io.StringIO("\n".join(regular_lines()))
    stream.name = "network.ts"
    try:
        with np.errstate(all="ignore"):
            return np.asarray(Touchstone(stream).s)
    except (ValueError, IndexError, ArithmeticError) as error:
        raise BadInput(f"these data cannot be turned into S-parameters: {error}", _AGAIN) from None


def _names(ports: int, contents: _Contents) -> dict[tuple[int, int], str]:
    """Such as S21, S10_2, or Sdd21 in mixed mode, where a pair of terminals is one port."""
    labels = [("", number) for number in range(1, ports + 1)]
    if words := contents.keywords.get("mixed-mode order", "").split():
        if len(set(words)) != ports or not all(re.fullmatch(r"s\d+|[dc]\d+,\d+", word) for word in words):
            raise BadInput("[Mixed-Mode Order] does not name each port once", "Write it like D1,2 D3,4 C1,2 C3,4.")
        lowest = [min(map(int, word[1:].split(","))) for word in words]
        labels = [(word[0], 1 + sorted(set(lowest)).index(port)) for word, port in zip(words, lowest, strict=True)]
    return {
        (row, column): f"S{out_mode}{in_mode}{out_port}{'_' if max(out_port, in_port) > 9 else ''}{in_port}"
        for row, (out_mode, out_port) in enumerate(labels)
        for column, (in_mode, in_port) in enumerate(labels)
    }


READER = Reader(title="Touchstone", recognises=recognises, read=read)
