"""The command, the plot and the German document."""

import re
import runpy
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader
from quarto.quarto import path as quarto_path

import sterbefall as sf
from sterbefall.epidemiology import figures
from sterbefall.epidemiology.content import GERMAN
from sterbefall.epidemiology.inputs import EXAMPLE
from sterbefall.publication.drawing import drawn


def pdf_text(folder):
    return " ".join(
        " ".join(page.extract_text() for page in PdfReader(folder / "epidemic.pdf").pages).split()
    )


def test_the_command_writes_what_the_function_returns(cli, cases, regions, tmp_path):
    cases.to_csv(tmp_path / "cases.csv", index=False)
    regions.to_csv(tmp_path / "regions.csv", index=False)
    options = [
        "--regions",
        "regions.csv",
        "--as-of",
        "2031-05-19",
        "--weeks",
        2,
        "--out",
        "x.csv",
        "--plot",
        "x.png",
    ]
    done = cli("epidemic", "cases.csv", *options, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "")
    assert "Note: Assumed" in done.stderr
    expected = sf.epidemic(cases, regions=regions, as_of="2031-05-19", weeks=2).table
    assert pd.read_csv(tmp_path / "x.csv")["upper"].to_numpy() == pytest.approx(expected["upper"].to_numpy())
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")


def test_the_summary_adds_up_the_table(example, pick):
    last_week = pick(example, "cases", "lockdown")["2024-12-09":"2024-12-15"].sum()
    assert re.search(rf"lockdown 2024-12-09 \S+ +{last_week:,.0f} \(", example.summary())
    assert example.summary().startswith("Simulated")


def test_the_plot_shows_the_tables_values(example, pick):
    icu = example.plot().axes[4]
    assert icu.get_title("left") == "ICU beds"
    assert list(icu.lines[0].get_ydata()) == list(pick(example, "icu_beds"))


@pytest.mark.parametrize("engine", ["embedded", pytest.param("quarto", marks=pytest.mark.quarto)])
def test_the_document(engine, tmp_path, pick):
    if engine == "quarto" and not quarto_path():
        pytest.skip("Quarto is not installed")
    result = sf.epidemic(example=True, report=tmp_path, engine=engine)
    last_week = pick(result, "cases")["2024-12-09":"2024-12-15"].sum()
    html = " ".join((tmp_path / "epidemic.html").read_text("utf-8").split())
    for text in (html, pdf_text(tmp_path)):
        assert "Die Szenarien sind Annahmen, keine Vorhersagen." in text
        assert f"rund {round(last_week, -2):,.0f} gemeldete".replace(",", ".") in text
        assert "Simulierte Daten" in text
        assert "Abbildung 5" in text
        assert "Regionen mit der höchsten Reproduktionszahl" in text
        assert "{python}" not in text
    r = result.table.query("quantity == 'r' and scenario == 'base' and '2024-11-17' < date < '2024-11-19'")[
        1:
    ]
    table = re.search(r'id="table-highest-r".*?</table>', html)[0]
    assert re.findall(r"<tr> <td[^>]*>(.*?)<", table) == list(r.nlargest(10, "estimate")["region"])
    assert "(angenommen)" not in html
    assert set(pd.read_csv(tmp_path / "epidemic.csv")["region"]) == {"total"}


def test_the_document_of_bare_data_says_what_is_missing(cases, regions, config, tmp_path):
    own = config("scenarios.'<b>$x$ #y' = { change = -0.1 }")
    gappy = cases[cases["date"] != "2031-03-03"]
    folder = tmp_path / "site"
    sf.epidemic(
        gappy,
        regions=regions[["region", "population"]],
        as_of="2031-03-10",
        config=own,
        report=folder,
        engine="embedded",
    )
    html = " ".join((folder / "epidemic.html").read_text("utf-8").split())
    for words in ("Eine Karte entfällt", "Wirkung ist angenommen", "deutlich zu schmal", "fehlen Fallzahlen"):
        assert words in html
    assert "Intensivbetten (angenommen)" in html
    assert "Für Betten, Intensivbetten und Todesfälle liegt keine Datenreihe vor" in html
    assert "Simulierte" not in html
    assert "<b>$x$" not in html
    assert "<b>$x$ #y" in pdf_text(folder)


def test_the_example_is_what_its_script_makes():
    script = runpy.run_path(str(Path(__file__).parents[2] / "data-raw" / "example_epidemic.py"))
    assert script["config"]() == (EXAMPLE / "config.toml").read_text("utf-8")
    for name, table in script["simulate"]().items():
        assert (
            table.iloc[:, -1].astype(str).tolist()
            == pd.read_csv(EXAMPLE / name, dtype=str).iloc[:, -1].tolist()
        )


def test_the_german_counties_run_without_a_config_and_beat_no_change(shared, pick):
    folder = shared / "data/epidemic"
    result = sf.epidemic(folder / "county_daily.csv.gz", regions=folder / "counties.csv", as_of="2021-01-25")
    published = pd.read_csv(folder / "national_weekly_as_reported.csv", index_col="week_end")["cases"]
    ours = pick(result, "cases")["2021-01-31":"2021-02-06"].sum()
    assert result.table["region"].nunique() == 401
    assert abs(ours - published["2021-02-06"]) < abs(published["2021-01-23"] - published["2021-02-06"]) / 2


def test_the_map_names_its_states_and_the_scenarios_share_a_scale(example):
    projection = example._projection
    regions = projection.fit.data.regions
    county_map = partial(figures.county_map, projection=projection, centroid=regions.centroid)
    assert {text.get_text() for text in drawn(county_map, GERMAN, False).axes[1].texts} == set(regions.states)
    panels = drawn(partial(figures.scenarios, projection=projection, names="abcdef"), GERMAN, False).axes[1:]
    assert len({axes.get_ylim() for axes in panels}) == 1
