"""Tables as HTML. Their look is left to style.css and page.typ, so that page and PDF agree."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from great_tables import GT, loc, style

from sterbefall.language import NBSP, Language
from sterbefall.language.formats import MASKED

# The signs of official statistics, as the German offices' key defines them. MASKED is one too.
PROVISIONAL, ESTIMATED, REVISED = "p", "s", "r"
NOT_USABLE, NO_VALUE = "/", "x"  # a dash would mean zero


@dataclass(frozen=True)
class Column:
    """A document and the workbook show the same columns, the one as text and the other as numbers."""

    key: str  # by which style.css finds it
    label: str
    values: Sequence[Any]  # numbers, words or signs; NaN is masked
    spanner: str = ""  # the heading that it shares with its neighbours
    sign: str = ""  # that holds for all its values
    revised: Sequence[bool] = ()
    digits: int = 0
    signed: bool = False
    words: bool = False
    bold: bool = False

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.sign})" if self.sign else self.label

    def cells(self, language: Language) -> list[str]:
        write = language.signed if self.signed else language.number
        cells = [value if isinstance(value, str) else write(value, self.digits) for value in self.values]
        for row, is_revised in enumerate(self.revised):
            cells[row] = f"{REVISED}{NBSP}{cells[row]}" if is_revised else cells[row]
        return cells


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    remarks: Sequence[str] = ()

    def key(self, language: Language) -> str:
        """What its signs mean, and its remarks."""
        used = {column.sign for column in self.columns}
        used |= {REVISED for column in self.columns if any(column.revised)}
        used |= {
            cell
            for column in self.columns
            for cell in column.cells(language)
            if cell in (MASKED, NOT_USABLE, NO_VALUE)
        }
        meanings = "; ".join(
            f"{sign} = {words}" for sign, words in language.terms("sign").items() if sign in used
        )
        return " ".join(filter(None, [meanings and f"{meanings}.", *self.remarks]))

    def html(self, name: str, language: Language) -> str:
        columns = self.columns
        table = GT(pd.DataFrame({column.key: column.cells(language) for column in columns}))
        table = table.cols_label({column.key: column.heading for column in columns}).cols_align("right")
        table = table.cols_align("left", [column.key for column in columns if column.words])
        for spanner in dict.fromkeys(column.spanner for column in columns if column.spanner):
            keys = [column.key for column in columns if column.spanner == spanner]
            table = table.tab_spanner(spanner, keys)
        if bold := [column.key for column in columns if column.bold]:
            table = table.tab_style(style.text(weight="bold"), loc.body(list(bold)))
        return to_html(table, name, language)


def aligned(cells: dict[str, list[str]], left: int) -> GT:
    """The first `left` columns hold words, and the others numbers."""
    names = list(cells)
    return GT(pd.DataFrame(cells)).cols_align("left", names[:left]).cols_align("right", names[left:])


def to_html(table: GT, name: str, language: Language) -> str:
    """Text in cells and labels is escaped. Alignment, spanners and bold cells reach the PDF too."""
    html = table.with_id(f"table-{name}").with_locale(language.code).as_raw_html()
    found = re.search(r"<table\b.*</table>", html, re.DOTALL)
    assert found, "great_tables always writes a table"
    return f'<div class="table" id="table-{name}" tabindex="0">{found[0]}</div>'
