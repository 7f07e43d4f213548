"""The words and the chart for a margin against heritage."""

from closeout.checks.kinds.degradation import telling as degradation
from closeout.checks.kinds.margin.deciding import MarginOutcome
from closeout.checks.kinds.margin.declaration import MarginAgainstHeritage
from closeout.checks.shared import wording
from closeout.checks.shared.account import Account
from closeout.common import display
from closeout.model.charts import Axis, Chart, Mark, Series

_TO_CLOSE = {
    "verified": "",
    "open": "Narrow the uncertainty of the prediction.",
    "failed": "Raise the margin, or verify life by test.",
}


def tell(check: MarginAgainstHeritage, outcome: MarginOutcome) -> Account:
    account, figures = Account("The design has no predicted margin yet.", "Add its 'margin' evidence."), outcome.figures
    account.cover(parameter="as far as the stated confidence expresses it")
    if outcome.projected and figures.allowed_risk is not None:
        account = degradation.tell(check.as_degradation(figures.allowed_risk), outcome.projected)
        # The margin and the risk are stated below, against the paradigm's.
        account.facts = [fact for fact in account.facts if fact.label not in ("Margin", "Risk")]
    account.assumptions.append("The technology is evolutionary: one validated model predicts both margins.")
    if figures.margin is None or figures.allowed_risk is None:
        return account
    needed = 100 * figures.required_margin
    shown, floor = display.number(100 * figures.margin, "down", needed), display.number(needed, "down", digits=6)
    account.margin = f"{shown}%, against {floor}%"
    account.summary = f"The design ends its life with a margin of {shown}%, against the paradigm's {floor}%."
    if outcome.by_rule != "failed":
        account.summary += f" {wording.risk_sentence(figures)}"
    if not (outcome.projected and outcome.by_rule == "open" and account.to_close):
        account.to_close = _TO_CLOSE[outcome.by_rule]
    account.fact("End-of-life margin", account.margin)
    account.fact(
        "Risk", "{}, against the paradigm's {}".format(*display.risk_beside(figures.risk, figures.allowed_risk))
    )
    account.charts.append(
        Chart(
            caption="The design must lie above and to the right of the paradigm.",
            x=Axis(label="End-of-life margin", percent=True),
            y=Axis(label="Confidence", percent=True),
            series=[
                Series(style="points", label=label, x=[i.margin for i in items], y=[1 - i.risk for i in items])
                for label, items in {"This design": outcome.own, "Paradigm": outcome.heritage}.items()
            ],
            marks=[Mark(axis="x", value=figures.required_margin), Mark(axis="y", value=1 - figures.allowed_risk)],
        )
    )
    return account
