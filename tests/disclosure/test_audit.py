"""No reader can work out a small count, or the group of a single death (docs/reference/disclosure.md)."""

import json
import re
import shutil
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall.edition import accuracy
from sterbefall.publication.weekly import files
from tests.disclosure import printed, released, scenarios
from tests.disclosure.audit import audit
from tests.disclosure.offices import START, Office, simulate, tuesday
from tests.disclosure.scenarios import WEEK


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr(files, "render_edition", scenarios.write_data_files)
    monkeypatch.setattr(accuracy, "SPAN", 1)


@pytest.fixture(scope="module")
def old_sites(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(released.FILE) as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize(
    ("site", "kind", "where"),
    [
        # 8 deaths are reported, the women's lower bound is 6, and the men's is masked.
        ("by_sex", "small-count", "2019-07-09: sex m in the 1 weeks from 2019-06-24 is 2"),
        ("by_sex", "late-death", "from 2019-07-09 to 2019-07-16: the change of sex m"),
        ("by_sex_and_slow", "single-death", "the total is small, and the count outside sex m"),
        ("with_total_rows", "grand-total", "2019-06-25"),
        ("with_a_raised_threshold", "printed", "2019-07-02/weekly.json: 8 under 'previous_reported'"),
        ("with_a_raised_threshold", "printed", "figures.csv: 8 under 'reported'"),
    ],
)
def test_the_audit_finds_the_leaks_of_the_second_release(old_sites, site, kind, where):
    assert [one for one in audit(old_sites / site) if one.kind == kind and where in one.where]


@pytest.mark.parametrize("case", [released.with_total_rows, released.with_a_raised_threshold])
def test_the_registers_that_leaked_no_longer_do(tmp_path, undrawn, case):
    assert audit(case(tmp_path).site) == []


@pytest.mark.parametrize(
    ("scenario", "a_week", "editions", "by"),
    [
        (scenarios.ordinary, 3, 2, ["age"]),
        (scenarios.corrected, 8, 3, ["sex"]),
        (scenarios.dipping, 15, 3, ["sex"]),
        (scenarios.raised, 30, 3, ["sex"]),
        (scenarios.taken, 60, 2, ["district"]),
    ],
)
def test_nothing_can_be_worked_out(tmp_path, undrawn, scenario, a_week, editions, by):
    site = scenarios.run(scenario, tmp_path, a_week, seed=a_week, editions=editions, by=by)
    assert not pd.read_csv(site / "figures.csv").dropna(subset=["group", "estimate"]).empty
    assert audit(site) == []


@pytest.mark.parametrize(("method", "below", "by"), [("auto", 3, ["sex", "district"]), ("berlin", 5, [])])
def test_the_files_are_the_same_whatever_lies_behind_the_mask(tmp_path, undrawn, method, below, by):
    """This holds for every derived figure too, of which the audit knows nothing."""
    deaths = simulate(8, 40, seed=2)
    week = (deaths["death_date"] - START) // WEEK
    small = deaths[week.isin([20, 36, 39])].sort_values("report_date").groupby(week).head(1)
    others = pd.concat([small.assign(sex="m", district="B")] * (below - 1))
    published = []
    for name, hidden in (("one", small.assign(sex="w", district="A")), ("other", others)):
        register = pd.concat([deaths[~week.isin([20, 36, 39])], hidden])
        office = Office(tmp_path / name, register, by, below, method)
        own = office.publish(40).table
        text = "".join(file.read_text("utf-8") for file in sorted(office.site.glob("2*/*")))
        # The input has another checksum, and the gate sees the true counts.
        text = re.sub(r'[0-9a-f]{64}|"forced": .*?"correction"', "", text, flags=re.DOTALL)
        published.append((text, own.set_index("lag")["reported"][3]))
    (one, count), (other, other_count) = published
    assert (count, other_count) == (1, below - 1)  # The office itself sees the true counts.
    assert one == other


def test_deaths_weighted_by_age_are_the_same_whatever_lies_behind_the_mask(tmp_path, undrawn):
    deaths = simulate(8, 226, seed=3)
    week = (deaths["death_date"] - START) // WEEK
    small = deaths[week == 120].sort_values("report_date").head(1)
    people = pd.DataFrame(
        [
            (f"{START.year + year}-01-01", age, size)
            for year in range(-1, 7)
            for age, size in (("0-79", 9000), ("80+", 900 + 30 * year))
        ],
        columns=["date", "age", "population"],
    )
    bands = []
    for ages in ([50], [90, 90]):
        register = pd.concat([deaths[week != 120], *(small.assign(age=age) for age in ages)])
        quick = {"method": "chain-ladder", "window": 4, "offset": 10, "baseline": "vienna"}
        sf.report(register, as_of=tuesday(225), population=people, out=tmp_path, **quick)
        bands.append(json.loads((tmp_path / "weekly.json").read_bytes())["excess"])
    assert "expected" in str(bands[0])
    assert bands[0] == bands[1]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Eight deaths a week, with all documents. A recent week has one death, and the newest has one so far."""
    deaths = simulate(8, 226, seed=3)
    week = (deaths["death_date"] - START) // WEEK
    rank = deaths.sort_values("report_date").groupby(week).cumcount()
    office = Office(
        tmp_path_factory.mktemp("town"), deaths[~week.isin([208, 221, 224]) | (rank == 0)], scenarios.BY
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(accuracy, "SPAN", 6)
        return office, office.publish(225)


def test_no_document_of_a_small_office_shows_a_small_count(town):
    office, _ = town
    assert pd.read_csv(office.site / tuesday(225) / "weekly.csv")["reported"].isna().sum() >= 2
    assert audit(office.site) == []


def plant_in_text(pattern):
    def plant(file):
        file.write_text(re.sub(pattern, r"\g<1>2", file.read_text("utf-8"), count=1), "utf-8")

    return plant


def plant_in_workbook(file):
    book = openpyxl.load_workbook(file)
    next(cell for row in book.worksheets[1] for cell in row if cell.value == "•").value = 2
    book.save(file)


def plant_in_word(file):
    with zipfile.ZipFile(file) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(file, "w") as new:
        for name, part in parts.items():
            new.writestr(name, part.replace(">•<".encode(), b">2<"))


def plant_in_path(file):
    """Moves a point of the last line to the height of 2 deaths."""
    drawing = file.read_text("utf-8")
    path = re.findall(r'<g id="line2d_\d+">\s*<path d="(M(?:[^"]*L){5}[^"]*)"', drawing)[-1]
    heights = np.array(re.findall(r"[\d.]+", path)[1::2], float)
    (values,) = {tuple(line) for line, _ in printed.paths(drawing.encode()) if len(line) == len(heights)}
    moved = re.sub(r"^(M \S+) \S+", rf"\1 {np.polyval(np.polyfit(values, heights, 1), 2)}", path)
    file.write_text(drawing.replace(path, moved), "utf-8")


@pytest.mark.parametrize(
    ("name", "plant"),
    [
        ("weekly.html", plant_in_text(r"(<td[^>]*>)•")),
        ("figure-g.csv", plant_in_text(r"(-W\d\d;[\d.]+;)(?=;)")),
        ("weekly.xlsx", plant_in_workbook),
        ("weekly.docx", plant_in_word),
        ("figure-a.svg", plant_in_path),
    ],
)
def test_the_audit_sees_a_count_that_is_planted_in_a_document(town, tmp_path, name, plant):
    edition = town[0].site / tuesday(225)
    record = json.loads((edition / "weekly.json").read_bytes())
    for file in (edition / name, *edition.glob("figure-*.csv")):
        shutil.copy(file, tmp_path)
    plant(tmp_path / name)
    found = list(printed.small_numbers(tmp_path, {edition.name: record}))
    assert found
    assert all(re.match(rf"{name}: (2 under|a path through 2)", place) for place in found)


def test_a_small_office_gets_its_groups_with_verdicts_and_without_dots(town):
    office, _ = town
    groups = pd.read_csv(office.site / tuesday(225) / "groups.csv")
    assert groups.groupby("by")["group"].nunique().min() >= 2
    assert set(groups["by"]) == set(scenarios.BY)
    assert groups[["estimate", "lower", "upper", "expected"]].notna().all(axis=None)
    assert groups["verdict"].isin(["raised", "not-raised"]).mean() > 0.9


def test_a_block_is_the_sum_of_its_weeks(town):
    office, _ = town
    record = json.loads((office.site / tuesday(225) / "weekly.json").read_bytes())
    known = office.known(225).query("(report_date - death_date).dt.days < 85")
    week, exact = known["death_date"].dt.strftime("%G-W%V"), 0
    for row in record["groups"]:
        if row["by"] != "age":
            members = record["pooling"][row["by"]]["pools"][row["group"]]
            count = (known[row["by"]].isin(members) & week.between(*row["iso_week"].split("/"))).sum()
            assert row["lower"] <= count <= row["upper"]
            exact += row["lower"] == row["upper"]
    assert exact >= 2


def test_the_office_gets_the_numbers_of_nowcast(town):
    office, result = town
    own = sf.nowcast(office.known(225), as_of=tuesday(225), max_delay=12, partial_week=True).table
    columns = ["reported", "estimate", "lower", "upper"]
    pd.testing.assert_frame_equal(result.table[columns], own[columns])
