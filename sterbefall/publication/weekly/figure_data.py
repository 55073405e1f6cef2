"""The numbers behind each figure, unrounded and under the figure's own labels, for whoever redraws it."""

import pandas as pd

from sterbefall import weeks
from sterbefall.edition.edition import Edition
from sterbefall.edition.illustration import SHOWN, Illustration
from sterbefall.language import Language
from sterbefall.nowcasting import backtest
from sterbefall.publication.weekly import group_figure, method_figures, result_figures

Lines = dict[str, pd.Series]  # by label, then by week


def data(edition: Edition, language: Language) -> dict[str, pd.DataFrame]:
    say = language.say
    found = {
        "summary": _summary(edition, language),
        "a": {say("a-line", day=day): counts for day, counts in result_figures.data_dates(edition).items()},
        "g": _result(edition, language),
    }
    if panels := group_figure.panels(edition, language):
        found["groups"] = {
            say("groups-line", group=group, line=label): rows[name]
            for group, rows in panels.items()
            for name, label in _labels(edition.level, language).items()
            if name in rows
        }
    if shown := edition.illustration:
        found |= _method(shown, language)
    if tested := edition.accuracy:
        past = {
            "f-final": result_figures.final_counts(edition, tested),
            "f-estimate": tested.newest["estimate"],
        }
        found["f"] = {
            say(key): values for key, values in {**past, "f-error": backtest.error(tested.newest)}.items()
        }
    return {name: _table(lines, edition.simulated, language) for name, lines in found.items()}


def _labels(level: float, language: Language) -> dict[str, str]:
    say = language.say
    spans = {"": say("interval", level=level), "band_": say("band")}
    return {
        **{name: say(name) for name in ("count", "estimate", "expected")},
        **{key + end: f"{span} {say(end)}" for key, span in spans.items() for end in ("lower", "upper")},
        **{name: say("years-before", count=years) for years, name in enumerate(result_figures.EARLIER, 1)},
    }


def _summary(edition: Edition, language: Language) -> Lines:
    course, labels = result_figures.course(edition), _labels(edition.level, language)
    if "expected" not in course:
        labels["count"] = language.say("reported")
    return {label: course[name] for name, label in labels.items() if name in course}


def _result(edition: Edition, language: Language) -> Lines:
    say, span = (
        language.say,
        slice(min(edition.last_week - SHOWN + 1, edition.estimated_weeks[0]), edition.estimated_weeks[-1]),
    )
    estimates = (
        result_figures.usable_estimates(edition).loc[span].rename(columns=_labels(edition.level, language))
    )
    return {
        say("reported"): edition.reported.loc[span],
        **estimates,
        **(
            {say("method.berlin"): result_figures.usable_comparison(edition)}
            if edition.has_comparison
            else {}
        ),
        **{
            say("g-later", day=weeks.monday_of(weeks.week_of(day)) - 1): counts.loc[span]
            for day, counts in edition.later.items()
        },
    }


def _method(shown: Illustration, language: Language) -> dict[str, Lines]:
    say, counts = language.say, shown.counts
    points = {say("reported"): counts["reported"], say("b-early", lag=shown.lag): counts["everyone"]}
    target = counts.index[-1 - shown.lag]
    early = counts.loc[[*shown.window_weeks, target], "best"]
    marks = {say("c-window"): shown.window_weeks, say("c-target"): [target]}
    return {
        "b": points,
        "c": {
            f"{say('e-arrived', lag=shown.lag)} (z)": early,
            f"{say('reported')} (y)": counts.loc[shown.window_weeks, "reported"],
            say("c-line"): shown.slope * early + shown.intercept,
        },
        "d": points
        | {label: pd.Series(1, at).reindex(counts.index, fill_value=0) for label, at in marks.items()},
        "e": {
            label: values
            for panel in method_figures.panels(shown, language)
            for label, values in panel.items()
        },
    }


def _table(lines: Lines, simulated: bool, language: Language) -> pd.DataFrame:
    table = pd.DataFrame(lines).sort_index().convert_dtypes()
    table.insert(0, language.say("monday"), weeks.to_datetimes(weeks.monday_of(table.index.to_numpy(int))))
    table.insert(
        0, language.say("week"), [weeks.iso_label(week) for week in table.index]
    )  # Excel takes 7/2025 for July
    return table.assign(**{language.say("simulated"): True}) if simulated else table
