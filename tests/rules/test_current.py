"""The numbers that an edition computes for its opening, and the dates of its back-test."""

from dataclasses import replace

import numpy as np
import pytest

from sterbefall import weeks
from sterbefall.baseline.ages import ALL
from sterbefall.baseline.deaths import NO_REGION, Population
from sterbefall.edition.accuracy import back_test
from sterbefall.edition.compute import current
from sterbefall.nowcasting.cache import Cache
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster
from tests.rules.builders import TUESDAY, day, register


def nowcaster(at_once=80, length=70, cache=None):
    """Each week has 100 deaths, of which `at_once` are reported in it and the others in the next."""
    parts = ((0, at_once), (7, 100 - at_once))
    rows = [(day(lag), day(lag) + wait, count, "A") for lag in range(-2, length) for wait, count in parts]
    return Nowcaster(register(rows), NowcastOptions(), cache)


def edition(source, method="auto", **baseline):
    return current(source, source.estimate(TUESDAY, method), baseline)


@pytest.mark.parametrize(("at_once", "lag"), [(55, 0), (45, 1)])
def test_the_change_is_that_of_the_newest_week_with_half_of_its_reports(at_once, lag):
    found = edition(nowcaster(at_once))
    estimates = found.table.set_index("lag")["estimate"]
    assert found.own_change["lag"] == lag
    assert found.own_change["estimate"] == estimates[lag] - estimates[lag + 1]


@pytest.mark.parametrize(("years", "inhabitants"), [((2020, 2021, 2022), 2000), ((2018, 2019, 2020), None)])
def test_the_inhabitants_are_those_at_the_start_of_the_year(years, inhabitants):
    people = Population(NO_REGION, years, (ALL,), np.array([[1000.0], [2000], [3000]]))
    assert edition(nowcaster(), population=people).inhabitants == inhabitants


def back_test_dates(source, as_of=TUESDAY):
    replay = back_test(source, source.triangle(as_of), "chain-ladder")
    return sorted({*weeks.to_days(replay.rows["as_of"]), *(refusal.as_of for refusal in replay.refusals)})


@pytest.mark.parametrize(("length", "step"), [(62, 14), (61, 7)])
def test_the_back_test_covers_a_year_if_one_has_settled(length, step):
    assert np.diff(back_test_dates(nowcaster(length=length))).tolist() == [step] * 25


def test_two_more_tuesdays_add_one_date_to_the_cache():
    cache, sizes = Cache(), []
    for later in (0, 7, 14):
        back_test_dates(nowcaster(cache=cache), TUESDAY + later)
        sizes.append(len(cache.used))
    assert (sizes[0], sizes[-1]) == (26, 27)


@pytest.mark.parametrize("column", ["death_day", "report_day", "count", "district", None])
def test_the_cache_misses_the_dates_that_know_of_a_changed_row_in_any_order(monkeypatch, column):
    monkeypatch.setattr("sterbefall.edition.accuracy.SPAN", 4)
    rows, cache = replace(nowcaster().register, districts=("A", "B")), Cache()
    dates = back_test_dates(Nowcaster(rows, NowcastOptions(), cache))
    columns = {
        name: getattr(rows, name)[::-1].copy() for name in ("death_day", "report_day", "count", "district")
    }
    if column:
        newest_known = np.where(columns["report_day"] < dates[-2], columns["report_day"], 0).argmax()
        columns[column][newest_known] += 1
    back_test_dates(Nowcaster(replace(rows, **columns), NowcastOptions(), cache))
    assert len(cache.used) == (6 if column else 4)
