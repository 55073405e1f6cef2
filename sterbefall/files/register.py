"""From what an office saved to a checked register."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from sterbefall import weeks
from sterbefall.files.options import Data, ReadOptions
from sterbefall.files.table import Column, read_table
from sterbefall.register import NO_DISTRICT, Register


def read_register(data: Data, *, by: str | None = None, **reading: Unpack[ReadOptions]) -> Register:
    columns = [
        Column("death_date", "date"),
        Column("report_date", "date"),
        Column("district", "text", required=False),
        Column("count", "integer", required=False),
        Column("simulated", "text", required=False),
        *([Column("group", "text", (by,))] if by else []),
    ]
    table = read_table(data, columns, **reading)
    frame = table.frame
    district, districts = frame.assign(district=frame.get("district", NO_DISTRICT))["district"].factorize(
        sort=True
    )
    group, groups = frame["group"].factorize(sort=True) if by else (None, ())
    return Register(
        weeks.to_days(frame["death_date"]),
        weeks.to_days(frame["report_date"]),
        frame["count"].to_numpy() if "count" in frame else np.ones(len(frame), np.int64),
        district,
        tuple(districts),
        group,
        tuple(groups),
        replace(table.origin, simulated="simulated" in frame),
    )
