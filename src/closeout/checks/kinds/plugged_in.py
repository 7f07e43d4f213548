"""Makes a kind of check from a plug-in's `CheckKind`.

The plug-in only judges numbers. Which rows count, units and missing readings stay with Closeout.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, create_model

from closeout import plugins
from closeout.checks.shared.account import Account
from closeout.checks.shared.base import Check
from closeout.checks.shared.kind import Kind
from closeout.checks.shared.outcome import Effect, Guard, Outcome
from closeout.common import display
from closeout.common.errors import NOWHERE, InputError, Invalid, Problem, at_key
from closeout.common.installed import Plugin
from closeout.evidence.kinds.measurements import Measured, Readings
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.codes import Code
from closeout.model.declaration import Declaration
from closeout.model.easing import Eases
from closeout.model.figures import Shown
from closeout.model.results import WORST_FIRST
from closeout.model.units import convert
from closeout.model.values import Count, Number, Text

_SETTING_TYPES: dict[type, Any] = {float: Number, int: Count, str: Text}
_NO_READINGS = plugins.Decision(verdict="open", summary="There are no readings yet.", to_close="Take the readings.")


class PluginCheck(Check):
    """A plug-in judges the readings of one quantity."""

    quantity: Annotated[Text, Eases.EITHER_WAY] = Field("", description="Which, if the evidence has several.")
    unit: Annotated[Text, Eases.EITHER_WAY] = Field("", description="The unit in which the readings are judged.")
    settings: Annotated[Declaration, Eases.EITHER_WAY] = Declaration()

    takes: ClassVar = {"evidence": ("measurements",)}
    plugin: ClassVar[Plugin]
    rule: ClassVar[plugins.CheckKind]

    @property
    def pools_rows(self) -> bool:
        return True

    def criterion(self) -> str:
        settings = [f"{name} {value}" for name, value in self.settings.model_dump().items()]
        subject = f"{self.quantity or 'Readings'}{f' in {self.unit}' if self.unit else ''}"
        return ", ".join([f"{subject}, judged by {self.kind}", *settings])

    def column_names(self) -> list[str]:
        return [self.quantity] if self.quantity else []

    def columns_judged(self, store: SummaryStore) -> Iterator[tuple[str, str]]:
        return ((name, self.quantity) for name, groups in self.readings(store).items() if groups)

    def readings(self, store: SummaryStore) -> dict[str, list[Readings]]:
        items = (store.summary(name, Measured) for name in self.evidence)
        return {
            item.id: [group for group in item.readings(self.quantity) if len(group.values)]
            for item in items
            if item.form.quantities
        }

    def check_against(self, store: SummaryStore) -> None:
        _outcome(self, store)


class PluginFigures(Shown):
    estimate: float | None = None
    readings: int = 0


@dataclass(frozen=True, kw_only=True)
class PluginOutcome(Outcome[PluginFigures]):
    decision: plugins.Decision


def plugged_in(plugin: Plugin) -> Kind[Any, Any]:
    rule = plugin.load(plugins.CheckKind)
    with plugin.guarded("cannot be loaded"):
        if not set(rule.settings.values()) <= set(_SETTING_TYPES):
            raise TypeError("a setting's type must be float, int or str")
        fields: dict[str, Any] = {name: (_SETTING_TYPES[kind], ...) for name, kind in rule.settings.items()}
        title = "Plugin_" + "".join(letter if letter.isalnum() else "_" for letter in plugin.name)
        settings = create_model(f"{title}_Settings", __base__=Declaration, **fields)
        field: Any = (Annotated[settings, Eases.EITHER_WAY], ... if fields else settings())
        declaration = create_model(title, __base__=PluginCheck, settings=field)
    declaration.plugin, declaration.rule = plugin, rule
    return Kind(declaration, PluginFigures, _decide, _tell)


def _decide(check: PluginCheck, store: SummaryStore) -> PluginOutcome:
    try:
        return _outcome(check, store)
    except Invalid as fault:
        # A plug-in may fail only on the rows of one article, after it has accepted all the rows together.
        raise InputError(Problem(NOWHERE, fault.cause, fault.remedy)) from None


def _outcome(check: PluginCheck, store: SummaryStore) -> PluginOutcome:
    groups = [group for item in check.readings(store).values() for group in item]
    stated = sorted({group.unit for group in groups} - {""})
    if stated and not check.unit:
        # The settings are bare numbers, whose meaning would otherwise change with the unit of a file.
        raise Invalid(f"the readings are in {display.series(stated)}", "Add the 'unit' in which to judge them.")
    with at_key("unit"):
        every = np.concatenate([[], *(convert(group.values, group.unit, check.unit) for group in groups)])
    values, guards = every[np.isfinite(every)], []
    if missing := len(every) - len(values):
        reason = f"The evidence lacks {display.count(missing, 'reading')}."
        guards.append(Guard(Code.INCOMPLETE_READINGS, reason, "Take the missing readings.", Effect.HOLDS_OPEN))
    if check.unit and not all(group.unit for group in groups):
        reason = f"The evidence gives no unit, so its readings were taken to be in {check.unit}."
        guards.append(Guard(Code.UNIT_ASSUMED, reason, "State the unit in the file, or in the evidence's 'units'."))
    decision = _ask(check, values) if len(values) else _NO_READINGS
    figures = PluginFigures(estimate=decision.estimate, margin=decision.margin, readings=len(values))
    return PluginOutcome(figures=figures, guards=tuple(guards), by_rule=decision.verdict, decision=decision)


def _ask(check: PluginCheck, values: np.ndarray) -> plugins.Decision:
    try:
        with check.plugin.guarded("could not decide"):
            readings = plugins.Readings(values=values.tolist(), unit=check.unit)
            decision = check.rule.decide(readings, check.settings.model_dump())
            if not isinstance(decision, plugins.Decision) or decision.verdict not in WORST_FIRST:
                raise TypeError("it must return a Decision whose verdict is verified, open or failed")
            if not (isinstance(decision.summary, str) and isinstance(decision.to_close, str)):
                raise TypeError("its summary and to_close must be text")
            if not all(math.isfinite(number) for number in (decision.estimate, decision.margin) if number is not None):
                raise ValueError("its estimate and margin must be finite")
    except plugins.BadInput as fault:
        raise Invalid(fault.cause, fault.remedy, "settings") from None
    return decision


def _tell(check: PluginCheck, outcome: PluginOutcome) -> Account:
    account = Account(outcome.decision.summary, outcome.decision.to_close)
    account.fact("Readings", f"{outcome.figures.readings:,}")
    account.fact("Plug-in", f"{check.plugin.name}, from {check.plugin.package} {check.plugin.version}")
    account.fact("Its rule", str(check.rule.method))
    account.assumptions.append("The plug-in's rule is sound. Closeout has not tested it.")
    account.cover()
    return account
