"""Results are written whole or not at all, never over an input, and text stays text."""

import csv
import datetime as dt
import io
import json
import subprocess
import sys
import threading
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest

import sterbefall as sf
from sterbefall.files.writing.output import write_file, write_table
from tests.files.saving import save, simulate

HOSTILE = [
    "=SUM(A1)",
    "<script>",
    "#panic()",
    "$x$",
    '"); system("x',
    "+cmd|x",
    "-2+3",
    "@A1",
    " =1",
    "a;=1+1",
    "{=A1}",
    "http://x",
    r"$\frac$",
]
TABLE = pd.DataFrame(
    {
        "week": pd.to_datetime(["2020-06-22", "2020-12-28"]),
        "district": ["01", "Neukölln; Süd"],
        "reported": [-3, 1234],
        "estimate": [1234.5678901234, np.nan],
        "q0.025": [0.1, 2.0],
    }
)


def test_csv(tmp_path):
    write_table(TABLE, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes().decode() == (
        "week,district,reported,estimate,q0.025\n"
        "2020-06-22,01,-3,1234.5678901234,0.1\n"
        '2020-12-28,"Neukölln; Süd",1234,,2.0\n'
    )


def test_csv_for_german_excel(capsysbinary):
    write_table(TABLE, "-", german=True)
    assert capsysbinary.readouterr().out.decode() == (
        "\ufeffweek;district;reported;estimate;q0.025\r\n"
        "22.06.2020;01;-3;1234,5678901234;0,1\r\n"
        '28.12.2020;"Neukölln; Süd";1234;;2,0\r\n'
    )


def test_json_has_a_version_and_no_nan(tmp_path):
    write_table(TABLE, tmp_path / "t.json")
    record = json.loads((tmp_path / "t.json").read_bytes())
    assert (record["format"], record["version"], record["columns"]) == ("sterbefall-table", 1, list(TABLE))
    assert list(record["rows"][1].values()) == ["2020-12-28", "Neukölln; Süd", 1234, None, 2.0]


def test_long_tables(tmp_path):
    table = pd.DataFrame({"region": pd.Categorical(["a", "b", None] * 20_000), "100%": np.arange(60_000) / 7})
    for name in ("t.csv", "t.json"):
        write_table(table, tmp_path / name)
    rows = json.loads((tmp_path / "t.json").read_bytes())["rows"]
    for again in (pd.read_csv(tmp_path / "t.csv"), pd.DataFrame(rows)):
        pd.testing.assert_frame_equal(again.astype({"region": "category"}), table, rtol=1e-14)
    with pytest.raises(sf.InputError, match="more than Excel holds"):
        write_table(pd.concat([table] * 18), tmp_path / "t.xlsx")


def test_parquet_has_dates(tmp_path):
    write_table(TABLE, tmp_path / "t.parquet")
    assert list(pq.read_table(tmp_path / "t.parquet").to_pylist()[1].values()) == [
        dt.date(2020, 12, 28),
        "Neukölln; Süd",
        1234,
        None,
        2.0,
    ]


def test_xlsx_has_dates_formats_and_explanations(tmp_path):
    write_table(TABLE, tmp_path / "t.xlsx")
    result, columns = openpyxl.load_workbook(tmp_path / "t.xlsx").worksheets
    assert [cell.value for cell in result[2]] == [dt.datetime(2020, 6, 22), "01", -3, 1234.5678901234, 0.1]
    assert [cell.number_format for cell in result[2]] == ["yyyy-mm-dd", "@", "0", "#,##0.0", "0.000"]
    meanings = dict(list(columns.values)[1:])
    assert list(meanings) == list(TABLE)
    assert "Monday" in meanings["week"]
    assert "2.5%" in meanings["q0.025"]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    return save(tmp_path_factory.mktemp("hostile") / "$x$.csv", simulate(per_week=200, districts=HOSTILE))


def test_a_german_workbook_has_german_dates_and_explanations(tmp_path):
    write_table(TABLE, tmp_path / "t.xlsx", german=True)
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book["Ergebnis"]["A2"].number_format == r"dd\.mm\.yyyy"
    assert "2,5 %" in dict(book["Spalten"].values)["q0.025"]


def test_hostile_names_stay_text_in_xlsx(hostile, tmp_path):
    sf.check(hostile, out=tmp_path / "t.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A"][1:]
    assert {cell.value for cell in cells} == {name.strip() for name in HOSTILE}
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


@pytest.mark.parametrize("german", [False, True])
def test_hostile_names_stay_text_in_csv(tmp_path, german):
    write_table(pd.DataFrame({"lag": 1, "=name": HOSTILE}), tmp_path / "t.csv", german=german)
    text = (tmp_path / "t.csv").read_text(encoding="utf-8-sig")
    for delimiter in ",;":  # Excel splits by its locale, whatever the file uses
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]
    names = [row[1] for row in csv.reader(io.StringIO(text), delimiter=";" if german else ",")]
    assert [name.replace("'", "") for name in names] == ["=name", *HOSTILE]


def test_hostile_names_stay_text_in_plots(hostile, tmp_path):
    import matplotlib as mpl

    with mpl.rc_context({"svg.fonttype": "none"}):
        result = sf.check(hostile, plot=tmp_path / "t.svg")
        result.plot().savefig(tmp_path / "own.svg")
    for name in ("t.svg", "own.svg"):
        texts = {element.text for element in ElementTree.parse(tmp_path / name).iter()}
        assert {name.strip() for name in HOSTILE} <= texts


def test_two_threads_that_draw_leave_the_users_settings_as_they_were():
    import matplotlib as mpl

    from sterbefall.plots import style

    has_begun, first_is_done = threading.Event(), threading.Event()

    def draw_longer():
        with style.applied():
            has_begun.set()
            first_is_done.wait()

    second = threading.Thread(target=draw_longer)
    with mpl.rc_context({"font.size": 20}):
        with style.applied(for_print=True):
            second.start()
            has_begun.wait(0.1)
        first_is_done.set()
        second.join()
        assert mpl.rcParams["font.size"] == 20


@pytest.mark.parametrize("link", [None, "symlink_to", "hardlink_to"])
def test_never_over_the_input(tmp_path, link):
    source = target = save(tmp_path / "r.csv", simulate())
    before = source.read_bytes()
    if link:
        target = tmp_path / "other.csv"
        getattr(target, link)(source)
    with pytest.raises(sf.InputError, match="never written over"):
        sf.check(source, out=target)
    assert source.read_bytes() == before


def test_never_over_the_file_behind_standard_input(tmp_path, cli):
    source = save(tmp_path / "r.csv", simulate())
    with source.open("rb") as stream:
        assert "never written over" in cli("check", "-", "--out", source, stdin=stream).stderr


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("t.csv", "read as a delivery"),
        ("t.docx", "Cannot tell the format"),
        ("no/t.csv", "does not exist"),
        ("d.csv", "folder"),
    ],
)
def test_bad_targets(tmp_path, name, cause):
    (tmp_path / "d.csv").mkdir()
    with pytest.raises(sf.InputError, match=cause):
        sf.check(tmp_path, out=tmp_path / name)


def test_an_interrupt_leaves_the_old_file(tmp_path):
    def write_half(draft):
        draft.write_text("half")
        raise KeyboardInterrupt

    (tmp_path / "t.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_file(write_half, tmp_path / "t.csv")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"t.csv": "old"}


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    (tmp_path / "t.csv").touch(0o600)
    write_table(TABLE, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").stat().st_mode & 0o777 == 0o600


FULL_DISK = """
import resource, sys
import pandas as pd
from matplotlib.figure import Figure
from sterbefall import SterbefallError
from sterbefall.files.writing import output, workbook
table = pd.DataFrame({"estimate": range(1000)})
resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))
for name in sys.argv[1:]:
    try:
        output.write_figure(Figure(), name) if name.endswith("png") else output.write_table(table, name)
    except SterbefallError as error:
        print(error)
"""


def test_a_full_disk_leaves_the_old_files(tmp_path):
    old = {f"t.{ending}": "old" for ending in ("csv", "xlsx", "parquet", "json", "png")}
    for name, text in old.items():
        (tmp_path / name).write_text(text)
    run = subprocess.run(
        [sys.executable, "-B", "-c", FULL_DISK, *old],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert run.stdout.count("Nothing there was changed") == len(old)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == old
