"""Single forms of files, dates, numbers and names, each against the value that it must give."""

import datetime as dt
import hashlib
import io
import shutil
import subprocess
import unicodedata

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall.files.register.reader import group_columns, read_register
from sterbefall.files.table.typed import Column, read_table
from tests.files.saving import (
    HEADER,
    as_text,
    contents,
    doubts,
    frame,
    kinds,
    parse_cells,
    read,
    save,
    save_workbook,
    simulate,
    summed,
    totals,
    zipped,
)

ROWS = simulate()
TEXT = as_text([HEADER, *ROWS])


def dates(*texts, **options):
    return [str(day) for day in parse_cells(texts, "date", **options).astype("datetime64[D]")]


@pytest.mark.parametrize(
    "text",
    [
        "2020-06-23",
        "2020/6/23",
        "23.06.2020",
        "23.6.20",
        "23. 6. 2020",
        "20200623",
        "23062020",
        "23JUN2020",
        "23jun20",
        "23-Jun-2020",
        "23. Juni 2020",
        "Dienstag, 23. Juni 2020",
        "Di, 23.06.2020",
        "June 23, 2020",
        "44005",
        "44005,99",
        "2020-06-23 23:59:59.5",
        "2020-06-23T00:30:00+02:00",
        "2020-06-23T10:00:00Z",
        "2020-06-23 00:00:00 CEST",
        "23.06.2020 9:05 Uhr",
        "23JUN2020:14:30:00",
        "6/23/2020 2:30 PM",
        "23/06/2020",
        "2020-W26-2",
        "20200623143000",
        " 23.06.2020\xa0",
    ],
)
def test_forms_of_a_date(text):
    assert dates(text, text) == ["2020-06-23"] * 2


@pytest.mark.parametrize("text", ["2020-W53", "2020W53", "2020-KW53", "KW 53/2020", "53. KW 2020"])
def test_an_iso_week_is_its_monday(text):
    assert dates(text) == ["2020-12-28"]


@pytest.mark.parametrize("text", ["31.02.2020", "2021-W53", "202006", "23.06.", "2020-06-23 25:00", "1"])
def test_what_is_no_date(text):
    assert dates(text) == ["NaT"]


def test_march_has_many_names():
    assert set(dates("1. März 2021", "01MRZ2021", "01. Mär. 2021", "01MAR2021", "1. Maerz 21")) == {
        "2021-03-01"
    }


def test_one_order_holds_for_the_whole_column():
    assert dates("01/02/2020", "13/02/2020") == ["2020-02-01", "2020-02-13"]
    assert dates("01/02/2020", "02/13/2020") == ["2020-01-02", "2020-02-13"]
    assert dates("01.02.2020", "03.04.2020") == ["2020-02-01", "2020-04-03"]
    assert dates("01/02/2020", date_order="mdy") == ["2020-01-02"]


@pytest.mark.parametrize(
    "texts",
    [
        ["01/02/2020", "03/04/2020"],
        ["13/02/2020", "02/14/2020", "01/02/2020"],
        ["20-06-23", "21-06-23"],
        ["01/02/2020"] * 300 + ["01/22/2020"],
        ["01/02/2020", "23.06.2020"],
    ],
)
def test_an_open_or_mixed_order_is_refused(texts):
    with pytest.raises(sf.InputError, match="--date-order"):
        dates(*texts)


def test_the_order_is_found_in_the_last_of_many_rows(tmp_path):
    rows = [("01/02/2020", "2020-03-01")] * 120_000 + [("01/13/2020", "2020-03-01")] * 5_000
    assert {death for death, _, _ in read(save(tmp_path / "r.csv", rows, HEADER[:2]))} == {
        dt.date(2020, 1, 2),
        dt.date(2020, 1, 13),
    }


def test_time_zones():
    assert dates("2020-06-22T22:00:00Z", "2020-12-22T23:00:00Z") == ["2020-06-23", "2020-12-23"]
    assert dates("2020-06-22T22:30:00Z") == ["2020-06-22"]
    assert dates("2020-06-22T22:30:00Z", timezone="Europe/Berlin") == ["2020-06-23"]
    assert dates("2020-06-22T22:00:00Z", timezone="UTC") == ["2020-06-22"]


def test_a_time_in_every_row(tmp_path):
    rows = simulate(per_week=1200)
    timed = [
        (f"{d:%d.%m.%Y} {i % 24}:{i % 59:02d}:{i % 53:02d}", f"{r}T23:{i % 60:02d}:{i % 7:02d}-05:00", p, n)
        for i, (d, r, p, n) in enumerate(rows)
    ]
    assert read(save(tmp_path / "r.csv", timed)) == totals(rows)
    in_berlin = totals((d, r + dt.timedelta(1), p, n) for d, r, p, n in rows)
    assert read(pd.DataFrame(timed, columns=HEADER), timezone="Europe/Berlin") == in_berlin


def test_weeks_of_report_are_never_before_their_deaths(tmp_path):
    rows = [("2020-06-26", "2020-W26", "a", 1), ("2020-06-26", "2020-W27", "a", 1)]
    assert [report for _, report, _ in read(save(tmp_path / "r.csv", rows))] == [
        dt.date(2020, 6, 28),
        dt.date(2020, 7, 5),
    ]


@pytest.mark.parametrize(
    ("texts", "kind", "values"),
    [
        (["1.234", "17", "1.234.567", "-2.000"], "integer", [1234, 17, 1234567, -2000]),
        (["19.869", "20.123"], "integer", [19869, 20123]),
        (["1,234", "1 234", "1\u202f234", "1'234", "−3", "+4"], "integer", [1234] * 4 + [-3, 4]),
        (["1.234,00", "3,0", "1e+05"], "integer", [1234, 3, 100000]),
        (["1.234E+03", "1E+00"], "integer", [1234, 1]),
        (["1.000", "0.000", "12.000"], "integer", [1, 0, 12]),
        (["1.5", "x", "-", "inf", "1_0"], "integer", [np.nan, np.nan, 0, np.nan, np.nan]),
        (["1.234", "2.5"], "number", [1.234, 2.5]),
        (["1.234", "2,5"], "number", [1234, 2.5]),
    ],
)
def test_numbers(texts, kind, values):
    np.testing.assert_array_equal(parse_cells(texts, kind), values)


@pytest.mark.parametrize(
    ("texts", "kind"),
    [(["1.234"], "number"), (["1.000", "2.000"], "integer"), (["1.234", "1,234"], "integer")],
)
def test_an_open_decimal_mark_is_refused(texts, kind):
    with pytest.raises(sf.InputError, match="--decimal"):
        parse_cells(texts, kind)
    assert parse_cells(texts, kind, decimal="comma")[0] >= 1000


def test_a_fraction_in_a_typed_cell_is_no_thousand():
    with pytest.raises(sf.InputError, match="row 3: count is no whole number"):
        read(frame(ROWS).assign(count=[1, 1, 1.234] + [1] * (len(ROWS) - 3)))


def test_spellings_of_a_district_are_merged_and_told(tmp_path):
    names = [
        "Neukölln",
        "Neukölln",
        "NEUKÖLLN",
        " neukölln ",
        unicodedata.normalize("NFD", "Neukölln"),
        "01",
        "1",
        "NA",
    ]
    register = read_register(save(tmp_path / "r.csv", [(*ROWS[0][:2], name, 1) for name in names]))
    assert register.districts == ("01", "1", "NA", "Neukölln")
    assert register.count.tolist() == [1, 1, 1, 5]
    assert kinds(register) == ["merged-districts"]
    assert "NEUKÖLLN" in register.notes[0].text


def test_a_death_without_a_district_is_kept_and_told(tmp_path):
    register = read_register(save(tmp_path / "r.csv", [*ROWS, (*ROWS[0][:2], "", 7)]))
    assert contents(register)[*ROWS[0][:2], "unknown"] == 7
    assert kinds(register) == ["blank-districts"]


@pytest.mark.parametrize("name", ["Standesamt", "Geschlecht"])
def test_totals_are_not_counted_beside_their_parts(tmp_path, name):
    whole = summed([(d, r, "Insgesamt", n) for d, r, _, n in ROWS])
    register = read_register(save(tmp_path / "r.csv", summed(ROWS) + whole, [*HEADER[:2], name, "Anzahl"]))
    assert register.count.sum() == len(ROWS)
    assert kinds(register) == ["total-rows"]


@pytest.mark.parametrize("label", ["Berlin insgesamt", "Berlin gesamt", "Alle Bezirke", "Insges."])
@pytest.mark.parametrize("unlisted", [0, 2])
def test_a_total_whose_name_and_sums_agree_is_left_out(tmp_path, label, unlisted):
    whole = summed([(d, r, label, n) for d, r, _, n in ROWS])
    path = save(tmp_path / "r.csv", summed(ROWS[unlisted:]) + whole)
    register = read_register(path)
    assert (doubts(register), doubts(read_register(path, totals="drop"))) == (
        ["total-rows"] * bool(unlisted),
        [],
    )
    assert (contents(register), kinds(register)) == (totals(ROWS[unlisted:]), ["total-rows"])


def test_subtotals_are_left_out_with_their_total(tmp_path):
    halves = [(d, r, "Ost gesamt" if p == "01" else "West gesamt", n) for d, r, p, n in ROWS]
    whole = [(d, r, "Berlin gesamt", n) for d, r, _, n in ROWS]
    assert read(save(tmp_path / "r.csv", summed(ROWS + halves + whole))) == totals(ROWS)


def test_a_region_that_is_only_named_like_a_total_is_kept(tmp_path):
    rows = ROWS + simulate(seed=2, districts=["Brandenburg insgesamt"])
    assert read(save(tmp_path / "r.csv", summed(rows))) == totals(rows)


def test_groups(tmp_path):
    path = save(
        tmp_path / "r.csv", [(*row, "mw"[i % 2]) for i, row in enumerate(ROWS)], [*HEADER, "Geschlecht"]
    )
    for by in ("Geschlecht", "sex"):
        register = read_register(path, by=by)
        assert contents(register) == totals(ROWS)
        assert contents(register.by_group()) == totals(
            (d, r, "mw"[i % 2], 1) for i, (d, r, _, _) in enumerate(ROWS)
        )
    assert read_register(path, by="district").groups == ("01", "02", "Neukölln")
    with pytest.raises(sf.InputError, match="no column Alter"):
        read_register(path, by="Alter")


def test_options_name_any_column(tmp_path):
    path = save(tmp_path / "r.csv", ROWS, ["EF1", "EF2", "EF3", "EF4"])
    with pytest.raises(sf.InputError, match=r"no column death_date.*'EF1'.*--column death_date="):
        read(path)
    assert read(path, column=["death_date=EF1", "report_date=ef2", "district=#3"]) == totals(ROWS)


@pytest.mark.parametrize(
    ("header", "extra", "option"),
    [
        (["Sterbedatum", "Meldedatum", "Bezirk", "Eingangsdatum"], "2021-06-01", "report_date=Meldedatum"),
        (["Sterbedatum", "Meldedatum", "Bezirk", "Sterbedatum"], "2020-01-01", "death_date=#1"),
        (["Sterbedatum", "Meldedatum", "Bezirk", "Fälle gesamt"], "3", "count="),
    ],
)
def test_a_doubtful_column_is_refused(tmp_path, header, extra, option):
    path = save(tmp_path / "r.csv", [(*row[:3], extra) for row in ROWS], header)
    with pytest.raises(sf.InputError, match=f"--column '{option.split('=')[0]}="):
        read(path)
    assert read(path, column=option) == totals(ROWS)


def test_row_numbers_are_not_taken_for_counts(tmp_path):
    path = save(tmp_path / "r.csv", [(i, *row[:3]) for i, row in enumerate(ROWS, 1)], ["N", *HEADER[:3]])
    with pytest.raises(sf.InputError, match="number the rows"):
        read(path)


def test_sparse_counts_under_an_unknown_name_are_told(tmp_path):
    rows = summed(simulate(per_week=90, districts=range(200)))
    assert kinds(read_register(save(tmp_path / "r.csv", rows, [*HEADER[:3], "EF4"]))) == ["unread-counts"]


@pytest.mark.parametrize(
    "text",
    [
        as_text([HEADER, *([i, *row] for i, row in enumerate(ROWS, 1))]),  # R's write.table
        as_text([HEADER, *([*row, ""] for row in ROWS)]),
        TEXT.replace(",", " , "),
        TEXT.replace(",01,", ',="01",').replace(",Neukölln,", ', "Neukölln",'),
        TEXT.replace("\n", "\r\r\n") + "\x1a",
        TEXT.rstrip("\n"),
        as_text([["", *row] for row in [HEADER, *ROWS]]) + "Stand:,23.06.2021,,,\n",
        "# Abzug\n" * 30 + TEXT + f"Summe,,,{len(ROWS)}\n",
        as_text([["Lieferung 1"], HEADER, *ROWS[:99], [], ["Lieferung 2"], HEADER, *ROWS[99:]]),
    ],
    ids=["row names", "last delimiter", "padding", "quotes", "dos", "no line end", "stand", "sum", "joined"],
)
def test_layouts_of_text(tmp_path, text):
    (tmp_path / "r.csv").write_bytes(text.encode())
    assert read(tmp_path / "r.csv") == totals(ROWS)


def test_encodings_that_are_mixed_or_foreign(tmp_path):
    path = tmp_path / "r.csv"
    path.write_bytes(as_text([HEADER, *ROWS[:99]]).encode() + as_text(ROWS[99:]).encode("cp1252"))
    assert read(path) == totals(ROWS)
    path.write_bytes(TEXT.encode().replace(b"Neuk", b"S\xfcd-Neuk", 1))
    with pytest.raises(sf.InputError, match="mixes UTF-8"):
        read(path)
    path.write_bytes(TEXT.encode("cp850"))
    with pytest.raises(sf.InputError, match="--encoding cp850"):
        read(path)
    assert read(path, encoding="cp850") == totals(ROWS)


def test_a_file_of_many_chunks(tmp_path):
    """Its only umlaut comes late, and cells with line breaks lie across the chunks' borders."""
    rows = [*simulate(per_week=1600, districts=["01", "02"]), *ROWS[-9:]]
    grid = [
        [*HEADER, "Bemerkung"],
        *([*row, "x" * 200 + "\n" * (i > 9000) + "y" * 300] for i, row in enumerate(rows)),
    ]
    (tmp_path / "r.csv").write_bytes(as_text(grid, ";", "\r\n").encode("cp1252"))
    assert read(tmp_path / "r.csv") == totals(rows)


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(zipped({"r.csv": TEXT.encode("utf-16")}))))
    assert group_columns("-") == ("district",)
    assert read("-") == totals(ROWS)


def test_sheets(tmp_path):
    sheets = {
        "Summen": [["Sterbedatum", "Anzahl"], [ROWS[0][0], 5]],
        "A": [HEADER, *ROWS[:99]],
        "B": [HEADER, *ROWS[99:]],
    }
    path = save_workbook(tmp_path / "r.xlsx", sheets)
    assert read(path) == totals(ROWS)
    assert read(path, sheet="B") == totals(ROWS[99:])
    with pytest.raises(sf.InputError, match="--sheet one of: 'Summen', 'A', 'B'"):
        read(path, sheet="C")
    with pytest.raises(sf.InputError, match=r"Several sheets fit.*--sheet"):
        read_table(path, [Column("report_date", "date")])


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_files_that_r_writes(tmp_path):
    save(tmp_path / "source.txt", ROWS)
    script = """
        x <- read.csv("source.txt", colClasses = c("Date", "Date", "character", "integer"))
        saveRDS(x, "plain.rds")
        write.csv2(x, "csv2.csv", fileEncoding = "latin1"); write.table(x, "table.tsv", sep = "\t")
        x$district <- factor(x$district); class(x) <- c("tbl_df", "tbl", "data.frame")
        x$death_date <- as.POSIXct(format(x$death_date), tz = "Europe/Berlin")
        x$report_date <- .POSIXct(as.numeric(as.POSIXct(format(x$report_date), tz = "Europe/Berlin")))
        saveRDS(x, "tibble.rds", compress = "xz")
        x$count[2] <- NA; x$death_date[3] <- NA; saveRDS(x, "gaps.rds"); saveRDS(1:3, "vector.rds")
    """
    (tmp_path / "write.R").write_text(script)
    subprocess.run(["env", "LC_ALL=C.UTF-8", "Rscript", "write.R"], cwd=tmp_path, check=True)
    for name in ("plain.rds", "tibble.rds", "csv2.csv", "table.tsv"):
        assert read(tmp_path / name) == totals(ROWS), name
    with pytest.raises(sf.InputError, match=r"row 3: death_date is empty\n  row 2: count is empty"):
        read(tmp_path / "gaps.rds")
    with pytest.raises(sf.InputError, match="no data frame"):
        read(tmp_path / "vector.rds")


@pytest.mark.parametrize(
    "change",
    [
        lambda f: f.assign(death_date=f["death_date"].dt.tz_localize("Asia/Kolkata")),
        lambda f: f.assign(death_date=f["death_date"].dt.date, district=f["district"].astype("category")),
        lambda f: f.assign(report_date=f["report_date"] + pd.Timedelta("23:59:59"), count=1.0),
        lambda f: f.convert_dtypes(dtype_backend="pyarrow"),
        lambda f: f.groupby(HEADER[:3]).sum(),
        lambda f: f.astype(str),
    ],
)
def test_data_frames(change):
    assert read(change(frame(ROWS))) == totals(ROWS)


def test_origin(tmp_path):
    path = save(tmp_path / "r.csv", [(*row, "true") for row in ROWS], [*HEADER, "simulated"])
    origin = read_register(path).origin
    assert (origin.name, origin.sha256, origin.simulated) == (
        "r.csv",
        hashlib.sha256(path.read_bytes()).hexdigest(),
        True,
    )
    first, again, other = (read_register(frame(rows)).origin for rows in (ROWS, ROWS, ROWS[1:]))
    assert first.sha256 == again.sha256 != other.sha256
    assert not first.simulated


def test_other_tables(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text(
        "Einwohner\n\nAGS;Stichtag;Dichte;Tote\n01001;31.12.2020;1.851,9;.\n"
        "01002;31.12.2021;2.077;-\nQuelle: x\n"
    )
    columns = [
        Column("ags", "text"),
        Column("date", "date", ("Stichtag",)),
        Column("density", "number", ("Dichte",)),
        Column("deaths", "integer", ("Tote",), blank=True),
        Column("beds", "integer", required=False),
    ]
    expected = {
        "ags": ["01001", "01002"],
        "date": pd.to_datetime(["2020-12-31", "2021-12-31"]).as_unit("ns"),
        "density": [1851.9, 2077],
        "deaths": [np.nan, 0],
    }
    pd.testing.assert_frame_equal(read_table(path, columns).frame, pd.DataFrame(expected, index=[4, 5]))


def test_real_registers_need_no_options_and_raise_no_alarm(shared):
    paths = sorted((shared / "data" / "registers").glob("*.csv.gz"))
    assert paths
    for path in paths:
        register, plain = read_register(path), pd.read_csv(path)
        assert register.notes == ()
        assert (
            np.bincount(register.district, register.count).tolist()
            == plain.groupby("district")["count"].sum().tolist()
        )
