"""Each note on the deliveries is given where its fault is, and nowhere else."""

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall import weeks
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.auto.method import Auto
from sterbefall.nowcasting.auto.units import have_changed
from sterbefall.nowcasting.calendar import public_holidays
from sterbefall.nowcasting.deliveries.findings import delivery_notes
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.triangle import build_triangle
from tests.nowcast.registers import final_counts, hold_back, monday, simulate, week_number

AS_OF = monday(80)


@pytest.fixture(scope="module")
def rows():
    return simulate(deaths=700)


def triangles(rows, numbers, max_delay=52):
    register = read_register(rows)
    return [build_triangle(register, weeks.to_day(monday(week).date()), max_delay) for week in numbers]


def notes(rows, week=80, **options):
    return {note.kind: note for note in delivery_notes(*triangles(rows, [week]), allowed_for=True, **options)}


def day(week, weekday):
    return monday(week) + pd.Timedelta(days=weekday)


@pytest.mark.parametrize("weekday", [0, 1, 2])
def test_a_stale_export_is_named_with_its_share_and_allowed_for(weekday):
    """Deaths vary from week to week; at a steady level, the usual count would make up for any delay."""
    level = np.random.default_rng(0).lognormal(0, 0.2, 81)
    rows = simulate(weeks=81, deaths=3000, districts=1, level=lambda week: level[week.astype(int)])
    cut = rows[rows.report_date <= day(79, weekday)]
    week = rows[week_number(rows.report_date) == 79]
    absent = week["count"][week.report_date > day(79, weekday)].sum() / week["count"].sum()
    ((kind, note),) = notes(cut).items()
    assert (kind, note.facts["newest_report"]) == ("stale-export", f"{day(79, weekday):%Y-%m-%d}")
    assert (note.facts["days"], note.facts["share"]) == (4 - weekday, pytest.approx(absent, abs=0.08))
    table = sf.nowcast(cut, as_of=AS_OF).table
    assert table.note.str.contains("Stale export.*takes them to be late").all()
    np.testing.assert_allclose(table.estimate[:-2], final_counts(rows, table)[:-2], rtol=0.12)


def test_one_silent_day_is_named_only_where_it_is_known_to_be_no_holiday(rows):
    cut = rows[rows.report_date <= day(79, 3)]
    assert list(notes(cut)) == []
    assert list(notes(cut, holidays=public_holidays("DE"))) == ["stale-export"]
    assert list(notes(cut, holidays=[day(79, 4).date()])) == []


def test_easter_is_no_stale_export(rows):
    assert list(notes(rows[rows.report_date <= day(67, 2)], 68)) == []  # Easter was on 21 April 2019
    assert list(notes(rows[rows.report_date <= day(66, 2)], 67)) == ["stale-export"]


def halved(rows):
    newest = week_number(rows.report_date) == 79
    return rows[(week_number(rows.report_date) < 79) | (newest & (rows.death_date.dt.day % 2 == 0))]


def test_a_delivery_cut_in_half_is_named_by_every_method_and_by_check(rows):
    ((kind, note),) = notes(halved(rows)).items()
    assert (kind, note.facts["days"]) == ("partial-delivery", 0)
    assert note.facts["share"] == pytest.approx(0.5, abs=0.08)
    table = sf.nowcast(halved(rows), as_of=AS_OF, method="chain-ladder").table
    assert table.note.str.contains("Partial delivery.*Only the method auto").all()
    assert note.text in sf.check(halved(rows)).notes


def test_a_missing_delivery_gives_the_share_that_it_stands_for(rows):
    assert notes(hold_back(rows, 78, 85))["missing-delivery"].facts["share"] == 1
    ((kind, note),) = notes(hold_back(rows, 78, 85, "office 01")).items()
    assert (kind, note.facts["share"]) == ("missing-delivery", pytest.approx(0.25, abs=0.03))


def test_stragglers_in_a_gap_are_counted_and_not_denied(rows):
    straggler = rows.iloc[[0]].assign(death_date=monday(77), report_date=monday(79), count=2)
    assert "no reports for 2 weeks" in notes(hold_back(rows, 78, 85))["missing-delivery"].text
    assert (
        "only 2 reports for"
        in notes(pd.concat([hold_back(rows, 78, 85), straggler]))["missing-delivery"].text
    )


def wave(week):
    return 0.01 + np.exp(-(((week - 40) / 7) ** 2))


def test_the_trough_after_a_wave_is_no_gap():
    rows = simulate(deaths=400, districts=1, mean_delay=7, level=wave, tail=0)
    trough = triangles(rows, range(52, 72))
    few = [each for each in trough if 0 < each.daily[-1].sum() <= 4]
    assert len(few) >= 5
    kinds = {note.kind for each in few for note in delivery_notes(each, allowed_for=True)}
    assert "missing-delivery" not in kinds


@pytest.mark.parametrize(
    "kind",
    [
        {"deaths": 3, "districts": 1},
        {"deaths": 40},
        {"deaths": 700, "districts": 12, "mean_delay": 25},
        {"deaths": 20_000, "districts": 2, "mean_delay": 5},
        {"deaths": 400, "level": lambda week: 1 + 3 * wave(week - 20)},
    ],
)
def test_sound_registers_raise_no_alarm(kind):
    sound = triangles(simulate(2, **kind), range(30, 90, 2), 26)
    assert [note.kind for each in sound for note in delivery_notes(each, allowed_for=True)] == []
    assert not any(have_changed(each.counts) for each in sound)
    assert [note.kind for each in sound[3::7] for note in Auto(NowcastOptions())(each).notes] == []


def test_one_district_cannot_merge():
    rows = simulate(districts=1, deaths=2, tail=0, level=lambda week: 0.02 + 100 * (week > 76))
    assert not have_changed(triangles(rows, [80])[0].counts)


def test_reporting_that_slows_down_is_named(rows):
    slips = (week_number(rows.death_date) >= 72) & (rows.death_date.dt.day % 2 == 0)
    slowed = rows.assign(report_date=rows.report_date + pd.to_timedelta(21 * slips, "D"))
    with pytest.warns(sf.SterbefallWarning, match="Reporting has slowed"):
        sf.nowcast(slowed, as_of=AS_OF)


def test_no_note_gives_a_negative_number_of_deaths(rows):
    late = rows.iloc[:200].assign(report_date=monday(70), count=lambda old: -old["count"])
    result = sf.nowcast(pd.concat([rows, late]), as_of=AS_OF, max_delay=45)
    assert not any(" -" in note.replace(" --", "") for note in result.notes)


@pytest.mark.parametrize(
    ("name", "as_of", "max_delay", "week", "final", "said"),
    [
        ("mexico_covid", "2020-08-24", 12, "2020-W34", 3493, "Stale export"),
        ("florida_covid", "2020-08-24", 10, "2020-W32", 1429, "Reporting has slowed"),
        ("us_states", "2022-01-11", 52, "2021-W51", 72_348, "Missing delivery"),
    ],
)
def test_real_faults_are_named_and_covered(shared, name, as_of, max_delay, week, final, said):
    result = sf.nowcast(shared / f"data/registers/{name}.csv.gz", as_of=as_of, max_delay=max_delay)
    row = result.table.set_index("iso_week").loc[week]
    assert said in " ".join(result.notes)
    assert row.lower < final < row.upper


@pytest.mark.parametrize(("name", "first"), [("chile", "2022-01-31"), ("slovenia", "2021-04-19")])
def test_irregular_releases_are_seldom_called_missing(shared, name, first):
    register, start = read_register(shared / f"data/registers/{name}.csv.gz"), weeks.parse_day(first, "")
    dates = range(start, start + 7 * 70, 7)
    noted = [bool(delivery_notes(build_triangle(register, day, 12), allowed_for=True)) for day in dates]
    assert 0 < np.mean(noted) < 0.15
