"""Which labels look like slips for one another."""

import random

import pytest

from closeout.model.slips import is_slip

SLIPS = "hotfire/hot fire, Hot-Fire/hot fire, hot fier/hot fire, h0t fire/hot fire, curent/current, crrnt/current"
SLIPS += ", FM-1/FM1, FM01/FM1, MF1/FM1, FMl/FM1, BB/B, 8/B, Rev B/B, acceptence/acceptance"
SLIPS += ", 1.5/1,5, 2.3.2026/2026-03-02"
OTHERS = "FM2/FM1, FM11/FM1, QM1/FM1, Y axis/X axis, -X/+X, -40/40, 1.5/15, Rev A/Rev B, A/B, Mk II/Mk III, min/max"
OTHERS += ", static fire/hot fire, inlet/outlet, tempA/tempB, current_a/current_b, Vout B/Vout, cold/hot, /hot"


@pytest.mark.parametrize(("pairs", "expected"), [(SLIPS, True), (OTHERS, False)])
def test_slips_are_told_from_other_labels_either_way_round(pairs, expected):
    for one, other in (pair.split("/") for pair in pairs.split(", ")):
        assert (is_slip(one, other), is_slip(other, one)) == (expected, expected), (one, other)


def test_any_one_letter_dropped_doubled_or_swapped_is_a_slip():
    draw = random.Random(0)
    for word in ("hot fire", "thermal vacuum", "Coil current", "acceptance", "X axis sweep") * 40:
        at = draw.choice([at for at in range(2, len(word) - 1) if word[at : at + 2].isalpha()])
        typed = [
            word[:at] + word[at + 1 :],
            word[: at + 1] + word[at:],
            word[:at] + word[at + 1] + word[at] + word[at + 2 :],
        ]
        assert is_slip(draw.choice(typed), word)
