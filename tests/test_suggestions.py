"""A suggestion mends a slip, and never offers a word with another meaning."""

import pytest

from closeout.common.errors import suggest


@pytest.mark.parametrize(
    ("typed", "other"),
    [
        *[("median", "mean"), ("mean", "median"), ("min", "max"), ("minimum", "maximum"), ("sin", "min")],
        *[("min_temp", "max_temp"), ("at_min", "at_max"), ("MinLoad", "MaxLoad"), ("max_pressure", "pressure")],
        *[("sinh", "sin"), ("tanh", "tan"), ("sign", "sin"), ("log2", "log10"), ("p98", "p99"), ("absent", "present")],
        *[("accel_x", "accel_y"), ("inlet temp", "outlet temp"), ("tx power", "rx power"), ("mttr", "mttf")],
        *[("unverified", "verified"), ("invalid", "valid"), ("REQ-012", "REQ-013"), ("altitude", "attitude")],
        *[("uplink", "downlink"), ("charge", "discharge"), ("weight", "height"), ("internal", "external")],
    ],
)
def test_a_word_with_another_meaning_is_not_offered(typed, other):
    assert suggest(typed, [other]) == f"Choose from: {other}."


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *[("meen", "mean"), ("medain", "median"), ("mxa", "max"), ("sqr", "sqrt"), ("txet", "text")],
        *[("average", "mean"), ("minimum", "min"), ("arcsin", "asin"), ("stdev", "sd"), ("bayes", "bayesian")],
        *[("presure", "pressure"), ("BusVoltage", "bus_voltage"), ("bus_votlage", "bus_voltage"), ("maxq", "max_q")],
        *[("REQ-12", "REQ-012"), ("temprature_min", "temperature_min"), ("evidnce", "evidence"), ("kinds", "kind")],
    ],
)
def test_a_slip_or_another_name_is_mended(typed, meant):
    others = ["mean", "median", "min", "max", "sin", "temperature_max", "REQ-013"]
    assert suggest(typed, [*others, meant]) == f"Did you mean '{meant}'?"
