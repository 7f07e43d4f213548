import numpy as np
import pandas as pd
import pytest

from closeout.stats.sampling import drivers


def test_drivers_agree_with_pandas_through_ties_and_gaps():
    random = np.random.default_rng(0)
    inputs = {"bowl": random.normal(size=500), "tied": random.integers(4, size=500) * 1.0, "gappy": random.random(500)}
    output = (inputs["bowl"] ** 2 - inputs["tied"] + inputs["gappy"]).round(1)
    output[::50], inputs["gappy"][::7] = np.nan, np.nan
    table = pd.DataFrame(inputs | {"output": output}).dropna(subset="output").rank()
    found = drivers(inputs | {"fixed": np.ones(500), "blank": np.full(500, np.nan)}, output)
    assert [driver.name for driver in found] == ["tied", "bowl", "gappy"]
    for name, share, correlation in found:
        means = table.output.groupby((table[name] - 1) * 22 // 490).transform("mean")
        assert share == pytest.approx(max(0, (means.var() / table.output.var() - 21 / 489) / (1 - 21 / 489)))
        assert correlation == pytest.approx(table[name].corr(table.output))
