"""The figures of the results: the summary, the delay (a), the back-test (f) and the estimates (g)."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from sterbefall import weeks
from sterbefall.edition.accuracy import Accuracy
from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess
from sterbefall.edition.illustration import SHOWN
from sterbefall.language import Language
from sterbefall.nowcasting import backtest
from sterbefall.plots.style import BLUE, DOTS, GREEN, GREY, RED, YELLOW, band
from sterbefall.publication.drawing import (
    EXPECTED,
    USUAL,
    count_axis,
    is_narrow,
    number_ticks,
    picture,
    stack,
    week_axis,
)
from sterbefall.publication.render.content import Picture
from sterbefall.publication.weekly import bulletin, printed

_WITHHELD = 4  # the newest weeks of a as-of date, which figure a leaves out
_LOOKS = [(BLUE, "-", "o"), (RED, "--", "s"), (YELLOW, "-.", "^"), (GREY, ":", "D")]
# The earlier years differ in their dashes too, for grey print.
_EARLIER_LOOKS = [
    (RED, "-"),
    ("#8866AA", (0, (5, 1.5))),
    ("#B07A2A", (0, (4, 1, 1, 1))),
    (GREY, (0, (1, 1.2))),
]
_YEAR = 52  # weeks
EARLIER = [f"before_{years}" for years in range(1, 5)]


def figures(edition: Edition, language: Language) -> dict[str, Picture]:
    draw, say = partial(picture, language=language, simulated=edition.simulated), language.say
    found = {
        "a": draw(
            partial(_draw_a, edition),
            say("a-alt", days=map(language.date, data_dates(edition))),
            height=2.4,
            wide=False,
        ),
        "g": draw(
            partial(draw_g, edition), say("g-alt", headline=bulletin.headline(edition, language)), height=2.5
        ),
    }
    if tested := edition.accuracy:
        first, last = tested.newest.index[[0, -1]]
        mae = backtest.error(tested.newest).abs().mean()
        alt = say("f-alt", weeks=printed.span(first, last), mae=mae, digits=tested.digits)
        found["f"] = draw(partial(_draw_f, final_counts(edition, tested), tested.newest), alt, height=2.6)
    return found


def summary(edition: Edition, verdict: str, language: Language) -> Picture:
    """Draw the bulletin's figure: the last year against the usual range and the years before."""
    alt = f"{language.say('summary-alt')} {verdict}"
    return picture(partial(_draw_summary, edition), alt, language, edition.simulated, 2.6)


def course(edition: Edition) -> pd.DataFrame:
    """Tabulate the summary by week. A week has a `count` or an `estimate`. Empty columns are left out."""
    estimates = usable_estimates(edition).tail(_YEAR)
    if isinstance(edition.excess, Excess):
        known = edition.excess.course.filter(["count", "expected", "band_lower", "band_upper", *EARLIER])
    else:
        years = {name: edition.reported.shift(_YEAR * back) for back, name in enumerate(["count", *EARLIER])}
        known = pd.DataFrame(years).loc[: estimates.index[-1]].tail(_YEAR)
    known = known.assign(count=known["count"].mask(known.index.isin(estimates.index)))
    return known.join(estimates, how="outer").dropna(axis=1, how="all")


def data_dates(edition: Edition) -> dict[int, pd.Series]:
    """The lines of figure a, by day."""
    earlier = {day: counts for day, counts in edition.earlier.items() if len(counts) > _WITHHELD}
    lines = {edition.as_of: edition.reported.tail(SHOWN), **earlier}
    return {day: counts.iloc[:-_WITHHELD] for day, counts in lines.items()}


def final_counts(edition: Edition, tested: Accuracy) -> pd.Series:
    return edition.reported.loc[tested.newest.index[0] : tested.newest.index[-1]]


def usable_estimates(edition: Edition) -> pd.DataFrame:
    """By week and unrounded, with NaN where a table says that the value cannot be used."""
    rows = edition.curve[["estimate", "lower", "upper"]].astype(float)
    unusable = [] if edition.has_comparison else list(printed.unusable(edition))
    return rows.drop(unusable).reindex(rows.index)


def usable_comparison(edition: Edition) -> pd.Series:
    return (
        edition.table["berlin_estimate"]
        .set_axis(edition.estimated_weeks)
        .drop(list(printed.unusable(edition)))
    )


def _draw_a(edition: Edition, figure: Figure, language: Language) -> None:
    axes = figure.subplots()
    for place, (day, counts) in enumerate(data_dates(edition).items()):
        look: dict[str, Any] = dict(zip(("color", "linestyle", "marker"), _LOOKS[place], strict=True))
        axes.plot(counts, markersize=2.2, label=language.say("a-line", day=day), zorder=9 - place, **look)
    count_axis(axes, language, language.say("a-axis"))
    week_axis(axes, language)
    stack(axes)


def _draw_f(final: pd.Series, rows: pd.DataFrame, figure: Figure, language: Language) -> None:
    (top, bottom), past = figure.subplots(2, sharex=True, height_ratios=[2.4, 1]), rows.index
    top.plot(final, color=BLUE, marker="o", markersize=1.6, label=language.say("f-final"))
    top.plot(rows["estimate"], "s", color=RED, markersize=2.6, label=language.say("f-estimate"))
    top.tick_params(bottom=False)
    count_axis(top, language)
    errors = backtest.error(rows)
    bottom.bar(past, errors, width=0.8 * np.diff(past).min(initial=2), color=GREY)
    bottom.axhline(0, color="black", linewidth=0.5)
    bottom.set_title(language.say("f-error"))
    reach = 1.05 * max(errors.abs().max(), 1)
    power = 10 ** int(np.log10(reach))
    tick = reach // power * power  # its first digit, so that there is a tick on either side of zero
    number_ticks(bottom.yaxis, FixedLocator([-tick, 0, tick]), language.signed)
    bottom.set(xlim=(past[0] - 1, past[-1] + 0.99), ylim=(-reach, reach))
    week_axis(bottom, language)
    stack(top)


def draw_g(edition: Edition, figure: Figure, language: Language) -> None:
    axes, end = figure.subplots(), int(edition.estimated_weeks[-1])
    first = min(edition.last_week - (18 if is_narrow(axes) else SHOWN) + 1, edition.estimated_weeks[0])
    reported = edition.reported.loc[first:end]
    axes.plot(reported, color=BLUE, marker="o", markersize=2.6, label=language.say("reported"))
    _draw_estimates(axes, usable_estimates(edition).loc[first:], edition.level, language, dot=4.2, bar=7)
    if edition.has_comparison:
        # An open mark that is larger than the dot, so that neither hides the other.
        look: dict[str, Any] = {"color": "#222222", "markersize": 5, "markeredgewidth": 0.6, "zorder": 5}
        axes.plot(
            usable_comparison(edition), "D", fillstyle="none", label=language.say("method.berlin"), **look
        )
    for day, counts in edition.later.items():
        axes.plot(
            counts.loc[first:end],
            "--",
            color=RED,
            label=language.say("g-later", day=weeks.monday_of(weeks.week_of(day)) - 1),
            zorder=1.8,
        )
    for line in axes.lines:
        line.set_clip_on(False)  # a zero is a value, and its mark lies on the axis
    axes.set_ylim(0, max(1.04 * axes.get_ylim()[1], 1))
    axes.set_xlim(reported.index[0] - 0.7, end + 0.7)
    count_axis(axes, language)
    week_axis(axes, language)
    stack(axes)


def _draw_estimates(
    axes: Axes, rows: pd.DataFrame, level: float, language: Language, *, dot: float, bar: float
) -> None:
    """Draw each estimate as a dot on the bar of its interval. Their widths are in points."""
    axes.plot(
        rows["estimate"], color=YELLOW, markersize=dot, label=language.say("estimate"), zorder=4, **DOTS
    )
    label = language.say("interval", level=level)
    axes.vlines(rows.index, rows["lower"], rows["upper"], GREEN, linewidth=bar, label=label, zorder=1.5)


def _draw_summary(edition: Edition, figure: Figure, language: Language) -> None:
    axes, shown, say = figure.subplots(), course(edition), language.say
    if "count" in shown:
        label = say("count" if "expected" in shown else "reported")
        axes.plot(shown["count"], color=BLUE, linewidth=1.4, label=label, zorder=3)
    if "estimate" in shown:
        size = 2.6 if is_narrow(axes) else 4.2
        rows = shown.dropna(subset="estimate").reindex(columns=["estimate", "lower", "upper"])
        _draw_estimates(axes, rows, edition.level, language, dot=size, bar=1.1 * size)
        if "count" in shown:  # the line goes on through the estimates
            joined = shown["count"].combine_first(shown["estimate"]).loc[rows.index[0] - 1 :]
            axes.plot(joined, color=BLUE, linewidth=0.6, zorder=3)
    if "expected" in shown:
        axes.plot(shown["expected"], label=say("expected"), **EXPECTED)
        band(
            axes,
            shown.index,
            shown["band_lower"],
            shown["band_upper"],
            USUAL,
            label=say("band"),
            zorder=0.4,
        )
    for back, (name, (colour, dashes)) in enumerate(zip(EARLIER, _EARLIER_LOOKS, strict=True), 1):
        if name in shown:
            label = _season(shown.index, back)
            axes.plot(shown[name], color=colour, linestyle=dashes, linewidth=0.6, label=label, zorder=1)
    axes.set_xlim(shown.index[0] - 0.5, shown.index[-1] + 0.9)
    if is_narrow(axes):
        figure.set_figheight(3.1)  # its legend takes more rows
    count_axis(axes, language)
    week_axis(axes, language)
    stack(axes)


def _season(shown: pd.Index, back: int) -> str:
    """Names the years of the weeks that lie `back` years before those shown, such as 2023/24."""
    first, last = (int(weeks.iso_label(week)[:4]) - back for week in shown[[0, -1]])
    return str(first) if first == last else f"{first}/{last % 100:02}"
