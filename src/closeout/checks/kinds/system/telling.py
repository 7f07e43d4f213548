"""The words for a system and its blocks."""

from closeout.checks.kinds.system.charts import belief_chart
from closeout.checks.kinds.system.deciding import SystemOutcome
from closeout.checks.kinds.system.declaration import System
from closeout.checks.kinds.system.ranking import RankedBlock, SolvedBlock
from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.checks.shared.analysis_rules import Drawn
from closeout.checks.shared.analysis_wording import (
    EXACT_INPUTS,
    account_of_draws,
    reliability_beside,
    tell_rounds,
    tell_sampling,
)
from closeout.common import display
from closeout.model.codes import Code
from closeout.stats.structure import block_names, gates

_MOST_LISTED = 40


def tell(check: System, outcome: SystemOutcome) -> Account:
    drawn, blocks = outcome.drawn, outcome.figures.blocks
    account = _of_uncertain(check, outcome, drawn) if check.uncertain else _of_exact(check, outcome)
    account.cover(aleatory="whether each block fails", parameter="each uncertain block's" if check.uncertain else "")
    if check.wearout.strip() and any(guard.code is Code.WEAROUT_UNTESTED for guard in outcome.guards):
        account.assumptions.append(f"Wear-out is ruled out by declaration: {check.wearout}")
    causes = [gate for gate in gates(check.structure.gate()) if gate.common_cause]
    apart = ", apart from the declared common causes" * bool(causes)
    account.assumptions.append(f"Blocks fail independently{apart}. A block that is named twice is one block.")
    for gate in causes:
        share = f"{display.exact_percent(gate.common_cause)} of the weakest part's failures fail the whole group"
        account.fact(f"Common cause in {display.series(dict.fromkeys(block_names(gate)), 4)}", share)
    for row in (row for row in blocks if row.name in check.improve):
        account.fact(f"Needed of {row.name}", _need(row))
    for cycles, chance in outcome.failing_after.items():
        account.fact(f"Over {display.count(cycles, 'cycle')}", f"{display.risk(chance)} chance of failure")
    _tabulate(account, check, blocks)
    wording.tell_trends(account, outcome.histories)
    return account


def _of_exact(check: System, outcome: SystemOutcome) -> Account:
    figures = outcome.figures
    level = reliability_beside(figures.estimate, check.reliability, figures.margin, check.over_length())
    remedy = "" if outcome.by_rule == "verified" else _remedy(check, figures.blocks)
    account = Account(f"The system has {level}. Its inputs are taken as exact.", remedy, assumptions=[EXACT_INPUTS])
    account.fact("Reliability", _against(figures.estimate, check))
    account.margin_and_risk(figures)
    return account


def _of_uncertain(check: System, outcome: SystemOutcome, drawn: Drawn | None) -> Account:
    figures, is_bayesian = outcome.figures, check.approach == "bayesian"
    summary = f"{_shown(check, outcome)} {wording.risk_sentence(figures)}"
    if drawn:
        account = account_of_draws(check, drawn, summary, _remedy(check, figures.blocks), is_bayesian)
    else:
        account = Account(summary, _more_trials(check, outcome))
    account.fact("Reliability shown", _against(figures.bound, check))
    account.margin_and_risk(figures)
    account.fact("Mean reliability", display.reliability(figures.estimate, check.reliability))
    tell_rounds(account, check, len(outcome.failing), outcome.is_settled)
    if drawn:
        tell_sampling(account, drawn, check.approach)
    else:
        account.detail("What the risk is", f"{wording.RISK_MEANS['classical']} (Lindstrom-Madden)")
    if check.rests_on_evidence:
        basis = (
            "Evidence updates a Jeffreys prior" if is_bayesian else "Each block's test had a length fixed beforehand"
        )
        account.assumptions.append(f"{basis}. Blocks that share evidence share each draw.")
    account.charts.append(belief_chart(outcome.failing, check.reliability, check.approach))
    return account


def _more_trials(check: System, outcome: SystemOutcome) -> str:
    if outcome.by_rule == "verified":
        return ""
    if outcome.by_rule == "failed" or not outcome.figures.remaining:
        return _remedy(check, outcome.figures.blocks)
    more = display.count(outcome.figures.remaining, "more mission" if check.mission else "more trial")
    return f"{more} of each tested block, with no failure."


def _shown(check: System, outcome: SystemOutcome) -> str:
    if (bound := outcome.figures.bound) is None:
        return f"{len(outcome.failing):,} draws are too few to show any reliability at this risk."
    level = reliability_beside(bound, check.reliability, outcome.figures.margin, check.over_length())
    hopeless = " It falls short even on a hopeful reading of its blocks." if outcome.by_rule == "failed" else ""
    return f"The system shows {level}.{hopeless}"


def _against(level: float | None, check: System) -> str:
    return f"{display.reliability(level, check.reliability)}, against {display.exact(check.reliability)} required"


def _remedy(check: System, blocks: list[RankedBlock]) -> str:
    for row in sorted(blocks, key=lambda row: row.name not in check.improve):
        if isinstance(row, SolvedBlock) and row.needed is not None:
            return f"Show a reliability of {_need(row)}{_each(check)} for {row.name}, or improve several blocks."
    lead = "No single block is enough. " * isinstance(blocks[0], SolvedBlock)
    return f"{lead}Improve or test several, starting with {blocks[0].name}."


def _tabulate(account: Account, check: System, blocks: list[RankedBlock]) -> None:
    listed = [row for rank, row in enumerate(blocks) if rank < _MOST_LISTED or row.name in check.improve]
    account.table(
        "Blocks, by importance",
        ["Block", "Source", "Reliability", "Criticality", "Birnbaum", "Needed to pass"],
        (
            [
                *(row.name, check.blocks[row.name].describe(), display.number(row.reliability, "down", digits=6)),
                *(display.percent(row.criticality), display.number(row.birnbaum), _need(row)),
            ]
            for row in listed
        ),
        "Criticality is the share of system failures that a perfect block would prevent. The needed reliability"
        f"{_each(check)} is for that block alone, known exactly, with the others as they are."
        + (f" results.json has all {len(blocks):,} blocks." if len(listed) < len(blocks) else ""),
        words=2,
    )


def _each(check: System) -> str:
    return " in each cycle" if check.cycles else ""


def _need(row: RankedBlock) -> str:
    if not isinstance(row, SolvedBlock):
        return display.MISSING
    if row.needed is None:
        return "out of reach"
    return display.level_needed(row.needed) if row.needed else "any"
