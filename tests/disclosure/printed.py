"""Looks for small numbers in the tables and drawings of a site: JSON, CSV, Excel, Word, HTML and SVG."""

import base64
import csv
import json
import re
from datetime import date
from html.parser import HTMLParser
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pypandoc

# Every column is taken for a count, an estimate or a bound of one, unless its heading is one of these.
NO_COUNT = re.compile(
    r"^(lag|weeks|level)$|meldewochen|erwartet|expected|bereich|range|band_|abweichung|deviation|difference|"
    r"excess|fehler|revision$|change|wahrscheinlichkeit|probability|median|je 100|per 100|ausgleichsgerade|"
    r"^(stützbereich|geschätzte woche)"
)
WEEK = re.compile(r"(\d{4})-W(\d\d)|\b(\d\d?)/(\d{4})")
SVG = "{http://www.w3.org/2000/svg}"


def small_numbers(site, records):
    """Yields each place that shows a number below the threshold that held when its file was written."""
    # Beside a count of 0, a small estimate says nothing of any death.
    harmless = {
        (row["iso_week"], round(value))
        for record in records.values()
        for row in (*record["table"], *record["older"])
        if row["reported"] == 0
        for value in row.values()
        if isinstance(value, float)
    }
    for file in sorted(site.rglob("*.*")):
        below = records.get(file.parent.name, records[max(records)])["mask_below"]
        for heading, week, value in _cells(file):
            is_count = not NO_COUNT.search(heading) and (week, round(value)) not in harmless
            if is_count and 0 < value < below:
                yield f"{file.relative_to(site)}: {value:g} under {heading!r} in {week}"
        for drawing in _drawings(file):
            for value in _drawn_without_data(drawing, file.parent, below):
                yield f"{file.relative_to(site)}: a path through {value:g}"


def _cells(file):
    """Yields heading, week and value of each number in a row that names a week."""
    for grid in _tables(file):
        weeks = [WEEK.search(" ".join(map(str, row))) for row in grid]
        top = next((place for place, week in enumerate(weeks) if week), len(grid))
        headings = [_plain(" ".join(dict.fromkeys(cells))) for cells in zip(*grid[:top], strict=False)]
        for row, week in zip(grid[top:], weeks[top:], strict=True):
            label = week and (week[0] if week[1] else f"{week[4]}-W{week[3]:0>2}")
            for heading, cell in zip(headings, row, strict=False):
                if number := re.fullmatch(r"(?:r\s)?(\d+(?:[.,]\d+)?)", cell.strip()):
                    yield heading, label, float(number[1].replace(",", "."))


def _plain(text):
    return " ".join(text.replace("\N{SOFT HYPHEN}", "").lower().split())


def _tables(file):
    if file.suffix == ".csv":
        lines = file.read_text("utf-8-sig").splitlines()
        return [list(csv.reader(lines, delimiter=";" if ";" in lines[0] else ","))]
    if file.name == "weekly.json":
        return list(_json_tables("", json.loads(file.read_bytes())))
    if file.suffix == ".xlsx":
        return [_sheet(sheet) for sheet in openpyxl.load_workbook(file).worksheets[1:]]
    if file.suffix in (".html", ".docx"):
        page = pypandoc.convert_file(file, "html") if file.suffix == ".docx" else file.read_text("utf-8")
        return Tables(page).grids
    return []


def _json_tables(name, part):
    """Finds the lists of rows, and the objects that are keyed by each week's Monday."""
    is_dated = isinstance(part, dict) and all(re.fullmatch(r"\d{4}-\d\d-\d\d", key) for key in part)
    if is_dated and name not in ("earlier", "later"):  # those are keyed by the as-of date first
        rows = {day: row if isinstance(row, dict) else {name: row} for day, row in part.items()}
        part = [{"iso_week": f"{date.fromisoformat(day):%G-W%V}", **row} for day, row in rows.items()]
    if isinstance(part, dict):
        for key, inner in part.items():
            yield from _json_tables(key, inner)
    elif isinstance(part, list) and part and isinstance(part[0], dict) and "iso_week" in part[0]:
        yield [list(part[0]), *([str(value) for value in row.values()] for row in part)]


def _sheet(sheet):
    """Below the title, a row of spanners is centred across blank cells that have a border."""
    rows = [["" if cell.value is None else str(cell.value) for cell in row] for row in sheet.iter_rows(4)]
    for place, cell in enumerate(sheet[4]):
        if place and cell.value is None and cell.border.bottom.style:
            rows[0][place] = rows[0][place - 1]
    return rows


class Tables(HTMLParser):
    """Reads a page's tables as grids of text, in which a cell fills all places that it spans."""

    def __init__(self, page):
        super().__init__()
        self.tables, self.row, self.cell = [], 0, []
        self.feed(page)
        self.grids = [
            [["".join(row[place]) for place in sorted(row)] for row in table.values()]
            for table in self.tables
        ]

    def handle_starttag(self, tag, attrs):
        if tag == "table":
            self.tables.append({})
        self.row += tag == "tr"
        if tag in ("td", "th"):
            table, spans, self.cell = self.tables[-1], dict(attrs), []
            first = min(set(range(100)) - set(table.get(self.row, ())))
            for down in range(int(spans.get("rowspan", 1))):
                places = range(first, first + int(spans.get("colspan", 1)))
                table.setdefault(self.row + down, {}).update(dict.fromkeys(places, self.cell))

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.cell = []

    def handle_data(self, data):
        self.cell.append(data)


def _drawings(file):
    if file.suffix == ".svg":
        return [file.read_bytes()]
    found = (
        re.findall(rb"image/svg\+xml;base64,([\w+/=]+)", file.read_bytes()) if file.suffix == ".html" else []
    )
    return list(map(base64.b64decode, found))


def _drawn_without_data(drawing, folder, below):
    """Yields the small whole numbers on each path that is no column of a data file, nor a band of two."""
    columns = {}
    for file in folder.rglob("figure-*.csv"):
        for heading, _, value in _cells(file):
            columns.setdefault((file, heading), [0.0]).append(value)
    pairs = [columns[one] + columns[other] for one, other in combinations(columns, 2) if one[0] == other[0]]
    for values, is_band in paths(drawing):
        small = [n for n in range(1, below) if np.isclose(values, n, atol=0.005).any()]
        sources = pairs if is_band else columns.values()
        if small and not any(_has_all(source, values) for source in sources):
            yield from small


def _has_all(source, values):
    return np.isclose(values[:, None], source, atol=0.005).any(axis=1).all()


def paths(drawing):
    """Yields the heights of each line, band and set of markers, read off the axis, and if it is a band."""
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    root = ElementTree.fromstring(drawing, parser)
    for axes in (group for group in root.iter(f"{SVG}g") if group.get("id", "").startswith("axes_")):
        ticks = [_tick(group) for group in axes.iter(f"{SVG}g") if group.get("id", "").startswith("ytick_")]
        ticks = [tick for tick in ticks if tick]
        if len(ticks) < 2 or min(value for _, value in ticks) < 0:  # an axis of errors, not of deaths
            continue
        scale = np.polynomial.Polynomial.fit(*zip(*ticks, strict=True), 1)
        for artist in axes:
            if re.match("line2d|.*Collection", artist.get("id", "")):
                for heights in _heights(artist):
                    yield scale(heights), "Poly" in artist.get("id") or len(heights) == 2


def _tick(group):
    label = "".join(node.text for node in group.iter(ElementTree.Comment)) or "".join(group.itertext())
    heights = next(_heights(group), None)
    number = re.fullmatch(r"-?\d+(\.\d+)?", label.strip().replace("\N{MINUS SIGN}", "-").replace(",", "."))
    return (heights[0], float(number[0])) if number and heights is not None else None


def _heights(artist):
    shapes = {path.get("id"): _ys(path) for path in artist.iter(f"{SVG}path") if path.get("id")}
    yield from (_ys(path) for path in artist.iter(f"{SVG}path") if not path.get("id") and path.get("d"))
    uses = [float(use.get("y")) for use in artist.iter(f"{SVG}use") if use.get("y")]
    if "Poly" in artist.get("id", "") and shapes:  # a band is defined once, and then placed
        yield from (shape + uses[0] for shape in shapes.values())
    elif uses:
        yield np.array(uses)


def _ys(path):
    return np.array(re.findall(r"-?\d+\.?\d*", path.get("d", ""))[1::2], float)
