"""Chooses what the bulletin says, and in which order. The words are in publication/wording."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from sterbefall.baseline.reference import FEWEST_YEARS, name_years
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess
from sterbefall.edition.verdict import RAISED, TOO_EARLY
from sterbefall.language import Language
from sterbefall.publication.rounding import rounded
from sterbefall.publication.weekly import printed

_MOST_POINTS = 4
_LITTLE = 0.05  # of a week's deaths
_USUAL_LEVEL = 0.95  # readers take "significant" to mean a test of size 5%


def texts(edition: Edition, language: Language) -> dict[str, str | Sequence[str]]:
    """Returns the bulletin's texts under the names that the templates ask for."""
    rows, judged = printed.estimates(edition), printed.judged_week(edition)
    first = _with_verdict(edition, rows, judged, language) if judged else _without(edition, rows, language)
    others = [point(edition, language) for point in (_revision, _groups, _sum, four_weeks)]
    return {
        "verdict": verdict(edition, language),
        "points": list(filter(None, [*first, *others]))[:_MOST_POINTS],
        "interval": language.say("interval", level=edition.level),
        "level": language.say("bulletin.level", level=edition.level),
        "counted-until": language.say("bulletin.counted-until", day=printed.counted_until(edition)),
        "weeks-held": held(edition, language),
    }


def verdict(edition: Edition, language: Language) -> str:
    """Gives the verdict on the newest week that can be judged. Without one, the newest estimate leads."""
    if judged := printed.judged_week(edition):
        word = language.term("verdict", printed.estimates(edition)["verdict"][judged])
        return language.say("bulletin.verdict", week=judged, verdict=word)
    return headline(edition, language)


def headline(edition: Edition, language: Language) -> str:
    """Gives the newest week's estimate."""
    newest = printed.estimates(edition).iloc[-1]
    if newest["unusable"]:
        return language.say("bulletin.no-estimate", week=newest.name)
    if pd.isna(newest["estimate"]):
        return language.say("bulletin.masked-estimate", week=newest.name)
    estimated = _estimated(newest, edition, language)
    return language.say("bulletin.estimate", week=newest.name, estimated=estimated)


def arrived(count: float, language: Language) -> str:
    """Says how many deaths of a week have been reported."""
    if pd.isna(count):
        return language.say("bulletin.masked-arrived")
    return language.say("bulletin.arrived" if count > 0 else "bulletin.none-arrived", count=count)


def little_arrived(edition: Edition) -> bool:
    """Tells whether so few reports of the newest week are in that its estimate rests on earlier weeks."""
    newest = edition.table.iloc[-1]
    at_most = (edition.mask_below or 0) - 1 if pd.isna(newest["reported"]) else newest["reported"]
    return edition.method == "auto" and bool(at_most < _LITTLE * newest["estimate"])


def four_weeks(edition: Edition, language: Language) -> str:
    """Gives the estimate for the four newest weeks together, if there is one."""
    if not edition.four_weeks or pd.isna(edition.four_weeks["estimate"]):
        return ""
    estimated = _estimated(rounded(edition.four_weeks), edition, language)
    return language.say("bulletin.four-weeks", estimated=estimated)


def held(edition: Edition, language: Language) -> str:
    """Says how many of the published intervals held the later count, once some can be checked."""
    if edition.coverage.empty:
        return ""
    return language.say(
        "bulletin.held", count=edition.coverage["n"].sum(), held=edition.coverage["held"].sum()
    )


def left_out(edition: Edition, language: Language) -> str:
    """Says why an edition has no comparison with expected deaths."""
    note = edition.excess.notes[0]
    if note.kind in ("history-mismatch", "no-expectation"):
        return language.say(f"left-out.{note.kind}")
    covered, chosen = (set(note.facts.get(name) or []) for name in ("covered", "chosen"))
    if chosen:
        return language.say("left-out.chosen-years", years=years(chosen - covered, language))
    key = "left-out.few-years" if covered else "left-out.no-years"
    return language.say(key, needed=FEWEST_YEARS, years=years(covered, language))


def years(numbers: Collection[int], language: Language) -> str:
    """Lists years, as in "2018 und 2019" or "2015 bis 2019 und 2022"."""
    if len(numbers) < 3:
        return language.runs(numbers)
    return language.listing(name_years(numbers, f" {language.say('upper')} ").split(", "))


def _estimated(row: Mapping[str, float], edition: Edition, language: Language) -> str:
    return language.say("bulletin.estimated", row=row, level=edition.level)


def _with_verdict(edition: Edition, rows: pd.DataFrame, judged: int, language: Language) -> list[str]:
    row, newer, first = rows.loc[judged], rows.index[rows.index > judged], []
    if not row["unusable"] and pd.notna(row["estimate"]):
        first.append(language.say("bulletin.judged", row=row, estimated=_estimated(row, edition, language)))
    if row["from_earlier_weeks"]:
        first.append(language.say("bulletin.from-earlier-weeks"))
    change = _change(edition, rows, language)
    if newer.empty:
        second = [change, arrived(row["reported"], language)]
    else:
        second = [language.say("bulletin.too-early", weeks=newer), headline(edition, language), change]
    return [" ".join(filter(None, point)) for point in (first, second)]


def _without(edition: Edition, rows: pd.DataFrame, language: Language) -> list[str]:
    reported = arrived(edition.table["reported"].iloc[-1], language)
    if little_arrived(edition):
        reported += " " + language.say("bulletin.little-arrived")
    if isinstance(edition.excess, Excess):
        why = language.say("bulletin.too-early", weeks=rows.index[rows["verdict"] == TOO_EARLY])
    else:
        why = left_out(edition, language)
    return [reported, _change(edition, rows, language), why]


def _change(edition: Edition, rows: pd.DataFrame, language: Language) -> str:
    """Compares the two newest estimates as they are printed, so that a reader's division comes out."""
    pair = rows["estimate"].where(rows["unusable"] == "").tail(2).dropna()
    if len(pair) < 2 or pair.iloc[0] <= 0:
        return ""
    before, share = pair.iloc[0], pair.iloc[1] / pair.iloc[0] - 1
    if abs(share) < 0.005:
        return language.say("change.same", before=before)
    test = _significance(edition, share > 0, language)
    return language.say(
        "change.above" if share > 0 else "change.below", share=abs(share), before=before, test=test
    )


def _significance(edition: Edition, is_rise: bool, language: Language) -> str:
    """Says whether the interval of the change excludes zero, and names its level if that is unusual."""
    change = edition.change or {}
    if "lower" not in change:  # without joint draws, a difference has no interval
        return ""
    if edition.level == _USUAL_LEVEL:
        is_sure = change["lower"] > 0 if is_rise else change["upper"] < 0
        return language.say("change.significant" if is_sure else "change.not-significant")
    if change["lower"] <= 0 <= change["upper"]:
        return language.say("change.includes-zero", level=edition.level)
    # An interval on the other side of zero is no support for the printed change.
    return (
        language.say("change.excludes-zero", level=edition.level) if is_rise == (change["lower"] > 0) else ""
    )


def _revision(edition: Edition, language: Language) -> str:
    moved = printed.revised(edition).abs()
    if edition.revisions is None or moved.empty:
        return ""
    day = edition.revisions.as_of
    since = language.say(
        "revised.since-version" if day == edition.as_of else "revised.since-edition", day=day
    )
    if moved.max() == 0:
        compared = printed.previous(edition).index.intersection(edition.estimated_weeks)
        return (
            language.say("revised.nothing", since=since) if len(moved) == len(compared) else ""
        )  # or masked
    week = moved[::-1].idxmax()  # of equal ones, the newest
    before, now = printed.previous(edition).loc[week], printed.estimates(edition).loc[week, "estimate"]
    key = "revised.outside" if now < before["lower"] or now > before["upper"] else "revised.inside"
    return language.say(key, since=since, week=week, before=before["estimate"], now=now)


def _groups(edition: Edition, language: Language) -> str:
    rows = printed.groups(edition)
    if "verdict" not in rows or not (raised := rows[rows["verdict"] == RAISED]).size:
        return ""
    columns = [language.term("column", by) for by in raised["by"].unique()]
    return language.say(
        "bulletin.groups", week=rows.index[0], raised=len(raised), count=len(rows), columns=columns
    )


def _sum(edition: Edition, language: Language) -> str:
    if not (total := printed.since_new_year(edition)):
        return ""
    weeks = printed.span(total["first_week"], total["last_week"])
    return language.say("bulletin.since-new-year", weeks=weeks, total=total, level=edition.level)
