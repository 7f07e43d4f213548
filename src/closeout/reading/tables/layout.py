"""The keys that settle what a table's content leaves open."""

from typing import Literal

from pydantic import Field, field_validator

from closeout.model.dates import Order
from closeout.model.declaration import Declaration
from closeout.model.values import Name, PositiveCount, Texts
from closeout.reading.tables.ranges import Area

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "whitespace": " ", "none": ""}


class Layout(Declaration):
    sheet: Name | None = Field(None, description="The sheet of a workbook.")
    range: Name | None = Field(None, description="The cells to read, names first.", examples=["B5:H190"])
    reader: Name | None = Field(None, description="The plug-in that reads the file.")
    header_row: PositiveCount | None = Field(None, description="The line or row with the column names.")
    columns: Texts = Field([], description="The column names, for a file that has none.")
    units_row: bool | None = Field(None, description="Whether the row below the names holds units.")
    delimiter: Literal["tab", "semicolon", "comma", "bar", "whitespace", "none"] | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Order | None = None
    encoding: Name | None = Field(None, examples=["cp1252", "cp1251"])
    blank_rows: Literal["skipped", "counted"] | None = Field(None, description="For rows of empty cells.")
    missing: Texts = Field([], description='Values or words that mean "no reading", such as -9999.')

    @field_validator("range")
    @classmethod
    def _is_a_range(cls, text: str | None) -> str | None:
        return text and str(Area.of(text))

    def layout(self) -> "Layout":
        """These keys alone."""
        return Layout.model_construct(**{key: getattr(self, key) for key in Layout.model_fields})
