"""A normal distribution fitted to a sample."""

import warnings

import numpy as np
import scipy


def normality_p(values: np.ndarray) -> float:
    """Shapiro-Wilk. The hypothesis is a normal population: a small p rejects it."""
    with warnings.catch_warnings():
        # Beyond 5,000 values SciPy warns that the p-value is approximate.
        warnings.simplefilter("ignore")
        return float(scipy.stats.shapiro((values - values.mean()) / values.std()).pvalue)
