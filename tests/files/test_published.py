"""Simulated deaths in the layouts that offices publish. Each must give back the counts that went in."""

import datetime as dt
import os
import threading

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall import weeks
from sterbefall.baseline.ages import ALL, OPEN, Band
from sterbefall.files.official.deaths import read_deaths, read_history
from sterbefall.files.official.population import read_population
from sterbefall.smoothing.inputs import read_series
from tests.files.saving import GERMAN_MONTHS, as_text, save_workbook

WEEKS = np.arange(weeks.iso_week(2018, 1), weeks.iso_week(2021, 1))
MONDAYS = [weeks.to_date(weeks.monday_of(week)) for week in WEEKS]
CALENDAR = [monday.isocalendar()[:2] for monday in MONDAYS]
YOUNG, OLD = np.random.default_rng(1).poisson([[60], [300]], (2, len(WEEKS))).tolist()
TOTAL = np.add(YOUNG, OLD).tolist()
TABLE = list(zip(CALENDAR, MONDAYS, YOUNG, OLD, strict=True))
AGES = {"Insgesamt": TOTAL, "0-65": YOUNG, "65 u. mehr": OLD}
YEARS = (2018, 2019, 2020)


def sunday(monday):
    return monday + dt.timedelta(6)


def of_year(year, counts):
    return [*(n for (y, _), n in zip(CALENDAR, counts, strict=True) if y == year), "X "][:53]


def bericht_rows(years=YEARS, sex="Insgesamt", share=1):
    header = ["Statistik", "Gebiet", "Geschlecht", "Jahre", "Alter", "Kalenderwoche", "Sterbefaelle"]
    return [header] + [
        ["Sterbefälle nach Tagen und Wochen", "Berlin", sex, year, age, week, n if n == "X " else n // share]
        for year in years
        for age, counts in AGES.items()
        for week, n in enumerate(of_year(year, counts), 1)
    ]


def bericht(years=YEARS):
    crossed = [[year, age, *of_year(year, counts)] for year in years for age, counts in AGES.items()]
    months = [
        ["Gebiet", "Jahr", "Monat", "Sterbefaelle"],
        *(["Berlin", 2020, m, 1500] for m in GERMAN_MONTHS),
    ]
    return {
        "Inhalt": [["Statistischer Bericht"], ["Datum", "Hinweis"], ["03.02.2021", "simuliert"]],
        "12613-01": [
            ["Sterbefälle in Berlin"],
            ["Jahr", "Alter", "Kalenderwoche"],
            ["", "", *range(1, 54)],
            *crossed,
            ["Ende der Tabelle"],
        ],
        "csv-12613-01": bericht_rows(years),
        "csv-12613-02": bericht_rows(years, "Männlich", 2),
        "csv-12613-03": months,
    }


def eurostat(corner, form):
    labels = [form.format(*week) + " " for week in [(2020, 99), *CALENDAR[::-1]]]
    rows = [
        [
            f"{'W,' * ('freq' in corner)}{age},{sex},NR,DE3",
            ": ",
            *(f"{n // share} {'p' * (i < 9)}" for i, n in enumerate(counts[::-1])),
        ]
        for age, counts in {"TOTAL": TOTAL, "Y_LT65": YOUNG, "Y_GE65": OLD}.items()
        for sex, share in (("F", 2), ("T", 1))
    ]
    return "".join("\t".join(row) + "\n" for row in [[corner, *labels], *rows])


def genesis_flat():
    variables = [
        f"{n}_variable_{part}"
        for n in (1, 2, 3)
        for part in ("code", "label", "attribute_code", "attribute_label")
    ]
    return [["statistics_code", "time_code", "time_label", "time", *variables, "value", "value_unit"]] + [
        [
            12613,
            "JAHR",
            "Jahr",
            y,
            "DLAND",
            "Bundesländer",
            11,
            "Berlin",
            "KW",
            "Kalenderwochen",
            f"KW{w}",
            f"{w}. Kalenderwoche",
            "ALT",
            "Altersgruppen",
            age[:2],
            age,
            n,
            "Anzahl",
        ]
        for (y, w), _, *counts in TABLE
        for age, n in zip(("unter 65 Jahre", "65 Jahre und mehr"), counts, strict=True)
    ]


def by_age(row, labels=("0-64", "65+")):
    return [
        row(*week, monday, age, n)
        for week, monday, *counts in TABLE
        for age, n in zip(labels, counts, strict=True)
    ]


TEXTS = {
    "Destatis as CSV": lambda: as_text(bericht_rows()),
    "Eurostat": lambda: eurostat("age,sex,unit,geo\\time", "{}W{:02d}"),
    "Eurostat since 2023": lambda: eurostat("freq,age,sex,unit,geo\\TIME_PERIOD", "{}-W{:02d}"),
    "Eurostat as SDMX": lambda: as_text(
        [
            ["DATAFLOW", "LAST UPDATE", "age", "sex", "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"],
            *by_age(
                lambda y, w, _, age, n: ["X", "03/02/21 23:00:00", age, "T", "DE3", f"{y}-W{w:02d}", n, ""],
                ("Y_LT65", "Y_GE65"),
            ),
        ]
    ),
    "HMD input": lambda: as_text(
        [["PopCode", "Area", "Year", "Week", "Sex", "Age", "AgeInterval", "Deaths", "Type"]]
        + by_age(lambda y, w, _, age, n: ["XYZ", 1, y, w, "b", *age, n, "O"], ((0, 65), (65, "+")))
        + [["XYZ", 1, y, w, "b", "TOT", ".", a + b, "O"] for (y, w), _, a, b in TABLE]
    ),
    "HMD output": lambda: as_text(
        [
            ["#Simulated"],
            ["#Last modified: 2021-02-03"],
            ["CountryCode", "Year", "Week", "Sex", "D0_64", "D65p", "DTotal", "R0_64", "RTotal", "Split"],
        ]
        + [
            ["XYZ", y, w, sex, a * s + 0.123, b * s - 0.123, (a + b) * s, 0.01, 0.02, 1]
            for (y, w), _, a, b in TABLE
            for sex, s in (("m", 0.5), ("f", 0.5), ("b", 1))
        ]
    ),
    "RKI": lambda: as_text(
        [["Wochendatum", "Gruppe", "Sterbefallzahl", "zscore", "Hochrechnung"]]
        + by_age(
            lambda y, w, monday, age, n: [sunday(monday), age, n, 0.5, "nein"], ("0-64 Jahre", "65+ Jahre")
        )
        + [[sunday(monday), "Deutschland", a + b, "NA", "nein"] for _, monday, a, b in TABLE],
        "\t",
    ),
    "Swiss": lambda: as_text(
        [
            ["Year", "Week", "Ending", "Age", "NoDeaths_EP", "Expected", "Diff"],
            *by_age(
                lambda y, w, monday, age, n: [y, w, f"{sunday(monday):%d.%m.%Y}", f"{age}  ", n, 99, "."]
            ),
            [2021, 1, "10.01.2021", "65+", ".", 99, "."],
            ["#", *([""] * 6)],
            ["# Year: 2020; simulated", ""],
            ["#Age group"],
        ],
        ";",
    ),
    "GENESIS": lambda: as_text(
        [
            ["Gestorbene: Deutschland, Jahre, Kalenderwochen, Altersgruppen", ""],
            ["Gestorbene (Anzahl)", "", "", ""],
            ["", "", "unter 65 Jahre", "65 Jahre und mehr", "Insgesamt"],
        ]
        + [[y if w == 1 else "", f"{w}. Kalenderwoche", a, b, a + b] for (y, w), _, a, b in TABLE]
        + [["__________"], ["Stand: 03.02.2021 / 10:00:00"]],
        ";",
    ),
    "GENESIS flat": lambda: as_text(genesis_flat(), ";"),
    "years across": lambda: as_text(
        [["Alter", "KW", *YEARS]]
        + [
            [age, week + 1, *(of_year(year, counts)[week] for year in YEARS)]
            for age, counts in AGES.items()
            for week in range(53)
        ]
    ),
    "causes with a total": lambda: as_text(
        [["week", "age", "Ursache", "deaths"]]
        + [
            row
            for cause, part in (("A", lambda n: n // 3), ("B", lambda n: n - n // 3), ("A00-Y98", int))
            for row in by_age(
                lambda y, w, _, age, n, cause=cause, part=part: [f"{y}-W{w:02d}", age, cause, part(n)],
                ("0-64", "65-Inf"),
            )
        ]
    ),
}


def assert_right(deaths):
    assert deaths.weekly(ALL, WEEKS).tolist() == TOTAL
    assert deaths.weekly(Band(65, OPEN), WEEKS).tolist() == OLD


@pytest.mark.parametrize("layout", TEXTS)
def test_a_published_table_serves_expected_history_and_trend(tmp_path, layout):
    path = tmp_path / "table.csv"
    path.write_text(TEXTS[layout](), encoding="utf-8")
    (deaths,), _ = read_deaths(path)
    assert_right(deaths)
    assert read_series(path, None, None)[0].values.tolist() == TOTAL
    assert (
        read_history(path, weeks.monday_of(WEEKS[-1])).deaths.weekly(ALL, WEEKS[:-1]).tolist() == TOTAL[:-1]
    )


@pytest.mark.parametrize("sheets", ["", "csv"])
def test_the_workbooks_of_final_and_of_current_years_together(tmp_path, sheets):
    books = {"old": bericht(YEARS[:2]), "new": bericht(YEARS[1:])}
    paths = [
        save_workbook(
            tmp_path / f"{name}.xlsx",
            {title: grid for title, grid in book.items() if title.startswith(sheets)},
        )
        for name, book in books.items()
    ]
    (deaths,), _ = read_deaths(paths)
    assert_right(deaths)
    books["new"]["csv-12613-01"][1][-1] += 1
    save_workbook(paths[1], books["new"])
    with pytest.raises(sf.InputError, match="two tables that differ"):
        read_deaths(paths)


def test_tables_with_finer_and_coarser_ages_together():
    table = pd.DataFrame(
        by_age(lambda y, w, monday, age, n: [monday, age, n]), columns=["date", "age", "deaths"]
    )
    early, late = table[:150], table[150:]
    old = late[late["age"] == "65+"]
    finer = [
        late[late["age"] == "0-64"],
        old.assign(age="65-84", deaths=100),
        old.assign(age="85+", deaths=old["deaths"] - 100),
    ]
    assert_right(read_deaths([early, pd.concat(finer)])[0][0])


def test_each_table_has_its_own_way_to_end_a_band():
    ways = [("0-65", "65 u. mehr"), ("0-64", "65+")]
    tables = [
        pd.DataFrame(by_age(lambda y, w, *row: row, way), columns=["date", "age", "deaths"]) for way in ways
    ]
    assert_right(read_deaths([tables[0][:150], tables[1][150:]])[0][0])


def test_the_unknown_week_is_named_with_its_deaths():
    table = pd.DataFrame(
        {"week": [*(f"{y}W{w:02d}" for y, w in CALENDAR), "2019W99"], "deaths": [*TOTAL, 14]}
    )
    (deaths,), (note,) = read_deaths(table)
    assert (deaths.weekly(ALL, WEEKS).tolist(), note.text[-10:]) == (TOTAL, "sum to 14.")


def test_sundays_that_open_their_weeks_are_no_iso_weeks():
    table = pd.DataFrame({"date": pd.to_datetime(MONDAYS) - pd.Timedelta(days=1), "deaths": TOTAL})
    for opened in (
        table.assign(year=2020, week=[w for _, w in CALENDAR]),
        table.rename(columns={"date": "week_start"}),
    ):
        with pytest.raises(sf.InputError, match="from Sunday to Saturday"):
            read_deaths(opened)
        assert read_series(opened, None, None)[0].first == WEEKS[0]


def cut_at_new_year(stretched):
    days = pd.date_range("2016-01-01", "2020-12-31")
    daily = pd.Series(np.random.default_rng(2).poisson(40, len(days)), days, name="deaths")
    iso = days.isocalendar().astype(int)
    week = np.select([iso.year < days.year, iso.year > days.year], [stretched, 53 - stretched], iso.week)
    return daily, daily.groupby([days.year, week]).sum().rename_axis(["year", "week"]).reset_index()


def test_weeks_that_are_cut_at_new_year_are_joined_and_stretched_ones_refused():
    daily, table = cut_at_new_year(0)
    span = np.arange(weeks.iso_week(2015, 53), weeks.iso_week(2021, 1))
    truth = read_deaths(daily.rename_axis("date").reset_index())[0][0].weekly(ALL, span)
    np.testing.assert_array_equal(read_deaths(table)[0][0].weekly(ALL, span), truth)
    with pytest.raises(sf.InputError, match="cut or stretched"):
        read_deaths(cut_at_new_year(1)[1])
    full = pd.DataFrame(
        [(*week, 300) for week in [*CALENDAR, (2019, 53)]], columns=["year", "week", "deaths"]
    )
    with pytest.raises(sf.InputError, match="no ISO week of 2019"):
        read_deaths(full)


MONTHLY = np.arange(24).reshape(2, 12) + 1990  # counts that look like years


@pytest.mark.parametrize(
    "grid",
    [
        [
            ["Gestorbene"],
            ["", "", "Anzahl"],
            *([2019 + y, GERMAN_MONTHS[m], n] for (y, m), n in np.ndenumerate(MONTHLY)),
        ],
        [
            ["", "", "männlich", "weiblich", "Insgesamt"],
            *(
                [2019 + y if not m else "", GERMAN_MONTHS[m], 900, n - 900, n]
                for (y, m), n in np.ndenumerate(MONTHLY)
            ),
        ],
        [
            ["", "", "Lebendgeborene", "Gestorbene"],
            *([2019 + y, GERMAN_MONTHS[m], 5, n] for (y, m), n in np.ndenumerate(MONTHLY)),
        ],
        [
            ["Jahr", *GERMAN_MONTHS, "Insgesamt"],
            *([2019 + y, *row, sum(row)] for y, row in enumerate(MONTHLY)),
        ],
        [["year", *range(1, 13)], *([2019 + y, *row] for y, row in enumerate(MONTHLY))],
        [["Monat", 2019, 2020], *([GERMAN_MONTHS[m], *row] for m, row in enumerate(MONTHLY.T))],
        [["", 2019, *[""] * 11, 2020], ["", *GERMAN_MONTHS * 2], ["Berlin", *MONTHLY.ravel()]],
        [["geo", *(f"{2019 + y}M{m + 1:02d}" for y, m in np.ndindex(2, 12))], ["DE", *MONTHLY.ravel()]],
    ],
    ids=range(8),
)
def test_months_in_any_arrangement(tmp_path, grid):
    (tmp_path / "t.csv").write_text(as_text(grid, ";"), encoding="utf-8")
    series, _ = read_series(tmp_path / "t.csv", None, None)
    assert (series.unit, series.first, series.values.tolist()) == ("month", 49 * 12, MONTHLY.ravel().tolist())


def test_one_series_among_several_is_chosen_by_its_label():
    table = pd.DataFrame({"Jahr": [*YEARS] * 2, "Land": ["Bremen"] * 3 + ["Berlin"] * 3, "Wert": range(6)})
    with pytest.raises(sf.InputError, match="--value among: Berlin, Bremen"):
        read_series(table, None, None)
    assert read_series(table, None, "Berlin")[0].values.tolist() == [3, 4, 5]


@pytest.mark.parametrize(
    "text",
    [
        "Bevölkerung\n;Stichtag;Stichtag\n;31.12.2018;31.12.2019\n"
        "unter 65 Jahre;80;81\n65 Jahre und mehr;20;21\n",
        ";männlich;weiblich\n31.12.2018;;\nunter 65 Jahre;40;40\n65 Jahre und mehr;9;11\n"
        "31.12.2019;;\nunter 65 Jahre;40;41\n65 Jahre und mehr;9;12\n",
        "unit,age,sex,geo\\time\t2020 \t2019 \nNR,Y_LT65,T,DE\t81 p\t80 \nNR,Y_GE65,T,DE\t21 p\t20 \n",
    ],
    ids=range(3),
)
def test_populations(tmp_path, text):
    (tmp_path / "p.csv").write_text(text, encoding="utf-8")
    (people,), _ = read_population(tmp_path / "p.csv", ["all"])
    assert (people.years, people.counts.tolist()) == ((2019, 2020), [[80, 20], [81, 21]])


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
@pytest.mark.parametrize(
    "count",
    [
        lambda path: read_deaths(path)[0][0].weekly(ALL, WEEKS),
        lambda path: read_series(path, None, None)[0].values,
    ],
)
def test_a_pipe_is_opened_once(tmp_path, count):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=(TEXTS["Swiss"](),), daemon=True).start()
    assert count(pipe).tolist() == TOTAL
