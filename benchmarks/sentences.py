"""Tests each kind of sentence in the bulletin against what the weeks finally came to.

python benchmarks/sentences.py DATA, where DATA is the folder of reference data that holds `expected/`,
`indicators/` and `registers/`. Each Tuesday is replayed with the reports that were in by then. The German
states have real daily deaths with simulated reporting delays. Exits 1 where a target is missed.
"""

import argparse
import sys
from collections import namedtuple
from pathlib import Path

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.edition.compute import current
from sterbefall.edition.verdict import GRADES, NOT_RAISED, RAISED, grades
from sterbefall.files.covariates import read_covariates
from sterbefall.files.official.deaths import read_history
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.methods import DEFAULT, METHODS
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.publication.weekly import bulletin, lead, printed

# The holidays, and the median delay in days. Berlin's delays are those of `berlin_replay`.
STATES = {
    "Berlin": ("DE-BE", None),
    "Sachsen": ("DE-SN", 14),
    "Brandenburg": ("DE-BB", 10),
    "Hessen": ("DE-HE", 10),
    "Nordrhein-Westfalen": ("DE-NW", 12),
    "Saarland": ("DE-SL", 4),
}
WITH_TEMPERATURES = ("Berlin", "Brandenburg")  # those of Berlin-Tempelhof
# Registers with real delays: the holidays, and the first and the last Tuesday.
REAL = {"denmark": ("DK", "2011-01-18", "2013-06-25"), "acre": ("BR", "2016-01-19", "2019-09-24")}
HELD_OUT = ("Hessen",)  # no rule was chosen on it
TARGETS = {"Week raised": 0.8, "Week not raised": 0.98, "Change certain": 0.97}
OFFICES = 4
PROBABILITIES = [0, 0.01, 0.05, 0.2, 0.5, 0.8, 0.99, 1]
Claim = namedtuple("Claim", "state kind held off", defaults=[np.nan])


def simulate(daily, median_delay, seed):
    """Offices differ in speed, each has slow and fast months, and none reports at the weekend."""
    rng = np.random.default_rng(seed)
    daily = daily[daily["date"].between("2016-01-04", "2022-12-31")]
    day = np.repeat(daily["date"].to_numpy("datetime64[D]"), daily["deaths"])
    office, month = rng.integers(OFFICES, size=len(day)), (day - day.min()).astype(int) // 30
    slowness = np.linspace(-0.4, 0.4, OFFICES)[:, None] + rng.normal(0, 0.15, (OFFICES, month.max() + 1))
    delay = np.ceil(median_delay * rng.lognormal(slowness[office, month], 0.8)).astype(int)
    report = np.busday_offset(day + delay, 0, roll="forward")
    rows = pd.DataFrame({"death_date": day, "report_date": report, "district": office})
    return rows.value_counts().sort_index().reset_index().astype({"district": str})


def editions(folder, state, method):
    """Each Tuesday's edition, without back-test and groups, and the final weekly counts."""
    baseline, temperature = {}, folder / "indicators" / "temperature_berlin.csv.gz"
    if state in REAL:
        holidays, first, last = REAL[state]
        register = read_register(folder / "registers" / f"{state}.csv.gz")
    else:
        (holidays, delay), first, last = STATES[state], "2018-01-09", "2022-10-25"
        daily = pd.read_csv(folder / "expected" / "de_daily_deaths.csv.gz", parse_dates=["date"])
        daily, berlin = daily[daily["region"] == state], folder / "registers" / "berlin_replay.csv.gz"
        register = read_register(simulate(daily, delay, delay) if delay else berlin)
        # The history only serves for the years before the register.
        baseline["history"] = read_history(daily, weeks.parse_day(last, "to"))
    covariates = read_covariates(temperature if state in WITH_TEMPERATURES else None, None)
    nowcaster = Nowcaster(register, NowcastOptions(holidays=holidays, covariates=covariates))
    settled = nowcaster.triangle(int(register.report_day.max()))
    final = pd.Series(settled.reported, settled.first_period + np.arange(settled.length))
    for tuesday in range(weeks.parse_day(first, "from"), weeks.parse_day(last, "to") + 1, 7):
        yield current(nowcaster, nowcaster.estimate(tuesday, method), baseline), final


def outcomes(edition, final):
    """The printed rows of an edition, each with its `final` count and whether that is `above` the range."""
    rows = printed.estimates(edition).assign(final=final, top=edition.excess.course["band_upper"])
    return rows.assign(above=rows["final"] > rows["top"], number=rows.index)


def claims(edition, final):
    """Each claim of a bulletin: its kind, whether it held, and by how many percentage points it was off."""
    rows = outcomes(edition, final)
    yield from headline(edition, rows)
    for name, verdict in (("Week raised", RAISED), ("Week not raised", NOT_RAISED)):
        yield from (
            (name, above == (verdict == RAISED)) for above in rows["above"][rows["verdict"] == verdict]
        )
    if found := bulletin.change(edition):
        week, share, is_certain = found
        real = final[week] / final[week - 1] - 1
        kind = "Change certain" if is_certain else "Change not certain"
        yield kind, real * share > 0, 100 * abs(real - share)
    if wave := printed.summed(edition, "wave"):
        real = final[wave["weeks"]].sum() - wave["expected"]
        yield (
            "Wave's sum",
            wave["excess_lower"] <= real <= wave["excess_upper"],
            100 * abs(real - wave["excess"]) / wave["expected"],
        )
    newest, when = rows.iloc[-1], " and ".join(bulletin.less_sure(edition)[-1:]) or "no caution"
    off = 100 * abs(newest["estimate"] / newest["final"] - 1)
    yield f"Newest interval, {when}", newest["lower"] <= newest["final"] <= newest["upper"], off


def headline(edition, rows):
    if (chosen := lead.choose(edition)) is None:
        return
    led, expected = rows.loc[chosen.weeks], edition.excess.course["expected"][chosen.weeks]
    real = 100 * (led["final"].sum() / expected.sum() - 1)
    yield (
        f"Headline {chosen.kind}",
        led["above"].any() == (chosen.kind != NOT_RAISED),
        abs(real - lead.excess_percent(led)),
    )
    if chosen.kind == RAISED:
        said, true = (
            list(GRADES).index(grades(one).item()) for one in (led, led.assign(excess_percent=real))
        )
        yield "Grade, exactly", said == true
        yield "Grade, or the next one", abs(said - true) <= 1
        yield f"Headline raised, from {lead.basis(edition, chosen.week)}", led["above"].all()
    if chosen.kind == NOT_RAISED:
        yield "Headline not-raised, nor any week since", not rows.loc[chosen.week :, "above"].any()


def sentences(said):
    """Prints how often each kind of claim held, and returns whether all targets are met."""
    table = said.groupby("kind").agg(said=("held", "size"), held=("held", "mean"), off=("off", "median"))
    by_state = said.pivot_table("held", "kind", "state")
    print(table.join(by_state).round(3).to_string())
    return all(table["held"].get(kind, 1) >= target for kind, target in TARGETS.items())


def probabilities(rows):
    classes = pd.cut(rows["probability_above"], PROBABILITIES, include_lowest=True)
    columns = {
        "weeks": ("above", "size"),
        "printed": ("probability_above", "mean"),
        "above": ("above", "mean"),
    }
    print(rows.groupby(classes, observed=True).agg(**columns).round(3))


def waves(rows):
    """A wave is a run of two or more weeks that ended above the band. The last ones cannot be followed."""
    found, last = [], rows["number"].max() - 10
    for state, own in rows.groupby("state", sort=False):
        above = own.groupby("number")["above"].last()
        for _, run in above[above].groupby((~above).cumsum()):
            if len(run) < 2 or run.index[0] > last:
                continue
            part = own[own["number"].isin(run.index)]
            since_first = part["number"] + part["lag"] - run.index[0]
            flagged = since_first[part["verdict"] == RAISED].min()
            counted = since_first[part["reported"] > part["top"]].min()
            found.append((state, weeks.iso_label(run.index[0]), len(run), flagged, counted))
    table = pd.DataFrame(found, columns=["state", "first", "weeks", "verdict", "count"])
    print("Weeks from the end of a wave's first week until one of its weeks is flagged")
    summary = {"waves": ("weeks", "size"), "flagged": ("verdict", "count")}
    print(table.groupby("state").agg(**summary, verdict=("verdict", "median"), count=("count", "median")))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--method", choices=METHODS, default=DEFAULT)
    parser.add_argument("--state", choices=[*STATES, *REAL], action="append")
    arguments = parser.parse_args()
    tables, said = [], []
    for state in arguments.state or HELD_OUT:
        for edition, final in editions(arguments.data, state, arguments.method):
            tables.append(outcomes(edition, final).assign(state=state))
            said += [Claim(state, *claim) for claim in claims(edition, final)]
    met = sentences(pd.DataFrame(said).astype({"held": float}))
    replayed = pd.concat(tables, ignore_index=True)
    probabilities(replayed)
    waves(replayed)
    sys.exit(0 if met else 1)
