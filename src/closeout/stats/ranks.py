"""Ranks, without the second that importing `scipy.stats` takes."""

import numpy as np


def mean_ranks(values: np.ndarray) -> np.ndarray:
    """From 1. Ties share their mean rank."""
    _, where, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (counts.cumsum() - (counts - 1) / 2)[where]
