"""The manual's examples run, and what it shows of them is what they print. `make docs-output` mends that."""

import re
from pathlib import Path

import pytest

import sterbefall as sf
from docs import generate
from docs.generate import PAGES

README = PAGES[0]
WITH_EXAMPLES = [page for page in PAGES if generate.EXAMPLE.search(page.read_text("utf-8"))]


@pytest.fixture
def _one_rendering(monkeypatch):
    """Lets only the project `town` be published. The tutorial repeats that in Python, at 30 s a time."""
    publish = sf.publish

    def check_only(folder, **options):
        if folder == "town":
            return publish(folder, **options)
        assert Path(folder, "sterbefall.toml").exists()
        return publish.__signature__.bind(folder, **options)

    check_only.__signature__ = publish.__signature__
    check_only.__annotations__ = publish.__annotations__
    monkeypatch.setattr(sf, "publish", check_only)


@pytest.mark.usefixtures("_one_rendering")
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_print_what_the_page_shows(page, tmp_path):
    text = page.read_text("utf-8")
    assert text == generate.with_fresh_output(text, tmp_path), "Run `make docs-output`."


def test_the_reference_is_that_of_the_code():
    assert generate.REFERENCE.read_text("utf-8") == generate.reference(), "Run `make docs-output`."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_output_follows_its_example(page):
    text = page.read_text("utf-8")
    assert text.count("```output") == sum(bool(output) for *_, output in generate.EXAMPLE.findall(text))


def test_the_readme_leads_to_every_page():
    """`make docs` checks all other links."""
    links = re.findall(r"\]\(([\w./-]+\.md)\)", README.read_text("utf-8"))
    assert {README.parent / link for link in links} == set(PAGES[1:])


def test_the_pictures_are_small():
    sizes = [picture.stat().st_size for picture in (generate.DOCS / "pictures").iterdir()]
    assert 0 < max(sizes) < 80_000
