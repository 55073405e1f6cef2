"""Parts of auto that matter in one kind of case: there, the result is clearly worse without them."""

import re
from dataclasses import fields
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall import weeks
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting import auto
from sterbefall.nowcasting.auto.method import Auto
from sterbefall.nowcasting.auto.priors import Priors
from sterbefall.nowcasting.estimate import PROBABILITIES
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.triangle import build_triangle
from tests.nowcast.registers import constants, final_counts, monday, simulate, week_number

NEVER, ALWAYS = 1e-300, 1e12
SOURCE = Path(auto.__file__).parent

# The constants that switch a part off, and the register, date and maximum delay that show its use.
PARTS = {
    "new waves": ({"new_waves": ()}, "berlin_replay", "2020-12-21", 26),
    "recent ladders": ({"recent_deaths": ALWAYS}, "us_states", "2022-09-05", 12),
}
read = cache(read_register)


def interval_score(path, as_of, max_delay):
    register = read(path)
    triangle = build_triangle(register, weeks.parse_day(as_of, "as_of"), max_delay)
    estimate = Auto(NowcastOptions())(triangle)
    died = weeks.week_of(register.death_day)
    counts = pd.Series(register.count * (weeks.week_of(register.report_day) - died <= max_delay))
    miss = counts.groupby(died).sum()[estimate.weeks].to_numpy() - estimate.quantiles(PROBABILITIES)
    return np.maximum(PROBABILITIES * miss.T, (PROBABILITIES - 1) * miss.T)[1:].sum()


@pytest.mark.parametrize("part", PARTS)
def test_the_score_is_worse_without(part, shared):
    off, name, as_of, max_delay = PARTS[part]
    case = shared / f"data/registers/{name}.csv.gz", as_of, max_delay
    with constants(**off):
        without = interval_score(*case)
    assert interval_score(*case) < 0.95 * without


def test_the_power_law_supplies_the_delays_that_a_short_history_has_not_seen():
    rows = simulate(weeks=21, deaths=20_000, districts=1, tail=0.1)

    def error():
        table = sf.nowcast(rows, as_of=monday(20)).table
        return abs((table.estimate - final_counts(rows, table))[:5].sum())

    with constants(tail_most_growth=NEVER):
        without = error()
    assert error() < without / 2


def test_the_tail_factor_covers_the_error_of_an_assumed_tail():
    rows = simulate(weeks=21, deaths=20_000, districts=1, tail=0.1)

    def covered():
        table = sf.nowcast(rows, as_of=monday(20), level=0.8).table
        return (table.lower <= final_counts(rows, table)) & (final_counts(rows, table) <= table.upper)

    with constants(tail_most_sd=0):
        assert not covered()[:5].all()
    assert covered()[:5].all()


def test_a_week_whose_reports_alone_are_held_back_is_filled_by_the_model():
    rows = simulate(weeks=61, districts=1)
    rows = rows[week_number(rows.death_date) != 52]
    assert sf.nowcast(rows, as_of=monday(60)).table.estimate[3] == pytest.approx(320, rel=0.15)


def test_every_constant_is_marked_and_used():
    source = "".join(path.read_text("utf-8") for path in SOURCE.glob("*.py"))
    assert {field.type.__metadata__[0] for field in fields(Priors)} == {"derived", "conventional", "tuned"}
    assert {field.name for field in fields(Priors)} == set(re.findall(r"PRIORS\.(\w+)", source))


def test_few_constants_are_tuned():
    assert sum(field.type.__metadata__ == ("tuned",) for field in fields(Priors)) <= 35


def test_the_functions_that_the_manual_names_exist():
    page = (Path(__file__).parents[2] / "docs/methods/auto.md").read_text("utf-8")
    named = re.findall(r"\[(\w+)\.(\w+)\]", page)
    assert len(named) > 10
    for module, function in named:
        assert f"def {function}(" in (SOURCE / f"{module}.py").read_text("utf-8")
