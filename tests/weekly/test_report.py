"""The weekly publication, through the public interface."""

import hashlib
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import quarto

import sterbefall as sf
from sterbefall.files.example import example_register, example_temperature
from sterbefall.publication.rounding import printed

ROOT = Path(__file__).resolve().parents[2]
AS_OF = "2022-12-06"  # 38 weeks into the register, which goes on for twelve more
NAMES = ("#panic() $x$", "<script>", "=SUM(A1)")


def german(value):
    return f"{int(value + 0.5):,}".replace(",", ".")


def figures_of(page):
    return re.findall(r'<img[^>]*class="(?:wide|narrow|column)"[^>]*>', page.html)


@pytest.fixture(scope="module")
def register(simulate, tmp_path_factory):
    """With three districts of which one has stopped reporting, and one row that cannot be read."""
    table = simulate(60, NAMES, a_day=90).query("death_date >= '2022-03-14'")
    silent = (table["district"] == NAMES[1]) & table["report_date"].between("2022-11-21", "2022-12-04")
    table.loc[silent, "report_date"] = pd.Timestamp("2022-12-07")
    path = tmp_path_factory.mktemp("register") / "meldungen.csv"
    path.write_text(table.to_csv(index=False) + "2022-02-30,2022-03-05,=SUM(A1)\n", encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def page(register, tmp_path_factory, site):
    out = tmp_path_factory.mktemp("report") / "new" / "site"
    sf.report(register, as_of=AS_OF, engine="embedded", out=out, skip_bad_rows=True)
    return site(out)


@pytest.fixture(scope="module")
def nowcast(register):
    return sf.nowcast(register, as_of=AS_OF, skip_bad_rows=True).table


def test_it_opens_with_the_newest_week(page, nowcast):
    estimate, lower, upper = map(german, printed(nowcast).iloc[-1][["estimate", "lower", "upper"]])
    sentence = (
        "In der Kalenderwoche 48/2022 (28. November bis 4. Dezember 2022) gab es schätzungsweise "
        f"{estimate} Sterbefälle (95-%-Intervall: {lower} bis {upper})."
    )
    for text in (page.page_text, page.pdf_text):
        assert 0 < text.index(sentence) < text.index("Hinweise zu dieser Ausgabe") < text.index("Abbildung a")
    assert page.letters == "abcdefg"


def test_table_csv_and_record_hold_the_numbers_of_nowcast(page, nowcast, register):
    berlin = sf.nowcast(register, as_of=AS_OF, method="berlin", skip_bad_rows=True).table["estimate"]
    columns = ["lag", "reported", "estimate", "lower", "upper"]
    expected = printed(nowcast)[columns].map(german)
    assert [row[2:-1] for row in page.rows("results")] == expected[::-1].to_numpy().tolist()
    beside = [row[-1] for row in page.rows("results")[::-1]]
    assert beside[-1] == "x"
    assert (
        abs(berlin - list(map(int, beside[:-1]))) <= (nowcast["upper"] - nowcast["lower"])[:-1] / 20 + 0.5
    ).all()
    for table in (pd.read_csv(page.folder / "weekly.csv"), pd.DataFrame(page.record["table"])):
        np.testing.assert_allclose(table[columns], nowcast[columns], rtol=1e-12)
        np.testing.assert_allclose(table["berlin_estimate"], [*berlin, np.nan], rtol=1e-12)


def test_the_record_says_where_the_numbers_come_from(page, register):
    record = page.record
    assert record["input"] == {
        "name": "meldungen.csv",
        "sha256": hashlib.sha256(register.read_bytes()).hexdigest(),
        "skipped_rows": 1,
        "simulated": False,
    }
    assert (record["version"], record["package_version"]) == (1, sf.__version__)
    assert (record["as_of"], record["method"], record["parameters"]["seed"]) == (AS_OF, "auto", 1)
    assert [rule["lag"] for rule in record["parameters"]["berlin"]["lags"]] == list(range(1, 11))


def test_accuracy_is_that_of_live_nowcasts_against_settled_counts(page, register):
    deaths = pd.read_csv(register)[:-1].astype({"death_date": "datetime64[s]"})
    known = deaths[deaths["report_date"] < "2022-12-05"]
    final = known["death_date"].dt.to_period("W").dt.start_time.value_counts()
    dates = page.record["accuracy"]["dates"]
    assert pd.Timestamp(AS_OF) - pd.Timestamp(dates[-1]) >= pd.Timedelta(weeks=10)
    past = pd.concat(sf.nowcast(known, as_of=date, method="berlin").table for date in dates)
    error = (past["estimate"] - past["week"].map(final)).abs().groupby(past["lag"]).mean()
    shown = [float(row[4].replace(",", ".")) for row in page.rows("accuracy")[1:]]
    np.testing.assert_allclose(shown, error, atol=0.0501)


def test_later_reports_change_nothing_but_the_red_line(page, register, tmp_path, site):
    deaths = pd.read_csv(register)[:-1]
    sf.report(deaths[deaths["report_date"] < "2022-12-05"], as_of=AS_OF, engine="embedded", out=tmp_path)
    cut = site(tmp_path)
    assert cut.files()["weekly.csv"] == page.files()["weekly.csv"]
    assert cut.record["accuracy"] == page.record["accuracy"]
    assert figures_of(cut)[:-2] == figures_of(page)[:-2]
    assert "späteren Stand" in page.page_text
    assert "späteren Stand" not in cut.page_text


def test_what_went_wrong_is_said_in_german(page):
    for text in (page.page_text, page.pdf_text):
        assert "Seit dem 20. November 2022 sind aus dem Gebiet <script> keine" in text
        assert "Eine fehlerhafte Zeile" in text
        assert "Der Vergleich mit den erwarteten Sterbefällen entfällt" in text


def test_dates_that_the_back_test_had_to_leave_out_are_counted(page):
    (note,) = [n for n in page.record["notes"] if n["facts"].get("method") == "berlin"]
    count, tried = note["facts"]["count"], note["facts"]["of"]
    assert count == 17  # the Berlin method needs 20 weeks, and the first date has three
    assert count + len(page.record["accuracy"]["dates"]) == tried
    assert f"leaves out {count} of {tried} dates" in note["text"]
    section = page.page_text.partition("Wie genau ist die Schätzung?")[2].partition("Datenstand ist der")[0]
    assert f"Für {count} von {tried} früheren Datenständen gab es keine Schätzung (Berliner" in section


def test_the_page_is_self_contained_and_describes_its_figures(page):
    assert "<script" not in page.html
    assert "@import" not in page.html
    targets = set(re.findall(r'(?:src|href)="([^"]*)"', page.html))
    assert {target for target in targets if not target.startswith(("data:", "#"))} < page.files().keys()
    assert len(figures_of(page)) == 11
    assert all(re.search(r'alt="[^"]{40,}"', image) for image in figures_of(page))


def test_the_pdf_is_a4_archival_tagged_and_vector(page):
    pdf = page.pdf
    assert {(round(sheet.mediabox.width), round(sheet.mediabox.height)) for sheet in pdf.pages} == {
        (595, 842)
    }
    assert b"<pdfaid:part>2<" in pdf.root_object["/Metadata"].get_data()
    assert pdf.root_object["/MarkInfo"]["/Marked"].value
    assert pdf.root_object["/Lang"].startswith("de")
    assert not any(sheet.images for sheet in pdf.pages)
    objects = [pdf.get_object(number) for number in range(1, pdf.trailer["/Size"])]
    assert (
        sum(isinstance(item, dict) and "/Alt" in item and item.get("/S") == "/Figure" for item in objects)
        == 8
    )


@pytest.mark.parametrize("name", ["bulletin.pdf", "bulletin-en.pdf", "weekly.pdf"])
def test_no_page_and_no_column_is_a_third_empty(page, name):
    assert page.empty_shares(name).max() < 1 / 3


def test_an_edited_copy_with_the_berlin_method_and_no_districts(simulate, tmp_path, site):
    own = sf.templates(tmp_path / "own")
    for name, old, new in [
        ("weekly.qmd", "Warum geschätzt", "Weshalb"),
        ("settings.toml", 'n = ""', 'n = "Ost"'),
    ]:
        (own / name).write_text((own / name).read_text("utf-8").replace(old, new), "utf-8")
    deaths = simulate(36, districts=())
    options = {"parameters": sf.tune(deaths), "level": 0.8, "as_of": "2022-09-27"}  # two weeks after its end
    result = sf.report(deaths, templates=own, engine="embedded", out=tmp_path / "site", **options)
    pd.testing.assert_frame_equal(result.table, sf.nowcast(deaths, **options).table)
    page = site(tmp_path / "site")
    assert page.letters == "abcdefg"
    for words in ("Weshalb wird", "Ost, Schätzung bis", "80-%-Intervall", "unterscheiden keine Bezirke"):
        assert words in page.page_text
    assert "Das verwendete Verfahren berücksichtigt das nicht" in page.page_text
    assert "Meldemodell" not in page.page_text


def test_a_short_register_gets_a_shorter_publication(simulate, tmp_path, site):
    result = sf.report(simulate(14), engine="embedded", out=tmp_path)
    assert site(tmp_path).letters == "abcdeg"
    assert site(tmp_path).empty_shares("weekly.pdf").max() < 1 / 3
    assert "Die Genauigkeit lässt sich noch nicht messen" in site(tmp_path).page_text
    assert any("Berlin method's estimate is left out" in note for note in result.notes)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"example": False}, "either a register"),
        ({"engine": "latex"}, "auto, quarto, embedded"),
        ({"method": "best"}, "no method"),
        ({"templates": "nowhere"}, "no weekly.qmd"),
        ({"out": __file__}, "not a folder"),
        ({"history_region": "Berlin"}, "--history"),
        ({"as_of": "1990-01-02"}, "outside the data"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(tmp_path, options, cause):
    with pytest.raises(sf.InputError, match=cause):
        sf.report(**{"example": True, "engine": "embedded", "out": tmp_path / "site", **options})
    assert not list(tmp_path.iterdir())


def test_the_input_is_never_written_over(tmp_path, cli):
    (tmp_path / "weekly.csv").write_text("death_date,report_date\n")
    done = cli("report", tmp_path / "weekly.csv", "--out", tmp_path)
    assert (done.returncode, "is an input" in done.stderr) == (2, True)


def test_the_example_is_marked_and_shows_expected_deaths(tmp_path, cli, site):
    untuned = ("--method", "auto", "--window", 20, "--offset", 10)
    done = cli("report", "--example", *untuned, "--engine", "embedded", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    page = site(tmp_path / "site")
    assert page.letters == "abcdefg"
    assert [row[:2] for row in page.rows("excess")] == [[row[0], row[4]] for row in page.rows("results")]
    assert all("Simulierte Daten" in sheet.extract_text() for sheet in page.pdf.pages)
    assert all('alt="Simulierte Daten' in image for image in figures_of(page))
    assert pd.read_csv(page.folder / "weekly.csv")["simulated"].all()
    assert page.record["input"]["simulated"]
    assert done.stdout.startswith("Simulated data")


def test_the_example_is_what_its_script_makes(tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "data-raw/example_register.py", tmp_path / "made.csv.gz"], check=True
    )
    for made, shipped in [
        ("made.csv.gz", example_register()),
        ("example_temperature.csv.gz", example_temperature()),
    ]:
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / made), pd.read_csv(shipped))


@pytest.mark.quarto
@pytest.mark.skipif(not quarto.path(), reason="Quarto is not installed")
def test_both_engines_give_the_same_publication(page, register, tmp_path, site):
    sf.report(register, as_of=AS_OF, engine="quarto", out=tmp_path, skip_bad_rows=True)
    assert site(tmp_path).page_text == page.page_text
    assert site(tmp_path).pdf_text == page.pdf_text


def test_a_history_file_brings_the_expected_deaths(simulate, tmp_path, site):
    days = pd.date_range("2017-01-01", "2021-12-31")
    counts = np.random.default_rng(1).poisson(30, len(days))
    pd.DataFrame({"date": days, "deaths": counts}).to_csv(tmp_path / "history.csv", index=False)
    options = {"history": tmp_path / "history.csv", "reference_years": "2018-2021"}
    sf.report(simulate(14), engine="embedded", out=tmp_path / "site", **options)
    page = site(tmp_path / "site")
    assert "aus den Jahren 2018 bis 2021" in page.page_text
    assert all(abs(int(row[2]) - 7 * 30) < 15 for row in page.rows("excess"))
    assert page.record["excess"]["history"]["name"] == "history.csv"
