"""Figures b to e: one regression of the Berlin method, on the real data."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sterbefall.edition.edition import Edition
from sterbefall.edition.illustration import Illustration
from sterbefall.language import Language
from sterbefall.nowcasting.estimate import MAX_LAG
from sterbefall.plots.style import BLUE, DOTS, GREY, RED, SHADE, YELLOW
from sterbefall.publication.drawing import count_axis, number_ticks, picture, stack, week_axis, whole_numbers
from sterbefall.publication.render.content import Picture
from sterbefall.publication.weekly.article import equation


def figures(edition: Edition, language: Language) -> dict[str, Picture]:
    if not (shown := edition.illustration):
        return {}
    drawings = {
        "b": (_draw_b, 2.4),
        "c": (_draw_c, 2.4),
        "d": (_draw_d, 3.3),
        "e": (_draw_e, 2.4 if shown.single is None else 3.3),
    }
    return {
        key: picture(
            partial(draw, shown),
            language.say(
                f"{key}-alt", lag=shown.lag, window=shown.window_weeks, equation=equation(shown, language)
            ),
            language,
            edition.simulated,
            size,
            wide=False,
        )
        for key, (draw, size) in drawings.items()
    }


def _draw_points(axes: Axes, shown: Illustration, language: Language) -> None:
    counts, say = shown.counts, language.say
    size, last = 3 if len(counts) < 45 else 2.3, counts.index[-1]
    axes.plot(counts["reported"], "s", color=BLUE, markersize=size - 0.4, label=say("reported"))
    early = counts["everyone"].iloc[: -shown.lag]
    axes.plot(early, color=YELLOW, markersize=size, label=say("b-early", lag=shown.lag), **DOTS)
    edge = max(last - MAX_LAG, counts.index[0])
    axes.axvspan(edge - 0.5, last + 0.5, color=SHADE, zorder=0, label=say("b-incomplete"))
    _from_zero(axes)
    count_axis(axes, language)


def _from_zero(axes: Axes) -> None:
    """With a little room below, so that a zero is seen as a value."""
    top = max(axes.get_ylim()[1], 1)
    axes.set_ylim(min(-0.03 * top, axes.get_ylim()[0]), top)


def _draw_b(shown: Illustration, figure: Figure, language: Language) -> None:
    axes = figure.subplots()
    _draw_points(axes, shown, language)
    axes.margins(x=0.02)
    week_axis(axes, language)
    stack(axes)


def _draw_c(shown: Illustration, figure: Figure, language: Language) -> None:
    axes, window = figure.subplots(), shown.counts.loc[shown.window_weeks]
    early, full = window["best"], window["reported"]
    ends = np.array([min(early.min(), shown.arrived), max(early.max(), shown.arrived)])
    axes.plot(early, full, "s", color=BLUE, markersize=2.6, label=language.say("c-window"))
    label = language.say("c-target")
    axes.plot(shown.arrived, shown.value, color=YELLOW, markersize=5, label=label, zorder=4, **DOTS)
    axes.plot(ends, shown.slope * ends + shown.intercept, color=RED, label=equation(shown, language))
    count_axis(axes, language, f"{language.say('reported')} (y)")
    axes.set_xlabel(f"{language.say('e-arrived', lag=shown.lag)} (z)")
    number_ticks(axes.xaxis, whole_numbers(), language.number)
    stack(axes)


def _draw_d(shown: Illustration, figure: Figure, language: Language) -> None:
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[1.3, 1])
    _draw_points(top, shown, language)
    top.tick_params(bottom=False)
    last, start, say = shown.counts.index[-1], shown.window_weeks[0], language.say
    bottom.set_xlim(shown.counts.index[0] - 1, last + 1.9)
    spans = {
        say("d-window", count=shown.window): (start, last - shown.offset, BLUE),
        say("d-offset", count=shown.offset): (last - shown.offset + 1, last, GREY),
        say("d-lag", lag=shown.lag): (last - shown.lag + 1, last, YELLOW),
        say("d-target", week=last - shown.lag): (last - shown.lag, last - shown.lag, RED),
        say("d-running", week=last + 1): (last + 1, last + 1, "#222222"),
    }
    for row, (label, span) in enumerate(spans.items()):
        _draw_span(bottom, row, label, *span)
    for axes in (top, bottom):
        for edge in (start - 0.5, last - shown.offset + 0.5):
            axes.axvline(edge, color=BLUE, linewidth=0.5, linestyle=":", ymin=0 if axes is top else 0.85)
    top.axvline(last - shown.lag, color=RED, linewidth=0.6, linestyle="--", zorder=1)
    bottom.set(ylim=(len(spans) - 0.6, -0.9), yticks=[])
    week_axis(bottom, language)
    stack(top)


def _draw_span(axes: Axes, row: int, label: str, first: int, last: int, colour: str) -> None:
    axes.barh(row, last - first + 1, 0.24, first - 0.5, color=colour)
    # The label runs towards the middle, so that it stays inside however short its bar is.
    x, side = (first - 0.5, "left") if last < np.mean(axes.get_xlim()) else (last + 0.5, "right")
    axes.text(x, row - 0.18, label, ha=side, va="bottom", bbox={"color": "white", "pad": 0}, zorder=3)


def panels(shown: Illustration, language: Language) -> list[dict[str, pd.Series]]:
    """The lines of figure e, by label. A few districts' deaths would be a flat line on the total's scale."""
    due, say = shown.counts.iloc[: -shown.lag], language.say
    total = {say("reported"): shown.counts["reported"]}
    if shown.single is None:
        return [total | {say("e-arrived", lag=shown.lag): due["everyone"]}]
    return [
        total | {say("e-everyone"): due["everyone"]},
        *({say(f"e-{name}"): due[name]} for name in ("best", "single")),
    ]


def _draw_e(shown: Illustration, figure: Figure, language: Language) -> None:
    lines, colours = panels(shown, language), iter([BLUE, YELLOW, RED, "#444444"])
    column = figure.subplots(len(lines), sharex=True, squeeze=False, height_ratios=[2, 1, 1][: len(lines)])[
        :, 0
    ]
    for axes, panel in zip(column, lines, strict=True):
        for label, values in panel.items():
            axes.plot(values, color=next(colours), label=label)
        count_axis(axes, language, None if len(panel) > 1 else label)
        axes.yaxis.set_major_locator(whole_numbers(5 if len(panel) > 1 else 3))
        axes.tick_params(bottom=axes is column[-1])
    _from_zero(column[0])
    week_axis(column[-1], language)
    stack(column[0])
