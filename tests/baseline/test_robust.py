"""The robust baseline on simulated series with known waves, and on real ones."""

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall import weeks
from sterbefall.baseline import comparison, robust
from sterbefall.baseline.ages import ALL
from sterbefall.baseline.deaths import Deaths
from sterbefall.baseline.stratum import BaselineOptions

ROBUST = BaselineOptions("robust")
YEAR = weeks.iso_week(2020, 1), weeks.iso_week(2020, 53)
# A pandemic's two waves, a heat wave and a flu winter: the first week, the length and the height.
WAVES = (((2019, 41), 12, 0.6), ((2019, 12), 8, 0.4), ((2018, 30), 2, 0.4), ((2018, 3), 8, 0.3))


def simulate(rate, spread=0.0, years=5, trend=0.0, waves=WAVES, seed=0):
    """By week up to the end of 2020: the ordinary deaths, the factor of the waves, and the count."""
    rng, week = (
        np.random.default_rng(seed),
        np.arange(weeks.iso_week(2020 - years, 1), weeks.iso_week(2021, 1)),
    )
    time = (week - week[-1]) * 7 / 365.25
    table = pd.DataFrame({"ordinary": rate * np.exp(trend * time + 0.1 * np.cos(2 * np.pi * time))}, week)
    table["factor"] = 1.0
    for start, length, height in waves:
        first = weeks.iso_week(*start)
        table.loc[first : first + length - 1, "factor"] += height * np.sin(
            np.pi * np.arange(0.5, length) / length
        )
    table["deaths"] = rng.poisson(table["ordinary"] * table["factor"] * rng.lognormal(0, spread, len(week)))
    return table.assign(date=weeks.to_datetimes(weeks.monday_of(week)))


def compare(table, years=(2020,)):
    deaths = Deaths.from_weeks("all", int(table.index[0]), table["deaths"].to_numpy(float))
    return comparison.compare(deaths, ALL, years, ROBUST, None)


def expected(table, **options):
    return sf.expected(table[["date", "deaths"]], **{"year": 2020, "method": "robust", **options})


@pytest.mark.parametrize(
    ("rate", "spread", "years", "trend"),
    [
        (5, 0, 3, 0),
        (5, 0, 8, 0),
        (80, 0.03, 5, 0.01),
        (700, 0.03, 5, 0),
        (20000, 0, 5, 0.02),
        (20000, 0.03, 3, -0.01),
    ],
)
def test_the_bounds_hold_for_few_deaths_and_for_many(rate, spread, years, trend):
    tables = [simulate(rate, spread, years, trend, seed=seed) for seed in range(20)]
    found = [compare(table) for table in tables]
    rows = pd.concat(map(comparison.weekly_table, found))
    truth = np.concatenate([table["ordinary"][-53:] for table in tables])
    assert (rows["status"] == "above").mean() <= 0.012
    assert (rows["status"] == "below").mean() <= 0.012
    assert rows["expected"].sum() == pytest.approx(truth.sum(), rel=0.015 if rate > 5 else 0.06)
    # Nor are they wide: one who knew the truth would have 2.58 standard deviations to either side.
    ideal = 2 * 2.58 * np.sqrt(truth + (spread * truth) ** 2)
    assert np.mean((rows["upper"] - rows["lower"]) / ideal) < (1.3 if spread or rate == 5 else 1.9)
    sums = pd.DataFrame([comparison.summed(one, *YEAR, ROBUST) for one in found])
    assert ((sums["excess_lower"] <= 0) & (sums["excess_upper"] >= 0)).sum() >= 19


def test_it_sets_the_waves_aside_and_finds_the_next():
    table = simulate(700, 0.02, waves=(*WAVES, ((2020, 45), 6, 0.3)))
    result = expected(table)
    fit = compare(table).years[0].fit
    factor = table["factor"][fit.weeks].to_numpy()
    assert fit.set_aside[factor > 1.2].all()
    assert fit.set_aside[factor == 1].mean() < 0.1
    assert (result.table["status"][table["factor"][-53:].to_numpy() > 1.2] == "above").all()
    marks = [line for line in result.plot().axes[0].lines if "Set aside" in line.get_label()]
    assert marks[0].get_ydata().tolist() == table["deaths"][fit.weeks[fit.set_aside]].tolist()


def test_without_waves_it_is_a_poisson_regression():
    from statsmodels.api import GLM, families

    table = simulate(700, trend=0.01, waves=())
    time = table.index.to_numpy() * 7 / 365.25
    design = np.column_stack([time**0, time, np.sin(2 * np.pi * time), np.cos(2 * np.pi * time)])
    theirs = GLM(table["deaths"].to_numpy(), design, families.Poisson()).fit().fittedvalues
    ours = robust.fit(table.index.to_numpy(), table["deaths"].to_numpy(float))
    assert ours.ordinary == pytest.approx(theirs, rel=0.02)


def test_weeks_missing_from_the_file_do_not_widen_the_band():
    table = simulate(700, 0.02)
    holes = table.assign(deaths=table["deaths"].mask(table["date"].between("2019-06-01", "2019-06-21"), 30))
    assert compare(holes).years[0].upper == pytest.approx(compare(table).years[0].upper, rel=0.01)


def test_the_band_does_not_jump_at_new_year():
    table = simulate(20000, 0.01)
    table["deaths"] = (table["deaths"] * np.where(table["date"] > "2019", 1.05, 1)).round()
    rows = comparison.weekly_table(compare(table, (2019, 2020))).set_index("iso_week")
    assert rows[["lower", "upper"]].pct_change().abs().max().max() < 0.03
    assert rows["expected"]["2020-W30"] / rows["expected"]["2019-W30"] > 1.04


def test_the_interval_of_a_sum_allows_for_a_level_that_wanders():
    missed = 0
    for seed in range(20):
        table, rng = simulate(20000, 0.02, 8, seed=seed), np.random.default_rng(seed)
        table["deaths"] = (table["deaths"] * np.exp(rng.normal(0, 0.003, len(table)).cumsum())).round()
        total = comparison.summed(compare(table), *YEAR, ROBUST)
        missed += not total["excess_lower"] <= 0 <= total["excess_upper"]
    assert missed <= 1


def test_z_score_and_percent():
    table = simulate(900, waves=()).assign(deaths=lambda rows: np.where(rows["date"] > "2020-06", 1000, 729))
    last = expected(table, method="median").table.iloc[-1]
    # The powers 2/3 are 100 and 81, and for Poisson counts their deviation is 2/3 * 729 ** (1/6) = 2.
    assert last[["z_score", "excess_percent"]].tolist() == pytest.approx([9.5, 100 * 271 / 729])


def test_a_growing_population_raises_it_and_may_begin_later_than_the_deaths():
    table = simulate(700, waves=(), years=8)
    people = pd.DataFrame({"date": pd.date_range("2016", "2020", freq="YS"), "population": [100] * 4 + [110]})
    result, plain = expected(table, population=people), expected(table, reference_years="2016-2019")
    assert (result.table["expected"] / plain.table["expected"])[13:].tolist() == pytest.approx(
        [1.1] * 40, abs=0.005
    )
    assert "reference years 2016-2019" in result.summary()


def test_it_needs_three_years_and_uses_the_known_weeks_of_a_fourth():
    with pytest.raises(sf.InputError, match="at least 3 reference years"):
        expected(simulate(700, years=2, waves=()))
    with pytest.warns(
        sf.SterbefallWarning, match="do not cover 2019, so 2020 rests on the known weeks of 2016-2019"
    ):
        expected(simulate(700, years=4), complete_until="2019-10-20")


@pytest.mark.parametrize("rate", [0, 0.02, 0.5])
def test_a_village_has_a_small_positive_expectation(rate):
    year = compare(simulate(rate, waves=())).years[0]
    assert (year.expected > 0).all()
    assert year.expected.sum() == pytest.approx(53 * rate, abs=1 + 15 * rate)
    assert not year.notes


def test_the_vienna_method_names_robust_only_where_a_wave_moves_it():
    def notes(table):
        return [note for note in expected(table, method="vienna").notes if "robust" in note]

    assert "for 2020 up" in notes(simulate(700))[0]
    assert not notes(simulate(700, waves=(((2017, 30), 2, 0.4),)))


def test_a_collapsing_series_is_refused_or_doubted():
    table = simulate(700, waves=(), trend=-0.9, years=4)
    with pytest.raises(sf.InputError, match="trend line that reaches zero"):
        expected(table, method="vienna")
    assert "cannot yet tell" in expected(table).notes[0]


def test_berlins_flu_wave_after_the_pandemic_is_above_the_band(shared):
    deaths = pd.read_csv(shared / "data/expected/rki_weekly.csv.gz").query("region == 'Berlin'")
    table = expected(deaths, year="2020-2022").table.set_index("iso_week")
    assert set(table["status"]["2022-W50":"2022-W52"]) == {"above"}
    assert table["upper"]["2021-W01"] == pytest.approx(table["upper"]["2020-W53"], rel=0.02)
