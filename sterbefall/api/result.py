"""Defines what the results of all commands have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from sterbefall.rsession import to_r

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result(ABC):
    """Holds what a command returns. Printing it shows `summary()`.

    `table` holds the unrounded numbers, and `notes` what should be known about them.
    """

    table: pd.DataFrame
    notes: tuple[str, ...]

    @abstractmethod
    def summary(self) -> str:
        """Returns the result as rounded text for people."""

    @abstractmethod
    def plot(self) -> "Figure":
        """Returns the result as a matplotlib figure."""

    def to_r(self) -> Any:
        """Returns the table as an R data.frame, in rpy2's class for one. Needs R and the extra `r`."""
        return to_r(self.table)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        """For Jupyter: the summary's title, each table under its attribute's name, and the notes."""
        names = [field.name for field in fields(self) if field.name != "draws" and field.name[0] != "_"]
        tables = {name: value for name in names if isinstance(value := getattr(self, name), pd.DataFrame)}
        heading = "<p><code>{}</code></p>" if len(tables) > 1 else ""
        parts = [
            f"<p><strong>{escape(self.summary().splitlines()[0])}</strong></p>",
            *(heading.format(name) + _html(table) for name, table in tables.items()),
            *(f"<p>Note: {escape(note)}</p>" for note in self.notes),
        ]
        # MathJax would take what stands between two dollar signs for a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _html(table: pd.DataFrame) -> str:
    shown = table.loc[:, ~table.columns.str.fullmatch(r"q0\.\d+|note")]
    return str(shown.to_html(index=False, border=0, max_rows=40, na_rep="", float_format=_rounded))


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"
