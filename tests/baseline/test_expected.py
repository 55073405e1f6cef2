import datetime as dt
import io
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sterbefall as sf
from sterbefall.baseline.bounds import count_bounds
from sterbefall.baseline.methods import loess

SPAN = 0.5 / 3 ** (1 / 1.2)


def constant(first="2010-01-01", last="2025-12-31", deaths=10):
    return pd.DataFrame({"date": pd.date_range(first, last), "deaths": deaths})


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
@pytest.mark.parametrize(("size", "degree"), [(156, 2), (159, 2), (156, 1)])
def test_loess_equals_that_of_r(size, degree):
    values = np.random.default_rng(size).poisson(100, size).astype(float)
    script = (
        "y <- scan('stdin', quiet = TRUE); x <- seq_along(y);"
        f"cat(sprintf('%.12f', fitted(loess(y ~ x, span = {SPAN}, degree = {degree}, surface = 'direct'))))"
    )
    text = " ".join(map(str, values))
    answer = subprocess.run(["Rscript", "-e", script], input=text, capture_output=True, text=True, check=True)
    assert loess(values, SPAN, degree) == pytest.approx(np.array(answer.stdout.split(), float), abs=1e-8)


@given(st.floats(0.001, 1e5), st.floats(1.01, 500), st.floats(0.5, 0.9999))
def test_bounds_equal_the_quantiles_of_scipy(mean, dispersion, level):
    found = np.array(count_bounds(np.array([mean, mean, 0]), np.array([mean, mean * dispersion, 1]), level)).T
    assert found[0].tolist() == list(stats.poisson.interval(level, mean))
    assert found[1].tolist() == list(stats.nbinom.interval(level, mean / (dispersion - 1), 1 / dispersion))
    assert found[2].tolist() == [0, 0]


@pytest.mark.parametrize("age_at", ["death", "start-of-year"])
@pytest.mark.parametrize("year", [2020, 2021])
def test_vienna_equals_the_rules_followed_death_by_death(year, age_at):
    rng = np.random.default_rng(5)
    dates = pd.date_range("2014-12-01", "2021-02-01")
    deaths = {(day.date(), age): rng.poisson(3) for day in dates for age in (70, 99, 100, 103)}
    people = {(y, age): rng.integers(50, 150) for y in range(2015, 2022) for age in range(105)}

    def ratio(age, earlier):
        ages = range(100, 105) if age >= 100 else [age]
        return sum(people[year, a] for a in ages) / sum(people[earlier, a] for a in ages)

    def weighted(day, earlier):
        then = (day - pd.DateOffset(years=year - earlier)).date()
        step = age_at == "death"
        return sum(
            deaths[then, age] * (ratio(age, earlier) + ratio(age + step, earlier)) / 2
            for age in (70, 99, 100, 103)
        )

    days = pd.date_range(dt.date.fromisocalendar(year, 1, 1), dt.date.fromisocalendar(year + 1, 1, 1))[:-1]
    counts = np.array([[weighted(day, y) for day in days] for y in range(year - 5, year)])
    counts = counts.reshape(5, -1, 7).sum(axis=2)
    shape = np.split(loess(np.tile(np.median(counts, axis=0), 3), SPAN, 2), 3)[1]
    answer = stats.linregress(range(-5, 0), counts.sum(axis=1)).intercept * shape / shape.sum()

    table = sf.expected(
        pd.DataFrame([(*key, n) for key, n in deaths.items()], columns=["date", "age", "deaths"]),
        population=pd.DataFrame(
            [(*key, n) for key, n in people.items()], columns=["year", "age", "population"]
        ),
        year=year,
        age_groups="all",
        age_at=age_at,
    ).table
    assert table["expected"].to_numpy() == pytest.approx(answer)
    assert table["lower"].tolist() == stats.poisson.ppf(0.005, answer).tolist()
    assert table["upper"].tolist() == stats.poisson.ppf(0.995, answer).tolist()


@given(st.integers(2016, 2024), st.sampled_from(["vienna", "median", "regression"]), st.integers(1, 500))
def test_a_constant_rate_is_expected_in_every_week_of_every_year(year, method, rate):
    table = sf.expected(constant(deaths=rate), year=year, method=method).table
    assert len(table) == dt.date(year, 12, 28).isocalendar().week
    assert table["expected"].to_numpy() == pytest.approx(7 * rate)
    assert set(table["status"]) == {"within"}


@given(st.integers(2016, 2024), st.integers(0, 1000))
def test_the_weeks_to_be_judged_do_not_move_their_expectation(year, extra):
    deaths = constant()
    deaths.loc[deaths["date"] > f"{year}-01-03", "deaths"] += extra
    assert sf.expected(deaths, year=year).table["expected"].to_numpy() == pytest.approx(70)


def test_the_28th_of_february_stands_in_for_the_29th():
    deaths = constant()
    deaths.loc[deaths["date"].dt.strftime("%m-%d") == "02-28", "deaths"] += 100
    years = [2017, 2018, 2019]
    assert sf.expected(deaths, year=2020, reference_years=years).sums["expected"][0] == pytest.approx(
        3710 + 200
    )
    assert sf.expected(deaths, year=2021, reference_years=years).sums["expected"][0] == pytest.approx(
        3640 + 100
    )


def test_chosen_reference_years_leave_out_a_pandemic_and_keep_the_trend():
    deaths = constant()
    deaths["deaths"] += deaths["date"].dt.year - 2010 + 50 * deaths["date"].dt.year.isin([2020, 2021])
    chosen = sf.expected(deaths, year=2023, reference_years="2015-2018,2022").table
    assert chosen["expected"].mean() == pytest.approx(7 * 23, rel=0.001)
    assert sf.expected(deaths, year=2023).table["expected"].mean() > 300


def test_the_median_is_that_of_the_same_week_in_four_years(weekly):
    table = sf.expected(weekly, year=2020, method="median", region="Berlin", age_groups="all").table
    berlin = weekly[weekly["region"] == "Berlin"]
    calendar = berlin["date"].dt.isocalendar()
    medians = berlin.groupby([calendar.year, calendar.week])["deaths"].sum().loc[2016:2019].unstack().median()
    assert table["expected"].tolist() == pytest.approx([*medians, medians[52]])


def test_the_regression_recovers_trend_and_season():
    dates = pd.date_range("2013-01-01", "2020-01-31")
    time = np.arange(len(dates)) / 365.25
    rate = 2000 * np.exp(0.03 * time + 0.2 * np.cos(2 * np.pi * time) + 0.05 * np.sin(4 * np.pi * time))
    deaths = pd.DataFrame({"date": dates, "deaths": rate.round().astype(int)})
    table = sf.expected(deaths, year=2019, method="regression").table
    assert table["expected"].to_numpy() == pytest.approx(table["observed"], rel=0.003)


def test_degree_1_flattens_the_season(daily):
    peaks = [sf.expected(daily(rate=4000), year=2020, degree=d).table["expected"].max() for d in (1, 2)]
    assert peaks[0] < peaks[1]


def test_status_and_incomplete_weeks():
    deaths = constant(last="2020-01-30")
    deaths.loc[deaths["date"] == "2020-01-08", "deaths"] = 60
    deaths.loc[deaths["date"].between("2020-01-13", "2020-01-19"), "deaths"] = 0
    result = sf.expected(deaths, year=2020)
    assert result.table["status"].tolist() == ["within", "above", "below", "within"] + ["incomplete"] * 49
    assert result.table["excess"][:4].tolist() == pytest.approx([0, 50, -70, 0], abs=1e-6)
    assert result.table[["observed", "excess"]][4:].isna().all(axis=None)
    assert result.sums.loc[0, ["complete_weeks", "incomplete_weeks", "observed"]].tolist() == [4, 49, 260]
    early = sf.expected(deaths, year=2020, complete_until="2020-01-18").table
    assert early["status"][:3].tolist() == ["within", "above", "incomplete"]


def test_a_sum_runs_across_new_year():
    deaths = constant()
    deaths.loc[deaths["date"] == "2021-01-20", "deaths"] += 200
    sums = sf.expected(deaths, year="2020-2021", sum_from="2020-W50", sum_to="2021-02-01").sums.iloc[0]
    assert (sums["complete_weeks"], sums["observed"], sums["excess"]) == (9, 830, pytest.approx(200))
    assert [sums["excess_lower"], sums["excess_upper"]] == (
        830 - stats.poisson.ppf([0.995, 0.005], 630)
    ).tolist()


def test_overdispersed_bounds_hold_where_poisson_bounds_fail():
    rng = np.random.default_rng(7)
    mondays = pd.date_range("1990-01-01", "2020-01-06", freq="7D")
    deaths = pd.DataFrame(
        {"date": mondays, "deaths": rng.poisson(5000 * rng.gamma(400, 1 / 400, len(mondays)))}
    )
    narrow, wide = (
        sf.expected(deaths, year="1996-2019", bounds=kind) for kind in ("poisson", "overdispersed")
    )
    assert (narrow.table["status"] == "within").mean() < 0.6
    assert 0.97 < (wide.table["status"] == "within").mean() < 0.999
    assert "--bounds overdispersed" in narrow.notes[0]
    assert not wide.notes
    assert wide.sums["excess_lower"][0] < min(0, narrow.sums["excess_lower"][0])


def test_poisson_counts_get_no_warning_and_hardly_wider_bounds(daily):
    plain, wide = (sf.expected(daily(), year=2020, bounds=kind) for kind in ("poisson", "overdispersed"))
    assert not plain.notes
    widths = [(result.table["upper"] - result.table["lower"]).mean() for result in (plain, wide)]
    assert widths[0] <= widths[1] < 1.15 * widths[0]


@pytest.mark.parametrize("method", ["vienna", "regression"])
def test_a_village_has_a_positive_expectation_in_every_week(daily, method):
    table = sf.expected(daily(rate=0.04), year=2020, method=method).table
    assert (table["expected"] > 0).all()
    assert table["expected"].sum() == pytest.approx(15, abs=9)


def test_population_growth_raises_the_expectation_whichever_way_it_is_dated():
    new_year = pd.DataFrame(
        {"date": pd.date_range("2015", "2020", freq="YS"), "population": [100] * 5 + [110]}
    )
    for people in (new_year, new_year.assign(date=new_year["date"] - pd.Timedelta(days=1))):
        assert sf.expected(constant(), population=people, year=2020).table[
            "expected"
        ].to_numpy() == pytest.approx(77)


def test_a_short_region_is_left_out_unless_it_was_asked_for(weekly):
    short = weekly[(weekly["region"] == "Berlin") | (weekly["date"] > "2019")]
    result = sf.expected(short, year=2020)
    assert result.table.equals(sf.expected(weekly, year=2020, region="Berlin").table)
    (note,) = (note for note in result.notes if "left out" in note)
    assert note.startswith("Bremen is left out")
    assert "--region" in note
    with pytest.raises(sf.InputError, match="of Bremen"):
        sf.expected(short, year=2020, region=["Berlin", "Bremen"])


def test_short_histories_are_named():
    result = sf.expected(constant("2017-01-01", "2019-12-31"), year=2020)
    assert result.table["expected"].to_numpy() == pytest.approx(70)
    assert "2017-2019 only" in result.notes[-1]
    assert "unknown on 2 of the days of the reference year 2017" in result.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"year": 2017}, "cover 2015-2016 of the years 2012-2016.*Add the deaths of 2014, or take"),
        ({"year": 2015}, "cover none of .* Add the deaths of 2012-2014,"),
        ({"year": "next"}, "Write a year"),
        ({"year": 2020.5}, "Write a year"),
        ({"reference_years": "2013-2019"}, "do not cover 2013-2014. Add those .* --reference-years"),
        ({"reference_years": "2018-2019"}, "at least 3"),
        ({"reference_years": "2017-2020"}, "before 2020"),
        ({"region": "Bonn"}, "Berlin, Bremen"),
        ({"age_groups": "0-79,80+"}, r"have the ages 0-64, 65\+"),
        ({"age_groups": "0-65,65+"}, "Both ends count"),
        ({"age_groups": "old"}, "age_groups"),
        ({"method": "mean"}, "vienna, median, regression"),
        ({"bounds": "wide"}, "poisson, overdispersed"),
        ({"age_at": "birth"}, "start-of-year"),
        ({"level": 99}, "between 0 and 1"),
        ({"sum_from": "2019-W45"}, "--year 2019-2020"),
        ({"sum_from": "2020-W10", "sum_to": "2020-W09"}, "backwards"),
        ({"sum_to": "2020-W54"}, "no such week"),
        ({"out": "-", "sum_out": "-"}, "Two tables"),
        ({"yaer": 2020}, "no option"),
    ],
)
def test_refusals(weekly, options, message):
    with pytest.raises(sf.InputError, match=message):
        sf.expected(weekly, **{"year": 2020, **options})


def test_the_command_prints_writes_and_draws(cli, weekly, tmp_path):
    source, sums, plot = tmp_path / "deaths.csv", tmp_path / "sums.csv", tmp_path / "plot.svg"
    weekly.to_csv(source, index=False)
    done = cli("expected", source, "--year", 2020, "--out", "-", "--sum-out", sums, "--plot", plot)
    table, result = pd.read_csv(io.StringIO(done.stdout)), sf.expected(weekly, year=2020)
    released = "week,iso_week,region,age_group,expected,lower,upper,observed,excess,status"
    assert ",".join(table) == f"{released},excess_percent,z_score"
    assert table["expected"].tolist() == pytest.approx(result.table["expected"])
    assert pd.read_csv(sums)["excess"].tolist() == pytest.approx(
        table.groupby(["region", "age_group"])["excess"].sum()
    )
    assert "Bremen, ages 65+" in plot.read_text()
    assert "2020-W53" in result.summary()
