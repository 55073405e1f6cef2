"""The robust baseline after a step, a long epidemic or a missing winter, in simulated series."""

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall import notes, weeks
from sterbefall.baseline import robust
from sterbefall.baseline.ages import ALL
from sterbefall.baseline.deaths import Deaths
from sterbefall.baseline.expectation import expect
from sterbefall.baseline.stratum import BaselineOptions

NEW_YEAR = weeks.iso_week(2021, 1)
WEEKS = np.arange(weeks.iso_week(2013, 1), weeks.iso_week(2022, 1))
AHEAD = WEEKS >= NEW_YEAR
YEARS = (WEEKS - NEW_YEAR) * 7 / 365.25
SEASON = np.exp(0.12 * np.cos(2 * np.pi * YEARS))


def between(first, stop=52):
    """The weeks from `first` up to `stop`, counted from the start of 2021."""
    return (first <= WEEKS - NEW_YEAR) & (stop > WEEKS - NEW_YEAR)


def draw(factor, rate=700, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(rate * SEASON * factor * rng.lognormal(0, 0.02, len(WEEKS))).astype(float)


def year(counts, known=0):
    """The expectation for 2021, from a file that has `known` weeks of it."""
    deaths = Deaths.from_weeks("all", int(WEEKS[0]), counts[NEW_YEAR + known > WEEKS])
    return expect(deaths, ALL, 2021, BaselineOptions("robust"))


def level(found, rate=700):
    return found.expected.sum() / (rate * SEASON[AHEAD]).sum()


@pytest.mark.parametrize("rate", [200, 20000])
@pytest.mark.parametrize("ended", [0, 20, 52])
@pytest.mark.parametrize("waves", [0, 0.2])
def test_an_epidemic_of_18_months_moves_neither_level_nor_band_much(rate, ended, waves):
    excess = (0.35 + waves * np.sin(11 * YEARS)) * between(-78 - ended, -ended)
    found, calm = year(draw(1 + excess, rate)), year(draw(1, rate))
    assert level(found, rate) == pytest.approx(1, abs=0.06)
    assert np.mean((found.upper - found.lower) / (calm.upper - calm.lower)) < 1.4
    assert [note.kind for note in found.notes] == ([] if ended else ["level-undecided"])
    assert found.fit.set_aside[excess[~AHEAD] > 0].mean() > 0.85


@pytest.mark.parametrize("winter", [(-65, -39), (-13, 0)])
def test_a_missing_winter_does_not_make_the_next_look_deadly(winter):
    counts = draw(np.where(between(*winter), 0.95 / SEASON, 1))
    found = year(counts)
    assert level(found) == pytest.approx(1, abs=0.02)
    assert (counts[AHEAD] > found.upper).sum() <= 1


@pytest.mark.parametrize("size", [0.75, 1.12, 1.3, 2])
@pytest.mark.parametrize("age", [104, 125, 260])
def test_a_step_comes_through_after_two_years_and_from_the_first_week(size, age):
    found = year(draw(np.where(between(-age), size, 1)))
    assert found.expected == pytest.approx(700 * size * SEASON[AHEAD], rel=0.04)
    assert not found.notes


@pytest.mark.parametrize(("size", "words"), [(0.75, "unusually low"), (1.3, "unusually high")])
@pytest.mark.parametrize("age", [13, 52, 91])
def test_a_younger_step_is_given_both_ways(size, words, age):
    found = year(draw(np.where(between(-age), size, 1)))
    (note,) = found.notes
    assert level(found) == pytest.approx(1, abs=0.05)
    assert note.facts["since"] == str(weeks.to_date(weeks.monday_of(NEW_YEAR - age)))
    assert note.facts["passing"] == round(found.expected.sum())
    assert note.facts["lasting"] == pytest.approx(700 * size * SEASON[AHEAD].sum(), rel=0.04)
    for part in (words, "cannot yet tell", "--reference-years", f"{note.facts['lasting']:,} deaths"):
        assert part in note.text


def test_a_small_step_is_followed_at_once():
    found = year(draw(np.where(between(-78), 1.04, 1), 20000))
    assert level(found, 20000) == pytest.approx(1.04, abs=0.012)
    assert not found.notes


def test_where_few_die_quarters_are_judged_together():
    found = [year(draw(1 + 0.25 * between(-78, 0), 60, seed)) for seed in range(10)]
    assert all(one.notes and level(one, 60) < 1.1 for one in found)


def test_the_years_own_weeks_can_end_the_note_but_never_move_the_band():
    passed, lasted = draw(1 + 0.3 * between(-52, 0)), draw(1 + 0.3 * between(-52))
    found = [year(passed, 12), year(passed, 13), year(lasted, 52)]
    assert [len(one.notes) for one in found] == [1, 0, 1]
    assert found[0].upper.tolist() == found[1].upper.tolist() == year(passed).upper.tolist()


@pytest.mark.parametrize("trend", [0.02, -0.02])
def test_a_steady_trend_is_carried_on_in_full(trend):
    found = [year(draw(np.exp(trend * YEARS), 20000, seed)) for seed in range(10)]
    truth = (20000 * SEASON * np.exp(trend * YEARS))[AHEAD][26:].sum()
    assert np.mean([one.expected[26:].sum() for one in found]) == pytest.approx(truth, rel=0.005)
    assert not any(one.notes for one in found)


def test_a_trend_that_has_stopped_is_hardly_carried_on():
    trend = np.exp(0.02 * np.minimum(YEARS + 2, 0))
    found = [year(draw(trend, 20000, seed)).expected[26:].sum() for seed in range(10)]
    assert np.mean(found) == pytest.approx(20000 * SEASON[AHEAD][26:].sum(), rel=0.012)


@pytest.mark.parametrize("rate", [0.5, 3, 30, 700, 20000])
def test_calm_series_have_no_note(rate):
    fits = [robust.fit(WEEKS[~AHEAD], draw(1, rate, seed)[~AHEAD]) for seed in range(20)]
    assert all(fit.undecided is None for fit in fits)


def test_a_series_without_one_ordinary_quarter_still_gets_a_finite_band_and_the_note():
    counts = np.repeat([10000.0, 10000, 30000, 30000, 30000, 10000, 10000, 0, 0, 0, 0, 0, 0], 13)[12:]
    fit = robust.fit(WEEKS[:157], counts)
    expected, covariance = fit.predict(WEEKS[157:209])
    assert (expected > 0).all()
    assert np.isfinite(covariance).all()
    assert fit.undecided is not None


def test_readers_get_both_figures_but_no_small_count():
    (note,) = year(draw(np.where(between(-52), 0, 1)) + (WEEKS == NEW_YEAR - 30)).notes
    assert "lassen noch nicht erkennen" in notes.sentences([note], "de", "remarks")[0]
    masked = notes.Note(note.kind, {**note.facts, "passing": 2100, "lasting": 2}).masked(3)
    (english,) = (text.replace("\xa0", " ") for text in notes.sentences([masked], "en", "remarks"))
    assert english.endswith("is 2,100 deaths. If it lasts, the expectation is a few deaths.")
    assert "the sum is a few deaths" in masked.text


def test_leaving_the_years_out_ends_the_note():
    dates = weeks.to_datetimes(weeks.monday_of(WEEKS))
    table = pd.DataFrame({"date": dates, "deaths": draw(1 + 0.3 * between(-52))})
    assert "cannot yet tell" in sf.expected(table, year=2021, method="robust").notes[0]
    assert not sf.expected(table, year=2021, method="robust", reference_years="2013-2019").notes
