"""The method auto in closures, backlogs and irregular releases, on simulated registers."""

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall.nowcasting.auto.backlog import redate_releases
from tests.nowcast.registers import (
    START,
    constants,
    final_counts,
    hold_back,
    monday,
    simulate,
    week_number,
)

DAY = pd.Timedelta(days=1)


def errors(rows, table, max_delay=52):
    return np.abs(table.estimate / final_counts(rows, table, max_delay) - 1)


def is_covered(rows, table, max_delay=52):
    final = final_counts(rows, table, max_delay)
    return (table.lower <= final) & (final <= table.upper)


def queued(rows, a_day):
    """One office works the reports off in order, at most so many on each weekday."""
    deaths = rows.loc[rows.index.repeat(rows["count"])].sort_values("report_date", kind="stable")
    arrived, done = np.bincount((deaths.report_date - START).dt.days).cumsum(), [0]
    for day in range(1, len(arrived)):
        done.append(min(arrived[day], done[-1] + a_day * (day % 7 < 5)))
    day = np.searchsorted(done, np.arange(len(deaths)), side="right")
    return deaths.assign(report_date=START + day * DAY, count=1)


def closed(rows, first, days, late_by):
    """The reports of so many days from `first` come `late_by` days late, on a weekday."""
    held = rows.report_date.between(first, first + (days - 1) * DAY)
    moved = rows.report_date + late_by * DAY + pd.offsets.BDay(0)
    return rows.assign(report_date=rows.report_date.mask(held, moved))


def released(rows, seed):
    """Releases come in two weeks of three, and end two or three weeks before their date."""
    rng = np.random.default_rng(seed)
    week = np.flatnonzero(rng.random(200) < 2 / 3)
    newest = np.maximum.accumulate(week - rng.choice([2, 2, 3], len(week)))
    due = np.maximum(week_number(rows.death_date), week_number(rows.report_date) - 1)
    return rows.assign(report_date=START + week[np.searchsorted(newest, due)] * 7 * DAY)


def test_a_wave_shows_while_the_offices_are_at_their_limit():
    rows = simulate(deaths=2000, districts=1, mean_delay=7, level=lambda week: 1 + 0.6 * (week > 70))
    rows = queued(rows, a_day=500)
    result = sf.nowcast(rows, as_of=monday(79))
    assert errors(rows, result.table).max() < 0.12
    assert "Reporting has slowed" in " ".join(result.notes)
    with constants(backlog_sds=1e9):
        assert errors(rows, sf.nowcast(rows, as_of=monday(79)).table).max() > 0.12


def test_old_deaths_on_top_of_the_usual_reports_are_no_backlog():
    rows = simulate(deaths=2000, districts=1)
    old = rows[week_number(rows.report_date) == 71].assign(report_date=monday(79))
    plain, table = (sf.nowcast(each, as_of=monday(80)).table for each in (rows, pd.concat([rows, old])))
    np.testing.assert_allclose(table.estimate[-3:], plain.estimate[-3:], rtol=0.15)


@pytest.mark.parametrize("seed", range(4))
def test_after_a_closure_each_week_is_near_its_neighbours_and_a_day_moves_little(seed):
    rng = np.random.default_rng(seed)
    rows = simulate(seed, weeks=110, deaths=int(rng.choice([600, 3000])), mean_delay=17)
    first, days = pd.Timestamp("2019-12-21") + int(rng.integers(3)) * DAY, int(rng.integers(8, 12))
    tables = [
        sf.nowcast(closed(rows, first, days, late_by), as_of="2020-01-07", partial_week=True).table
        for late_by in (days + 1, days + 2)
    ]
    for table in tables:
        assert np.abs(np.log(table.estimate).diff()).max() < np.log(1.25)
        assert is_covered(rows, table).mean() > 0.8
    np.testing.assert_allclose(tables[0].estimate, tables[1].estimate, rtol=0.15)


@pytest.mark.parametrize("seed", range(3))
def test_a_week_without_reports_moves_no_estimate_and_widens_the_newest(seed):
    rows = simulate(seed, deaths=2000, level=lambda week: 1 + 0.3 * np.exp(-(((week - 79) / 4) ** 2)))
    before, after = (
        sf.nowcast(hold_back(rows, 79, 85), as_of=monday(week)).table.set_index("week") for week in (79, 80)
    )
    both = before.index[1:]
    np.testing.assert_allclose(after.estimate[both], before.estimate[both], rtol=0.03)
    assert (after.upper - after.lower).iloc[-1] > (before.upper - before.lower).iloc[-1]


def test_a_week_that_appears_nearly_whole_is_taken_as_nearly_whole():
    noise = np.random.default_rng(0).lognormal(0, 0.06, 90)
    rows = simulate(deaths=2500, districts=1, mean_delay=2, level=lambda week: noise[week.astype(int)])
    rows = released(rows, seed=0)
    table = sf.backtest(rows, from_=monday(70), to=monday(77), max_delay=12).table
    assert table.as_of.nunique() == 8
    assert errors(rows, table[table.reported > 0], 12).max() < 0.01
    assert (table.upper < 1.5 * final_counts(rows, table, 12)).all()


@pytest.mark.parametrize(("first_share", "is_redated"), [(81, True), (79, False)])
def test_only_releases_of_nearly_whole_weeks_are_redated(first_share, is_redated):
    counts = np.zeros((30, 6, 1), int)
    counts[:-2, 2], counts[:-3, 3] = first_share, 100 - first_share
    expected = np.roll(counts, -2, axis=1) if is_redated else counts
    np.testing.assert_array_equal(redate_releases(counts), expected)


def test_small_withdrawals_from_settled_weeks_lie_in_the_intervals():
    rows = simulate(deaths=1000, districts=1, mean_delay=4, tail=0.02)
    week = np.arange(0, 80, 5)
    died = START + week * 7 * DAY
    taken_back = pd.DataFrame({"death_date": died, "report_date": died + 77 * DAY, "count": -6})
    rows = pd.concat([rows, taken_back.assign(district="office 00")])
    table = sf.nowcast(rows, as_of=monday(80), max_delay=14).table.query("lag >= 8")
    assert (table.lower < table.reported).all()
    assert is_covered(rows, table, 14).all()


@pytest.mark.parametrize(("days_a_week", "is_named"), [(0.05, False), (0.15, True)])
def test_reporting_that_slows_over_months_is_named(days_a_week, is_named):
    rows = simulate(deaths=1000, districts=1, mean_delay=10)
    late = ((week_number(rows.death_date) - 40).clip(0) * days_a_week).round() * DAY
    slowed = rows.assign(report_date=rows.report_date + late + pd.offsets.BDay(0))
    with constants(slower_sds=1e9):  # without the sign of a sudden change
        notes = sf.nowcast(slowed, as_of=monday(80), max_delay=12).notes
    assert ("Reporting has slowed" in " ".join(notes)) == is_named
