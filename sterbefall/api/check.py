"""`check` says how a register was read, how fast its districts report, and what looks wrong."""

import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from sterbefall import weeks
from sterbefall.api import options
from sterbefall.api.result import Result
from sterbefall.arrays import Ints
from sterbefall.edition.gate import Findings, examine_estimates, examine_export, hold_back
from sterbefall.errors import InputError, RefusedError
from sterbefall.files.formats.page import OPEN_END
from sterbefall.files.options import parse_options
from sterbefall.files.register.columns import unused
from sterbefall.files.register.reader import Inspection, inspect_register
from sterbefall.files.writing.output import Outputs
from sterbefall.notes import Note, listed
from sterbefall.nowcasting.as_of import choose_as_of
from sterbefall.nowcasting.calendar import public_holidays
from sterbefall.nowcasting.delays import SHOWN_DELAYS, district_speeds
from sterbefall.nowcasting.deliveries.findings import doubling_notes, history_notes
from sterbefall.nowcasting.options import NowcastOptions, take
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.register import NO_DISTRICT, Register

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH = 110
_LISTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class Check(Result):
    """`table` has a row per district, and `notes` what looks wrong. `reading` says how the file was read."""

    reading: Mapping[str, str]
    bad_rows: int
    _register: Register
    _as_of: int
    _weeks: weeks.Periods

    def summary(self) -> str:
        """Returns as text how the file was read, the districts' speeds and the findings."""
        width = max(map(len, self.reading))
        facts = [_wrapped(text, f"  {name:{width}}  ") for name, text in self.reading.items()]
        remarks = [_wrapped(note, "  - ") for note in self.notes] or ["  Nothing."]
        shares = {f"within_{delay}": f"{delay} week{'s' * (delay > 1)}" for delay in SHOWN_DELAYS}
        table = self.table.rename(columns={**shares, "last_report": "last report"})
        shown = table.to_string(
            index=False, float_format="{:.0%}".format, formatters={"deaths": "{:,}".format}, na_rep="-"
        )
        speed = "Share of deaths reported within so many weeks after the week of death"
        return "\n".join(
            [
                "How it was read",
                *facts,
                "",
                speed,
                textwrap.indent(shown, "  "),
                "",
                "What looks wrong, or should be known",
                *remarks,
            ]
        )

    def plot(self) -> "Figure":
        """Draws the reporting triangle as a heat map, and each district's deliveries."""
        from sterbefall.plots.nowcast import plot_triangle

        return plot_triangle(self._register, self._as_of, self._weeks)


@options.with_options(NowcastOptions, only=["holidays", "partial_week"])
def check(
    data: options.RegisterData,
    *,
    out: options.Out = None,
    german: options.German = False,
    plot: options.Plot = None,
    as_of: options.AsOf = None,
    strict: options.Strict = False,
    **keywords: Any,
) -> Check:
    """Say how a register is read, how fast each district reports, and what looks wrong.

    Bad rows do not stop this function: it counts them in `bad_rows`, and describes the other rows.
    """
    options.check_names(check, keywords)
    given = take(NowcastOptions, keywords)
    settings = replace(parse_options(keywords), skip_bad_rows=True)
    outputs = Outputs(out, plot, german, data)
    inspection = inspect_register(data, None, settings)
    register = inspection.register
    if register.death_periods.days == 7:  # deaths that are dated by the week are judged in those weeks
        given = replace(given, week_start=weeks.WEEKDAYS[register.death_periods.first_weekday])
    nowcaster = Nowcaster(register, given)
    day, date_notes = choose_as_of(register, as_of)
    if strict and (register.origin.skipped_rows == 0 or keywords.get("skip_bad_rows")):
        faults = examine_export(nowcaster, as_of).faults or _examine_nowcast(nowcaster, day).faults
        hold_back(faults, "Without --strict, check says more about the export.")
    notes = [*register.notes, *date_notes, *_deliveries(nowcaster, day)]
    texts = [
        f"{fault.count:,} bad row{'s' * (fault.count > 1)}, {fault.text}." for fault in inspection.faults
    ]
    texts += [note.text for note in notes if note.kind != "skipped-rows"]
    texts += _open_ends(inspection) + _lost_zeros(register.districts)
    facts = {**_file_facts(inspection), **_column_facts(inspection), **_content_facts(inspection)}
    speeds = district_speeds(register, given.weeks)
    result = Check(speeds, tuple(texts), facts, register.origin.skipped_rows, register, day, given.weeks)
    outputs.write(result.table, result.plot)
    return result


def _examine_nowcast(nowcaster: Nowcaster, as_of: int) -> Findings:
    """Applies the gate's check of the result to the estimates of the default method."""
    try:
        estimate = nowcaster.estimate(as_of, "auto")
    except RefusedError:
        return Findings()  # a history that is too short to estimate is no fault of the export
    return examine_estimates(pd.Series(estimate.point, estimate.weeks).sort_index(), estimate.triangle)


def _deliveries(nowcaster: Nowcaster, as_of: int) -> list[Note]:
    try:
        register, triangle = nowcaster.register, nowcaster.triangle(as_of)
        holidays = public_holidays(nowcaster.options.holidays)
        return [*doubling_notes(register, triangle), *history_notes(register, triangle, holidays)]
    except RefusedError:
        return []  # no week with reports has ended, so none can be missing
    except InputError as error:
        return [Note("unexamined", {"message": str(error)})]


def _lost_zeros(districts: tuple[str, ...]) -> list[str]:
    known = set(districts)
    padded = [code for code in districts if code[0] == "0" and code.lstrip("0") in known]
    pairs = _listed(f"{code} and {code.lstrip('0')}" for code in padded)
    return [f"Codes that differ only in leading zeros count as two districts: {pairs}."] if pairs else []


def _open_ends(inspection: Inspection) -> list[str]:
    """Warns of files that may be cut off in their last count. A cut elsewhere leaves a bad row."""
    return [
        f"The last line of {part.name} has no line end. If it was cut off, its count may be too small."
        for part in inspection.parts
        if OPEN_END in part.facts
        and part.places.get("count") == len(part.header) - 1
        and not inspection.faults
    ]


def _wrapped(text: str, start: str) -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start), break_on_hyphens=False
    )


def _listed(texts: Iterable[str], separator: str = ", ") -> str:
    return listed(list(dict.fromkeys(texts)), _LISTED, separator)


def _file_facts(inspection: Inspection) -> dict[str, str]:
    parts = inspection.parts
    names = dict.fromkeys(name for part in parts for name in part.facts)
    place = (lambda part: f"{part.name}, {part.unit}") if parts[1:] else (lambda part: part.unit)
    facts = {
        "input": _listed((part.name for part in parts), "; "),
        **{name: _listed((part.facts[name] for part in parts if name in part.facts), "; ") for name in names},
        "header": _listed(f"{part.unit} {part.header_line}" for part in parts if part.header_line),
        "footnotes, sums": _listed(
            (f"{place(part)} {line}" for part in parts for line in part.remarks), "; "
        ),
    }
    return {name: text for name, text in facts.items() if text}


def _column_facts(inspection: Inspection) -> dict[str, str]:
    absent = {
        "report_date": "the as-of date of each file",
        "district": "none",
        "count": "none, so each row is one death",
    }
    facts = {}
    for name in ("death_date", "report_date", "district", "count"):
        headers = _listed(repr(part.heading(name)) for part in inspection.parts if name in part.places)
        facts[name] = f"column {headers}: {inspection.forms[name]}" if headers else absent[name]
    others = _listed(name for part in inspection.parts for name in unused(part).values())
    return {**facts, "other columns": others} if others else facts


def _content_facts(inspection: Inspection) -> dict[str, str]:
    register = inspection.register
    revised = -int(register.count[register.count < 0].sum())
    return {
        "rows": f"{inspection.rows:,}",
        "deaths": f"{register.count.sum():,}"
        + (f", after {revised:,} were revised away" if revised else "")
        + (" (simulated)" if register.origin.simulated else ""),
        "balance": "; ".join(f"{words}: {amount:,}" for words, amount in register.origin.balance.lines()),
        "died": _span(register.death_day),
        "reported": _span(register.report_day),
        "longest delay": f"{(register.report_day - register.death_day).max():,} days",
        "districts": "none" if register.districts == (NO_DISTRICT,) else f"{len(register.districts):,}",
        "default as-of": str(weeks.to_date(choose_as_of(register, None)[0])),
    }


def _span(days: Ints) -> str:
    count = weeks.week_of(days.max()) - weeks.week_of(days.min()) + 1
    return f"{weeks.to_date(days.min())} to {weeks.to_date(days.max())}, {count} week{'s' * int(count > 1)}"
