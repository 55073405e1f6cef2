"""How often the gate holds back a register as it is, and how often one that has been damaged.

Usage: python benchmarks/gate.py REGISTER [HOLIDAYS] [--from DATE] [--to DATE] [--results] [--whole-weeks]

Every Tuesday from the second year on is tried, with the export of the day before, as a project has it.
The last edition is that of the Tuesday before. Only --results estimates, which takes ten times as long.
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.edition import gate
from sterbefall.errors import RefusedError
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster

DAMAGED_EVERY = 5  # weeks


def scaled(register, rows, factor):
    return replace(register, count=np.where(rows, factor * register.count, register.count))


def damages(register, day):
    """Gives exports that are old, lack a delivery, hold one twice or have a settled week rewritten."""
    found = {f"{age} days old": register.reported_before(day - age) for age in (4, 5, 6, 7, 14)}
    newest = (register.report_day >= day - 7) & (register.report_day < day)
    if register.count[newest].any():
        found["a week twice"] = scaled(register, newest, 2)
    found["all twice"] = scaled(register, True, 2)
    settled = weeks.week_of(register.death_day) == weeks.week_of(day) - 40
    first = np.arange(len(settled)) == np.argmin(np.where(settled, register.report_day, day))
    raised = register.count + first * (register.count[settled].sum() // 5)
    found["a settled week up by a fifth"] = replace(register, count=raised)
    if len(register.districts) > 1:
        sizes = np.bincount(register.district, register.count)
        order = np.argsort(-sizes)
        largest = order[: np.argmax(sizes[order].cumsum() >= 0.3 * sizes.sum()) + 1]
        silent = np.isin(register.district, largest) & (register.report_day >= day - 8)
        found["30% of districts silent"] = scaled(register, silent, 0)
        if register.count[one := newest & (register.district == order[1])].any():
            found["one district twice"] = scaled(register, one, 2)
    return found


def published(nowcaster, day, with_estimates):
    """Gives as much of that day's edition as the gate reads."""
    triangle = nowcaster.triangle(day)
    reported = pd.Series(triangle.reported, range(triangle.first_period, triangle.last_week + 1))
    curve = pd.DataFrame(columns=["reported", "estimate", "upper"], index=reported.index[:0], dtype=float)
    if with_estimates:
        try:
            table = nowcaster.estimate(day, "auto").table(0.95)
            curve = table.set_axis(triangle.last_week - table["lag"].to_numpy())
        except RefusedError:
            pass
    dates = {"as_of": day, "last_week": triangle.last_week}
    return SimpleNamespace(reported=reported, curve=curve, mask_below=3, source={"sha256": ""}, **dates)


def faults(export, day, options, last, edition=None):
    """Gives the faults of an export by itself, and all of them."""
    nowcaster = Nowcaster(export.reported_before(day), options)
    alone = gate.examine_export(nowcaster, weeks.to_date(day))
    found = alone + gate.examine_archive(nowcaster.triangle(day), "", last, is_scheduled=False)
    if edition and len(edition.curve):
        found += gate.examine_result(edition, nowcaster.triangle(day), last)
    return alone.faults, found.faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("register")
    parser.add_argument("holidays", nargs="?")
    parser.add_argument("--from", dest="first")
    parser.add_argument("--to", dest="last")
    parser.add_argument("--results", action="store_true", help="also check the estimates of auto")
    parser.add_argument("--whole-weeks", action="store_true", help="leave out --partial-week")
    args = parser.parse_args()
    register = read_register(args.register)
    first = weeks.parse_day(args.first, "--from") if args.first else register.death_day.min() + 53 * 7
    last = weeks.parse_day(args.last, "--to") if args.last else register.death_day.max()
    days = [weeks.monday_of(week) + 1 for week in range(weeks.week_of(first), weeks.week_of(last) + 1)]
    options = NowcastOptions(holidays=args.holidays, partial_week=not args.whole_weeks)
    nowcaster, held, caught = Nowcaster(register, options), 0, defaultdict(list)
    edition = published(nowcaster, days[0] - 7, args.results)
    for position, day in enumerate(days):
        before, edition = edition, published(nowcaster, day, args.results)
        if found := faults(register, day, options, before, edition)[1]:
            held += 1
            print(f"  {weeks.to_date(day)} {found[0].text}")
        if position % DAMAGED_EVERY == 0:
            for name, export in damages(register, day).items():
                caught[name].append([bool(some) for some in faults(export, day, options, before)])
    print(f"{held} of {len(days)} held back. Damaged exports caught, alone and beside the last edition:")
    for name, hits in caught.items():
        print(f"  {name}: " + " ".join(f"{share:.0%}" for share in np.mean(hits, axis=0)))


if __name__ == "__main__":
    main()
