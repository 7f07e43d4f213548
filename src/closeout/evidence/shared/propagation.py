"""The uncertainty of a derived quantity, to first order and for independent sources (JCGM 100, section 5.1)."""

from collections.abc import Mapping

import numpy as np

from closeout.evidence.shared.derivations import DerivedColumns
from closeout.evidence.shared.uncertainty import Uncertainty

# A slope is found over this share of the source's uncertainty, or this share of its value if that is more.
_OF_UNCERTAINTY, _OF_VALUE = 1e-3, 1e-9


def propagated(columns: DerivedColumns, quantity: str, sources: Mapping[str, Uncertainty]) -> Uncertainty:
    """Each source is moved through the whole chain of formulas, so one that is used twice is counted rightly."""
    result, parts = columns.numbers(quantity)[0], {}
    with np.errstate(all="ignore"):
        for name, source in sources.items():
            step = np.fmax(_OF_UNCERTAINTY * source.standard, _OF_VALUE * np.abs(columns.numbers(name)[0]))
            # The two sides are taken apart, so that a corner such as abs(0) does not seem flat.
            change = sum(np.abs(columns.shifted(name, by).numbers(quantity)[0] - result) for by in (step, -step))
            parts[name] = np.where(source.standard == 0, 0.0, change / (2 * step) * source.standard)
        standard = np.sqrt(sum(part**2 for part in parts.values()))
        spread = np.asarray(sum((part / standard) ** 4 / sources[name].dof for name, part in parts.items()))
        dof = np.where(spread > 0, 1 / spread, np.inf)
    return Uncertainty(standard, dof, [(name, float(part[0])) for name, part in parts.items() if len(part)])
