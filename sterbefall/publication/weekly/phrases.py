"""Pieces of German that sentences, tables and figures share."""

from collections.abc import Sequence

from sterbefall.publication import german
from sterbefall.publication.german import NBSP
from sterbefall.publication.weekly.edition import Edition

METHOD_NAMES = {
    "auto": "Meldemodell",
    "berlin": "Berliner Verfahren",
    "regression": "Regression",
    "moving-average": "Gleitender Mittelwert",
    "combination": "Kombination",
    "chain-ladder": "Chain-Ladder-Verfahren",
    "exponential-smoothing": "Exponentielle Glättung",
}
_MOST_NAMED = 12


def headline(edition: Edition) -> str:
    newest, week = edition.main.table.iloc[-1], int(edition.weeks_of(edition.main.table)[-1])
    return (
        f"In der {german.week_span(week, week)} ({german.days_of(week)}) gab es schätzungsweise "
        f"{deaths(newest['estimate'])} ({interval(edition, newest['lower'], newest['upper'])})."
    )


def deaths(count: float) -> str:
    number = german.number(count)
    return f"{number}{NBSP}{'Sterbefall' if number == '1' else 'Sterbefälle'}"


def interval_name(edition: Edition) -> str:
    return f"{german.exact_percent(edition.settings.level)}-%-Intervall"


def interval(edition: Edition, lower: float, upper: float) -> str:
    return f"{interval_name(edition)}: {german.number(lower)}{NBSP}bis{NBSP}{german.number(upper)}"


def lag_dative(lag: int) -> str:
    return german.counted(lag, "einer Meldewoche", "Meldewochen")


def lags_dative(lags: Sequence[int]) -> str:
    if list(lags) == [1]:
        return lag_dative(1)
    is_run = len(lags) > 2 and lags[-1] - lags[0] == len(lags) - 1
    return f"{f'{lags[0]} bis {lags[-1]}' if is_run else german.listing(map(str, lags))}{NBSP}Meldewochen"


def weeks_dative(count: int) -> str:
    return german.counted(count, "einer Woche", "Wochen")


def weeks_in_digits(count: int) -> str:
    return f"{count}{NBSP}{'Woche' if count == 1 else 'Wochen'}"


def districts(names: Sequence[str], one: str, many: str) -> str:
    """Such as districts(names, "dem Bezirk", "den Bezirken"). A long list is cut short."""
    if len(names) <= _MOST_NAMED:
        return f"{one if len(names) == 1 else many} {german.listing(names)}"
    return f"{many} {', '.join(names[:_MOST_NAMED])} u.{NBSP}a. (insgesamt {german.number(len(names))})"
