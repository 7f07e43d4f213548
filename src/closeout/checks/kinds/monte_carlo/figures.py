"""What a `monte_carlo` check publishes."""

from typing import Literal

from closeout.model.figures import Figures, Shown, where_it_applies
from closeout.model.results import Verdict

# A pair where there are two limits, lowest first.
OneOrPair = float | list[float | None] | None


class SideValues(Figures):
    """The design value toward one limit, with the two looser estimates."""

    design_value: float | None
    interpolated: float | None
    percentile: float | None


class FittedSideValues(SideValues):
    # The design value that counting would give.
    order_statistic: float | None


class FitFigures(Figures):
    fit_p: float | None
    bounds: dict[str, float | None]
    estimates: dict[str, float]
    parameters: dict[str, float]


class WorstFit(FitFigures):
    model: str
    case: str


class CaseFigures(Figures):
    id: str
    verdict: Verdict
    risk: float
    runs: int
    failures: int
    lost_runs: int
    allowed_failures: int | None
    remaining: int | None
    coverage_shown: float
    margin: float | None = None
    min: FittedSideValues | SideValues | None = where_it_applies()
    max: FittedSideValues | SideValues | None = where_it_applies()
    fit: FitFigures | None = where_it_applies()
    # What the runs are worth when counted, where their lots or articles differ.
    independent_runs: int | None = where_it_applies()

    def sides(self) -> dict[str, SideValues]:
        return {side: values for side, values in {"min": self.min, "max": self.max}.items() if values}


class TwoSidedCase(CaseFigures):
    tolerance_interval: list[float] | None


class Driver(Figures):
    name: str
    share: float
    correlation: float


class FailingRun(Figures):
    case: str
    run: int
    value: float | None
    inputs: dict[str, float | None]


class MoreRuns(Figures):
    runs: int
    allowed_failures: int
    median_coverage: float
    overshoot_coverage: float
    producer_risk: float | None


class LumpedCase(Figures):
    id: str
    runs: int
    failures: int


class Extrapolation(Figures):
    case: str
    # By counting, with no model.
    coverage_shown: float
    heavier_tail: str
    # Under that tail.
    bounds: dict[str, float]
    verdict: Verdict


class MonteCarloFigures(Shown):
    """The counts are the governing case's. The values and the margin are the worst of any case."""

    approach: Literal["classical", "sequential"] = "classical"
    output: str
    unit: str
    limits: dict[str, float]
    coverage: float
    design_coverage: float | None
    cases: list[TwoSidedCase | CaseFigures] = []
    interpolated: OneOrPair = None
    percentile: OneOrPair = None
    governing_case: str | None = where_it_applies()
    runs: int | None = where_it_applies()
    failures: int | None = where_it_applies()
    lost_runs: int | None = where_it_applies()
    allowed_failures: int | None = None
    fit: WorstFit | None = where_it_applies()
    extrapolation: Extrapolation | None = where_it_applies()
    failure_lower_bound: float | None = where_it_applies()
    drivers: list[Driver] | None = where_it_applies()
    failing_runs: list[FailingRun] | None = where_it_applies()
    beyond_percentile: dict[str, float] | None = where_it_applies()
    more_runs: list[MoreRuns] | None = where_it_applies()
    lumped: list[LumpedCase] | None = where_it_applies()
