"""Converts tables to JSON values and back. A week is written as its Monday, and a missing value as null."""

from typing import Any

import pandas as pd

from sterbefall import weeks


def to_rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Converts a table to a list of JSON objects, one per row."""
    dates = {name: table[name].dt.strftime("%Y-%m-%d") for name in table.select_dtypes("datetime")}
    return table.assign(**dates).astype(object).where(table.notna(), None).to_dict("records")


def from_rows(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Restores a table from the result of `to_rows`."""
    table = pd.DataFrame(rows)
    dates = dict.fromkeys(table.columns.intersection(["as_of", "week"]), "datetime64[ns]")
    return table.astype({**dict.fromkeys(table.columns[table.isna().all()], float), **dates})


def by_week(values: pd.DataFrame | pd.Series) -> dict[str, Any]:
    """Converts a table, or a series of counts, to a JSON object keyed by each week's Monday."""
    if isinstance(values, pd.Series):
        entries: list[Any] = [None if pd.isna(count) else int(count) for count in values]
    else:
        entries = to_rows(values)
    return dict(zip((str(weeks.to_date(weeks.monday_of(w))) for w in values.index), entries, strict=True))


def from_weeks(rows: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """Restores a table from the result of `by_week`."""
    return from_rows(list(rows.values())).set_axis(weeks.week_of(weeks.to_days(list(rows))))
