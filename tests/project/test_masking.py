"""Groups, and that nothing masked can be worked out from what is published."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sterbefall as sf
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import LeftOut
from sterbefall.edition.masking import mask
from tests.project.conftest import Office, simulate, tuesday

MONDAY = pd.Timestamp("2022-01-03")


def settled(counts):
    """An edition of one week whose estimates are its counts, which is the worst case."""

    def rows(values):
        return pd.DataFrame(
            {"week": MONDAY, "lag": 0, **dict.fromkeys(("estimate", "lower", "upper"), values)}
        )

    total = rows([float(sum(counts))]).assign(reported=sum(counts))
    groups = rows(np.array(counts, float)).assign(by="x", group=range(len(counts)), masked=False)
    return Edition({}, "", 19003, "auto", {}, total, None, None, LeftOut(None, ()), (), None, groups=groups)


@given(st.lists(st.integers(0, 9), min_size=2, max_size=5), st.integers(3, 5))
def test_the_sum_leaves_every_masked_cell_open(counts, below):
    groups = mask(settled(counts), below).groups
    hidden = groups["masked"].to_numpy()
    assert hidden[np.array(counts) < below].all()
    assert list(groups["estimate"].isna()) == list(hidden)
    if min(counts) >= below:
        assert not hidden.any()
    elif not hidden.all():
        # Even a reader who knows that one cell is small and which other one covers it has every choice left.
        assert np.array(counts)[hidden].sum() - below >= below - 1
        assert np.array(counts)[hidden].max() >= below


@given(st.lists(st.integers(0, 9), min_size=3, max_size=4), st.data())
def test_two_editions_together_never_show_all_but_one_cell(counts, data):
    first = mask(settled(counts))
    later = [count + data.draw(st.integers(0, 3)) for count in counts]
    second = mask(settled(later), last=first)
    if any(0 < now < 3 for now in later):
        assert (first.groups["masked"] & second.groups["masked"]).sum() >= 2


def test_the_cover_stays_when_another_group_becomes_the_smaller():
    first = mask(settled([1, 5, 6, 20]))
    assert list(mask(settled([1, 7, 6, 20]), last=first).groups["masked"]) == [True, True, False, False]


def test_a_wide_interval_loses_only_its_small_bound():
    edition = settled([12, 30])
    edition.groups["lower"] = [2.0, 15.0]
    groups = mask(edition).groups
    assert (list(groups["estimate"]), list(groups["lower"].isna())) == ([12, 30], [True, False])


@pytest.fixture
def town(tmp_path, undrawn):
    return Office(tmp_path, simulate(19, shares=(0.6, 0.392, 0.008)))


def test_groups_add_up_and_small_ones_are_masked_in_every_file(town):
    town.edit('# by = ["age", "sex", "district"]', 'by = ["age", "district"]\nage_groups = ["0-79", "80+"]')
    total = town.publish(19).table.set_index("iso_week")
    deaths = town.deaths[town.deaths["report_date"] < tuesday(19)]
    deaths = deaths.assign(iso_week=deaths["death_date"].dt.strftime("%G-W%V"))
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
        np.testing.assert_allclose(ages.sum(axis=1), total["estimate"])
        oldest = deaths[deaths["iso_week"] == ages.index[0]]
        np.testing.assert_allclose(ages.iloc[0], [sum(oldest["age"] < 80), sum(oldest["age"] >= 80)], atol=1)
        counts = pd.crosstab(deaths["iso_week"], deaths["district"]).loc[districts.index]
        small = counts["C"].isin([1, 2]) & (np.arange(len(counts)) < 7)  # weeks that are as good as complete
        assert small.sum() >= 3
        assert districts.loc[small, ["B", "C"]].isna().all(axis=None)
        assert districts["A"].notna().all()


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


@pytest.mark.parametrize(("method", "below"), [("auto", 3), ("berlin", 5)])
def test_a_village_publishes_no_small_total_nor_anything_that_gives_one(tmp_path, undrawn, method, below):
    village = Office(tmp_path, simulate(170, a_day=0.45))
    village.edit('# method = "auto"', f'method = "{method}"\nwindow = 6\noffset = 10')
    village.edit("mask_below = 3", f"mask_below = {below}")
    village.edit("# max_delay = 52", "max_delay = 6")
    village.publish(169, as_of=tuesday(169), force=True)
    true = village.publish(170, as_of=tuesday(170), force=True).table
    record = json.loads((village.site / tuesday(170) / "weekly.json").read_bytes())
    small = true["reported"].between(1, below - 1) & (true["estimate"] < below)
    assert small.any()
    for table in (pd.DataFrame(record["table"]), pd.read_csv(village.site / tuesday(170) / "weekly.csv")):
        assert (
            table[small]
            .select_dtypes("number")
            .drop(columns="lag")
            .filter(regex="^[^b]")
            .isna()
            .all(axis=None)
        )
    excess = pd.DataFrame(record["excess"]["weeks"])
    assert (
        excess.loc[small, ["estimate", "excess", "excess_lower", "probability_above"]].isna().all(axis=None)
    )
    course = pd.DataFrame(record["excess"]["course"]).T
    counts = [
        *(record["reported"].values(), *(series.values() for series in record["earlier"].values())),
        *(course[name][:-12] for name in ("count", "before_1", "before_2")),
        *([row[name] for row in record["revisions"]["weeks"]] for name in ("reported", "previous_reported")),
        pd.read_csv(village.site / "figures.csv")["reported"],
    ]
    assert not pd.Series(itertools.chain(*counts), dtype=float).between(0.5, below - 0.5).any()
    # Each of these is a sum, mean or share over weeks of which some are masked.
    assert not any([record["speed"], record["accuracy"], record["excess"].get("since_new_year")])
    assert (course["expected"] % 1 == 0).all()
    assert not any(
        note["facts"].get("count") in range(1, below) for note in record["notes"] if "late" in note["kind"]
    )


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
