import json
import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import sterbefall as sf
from sterbefall import weeks
from sterbefall.baseline.ages import parse_band
from sterbefall.baseline.deaths import NO_REGION
from sterbefall.edition.excess import LeftOut, assess, from_record, to_record
from sterbefall.edition.verdict import averaged_weeks
from sterbefall.files.official.deaths import read_history
from sterbefall.files.official.population import read_population
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.publication.weekly.bulletin import left_out
from sterbefall.publication.weekly.excess_section import cells, texts
from sterbefall.publication.wording import GERMAN
from sterbefall.triangle import build_triangle

AS_OF = weeks.parse_day("2020-01-28", "as_of")
WEEKS = weeks.last_full_week(AS_OF) - np.arange(1, 11)


def reports(first="2013-12-02", delays=((2, 60), (30, 10), (175, 30))):
    """100 deaths a day, of which 30 take 25 weeks to be reported. The file runs on beyond the as-of day."""
    days = pd.date_range(first, "2020-12-31")
    parts = [{"death_date": days, "report_date": days + pd.Timedelta(days=d), "count": n} for d, n in delays]
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True)


def history(deaths=100, first="2013-12-02"):
    return pd.DataFrame({"date": pd.date_range(first, "2020-12-31"), "deaths": deaths})


def triangle(rows, as_of=AS_OF):
    return build_triangle(read_register(rows), as_of, 52)


@cache
def usual():
    return triangle(reports())


@cache
def slow():
    """Of the newest week 20% are in, and of the one before it 80%."""
    return triangle(reports(delays=((2, 20), (14, 60), (175, 20))))


def section(rows=None, newest=700, seen=None, **options):
    """The newest week counts as hot, so that it may be raised before half of it is reported."""
    draws = np.full((1001, 10), 700.0)
    draws[:, 0] = newest + np.linspace(-50, 50, 1001)
    return assess(
        seen or (usual() if rows is None else triangle(rows)), WEEKS, draws, driven=WEEKS[:1], **options
    )


class Shown(SimpleNamespace):
    """What the wording needs of an edition."""

    __hash__ = object.__hash__


def as_edition(found):
    nowcast = found.course.dropna(subset="lower")[["lower", "upper"]].reset_index(drop=True)
    table = found.table[["week", "estimate"]].join(nowcast).assign(reported=0)
    return Shown(
        table=table,
        excess=found,
        level=0.95,
        inhabitants=None,
        parameters=None,
        has_comparison=False,
        notes=(),
    )


def said(found):
    return {key: text.replace("\xa0", " ") for key, text in texts(as_edition(found), GERMAN).items()}


def test_incomplete_reference_weeks_do_not_pull_the_band_down():
    found = section()
    assert found.table["expected"].to_numpy() == pytest.approx(700)
    assert found.course["count"].to_numpy() == pytest.approx(700)
    assert "nicht erhöht" in said(found)["excess"]


def test_later_reports_change_nothing():
    rows = reports()
    later = rows["report_date"] >= "2020-01-27"
    changed = rows.assign(count=rows["count"].mask(later, 500))
    assert to_record(section(changed)) == to_record(section(rows[~later]))


def test_a_history_cannot_bring_in_later_reports():
    knowing = history()
    knowing.loc[knowing["date"] > "2019-06-01", "deaths"] = 150
    found = section(reports("2018-06-04"), history=read_history(knowing, AS_OF), baseline="vienna")
    assert found.table["expected"].to_numpy() == pytest.approx(700)
    assert to_record(found)["history"]["name"] == "data frame"
    assert found.reference_years[2020] == (2015, 2016, 2017, 2018, 2019)


def test_a_register_serves_as_history_up_to_the_as_of_day():
    rows = reports()
    rows.loc[rows["report_date"] >= "2020-01-27", "count"] = 500
    found = section(reports("2018-06-04"), history=read_history(rows, AS_OF))
    assert found.table["expected"].to_numpy() == pytest.approx(700)


def test_the_interval_of_the_excess_holds_the_errors_of_nowcast_and_baseline():
    newest = section(newest=794, baseline="vienna").table.iloc[-1]
    assert (newest["iso_week"], newest["band_upper"]) == ("2020-W03", 769)
    assert newest["probability_above"] == pytest.approx(0.745, abs=0.002)
    # 95% of the draws lie within 47.5, and of Poisson counts around 700 from 649 to 752.
    interval = np.array([94, 94 - np.hypot(47.5, 52), 94 + np.hypot(47.5, 51)])
    for name, values in (("excess", interval), ("excess_percent", interval / 7)):
        assert newest[[name, f"{name}_lower", f"{name}_upper"]].tolist() == pytest.approx(values)


@pytest.mark.parametrize(
    ("newest", "verdict", "opening"),
    [
        (700, "not-raised", "3/2020 war die Zahl der Sterbefälle voraussichtlich nicht erhöht"),
        (724.7, "not-raised", "Wahrscheinlichkeit von 5 %"),
        (726, "too-early", "der Kalenderwoche 3/2020 ist es noch zu früh"),
        (798, "too-early", "In der Kalenderwoche 2/2020 war"),
        (799.5, "raised", "Wahrscheinlichkeit von 80 %"),
        (900, "raised", "3/2020 war die Zahl der Sterbefälle voraussichtlich deutlich erhöht"),
    ],
)
def test_the_verdict_follows_the_printed_probability(newest, verdict, opening):
    found = section(newest=newest, baseline="vienna")
    assert found.table["verdict"].iloc[-1] == verdict
    assert opening in said(found)["excess"]


def test_a_week_that_rests_on_earlier_weeks_gets_no_all_clear_and_no_probability():
    found = section(seen=slow(), newest=600)
    assert found.table["verdict"].tolist() == ["not-raised"] * 9 + ["too-early"]
    assert found.judged["iso_week"] == "2020-W02"
    assert said(found)["excess"].startswith("In der Kalenderwoche 2/2020")
    assert cells(as_edition(found), GERMAN).iloc[-1].tolist()[-2:] == ["x", "noch offen"]
    raised = section(seen=slow(), newest=900)
    assert raised.judged["iso_week"] == "2020-W03"
    assert "vor allem auf dem Verlauf der Vorwochen" in said(raised)["excess"]


@pytest.mark.parametrize("estimate", [650, 200])
def test_a_missing_delivery_gets_no_all_clear_whether_or_not_the_nowcast_noticed(estimate):
    rows = reports()
    found = section(rows[~rows["death_date"].between("2020-01-15", "2020-01-19")], newest=estimate)
    assert found.table["verdict"].tolist()[-2:] == ["not-raised", "too-early"]


@pytest.mark.parametrize("method", ["moving-average", "exponential-smoothing"])
def test_a_mean_of_earlier_weeks_gives_no_all_clear(method):
    found = Nowcaster(read_register(reports("2019-01-07")), NowcastOptions()).estimate(AS_OF, method)
    blind = section(averaged=averaged_weeks(found))
    assert blind.judged is None
    assert blind.since_new_year is None
    assert "lässt sich noch nicht sagen" in said(blind)["excess"]
    assert said(blind)["excess-sum"] == said(blind)["excess-median"] == ""


def test_the_sum_since_new_year_ends_with_the_judged_week():
    total = section(newest=900, baseline="vienna").since_new_year
    assert [weeks.iso_label(total[end]) for end in ("first_week", "last_week")] == ["2020-W01", "2020-W03"]
    # Poisson counts around 2,100 lie from 2,011 to 2,190.
    interval = [2300, 200, 200 - np.hypot(47.5, 90), 200 + np.hypot(47.5, 89)]
    assert [total[name] for name in ("estimate", "excess", "excess_lower", "excess_upper")] == pytest.approx(
        interval
    )
    assert section(seen=slow()).since_new_year["estimate"] == 1400


def wave(counts):
    """The wave of a register that is complete at once. `counts` are weeks' deaths by lag, where not 700."""
    last, rows = weeks.last_full_week(AS_OF), reports(delays=((0, 100),))
    for lag, count in counts.items():
        rows.loc[rows["death_date"] == str(weeks.to_date(weeks.monday_of(last - lag))), "count"] += (
            count - 700
        )
    seen, lags = triangle(rows), np.arange(11)
    total = assess(seen, last - lags, np.tile(seen.reported_at(lags), (9, 1)), baseline="median").wave
    return total and (last - total["first_week"], last - total["last_week"], round(total["excess"]))


@pytest.mark.parametrize(
    ("counts", "found"),
    [
        pytest.param({}, None, id="no wave"),
        pytest.param(dict.fromkeys(range(14), 900), (13, 0, 2800), id="across New Year and beyond the table"),
        pytest.param({5: 900, 4: 650, 2: 900}, (5, 2, 350), id="a lull of two weeks"),
        pytest.param({6: 900, 2: 900, 1: 800}, (2, 1, 300), id="a lull of three parts two waves"),
        pytest.param({4: 900, 3: 900}, None, id="over for three weeks"),
    ],
)
def test_the_running_wave_is_summed(counts, found):
    assert wave(counts) == found


def test_the_median_is_that_of_the_same_week_in_four_years():
    rows = reports()
    for year, more in {2015: 500, 2016: 10, 2017: 20, 2018: 40, 2019: 300}.items():
        day = pd.Timestamp.fromisocalendar(year, 3, 3)
        rows.loc[(rows["death_date"] == day) & (rows["count"] == 60), "count"] += more
    found = section(rows, newest=876)
    assert found.course.iloc[-1].filter(like="before").tolist() == pytest.approx([1000, 740, 720, 710], abs=1)
    assert "20 % über dem Median derselben Woche in den vier Vorjahren (730)" in said(found)["excess-median"]
    assert said(section(reports("2017-01-02")))["excess-median"] == ""


def test_the_printed_excess_is_the_difference_of_the_printed_counts():
    rows = reports()
    rows.loc[(rows["death_date"] == "2019-03-03") & (rows["count"] == 60), "count"] += 25
    found = section(rows, newest=894.5, baseline="vienna")
    assert round(found.table["excess"].iloc[-1]) == 194
    shown = cells(as_edition(found), GERMAN).iloc[-1].tolist()
    assert (shown[1], shown[2], shown[4]) == ("895", "700", "+195")
    assert re.search(r"\+195 Sterbefälle oder \+28 % \(95-%-Intervall: \+\d+ bis", said(found)["excess"])


def test_a_masked_week_has_a_verdict_without_numbers():
    found = section()
    found.table.loc[9, ["excess", "excess_lower", "excess_upper", "probability_above"]] = np.nan
    assert said(found)["excess"] == said(found)["excess-verdict"]


def test_a_low_nowcast_is_not_called_a_deficit():
    assert not re.search("weniger|niedrig", said(section(newest=500))["excess"])


def test_the_record_keeps_verdicts_and_sum():
    found = section(seen=slow(), newest=900)
    opened = from_record(json.loads(json.dumps(to_record(found), allow_nan=False)), ())
    assert (opened.since_new_year, opened.wave) == (found.since_new_year, found.wave)
    assert (opened.wave["estimate"], opened.table["grade"].iloc[-1]) == (900, "marked")
    assert said(opened) == said(found)


@pytest.fixture(scope="module")
def ageing():
    """A register with ages whose reports come at once, its population, and a Tuesday after a wave."""
    days, rng = pd.date_range("2015-12-28", "2020-10-31"), np.random.default_rng(5)
    wave = 1 + 0.6 * days.isin(pd.date_range("2020-04-20", "2020-05-03"))
    parts = [
        {"death_date": days, "report_date": days, "age": age, "count": rng.poisson(rate * wave)}
        for age, rate in (("0-64", 10), ("65+", 40))
    ]
    people = [
        (f"{2015 + i}-01-01", age, n) for i in range(6) for age, n in (("0-64", 900), ("65+", 100 + 3 * i))
    ]
    people = pd.DataFrame(people, columns=["date", "age", "population"])
    return pd.concat(map(pd.DataFrame, parts)), people, weeks.parse_day("2020-06-23", "as_of")


@pytest.mark.parametrize(
    ("baseline", "weighted", "ages"),
    [
        *((name, False, "all") for name in ("robust", "vienna", "median", "regression")),
        *(("robust", True, "all"), ("vienna", True, "all"), ("robust", True, "65+")),
    ],
)
def test_band_verdict_and_sum_are_those_of_the_command(ageing, baseline, weighted, ages):
    rows, people, as_of = ageing
    options = {}
    if weighted:
        options = {"population": read_population(people, [NO_REGION])[0][0]}
        options["by_age"] = read_history(rows, as_of).deaths
    if ages != "all":
        options["ages"] = parse_band(ages)
    seen, lags = triangle(rows if ages == "all" else rows[rows["age"] == ages], as_of), np.arange(10)
    draws = np.tile(seen.reported_at(lags), (9, 1))
    found = assess(seen, seen.last_week - lags, draws, level=0.99, baseline=baseline, **options)
    same = {"method": baseline, "bounds": "overdispersed", "age_groups": ages, "sum_to": "2020-W25"}
    result = sf.expected(rows, year=2020, population=people if weighted else None, **same)
    table = result.table.set_index("iso_week").loc[found.table["iso_week"]]
    ours = found.table[["expected", "band_lower", "band_upper"]].to_numpy()
    assert ours == pytest.approx(table[["expected", "lower", "upper"]].to_numpy())
    assert (found.table["verdict"] == "raised").tolist() == (table["status"] == "above").tolist()
    assert found.table["verdict"].tolist()[:4] == ["not-raised", "raised", "raised", "not-raised"]
    for name in ("excess", "excess_lower", "excess_upper", "excess_percent"):
        assert found.since_new_year[name] == pytest.approx(result.sums[name][0])


def test_a_trend_that_reaches_zero_leaves_the_section_out():
    rows = reports("2017-01-02")
    rows["count"] *= np.where(rows["death_date"] < "2018", 9, 1)
    found = section(rows, baseline="vienna")
    assert "keine brauchbare Erwartung" in left_out(Shown(excess=found), GERMAN)


def test_an_unknown_baseline_is_refused_by_its_name():
    with pytest.raises(sf.InputError, match=r"baseline.*robust"):
        section(baseline="euromomo")


def test_weeks_of_a_year_without_a_band_are_not_judged():
    assert section(reports("2017-01-02")).table["iso_week"].tolist() == ["2020-W01", "2020-W02", "2020-W03"]


def test_chosen_reference_years_serve_the_year_before_as_far_as_they_can():
    years = section(reference_years="2015-2017,2019").reference_years
    assert years == {2019: (2015, 2016, 2017), 2020: (2015, 2016, 2017, 2019)}


def test_too_few_years_leave_the_section_out_with_the_reason():
    found = section(reports("2018-01-01"))
    assert isinstance(found, LeftOut)
    said = left_out(Shown(excess=found), GERMAN)
    assert "mindestens drei vollständige Vorjahre" in said
    assert "2018 und 2019" in said
    assert "--history" in found.notes[0].text


@pytest.mark.parametrize("first", ["2017-01-02", "2019-03-04"])
def test_the_history_of_another_area_is_not_used(first):
    found = section(reports(first), history=read_history(history(300), AS_OF))
    assert isinstance(found, LeftOut)
    assert "another area" in found.notes[0].text


def test_a_history_with_several_regions_needs_a_choice(weekly):
    with pytest.raises(sf.InputError, match="--history-region: Berlin, Bremen"):
        read_history(weekly, AS_OF)
