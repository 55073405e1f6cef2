import html
import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader


def _plain(text):
    return " ".join(text.replace("\xad", "").split())


def _text_places(sheet):
    """Roughly where each piece of text above the footer ends, in points from the left and from the bottom."""
    places = []

    def note(text, outer, inner, *_):
        x, y = (inner[4] * outer[axis] + inner[5] * outer[axis + 2] + outer[axis + 4] for axis in (0, 1))
        if text.strip() and y > 55:
            places.append((x + 4 * len(text), y))

    sheet.extract_text(visitor_text=note)
    return places


@dataclass(frozen=True)
class Site:
    """A rendered publication, as a reader sees it."""

    folder: Path

    @property
    def html(self):
        return (self.folder / "weekly.html").read_text(encoding="utf-8")

    @property
    def pdf(self):
        return PdfReader(self.folder / "weekly.pdf")

    @property
    def record(self):
        return json.loads((self.folder / "weekly.json").read_bytes())

    @property
    def page_text(self):
        return _plain(
            html.unescape(re.sub(r"<[^>]*>", "", self.html.partition("<body")[2].partition(">")[2]))
        )

    @property
    def pdf_text(self):
        return _plain(" ".join(page.extract_text() for page in self.pdf.pages))

    @property
    def letters(self):
        return "".join(re.findall(r'class="label">Abbildung(?:\s|&nbsp;)(\w)<', self.html))

    def rows(self, name):
        body = re.search(rf'id="table-{name}".*?<tbody[^>]*>(.*?)</tbody>', self.html, re.DOTALL)[1]
        rows = body.split("</tr>")[:-1]
        return [[_plain(cell) for cell in re.findall(r"<td[^>]*>(.*?)</td>", row)] for row in rows]

    def empty_shares(self, name):
        """The share that is empty below the last line of each page of a PDF, and of its very last column."""
        pages = [_text_places(sheet) for sheet in PdfReader(self.folder / name).pages]
        last_column = [(end, y) for end, y in pages[-1] if end > 330]
        return np.array([(min(y for _, y in lines) - 57) / 740 for lines in [*pages, last_column]])

    def files(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir()}


@pytest.fixture(scope="session")
def site():
    return Site


@pytest.fixture(scope="session")
def simulate():
    """A register that starts on Monday 2022-01-03, and whose reports stop with its last week."""

    def register(weeks, districts=("Nord", "Süd", "West"), a_day=30, seed=1):
        rng = np.random.default_rng(seed)
        day = np.repeat(np.arange(7 * weeks), rng.poisson(a_day, 7 * weeks))
        reported = day + rng.gamma(2, 6, len(day)).astype(int)
        start = np.datetime64("2022-01-03")
        table = pd.DataFrame({"death_date": start + day, "report_date": start + reported})
        if districts:
            table["district"] = rng.choice(districts, len(day))
        return table[reported < 7 * weeks]

    return register
