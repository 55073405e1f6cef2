"""Writes numbers, dates, weeks and lists as the readers of a language do. The words are in grammar.toml.

Each public method is also a format of a sentence: `{share:percent|1}` calls `percent(share, "1")`. Babel
is imported where it is used, so that a command that writes no sentence starts quickly.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sized
from decimal import ROUND_HALF_UP, Decimal
from itertools import groupby
from typing import Any

from sterbefall import weeks as calendar

MASKED = "•"
Day = int | str  # a count of days, or 2020-06-23
Week = int | str  # a count of weeks, or 2020-W53
_MOST_NAMED = 12


def day_number(day: Day) -> int:
    """Turns an ISO date into a count of days."""
    return calendar.parse_day(day, "date") if isinstance(day, str) else day


def week_number(week: Week) -> int:
    """Turns a label such as 2020-W53 into a count of weeks."""
    return calendar.iso_week(*map(int, week.split("-W"))) if isinstance(week, str) else week


class Formats:
    """The formats of one language. `space` stands where a line must not break."""

    def __init__(self, grammar: Mapping[str, Any], space: str) -> None:
        self._grammar, self._space = grammar, space

    def number(self, value: float, digits: int | str = 0) -> str:
        """Such as −1.234,5. Halves round away from zero, as in Excel. NaN is a masked number."""
        from babel.numbers import format_decimal

        if math.isnan(value):
            return MASKED
        rounded = Decimal(repr(float(value))).quantize(Decimal(1).scaleb(-int(digits)), ROUND_HALF_UP)
        pattern = "#,##0." + "0" * int(digits)
        text = format_decimal(abs(rounded), pattern.rstrip("."), locale=self._grammar["locale"])
        return f"−{text}" if rounded < 0 else text

    def signed(self, value: float, digits: int | str = 0) -> str:
        """Such as +12. A value that rounds to zero has no sign."""
        text = self.number(value, digits)
        return f"+{text}" if value > 0 and text != self.number(0, digits) else text

    def percent(self, share: float, digits: int | str = 0) -> str:
        """Such as "12 %" for 0.12."""
        return self._word("percent").format(number=self.number(100 * share, digits))

    def level(self, share: float) -> str:
        """Such as 99,5 for 0.995: the level of an interval in percent, which must not be rounded."""
        from babel.numbers import format_decimal

        return format_decimal(round(100 * share, 8), "0.########", locale=self._grammar["locale"])

    def numeral(self, count: int) -> str:
        """Such as "zwölf" or "13"."""
        return self._grammar["numerals"].get(str(count)) or self.number(count)

    def plural(self, count: float | Sized, one: str, many: str) -> str:
        """Chooses the word that agrees with a number as it is printed, or with the length of a list."""
        size = len(count) if isinstance(count, Sized) else abs(count)
        return one if self.number(size) == "1" else many

    def amount(self, count: float, one: str, many: str) -> str:
        """Such as "1 Woche" or "2 Wochen"."""
        return f"{self.number(count)}{self._space}{self.plural(count, one, many)}"

    def deaths(self, count: float) -> str:
        """Such as "1.200 Sterbefälle"."""
        return self.amount(count, self._word("death"), self._word("deaths"))

    def counted(self, count: int, one: str, many: str) -> str:
        """Such as "einer Woche" or "zwei Wochen". `one` is the whole phrase, as its article has a case."""
        if count == 1:
            return one
        numeral = self.numeral(count)
        return f"{numeral} {many}" if numeral.isalpha() else f"{numeral}{self._space}{many}"

    def dative(self, plural: str) -> str:
        """Such as "Kreisen" for "Kreise". Only German has it."""
        return re.sub(self._grammar["takes-n"], r"\g<0>n", plural)

    def date(self, day: Day, pattern: str = "date") -> str:
        """Such as 23. Juni 2020. grammar.toml has other patterns, as in `{day:date|short-date}`."""
        return self._date(day_number(day), self._grammar[pattern])

    def short_date(self, day: Day) -> str:
        """Such as 23.06.2020."""
        return self.date(day, "short-date")

    def dates(self, days: Iterable[Day]) -> str:
        """Lists days, with three or more in a row as a range. A year that all share stands only once."""
        listed = sorted(map(day_number, days))
        is_one_year = len({calendar.to_date(day).year for day in listed}) == 1
        pattern = "date-without-year" if is_one_year else "date"
        return self._runs(listed, lambda day: self.date(day, "date" if day == listed[-1] else pattern))

    def week(self, week: Week) -> str:
        """Such as 53/2020."""
        year, ordinal = calendar.iso_label(week_number(week)).split("-W")
        return f"{int(ordinal)}/{year}"

    def weeks(self, weeks: Week | Iterable[Week]) -> str:
        """Such as "Kalenderwoche 7/2025" for one week, or "Kalenderwochen 51/2024 bis 7/2025" for a list."""
        listed = weeks if isinstance(weeks, Iterable) and not isinstance(weeks, str) else [weeks]
        numbers = [week_number(week) for week in listed]
        noun = self.plural(numbers, self._word("week"), self._word("weeks"))
        return f"{noun}{self._space}{self._runs(numbers, self.week)}"

    def days(self, weeks: Week | range, patterns: str = "days") -> str:
        """Such as "10. bis 16. Februar 2025" for one week or several. A shared month or year stands once."""
        span, forms = weeks if isinstance(weeks, range) else [week_number(weeks)], self._grammar[patterns]
        monday, sunday = calendar.monday_of(span[0]), calendar.monday_of(span[-1]) + 6
        first, last = calendar.to_date(monday), calendar.to_date(sunday)
        if first.month == last.month:
            start = forms["month"]
        elif first.year == last.year:
            start = forms["year"]
        else:
            start = forms["next"]
        return self._date(monday, start) + self._spaced(forms["to"]) + self._date(sunday, forms["last"])

    def listing(self, items: Iterable[object]) -> str:
        """Such as "a, b und c"."""
        from babel.lists import format_list

        return format_list([str(item) for item in items], locale=self._grammar["locale"])

    def runs(self, numbers: Iterable[int]) -> str:
        """Such as "1 und 3 bis 5", for lags or years."""
        return self._runs(numbers, str)

    def districts(self, names: Iterable[str], one: str, many: str) -> str:
        """Such as "den Bezirken A und B". A code is set in quotation marks, and a long list is cut short."""
        shown = [self._word("quoted").format(name=name) if _is_code(name) else name for name in names]
        if len(shown) <= _MOST_NAMED:
            return f"{self.plural(shown, one, many)} {self.listing(shown)}".strip()
        some = ", ".join(shown[:_MOST_NAMED])
        return (
            self._word("many-districts").format(many=many, some=some, count=self.number(len(shown))).strip()
        )

    def _runs(self, numbers: Iterable[int], write: Callable[[int], str]) -> str:
        parts = []
        for _, places in groupby(enumerate(sorted(numbers)), lambda place: place[1] - place[0]):
            run = [write(value) for _, value in places]
            parts += [self._word("range").format(first=run[0], last=run[-1])] if len(run) > 2 else run
        return self.listing(parts)

    def _date(self, day: int, pattern: str) -> str:
        from babel.dates import format_date

        # Without the region, since en_GB alone shortens September to four letters.
        language = self._grammar["locale"].partition("_")[0]
        return format_date(calendar.to_date(day), self._spaced(pattern), locale=language)

    def _word(self, key: str) -> str:
        return self._spaced(self._grammar[key])

    def _spaced(self, text: str) -> str:
        return text.replace("~", self._space)


def _is_code(name: str) -> bool:
    """Tells a code such as mun_120010 or 07 from a name."""
    return "_" in name or name[:1].islower() or name.isdigit()
