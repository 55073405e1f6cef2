"""The numbers that sentences, tables and figures share, as they are printed. All are by week."""

from functools import lru_cache
from typing import Any

import pandas as pd

from sterbefall import weeks
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess
from sterbefall.edition.verdict import NOT_RAISED, RAISED
from sterbefall.language.formats import day_number
from sterbefall.nowcasting.methods import BERLIN_METHODS
from sterbefall.publication.rounding import printed, rounded, to_step

_NEVER_EMPTY = 10  # deaths in a usual week, from which a week without any can only be an unreported one


@lru_cache(maxsize=2)  # nearly every sentence asks for it
def estimates(edition: Edition) -> pd.DataFrame:
    """The rounded table, with `unusable`: the reason why the published estimate is so, or "".

    With a population, `rate` is the estimate per 100,000 inhabitants.
    """
    rows = printed(edition.table, edition.excess.table if isinstance(edition.excess, Excess) else None)
    if edition.inhabitants:
        rows = rows.assign(rate=1e5 * rows["estimate"] / edition.inhabitants)
    reasons = {} if edition.has_comparison else unusable(edition)
    return rows.assign(unusable=[reasons.get(week, "") for week in rows.index])


def unusable(edition: Edition) -> dict[int, str]:
    """The weeks whose Berlin estimate cannot be one of their deaths, each with the reason."""
    if edition.parameters is None or not (edition.has_comparison or edition.method in BERLIN_METHODS):
        return {}
    rules, reasons = {rule.lag: rule for rule in edition.parameters.rules}, {}
    is_large = edition.reported.median() >= _NEVER_EMPTY
    for week, row in zip(edition.estimated_weeks.tolist(), edition.table.to_dict("records"), strict=True):
        value, rule = to_step(row.get("berlin_estimate", row["estimate"]), 1), rules.get(row["lag"])
        if rule is None or pd.isna(value):
            continue
        end = edition.last_week - rule.offset
        if is_large and (edition.reported.loc[end - rule.window + 1 : end] <= 0).any():
            reasons[week] = "empty-window"
        elif value < row["reported"]:
            reasons[week] = "below-reported"
        elif is_large and value <= 0:
            reasons[week] = "zero"
    return reasons


def berlin(edition: Edition) -> pd.Series:
    """The Berlin estimates. Beside another method's, they are rounded like those."""
    if not edition.has_comparison:
        return estimates(edition)["estimate"]
    return printed(edition.table.assign(estimate=edition.table["berlin_estimate"]))["estimate"]


def judged_week(edition: Edition) -> int | None:
    """The newest week that has a verdict."""
    row = edition.excess.judged if isinstance(edition.excess, Excess) else None
    return None if row is None else int(weeks.week_of(weeks.to_days([row["week"]]))[0])


def previous(edition: Edition) -> pd.DataFrame:
    """The weeks of the edition before, rounded as it printed them."""
    if edition.revisions is None:
        return pd.DataFrame(columns=["estimate", "lower", "upper"], dtype=float)
    table = edition.revisions.table
    before = table.filter(like="previous_").rename(columns=lambda name: name.removeprefix("previous_"))
    return printed(before.assign(week=table["week"]))


def revised(edition: Edition) -> pd.Series:
    """By how much each printed estimate differs from the one printed before, where there are both."""
    now = estimates(edition).loc[lambda rows: rows["unusable"] == "", "estimate"]
    return (now - previous(edition)["estimate"]).dropna()


@lru_cache(maxsize=2)
def groups(edition: Edition) -> pd.DataFrame:
    """Each column's groups in its newest period in which at least half have a verdict, by its last week.

    Groups get a verdict later than the total does. `weeks` is the length of the period.
    """
    if edition.groups.empty:
        return edition.groups
    rows = edition.groups.assign(weeks=edition.groups.get("weeks", 1))
    by, at = rows["by"], rows["week"]
    has_verdict = rows.reindex(columns=["verdict"])["verdict"].isin([RAISED, NOT_RAISED])
    is_judged = has_verdict.groupby([by, at]).transform("mean") >= 0.5
    chosen = at.where(is_judged).groupby(by).transform("max").fillna(at.groupby(by).transform("max"))
    # Columns that are published by the week show the same week.
    chosen = chosen.where(rows["weeks"] > 1, chosen[rows["weeks"] == 1].min())
    return printed(rows[at == chosen])


def periods(rows: pd.DataFrame) -> list[range]:
    """The weeks that each row of `groups` stands for."""
    return [span(last - length + 1, last) for last, length in rows["weeks"].items()]


def summed(edition: Edition, name: str) -> dict[str, Any] | None:
    """The sum "wave" or "since_new_year", with its `weeks`. A single week is no sum."""
    total = getattr(edition.excess, name) if isinstance(edition.excess, Excess) else None
    if not total or total["first_week"] == total["last_week"] or pd.isna(total["excess"]):
        return None
    bounds = {end: total["expected"] + total[f"excess_{end}"] for end in ("lower", "upper")}
    return {**rounded({**total, **bounds}), "weeks": span(total["first_week"], total["last_week"])}


def hot_weeks(edition: Edition) -> list[int]:
    """The week of each recent hot day."""
    days = [day for note in edition.notes if note.kind == "hot-days" for day in note.facts["dates"]]
    return [weeks.week_of(day_number(day)) for day in days]


def counted_until(edition: Edition) -> int:
    """The last day whose reports count."""
    return edition.counted_until or weeks.monday_of(edition.last_week) + 6


def span(first: float, last: float) -> range:
    """Returns the weeks from the first to the last, both included."""
    return range(int(first), int(last) + 1)
