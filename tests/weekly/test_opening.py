"""Each branch of the bulletin's headline and key points, on both sides of its threshold."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sterbefall import weeks
from sterbefall.edition.verdict import from_probability
from sterbefall.notes import Note
from sterbefall.publication.weekly import article, bulletin, notices
from sterbefall.publication.wording import ENGLISH, GERMAN
from tests.weekly.editions import LAGS, simulated_edition

AUGUST = "2018-08-07"  # the last full week is 31/2018
CALM = (1000, 0.0)


def edition(*newest, as_of=AUGUST, resting=1, notes=(), usual=1000, **parts):
    """`newest` has each week's estimate and probability, from lag 0. The first `resting` have few reports."""
    base = simulated_edition(1, usual=usual, as_of=weeks.parse_day(as_of, "as_of"), groups=0, has_band=True)
    given = [*newest, *[(usual, 0.0)] * (len(LAGS) - len(newest))][::-1]
    (estimate, chance), rests = np.array(given).T, resting > LAGS
    table = base.table.drop(columns="berlin_estimate").assign(
        estimate=estimate, lower=estimate - 4, upper=estimate + 4, reported=np.where(rests, 3, estimate - 4)
    )
    judged = base.excess.table.assign(
        expected=usual,
        excess=estimate - usual,
        excess_percent=100 * (estimate / usual - 1),
        **from_probability(chance, rests),
    )
    excess = replace(base.excess, table=judged, **parts.pop("excess", {}))
    fields = {"revisions": None, "own_change": None, "notes": tuple(notes), **parts}
    return replace(base, table=table, excess=excess, **fields)


def headline(edition, language=GERMAN):
    return bulletin.verdict(edition, language).replace("\xa0", " ")


def points(edition, language=GERMAN):
    return " | ".join(bulletin.points(edition, language)).replace("\xa0", " ")


def hot(*dates):
    return Note("hot-days", {"dates": dates, "temperatures": [27.0] * len(dates), "threshold": 24.0})


def adds(deaths, source="temperature"):
    return Note("contribution", {"source": source, "name": "x", "weeks": ["2018-W31"], "deaths": [deaths]})


def test_a_raised_week_leads_with_its_name_percentage_grade_and_probability():
    raised = edition((1100, 0.4), (1234, 0.97))
    assert headline(raised) == (
        "In der Kalenderwoche 30/2018 (23. bis 29. Juli 2018) war die Zahl der Sterbefälle voraussichtlich "
        "deutlich erhöht: Es starben schätzungsweise 23 % mehr Menschen als erwartet. "
        "Mit einer Wahrscheinlichkeit von 97 % liegt die Zahl über dem üblichen Bereich."
    )
    assert "markedly raised: an estimated 23% more" in headline(raised, ENGLISH)
    assert "Für eine Bewertung der Kalenderwoche 31/2018 ist es noch zu früh" in points(raised)
    assert "sehr stark erhöht: Eine erste Schätzung liegt 300 % über" in headline(edition((4000, 1.0)))


@pytest.mark.parametrize(
    ("estimate", "usual", "words"),
    [
        (
            1006,
            1000,
            ": Es starben schätzungsweise 1 % mehr Menschen als erwartet, was im üblichen Bereich liegt.",
        ),
        (1004, 1000, ": Es starben etwa so viele Menschen wie erwartet."),
        (994, 1000, ": Die Schätzung liegt 1 % unter der erwarteten Zahl."),
        (10, 8, ": Es starben schätzungsweise 25 % mehr"),
        (9, 8, ". Für eine Bewertung"),
    ],
)
def test_a_week_that_is_not_raised_has_its_percentage_too(estimate, usual, words):
    assert f"nicht erhöht{words}" in headline(edition((usual, 0.0), (estimate, 0.0), usual=usual))


def test_weeks_that_run_high_go_before_an_older_all_clear():
    high = edition((1050, 0.24), (1120, 0.25), (1140, 0.6), (1020, 0.1), resting=2)
    assert headline(high) == (
        "In den Kalenderwochen 29/2018 und 30/2018 (16. bis 29. Juli 2018) war die Zahl der Sterbefälle "
        "möglicherweise erhöht: Eine erste Schätzung liegt 13 % über der erwarteten Zahl. Für die "
        "Kalenderwoche 29/2018 liegt die Zahl mit einer Wahrscheinlichkeit von 60 % "
        "über dem üblichen Bereich."
    )
    assert "Die jüngste Bewertung gilt der Kalenderwoche 27/2018 und lautet „nicht erhöht“" in points(high)
    calm = headline(edition((1050, 0.24), (1050, 0.24)))
    assert calm.startswith("In der Kalenderwoche 29/2018")
    assert calm.endswith("der Kalenderwochen 30/2018 und 31/2018 ist es noch zu früh.")


@pytest.mark.parametrize(
    ("estimates", "usual", "is_high"),
    [
        ((10_500, 10_501), 10_000, True),
        ((10_500, 10_499), 10_000, False),
        ((1120,), 1000, False),
        ((443, 443), 400, True),
        ((442, 442), 400, False),  # within three times the Poisson noise
    ],
)
def test_several_weeks_may_run_high_only_together(estimates, usual, is_high):
    said = headline(edition(*((estimate, 0.2) for estimate in estimates), usual=usual))
    assert ("30/2018 und 31/2018 (23. Juli bis 5. August 2018) war die Zahl" in said) == is_high
    assert ("nicht erhöht" in said) != is_high


@pytest.mark.parametrize(("since", "words"), [(2, "voraussichtlich stark"), (3, "möglicherweise erhöht")])
def test_a_raised_week_gives_way_to_newer_ones_after_two_weeks(since, words):
    assert words in headline(edition(*[(1150, 0.6)] * since, (1400, 1.0)))


@pytest.mark.parametrize(("estimate", "week"), [(1400, 30), (1401, 31)])
def test_a_week_without_reports_leads_a_wave_only_while_that_grows(estimate, week):
    wave = edition((estimate, 0.97), (1400, 1.0))
    assert headline(wave).startswith(f"In der Kalenderwoche {week}/2018")
    assert ("gilt der Kalenderwoche 31/2018 und lautet „stark erhöht“" in points(wave)) == (week == 30)
    assert "zu früh" not in points(wave)


@pytest.mark.parametrize(("estimate", "words"), [(1130, "nicht erhöht"), (1131, "möglicherweise erhöht")])
def test_an_estimate_above_the_range_runs_high_without_a_probability(estimate, words):
    assert words in headline(edition((estimate, 0.0)))


def test_three_hot_days_since_the_last_verdict_go_before_it():
    days = ["2018-07-29", "2018-07-30", "2018-07-31", "2018-08-01"]  # the first is in a judged week
    assert "nicht erhöht" in headline(edition((1060, 0.1), notes=[hot(*days[:3])]))
    assert headline(edition((1060, 0.1), notes=[hot(*days)])) == (
        "Nach drei ungewöhnlich heißen Tagen war die Zahl der Sterbefälle in der Kalenderwoche 31/2018 "
        "(30. Juli bis 5. August 2018) möglicherweise erhöht: Eine erste Schätzung liegt 6 % über der "
        "erwarteten Zahl. Für eine Bewertung der Kalenderwoche 31/2018 ist es noch zu früh."
    )
    assert "%" not in headline(edition((990, 0.1), notes=[hot(*days)]))


@pytest.mark.parametrize(
    ("notes", "resting", "basis"),
    [
        ([adds(100)], 1, "auf den Temperaturen"),
        ([adds(99)], 1, "auf dem Verlauf der Vorwochen"),
        ([adds(20), adds(150, "indicator")], 1, "auf einem Frühindikator"),
        ([adds(150)], 0, None),
    ],
)
def test_a_verdict_without_reports_gives_its_real_reason(notes, resting, basis):
    raised = edition((1200, 0.9), notes=notes, resting=resting)
    assert points(raised).count("vor allem") == (basis is not None)
    assert basis is None or basis in points(raised)
    assert bulletin.little_arrived(raised) == ("Vorwochen" in points(raised))


@pytest.mark.parametrize(
    ("notes", "said"),
    [
        ([adds(19)], ""),
        ([adds(20)], "20\xa0Sterbefälle niedriger."),
        ([adds(-20), hot("2018-07-10")], "20\xa0Sterbefälle höher."),
        ([adds(20), hot("2018-07-30")], "Das ist nicht die Zahl der Hitzetoten."),
    ],
)
def test_heat_deaths_are_mentioned_only_where_heat_adds_deaths(notes, said):
    text = " ".join(notices.notices(edition(notes=notes), GERMAN))
    assert text.endswith(said)
    assert bool(text) == bool(said)


def test_hot_days_are_listed_with_one_year():
    days = [*(str(day.date()) for day in pd.date_range("2018-07-24", "2018-08-01")), "2018-08-04"]
    (said,) = notices.notices(edition(notes=[hot(*days)]), ENGLISH)
    assert "days: 24 July to 1 August and 4 August 2018." in said.replace("\xa0", " ")
    assert GERMAN.dates(["2018-12-31", "2019-01-02"]).count("201") == 2


@pytest.mark.parametrize(
    ("estimate", "up", "down", "words"),
    [
        (1100, 0.999, 0, "10 % über dem Wert der Vorwoche; die Richtung ist gesichert."),
        (1100, 0.998, 0, "10 % über dem Wert der Vorwoche; gesichert ist der Unterschied noch nicht."),
        (900, 0, 0.999, "10 % unter dem Wert der Vorwoche; die Richtung ist gesichert."),
        (900, 0.999, 0, "10 % unter dem Wert der Vorwoche; gesichert ist der Unterschied noch nicht."),
        (1006, 1, 0, "1 % über dem Wert der Vorwoche"),
    ],
)
def test_the_change_is_that_of_a_week_with_its_own_reports(estimate, up, down, words):
    change = {"lag": 1, "probability_up": up, "probability_down": down}
    assert f"30/2018 liegt {words}" in points(edition(CALM, (estimate, 0.0), own_change=change))


@pytest.mark.parametrize(("estimate", "change"), [(1100, None), (1004, {"lag": 1, "probability_up": 1})])
def test_nothing_is_said_of_no_change_or_of_one_without_reports(estimate, change):
    assert "Wert der Vorwoche" not in points(edition(CALM, (estimate, 0.0), own_change=change))


@pytest.mark.parametrize(("up", "is_said"), [(0.999, True), (0.998, False)])
def test_a_change_before_the_headlines_week_is_news_only_if_it_is_certain(up, is_said):
    raised = edition((1300, 0.9), (1100, 0.0), own_change={"lag": 1, "probability_up": up})
    assert ("Wert der Vorwoche" in points(raised)) == is_said


@pytest.mark.parametrize(
    ("as_of", "chance", "when"),
    [
        ("2020-12-15", 0.0, None),
        ("2020-12-22", 0.0, "Um den Jahreswechsel"),
        ("2021-01-19", 0.0, "Um den Jahreswechsel"),
        ("2021-01-26", 0.24, None),
        ("2021-01-26", 0.25, "In Krankheits- und Hitzewellen"),
        ("2021-01-05", 0.9, "In Wellen und um den Jahreswechsel"),
    ],
)
def test_the_bulletin_says_when_it_is_less_sure(as_of, chance, when):
    said = points(edition((1100, chance), as_of=as_of))
    assert f"{when} sind die jüngsten Schätzungen weniger sicher" in said if when else "sicher" not in said


@pytest.mark.parametrize(
    ("span", "words"), [(48, "Durchschnitt eines Jahres"), (47, "nicht alle Jahreszeiten")]
)
def test_the_back_test_says_what_it_covers_and_how_the_newest_week_fared(span, words):
    whole = simulated_edition(4)
    scores = whole.accuracy.scores.assign(coverage=lambda rows: np.where(rows["lag"] == 0, 0.75, 1))
    days = [7 * week for week in (*range(20), span)]
    texts = article.texts(replace(whole, accuracy=replace(whole.accuracy, scores=scores, days=days)), GERMAN)
    assert texts["test-caveat"].startswith("Bei der jeweils jüngsten Woche waren es 75\xa0%.")
    assert words in texts["test-caveat"]


def total(first, last):
    sums = {"estimate": 4500, "expected": 4000, "excess": 500, "excess_lower": 460, "excess_upper": 550}
    return {"first_week": weeks.iso_week(*first), "last_week": weeks.iso_week(*last), **sums}


def test_a_wave_is_summed_in_place_of_the_year():
    year = {"since_new_year": total((2021, 1), (2021, 2))}
    said = [
        points(edition(as_of="2021-01-19", excess=year | {"wave": total(first, (2021, 2))}))
        for first in ((2020, 52), (2021, 2))
    ]
    assert (
        "(Kalenderwochen 52/2020 bis 2/2021) gab es bisher schätzungsweise 500 Sterbefälle mehr als erwartet "
        "(95-%-Intervall: 460 bis 550)"
    ) in said[0]
    assert ["Abweichung" in one for one in said] == [False, True]  # one week is no wave


@pytest.mark.parametrize("sums", [{}, {"since_new_year": total((2018, 1), (2018, 30))}])
@pytest.mark.parametrize(("baseline", "times"), [("robust", 1), ("median", 0)])
def test_an_expectation_without_waves_is_explained_once(sums, baseline, times):
    said = points(edition(excess={"band": {"method": baseline}, **sums}))
    assert said.count("auch ein gewöhnliches Jahr") == times


def test_a_population_gives_deaths_per_100000():
    known = edition(inhabitants=3_600_000)
    assert "das sind 27,8 je 100.000 Einwohner" in points(known)
    assert "27.8 deaths per 100,000" in points(replace(edition(resting=11), inhabitants=3_600_000), ENGLISH)
    assert "100.000" not in points(edition())


def groups(*rows):
    """Each is the column, the code, the excess in percent, and the length of its period."""
    table = pd.DataFrame(rows, columns=["by", "group", "excess_percent", "weeks"])
    verdicts = np.where(table["excess_percent"] > 10, "raised", "not-raised")
    return table.assign(week=pd.Timestamp("2018-07-23"), estimate=50, lower=45, upper=55, verdict=verdicts)


def test_raised_groups_are_named_with_their_period():
    table = groups(
        ("age", "0-64", 2, 1),
        ("age", "85+", 25, 1),
        ("sex", "unknown", 40, 1),
        ("district", "01 + 02", 30, 4),
    )
    said = points(edition(groups=table, names={"district": {"01": "Mitte", "02": "Nord"}}))
    assert (
        "30/2018 war die Zahl in den Gruppen „85 Jahre und älter“ (+25 %) und „Geschlecht: Ohne Angabe“"
        in said
    )
    assert "27/2018 bis 30/2018 war die Zahl in der Gruppe „Mitte und Nord“ (+30 %) voraussichtlich" in said
    assert "64 Jahre" not in said


@pytest.mark.parametrize(("count", "words"), [(5, "in den Gruppen „Bezirk: 0“"), (6, "in sechs Gruppen")])
def test_of_many_raised_groups_the_highest_are_named(count, words):
    said = points(edition(groups=groups(*(("district", str(at), 20 + at, 1) for at in range(count)))))
    assert words in said
    assert (said.count("„Bezirk"), f"(+{19 + count} %)" in said) == (5, True)


def test_a_masked_bound_is_no_sign_in_a_sentence():
    masked = edition()
    masked.table.loc[10, "lower"] = np.nan
    assert "1.000 Sterbefälle (Obergrenze des 95-%-Intervalls: 1.004)" in points(masked)
    assert "•" not in points(masked) + points(masked, ENGLISH)


@pytest.mark.parametrize("withheld", [1, 10])
def test_an_edition_without_its_newest_weeks_says_nothing_of_them(withheld):
    whole = edition((1300, 0.9), notes=[adds(200)], own_change={"lag": 0}, four_weeks=None)
    excess = replace(whole.excess, table=whole.excess.table[:-withheld])
    cut = replace(whole, table=whole.table[:-withheld], excess=excess)
    assert "31/2018" not in " ".join([headline(cut), points(cut), *notices.notices(cut, GERMAN)])
    assert f"Kalenderwoche {31 - withheld}/2018" in headline(cut)


@pytest.mark.parametrize(
    ("units", "dative"),
    [
        ("Kreise", "Kreisen"),
        ("Gemeinden", "Gemeinden"),
        ("Standesämter", "Standesämtern"),
        ("Kreise oder kreisfreie Städte", "Kreisen oder kreisfreien Städten"),
    ],
)
def test_the_office_names_its_districts(units, dative):
    language = GERMAN.with_units(units)
    note = Note("missing-delivery", {"districts": ["A", "B"], "since": "2018-07-30"}, stored_text="")
    texts = article.texts(simulated_edition(4), language)
    assert (texts["districts"], texts["best-set"]) == (f"sechs {dative}", f"zwei der sechs {units}")
    (remark,) = notices.notices(edition(notes=[note]), language)
    assert dative in remark
    assert "Bezirk" not in repr(texts) + remark
