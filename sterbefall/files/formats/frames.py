"""Tables whose columns have names and types already: data frames, Parquet and the like."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sterbefall.files.columns.coded_column import Cells, to_text
from sterbefall.files.formats.page import LAYOUT, Block, Page, Plan, Shape
from sterbefall.files.sources import limits
from sterbefall.files.sources.sources import Source
from sterbefall.files.table.header import Row

_BLOCK_ROWS = 500_000
_SAMPLE_ROWS = 50


class FramePage(Page):
    """A data frame. Its index holds the numbers of its rows, which for a reshaped page are their lines."""

    def __init__(self, frame: pd.DataFrame, name: str, facts: dict[str, str], title: str = "") -> None:
        limits.enforce_rows(len(frame), name)
        self.name = f"{name}, sheet {title}" if title else name
        self.title = title
        self._facts = facts
        self._frame = frame if LAYOUT in facts else _with_index(frame).set_axis(range(1, len(frame) + 1))
        self.head = list(enumerate(_rows(self._frame.head(_SAMPLE_ROWS))))

    def facts(self) -> dict[str, str]:
        return self._facts

    def grid(self) -> list[Row]:
        return _rows(self._frame)

    def blocks(self, plan: Plan) -> Iterator[Block]:
        for start in range(0, len(self._frame), _BLOCK_ROWS):
            yield _block(self._frame.iloc[start : start + _BLOCK_ROWS].dropna(how="all"), plan.wanted, plan)


class ParquetPage(Page):
    """A Parquet file, of which only the wanted columns are loaded, a batch at a time."""

    def __init__(self, source: Source) -> None:
        import pyarrow.parquet as pq

        self.name = source.name
        self._source = source
        with source.parsed():
            self._file = pq.ParquetFile(io.BytesIO(source.content()))
            about = self._file.metadata
            limits.enforce_rows(about.num_rows, self.name)
            size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
            limits.enforce_bytes(size, limits.UNPACKED_BYTES, self.name)
            first = next(self._file.iter_batches(_SAMPLE_ROWS, use_threads=False), None)
            self.head = list(enumerate(_rows(_frame(first)) if first else [self._file.schema_arrow.names]))

    def facts(self) -> dict[str, str]:
        return {"format": ", ".join(["Parquet", *self._source.packing])}

    def grid(self) -> list[Row]:
        cells = self._file.metadata.num_rows * self._file.metadata.num_columns
        limits.enforce(cells, limits.GRID_CELLS, self.name, "cells", "Give a part of it.")
        with self._source.parsed():
            return _rows(_frame(self._file.read(use_threads=False)))

    def blocks(self, plan: Plan) -> Iterator[Block]:
        names = [plan.header[place] for place in plan.wanted]
        start = 1
        with self._source.parsed():
            for batch in self._file.iter_batches(_BLOCK_ROWS, columns=names, use_threads=False):
                part = _frame(batch.select(names)).set_axis(range(start, start + len(batch)))
                is_whole = len(names) == len(plan.header)  # else an empty row may have other cells
                yield _block(part.dropna(how="all") if is_whole else part, tuple(range(len(names))), plan)
                start += len(part)


def _frame(table: Any) -> pd.DataFrame:
    return table.to_pandas(date_as_object=False, ignore_metadata=True, use_threads=False)


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """A named index, as after `groupby`, holds columns too."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(named) if named else frame


def _rows(frame: pd.DataFrame) -> list[Row]:
    columns = [_cells(frame.iloc[:, place]) for place in range(frame.shape[1])]
    texts = [[column.texts[code] for code in column.codes] for column in columns]
    return [[to_text(name) for name in frame.columns], *map(list, zip(*texts, strict=True))]


def _block(part: pd.DataFrame, places: tuple[int, ...], plan: Plan) -> Block:
    cells = {wanted: _cells(part.iloc[:, place]) for wanted, place in zip(plan.wanted, places, strict=True)}
    return Block(
        part.index.to_numpy(np.int32), np.full(len(part), Shape.DATA, np.int8), plan.shortened(cells)
    )


def _cells(column: pd.Series) -> Cells:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.strftime("%G-W%V") if column.dtype == "period[W-SUN]" else column.astype("string")
    elif isinstance(column.dtype, pd.DatetimeTZDtype):
        # Every zone differs from UTC by whole quarters of an hour, so this changes no date.
        column = column.dt.tz_convert("UTC").dt.floor("15min").dt.tz_convert(column.dtype.tz)
    elif isinstance(column.dtype, np.dtype) and column.dtype.kind == "M":
        codes, days = pd.factorize(column.to_numpy().astype("datetime64[D]").view(np.int64))
        return Cells([str(day) for day in days.astype("datetime64[D]")], codes)
    try:
        codes, distinct = pd.factorize(column)
    except (TypeError, pa.ArrowException):  # lists in its cells
        codes, distinct = pd.factorize(column.map(str))
    return Cells([*map(to_text, distinct.tolist()), ""], np.where(codes < 0, len(distinct), codes))
