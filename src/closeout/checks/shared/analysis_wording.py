"""The sentences and facts that the analyses share."""

from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.checks.shared.analysis import MOST_DRAWS, Simulated
from closeout.checks.shared.analysis_rules import Drawn
from closeout.common import display
from closeout.stats.numbers import at_most

EXACT_INPUTS = "Every input is declared as exact, so no parameter uncertainty was considered."


def reliability_beside(level: float, required: float, margin: float | None, over: str = "") -> str:
    """As `wording.reliability_against`, for a check that has worked out its own margin, or has none."""
    shown, against = display.reliability(level, required), f"{over}, against {display.exact(required)} required"
    if margin is not None and margin >= 0:
        return f"a reliability of {shown}{against} (margin {display.margin(margin)})"
    return f"a reliability of {'only ' * (level < required)}{shown}{against}"


def account_of_draws(check: Simulated, drawn: Drawn, summary: str, remedy: str, is_bayesian: bool = True) -> Account:
    if drawn.waiting:
        names = display.series(drawn.waiting)
        account = Account(f"There are no trials yet for {names}.", f"Add trials for {names}.")
    elif drawn.verdict == "open" and at_most(drawn.record.risk_in_draws, check.allowed_risk):
        more = "add samples" if drawn.misses.samples else "add 'draws'"
        if check.draws == "auto" and not drawn.misses.samples:
            more = f"widen the margin, or set 'draws' to a number up to {MOST_DRAWS:,}"
        account = Account(summary, f"Only the sampling error stands in the way: {more}.")
    else:
        account = Account(summary, "" if drawn.verdict == "verified" else remedy)
    if check.rests_on_evidence and is_bayesian:
        account.assumptions.append(
            "The risk is a probability that the requirement is unmet. It is not a consumer risk: with little "
            "evidence, a marginal system can pass more often than this."
        )
    return account


def tell_rounds(account: Account, check: Simulated, draws: int, is_settled: bool) -> None:
    if check.draws == "auto":
        ending = "which settled the verdict" if is_settled else "the most that 'auto' takes; the verdict is not settled"
        account.fact("Draws taken", f"{draws:,}, {ending}")


def tell_sampling(account: Account, drawn: Drawn, approach: str = "bayesian") -> None:
    record = drawn.record
    method = "Latin hypercube" if record.method == "latin_hypercube" else "Random"
    account.detail("What the risk is", wording.RISK_MEANS[approach])
    account.detail("Sampling", f"{method}, {record.draws:,} draws, seed {record.seed}; {drawn.misses.believed:,} miss")
    basis = f"from {display.count(n, 'sample')} and the draws" if (n := drawn.misses.samples) else "at 99% confidence"
    account.detail("Sampling error", f"{display.risk(record.error)} {basis}, included in the risk")
