"""A quick, seeded pass over benchmarks/calibration.py."""

import pytest
from calibration import experiments

PROMISED = [own for own in experiments() if own.promise and own.quick_repeats]


@pytest.mark.parametrize("experiment", PROMISED, ids=lambda own: f"{own.name}: {own.setting}")
def test_a_marginal_system_is_verified_no_more_often_than_promised(experiment):
    assert experiment.holds(experiment.run(experiment.quick_repeats))
