"""The choice of pools and periods, and the stand-ins, each on both sides of its threshold."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sterbefall import weeks
from sterbefall.baseline.ages import ALL
from sterbefall.baseline.deaths import Deaths, History
from sterbefall.edition import record
from sterbefall.edition.masking import pooling, stand_ins
from sterbefall.register import Origin
from sterbefall.triangle import build_triangle
from tests.rules.builders import LAST, LENGTH, TUESDAY, day, edition, groups, label, register


def counts(sizes, newest=None):
    """A year and 11 weeks of the usual `sizes`, and then those of the `newest` week."""
    return pd.DataFrame([*[sizes] * 62, newest or sizes]).fillna(0)


def chosen(sizes, column="district", below=3, last=None):
    return pooling.choose(column, counts(sizes), below, last)


def after(sizes, **parts):
    return edition(pooling={"district": replace(chosen(sizes), counted={"2020-W01": 30})}, **parts)


@pytest.mark.parametrize("below", [3, 5, 10, 20])
def test_a_cell_of_the_minimum_size_is_hardly_ever_small(below):
    assert stats.poisson.cdf(below - 1, pooling.minimum_size(below)) < 0.001


@pytest.mark.parametrize(
    ("column", "sizes", "length", "pools"),
    [
        ("district", {"A": 12, "B": 12}, 1, ["A", "B"]),
        ("district", {"A": 12, "B": 11.9}, 4, ["A", "B"]),
        ("district", {"A": 3, "B": 3}, 4, ["A", "B"]),
        ("district", {"A": 3, "B": 2.9}, 13, ["A", "B"]),
        ("district", {"A": 1, "B": 0.9}, 13, ["A + B"]),
        ("district", {"A": 5, "B": 90, "C": 40}, 1, ["A + C", "B"]),
        ("district", {"A": 37, "B": 9, "C": 9}, 1, ["A", "B + C"]),
        ("district", {"A": 35, "B": 9, "C": 9}, 4, ["A", "B", "C"]),  # Over a third would be pooled.
        ("age", {"0-64": 5, "65-84": 90, "85+": 40, "unknown": 0.1}, 1, ["0-84", "85+ + unknown"]),
    ],
)
def test_pools_and_periods_follow_from_the_usual_size(column, sizes, length, pools):
    made = chosen(sizes, column)
    assert (made.weeks, list(made.pools)) == (length, pools)


def test_the_newest_weeks_have_no_say():
    assert pooling.choose("sex", counts({"m": 12, "w": 12}, {"m": 0, "w": 1}), 3, None).weeks == 1


@given(st.lists(st.floats(0, 60), min_size=2, max_size=8), st.integers(3, 10))
def test_every_group_is_in_one_pool_and_every_published_pool_is_large_enough(sizes, below):
    usual = pd.Series(sizes, list("ABCDEFGH"[: len(sizes)]))
    made = chosen(usual.to_dict(), below=below)
    assert sorted(code for pool in made.pools.values() for code in pool) == list(usual.index)
    least = min(usual[pool].sum() for pool in made.pools.values()) * made.weeks
    assert len(made.pools) == 1 or least >= 2 * below + 6 - 1e-9


def test_many_middling_districts_keep_the_weekly_pools_that_they_began_with():
    sizes = dict.fromkeys("ABCDEFGHIJKL", 13)  # At twice the minimum, these would come in blocks.
    last = after(sizes)
    assert chosen(sizes | {"A": 11}, last=last) == last.pooling["district"]


@pytest.mark.parametrize(
    ("before", "now", "below", "is_kept"),
    [
        ({"A": 12, "B": 12}, {"A": 12, "B": 6}, 3, True),
        ({"A": 12, "B": 12}, {"A": 12, "B": 5.9}, 3, False),
        ({"A": 8, "B": 8}, {"A": 23.9, "B": 24}, 3, True),
        ({"A": 8, "B": 8}, {"A": 24, "B": 24}, 3, False),
        ({"A": 12, "B": 12}, {"A": 12, "B": 12}, 4, False),
    ],
)
def test_another_form_begins_after_the_last_edition(before, now, below, is_kept):
    last = after(before)
    made = chosen(now, below=below, last=last)
    assert made == (
        last.pooling["district"] if is_kept else replace(chosen(now, below=below), since=label(-1))
    )


def test_a_higher_threshold_that_gives_the_same_cells_makes_no_break():
    made = chosen({"A": 50, "B": 50}, below=10, last=after({"A": 50, "B": 50}))
    assert (made.below, made.since, made.counted) == (10, "", {"2020-W01": 30})


@pytest.mark.parametrize(("deaths", "pools"), [(11, ["A", "B"]), (12, ["A", "B + C"])])
def test_a_new_group_is_named_only_once_it_has_many_deaths(deaths, pools):
    table = counts({"A": 50, "B": 40}, {"A": 50, "B": 40, "C": deaths})
    made = pooling.choose("district", table, 3, after({"A": 50, "B": 40}))
    assert (list(made.pools), made.pool_of("C"), made.since) == (pools, pools[1], "")
    notes = pooling.notes_on("district", made, table.columns, has_rows=True)
    public = record.to_json(edition(pooling={"district": made}, notes=tuple(notes)))
    assert "C" in notes[0].text
    assert ('"C"' in public, "unlisted" in public) == (deaths == 12, False)
    assert record.from_json(public).pooling == {"district": made}


@pytest.mark.parametrize(("size", "since"), [(12, ""), (11, label(-1))])
def test_after_the_second_release_only_groups_by_the_week_go_on_at_once(size, since):
    last = edition(groups=groups({"A": 12, "B": 12}).drop(columns="weeks"))
    assert chosen({"A": 12, "B": size}, last=last).since == since


@pytest.mark.parametrize(
    ("length", "year", "number", "ends"),
    [
        (4, 2021, 3, ["2020-W41", "2020-W44", "2020-W45", "2020-W48", "2020-W49", "2020-W53"]),
        (4, 2021, 4, ["2020-W45", "2020-W48", "2020-W49", "2020-W53", "2021-W01", "2021-W04"]),
        (13, 2020, 52, ["2020-W01", "2020-W13", "2020-W14", "2020-W26", "2020-W27", "2020-W39"]),
    ],
)
def test_blocks_are_fixed_in_the_year_and_complete(length, year, number, ends):
    blocks = pooling.blocks(length, weeks.iso_week(year, number))
    assert [weeks.iso_label(block[end]) for block in blocks for end in (0, -1)] == ends


def protected(usual, reports, below=3):
    """The triangles of a register before and after. `reports` has, by lag, a week's deaths at each delay."""
    weekly = {lag: [usual] for lag in range(LENGTH)} | reports
    rows = [
        (day(lag), day(lag - delay, 4), count, "A")
        for lag, delays in weekly.items()
        for delay, count in enumerate(delays)
        if count
    ]
    true = build_triangle(register(rows), TUESDAY, 8)
    return true, build_triangle(stand_ins.protect_register(register(rows), true, below), TUESDAY, 8)


@given(st.lists(st.integers(0, 4), min_size=1, max_size=6), st.integers(3, 8), st.integers(0, 7))
def test_every_state_of_a_week_keeps_its_count_unless_that_is_small(delays, below, lag):
    true, public = protected(20, {lag: delays}, below)
    is_small = (true.cumulative > 0) & (true.cumulative < below)
    np.testing.assert_array_equal(
        public.cumulative, np.where(is_small, stand_ins.stand_in(true, below), true.cumulative)
    )


@pytest.mark.parametrize(("usual", "below"), [(1, 3), (3, 3), (3, 10), (8, 10), (60, 10)])
def test_the_stand_in_is_the_mean_of_a_small_count(usual, below):
    mean = stats.poisson(usual).expect(lb=1, ub=below - 1, conditional=True) if usual < 60 else 9
    assert stand_ins.stand_in(protected(usual, {})[0], below) == round(mean)


@pytest.mark.parametrize(("usual", "expected"), [(99, [2, 2, 2]), (100, [2, 1, 1])])
def test_a_large_register_keeps_first_counts_that_are_small(usual, expected):
    _, public = protected(usual, {2: [1], 1: [1, 50], 0: [1]})
    assert public.cumulative[-3:, 0].tolist() == expected


def test_small_weeks_of_a_history_get_the_stand_in():
    history = History(Deaths.from_weeks("all", LAST - 80, np.array([0.0, 1, 2, 3])), Origin(), ())
    public = stand_ins.protect_history(history, protected(8, {})[0], 3)
    assert public.deaths.weekly(ALL, LAST - 80 + np.arange(4)).tolist() == [0, 2, 2, 3]
