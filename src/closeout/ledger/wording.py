"""Why a row does not count, where it is, and the YAML that would account for it."""

from collections.abc import Iterable, Sequence
from itertools import chain, groupby, islice

import yaml

from closeout.common import display
from closeout.evidence.kinds.junit import ReportRecording
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.recording import Recording
from closeout.evidence.shared.tables import TableRecording
from closeout.ledger.dispositions import Disposition, Why
from closeout.reading.tables import comparable
from closeout.reading.tables.coding import merged

_MOST_LINES, _MOST_VALUES = 5, 5
# The label that each reason turns on.
_LABELS = {
    Why.FUTURE: "date",
    Why.NO_ARTICLE: "article",
    Why.UNKNOWN_ARTICLE: "article",
    Why.UNKNOWN_STAGE: "stage",
    Why.NO_CONFIGURATION: "configuration",
    Why.OTHER_CONFIGURATION: "configuration",
    Why.BESIDE_RETEST: "date",
    Why.OTHER_QUANTITY: "quantity",
}
_CORRECTIONS = {
    Why.FUTURE: "Correct the date, or wait for that day.",
    Why.NO_ARTICLE: "Give the result one of the project's articles.",
    Why.UNKNOWN_ARTICLE: "Correct the article, or add it to the check's 'articles'.",
    Why.UNKNOWN_STAGE: "Correct the stage, or add a check for that stage.",
    Why.NO_CONFIGURATION: "Give the configuration that was tested.",
    Why.OTHER_CONFIGURATION: "Correct the configuration. If the design was changed, test the current configuration, "
    "and give both results a date, as date: 2026-03-02 or date: {column: NAME}.",
    Why.BESIDE_RETEST: "Give both the result and the retest a date and a time, as date: 2026-03-02 14:30.",
    Why.NO_CONDITION: "Correct the cell, so that the result has one of the check's conditions.",
    Why.UNLISTED_CONDITION: "If the result belongs to this check, correct the cell or add its value to 'for_each'.",
    Why.NO_LIMIT: "Correct the cell, or give its value a limit under 'values'.",
    Why.FILTERED: "If the result belongs to this check, correct the cell or add its value to 'where'.",
    Why.OTHER_QUANTITY: "If the result belongs to this check, correct the name of the quantity.",
    Why.OTHER_TEST: "If the test is for this requirement, correct its 'verifies' property or the check's 'tests'.",
}


def reason(entry: Disposition, recording: Recording) -> str:
    """Words that follow the name of a result, as in 'VIB-1 is of QM'."""
    row, retest = entry.observation, entry.retest
    built = display.series(row.configurations)
    match entry.why:
        case None:
            return "is counted"
        case Why.EXCLUDED:
            return f"is excluded: {entry.note}"
        case Why.SET_ASIDE:
            return f"is set aside: {entry.note}"
        case Why.READ_BY_ANOTHER_ITEM:
            return f"belongs to {entry.note}"
        case Why.SUSPECT:
            return f"is suspect, because it was recorded before the requirement's {entry.note} changed"
        case Why.REPEATED:
            return f"repeats a row of {entry.note}"
        case Why.OTHER_ARTICLE | Why.OTHER_STAGE | Why.FILTERED if entry.is_leftover and _filtered(row, recording):
            said = (f"{column} {_either(values)}" for column, values in _filtered(row, recording).items())
            return f"has {display.series(said)}, which the 'where' of {row.item} does not list"
        case Why.OTHER_ARTICLE:
            return f"is of {row.article}"
        case Why.OTHER_STAGE:
            return f"is from {row.stage}"
        case Why.EARLIER_CONFIGURATION | Why.OTHER_CONFIGURATION:
            return f"is of configuration {built}, and not the current one"
        case Why.SUPERSEDED:
            return f"was superseded by {retest.name if retest else 'a retest'}"
        case Why.BESIDE_RETEST:
            return f"is not shown to have come before the retest {retest.name if retest else ''}"
        case Why.FUTURE:
            return f"is dated {row.day}, after this report"
        case Why.NO_ARTICLE:
            return f"is of '{row.article}', which is no declared article" if row.article else "names no article"
        case Why.UNKNOWN_ARTICLE:
            return f"is of '{row.article}', an article that no check names"
        case Why.UNKNOWN_STAGE:
            return f"is from '{row.stage}', a stage that no check names"
        case Why.NO_CONFIGURATION:
            return f"does not say which configuration of {row.article} it is of"
        case Why.OTHER_CONDITION:
            return f"has {entry.note}, which another check of this requirement judges"
        case Why.NO_CONDITION | Why.UNLISTED_CONDITION:
            return f"has {entry.note}, and so is of no condition that 'for_each' lists"
        case Why.NO_LIMIT:
            return f"has {entry.note}, and so has no limit"
        case Why.OTHER_QUANTITY:
            return f"is a reading of '{row.quantity}', a quantity that no check names"
        case Why.OTHER_TEST:
            return f"is the failed test {display.series(_tests(row, recording), 3)}, which no check picks"
        case Why.UNDECLARED:
            return entry.note
        case Why.NO_RESULT:
            return "is a total, a heading or a note"
        case _:
            return "is not linked to any check"


def remedy(entries: Sequence[Disposition], recording: Recording) -> str:
    """For unaccounted rows that share a reason."""
    why, row = entries[0].why, joined(entries)
    assert why
    if why is Why.UNDECLARED:
        return entries[0].remedy
    cells = {column: cell for column, cell in entries[0].cells if _has_column(recording, column)}
    if where := cells or _selector(why, row, recording):
        settled = {"set_aside": [{"where": where, "reason": "WHY"}]}
    else:
        settled = {"excluded": "WHY"}  # type: ignore[dict-item]
    line = yaml.safe_dump(settled, default_flow_style=True, allow_unicode=True, sort_keys=False, width=10_000)
    return f"{_CORRECTIONS[why]} If the result must not count, add this to {row.item}: {line.strip()[1:-1]}"


def places(observations: Iterable[Observation], recording: Recording) -> str:
    """The first few files and lines, as in 'evidence/shots.csv:27, 28'."""
    blocks = list(observations)
    rows = sorted(islice(chain.from_iterable(block.rows[:_MOST_LINES] for block in blocks), 4 * _MOST_LINES))
    shown = list(dict.fromkeys(recording.place(int(row)) for row in rows[:_MOST_LINES]))
    files = (
        f"{file}:{', '.join(str(place.line) for place in some)}".removesuffix(":0")
        for file, some in groupby(shown, lambda place: place.file)
    )
    more = sum(len(block.rows) for block in blocks) - len(rows[:_MOST_LINES])
    return "; ".join(files) + (f" and {more:,} more" if more else "")


def joined(entries: Sequence[Disposition]) -> Observation:
    rows = merged(
        list({(e.observation.block, int(e.observation.rows[0])): e.observation.rows for e in entries}.values())
    )
    return entries[0].observation._replace(rows=rows)


def _has_column(recording: Recording, column: str) -> bool:
    return isinstance(recording, TableRecording) and recording.has_column(column)


def _selector(why: Why, row: Observation, recording: Recording) -> dict[str, str | list[str]]:
    """A `where` that picks these rows, by the cells that left them out."""
    if isinstance(recording, ReportRecording):
        cells = {"test": _tests(row, recording)} if why is Why.OTHER_TEST else {}
    elif isinstance(recording, TableRecording):
        columns, table = recording.labels.columns, recording.table.only(row.rows)
        cells = _filtered(row, recording) if why is Why.FILTERED else {}
        if cells or _LABELS.get(why) in columns or "requirement" in columns:
            for label in (label for label in (_LABELS.get(why), "quantity", "requirement") if label in columns):
                cells[columns[str(label)]] = table.coded(columns[str(label)]).texts
    else:
        cells = {}
    return {column: texts[:_MOST_VALUES] if texts[1:] else texts[0] for column, texts in cells.items()}


def _filtered(row: Observation, recording: Recording) -> dict[str, list[str]]:
    """For each column of the item's `where`, these rows' values that it does not list."""
    if not isinstance(recording, TableRecording):
        return {}
    table, found = recording.table.only(row.rows), {}
    for column, wanted in (recording.item.where or {}).items():
        listed = set(map(comparable, wanted))
        if texts := [text for text in table.coded(column).texts if comparable(text) not in listed]:
            found[column] = texts
    return found


def _tests(row: Observation, recording: Recording) -> list[str]:
    assert isinstance(recording, ReportRecording)
    return list(dict.fromkeys(recording.every.cases[int(at)].full_name for at in row.rows[: 4 * _MOST_VALUES]))


def _either(values: Sequence[str]) -> str:
    shown = [f"'{display.clipped(value, 60)}'" if value else "blank" for value in values[:_MOST_VALUES]]
    return " or ".join(shown) + (f" or {len(values) - len(shown):,} more" if len(values) > len(shown) else "")
