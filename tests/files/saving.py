"""Simulated registers, and the many ways in which an office may save one."""

import csv
import datetime as dt
import gzip
import io
import zipfile
from collections import Counter

import numpy as np
import pandas as pd

from sterbefall.files.options import FileOptions, ParsedOptions, parse_options
from sterbefall.files.register.reader import read_register
from sterbefall.files.sources.sources import gather
from sterbefall.files.table.faults import Faults
from sterbefall.files.table.header import Column, Request
from sterbefall.files.table.scan import scan
from sterbefall.files.table.typed import read_field

EPOCH = dt.date(1970, 1, 1)
HEADER = ["death_date", "report_date", "district", "count"]
GERMAN_MONTHS = [
    "Januar",
    "Februar",
    "März",
    "April",
    "Mai",
    "Juni",
    "Juli",
    "August",
    "September",
    "Oktober",
    "November",
    "Dezember",
]
SAS_MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
DATE_FORMS = {
    "iso": lambda d: d.isoformat(),
    "german": lambda d: f"{d:%d.%m.%Y}",
    "short": lambda d: f"{d.day}.{d.month}.{d:%y}",
    "compact": lambda d: f"{d:%Y%m%d}",
    "sas": lambda d: f"{d.day:02d}{SAS_MONTHS[d.month - 1]}{d.year}",
    "sas with time": lambda d: f"{d.day:02d}{SAS_MONTHS[d.month - 1]}{d:%y}:14:30:00",
    "words": lambda d: f"{d.day}. {GERMAN_MONTHS[d.month - 1]} {d.year}",
    "serial": lambda d: str((d - dt.date(1899, 12, 30)).days),
    "time": lambda d: f"{d:%d.%m.%Y} 23:59",
    "zone": lambda d: f"{d}T00:30:00+02:00",
    "american": lambda d: f"{d.month}/{d.day}/{d.year}",
    "british": lambda d: f"{d:%d/%m/%Y}",
    "week and day": lambda d: f"{d:%G-W%V-%u}",
}


def simulate(seed=1, weeks=12, per_week=30, districts=("01", "02", "Neukölln"), start=dt.date(2020, 11, 2)):
    """One row for each death: day of death, day of report, district, 1. It ends as an export does."""
    rng = np.random.default_rng(seed)
    death = rng.integers(0, 7 * weeks, weeks * per_week)
    report = death + rng.geometric(0.12, len(death))
    places = rng.choice(districts, len(death))
    days = [start + dt.timedelta(offset) for offset in range(7 * weeks)]
    return [
        (days[d], days[r], str(p), 1) for d, r, p in zip(death, report, places, strict=True) if r < 7 * weeks
    ]


def totals(rows):
    counts = Counter()
    for death, report, district, count in rows:
        counts[death, report, district] += count
    return {cell: count for cell, count in counts.items() if count}


def summed(rows):
    return [(*cell, count) for cell, count in sorted(totals(rows).items())]


def contents(register):
    dates = (
        [EPOCH + dt.timedelta(int(day)) for day in days] for days in (register.death_day, register.report_day)
    )
    names = [register.districts[position] for position in register.district]
    return totals(zip(*dates, names, register.count.tolist(), strict=True))


def read(data, **options):
    return contents(read_register(data, **options))


def doubts(register):
    return [note.kind for note in register.notes if note.entry.doubt and not note.facts.get("settled")]


def kinds(register):
    return [note.kind for note in register.notes]


def frame(rows):
    table = pd.DataFrame(rows, columns=HEADER)
    return table.assign(
        death_date=pd.to_datetime(table["death_date"]), report_date=pd.to_datetime(table["report_date"])
    )


def as_text(grid, delimiter=",", newline="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=newline, quoting=quoting).writerows(grid)
    return text.getvalue()


def save(path, rows, header=HEADER, after=""):
    path.write_text(as_text([header, *rows]) + after, encoding="utf-8")
    return path


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


PACKINGS = {
    "": lambda content: content,
    ".gz": gzip.compress,
    ".zip": lambda content: zipped({"export.csv": content}),
}


def save_workbook(path, sheets):
    {".xlsx": _save_xlsx, ".xls": _save_xls, ".ods": _save_ods}[path.suffix](path, sheets)
    return path


def _save_xlsx(path, sheets):
    import xlsxwriter

    with xlsxwriter.Workbook(
        path, {"strings_to_formulas": False, "default_date_format": "dd.mm.yyyy"}
    ) as book:
        for title, grid in sheets.items():
            sheet = book.add_worksheet(title)
            for line, row in enumerate(grid):
                sheet.write_row(line, 0, row)


def _save_xls(path, sheets):
    import xlwt

    book, date, plain = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY"), xlwt.XFStyle()
    for title, grid in sheets.items():
        sheet = book.add_sheet(title)
        for line, row in enumerate(grid):
            for place, cell in enumerate(row):
                sheet.write(line, place, cell, date if isinstance(cell, dt.date) else plain)
    book.save(str(path))


def _save_ods(path, sheets):
    with pd.ExcelWriter(path, engine="odf") as writer:
        for title, grid in sheets.items():
            width = max(map(len, grid))
            rows = [[*row, *[""] * (width - len(row))] for row in grid]
            pd.DataFrame(rows, dtype=object).to_excel(writer, sheet_name=title, header=False, index=False)


def parse_cells(texts, kind, **options):
    """Reads texts as one column of a table, with NaT or NaN for what is blank or unreadable."""
    table = pd.DataFrame({"cell": pd.Series(texts, dtype=object), "other": "x"})
    columns = [Column("cell", kind, blank=True)]
    rows = scan(gather(table), Request(tuple(columns), {}), ParsedOptions())
    values = read_field(rows, columns[0], parse_options(options, FileOptions), Faults(rows)).parsed.values
    values = values[rows.cells["cell"].codes]
    return values.astype("datetime64[D]") if kind == "date" else values
