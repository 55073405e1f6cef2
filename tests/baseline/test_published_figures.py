"""Against what the offices have published."""

import pandas as pd
import pytest

import sterbefall as sf


@pytest.fixture
def tidy(shared):
    return shared / "data" / "expected"


@pytest.fixture
def published(shared):
    return shared / "data" / "as-published"


def test_viennas_worked_example(tidy):
    table = sf.expected(
        tidy / "vienna_example_daily_deaths.csv",
        population=tidy / "vienna_example_population.csv",
        year=2007,
        age_groups="all",
        age_at="start-of-year",
    ).table
    printed = pd.read_csv(tidy / "vienna_example_published_result.csv")[["expected", "lower", "upper"]]
    assert round(table["expected"].sum()) == 1493
    assert (table[list(printed)][:10] - printed).abs().max(axis=None) <= 1


def test_the_nine_states_match_viennas_expectations(tidy):
    ours = sf.expected(
        tidy / "at_weekly_deaths.csv.gz", population=tidy / "at_population.csv.gz", year="2018-2020"
    )
    theirs = pd.read_csv(tidy / "at_published_expected.csv.gz", parse_dates=["week_start"])
    both = ours.table.query("age_group == '65+'").merge(
        theirs.rename(columns={"week_start": "week"}), on=["week", "region", "age_group"]
    )
    error = (
        (both["expected_x"] / both["expected_y"] - 1).abs().groupby([both["region"], both["iso_year"]]).mean()
    )
    assert len(error) == 27
    assert error.max() < 0.02


@pytest.mark.parametrize("groups", ["0-64,65-74,75+", "all"])
def test_the_files_of_destatis_equal_their_tidy_forms(tidy, published, groups):
    options = {"year": 2021, "region": "Berlin", "age_groups": groups}
    book = published / "sonderauswertung_sterbefaelle_2023-03-21.xlsx"
    found = sf.expected(book, population=published / "12411-0013.csv", **options)
    plain = sf.expected(
        tidy / "berlin_weekly_deaths_2016_2021.csv", population=tidy / "de_population.csv.gz", **options
    )
    pd.testing.assert_frame_equal(found.table, plain.table)


def test_weeks_that_destatis_has_yet_to_publish_are_incomplete(published):
    book = published / "sonderauswertung_sterbefaelle_2023-03-21.xlsx"
    table = sf.expected(book, year=2023, age_groups="all").table
    weeks = table[table["status"] != "incomplete"].groupby("region").size()
    assert (weeks["Berlin"], weeks["Deutschland"], len(weeks)) == (7, 10, 17)


@pytest.mark.parametrize("region", ["Wien", "Österreich"])
def test_the_file_of_statistik_austria_equals_its_tidy_form(tidy, published, region):
    options = {"year": 2019, "region": region, "population": tidy / "at_population.csv.gz"}
    found = sf.expected(published / "OGD_gest_kalwo_GEST_KALWOCHE_100.csv", **options).table
    pd.testing.assert_frame_equal(found, sf.expected(tidy / "at_weekly_deaths.csv.gz", **options).table)
    rows = pd.read_csv(tidy / "at_weekly_deaths.csv.gz").query("iso_year == 2019")
    assert found["observed"].sum() == rows["deaths"][(rows["region"] == region) | (region != "Wien")].sum()
