"""The sentences are read as a reader would, and held against the tables of the same edition."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from sterbefall import weeks
from sterbefall.edition.edition import Correction
from sterbefall.notes import Note
from sterbefall.publication.rounding import rounded
from sterbefall.publication.weekly import article, bulletin, notices, printed, result_figures, table_rows
from sterbefall.publication.wording import ENGLISH, GERMAN
from tests.weekly.editions import simulated_edition

N, WEEK = r"([+−]?\d+(?:\.\d{3})*)", r"(\d+/\d{4})"
INTERVAL = rf"{N} Sterbefälle \(95-%-Intervall: {N} bis {N}\)"


def plain(text):
    return text.replace("\xa0", " ").replace("\xad", "")


def value(cell):
    return float(cell.removeprefix("r ").replace(".", "").replace(",", ".").replace("−", "-"))


def read(table, language=GERMAN):
    """By the first cell of each row, then by column."""
    columns = {column.key: list(map(plain, column.cells(language))) for column in table.columns}
    return {row[0]: dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)}


def opening(edition, language=GERMAN):
    texts = bulletin.texts(edition, language)
    return plain(texts["verdict"]), list(map(plain, texts["points"]))


@pytest.fixture(scope="module")
def editions():
    return [simulated_edition(seed, groups=2 * (seed % 2)) for seed in range(40)]


@pytest.fixture(scope="module")
def bulletins(editions):
    return [(*opening(edition), read(table_rows.weeks(edition, GERMAN))) for edition in editions]


def found(bulletins, pattern, at_least=10):
    """Each bulletin that has such a sentence, with its table."""
    hits = [(re.search(pattern, " ".join([verdict, *points])), rows) for verdict, points, rows in bulletins]
    hits = [(hit.groups(), rows) for hit, rows in hits if hit]
    assert len(hits) >= at_least
    return hits


def cells(row, *keys):
    return [value(row[key]) for key in keys]


def test_there_are_three_to_five_key_points(bulletins):
    assert {len(points) for _, points, _ in bulletins} <= {3, 4, 5}


def test_the_verdict_is_that_of_the_newest_week_with_one(bulletins):
    pattern = rf"^In der Kalenderwoche {WEEK} [^:]*? voraussichtlich ([\w ]+): "
    pattern += rf".*?Kalenderwoche \1 lautet die Schätzung {INTERVAL}\. Erwartet waren {N}; .*? {N} bis {N}"
    for (week, verdict, *numbers), rows in found(bulletins, pattern):
        assert week == next(label for label, row in rows.items() if row["verdict"] != "noch offen")
        assert verdict.endswith(rows[week]["verdict"])
        keys = ("estimate", "lower", "upper", "expected", "usual-lower", "usual-upper")
        assert list(map(value, numbers)) == cells(rows[week], *keys)
        assert (verdict != "nicht erhöht") == (value(numbers[0]) > value(numbers[-1]))


def test_the_newest_estimate_and_the_change(bulletins):
    for verdict, points, rows in bulletins:
        week, row = next(iter(rows.items()))
        pattern = rf"{week} (?:\([^)]*\) gab es schätzungsweise|lautet die Schätzung) {INTERVAL}"
        (numbers,) = re.findall(pattern, " ".join([verdict, *points]))
        assert list(map(value, numbers)) == cells(row, "estimate", "lower", "upper")
    for (week, percent, side), rows in found(
        bulletins, rf"{WEEK} liegt (\d+) % (über|unter) dem Wert der Vorw"
    ):
        now, before = (value(row["estimate"]) for row in list(rows.values())[2:4])
        assert (week, side == "über") == (list(rows)[2], now > before)
        assert abs(int(percent) - 100 * abs(now / before - 1)) < 0.5001


def test_the_largest_revision_is_named(bulletins):
    for (week, before, now), rows in found(bulletins, rf"{WEEK} am stärksten revidiert: von {N} auf {N}"):
        moved = {
            at: np.diff(cells(row, "previous", "estimate"))[0]
            for at, row in rows.items()
            if row["previous"] != "x"
        }
        assert [value(before), value(now)] == cells(rows[week], "previous", "estimate")
        assert abs(moved[week]) == max(map(abs, moved.values()))


def test_english_has_the_same_numbers(editions, bulletins):
    def numbers(verdict, points):
        return re.findall(r"[+−]?\d+", re.sub(r"(?<=\d)[.,](?=\d{3})", "", " ".join([verdict, *points])))

    for edition, (verdict, points, _) in zip(editions, bulletins, strict=True):
        translated = opening(edition, ENGLISH)
        kept = [
            [point for point in part if "Vorjahre" not in point and "earlier years" not in point]
            for part in (points, translated[1])
        ]
        assert numbers(translated[0], kept[1]) == numbers(verdict, kept[0])
        assert ("not raised" in translated[0]) == ("nicht erhöht" in verdict)


def test_a_week_reads_the_same_in_every_table(editions, bulletins):
    for edition, (_, _, rows) in zip(editions[:12], bulletins, strict=False):
        for week, row in (
            read(table_rows.deviations(edition, GERMAN)).items()
            if "verdict" in next(iter(rows.values()))
            else ()
        ):
            estimate, expected, excess = cells(row, "column-1", "column-2", "column-4")
            assert [estimate, expected] == cells(rows[week], "estimate", "expected")
            assert excess == estimate - expected
        for week, row in read(table_rows.results(edition, GERMAN)).items():
            assert cells(row, "estimate", "lower", "upper") == cells(rows[week], "estimate", "lower", "upper")
            assert cells(row, "reported", "lower", "estimate", "upper") == sorted(
                cells(row, "reported", "lower", "estimate", "upper")
            )


def test_the_example_arrives_at_the_value_in_the_table_and_the_bias_has_the_tables_sign(editions):
    ways, steps = set(), set()
    for edition in editions:
        texts, rows = article.texts(edition, GERMAN), read(table_rows.results(edition, GERMAN))
        numbers = list(map(value, re.findall(N, texts["y"])))
        assert numbers[-1] == value(rows[texts["target-week"]]["berlin"])
        if "Gemittelt" in texts["y"]:
            assert abs((numbers[0] + numbers[1]) / 2 - numbers[2]) <= 1
        steps |= {step.split()[0] for step in texts["y"].split(". ")[1:]}
        table = read(table_rows.accuracy(edition, edition.accuracy, GERMAN))
        signs = {row["berlin-bias"][0] for row in table.values()}
        assert ("zu hoch" in texts["test-caveat"], "zu niedrig" in texts["test-caveat"]) == (
            "+" in signs,
            "−" in signs,
        )
        ways.add(texts["test-caveat"])
    assert len(ways) == 3
    assert steps >= {"Gemittelt", "Die"}


@example(864, 0.15, 0.5, 0.998)  # just above the usual range, and both would be 860
@given(st.floats(5, 1e5), st.floats(0, 0.4), st.floats(0, 1), st.floats(0.8, 1.2))
def test_rounding_is_small_against_the_interval_and_changes_no_comparison(estimate, spread, arrived, band):
    lower, upper = estimate * (1 - spread), estimate * (1 + spread)
    given = {
        "estimate": estimate,
        "lower": lower,
        "upper": upper,
        "reported": int(lower * arrived),
        "band_upper": round(estimate * band),
    }
    shown = rounded(given)
    assert abs(shown["estimate"] - estimate) <= max((upper - lower) / 20, 0.5) + 1e-6
    assert shown["reported"] == given["reported"] <= shown["lower"] <= shown["estimate"] <= shown["upper"]
    assert (shown["estimate"] > shown["band_upper"]) == (int(estimate + 0.5 + 1e-9) > given["band_upper"])


@pytest.mark.parametrize(
    ("numbers", "in_print"),
    [
        ((61673.5, 51826.6, 72996.2, 0), (62000, 52000, 73000)),
        ((909, 768, 1070, 11), (910, 770, 1070)),
        ((733.4, 725, 753, 722), (733, 725, 753)),
        ((61400, 61300, 72000, 61240), (61400, 61300, 72000)),  # 61,000 would be less than is reported
    ],
)
def test_an_estimate_keeps_the_digits_that_its_interval_supports(numbers, in_print):
    shown = rounded(dict(zip(("estimate", "lower", "upper", "reported"), numbers, strict=True)))
    assert (shown["estimate"], shown["lower"], shown["upper"]) == in_print


def test_berlin_values_that_cannot_be_right_are_not_usable():
    edition = simulated_edition(1, usual=700, as_of=weeks.parse_day("2022-07-05", "as_of"))
    table = edition.table.assign(berlin_estimate=edition.table["estimate"])
    table.loc[1, "berlin_estimate"] = table.loc[1, "reported"] - 5
    table.loc[9, ["berlin_estimate", "reported"]] = 0
    edition = replace(edition, table=table)
    shown = table_rows.results(edition, GERMAN)
    assert [week for week, row in read(shown).items() if row["berlin"] == "/"] == ["25/2022", "17/2022"]
    for words in (
        "/ = Wert nicht brauchbar",
        "17/2022 ist nicht brauchbar, weil sie unter der bereits",
        "weil sie null",
    ):
        assert words in plain(shown.key(GERMAN))
    assert len(result_figures.usable_comparison(edition)) == len(table) - 2


def test_nor_is_a_headline_that_rests_on_unreported_weeks():
    edition = simulated_edition(1, usual=700, has_band=False)
    table, reported = edition.table.drop(columns="berlin_estimate")[:-1], edition.reported.copy()
    reported.iloc[-11] = 0
    edition = replace(edition, method="berlin", table=table, reported=reported)
    assert "keine brauchbare Schätzung" in opening(edition)[0]
    assert {row["upper"] for row in read(table_rows.weeks(edition, GERMAN)).values()} == {"/"}
    assert "noch nichts gemeldet" in notices.notices(edition, GERMAN)[0]


def test_masked_numbers_are_a_sign_with_its_key():
    edition = simulated_edition(2, usual=25, has_band=False)
    table = edition.table.copy()
    table.loc[10, ["reported", "estimate", "lower", "upper"]] = np.nan
    edition = replace(edition, table=table, change=None, four_weeks=None)
    shown = table_rows.weeks(edition, GERMAN)
    assert next(iter(read(shown).values()))["estimate"] == "•"
    assert "• = geheim zu halten" in shown.key(GERMAN)
    assert "wird geheim gehalten" in opening(edition)[0]
    assert "•" not in repr([opening(edition), opening(edition, ENGLISH)])


@pytest.mark.parametrize("language", [GERMAN, ENGLISH])
def test_a_forced_or_corrected_edition_says_so_and_says_each_thing_once(language):
    silent = Note(
        "missing-delivery", {"districts": ["mun_1", "mun_2"], "since": "2022-05-30"}, stored_text=""
    )
    changes = {
        "notes": (silent,),
        "forced": (silent, Note("unheard-of")),
        "names": {"district": {"mun_1": "Mitte"}},
    }
    edition = replace(simulated_edition(3), **changes, correction=Correction(1, "Zahlendreher."))
    correction, forced = notices.notices(edition, language)
    assert correction.endswith("Zahlendreher.")
    assert re.search("(abriet|advised against it).*Mitte (und „mun_2“|and ‘mun_2’)", forced)


def test_codes_stay_out_of_the_prose():
    texts = article.texts(simulated_edition(4), GERMAN)
    assert (texts["best-set"], texts["best-names"]) == (
        "zwei der sechs Bezirke",
        "„mun_120010“ und Übrige",
    )


def test_ranges():
    new_year = weeks.iso_week(2020, 53)
    assert [GERMAN.days(week, "short-days") for week in (new_year, new_year + 1)] == [
        "28.12.2020–03.01.2021",
        "04.01.–10.01.2021",
    ]
    assert GERMAN.runs([1, *range(3, 11)]) == "1 und 3 bis 10"
    assert plain(ENGLISH.days(new_year, "short-days")) == "28 Dec 2020–3 Jan 2021"


def test_what_follows_from_a_masked_estimate_is_masked_too():
    edition = simulated_edition(5, has_band=True)
    table = edition.table.assign(estimate=edition.table["estimate"].mask(edition.table["lag"] == 0))
    shown = table_rows.deviations(replace(edition, table=table), GERMAN)
    assert [cell == "•" for cell in next(iter(read(shown).values())).values()] == [0, 1, 0, 0, 1, 1, 1, 1, 0]
    assert "• = geheim zu halten" in shown.key(GERMAN)


def test_groups_are_shown_in_the_newest_week_that_has_their_verdicts():
    edition = simulated_edition(5, groups=4)
    verdicts = np.where(
        (edition.groups["lag"] < 3) & (edition.groups["group"] != "65+"), "too-early", "raised"
    )
    shown = printed.groups(replace(edition, groups=edition.groups.assign(verdict=verdicts)))
    assert shown["lag"].tolist() == [3] * 4
