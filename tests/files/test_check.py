"""`check` says how a file was read and what looks wrong."""

import datetime as dt
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall.nowcasting.run import Nowcaster
from tests.files.saving import as_text, frame, save, simulate, summed

ROWS = simulate(weeks=60, per_week=150)


def monday(date):
    return date - dt.timedelta(date.weekday())


def test_it_says_how_the_file_was_read(tmp_path):
    rows = [(f"{d:%d.%m.%Y}", f"{r:%Y%m%d}", p, "x") for d, r, p, _ in ROWS]
    grid = [["Sterbefälle"], ["Todestag", "Eingangsdatum", "Bezirk", "Zeichen"], *rows, ["Quelle: Amt"]]
    (tmp_path / "r.csv").write_bytes(as_text(grid, ";").encode("cp1252"))
    result = sf.check(tmp_path / "r.csv")
    assert (result.notes, result.bad_rows) == ((), 0)
    expected = {
        "encoding": "Windows-1252",
        "delimiter": "semicolon",
        "header": "line 2",
        "footnotes, sums": f"line {len(grid)}",
        "death_date": "column 'Todestag': dotted (day, month, year)",
        "report_date": "column 'Eingangsdatum': eight digits (year, month, day)",
        "other columns": "Zeichen",
        "deaths": f"{len(ROWS):,}",
        "died": f"2020-11-02 to {max(ROWS)[0]}, 60 weeks",
        "districts": "3",
    }
    assert {name: result.reading[name] for name in expected} == expected
    assert all(text in result.summary() for text in expected.values())


def test_speeds_against_a_plain_count():
    table = sf.check(frame(ROWS)).table.set_index("district")
    settled = monday(max(row[1] for row in ROWS)) - dt.timedelta(weeks=26)
    for district in ("01", "02", "Neukölln"):
        own = [(monday(d), r) for d, r, p, _ in ROWS if p == district]
        delays = np.array([(r - d).days // 7 for d, r in own if d <= settled])
        row = table.loc[district]
        assert [row["within_1"], row["within_4"]] == pytest.approx(
            [np.mean(delays <= 1), np.mean(delays <= 4)]
        )
        assert (row["deaths"], row["last_report"].date()) == (len(own), max(r for _, r in own))


def without(first, last, district=None):
    return [row for row in ROWS if not (first <= f"{row[1]:%G-W%V}" <= last and district in (None, row[2]))]


@pytest.mark.parametrize(
    ("rows", "finding"),
    [
        (
            [*without("2021-W20", "2021-W21"), (ROWS[0][0], dt.date(2021, 5, 19), "01", 1)],
            "nothing came in 2021-W20 to 2021-W21",
        ),
        (without("2021-W20", "2021-W24", "02"), "silent for a time: 02 in 2021-W20 to 2021-W24"),
        (without("2021-W48", "2022", "02"), "silent up to the newest week: 02 in 2021-W48 to 2021-W51"),
        (
            [*ROWS, (dt.date(2021, 3, 1), dt.date(2021, 3, 9), "01", -90)],
            "take back unusually many deaths: 2021-03-09 (90)",
        ),
        ([*ROWS, (*ROWS[0][:2], "2", 1)], "leading zeros count as two districts: 02 and 2"),
    ],
    ids=["gap", "pause", "silent", "withdrawn", "zeros"],
)
def test_findings(rows, finding):
    (note,) = sf.check(frame(rows)).notes
    assert finding in note


def test_a_fortnightly_rhythm_is_no_gap():
    start = dt.date(2020, 11, 2)
    rows = [(d, r + dt.timedelta((start - r).days % 14), p, n) for d, r, p, n in ROWS]
    assert not [note for note in sf.check(frame(rows)).notes if "W1" in note or "W3" in note]


def test_a_last_count_without_a_line_end_is_told(tmp_path):
    path = save(tmp_path / "r.csv", summed(ROWS))
    path.write_bytes(path.read_bytes()[:-1])
    (note,) = sf.check(path).notes
    assert "no line end" in note


def test_the_command_reports_in_full_and_then_fails_on_a_cut_file(tmp_path, cli):
    path = save(tmp_path / "r.csv", ROWS, after="2021-12-01,2021-1")
    run = cli("check", path)
    assert run.returncode == 2
    assert f"line {len(ROWS) + 2}: the file is cut off" in run.stdout
    assert "Neukölln" in run.stdout
    assert "--skip-bad-rows" in run.stderr


def test_the_heat_map_shows_the_triangle():
    rows = simulate(weeks=6)
    mesh = sf.check(frame(rows)).plot().axes[0].collections[0].get_array()
    expected = np.zeros(mesh.shape)
    for death, report, _, _ in rows:
        expected[(report - monday(death)).days // 7, (death - dt.date(2020, 11, 2)).days // 7] += 1
    np.testing.assert_array_equal(mesh.filled(0), expected)
    assert (~mesh.mask).sum(axis=0).tolist() == [6, 5, 4, 3, 2, 1]


def test_one_row_is_enough(tmp_path):
    result = sf.check(save(tmp_path / "r.csv", ROWS[:1]), plot=tmp_path / "r.png")
    assert result.table["deaths"].tolist() == [1]
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")


def test_the_known_faults_of_the_us_releases_are_found(shared):
    notes = " ".join(sf.check(shared / "data" / "registers" / "us_states.csv.gz").notes)
    assert "2022-W22 to 2022-W26, 2022-W28 to 2022-W33" in notes
    assert "2022-07-06 (58,895)" in notes


@pytest.fixture
def saturdays(tmp_path):
    """Each death is dated by the Saturday that ends its week, and reported on the Tuesday after."""
    ends = pd.date_range("2022-01-08", periods=30, freq="7D")
    rows = pd.DataFrame({"week_ending": ends, "report_date": ends + pd.Timedelta(days=3), "count": 100})
    rows.to_csv(tmp_path / "weeks.csv", index=False)
    return tmp_path / "weeks.csv"


def test_it_reports_on_deaths_that_are_dated_by_other_weeks(saturdays):
    result = sf.check(saturdays, strict=True)
    assert result.table["deaths"].tolist() == [3000]
    assert result.table["within_1"].tolist() == [1]
    assert len(result.plot().axes) == 4  # two maps, each with its colour bar


def test_init_refuses_weeks_that_publish_cannot_use(saturdays, tmp_path):
    with pytest.raises(sf.InputError, match="weeks that begin on a Sunday"):
        sf.init(tmp_path / "project", register=saturdays)
    assert not (tmp_path / "project").exists()


@pytest.mark.parametrize(("holidays", "is_stale"), [(None, False), ("DE", True)])
def test_it_calls_an_export_stale_exactly_where_the_gate_does(holidays, is_stale):
    """The last Friday is missing. Only a calendar can tell that it was no holiday."""
    days = pd.bdate_range("2022-03-07", "2022-09-15")
    rows = pd.DataFrame({"death_date": days - pd.Timedelta(days=3), "report_date": days, "count": 400})
    given = {"as_of": "2022-09-20", "holidays": holidays}
    assert any("Stale export" in note for note in sf.check(rows, **given).notes) == is_stale
    with pytest.raises(sf.HeldBackError) if is_stale else nullcontext():
        sf.check(rows, strict=True, **given)


def test_it_prints_the_balance_of_the_input():
    rows = [*ROWS, (max(ROWS)[0], min(ROWS)[0], "01", 1)]  # reported before the death
    balance = sf.check(frame(rows)).reading["balance"]
    assert [int(part.rsplit(": ")[-1].replace(",", "")) for part in balance.split("; ")] == [
        len(rows),
        1,
        len(ROWS),
    ]


@pytest.mark.parametrize("district", [None, "01"])
@pytest.mark.parametrize("form", [list, summed])
def test_strict_holds_back_a_delivery_that_is_given_twice(form, district):
    export = [row for row in ROWS if row[1] < dt.date(2021, 11, 8)]
    again = [row for row in export if row[1] >= dt.date(2021, 11, 1) and district in (None, row[2])]
    doubled = frame(form(export + again))
    with pytest.raises(sf.HeldBackError, match="TWICE"):
        sf.check(doubled, strict=True)
    assert sum("TWICE" in note for note in sf.check(doubled).notes) == 1
    sf.check(doubled, strict=True, repeated="keep")


def test_strict_judges_the_estimates_too(monkeypatch):
    export, estimate = frame([row for row in ROWS if row[1] < dt.date(2021, 11, 8)]), Nowcaster.estimate

    def tripled(*arguments):
        sound = estimate(*arguments)
        return replace(sound, point=sound.point * np.where(sound.lags == 0, 3, 1))

    sf.check(export, strict=True)
    monkeypatch.setattr(Nowcaster, "estimate", tripled)
    with pytest.raises(sf.HeldBackError, match=r"leaps.*2021-W44"):
        sf.check(export, strict=True)
