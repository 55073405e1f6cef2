"""Bad input stops the run with its place, cause and fix; nothing is lost in silence."""

import datetime as dt
import gzip

import pytest

import sterbefall as sf
from sterbefall.files.register.reader import read_register
from tests.files.saving import HEADER, as_text, contents, kinds, read, save, save_workbook, simulate, totals

ROWS = simulate()
GOOD = ("2020-12-01", "2020-12-05", "01", 1)


@pytest.mark.parametrize("line", [2, 100, len(ROWS) + 2])
@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("31.11.2020,2020-12-05,01,1", r"death_date is no date \('31.11.2020'\)"),
        ("keine Angabe,keine Angabe,01,1", "death_date is no date"),
        ("2020-12-01,,01,1", "report_date is empty"),
        (",,Neukölln,", "death_date is empty"),
        ("2020-12-05,2020-12-01,01,1", "the report comes before the death"),
        ("2020-12-01,2020-12-05,01,1.5", "count is no whole number"),
        ("2020-12-01,2020-12-05,01,", "count is empty"),
        ("2020-12-01,2020-12-05,01,1,5", "the row has more cells"),
        ("2020-12-01,2020-12-05", "the row has fewer cells"),
        ('2020-12-01,2020-12-05,"01,1', "a quotation mark is not closed"),
        ("1920-12-01,2020-12-05,01,1", "death_date lies far before all other dates"),
        ("2002-12-01,2002-12-05,01,1", "report_date lies far before all other dates"),
        ("2020-12-01,2202-12-05,01,1", "report_date has an impossible year"),
        ("2020-12-01,2022-12-05,01,1", "report_date lies far after all other dates"),
        ("2021-01-01,2021-07-05,01,1", "report_date lies months after all other dates"),
    ],
)
def test_a_bad_row_stops_the_run_or_is_skipped_and_counted(tmp_path, bad, cause, line):
    lines = as_text([HEADER, *ROWS]).splitlines()
    lines.insert(line - 1, bad)
    path = tmp_path / "r.csv"
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    with pytest.raises(sf.InputError, match=rf"(?s)1 bad row:\n  line {line}: {cause}.*--skip-bad-rows"):
        read(path)
    register = read_register(path, skip_bad_rows=True)
    assert contents(register) == totals(ROWS)
    assert register.origin.skipped_rows == 1
    assert [(note.kind, note.published().facts) for note in register.notes] == [
        ("skipped-rows", {"count": 1})
    ]


def test_line_numbers_count_titles_empty_lines_and_line_breaks_in_cells(tmp_path):
    rows = [
        [*GOOD, "a\nb"],
        [],
        *[[*GOOD, "x" * 30]] * 150_000,
        *[["?", *GOOD[1:], ""], []] * 7,
        *[[*GOOD, ""]] * 500,
    ]
    (tmp_path / "r.csv").write_text(as_text([["Titel"], [], [*HEADER, "Bemerkung"], *rows]))
    with pytest.raises(sf.InputError, match=r"7 bad rows:\n  line 150007, line 150009, .* and 2 more: "):
        read(tmp_path / "r.csv")


def test_the_message_names_file_and_sheet(tmp_path):
    save(tmp_path / "a.csv", ROWS[:99])
    save_workbook(tmp_path / "b.xlsx", {"Mai": [[], HEADER, *ROWS[99:110], ["?", *GOOD[1:]]]})
    with pytest.raises(sf.InputError, match=r"b\.xlsx, sheet Mai, row 14: death_date is no date"):
        read(tmp_path)


def test_two_stray_quotes_do_not_swallow_the_rows_between(tmp_path):
    lines = as_text([HEADER, *ROWS[:9]]) + '2020-12-01,2020-12-05,"01,1\n' + as_text(ROWS[9:20])
    (tmp_path / "r.csv").write_bytes((lines + '2020-12-01,2020-12-05,01",1\n' + as_text(ROWS[20:])).encode())
    register = read_register(tmp_path / "r.csv", skip_bad_rows=True)
    assert (register.origin.skipped_rows, register.count.sum()) == (1, len(ROWS) + 1)


def test_words_among_the_rows_are_no_footnote(tmp_path):
    with pytest.raises(sf.InputError, match="line 11"):
        read(save(tmp_path / "r.csv", [*ROWS[:9], ["Fehler beim Export"], *ROWS[9:]]))


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (0, 1, 2, 3)])
def test_a_file_cut_anywhere_in_its_last_row_is_noticed(tmp_path, order):
    rows = [(f"{d:%d.%m.%Y}", f"{r:%d.%m.%Y}", p, n) for d, r, p, n in ROWS] + [
        ("01.12.2020", "05.01.2021", "Neukölln", 1)
    ]
    content = as_text([[row[place] for place in order] for row in [HEADER, *rows]], ";").encode()[:-1]
    for end in range(content.rindex(b"\n") + 2, len(content)):
        (tmp_path / "r.csv").write_bytes(content[:end])
        with pytest.raises(sf.InputError, match=f"line {len(rows) + 1}: the file is cut off"):
            read(tmp_path / "r.csv")


def test_long_delays_and_thin_tails_are_no_typos(tmp_path):
    late = [(ROWS[0][0], dt.date(2021, 1, 25) + dt.timedelta(n**2), "01", 1) for n in range(1, 26)]
    old = [(dt.date(2018, 3, 1), dt.date(2020, 12, 1), "01", 1)]
    assert read(save(tmp_path / "r.csv", ROWS + late + old)) == totals(ROWS + late + old)


def test_a_report_from_the_future_is_a_typo(tmp_path):
    rows = simulate(start=dt.date.today() - dt.timedelta(weeks=12))
    with pytest.raises(sf.InputError, match="lies in the future"):
        read(save(tmp_path / "r.csv", [*rows, (rows[0][0], dt.date.today() + dt.timedelta(9), "01", 1)]))


def test_a_lone_report_weeks_after_the_others_is_told(tmp_path):
    rows = simulate(per_week=200)
    assert kinds(read_register(save(tmp_path / "r.csv", [*rows, ("2021-01-01", "2021-02-24", "01", 1)]))) == [
        "lone-reports"
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf\r\n \n", "is empty"),
        (b"death_date,report_date\n", "no rows"),
        (b"death_date,district\n2020-01-01,a\n", "no column report_date"),
        (b"death_date,report_date\nx,y\n", "No row is left"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "binary"),
        (b"<html><table>", "web page"),
        (gzip.compress(as_text([HEADER, *ROWS]).encode())[:-30], "cut off"),
    ],
    ids=range(8),
)
def test_unusable_files(tmp_path, content, cause):
    (tmp_path / "r.csv").write_bytes(content)
    with pytest.raises(sf.InputError, match=cause):
        read(tmp_path / "r.csv", skip_bad_rows=True)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ("missing.csv", {}, "does not exist"),
        ([], {}, "no table"),
        (3, {}, "must be a path"),
        ("r.csv", {"encodnig": "utf-8"}, "Did you mean 'encoding'"),
        ("r.csv", {"encoding": "hex"}, "--encoding"),
        ("r.csv", {"timezone": "Mars"}, "--timezone"),
        ("r.csv", {"date_order": "dym"}, "dmy, mdy, ymd"),
        ("r.csv", {"column": "Todestag"}, "NAME=HEADER"),
        ("r.csv", {"column": "death=Todestag"}, "death_date, report_date"),
    ],
)
def test_wrong_arguments(data, options, cause):
    with pytest.raises(sf.InputError, match=cause):
        read(data, **options)


@pytest.mark.parametrize("header", [[], [["Sterbedatum", "Meldedatum", "Name"]]])
def test_no_message_shows_a_record(tmp_path, header):
    (tmp_path / "r.csv").write_text(as_text([*header, ["23.06.2020", "01.06.2020", "Geheim"]]))
    with pytest.raises(sf.InputError) as error:
        read(tmp_path / "r.csv")
    assert "Geheim" not in str(error.value)
    assert "23.06" not in str(error.value)


def test_on_the_command_line(tmp_path, cli):
    rows = simulate(weeks=60)
    clean, dirty = (
        save(tmp_path / "a.csv", rows),
        save(tmp_path / "b.csv", [*rows, ("2020-12-01", "2202-12-05", "01", 1)]),
    )
    options = ("--method", "moving-average", "--window", 5, "--offset", 10, "--out", "-")
    refused, skipped = cli("nowcast", dirty, *options), cli("nowcast", dirty, "--skip-bad-rows", *options)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert f"line {len(rows) + 2}" in refused.stderr
    assert "Traceback" not in refused.stderr
    assert "Skipped 1 bad row" in skipped.stderr
    assert "estimate" in skipped.stdout
    assert skipped.stdout == cli("nowcast", "-", *options, input=clean.read_text(encoding="utf-8")).stdout
