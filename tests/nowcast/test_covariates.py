"""Temperature and indicators, on a simulated city whose response is known."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

import sterbefall as sf
from sterbefall import weeks
from sterbefall.files.covariates import read_covariates
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.covariates import regression
from sterbefall.nowcasting.covariates.findings import blind_to_heat
from sterbefall.nowcasting.covariates.model import daily_heat
from sterbefall.nowcasting.covariates.regression import Sample
from sterbefall.triangle import build_triangle
from tests.nowcast.registers import START, final_counts, monday, simulate

pytestmark = pytest.mark.filterwarnings("ignore::sterbefall.errors.SterbefallWarning")

HOT, WEEKS, BEFORE = 82, 90, 5 * 365  # the week of the heat wave; days of weather before the register
DAY = np.arange(-BEFORE, 7 * WEEKS)
DATES = START + pd.to_timedelta(DAY, "D")
AFTER_HEAT = monday(HOT + 1)


def weather():
    swings = np.convolve(np.random.default_rng(1).normal(0, 1.5, len(DAY)), np.ones(4), "same")
    degrees = 10 - 9 * np.cos(2 * np.pi * (DAY - 18) / 365.25) + swings
    return pd.DataFrame({"date": DATES, "temperature": np.where(DAY // 7 == HOT, 27, degrees).round(1)})


WEATHER = weather()
STRAIN = (WEATHER["temperature"].rolling(3, 1).mean().to_numpy() - 20).clip(0) / 7


def city(risk):
    """`risk` is by day, from the first of the weather."""
    return simulate(weeks=WEEKS, deaths=2000, districts=1, mean_delay=20, level=lambda _: risk[BEFORE:])


@pytest.fixture(scope="module")
def register():
    return city(1 + 0.3 * STRAIN**2)


@pytest.fixture(scope="module")
def helped(register):
    return sf.nowcast(register, as_of=AFTER_HEAT, temperature=WEATHER)


def miss(register, result):
    """Of the newest week, as a share."""
    return result.table["estimate"].iloc[-1] / final_counts(register, result.table)[-1] - 1


def facts(result, kind):
    return [note.facts for note in result._estimate.notes if note.kind == kind]


def triangle_of(register, as_of):
    return build_triangle(read_register(register), weeks.to_day(as_of), 52)


def test_a_heat_wave_shows_at_once_and_its_contribution_is_the_change(register, helped):
    plain = sf.nowcast(register, as_of=AFTER_HEAT)
    assert miss(register, plain) < -0.14
    assert abs(miss(register, helped)) < 0.08
    change = (helped.table["estimate"] - plain.table["estimate"]).round().tolist()[-4:]
    assert facts(helped, "contribution")[0]["deaths"] == change
    assert f"{change[-1]:+,.0f} in 2019-W31" in helped.table["note"].iloc[-1]


def test_hot_days_are_named(helped):
    (named,) = facts(helped, "hot-days")
    recent = WEATHER[WEATHER["date"].between(monday(HOT - 3), AFTER_HEAT, "left")]
    hot = recent[recent["temperature"] > named["threshold"]]
    assert named["dates"] == hot["date"].astype(str).tolist()
    assert named["threshold"] == pytest.approx(WEATHER["temperature"].quantile(0.975), abs=0.4)


def test_a_past_heat_week_does_not_lift_the_level(register):
    plain, helped = (sf.nowcast(register, as_of=monday(HOT + 2), temperature=t) for t in (None, WEATHER))
    assert miss(register, plain) > 0.08
    assert abs(miss(register, helped)) < 0.05


def test_one_disaster_hardly_steepens_the_response(register):
    triangle, day = triangle_of(register, AFTER_HEAT), np.array([weeks.to_day(AFTER_HEAT) - 1])
    hottest = np.convolve(STRAIN[:BEFORE], np.ones(7), "same").argmax()
    usual = 300 * (1 + 0.3 * STRAIN**2)
    disaster = usual * np.where(DAY[hottest] // 7 == DAY // 7, 3, 1)
    taught = (
        read_covariates(WEATHER, None).with_history(weeks.to_day(DATES[0]), d) for d in (usual, disaster)
    )
    assert np.ptp([daily_heat(each, triangle, day) for each in taught]) < 0.04


def test_no_threshold_is_in_degrees(register, helped):
    tropics = WEATHER.assign(temperature=24 + WEATHER["temperature"] / 4)
    there = sf.nowcast(register, as_of=AFTER_HEAT, temperature=tropics)
    assert there.table["estimate"].tolist() == pytest.approx(helped.table["estimate"].tolist(), abs=1)


@pytest.mark.parametrize("risk", [0, 0.6])
def test_the_local_response_is_learnt_from_the_history(risk):
    """The register is too young to know a summer."""
    factor = np.exp(risk * ((WEATHER["temperature"].rolling(3, 1).mean().to_numpy() - 16).clip(0) / 11) ** 2)
    register = city(factor)
    triangle = triangle_of(register[register["death_date"] >= monday(HOT - 14)], AFTER_HEAT)
    alone, day = read_covariates(WEATHER, None), np.array([triangle.as_of - 1])
    taught = alone.with_history(weeks.to_day(DATES[0]), np.random.default_rng(1).poisson(2000 * factor) * 1.0)
    prior, learnt = (daily_heat(each, triangle, day)[0] for each in (alone, taught))
    assert abs(learnt - risk) < abs(prior - risk) / 2


def test_nothing_from_the_as_of_date_on_is_read_in_a_replay_either(register):
    flu = pd.DataFrame({"date": DATES, "value": 1 + STRAIN})
    later = DATES >= AFTER_HEAT
    live = sf.nowcast(register, as_of=AFTER_HEAT, temperature=WEATHER[~later], indicator=flu[~later])
    spoilt = {
        "temperature": WEATHER.assign(temperature=WEATHER["temperature"].mask(later, 99)),
        "indicator": flu.assign(value=flu["value"].mask(later, -1e9)),
    }
    replay = sf.backtest(register, from_=AFTER_HEAT, to=AFTER_HEAT, **spoilt)
    pd.testing.assert_frame_equal(replay.table, live.table)
    assert [each["source"] for each in facts(live, "contribution")] == ["temperature", "indicator"]


def test_a_gap_and_an_early_end_are_told_and_widen_the_interval(register, helped):
    assert facts(helped, "covariate-gap") == facts(helped, "covariate-ends") == []
    as_of = monday(HOT - 1)
    holed = WEATHER[(monday(HOT - 3) > DATES) & ~np.isin(DAY, [400, 402])]
    whole, result = (sf.nowcast(register, as_of=as_of, temperature=each) for each in (WEATHER, holed))
    gap = facts(result, "covariate-gap")[0]
    assert (gap["count"], gap["first"], gap["last"]) == (2, "2019-02-05", "2019-02-07")
    assert facts(result, "covariate-ends")[0]["last"] == "2019-07-07"
    assert result.draws.iloc[:, -1].std() > whole.draws.iloc[:, -1].std()


def test_too_short_a_series_is_not_used_and_says_so(register):
    short = WEATHER[monday(HOT - 5) < DATES]
    flu = short.rename(columns={"temperature": "value"})
    result = sf.nowcast(register, as_of=AFTER_HEAT, temperature=short, indicator=flu)
    assert len(facts(result, "covariate-unused")) == 2
    pd.testing.assert_frame_equal(result.draws, sf.nowcast(register, as_of=AFTER_HEAT).draws)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.assign(temperature=t["temperature"] * 1.8 + 32), "Fahrenheit"),
        (lambda t: t.assign(temperature=t["temperature"] * 10), "tenths of a degree. Divide"),
        (lambda t: t.assign(temperature=t["temperature"] + 273.15), "kelvins"),
        (lambda t: t.assign(temperature=t["temperature"].mask(DAY == 0, 271)), "271 for 2018-01-01.*Correct"),
        (lambda t: t[::7], "needs a daily series"),
        (lambda t: pd.concat([t, t.assign(temperature=1)]), "has a second value"),
        (lambda t: t.assign(temperature=-999), "has no values"),
        (lambda t: t.rename(columns={"temperature": "rain"}), "needs the columns date and temperature"),
    ],
)
def test_what_is_no_daily_mean_in_celsius_is_refused(register, change, message):
    with pytest.raises(sf.InputError, match=message):
        sf.nowcast(register, as_of=AFTER_HEAT, temperature=change(WEATHER))


def test_another_method_does_not_ignore_the_temperature_in_silence(register):
    with pytest.raises(sf.InputError, match="for the method auto, not chain-ladder"):
        sf.nowcast(register, method="chain-ladder", temperature=WEATHER)


STATION = """STATIONS_ID;MESS_DATUM;QN_3;  FX; TMK; TXK;eor
        433;20190724;   10;   8.0;   25.5;   33.0;eor
        433;20190725;   10;  -999;   -999;   34.0;eor
        433;20190726;   10;   9.1;   -0.4;   31.0;eor
"""


@pytest.mark.parametrize(
    "text", [STATION, "Datum;Temperatur (°C)\n24.07.2019;25,5\n25.07.2019;-\n26.07.2019;-0,4\n"]
)
def test_the_station_file_and_a_german_table_are_read_as_they_are(tmp_path, text):
    (tmp_path / "t.txt").write_text(text, "utf-8")
    read = read_covariates(tmp_path / "t.txt", None).temperature
    assert [str(weeks.to_date(day)) for day in read.days] == ["2019-07-24", "2019-07-26"]
    assert read.values.tolist() == [25.5, -0.4]


def test_the_weather_services_archive_is_read_without_unpacking(tmp_path):
    with zipfile.ZipFile(tmp_path / "tageswerte.zip", "w") as archive:
        archive.writestr("Metadaten_Geographie_00433.txt", "Stations_id;Stationshoehe\n433;48\n")
        archive.writestr("produkt_klima_tag_00433.txt", STATION)
    assert read_covariates(tmp_path / "tageswerte.zip", None).temperature.values.tolist() == [25.5, -0.4]


def test_only_a_summer_without_temperatures_gets_the_caveat(register):
    summer, winter = triangle_of(register, AFTER_HEAT), triangle_of(register, monday(55))
    none, given = read_covariates(None, None), read_covariates(WEATHER, None)
    assert [len(blind_to_heat(*case)) for case in ((none, summer), (none, winter), (given, summer))] == [
        1,
        0,
        0,
    ]


WAVES = sum(np.exp(-(((DAY / 7 - peak) / 3) ** 2)) for peak in (15, 40, 62, HOT + 1))


@pytest.fixture(scope="module")
def waves():
    register = city(1 + 0.5 * WAVES)
    return register, miss(register, sf.nowcast(register, as_of=AFTER_HEAT))


@pytest.mark.parametrize(("lead", "step", "sign"), [(0, 1, 1), (14, 7, 1), (0, 1, -1)])
def test_an_indicator_is_learnt_whatever_its_lead_spacing_and_sign(waves, lead, step, sign):
    register, plain = waves
    series = pd.DataFrame({"date": DATES - pd.Timedelta(days=lead), "value": sign * 300 * WAVES})
    result = sf.nowcast(register, as_of=AFTER_HEAT, indicator=series[(DAY % step) == 3 % step])
    assert abs(miss(register, result)) < 0.65 * abs(plain)
    assert facts(result, "covariate-gap") == facts(result, "covariate-ends") == []


def test_noise_changes_next_to_nothing(waves):
    register, plain = waves
    noise = [
        pd.DataFrame({"date": DATES, "value": z}) for z in np.random.default_rng(1).normal(size=(2, len(DAY)))
    ]
    result = sf.nowcast(register, as_of=AFTER_HEAT, indicator=noise)
    assert miss(register, result) == pytest.approx(plain, abs=0.007)
    assert len({each["name"] for each in facts(result, "contribution")}) == 2


def test_the_regression_equals_quadrature():
    rng = np.random.default_rng(1)
    x = rng.normal(size=12)
    sample = Sample(
        7 * np.arange(12), 0.05 * x + rng.normal(0, 0.06, 12), np.full(12, 0.002), np.zeros(12, int)
    )
    parts, odds = [(0.0, 0.01), (0.1, 0.05)], np.array([0.7, 0.3])
    priors = [regression.Coefficients(np.array([mean]), np.array([[sd**2]])) for mean, sd in parts]
    found = regression.regress(sample, x[:, None], priors, odds)
    slope = np.linspace(-0.3, 0.4, 3001)
    rest = sample.logs - sample.logs.mean() - np.outer(slope, x)
    density = sum(multivariate_normal(cov=level).pdf(rest) for level in regression._levels(sample))
    density *= odds @ [multivariate_normal(mean, sd**2).pdf(slope) for mean, sd in parts]
    mean = np.average(slope, weights=density)
    assert found.mean.item() == pytest.approx(mean)
    assert found.covariance.item() == pytest.approx(np.average((slope - mean) ** 2, weights=density))
