"""A draft, its review page and its approval."""

import json
import re
import shutil

import pandas as pd
import pytest
from PIL import Image

import sterbefall as sf
from tests.project.conftest import files_in, tuesday


def review(office):
    return " ".join((office.folder / "draft" / "review.html").read_text("utf-8").split())


def append(file):
    with file.open("ab") as stream:
        stream.write(b"\n")


def test_an_approval_publishes_the_bytes_of_the_draft_and_not_its_review(drafted):
    draft = files_in(drafted.folder / "draft")
    assert not (drafted.site / tuesday(31)).exists()
    result = drafted.publish(approve=True)
    del draft["review.html"]
    assert files_in(drafted.site / tuesday(31)) == files_in(drafted.site / "latest") == draft
    assert drafted.record(tuesday(31))["editor_note"] == "Ein <b>Wort</b> dazu."
    assert {file.name for file in result.files} == {*draft, "index.html", "figures.csv", "archive.json"}
    with pytest.raises(sf.HeldBackError, match="awaits approval"):
        drafted.publish(approve=True)


def test_an_approval_leaves_the_site_as_a_plain_run_does(drafted, tmp_path):
    twin = shutil.copytree(drafted.folder, tmp_path / "twin")
    sf.publish(twin, note="Ein <b>Wort</b> dazu.")
    drafted.publish(approve=True)
    assert drafted.public() == files_in(twin / "site")


@pytest.mark.parametrize(
    ("file", "change", "named"),
    [
        ("export.csv", append, "the export"),
        ("export.csv", lambda file: file.unlink(), "the export"),
        ("sterbefall.toml", append, "sterbefall.toml"),
        ("logo.png", Image.new("RGB", (2, 2), "blue").save, "its logo"),
        ("vorlagen/bulletin.qmd", append, "the templates"),
        ("draft/weekly.csv", append, "weekly.csv"),
        ("draft/weekly.json", lambda file: file.unlink(), "weekly.json"),
        ("draft/review.html", append, "review.html"),
        (".sterbefall/draft/figures.csv", append, "figures.csv"),
        (f"site/{tuesday(30)}/weekly.json", append, "the archive"),
        (".", lambda folder: sf.publish(folder), "the archive"),
    ],
)
def test_a_draft_is_out_of_date_once_anything_it_was_made_from_changes(drafted, file, change, named):
    change(drafted.folder / file)
    before = json.loads((drafted.site / "archive.json").read_bytes())
    with pytest.raises(sf.HeldBackError, match=f"out of date.*{named}"):
        drafted.publish(approve=True)
    assert sorted(path.name for path in drafted.site.glob("2*")) == before["editions"]
    assert not any(b"Wort" in content for content in drafted.public().values())


def test_a_picked_history_has_its_balance_in_the_review_and_is_sealed(office):
    weekly = pd.DataFrame({"date": pd.date_range("2017-01-02", periods=260, freq="7D"), "Menge": 210})
    file = office.folder / "alt#1.csv"
    pd.concat([weekly.assign(Art="a"), weekly[:77].assign(Art="b")]).to_csv(file, index=False)
    office.edit('# history = "sterbefaelle.csv"', 'history = "alt#1.csv#Menge#Art=a"')
    office.publish(30, draft=True)
    assert re.search(r"alt#1\.csv.*>337<.*nicht ausgewählt.*>77<.*>260<", review(office))
    append(file)
    with pytest.raises(sf.HeldBackError, match="since: the history file"):
        office.publish(approve=True)


def test_a_draft_follows_a_folder_of_deliveries_and_the_other_inputs(office):
    (office.folder / "in").mkdir()
    office.export(30)
    (office.folder / "export.csv").rename(office.folder / "in" / "1.csv")
    days = pd.date_range("2022-01-01", "2022-08-01")
    pd.DataFrame({"date": days, "value": days.day}).to_csv(office.folder / "betten.csv", index=False)
    office.edit('"export.csv"', '"in"\nindicator = "betten.csv"')
    office.edit('"chain-ladder"', '"auto"')
    office.publish(draft=True)
    (office.folder / "in" / "2.csv").write_text("death_date,report_date\n")
    append(office.folder / "betten.csv")
    with pytest.raises(sf.HeldBackError, match="since: the export, the indicator file"):
        office.publish(approve=True)
    assert not office.site.exists()


@pytest.mark.parametrize(
    ("old", "new", "cause"), [('"version": 1', '"version": 2', "version 2"), ("{", "", "Cannot read")]
)
def test_a_seal_of_another_version_or_a_damaged_one_is_refused(drafted, old, new, cause):
    seal = drafted.folder / ".sterbefall" / "draft" / "seal.json"
    seal.write_text(seal.read_text().replace(old, new))
    with pytest.raises(sf.HeldBackError, match=cause):
        drafted.publish(approve=True)


def test_a_held_back_export_gets_its_review_alone_and_voids_the_last_draft(drafted):
    before = drafted.public()
    with pytest.raises(sf.HeldBackError, match=r"review\.html"):
        drafted.publish(draft=True, as_of=tuesday(32))
    assert list(files_in(drafted.folder / "draft")) == ["review.html"]
    assert "wird zurückgehalten" in review(drafted)
    assert "Stale export" in review(drafted)
    with pytest.raises(sf.HeldBackError, match="held back"):
        drafted.publish(approve=True)
    assert drafted.public() == before


def test_a_forced_draft_is_approved_without_force(drafted):
    drafted.edit("# level = 0.95", "level = 0.5")
    drafted.edit("[names.district]", '[names.district]\nA = "Alt & Neu"')
    drafted.export(32, "district != 'A' or report_date < '2022-08-02'")
    drafted.publish(draft=True, force=True)
    page = review(drafted)
    assert "obwohl die Prüfung" in page
    assert page.rindex("Alt &amp; Neu keine") < page.index("Alt &amp; Neu</td>") < page.index(">B</td>")
    assert "level: bisher 0.95, jetzt 0.5" in page
    assert 'id="table-revisions"' in page  # the chain ladder takes the gap for a fall
    drafted.publish(approve=True)
    assert "missing-delivery" in [note["kind"] for note in drafted.record(tuesday(32))["forced"]]


def test_the_review_of_a_sound_draft(drafted):
    page, rows = review(drafted), len(pd.read_csv(drafted.folder / "export.csv"))
    assert f"{tuesday(31)} kann freigegeben werden." in page
    assert "Ein &lt;b&gt;Wort&lt;/b&gt; dazu." in page
    assert "Befunde der Prüfung</h2><p>Keine.</p>" in page
    assert f">{rows:,}<".replace(",", ".") in page.replace("\N{NARROW NO-BREAK SPACE}", ".")


def test_a_folder_of_the_users_own_is_not_taken_for_a_draft(office):
    (office.folder / "draft").mkdir()
    (office.folder / "draft" / "mine.txt").touch()
    with pytest.raises(sf.InputError, match="files of your own"):
        office.publish(draft=True)
    assert (office.folder / "draft" / "mine.txt").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"approve": True}, "no draft"),
        ({"approve": True, "draft": True}, "as it is"),
        ({"approve": True, "note": "x"}, "as it is"),
        ({"take": "x", "draft": True}, "as it is"),
        ({"withhold": -1}, "whole number"),
        ({"note": "K\udcf6ln"}, "encoding"),
    ],
)
def test_options_that_cannot_work_are_refused(office, options, cause):
    with pytest.raises(sf.InputError, match=cause):
        office.publish(**options)
