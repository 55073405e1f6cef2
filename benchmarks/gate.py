"""How often the gate holds back a register as it is, and how often one that has been damaged.

Usage: python benchmarks/gate.py REGISTER [HOLIDAYS]

Every Tuesday from the second year on is tried, with the export of the day before, as a project has it.
"""

import sys
from dataclasses import replace

import numpy as np

from sterbefall import weeks
from sterbefall.edition.gate import export_faults
from sterbefall.files.register.reader import read_register
from sterbefall.nowcasting.options import NowcastOptions
from sterbefall.nowcasting.run import Nowcaster

DAMAGED_EVERY = 5  # weeks


def without(register, rows):
    return replace(register, count=np.where(rows, 0, register.count))


def damages(register, day):
    """The export is so many days old, or the largest districts have sent nothing for a week."""
    found = {f"{age} days old": register.reported_before(day - age) for age in (4, 5, 6, 7, 14)}
    if len(register.districts) > 1:
        sizes = np.bincount(register.district, register.count)
        order = np.argsort(-sizes)
        largest = order[: np.argmax(sizes[order].cumsum() >= 0.3 * sizes.sum()) + 1]
        silent = np.isin(register.district, largest) & (register.report_day >= day - 8)
        found["30% of districts silent"] = without(register, silent)
    return found


def main(path, holidays=None):
    register = read_register(path)
    first, last = weeks.week_of(register.death_day.min()) + 53, weeks.week_of(register.death_day.max())
    days = [weeks.monday_of(week) + 1 for week in range(first, last + 1)]
    for partial_week in (True, False):
        options = NowcastOptions(holidays=holidays, partial_week=partial_week)

        def faults(export, day, options=options):
            return export_faults(Nowcaster(export.reported_before(day), options), weeks.to_date(day))

        held = {day: found for day in days if (found := faults(register, day))}
        print(f"partial week {partial_week}: {len(held)} of {len(days)} held back")
        for day, found in held.items():
            print(f"  {weeks.to_date(day)} {found[0].text}")
        caught = {}
        for day in days[::DAMAGED_EVERY]:
            for name, export in damages(register, day).items():
                caught.setdefault(name, []).append(bool(faults(export, day)))
        print("  caught:", ", ".join(f"{name} {np.mean(hits):.0%}" for name, hits in caught.items()))


if __name__ == "__main__":
    main(*sys.argv[1:])
