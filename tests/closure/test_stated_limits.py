"""A requirement's text beside its check's limits. All data here are illustrative."""

import pytest
from support import codes, requirement


@pytest.mark.parametrize(
    ("text", "limits", "warns"),
    [
        ("It shall weigh at most 2.5 kg.", {"max": "2.66 kg"}, True),
        ("It shall weigh at most 2,5kg.", {"max": "2.66 kg"}, True),
        ("It shall weigh at most 0,250 kg.", {"max": "0.3 kg"}, True),
        ("It shall lift at least 1,300 kg, by 4.2.1.", {"min": "1200 kg"}, True),
        ("It shall lift at least 1,200 kg.", {"min": "1200 kg"}, False),
        ("It shall deliver at least 130 m3/h at 6 bar.", {"min": "120 m3/h"}, True),
        ("It shall give from 27.8 V to 28.2 V.", {"min": "27.5 V", "max": "28.2 V"}, True),
        ("It shall start at −30 °C.", {"max": "-20 degC"}, True),
        ("It shall weigh at most 2.66 kg.", {"max": "2.66 kg"}, False),
        ("It shall weigh at most 3 kg.", {"max": "2.66 kg"}, False),
        ("It shall weigh at most 2660 g.", {"max": "2.66 kg"}, False),
        ("It shall give 28 V ± 0.5 V.", {"min": "27.5 V", "max": "28.5 V"}, False),
        ("It shall give 27.5-28.5 V.", {"min": "27.5 V", "max": "28.5 V"}, False),
        ("It shall exceed 28 V by no more than 10%.", {"max": "30.8 V"}, False),
        ("It shall stop in 1 m/s of wind.", {"max": "3 m"}, False),
    ],
)
def test_a_limit_that_is_easier_than_the_text_warns(project, text, limits, warns):
    project.declare([requirement("R", {"kind": "measurement"} | limits, text=text)])
    assert ("limit_unlike_text" in codes(project.assess()["requirements"][0])) == warns
