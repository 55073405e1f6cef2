"""Chooses the as-of date, and checks that the register covers it."""

import numpy as np

from sterbefall import weeks
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.register import Register

LONGEST_SILENCE = 13  # weeks after the newest report; by then none of the estimated weeks has any data
_SLACK = 21  # days by which the newest death may lag more than usual before the file counts as ended


def choose_as_of(register: Register, as_of: weeks.DateLike | None) -> tuple[int, tuple[Note, ...]]:
    """Returns the checked as-of date, and a note if the default date could not be used."""
    if as_of is not None:
        day = weeks.parse_day(as_of, "--as-of")
        check_as_of(register, day)
        return day, ()
    day = next_reporting_day(register)
    if not _deaths_have_ended(register, day):
        return day, ()
    day = _monday_after_deaths(register)
    return day, (Note("deaths-end", {"cause": _ended(register), "as_of": str(weeks.to_date(day))}, lags=()),)


def next_reporting_day(register: Register) -> int:
    """Returns the first day after the newest report on a weekday that often had reports last year."""
    newest = int(register.report_day.max())
    days = np.unique(register.report_day[register.report_day > newest - 364])
    seen = np.bincount(weeks.weekday_of(days), minlength=7)
    usual = seen >= seen.max() / 4
    return next(day for day in range(newest + 1, newest + 8) if usual[weeks.weekday_of(day)])


def check_as_of(register: Register, day: int) -> None:
    """Refuses an as-of date for which the register has no current data."""
    outside = f"The as-of date {weeks.to_date(day)} lies outside the data."
    newest = int(register.report_day.max())
    if weeks.last_full_week(day) - weeks.week_of(newest) >= LONGEST_SILENCE:
        latest = weeks.to_date(choose_as_of(register, None)[0])
        raise InputError(
            f"{outside} The newest report is of {weeks.to_date(newest)}. "
            f"Use a newer file, or a date up to {latest}."
        )
    if _deaths_have_ended(register, day):
        latest = weeks.to_date(_monday_after_deaths(register))
        raise InputError(f"{outside} {_ended(register)} Choose a date up to {latest}.")


def _deaths_have_ended(register: Register, day: int) -> bool:
    """True for a file cut by date of death: its reports go on, but name no new deaths."""
    last_death = int(register.death_day.max())
    reports = register.report_day[register.report_day < day]
    if not len(reports) or reports.max() <= last_death + _SLACK:
        return False
    days, position = np.unique(register.report_day, return_inverse=True)
    newest_death = np.full(len(days), register.death_day.min())
    np.maximum.at(newest_death, position, register.death_day)
    newest_death = np.maximum.accumulate(newest_death)
    ages = (days - newest_death)[: np.argmax(newest_death == last_death) + 1]
    # Between two batches only stragglers come in, and the newest death ages until the next batch.
    waits = np.append(0, (days[1:] - newest_death[:-1])[np.diff(newest_death) > 0])
    return bool(
        reports.max() - last_death > max(np.quantile(ages, 0.95) + _SLACK, 2 * np.quantile(waits, 0.9))
    )


def _monday_after_deaths(register: Register) -> int:
    return weeks.monday_of(weeks.week_of(int(register.death_day.max()) + 1))


def _ended(register: Register) -> str:
    death, report = weeks.to_date(register.death_day.max()), weeks.to_date(register.report_day.max())
    return f"The file's deaths end on {death}, though its reports go on until {report}."
