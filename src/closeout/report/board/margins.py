"""Where the margin is thin, the budgets, and the risk matrix."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from closeout.closure.risk_matrix import band, highest_risk_first
from closeout.common import display
from closeout.model.results import WORST_FIRST, CheckResult, RequirementResult, Results
from closeout.model.settings import RiskBands
from closeout.report.board.cutting import MOST, Listing, Some, clipped, listing, some
from closeout.report.board.lines import Line, line

_MOST_SHORT = 3
_Checked = tuple[RequirementResult, CheckResult]


@dataclass(frozen=True)
class Margin:
    requirement: Line
    # As a share of the limit, and as the notice prints it.
    fraction: float
    text: str


@dataclass(frozen=True)
class Margins:
    """Each requirement once, by its thinnest check."""

    short: Listing[Margin]
    thin: Listing[Margin]
    # A margin in degrees Celsius is no share of its limit, so it cannot be ranked.
    unranked: Some
    budgets: Listing[Line]
    failed_budgets: int


@dataclass(frozen=True)
class Cell:
    band: str
    total: int
    only: str


@dataclass(frozen=True)
class Risks:
    # From likelihood 1 and consequence 1. Empty where no requirement declares a consequence.
    grid: list[list[Cell]]
    placed: int
    high: Some


def margins(requirements: Sequence[RequirementResult]) -> Margins:
    ranked: list[_Checked] = []
    unranked = []
    for own in requirements:
        if shares := [check for check in own.checks if check.margin_fraction is not None]:
            ranked.append((own, min(shares, key=_fraction)))
        elif any(check.margin is not None for check in own.checks):
            unranked.append(own.id)
    ranked.sort(key=lambda pair: _fraction(pair[1]))
    short = sorted((pair for pair in ranked if _fraction(pair[1]) < 0), key=_worst_first)
    budgets = [(own, check) for own in requirements for check in own.checks if check.kind == "budget"]
    budgets.sort(key=lambda pair: (_worst_first(pair), _fraction(pair[1])))
    return Margins(
        short=listing(short, _margin, _MOST_SHORT),
        thin=listing([pair for pair in ranked if _fraction(pair[1]) >= 0], _margin, MOST["margins"]),
        unranked=some(unranked),
        budgets=listing(budgets, lambda pair: line(pair[0], pair[1].summary)),
        failed_budgets=sum(own.verdict == "failed" for own, _ in budgets),
    )


def _fraction(check: CheckResult) -> float:
    # An auditor's machine may differ in the last digits, which must not change the order.
    return float(f"{check.margin_fraction or 0:.5g}")


def _worst_first(pair: _Checked) -> int:
    return WORST_FIRST.index(pair[0].verdict)


def _margin(pair: _Checked) -> Margin:
    own, check = pair
    share = display.share(check.margin_fraction or 0)
    text = check.margin_text if "%" in check.margin_text or not check.margin_text else f"{check.margin_text} ({share})"
    return Margin(line(own), _fraction(check), clipped(text or share, 50))


def risks(results: Results) -> Risks:
    bands, placed = RiskBands(**dict(results.project.risk_matrix)), highest_risk_first(results.requirements)
    within, high = defaultdict(list), []
    for own in placed:
        assert own.risk_matrix
        within[own.risk_matrix.likelihood, own.risk_matrix.consequence].append(own.id)
        high += [own.id] * (own.risk_matrix.band == "high")

    def cell(likelihood: int, consequence: int) -> Cell:
        ids = within[likelihood, consequence]
        return Cell(band(bands, likelihood, consequence), len(ids), clipped(ids[0], 16) if len(ids) == 1 else "")

    grid = [[cell(likelihood, consequence) for consequence in range(1, 6)] for likelihood in range(1, 6)]
    return Risks(grid if placed else [], len(placed), some(high, 12))
