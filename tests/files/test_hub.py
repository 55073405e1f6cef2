"""Nowcasts in the formats of the hubverse."""

import pandas as pd
import pytest

import sterbefall as sf
from sterbefall.files.example import example_register


@pytest.fixture(scope="module")
def deaths():
    return pd.read_csv(example_register()).query("district < 3 and death_date > '2024'")


def written(deaths, folder, **options):
    result = sf.nowcast(deaths, as_of="2025-02-18", out=folder / "hub.csv", **options)
    return result, pd.read_csv(folder / "hub.csv", dtype={"location": str})


def test_quantiles_are_the_tables_own_and_dated_by_their_last_day(deaths, tmp_path):
    result, hub = written(deaths, tmp_path, hub="quantile", by="district")
    assert hub["value"][hub["output_type_id"] == 0.1].tolist() == pytest.approx(result.table["q0.1"].tolist())
    assert hub["output_type_id"].nunique() == 23
    newest = hub.iloc[-1].tolist()[:6]
    assert newest == ["2025-02-23", "7-day deaths", -1, "2025-02-16", "2", "quantile"]


def test_a_sample_is_one_joint_draw_in_all_its_rows(deaths, tmp_path):
    result, hub = written(deaths, tmp_path, hub="sample", by="district")
    draws = hub.pivot(index=["output_type_id", "horizon"], columns="location", values="value")
    assert draws["total"].tolist() == pytest.approx((draws["1"] + draws["2"]).tolist())
    assert draws["total"][1].tolist() == pytest.approx(result.draws.iloc[0].tolist())


def test_a_method_without_joint_draws_has_no_samples(deaths, tmp_path):
    with pytest.raises(sf.InputError, match="--hub quantile"):
        written(deaths, tmp_path, hub="sample", method="chain-ladder")


@pytest.mark.parametrize(
    ("options", "days"),
    [({}, 7), ({"week_start": "sunday"}, 7), ({"partial_week": True}, 7), ({"per": "day"}, 1)],
)
def test_each_target_ends_its_horizon_after_the_reference_date(deaths, tmp_path, options, days):
    hub = written(deaths, tmp_path, hub="quantile", **options)[1]
    apart = pd.to_datetime(hub["target_end_date"]) - pd.to_datetime(hub["reference_date"])
    assert apart.dt.days.tolist() == (hub["horizon"] * days).tolist()


def test_groups_that_are_no_places_have_a_column_of_their_own(deaths, tmp_path):
    by_sex = deaths[["death_date", "report_date"]].assign(sex=deaths["district"].map({1: "f", 2: "m"}))
    hub = written(by_sex, tmp_path, hub="quantile", by="sex")[1]
    assert (set(hub["location"]), set(hub["sex"])) == ({"total"}, {"total", "f", "m"})
