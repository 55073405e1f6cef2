"""Each rule of the verdict on a week, on both sides of its threshold."""

import numpy as np
import pandas as pd
import pytest

from sterbefall.edition.verdict import (
    NOT_RAISED,
    RAISED,
    TOO_EARLY,
    averaged_weeks,
    driven_weeks,
    grades,
    judge,
)
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.parameters import Parameters, Rule
from sterbefall.nowcasting.estimate import Estimate
from tests.rules.builders import LAST, TUESDAY, triangle

BOTTOM, TOP = 900, 1100


def verdict(
    above=0, estimate=1000, high=TOP + 1, reported=800, usually_in=800, is_averaged=False, is_driven=False
):
    """The row of the newest week. Of 1,000 draws, `above` are `high` and the others the `estimate`.

    Each earlier week had 1,000 deaths, of which `usually_in` were reported in the week itself.
    """
    counts = triangle([*[[usually_in, 1000 - usually_in]] * 30, [reported, 0]])
    drawn = pd.DataFrame({LAST: [high] * above + [estimate] * (1000 - above)})
    band = pd.DataFrame({"band_lower": BOTTOM, "band_upper": TOP}, [LAST])
    return judge(counts, drawn, band, [LAST] if is_averaged else [], [LAST] if is_driven else []).loc[LAST]


@pytest.mark.parametrize(
    ("above", "expected"), [(54, NOT_RAISED), (56, TOO_EARLY), (794, TOO_EARLY), (796, RAISED)]
)
def test_the_verdict_follows_the_probability_as_it_is_printed(above, expected):
    row = verdict(above)
    assert (row["verdict"], row["probability_above"]) == (expected, above / 1000)


@pytest.mark.parametrize(("high", "expected"), [(TOP + 0.4, NOT_RAISED), (TOP + 0.6, RAISED)])
def test_a_draw_must_exceed_the_band_by_a_whole_death(high, expected):
    assert verdict(1000, high=high)["verdict"] == expected


@pytest.mark.parametrize(
    ("enough", "too_little"),
    [
        pytest.param({"reported": 500}, {"reported": 499}, id="half of the estimate"),
        pytest.param(
            {"reported": 450, "estimate": 600},
            {"reported": 449, "estimate": 600},
            id="half of the band's bottom",
        ),
        pytest.param({"usually_in": 501}, {"usually_in": 499}, id="half as a rule"),
        pytest.param(
            {"usually_in": 951, "is_averaged": True},
            {"usually_in": 949, "is_averaged": True},
            id="nearly all for an average",
        ),
    ],
)
def test_no_all_clear_is_given_before_enough_is_reported(enough, too_little):
    columns = ["verdict", "from_earlier_weeks", "probability_above"]
    assert verdict(**enough)[columns].tolist() == [NOT_RAISED, False, 0]
    assert verdict(**too_little)[columns].tolist() == [TOO_EARLY, True, pytest.approx(np.nan, nan_ok=True)]


def test_a_covariate_may_raise_a_week_before_half_is_reported():
    assert verdict(794, reported=100, is_driven=True)["verdict"] == TOO_EARLY
    row = verdict(796, reported=100, is_driven=True)
    assert (row["verdict"], row["from_earlier_weeks"], row["probability_above"]) == (RAISED, True, 0.796)


@pytest.mark.parametrize(
    ("before", "above", "reported", "expected"),
    [
        (1200, 950, 100, RAISED),
        (1200, 949, 100, TOO_EARLY),
        (1000, 1000, TOP, TOO_EARLY),
        (1000, 1000, TOP + 1, RAISED),
    ],
)
def test_else_it_must_continue_a_wave_or_be_above_the_band_already(before, above, reported, expected):
    counts = triangle([*[[100, 900]] * 30, [100, before - 100], [reported, 0]])
    drawn = pd.DataFrame({LAST - 1: before, LAST: [1500] * above + [1000] * (1000 - above)})
    band = pd.DataFrame({"band_lower": BOTTOM, "band_upper": TOP}, drawn.columns)
    row = judge(counts, drawn, band, []).loc[LAST]
    assert (row["verdict"], np.isnan(row["probability_above"])) == (expected, expected == TOO_EARLY)


def test_a_week_is_driven_if_a_covariate_adds_a_twentieth():
    added = Note("contribution", {"deaths": [4, 0, 5]}, stored_text="")  # the newest last
    estimate = Estimate(triangle([100] * 30), np.arange(4), np.full(4, 100.0), (added,))
    assert driven_weeks(estimate) == [LAST]


def test_earlier_weeks_give_a_probability_only_if_it_is_high():
    assert np.isnan(verdict(249, reported=100)["probability_above"])
    assert verdict(250, reported=100)["probability_above"] == 0.25


def test_a_raised_week_is_graded_by_its_printed_percentage():
    percents = [14.49, 14.5, 29.49, 29.5, 59.49, 59.5, np.nan, 70, 70]
    table = pd.DataFrame({"excess_percent": percents, "verdict": [*[RAISED] * 7, NOT_RAISED, TOO_EARLY]})
    assert grades(table).fillna("").tolist() == [
        "slight",
        "marked",
        "marked",
        "strong",
        "strong",
        "extreme",
        "",
        "",
        "",
    ]


@pytest.mark.parametrize(
    ("method", "lags"), [("berlin", [2]), ("exponential-smoothing", [1, 2, 3]), ("auto", [])]
)
def test_a_week_is_averaged_if_its_own_reports_play_no_part(method, lags):
    estimators = enumerate(("regression", "moving-average", "combination"), start=1)
    rules = tuple(Rule(lag, estimator, 4, 10, 1.0, 0.0, 30) for lag, estimator in estimators)
    tuned = Parameters(TUESDAY, 52, ("A",), rules) if method == "berlin" else None
    estimate = Estimate(
        triangle([100] * 30), np.arange(1, 4), np.full(3, 100.0), parameters=tuned, method=method
    )
    assert averaged_weeks(estimate) == [LAST - lag for lag in lags]
