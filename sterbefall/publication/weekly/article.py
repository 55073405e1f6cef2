"""Chooses the sentences and values that the article takes from the data, apart from expected deaths."""

import numpy as np

from sterbefall import weeks
from sterbefall.edition.accuracy import Accuracy
from sterbefall.edition.edition import Edition
from sterbefall.edition.illustration import Illustration
from sterbefall.language import Language
from sterbefall.nowcasting.berlin.parameters import Parameters
from sterbefall.nowcasting.methods import BERLIN_METHODS
from sterbefall.publication import wording
from sterbefall.publication.html_table import NOT_USABLE
from sterbefall.publication.weekly import bulletin, notices, printed

_FEW_DATES = 20
_ALL_SEASONS = 7 * 48  # days from the first date of a back-test to its last


def texts(edition: Edition, language: Language) -> dict[str, str]:
    """Returns the article's texts under the names that the template asks for."""
    return {
        **_result(edition, language),
        **_register(edition, language),
        **(_example(edition, edition.illustration, language) if edition.illustration else {}),
        **(_rules(edition.parameters, language) if edition.parameters else {}),
        **(_accuracy(edition, edition.accuracy, language) if edition.accuracy else {}),
    }


def equation(shown: Illustration, language: Language) -> str:
    """Writes out the regression line of the worked example."""
    return language.say(
        "example.equation",
        slope=shown.slope,
        sign="−" if shown.intercept < 0 else "+",
        intercept=abs(shown.intercept),
        r_squared=shown.r_squared,
    )


def _result(edition: Edition, language: Language) -> dict[str, str]:
    newest, estimated = printed.estimates(edition).iloc[-1], ("estimate", "lower", "upper")
    gaps = [note for note in edition.notes if note.kind in ("missing-delivery", "unheeded-delivery")]
    return {
        "headline": bulletin.headline(edition, language),
        "four-weeks": bulletin.four_weeks(edition, language),
        "arrived": bulletin.arrived(edition, language),
        "week": language.week(newest.name),
        "reported": language.number(newest["reported"]),
        **{name: NOT_USABLE if newest["unusable"] else language.number(newest[name]) for name in estimated},
        "weeks": language.weeks(printed.span(*edition.estimated_weeks[[0, -1]])),
        "method": language.term("method", edition.method),
        # For the opening. The notices say since when, and what follows from it.
        "alert": language.say("article.alert") if any(not gap.facts["districts"] for gap in gaps) else "",
    }


def _register(edition: Edition, language: Language) -> dict[str, str]:
    say, total, count = language.say, edition.reported.sum(), edition.districts or 1
    sunday, last = weeks.monday_of(edition.last_week) + 6, printed.counted_until(edition)
    return {
        "max-delay": say("article.max-delay", count=edition.options["max_delay"]),
        "as-of": language.date(edition.as_of),
        # The first release's template puts the weekday before it.
        "cut-off": say("article.cut-off", sunday=sunday, last=last)
        if last > sunday
        else language.date(sunday),
        "history": language.weeks(printed.span(*edition.reported.index[[0, -1]])),
        "total": say("article.at-least", count=total) if edition.reported.hasnans else language.deaths(total),
        "districts": say("article.districts" if count > 1 else "article.one-district", count=count),
        "units": language.units,
        "units-dative": language.dative(language.units),
        "speed": _speed(language, **edition.speed) if edition.speed else "",
        "checksum": edition.source["sha256"][:16],
        "version": edition.package_version,
    }


def _speed(language: Language, shares: list[float], first: int, last: int) -> str:
    return language.say("article.speed", weeks=printed.span(first, last), shares=shares)


def _example(edition: Edition, shown: Illustration, language: Language) -> dict[str, str]:
    def name(code: str) -> str:
        return wording.group("district", edition.name(code), language)

    say, chosen = language.say, len(shown.best)
    if chosen == edition.districts:
        best_set, best_names = say("example.all-set"), say("example.all-names")
    else:
        key = "example.one-of-set" if chosen == 1 else "example.some-of-set"
        best_set = say(key, chosen=chosen, count=edition.districts or 0)
        best_names = say("example.names", names=map(name, shown.best))
    return {
        "lag": say("article.lag", lag=shown.lag),
        "target-week": language.week(edition.last_week - shown.lag),
        "window": say("article.weeks", count=shown.window),
        "offset": say("article.weeks", count=shown.offset),
        "window-weeks": language.weeks(shown.window_weeks),
        "equation": equation(shown, language),
        "r-squared": language.number(shown.r_squared, 2),
        "z": language.number(shown.arrived),
        # A template ends its sentence with it, and so explains why the table has another number.
        "y": ". ".join([language.number(shown.value), *_steps(edition, shown, language)]),
        "best-set": best_set,
        "best-names": best_names,
        "single-district": language.districts([name(shown.single)], "", "") if shown.single else "",
    }


def _steps(edition: Edition, shown: Illustration, language: Language) -> list[str]:
    """Leads from the value of the regression line to the one in the table."""
    week = edition.last_week - shown.lag
    if not shown.is_used or edition.parameters is None or week not in edition.estimated_weeks:
        return []
    row = edition.table.set_axis(edition.estimated_weeks).loc[week]
    steps, value, published = [], shown.value, row.get("berlin_estimate", row["estimate"])
    if edition.parameters.rules[shown.lag - 1].estimator == "combination":
        average = shown.counts.loc[shown.window_weeks, "reported"].mean()
        value = (value + average) / 2
        steps.append(language.say("example.averaged", average=average, value=value))
    if week in printed.unusable(edition):
        return [*steps, language.say("example.unusable")]
    if published - value >= 0.5:
        steps.append(language.say("example.raised", value=published))
    if language.number(in_table := printed.berlin(edition)[week]) != language.number(published):
        steps.append(language.say("example.rounded", value=in_table))
    return steps


def _rules(parameters: Parameters, language: Language) -> dict[str, str]:
    """Says which of the Berlin method's estimators serves which lags."""
    used = []
    for name in dict.fromkeys(rule.estimator for rule in parameters.rules):
        lags = [rule.lag for rule in parameters.rules if rule.estimator == name]
        key = "article.rule-for-first-lag" if lags == [1] else "article.rule"
        used.append(language.say(key, estimator=language.term("estimator", name), lags=lags))
    return {"tuned": language.date(parameters.as_of), "estimators": "; ".join(used)}


def _accuracy(edition: Edition, measured: Accuracy, language: Language) -> dict[str, str]:
    scores = measured.scores[measured.scores["method"] == edition.method]
    lag, mae, say = int(scores["lag"].iloc[0]), scores["mae"].iloc[0], language.say
    usual, covered = measured.newest["final"].mean(), np.average(scores["coverage"], weights=scores["n"])
    if usual > 0:
        error = say("accuracy.error-and-share", mae=mae, digits=measured.digits, share=mae / usual)
    else:
        error = say("accuracy.error", mae=mae, digits=measured.digits)
    caveats = [*_berlin_bias(edition, measured, language), *_caveats(edition, measured.days, language)]
    return {
        "test-dates": _test_dates(measured.days, language),
        "test-lag": say("accuracy.lag-zero" if lag == 0 else "accuracy.lag", lag=lag),
        "settled": say("article.weeks", count=measured.settled_after),
        "test-error": error,
        "test-coverage": language.percent(covered, 1 if 0.995 <= covered < 1 else 0),  # nearly is not always
        "test-caveat": " ".join([say("accuracy.newest-held", share=scores["coverage"].iloc[0]), *caveats]),
    }


def _berlin_bias(edition: Edition, measured: Accuracy, language: Language) -> list[str]:
    """Says which way the Berlin method erred, by the signs that the table prints."""
    name = "berlin" if edition.has_comparison else edition.method
    biases = measured.scores.loc[measured.scores["method"] == name, "bias"]
    signs = {language.signed(bias, measured.digits)[0] for bias in biases} & {"+", "−"}
    if name not in BERLIN_METHODS or not signs:
        return []
    if len(signs) > 1:
        return [language.say("accuracy.both-ways")]
    return [language.say("accuracy.too-high" if "+" in signs else "accuracy.too-low")]


def _caveats(edition: Edition, days: list[int], language: Language) -> list[str]:
    said = notices.back_test(edition, language)
    if said:
        said.append(language.say("accuracy.common-dates"))
    if len(days) < _FEW_DATES:
        said.append(language.say("accuracy.few-dates"))
    elif days[-1] - days[0] < _ALL_SEASONS:
        said.append(language.say("accuracy.part-of-year"))
    else:
        said.append(language.say("accuracy.whole-year"))
    return said


def _test_dates(days: list[int], language: Language) -> str:
    if len(days) == 1:
        return language.say("accuracy.one-date", first=days[0])
    step = int(np.diff(days).min()) // 7
    key = "accuracy.spaced-dates" if step > 1 else "accuracy.weekly-dates"
    return language.say(key, count=len(days), step=step, first=days[0], last=days[-1])
