"""Gives imported requirements their measurement checks, and keeps the limits in step with the source."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from closeout.common import display
from closeout.common.errors import InputError, Invalid, Problem
from closeout.exchange.items import Item, Source, choose_fields
from closeout.exchange.limit_columns import SIDES, RowLimits, amount_in, are_alike, are_same, require_room, row_limits
from closeout.exchange.limit_wording import Sides, limit_in
from closeout.model.units import is_unit

Check = dict[str, Any]
_LIMIT_HEADING = re.compile(r"min|max|lim|low|upp|high|[lu]sl|thresh|val|spec", re.IGNORECASE)


def checks_of(declaration: Mapping[str, Any]) -> list[Any]:
    """`verify` holds one check or a list of them."""
    verify = declaration.get("verify") or []
    return verify if isinstance(verify, list) else [verify]


class LimitChecks:
    """`columns` names the field for each of min, max and unit that is wanted."""

    def __init__(self, source: Source, columns: Mapping[str, str], propose: bool) -> None:
        names = dict.fromkeys(name for item in source.items for name in item.attributes)
        self._columns = {role: name for role, name in choose_fields(names, columns).items() if role in columns}
        # A side for which no column was named is the user's own.
        self._sides = [side for side in SIDES if side in self._columns]
        self._propose = propose
        self._named: dict[str, list[str]] = defaultdict(list)

    def revise(self, item: Item, old: Mapping[str, Any]) -> list[Check]:
        """The checks that the requirement should have. `old` is its present declaration, if it has one."""
        declared = checks_of(old)
        if not all(isinstance(check, dict) for check in declared):
            return []
        checks: list[Check] = list(declared or item.checks)
        attributes = old["attributes"] if isinstance(old.get("attributes"), dict) else {}
        before, now = row_limits(attributes, self._columns), row_limits(item.attributes, self._columns)
        if now.unread:
            cell = display.clipped(now.unread[0], 40)
            self._named["Not a plain number, so not taken as a limit"].append(f"{item.id} ('{cell}')")
        if now.sides:
            self._from_columns(item, checks, before, now, is_planned=not declared)
        elif before.sides:
            for index in _having(checks, before.sides, self._sides) or _only_measurement(checks, before.sides):
                checks[index] = checks[index] | {"proposed": True}
                self._named["The source no longer gives a limit, so the check is now proposed"].append(item.id)
        elif self._propose and not now.unread:
            self._from_text(item, checks, str(old.get("text", "")), is_planned=not declared)
        # Without the columns the limit cannot be updated, and the old limit must not verify the new requirement.
        for index, check in enumerate([] if self._columns else checks):
            if _limit_moved([check], attributes, item.attributes):
                checks[index] = check | {"proposed": True}
                label = "A column that matched a limit has changed, so the check is proposed. Give --min and --max"
                self._named[label].append(item.id)
        return checks

    def notes(self) -> Iterator[str]:
        return (f"{label}: {display.series(dict.fromkeys(ids), 30)}." for label, ids in self._named.items())

    def _from_columns(
        self, item: Item, checks: list[Check], before: RowLimits, now: RowLimits, is_planned: bool
    ) -> None:
        try:
            require_room(now.sides)
        except Invalid as fault:
            raise InputError(Problem(item.place, fault.cause, fault.remedy)) from None
        # Half of a pair of limits must not verify the requirement.
        is_partial = bool(now.unread) and now != before
        mark = {"proposed": True} if is_partial else {}
        if is_partial:
            self._named["Only one limit could be read, so the check is proposed"].append(item.id)
        owned = self._sides
        followers = _having(checks, before.sides, owned) or _having(checks, now.sides, owned)
        followers = followers or _only_measurement(checks, now.sides)
        for index in followers:
            was = checks[index]
            checks[index] = _with_limits(was, now.sides, owned) | mark
            if (old := _limits_of(was)) != (new := _limits_of(checks[index])):
                self._named["Limits changed"].append(f"{item.id} ({_in_words(old)} → {_in_words(new)})")
        if followers:
            return
        if now == before and any(side in check for check in checks for side in SIDES):
            self._named["Their checks state limits in another way, and are kept"].append(item.id)
            return
        _add(checks, _with_limits({}, now.sides, owned) | ({"proposed": True} if now.unread else {}), is_planned)
        self._named["Given a check of the source's limits"].append(item.id)

    def _from_text(self, item: Item, checks: list[Check], old_text: str, is_planned: bool) -> None:
        sides = limit_in(item.text)
        if is_planned and sides:
            _add(checks, _with_limits({}, sides) | {"proposed": True}, is_planned)
            label = "Proposed, and open until you remove 'proposed: true'"
            self._named[label].append(f"{item.id} ({_in_words(sides)})")
        elif is_planned and any(map(str.isdigit, item.text)):
            self._named["The text has a number but no clear limit, so nothing is proposed"].append(item.id)
        elif not is_planned and not are_same(before := limit_in(old_text), sides):
            untouched = [index for index in _having(checks, before) if _is_proposed(checks[index])] if sides else []
            for index in untouched:
                checks[index] = _with_limits(checks[index], sides)
                self._named["Proposed again from the new text"].append(f"{item.id} ({_in_words(sides)})")
            if not untouched and not _having(checks, sides):
                self._named["The limit in the text has changed. Review the checks, which are kept"].append(item.id)


def _is_proposed(check: Check) -> bool:
    return str(check.get("proposed")).lower() in ("true", "yes", "on")


def _limits_of(check: Check) -> Sides:
    """Only the limits that are plain amounts. A parameter, for example, is left out."""
    own = {side: amount_in(check.get(side), str(check.get("unit", ""))) for side in SIDES}
    return {side: amount for side, amount in own.items() if amount}


def _is_plain(check: Check) -> bool:
    return _limits_of(check).keys() == check.keys() & SIDES


def _having(checks: list[Check], sides: Sides, compared: Collection[str] = SIDES) -> list[int]:
    return [
        index
        for index, check in enumerate(checks)
        if sides
        and _is_plain(check)
        and are_same({side: own for side, own in _limits_of(check).items() if side in compared}, sides)
    ]


def _only_measurement(checks: list[Check], sides: Sides) -> list[int]:
    """The one measurement check that could be of this quantity. Among several, there is no telling which."""
    unit = next(iter(sides.values())).unit
    found = [
        index
        for index, check in enumerate(checks)
        if check.get("kind") == "measurement"
        and _is_plain(check)
        and all(are_alike(own.unit, unit) for own in _limits_of(check).values())
    ]
    return found if len(found) == 1 else []


def _with_limits(check: Check, sides: Sides, owned: Collection[str] = SIDES) -> Check:
    old = _limits_of(check)
    old_unit = str(check.get("unit") or next((own.unit for own in old.values()), ""))
    new = {side: own._replace(unit=own.unit or old_unit) for side, own in sides.items()}
    unit = next(iter(new.values())).unit
    revised = {key: value for key, value in check.items() if key in new or key not in owned}
    revised |= {side: str(own) for side, own in new.items() if old.get(side) != own}
    if (unit and not is_unit(unit)) or ("unit" in check and not are_alike(old_unit, unit)):
        revised["unit"] = unit
    elif old_unit and old_unit != unit and "accept" in check:
        # Acceptance limits without a unit are in the check's unit, which therefore must not change.
        revised["unit"] = old_unit
    return revised


def _add(checks: list[Check], limits: Check, is_planned: bool) -> None:
    """The measurement takes the place of a record that this import has planned, by test if there is one."""
    records = [own for own in checks if is_planned and "criteria" not in own]
    if record := next((own for own in records if own.get("method") == "test"), records[0] if records else None):
        checks[checks.index(record)] = record | {"kind": "measurement"} | limits
    else:
        checks.append({"kind": "measurement"} | limits)


def _limit_moved(checks: list[Check], old: Mapping[str, Any], new: Mapping[str, str]) -> bool:
    sizes = {own.size for check in checks for own in _limits_of(check).values()}
    limits = {name: cell for name, cell in new.items() if _LIMIT_HEADING.search(name)}
    moved = (amount_in(old.get(name), "") for name, cell in limits.items() if cell != old.get(name))
    return any(amount and amount.size in sizes for amount in moved)


def _in_words(sides: Sides) -> str:
    return " and ".join(f"{side} {amount}" for side, amount in sides.items()) or "none"
