"""Selects a register's complete weeks, so that reports still to come are not taken for a deficit."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sterbefall import weeks
from sterbefall.baseline.deaths import NO_REGION
from sterbefall.errors import InputError
from sterbefall.notes import Note
from sterbefall.nowcasting.delays import completeness
from sterbefall.register import NO_DISTRICT, Register
from sterbefall.triangle import Triangle, build_triangle

_LONGEST_DELAY = 104  # weeks over which a register's completeness is followed
_NEVER_SETTLED = 10  # the newest weeks, which a pause in reporting may have hit


def settled_deaths(
    register: Register, keep: NDArray[np.bool_], day: int, region: str
) -> tuple[pd.DataFrame, Note]:
    """Sums the register's rows `keep` by week and age, up to the last settled week, which the note names.

    What is settled is judged by the delays of these rows alone, as known on `day`.
    """
    name, of_region = register.origin.name, "" if region == NO_REGION else f" of {region}"
    if not keep.any():
        raise InputError(f"{name} has no report{of_region} before the as-of date. Give earlier years.")
    own = {column: getattr(register, column)[keep] for column in ("death_day", "report_day", "count")}
    merged = replace(register, **own, district=0 * own["count"], districts=(NO_DISTRICT,), group=None)
    triangle = build_triangle(merged, day, _LONGEST_DELAY)
    last = last_settled_week(triangle)
    if last < triangle.first_period:
        raise InputError(f"{name} has no week whose reports{of_region} are complete. Add earlier years.")
    # Revisions can leave a day below zero, which a week's sum makes up for.
    week = weeks.week_of(merged.death_day)
    keys = {"period": weeks.monday_of(week)}
    if register.group is not None:
        keys["age"] = np.array(register.groups)[register.group[keep]]
    rows = pd.DataFrame({**keys, "count": merged.count})[(triangle.first_period <= week) & (week <= last)]
    note = Note("unsettled-weeks", {"of_region": of_region, "last": weeks.iso_label(last)})
    return rows.groupby(list(keys), as_index=False)["count"].sum(), note


def last_settled_week(triangle: Triangle) -> int:
    """Returns the week before the first that is not settled.

    A settled week usually lacks at most 2% of its deaths and half a Poisson standard deviation, and is not
    among the newest.
    """
    usual = max(float(np.median(triangle.reported)), 1.0)
    unsettled = 1 - completeness(triangle) > min(0.02, 0.5 / np.sqrt(usual))
    unsettled[-_NEVER_SETTLED:] = True
    return triangle.first_period + int(np.argmax(unsettled)) - 1
