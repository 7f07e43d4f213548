"""A quick, seeded pass over benchmarks/calibration.py."""

import pytest
from calibration import experiments

SLOW = ("life_data", "pareto", "stress_strength")


@pytest.mark.parametrize(
    "experiment",
    [own for own in experiments() if own.promise and "50,000" not in own.setting],
    ids=lambda own: f"{own.name}: {own.setting}",
)
def test_a_marginal_system_is_verified_no_more_often_than_promised(experiment):
    repeats = 4000 if experiment.exact else 100 if any(word in experiment.name for word in SLOW) else 300
    assert experiment.holds(experiment.run(repeats))
