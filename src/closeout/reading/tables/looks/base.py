"""What the formats have in common."""

import datetime
import re
from dataclasses import dataclass, field
from typing import NamedTuple

# A row and a column, each counted from 0.
At = tuple[int, int]


class Font(NamedTuple):
    struck: bool = False
    # ^ for a superscript, and _ for a subscript.
    script: str = ""


PLAIN = Font()
Runs = list[tuple[str, Font]]


class Merge(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Looks:
    percentages: set[At] = field(default_factory=set)
    # The text that a cell's number format shows after the number.
    labels: dict[At, str] = field(default_factory=dict)
    # Those that the library cannot read.
    durations: dict[At, datetime.timedelta] = field(default_factory=dict)
    # For the cells that are not plain: one font for the whole cell, or its runs of text.
    fonts: dict[At, Font | Runs] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    # The formulas that have no value of their own.
    uncalculated: dict[At, str] = field(default_factory=dict)

    def add_runs(self, at: At, runs: Runs) -> None:
        if any(font != PLAIN and text.strip() for text, font in runs):
            self.fonts[at] = runs

    def add_placeholders(self, zeros: dict[At, str], calculated_columns: set[int]) -> None:
        """A script saves 0 with a formula unless it is given the value, as it then is for the column's others."""
        self.uncalculated |= {at: formula for at, formula in zeros.items() if at[1] not in calculated_columns}


def is_percentage(number_format: str) -> bool:
    """A % in quotation marks or after a backslash is only a label, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)


def label_of(number_format: str) -> str:
    """The text after the digits, as in 0.0 "kg". Blank if a comma scales the number, or the sections differ."""
    labels = set()
    for section in re.findall(r'(?:"[^"]*"|\\.|[^;])+', number_format):
        plain = re.sub(r'("[^"]*"|\\.)|\[[^\]]*\]|[_*].', lambda match: match[1] or "", section)
        if match := re.fullmatch(r"[-+\\ ]*(?:General|[#0?,.]*[#0?](?:[eE][-+]0+)?)(.*)", plain):
            labels.add("" if match[1].startswith(",") else re.sub(r'["\\]', "", match[1]).strip())
    return labels.pop() if len(labels) == 1 and not is_percentage(number_format) else ""
