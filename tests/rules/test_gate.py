"""Each reason to hold an edition back, on both sides of its threshold."""

import json
import re
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sterbefall import weeks
from sterbefall.edition import gate
from sterbefall.errors import HeldBackError, InputError
from sterbefall.notes import Note, sentences
from sterbefall.notes.wording import ENTRIES, Entry
from sterbefall.nowcasting.calendar import days_lost, public_holidays
from sterbefall.nowcasting.deliveries.findings import district_deliveries
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.register import Origin
from tests.rules.builders import (
    FRIDAY,
    LAST,
    TUESDAY,
    WEDNESDAY,
    date,
    day,
    deliveries,
    edition,
    kinds,
    label,
    register,
    totals,
    triangle,
)

SAME_FILE, OTHER_FILE = "0" * 64, "1" * 64


def examined(export, as_of=None, **options):
    return gate.examine_export(Nowcaster(export, NowcastOptions(**options)), as_of)


def export_faults(rows, as_of=None, **options):
    return list(examined(register(rows), as_of, **options).faults)


def without_the_last(weekday, count):
    """Of 1,000 reports a week, `count` come on that weekday, but not in the newest week."""
    others = [other for other in range(5) if other != weekday]
    return deliveries((1000 - count) // 4, weekdays=others) + deliveries(count, "A", [weekday], silent=[0])


def compared(counts, published=None, usual=100, length=60, last_threshold=3, **options):
    """The findings on weekly totals beside an edition of the same weeks. They settle after ten weeks."""
    last = edition(published, usual=usual, mask_below=last_threshold)
    by_delay = np.outer(totals(counts, usual, length), np.arange(13) == 0)
    return gate.examine_archive(triangle(by_delay), OTHER_FILE, last, is_scheduled=False, **options)


def fallen(*arguments, **options):
    return list(compared(*arguments, **options).faults)


def test_a_sound_export_passes():
    assert export_faults(deliveries(200)) == []


@pytest.mark.parametrize(
    ("holidays", "count", "expected"),
    [(None, 276, []), (None, 284, ["stale-export"]), ("DE", 96, []), ("DE", 104, ["stale-export"])],
)
def test_an_export_is_stale_if_it_lacks_more_than_a_holiday_explains(holidays, count, expected):
    faults = export_faults(without_the_last(FRIDAY, count), date(TUESDAY), holidays=holidays)
    assert kinds(faults) == expected
    assert [fault.facts["newest_report"] for fault in faults] == [date(day(0, FRIDAY) - 1)] * len(expected)


@pytest.mark.parametrize(("count", "expected"), [(276, []), (284, ["partial-delivery"])])
def test_a_silent_day_holds_back_if_it_is_more_than_a_holiday_explains(count, expected):
    assert kinds(export_faults(without_the_last(WEDNESDAY, count))) == expected


@pytest.mark.parametrize(("days", "is_held"), [(21, False), (22, True)])
def test_deaths_may_end_three_weeks_before_the_reports(days, is_held):
    straggler = (day(0), day(0, FRIDAY) + days, 1, "A")
    assert ("deaths-end" in kinds(export_faults([*deliveries(200), straggler]))) == is_held


@pytest.mark.parametrize(("count", "expected"), [(199, []), (201, ["missing-delivery"])])
def test_a_silent_district_holds_back_from_a_fifth_of_the_reports(count, expected):
    faults = export_faults(deliveries(1000 - count) + deliveries(count, "B", silent=[0]))
    assert kinds(faults) == expected
    for fault in faults:
        assert fault.facts["districts"] == ["B"]
        assert fault.facts["share"] == pytest.approx(0.201)


@pytest.mark.parametrize(("count", "expected"), [(95, []), (105, ["missing-delivery"] * 2)])
def test_silent_districts_count_together(count, expected):
    silent = deliveries(100, "B", silent=[0]) + deliveries(count, "C", silent=[0, 1])
    assert kinds(export_faults(deliveries(900 - count) + silent)) == expected


@pytest.mark.parametrize(("caught_up", "expected"), [(333, ["lost-delivery"]), (334, [])])
def test_a_gap_is_lost_unless_a_third_of_it_catches_up(caught_up, expected):
    faults = export_faults([*deliveries(200, silent=[5]), (day(5), day(4), caught_up, "A")])
    assert kinds(faults) == expected
    assert [fault.facts["week"] for fault in faults] == [label(5)] * len(expected)


@pytest.mark.parametrize(("lag", "expected"), [(10, ["lost-delivery"]), (11, [])])
def test_a_lost_delivery_holds_back_for_ten_weeks(lag, expected):
    assert kinds(export_faults(deliveries(200, silent=[lag]))) == expected


@pytest.mark.parametrize(
    ("a_day", "before", "least"),
    [
        pytest.param(200, 0, 250, id="a quarter of a usual week"),
        pytest.param(200, 100, 300, id="three times as many as before"),
        pytest.param(4, 0, 10, id="ten deaths"),
    ],
)
def test_a_delivery_that_takes_back_too_many_deaths_holds_back(a_day, before, least):
    rows = [*deliveries(a_day), (day(21), day(20), -before, "A")]
    assert export_faults([*rows, (day(1), day(0), 1 - least, "A")]) == []
    (fault,) = export_faults([*rows, (day(1), day(0), -least, "A")])
    assert (fault.kind, fault.facts["count"]) == ("suspect-revision", least)


@pytest.mark.parametrize(
    ("usual", "least"), [pytest.param(200, 20, id="a tenth"), pytest.param(20, 5, id="five deaths")]
)
def test_a_fall_of_one_week_holds_back(usual, least):
    assert fallen({3: usual - least + 1}, usual=usual) == []
    (fault,) = fallen({3: usual - least}, usual=usual)
    assert (fault.kind, fault.facts["weeks"]) == ("counts-fell", [label(3)])
    assert (fault.facts["before"], fault.facts["now"]) == (usual, usual - least)


@pytest.mark.parametrize(
    ("usual", "least"),
    [pytest.param(100, 25, id="a quarter of a week"), pytest.param(20, 10, id="ten deaths")],
)
def test_small_falls_of_many_weeks_hold_back_together(usual, least):
    assert fallen(dict.fromkeys(range(least - 1), usual - 1), usual=usual) == []
    (fault,) = fallen(dict.fromkeys(range(least), usual - 1), usual=usual)
    assert (fault.kind, len(fault.facts["weeks"])) == ("counts-fell", least)
    assert fault.facts["before"] - fault.facts["now"] == least


def test_a_rise_of_one_week_does_not_offset_the_fall_of_others():
    assert kinds(fallen({0: 150, **dict.fromkeys(range(1, 26), 99)})) == ["counts-fell"]


@pytest.mark.parametrize(("length", "expected"), [(26, []), (25, ["counts-fell"])])
def test_an_export_may_drop_all_but_the_newest_26_weeks(length, expected):
    assert kinds(fallen({}, length=length)) == expected


@pytest.mark.parametrize(("lag", "expected"), [(40, []), (39, ["counts-fell"])])
def test_the_first_ten_weeks_of_a_shortened_export_may_be_cut(lag, expected):
    assert kinds(fallen({lag: 50}, length=50)) == expected


@pytest.mark.parametrize(
    ("mask_below", "count", "shown"),
    [(3, 0, 0), (3, 1, None), (3, 2, None), (3, 3, 3), (10, 9, None), (10, 10, 10)],
)
def test_the_reason_does_not_tell_a_count_that_is_masked(mask_below, count, shown):
    (fault,) = fallen({3: count}, last_threshold=mask_below)
    assert fault.facts["now"] == shown


@pytest.mark.parametrize(
    ("days_later", "file", "is_scheduled", "expected"),
    [
        (-1, OTHER_FILE, False, ["older-date"]),
        (0, SAME_FILE, False, []),
        (0, SAME_FILE, True, ["nothing-new"]),
        (0, OTHER_FILE, True, []),  # It may be a correction.
        (5, OTHER_FILE, True, ["nothing-new"]),  # On Sunday no further week has ended.
        (5, OTHER_FILE, False, []),
        (6, OTHER_FILE, True, []),
    ],
)
def test_the_data_date_must_move_on(days_later, file, is_scheduled, expected):
    export = triangle(totals(length=61), TUESDAY + days_later)
    assert kinds(gate.examine_archive(export, file, edition(), is_scheduled).faults) == expected
    assert gate.examine_archive(export, file, edition(), is_scheduled, is_correction=True).faults == ()


def test_one_fault_is_enough_to_hold_back():
    gate.hold_back([], "Mend the export.")
    with pytest.raises(HeldBackError, match=label(3)):
        gate.hold_back(fallen({3: 50}), "Mend the export.")


def public_text(notes, below=3):
    """All that a forced edition prints and records of these reasons."""
    masked = [note.masked(below) for note in notes]
    said = [sentence for code in ("de", "en") for sentence in sentences(masked, code, "gate", "first-page")]
    assert len(said) == 2 * len(notes)
    return " ".join(said) + json.dumps([[dict(n.published().facts), n.published().text] for n in masked])


# Habits


@pytest.mark.parametrize(
    ("earlier", "expected"),
    [
        pytest.param([15, 25, 35, 45], ["missing-delivery"], id="under one pause a quarter"),
        pytest.param([15, 22, 30, 38, 45], [], id="over one pause a quarter"),
    ],
)
def test_a_pause_passes_in_a_register_that_sends_batches(earlier, expected):
    assert kinds(export_faults(deliveries(200, silent=[0, *earlier]), date(TUESDAY))) == expected


@pytest.mark.parametrize(("earlier", "expected"), [([12, 15], ["missing-delivery"]), ([12, 15, 18], [])])
def test_a_short_history_needs_three_pauses_for_a_habit(earlier, expected):
    rows = deliveries(200, silent=[0, *earlier, *range(24, 60)])
    assert kinds(export_faults(rows, date(TUESDAY))) == expected


@pytest.mark.parametrize("district", [False, True])
@pytest.mark.parametrize(("length", "expected"), [(2, []), (3, ["missing-delivery"])])
def test_a_pause_longer_than_any_before_holds_back(district, length, expected):
    rows = deliveries(200, "B", silent=[*range(length), 15, 16, 22, 30, 38, 45])
    assert kinds(export_faults(rows + deliveries(301) * district, date(TUESDAY))) == expected


@pytest.mark.parametrize(
    ("before", "early_end", "expected"),
    [(5, [4], ["stale-export"]), (6, [4], []), (6, [3, 4], ["stale-export"])],
)
def test_a_week_may_end_as_early_as_one_in_ten_has(before, early_end, expected):
    """In so many weeks of the last year, none with a holiday, nothing came on Friday."""
    holidays = public_holidays("DE")
    plain = [
        lag
        for lag in range(1, 53)
        if not days_lost(weeks.ISO_WEEKS, range(LAST - lag, LAST - lag + 1), holidays).any()
    ]
    absent = {day(lag, FRIDAY) for lag in plain[:before]} | {day(0, weekday) for weekday in early_end}
    rows = [row for row in deliveries(201) if row[1] not in absent]
    assert kinds(export_faults(rows, date(TUESDAY), holidays="DE")) == expected


def test_a_thin_week_passes_where_whole_weeks_often_bring_nothing():
    def faults(silent):
        rows = deliveries(200, silent=[0, *silent]) + deliveries(200, weekdays=[0], silent=range(1, 60))
        return kinds(export_faults(rows, date(TUESDAY)))

    assert (faults([15, 25, 35, 45]), faults([15, 22, 30, 38, 45])) == (["stale-export"], [])


@pytest.mark.parametrize(
    ("week", "closed_before", "until", "is_held"),
    [
        pytest.param("2024-12-23", "2023-12-25", 5, False, id="as a year ago"),
        pytest.param("2024-12-23", "2023-11-06", 5, True, id="for the first time"),
        pytest.param("2024-12-23", "2023-12-25", 4, True, id="and the export ends early"),
        pytest.param("2024-11-25", "2023-11-27", 5, True, id="not at New Year"),
    ],
)
def test_a_district_may_close_at_new_year(week, closed_before, until, is_held):
    monday, earlier = (weeks.parse_day(one, "") for one in (week, closed_before))
    days = [one for one in range(monday - 7 * 60, monday + until) if weeks.weekday_of(one) < 5]
    rows = [(one, one, 101, "A") for one in days]
    rows += [(one, one, 101, "B") for one in days if one < monday and not 0 <= one - earlier < 7]
    assert ("missing-delivery" in kinds(export_faults(rows, date(monday + 8)))) == is_held


@pytest.mark.parametrize(("days", "is_refused"), [(42, False), (43, True)])
def test_stragglers_after_a_batch_do_not_end_the_deaths(days, is_refused):
    """A batch comes every three weeks, so the newest death may age for twice as long."""
    batches = [(day(lag), day(lag), 100, "A") for lag in range(6, 60, 3)]
    export = [*batches, (day(9), day(6) + days, 1, "A")]
    with pytest.raises(InputError, match="outside the data") if is_refused else nullcontext():
        assert "deaths-end" not in kinds(export_faults(export, date(day(6) + days + 1)))


def test_a_small_gap_is_nearly_a_fault():
    found = examined(register(deliveries(801) + deliveries(199, "B", silent=[0])))
    assert (found.faults, kinds(found.near)) == ((), ["missing-delivery"])


# Too many deaths


def single_deaths(district, cells, count=1, lags=range(60)):
    """Each Friday brings `count` deaths for each of so many days of death."""
    return [
        (day(lag, FRIDAY) - age, day(lag, FRIDAY), count, district) for lag in lags for age in range(cells)
    ]


@pytest.mark.parametrize(("cells", "expected"), [(5, []), (6, ["doubled-delivery"])])
def test_a_run_of_even_counts_must_be_too_long_for_chance(cells, expected):
    """With 53 deliveries and a chance of 0.15 for each cell, 5 cells give 0.004 and 6 give 0.0006."""
    rows = single_deaths("A", cells) + single_deaths("A", cells, lags=[3])
    assert kinds(export_faults(rows)) == expected


@pytest.mark.parametrize(("lag", "expected"), [(51, ["doubled-delivery"]), (52, [])])
def test_a_doubled_delivery_holds_back_for_a_year(lag, expected):
    assert kinds(export_faults(single_deaths("A", 20) + single_deaths("A", 20, lags=[lag]))) == expected


def test_a_doubled_delivery_is_named_by_district_and_date_and_keep_settles_it():
    export = register(single_deaths("A", 21) + single_deaths("B", 21) + single_deaths("B", 21, lags=[0, 1]))
    (fault,) = examined(export).faults
    dates = {"first": date(day(1, FRIDAY)), "last": date(day(0, FRIDAY))}
    assert fault.facts == {"districts": ["B"], **dates, "count": 42}
    assert "42" not in public_text([fault])
    assert examined(replace(export, origin=Origin(repeated="keep"))).faults == ()


def test_small_districts_that_are_all_doubled_count_together():
    rows = [row for name in "ABCDEFGH" for row in single_deaths(name, 1) + single_deaths(name, 1, lags=[0])]
    assert [fault.facts["districts"] for fault in export_faults(rows)] == [[]]


@pytest.mark.parametrize(("factor", "expected"), [(1, []), (2, ["doubled-delivery"]), (10, [])])
def test_a_register_may_be_rounded_but_not_doubled_throughout(factor, expected):
    export = register(single_deaths("A", 20))
    counts = np.random.default_rng(1).poisson(30, len(export.count))
    assert kinds(examined(replace(export, count=factor * counts)).faults) == expected


@pytest.mark.parametrize("seed", range(6))
def test_a_real_wave_passes_and_the_same_counts_doubled_do_not(seed):
    rng, export = np.random.default_rng(seed), register(single_deaths("A", 30) + single_deaths("B", 30))
    newest, mean = export.report_day >= day(0), rng.choice([1, 4, 50])
    wave = replace(export, count=rng.poisson(mean * (1 + newest)))
    doubled = replace(export, count=rng.poisson(mean, len(newest)) * (1 + newest))
    assert (kinds(examined(wave).faults), kinds(examined(doubled).faults)) == ([], ["doubled-delivery"])


@pytest.mark.parametrize(
    ("doubt", "facts", "expected"),
    [(False, {}, []), (True, {}, ["reading-doubt"]), (True, {"settled": True}, [])],
)
def test_any_doubt_of_the_reader_holds_back_until_it_is_settled(monkeypatch, doubt, facts, expected):
    monkeypatch.setitem(ENTRIES, "new-guess", Entry(terminal="Cell SECRET was guessed.", doubt=doubt))
    faults = examined(replace(register(deliveries(201)), notes=(Note("new-guess", facts),))).faults
    assert kinds(faults) == expected
    assert all("SECRET" in fault.text for fault in faults)
    assert "SECRET" not in public_text(faults)


@pytest.mark.parametrize(
    ("usual", "least"), [pytest.param(200, 20, id="a tenth"), pytest.param(20, 5, id="five deaths")]
)
def test_a_rise_of_a_settled_week_holds_back(usual, least):
    below = compared({10: usual + least - 1}, usual=usual)
    assert (below.faults, kinds(below.near)) == ((), ["counts-rose"])
    (fault,) = fallen({10: usual + least}, usual=usual)
    assert (fault.kind, fault.facts["weeks"], fault.facts["now"]) == (
        "counts-rose",
        [label(10)],
        usual + least,
    )
    assert fallen({9: 2 * usual}, usual=usual) == []


@pytest.mark.parametrize(("late", "near"), [(9, []), (10, ["counts-rose"])])
def test_half_of_a_limit_is_nearly_a_fault(late, near):
    assert kinds(compared({10: 200 + late}, usual=200).near) == near


@pytest.mark.parametrize(("late", "expected"), [(45, []), (46, ["counts-rose"])])
def test_a_catch_up_may_fill_a_settled_week_to_the_usual_level(late, expected):
    """The week had 60 deaths where 100 are usual, and its limit is a tenth of the 60."""
    by_delay = np.outer(totals({12: 60}, length=61, last=LAST + 1), np.arange(14) == 0)
    by_delay[-13, 12] = late
    found = gate.examine_archive(triangle(by_delay, TUESDAY + 7), OTHER_FILE, edition({11: 60}), False)
    assert kinds(found.faults) == expected


def test_with_a_correction_a_difference_is_no_fault():
    found = compared({3: 50, 20: 150}, is_correction=True)
    assert (found.faults, kinds(found.near)) == ((), ["counts-fell", "counts-rose"])


@pytest.mark.parametrize(("mask_below", "is_shown"), [(7, True), (8, False)])
@pytest.mark.parametrize("is_rise", [False, True])
def test_no_sum_gives_away_a_count_under_a_raised_threshold(mask_below, is_shown, is_rise):
    small, large = {20: 7, 21: 530}, {20: 100, 21: 777}
    faults = fallen(*((large, small) if is_rise else (small, large)), mask_below=mask_below)
    assert ("537" in public_text(faults, mask_below)) == is_shown


# The result


def leaps(estimate, reports=20, steps=(1000,), published=None, level=None, percent=2, **options):
    """The findings on the newest week's estimate, where `percent` of a week are usually in by now."""
    final = np.resize(steps, 60)
    by_delay = np.column_stack([final * percent // 100, final - final * percent // 100])
    by_delay[-1] = reports, 0
    estimates = {lag: [level or max(steps)] * 3 for lag in range(1, 11)}
    current = edition(estimates={**estimates, 0: [estimate] * 3})
    last = published and edition(usual=published)
    return gate.examine_result(current, triangle(by_delay), last, **options)


@pytest.mark.parametrize(
    ("passes", "leaps_at", "case"),
    [
        pytest.param(1502, 1503, {}, id="half as much again"),
        pytest.param(666, 664, {"reports": 25}, id="a third less"),
        pytest.param(5402, 5403, {"reports": 400, "percent": 10}, id="a wave that the reports show"),
        pytest.param(2402, 2403, {"reports": 100}, id="the first few reports show less"),
        pytest.param(266, 264, {"reports": 4}, id="a fall that the reports show"),
        pytest.param(3990, 4000, {"steps": (1000, 2000)}, id="a register that leaps by habit"),
    ],
)
def test_an_estimate_may_leap_as_far_as_the_reports_support(passes, leaps_at, case):
    assert (leaps(passes, **case).faults, kinds(leaps(passes, **case).near)) == ((), ["estimate-leaps"])
    (fault,) = leaps(leaps_at, **case).faults
    assert (fault.kind, fault.facts["weeks"]) == ("estimate-leaps", [label(0)])
    assert not re.search(f"{leaps_at}|{leaps_at:,}|reported", public_text([fault]))


def test_an_estimate_is_held_against_the_last_editions_unless_it_corrects_that():
    case = {"reports": 45, "steps": (1680,), "level": 4500, "percent": 1}
    assert label(0) not in leaps(4500, **case).faults[0].facts["weeks"]
    assert label(0) in leaps(4500, **case, published=1680).faults[0].facts["weeks"]
    assert label(0) not in leaps(4500, **case, published=1680, is_correction=True).faults[0].facts["weeks"]


def test_the_return_from_a_leap_that_was_published_is_none():
    last = edition(estimates={0: [2000] * 3}, usual=1000)
    by_delay = np.array([[20, 980]] * 59 + [[40, 0]])
    assert (
        gate.examine_result(edition(estimates={0: [1000] * 3}, usual=1000), triangle(by_delay), last).faults
        == ()
    )


def test_each_districts_newest_deliveries_stand_beside_its_usual_ones():
    export = register(deliveries(30) + deliveries(11, "B", silent=[0, 1]))
    table = district_deliveries(Nowcaster(export, NowcastOptions()).triangle(TUESDAY))
    expected = {"reports": [150, 0], "usual": [150, 55], "lowest": [150, 0], "highest": [150, 55]}
    expected = pd.DataFrame({"district": ["A", "B"], **expected, "silent_weeks": [0, 2]})
    pd.testing.assert_frame_equal(table.round(6), expected, check_dtype=False)


@pytest.mark.parametrize("others", [0, 301])
def test_a_silence_is_dated_by_the_last_report(others):
    rows = deliveries(201, "B", silent=[0, 1]) + deliveries(201, "B", [1], silent=[0, *range(2, 60)])
    faults = export_faults(rows + deliveries(others) * bool(others), date(TUESDAY))
    assert [fault.facts["since"] for fault in faults] == [date(day(1, 1))]
