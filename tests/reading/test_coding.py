"""Each quick way to group, merge and find rows or tests is held to the plain way."""

import random
from collections import defaultdict
from fnmatch import fnmatchcase

import numpy as np
import pytest

from closeout.reading.junit import CaseResult
from closeout.reading.junit_names import CaseIndex, names_of
from closeout.reading.tables.coding import Coded, groups, merged, positions_of


@pytest.mark.parametrize("seed", range(60))
def test_groups_merge_and_are_found_again(seed):
    pick = np.random.default_rng(seed)
    size = int(pick.choice([1, 50, 12_000]))
    choices = [
        [7],
        [0, 1],
        [254, 256, 257],
        [-(2**31), 20_000, 20_001],
        [0, 255],
        range(-20, 20),
        [-(2**31), 2**31 - 1],
    ]
    columns = [pick.choice(choices[at], size).astype(np.int32) for at in pick.integers(7, size=pick.integers(1, 5))]
    columns = [np.sort(column) for column in columns] if seed % 4 == 0 else columns
    expected = defaultdict(list)
    for row, cells in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        expected[cells].append(row)
    found = list(groups(size, columns))
    assert list(map(list, found)) == list(expected.values())
    together = merged(found[::2])
    assert list(together) == sorted(row for rows in list(expected.values())[::2] for row in rows)
    assert [together[at] for at in positions_of(found[0], together)] == list(found[0])
    some = Coded.of(list(map(str, columns[0]))).only(together)
    assert [some.text(at) for at in range(len(together))] == [str(columns[0][row]) for row in together]
    assert set(some.texts) == {str(columns[0][row]) for row in together}


def test_a_pattern_finds_what_trying_every_name_finds():
    pick, words = random.Random(0), ["test", "a", "ab", "b1", "1", "é", "_", "_", ".", "-"]
    cases = [
        CaseResult(suite="all", group="tests.m", name="".join(pick.choices(words, k=5)), outcome="passed")
        for _ in range(200)
    ]
    index, names, matched = CaseIndex(cases), list(map(names_of, cases)), 0
    for _ in range(400):
        pattern = "".join(pick.choices([*words, "*", "?"], k=pick.randint(1, 4))).join(pick.choice(["**", ("*", "")]))
        expected = {at for at, forms in enumerate(names) if any(fnmatchcase(name, pattern) for name in forms)}
        assert index.matching(pattern) == expected, pattern
        matched += bool(expected)
    assert matched > 100
