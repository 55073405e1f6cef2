import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from statsmodels.tsa.holtwinters import SimpleExpSmoothing

import sterbefall as sf
from sterbefall.plots.nowcast import plot_scores
from tests.nowcast.registers import final_counts, monday, simulate, week_number

METHODS = [
    "auto",
    "berlin",
    "berlin-corrected",
    "regression",
    "moving-average",
    "combination",
    "chain-ladder",
    "exponential-smoothing",
]


@pytest.fixture(scope="module")
def register():
    return simulate(weeks=70, deaths=150, districts=3)


def with_another_future(register, as_of, rng):
    """The reports before `as_of`; and those with others after them, from that very day on."""
    known, later = register[register.report_date < as_of], register[register.report_date >= as_of]
    changed = later.assign(
        death_date=later.death_date
        - pd.to_timedelta(rng.integers(0, 300, len(later)) * (rng.random(len(later)) < 0.3), "D"),
        count=rng.integers(-1, 9, len(later)),
        district=rng.choice(["a new one", "office 00"], len(later)),
    )
    return known, pd.concat([known, changed])


def check_no_look_ahead(seed, week, weekday, **options):
    as_of = monday(week) + pd.Timedelta(days=weekday)
    register = simulate(seed, weeks=50, deaths=80, districts=3)
    known, changed = with_another_future(register, as_of, np.random.default_rng(seed))
    period = pd.Timedelta(days=1 if options.get("per") == "day" else 7)
    span = {"from_": as_of - (4 if "method" in options else 2) * period, "to": as_of + 2 * period, "step": 2}
    past = sf.backtest(changed, **options, **span).table
    live = sf.nowcast(known, as_of=as_of, **options).table
    pd.testing.assert_frame_equal(past[past.as_of == as_of].reset_index(drop=True), live, check_exact=True)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=4)
@given(seed=st.integers(0, 999), week=st.integers(26, 40), weekday=st.integers(0, 6))
def test_a_row_equals_the_live_nowcast_whatever_is_reported_later(method, seed, week, weekday):
    check_no_look_ahead(seed, week, weekday, method=method)


@pytest.mark.parametrize(
    "options",
    [
        {"partial_week": True, "lags": 15},
        {"partial_week": True, "lags": 15, "method": "berlin", "window": 6, "offset": 8},
        {"per": "day", "sum": 7, "max_delay": 3},
        {"per": "day", "week_start": "saturday"},
        {"week_start": "sunday", "sum": 2},
    ],
    ids=str,
)
@settings(max_examples=2, phases=[Phase.generate])
@given(seed=st.integers(0, 999), week=st.integers(26, 40), weekday=st.sampled_from([3, 1, 2, 4, 5, 6, 0]))
def test_no_option_lets_a_later_report_in(options, seed, week, weekday):
    check_no_look_ahead(seed, week, weekday, **options)


def test_daily_groups_see_no_later_report(register):
    as_of = monday(30) + pd.Timedelta(days=3)
    files = with_another_future(register, as_of, np.random.default_rng(1))
    tables = [sf.nowcast(rows, as_of=as_of, per="day", lags=9, by="district").table for rows in files]
    pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_scores_equal_their_definitions(register):
    result = sf.backtest(register, from_=monday(30), to=monday(49), method="berlin", max_delay=20)
    rows = result.table.assign(final=final_counts(register, result.table, 20))
    peak = rows.final >= rows.drop_duplicates("week").final.quantile(0.9)
    for lag, score in result.scores.set_index("lag").iterrows():
        own = rows[rows.lag == lag]
        error = own.estimate - own.final
        interval_scores = (own["q0.5"] - own.final).abs() / 2
        for alpha in (0.05, 0.2, 0.5):
            low, high = own[f"q{alpha / 2:g}"], own[f"q{1 - alpha / 2:g}"]
            interval_scores += (
                alpha / 2 * (high - low) + (low - own.final).clip(0) + (own.final - high).clip(0)
            )
        expected = {
            "n": 20,
            "mae": error.abs().mean(),
            "bias": error.mean(),
            "rmse": np.sqrt((error**2).mean()),
            "wis": interval_scores.mean() / 3.5,
            "coverage": own.final.between(own.lower, own.upper).mean(),
            "top_mae": error[peak].abs().mean(),
        }
        assert score[list(expected)].to_dict() == pytest.approx(expected, nan_ok=True)


def test_weeks_without_a_final_count_are_not_scored(register):
    cut = register[register.report_date < monday(50)]
    with pytest.warns(sf.SterbefallWarning, match="Not scored"):
        result = sf.backtest(cut, from_=monday(48), to=monday(50), method="chain-ladder")
    assert len(result.table) == 30
    assert (result.scores.lag >= 8).all()


def test_all_methods_are_ranked_and_drawn(cli, register, tmp_path):
    register.to_csv(tmp_path / "r.csv", index=False)
    span = ["--from", monday(30).date(), "--to", monday(60).date(), "--step", 5]
    done = cli(
        "backtest", "r.csv", *span, "--method", "all", "--out", "b.csv", "--plot", "b.svg", cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    assert set(pd.read_csv(tmp_path / "b.csv").method) == {*METHODS, "neural-net"}
    ranking = [line.split()[0] for line in done.stdout.split("Over all lags:")[1].strip().splitlines()[1:10]]
    assert (ranking[0], set(ranking)) == ("auto", {*METHODS, "neural-net"})
    assert "exponential-smoothing" in (tmp_path / "b.svg").read_text()


def test_no_two_methods_share_a_colour():
    names = [*METHODS, "neural-net"]
    scores = pd.DataFrame({"method": names, "lag": 1, "mae": 1.0, "wis": 1.0, "coverage": 1.0})
    lines = plot_scores(scores, names, 0.95, "", "week").axes[0].lines
    assert len({line.get_color() for line in lines}) == len(names)


def known_by(register, week):
    """Cumulative counts by week of death and delay, NaN where not yet due."""
    rows = register[register.report_date < monday(week)]
    died = week_number(rows.death_date)
    cells = rows["count"].groupby([died, week_number(rows.report_date) - died]).sum().unstack()
    cumulative = cells.reindex(index=range(week), columns=range(week)).fillna(0).cumsum(axis=1)
    return cumulative.where(np.add.outer(range(week), range(week)) < week)


def test_the_chain_ladder_is_the_textbooks(register):
    cumulative = known_by(register, 40)
    factors = [cumulative[d + 1].sum() / cumulative[d][cumulative[d + 1].notna()].sum() for d in range(39)]
    table = sf.nowcast(register, as_of=monday(40), method="chain-ladder").table
    assert list(table.estimate) == pytest.approx(
        [cumulative[lag][39 - lag] * np.prod(factors[lag:]) for lag in table.lag]
    )


def test_exponential_smoothing_is_a_level_of_statsmodels(register):
    counts = known_by(register, 40).ffill(axis=1)[39].to_numpy()
    model = SimpleExpSmoothing(counts, initialization_method="known", initial_level=counts[0])
    levels = np.array([model.fit(alpha / 10, optimized=False).level for alpha in range(1, 11)])
    table = sf.nowcast(register, as_of=monday(40), method="exponential-smoothing").table
    for row in table.itertuples():
        assert np.isclose(levels[:, : 40 - row.lag].clip(row.reported), row.estimate).any()
    assert np.abs(table.estimate / final_counts(register, table) - 1).max() < 0.25


@pytest.mark.parametrize("method", [["auto", "chain-ladder"], "all"])
def test_methods_without_covariates_are_compared_with_a_note(register, method):
    days = pd.date_range(monday(0), monday(70))
    temperature = pd.DataFrame({"date": days, "temperature": 10 - 10 * np.cos(days.day_of_year / 58)})
    dates = {"from_": monday(30), "to": monday(30)}
    result = sf.backtest(register, method=method, temperature=temperature, **dates)
    assert sum("--temperature" in note and "chain-ladder" in note for note in result.notes) == 1
    ladder = result.table.query("method == 'chain-ladder'")["estimate"].tolist()
    assert ladder == sf.backtest(register, method="chain-ladder", **dates).table["estimate"].tolist()
    with pytest.raises(sf.InputError, match="for the method auto"):
        sf.backtest(register, method=["berlin", "chain-ladder"], temperature=temperature, **dates)
