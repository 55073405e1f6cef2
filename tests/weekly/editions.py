"""Simulated editions, made up number by number: hundreds of them cost less than one that is computed."""

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.edition.accuracy import Accuracy
from sterbefall.edition.edition import Edition, Revisions
from sterbefall.edition.excess import Excess, LeftOut
from sterbefall.edition.illustration import Illustration
from sterbefall.edition.verdict import NOT_RAISED, RAISED, TOO_EARLY
from sterbefall.notes import Note
from sterbefall.nowcasting.berlin.parameters import Parameters, Rule

LAGS = np.arange(10, -1, -1)
TUESDAY = weeks.parse_day("2021-01-12", "as_of")


def simulated_edition(seed, usual=None, as_of=None, groups=3, has_band=None):
    rng = np.random.default_rng(seed)
    usual = usual or rng.choice([25, 70, 700, 700, 19_000, 62_000])
    as_of = as_of or TUESDAY + 7 * int(rng.integers(-30, 30))
    last = weeks.last_full_week(as_of)
    final = pd.Series(rng.poisson(usual * rng.uniform(0.9, 1.1, 120)), range(last - 119, last + 1))
    table = nowcast(rng, last, usual * rng.uniform(0.8, 1.5))
    reported = pd.Series(table["reported"].to_numpy(), last - LAGS).combine_first(final)
    shown, parameters = berlin_example(rng, reported, table)
    has_band = rng.random() < 0.8 if has_band is None else has_band
    change = np.diff(table["estimate"])[-1] + np.array([0, -1, 1]) * usual * rng.uniform(0, 0.1)
    before = nowcast(rng, last - 1, table["estimate"].mean())
    return Edition(
        source={"name": "simulated", "sha256": "0" * 64, "skipped_rows": 0, "simulated": True},
        package_version="0",
        as_of=as_of,
        method="auto",
        options={"level": 0.95, "max_delay": 52, "window": None},
        table=table,
        parameters=parameters,
        accuracy=back_test(rng, final[-40:-14], usual),
        excess=band(table, reported, usual)
        if has_band
        else LeftOut(None, (Note("too-few-years", {"message": ""}),)),
        notes=(),
        engine=None,
        reported=reported,
        districts=6,
        four_weeks=dict(table[["estimate", "lower", "upper"]].tail(4).sum()),
        illustration=shown,
        change=dict(zip(("estimate", "lower", "upper"), change, strict=True)),
        own_change={"lag": 2, "probability_up": 0.5, "probability_down": 0.5},
        groups=group_rows(rng, last, usual, groups),
        revisions=Revisions(as_of - 7, before.add_prefix("previous_").assign(week=before["week"])),
        next_release=as_of + 7,
    )


def nowcast(rng, last, level):
    estimate = level * rng.uniform(0.95, 1.05, len(LAGS))
    reported = np.floor(estimate * (1 - 0.5**LAGS))
    spread = estimate * 0.25 * 0.75**LAGS
    return pd.DataFrame(
        {
            "week": weeks.to_datetimes(weeks.monday_of(last - LAGS)),
            "lag": LAGS,
            "reported": reported,
            "estimate": estimate,
            "lower": np.maximum(estimate - spread, reported),
            "upper": estimate + spread,
        }
    )


def judged(table, usual):
    upper, excess = round(1.13 * usual), table["estimate"] - usual
    ends = {"": excess, "_lower": table["lower"] - 1.02 * usual, "_upper": table["upper"] - 0.98 * usual}
    chance = ((table["upper"] - upper) / (table["upper"] - table["lower"])).clip(0, 1)
    verdict = np.select(
        [table["lag"] == 0, chance > 0.8, chance < 0.1], [TOO_EARLY, RAISED, NOT_RAISED], TOO_EARLY
    )
    return table[["week", "estimate"]].assign(
        expected=usual + 0.3,
        band_lower=round(0.88 * usual),
        band_upper=upper,
        **{f"excess{end}": value - 0.3 for end, value in ends.items()},
        **{f"excess_percent{end}": 100 * value / usual for end, value in ends.items()},
        probability_above=chance,
        from_earlier_weeks=table["lag"] == 0,
        verdict=verdict,
        median=usual,
        median_percent=100 * excess / usual,
    )


def band(table, reported, usual):
    rows = judged(table, usual)
    course = pd.DataFrame({"count": reported, "before_1": reported.shift(52)}).tail(52)
    course = course.assign(**rows.iloc[0][["expected", "band_lower", "band_upper"]])
    return Excess(rows, course, {2021: (2017, 2018, 2019)}, {"method": "vienna", "level": 0.99}, None)


def berlin_example(rng, reported, table):
    """Also gives the table its Berlin column, in which lag 2 follows from the example."""
    estimator, counts = rng.choice(["regression", "combination"]), reported.tail(33).to_frame("reported")
    counts = counts.assign(everyone=counts["reported"] // 2, best=counts["reported"] // 4, single=3.0)
    arrived = int(counts["best"].iloc[-3])
    slope = rng.uniform(3.5, 6)
    shown = Illustration(2, 20, 10, True, slope, 1.5, 0.6, arrived, ["mun_120010", "other"], "Nord", counts)
    line, average = slope * arrived + 1.5, reported.iloc[-30:-10].mean()
    berlin = table["estimate"] * rng.uniform(0.97, 1.1, len(LAGS))
    berlin.iloc[-3] = max(line if estimator == "regression" else (line + average) / 2, reported.iloc[-3])
    table["berlin_estimate"] = berlin.where(table["lag"] > 0)
    rules = tuple(Rule(lag, estimator, 20, 10, 1.0, 0.0, 30) for lag in range(1, 11))
    return shown, Parameters(TUESDAY, 52, ("mun_120010", "other", "Nord"), rules)


def back_test(rng, final, usual):
    shift = rng.choice([-3, 0, 3])
    scores = [
        pd.DataFrame({"method": method, "lag": lags, "n": 26, "mae": 0.03 * usual, "coverage": 0.92}).assign(
            bias=usual * 0.01 * (shift + rng.uniform(-2, 2, len(lags)))
        )
        for method, lags in (("auto", range(11)), ("berlin", range(1, 11)))
    ]
    newest = pd.DataFrame({"estimate": final * rng.uniform(0.95, 1.05, len(final)), "final": final})
    return Accuracy([int(day) for day in weeks.monday_of(final.index + 1) + 1], 14, pd.concat(scores), newest)


def group_rows(rng, last, usual, count):
    tables = [nowcast(rng, last, usual * rng.uniform(0.8, 1.5)) for _ in range(count)]
    rows = [
        table.drop(columns=["reported", "estimate"])
        .merge(judged(table, usual), on="week")
        .assign(
            by="age" if place < 2 else "district",
            group=("0-64", "65+")[place] if place < 2 else f"B{place}",
            masked=False,
        )
        for place, table in enumerate(tables)
    ]
    return pd.concat(rows, ignore_index=True) if rows else pd.DataFrame()
