"""Any register, saved in any mix of forms, gives the same triangle; and no file gives a foreign exception."""

import csv
import datetime as dt
import gzip
import tempfile
import unicodedata
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import sterbefall as sf
from sterbefall.files.register.reader import read_register
from sterbefall.files.table.typed import Column, read_table
from sterbefall.triangle import build_triangle
from tests.files import saving
from tests.files.saving import DATE_FORMS, PACKINGS, parse_cells

HEADERS = [
    saving.HEADER,
    ["Sterbedatum", "Meldedatum", "Standesamt", "Anzahl"],
    ["TODESTAG", "EINGANGSDATUM", "BEZIRK", "ANZAHL"],
    ["reference_date", "report_date", "location", "new_confirm"],
    ["DoD", "DoR", "NUTS", "deaths"],
    [" Sterbedatum (TT.MM.JJJJ)", "Report Date", "bezirk ", "Sterbefälle"],
]
DISTRICTS = ["01", "002", "Neukölln", "Treptow, Köpenick", 'Amt "Süd"; Ost', "=SUM(A1)", "a|b"]
FOOTNOTES = [
    ["Quelle: Amt für Statistik, Berlin"],
    ["1) Vorläufige Zahlen"],
    ["Stand:", "23.06.2021"],
    ["______"],
]


@st.composite
def registers(draw):
    rows = saving.simulate(
        seed=draw(st.integers(0, 999)),
        weeks=draw(st.integers(6, 10)),
        per_week=draw(st.integers(8, 30)),
        districts=draw(st.lists(st.sampled_from(DISTRICTS), min_size=1, max_size=4, unique=True)),
        start=draw(st.dates(dt.date(2001, 1, 1), dt.date(2024, 12, 31))),
    )
    if draw(st.booleans()):
        return rows
    counts = np.random.default_rng(len(rows)).choice([1, 2, 17, -3, 1234, 20500], len(rows))
    return saving.summed([(*row[:3], int(count)) for row, count in zip(rows, counts, strict=True)])


def cells_of(rows, draw, typed, forms):
    """The header and the rows, in any order of columns, with or without extra ones."""
    dates = [(lambda d: d) if typed else DATE_FORMS[form] for form in forms]
    number = int if typed or draw(st.booleans()) else lambda n: f"{n:,}".replace(",", ".")
    grid = [draw(st.sampled_from(HEADERS))] + [
        [dates[0](d), dates[1](r), p, number(n)] for d, r, p, n in rows
    ]
    if all(row[3] == 1 for row in rows) and draw(st.booleans()):
        grid = [row[:3] for row in grid]
    if draw(st.booleans()):
        remarks = ["", "Nachtrag; geprüft", "zwei\nZeilen"]
        grid = [[*grid[0], "Bemerkung"], *([*row, remarks[i % 3]] for i, row in enumerate(grid[1:]))]
    order = draw(st.permutations(range(len(grid[0]))))
    return [[row[place] for place in order] for row in grid]


def dressed(grid, draw):
    """With row names or a margin, empty rows, titles and footnotes."""
    start = draw(st.sampled_from(["", "row names", "margin"]))
    if start:
        grid = [[str(i or "") if start == "row names" else "", *row] for i, row in enumerate(grid)]
    for place in draw(st.lists(st.integers(1, len(grid)), max_size=2)):
        grid.insert(place, draw(st.sampled_from([[], [""] * len(grid[0])])))
    titles = draw(
        st.sampled_from([[], [["Sterbefälle nach Sterbedatum, Meldedatum"], []], [[], ["Bezirk", "alle"]]])
    )
    footnotes = draw(st.lists(st.sampled_from([[], *FOOTNOTES]), max_size=3))
    width = len(grid[0]) if draw(st.booleans()) else 0
    return [[*row, *[""] * (width - len(row))] for row in titles + grid + footnotes]


def save_text(stem, grid, draw):
    delimiter, newline = draw(st.sampled_from(",;\t|")), draw(st.sampled_from(["\n", "\r\n", "\r"]))
    quoting = csv.QUOTE_ALL if newline == "\r" or draw(st.booleans()) else csv.QUOTE_MINIMAL
    text = saving.as_text(grid, delimiter, newline, quoting)
    text = f"sep={delimiter}{newline}{text}" if draw(st.booleans()) else text
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]))
    text = unicodedata.normalize("NFD", text) if encoding != "cp1252" and draw(st.booleans()) else text
    packing = draw(st.sampled_from(list(PACKINGS)))
    stem.with_suffix(f".csv{packing}").write_bytes(PACKINGS[packing](text.encode(encoding)))


def save_somehow(stem, rows, draw, forms):
    kind = draw(st.sampled_from(["text"] * 6 + [".xlsx", ".xls", ".ods", ".parquet"]))
    if kind == ".parquet":
        saving.frame(rows).to_parquet(stem.with_suffix(kind))
        return
    grid = dressed(cells_of(rows, draw, kind != "text" and draw(st.booleans()), forms), draw)
    if kind == "text":
        save_text(stem, grid, draw)
    else:
        saving.save_workbook(stem.with_suffix(kind), {"Hinweise": [["Zur Methodik"]], "Daten": grid})


def brute_force_triangle(rows):
    cells = defaultdict(int)
    for death, report, district, count in rows:
        monday = death - dt.timedelta(death.weekday())
        cells[monday, (report - monday).days // 7, district] += count
    return {cell: count for cell, count in cells.items() if count}


def triangle_of(register):
    triangle = build_triangle(register, int(register.report_day.max()) + 7, 52)
    first = dt.date(1969, 12, 29) + dt.timedelta(weeks=triangle.first_period)
    return {
        (first + dt.timedelta(weeks=int(week)), int(delay), triangle.districts[district]): int(
            triangle.counts[week, delay, district]
        )
        for week, delay, district in np.argwhere(triangle.counts)
    }


@settings(max_examples=100, phases=[Phase.generate])
@given(registers(), st.data())
def test_any_mix_of_forms_gives_the_same_triangle(rows, data):
    forms = [data.draw(st.sampled_from(list(DATE_FORMS))) for _ in range(2)]
    deliveries = data.draw(st.sampled_from([1, 1, 3]))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for number in range(deliveries):
            own = [row for row in rows if row[1].isocalendar().week % deliveries == number]
            save_somehow(folder / f"lieferung_{number}", own, data.draw, forms)
        files = sorted(folder.iterdir())
        register = read_register(data.draw(st.sampled_from([folder, files])))
    assert saving.contents(register) == saving.totals(rows)
    assert set(saving.kinds(register)) <= {"merged-districts"}
    triangle = triangle_of(register)
    first = min(week for week, _, _ in triangle)
    assert first <= min(row[1] for row in rows)
    assert triangle == {cell: n for cell, n in brute_force_triangle(rows).items() if cell[0] >= first}


WORDS = [name for header in HEADERS for name in header] + [
    "Datenstand",
    "confirm",
    "Insgesamt",
    "sex",
    "#1",
    "# x",
    "",
]
DATE_PIECES = [
    "2020",
    "23",
    "06",
    "6",
    "0",
    "99",
    "9999",
    "0000",
    "44005",
    "W53",
    "KW",
    "Juni",
    "JUN",
    "T",
    "Z",
    "24:00",
    "23:30",
    "+02:00",
    "-",
    ".",
    "/",
    " ",
    ",",
    "e9",
    "٣",
    "²",
    '"',
]
DATES = st.builds(
    lambda date, form: DATE_FORMS[form](date),
    st.dates(dt.date(1890, 1, 1), dt.date(2300, 1, 1)),
    st.sampled_from(list(DATE_FORMS)),
)
CELLS = st.one_of(
    st.sampled_from(WORDS),
    st.lists(st.sampled_from(DATE_PIECES), max_size=7).map("".join),
    DATES,
    st.integers(-5, 10**20).map(str),
    st.text(max_size=5),
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "skip_bad_rows": st.just(True),
        "date_order": st.sampled_from(["dmy", "mdy", "ymd"]),
        "timezone": st.just("Europe/Berlin"),
    },
)


def read_or_refuse(content, options):
    """Any exception but InputError fails the test."""
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "fuzz.csv"
        path.write_bytes(content)
        columns = [Column("time", "date", ("#1",), blank=True), Column("value", "number", ("#2",))]
        outcome(lambda path, **options: read_table(path, columns, **options), path, options)
        register = outcome(read_register, path, options)
    if register is not None:
        assert len(register.count)
        assert (register.report_day >= register.death_day).all()
        assert register.report_day.max() - register.death_day.min() < 61 * 366


def outcome(reader, path, options):
    try:
        return reader(path, **options)
    except sf.InputError:
        return None


@settings(max_examples=250)
@given(
    st.one_of(st.sampled_from(HEADERS), st.lists(st.sampled_from(WORDS), max_size=5)),
    st.lists(
        st.one_of(st.lists(CELLS, max_size=5), st.tuples(DATES, DATES, CELLS, st.just("1"))), max_size=6
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from(["", "\n"]),
    OPTIONS,
)
def test_fuzzed_headers_and_dates_give_a_result_or_an_input_error(header, rows, delimiter, end, options):
    text = "\n".join(delimiter.join(row) for row in [header, *rows]) + end
    read_or_refuse(text.encode(errors="replace"), options)


@settings(max_examples=100)
@given(st.lists(CELLS, min_size=1, max_size=6), st.sampled_from(["date", "integer", "number"]), OPTIONS)
def test_fuzzed_cells_give_one_value_each_or_an_input_error(texts, kind, options):
    values = outcome(lambda texts, **options: parse_cells(texts, kind, **options), texts, options)
    assert values is None or len(values) == len(texts)


@pytest.mark.parametrize("ending", [".csv", ".gz", ".zip", ".xlsx", ".xls", ".ods", ".parquet"])
def test_damaged_files_give_a_result_or_an_input_error(tmp_path, ending):
    rows, path = saving.simulate(weeks=4, per_week=8), tmp_path / f"whole{ending}"
    text = saving.as_text([saving.HEADER, *rows]).encode()
    if ending == ".parquet":
        saving.frame(rows).to_parquet(path)
    elif ending in (".csv", ".gz", ".zip"):
        path.write_bytes(
            {".csv": text, ".gz": gzip.compress(text, mtime=0), ".zip": PACKINGS[".zip"](text)}[ending]
        )
    else:
        saving.save_workbook(path, {"Daten": [saving.HEADER, *rows]})
    whole, rng = np.frombuffer(path.read_bytes(), np.uint8), np.random.default_rng(5)
    for _ in range(10):
        read_or_refuse(whole[: rng.integers(len(whole))].tobytes(), {})
        changed = whole.copy()
        changed[rng.integers(len(whole), size=2)] = rng.integers(256, size=2)
        read_or_refuse(changed.tobytes(), {"skip_bad_rows": True})
