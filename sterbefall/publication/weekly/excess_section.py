"""Chooses the sentences and the table cells of the article's section on expected deaths."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sterbefall.edition.band import year_of
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess
from sterbefall.edition.verdict import LIKELY, RAISED, UNLIKELY, VERY_LIKELY
from sterbefall.language import Language
from sterbefall.publication.html_table import NO_VALUE
from sterbefall.publication.weekly import bulletin, lead, printed


def texts(edition: Edition, language: Language) -> dict[str, str]:
    """Returns the section's texts under the names that the template asks for."""
    if not isinstance(edition.excess, Excess):
        return {"excess-left-out": bulletin.left_out(edition, language)}
    rows, week = printed.estimates(edition).dropna(subset="verdict"), printed.judged_week(edition)
    if week is None:
        verdict, details, median = language.say("comparison.open", weeks=rows.index), [], ""
    else:
        verdict = language.say("comparison.verdict", week=week, verdict=lead.graded(rows.loc[week], language))
        details, median = _details(edition, rows, week, language), _median(rows.loc[week], language)
    shown = printed.span(*edition.excess.course.index[[0, -1]])
    return {
        "excess": " ".join([verdict, *details]),
        "excess-verdict": verdict,
        "excess-sum": _since_new_year(edition, language),
        "excess-median": median,
        "excess-method": _method(edition.excess, edition.level, language),
        "excess-caption": language.say("comparison.caption", weeks=shown),
    }


def cells(edition: Edition, language: Language) -> pd.DataFrame:
    """Returns the section's table as text, with a row for each week that has a usual range."""
    rows = printed.estimates(edition).dropna(subset="verdict")
    found = [
        {
            "week": language.week(week),
            "estimate": language.number(row["estimate"]),
            "expected": language.number(row["expected"]),
            "band": language.say(
                "comparison.bounds",
                lower=language.number(row["band_lower"]),
                upper=language.number(row["band_upper"]),
            ),
            "excess": _signed(row["excess"], language),
            "interval": _bounds(row, "excess", language),
            "percent": _signed(row["excess_percent"], language),
            "chance": _chance(row["probability_above"], language),
            "verdict": lead.graded(row, language),
        }
        for week, row in rows.iterrows()
    ]
    return pd.DataFrame(found, rows.index)


def _details(edition: Edition, rows: pd.DataFrame, week: int, language: Language) -> list[str]:
    """Gives the numbers of the judged week, then older weeks that are raised and newer ones still open."""
    row, older, newer, said = rows.loc[week], rows.loc[: week - 1], rows.loc[week + 1 :], []
    if row[["excess", "excess_lower"]].notna().all():  # small counts are masked
        chance, deviation = (
            _chance(row["probability_above"], language),
            _deviation(row, edition.level, language),
        )
        said.append(language.say("comparison.numbers", chance=chance, deviation=deviation))
    if (basis := lead.basis(edition, week)) != "reports":
        said.append(language.say(f"basis.{basis}"))
    if len(high := older.index[older["verdict"] == RAISED]):
        key = "comparison.also-raised" if row["verdict"] == RAISED else "comparison.but-raised"
        said.append(language.say(key, weeks=high))
    if len(newer):
        said.append(language.say("bulletin.too-early", weeks=newer.index))
    return said


def _since_new_year(edition: Edition, language: Language) -> str:
    """Names the year too, as in January the newest week with a verdict may belong to the last one."""
    if not (total := printed.summed(edition, "since_new_year")):
        return ""
    weeks, deviation = total["weeks"], _deviation(total, edition.level, language)
    return language.say(
        "comparison.since-new-year", year=year_of(weeks[0]), weeks=weeks, total=total, deviation=deviation
    )


def _median(row: pd.Series, language: Language) -> str:
    if np.isnan(change := row["median_percent"]):
        return ""
    if abs(change) < 0.5:
        side = language.say("comparison.at-median")
    else:
        side = language.say(
            "comparison.above-median" if change > 0 else "comparison.below-median", percent=abs(change)
        )
    return language.say("comparison.median", week=row.name, side=side, median=row["median"])


def _method(excess: Excess, level: float, language: Language) -> str:
    basis = [
        language.say("comparison.basis", year=year, years=bulletin.years(earlier, language))
        for year, earlier in excess.reference_years.items()
    ]
    weights = language.say(
        "comparison.weighted" if excess.band.get("population") else "comparison.unweighted"
    )
    return language.say(
        "comparison.method",
        baseline=language.say(f"comparison.baseline.{excess.band['method']}", basis=basis, weights=weights),
        band_level=excess.band["level"],
        level=level,
        likely=LIKELY,
        very_likely=VERY_LIKELY,
        unlikely=UNLIKELY,
    )


def _deviation(row: Mapping[str, float], level: float, language: Language) -> str:
    """Gives the excess deaths with their interval, and in percent if any deaths are expected."""
    bounds = _bounds(row, "excess", language)
    if np.isnan(row["excess_percent"]):
        return language.say("comparison.deviation", row=row, level=level, bounds=bounds)
    in_percent = _bounds(row, "excess_percent", language)
    return language.say(
        "comparison.deviation-and-percent", row=row, level=level, bounds=bounds, percent_bounds=in_percent
    )


def _bounds(row: Mapping[str, float], name: str, language: Language) -> str:
    lower, upper = _signed(row[f"{name}_lower"], language), _signed(row[f"{name}_upper"], language)
    return language.say("comparison.bounds", lower=lower, upper=upper)


def _signed(value: float, language: Language) -> str:
    return NO_VALUE if np.isnan(value) else language.signed(value)


def _chance(probability: float, language: Language) -> str:
    return NO_VALUE if np.isnan(probability) else lead.chance(probability, language)
