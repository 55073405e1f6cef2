"""What the bulletin says, and in which order. The words are the language's."""

import pandas as pd

from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import RAISED, TOO_EARLY, Excess
from sterbefall.publication.language import Language, Texts
from sterbefall.publication.rounding import rounded
from sterbefall.publication.weekly import printed

_MOST_POINTS = 4
_LITTLE = 0.05  # of a week's deaths


def texts(edition: Edition, language: Language) -> Texts:
    rows, judged = printed.estimates(edition), printed.judged_week(edition)
    first = _with_verdict(edition, rows, judged, language) if judged else _without(edition, rows, language)
    others = [point(edition, language) for point in (_revision, _groups, _sum, four_weeks)]
    points = list(filter(None, [*first, *others]))[:_MOST_POINTS]
    return {
        "verdict": verdict(edition, language),
        "points": points,
        **language.say("bulletin.texts", edition),
    }


def verdict(edition: Edition, language: Language) -> str:
    """On the newest week that can be judged. Without one, the newest estimate leads."""
    if judged := printed.judged_week(edition):
        return language.say("bulletin.verdict", judged, printed.estimates(edition)["verdict"][judged])
    return headline(edition, language)


def headline(edition: Edition, language: Language) -> str:
    """The newest week's estimate."""
    newest = printed.estimates(edition).iloc[-1]
    if newest["unusable"]:
        return language.say("bulletin.no-estimate", newest.name)
    if pd.isna(newest["estimate"]):
        return language.say("bulletin.masked-estimate", newest.name)
    return language.say("bulletin.estimate", newest, edition.level)


def little_arrived(edition: Edition) -> bool:
    newest = edition.table.iloc[-1]
    at_most = (edition.mask_below or 0) - 1 if pd.isna(newest["reported"]) else newest["reported"]
    return edition.method == "auto" and bool(at_most < _LITTLE * newest["estimate"])


def _with_verdict(edition: Edition, rows: pd.DataFrame, judged: int, language: Language) -> list[str]:
    say, row, newer = language.say, rows.loc[judged], rows.index[rows.index > judged].tolist()
    first = (
        [] if row["unusable"] or pd.isna(row["estimate"]) else [say("bulletin.judged", row, edition.level)]
    )
    first += [say("bulletin.from-earlier-weeks")] if row["from_earlier_weeks"] else []
    change = _change(edition, rows, language)
    if newer:
        second = [say("bulletin.too-early", newer), headline(edition, language), change]
    else:
        second = [change, say("bulletin.arrived", row["reported"])]
    return [" ".join(filter(None, point)) for point in (first, second)]


def _without(edition: Edition, rows: pd.DataFrame, language: Language) -> list[str]:
    if isinstance(edition.excess, Excess):
        why = language.say("bulletin.too-early", rows.index[rows["verdict"] == TOO_EARLY].tolist())
    else:
        why = language.say("bulletin.left-out", edition)
    return [_arrived(edition, language), _change(edition, rows, language), why]


def _arrived(edition: Edition, language: Language) -> str:
    said = language.say("bulletin.arrived", edition.table["reported"].iloc[-1])
    return f"{said} {language.say('bulletin.little-arrived')}" if little_arrived(edition) else said


def _change(edition: Edition, rows: pd.DataFrame, language: Language) -> str:
    """Of the printed estimates, so that a reader's division comes out."""
    pair = rows["estimate"].where(rows["unusable"] == "").tail(2).dropna()
    if len(pair) < 2 or pair.iloc[0] <= 0:
        return ""
    (before, now), change = pair, edition.change or {}
    is_sure = None  # without joint draws, a difference has no interval
    if "lower" in change:
        is_sure = (now > before and change["lower"] > 0) or (now < before and change["upper"] < 0)
    return language.say("bulletin.change", before, now / before - 1, is_sure)


def _revision(edition: Edition, language: Language) -> str:
    moved = printed.revised(edition).abs()
    if edition.revisions is None or moved.empty:
        return ""
    since = None if edition.revisions.as_of == edition.as_of else edition.revisions.as_of
    if moved.max() == 0:
        compared = printed.previous(edition).index.intersection(edition.estimated_weeks)
        return language.say("bulletin.unrevised", since) if len(moved) == len(compared) else ""  # or masked
    week = moved[::-1].idxmax()  # of equal ones, the newest
    before, now = printed.previous(edition).loc[week], printed.estimates(edition).loc[week, "estimate"]
    is_outside = now < before["lower"] or now > before["upper"]
    return language.say("bulletin.revision", since, week, before["estimate"], now, is_outside)


def _groups(edition: Edition, language: Language) -> str:
    rows = printed.groups(edition)
    if "verdict" not in rows or not (raised := rows[rows["verdict"] == RAISED]).size:
        return ""
    columns = [language.say("column", by) for by in raised["by"].unique()]
    return language.say("bulletin.groups", rows.index[0], len(raised), len(rows), columns)


def _sum(edition: Edition, language: Language) -> str:
    total = printed.since_new_year(edition)
    return language.say("bulletin.since-new-year", total, edition.level) if total else ""


def four_weeks(edition: Edition, language: Language) -> str:
    if not edition.four_weeks or pd.isna(edition.four_weeks["estimate"]):
        return ""
    return language.say("bulletin.four-weeks", rounded(edition.four_weeks), edition.level)
