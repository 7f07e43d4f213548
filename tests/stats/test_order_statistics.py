"""Figures from Hanson and Beard, part 2."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import printed

from closeout.stats import order_statistics

RANKS = np.random.default_rng(1).permutation(np.arange(1.0, 2001))


def test_the_design_value_is_run_n_minus_k():
    assert order_statistics.design_value(RANKS, 0.9973, 0.1) == 1998
    assert order_statistics.design_value(RANKS, 0.99865, 0.1) == 2000


def test_the_interpolated_value():
    assert order_statistics.interpolated_value(RANKS, 0.99865, 0.1) == printed("1999.749")


def test_too_few_runs_give_no_answer():
    assert order_statistics.design_value(RANKS[:1704], 0.99865, 0.1) is None


def test_a_lost_run_ranks_as_the_worst():
    assert order_statistics.design_value(np.append(RANKS, np.nan), 0.9973, 0.1) == 1999
    assert order_statistics.design_value(np.append(RANKS, -np.inf), 0.99865, 0.1) is None


def test_overshoot():
    assert order_statistics.overshoot_coverage(1705, 0, 0.1) == printed("0.999938")
    assert order_statistics.overshoot_coverage(2880, 1, 0.1) == printed("0.999815")


def test_667_runs_cover_both_tails_from_the_second_extremes():
    assert order_statistics.tolerance_interval(np.arange(1.0, 668), 0.99, 0.1) == (2, 666)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=50), st.floats(0.01, 0.99))
def test_the_plain_percentile_is_numpys(values, coverage):
    expected = np.quantile(values, coverage)
    assert order_statistics.percentile(np.array(values), coverage) == pytest.approx(expected, abs=1e-6)
