"""An edition is written as a record, read back, and shown in the language that is passed in."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.text import Text

import sterbefall as sf
from sterbefall.edition.compute import compute
from sterbefall.edition.record import from_json, to_json
from sterbefall.files.official.deaths import read_history
from sterbefall.files.register.reader import read_register
from sterbefall.language import Language
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.publication import drawing
from sterbefall.publication.weekly.assemble import assemble
from sterbefall.publication.wording import GERMAN

RELEASED = Path(__file__).parents[1] / "released" / "version1" / "weekly.json"


@pytest.fixture(scope="module")
def edition(simulate):
    """With every section, and a file that goes on."""
    past = simulate(160).assign(death_date=lambda rows: rows["death_date"] - pd.Timedelta(weeks=160))
    history = read_history(past.groupby("death_date").size().rename("deaths").reset_index(), 19300)
    options = NowcastOptions(window=8, offset=10)
    return compute(read_register(simulate(40)), "2022-09-13", "auto", options, history=history)


@pytest.fixture
def outlines(monkeypatch):
    """A figure's words and lines stand in for its SVG, which is slow to make."""

    def outline(figure):
        lines = [line.get_xydata().tolist() for axes in figure.axes for line in axes.lines]
        return repr([lines, [text.get_text() for text in figure.findobj(Text)]])

    monkeypatch.setattr(drawing, "_svg", outline)


def test_a_record_read_back_gives_the_same_record_and_content(edition, outlines):
    back = from_json(to_json(edition))
    assert to_json(back) == to_json(edition)
    content = assemble(edition, GERMAN)
    assert sorted(content.figures) == [*"abcdefgh", "summary"]
    assert assemble(back, GERMAN) == content


def test_figures_and_tables_take_their_words_from_the_language(edition, outlines):
    content = assemble(edition, Language("de", {key: f"[{key}]" for key in GERMAN.sentences}))
    shown = repr([content.figures, content.tables["results"], content.tables["accuracy"], content.subtitle])
    assert "[g-later]" in shown
    assert not re.findall("[Ww]oche|Sterbef|Schätz|[Gg]emeldet|Bezirk|Intervall", shown)


def test_a_released_record_opens_whole():
    stored, opened = json.loads(RELEASED.read_bytes()), from_json(RELEASED.read_bytes())
    again = json.loads(to_json(opened))
    for added in (again["accuracy"].pop("newest"), again["excess"].pop("course")):
        assert added == {}
    again["notes"] = [{"kind": note["kind"], "text": note["text"]} for note in again["notes"]]
    again["parameters"]["berlin"]["package_version"] = stored["package_version"]
    assert {key: again[key] for key in stored} == stored
    with pytest.raises(sf.InputError, match="lacks the series"):
        assemble(opened, GERMAN)


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"format": "sterbefall-result", "version": 2}'])
def test_anything_else_is_refused(text):
    with pytest.raises(sf.InputError, match="Cannot read the record"):
        from_json(text)
