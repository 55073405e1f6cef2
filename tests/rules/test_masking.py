"""Each rule of the masking, on both sides of its threshold."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sterbefall.edition.masking import mask
from sterbefall.nowcasting.berlin.parameters import Parameters, Rule
from sterbefall.nowcasting.estimate import QUANTILES
from tests.rules.builders import (
    LAST,
    TUESDAY,
    edition,
    full_edition,
    groups,
    kinds,
    masked_groups,
    note,
    totals,
)
from tests.weekly.editions import band

SUM = {"estimate": 300.0, "lower": 290.0, "upper": 310.0}
around_the_threshold = pytest.mark.parametrize(
    ("below", "count", "is_masked"),
    [(3, 0, False), (3, 1, True), (3, 2, True), (3, 3, False), (10, 9, True), (10, 10, False)],
)


def blanks(row):
    return set(row.index[row.isna()])


def with_band(plain, usual=100):
    return replace(plain, excess=band(plain.table, plain.reported, usual))


def tuned(mse=1.0, bias=0.0):
    """The estimate at lag 2 is a mean of the weeks at lags 12 to 15."""
    return Parameters(TUESDAY, 52, ("A",), (Rule(2, "moving-average", 4, 12, mse, bias, 30),))


@around_the_threshold
def test_small_totals_are_masked_in_every_state(below, count, is_masked):
    states = {"earlier": {TUESDAY - 7: totals({4: count})}, "later": {TUESDAY + 7: totals({4: count})}}
    public = mask(edition({4: count}, **states), below)
    expected = totals({4: count}).mask(totals().index == LAST - 4) if is_masked else totals({4: count})
    for counts in (public.reported, *public.earlier.values(), *public.later.values()):
        np.testing.assert_array_equal(counts, expected)
    assert blanks(public.curve.loc[LAST - 4]) == (
        {"reported", "lower", "estimate", "upper"} if is_masked else set()
    )
    assert ("masked" in kinds(public.notes)) == is_masked
    assert public.mask_below == below


@around_the_threshold
def test_the_weeks_before_the_table_are_masked_like_it(below, count, is_masked):
    older = edition({0: count}).table.tail(1).assign(lag=11)
    public = mask(edition({11: count}, older=older), below)
    assert public.older[["reported", "estimate"]].isna().to_numpy().tolist() == [[is_masked] * 2]


@around_the_threshold
@pytest.mark.parametrize("field", ["notes", "forced"])
def test_small_counts_in_notes_are_masked(below, count, is_masked, field):
    notes = (
        note("late-reports", count=count, max_delay=52),
        note("early-deaths", count=count, first_week="2019-W47"),
        note("suspect-revision", count=count, week="2021-W01"),
        note("lost-delivery", reports=count, week="2020-W50", weeks=1),
    )
    public = getattr(mask(edition(**{field: notes}), below), field)
    shown = [one.facts.get("count", one.facts.get("reports")) for one in public[: len(notes)]]
    assert shown == [None if is_masked else count] * len(notes)


@pytest.mark.parametrize(
    ("count", "figures", "expected"),
    [
        (2, (3, 5, 9), {"reported"}),
        (2, (2.9, 3, 9), {"reported", "lower"}),
        (2, (2, 2.9, 9), {"reported", "lower", "estimate", "upper"}),
        (0, (1, 2, 9), set()),
    ],
)
def test_small_estimates_and_bounds_are_masked_beside_a_small_count(count, figures, expected):
    assert blanks(mask(edition({0: count}, {0: figures})).curve.loc[LAST]) == expected


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ((3, 5, 9), set()),
        ((2.9, 3, 9), {"excess_lower"}),
        ((2, 2.9, 9), {"estimate", "excess", "excess_lower", "excess_upper", "probability_above"}),
    ],
)
def test_the_excess_is_masked_with_its_estimate(figures, expected):
    public = mask(with_band(edition({0: 2}, {0: figures}))).excess
    columns = ["estimate", "expected", "excess", "excess_lower", "excess_upper", "probability_above"]
    assert blanks(public.table.iloc[-1][columns]) == expected


@pytest.mark.parametrize(("top", "verdict"), [(2, "too-early"), (3, "not-raised")])
def test_a_verdict_is_withheld_where_the_band_would_tell_a_masked_count(top, verdict):
    plain = with_band(edition({4: 1}))
    table = plain.excess.table.assign(band_upper=top, verdict="not-raised")
    public = mask(replace(plain, excess=replace(plain.excess, table=table))).excess
    assert public.table["verdict"].tolist() == [*["not-raised"] * 6, verdict, *["not-raised"] * 4]


@around_the_threshold
def test_the_median_of_earlier_years_is_left_out_with_a_masked_term(below, count, is_masked):
    public = mask(with_band(edition({52: count})), below).excess
    assert np.isnan(public.course.loc[LAST, "before_1"]) == is_masked
    assert public.table["median"].isna().tolist() == [False] * 10 + [is_masked]


@pytest.mark.parametrize(
    ("lag", "count", "change", "four_weeks"),
    [
        (0, 3, SUM, SUM),
        (0, 2, None, None),
        (1, 2, None, None),
        (2, 2, SUM, None),
        (3, 2, SUM, None),
        (4, 2, SUM, SUM),
    ],
)
def test_sums_are_left_out_with_a_masked_term(lag, count, change, four_weeks):
    public = mask(edition({lag: count}, change=SUM, four_weeks=SUM))
    assert (public.change, public.four_weeks) == (change, four_weeks)


def test_sums_stay_if_only_the_reported_part_of_a_week_is_small():
    public = mask(edition({0: 2}, {0: (2, 3, 9)}, change=SUM, four_weeks=SUM))
    assert (public.change, public.four_weeks) == (SUM, SUM)


@pytest.mark.parametrize(
    ("lag", "count", "stays"), [(1, 2, True), (2, 2, False), (20, 2, False), (20, 3, True), (21, 2, True)]
)
def test_the_excess_since_new_year_is_left_out_with_a_masked_term(lag, count, stays):
    plain, total = with_band(edition({lag: count})), {"first_week": LAST - 20, "last_week": LAST - 2, **SUM}
    public = mask(replace(plain, excess=replace(plain.excess, since_new_year=total)))
    assert public.excess.since_new_year == (total if stays else None)


@pytest.mark.parametrize(
    ("lag", "count", "stays"), [(11, 2, True), (12, 2, False), (30, 2, False), (30, 3, True), (31, 2, True)]
)
def test_the_speed_of_reporting_is_left_out_with_a_masked_term(lag, count, stays):
    speed = {"shares": [0.5, 0.9], "first": LAST - 30, "last": LAST - 12}
    assert mask(edition({lag: count}, speed=speed)).speed == (speed if stays else None)


@pytest.mark.parametrize(("lag", "count", "stays"), [(49, 2, False), (49, 3, True), (50, 2, True)])
def test_the_back_test_is_left_out_with_a_masked_term(lag, count, stays):
    tested = full_edition().accuracy  # Its first date judges the weeks at lags 39 to 49.
    assert mask(edition({lag: count}, accuracy=tested)).accuracy is (tested if stays else None)


@pytest.mark.parametrize(("method", "column"), [("auto", "berlin_estimate"), ("berlin", "estimate")])
@pytest.mark.parametrize(
    ("lag", "count", "gone"), [(11, 2, []), (12, 2, [2]), (15, 2, [2]), (15, 3, []), (16, 2, [])]
)
def test_a_berlin_mean_is_left_out_with_a_masked_term(method, column, lag, count, gone):
    plain = edition({lag: count}, method=method, parameters=tuned())
    public = mask(replace(plain, table=plain.table.assign(**dict.fromkeys([column, *QUANTILES], 100.0))))
    assert public.table.loc[public.table[column].isna(), "lag"].tolist() == gone
    assert ("masked-derived" in kinds(public.notes)) == bool(gone)


def regression(column="best", lag=0, count=50, **fields):
    """Its line is fitted to the weeks at lags 10 to 29."""
    counts = pd.DataFrame(dict.fromkeys(("reported", "everyone", "best", "single"), totals(usual=50)))
    counts.loc[LAST - lag, column] = count
    return replace(full_edition().illustration, counts=counts, **fields)


@pytest.mark.parametrize("column", ["best", "reported"])
@pytest.mark.parametrize(
    ("lag", "count", "stays"),
    [(9, 2, True), (10, 2, False), (29, 2, False), (29, 3, True), (29, 0, True), (30, 2, True)],
)
def test_the_regression_is_left_out_with_a_small_count_in_its_window(column, lag, count, stays):
    assert (mask(edition(illustration=regression(column, lag, count))).illustration is not None) == stays


@around_the_threshold
def test_the_regression_is_left_out_if_it_is_applied_to_a_small_count(below, count, is_masked):
    assert (mask(edition(illustration=regression(arrived=count)), below).illustration is None) == is_masked


@pytest.mark.parametrize(
    ("districts", "count", "expected"), [(4, 3, set()), (4, 2, {"single"}), (3, 2, {"single", "everyone"})]
)
def test_a_curve_of_the_regression_does_not_follow_from_the_others(districts, count, expected):
    shown = regression("single", 5, count, best=["A", "B"], single="C")
    public = mask(edition(illustration=shown, districts=districts))
    assert blanks(public.illustration.counts.loc[LAST - 5]) == expected


@pytest.mark.parametrize(
    ("method", "count", "estimate", "errors", "expected"),
    [
        ("berlin", 3, 110.4, (7.6, 1.2), 100.3),
        ("berlin", 2, 110, (8, 1), 100),
        ("auto", 2, 110.4, (8, 1), 100),
    ],
)
def test_means_over_years_lose_their_decimals_beside_a_small_total(method, count, estimate, errors, expected):
    plain = edition({40: count}, {0: (100, 110.4, 120)}, method=method, parameters=tuned(7.6, 1.2))
    public = mask(with_band(plain))
    (rule,) = public.parameters.rules
    assert public.table["estimate"].iloc[-1] == estimate
    assert (rule.mse, rule.bias) == errors
    assert set(public.excess.table["expected"]) == set(public.excess.course["expected"]) == {expected}


@pytest.mark.parametrize(
    ("below", "estimates", "expected"),
    [
        (3, (3, 20, 30, 40), ""),
        (3, (2.9, 20, 30, 40), "AB"),
        (3, (0, 20, 30, 40), "AB"),
        (3, (1, 4, 30, 40), "AB"),  # The masked estimates add up to twice the threshold less 1.
        (3, (1, 3.9, 30, 40), "ABC"),
        (3, (2, 2, 2, 40, 50), "ABCD"),  # Small groups alone do not hide each other.
        (10, (10, 20, 30, 40), ""),
        (10, (9, 10, 30, 40), "AB"),
        (10, (8, 10, 30, 40), "ABC"),
    ],
)
def test_a_small_group_is_masked_with_enough_others(below, estimates, expected):
    week = dict(zip("ABCDE", estimates, strict=False))
    assert masked_groups(mask(edition(groups=groups(week)), below)) == expected


def test_the_group_masked_in_addition_is_the_usually_smallest():
    table = groups({"A": 1, "B": 10, "C": 20}, usual={"A": 50, "B": 90, "C": 30})
    assert masked_groups(mask(edition(groups=table))) == "AC"


@pytest.mark.parametrize(("lower", "expected"), [(0, set()), (2.9, {"lower"}), (3, set())])
def test_a_small_lower_bound_of_a_group_is_masked_alone(lower, expected):
    public = mask(edition(groups=groups({"A": 5, "B": 20}).assign(lower=lower)))
    assert blanks(public.groups.iloc[0]) == expected
    assert masked_groups(public) == ""


@pytest.mark.parametrize(("estimate", "expected"), [(2, "AC"), (3, "")])
def test_groups_stay_masked_while_any_of_their_week_is_small(estimate, expected):
    last = mask(edition(groups=groups({"A": 1, "B": 30, "C": 20})))
    now = edition(groups=groups({"A": estimate, "B": 30, "C": 40}))
    assert masked_groups(mask(now, last=last)) == expected
