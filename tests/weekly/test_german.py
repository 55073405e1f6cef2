import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sterbefall import weeks
from sterbefall.language import GERMAN


def plain(text):
    return text.replace("\xa0", " ")


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [(1234567.4, 0, "1.234.567"), (2.5, 0, "3"), (-2.5, 0, "−3"), (-0.04, 1, "0,0"), (1234.55, 1, "1.234,6")],
)
def test_numbers(value, digits, text):
    assert GERMAN.number(value, digits) == text


@given(st.floats(-1e9, 1e9), st.integers(0, 3))
def test_a_number_reads_back_within_its_rounding(value, digits):
    text = GERMAN.signed(value, digits)
    back = float(text.replace(".", "").replace(",", ".").replace("−", "-"))
    assert abs(back - value) <= 0.5001 * 10**-digits
    assert (text[0] in "+−") == (back != 0)


@pytest.mark.parametrize(
    ("year", "week", "days"),
    [
        (2020, 24, "8. bis 14. Juni 2020"),
        (2020, 9, "24. Februar bis 1. März 2020"),
        (2020, 53, "28. Dezember 2020 bis 3. Januar 2021"),
        (2025, 1, "30. Dezember 2024 bis 5. Januar 2025"),
    ],
)
def test_weeks_across_months_and_years(year, week, days):
    number = weeks.week_of(weeks.to_day(dt.date.fromisocalendar(year, week, 3)))
    assert (GERMAN.week(number), plain(GERMAN.days(number))) == (f"{week}/{year}", days)
