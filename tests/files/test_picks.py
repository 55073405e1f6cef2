"""The column and the rows that --indicator, --temperature and --history take from a file."""

import re

import pandas as pd
import pytest

import sterbefall as sf
from sterbefall import weeks
from sterbefall.baseline.ages import ALL
from sterbefall.files.covariates import read_covariates
from sterbefall.files.official.deaths import read_history
from sterbefall.files.writing.output import check_target
from sterbefall.project.settings import read_project
from tests.files.test_published import CALENDAR, MONDAYS, TOTAL, WEEKS

DATES = pd.to_datetime(MONDAYS)


def indicator(data):
    (series,) = read_covariates(None, data).indicators
    assert series.days.tolist() == weeks.monday_of(WEEKS).tolist()
    return series.values.tolist()


def temperature(data):
    return read_covariates(data, None).temperature.values.tolist()


def history(data):
    return read_history(data, weeks.monday_of(WEEKS[-1] + 1)).deaths.weekly(ALL, WEEKS).tolist()


READERS = pytest.mark.parametrize("read", [indicator, temperature, history])


@READERS
@pytest.mark.parametrize(
    "times",
    [
        {"Kalenderwoche": DATES.strftime("%G-W%V")},
        {"Probe vom": DATES.strftime("%d.%m.%Y")},
        {"EF1": DATES.strftime("%G%V")},
        {"Probe": (DATES - pd.Timestamp("1899-12-30")).days},
        {"Jahr": [year for year, _ in CALENDAR], "KW": [week for _, week in CALENDAR]},
    ],
    ids=range(5),
)
def test_one_column_of_times_and_one_of_numbers_need_no_known_header(tmp_path, read, times):
    table = pd.DataFrame({"Menge": TOTAL, "Stations_ID": 433, **times, "Bemerkung": "keine"})
    table.to_csv(tmp_path / "s.csv", sep=";", index=False)
    assert read(tmp_path / "s.csv") == TOTAL


@pytest.fixture
def survey(tmp_path):
    table = pd.DataFrame({"Saison": "2019/20", "Kalenderwoche": DATES.strftime("%G-W%V"), "Antworten": 70})
    rows = [
        table.assign(
            Erkrankung=illness, Gruppe_2=group, Quote=TOTAL if (illness, group) == ("ARE", "00+") else 5
        )
        for illness in ("ARE", "ILI")
        for group in ("00+", "0-4")
    ]
    pd.concat(rows).to_csv(tmp_path / "a#1.tsv", sep="\t", index=False)
    return tmp_path / "a#1.tsv"


@READERS
def test_a_column_and_rows_are_picked_behind_the_name_of_the_file(survey, read):
    assert read(f"{survey}#Quote#Erkrankung=are#Gruppe_2=00+") == TOTAL
    with pytest.raises(sf.InputError, match="Choose among: ARE, ILI"):
        read(f"{survey}#Quote#Erkrankung=RSV")
    with pytest.raises(sf.InputError, match=r"has no column.*Land"):
        read(f"{survey}#Quote#Land=Berlin")
    with pytest.raises(sf.InputError, match="several columns"):
        read(f"{survey}#Quote#Antworten")


def test_each_file_of_a_list_may_pick_the_same_column(tmp_path):
    table = pd.DataFrame({"date": DATES, "Luft": TOTAL, "Boden": 4})
    table[:50].to_csv(tmp_path / "a.csv", index=False)
    table[50:].to_csv(tmp_path / "b.csv", index=False)
    assert temperature([f"{tmp_path}/{name}.csv#Luft" for name in "ab"]) == TOTAL


def test_the_messages_lead_to_one_series(survey):
    with pytest.raises(sf.InputError, match="several columns of numbers: Antworten, Quote"):
        indicator(survey)
    with pytest.raises(sf.InputError, match="second value") as error:
        indicator(f"{survey}#Quote")
    assert indicator(survey.parent / re.search(r"as in (.*)\.$", str(error.value))[1]) == TOTAL


def test_a_project_file_picks_in_the_same_way(survey):
    pick = f"{survey.name}#Quote#Saison=2019/20#Erkrankung=ARE#Gruppe_2=00+"
    (survey.parent / "sterbefall.toml").write_text(
        f'version = 1\n[data]\nregister = "r"\nindicator = "{pick}"\n'
    )
    assert indicator(read_project(survey.parent).options.files.indicator) == TOTAL


def test_a_picked_file_is_never_written_over(tmp_path):
    (tmp_path / "i.csv").write_text("date,a\n")
    with pytest.raises(sf.InputError, match="is an input"):
        check_target(tmp_path / "i.csv", [f"{tmp_path}/i.csv#a"])


def test_other_weather_is_not_taken_for_the_temperature():
    assert temperature(pd.DataFrame({"date": DATES, "Regen": 3, "Luft": TOTAL})) == TOTAL
    with pytest.raises(sf.InputError, match="no column temperature"):
        temperature(pd.DataFrame({"date": DATES, "TXK": TOTAL}))


def test_a_bad_row_is_named_without_an_option_that_does_not_apply(tmp_path):
    (tmp_path / "i.csv").write_text(
        "Probe,Last\n" + "".join(f"{day},1.5E+03\n" for day in MONDAYS) + "2021-02-01,2,3\n"
    )
    with pytest.raises(sf.InputError, match=r"line 159: the row has more cells than the header\n--indicator"):
        indicator(tmp_path / "i.csv")
