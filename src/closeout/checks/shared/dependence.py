"""How many units and lots a statistical result rests on."""

from collections.abc import Iterator, Sequence

from closeout.checks.shared.base import RiskedCheck
from closeout.common import display
from closeout.evidence.kinds.exposure import TimeOnTest
from closeout.evidence.shared.summary import Summary, SummaryStore
from closeout.model.results import Fact
from closeout.reading.tables import folded


def independence_facts(check: RiskedCheck, store: SummaryStore) -> Iterator[Fact]:
    """What the notice of every statistical check says about the independence of its evidence."""
    names = dict.fromkeys(link.id for link in check.links() if link.role == "evidence")
    if summaries := [store.summary(name, Summary) for name in names]:
        yield Fact(label="Units and lots", value=_units_and_lots(summaries))
    if check.independent:
        yield Fact(label="Taken as independent", value=check.independent)


def _units_and_lots(summaries: Sequence[Summary]) -> str:
    articles, lots, unnamed, is_partial = set[str](), set[str](), 0, False
    for summary in summaries:
        blocks = [block for block in summary.observations if len(block.rows)]
        lots |= {folded(block.lot) for block in blocks if block.lot}
        if isinstance(summary, TimeOnTest) and (summary.units > 1 or not any(block.article for block in blocks)):
            unnamed += summary.units
        else:
            articles |= {folded(block.article) for block in blocks if block.article}
            is_partial |= not (summary.observations and all(block.article for block in blocks))
    units = len(articles) + unnamed
    if not (units or lots):
        return "Not recorded"
    of_units = display.count(units, "unit") if units else "Units not recorded"
    if units and is_partial:
        of_units += ", and results that name no unit"
    return f"{of_units}; {display.count(len(lots), 'lot') if lots else 'lots not recorded'}"
