"""The files of one crowded edition: a long title, groups, revisions, and a turn of the year."""

import html
import json
import os
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

from sterbefall import weeks
from sterbefall.edition.archive import Entry
from sterbefall.edition.edition import Correction
from sterbefall.edition.withholding import withhold
from sterbefall.notes import Note
from sterbefall.publication import drawing, index_page
from sterbefall.publication.render.imprint import Imprint
from sterbefall.publication.render.renderer import prepare
from sterbefall.publication.weekly import (
    figure_data,
    group_figure,
    method_figures,
    result_figures,
    table_rows,
)
from sterbefall.publication.weekly.files import render_edition
from sterbefall.publication.wording import GERMAN
from tests.weekly.editions import TUESDAY, simulated_edition

OLD_TEMPLATES = Path(__file__).parents[1] / "released/version1/templates"
IMPRINT = Imprint(
    title="Wöchentliche Schätzung der Sterbefallzahlen am aktuellen Rand für das Land und seine Bezirke",
    office="=Simuliertes Amt <b>",
    contact="Referat Bevölkerung",
    unit="Kreise",
)
EDITOR_NOTE = 'Drei Ämter melden später: <i> $x$ #panic() "{0}".'
NOTES = (
    Note("missing-delivery", {"districts": [], "since": "2021-01-04"}, stored_text=""),
    Note("holiday-week", {"week": "2020-W53"}, stored_text=""),
    Note("overdue-reports", {"weeks": ["2020-W52", "2020-W53"]}, stored_text=""),
    Note("skipped-rows", {"count": 12}, stored_text=""),
)


@pytest.fixture(scope="module")
def edition():
    crowded = simulated_edition(7, usual=19_000, as_of=TUESDAY, groups=24, has_band=True)
    return replace(crowded, notes=NOTES, editor_note=EDITOR_NOTE, inhabitants=80e6)


def render(edition, out, **options):
    job = prepare("weekly", out, engine="embedded", **options)
    return render_edition(edition, replace(job, imprint=IMPRINT, in_archive=True), {})


@pytest.fixture(scope="module")
def page(edition, tmp_path_factory, site):
    out = tmp_path_factory.mktemp("documents")
    render(edition, out)
    return site(out)


def pages_of(path):
    return [" ".join(sheet.extract_text().replace("\xad", "").split()) for sheet in PdfReader(path).pages]


@pytest.mark.parametrize(
    ("name", "language", "words"),
    [
        (
            "bulletin",
            "de",
            ["Nächste Veröffentlichung: 19. Januar 2021", "65 Jahre und älter", "Quelle: =Sim"],
        ),
        (
            "bulletin-en",
            "en",
            ["Next release: 19 January 2021", "65 and over", "Source: =Sim", "Page 2 of 2"],
        ),
    ],
)
def test_the_bulletin_keeps_to_two_pages(page, name, language, words):
    pages = pages_of(page.folder / f"{name}.pdf")
    assert len(pages) == 2
    assert PdfReader(page.folder / f"{name}.pdf").root_object["/Lang"].startswith(language)
    for expected in (*words, "B23", "Referat Bevölkerung"):
        assert expected in " ".join(pages)


@pytest.mark.parametrize("name", ["bulletin.pdf", "bulletin-en.pdf", "weekly.pdf"])
def test_the_editor_writes_on_page_one_and_no_page_is_a_third_empty(page, name):
    assert EDITOR_NOTE in pages_of(page.folder / name)[0]
    assert page.empty_shares(name).max() < 1 / 3


def test_each_web_page_links_to_the_archive(page):
    for name in ("weekly.html", "bulletin-en.html"):
        assert (page.folder / name).read_text("utf-8").count('<a href="../index.html">') == 1


def test_the_districts_have_the_name_that_the_office_gives_them(page):
    assert "Auswahl der Kreise" in page.page_text
    assert "Bezirk" not in page.page_text.replace(IMPRINT.title, "")


def test_the_table_gives_rate_percentage_and_grade(page, edition):
    for row, estimate in zip(page.rows("weeks"), edition.table["estimate"][::-1], strict=True):
        printed, rate = int(re.sub(r"\D", "", row[3])), float(row[6].replace(",", "."))
        assert rate == pytest.approx(printed / 800, abs=0.0501)
        assert int(row[-2].replace("−", "-")) == round(100 * (estimate / 19_000 - 1))
    grades = {row[-1]: int(row[-2]) for row in page.rows("groups") if "+" in row[-2]}
    assert 15 <= grades["deutlich erhöht"] < 30 <= grades["stark erhöht"] < 60


def test_each_raised_group_has_a_panel_with_its_published_numbers(page, edition):
    raised = [row[1] for row in page.rows("groups") if row[-1] not in ("nicht erhöht", "noch offen")]
    panels = group_figure.panels(edition, GERMAN)
    figure = drawing.drawn(partial(group_figure.draw, panels, 0.95), GERMAN, False)
    assert [text.get_text() for axes in figure.axes for text in axes.texts] == raised
    assert len(raised) > 6
    rows = edition.groups[edition.groups["group"].isin(raised)]
    drawn = np.concatenate([axes.lines[0].get_ydata() for axes in figure.axes])
    np.testing.assert_allclose(drawn[~np.isnan(drawn)], 100 * rows["estimate"] / rows["expected"] - 100)


def test_masked_groups_are_neither_drawn_nor_a_row_of_dots(edition):
    hidden = edition.groups["group"].isin(["B2", "B4"])  # the first is raised
    masked = replace(edition, groups=edition.groups.assign(estimate=edition.groups["estimate"].mask(hidden)))
    assert group_figure.panels(edition, GERMAN).keys() - group_figure.panels(masked, GERMAN).keys() == {"B2"}
    table = table_rows.groups(masked, GERMAN)
    assert len(table.columns[0].values) == 22
    assert "Gruppen, deren Zahl geheim zu halten ist, fehlen." in table.key(GERMAN)


def test_sums_of_weeks_name_their_periods(edition):
    rows = edition.groups[edition.groups["by"].eq("age") | edition.groups["lag"].isin([1, 5, 9])]
    sums = replace(edition, groups=rows.assign(weeks=np.where(rows["by"] == "age", 1, 4)))
    by, periods = (column.values for column in table_rows.groups(sums, GERMAN).columns[:2])
    assert re.fullmatch(r"\d+/2020", periods[by.index("Alter")])
    assert periods[by.index("Bezirk")] in ("50/2020–53/2020", "46/2020–49/2020")


def test_the_english_page_has_no_german(page):
    text = re.sub(
        r"<[^>]*>", " ", (page.folder / "bulletin-en.html").read_text("utf-8").partition("<body")[2]
    )
    assert not re.findall(r"\b(?:und|der|bis|Woche|Schätzung|erhöht|Bezirk|Kalenderwoche)\b", text)


def test_the_web_page_opens_with_the_bulletin_and_says_things_once(page):
    text = page.page_text
    assert text.index("voraussichtlich") < text.index("Erläuterungen") < text.index("Warum geschätzt wird")
    assert text.count("Seit dem 4. Januar 2021") == page.pdf_text.count("Seit dem 4. Januar 2021") == 1
    assert "data:,_figure" not in page.html


def test_the_article_has_its_figures_in_order_and_no_stray_last_page(page):
    pages = pages_of(page.folder / "weekly.pdf")
    captions = r"Abbildung ([a-h]) (?:Gemeldete|Alle|Regression|Lage|Gesamtzahl|Frühere)"
    assert page.letters == "".join(re.findall(captions, " ".join(pages))) == "abcdefg"
    assert "Datenstand ist der" in pages[-1]
    assert "Zeitschrift für amtliche Statistik" in pages[-1]


def test_word_has_the_article_with_tables_and_figures(page):
    with zipfile.ZipFile(page.folder / "weekly.docx") as word:
        body = word.read("word/document.xml").decode()
    text = re.sub(r"<[^>]*>", "", body).replace("\xa0", " ")
    assert (body.count("<w:tbl>"), body.count("<w:drawing>")) == (3, 8)
    assert (
        text.index("voraussichtlich") < text.index("Abbildung g Gemeldete") < text.index("Datenstand ist der")
    )
    assert "Herunterladen" not in text
    assert "Archiv" not in text
    assert page.rows("results")[1][1] in text
    assert body.count('<w:pgSz w:w="11906"') == 1


def test_each_figure_comes_as_svg_and_vector_pdf_with_its_data(page, edition):
    for name in ("summary", "groups", *"abcdefg"):
        assert (page.folder / f"figure-{name}.svg").read_text("utf-8").startswith("<svg")
        (sheet,) = PdfReader(page.folder / f"figure-{name}.pdf").pages
        assert not sheet.images
        assert round(sheet.mediabox.width / 72, 2) == (drawing.NARROW if name in "abcde" else drawing.WIDE)
    data = pd.read_csv(page.folder / "figure-g.csv", sep=";", decimal=",").tail(len(edition.table))
    np.testing.assert_allclose(
        data[["Bisher gemeldet", "Schätzung"]], edition.table[["reported", "estimate"]]
    )


@pytest.mark.parametrize("name", "beg")
def test_every_point_of_a_figure_is_in_its_data_and_on_its_week(edition, name):
    draw = {
        "b": partial(method_figures._draw_b, edition.illustration),
        "e": partial(method_figures._draw_e, edition.illustration),
        "g": partial(result_figures.draw_g, edition),
    }[name]
    data = figure_data.data(edition, GERMAN)[name]
    lines = [line for axes in drawing.drawn(draw, GERMAN, False).axes for line in axes.lines]
    assert len(lines) >= 2
    for line in lines:
        np.testing.assert_allclose(
            data.loc[line.get_xdata(), line.get_label()].astype(float), line.get_ydata()
        )


@pytest.mark.parametrize("width", [drawing.WIDE, drawing.NARROW])
@pytest.mark.parametrize("as_of", ["2020-06-23", "2020-04-28"])
def test_no_labels_of_the_week_axis_touch(as_of, width):
    edition = simulated_edition(1, as_of=weeks.parse_day(as_of, "as_of"), groups=0)
    figure = drawing.drawn(partial(result_figures.draw_g, edition), GERMAN, False, width)
    boxes = [label.get_window_extent().padded(2) for label in figure.axes[0].get_xticklabels()]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize("width", [drawing.WIDE, drawing.NARROW])
def test_the_summary_labels_week_53_and_tells_the_earlier_years_apart(width):
    edition = simulated_edition(1, as_of=TUESDAY - 7, groups=0, has_band=False)
    figure = drawing.drawn(partial(result_figures._draw_summary, edition), GERMAN, False, width)
    assert figure.axes[0].get_xticklabels()[-1].get_text() == "53"
    years = {line.get_label(): line.get_color() for line in figure.axes[0].lines if "20" in line.get_label()}
    assert (list(years), len(set(years.values()))) == (["2019", "2018"], 2)


@pytest.mark.parametrize("error", [0.2, 3.9, 19, 47, 980])
def test_the_axis_of_errors_has_a_tick_on_either_side_of_zero(error):
    rows = pd.DataFrame({"final": 1000.0, "estimate": [1000 + error, 1000]}, [2600, 2602])
    axes = drawing.drawn(partial(result_figures._draw_f, rows["final"], rows), GERMAN, False).axes[1]
    low, high = axes.get_ylim()
    assert np.sign([tick for tick in axes.get_yticks() if low <= tick <= high]).tolist() == [-1, 0, 1]


def test_the_workbook_has_the_printed_numbers_as_numbers(page):
    book = openpyxl.load_workbook(page.folder / "weekly.xlsx")
    assert book.sheetnames[:6] == ["Inhalt", "Überblick", "Schätzung", "Abweichung", "Gruppen", "Revisionen"]
    cells = list(book["Schätzung"].iter_rows(min_row=6, max_row=16, min_col=4, max_col=7, values_only=True))
    printed = [tuple(int(re.sub(r"\D", "", cell)) for cell in row[3:7]) for row in page.rows("results")]
    assert cells == printed
    assert (book["Inhalt"]["A2"].value, book["Inhalt"]["A2"].data_type) == (IMPRINT.office, "s")


def test_too_many_groups_are_left_to_the_workbook():
    shown = table_rows.groups(simulated_edition(1, groups=26), GERMAN)
    assert len(shown.columns[0].values) == 2
    assert "Gruppen (Bezirk) stehen in der Excel-Mappe" in shown.key(GERMAN)


@pytest.mark.parametrize(("gap", "is_shown"), [(9, True), (10, False)])
def test_the_previous_edition_has_a_column_only_if_it_shares_a_week(edition, gap, is_shown):
    earlier = simulated_edition(1, as_of=TUESDAY - 7 * gap, groups=0).revisions
    columns = table_rows.weeks(replace(edition, revisions=earlier), GERMAN).columns
    assert ("previous" in [column.key for column in columns]) == is_shown


def test_r_marks_a_corrected_figure_and_no_usual_revision(edition):
    def marked(one):
        columns = {column.key: column.cells(GERMAN) for column in table_rows.weeks(one, GERMAN).columns}
        pairs = list(zip(columns["estimate"], columns["previous"], strict=True))
        moved = [before not in ("x", now.removeprefix("r\xa0")) for now, before in pairs]
        return [now.startswith("r") for now, _ in pairs], moved

    signs, moved = marked(edition)
    assert (any(signs), any(moved)) == (False, True)
    assert marked(replace(edition, correction=Correction(1))) == (moved, moved)


def test_old_templates_print_true_text_beside_the_new_documents(edition, tmp_path, site):
    (tmp_path / "figure-f.svg").write_text("last week's")
    partial_week = replace(edition, accuracy=None, counted_until=TUESDAY - 1, groups=pd.DataFrame())
    files = render(replace(partial_week, correction=Correction(1)), tmp_path, templates=OLD_TEMPLATES)
    assert set(files) == set(tmp_path.iterdir())
    old = site(tmp_path)
    assert old.letters == "ghabcde"
    assert old.page_text.count("Seit dem 4. Januar 2021") == 1
    for words in (
        "und danach bis Montag, den 11. Januar 2021",
        "s = geschätzte Zahl",
        "Diese Fassung berichtigt",
        EDITOR_NOTE,
    ):
        assert words in old.page_text
    assert "Erläuterungen" in " ".join(pages_of(tmp_path / "bulletin.pdf"))
    assert EDITOR_NOTE in pages_of(tmp_path / "weekly.pdf")[0]
    assert 'href="../index.html"' in old.html
    front = index_page.index([Entry("2021-01-12", partial_week, ())], IMPRINT, tmp_path)
    assert (front.count("<img"), "Erwartet waren 19.000" in front) == (
        1,
        True,
    )  # though the page marks no opening


@pytest.fixture(scope="module")
def index(edition, page):
    first = Entry("2021-01-12", edition, ("weekly.html", "weekly.pdf"), "2021-01-12-correction-1")
    held = pd.DataFrame({"lag": [0, 1], "level": 0.95, "n": [20, 21], "held": [18, 21]})
    second = replace(edition, correction=Correction(1), coverage=held)
    return index_page.index(
        [first, Entry("2021-01-12-correction-1", second, ("weekly.html",))], IMPRINT, page.folder
    )


def test_the_index_links_what_there_is(index):
    targets = set(re.findall(r'<a href="([^"]*)"', index))
    assert targets == {
        "2021-01-12/weekly.html",
        "2021-01-12/weekly.pdf",
        "2021-01-12-correction-1/weekly.html",
        "latest/weekly.html",
        "figures.csv",
    }
    assert index.index("1. Korrektur") < index.index("durch eine Korrektur ersetzt")
    assert "Von 41 bisher veröffentlichten Intervallen, die sich schon prüfen lassen, enthielten 39" in index
    assert '<a href="2021-01-12-correction-1/weekly.html">durch eine Korrektur ersetzt</a>' in index
    assert not re.search("<[bi]>", index)


def test_the_front_page_opens_as_the_newest_edition_does(index, page):
    for part in ('<div class="lead">.*?</div>', "Hinweise zu dieser Ausgabe.*?</ul>", "<figure>.*?</figure>"):
        assert index.index(re.search(part, page.html, re.DOTALL)[0]) < index.index("latest/weekly.html")
    assert html.escape(EDITOR_NOTE) in index


def test_the_archive_sets_each_first_estimate_beside_what_is_known_now():
    editions = [simulated_edition(1, 50, TUESDAY + 7 * later, groups=0) for later in (0, 12, 14, 15)]
    labelled = editions[-1].table.assign(iso_week=list(map(weeks.iso_label, editions[-1].estimated_weeks)))
    editions[-1] = newest = withhold(replace(editions[-1], table=labelled), 2)
    front = index_page.index([Entry(f"{place}", one, ()) for place, one in enumerate(editions)], IMPRINT)
    rows = [re.findall("<td[^>]*>(.*?)</td>", row)[2:4] for row in front.split("<tr>")[2:]][::-1]
    now = [newest.reported[editions[0].last_week], *newest.table["estimate"].iloc[[-2, -1]]]
    assert [first for first, _ in rows] == [GERMAN.number(one.table["estimate"].iloc[-1]) for one in editions]
    assert [rows[0][1], rows[1][1], rows[3][1]] == list(map(GERMAN.number, now))
    assert rows[2][1] == "x"  # its week is withheld now, and the count is far from complete


# The pages run no script, so one around them measures what the browser has laid out.
_MEASURE = """<script>onload = () => {
document.body.textContent = JSON.stringify([...document.body.children].map(frame => {
  const page = frame.contentDocument, all = what => [...page.querySelectorAll(what)];
  const shown = what => all(what).filter(part => part.offsetWidth);
  const lines = cell => { const range = page.createRange(); range.selectNodeContents(cell);
    return new Set([...range.getClientRects()].map(box => box.top)).size };
  const columns = row => [...row.cells].filter(cell => cell.offsetWidth)
    .reduce((sum, cell) => sum + cell.colSpan, 0);
  return {
    overflowing: all("html, .table").filter(part => part.scrollWidth > part.clientWidth).map(part => part.id),
    ragged: all("table").filter(table => columns(table.rows[0]) != columns(table.tBodies[0].rows[0])).length,
    dateLines: shown('[headers$="-days"]').map(lines),
    comparisons: shown('[headers$="-berlin"]').length,
    headline: shown(".lead > p")[0].getBoundingClientRect().top < 900,
    columns: columns(all("table")[0].rows[0]),
    images: shown("figure img").map(image => image.naturalWidth > 0),
  } })) }</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_pages_in_a_browser_wide_and_narrow(page, index, tmp_path):
    sources = (page.html, (page.folder / "bulletin-en.html").read_text("utf-8"), index)
    frames = [
        f'<iframe width="{width}" height="900" srcdoc="{html.escape(source)}"></iframe>'
        for width in (1280, 360)
        for source in sources
    ]
    (tmp_path / "frames.html").write_text(f'<meta charset="utf-8">{_MEASURE}{"".join(frames)}', "utf-8")
    options = ["--headless", "--disable-gpu", "--disable-quic", "--hide-scrollbars", "--no-first-run"]
    options += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--no-sandbox")  # Chromium does not start as root with it
    command = [
        "chromium",
        *options,
        f"--user-data-dir={tmp_path}",
        "--dump-dom",
        (tmp_path / "frames.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    seen = json.loads(re.search(r"<body>(.*)</body>", dom)[1])
    assert [(one["overflowing"], one["ragged"]) for one in seen] == [([], 0)] * 6
    wide, narrow = seen[0], seen[3]
    assert wide["dateLines"] == [1] * 22
    assert (wide["comparisons"], narrow["comparisons"], len(narrow["dateLines"])) == (11, 0, 22)
    assert [one["images"] for one in seen] == [[True] * 9, [True] * 2, [True]] * 2
    assert [one["headline"] for one in seen] == [True] * 6
    assert (seen[2]["columns"], seen[5]["columns"]) == (6, 4)  # a phone keeps both estimates of the archive
