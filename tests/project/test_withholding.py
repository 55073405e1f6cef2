"""The editor's paragraph and withheld weeks, in the files that are really rendered and in later editions."""

import io
import zipfile
from dataclasses import replace

import pandas as pd
import pytest
from pypdf import PdfReader

import sterbefall as sf
from sterbefall.edition import accuracy, archive
from sterbefall.edition.withholding import withhold
from sterbefall.notes import Note
from sterbefall.project import proposal
from tests.project.conftest import Office, files_in, simulate, tuesday
from tests.weekly.editions import simulated_edition

NOTE = "*Sehr* <b>spät</b> & #strike[x] `{python} 1+1` $x$ =1+1"
WEEK = 170
# No count, date or coordinate is as large as this, so it shows wherever a withheld figure leaks.
MARK = 7_654_000


def marked(table, first):
    """Gives every figure of the weeks from `first` on, other than a count, the value MARK."""
    figures = table.filter(regex="^(estimate|lower|upper|q0|berlin|excess$|count$)").columns
    newest = table["week"] >= first if "week" in table else table.index >= table.index[-2]
    return table.assign(**{name: table[name].astype(float).mask(newest, MARK) for name in figures})


def text_of(name, content):
    if name.endswith(".pdf"):
        return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    if name.endswith((".xlsx", ".docx")):
        with zipfile.ZipFile(io.BytesIO(content)) as packed:
            return " ".join(packed.read(part).decode() for part in packed.namelist() if part.endswith(".xml"))
    return content.decode()


@pytest.fixture(scope="module")
def rendered(tmp_path_factory):
    """A project with groups and expected deaths, whose approved edition withholds two marked weeks."""
    office, compute = Office(tmp_path_factory.mktemp("withheld"), simulate(WEEK)), proposal.compute_edition
    office.edit('# by = ["age", "sex", "district"]', 'by = ["sex"]')

    def compute_marked(*arguments, **options):
        edition = compute(*arguments, **options)
        first, excess, sums = edition.table["week"].iloc[-2], edition.excess, {"estimate": MARK}
        return replace(
            edition,
            table=marked(edition.table, first),
            groups=marked(edition.groups, first),
            excess=replace(excess, table=marked(excess.table, first), course=marked(excess.course, first)),
            change=edition.change | sums,
            four_weeks=edition.four_weeks | sums,
        )

    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.setattr(accuracy, "SPAN", 2)
        monkeypatch.setattr(proposal, "compute_edition", compute_marked)
        office.publish(WEEK, draft=True, withhold=2, note=NOTE)
    office.publish(approve=True)
    return office


def test_no_file_has_an_estimate_of_a_withheld_week(rendered):
    texts = {name: text_of(name, content) for name, content in rendered.public().items()}
    assert {"latest/weekly.xlsx", "latest/groups.csv", "latest/figure-g.csv", "figures.csv"} <= texts.keys()
    spellings = [f"{MARK:,}".replace(",", separator) for separator in ("", ",", ".", " ", "\xa0", "\u202f")]
    assert [name for name, text in texts.items() if any(mark in text for mark in spellings)] == []
    newest = pd.Timestamp(tuesday(WEEK - 3)) - pd.Timedelta(days=1)
    for name in ("latest/weekly.csv", "latest/groups.csv", "figures.csv"):
        assert pd.read_csv(rendered.site / name, parse_dates=["week"])["week"].max() == newest
    stored = rendered.record("latest")
    assert stored["excess"]["weeks"][-1]["week"] == max(stored["excess"]["course"]) == str(newest.date())
    assert "berlin_estimate" in stored["table"][0]
    assert stored["illustration"] is None


def test_the_first_page_has_the_editors_text_as_it_is_and_names_the_withheld_weeks(rendered):
    for name, said in [
        ("bulletin", "zurückgestellt"),
        ("weekly", "zurückgestellt"),
        ("bulletin-en", "withheld"),
    ]:
        text = PdfReader(rendered.site / "latest" / f"{name}.pdf").pages[0].extract_text()
        text = "".join(text.replace("\xad", "").split())
        assert "".join(NOTE.split()) in text
        assert said in text.replace("-", "")
    page = " ".join((rendered.site / "latest" / "weekly.html").read_text("utf-8").split())
    assert "<b>spät" not in page
    assert "reichen die vorliegenden Meldungen nicht aus" not in page
    assert 'href="../index.html"' in page


def test_take_copies_every_file_of_an_edition_and_no_other(rendered, office):
    source = rendered.folder / "draft"
    (source / "meldungen.csv").write_text("a register")
    office.edit("mask_below = 3", "mask_below = 5")
    assert "mask_below = 5" in office.publish(take=source).notes[0]
    assert files_in(office.site / tuesday(WEEK)) == files_in(rendered.site / tuesday(WEEK))


def test_later_editions_cope_with_withheld_weeks(drafted):
    def weeks(rows):
        return [row["iso_week"][-2:] for row in rows]

    assert drafted.publish(withhold=2).table["iso_week"].iloc[-1] == "2022-W28"
    assert weeks(drafted.record(tuesday(31))["revisions"]["weeks"])[-1] == "28"  # W29 was published before
    assert "has these figures already" in drafted.publish(as_of=tuesday(31)).notes[0]
    drafted.publish(32)
    later = drafted.record(tuesday(32))
    assert weeks(later["revisions"]["weeks"])[-1] == "28"
    assert weeks(later["table"])[-3:] == ["29", "30", "31"]


def test_one_week_must_be_left(drafted):
    weeks = len(drafted.record(tuesday(30))["table"])
    with pytest.raises(sf.InputError, match="leaves none"):
        drafted.publish(withhold=weeks)
    assert len(drafted.publish(withhold=weeks - 1, draft=True).table) == 1


@pytest.mark.parametrize(("lag", "stays"), [(1, False), (2, True)])
def test_a_sum_change_or_note_stays_only_if_it_ends_before_the_withheld_weeks(lag, stays):
    edition = simulated_edition(1)
    total = {"last_week": edition.last_week - lag}
    edition = replace(
        edition,
        excess=replace(edition.excess, since_new_year=total, wave=total),
        own_change={"lag": lag},
        notes=(Note("contribution", lags=(lag,), stored_text="+30 deaths"),),
    )
    shown = withhold(edition, 2)
    parts = [
        shown.excess.since_new_year,
        shown.excess.wave,
        shown.own_change,
        edition.notes[0] in shown.notes,
    ]
    assert list(map(bool, parts)) == [stays] * 4


def test_there_are_no_revisions_if_all_of_the_last_editions_weeks_are_withheld():
    edition = simulated_edition(1)
    last = replace(edition, table=edition.table.tail(2).assign(iso_week=""))
    assert len(archive.revisions(withhold(edition, 1), last).table) == 1
    assert archive.revisions(withhold(edition, 2), last) is None
