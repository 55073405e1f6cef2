import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import sterbefall as sf
from tests.nowcast.brute_force import BruteForce
from tests.nowcast.registers import monday, simulate, week_number


def by_lag(result):
    return result.table.set_index("lag")


def two_deliveries(early, final, district="a"):
    """Each week's deaths: `early` of them reported one week later, and the rest after two."""
    rows = [
        (monday(week), monday(week + delay), district, count)
        for week, (z, y) in enumerate(zip(early, final, strict=True))
        for delay, count in ((1, z), (2, y - z))
    ]
    return pd.DataFrame(rows, columns=["death_date", "report_date", "district", "count"])


def test_the_papers_example():
    early = [90 + week * 7 % 23 for week in range(58)] + [100, 95]
    register = two_deliveries(early, [6 * z + 80 for z in early])
    row = by_lag(sf.nowcast(register, as_of=monday(60), method="regression", window=20, offset=10)).loc[1]
    assert (row.reported, row.estimate) == (100, pytest.approx(680))


@pytest.mark.parametrize(
    ("name", "as_of", "window", "expected"),
    [
        ("berlin_replay", "2020-06-23", 20, [702.3349, 703.6326, 694.6691]),
        ("para", "2019-12-03", 12, [754.2542, 758.1500, 721.6436]),
    ],
)
def test_values_of_an_independent_implementation(shared, name, as_of, window, expected):
    path = shared / f"data/registers/{name}.csv.gz"
    table = by_lag(sf.nowcast(path, as_of=as_of, method="regression", window=window, offset=10))
    assert list(table.estimate[[1, 4, 8]]) == pytest.approx(expected, abs=1e-4)


def test_without_districts_it_is_ordinary_least_squares():
    register = simulate(weeks=50).drop(columns="district")
    died, reported = week_number(register.death_date), week_number(register.report_date)
    z, y = (
        register["count"].where(rows, 0).groupby(died).sum() for rows in (reported <= died + 2, reported < 45)
    )
    fit = sm.OLS(y.loc[20:34], sm.add_constant(z.loc[20:34])).fit()
    table = by_lag(sf.nowcast(register, as_of=monday(45), method="regression", window=15, offset=10))
    assert table.estimate[2] == pytest.approx(fit.predict([1, z[42]])[0])


@given(
    seed=st.integers(0, 999),
    deaths=st.sampled_from([4, 30, 400]),
    districts=st.sampled_from([1, 3, 5, 9]),
    window=st.integers(3, 8),
    offset=st.integers(1, 12),
    lag=st.integers(1, 10),
    method=st.sampled_from(["regression", "moving-average", "combination"]),
)
def test_each_estimator_equals_brute_force(seed, deaths, districts, window, offset, lag, method):
    """Small counts in short windows bring ties, constant sets and empty weeks."""
    register = simulate(seed, weeks=30, deaths=deaths, districts=districts)
    table = by_lag(sf.nowcast(register, as_of=monday(28), method=method, window=window, offset=offset))
    expected = BruteForce(register).estimates(27, lag, window, max(offset, lag))[method]
    assert table.estimate[lag] == pytest.approx(expected)


@pytest.mark.parametrize("lag", [1, 4, 10])
def test_tuning_picks_the_lowest_error_of_brute_force(lag):
    register = simulate(2, weeks=40, deaths=90, districts=3)
    rule = by_lag(sf.tune(register, as_of=monday(36))).loc[lag]
    errors = BruteForce(register).errors(35, lag, rule.weeks)
    chosen = np.array(errors[rule.estimator, rule.window, rule.offset])
    assert rule.weeks == 12
    assert (rule.mse, rule.bias) == pytest.approx((np.mean(chosen**2), chosen.mean()))
    assert rule.mse == pytest.approx(min(np.mean(np.square(each)) for each in errors.values()))


def test_the_interval_is_normal_and_stops_at_what_is_reported():
    register = simulate(weeks=60)
    tuned = sf.tune(register, as_of=monday(55))
    table = by_lag(sf.nowcast(register, as_of=monday(55), parameters=tuned, level=0.8)).sort_index()
    half = 1.2815516 * np.sqrt(by_lag(tuned).mse)
    assert list(table.upper) == pytest.approx(list(table.estimate + half))
    assert list(table.lower) == pytest.approx(list(np.maximum(table.estimate - half, table.reported)))
    assert (table.lower == table.reported).any()


def test_the_floor_goes_once_counts_were_revised_downwards():
    register = simulate(weeks=60)
    revision = register.head(1).assign(report_date=monday(20), count=-1)
    table = sf.nowcast(pd.concat([register, revision]), as_of=monday(55), method="berlin").table
    assert (table.lower < table.reported).any()


@pytest.mark.parametrize(
    ("early", "reason"),
    [
        ([50] * 40, "no set of districts"),
        ([50 + week % 5 for week in range(38)] + [0, 50], "nothing has been"),
    ],
)
def test_the_average_stands_in_and_says_so(early, reason):
    final = [300 + week % 7 for week in range(40)]
    register = two_deliveries(early, final)
    row = by_lag(sf.nowcast(register, as_of=monday(40), method="regression", window=7, offset=10)).loc[1]
    assert row.estimate == pytest.approx(303)
    assert reason in row.note


def test_a_zero_in_the_window_is_a_value():
    early = [0 if week == 25 else 90 + week % 9 for week in range(40)]
    register = two_deliveries(
        early, [2 * z + 100 for z in early[:25]] + [150] + [2 * z + 100 for z in early[26:]]
    )
    line = np.polyfit(early[20:30], [150 if z == 0 else 2 * z + 100 for z in early[20:30]], 1)
    row = by_lag(sf.nowcast(register, as_of=monday(40), method="regression", window=10, offset=10)).loc[1]
    assert row.estimate == pytest.approx(np.polyval(line, early[38]))


@pytest.mark.parametrize("districts", [17, 70])
def test_the_stepwise_search_finds_a_telling_district_and_says_so(districts):
    rng = np.random.default_rng(0)
    signal = rng.integers(20, 60, 40)
    parts = [two_deliveries(signal, 100 * signal, "zz")]
    parts += [two_deliveries(rng.integers(1, 9, 40), [10] * 40, f"d{d:02d}") for d in range(districts - 1)]
    row = by_lag(
        sf.nowcast(pd.concat(parts), as_of=monday(40), method="regression", window=20, offset=10)
    ).loc[1]
    assert row.estimate == pytest.approx(100 * signal[38] + 10 * (districts - 1))
    assert "stepwise" in row.note


class TestSavedParameters:
    @pytest.fixture(scope="class")
    @staticmethod
    def register():
        return simulate(weeks=110, deaths=100, districts=3)

    @pytest.fixture
    def path(self, register, tmp_path):
        sf.tune(register, as_of=monday(45), out=tmp_path / "p.json")
        return tmp_path / "p.json"

    def test_give_the_same_as_tuning_anew(self, register, path):
        saved = sf.nowcast(register, as_of=monday(45), parameters=path)
        pd.testing.assert_frame_equal(
            saved.table, sf.nowcast(register, as_of=monday(45), method="berlin").table
        )
        assert saved.notes == ()

    def test_version_1_opens(self, register, tmp_path):
        rule = {
            "estimator": "moving-average",
            "window": 2,
            "offset": 12,
            "mse": 4.0,
            "bias": 0.0,
            "weeks": 20,
        }
        document = {
            "format": "sterbefall-parameters",
            "version": 1,
            "as_of": "2018-11-06",
            "max_delay": 52,
            "districts": ["office 00", "office 01", "office 02"],
            "lags": [{"lag": lag, **rule} for lag in range(1, 11)],
        }
        (tmp_path / "p.json").write_text(json.dumps(document))
        row = by_lag(sf.nowcast(register, as_of=monday(45), parameters=tmp_path / "p.json")).loc[1]
        assert row.estimate == BruteForce(register).estimates(44, 1, 2, 12)["moving-average"]
        assert row.upper == pytest.approx(row.estimate + 2 * 1.959964)

    def test_warn_when_old(self, register, path):
        with pytest.warns(sf.SterbefallWarning, match="over a year old"):
            sf.nowcast(register, as_of=monday(100), parameters=path)

    def test_warn_of_other_districts(self, register, path):
        with pytest.warns(sf.SterbefallWarning, match="other districts.*office 02"):
            sf.nowcast(register[register.district != "office 02"], as_of=monday(50), parameters=path)

    def test_from_the_future_are_refused(self, register, path):
        with pytest.raises(sf.InputError, match="later than the as-of date"):
            sf.nowcast(register, as_of=monday(44), parameters=path)

    @pytest.mark.parametrize(
        ("old", "new", "cause"),
        [
            ('"version": 1', '"version": 2', "version 2"),
            ('"lag": 3', '"lag": 2', "one entry for each lag"),
            ('"window": ', '"window": -', "window is -"),
            ('"mse"', '"mean"', "'mse' is missing"),
            ("sterbefall-parameters", "other", "no parameter file"),
            ("}", "", "line"),
        ],
    )
    def test_damaged_ones_are_refused(self, register, path, old, new, cause):
        path.write_text(path.read_text().replace(old, new))
        with pytest.raises(sf.InputError, match=cause):
            sf.nowcast(register, as_of=monday(50), parameters=path)
