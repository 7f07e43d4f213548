"""Figures from the NIST/SEMATECH e-Handbook, chapter 8, and other published exponential plans."""

import pytest
from support import printed

from closeout.stats import exposure
from closeout.stats.exposure import CLASSICAL, Gamma, Record


@pytest.mark.parametrize(
    ("hours", "failures", "risk", "mtbf"),
    [
        (800, 2, 0.05, "127.068968"),
        (1, 0, 0.1, "0.434294482"),
        (19520, 7, 0.1, "1658.32485"),
        (10000, 6, 0.2, "1101.88159"),
    ],
)
def test_lower_mtbf_bounds(hours, failures, risk, mtbf):
    assert 1 / CLASSICAL.after(Record(hours, failures)).rate_bound(risk) == printed(mtbf)


def test_the_shortfall_test_turns_at_the_upper_mtbf_bound():
    assert exposure.shortfall_chance(Record(800, 2), 1 / 2251.22861) == pytest.approx(0.05)


def test_test_lengths():
    assert CLASSICAL.after(Record(0, 4)).further_exposure(1 / 200, 0.1) == printed("1598.71792")
    assert CLASSICAL.after(Record(0, 2)).further_exposure(1 / 500, 0.2) == printed("2139.51493")
    assert Gamma(2.863, 1522.46).after(Record(0, 2)).further_exposure(1 / 500, 0.2) == printed("1756.11724")


def test_a_gamma_posterior():
    belief = Gamma(2, 1400).after(Record(1909, 2))
    bounds = [1 / belief.rate_bound(risk) for risk in (0.5, 0.2, 0.1, 0.9)]
    assert bounds == pytest.approx([901.128883, 599.995026, 495.301219, 1896.52552])


@pytest.mark.parametrize(
    ("ratio", "duration", "allowed", "producer", "consumer"),
    [
        (1.5, 45, 36, 11.9626641, 9.94443987),
        (2, 18.8, 13, 9.58071816, 10.6208426),
        (2, 7.8, 5, 19.9442103, 21.0251106),
        (3, 9.3, 5, 9.43338346, 9.8649776),
        (3, 4.3, 2, 17.4614057, 19.7354691),
    ],
)
def test_fixed_duration_plans(ratio, duration, allowed, producer, consumer):
    assert 100 * exposure.reject_probability(duration, allowed, 1 / ratio) == pytest.approx(producer)
    assert 100 * exposure.pass_probability(duration, allowed, 1) == pytest.approx(consumer)


def test_the_two_risk_plan():
    hours, allowed = exposure.two_risk_plan(1 / 2500, 0.2, 1 / 3000, 0.2)
    assert (hours, allowed) == (printed("234229.798"), 85)
    assert exposure.reject_probability(hours, allowed, 1 / 3000) == printed("0.198801214")
