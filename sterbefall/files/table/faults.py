"""Bad rows: where they are, why they are bad, and whether the run goes on without them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Mask, shown
from sterbefall.files.formats.page import Shape
from sterbefall.files.table.scan import Scan
from sterbefall.notes import Note

CUT_OFF = "the file is cut off in the middle of this row"
_SHOWN_ROWS = 5
_FEWEST_ALIKE = 10  # rows; so many share a trait by chance less than once in 100 times
_MOST_STRAYS = 0.05
_SHAPES = {
    Shape.CUT: CUT_OFF,
    Shape.QUOTE: "a quotation mark is not closed",
    Shape.LONG: "the row has more cells than the header",
    Shape.SHORT: "the row has fewer cells than the header",
}


@dataclass(frozen=True)
class Fault:
    count: int
    text: str  # where the first rows are, and the cause


class Faults:
    """Each bad row is counted once, under the first cause that is found for it."""

    def __init__(self, scan: Scan) -> None:
        self.scan = scan
        self.good: Mask = np.ones(len(scan.lines), bool)
        self.found: list[Fault] = []
        self.traits: dict[str, Mask] = {}  # what a reader knows bad rows to have in common, and the rows
        self._offending: set[str | None] = set()
        for shape, cause in _SHAPES.items():
            self.add(scan.shapes == shape, cause)

    @property
    def count(self) -> int:
        return sum(fault.count for fault in self.found)

    def add(self, rows: Mask, cause: str, column: str | None = None, quote: bool = True) -> None:
        """The first offending cell of `column` is quoted, and nothing else of its row."""
        bad = np.flatnonzero(rows & self.good)
        if not len(bad):
            return
        self.good[bad] = False
        self._offending.add(column)
        if column and quote:
            cells = self.scan.cells[column]
            cause += f" ({shown(cells.texts[cells.codes[bad[0]]])}{', …' if len(bad) > 1 else ''})"
        more = f" and {len(bad) - _SHOWN_ROWS:,} more" if len(bad) > _SHOWN_ROWS else ""
        self.found.append(Fault(len(bad), f"{self._places(bad[:_SHOWN_ROWS])}{more}: {cause}"))

    def _places(self, rows: np.ndarray) -> str:
        scan, places = self.scan, []
        for number, group in groupby(rows, lambda row: int(np.searchsorted(scan.starts, row, "right")) - 1):
            part, lines = scan.parts[number], dict.fromkeys(scan.lines[list(group)].tolist())
            place = ", ".join(f"{part.unit} {line}" for line in lines)
            places.append(
                place
                if part.name.endswith(scan.origin.name) and len(scan.parts) == 1
                else f"{part.name}, {place}"
            )
        return "; ".join(places)

    def pattern(self) -> str | None:
        """What the bad rows share and most good ones do not. Leaving such rows out biases the result."""
        bad = np.flatnonzero(~self.good)
        if len(bad) < _FEWEST_ALIKE or not self.good.any():
            return None
        if bad[-1] - bad[0] < len(bad) / 0.9:
            return "they stand together in one block"
        for words, rows in self._traits(bad):
            if rows[bad].mean() >= 0.9 and rows[self.good].mean() < 0.5:
                return f"they {words}"
        share = len(bad) / len(self.good)
        return f"they are {share:.0%} of all rows" if share > _MOST_STRAYS else None

    def _traits(self, bad: np.ndarray) -> Iterator[tuple[str, Mask]]:
        scan = self.scan
        yield from self.traits.items()
        for name, cells in scan.cells.items():
            codes, heading = cells.codes[bad], scan.heading(name)
            usual = int(np.bincount(codes).argmax())
            if name not in self._offending:
                yield f"have the same {heading}", cells.codes == usual
            elif len(np.unique(codes)) > 2:
                early = cells.where(re.compile(r"\s*(0?[1-9](\D|$)|\d{7}$)").match)
                yield f"are of the days 1 to 9 in {heading}", early
                forms = np.array([re.sub(r"\d", "9", text[:30]) for text in cells.texts])
                yield (
                    f"have {heading} written like {shown(cells.texts[usual])}",
                    (forms == forms[usual])[cells.codes],
                )
        part = scan.parts[int(np.searchsorted(scan.starts, bad[len(bad) // 2], "right")) - 1]
        yield f"are in {part.name}", scan.per_row(lambda other: other is part)

    def settle(self, skip: bool) -> tuple[Note, ...]:
        if not self.found:
            return ()
        rows, them = (f"{self.count:,} bad rows", "them") if self.count > 1 else ("1 bad row", "it")
        pattern = self.pattern()
        if skip and self.good.any():
            faults = "; ".join(fault.text for fault in self.found)
            skipped = Note("skipped-rows", {"count": self.count, "rows": len(self.good), "faults": faults})
            return (skipped, Note("biased-rows", {"pattern": pattern})) if pattern else (skipped,)
        fix = f"Correct {them}, or leave {them} out with --skip-bad-rows."
        if not self.good.any():
            fix = "No row is left. Correct them, or name the right columns with --column NAME=HEADER."
        if pattern:
            fix = f"{Note('biased-rows', {'pattern': pattern}).text} Correct them."
        causes = "".join(f"\n  {fault.text}" for fault in self.found)
        raise InputError(f"{self.scan.origin.name} has {rows}:{causes}\n{fix}")
