"""Counts under names that do not say what they are, and whole numbers that are no counts."""

import datetime as dt
import random

import pytest

import sterbefall as sf
from tests.files.saving import HEADER, read, save, simulate, summed, totals

ROWS = simulate(per_week=300)
TRIANGLE = summed(
    (d - dt.timedelta(d.weekday()), r + dt.timedelta(6 - r.weekday()), "01", n) for d, r, _, n in ROWS
)


@pytest.mark.parametrize("name", ["Wert", "Häufigkeit", "value", "Personen", "x", "Freq"])
@pytest.mark.parametrize("rows", [TRIANGLE, summed(ROWS)])
def test_common_names_of_counts_are_known(tmp_path, name, rows):
    assert read(save(tmp_path / "r.csv", rows, [*HEADER[:3], name])) == totals(rows)


@pytest.mark.parametrize("rows", [TRIANGLE, summed(ROWS), random.Random(1).sample(summed(ROWS), 1500)])
def test_sums_under_an_unknown_name_are_refused(tmp_path, rows):
    path = save(tmp_path / "r.csv", rows, [*HEADER[:3], "EF4"])
    with pytest.raises(sf.InputError, match="--column 'count=EF4' if so, or --column count= if"):
        read(path)
    assert read(path, column="count=EF4") == totals(rows)
    assert sum(read(path, column="count=").values()) == len(rows)


@pytest.mark.parametrize("breakdown", ["Geschlecht", "Ursache"])
def test_sums_by_a_further_column_are_refused(tmp_path, breakdown):
    rows = [(*row, group) for row in TRIANGLE for group in "ab"]
    with pytest.raises(sf.InputError, match="count=EF4"):
        read(save(tmp_path / "r.csv", rows, [*HEADER[:3], "EF4", breakdown]))


def test_a_vague_name_among_single_deaths_is_not_guessed(tmp_path):
    with pytest.raises(sf.InputError, match="count=Personen"):
        read(save(tmp_path / "r.csv", [(*row[:3], 2) for row in ROWS], [*HEADER[:3], "Personen"]))


@pytest.mark.parametrize("first", [3, 4])
def test_deliveries_that_differ_in_a_column_of_numbers_are_refused(tmp_path, first):
    old, new = ROWS[:-3], [(*row[:3], 5) for row in ROWS[-3:]]
    save(tmp_path / "1.csv", [row[:first] for row in old], HEADER[:first])
    save(tmp_path / "2.csv", new, [*HEADER[:3], "Menge"])
    none = "count=" if first == 3 else "count=count"
    with pytest.raises(sf.InputError, match=f"1.csv lacks. Give --column 'count=Menge'.*--column '?{none}"):
        read(tmp_path)
    assert read(tmp_path, column="count=Menge") == totals(old + new)
    assert read(tmp_path, column=none) == totals(ROWS)
    with pytest.raises(sf.InputError, match="no column 'Mnege' for count"):
        read(tmp_path, column="count=Mnege")


def test_a_column_that_was_passed_over_does_not_stand_in(tmp_path):
    save(tmp_path / "1.csv", ROWS[:50])
    save(tmp_path / "2.csv", [(*row, 0) for row in ROWS[50:]], [*HEADER, "Grippe"])
    with pytest.raises(sf.InputError, match=r"1\.csv has no column 'Grippe'"):
        read(tmp_path, column="count=Grippe")


@pytest.mark.parametrize("per_week", [2, 10, 40, 300, 2000])
@pytest.mark.parametrize("order", [list, sorted])
def test_single_deaths_with_other_numbers_need_no_option(tmp_path, per_week, order):
    rows, draw = order(simulate(per_week=per_week)), random.Random(per_week).randrange
    extra = {"X": 10**6, "Alter": 100, "Kennung": 10**9, "postcode": 10**5, "Familienstand": 4, "EF9": 100}
    wide = [(*row[:3], *map(draw, extra.values())) for row in rows]
    assert read(save(tmp_path / "r.csv", wide, [*HEADER[:3], *extra])) == totals(rows)


@pytest.mark.parametrize("label", ["insgesamt", "i"])
def test_totals_in_any_other_column_are_not_counted_twice(tmp_path, label):
    causes = [
        (*row[:3], row[3] * times, cause)
        for cause, times in (("A", 1), ("B", 2), (label, 3))
        for row in TRIANGLE
    ]
    text = "\n".join(";".join(map(str, row)) for row in [(*HEADER[:4], "Todesursache"), *causes])
    (tmp_path / "r.csv").write_text(text + "\n", encoding="utf-8")
    assert read(tmp_path / "r.csv") == totals([(*row[:3], 3 * row[3]) for row in TRIANGLE])
