"""Faults that would give a plausible number, each beside the sound files that resemble it."""

import datetime as dt
import shutil
import subprocess

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import sterbefall as sf
from sterbefall.baseline.ages import ALL
from sterbefall.files.official.deaths import read_deaths
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.smoothing.inputs import read_series
from tests.files import test_meanings as meanings
from tests.files import test_published as published
from tests.files.saving import doubts, frame, kinds, save_workbook
from tests.files.test_meanings import DATES, DAY, ROWS, TRUTH, WEEKLY, WEEKLY_TRUTH, by_day, counted, people
from tests.files.test_published import CALENDAR, MONDAYS, TOTAL, WEEKS

SERIES = pd.DataFrame({"date": pd.to_datetime(MONDAYS), "deaths": TOTAL})
DAYS = pd.date_range("2018-01-01", "2020-12-31")
DAILY = pd.DataFrame({"date": DAYS, "deaths": np.random.default_rng(3).poisson(60, len(DAYS))})


def weekly_deaths(table, **options):
    (deaths,), _ = read_deaths(table, **options)
    return deaths.weekly(ALL, WEEKS).tolist()


def parts(column, labels):
    rng = np.random.default_rng(1)
    return pd.concat(
        WEEKLY.assign(**{column: name, "count": rng.poisson(WEEKLY["count"] * 3)}) for name in labels
    )


def with_loose_total(table, column, label, factor=1.1):
    """The total has deaths that no part lists, and is revised below its parts in every fifth cell."""
    total = counted(table)
    loose = np.where(total.index % 5, np.round(total["count"] * factor), total["count"] - 1)
    return pd.concat([table, total.assign(**{column: label, "count": loose})])


AGES, SEXES, STATES = ["0-64", "65-79", "80+"], ["m", "w"], ["DE-BY", "DE-BE"]


@pytest.mark.parametrize(
    ("column", "labels", "label", "factor"),
    [
        *(("age", AGES, label, 1.1) for label in ("00+", "0-99")),
        *(("age", AGES, label, 1.4) for label in ("TOT", "Alle Alter")),
        ("age", AGES, "00+", 3),
        ("age", AGES, "00+", 0.4),
        ("age", AGES, "Insgesamt", 1.5),
        *(("EF7", SEXES, label, 1.4) for label in ("T", "b", "Personen", "m+w", "Männer und Frauen")),
        ("district", STATES, "DE", 1.4),
        ("district", ["Bayern", "Berlin"], "Deutschland", 1.4),
        ("district", ["Mitte", "Pankow"], "Stadt", 1.1),
        ("district", STATES, "DE", 0.45),
        ("district", STATES, "Germany", 1.4),
        ("district", ["Bayern", "Berlin"], "DE", 1.4),
        ("district", ["BY", "BE"], "Deutschland", 1.4),
        ("district", ["ZH", "BE", "GE"], "CH", 1.4),
        ("district", ["Nord", "Süd"], "national", 1.4),
        ("EF7", ["Hombres", "Mujeres"], "Ambos sexos", 1.4),
        ("EF7", ["jung", "alt"], "00+", 1.4),
        ("sex", ["1", "2"], "T", 0.4),
        ("sex", ["Miehet", "Naiset"], "Yhteensä", 1.4),
    ],
)
def test_a_loose_total_is_refused_until_the_option_settles_it(column, labels, label, factor):
    sound = parts(column, labels)
    table = with_loose_total(sound, column, label, factor)
    with pytest.raises(sf.InputError, match="--totals drop"):
        read_register(table)
    dropped = read_register(table, totals="drop")
    assert (by_day(dropped), doubts(dropped)) == (by_day(read_register(sound)), [])
    assert read_register(table, totals="keep").count.sum() == table["count"].sum()


@pytest.mark.parametrize(("column", "labels"), [("age", AGES), ("district", [*"PQ"])])
def test_a_word_for_the_total_gives_way_to_parts_that_hold_most_of_it(column, labels):
    sound = parts(column, labels)
    register = read_register(with_loose_total(sound, column, "Insgesamt"))
    assert (by_day(register), doubts(register)) == (by_day(read_register(sound)), ["total-rows"])


def test_a_known_label_that_is_no_sum_is_counted_with_a_doubt():
    by_age = parts("age", AGES).assign(district="P")
    rare = by_age[::40].assign(age="T", count=1)
    for own in (
        rare,
        counted(by_age).assign(age="00+", district="Q", count=lambda t: t["count"] + t.index % 40),
    ):
        table = pd.concat([by_age, own])
        register = read_register(table)
        assert (register.count.sum(), doubts(register)) == (table["count"].sum(), ["no-totals"])
        assert doubts(read_register(table, totals="keep")) == []
        assert read_register(table, totals="drop").count.sum() == by_age["count"].sum()


@pytest.mark.parametrize("others", [[], [*"PQR"]])
def test_a_total_beside_its_only_part_counts_once(others):
    sound = parts("district", ["Hamburg", *others])
    table = pd.concat([sound, sound[sound["district"] == "Hamburg"].assign(district="Nord")])
    register = read_register(table)
    assert (by_day(register), doubts(register)) == (by_day(read_register(sound)), ["total-rows"])
    assert kinds(read_register(sound)) == []


def test_equal_sexes_and_constant_districts_are_no_twins():
    for column, table in (("sex", WEEKLY), ("district", WEEKLY.assign(count=4))):
        both = pd.concat(table.assign(**{column: label}) for label in "mf")
        assert read_register(both).count.sum() == both["count"].sum()


@pytest.mark.parametrize("names", ["AB", "12", ("Bezirk 1", "Bezirk 2")])
def test_equal_districts_that_are_named_in_a_row_both_count(names):
    register = read_register(pd.concat(WEEKLY.assign(district=name) for name in names))
    assert (register.count.sum(), kinds(register)) == (2 * WEEKLY["count"].sum(), [])


@pytest.mark.parametrize(("column", "names"), [("sex", "m0"), ("district", "01"), ("district", "AX")])
def test_a_code_beside_its_only_part_counts_once_with_a_doubt(column, names):
    register = read_register(pd.concat(WEEKLY.assign(**{column: name}) for name in names))
    assert (by_day(register), doubts(register)) == (WEEKLY_TRUTH, ["total-rows"])


@pytest.mark.parametrize(
    ("column", "labels"),
    [("district", "BFMTW"), ("district", "BFM"), ("location", ["DE", "BE", "PL"]), ("sex", "129")],
)
def test_labels_that_only_resemble_a_total_and_its_parts_all_count(column, labels):
    table = parts(column, labels)
    assert (read_register(table).count.sum(), kinds(read_register(table))) == (table["count"].sum(), [])


@pytest.mark.parametrize("sexes", [(1, 2, "Personen"), (1, 2, 0), ("Miehet", "Naiset", "Yhteensä")])
def test_a_published_table_takes_a_loose_total_for_the_sum_of_its_sexes(sexes):
    tables = [SERIES.assign(deaths=SERIES["deaths"] * share // 100) for share in (39, 41, 100)]
    assert weekly_deaths(pd.concat(t.assign(sex=sex) for t, sex in zip(tables, sexes, strict=True))) == TOTAL


def test_a_published_table_adds_equal_sexes():
    assert weekly_deaths(pd.concat(SERIES.assign(sex=sex) for sex in (1, 2))) == [2 * n for n in TOTAL]


def by_delay(means, step=1):
    """Poisson counts with these means at the delays 0, 1 and so on. Odd weeks report every `step` weeks."""
    week, delay = np.divmod(np.arange(40 * len(means)), len(means))
    death = pd.Timestamp("2024-01-01") + pd.to_timedelta(7 * week, "D")
    report = death + pd.to_timedelta(6 + 7 * delay * np.where(week % 2, step, 1), "D")
    count = np.random.default_rng(1).poisson(np.take(means, delay))
    return pd.DataFrame({"death_date": death, "report_date": report, "count": count})


@pytest.mark.parametrize("means", [(15, 75, 210), (200, 350, 500), (6, 18, 45, 90, 140)])
def test_reports_that_rise_with_the_delay_are_added_with_a_doubt(means):
    table = by_delay(means)
    register = read_register(table)
    assert (register.count.sum(), doubts(register)) == (table["count"].sum(), ["rising-reports"])
    assert "--layout snapshots" in register.notes[0].text
    assert kinds(read_register(table, layout="reports")) == []


@pytest.mark.parametrize(("means", "step"), [((80, 60, 40, 15), 1), ((50, 50, 50), 2)])
def test_counts_that_level_off_or_skip_report_dates_are_refused_as_cumulative(means, step):
    table = by_delay(means, step)
    with pytest.raises(sf.InputError, match="look cumulative"):
        read_register(table.assign(count=table.groupby("death_date")["count"].cumsum()))


def triangle(heading="value_{}w", first=0):
    delay = (WEEKLY["report_date"] - WEEKLY["death_date"]).dt.days // 7
    wide = WEEKLY.pivot_table("count", "death_date", delay, "sum", 0).reindex(
        columns=range(delay.max() + 1), fill_value=0
    )
    wide = wide.mask(np.add.outer(range(len(wide)), wide.columns.to_numpy()) >= len(wide))
    if first:
        wide.insert(0, first, wide[0] // 2)
        wide[0] -= wide[first]
    return wide.rename(
        columns=lambda name: heading.format(name) if isinstance(name, int) else name
    ).reset_index()


@pytest.mark.parametrize(
    ("heading", "first"),
    [
        ("value_{}w", -1),
        ("{}", -1),
        ("d{}", -1),
        ("Verzug {} Wochen", -1),
        ("value_{}w", "value_.1w"),
        ("d{}", "dm1"),
    ],
)
def test_the_delay_minus_one_holds_reports_of_the_running_week(heading, first):
    assert by_day(read_register(triangle(heading, first))) == WEEKLY_TRUTH


def test_a_week_that_is_still_running_is_counted_but_not_taken_as_ended():
    wide = triangle(first=-1)
    monday = wide["death_date"].max() + 7 * DAY
    register = read_register(pd.concat([wide, pd.DataFrame({"death_date": [monday], "value_-1w": [9]})]))
    assert register.count.sum() == WEEKLY["count"].sum() + 9
    assert choose_as_of(register, None)[0] == choose_as_of(read_register(wide), None)[0]


def test_a_cumulative_triangle_holds_its_running_week_in_the_delay_zero():
    wide = triangle(first=-1).set_index("death_date").cumsum(axis=1).reset_index()
    assert by_day(read_register(wide, layout="snapshots")) == WEEKLY_TRUTH


@pytest.mark.parametrize("name", ["value_later", "value_≥20w", "später", "<0"])
def test_counts_beside_a_triangle_are_not_passed_over(name):
    with pytest.raises(sf.InputError, match="like its neighbours"):
        read_register(triangle().assign(**{name: 2}))


def test_sums_codes_and_other_numbers_beside_a_triangle_are_no_counts():
    wide = triangle()
    register = read_register(
        wide.assign(value_final=wide.iloc[:, 1:].sum(axis=1), year=2020, Einwohner=80_000)
    )
    assert by_day(register) == WEEKLY_TRUTH
    assert (register.notes[0].facts["columns"], doubts(register)) == (["value_final", "Einwohner"], [])


def test_a_second_column_of_counts_is_a_doubt():
    assert doubts(read_register(WEEKLY.assign(Bezirk="a", county=WEEKLY.index % 3))) == []
    table = WEEKLY.assign(count_late=WEEKLY.index % 3)
    assert (doubts(read_register(table)), doubts(read_register(table, column="count=count"))) == (
        ["other-counts"],
        [],
    )


def over_new_year(year, late=0):
    """Deaths of 14 months, of which `late` in each week are reported a year later."""
    death = pd.Series(pd.date_range("2024-01-01", "2025-02-20").repeat(3))
    delay = np.where((death.dt.day_of_week == 0) & (death < "2024-02-15") & (death.index % 3 < late), 370, 9)
    iso = death.dt.isocalendar()
    years = {"iso": iso.year, "calendar": death.dt.year}[year]
    return pd.DataFrame(
        {"Sterbejahr": years, "Sterbewoche": iso.week, "Meldedatum": death + delay * DAY}
    ), death


def test_a_calendar_year_beside_an_iso_week_is_refused_or_mended_by_a_date():
    table, death = over_new_year("calendar")
    labels = pd.DataFrame({"week": death.dt.strftime("%Y-W%V"), "report_date": table["Meldedatum"]})
    for wrong in (table, labels):
        with pytest.raises(sf.InputError, match=r"(?s)6 bad rows.*calendar year"):
            read_register(wrong)
    truth = by_day(read_register(over_new_year("iso")[0]))
    assert by_day(read_register(table.assign(Datum=death))) == truth
    assert by_day(read_register(table.drop(columns="Sterbejahr").assign(Datum=death))) == truth


def test_a_calendar_year_is_refused_in_sums_and_in_a_triangle():
    table = over_new_year("calendar")[0]
    table["Meldedatum"] += (6 - table["Meldedatum"].dt.day_of_week) * DAY
    mondays = pd.date_range("2024-11-04", periods=14, freq="7D")
    wide = pd.DataFrame({"year": mondays.year, "week": mondays.isocalendar().week, "0w": 9, "1w": 4, "2w": 1})
    for wrong in (table.value_counts().reset_index(), wide):
        with pytest.raises(sf.InputError, match="calendar year"):
            read_register(wrong)
    assert read_register(wide.assign(year=mondays.isocalendar().year)).count.sum() == 14 * 14


def test_reports_that_are_truly_a_year_late_are_counted():
    table = over_new_year("iso", late=3)[0]
    assert read_register(table).count.sum() == len(table)


@pytest.mark.parametrize("span", [("2017-01-02", "2020-12-27"), ("2018-01-01", "2025-12-28")])
def test_weekly_sums_by_calendar_year_and_iso_week_are_refused(span):
    days = pd.date_range(*span)
    daily, iso = pd.Series(np.random.default_rng(2).poisson(90, len(days)), days), days.isocalendar()
    wrong, sound = (
        daily.groupby([year, iso.week]).sum().rename_axis(["year", "week"]).reset_index(name="deaths")
        for year in (days.year, iso.year)
    )
    with pytest.raises(sf.InputError, match="ISO year"):
        read_deaths(wrong)
    assert read_deaths(sound)[0][0].total.sum() == pytest.approx(daily.sum())


def through_excel(dates, rest="{:%d/%m/%Y}"):
    return [f"{day:%Y-%d-%m}" if day.day <= 12 else rest.format(day) for day in dates]


@pytest.mark.parametrize(
    "dates",
    [
        through_excel(DAYS),
        through_excel(DAYS, "{:%Y-%m-%d}"),
        through_excel(DAYS[31:59], "{:%m/%d/%Y}"),
        np.random.default_rng(1).permutation(through_excel(DAYS)),
    ],
    ids=range(4),
)
def test_days_and_months_that_excel_has_swapped_are_refused(dates):
    with pytest.raises(sf.InputError, match="swapped"):
        read_deaths(pd.DataFrame({"date": dates, "deaths": 9}))


def test_dates_in_two_forms_or_sorted_as_text_are_not_swapped():
    two_forms = [f"{day:%Y-%m-%d}" if day.day <= 12 else f"{day:%d.%m.%Y}" for day in DAYS]
    as_text = DAILY.assign(date=DAYS.strftime("%d.%m.%Y")).sort_values("date")
    for table in (DAILY.assign(date=two_forms), as_text, DAILY.sample(frac=1, random_state=1)):
        assert read_deaths(table)[0][0].total.tolist() == DAILY["deaths"].tolist()


def with_counts(table, column, *counts):
    return table.assign(**{column: [*table[column][: -len(counts)], *counts]})


@pytest.mark.parametrize(
    "codes", [[-(2**31)], [2**31 - 1], [-999], [-99], [9999], [99998], [-32768], [-9] * 3, [8888], [-(10**6)]]
)
def test_a_code_for_a_missing_value_is_a_bad_row(codes):
    for read, table, column in ((read_register, WEEKLY, "count"), (read_deaths, SERIES, "deaths")):
        with pytest.raises(sf.InputError, match="code for a missing value"):
            read(with_counts(table, column, *codes))


@pytest.mark.parametrize("counts", [[999, 400], [-99, -40], [-9], [1000], [99]])
def test_nines_among_numbers_of_their_size_are_counts(counts):
    table = with_counts(WEEKLY, "count", *counts)
    assert read_register(table).count.sum() == table["count"].sum()


@pytest.mark.parametrize(
    ("table", "since"), [(SERIES, "%Y"), (SERIES, ""), (DAILY, "%Y"), (DAILY, "%Y%m"), (SERIES, "%Y%m")]
)
def test_running_totals_are_refused(table, since):
    running = table.groupby(table["date"].dt.strftime(f"x{since}"))["deaths"].cumsum()
    with pytest.raises(sf.InputError, match="running totals"):
        read_deaths(table.assign(deaths=running))


@pytest.mark.parametrize("weeks", [slice(52, 104), slice(-14, None)])
def test_running_totals_in_a_part_of_the_table_are_refused(weeks):
    deaths = np.array(TOTAL)
    deaths[weeks] = deaths[weeks].cumsum()
    with pytest.raises(sf.InputError, match="running totals"):
        read_deaths(SERIES.assign(deaths=deaths))


@pytest.mark.parametrize("length", [52, 130])
def test_a_wave_that_rises_for_a_year_or_more_is_no_running_total(length):
    deaths = 8000 + np.arange(len(WEEKS)) % length * 200 + SERIES["deaths"] % 50
    assert weekly_deaths(SERIES.assign(deaths=deaths)) == deaths.tolist()


def test_a_steady_trend_is_no_running_total():
    assert weekly_deaths(SERIES.assign(deaths=SERIES.index + 300)) == [*range(300, 300 + len(WEEKS))]


def test_cells_that_come_twice_throughout_the_snapshots_add_up():
    table = meanings.corrected()[9:]
    halves = pd.concat(
        [table.assign(count=table["count"] // 3), table.assign(count=table["count"] - table["count"] // 3)]
    )
    register = read_register(halves)
    assert (by_day(register), doubts(register)) == (WEEKLY_TRUTH, ["cells-added"])


def test_an_excel_error_in_a_label_costs_no_death():
    table = people().assign(sex=lambda t: t["sex"].mask(t.index < 3, "#DIV/0!"))
    assert (
        by_day(read_register(table.assign(district=table["district"].mask(table.index < 2, "#REF!"))))
        == TRUTH
    )


@pytest.mark.parametrize("header", ["location", "Region_Name", "NUTS1", "Kanton", "Département", "EF1"])
def test_a_column_of_places_tells_the_series_of_a_table_apart(header):
    table = pd.concat(
        [SERIES.assign(**{header: "Bremen"}), SERIES.assign(**{header: "Berlin", "deaths": TOTAL[::-1]})]
    )
    assert weekly_deaths(table, region="Bremen") == TOTAL
    assert weekly_deaths(SERIES.assign(**{header: "Bremen"}), region="Hansestadt") == TOTAL


@pytest.mark.parametrize(("header", "shift", "form"), [("start_date", 0, "%Y-%m-%d"), ("bis", 6, "%d.%m.%Y")])
def test_a_bare_week_number_does_not_hide_the_dates(header, shift, form):
    table = {"week": [week for _, week in CALENDAR], header: (SERIES["date"] + shift * DAY).dt.strftime(form)}
    assert weekly_deaths(pd.DataFrame({"Stand": "01.03.2021", **table, "deaths": TOTAL})) == TOTAL


def test_weeks_of_six_digits_under_any_header():
    assert weekly_deaths(SERIES.assign(date=SERIES["date"].dt.strftime("%G%V"))) == TOTAL
    assert (
        by_day(read_register(WEEKLY.assign(**{n: WEEKLY[n].dt.strftime("%G%V") for n in DATES})))
        == WEEKLY_TRUTH
    )
    with pytest.raises(sf.InputError, match="is no date"):  # years of two digits, then month and day
        read_register(frame(ROWS).assign(death_date=lambda t: t["death_date"].dt.strftime("20%m%d")))


@pytest.mark.parametrize(
    ("row", "place", "cell"), [(2, 0, 2019.49), (2, 1, "Brmen"), (2, 3, "?"), (0, 3, "Fbr"), (0, 0, "")]
)
def test_a_damaged_cell_in_a_sheet_that_is_not_needed(tmp_path, row, place, cell):
    by_week = [
        ["Jahr", "Land", *range(1, 54)],
        *([y, "Bremen", *published.of_year(y, TOTAL)] for y in published.YEARS),
    ]
    by_month = [
        ["Jahr", "Land", *published.GERMAN_MONTHS],
        *([y, "Bremen", *[1500] * 12] for y in published.YEARS),
    ]
    by_month[row][place] = cell
    assert weekly_deaths(save_workbook(tmp_path / "a.xlsx", {"Monate": by_month, "Wochen": by_week})) == TOTAL
    by_week[2][0] = 2019.49
    with pytest.raises(sf.InputError, match=r"of which year.*2019\.49"):
        read_deaths(save_workbook(tmp_path / "b.xlsx", {"Wochen": by_week}))


@pytest.mark.parametrize(
    ("write", "shown_as", "per_day"),
    [
        (pyreadstat.write_dta, "%tdDD.NN.CCYY", 1),
        (pyreadstat.write_dta, "%dD.N.Y", 1),
        (pyreadstat.write_dta, "%tcDD.NN.CCYY_HH:MM", 86_400_000),
        (pyreadstat.write_xport, "DDMMYYP10.", 1),
        (pyreadstat.write_xport, "DEUDFDD10.", 1),
        (pyreadstat.write_xport, "EURDFDT20.", 86_400),
    ],
)
def test_dates_of_stata_and_sas_in_german_display_formats(tmp_path, write, shown_as, per_day):
    table = meanings.day_numbers(dt.date(1960, 1, 1)).astype(float)
    table[DATES] *= per_day
    write(table, str(tmp_path / "r"), variable_format=dict.fromkeys(DATES, shown_as))
    assert by_day(read_register(tmp_path / "r")) == WEEKLY_TRUTH


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_long_columns_of_text_from_r_keep_their_encodings_and_gaps(tmp_path):
    script = """
        names <- c("K\\u00f6ln", iconv("Z\\u00fcrich", "UTF-8", "latin1"), NA, "Bonn")
        d <- data.frame(death_date = format(as.Date("2024-01-01") + 0:399), report_date = "2025-03-01",
                        district = rep(names, 100), id = factor(paste0("n", 1:400)))
        save(d, file = "a.RData"); save(d, file = "b.RData", ascii = TRUE); saveRDS(d, "c.rds", version = 2)
    """
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    for path in tmp_path.iterdir():
        register = read_register(path, by="id")
        assert (register.districts, len(register.groups)) == (("Bonn", "Köln", "Zürich", "unknown"), 400)
        assert np.bincount(register.district).tolist() == [100] * 4


@pytest.mark.parametrize(
    "other", [{"Stichtag": "31.12.2020"}, {"period": "weekly"}, {"Gruppe": ""}, {"Tage": 5}], ids=str
)
def test_a_column_that_only_has_a_known_header_leaves_the_weeks_alone(other):
    assert (
        weekly_deaths(pd.DataFrame(CALENDAR, columns=["year", "week"]).assign(deaths=TOTAL, **other)) == TOTAL
    )


def test_columns_that_a_register_does_not_need_may_be_ambiguous_or_foreign(tmp_path):
    table = WEEKLY.assign(Jahr=2020, JAHR=2021, Ort="Łódź")
    table.to_csv(tmp_path / "r.csv", index=False, encoding="cp1250")
    assert by_day(read_register(tmp_path / "r.csv")) == WEEKLY_TRUTH


def test_places_stay_apart_beside_their_total():
    table = pd.concat(
        SERIES.assign(location=name, deaths=SERIES["deaths"] * share)
        for name, share in (("A", 1), ("B", 2), ("Total", 3))
    )
    assert weekly_deaths(table, region="A") == TOTAL


def test_a_series_has_codes_for_missing_values_only_among_counts():
    table = pd.DataFrame({"year": range(2000, 2013), "value": [*range(20, 26), 999, *range(30, 36)]})
    with pytest.raises(sf.InputError, match="no value for 2006"):
        read_series(table, None, None)
    assert read_series(table[3:9], None, None)[0].values.max() == 999


def test_a_total_among_the_years_lacks_no_year():
    table = pd.DataFrame({"year": [2018, 2019, "Total"], "value": [4, 5, 9]})
    assert read_series(table, None, None)[0].values.tolist() == [4, 5]
