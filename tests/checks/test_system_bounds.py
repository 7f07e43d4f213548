"""Classical bounds, common causes, the two risks, and systems too large to draw at once."""

import itertools

import numpy as np
import pytest
import scipy
from support import codes, exposure, printed, trials

from closeout.checks import CHECK_KINDS

SYSTEM = {"kind": "system", "reliability": 0.85, "risk": 0.1, "evidence": []}
CLASSICAL = SYSTEM | {"approach": "classical"}


def of(gate, **blocks):
    return {"structure": {gate: list(blocks)}, "blocks": blocks}


def test_lindstrom_madden(project):
    evidence = trials("A", 35, 0), trials("B", 97, 3), trials("C", 59, 1)
    result = project.judge(CLASSICAL | of("series", a="A", b="B", c="C"), *evidence)
    successes = 35 * 0.97 * 59 / 60
    assert result["bound"] == pytest.approx(scipy.stats.beta.ppf(0.1, successes, 36 - successes))
    assert (result["verdict"], result["bound"]) == ("verified", printed("0.869394"))


@pytest.mark.parametrize("size", [229, 230])
def test_twenty_blocks_need_no_more_trials_than_one(project, size):
    blocks = {f"b{n}": f"E{n}" for n in range(20)}
    check = CLASSICAL | of("series", **blocks) | {"reliability": 0.99, "draws": 1000}
    result = project.judge(check, *(trials(name, size, 0) for name in blocks.values()))
    assert (result["risk"], result["remaining"]) == (pytest.approx(0.99**size), 230 - size)
    assert result["verdict"] == ("verified" if size == 230 else "open")


def test_shared_evidence_cycles_and_exact_blocks_all_cost_trials(project):
    result = project.judge(CLASSICAL | of("series", a="E", b="E", c=0.99) | {"cycles": 3}, trials("E", 100, 0))
    assert result["bound"] == pytest.approx((0.1 ** (2 / 100) * 0.99) ** 3)


def test_a_classical_pair_is_the_exact_bound_on_their_shared_evidence(project):
    result = project.judge(CLASSICAL | of("parallel", a="E", b="E"), trials("E", 18, 2))
    assert 1 - result["bound"] == pytest.approx(scipy.stats.beta.ppf(0.9, 3, 18) ** 2, rel=0.02)


@pytest.mark.parametrize("block", ["E", {"distribution": "beta", "alpha": 9, "beta": 1}])
def test_a_classical_block_needs_trials(project, block):
    assert "has no trials" in project.refusal(CLASSICAL | of("series", a=block), trials("E", 0, 0))


def test_common_cause(project):
    check = {"kind": "system", "reliability": 0.9995, "blocks": dict.fromkeys("abc", 0.99)}
    result = project.judge(check | {"structure": {"at_least": 2, "of": list("abc"), "common_cause": "10%"}})
    assert result["estimate"] == pytest.approx(0.999 * scipy.stats.binom.cdf(1, 3, 0.009))
    pair = {"parallel": ["a", "b"], "common_cause": 0.1}
    result = project.judge(check | {"structure": {"series": [pair, "c"]}, "reliability": 0.98})
    assert result["estimate"] == pytest.approx(0.99 * 0.999 * (1 - 0.009**2))
    needed = 1 - next(block["needed"] for block in result["blocks"] if block["name"] == "a")
    assert 0.99 * (1 - 0.1 * needed) * (1 - 0.81 * 0.01 * needed) == pytest.approx(0.98)
    assert "back each other up" in project.refusal(check | {"structure": {"series": list("abc"), "common_cause": 0.1}})


def test_both_risks_are_those_of_enumerating_the_counts(project):
    result = project.judge(
        SYSTEM | of("parallel", a="A", b="B") | {"reliability": 0.99, "design_reliability": 0.9975},
        *(trials(name, 29, 1) for name in "AB"),
    )
    random, counts = np.random.default_rng(0), range(16)
    beliefs = [[random.beta(f + 0.5, 30.5 - f, 40000) for f in counts] for _ in "AB"]
    passing = [
        (i, j) for i, j in itertools.product(counts, counts) if np.mean(beliefs[0][i] * beliefs[1][j] > 0.01) < 0.098
    ]
    marginal, good = (sum(scipy.stats.binom.pmf(pair, 30, q).prod() for pair in passing) for q in (0.1, 0.05))
    assert (result["consumer_risk"], result["producer_risk"]) == pytest.approx((marginal, 1 - good), abs=0.04)


def test_a_blocks_young_units_and_failed_ones(project):
    check = SYSTEM | of("series", a={"evidence": ["OLD", "MORE"]}) | {"mission": "10 yr"}
    result = project.judge(check, exposure("OLD", 1, "10 yr"), exposure("MORE", 2200, "0.1 yr"))
    assert (result["verdict"], codes(result)) == ("open", ["wearout_untested"])
    result = project.judge(check, exposure("OLD", 1, "10 yr"), exposure("MORE", 3, "250 yr", 3))
    assert (result["verdict"], codes(result)) == ("open", ["failure_time_unknown", "few_units"])
    assert "is in cycles" in project.refusal(check, exposure("OLD", 1, "10 yr"), exposure("MORE", 3, "9 cycles"))


def test_a_large_system_is_drawn_in_pieces(project):
    belief = {"distribution": "uniform", "min": 0.999, "max": 1}
    check = SYSTEM | of("series", **{f"b{n}": belief for n in range(60)}) | {"draws": 450_000, "sampling": "random"}
    assert len(CHECK_KINDS["system"].model_validate(check).pieces()) == 2
    result = project.judge(check)
    assert (result["estimate"], result["sampling"]["draws"]) == (pytest.approx(0.9995**60, abs=1e-5), 450_000)


@pytest.mark.parametrize(("missing", "verdict"), [(17, "open"), (12, "verified")])
def test_a_models_error_is_that_of_its_samples(project, missing, verdict):
    project.table("runs.csv", load=np.random.default_rng(0).permutation(200).tolist())
    check = {"kind": "model", "formula": "load", "max": 199.5 - missing, "risk": 0.1, "inputs": {"load": "E"}}
    result = project.judge(check, {"id": "E", "kind": "samples", "file": "runs.csv"})
    assert result["risk"] == pytest.approx(scipy.stats.beta.ppf(0.9, missing + 1, 200 - missing), abs=0.003)
    assert result["verdict"] == verdict
    assert result["consumer_risk"] < 0.12
    assert result["producer_risk"] == pytest.approx(scipy.stats.binom.sf(13, 200, missing / 200), abs=0.07)
