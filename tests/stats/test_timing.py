"""The bounds are compared with plain loops, and with the true durations of signals that were then sampled."""

from itertools import groupby, pairwise

import numpy as np
import pytest

from closeout.stats.timing import Clock, Signal, excursions, onsets, responses, silences, spacings

SEEDS = range(150)


def trace(random, size, longest=9, shortest=1):
    """It starts and ends false, and no stretch is cut short."""
    lengths = random.integers(shortest, longest, size)
    mask = np.repeat(np.arange(size) % 2 == 1, lengths)[:size]
    mask[np.flatnonzero(~mask[:-shortest])[-1] :] = False
    return mask


def known(mask):
    return Signal(mask, mask)


def runs(mask):
    groups = (list(rows) for value, rows in groupby(range(len(mask)), mask.__getitem__) if value)
    return [(rows[0], rows[-1]) for rows in groups]


def delay(times, response, row, hold):
    """In a log of events."""
    for start in range(row, len(times)):
        end = start
        while end < len(times) - 1 and response[end]:
            end += 1
        if response[start] and times[end] - times[start] >= hold:
            return times[start] - times[row]
    return np.inf


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_plain_loops(seed):
    random = np.random.default_rng(seed)
    times = np.cumsum(random.integers(1, 4, 80)).astype(float)
    trigger, response, hold = trace(random, 80), trace(random, 80), int(random.integers(0, 8))
    sampled, events = Clock(times), Clock(times, is_exact=True)

    found = excursions(sampled, known(trigger))
    assert found.least.tolist() == [times[last] - times[first] for first, last in runs(trigger)]
    assert found.greatest.tolist() == [times[last + 1] - times[first - 1] for first, last in runs(trigger)]

    found = responses(events, known(trigger), known(response), hold)
    expected = np.array([delay(times, response, row, hold) for row in np.flatnonzero(trigger)])
    assert found.greatest.tolist() == expected.tolist()
    assert found.least[np.isfinite(expected)].tolist() == expected[np.isfinite(expected)].tolist()

    rises = [first for first, _ in runs(trigger)]
    found = responses(sampled, known(trigger), known(response))
    for rise, least, greatest in zip(rises, found.least, found.greatest, strict=True):
        answer = next((row for row in range(rise, 80) if response[row]), None)
        if answer is None:
            assert (least, greatest) == (times[-1] - times[rise], np.inf)
        elif answer == rise and response[rise - 1]:
            assert (least, greatest) == (0, 0)
        else:
            assert (least, greatest) == (max(times[answer - 1] - times[rise], 0), times[answer] - times[rise - 1])

    found = spacings(sampled, onsets(sampled, known(trigger)))
    assert found.least.tolist() == [times[b - 1] - times[a] for a, b in pairwise(rises)]
    assert found.greatest.tolist() == [times[b] - times[a - 1] for a, b in pairwise(rises)]
    found = silences(events, onsets(events, known(trigger)))
    assert found.least.tolist() == found.greatest.tolist() == np.diff([times[0], *times[trigger], times[-1]]).tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_true_durations_lie_within_the_bounds_despite_sampling_and_blanks(seed):
    random = np.random.default_rng(seed)
    times, hold = np.arange(601.0), int(random.integers(6, 20))
    trigger, response = trace(random, 601, 90, 4), trace(random, 601, 40, 4)
    clock = Clock(times[::3])

    def logged(mask):
        blank = random.random(201) < random.choice([0, 0.03, 0.2])
        return Signal(mask[::3] & ~blank, mask[::3] | blank)

    rises = [first for first, _ in runs(trigger)]
    found = excursions(clock, logged(trigger))
    assert found.least.max() <= max(last + 1 - first for first, last in runs(trigger)) <= found.greatest.max()
    found = responses(clock, logged(trigger), logged(response), hold)
    assert found.least.max() <= max(delay(times, response, row, hold) for row in rises) <= found.greatest.max()
    found = silences(clock, onsets(clock, logged(trigger)))
    assert found.least.max() <= np.diff([0, *rises, 600]).max() <= found.greatest.max()
    found = spacings(clock, onsets(clock, logged(trigger)))
    assert found.least.min() <= np.diff(rises).min() <= found.greatest.min()
