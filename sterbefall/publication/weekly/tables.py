"""The publication's tables."""

from collections.abc import Iterable

import pandas as pd
from great_tables import GT, loc, style

from sterbefall import weeks
from sterbefall.publication import german
from sterbefall.publication.tables import to_html
from sterbefall.publication.weekly import phrases
from sterbefall.publication.weekly.accuracy import Accuracy
from sterbefall.publication.weekly.edition import Edition

_SHY = "\N{SOFT HYPHEN}"
_LAG = f"Melde{_SHY}wochen"
_WEEK = f"Kalender{_SHY}woche"
_NO_VALUE = "×"  # in German official statistics a dash would mean zero


def _numbers(values: Iterable[float], digits: int = 0) -> list[str]:
    return [_NO_VALUE if pd.isna(value) else german.number(value, digits) for value in values]


def _days(week: int) -> str:
    monday = weeks.monday_of(week)
    return f"{german.short_date(monday)[:6]}–{german.short_date(monday + 6)}"


def results(edition: Edition) -> str:
    rows = edition.main.table.sort_values("lag")
    at = edition.weeks_of(rows)
    cells = {
        _WEEK: [german.week(week) for week in at],
        "Zeitraum": [_days(week) for week in at],
        _LAG: _numbers(rows["lag"]),
        "Bisher gemeldet": _numbers(rows["reported"]),
        "Schätzung": _numbers(rows["estimate"]),
        "von": _numbers(rows["lower"]),
        "bis": _numbers(rows["upper"]),
    }
    if edition.beside:
        cells["Berliner Verfahren"] = _numbers(
            edition.beside.table.set_index("lag")["estimate"].reindex(rows["lag"])
        )
    table = (
        _table(cells, left=2)
        .tab_spanner(phrases.interval_name(edition), ["von", "bis"])
        .tab_style(style.text(weight="bold"), loc.body("Schätzung"))
    )
    return to_html(table, "results")


def accuracy(edition: Edition, measured: Accuracy) -> str:
    scores = measured.scores().set_index(["method", "lag"])
    lags = scores.loc[edition.main.method].index
    methods = sorted(scores.index.unique("method"), key=lambda method: method != edition.main.method)
    cells = {_LAG: _numbers(lags)}
    for method in methods:
        cells |= _score_cells(method, scores.loc[method].reindex(lags), measured.digits)
    table = _table(cells, left=1).cols_label({name: name.split(":")[-1] for name in cells})
    for method in methods:
        table = table.tab_spanner(
            phrases.METHOD_NAMES[method], [name for name in cells if name.startswith(method)]
        )
    return to_html(table, "accuracy")


def _score_cells(method: str, scores: pd.DataFrame, digits: int) -> dict[str, list[str]]:
    biases = [_NO_VALUE if pd.isna(bias) else german.signed(bias, digits) for bias in scores["bias"]]
    return {
        f"{method}:Fehler": _numbers(scores["mae"], digits),
        f"{method}:Verzer{_SHY}rung": biases,
        f"{method}:Treffer in{german.NBSP}%": _numbers(100 * scores["coverage"]),
    }


def excess(cells: pd.DataFrame) -> str:
    wrappable = cells.rename(columns=lambda name: name.replace("lichkeit", f"lich{_SHY}keit"))
    return to_html(_table(wrappable[::-1].to_dict("list"), left=1), "excess")


def _table(cells: dict[str, list[str]], left: int) -> GT:
    names = list(cells)
    return GT(pd.DataFrame(cells)).cols_align("left", names[:left]).cols_align("right", names[left:])
