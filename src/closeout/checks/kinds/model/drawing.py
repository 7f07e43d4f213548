"""A formula's inputs: a number where one is exact, and seeded draws where it is not."""

import numpy as np

from closeout.checks.kinds.model.declaration import Model
from closeout.checks.shared.inputs import Input, Outlook, failure_draws
from closeout.evidence.kinds.samples import Runs
from closeout.evidence.kinds.trials import TrialCounts
from closeout.evidence.shared.summary import SummaryStore


def draw_inputs(check: Model, store: SummaryStore, outlook: Outlook) -> dict[str, np.ndarray | float]:
    drawn: dict[str, np.ndarray | float] = {}
    for name, own in check.inputs.items():
        if own.value is not None:
            drawn[name] = own.value
        elif own.is_declared:
            drawn[name] = own.law().ppf(check.uniforms(name, own))
        elif own.holds(store, Runs):
            drawn[name] = _resampled(check, store, name, own)
        else:
            failing = failure_draws(own.counted(store), check.uniforms(name, own), outlook)
            drawn[name] = 1 - failing if own.holds(store, TrialCounts) else failing
    return drawn


def fewest_samples(check: Model, store: SummaryStore) -> int | None:
    sampled = (name for name, own in check.inputs.items() if own.holds(store, Runs))
    return min((len(check.column(store, name)) for name in sampled), default=None)


def _resampled(check: Model, store: SummaryStore, name: str, own: Input) -> np.ndarray:
    """Whole rows are drawn, so that columns of one table keep their dependence."""
    sharing = [key for key, other in sorted(check.inputs.items()) if {*other.evidence} == {*own.evidence}]
    order = np.lexsort([check.column(store, key) for key in sharing])
    return np.asarray(check.column(store, name)[order][(check.uniforms(name, own) * len(order)).astype(int)])
