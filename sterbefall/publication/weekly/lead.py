"""Chooses the weeks with which the bulletin leads, and words its headline."""

from dataclasses import dataclass

import pandas as pd

from sterbefall import weeks as calendar
from sterbefall.edition.edition import Edition
from sterbefall.edition.verdict import HIGH, RAISED, TOO_EARLY
from sterbefall.language import Language
from sterbefall.publication.weekly import printed

RUNNING_HIGH, HOT = "running-high", "hot"
_RECENT = 2  # weeks by which a raised one may be older than those that run high, and still lead
_HIGH_TOGETHER = 0.05  # the excess of several weeks, as a share of their expected deaths
_HEAT_WAVE = 3  # hot days
_FEW = 10  # deaths, below which a percentage says nothing


@dataclass(frozen=True)
class Lead:
    """Holds what the headline is about."""

    kind: str  # the verdict of a judged week, or RUNNING_HIGH or HOT for weeks that have none yet
    weeks: range
    week: int  # the one among them whose numbers follow
    hot_days: int = 0


def choose(edition: Edition) -> Lead | None:
    """Leads with the newest verdict, unless the weeks since run high or were hot. None if neither holds."""
    rows, judged = printed.estimates(edition), printed.judged_week(edition)
    if "verdict" not in rows:
        return None
    since = rows[(rows["verdict"] == TOO_EARLY) & (rows.index > (judged or 0))]
    verdict = _verdict(edition, rows, judged) if judged else None
    warning = _warning(since[since["unusable"] == ""], printed.hot_weeks(edition))
    if judged and warning and rows["verdict"][judged] == RAISED and warning.weeks[-1] - judged <= _RECENT:
        return verdict
    return warning or verdict


def _verdict(edition: Edition, rows: pd.DataFrame, week: int) -> Lead:
    """A week that only carries a wave forward overshoots at its top. It leads only while the wave grows."""
    counted = rows[rows["from_earlier_weeks"].eq(False) & (rows.index < week)].tail(1)
    is_higher = (counted["verdict"] == RAISED) & (counted["excess_percent"] >= rows["excess_percent"][week])
    if is_higher.any() and basis(edition, week) == "earlier-weeks":
        week = counted.index[0]
    return Lead(rows["verdict"][week], printed.span(week, week), week)


def _warning(rows: pd.DataFrame, hot_weeks: list[int]) -> Lead | None:
    """`rows` are the weeks that have no verdict yet, and `hot_weeks` has the week of each hot day."""
    hot = [week for week in hot_weeks if week in rows.index]
    hot = hot if len(hot) >= _HEAT_WAVE else []
    # An estimate above the usual range runs high even where its probability is not printed.
    chances = rows["probability_above"].fillna(HIGH * (rows["estimate"] > rows["band_upper"]))
    if high := rows.index[chances >= HIGH].tolist():
        week = chances[::-1].idxmax()
    elif _are_high_together(rows):
        high, week = rows.index.tolist(), rows["excess_percent"][::-1].idxmax()
    elif hot:
        week = max(hot[::-1], key=hot.count)
    else:
        return None
    return Lead(HOT if hot else RUNNING_HIGH, printed.span(min(high + hot), max(high + hot)), week, len(hot))


def _are_high_together(rows: pd.DataFrame) -> bool:
    """Weeks may each stay inside the usual range, and still add up to more than Poisson noise."""
    least = max(_HIGH_TOGETHER, 3 / max(rows["expected"].sum(), 1) ** 0.5)
    return len(rows) > 1 and excess_percent(rows) >= 100 * least


def headline(edition: Edition, lead: Lead, language: Language) -> str:
    """Names the weeks, their grade and their excess in percent, and says how sure that is."""
    rows, say = printed.estimates(edition), language.say
    row, percent = rows.loc[lead.week], excess_percent(rows.loc[lead.weeks])
    amount = _amount(percent, lead.kind, row, language)
    if lead.kind in (RUNNING_HIGH, HOT):
        key = "lead.hot" if lead.kind == HOT else "lead.running-high"
        first = say(key, weeks=lead.weeks, hot_days=lead.hot_days, amount=amount)
    else:
        first = say("lead.judged", weeks=lead.weeks, verdict=graded(row, language), amount=amount)
    if row["probability_above"] >= HIGH:
        key = "lead.chance" if len(lead.weeks) == 1 else "lead.chance-of-one"
        return f"{first} {say(key, week=lead.week, chance=chance(row['probability_above'], language))}"
    still_open = rows.index[(rows["verdict"] == TOO_EARLY) & (rows.index >= lead.weeks[0])]
    return f"{first} {say('bulletin.too-early', weeks=still_open)}" if len(still_open) else first


def excess_percent(rows: pd.DataFrame) -> float:
    """Returns the excess of some weeks together. It is NaN if one of them is masked or unusable."""
    percent, weights = rows["excess_percent"].where(rows["unusable"] == ""), rows["expected"].clip(lower=1)
    return float(percent.dot(weights) / weights.sum())


def _amount(percent: float, kind: str, row: pd.Series, language: Language) -> str:
    """Words the excess, as a first estimate where the reports do not bear it out yet."""
    if pd.isna(percent) or row["estimate"] < _FEW:
        return ""
    if kind in (RUNNING_HIGH, HOT) or row["from_earlier_weeks"]:
        return language.say("lead.first-estimate", percent=percent) if percent >= 0.5 else ""
    if abs(percent) < 0.5:
        return language.say("lead.as-expected")
    if percent < 0:
        return language.say("lead.fewer", percent=-percent)
    return language.say("lead.more" if kind == RAISED else "lead.more-but-usual", percent=percent)


def graded(row: pd.Series, language: Language) -> str:
    """Words a week's verdict, with its grade if it has one."""
    if pd.isna(row["grade"]):
        return language.term("verdict", row["verdict"])
    return language.term("grade", row["grade"])


def chance(probability: float, language: Language) -> str:
    """Writes a probability. Draws cannot show that something is certain or impossible."""
    if probability < 0.01:
        return language.say("lead.nearly-impossible")
    return language.say("lead.nearly-certain") if probability > 0.99 else language.percent(probability)


def basis(edition: Edition, week: int) -> str:
    """Names what a week's excess rests on: "reports", "earlier-weeks", "temperature" or "indicator"."""
    row = printed.estimates(edition).loc[week]
    if not row.get("from_earlier_weeks", True) or row["reported"] > row.get("band_upper", float("inf")):
        return "reports"
    added = [
        (deaths, "temperature" if note.facts["source"] == "temperature" else "indicator")
        for note in edition.notes
        if note.kind == "contribution"
        for label, deaths in zip(note.facts["weeks"], note.facts["deaths"], strict=True)
        if label == calendar.iso_label(week)
    ]
    deaths, source = max(added, default=(0, ""))
    return source if 0 < row.get("excess", 0) <= 2 * deaths else "earlier-weeks"
