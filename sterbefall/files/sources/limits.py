"""Sizes well above real use. Past them an input is refused before it can exhaust time or memory."""

from sterbefall.errors import InputError

ROWS = 30_000_000
LINE_BYTES = 100_000
UNPACKED_BYTES = 4 * 2**30  # text, which is read piece by piece
HELD_BYTES = 2**30  # what has to be held whole: standard input, a workbook, an rds file
SHEET_ROWS = 1_048_576  # that Excel holds
GRID_CELLS = 30_000_000
DISTINCT_VALUES = 2_000_000
FILES = 10_000
YEARS = 60
GROUPS = 5_000


def enforce(size: int, limit: int, subject: str, unit: str, fix: str) -> None:
    if size > limit:
        raise InputError(f"{subject} has more than {limit:,} {unit}, which is the limit. {fix}")


def enforce_rows(rows: int, subject: str) -> None:
    enforce(rows, ROWS, subject, "rows", "Give fewer years, or sum equal rows into a column `count`.")


def enforce_bytes(size: int, limit: int, subject: str) -> None:
    enforce(size, limit, subject, "bytes when unpacked", "Give fewer years or columns, as a CSV file.")
