"""The project file, the gate, the archive and the cache, through `init` and `publish`."""

import json
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import sterbefall as sf
from sterbefall import weeks
from sterbefall.api.publish import ROUTINE
from sterbefall.edition import accuracy, archive
from sterbefall.files.register.reader import read_register
from sterbefall.notes.wording import ENTRIES
from sterbefall.nowcasting.berlin import estimators
from sterbefall.nowcasting.cache import Cache
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.project.settings import read_project
from sterbefall.publication.weekly import files
from tests.project.conftest import files_in, simulate, tuesday

RELEASED = Path(__file__).parents[1] / "released" / "version1" / "weekly.json"


def test_init_keeps_the_reading_options_and_the_project_can_move(tmp_path, undrawn):
    (tmp_path / "a").mkdir()
    deaths = simulate(16).query("report_date < @tuesday(16)").rename(columns={"death_date": 'Tag "x" \\ ä'})
    deaths.to_csv(tmp_path / "a" / "ö 1.csv", index=False)
    sf.init(tmp_path / "a", register=tmp_path / "a" / "ö 1.csv", column='death_date=Tag "x" \\ ä')
    with pytest.raises(sf.InputError, match="never written over"):
        sf.init(tmp_path / "a", example=True)
    moved = (tmp_path / "a").rename(tmp_path / "b")
    table = sf.publish(moved).table
    same = sf.nowcast(deaths, column={"death_date": 'Tag "x" \\ ä'}, partial_week=True).table
    pd.testing.assert_frame_equal(table, same)
    assert json.loads((moved / "site" / tuesday(16) / "weekly.json").read_bytes())["next_release"] == tuesday(
        17
    )


def test_a_project_and_a_register_beside_it_can_move_together(tmp_path):
    (tmp_path / "a" / "daten").mkdir(parents=True)
    simulate(16).to_csv(tmp_path / "a" / "daten" / "export.csv", index=False)
    sf.init(tmp_path / "a" / "projekt", register=tmp_path / "a" / "daten" / "export.csv")
    moved = (tmp_path / "a").rename(tmp_path / "b")
    assert read_project(moved / "projekt").options.register.samefile(moved / "daten" / "export.csv")


def test_a_project_behind_a_link_still_finds_its_register(tmp_path):
    (tmp_path / "far" / "away").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "far" / "away")
    simulate(16).to_csv(tmp_path / "export.csv", index=False)
    sf.init(tmp_path / "link", register=tmp_path / "export.csv")
    assert read_project(tmp_path / "link").options.register.samefile(tmp_path / "export.csv")


def test_every_example_in_the_project_file_is_a_valid_entry(tmp_path):
    file = sf.init(tmp_path, example=True)
    file.write_text(re.sub(r'(?m)^# ([\w"]+ = )', r"\1", file.read_text("utf-8")), "utf-8")
    options = read_project(tmp_path).options
    assert (options.history, options.nowcast.lags) == (tmp_path / "sterbefaelle.csv", 10)
    assert (options.names["district"], options.reading["encoding"]) == ({"01": "Mitte"}, "cp1252")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("# holidays", "holiday", r"unknown key 'holiday' under \[nowcast\]. Did you mean holidays"),
        ("version = 1", 'version = 1\ntitle = "x"', r"'title'. Did you mean title under \[imprint\]"),
        ("[groups]", "[group]", r"Did you mean \[groups\]"),
        ("# encoding", "encodng", "'encodng'"),
        ("version = 1", "version = 2", "Update sterbefall"),
        ("version = 1", "", "does not state its version"),
        ("partial_week = true", 'partial_week = "no"', "true or false"),
        ("mask_below = 3", "mask_below = 2", "mask.below"),
        ('# "01" = "Mitte"', '"01" = 1', "names.district"),
        ('"export.csv"', '"daten\\neu.csv"', "single quotes"),
        ('"export.csv"', '""', "names no register"),
        ("# by = ", "by = ", "need the method auto"),
    ],
)
def test_a_wrong_entry_is_refused_by_name(office, old, new, cause):
    office.edit(old, new)
    with pytest.raises(sf.InputError, match=cause):
        office.publish()
    assert not office.site.exists()


@pytest.mark.parametrize(
    ("week", "keep", "as_of", "kind"),
    [
        (30, None, 31, "stale-export"),
        (31, "report_date < '2022-08-03'", 31, "stale-export"),
        (31, "district != 'A' or report_date < '2022-08-02'", 31, "missing-delivery"),
        (31, "district != 'C'", None, "counts-fell"),
        (31, "not ('2022-03-07' <= death_date < '2022-03-09')", None, "counts-fell"),
        (29, None, None, "older-date"),
    ],
)
def test_the_gate_holds_back_and_force_states_why(office, week, keep, as_of, kind):
    office.publish(30)
    before, date = office.public(), as_of and tuesday(as_of)
    office.export(week, keep)
    with pytest.raises(sf.HeldBackError) as held:
        office.publish(as_of=date)
    assert office.public() == before
    office.publish(as_of=date, force=True)
    reasons = {note["kind"]: note["text"] for note in office.record(date or tuesday(week))["forced"]}
    assert reasons[kind] in str(held.value)


def test_last_weeks_export_is_stale_but_a_repeated_run_is_harmless(office):
    office.publish(30)
    before = office.public()
    with pytest.raises(sf.HeldBackError, match="stale"):
        office.publish()
    assert "has these figures already" in office.publish(as_of=tuesday(30)).notes[0]
    office.export(31, f"report_date <= '{tuesday(30)}'")
    with pytest.raises(sf.HeldBackError, match="no finished week"):
        office.publish()
    assert office.public() == before


def test_an_export_may_roll_on_and_correct_single_deaths(office):
    office.publish(40)
    office.export(41, "death_date >= '2022-01-20' and index % 2000 != 0")
    office.publish()
    assert office.record(tuesday(41))["forced"] == []


def test_strict_applies_the_same_tests(office, tmp_path, cli):
    office.export(31)
    export, out = office.folder / "export.csv", tmp_path / "out"
    assert sf.check(export, as_of=tuesday(31), strict=True).bad_rows == 0
    with pytest.raises(sf.HeldBackError, match="Stale export"):
        sf.report(export, as_of=tuesday(32), strict=True, engine="embedded", out=out)
    assert not out.exists()
    done = cli("check", export, "--as-of", tuesday(32), "--strict")
    assert (done.returncode, "Stale export" in done.stderr) == (3, True)


def test_a_correction_stands_beside_its_edition(office):
    first = office.publish(30).table
    before = office.public()
    office.deaths = pd.concat(
        [office.deaths, office.deaths.query("'2022-07-12' <= death_date < '2022-07-13'")]
    )
    second = office.publish(30).table
    office.publish(as_of=tuesday(30), correction="Neuer Titel")
    assert all(office.public()[name] == before[name] for name in before if name.startswith(tuesday(30)))
    one, two = (office.record(f"{tuesday(30)}-correction-{number}") for number in (1, 2))
    assert (one["correction"], two["correction"]["reason"]) == ({"number": 1, "reason": ""}, "Neuer Titel")
    revised = pd.DataFrame(one["revisions"]["weeks"])
    assert list(revised["previous_estimate"]) == list(first["estimate"]) != list(second["estimate"])
    assert list(revised["estimate"]) == list(second["estimate"])
    listed = pd.read_csv(office.site / "figures.csv").groupby("edition")["corrected_by"].first()
    assert list(listed.fillna("")) == [f"{tuesday(30)}-correction-2"] * 2 + [""]


def test_a_stated_correction_needs_no_force_even_for_an_older_edition(office):
    office.publish(30)
    office.deaths = office.deaths.query("not ('2022-03-07' <= death_date < '2022-03-10')")
    with pytest.raises(sf.HeldBackError, match="with this export, give --correction"):
        office.publish(30)
    office.publish(correction="Doppelte Zeilen entfernt")
    office.publish(31)
    office.publish(as_of=tuesday(30), correction="Neuer Titel")
    assert [office.record(f"{tuesday(30)}-correction-{number}")["forced"] for number in (1, 2)] == [[], []]
    assert files_in(office.site / "latest") == files_in(office.site / tuesday(31))


def test_a_sound_tuesday_is_brief_and_its_warnings_come_last(office, command):
    office.edit('# holidays = "DE-BE"', 'holidays = "DE"')
    routine = office.publish(30).notes
    assert any("chose the public holidays" in note for note in routine)
    office.export(31)
    code, text = command("publish", str(office.folder), "--withhold", "1")
    assert code == 0
    assert [line.split()[0] for line in text.splitlines()] == ["As", "Published", "Note:"], text
    assert "Withheld" in text.splitlines()[-1]
    assert ENTRIES.keys() >= ROUTINE


def test_the_archive_answers_for_what_was_published(office, monkeypatch):
    monkeypatch.setattr(archive, "FEWEST_JUDGED", 3)
    office.edit("# level = 0.95", "level = 0.5")
    tables = {week: office.publish(week).table for week in (24, 25, 26, 27, 34, 38)}
    every = pd.read_csv(office.site / "figures.csv")
    assert list(every["estimate"]) == pytest.approx(list(pd.concat(tables.values())["estimate"]))
    assert all(tuesday(week) in (office.site / "index.html").read_text("utf-8") for week in tables)

    newest, estimates = office.record(tuesday(38)), list(tables[38]["estimate"])
    assert newest["change"]["estimate"] == estimates[-1] - estimates[-2]
    assert newest["revisions"]["as_of"] == tuesday(34)
    assert [row["estimate"] for row in newest["revisions"]["weeks"]] == [None] * 4 + estimates[:6]

    known = office.deaths[office.deaths["report_date"] < tuesday(38)]
    final = known["death_date"].dt.to_period("W").dt.start_time.value_counts()
    firsts = pd.concat([tables[week].tail(1) for week in (24, 25, 26, 27)])
    held = firsts["week"].map(final).between(firsts["lower"], firsts["upper"]).sum()
    assert newest["coverage"][0] == {"lag": 1, "level": 0.5, "n": 4, "held": held}
    assert office.record(tuesday(34))["coverage"] == []  # only two of its weeks had settled


def test_a_record_of_the_first_release_is_taken_in_unchanged(office):
    office.publish(take=RELEASED)
    stored = json.loads(RELEASED.read_bytes())
    assert office.public()[f"{stored['as_of']}/weekly.json"] == RELEASED.read_bytes()
    every = pd.read_csv(office.site / "figures.csv")
    assert list(every["estimate"]) == [row["estimate"] for row in stored["table"]]
    with pytest.raises(sf.InputError, match="never changes one"):
        office.publish(take=RELEASED)
    with pytest.raises(sf.HeldBackError, match="older than the newest edition"):
        office.publish(30)


def test_an_archive_that_has_lost_an_edition_or_is_too_new_is_refused(office):
    office.publish(30)
    shutil.rmtree(office.site / tuesday(30))
    with pytest.raises(sf.InputError, match="no longer in"):
        office.publish(31)
    listed = office.site / "archive.json"
    listed.write_text(listed.read_text().replace('"version": 1', '"version": 2'))
    with pytest.raises(sf.InputError, match="Update sterbefall"):
        office.publish(31)


def test_a_failed_render_leaves_the_site_as_it_was(office, monkeypatch):
    office.publish(30)
    before, render = office.public(), files.render_edition

    def fail(*arguments):
        render(*arguments)
        raise sf.SterbefallError("no paper")

    monkeypatch.setattr(files, "render_edition", fail)
    with pytest.raises(sf.SterbefallError, match="no paper"):
        office.publish(31)
    assert office.public() == before


def test_two_runs_at_once_take_turns(office):
    office.export(30)
    together = threading.Barrier(2)

    def run(_):
        together.wait()
        return len(office.publish(as_of=tuesday(30)).files)

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(run, range(2))) == [3, 5]
    assert sorted(path.name for path in office.site.glob("*/")) == [tuesday(30), "latest"]


@pytest.mark.parametrize(("change", "replayed"), [("none", 1), ("old report", 3), ("option", 4), ("file", 4)])
def test_the_back_test_is_reused_only_where_nothing_has_changed(office, monkeypatch, change, replayed):
    monkeypatch.setattr(accuracy, "SPAN", 4)
    office.publish(40)
    cache = office.folder / ".sterbefall" / "backtest.cache"
    if change == "old report":  # known on the last three of the dates, which are weeks 26, 28, 30 and 32
        office.deaths = pd.concat(
            [office.deaths, office.deaths.query("'2022-07-06' <= report_date < '2022-07-07'")[:1]]
        )
    elif change == "option":
        office.edit("# max_delay = 52", "max_delay = 40")
    elif change == "file":
        cache.write_bytes(cache.read_bytes().replace(b'"lag": 1,', b'"lag": 2,'))
    asked, replay = [], Nowcaster.replay
    monkeypatch.setattr(Nowcaster, "replay", lambda *given: asked.extend(given[1]) or replay(*given))
    office.publish(42)
    assert len(asked) == 2 * replayed  # by auto, and by the Berlin method
    reused = office.public()[f"{tuesday(42)}/weekly.json"]
    cache.unlink()
    (office.site / "archive.json").unlink()
    shutil.rmtree(office.site / tuesday(42))
    office.publish(42)
    assert office.public()[f"{tuesday(42)}/weekly.json"] == reused


def test_the_tuning_is_reused_only_where_nothing_has_changed(monkeypatch):
    def tuned(deaths, week, cache):
        searched.clear()
        return Nowcaster(read_register(deaths), NowcastOptions(), cache).estimate(week, "berlin").parameters

    searched, search = [], estimators._regressions
    monkeypatch.setattr(
        estimators, "_regressions", lambda *given: searched.extend(given[2]) or search(*given)
    )
    deaths, day, first = simulate(100), weeks.parse_day(tuesday(100), ""), Cache()
    tuned(deaths, day - 7, first)
    all_times = len(searched)
    assert tuned(deaths, day, None) == tuned(deaths, day, Cache(first.used))
    assert len(searched) < all_times / 10
    mended = deaths.drop(deaths.index[15000:15060])
    assert tuned(mended, day, None) == tuned(mended, day, Cache(first.used)) != tuned(deaths, day, None)


@pytest.mark.parametrize("berlin", [{}, {"window": 6, "offset": 10}])
def test_the_berlin_comparison_does_not_depend_on_the_lags_shown(tmp_path, undrawn, berlin):
    sf.report(simulate(30), as_of=tuesday(30), method="auto", lags=0, out=tmp_path, **berlin)
    written = json.loads((tmp_path / "weekly.json").read_bytes())
    assert "no-comparison" not in [note["kind"] for note in written["notes"]]
    assert written["parameters"]["berlin"] is not None
    assert written["parameters"]["lags"] == 0
