"""The fixed figures are Σ Jᵀ (J Σ Jᵀ)⁻¹ z; the others come from closed forms or a search along a line."""

import numpy as np
import pytest
import scipy
from support import printed

from closeout.stats.most_likely import Spread, most_likely

LOW = {"side": "low", "coverage": 0.9973}
SIGMAS = scipy.stats.norm.ppf(0.9973)


def normal(sd, **more):
    return {"distribution": "normal", "mean": 0, "sd": sd, "known": "at_assembly", **more}


def uniform(half):
    return {"distribution": "uniform", "min": -half, "max": half, "known": "at_assembly"}


def declare(project, parameters, partials, **vehicles):
    campaign = {"id": "C", "kind": "campaign", "parameters": parameters, "partials": partials}
    return project.declare([], [campaign | {"vehicles": vehicles or {"v": dict.fromkeys(partials, LOW)}}])


def solve(project, *arguments, **vehicles):
    found = declare(project, *arguments, **vehicles).assess()["evidence"][0]["vehicles"]
    return found if vehicles else found["v"]


def test_one_target_and_then_two(project):
    parameters = {"a": normal(1), "b": normal(2), "c": normal(0.5), "gust": normal(9, known="never")}
    partials = {"payload": {"a": 120, "b": -80, "c": -45, "gust": 7}, "lift": {"a": 2, "b": 0.5, "c": -1}}
    found = solve(project, parameters, partials, one={"payload": LOW}, two={"payload": LOW, "lift": LOW})
    assert found["one"]["targets"] == {"payload": printed("-559.940")}
    assert list(found["one"]["parameters"].values()) == list(map(printed, ["-1.65883", "4.42354", "0.155515"]))
    assert list(found["two"]["parameters"].values()) == list(map(printed, ["-3.41211", "1.66551", "0.383239"]))


@pytest.mark.parametrize("seed", range(40))
def test_the_optimiser_agrees_with_the_closed_form_at_any_scale(seed):
    random = np.random.default_rng(seed)
    size = random.integers(4, 40)
    sds, standard = 10 ** random.uniform(-8, 8, size), random.normal(size=(random.integers(1, 5), size))
    units = 10 ** random.uniform(-6, 6, len(standard))
    targets, means = 3 * np.linalg.norm(standard, axis=1), 50 * sds
    spreads = [Spread("normal", mean, sd, peak=mean, width=sd) for mean, sd in zip(means, sds, strict=True)]
    found = most_likely(standard / sds * units[:, None], targets * units, spreads)
    assert (found - means) / sds == pytest.approx(
        standard.T @ np.linalg.solve(standard @ standard.T, targets), abs=1e-6
    )


@pytest.mark.parametrize("slope", [1, 1e-3, 1e-7])
def test_a_uniform_parameter_goes_to_its_end(project, slope):
    found = solve(project, {"n": normal(1), "u": uniform(1), "idle": uniform(1)}, {"z": {"n": 1, "u": slope}})
    assert found["parameters"] == pytest.approx({"n": slope - SIGMAS * np.sqrt(1 + slope**2 / 3), "u": -1, "idle": 0})


def test_a_uniform_parameter_stays_inside_where_the_targets_need_it(project):
    partials = {"z": {"n": 1, "u": 1}, "w": {"n": 1, "u": -1}}
    assert solve(project, {"n": normal(1), "u": uniform(1)}, partials)["parameters"]["u"] == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("slope", [-3, -0.5, 0.1, 2])
@pytest.mark.parametrize(
    ("declared", "law"),
    [
        ({"distribution": "lognormal", "mu": 0, "sigma": 0.8}, scipy.stats.lognorm(0.8)),
        ({"distribution": "triangular", "min": 0, "mode": 1, "max": 4}, scipy.stats.triang(0.25, 0, 4)),
        ({"distribution": "triangular", "min": 0, "mode": 0, "max": 4}, scipy.stats.triang(0, 0, 4)),
        ({"distribution": "truncated_normal", "mean": 0, "sd": 1, "min": -1, "max": 2}, scipy.stats.truncnorm(-1, 2)),
    ],
)
def test_other_families(project, declared, law, slope):
    values = np.linspace(*law.ppf([1e-12, 1 - 1e-5]), 400_001)
    rest = -SIGMAS * np.hypot(1, slope * law.std()) - slope * (values - law.mean())
    found = solve(project, {"n": normal(1), "x": declared | {"known": "at_assembly"}}, {"z": {"n": 1, "x": slope}})
    assert found["parameters"]["x"] == pytest.approx(values[np.argmax(law.logpdf(values) - rest**2 / 2)], abs=1e-3)


def test_a_parameter_that_only_some_vehicles_move(project):
    parameters = {"mass": normal(3), "mixture": normal(4, vehicles=["low_oxygen"])}
    found = solve(project, parameters, {"z": {"mass": 1, "mixture": 1}}, heavy={"z": LOW}, low_oxygen={"z": LOW})
    assert found["heavy"]["parameters"] == pytest.approx({"mass": -3 * SIGMAS, "mixture": 0})
    assert found["low_oxygen"]["targets"]["z"] == pytest.approx(-5 * SIGMAS)


def test_targets_that_repeat_each_other_are_met(project):
    found = solve(project, {"a": normal(1), "b": normal(1)}, {"kg": {"a": 3, "b": 4}, "g": {"a": 3000, "b": 4000}})
    assert found["parameters"] == pytest.approx({"a": -0.6 * SIGMAS, "b": -0.8 * SIGMAS})


@pytest.mark.parametrize(
    ("partials", "named"),
    [
        ({"fine": {"b": 1}, "up": {"a": 1}, "down": {"a": -1}}, "cannot meet its targets for up and down"),
        ({"fine": {"b": 1}, "far": {"u": 1}}, "cannot meet its target for far"),
        ({"flat": {"a": 0}}, "no parameter of v moves flat"),
        ({"z": {"aa": 1}}, "there is no parameter 'aa'"),
    ],
)
def test_targets_that_cannot_be_met_are_named(project, partials, named):
    assert named in declare(project, {"a": normal(1), "b": normal(1), "u": uniform(1)}, partials).refusal()
