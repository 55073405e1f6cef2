"""A column of numbers. What a point and a comma mean is decided once, from all its rows."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from sterbefall.arrays import Floats, Ints
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Cells, Parsed, clean, shown

LARGEST_WHOLE = 10**11  # above any population, and the sum of the most rows allowed still fits 64 bits

# What programs write for a missing number: nines, eights, sevens, and the ends of 16 and 32 bits.
_CODES = [
    *(10**n - k for n in range(3, 11) for k in (1, 2)),
    *(int(digit * n) for n in range(3, 9) for digit in "78"),
    2**15 - 1,
    2**15,
    2**16 - 1,
    2**31 - 1,
    2**31,
    2**32 - 1,
]
_SPACED = re.compile(r"[+-]?\d{1,3}([ \u00a0\u202f\u2009'’]\d{3})+([.,]\d+)?")
_OTHER = {".": ",", ",": "."}
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?([1-9]\d{{0,2}}([{other}]\d{{3}})+([{mark}]\d+)?"  # thousands never have an exponent
        rf"|(\d+([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?)",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}

Readings = dict[str, Floats]  # by decimal mark, a value per text


def parse_numbers(
    cells: Cells, name: str, *, integer: bool, decimal: str | None, custom: str | None
) -> Parsed:
    """`custom` is the decimal mark that goes with the file's delimiter, if there is one."""
    texts = [_tidy(text) for text in cells.texts]
    readings = {mark: np.array([_number(text, mark) for text in texts], dtype=float) for mark in _WRITTEN}
    point, comma = readings["."], readings[","]
    is_open = np.isfinite(point) & np.isfinite(comma) & (point != comma) & (cells.weights() > 0)
    if decimal or is_open.any():
        mark = decimal or _decide(readings, is_open, cells, integer, custom) or _refuse(cells, is_open, name)
        values, form = readings[mark], f"numbers written as 1{_OTHER[mark]}234{mark}5"
    else:
        values, form = np.where(np.isnan(point), comma, point), "numbers"
    if integer:
        values = np.where((values == np.floor(values)) & (np.abs(values) <= LARGEST_WHOLE), values, np.nan)
    return Parsed(values, form)


def _tidy(text: str) -> str:
    text = clean(text).lstrip("'").replace("−", "-").replace("–", "-")
    return re.sub(r"[^\d.,+-]", "", text) if _SPACED.fullmatch(text) else text


def _number(text: str, mark: str) -> float:
    if len(text) > 40 or not _WRITTEN[mark].fullmatch(text):
        return math.nan
    number = float(text.replace(_OTHER[mark], "").replace(mark, "."))
    return number if math.isfinite(number) else math.nan


def _decide(
    readings: Readings, is_open: NDArray[np.bool_], cells: Cells, integer: bool, custom: str | None
) -> str | None:
    """Texts such as 1.234 are open. Others, such as 1.5 or 1.234.567, show which mark is the decimal one."""
    signs = {mark for mark in _WRITTEN for i in np.flatnonzero(is_open) if mark in cells.texts[i]}
    weights = cells.weights()
    support = {m: weights[np.isfinite(readings[m]) & np.isnan(readings[_OTHER[m]])].sum() for m in _WRITTEN}
    plain = weights[readings["."] == readings[","]].sum()
    # Among counts, a lone 2.5 is a bad row and no sign of decimals.
    shown_marks = [
        mark for mark in _WRITTEN if support[mark] > (plain + weights[is_open].sum()) / 10 * integer
    ]
    if len(shown_marks) == 1:
        return shown_marks[0]
    if shown_marks or len(signs) > 1:
        return None
    (sign,) = signs
    if not integer:
        return sign if sign == custom else None
    all_round = not plain and bool(np.all(readings[sign][is_open] % 1 == 0))  # 1.000, 2.000 may be 1, 2
    return None if all_round or sign == custom == "," else _OTHER[sign]


def _refuse(cells: Cells, is_open: NDArray[np.bool_], name: str) -> str:
    example = shown(cells.texts[int(is_open.argmax())])
    raise InputError(
        f"The numbers in the column {name} are ambiguous: {example} may have "
        "decimals or thousands. Name the decimal mark with --decimal comma or --decimal point."
    )


def missing_codes(values: Floats, rows: Ints, integer: bool) -> NDArray[np.bool_]:
    """Marks codes such as 9999 or -99 that lie three times as far from zero as any other value of their sign.

    Only in a column of counts is -99 such a code, and -9 if three rows have it. Any other column may hold
    any number, unless its values look like counts too.
    """
    is_code = np.isin(np.abs(values), _CODES) | (integer & ((values == -99) | ((values == -9) & (rows > 2))))
    is_code |= integer & (values < -100 * np.nanmax(values, initial=100))  # no revision is that large
    others = values[~is_code & (rows > 0) & ~np.isnan(values)]
    is_far = (values > 3 * others.max(initial=0)) | (values < 3 * others.min(initial=0))
    are_counts = integer or (len(set(others)) >= 10 and not (others % 1).any())
    return is_code & is_far & (are_counts | (np.abs(values) >= 2**31 - 1)) & ((values < 0) | others.any())
