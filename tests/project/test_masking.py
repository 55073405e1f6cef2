"""Groups and masking in a large register. tests/disclosure has the small ones."""

import json

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from tests.project.conftest import Office, simulate, tuesday


@pytest.fixture
def town(tmp_path, undrawn):
    return Office(tmp_path, simulate(19, shares=(0.6, 0.392, 0.008)))


def test_a_small_district_of_a_large_register_is_pooled_and_the_groups_add_up(town):
    town.edit('# by = ["age", "sex", "district"]', 'by = ["age", "district"]\nage_groups = ["0-79", "80+"]')
    total = town.publish(19).table.set_index("iso_week")
    deaths = town.deaths[town.deaths["report_date"] < tuesday(19)]
    oldest = deaths[deaths["death_date"].dt.strftime("%G-W%V") == total.index[0]]
    folder = town.site / tuesday(19)
    for groups in (
        pd.read_csv(folder / "groups.csv"),
        pd.DataFrame(json.loads((folder / "weekly.json").read_bytes())["groups"]),
        pd.read_csv(town.site / "figures.csv").dropna(subset="by"),
    ):
        ages, districts = (
            groups[groups["by"] == by].pivot(index="iso_week", columns="group", values="estimate")
            for by in ("age", "district")
        )
        assert list(districts) == ["A", "B + C"]
        for table, is_first in ((ages, oldest["age"] < 80), (districts, oldest["district"] == "A")):
            np.testing.assert_allclose(table.sum(axis=1), total["estimate"])
            np.testing.assert_allclose(table.iloc[0], [sum(is_first), sum(~is_first)], atol=1)


def test_codes_with_one_name_are_one_group(town):
    town.edit('# by = ["age", "sex", "district"]', 'by = "district"')
    town.edit('# "01" = "Mitte"', 'B = "Land"\nC = "Land"')
    town.publish(19)
    groups = pd.read_csv(town.site / tuesday(19) / "groups.csv")
    assert (set(groups["group"]), groups["masked"].any()) == ({"A", "B"}, False)


def test_dates_of_birth_become_age_groups(tmp_path, undrawn):
    deaths = simulate(15).query("report_date < '2022-04-18'")
    born = deaths["death_date"] - pd.to_timedelta(deaths["age"] * 365.25 + 100, "D").dt.round("D")
    sf.report(deaths, by="age", out=tmp_path / "a", engine="embedded")
    sf.report(deaths.drop(columns="age").assign(Geburtsdatum=born), by="Geburtsdatum", out=tmp_path / "b")
    one, other = (pd.read_csv(tmp_path / name / "groups.csv") for name in "ab")
    assert list(one["group"].unique()) == ["0-64", "65-74", "75-84", "85+"]
    pd.testing.assert_frame_equal(one, other)


@pytest.mark.parametrize(
    ("by", "cause"),
    [('["district", "side"]', "lies within one of side"), ('"age"\nage_groups = "0-64,70+"', "lies in 0 of")],
)
def test_groups_that_cannot_be_published_are_refused(town, by, cause):
    town.deaths["side"] = town.deaths["district"].map({"A": "east", "B": "west", "C": "west"})
    town.edit('# by = ["age", "sex", "district"]', f"by = {by}")
    with pytest.raises(sf.InputError, match=cause):
        town.publish(19)


def test_a_small_first_count_is_masked_but_its_estimate_stays(tmp_path, undrawn):
    deaths = simulate(15).query("report_date < '2022-04-18'")
    newest = deaths.index[deaths["death_date"] >= "2022-04-11"]
    result = sf.report(deaths.drop(newest[2:]), out=tmp_path, engine="embedded")
    row = pd.read_csv(tmp_path / "weekly.csv").iloc[-1]
    assert (np.isnan(row["reported"]), row["estimate"]) == (True, result.table["estimate"].iloc[-1])
    assert result.table["reported"].iloc[-1] == 2
    assert "Counts below 3" in result.notes[-1]


def test_the_stragglers_of_a_silent_district_are_not_counted_in_public(tmp_path, undrawn):
    deaths = simulate(15).query("report_date < '2022-04-18'")
    silent = deaths.query("district == 'A' and report_date >= '2022-04-11'").index
    sf.report(deaths.drop(silent[2:]), out=tmp_path, engine="embedded")
    assert "only 2 reports from A" in " ".join(sf.nowcast(deaths.drop(silent[2:])).notes)
    for name in ("weekly.csv", "weekly.json"):
        text = (tmp_path / name).read_text("utf-8")
        assert ("only a few reports from A" in text, '"reports": 2' in text, "2 rep" in text) == (
            True,
            False,
            False,
        )


def test_the_excess_of_a_group_is_its_estimate_less_the_expected(tmp_path, undrawn):
    sf.report(simulate(230), by="age", out=tmp_path, as_of=tuesday(225))
    groups = pd.read_csv(tmp_path / "groups.csv").dropna(subset="excess")
    assert len(groups) > 8
    difference = groups["estimate"] - groups["expected"]
    np.testing.assert_allclose(groups["excess"], difference, atol=0.011)
    np.testing.assert_allclose(groups["excess_percent"], 100 * difference / groups["expected"], atol=0.1)
