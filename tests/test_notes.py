"""The catalogue of notes: it is complete, its wordings agree, and private facts stay out of public files."""

import ast
import json
import re
import tomllib
from dataclasses import replace
from pathlib import Path
from string import Formatter
from types import SimpleNamespace

import pytest

import sterbefall
from sterbefall.edition.excess import LeftOut
from sterbefall.edition.masking import mask
from sterbefall.edition.record import from_json, to_json
from sterbefall.notes import Note, sentences
from sterbefall.notes.wording import ENTRIES, PLACES, READERS, WORDS
from sterbefall.nowcasting.auto.guards import tail_notes
from tests.weekly.editions import simulated_edition

PACKAGE = Path(sterbefall.__file__).parent
PRINTED = [kind for kind, entry in ENTRIES.items() if entry.place != "none"]
FACTS = {
    **dict.fromkeys(["since", "last", "first", "newest_report", "tuned", "date"], "2022-06-06"),
    **dict.fromkeys(["last_lag", "observed_delay", "max_delay", "days", "below", "of"], 14),
    **dict.fromkeys(["value", "minimum", "length"], 12),
    "districts": ["A", "B"],
    "week": "2020-W53",
    "weeks": ["2022-W01", "2022-W02"],
    "first_week": "2019-W02",
    "share": 0.25,
    "lags": list(range(1, 15)),
    "count": 1200,
    "dates": ["2022-07-19", "2022-07-20"],
    "threshold": 24.5,
    "temperatures": [25.0, 27.5],
    "deaths": [4, -30],
    "source": "indicator",
    "name": "t.csv",
    "edition": "2022-05-31",
    "before": 900,
    "now": 700,
    "newest": "2022-06-14",
    "method": "auto",
    "reason": "zero",
    "parts": ["speed", "table"],
    "quantities": ["deaths"],
    "series": "icu",
}
OWN_FACTS = {
    "level-undecided": {
        "subject": "The deaths",
        "year": 2021,
        "is_higher": True,
        "passing": 9000,
        "lasting": 12000,
    },
    "catch-up": {"weeks": 13},
    "lost-delivery": {"weeks": 3},
    "stepwise-search": {"districts": 40},
    "correction": {"reason": "A typo."},
}


def said(kind, facts, code="de"):
    return " ".join(sentences([Note(kind, facts, stored_text="")], code, *PLACES)).replace("\xa0", " ")


def kinds_in_the_source():
    for path in PACKAGE.rglob("*.py"):
        if path.parent.name == "notes" or path.name == "record.py":  # these pass on notes of any kind
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ("Note", "notes.Note"):
                assert isinstance(node.args[0], ast.Constant), f"{path}:{node.lineno} hides its kind"
                yield node.args[0].value


def branches_called(sentence, column):
    """Follows every case of every branch. A KeyError means that a branch or a wording is missing."""
    for _, name, _, _ in Formatter().parse(sentence):
        if name and name.startswith("@"):
            yield name[1:]
            for case in WORDS[name[1:]].values():
                if isinstance(case, dict):
                    yield from branches_called(case[column], column)


def test_every_kind_in_the_source_has_an_entry_and_the_reverse():
    assert set(kinds_in_the_source()) == set(ENTRIES)


def test_no_kind_or_branch_stands_in_two_files():
    files = [tomllib.loads(path.read_text(encoding="utf-8")) for path in (PACKAGE / "notes").glob("*.toml")]
    assert sum(len(file.pop("words", {})) for file in files) == len(WORDS)
    assert sum(map(len, files)) == len(ENTRIES)


def test_every_branch_is_called_and_has_its_wordings_in_every_case():
    called = set()
    for kind, entry in ENTRIES.items():
        assert entry.place in PLACES, kind
        assert entry.terminal or entry.en, kind
        called.update(branches_called(entry.terminal + entry.advice, "terminal"))
        called.update(branches_called(entry.de, "de"), branches_called(entry.en, "en"))
    source = "".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    for call in re.findall(r'"({@[\w-]+})"', source):
        called.update(branches_called(call, "de"), branches_called(call, "en"))
    assert called == set(WORDS)


@pytest.mark.parametrize("kind", PRINTED)
@pytest.mark.parametrize("week", ["2020-W53", "2020-12-29/2021-01-04"])  # the second with --partial-week
def test_a_printed_note_is_public_and_has_the_same_numbers_in_both_languages(kind, week):
    german, english = (said(kind, FACTS | {"week": week} | OWN_FACTS.get(kind, {}), code) for code in READERS)
    assert german[-1] == english[-1] == "."
    assert set(re.findall(r"\d+", german)) - {"1"} == set(re.findall(r"\d+", english)) - {"1"}


@pytest.mark.parametrize(
    ("kind", "facts", "words"),
    [
        ("missing-delivery", {"districts": [], "since": "2022-06-06"}, "Seit dem 6. Juni 2022 sind keine"),
        ("missing-delivery", {"districts": [], "since": "2022-06-06", "reports": 0}, "sind keine Meldungen"),
        ("missing-delivery", {"districts": [], "since": "2022-06-06", "reports": None}, "nur vereinzelte"),
        ("missing-delivery", {"districts": ["A"], "since": "2022-06-06"}, "aus dem Gebiet A keine"),
        ("missing-delivery", {"districts": ["A", "B"], "since": "2022-06-06"}, "den Bezirken A und B"),
        (
            "catch-up",
            {"districts": [], "week": "2020-W53", "weeks": 1},
            "53/2020 wurden nach einer Pause von einer",
        ),
        ("catch-up", {"districts": list("ABCDEFGHIJKLMN"), "week": "2021-W01", "weeks": 3}, "(insgesamt 14)"),
        ("suspect-revision", {"week": "2022-W27", "count": 58895}, "(58.895 Sterbefälle)"),
        ("district-stopped", {"districts": ["A"], "since": "2022-06-06"}, "nicht mehr gemeldet"),
        ("overdue-reports", {"weeks": ["2020-W53", "2021-W01"]}, "Kalenderwochen 53/2020 und 1/2021 sind"),
        (
            "holiday-week",
            {"week": "2020-12-29/2021-01-04"},
            "Vom 29. Dezember 2020 bis zum 4. Januar 2021 gab",
        ),
        ("lost-delivery", {"week": "2020-W53", "weeks": 2}, "In den Kalenderwochen 53/2020 und 1/2021 sind"),
        ("holiday-week", {"week": "2024-W52"}, "52/2024 gab es weniger Arbeitstage"),
        ("assumed-tail", {"observed_delay": 44, "share": 0.0002}, "Anteil von unter 0,1 %"),
        ("mean-stands-in", {"lags": [1, 2, 3]}, "Bei 1 bis 3 Meldewochen"),
        ("skipped-rows", {"count": 1}, "Eine fehlerhafte Zeile"),
        ("skipped-rows", {"count": 1200}, "1.200 fehlerhafte Zeilen"),
        ("repeated-delivery", {"count": 40, "dropped": False}, "möglicherweise doppelt"),
        ("repeated-delivery", {"count": 40, "dropped": True}, "nur einmal"),
        (
            "late-reports",
            {"count": 1, "max_delay": 1},
            "einer Woche Verzug sind nicht mitgezählt (1 Sterbefall)",
        ),
        ("late-reports", {"count": -3, "max_delay": 52}, "im Saldo −3 Sterbefälle"),
        ("early-deaths", {"count": 7, "first_week": "2019-W02"}, "vor der Kalenderwoche 2/2019"),
        ("average-stands-in", {"lags": [1, 2], "reason": "constant"}, "bei 1 und 2 Meldewochen"),
        ("old-parameters", {"tuned": "2020-03-01"}, "vom 1. März 2020"),
        ("no-comparison", {"reason": "short-history"}, "reicht die Zahl der Wochen nicht aus"),
        ("no-comparison", {}, "reicht die Zahl der Wochen nicht aus"),
        ("no-comparison", {"reason": "slow-reporting"}, "keine Schätzung, weil die Meldungen zu langsam"),
        ("contribution", FACTS, "um etwa 30 Sterbefälle höher."),
        ("masked-derived", FACTS, "die Angaben zum Meldeverzug und Werte des Berliner Verfahrens."),
    ],
)
def test_notes_in_german(kind, facts, words):
    assert words in said(kind, facts)


def test_the_gravest_note_comes_first_and_each_sentence_stands_once():
    notes = [Note("no-temperature"), Note("silent-last-days", FACTS), Note("no-temperature")]
    notes += [Note("contribution", FACTS | {"deaths": [3, 0]}), Note("districts-changed")]
    first, second = sentences(notes, "en", "first-page")
    assert first.startswith("No report has arrived")
    assert second.startswith("The estimate uses no temperatures")


def test_a_fact_is_never_taken_for_a_placeholder():
    assert "{@count}~" in Note("unread-sheet", {"sheet": "{@count}~"}).text


@pytest.mark.parametrize("kind", [kind for kind, entry in ENTRIES.items() if not entry.public])
def test_a_private_note_shows_only_its_kind_in_public(kind):
    note = Note(kind, {"count": 5922}, stored_text="They sum to 5922.")
    assert "5922" not in repr(note.published())
    assert not sentences([note], "en", *PLACES)


def test_private_facts_reach_neither_the_record_nor_the_table():
    totals = Note("total-rows", {"labels": ["'SECRET'"], "column": "SECRET", "count": 1, "others": 1})
    skipped = Note("skipped-rows", {"count": 12, "rows": 987654321, "faults": "line 3 has 'SECRET'"})
    edition = simulated_edition(3)
    table = edition.table.assign(note=f"{totals.text} {skipped.text} A SECRET of no note.")
    public = mask(replace(edition, table=table, notes=(totals, skipped), forced=(totals,)))
    assert all("SECRET" in note.text for note in public.notes[:2])  # for the terminal
    record = to_json(public)
    assert not re.search("SECRET|987,?654", record)
    assert json.loads(record)["notes"][0] == {
        "kind": "total-rows",
        "text": "[total-rows]",
        "facts": {},
        "lags": None,
    }
    assert set(public.table["note"]) == {
        "[total-rows] Faulty rows of the input were left out of all figures (12)."
    }
    assert to_json(from_json(record)) == record


@pytest.mark.parametrize(
    "kind", [kind for kind, entry in ENTRIES.items() if entry.public and "{message}" in entry.terminal]
)
def test_a_quoted_error_is_for_the_terminal_alone(kind):
    note = Note(kind, FACTS | {"message": "C:/SECRET.csv has 2 deaths."})
    record = to_json(mask(replace(simulated_edition(3), notes=(note,), excess=LeftOut(None, (note,)))))
    assert ("SECRET" in note.text, "SECRET" in record, kind in record) == (True, False, True)
    assert from_json(record).excess.notes[0].kind == kind


def test_a_stored_note_keeps_its_text_though_the_catalogue_lacks_its_kind_or_facts():
    record = json.loads(to_json(simulated_edition(3)))
    record["notes"] = [
        {"kind": "reading", "text": "Of a kind that is gone."},
        {"kind": "blank-districts", "text": "Without its column: 2.", "facts": {"count": 2}, "lags": []},
    ]
    edition = from_json(json.dumps(record))
    assert [note.text for note in edition.notes] == ["Of a kind that is gone.", "Without its column: 2."]
    assert mask(edition).notes[1].text.startswith("The district is missing in a few rows")


@pytest.mark.parametrize(("count", "shown"), [(0, "0"), (1, "fewer than 5"), (-4, "fewer than 5"), (5, "5")])
def test_a_small_count_is_masked_before_it_is_worded(count, shown):
    note = Note("late-reports", {"count": count, "max_delay": 1}).masked(5)
    assert note.text == f"Deaths reported more than 1 weeks late (--max-delay) are not counted: {shown}."
    assert (note.facts["count"] is None) == shown.startswith("fewer")


def test_advice_on_reading_options_can_be_left_out():
    note = Note("district-column", {"column": "Bezirk", "other": "Kreis"})
    assert note.text == f"{note.without_advice().text} For the other, give --column district=Kreis."
    assert note.without_advice().text == "The districts are those of the column Bezirk."


@pytest.mark.parametrize(("share", "count"), [(0.00099, 0), (0.001, 1)])
def test_a_negligible_assumed_tail_gets_no_note(share, count):
    assert len(tail_notes(SimpleNamespace(final=[0] * 20, unseen_share=share), 52)) == count
