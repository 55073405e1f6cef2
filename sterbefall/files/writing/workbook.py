"""A result as an Excel workbook: real dates, number formats, and a sheet that explains the columns."""

import datetime as dt
import io
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any

import xlsxwriter

_ENGLISH = ("Result", "Columns", "column", "meaning")
_GERMAN = ("Ergebnis", "Spalten", "Spalte", "Bedeutung")
# What the columns of the results mean, in English and German.
_MEANINGS = {
    "as_of": (
        "The as-of date. Reports of that day and later ones are not used.",
        "Der Datenstand. Meldungen ab diesem Tag sind nicht berücksichtigt.",
    ),
    "week": ("The first day of the week of death, by default its Monday.", "Der erste Tag der Sterbewoche."),
    "iso_week": (
        "The ISO year and week, such as 2020-W24.",
        "Jahr und Kalenderwoche nach ISO, etwa 2020-W24.",
    ),
    "lag": (
        "Full weeks of reporting since the end of the week of death, or days in a table by day.",
        "Volle Meldewochen seit dem Ende der Sterbewoche, in einer Tabelle nach Tagen die Tage.",
    ),
    "reported": (
        "Deaths that were reported by the as-of date.",
        "Sterbefälle, die bis zum Datenstand gemeldet waren.",
    ),
    "estimate": ("The estimate, unrounded.", "Die Schätzung, ungerundet."),
    "lower": ("The lower bound of the interval.", "Die untere Grenze des Intervalls."),
    "upper": ("The upper bound of the interval.", "Die obere Grenze des Intervalls."),
    "method": ("The method that made the estimate.", "Das Verfahren der Schätzung."),
    "note": ("What should be known about this row.", "Hinweise zu dieser Zeile, auf Englisch."),
    "district": ("The registry office or district.", "Das Standesamt oder der Bezirk."),
    "deaths": ("All deaths in the register.", "Alle Sterbefälle im Register."),
    "within_1": (
        "The share of deaths reported by the end of the week after the week of death.",
        "Der Anteil, der bis zum Ende der Woche nach der Sterbewoche gemeldet ist.",
    ),
    "within_4": (
        "The share of deaths reported within 4 weeks after the week of death.",
        "Der Anteil, der 4 Wochen nach der Sterbewoche gemeldet ist.",
    ),
    "within_10": (
        "The share of deaths reported within 10 weeks after the week of death.",
        "Der Anteil, der 10 Wochen nach der Sterbewoche gemeldet ist.",
    ),
    "last_report": ("The day of the newest report.", "Der Tag der jüngsten Meldung."),
    "region": (
        "The region; total stands for all of them together.",
        "Das Gebiet; total steht für alle zusammen.",
    ),
    "age_group": ("The age group.", "Die Altersgruppe."),
    "expected": (
        "Deaths expected from the reference years.",
        "Nach den Vergleichsjahren erwartete Sterbefälle.",
    ),
    "observed": ("Deaths that were counted.", "Gezählte Sterbefälle."),
    "excess": ("Observed minus expected deaths.", "Gezählte minus erwartete Sterbefälle."),
    "status": (
        "Whether the count is below, within or above the bounds, or still incomplete.",
        "Unter (below), in (within) oder über (above) den Grenzen, oder unvollständig (incomplete).",
    ),
    "first_week": ("The first week of the span.", "Die erste Woche des Zeitraums."),
    "last_week": ("The last week of the span.", "Die letzte Woche des Zeitraums."),
    "complete_weeks": (
        "The weeks of the span that are in the sum.",
        "Die Wochen des Zeitraums, die in der Summe enthalten sind.",
    ),
    "incomplete_weeks": (
        "The weeks of the span that are left out of the sum.",
        "Die Wochen des Zeitraums, die in der Summe fehlen.",
    ),
    "excess_lower": ("The lower bound of the excess.", "Die untere Grenze der Übersterblichkeit."),
    "excess_upper": ("The upper bound of the excess.", "Die obere Grenze der Übersterblichkeit."),
    "excess_percent": (
        "The excess in percent of the expected deaths.",
        "Die Übersterblichkeit in Prozent der erwarteten Sterbefälle.",
    ),
    "excess_percent_lower": ("The lower bound of the excess in percent.", "Die untere Grenze in Prozent."),
    "excess_percent_upper": ("The upper bound of the excess in percent.", "Die obere Grenze in Prozent."),
    "z_score": (
        "The excess in standard deviations, on EuroMOMO's scale (the power 2/3).",
        "Die Abweichung in Standardabweichungen, auf der Skala von EuroMOMO (Potenz 2/3).",
    ),
    "continuation": (
        "Whether the trend is continued on its high or its low course.",
        "Die hohe (high) oder niedrige (low) Fortschreibung des Trends.",
    ),
    "cycle": (
        "The usual distance from the trend at this point of the cycle.",
        "Der übliche Abstand vom Trend an dieser Stelle des Zyklus.",
    ),
    "time": ("The year, month or week.", "Das Jahr, der Monat oder die Woche."),
    "value": ("The value of the series, as it was given.", "Der Wert der Reihe, wie er vorlag."),
    "trend": ("The smoothed value.", "Der geglättete Wert."),
    "date": ("The day.", "Der Tag."),
    "basis": (
        "Observed, modelled, or resting on assumed probabilities alone.",
        "Beobachtet (observed), modelliert (modelled) oder nur aus Annahmen (assumed).",
    ),
    "masked": ("Whether a small count in this row is withheld.", "Ob eine kleine Zahl geheim gehalten wird."),
    "scenario": (
        "The assumed course of the measures; base holds them as they are.",
        "Der angenommene Verlauf der Maßnahmen; bei base bleiben sie, wie sie sind.",
    ),
    "quantity": (
        "What is estimated: r (the reproduction number), infections, cases, beds or deaths.",
        "Die Größe: r (Reproduktionszahl), Infektionen, Fälle, Betten oder Sterbefälle.",
    ),
    "period": (
        "The first and last day of the week of death.",
        "Der erste und der letzte Tag der Sterbewoche.",
    ),
}


@dataclass(frozen=True)
class SheetColumn:
    """A column as Excel shows it. The formats are the workbook's own, and there is one for each cell."""

    heading: str
    heading_format: Any
    cells: Sequence[Any]
    formats: Sequence[Any]
    width: int


def add_sheet(book: Any, name: str, columns: Sequence[SheetColumn], head_row: int = 0, stub: int = 0) -> Any:
    """Add a sheet with a table, and return it. The headings and the first `stub` columns stay in view."""
    sheet = book.add_worksheet(name)
    for place, column in enumerate(columns):
        sheet.set_column(place, place, column.width)
        sheet.write_string(head_row, place, column.heading, column.heading_format)
        for row, (value, style) in enumerate(zip(column.cells, column.formats, strict=True), head_row + 1):
            _write_cell(sheet, row, place, value, style)
    sheet.freeze_panes(head_row + 1, stub)
    return sheet


def to_xlsx(columns: Mapping[str, Sequence[Any]], german: bool) -> bytes:
    """The columns keep their names, as in a German CSV. Excel itself chooses the decimal mark."""
    result, legend, column, text = _GERMAN if german else _ENGLISH
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        meanings = {column: list(columns), text: [_meaning(name, columns)[german] for name in columns]}
        for tab, table in ((result, columns), (legend, meanings)):
            add_sheet(book, tab, [_column(book, heading, cells, german) for heading, cells in table.items()])
    return stream.getvalue()


def _column(book: Any, heading: str, cells: Sequence[Any], german: bool) -> SheetColumn:
    longest = max((len(value) for value in cells if isinstance(value, str)), default=10)
    return SheetColumn(
        heading,
        book.add_format({"bold": True, "bottom": 1}),
        cells=[None if value == "" else value for value in cells],
        formats=[book.add_format({"num_format": _number_format(cells, german)})] * len(cells),
        width=min(max(longest, len(heading)), 100) + 2,
    )


def _write_cell(sheet: Any, row: int, position: int, value: object, style: Any) -> None:
    """Writes a cell by its type, and leaves it empty for a value that is missing or infinite."""
    if not isinstance(value, Number | dt.date | None):
        sheet.write_string(row, position, str(value), style)  # `write` would run text as a formula or a link
    elif value is not None and not (isinstance(value, float) and not math.isfinite(value)):
        sheet.write(row, position, value, None if isinstance(value, bool) else style)


def _number_format(cells: Sequence[Any], german: bool) -> str:
    if any(isinstance(value, dt.date) for value in cells):
        return r"dd\.mm\.yyyy" if german else "yyyy-mm-dd"
    numbers = [value for value in cells if isinstance(value, int | float) and math.isfinite(value)]
    if not numbers:
        return "@"
    if all(isinstance(value, int) for value in numbers):
        return "0"  # without a separator, since it may be a year
    return "0.000" if min(abs(value) or math.inf for value in numbers) < 10 else "#,##0.0"


def _meaning(name: str, columns: Collection[str]) -> tuple[str, str]:
    if re.fullmatch(r"q0\.\d+", name):
        percent = f"{float(name[1:]) * 100:g}"
        return (
            f"The true count is at most this with a probability of {percent}%.",
            f"Mit einer Wahrscheinlichkeit von {percent.replace('.', ',')} % ist die Zahl höchstens so hoch.",
        )
    if re.fullmatch(r"trend_[\d.]+", name):
        return f"The smoothed value with alpha {name[6:]}.", f"Der mit alpha {name[6:]} geglättete Wert."
    if name == "estimate" and "reported" in columns:
        return (
            "Estimated deaths once reporting is complete, unrounded.",
            "Geschätzte Sterbefälle nach Eingang aller Meldungen, ungerundet.",
        )
    if "output_type" in columns:
        return "As in the model output of the hubverse.", "Wie im Ergebnisformat des Hubverse."
    group = f"The group, as in the column {name} of the input.", f"Die Gruppe aus der Spalte {name}."
    return _MEANINGS.get(name, group)
