"""Folders of deliveries, deliveries given twice, and snapshots of cumulative counts."""

import datetime as dt
import itertools
import shutil

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sterbefall as sf
from sterbefall.files.register.reader import read_register
from tests.files.saving import (
    HEADER,
    contents,
    kinds,
    read,
    save,
    save_workbook,
    simulate,
    summed,
    totals,
    zipped,
)


def on_sundays(rows):
    return [(d, r + dt.timedelta(6 - r.weekday()), p, n) for d, r, p, n in rows]


ROWS = on_sundays(simulate(per_week=90))
DATES = sorted({row[1] for row in ROWS})


def delivery(date):
    return [row for row in ROWS if row[1] == date]


def snapshot(date, rows=ROWS):
    return summed((d, date, p, n) for d, r, p, n in rows if r <= date)


@pytest.fixture
def folder(tmp_path):
    for date in DATES:
        save(tmp_path / f"{date}.csv", delivery(date))
    return tmp_path


def test_a_folder_a_list_and_an_archive_agree(folder):
    files = sorted(folder.iterdir())
    save(folder / "holiday.csv", [])
    (folder / "~$lock.xlsx").write_bytes(b"\0")
    assert read(folder) == read(files) == totals(ROWS)
    assert read_register(folder).notes == ()
    assert read_register(files).origin.sha256 == read_register(files[::-1]).origin.sha256
    (folder / "all.zip").write_bytes(zipped({f"2020/{path.name}": path.read_bytes() for path in files}))
    assert read(folder / "all.zip") == totals(ROWS)


def test_what_a_folder_holds_besides_is_told(folder):
    (folder / "README.txt").write_text("Wöchentliche Lieferungen")
    (folder / "archive").mkdir()
    (note,) = read_register(folder).notes
    assert "README.txt, archive/" in note.text


def test_equal_rows_are_two_deaths(tmp_path):
    register = read_register(save(tmp_path / "r.csv", [*ROWS, *ROWS[:3], ROWS[0]]))
    assert (register.count.sum(), register.notes) == (len(ROWS) + 4, ())


def test_files_that_split_one_report_date_are_no_repeats(tmp_path):
    save(tmp_path / "men.csv", ROWS[::2])
    save(tmp_path / "women.csv", ROWS[1::2])
    register = read_register(tmp_path)
    assert (contents(register), register.notes) == (totals(ROWS), ())


@pytest.mark.parametrize("resaved", [False, True])
def test_a_delivery_given_twice_counts_once_and_is_told(folder, resaved):
    again = delivery(DATES[5])
    if resaved:
        save_workbook(folder / "copy.xlsx", {"x": [HEADER, *summed(again)]})
    else:
        shutil.copy(folder / f"{DATES[5]}.csv", folder / "copy.csv")
    register = read_register(folder)
    assert contents(register) == totals(ROWS)
    (note,) = register.notes
    assert (note.kind, note.published().facts) == (
        "repeated-delivery",
        {"count": len(again), "dropped": True},
    )
    assert f"repeats {DATES[5]}.csv" in note.text
    assert read(folder, repeated="keep") == totals(ROWS + again)


def test_exports_that_each_hold_everything_so_far(tmp_path):
    for date in DATES[-3:]:
        save(tmp_path / f"{date}.csv", [row for row in ROWS if row[1] <= date])
    assert read(tmp_path) == totals(ROWS)


def test_a_corrected_delivery_is_refused_until_an_option_settles_it(folder):
    _, *corrected = delivery(DATES[5])
    added = (DATES[0], DATES[5], "01", 1)
    save(folder / "corrected.csv", [*corrected, added])
    with pytest.raises(sf.InputError, match=r"corrected\.csv repeats most.*--repeated drop"):
        read(folder)
    assert read(folder, repeated="drop") == totals([*ROWS, added])


@pytest.mark.parametrize("rows", [ROWS, ROWS[::7]])
def test_dropping_repeats_keeps_the_deaths_that_left_a_rolling_export(tmp_path, rows):
    seen = set()
    for date in DATES[3:]:
        window = [i for i, (d, r, *_) in enumerate(rows) if r <= date and (date - d).days < 28]
        save(tmp_path / f"{date}.csv", [rows[i] for i in window])
        seen.update(window)
    assert read(tmp_path, repeated="drop") == totals(rows[i] for i in seen)


@pytest.mark.parametrize("order", ["aw", "wa", "awm", "wam", "wma", "awa"])
def test_dropping_repeats_keeps_the_whole_beside_its_extracts(tmp_path, order):
    rows = simulate()
    parts = {"a": rows, "w": rows[::3], "m": rows[1::3] + rows[2::3]}
    path = save_workbook(tmp_path / "r.xlsx", {f"{i}": [HEADER, *parts[k]] for i, k in enumerate(order)})
    register = read_register(path, repeated="drop")
    assert contents(register) == totals(rows)
    assert register.notes[0].facts["count"] == sum(len(parts[k]) for k in order) - len(rows)


def test_zeros_that_two_files_share_are_no_repeats(tmp_path):
    rows = simulate()
    save(tmp_path / "men.csv", with_zeros(rows[::2]))
    save(tmp_path / "women.csv", with_zeros(rows[1::2]))
    assert read(tmp_path) == read(tmp_path, repeated="drop") == totals(rows)


@pytest.mark.parametrize("rows", [ROWS, summed(ROWS)])
def test_a_delivery_pasted_twice_into_one_file_is_told(tmp_path, rows):
    path = save(tmp_path / "r.csv", rows + [row for row in rows if row[1] == DATES[5]])
    (note,) = read_register(path).notes
    assert note.published().facts == {"count": len(delivery(DATES[5])), "dropped": False}
    assert str(DATES[5]) in note.text
    assert read(path, repeated="drop") == totals(ROWS)


@given(st.integers(0, 10_000), st.integers(5, 600), st.booleans())
def test_chance_raises_no_alarm(seed, per_week, weekly):
    rows = simulate(seed, per_week=per_week)
    assert read_register(pd.DataFrame(on_sundays(rows) if weekly else rows, columns=HEADER)).notes == ()


@pytest.mark.parametrize(
    "header",
    [
        ["Sterbedatum", "Datenstand", "Bezirk", "Anzahl"],
        ["reference_date", "report_date", "location", "confirm"],
    ],
)
def test_snapshots_in_one_table(tmp_path, header):
    rows = [*ROWS, (*ROWS[0][:1], DATES[-2], ROWS[0][2], -1)]
    register = read_register(
        save(tmp_path / "r.csv", [row for date in DATES for row in snapshot(date, rows)], header)
    )
    assert (contents(register), kinds(register)) == (totals(rows), ["snapshots"])


@pytest.mark.parametrize(
    "name", ["stand_{:%Y-%m-%d}.csv", "{:%Y%m%d}.csv", "Stand {:%d.%m.%Y}.csv", "{:%G-KW%V}.csv"]
)
def test_snapshots_as_one_file_for_each_data_date(tmp_path, name):
    for date in DATES:
        save(
            tmp_path / name.format(date),
            [(d, p, n) for d, _, p, n in snapshot(date)],
            ["Sterbedatum", "Bezirk", "Anzahl"],
        )
    assert read(tmp_path) == totals(ROWS)


def test_snapshots_as_sheets_dated_by_their_titles(tmp_path):
    sheets = {
        f"Tabelle{i}": [
            [f"Stand: {date:%d.%m.%Y}"],
            ["Todestag", "Bezirk", "Anzahl"],
            *((d, p, n) for d, _, p, n in snapshot(date)),
        ]
        for i, date in enumerate(DATES)
    }
    assert read(save_workbook(tmp_path / "r.xlsx", sheets)) == totals(ROWS)


def test_cumulative_counts_under_plain_names_are_refused(tmp_path):
    path = save(tmp_path / "r.csv", [row for date in DATES for row in snapshot(date)])
    with pytest.raises(sf.InputError, match="--layout snapshots"):
        read(path)
    assert read(path, layout="snapshots") == totals(ROWS)


def with_zeros(rows):
    """Every combination, as R's as.data.frame(table(d)) lists them."""
    counts = totals(rows)
    levels = (sorted({cell[i] for cell in counts}) for i in range(3))
    return [(*cell, counts.get(cell, 0)) for cell in itertools.product(*levels)]


def test_listed_zeros_are_no_sign_of_cumulative_counts(tmp_path):
    rows = simulate(weeks=20)
    assert read(save(tmp_path / "r.csv", with_zeros(rows), [*HEADER[:3], "Freq"])) == totals(rows)
    cumulative = with_zeros(row for date in DATES for row in snapshot(date))
    with pytest.raises(sf.InputError, match="--layout snapshots"):
        read(save(tmp_path / "r.csv", cumulative))


def test_new_reports_under_a_data_date_are_refused(tmp_path):
    path = save(tmp_path / "r.csv", summed(ROWS), ["Sterbedatum", "Datenstand", "Bezirk", "Anzahl"])
    with pytest.raises(sf.InputError, match="--layout reports"):
        read(path)
    assert read(path, layout="reports") == totals(ROWS)


def test_days_that_leave_a_moving_window_keep_their_deaths(tmp_path):
    rows = [row for row in ROWS if (row[1] - row[0]).days < 28]
    window = [row for date in DATES for row in snapshot(date, rows) if (date - row[0]).days < 28]
    assert read(save(tmp_path / "r.csv", window, [*HEADER[:3], "confirm"])) == totals(rows)


def test_the_backlog_in_the_first_snapshot_gives_no_false_delays(tmp_path):
    path = save(
        tmp_path / "r.csv", [row for date in DATES[9:] for row in snapshot(date)], [*HEADER[:3], "confirm"]
    )
    register = read_register(path)
    start = DATES[9] - dt.timedelta(13)
    assert contents(register) == totals((d, max(r, DATES[9]), p, n) for d, r, p, n in ROWS if d >= start)
    assert "early-deaths" in kinds(register)


def test_snapshots_need_dates_and_more_than_one(tmp_path):
    with pytest.raises(sf.InputError, match="one as-of date only"):
        read(save(tmp_path / "a.csv", snapshot(DATES[3]), [*HEADER[:3], "confirm"]))
    for name in ("a.csv", "b.csv"):
        save(tmp_path / name, [(d, n) for d, _, _, n in ROWS], ["Sterbedatum", "Anzahl"])
    with pytest.raises(sf.InputError, match="put its as-of date into its name"):
        read(tmp_path)


def test_real_revisions_survive_the_way_through_snapshots(shared):
    path = shared / "data" / "registers" / "destatis_laender.csv.gz"
    reports = pd.read_csv(path).query("district == 'Berlin'")
    wide = reports.pivot_table("count", ["death_date", "district"], "report_date", "sum", 0).cumsum(axis=1)
    snapshots = wide.stack().rename("kumuliert").reset_index()
    assert read(snapshots) == read(reports)
