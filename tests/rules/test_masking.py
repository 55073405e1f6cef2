"""Each rule of the masking, on both sides of its threshold."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sterbefall.edition.edition import Pooling
from sterbefall.edition.masking import mask
from sterbefall.notes import Note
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


@pytest.mark.parametrize(("usual", "share"), [(99, 0.75), (100, 0.6123)])
def test_the_gate_of_a_small_register_gives_a_share_of_reports_in_quarters(usual, share):
    facts = {"week": "2020-W50", "allowed_for": True, "days": 0, "share": 0.6123}
    (reason,) = mask(edition(usual=usual, forced=(Note("partial-delivery", facts),))).forced
    assert (reason.facts["share"], f"{share:.0%}" in reason.text) == (share, True)


@around_the_threshold
def test_the_back_test_shows_no_stand_in_as_a_count(below, count, is_masked):
    tested = replace(full_edition().accuracy, newest=pd.DataFrame({"estimate": [20.0], "final": [count]}))
    assert mask(edition(accuracy=tested), below).accuracy.newest["final"].isna().all() == is_masked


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


@pytest.mark.parametrize(("top", "verdict"), [(1, "too-early"), (2, "not-raised")])
def test_a_verdict_is_withheld_where_a_masked_count_could_lie_above_the_band(top, verdict):
    plain = with_band(edition({4: 1}))
    table = plain.excess.table.assign(band_upper=top, verdict="not-raised")
    public = mask(replace(plain, excess=replace(plain.excess, table=table))).excess
    assert public.table["verdict"].tolist() == [*["not-raised"] * 6, verdict, *["not-raised"] * 4]


@around_the_threshold
def test_small_counts_of_earlier_years_are_masked(below, count, is_masked):
    public = mask(with_band(edition({52: count})), below).excess
    assert np.isnan(public.course.loc[LAST, "before_1"]) == is_masked


@pytest.mark.parametrize(
    ("masked_weeks", "left_out"),
    [(5, []), (6, ["accuracy", "speed"]), (41, ["accuracy", "speed"]), (42, ["accuracy", "speed", "sums"])],
)
def test_what_would_rest_on_too_many_stand_ins_is_left_out(masked_weeks, left_out):
    parts = {"accuracy": full_edition().accuracy, "speed": {"shares": [0.5]}, "four_weeks": SUM}
    plain = edition(dict.fromkeys(range(masked_weeks), 2), groups=groups({"A": 9, "B": 9}), **parts)
    public = mask(plain)
    gone = [name for name in parts if getattr(public, name) is None]
    assert gone == ["four_weeks" if name == "sums" else name for name in left_out]
    assert public.groups.empty == ("sums" in left_out)
    assert [one.facts["parts"] for one in public.notes if one.kind == "masked-derived"] == [left_out] * any(
        gone
    )


def regression(lag=5, **changed):
    """Its line is fitted to the weeks at lags 10 to 29. Districts A and B are `best`, and C is `single`."""
    usual = {"reported": 120, "everyone": 100, "best": 50, "single": 30}
    counts = pd.DataFrame({name: totals({lag: changed.get(name, n)}, n) for name, n in usual.items()})
    fields = {"best": ["A", "B"], "single": "C", "arrived": changed.get("arrived", 50)}
    return replace(full_edition().illustration, counts=counts, **fields)


@around_the_threshold
@pytest.mark.parametrize("cell", ["best", "single", "arrived", "the others", "in the window"])
def test_the_regression_is_left_out_with_a_small_count_of_some_districts(below, count, is_masked, cell):
    changes = {"the others": {"everyone": 80 + count}, "in the window": {"lag": 10, "reported": count}}
    shown = regression(**changes.get(cell, {cell: count}))
    assert (mask(edition(usual=120, illustration=shown), below).illustration is None) == is_masked


@pytest.mark.parametrize(("usual", "districts", "stays"), [(100, 4, True), (99, 4, False), (99, 1, True)])
def test_only_a_large_register_shows_the_regression_by_district(usual, districts, stays):
    public = mask(edition(usual=usual, districts=districts, illustration=regression()))
    assert (public.illustration is not None) == stays


@pytest.mark.parametrize(
    ("below", "lower_bounds", "expected"),
    [
        (3, (4, 20, 30, 40), ""),
        (3, (3, 20, 30, 40), "AB"),
        (3, (20, 30, 40, 0), "CD"),
        (3, (20, 30, 2, 40, 50), "CDE"),  # An odd group joins the last pair.
        (3, (2, 2, 30, 40), "AB"),
        (3, (2, 1, 30, 40), "ABCD"),  # The total would give the pair's small sum.
        (10, (11, 20, 30, 40), ""),
        (10, (10, 20, 30, 40), "AB"),
    ],
)
def test_a_low_group_is_masked_with_its_fixed_partner(below, lower_bounds, expected):
    week = dict(zip("ABCDE", lower_bounds, strict=False))
    assert masked_groups(mask(edition(groups=groups(week)), below)) == expected


def published(week, last=None, usual=20, level=0.95):
    """An edition whose groups at lag 1 are settled at the counts `week`."""
    pooling = last.pooling["district"] if last else Pooling(3, 1, {name: [name] for name in week})
    plain = edition({1: sum(week.values())}, usual=usual, groups=groups(week), pooling={"district": pooling})
    return mask(replace(plain, options={**plain.options, "level": level}), last=last)


@pytest.mark.parametrize(
    ("usual", "then", "expected"),
    [
        (99, [(16, 15)], [10, 10]),
        (99, [(16, 16)], [16, 16]),
        (100, [(11, 10)], [11, 10]),
        (20, [(9, 10)], [10, 10]),
        (20, [(13, 12), (15, 15), (16, 16)], [16, 16]),  # Late deaths add up from edition to edition.
        (20, [(12, 8)], [10, 10]),
        (20, [(13, 7)], [13, 7]),  # So large a correction comes out.
    ],
)
def test_groups_are_revised_only_by_several_deaths_at_once(usual, then, expected):
    public = published({"A": 10, "B": 10}, usual=usual)
    for counts in then:
        public = published(dict(zip("AB", counts, strict=True)), public, usual)
    assert public.groups.query("lag == 1")["estimate"].tolist() == expected


def test_rows_at_another_level_are_not_carried_over():
    last = published({"A": 10, "B": 10})
    assert masked_groups(published({"A": 11, "B": 10}, last, level=0.8)) == "AB"


def test_masking_again_at_a_higher_threshold_hides_the_estimate_of_a_masked_count():
    once = mask(edition({0: 2, 1: 6}, {0: (4, 7, 12)}))
    twice = mask(once, 10).curve[["reported", "lower", "estimate", "upper"]]
    assert (once.table["estimate"].iloc[-1], twice.tail(2).isna().all(axis=None)) == (7, True)
