"""What `nowcast`, `backtest`, `check` and `report` share: sums, refusals, the detector and the periods."""

import inspect

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sterbefall as sf
from sterbefall import weeks
from sterbefall.api.result import Result
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.delays import completeness
from sterbefall.triangle import build_triangle
from tests.nowcast.registers import hold_back, monday, simulate


@pytest.fixture(scope="module")
def register():
    return simulate(weeks=60)


def test_a_sum_is_the_median_of_the_summed_draws(register):
    result = sf.nowcast(register, as_of=monday(50))
    totals = pd.concat([result.total(count) for count in range(1, 12)])
    assert list(totals.estimate) == list(result.draws.iloc[:, ::-1].cumsum(axis=1).median())
    assert list(totals.reported) == list(result.table.reported[::-1].cumsum())
    assert list(totals.first_week) == list(result.table.iso_week[::-1])


def test_a_back_test_goes_on_after_a_refusal_and_says_why(register):
    result = sf.backtest(register, from_=monday(11), to=monday(14))
    assert list(result.table.as_of.unique()) == [monday(13), monday(14)]
    (note,) = [note for note in result.notes if "refused" in note]
    assert "2 of 4 dates" in note
    assert "needs 13 finished weeks" in note


def test_a_back_test_of_refusals_alone_is_refused(register):
    with pytest.raises(sf.InputError, match=r"No date .* needs 13 finished weeks"):
        sf.backtest(register, from_=monday(10), to=monday(11))


@pytest.mark.parametrize(("first", "until"), [(49, 99), (47, 99), (48, 49)])
def test_check_finds_each_pause_that_the_nowcast_tells_of(register, first, until):
    rows = hold_back(register, first, until, "office 02")
    rows = rows[rows.report_date < monday(50)]
    for result in (sf.nowcast(rows), sf.check(rows)):
        (note,) = [note for note in result.notes if "office" in note]
        assert "office 02" in note


def test_completeness_is_the_product_of_the_later_steps(register):
    triangle = build_triangle(read_register(register), weeks.to_day(monday(30).date()), 20)
    counts = triangle.cumulative
    kept = [counts[: 29 - d, d].sum() / counts[: 29 - d, d + 1].sum() for d in range(20)]
    np.testing.assert_allclose(completeness(triangle), [np.prod(kept[age:]) for age in range(30)][::-1])


@given(day=st.integers(-4000, 40000), weekday=st.integers(0, 6))
def test_periods_agree_with_pandas(day, weekday):
    periods, date = weeks.Periods(7, weekday), pd.Timestamp(weeks.to_date(day))
    theirs = date.to_period("W-" + ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"][weekday])
    assert weeks.to_date(periods.start(periods.of(day))) == theirs.start_time.date()
    assert periods.label(periods.of(day)) == (str(theirs) if weekday else f"{date:%G-W%V}")
    assert weeks.Periods(1).label(weeks.Periods(1).of(day)) == f"{date:%Y-%m-%d}"


def test_help_has_a_text_for_every_public_function_class_and_method():
    functions = [getattr(sf, name) for name in sf.__all__]
    for kind in Result.__subclasses__():
        assert not kind.__doc__.startswith(f"{kind.__name__}(")  # what a dataclass gives itself
        functions += [f for name, f in inspect.getmembers(kind, inspect.isfunction) if name[0] != "_"]
    assert [function.__qualname__ for function in functions if not function.__doc__] == []
    assert "max_delay: Count deaths" in sf.nowcast.__doc__
