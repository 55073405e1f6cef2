"""Each step against an answer found in another way."""

import shutil
import subprocess
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_generate_sample

import sterbefall as sf
from sterbefall.epidemiology.config import read_config
from sterbefall.epidemiology.model import gam, seir
from sterbefall.epidemiology.model.armax import Arma, Armax, fit_armax
from sterbefall.epidemiology.model.assumptions import Stages
from sterbefall.epidemiology.model.observations import Regions
from sterbefall.epidemiology.model.reproduction import reproduction_number
from sterbefall.epidemiology.model.seir import Branches, Course

DEFAULTS = read_config(None)
MGCV = """
d <- read.csv(commandArgs(TRUE)[1], stringsAsFactors = TRUE)
fit <- mgcv::bam(y ~ s(lat, lon) + s(day, by = state) + state + density, data = d, weights = weight)
cat(fitted(fit), sep = "\n")
"""


def test_r_with_distance_4_is_the_rkis(shared, config):
    rki = pd.read_csv(shared / "data/epidemic/rki_nowcast_r.csv", index_col="date", parse_dates=True)
    result = sf.epidemic(
        rki[["cases"]].reset_index().assign(region="DE"),
        regions=pd.DataFrame({"region": ["DE"], "population": [1e10]}),
        config=config(
            "reproduction = { distance = 4, infected = 1, cap = 20 }\nstages.immune = 1\n"
            "under_reporting = { initial = 1, final = 1 }\nreporting.case_delay = 0"
        ),
    )
    # The RKI dates R by the last day but one of its window, and we by the first.
    both = pd.concat([result.history.set_index("date")["r"].shift(5), rki["r7"]], axis=1, sort=True).dropna()
    # The RKI knows no susceptible share. Any finite population would tip an R of exactly 0.825 upwards.
    rule = replace(DEFAULTS.reproduction, distance=4, cap=20)
    plain = reproduction_number(rki["cases"].to_numpy(float)[None], np.array([np.inf]), rule, 180)[0, 4:]
    np.testing.assert_allclose(both["r"], plain, rtol=1e-4)
    assert len(both) == 1193
    assert (plain.round(2) == both["r7"]).sum() >= 1190


def test_r_follows_the_formula_with_the_susceptible_share_and_the_cap():
    infections = np.random.default_rng(1).integers(1, 60, (1, 260)).astype(float)
    infections[0, 100:107] = 400
    r = reproduction_number(infections, np.array([20_000.0]), DEFAULTS.reproduction, 180)[0]
    new = infections[0]
    by_hand = [
        min(sum(new[t : t + 7]) / sum(new[t - 7 : t]) / (1 - sum(new[max(t - 190, 0) : t]) / 20_000), 3)
        for t in range(7, 254)
    ]
    assert max(by_hand) == 3
    np.testing.assert_allclose(r[7:], by_hand)


def test_armax_forecast_and_interval_are_those_of_statsmodels():
    rng = np.random.default_rng(2)
    index, log_r = rng.uniform(size=220), rng.normal(size=(3, 200))
    model = Armax(0.1, 0.7, True, Arma(np.array([1, -1.2, 0.4]), np.array([1, 0.3]), 0.2))
    for row, ours in zip(log_r, model.forecast(log_r, index), strict=True):
        fixed = ARIMA(row, index[:200], order=(2, 0, 1)).filter([0.1, 0.7, 1.2, -0.4, 0.3, 0.04])
        theirs = fixed.get_forecast(20, exog=index[200:])
        np.testing.assert_allclose(ours, theirs.predicted_mean, atol=1e-8)
        np.testing.assert_allclose(model.arma.standard_errors(20), theirs.se_mean, atol=1e-8)


@pytest.mark.parametrize(("ar", "ma"), [([1, -0.8], [1]), ([1, -1.3, 0.5], [1]), ([1, -0.7], [1, 0.6])])
def test_armax_finds_orders_and_effect(ar, ma):
    noise = arma_generate_sample(ar, ma, 1500, 0.03, np.random.default_rng(3).standard_normal)
    index = (np.arange(1500) // 100 % 2).astype(float)
    model = fit_armax(-0.2 + 0.6 * index + noise, index, assumed_effect=1.0)
    assert model.arma.order == (len(ar) - 1, len(ma) - 1)
    assert model.effect == pytest.approx(0.6, abs=0.03)
    np.testing.assert_allclose(model.arma.ar, ar, atol=0.06)


def test_an_effect_of_the_wrong_sign_gives_way_to_the_assumed_one():
    index = np.linspace(0, 1, 200)
    model = fit_armax(-index + np.random.default_rng(4).normal(0, 0.05, 200), index, assumed_effect=0.8)
    assert (model.effect, model.effect_estimated) == (0.8, False)


def by_mgcv(log_r, weights, regions, folder):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    region, day = (axis.ravel() for axis in np.indices(log_r.shape))
    lat, lon = regions.centroid[region].T
    # Both get the same map: one on which a step east is as long as a step north.
    lon = lon * np.cos(np.radians(lat.mean()))
    columns = {"y": log_r.ravel(), "day": day, "lat": lat, "lon": lon, "density": regions.density[region]}
    table = pd.DataFrame(columns).assign(
        state=[f"s{state}" for state in regions.state[region]], weight=weights[region] / weights.mean()
    )
    table.to_csv(folder / "gam.csv", index=False)
    (folder / "gam.R").write_text(MGCV)
    done = subprocess.run(
        ["Rscript", "gam.R", "gam.csv"], cwd=folder, capture_output=True, text=True, check=True
    )
    return np.array(done.stdout.split(), float)


def test_gam_agrees_with_mgcv_and_finds_the_truth(tmp_path):
    rng = np.random.default_rng(5)
    places, density = rng.uniform([47, 6], [55, 15], (120, 2)), rng.uniform(50, 3000, 120)
    state, weights = np.arange(120) % 4, rng.uniform(1, 10, 120)
    regions = Regions(tuple(map(str, range(120))), weights, state, tuple("abcd"), places, density)
    level = 0.2 * np.sin(places[:, 0]) * np.cos(places[:, 1] / 2) + 0.05 * state + density / 2e4
    truth = level[:, None] + 0.15 * np.sin(np.arange(63) / 9 + state[:, None])
    log_r = truth + rng.normal(size=truth.shape) * 0.6 / np.sqrt(weights[:, None])
    ours, theirs = gam.smooth(log_r, weights, regions).ravel(), by_mgcv(log_r, weights, regions, tmp_path)
    assert np.corrcoef(log_r.ravel(), theirs)[0, 1] < 0.6
    assert np.corrcoef(ours, theirs)[0, 1] > 0.98
    assert np.std(ours - truth.ravel()) < 0.04


def test_gam_agrees_with_mgcv_on_the_german_counties(shared, tmp_path, monkeypatch):
    """In summer, few cases make R noisy, and the choice of smoothness matters most."""
    calls, smooth = [], gam.smooth

    def watched(log_r, weights, regions):
        calls.append((log_r.copy(), weights, regions))
        return smooth(log_r, weights, regions)

    monkeypatch.setattr(gam, "smooth", watched)
    folder = shared / "data/epidemic"
    sf.epidemic(folder / "county_daily.csv.gz", regions=folder / "counties.csv", as_of="2020-07-06")
    [(log_r, weights, regions)] = calls
    theirs = by_mgcv(log_r, weights, regions, tmp_path)
    assert np.corrcoef(smooth(log_r, weights, regions).ravel(), theirs)[0, 1] > 0.98


def pushed_through(infections, population, stages, branches):
    """People by stage and day, from moving everyone on by one day at a time."""
    p = {name: float(value[0]) for name, value in vars(branches).items()}
    onward = {
        "exposed": {"presymptomatic": 1},
        "presymptomatic": {"before_hospital": p["symptomatic"], "asymptomatic": 1 - p["symptomatic"]},
        "asymptomatic": {"immune": 1},
        "before_hospital": {"before_icu": p["hospital"], "symptomatic": 1 - p["hospital"]},
        "symptomatic": {"dead": p["death_at_home"], "immune": 1 - p["death_at_home"]},
        "before_icu": {"icu": p["icu"], "hospital": 1 - p["icu"]},
        "hospital": {"dead": p["death_on_ward"], "immune": 1 - p["death_on_ward"]},
        "icu": {"dead": p["death_in_icu"], "immune": 1 - p["death_in_icu"]},
        "immune": {"susceptible": 1},
    }
    people, days = {("susceptible", 0): population}, []
    for new in infections:
        moved = Counter({("susceptible", 0): -new, ("exposed", 0): new})
        for (stage, spent), count in people.items():
            if stage in onward and spent + 1 == getattr(stages, stage):
                moved.update({(following, 0): count * share for following, share in onward[stage].items()})
            else:
                moved[stage, spent + (stage in onward)] += count
        people = moved
        days.append(
            {
                s: sum(n for (stage, _), n in people.items() if stage == s)
                for s in [*onward, "susceptible", "dead"]
            }
        )
    return pd.DataFrame(days)


@given(
    durations=st.lists(st.integers(1, 9), min_size=9, max_size=9),
    probabilities=st.lists(st.floats(0, 1), min_size=6, max_size=6),
    population=st.floats(10, 1e6),
    reported=st.lists(st.floats(0, 5000), min_size=25, max_size=25),
    r=st.floats(0, 20),
)
def test_seir_conserves_the_population_and_no_stage_is_negative(
    durations, probabilities, population, reported, r
):
    stages, branches = Stages(*durations), Branches(*np.array(probabilities)[:, None])
    course, people = Course(stages, np.repeat(branches.shares(), 50, axis=1)), np.array([population])
    past = seir.fit_into_population(np.array([reported]), people, course)
    run = seir.simulate(past, people, course, np.full((1, 1, 25), r), 7)
    expected = pushed_through([*past[0], *run.future[0, 0]], population, stages, branches)
    ours = pd.DataFrame({stage: run.count(course.in_stages([stage], 0))[0, 0] for stage in seir.ALL_STAGES})
    tolerance = 1e-9 * population
    np.testing.assert_allclose(ours, expected[list(ours)], atol=tolerance)
    np.testing.assert_allclose(ours.sum(axis=1) + expected["susceptible"], population)
    assert min(ours.min().min(), expected["susceptible"].min()) >= -tolerance


@pytest.mark.parametrize(("r", "distance"), [(0.6, 7), (1.0, 7), (1.8, 7), (1.3, 4)])
def test_seir_grows_by_r_in_the_distance_over_which_r_was_measured(r, distance):
    stages = replace(DEFAULTS.stages, exposed=2)
    course = Course(stages, np.repeat(Branches(*np.full((6, 1), 0.4)).shares(), 120, axis=1))
    future = seir.simulate(
        np.ones((1, 30)), np.array([1e15]), course, np.full((1, 1, 90), r), distance
    ).future
    assert future[0, 0, -1] / future[0, 0, -1 - distance] == pytest.approx(r, rel=1e-3)
