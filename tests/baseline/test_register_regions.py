import pandas as pd
import pytest

import sterbefall as sf
from sterbefall import weeks
from sterbefall.files.official.deaths import read_history
from sterbefall.files.official.labels import STATES

AS_OF = weeks.parse_day("2020-06-23", "as_of")
TWO_STATES = {"Berlin": 10, "Bayern": 30}
OFFICES = {"Mitte": 10, "Pankow": 30}


def register(deaths_a_day, header="Bundesland", delays=None):
    days = pd.date_range("2014-12-01", "2020-06-30")
    parts = [
        {
            "death_date": days,
            "report_date": days + pd.Timedelta(days=(delays or {}).get(name, 3)),
            header: name,
            "count": count,
        }
        for name, count in deaths_a_day.items()
    ]
    rows = pd.concat(map(pd.DataFrame, parts), ignore_index=True)
    return rows[rows["report_date"] <= "2020-06-30"]


def observed(rows, **options):
    sums = sf.expected(rows, year=2019, **options).sums
    return dict(zip(sums["region"], sums["observed"] / 364, strict=True))


@pytest.mark.parametrize(
    ("region", "a_day"),
    [(None, {"all": 40}), ("berlin", {"Berlin": 10}), (["Berlin", "Bayern"], TWO_STATES)],
)
def test_a_region_selects_its_district(region, a_day):
    assert observed(register(TWO_STATES), region=region) == a_day


def test_a_country_is_the_sum_of_its_states_alone():
    rows = register(dict.fromkeys([*STATES["Österreich"], "Ausland"], 2))
    assert observed(rows, region="Österreich") == {"Österreich": 18}


def test_each_district_is_complete_by_its_own_delays():
    rows = register(TWO_STATES, delays={"Berlin": 140})
    table = sf.expected(rows, year=2020, region=list(TWO_STATES)).table.dropna(subset="observed")
    last = table.groupby("region")["iso_week"].max()
    assert last["Berlin"] < "2020-W08" < last["Bayern"]
    assert set(table["observed"]) == {70, 210}


@pytest.mark.parametrize("districts", [TWO_STATES, OFFICES, {"Berlin": 10}])
def test_a_name_that_is_no_district_is_refused(districts):
    with pytest.raises(sf.InputError, match=f"no district 'Hamburg'.*{min(districts)}"):
        observed(register(districts), region="Hamburg")


def test_a_name_that_only_picks_the_population_gets_a_note(population):
    result = sf.expected(register(OFFICES, "Standesamt"), year=2019, region="Berlin", population=population)
    assert result.sums["observed"].tolist() == [40 * 364]
    assert "ALL its deaths are taken as those of Berlin" in result.notes[0]


@pytest.mark.parametrize(("districts", "region"), [(TWO_STATES, "Bremen"), (OFFICES, ["Mitte", "Berlin"])])
def test_a_population_does_not_excuse_every_name(population, districts, region):
    with pytest.raises(sf.InputError, match="no district"):
        observed(register(districts), region=region, population=population)


@pytest.mark.parametrize(("header", "more"), [("Land", {}), ("Bundesland", {"Standesamt": "Mitte"})])
def test_an_unread_column_of_states_is_not_added_up(population, header, more):
    rows = register(TWO_STATES, header).assign(**more)
    with pytest.raises(sf.InputError, match=f"district={header}"):
        observed(rows, region="Berlin", population=population)
    assert observed(rows, region="Berlin", column={"district": header}) == {"Berlin": 10}


def test_a_file_without_regions_takes_the_name_with_a_note(daily):
    for rows in (daily(), register({"Berlin": 10}).drop(columns="Bundesland")):
        assert "ALL its deaths" in sf.expected(rows, year=2019, region="Hamburg").notes[0]


def test_the_history_region_selects_a_district_or_is_refused():
    rows = register(TWO_STATES)
    assert read_history(rows, AS_OF, "Berlin").deaths.total == pytest.approx(10)
    with pytest.raises(sf.InputError, match="no district 'Hamburg'"):
        read_history(rows, AS_OF, "Hamburg")
