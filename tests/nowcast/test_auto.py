import holidays
import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from tests.nowcast.registers import constants, final_counts, hold_back, monday, simulate, week_number

AS_OF = monday(80)
QUANTILES = ["q0.025", "q0.1", "q0.25", "q0.5", "q0.75", "q0.9", "q0.975"]


@pytest.fixture(scope="module")
def register():
    return simulate()


def worst_error(register, table):
    return np.abs(table.estimate / final_counts(register, table) - 1).max()


def width(table):
    return (table.upper - table.lower).to_numpy()


@pytest.mark.parametrize(("deaths", "weeks"), [(5, 70), (700, 22), (700, 70), (60_000, 70)])
def test_intervals_hold_and_the_estimate_does_not_run_low(deaths, weeks):
    rows = []
    for seed in range(10):
        simulated = simulate(seed, weeks=weeks + 1, deaths=deaths, tail=0.06)
        table = sf.nowcast(simulated, as_of=monday(weeks), level=0.8).table
        rows.append(table.assign(final=final_counts(simulated, table)))
    rows = pd.concat(rows)
    assert rows.final.between(rows["q0.025"], rows["q0.975"]).mean() >= 0.92
    assert rows.final.between(rows.lower, rows.upper).mean() >= 0.75
    # Coverage is cheap with wide intervals: they must also be about as narrow as the errors allow.
    assert width(rows).mean() < 6 * (rows.estimate - rows.final).abs().mean() + 0.015 * deaths * (weeks < 52)
    missing = (rows.final - rows.reported).sum()
    assert abs((rows.estimate - rows.final).sum()) < (0.04 if deaths > 5 else 0.2) * missing


def test_everything_comes_from_the_joint_draws(register):
    result = sf.nowcast(register, as_of=AS_OF, level=0.73)
    table, draws = result.table, result.draws
    assert list(table.lag) == list(range(10, -1, -1))
    assert list(draws.columns) == list(table.iso_week)
    np.testing.assert_allclose(table[QUANTILES], draws.quantile([float(name[1:]) for name in QUANTILES]).T)
    np.testing.assert_allclose(table[["lower", "estimate", "upper"]], draws.quantile([0.135, 0.5, 0.865]).T)
    assert (draws >= table.reported.to_numpy()).all(axis=None)
    total, sums = result.total(weeks=4).iloc[0], draws.iloc[:, -4:].sum(axis=1)
    assert [total.lower, total.upper] == pytest.approx(list(sums.quantile([0.135, 0.865])))
    assert sums.var() > 1.1 * draws.iloc[:, -4:].var().sum()


def test_the_seed_fixes_the_draws(register):
    first, again, other = (sf.nowcast(register, as_of=AS_OF, seed=seed).draws for seed in (7, 7, 8))
    assert first.equals(again)
    assert not first.equals(other)


def test_a_short_history_widens_the_intervals_and_names_its_tail(register):
    long = sf.nowcast(register, as_of=AS_OF)
    short = sf.nowcast(register[week_number(register.death_date) >= 64], as_of=AS_OF)
    assert width(short.table).sum() > 1.1 * width(long.table).sum()
    assert short.table.note.str.contains("assumed to be reported later, within 52 weeks").all()
    assert long.notes == ()


def test_slower_reporting_widens_the_intervals_and_is_no_fall_in_deaths(register):
    late = pd.to_timedelta(14 * (week_number(register.death_date) >= 72), "D")
    slowed = sf.nowcast(register.assign(report_date=register.report_date + late), as_of=AS_OF).table
    assert width(slowed).sum() > 1.2 * width(sf.nowcast(register, as_of=AS_OF).table).sum()
    assert worst_error(register, slowed) < 0.15


@pytest.mark.parametrize("district", [None, "office 01"])
@pytest.mark.parametrize(
    ("first", "until", "said"), [(79, 85, "Missing"), (74, 85, "Missing"), (76, 79, "Catch-up")]
)
def test_a_missing_delivery_is_named_and_filled(register, district, first, until, said):
    with pytest.warns(sf.SterbefallWarning, match=said):
        table = sf.nowcast(hold_back(register, first, until, district), as_of=AS_OF).table
    assert table.note.str.contains(said).all()
    assert ("office 01" in table.note[0]) == (district is not None)
    assert worst_error(register, table) < 0.15


@pytest.mark.parametrize("method", ["auto", "berlin"])
@pytest.mark.parametrize("week", [73, 78])
def test_a_delivery_that_never_came_is_named(register, method, week):
    with pytest.warns(sf.SterbefallWarning, match=f"from {monday(week):%G-W%V}, and no catch-up"):
        sf.nowcast(register[week_number(register.report_date) != week], as_of=AS_OF, method=method)
    made_up = sf.nowcast(hold_back(register, week, week + 1), as_of=AS_OF, method=method)
    assert "no catch-up" not in " ".join(made_up.notes)


@pytest.mark.parametrize("method", ["berlin", "chain-ladder", "exponential-smoothing"])
def test_other_methods_warn_that_they_do_not_fill_a_gap(register, method):
    table = sf.nowcast(hold_back(register, 79, 85), as_of=AS_OF, method=method).table
    assert table.note.str.contains("Missing delivery.*Only the method auto").all()


def test_the_pause_of_the_us_releases(shared):
    table = sf.nowcast(shared / "data/registers/us_states.csv.gz", as_of="2022-07-04").table.set_index("lag")
    assert table.estimate[2] == pytest.approx(57_914, rel=0.15)
    assert "Missing delivery" in table.note[2]


def test_a_mass_withdrawal_is_pointed_out(shared):
    with pytest.warns(sf.SterbefallWarning, match="2022-W27 withdrew"):
        sf.nowcast(shared / "data/registers/us_states.csv.gz", as_of="2022-07-11")


def test_a_week_that_is_overdue_for_no_known_reason_is_pointed_out(register):
    with pytest.warns(sf.SterbefallWarning, match="Far fewer deaths than usual are reported for 2019-W24"):
        table = sf.nowcast(register[week_number(register.death_date) != 75], as_of=AS_OF).table
    assert list(table.iso_week[table.note != ""]) == ["2019-W24"]
    assert worst_error(register, table) < 0.15


def test_a_lasting_fall_in_deaths_is_followed():
    simulated = simulate(level=lambda week: 1 - 0.5 * (week > 72))
    assert worst_error(simulated, sf.nowcast(simulated, as_of=AS_OF).table) < 0.2


def revised(rows):
    twice = rows.sample(frac=0.1, random_state=1)
    return pd.concat(
        [rows, twice.assign(report_date=twice.report_date + pd.Timedelta(weeks=3), count=-twice["count"])]
    )


def since(rows, week):
    return (rows.district == "office 01") & (week_number(rows.death_date) >= week)


UPHEAVALS = {
    "revisions": revised,
    "appears": lambda rows: rows[(rows.district != "office 01") | since(rows, 73)],
    "stops": lambda rows: rows[~since(rows, 40)],
    "merges": lambda rows: rows.assign(district=rows.district.mask(since(rows, 73), "office 02")),
    "is renamed": lambda rows: rows.assign(district=rows.district.mask(since(rows, 68), "new")),
    "zeros first": lambda rows: rows.assign(report_date=rows.report_date + pd.Timedelta(weeks=4)),
    "monthly": lambda rows: rows.assign(report_date=rows.report_date + pd.offsets.MonthEnd(0)),
    "no delay": lambda rows: rows.assign(report_date=rows.death_date),
    "empty weeks": lambda rows: rows[~week_number(rows.death_date).isin([30, 31, 55])],
}


@pytest.mark.parametrize("upheaval", UPHEAVALS)
def test_upheavals_give_a_sensible_row_for_every_week(register, upheaval):
    rows = UPHEAVALS[upheaval](register)
    table = sf.nowcast(rows, as_of=AS_OF).table
    assert np.isfinite(table[QUANTILES]).all(axis=None)
    assert worst_error(rows, table) < 0.2


def test_a_renamed_district_is_not_taken_for_a_missing_one(register):
    (note,) = sf.nowcast(UPHEAVALS["is renamed"](register), as_of=AS_OF).notes
    assert "modelled as one" in note


def test_a_first_delivery_that_holds_older_weeks_is_no_sign_of_slow_reporting():
    rows = simulate(weeks=25)
    table = sf.nowcast(hold_back(rows, 0, 9), as_of=monday(24)).table
    np.testing.assert_allclose(table.estimate, sf.nowcast(rows, as_of=monday(24)).table.estimate, rtol=0.02)


def test_too_few_deliveries_are_refused():
    with pytest.raises(sf.InputError, match="needs 8 weeks with a delivery"):
        sf.nowcast(UPHEAVALS["monthly"](simulate(weeks=25)), as_of=monday(20))


def test_a_tail_that_is_mostly_assumed_is_refused():
    with pytest.raises(sf.InputError, match=r"such slow reporting.*--max-delay 13"):
        sf.nowcast(simulate(weeks=25, mean_delay=120), as_of=monday(14))


@pytest.mark.parametrize("limit", [{"most_rounds": 2}, {"incredible": 0.5}, {"contradicted": 0.5}])
def test_a_fit_that_does_not_settle_or_is_incredible_is_refused(register, limit):
    with constants(**limit), pytest.raises(sf.InputError, match="no credible estimate"):
        sf.nowcast(register, as_of=AS_OF)


def test_deaths_that_stop_and_start_under_slow_reporting_are_followed():
    rows = simulate(
        338, weeks=40, deaths=60_000, districts=2, mean_delay=60, level=lambda week: np.sin(week / 4) > -0.3
    )
    table = sf.nowcast(rows, as_of=monday(40), max_delay=26).table[:-1]
    np.testing.assert_allclose(table.estimate, final_counts(rows, table, 26), rtol=0.1)


def test_under_one_death_a_week():
    table = sf.nowcast(simulate(deaths=0.7), as_of=AS_OF).table
    assert (table.reported <= table.lower).all()
    assert 1 <= table.upper.iloc[-1] <= 5


@pytest.mark.parametrize("max_delay", [1, 3, 10])
def test_weeks_past_the_maximum_delay_are_final(register, max_delay):
    table = sf.nowcast(register, as_of=AS_OF, max_delay=max_delay).table
    closed = table[table.lag >= max_delay]
    for column in ("lower", "estimate", "upper"):
        assert list(closed[column]) == list(final_counts(register, closed, max_delay))
    assert (width(table)[table.lag < max_delay] > 0).all()


@pytest.mark.parametrize("height", [2, 4])
def test_a_first_wave_comes_through(height):
    simulated = simulate(level=lambda week: 1 + height * np.exp(-(((week - 78) / 4) ** 2)))
    table = sf.nowcast(simulated, as_of=AS_OF).table
    assert worst_error(simulated, table[table.lag >= 1]) < 0.2


@pytest.mark.parametrize(
    ("name", "as_of", "week", "final"),
    [("roraima_2020", "2020-06-22", "2020-W24", 173), ("berlin_replay", "2020-12-21", "2020-W50", 943)],
)
def test_real_waves_come_through(shared, name, as_of, week, final):
    table = sf.nowcast(shared / f"data/registers/{name}.csv.gz", as_of=as_of).table.set_index("iso_week")
    assert table.lag[week] == 1
    assert table.estimate[week] == pytest.approx(final, rel=0.15)


def test_the_effect_of_holidays_is_learnt():
    """In a week with a holiday, a third of the reports slip into the next. No day is wholly silent.

    Deaths vary from week to week; at a steady level, the usual count would make up for any delay.
    """
    level = np.random.default_rng(0).lognormal(0, 0.15, 130)
    rows = simulate(weeks=130, deaths=3000, districts=2, level=lambda week: level[week.astype(int)])
    days = pd.Series(pd.to_datetime(list(holidays.country_holidays("DE", "BE", range(2018, 2021)))))
    weeks = set(week_number(days[days.dt.day_of_week < 5]))
    slips = week_number(rows.report_date).isin(weeks) & (rows.death_date.dt.day % 3 == 0)
    rows["report_date"] += pd.to_timedelta(7 * slips, "D")
    errors = {}
    for region in (None, "DE-BE"):
        tables = [
            sf.nowcast(rows, as_of=monday(week + 1), holidays=region).table for week in (91, 118, 121, 124)
        ]
        errors[region] = np.mean(
            [np.abs(table.estimate - final_counts(rows, table))[-5:] for table in tables]
        )
    assert errors["DE-BE"] < 0.8 * errors[None]


class TestGroups:
    @pytest.fixture(scope="class")
    @staticmethod
    def rows(register):
        ages = np.random.default_rng(0).choice(["0-14", "15-64", "65+"], len(register), p=[0.01, 0.2, 0.79])
        return revised(register.assign(age=ages))

    @pytest.mark.parametrize("by", ["district", "age"])
    def test_add_up_to_the_same_total_in_every_draw(self, rows, by):
        result, plain = sf.nowcast(rows, as_of=AS_OF, by=by), sf.nowcast(rows, as_of=AS_OF)
        assert list(result.group_draws) == sorted(set(rows[by]))
        pd.testing.assert_frame_equal(sum(result.group_draws.values()), plain.draws)
        groups = result.table[result.table[by] != "total"]
        sums = groups.groupby("week")[["reported", "estimate"]].sum()
        np.testing.assert_allclose(sums, plain.table[["reported", "estimate"]])
        assert groups.estimate.between(groups.lower, groups.upper).all()
        final = np.concatenate(
            [final_counts(rows[rows[by] == name], part) for name, part in groups.groupby(by)]
        )
        assert ((groups.lower <= final) & (final <= groups.upper)).mean() >= 0.85

    def test_small_ones_borrow_a_wave_from_the_rest(self):
        rows = simulate(
            deaths=240, districts=12, level=lambda week: 1 + 2 * np.exp(-(((week - 79) / 4) ** 2))
        )
        joint = sf.nowcast(rows, as_of=AS_OF, by="district").table
        together, alone = 0, 0
        for name, own in rows.groupby("district"):
            table = sf.nowcast(own, as_of=AS_OF).table
            alone += np.abs(table.estimate - final_counts(own, table)).sum()
            together += np.abs(joint.estimate[joint.district == name] - final_counts(own, table)).sum()
        assert together < 0.85 * alone

    def test_a_silent_district_gets_its_own_deaths_and_note(self, register):
        table = sf.nowcast(hold_back(register, 75, 85, "office 01"), as_of=AS_OF, by="district").table
        silent = table[table.district == "office 01"]
        assert worst_error(register[register.district == "office 01"], silent) < 0.35
        assert set(table.district[table.note.str.contains("Missing")]) == {"total", "office 01"}
