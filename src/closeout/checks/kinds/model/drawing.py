"""A formula's inputs: a number where one is exact, and seeded draws where it is not."""

import numpy as np
import scipy

from closeout.checks.kinds.model.declaration import Model
from closeout.checks.shared.inputs import Outlook, failure_draws
from closeout.checks.shared.measured_inputs import uncertainty_of
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.kinds.trials import TrialCounts
from closeout.evidence.shared.summary import SummaryStore
from closeout.reading.tables.header import key
from closeout.stats import sampling


def draw_inputs(check: Model, store: SummaryStore, outlook: Outlook) -> dict[str, np.ndarray | float]:
    drawn: dict[str, np.ndarray | float] = {}
    for name, own in check.inputs.items():
        if own.value is not None:
            drawn[name] = own.value
        elif own.is_declared:
            drawn[name] = own.law().ppf(check.uniforms(name, own))
        elif own.has_values(store):
            drawn[name] = _resampled(check, store, name)
        else:
            failing = failure_draws(own.counted(store), check.uniforms(name, own), outlook)
            drawn[name] = 1 - failing if own.holds(store, TrialCounts) else failing
    return drawn


def fewest_samples(check: Model, store: SummaryStore) -> int | None:
    """A single reading with an uncertainty is a distribution, and no sample of one."""
    sizes = []
    for name in (name for name, given in check.inputs.items() if given.has_values(store)):
        standard, _ = _uncertainty(check, store, name)
        if len(standard) > 1 or not standard.any():
            sizes.append(len(standard))
    return min(sizes, default=None)


def _resampled(check: Model, store: SummaryStore, name: str) -> np.ndarray:
    """Whole rows are drawn, so that columns of one table keep their dependence. A reading then gets its error."""
    given = check.inputs[name]
    order = np.lexsort([check.column(store, other) for other in check.sharing_with(name)])
    rows = order[(check.uniforms(name, given) * len(order)).astype(int)]
    values, (standard, dof) = check.column(store, name)[rows], _uncertainty(check, store, name)
    if not standard.any():
        return np.asarray(values)
    # Two inputs that are the same reading have the same error.
    source = [f"{case.name} {key(column)}" for case, column in given.columns(store, name)]
    uniforms = sampling.uniforms(sampling.stream(check.seed, "error", *source), check.draw_count, check.sampling)
    errors = scipy.special.ndtri(uniforms) if np.isinf(dof).all() else scipy.stats.t.ppf(uniforms, dof[rows])
    return np.asarray(values + standard[rows] * errors)


def _uncertainty(check: Model, store: SummaryStore, name: str) -> tuple[np.ndarray, np.ndarray]:
    """For each of an input's values: the standard uncertainty, or 0 if none is known, and its degrees of freedom."""
    given, unit = check.inputs[name], check.scale_of(store, name).unit
    if not given.holds(store, Measured):
        size = len(check.column(store, name))
        return np.zeros(size), np.full(size, np.inf)
    parts = [
        uncertainty_of(store.summary(case.name, Measured), column, unit) for case, column in given.columns(store, name)
    ]
    return np.concatenate([standard for standard, _ in parts]), np.concatenate([dof for _, dof in parts])
