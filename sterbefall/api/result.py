"""What all results have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result(ABC):
    """`table` holds the unrounded numbers, and `notes` what should be known about them."""

    table: pd.DataFrame
    notes: tuple[str, ...]

    @abstractmethod
    def summary(self) -> str:
        """The result as rounded text for people."""

    @abstractmethod
    def plot(self) -> "Figure":
        """The result as a matplotlib figure."""

    def to_r(self) -> Any:
        """The table as an R data.frame. Needs R and the extra `r`."""
        from sterbefall.rbridge import to_r

        return to_r(self.table)

    def __repr__(self) -> str:
        return self.summary()
