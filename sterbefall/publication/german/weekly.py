"""The sentences and values that weekly.qmd takes from the data."""

from collections.abc import Sequence

import numpy as np

from sterbefall import weeks
from sterbefall.edition.accuracy import Accuracy
from sterbefall.edition.edition import Edition
from sterbefall.edition.illustration import Illustration
from sterbefall.nowcasting.berlin.parameters import Parameters
from sterbefall.nowcasting.methods import BERLIN_METHODS
from sterbefall.publication.german import formats, phrases, remarks
from sterbefall.publication.language import Texts
from sterbefall.publication.notation import NOT_USABLE
from sterbefall.publication.weekly import printed

_FEW_DATES = 20
_ESTIMATORS = {**phrases.METHOD_NAMES, "moving-average": "gleitender Mittelwert"}  # within a sentence


def texts(edition: Edition) -> Texts:
    gaps = [note for note in edition.notes if note.kind in ("missing-delivery", "unheeded-delivery")]
    is_silent = any(not note.facts["districts"] for note in gaps)
    return {
        **result(edition),
        **(regression(edition, edition.illustration) if edition.illustration else {}),
        **(rules(edition.parameters) if edition.parameters else {}),
        **(accuracy(edition, edition.accuracy) if edition.accuracy else {}),
        # For the opening. The notices say since when, and what follows from it.
        "alert": "Weil Lieferungen ausstehen, sind die jüngsten Werte besonders unsicher."
        if is_silent
        else "",
    }


def result(edition: Edition) -> dict[str, str]:
    newest, at = printed.estimates(edition).iloc[-1], edition.estimated_weeks
    estimated = ("estimate", "lower", "upper")
    return {
        "week": formats.week(at[-1]),
        "reported": formats.number(newest["reported"]),
        **{name: NOT_USABLE if newest["unusable"] else formats.number(newest[name]) for name in estimated},
        "weeks": formats.week_span(at[0], at[-1]),
        "method": phrases.METHOD_NAMES.get(edition.method, edition.method),
        "max-delay": phrases.weeks_dative(edition.options["max_delay"]),
        "as-of": formats.date(edition.as_of),
        "cut-off": _cut_off(edition),
        "history": formats.week_span(*edition.reported.index[[0, -1]]),
        "total": "mindestens " * edition.reported.hasnans + phrases.deaths(edition.reported.sum()),
        "districts": formats.counted(edition.districts or 1, "einem Bezirk", "Bezirken"),
        "speed": _speed(**edition.speed) if edition.speed else "",
        "checksum": edition.source["sha256"][:16],
        "version": edition.package_version,
    }


def _cut_off(edition: Edition) -> str:
    """The first release's template puts "bis Sonntag, den" before it."""
    sunday, last = weeks.monday_of(edition.last_week) + 6, printed.counted_until(edition)
    return formats.date(sunday) + (
        f", und danach bis {formats.weekday_and_date(last)}" if last > sunday else ""
    )


def _speed(shares: list[float], first: int, last: int) -> str:
    return (
        f"Von den bisher bekannten Sterbefällen der {formats.week_span(first, last)} lagen nach einer "
        f"Meldewoche {formats.percent(shares[0])} vor, nach vier Meldewochen {formats.percent(shares[1])}."
    )


def regression(edition: Edition, shown: Illustration) -> dict[str, str]:
    def names(codes: Sequence[str], one: str, many: str) -> str:
        return phrases.districts([phrases.group("district", edition.name(code)) for code in codes], one, many)

    is_all, line, steps = (
        len(shown.best) == edition.districts,
        formats.number(shown.value),
        _steps(edition, shown),
    )
    return {
        "lag": phrases.lag_dative(shown.lag),
        "target-week": formats.week(edition.last_week - shown.lag),
        "window": formats.counted(shown.window, "eine Woche", "Wochen"),
        "offset": formats.counted(shown.offset, "eine Woche", "Wochen"),
        "window-weeks": phrases.window(shown),
        "equation": phrases.equation(shown),
        "r-squared": formats.number(shown.r_squared, 2),
        "z": formats.number(shown.arrived),
        # A template ends its sentence with it, and so explains why the table has another number.
        "y": ". ".join([line, *steps]),
        "best-set": "allen Bezirken"
        if is_all
        else f"{_word(len(shown.best))} der {_word(edition.districts)} Bezirke",
        "best-names": "alle Bezirke" if is_all else names(shown.best, "Bezirk", "Bezirke"),
        "single-district": names([shown.single], "", "").strip() if shown.single else "",
    }


def _word(count: int | None) -> str:
    return "einem" if count == 1 else formats.word(count or 0)


def _steps(edition: Edition, shown: Illustration) -> list[str]:
    """From the line's value to the one in the table."""
    week, number = edition.last_week - shown.lag, formats.number
    if not shown.is_used or edition.parameters is None or week not in edition.estimated_weeks:
        return []
    row = edition.table.set_axis(edition.estimated_weeks).loc[week]
    steps, value, published = [], shown.value, row.get("berlin_estimate", row["estimate"])
    if edition.parameters.rules[shown.lag - 1].estimator == "combination":
        average = shown.counts.loc[shown.window_weeks, "reported"].mean()
        value = (value + average) / 2
        steps.append(
            f"Gemittelt mit dem Durchschnitt der Wochen im Fenster ({number(average)}) ergibt das "
            f"{number(value)}"
        )
    if week in printed.unusable(edition):
        return [*steps, "Dieser Wert ist nicht brauchbar und fehlt deshalb in der Ergebnistabelle"]
    if published - value >= 0.5:
        steps.append(f"Weil schon mehr gemeldet ist, lautet die Schätzung {number(published)}")
    if (in_table := number(printed.berlin(edition)[week])) != number(published):
        steps.append(f"Die Ergebnistabelle zeigt gerundet {in_table}")
    return steps


def rules(parameters: Parameters) -> dict[str, str]:
    """Such as "gleitender Mittelwert bei einer Meldewoche; Regression bei 2 bis 10 Meldewochen"."""
    lags: dict[str, list[int]] = {}
    for rule in parameters.rules:
        lags.setdefault(rule.estimator, []).append(rule.lag)
    used = "; ".join(f"{_ESTIMATORS[name]} bei {phrases.lags_dative(own)}" for name, own in lags.items())
    return {"tuned": formats.date(parameters.as_of), "estimators": used}


def accuracy(edition: Edition, measured: Accuracy) -> dict[str, str]:
    scores = measured.scores[measured.scores["method"] == edition.method]
    newest, days = scores.iloc[0], measured.days
    usual, covered = measured.newest["final"].mean(), np.average(scores["coverage"], weights=scores["n"])
    share = f" ({formats.percent(newest['mae'] / usual, 1)})" if usual > 0 else ""
    return {
        "test-dates": _test_dates(days),
        "test-lag": "für die jeweils gerade beendete Woche"
        if newest["lag"] == 0
        else f"nach {phrases.lag_dative(int(newest['lag']))}",
        "settled": formats.counted(measured.settled_after, "eine Woche", "Wochen"),
        "test-error": f"{formats.number(newest['mae'], measured.digits)}{formats.NBSP}Sterbefälle{share}",
        "test-coverage": formats.percent(covered, 1 if 0.995 <= covered < 1 else 0),  # nearly is not always
        "test-caveat": " ".join([*_berlin_bias(edition, measured), *_caveats(edition, len(days))]),
    }


def _berlin_bias(edition: Edition, measured: Accuracy) -> list[str]:
    """Which way it erred, by the signs that the table prints."""
    name = "berlin" if edition.has_comparison else edition.method
    biases = measured.scores.loc[measured.scores["method"] == name, "bias"]
    signs = {formats.signed(bias, measured.digits)[0] for bias in biases} & {"+", "−"}
    if name not in BERLIN_METHODS or not signs:
        return []
    way = (
        {"+": "zu hoch", "−": "zu niedrig"}[signs.pop()]
        if len(signs) == 1
        else "je nach Meldewoche zu hoch oder zu niedrig"
    )
    return [f"Das Berliner Verfahren schätzte bei diesen Datenständen im Mittel {way}."]


def _caveats(edition: Edition, dates: int) -> list[str]:
    said = remarks.say(edition.notes, remarks.BACK_TEST)
    if said:
        said.append("Verglichen sind nur Datenstände mit einer Schätzung jedes gezeigten Verfahrens.")
    if dates < _FEW_DATES:
        said.append("Weil es nur wenige Vergleichswochen gibt, sind diese Angaben selbst unsicher.")
    elif dates < 52:
        said.append("Der Zeitraum umfasst nicht alle Jahreszeiten; in Wellen sind die Fehler größer.")
    return said


def _test_dates(days: list[int]) -> str:
    if len(days) == 1:
        return f"einen früheren Datenstand ({formats.date(days[0])})"
    step = int(np.diff(days).min()) // 7
    span = f"im Abstand von {phrases.weeks_dative(step)} " if step > 1 else ""
    span += f"vom {formats.date(days[0])} bis zum {formats.date(days[-1])}"
    return f"{formats.word(len(days))} frühere Datenstände {span}"


PHRASES = {"texts": texts}
