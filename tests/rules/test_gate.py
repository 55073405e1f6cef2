"""Each reason to hold an edition back, on both sides of its threshold."""

import pytest

from sterbefall.edition import gate
from sterbefall.errors import HeldBackError
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster
from tests.rules.builders import (
    FRIDAY,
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


def export_faults(rows, as_of=None, **options):
    return gate.export_faults(Nowcaster(register(rows), NowcastOptions(**options)), as_of)


def without_the_last(weekday, count):
    """Of 1,000 reports a week, `count` come on that weekday, but not in the newest week."""
    others = [other for other in range(5) if other != weekday]
    return deliveries((1000 - count) // 4, weekdays=others) + deliveries(count, "A", [weekday], silent=[0])


def fallen(counts, published=None, usual=100, length=60, mask_below=3):
    """The faults of weekly totals beside an edition of the same weeks."""
    last = edition(published, usual=usual, mask_below=mask_below)
    return gate.archive_faults(triangle(totals(counts, usual, length)), OTHER_FILE, last, is_scheduled=False)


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
    assert "counts-fell" in kinds(fallen({0: 150, **dict.fromkeys(range(1, 26), 99)}))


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
    (fault,) = fallen({3: count}, mask_below=mask_below)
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
    assert kinds(gate.archive_faults(export, file, edition(), is_scheduled)) == expected


def test_one_fault_is_enough_to_hold_back():
    gate.hold_back([], "Mend the export.")
    with pytest.raises(HeldBackError, match=label(3)):
        gate.hold_back(fallen({3: 50}), "Mend the export.")
