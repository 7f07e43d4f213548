"""How often this model would pass on fresh evidence: against its limits, and against ones that it only just meets."""

from functools import cache

import numpy as np

from closeout.checks.kinds.model.declaration import Model
from closeout.checks.kinds.model.drawing import draw_inputs, fewest_samples
from closeout.checks.shared import analysis_risks
from closeout.checks.shared.analysis_risks import DRAWS, RisksOfAnalysis
from closeout.checks.shared.analysis_rules import most_misses
from closeout.checks.shared.inputs import Counted, failure_draws
from closeout.checks.shared.limits import SIGN
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.kinds.samples import Runs
from closeout.evidence.shared.summary import SummaryStore
from closeout.stats.binomial import Tally
from closeout.stats.sampling import stream

_REPEATS = 500


def find_risks(check: Model, store: SummaryStore) -> RisksOfAnalysis | None:
    """The true system is taken to be as its evidence estimates it."""
    if not check.rests_on_evidence or check.waiting_for(store):
        return None
    # A repeat of the measurements would need their errors too, which these repeats do not draw.
    if any(given.holds(store, Measured) for given in check.inputs.values()):
        return None
    formula, quick = check.carried(store).formula, check.model_copy(update={"draws": DRAWS})
    columns = {name: check.column(store, name) for name, own in check.inputs.items() if own.holds(store, Runs)}
    pools = {name: frozenset(own.evidence) for name, own in check.inputs.items() if own.evidence}
    counts = {name: check.inputs[name].counted(store) for name in pools if name not in columns}
    first = {pool: name for name, pool in sorted(pools.items(), reverse=True)}
    random, declared = stream(check.seed, "risks"), draw_inputs(quick, store, "posterior")

    def excess(inputs: dict[str, np.ndarray | float]) -> np.ndarray:
        output = formula.evaluate(inputs)
        beyond = np.max([SIGN[side] * (output - limit) for side, limit in check.sides().items()], axis=0)
        return np.where(np.isfinite(beyond), beyond, np.inf)

    @cache
    def believed(name: str, counted: Counted) -> np.ndarray:
        return np.asarray(
            _as_input(counted, failure_draws(counted, quick.uniforms(name, check.inputs[name]), "posterior"))
        )

    def fresh(name: str) -> np.ndarray:
        """A posterior's draws, or the rows of a new set of samples."""
        if name in counts:
            return believed(name, analysis_risks.repeated(counts[name], analysis_risks.estimate(counts[name]), random))
        size = len(columns[name])
        rows = random.integers(size, size=min(size, DRAWS))
        return rows if size >= DRAWS else random.permutation(np.resize(rows, DRAWS))

    def repeat() -> np.ndarray:
        drawn = {pool: fresh(name) for pool, name in first.items()}
        return excess(
            declared | {n: columns[n][drawn[pool]] if n in columns else drawn[pool] for n, pool in pools.items()}
        )

    estimated = {name: _as_input(own, analysis_risks.estimate(own)) for name, own in counts.items()}
    truth = excess(draw_inputs(check.model_copy(update={"draws": 10 * DRAWS}), store, "posterior") | estimated)
    edge = float(np.quantile(truth, 1 - check.allowed_risk, method="higher"))
    most, repeats = most_misses(check, fewest_samples(check, store)), [repeat() for _ in range(_REPEATS)]
    marginal, good = (float(np.mean([np.mean(own > limit) <= most for own in repeats])) for limit in (edge, 0.0))
    return analysis_risks.from_rates(
        marginal if edge < np.inf else None, good if edge <= 0 else None, _REPEATS, "a system that is as estimated"
    )


def _as_input(counted: Counted, failing: np.ndarray | float) -> np.ndarray | float:
    return 1 - failing if isinstance(counted, Tally) else failing
