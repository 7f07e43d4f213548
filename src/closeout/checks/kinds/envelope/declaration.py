"""The keys of an `envelope` check."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from closeout.checks.kinds.envelope.levels import is_spectral_density
from closeout.checks.kinds.envelope.traces import Setting, read_setting, units_read
from closeout.checks.shared.base import Check
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common.errors import Invalid
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.easing import Eases
from closeout.model.scales import DIFFERENCE
from closeout.model.units import Measure
from closeout.model.values import Name, Text

Points = list[list[Measure]]


class Envelope(Check):
    """A measured curve stays within limit lines, or within a tolerance about a reference."""

    kind: Literal["envelope"]
    x: Annotated[Name, Eases.EITHER_WAY] = Field(description="The column along the curve, such as frequency.")
    quantity: Annotated[Name, Eases.EITHER_WAY] = Field(description="The column to judge.")
    upper: Annotated[Points | None, Eases.WHEN_HIGHER] = Field(None, description="A limit line, as [[x, y], …].")
    lower: Annotated[Points | None, Eases.WHEN_LOWER] = Field(None, description="A limit line, as [[x, y], …].")
    reference: Annotated[Points | None, Eases.EITHER_WAY] = Field(None, description="The line to follow.")
    tolerance: Annotated[Measure | None, Eases.WHEN_HIGHER] = Field(
        None, description="About the reference: 3 dB, 10% or an amount."
    )
    tolerance_below: Annotated[Measure | None, Eases.EITHER_WAY] = Field(
        None, description="Below the reference, where that differs from 'tolerance'."
    )
    rms_tolerance: Annotated[Measure | None, Eases.WHEN_HIGHER] = Field(
        None, description="About the RMS of a reference spectral density."
    )
    scale: Annotated[Literal["linear", "log", "log_x"], Eases.EITHER_WAY] = Field(
        "linear", description="The axes on which lines are straight. For a spectral density the default is log."
    )
    unit: Annotated[Text, Eases.EITHER_WAY] = Field("", description="Of the lines' y.")
    x_unit: Annotated[Text, Eases.EITHER_WAY] = Field("", description="Of the lines' x.")
    decibels: Annotated[Literal["power", "amplitude"] | None, Eases.EITHER_WAY] = Field(
        None, description="What the quantity is, where its unit does not say."
    )
    difference: Annotated[bool | None, Eases.EITHER_WAY] = Field(None, description=DIFFERENCE)
    max_gap: Annotated[Measure | None, Eases.WHEN_DECLARED] = Field(
        None, description="The widest step allowed between readings: an amount, or a share of x."
    )

    takes: ClassVar = {"evidence": ("measurements",)}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.lines:
            raise Invalid("the curve has no limits", "Give 'upper', 'lower', or a 'reference' with its 'tolerance'.")
        if "reference" in self.lines and len(self.lines) > 1:
            raise Invalid("limits are lines or a tolerance about a reference", "Keep one form.", "reference")
        if self.reference is not None and self.tolerance is None:
            raise Invalid("'tolerance' is missing", "Add one such as 3 dB, 10% or 2 K.", "reference")
        for name in ("tolerance", "tolerance_below", "rms_tolerance", "max_gap"):
            if (size := getattr(self, name)) and size.value < 0:
                raise Invalid(f"'{name}' cannot be negative", "Give its size, without a sign.", name)
            if size and name != "max_gap" and self.reference is None:
                raise Invalid(f"'{name}' has no 'reference' to apply to", "Add one, or remove this.", name)
        for name, points in self.lines.items():
            if len(points) < 2 or any(len(point) != 2 for point in points):
                raise Invalid("a line needs two or more points", "Write it like [[20, 0.026], [50, 0.16]].", name)
        return self

    @property
    def lines(self) -> dict[str, Points]:
        lines = {"lower": self.lower, "upper": self.upper, "reference": self.reference}
        return {name: points for name, points in lines.items() if points is not None}

    def axes_for(self, unit: str) -> str:
        """The field's default stays linear, because stored fingerprints leave that value out."""
        return "log" if "scale" not in self.model_fields_set and is_spectral_density(unit) else self.scale

    @property
    def tolerance_text(self) -> str:
        above, below = (str(own).replace(" %", "%") for own in (self.tolerance, self.tolerance_below))
        return f"+{above}/−{below}" if self.tolerance_below else f"±{above}"

    @property
    def pools_rows(self) -> bool:
        return True

    def stated_defaults(self) -> dict[str, Any]:
        return {"scale": self.scale} if "scale" in self.model_fields_set else {}

    def criterion(self) -> str:
        if self.reference is None:
            where = "between its limit lines" if self.upper and self.lower else "under its limit line"
            return f"{self.quantity} against {self.x} {where if self.upper else 'above its limit line'}"
        rms = f", and its RMS within ±{self.rms_tolerance}".replace(" %", "%") if self.rms_tolerance else ""
        return f"{self.quantity} against {self.x} within {self.tolerance_text} of the reference{rms}"

    def column_names(self) -> list[str]:
        return [self.x, self.quantity]

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        return ((name, column) for name in self.evidence for column in self.column_names())

    def units_read(self, store: SummaryStore) -> Iterator[UnitRead]:
        return units_read(self, store)

    def check_against(self, store: SummaryStore) -> None:
        self.setting(store)

    def setting(self, store: SummaryStore) -> Setting:
        return read_setting(self, store)
