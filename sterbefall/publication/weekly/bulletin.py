"""Chooses what the bulletin says, and in which order. The words are in publication/wording."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from sterbefall import weeks
from sterbefall.baseline.reference import FEWEST_YEARS, name_years
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess
from sterbefall.edition.verdict import GRADES, NOT_RAISED, RAISED, TOO_EARLY
from sterbefall.language import Language
from sterbefall.publication.rounding import rounded
from sterbefall.publication.weekly import lead, notices, printed
from sterbefall.publication.weekly.lead import Lead

_ENOUGH_POINTS = 4  # with fewer, the sum of four weeks is added
_MOST_NAMED = 5  # groups
_LITTLE = 0.05  # of a week's deaths
# A change is called certain from this probability of its sign. Reporting has shocks that no model foresees,
# so on replays a probability of 99% had the right sign less than 97% of the time.
_CERTAIN = 0.999
_AROUND_NEW_YEAR = (51, 52, 53, 1, 2)  # the number of the last full week


def texts(edition: Edition, language: Language) -> dict[str, str | Sequence[str]]:
    """Returns the bulletin's texts under the names that the templates ask for."""
    has_band = isinstance(edition.excess, Excess)
    return {
        "verdict": verdict(edition, language),
        "points": points(edition, language),
        "grades": language.say("bulletin.grades", start=GRADES) if has_band else "",
        "interval": language.say("interval", level=edition.level),
        "level": language.say("bulletin.level", level=edition.level),
        "counted-until": language.say("bulletin.counted-until", day=printed.counted_until(edition)),
        "weeks-held": held(edition, language),
    }


def verdict(edition: Edition, language: Language) -> str:
    """Gives the headline. Where no week has a verdict or runs high, the newest estimate leads."""
    chosen = lead.choose(edition)
    return lead.headline(edition, chosen, language) if chosen else headline(edition, language)


def points(edition: Edition, language: Language) -> list[str]:
    """Gives the key points that follow the headline."""
    chosen = lead.choose(edition)
    first, second = _after_lead(edition, chosen, language) if chosen else _after_estimate(edition, language)
    total = [_sum(edition, language)]
    if isinstance(edition.excess, Excess) and edition.excess.band["method"] == "robust":
        (total if any(total) else first).append(language.say("bulletin.without-waves"))
    parts = [first, second, total, [_groups(edition, language)], [_revision(edition, language)]]
    if sum(map(any, parts)) < _ENOUGH_POINTS:
        parts.append([four_weeks(edition, language)])
    return [" ".join(filter(None, part)) for part in parts if any(part)]


def headline(edition: Edition, language: Language) -> str:
    """Gives the newest week's estimate."""
    newest = printed.estimates(edition).iloc[-1]
    if newest["unusable"]:
        return language.say("bulletin.no-estimate", week=newest.name)
    if pd.isna(newest["estimate"]):
        return language.say("bulletin.masked-estimate", week=newest.name)
    estimated = _estimated(newest, edition, language)
    return language.say("bulletin.estimate", week=newest.name, estimated=estimated)


def arrived(edition: Edition, language: Language) -> str:
    """Says how many deaths of the newest week have been reported."""
    week, count = edition.estimated_weeks[-1], edition.table["reported"].iloc[-1]
    if pd.isna(count):
        return language.say("bulletin.masked-arrived", week=week)
    return language.say("bulletin.arrived" if count > 0 else "bulletin.none-arrived", week=week, count=count)


def little_arrived(edition: Edition) -> bool:
    """Tells whether so few reports of the newest week are in that its estimate rests on earlier weeks."""
    newest = edition.table.iloc[-1]
    at_most = (edition.mask_below or 0) - 1 if pd.isna(newest["reported"]) else newest["reported"]
    is_little = edition.method == "auto" and bool(at_most < _LITTLE * newest["estimate"])
    return is_little and lead.basis(edition, edition.estimated_weeks[-1]) == "earlier-weeks"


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


def less_sure(edition: Edition) -> list[str]:
    """Returns the reasons why the newest estimates are less sure than usual: "wave" and "new-year"."""
    chosen = lead.choose(edition)
    applies = {
        "wave": (chosen and chosen.kind != NOT_RAISED) or printed.summed(edition, "wave"),
        "new-year": int(weeks.iso_label(edition.last_week)[-2:]) in _AROUND_NEW_YEAR,
    }
    return [reason for reason in applies if applies[reason]]


def change(edition: Edition) -> tuple[int, float, bool] | None:
    """Returns the newest week that stands on its own reports, its relative change, and whether that is sure.

    It compares the estimates as they are printed, so that a reader's division comes out. An unsure change
    is left out if the headline is about a later week.
    """
    if not edition.own_change:
        return None
    rows, week = printed.estimates(edition), edition.last_week - int(edition.own_change["lag"])
    before, now = rows["estimate"].where(rows["unusable"] == "").reindex([week - 1, week])
    if not (before > 0 and abs(now / before - 1) >= 0.005):  # nor is "no change" a safe claim
        return None
    end = "probability_up" if now > before else "probability_down"
    is_certain, chosen = edition.own_change.get(end, 0) >= _CERTAIN, lead.choose(edition)
    is_news = is_certain or chosen is None or week >= chosen.week
    return (week, now / before - 1, is_certain) if is_news else None


def _estimated(row: Mapping[str, float], edition: Edition, language: Language) -> str:
    if pd.isna(row["upper"]):
        return language.deaths(row["estimate"])
    key = "bulletin.estimated-up-to" if pd.isna(row["lower"]) else "bulletin.estimated"
    return language.say(key, row=row, level=edition.level)


def _after_lead(edition: Edition, chosen: Lead, language: Language) -> tuple[list[str], list[str]]:
    """Gives the sentences on the lead's week, and those on the newest weeks."""
    rows, judged, say = printed.estimates(edition), printed.judged_week(edition), language.say
    row, newer, first = rows.loc[chosen.week], rows.index[rows.index > chosen.week], []
    if not row["unusable"] and pd.notna(row["estimate"]):
        estimated = _estimated(row, edition, language)
        rate = say("bulletin.rate", rate=row["rate"]) if "rate" in row else ""
        first.append(say("bulletin.judged", week=chosen.week, estimated=estimated, rate=rate))
        first.append(say("bulletin.expected", row=row))
    if (basis := lead.basis(edition, chosen.week)) != "reports":
        first.append(say(f"basis.{basis}"))
    if judged and judged != chosen.week:
        first.append(
            say("bulletin.last-judged", week=judged, verdict=lead.graded(rows.loc[judged], language))
        )
    second = [headline(edition, language) if len(newer) else arrived(edition, language)]
    if chosen.kind == RAISED and judged != rows.index[-1]:  # the other headlines say so themselves
        second.insert(0, say("bulletin.too-early", weeks=rows.index[rows.index > judged]))
    return first, [*second, _caution(edition, language), _change(edition, language)]


def _after_estimate(edition: Edition, language: Language) -> tuple[list[str], list[str]]:
    """Gives the sentences on the newest week, and the reason why no week has a verdict."""
    rows, say = printed.estimates(edition), language.say
    rate = rows["rate"].iloc[-1] if "rate" in rows and not rows["unusable"].iloc[-1] else None
    first = ["" if pd.isna(rate) else say("bulletin.rate-alone", rate=rate), arrived(edition, language)]
    if little_arrived(edition):
        first.append(say("bulletin.little-arrived"))
    if isinstance(edition.excess, Excess):
        why = say("bulletin.too-early", weeks=rows.index[rows["verdict"] == TOO_EARLY])
    else:
        why = left_out(edition, language)
    return [*first, _caution(edition, language), _change(edition, language)], [why]


def _caution(edition: Edition, language: Language) -> str:
    reasons = "-and-".join(less_sure(edition))
    return reasons and language.say("bulletin.less-sure", when=language.term("less-sure", reasons))


def _change(edition: Edition, language: Language) -> str:
    if (found := change(edition)) is None:
        return ""
    week, share, is_certain = found
    sure = language.say("change.certain" if is_certain else "change.uncertain")
    return language.say(
        "change.above" if share > 0 else "change.below", week=week, share=abs(share), sure=sure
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
    """Names the raised groups, in one sentence for each period."""
    rows = printed.groups(edition)
    if "verdict" not in rows:
        return ""
    raised = rows[rows["verdict"] == RAISED]
    parts = raised.groupby([raised.index, "weeks"], sort=False)
    return " ".join(_raised_groups(edition, part, language) for _, part in parts)


def _raised_groups(edition: Edition, rows: pd.DataFrame, language: Language) -> str:
    """Of many, it names those with the largest excess."""
    ranks = rows["excess_percent"].rank(method="first", ascending=False, na_option="bottom")
    names = [_group(edition, row, language) for _, row in rows[ranks <= _MOST_NAMED].iterrows()]
    key = "bulletin.groups" if len(names) == len(rows) else "bulletin.many-groups"
    return language.say(key, weeks=printed.periods(rows)[0], names=names, count=len(rows))


def _group(edition: Edition, row: pd.Series, language: Language) -> str:
    """A bare code, or a word such as "not stated", says nothing without its column."""
    name = notices.group_name(edition, row["group"], language, row["by"])
    if name in (row["group"], *language.terms("group").values()):
        name = f"{language.term('column', row['by'])}: {name}"
    key = "bulletin.group" if pd.isna(row["excess_percent"]) else "bulletin.group-and-percent"
    return language.say(key, name=name, percent=row["excess_percent"])


def _sum(edition: Edition, language: Language) -> str:
    """Sums the excess over the running wave, or else since New Year."""
    wave = printed.summed(edition, "wave")
    if not (total := wave or printed.summed(edition, "since_new_year")):
        return ""
    key = "bulletin.wave" if wave else "bulletin.since-new-year"
    return language.say(key, weeks=total["weeks"], total=total, level=edition.level)
