"""The unfinished week, older lags, days, sums and other week starts, on simulated registers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sterbefall as sf
from sterbefall import weeks
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.calendar import calendar_notes
from sterbefall.triangle import build_triangle, by_day, days_reported
from tests.nowcast.registers import START, final_counts, monday, simulate, week_number

DAY = pd.Timedelta(days=1)
THURSDAY, FRIDAY = monday(45) + 3 * DAY, monday(45) + 4 * DAY
HOLIDAY = pd.Timestamp("2018-10-31")  # a Wednesday, and Reformation Day in Saxony


@pytest.fixture(scope="module")
def register():
    return simulate(weeks=60, deaths=700, districts=3, mean_delay=8)


@pytest.fixture(scope="module")
def slow():
    return simulate(weeks=70, deaths=900, districts=2, mean_delay=50)


@pytest.fixture(scope="module")
def daily(register):
    return sf.nowcast(register, as_of=FRIDAY, per="day", by="district")


@pytest.fixture(scope="module")
def weekly(register):
    return sf.nowcast(register, as_of=FRIDAY, partial_week=True, by="district")


def totals(result):
    return result.table[result.table.district == "total"].drop(columns="district").reset_index(drop=True)


def by_date(rows):
    return rows.groupby("death_date")["count"].sum()


@settings(max_examples=15)
@given(weekday=st.integers(0, 6), first=st.integers(0, 6), max_delay=st.integers(1, 6))
def test_the_counts_are_those_of_the_rows_before_the_as_of_date(weekday, first, max_delay):
    rows, as_of = simulate(weeks=12, deaths=60, mean_delay=6), monday(10) + weekday * DAY
    register, periods = read_register(rows), weeks.Periods(7, first)
    triangle = build_triangle(register, weeks.to_day(as_of.date()), max_delay, periods, partial_week=True)
    died, sent = (week_number(rows[column] - first * DAY) for column in ("death_date", "report_date"))
    days = pd.date_range(weeks.to_date(periods.start(triangle.first_period)), as_of - DAY)
    known = by_date(rows[(rows.report_date < as_of) & (sent - died <= max_delay)]).reindex(days, fill_value=0)
    finished = known.to_numpy()[: 7 * triangle.length].reshape(-1, 7)
    assert list(days_reported(register, triangle).reported) == list(known)
    assert list(triangle.reported) == list(finished.sum(axis=1))
    cells = by_day(register, triangle, triangle.length)
    np.testing.assert_array_equal(cells.sum(axis=(1, 3)), finished)
    np.testing.assert_array_equal(cells.sum(axis=(2, 3)), triangle.counts.sum(axis=2))


def test_on_a_monday_the_unfinished_week_changes_nothing(register):
    tables = [sf.nowcast(register, as_of=monday(45), partial_week=used).table for used in (False, True)]
    pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_the_unfinished_week_narrows_the_newest_interval(register, weekly):
    without, newest = sf.nowcast(register, as_of=FRIDAY).table.iloc[-1], totals(weekly).iloc[-1]
    still_missing = (newest.estimate - newest.reported) / (without.estimate - without.reported)
    narrowing = (newest.upper - newest.lower) / (without.upper - without.lower)
    assert still_missing < 0.55
    assert narrowing == pytest.approx(np.sqrt(still_missing), rel=0.15)  # as for Poisson counts
    assert newest.lower <= final_counts(register, totals(weekly))[-1] <= newest.upper
    assert "with reports up to 2018-11-15" in weekly.summary()


def test_an_old_export_is_not_taken_for_a_fall_in_deaths(register):
    old = register[register.report_date < monday(45) + DAY]
    late, timely = (sf.nowcast(old, as_of=day, partial_week=True) for day in (FRIDAY, monday(45) + DAY))
    assert list(late.table.estimate) == list(timely.table.estimate)
    assert any("Nothing was reported from 2018-11-13" in note for note in late.notes)
    days = sf.nowcast(old, as_of=FRIDAY, per="day", lags=3).table
    assert list(days.estimate) == pytest.approx([700 / 7 * 1.05] * 4, rel=0.15)


@pytest.mark.parametrize("as_of", [THURSDAY, FRIDAY + DAY])
def test_an_office_that_sends_on_fridays_is_not_late_on_thursday(register, as_of):
    wait = (4 - register.report_date.dt.day_of_week) * (register.district == "office 00")
    rows = register.assign(report_date=register.report_date + wait * DAY)
    result = sf.nowcast(rows, as_of=as_of, partial_week=True, lags=2)
    assert not [note for note in result.notes if "office 00" in note or "fewer" in note]
    assert list(result.table.estimate) == pytest.approx(final_counts(rows, result.table), rel=0.05)


@pytest.mark.parametrize("method", ["auto", "chain-ladder"])
def test_more_lags_add_rows_and_move_none(slow, method):
    usual, longer = (sf.nowcast(slow, as_of=monday(60), method=method, lags=n).table for n in (None, 20))
    pd.testing.assert_frame_equal(longer[longer.lag <= 10].reset_index(drop=True), usual)
    older = longer[longer.lag > 10]
    assert list(older.lag) == list(range(20, 10, -1))
    assert older.reported.iloc[-1] < 0.9 * final_counts(slow, older)[-1]
    assert list(older.estimate) == pytest.approx(final_counts(slow, older), rel=0.04)


@pytest.mark.parametrize(
    ("options", "lags"), [({"by": "district"}, (3, 14)), ({"per": "day"}, (5, 90))], ids=["groups", "days"]
)
def test_the_number_of_lags_moves_no_group_and_no_day(register, options, lags):
    usual = sf.nowcast(register, as_of=FRIDAY, **options).table
    for last in lags:
        other = sf.nowcast(register, as_of=FRIDAY, lags=last, **options).table
        assert other.lag.max() == last
        common = min(last, usual.lag.max())
        pd.testing.assert_frame_equal(
            *(table[table.lag <= common].reset_index(drop=True) for table in (usual, other)), check_exact=True
        )


def test_the_plotted_curve_has_no_dip_where_the_table_ends(slow):
    result = sf.nowcast(slow, as_of=monday(60))
    lines = {line.get_label(): line.get_ydata() for line in result.plot().axes[0].lines}
    estimated = len(lines["estimate"])
    assert list(lines["estimate"][-11:]) == list(result.table.estimate)
    before = pd.DataFrame({"week": [monday(59 - estimated)]})
    assert lines["reported"][-1 - estimated] > 0.98 * final_counts(slow, before)[0]


def test_days_have_dates_and_end_on_the_day_before(register, daily):
    table = totals(daily)
    assert list(table.columns[:4]) == ["as_of", "date", "lag", "reported"]
    assert list(table.date) == list(FRIDAY - (1 + table.lag) * DAY)
    assert list(table.lag) == list(range(28, -1, -1))
    pd.testing.assert_frame_equal(table, sf.nowcast(register, as_of=FRIDAY, per="day").table)
    assert (
        by_date(register)[table.date].reset_index(drop=True).between(table.lower, table.upper).mean() > 0.85
    )


def test_days_add_up_to_their_week_and_groups_to_their_day(daily, weekly):
    assert (sum(daily.group_draws.values()) == daily.draws).all(axis=None)
    for name, days in {"total": daily.draws, **daily.group_draws}.items():
        draws, rows = weekly.group_draws.get(name, weekly.draws), daily.table.query("district == @name")
        assert list(days.loc[:, "2018-11-05":"2018-11-11"].sum(axis=1)) == list(draws["2018-W45"])
        estimate = weekly.table.query("district == @name").estimate.iloc[-1]
        assert rows.estimate[rows.lag.between(4, 10)].sum() == pytest.approx(estimate, rel=0.001)
        assert (days.min().to_numpy() >= rows.reported).all()
    groups = daily.table.query("district != 'total'").groupby("date").estimate.sum()
    assert list(groups) == pytest.approx(list(totals(daily).estimate))


def test_daily_groups_add_up_where_deaths_are_withdrawn(register):
    wrong = register.sample(frac=0.15, random_state=1)
    rows = pd.concat(
        [register, wrong.assign(report_date=wrong.report_date + 21 * DAY, count=-wrong["count"])]
    )
    result = sf.nowcast(rows, as_of=FRIDAY, per="day", by="district")
    assert (sum(result.group_draws.values()) == result.draws).all(axis=None)
    older = totals(result).query("14 <= lag < 21")
    assert older.estimate.sum() < 0.95 * older.reported.sum()


def test_days_follow_the_weekdays_and_a_holiday_counts_as_a_sunday(slow):
    quiet = (slow.death_date.dt.day_of_week == 6) | (slow.death_date == HOLIDAY)
    rows = slow.assign(count=np.random.default_rng(1).binomial(slow["count"], np.where(quiet, 0.4, 1)))
    days = sf.nowcast(rows, as_of=HOLIDAY + 2 * DAY, per="day", holidays="DE-SN").table.set_index("date")
    usual = days.estimate[HOLIDAY - DAY]
    assert days.estimate[HOLIDAY - 3 * DAY] / usual == pytest.approx(0.4, abs=0.1)
    assert days.estimate[HOLIDAY] / usual == pytest.approx(0.4, abs=0.1)


def test_a_hot_day_shows_on_its_day():
    rng, days = np.random.default_rng(1), pd.date_range(START, periods=7 * 135)
    degrees = 10 - 9 * np.cos(2 * np.pi * (np.arange(len(days)) - 15) / 365) + rng.normal(0, 3, len(days))
    hot = 7 * 133 + 1
    degrees[hot - 9 : hot + 9], degrees[hot] = 17, 30
    rows = simulate(weeks=135, deaths=900, districts=1, level=lambda _: np.exp(0.04 * (degrees - 21).clip(0)))
    temperature = pd.DataFrame({"date": days, "temperature": degrees})
    result = sf.nowcast(rows, as_of=days[hot + 3], per="day", lags=9, temperature=temperature)
    estimates = result.table.set_index("date").estimate
    assert estimates.idxmax() == days[hot]
    assert estimates[days[hot]] > 1.15 * estimates[days[hot - 1]]
    assert any(f"{days[hot]:%Y-%m-%d}" in note for note in result.notes)


def test_rolling_sums_are_those_of_the_joint_draws(register, daily):
    result = sf.nowcast(register, as_of=FRIDAY, per="day", sum=7, lags=22, by="district")
    pd.testing.assert_frame_equal(result.draws, daily.draws.T.rolling(7).sum().T.iloc[:, 6:])
    table, groups = totals(result), result.table.query("district != 'total'")
    assert list(table.reported) == list(totals(daily).reported.rolling(7).sum().dropna())
    assert list(table.estimate) == list(result.draws.median())
    assert list(groups.groupby("date").estimate.sum()) == pytest.approx(list(table.estimate))
    with pytest.raises(sf.InputError, match="sums already"):
        result.total(1)


def test_a_daily_back_test_scores_sums_against_the_later_counts(register):
    result = sf.backtest(register, from_=FRIDAY, to=FRIDAY + 2 * DAY, step=2, per="day", sum=7, lags=3)
    assert list(result.table.as_of.unique()) == [FRIDAY, FRIDAY + 2 * DAY]
    final = result.table.date.map(by_date(register).rolling(7).sum())
    assert result.ranking.mae[0] == pytest.approx((result.table.estimate - final).abs().mean())
    assert result.plot().axes[0].get_xlabel() == "lag in days"


def test_sunday_weeks_are_iso_weeks_a_day_earlier_under_another_name(register):
    earlier = register.assign(death_date=register.death_date - DAY, report_date=register.report_date - DAY)
    sundays = sf.nowcast(earlier, as_of=FRIDAY - DAY, week_start="Sunday", method="chain-ladder")
    mondays = sf.nowcast(register, as_of=FRIDAY, method="chain-ladder").table
    assert list(sundays.table.estimate) == list(mondays.estimate)
    assert list(sundays.table.week) == list(mondays.week - DAY)
    assert "iso_week" not in sundays.table
    assert sundays.table.period.iloc[-1] == "2018-10-28/2018-11-03"
    assert "Sunday to Saturday" in sundays.summary()


def test_the_plot_has_a_panel_for_each_group(weekly):
    panels = weekly.plot().axes
    assert [axes.get_title() for axes in panels] == ["total", "office 00", "office 01", "office 02"]
    drawn = panels[2].lines[1].get_ydata()[-11:]
    assert list(drawn) == list(weekly.table.query("district == 'office 01'").estimate)


@pytest.mark.parametrize(
    ("options", "reason"),
    [({"per": "day"}, "dates its deaths by the week"), ({"week_start": "wed"}, "--week-start monday")],
)
def test_weekly_dates_are_not_cut_up(register, options, reason):
    rows = register.assign(death_date=register.death_date.dt.to_period("W").dt.start_time)
    with pytest.raises(sf.InputError, match=reason):
        sf.nowcast(rows, **options)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"lags": 27}, "from 0 to 26"),
        ({"lags": 183, "per": "day"}, "from 0 to 182"),
        ({"lags": 0, "method": "chain-ladder"}, "has no lag 0"),
        ({"per": "month"}, "week, day"),
        ({"week_start": 0}, "name of a weekday"),
        ({"sum": 0}, "--sum is 0"),
        ({"sum": 2, "method": "berlin"}, "joint draws"),
        ({"per": "day", "method": "chain-ladder"}, "joint draws"),
        ({"lags": 20, "as_of": monday(20)}, "lag 20 needs 23"),
        ({"sum": 12, "as_of": monday(20)}, "--sum 12 back to lag 10 needs 22"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(register, options, reason):
    with pytest.raises(sf.InputError, match=reason):
        sf.nowcast(register, **options)


def test_a_note_names_the_calendar(register):
    notes = sf.nowcast(register, as_of=FRIDAY, holidays="be", method="chain-ladder").notes
    assert "--holidays be chose the public holidays of Belgium. For Berlin, give DE-BE." in notes
    assert calendar_notes("DE-BE")[0].text.endswith("of Berlin, Germany.")
