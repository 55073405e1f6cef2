"""From a text column of Arrow to cells."""

import pyarrow as pa
import pyarrow.compute as pc

from sterbefall.files.reading.cells import Cells

# Arrow's own pool reserves a gigabyte at first use, which a cap on memory counts as used.
POOL = pa.system_memory_pool()

_MANY = 5_000  # distinct texts in a block; more than the days of a register, so they must carry a time
_MINUTES = r"([ T:]\d\d?):[0-5]\d(:[0-5]\d([.,]\d+)?)?"
_DAY_FRACTION = r"^(\d{5})[.,]\d+$"


def cells(column: pa.Array, *, coarse: bool = False) -> Cells:
    """With `coarse`, times are cut to the hour where there are many, so that few remain to be parsed."""
    encoded = column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    codes, distinct = encoded.indices.to_numpy(), encoded.dictionary
    if coarse and len(distinct) > _MANY:
        hours = pc.replace_substring_regex(distinct, _MINUTES, r"\1:00", max_replacements=1)
        fewer = cells(pc.replace_substring_regex(hours, _DAY_FRACTION, r"\1"))
        return Cells(fewer.texts, fewer.codes[codes])
    return Cells(distinct.to_pylist(), codes)
