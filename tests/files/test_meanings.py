"""Registers whose rows mean something else than they seem to: totals, weeks, snapshots and triangles."""

import bz2
import datetime as dt
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall.files.register.reader import group_columns, read_register
from sterbefall.weeks import ISO_WEEKS, Periods
from tests.files.saving import (
    HEADER,
    as_text,
    contents,
    doubts,
    frame,
    kinds,
    read,
    save,
    save_workbook,
    simulate,
    totals,
)

ROWS = simulate(weeks=16, per_week=80)
DAY = pd.Timedelta(days=1)
DATES = ["death_date", "report_date"]


def people(seed=1):
    """One row for each death, with all that an office knows."""
    table, rng = frame(ROWS), np.random.default_rng(seed)
    levels = {"sex": ["m", "f"], "age": ["0-64", "65-79", "80+"], "district": [*"PQRSUV"]}
    return table.assign(**{name: rng.choice(labels, len(table)) for name, labels in levels.items()})


def counted(table, *columns):
    return table.groupby([*DATES, *columns], as_index=False)["count"].sum()


def with_sum(table, column, label, parts=None):
    own = table if parts is None else table[table[column].isin(parts)]
    others = [name for name in table if name not in (*DATES, column, "count")]
    return pd.concat([table, counted(own, *others).assign(**{column: label})])


def by_day(register):
    return (
        pd.Series(register.count)
        .groupby([register.death_day, register.report_day])
        .sum()
        .loc[lambda n: n != 0]
        .to_dict()
    )


def weekly(table):
    monday = table["death_date"] - table["death_date"].dt.day_of_week * DAY
    sunday = table["report_date"] + (6 - table["report_date"].dt.day_of_week) * DAY
    return table.assign(death_date=monday, report_date=sunday)


TRUTH = by_day(read_register(frame(ROWS)))
WEEKLY = counted(weekly(frame(ROWS)))
WEEKLY_TRUTH = by_day(read_register(WEEKLY))


@pytest.mark.parametrize(
    ("column", "label", "parts"),
    [
        ("age", "00+", None),
        ("age", "65+", ["65-79", "80+"]),
        ("sex", "T", None),
        ("sex", "Personen", None),
        ("sex", "", None),
        ("district", "Berlin", None),
        ("district", "Ost", [*"PQ"]),
    ],
)
def test_a_total_is_found_by_its_sums(column, label, parts):
    table = with_sum(counted(people(), "sex", "age", "district"), column, label, parts)
    register = read_register(table.rename(columns={"sex": "EF7"}).sample(frac=1, random_state=1))
    assert (by_day(register), kinds(register)) == (TRUTH, ["total-rows"])
    assert register.districts == tuple("PQRSUV")


def test_totals_of_every_level_in_every_column():
    table = counted(people(), "sex", "age", "district")
    for column, label, parts in [
        ("district", "Stadt", None),
        ("district", "Ost", [*"PQ"]),
        ("district", "West", [*"RSUV"]),
        ("sex", "b", None),
        ("age", "00+", None),
    ]:
        table = with_sum(table, column, label, parts)
    assert by_day(read_register(table)) == TRUTH


@pytest.mark.parametrize(("by", "groups"), [(None, ()), ("age", ("0-64", "65-79", "80+"))])
def test_a_table_of_margins_keeps_the_breakdown_that_is_wanted(by, groups):
    margins = [counted(people(), *columns) for columns in ([], ["age"], ["district"])]
    register = read_register(pd.concat(margins).fillna({"age": "00+", "district": "DE"}), by=by)
    assert (by_day(register), register.groups) == (TRUTH, groups)
    assert len(register.districts) == (1 if by else 6)


def test_a_sheet_that_sums_the_others_is_left_out(tmp_path):
    table = weekly(people())
    sheets = {"Summe": table, **dict(list(table.groupby("sex")))}
    grids = {name: [[*DATES, "n"], *counted(rows).to_numpy().tolist()] for name, rows in sheets.items()}
    assert by_day(read_register(save_workbook(tmp_path / "r.xlsx", grids))) == WEEKLY_TRUTH


@pytest.mark.parametrize("label", ["ALL", "Total", "T"])
def test_a_label_alone_drops_no_row(label):
    table = people().assign(cause=lambda t: np.where(t["district"] == "P", label, t["sex"]))
    assert by_day(read_register(counted(table, "cause"))) == TRUTH


@pytest.mark.parametrize("scale", [1, 30, 3000])
def test_districts_that_are_as_large_as_others_together_are_no_totals(scale):
    rng = np.random.default_rng(scale)
    for _ in range(5):
        sizes = {"a": 1, "b": 1, "c": 2, "d": 4, "e": 8}
        table = pd.concat(
            WEEKLY.assign(district=name, count=rng.poisson(WEEKLY["count"] * size * scale / 10))
            for name, size in sizes.items()
        )
        assert read_register(table).count.sum() == table["count"].sum()


def two_divisions():
    table = people()
    return pd.concat([counted(table.assign(g=table[name]), "g") for name in ("sex", "age")])


def test_two_divisions_of_the_same_deaths_are_refused():
    with pytest.raises(sf.InputError, match="in two ways"):
        read_register(two_divisions(), totals="drop")


def with_unlisted(label, lacking):
    table = counted(people(), "district")
    return with_sum(table, "district", label).reset_index(drop=True).drop(index=range(0, len(table), lacking))


def changes_only(stamp):
    table = counted(weekly(people()), "sex")
    table["count"] = table.groupby(["death_date", "sex"])["count"].cumsum()
    return table.rename(columns={"report_date": stamp})


def snapshots():
    wide = WEEKLY.pivot(index="death_date", columns="report_date", values="count")
    return wide.fillna(0).cumsum(axis=1).where(wide.index.to_numpy()[:, None] <= wide.columns.to_numpy())


def corrected():
    table = (
        snapshots().stack().dropna().rename("count").reset_index().rename(columns={"report_date": "as_of"})
    )
    return pd.concat([table[-9:].assign(count=3), table])


def day_numbers(origin):
    return WEEKLY.assign(**{name: (WEEKLY[name] - pd.Timestamp(origin)).dt.days for name in DATES})


def in_weeks(year="Sterbejahr", report_year="Meldejahr"):
    death, report = (WEEKLY[name].dt.isocalendar() for name in DATES)
    columns = {
        year: death.year,
        "Sterbewoche": death.week,
        report_year: report.year,
        "Meldewoche": report.week,
    }
    return pd.DataFrame({**columns, "Anzahl": WEEKLY["count"]})


@pytest.mark.parametrize(
    ("make", "option", "truth"),
    [
        (lambda: with_unlisted("Berlin", 30), "--totals drop", None),
        (lambda: with_unlisted("T", 2), "--totals drop", None),
        (
            lambda: with_unlisted("Berlin", 10**6).query("district != 'Berlin' or death_date < '2020-12-01'"),
            "--totals drop",
            None,
        ),
        (lambda: changes_only("report_date"), "--layout snapshots", WEEKLY_TRUTH),
        (corrected, "--repeated drop", WEEKLY_TRUTH),
        (lambda: day_numbers("1960-01-01"), "--date-origin 1960", WEEKLY_TRUTH),
        (lambda: day_numbers("1970-01-01"), "--date-origin 1970", WEEKLY_TRUTH),
    ],
)
def test_what_the_rows_leave_open_is_refused_and_the_option_settles_it(make, option, truth):
    with pytest.raises(sf.InputError, match=option):
        read_register(make())
    name, value = option[2:].replace("-", "_").split()
    register = read_register(make(), **{name: value})
    assert by_day(register) == truth if truth else register.count.sum() < make()["count"].sum()


def test_counts_that_are_listed_only_when_they_change_are_followed_cell_by_cell():
    assert by_day(read_register(changes_only("as_of"))) == WEEKLY_TRUTH


def test_a_rate_or_a_remark_beside_the_snapshots_is_no_category():
    table = corrected().reset_index(drop=True)
    table = table.assign(delay=(table["as_of"] - table["death_date"]).dt.days, remark=table.index < 9)
    assert by_day(read_register(table[9:])) == WEEKLY_TRUTH
    with pytest.raises(sf.InputError, match="same cell twice"):
        read_register(table)


def test_empty_cells_inside_a_triangle_are_told():
    wide = pd.DataFrame(
        {"date": ["2024-01-01", "2024-01-08"], "0w": [None, 2], "1w": [3, 1], "2w": [1, None]}
    )
    register = read_register(wide)
    assert (register.count.sum(), "1 cells before later" in register.notes[0].text) == (7, True)


def test_the_reports_of_a_week_show_that_it_is_dated_by_its_sunday():
    table = frame(ROWS).assign(death_date=weekly(frame(ROWS))["death_date"])
    register = read_register(table.assign(death_date=table["death_date"] + 6 * DAY), skip_bad_rows=True)
    assert (by_day(register), register.death_periods) == (by_day(read_register(table)), ISO_WEEKS)
    assert register.report_periods.days == 1


@pytest.mark.parametrize("shift", range(7))
def test_iso_weeks_may_be_dated_by_any_day_but_most_leave_a_doubt(shift):
    table = WEEKLY.assign(death_date=WEEKLY["death_date"] + shift * DAY)
    register, settled = read_register(table), read_register(table, week_dated="iso")
    assert by_day(register) == by_day(settled) == WEEKLY_TRUTH
    assert (doubts(register), doubts(settled)) == ([] if shift in (0, 3) else ["weekly-dates"], [])


@pytest.mark.parametrize(
    ("shift", "options"),
    [
        (-1, {"week_dated": "first"}),
        (-1, {"week_start": 6}),
        (5, {"week_start": 6}),
        (5, {"week_dated": "last"}),
    ],
)
def test_weeks_from_sunday_to_saturday(shift, options):
    table = WEEKLY.assign(death_date=WEEKLY["death_date"] + shift * DAY)
    register = read_register(table, **options)
    assert (register.death_periods, register.report_periods.days) == (Periods(7, 6), 7)
    assert by_day(register) == {(death - 1, report): n for (death, report), n in WEEKLY_TRUTH.items()}


@pytest.mark.parametrize(
    "date", [lambda d: d.replace(day=1), lambda d: d.replace(day=15), lambda d: d + pd.offsets.MonthEnd(0)]
)
def test_deaths_dated_by_month_are_refused(date):
    table = frame(ROWS)
    with pytest.raises(sf.InputError, match="dated by month"):
        read(table.assign(death_date=table["death_date"].map(date)), skip_bad_rows=True)


@pytest.mark.parametrize("heading", ["value_{}w", "d{}", "{}", "Verzug {} Wochen"])
@pytest.mark.parametrize("future", ["", 0])
def test_a_triangle_with_a_column_for_each_week_of_delay(tmp_path, heading, future):
    delay = (WEEKLY["report_date"] - WEEKLY["death_date"]).dt.days // 7
    wide = WEEKLY.pivot_table("count", "death_date", delay, "sum", 0).astype(object)
    wide = wide.reindex(columns=range(delay.max() + 1), fill_value=0)
    wide = wide.mask(np.add.outer(range(len(wide)), wide.columns.to_numpy()) >= len(wide), future)
    wide.rename(columns=heading.format).assign(nuts2="DE30").rename_axis("date").to_csv(tmp_path / "r.csv")
    register = read_register(tmp_path / "r.csv")
    assert (by_day(register), register.report_day.max()) == (WEEKLY_TRUTH, max(WEEKLY_TRUTH)[1])


def test_a_cumulative_triangle_is_not_summed():
    delay = (WEEKLY["report_date"] - WEEKLY["death_date"]).dt.days // 7
    wide = WEEKLY.pivot_table("count", "death_date", delay, "sum", 0)
    wide = wide.reindex(columns=range(delay.max() + 1), fill_value=0).cumsum(axis=1).reset_index()
    with pytest.raises(sf.InputError, match="--layout snapshots"):
        read_register(wide)
    assert by_day(read_register(wide, layout="snapshots")) == WEEKLY_TRUTH


def test_a_triangle_by_day_with_totals_among_its_rows():
    table = with_sum(counted(people(), "age"), "age", "00+").reset_index(drop=True)
    delay = (table["report_date"] - table["death_date"]).dt.days
    wide = table.pivot_table("count", ["death_date", "age"], delay, "sum", 0)
    wide = wide.reindex(columns=range(delay.max() + 1), fill_value=0).rename(columns="value_{}d".format)
    assert by_day(read_register(wide.reset_index())) == TRUTH


@pytest.mark.parametrize("heading", ["{:%Y-%m-%d}", "Stand {:%d.%m.%Y}", "X{:%Y.%m.%d}", "{:%G-W%V}"])
def test_a_column_for_each_data_date(tmp_path, heading):
    snapshots().rename(columns=heading.format).to_csv(tmp_path / "r.csv", sep=";", float_format="%.0f")
    assert by_day(read_register(tmp_path / "r.csv")) == WEEKLY_TRUTH


def test_dates_in_pieces():
    assert by_day(read_register(in_weeks())) == WEEKLY_TRUTH
    joined = {"Sterbe_KW": WEEKLY["death_date"], "Melde_KW": WEEKLY["report_date"]}
    joined = {name: dates.dt.strftime("%G%V") for name, dates in joined.items()}
    assert by_day(read_register(pd.DataFrame(joined).assign(n=WEEKLY["count"]))) == WEEKLY_TRUTH
    with pytest.raises(sf.InputError, match="--column report_year=HEADER"):
        read(in_weeks(report_year="MJ"))
    assert by_day(read_register(in_weeks(report_year="MJ"), column="report_year=MJ")) == WEEKLY_TRUTH
    table, pieces = frame(ROWS), {"tag": "%d", "monat": "%m", "jahr": "%Y"}
    stems = {"Sterbe": "death_date", "Melde": "report_date"}
    columns = {
        stem + word: table[name].dt.strftime(form)
        for stem, name in stems.items()
        for word, form in pieces.items()
    }
    assert by_day(read_register(pd.DataFrame(columns))) == TRUTH


def test_a_spreadsheet_took_the_leading_zeros():
    table = frame(ROWS)
    assert read(
        table.assign(**{name: table[name].dt.strftime("%d%m%Y").astype(int) for name in DATES})
    ) == totals(ROWS)


def test_several_columns_of_groups_and_dates_of_birth():
    table = people().drop(columns="age")
    years = np.random.default_rng(1).integers(1, 100, len(table))
    birthdays = [
        death - pd.DateOffset(years=age) for death, age in zip(table["death_date"], years, strict=True)
    ]
    is_eve = np.arange(len(table)) % 2  # they died on the day before their birthday
    table["Geburtsdatum"] = pd.Series(birthdays) + is_eve * DAY
    assert group_columns(table) == ("age", "sex", "district")
    register = read_register(table, by=["age", "sex"])
    old = register.grouped("age", lambda age: "old" if int(age) >= 65 else "young")
    assert np.bincount(old.group, old.count).tolist() == [sum(years - is_eve >= 65), sum(years - is_eve < 65)]
    assert contents(register.grouped("sex").by_group()) == contents(read_register(table, by="sex").by_group())
    assert set(read_register(table, by="Geburtsdatum").groups) == set(map(str, years - is_eve))


@pytest.mark.parametrize("ending", [".xlsx", ".xls"])
def test_day_numbers_of_a_workbook_that_counts_from_1904(tmp_path, ending):
    import xlsxwriter
    import xlwt

    path, grid = tmp_path / f"r{ending}", [[*DATES, "count"], *day_numbers("1904-01-01").to_numpy().tolist()]
    book = xlsxwriter.Workbook(path, {"date_1904": True}) if ending == ".xlsx" else xlwt.Workbook()
    sheet = book.add_worksheet() if ending == ".xlsx" else book.add_sheet("a")
    for (line, place), cell in np.ndenumerate(np.array(grid, object)):
        sheet.write(line, place, cell)
    book.dates_1904 = True
    book.close() if ending == ".xlsx" else book.save(str(path))
    assert by_day(read_register(path)) == WEEKLY_TRUTH


@pytest.mark.parametrize("ending", [".xlsx", ".xls", ".csv"])
def test_rows_of_excel_errors_at_the_end_are_bad_rows(tmp_path, ending):
    import openpyxl
    import xlwt

    path, grid = (
        tmp_path / f"r{ending}",
        [DATES, *([str(d), str(r)] for d, r, *_ in ROWS[:300]), *[["#REF!"] * 2] * 12],
    )
    if ending == ".csv":
        path.write_text(as_text(grid))
    elif ending == ".xlsx":
        book = openpyxl.Workbook()
        list(map(book.create_sheet("Daten").append, grid))
        book.save(path)
    else:
        book = xlwt.Workbook()
        sheet = [book.add_sheet(name) for name in "ab"][1]
        for (line, place), cell in np.ndenumerate(np.array(grid, object)):
            sheet.row(line).set_cell_error(place, cell) if cell == "#REF!" else sheet.write(line, place, cell)
        book.save(str(path))
    with pytest.raises(sf.InputError, match=r"(?s)12 bad rows.* 302.*one block"):
        read(path)


@pytest.mark.parametrize(
    ("spoil", "pattern"),
    [
        (lambda d, r, p: (f"{d.day}?{d:%m%Y}" if d.day < 10 else d, r), "days 1 to 9"),
        (lambda d, r, p: (d, d - dt.timedelta(2) if (r - d).days < 2 else r), "less than a week before"),
        (lambda d, r, p: (d, "" if p == "02" else r), "the same district"),
        (lambda d, r, p: (d, "" if (r - d).days % 5 == 0 else r), "% of all rows"),
    ],
)
def test_bad_rows_with_a_pattern_are_not_to_be_skipped(tmp_path, spoil, pattern):
    path = save(tmp_path / "r.csv", [(*spoil(d, r, p), p, n) for d, r, p, n in ROWS])
    with pytest.raises(sf.InputError, match=pattern) as error:
        read(path)
    assert "--skip-bad-rows" not in str(error.value)
    assert any("biased" in note.text for note in read_register(path, skip_bad_rows=True).notes)


def test_a_dozen_strays_may_be_skipped(tmp_path):
    rows = [(d, "?" if i % 80 == 7 else r, p, n) for i, (d, r, p, n) in enumerate(ROWS)]
    with pytest.raises(sf.InputError, match="--skip-bad-rows"):
        read(save(tmp_path / "r.csv", rows))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Москва", "cp1251"),
        ("Αττική", "cp1253"),
        ("Łódź", "cp1250"),
        ("Śląskie", "cp1250"),
        ("Středočeský", "cp1250"),
        ("Győr", "cp1250"),
        ("Muğla", "cp1254"),
        ("東京都", "shift_jis"),
    ],
)
def test_a_code_page_that_is_not_western_is_refused(tmp_path, name, encoding):
    (tmp_path / "r.csv").write_text(as_text([HEADER, *((*row[:2], name, 1) for row in ROWS[:40])]), encoding)
    with pytest.raises(sf.InputError, match="--encoding"):
        read(tmp_path / "r.csv")
    assert read_register(tmp_path / "r.csv", encoding=encoding).districts == (name,)


def test_western_names_need_no_option(tmp_path):
    names = [
        "Besançon",
        "Côte-d’Or",
        "Forlì",
        "Größe in m³",
        "Liège",
        "Logroño",
        "Nørresundby",
        "Põlva",
        "São Simões",
        "Växjö",
    ]
    (tmp_path / "r.csv").write_text(as_text([HEADER, *((*ROWS[0][:2], name, 1) for name in names)]), "cp1252")
    assert read_register(tmp_path / "r.csv").districts == tuple(names)


@pytest.mark.parametrize("level", [1, 5])
def test_bzip2_of_any_level(tmp_path, level):
    (tmp_path / "r.bz2").write_bytes(bz2.compress(as_text([HEADER, *ROWS]).encode(), level))
    assert read(tmp_path / "r.bz2") == totals(ROWS)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_files_of_r_stata_spss_and_sas_keep_their_value_labels(tmp_path):
    save(tmp_path / "r.csv", [(d, r, ["01", "02", "Neukölln"].index(p) + 1, n) for d, r, p, n in ROWS])
    script = """
        d <- read.csv("r.csv", colClasses = c("Date", "Date", "numeric", "integer"))
        labels <- c("01" = 1, "02" = 2, "Neuk\\u00f6lln" = 3)
        plain <- transform(d, district = names(labels)[district])
        d$district <- haven::labelled(d$district, labels)
        other <- data.frame(a = 1); n <- 3
        save(other, d, n, file = "r.RData"); saveRDS(d, "r.rds")
        haven::write_dta(d, "r.dta"); haven::write_sav(d, "r.sav")
        haven::write_sav(d, "r.zsav", compress = "zsav")
        haven::write_xpt(plain, "r.xpt"); suppressWarnings(haven::write_sas(plain, "r.sas7bdat"))
    """
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    for ending in ("RData", "rds", "dta", "sav", "zsav", "xpt", "sas7bdat"):
        assert read(tmp_path / f"r.{ending}") == totals(ROWS), ending
        (tmp_path / "cut").write_bytes((tmp_path / f"r.{ending}").read_bytes()[:-2001])
        with pytest.raises(sf.InputError):
            read(tmp_path / "cut")
