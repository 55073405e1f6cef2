"""The bulletin's sentences in German. Their numbers come rounded."""

import math
from collections.abc import Mapping
from typing import Any

from sterbefall.edition.edition import Edition
from sterbefall.publication.german import excess, formats, phrases
from sterbefall.publication.german.formats import NBSP, date, listing, named_weeks, number, percent, signed
from sterbefall.publication.weekly import printed

Row = Any  # of a table by week


def texts(edition: Edition) -> dict[str, str]:
    return {
        "interval": phrases.interval_name(edition.level),
        "level": f"{formats.exact_percent(edition.level)}{NBSP}%",
        "counted-until": formats.weekday_and_date(printed.counted_until(edition)),
        "weeks-held": held(edition),
    }


def held(edition: Edition) -> str:
    if edition.coverage.empty:
        return ""
    count, inside = edition.coverage[["n", "held"]].sum()
    return (
        f"Von {number(count)} bisher veröffentlichten Intervallen, die sich schon prüfen lassen, "
        f"enthielten {number(inside)} die spätere Zählung."
    )


def _in(week: int) -> str:
    return f"In der {named_weeks([week])} ({formats.days_of(week)})"


def _estimated(row: Row, level: float) -> str:
    return f"{phrases.deaths(row['estimate'])} ({phrases.interval(level, row['lower'], row['upper'])})"


def _judged(row: Row, level: float) -> str:
    return (
        f"Für diese Woche lautet die Schätzung {_estimated(row, level)}. Erwartet waren "
        f"{number(row['expected'])}; "
        f"der übliche Bereich reicht von {number(row['band_lower'])} bis {number(row['band_upper'])}."
    )


def _arrived(count: float) -> str:
    if math.isnan(count):
        return "Die Zahl der bisherigen Meldungen für diese Woche wird geheim gehalten."
    if count <= 0:
        return "Gemeldet ist für diese Woche bisher kein Sterbefall."
    return f"Gemeldet {'ist' if count == 1 else 'sind'} für diese Woche bisher {phrases.deaths(count)}."


def _change(before: float, share: float, is_sure: bool | None) -> str:
    if abs(share) < 0.005:
        return f"Die Schätzung liegt etwa auf dem Wert der Vorwoche ({number(before)})."
    doubt = {
        True: "; der Unterschied ist statistisch gesichert",
        False: "; gesichert ist der Unterschied nicht",
        None: "",
    }
    side = "über" if share > 0 else "unter"
    return (
        f"Die Schätzung liegt {percent(abs(share))} {side} der für die Vorwoche "
        f"({number(before)}){doubt[is_sure]}."
    )


def _since(day: int | None) -> str:
    return (
        "Gegenüber der vorigen Fassung dieser Ausgabe"
        if day is None
        else f"Gegenüber der Ausgabe vom {date(day)}"
    )


def _revision(day: int | None, week: int, before: float, now: float, is_outside: bool) -> str:
    return (
        f"{_since(day)} wurde die {named_weeks([week])} am stärksten revidiert: von {number(before)} auf "
        f"{number(now)}{', also über das damalige Intervall hinaus' if is_outside else ''}."
    )


def _since_new_year(total: Mapping[str, Any], level: float) -> str:
    span = formats.week_span(total["first_week"], total["last_week"])
    bounds = f"{signed(total['excess_lower'])}{NBSP}bis{NBSP}{signed(total['excess_upper'])}"
    return (
        f"In den {span} gab es schätzungsweise {phrases.deaths(total['estimate'])}; die Abweichung von der "
        f"erwarteten Zahl beträgt {signed(total['excess'])} ({phrases.interval_name(level)}: {bounds})."
    )


PHRASES = {
    "texts": texts,
    "held": held,
    "verdict": lambda week, verdict: (
        f"{_in(week)} war die Zahl der Sterbefälle voraussichtlich {excess.PHRASES['verdict'](verdict)}."  # type: ignore[operator]
    ),
    "judged": _judged,
    "from-earlier-weeks": "Die Bewertung beruht vor allem auf den Vorwochen.",
    "too-early": lambda at: f"Für die {named_weeks(at)} ist es noch zu früh für eine Bewertung.",
    "left-out": lambda edition: excess.texts(edition)["excess-left-out"],
    "estimate": lambda row, level: f"{_in(row.name)} gab es schätzungsweise {_estimated(row, level)}.",
    "no-estimate": lambda week: (
        f"Für die {named_weeks([week])} liefert das Verfahren keine brauchbare Schätzung."
    ),
    "masked-estimate": lambda week: f"Die Schätzung für die {named_weeks([week])} wird geheim gehalten.",
    "arrived": _arrived,
    "little-arrived": "Die Schätzung stützt sich vor allem auf den Verlauf der Vorwochen.",
    "change": _change,
    "revision": _revision,
    "unrevised": lambda day: f"{_since(day)} sind die gerundeten Schätzungen unverändert.",
    "groups": lambda week, raised, count, columns: (
        f"In {number(raised)} von {number(count)} Gruppen war die Zahl in der {named_weeks([week])} "
        f"voraussichtlich erhöht (nach {listing(columns)})."
    ),
    "since-new-year": _since_new_year,
    "four-weeks": lambda total, level: (
        f"Für die vier jüngsten Wochen zusammen lautet die Schätzung {_estimated(total, level)}."
    ),
}
