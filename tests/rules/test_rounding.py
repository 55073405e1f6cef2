"""Each rule of the rounding for print, on both sides of its threshold."""

import pytest

from sterbefall.publication.rounding import rounded, step_for, to_step

WIDE = {"lower": 900, "upper": 1200}  # an interval that is printed in tens


@pytest.mark.parametrize(
    ("value", "step", "expected"),
    [
        (0.5, 1, 1),
        (2.49, 1, 2),
        (2.5, 1, 3),
        (644.9, 10, 640),
        (645, 10, 650),
        (1249, 100, 1200),
        (1250, 100, 1300),
    ],
)
def test_halves_round_away_from_zero(value, step, expected):
    assert to_step(value, step) == expected
    assert to_step(-value, step) == -expected


def test_a_half_that_floating_point_just_misses_is_a_half():
    assert 1.005 * 100 < 100.5
    assert to_step(1.005 * 100, 1) == 101


@pytest.mark.parametrize(("width", "step"), [(0, 1), (9, 1), (99.9, 1), (100, 10), (999, 10), (1000, 100)])
def test_an_interval_is_at_least_ten_steps_wide(width, step):
    assert step_for(5000, 5000 + width) == step


@pytest.mark.parametrize(
    ("estimate", "beside", "expected"),
    [
        (1104, {"band_upper": 1101}, (1104, 1)),
        (1106, {"band_upper": 1101}, (1110, 10)),
        (1101, {"band_upper": 1101}, (1100, 10)),
        (996, {"band_lower": 999}, (996, 1)),
        (994, {"band_lower": 999}, (990, 10)),
        (904, {"reported": 901}, (904, 1)),
        (904, {"reported": 900}, (900, 10)),
    ],
)
def test_the_step_is_finer_where_rounding_would_change_a_comparison(estimate, beside, expected):
    shown = rounded({**WIDE, "estimate": estimate, **beside})
    assert (shown["estimate"], shown["step"]) == expected


@pytest.mark.parametrize(("lower", "expected"), [(902, 900), (903, 903), (904, 903), (905, 910)])
def test_rounding_takes_no_lower_bound_below_the_count(lower, expected):
    shown = rounded({**WIDE, "estimate": 1000, "lower": lower, "reported": 903})
    assert (shown["lower"], shown["reported"]) == (expected, 903)


def test_the_excess_is_the_difference_of_the_printed_values():
    excess = {"expected": 956, "excess": 48, "excess_lower": -62, "excess_upper": 249}
    shown = rounded({**WIDE, "estimate": 1004, **excess})
    assert [shown[name] for name in ("estimate", *excess)] == [1000, 960, 40, -70, 250]
