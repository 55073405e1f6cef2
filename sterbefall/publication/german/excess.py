"""The German words of the section on expected deaths. No unfinished week is ever called a deficit."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sterbefall.baseline.reference import FEWEST_YEARS, name_years
from sterbefall.edition.band import year_of
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import NOT_RAISED, RAISED, TOO_EARLY, Excess
from sterbefall.edition.verdict import LIKELY, UNLIKELY
from sterbefall.publication import rounding
from sterbefall.publication.german import formats, phrases
from sterbefall.publication.german.formats import NBSP, SHY
from sterbefall.publication.weekly import printed as shared

_TO, _NO_VALUE = f"{NBSP}bis{NBSP}", "×"
_LEFT_OUT = "Der Vergleich mit den erwarteten Sterbefällen entfällt"
_OTHER_AREA = "die Zahlen der Vorjahre in ihrer Höhe nicht zu den aktuellen Meldungen passen"
_VERDICTS = {RAISED: "erhöht", NOT_RAISED: "nicht erhöht", TOO_EARLY: "noch offen"}
_BASELINES = {
    "robust": "sind die einer gewöhnlichen Woche ohne Krankheits- oder Hitzewelle. Sie ergeben sich {basis}, "
    "{weights}; Wochen mit solchen Wellen werden dabei erkannt und ausgelassen",
    "vienna": "ergeben sich nach dem Verfahren der Stadt Wien {basis}, {weights}",
    "median": "ergeben sich als Median derselben Kalenderwoche {basis}, {weights}",
    "regression": "ergeben sich mit einer Regression auf Trend und Jahreszeit {basis}, {weights}",
}


def texts(edition: Edition) -> dict[str, str]:
    excess = edition.excess
    if not isinstance(excess, Excess):
        return {"excess-left-out": reason(excess.notes[0].kind, **excess.notes[0].facts)}
    span, rows = formats.week_span(*excess.course.index[[0, -1]]), printed(edition)
    return {
        "excess": sentence(rows, edition.level),
        "excess-verdict": verdict(rows),
        "excess-sum": since_new_year(edition),
        "excess-median": median(rows),
        "excess-method": method(excess, edition.level),
        "excess-caption": f"Geschätzte und erwartete Sterbefälle, {span}",
    }


def reason(kind: str, covered: Any = (), chosen: Any = ()) -> str:
    if kind == "history-mismatch":
        return f"{_LEFT_OUT}, weil {_OTHER_AREA}."
    if kind == "no-expectation":
        return f"{_LEFT_OUT}, weil sich aus den Vorjahren keine brauchbare Erwartung ergibt."
    if chosen:
        lacking = _years(set(chosen) - set(covered))
        return f"{_LEFT_OUT}, weil für {lacking} keine vollständigen Zahlen vorliegen."
    have = f"Zahlen liegen nur für {_years(covered)} vor" if covered else "es liegt noch keines vor"
    needed = formats.word(FEWEST_YEARS)
    return f"{_LEFT_OUT}, weil er mindestens {needed} vollständige Vorjahre braucht; {have}."


def printed(edition: Edition) -> pd.DataFrame:
    """By week: the rounded rows of the weeks that have a band."""
    return rounding.printed_weeks(edition).dropna(subset="verdict")


def verdict(rows: pd.DataFrame) -> str:
    """One short sentence on the newest week that can be judged."""
    week = _judged(rows)
    if week is None:
        return f"Ob in {_in(rows.index)} mehr Menschen starben als üblich, lässt sich noch nicht sagen."
    return (
        f"In {_in([week])} war die Zahl der Sterbefälle voraussichtlich {_VERDICTS[rows['verdict'][week]]}."
    )


def sentence(rows: pd.DataFrame, level: float) -> str:
    """The verdict with its numbers, then older weeks that are raised and newer ones that are still open."""
    week = _judged(rows)
    if week is None:
        return verdict(rows)
    row, older, newer = rows.loc[week], rows.loc[: week - 1], rows.loc[week + 1 :]
    parts = [verdict(rows)]
    if row[["excess", "excess_lower"]].notna().all():  # small counts are masked
        parts += [
            f"Mit einer Wahrscheinlichkeit von {_chance(row['probability_above'])} liegt sie am Ende über "
            "dem üblichen Bereich.",
            f"Die Abweichung von der erwarteten Zahl beträgt {_deviation(row, level)}.",
        ]
    if row["from_earlier_weeks"]:
        parts.append("Diese Bewertung beruht vor allem auf den Vorwochen.")
    if len(high := older.index[older["verdict"] == RAISED]):
        also = "auch" if row["verdict"] == RAISED else "dagegen"
        parts.append(f"Erhöht {'war' if len(high) == 1 else 'waren'} {also} die {_named(high)}.")
    if len(newer):
        parts.append(f"Für die {_named(newer.index)} ist es noch zu früh für eine Aussage.")
    return " ".join(parts)


def since_new_year(edition: Edition) -> str:
    """It names the year, as in January the newest week with a verdict may be one of the last."""
    if not (total := shared.since_new_year(edition)):
        return ""
    first, last = int(total["first_week"]), int(total["last_week"])
    return (
        f"Seit Jahresbeginn {year_of(first)} ({formats.week_span(first, last)}) starben schätzungsweise "
        f"{formats.number(total['estimate'])} Menschen; erwartet wurden {formats.number(total['expected'])}. "
        f"Die Abweichung beträgt {_deviation(total, edition.level)}."
    )


def median(rows: pd.DataFrame) -> str:
    week = _judged(rows)
    if week is None or np.isnan(change := rows["median_percent"][week]):
        return ""
    side = f"{formats.number(abs(change))}{NBSP}% {'über' if change > 0 else 'unter'}"
    return (
        f"Die Schätzung für die {_named([week])} liegt {side if abs(change) >= 0.5 else 'etwa auf'} dem "
        f"Median derselben Woche in den vier Vorjahren ({formats.number(rows['median'][week])}), mit dem das "
        "Statistische Bundesamt vergleicht. Dieser Median berücksichtigt weder die Alterung der Bevölkerung "
        "noch, ob es in den Vorjahren Wellen gab."
    )


def method(excess: Excess, level: float) -> str:
    years = excess.reference_years.items()
    basis = formats.listing(f"für {year} aus den Jahren {_years(earlier)}" for year, earlier in years)
    weights = f"{'mit' if excess.band.get('population') else 'ohne'} Gewichtung nach der Bevölkerung"
    origin = _BASELINES[excess.band["method"]].format(basis=basis, weights=weights)
    return (
        f"Die erwarteten Sterbefälle {origin}. "
        f"Der übliche Bereich ist ein {formats.exact_percent(excess.band['level'])}-%-Prognoseintervall. "
        "Verglichen wird die geschätzte endgültige Zahl; ältere Wochen erhalten einen Zuschlag für die "
        "üblichen Nachmeldungen. Eine Woche gilt als erhöht, wenn sie mit einer Wahrscheinlichkeit von "
        f"mindestens {formats.percent(LIKELY)} über dem Bereich endet, und als nicht erhöht bei höchstens "
        f"{formats.percent(UNLIKELY)}. Beruht die Schätzung vor allem auf den Vorwochen, gibt es keine "
        f"Entwarnung ({_NO_VALUE}). Das {phrases.interval_name(level)} der Abweichung umfasst die "
        "Unsicherheit der ausstehenden Meldungen und die der erwarteten Zahl."
    )


def cells(edition: Edition) -> pd.DataFrame:
    rows = printed(edition)
    plain = rows[["estimate", "expected", "band_lower", "band_upper"]].map(formats.number)
    signed = rows[["excess", "excess_lower", "excess_upper", "excess_percent"]].map(_signed)
    columns = {
        "Woche": [formats.week(week) for week in rows.index],
        "Geschätzt": plain["estimate"],
        "Erwartet": plain["expected"],
        "Üblicher Bereich": plain["band_lower"] + _TO + plain["band_upper"],
        f"Abwei{SHY}chung": signed["excess"],
        phrases.interval_name(edition.level): signed["excess_lower"] + _TO + signed["excess_upper"],
        f"Abwei{SHY}chung in{NBSP}%": signed["excess_percent"],
        f"Wahrschein{SHY}lich{SHY}keit über dem Bereich": rows["probability_above"].map(_chance),
        "Bewertung": rows["verdict"].map(_VERDICTS),
    }
    return pd.DataFrame(columns)


def _deviation(numbers: Mapping[str, Any], level: float) -> str:
    """Such as "+94 Sterbefälle oder +13 % (95-%-Intervall: +20 bis +168 oder +3 bis +24 %)"."""

    def interval(name: str) -> str:
        return _TO.join(_signed(numbers[f"{name}_{end}"]) for end in ("lower", "upper"))

    excess, percent, name = numbers["excess"], numbers["excess_percent"], phrases.interval_name(level)
    deaths = f"{_signed(excess)}{NBSP}{'Sterbefall' if abs(excess) == 1 else 'Sterbefälle'}"
    if np.isnan(percent):
        return f"{deaths} ({name}: {interval('excess')})"
    intervals = f"{interval('excess')} oder {interval('excess_percent')}{NBSP}%"
    return f"{deaths} oder {_signed(percent)}{NBSP}% ({name}: {intervals})"


def _judged(rows: pd.DataFrame) -> int | None:
    return max(rows.index[rows["verdict"] != TOO_EARLY], default=None)


def _signed(value: float) -> str:
    return _NO_VALUE if np.isnan(value) else formats.signed(value)


def _chance(probability: float) -> str:
    """Draws cannot show that something is certain or impossible."""
    if np.isnan(probability):
        return _NO_VALUE
    if probability < 0.01:
        return f"unter{NBSP}1{NBSP}%"
    return f"über{NBSP}99{NBSP}%" if probability > 0.99 else formats.percent(probability)


def _in(numbers: Sequence[int]) -> str:
    return f"{'der' if len(numbers) == 1 else 'den'} {_named(numbers)}"


def _named(numbers: Sequence[int]) -> str:
    if numbers[-1] - numbers[0] == len(numbers) - 1:
        return formats.week_span(numbers[0], numbers[-1])
    return f"Kalenderwochen{NBSP}{formats.listing(map(formats.week, numbers))}"


def _years(years: tuple[int, ...] | set[int]) -> str:
    named = map(str, sorted(years)) if len(years) < 3 else name_years(years, " bis ").split(", ")
    return formats.listing(named)


PHRASES = {
    "texts": texts,
    "cells": cells,
    "verdict": _VERDICTS.__getitem__,
}
