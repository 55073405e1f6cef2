"""Every death of a register, and every row of another table, is counted or left out for a reason."""

import pandas as pd
import pytest

from sterbefall import weeks
from sterbefall.epidemiology import inputs as epidemic
from sterbefall.files.covariates import read_covariates
from sterbefall.files.official.deaths import read_deaths, read_history
from sterbefall.files.register import reader
from sterbefall.files.register.reader import read_register
from sterbefall.smoothing.inputs import read_series
from tests.files import test_meanings as meanings
from tests.files.saving import doubts, frame
from tests.files.test_meanings import ROWS, WEEKLY, counted, people, with_sum
from tests.files.test_published import MONDAYS, TOTAL, WEEKS

DEATHS = int(WEEKLY["count"].sum())
SNAPSHOTS = meanings.corrected()[9:]


def with_bad_row():
    return pd.concat([WEEKLY, WEEKLY[:1].assign(report_date="?", count=7)])


@pytest.mark.parametrize(
    ("make", "options", "left_out"),
    [
        (lambda: frame(ROWS), {}, {}),
        (with_bad_row, {"skip_bad_rows": True}, {"bad-rows": 7}),
        (lambda: with_sum(counted(people(), "sex"), "sex", "T"), {}, {"totals": DEATHS}),
        (lambda: [WEEKLY, WEEKLY], {}, {"repeated": DEATHS}),
        (lambda: pd.concat([WEEKLY, WEEKLY]), {"repeated": "drop"}, {"repeated": DEATHS}),
        (
            meanings.corrected,
            {"repeated": "drop"},
            {"corrected": 27, "earlier-snapshots": SNAPSHOTS["count"].sum() - DEATHS},
        ),
        (
            lambda: meanings.changes_only("as_of"),
            {},
            {"earlier-snapshots": meanings.changes_only("as_of")["count"].sum() - DEATHS},
        ),
    ],
)
def test_the_deaths_of_a_register_add_up(make, options, left_out):
    register = read_register(make(), **options)
    balance = register.origin.balance
    assert (balance.left_out, balance.counted, register.count.sum()) == (left_out, DEATHS, DEATHS)
    assert [number for _, number in balance.lines("de")] == [balance.found, *left_out.values(), DEATHS]


def test_deaths_before_the_first_snapshot_are_booked():
    late = SNAPSHOTS[SNAPSHOTS["as_of"] >= sorted(set(SNAPSHOTS["as_of"]))[11]]
    balance = read_register(late).origin.balance
    assert balance.left_out["backlog"] == WEEKLY.groupby("death_date")["count"].sum().iloc[:10].sum()
    assert balance.counted + balance.left_out["backlog"] == DEATHS


def test_a_step_that_loses_deaths_shows_itself(monkeypatch):
    monkeypatch.setattr(reader.repeats, "within_part", lambda rows, *_: (rows[1:], []))
    register = read_register(WEEKLY)
    assert register.origin.balance.lines()[1] == ("UNEXPLAINED", WEEKLY["count"][0])
    assert doubts(register) == ["balance"]


@pytest.mark.parametrize(("read", "extra"), [(read_deaths, ()), (read_series, (None, None))])
def test_a_table_with_a_part_above_its_total_raises_the_doubt(read, extra):
    table = pd.DataFrame({"date": MONDAYS, "deaths": TOTAL})
    men = table.assign(sex="m", deaths=table["deaths"] // 2)
    assert read(pd.concat([table.assign(sex="T"), men]), *extra)[1] == ()
    men.loc[9, "deaths"] = TOTAL[9] + 70
    (note,) = read(pd.concat([table.assign(sex="T"), men]), *extra)[1]
    assert (note.kind, note.facts["count"]) == ("balance", 70)


def test_an_epidemic_series_with_deaths_in_its_totals_alone_raises_the_doubt():
    days = pd.DataFrame({"date": pd.date_range("2021-01-01", periods=9)})
    rows = pd.concat(days.assign(age=age, deaths=n) for age, n in (("0-59", 2), ("60+", 5), ("00+", 7)))
    assert epidemic.read_series(rows, epidemic.DEATHS, None)[1] == []
    (note,) = epidemic.read_series(rows[(rows.index < 8) | (rows["age"] == "00+")], epidemic.DEATHS, None)[1]
    assert (note.kind, note.facts["count"]) == ("balance", 7)


def test_the_rows_of_a_history_add_up():
    rows = [(weeks.iso_label(week), n) for week, n in zip(WEEKS, TOTAL, strict=True)]
    table = pd.DataFrame(
        [*rows, ("2019W99", 3), ("Insgesamt", 9), ("2019W53", "X")], columns=["week", "deaths"]
    )
    both = pd.concat([table.assign(region="Berlin"), table[:100].assign(region="Bremen")])
    balance = read_history(both, weeks.monday_of(WEEKS[-5]), "Berlin").origin.balance
    assert balance.left_out == {"totals": 1, "unknown-week": 1, "empty": 1, "later": 5, "other-regions": 100}
    assert (balance.found, balance.counted, len(balance.lines("de"))) == (len(both), len(WEEKS) - 5, 7)


def test_the_rows_of_an_indicator_add_up(tmp_path):
    table = pd.DataFrame({"date": MONDAYS[:6], "value": [1, None, 3, -999, 5, 6], "kind": [*"aaaaab"]})
    pd.concat([table, table[:1]]).to_csv(tmp_path / "i.csv", index=False)
    (series,) = read_covariates(None, f"{tmp_path}/i.csv#kind=a").indicators
    assert series.origin.balance.left_out == {"not-picked": 1, "empty": 2, "repeated": 1}
    assert series.origin.balance.counted == len(series.values) == 3
