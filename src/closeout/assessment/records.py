"""What a stage found, as plain data that the workflow can store. Each record is a part of a result."""

from collections.abc import Sequence
from typing import Any

from closeout.checks.shared.account import Account
from closeout.checks.shared.outcome import Effect, Guard
from closeout.model.charts import Chart
from closeout.model.codes import Code
from closeout.model.results import Caution

Record = dict[str, Any]
# The keys of a record that the stages add to, one after another.
GATHERED = ("facts", "assumptions", "warnings", "charts", "tables")


def told(account: Account, standing: Sequence[Guard]) -> Record:
    warnings = (Caution(code=guard.code, message=_message(guard)) for guard in standing)
    return {
        "facts": [fact.model_dump() for fact in account.facts],
        "assumptions": list(account.assumptions),
        "warnings": [warning.model_dump() for warning in warnings],
        "charts": plain_charts(account.charts),
        "tables": [table.model_dump() for table in account.tables],
    }


def _message(guard: Guard) -> str:
    """A guard that changes the verdict has its remedy under `to_close`, but a failed check has no use for that."""
    has_remedy = guard.effect is Effect.WARNS or guard.code is Code.UNACCOUNTED
    return f"{guard.reason} {guard.remedy if has_remedy else ''}".strip()


def plain_charts(charts: list[Chart]) -> list[dict[str, Any]]:
    return [chart.model_dump(exclude_defaults=True) | {"wide": chart.wide} for chart in charts]
