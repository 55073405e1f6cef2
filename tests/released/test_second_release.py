"""The project and the templates of 0.2.0 go on working. All of 0.2.0/ is simulated."""

import base64
import io
import json

import pandas as pd
import pytest
from pypdf import PdfReader

from tests.released import surface
from tests.released.surface import AS_OF
from tests.released.wording import FROZEN

OLD_EDITIONS = ["2025-02-11", "2025-02-11-correction-1"]


def test_old_editions_stay_byte_for_byte(project):
    today = {
        path.relative_to(project.site).as_posix(): path.read_bytes()
        for name in OLD_EDITIONS
        for path in (project.site / name).iterdir()
    }
    released = {name: content for name, content in project.before.items() if "/" in name}
    assert sorted(today) == sorted(released)
    assert [name for name in released if today[name] != released[name]] == []


def test_the_overview_gains_the_new_edition_and_keeps_the_old_figures(project):
    assert json.loads((project.site / "archive.json").read_bytes())["editions"] == [*OLD_EDITIONS, AS_OF]
    index = (project.site / "index.html").read_text("utf-8")
    assert [name for name in [*OLD_EDITIONS, AS_OF] if f"{name}/weekly.html" not in index] == []

    released, today = (
        pd.read_csv(io.BytesIO(project.before["figures.csv"])),
        pd.read_csv(project.site / "figures.csv"),
    )
    is_new = today["edition"] == AS_OF
    assert is_new.any()
    old_rows = today.loc[~is_new, released.columns].reset_index(drop=True)
    pd.testing.assert_frame_equal(old_rows, released, check_dtype=False, check_exact=True)


def test_the_site_gains_latest_and_readers_learn_of_the_new_version(project):
    page = (project.site / "latest" / "weekly.html").read_text("utf-8")
    assert page == (project.site / AS_OF / "weekly.html").read_text("utf-8")
    assert "(von 0.2.0 auf" in " ".join(page.split())


def test_the_new_edition_compares_itself_with_the_correction(project):
    new = json.loads((project.site / AS_OF / "weekly.json").read_bytes())
    corrected = json.loads(project.before[f"{OLD_EDITIONS[-1]}/weekly.json"])
    published = {row["week"]: row["reported"] for row in corrected["table"]}
    compared = {row["week"]: row["previous_reported"] for row in new["revisions"]["weeks"]}
    assert compared
    assert compared.items() <= published.items()


def test_the_entries_of_the_project_file_are_shown(project):
    page = (project.site / AS_OF / "weekly.html").read_text("utf-8")
    imprint = ["Simuliertes Land", "Simuliertes Amt für Statistik", "Referat Bevölkerung"]
    others = ["Auskunft im Referat Methoden", "Simuliertes Register", "Altstadt", "Temperatur"]
    logo = base64.b64encode((project.site.parent / "logo.svg").read_bytes()).decode()
    assert [text for text in [*imprint, *others, logo] if text not in " ".join(page.split())] == []
    assert "Deaths of the week" in (project.site / AS_OF / "bulletin-en.html").read_text("utf-8")


def assert_rendered(render, name, words):
    text = " ".join(page.extract_text() for page in PdfReader(render.site / f"{name}.pdf").pages)
    assert words in text
    assert "doc.text" not in text


@pytest.mark.parametrize(
    ("name", "words"), [("weekly", "Datenstand"), ("bulletin", "Datenstand"), ("bulletin-en", "Data as of")]
)
def test_the_weekly_templates_render(name, words, project):
    assert_rendered(project.documents[name], name, words)


@pytest.mark.parametrize("name", ["bulletin", "bulletin-en"])
def test_a_bulletin_gets_all_that_it_asks_for(name, project):
    assert project.documents[name].asked - project.documents[name].provided == set()


def test_the_article_gets_all_that_it_asks_for(project):
    """The rest belongs to other kinds of edition, whose frozen text must hold it."""
    absent = project.documents["weekly"].asked - project.documents["weekly"].provided
    assert absent == {"text excess-left-out", "has accuracy-withheld", "has illustration-withheld"}
    frozen = "".join(file.read_text("utf-8") for file in FROZEN.glob("*.txt"))
    assert [call for call in absent if f"\nde {call}" not in frozen] == []


def test_publish_gives_the_released_attributes_files_and_columns(project, missing):
    result = project.documents["weekly"].result
    assert missing("result publish", surface.result("publish", result)) == []
    assert missing("file publish", surface.files("publish", result.files)) == []


def test_the_epidemic_template_renders_and_gets_all_that_it_asks_for(second_epidemic, missing):
    assert_rendered(second_epidemic, "epidemic", "Datenstand")
    assert second_epidemic.asked - second_epidemic.provided == set()
    assert missing("file epidemic", surface.files("epidemic", second_epidemic.site.iterdir())) == []
