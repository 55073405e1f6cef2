"""The figure of the raised groups: a small panel for each, against its usual range.

It shows nothing but the published rows of groups.csv, so it can disclose no more than they do.
"""

import textwrap
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sterbefall import weeks
from sterbefall.edition.edition import Edition
from sterbefall.edition.verdict import RAISED
from sterbefall.language import Language
from sterbefall.plots.style import BLUE, DOTS, GREEN, RED, YELLOW, band
from sterbefall.publication import drawing
from sterbefall.publication.render.content import Picture
from sterbefall.publication.weekly import printed, table_rows

MOST_PANELS = 12  # so that the bulletin keeps to its two pages
_SHOWN = ["estimate", "lower", "upper", "band_lower", "band_upper"]
_GAP = 0.16  # between two panels, as a share of the width of one
_ROW, _FRAME = 1.02, 0.75  # the height of a row of panels, and of title and legend, in inches
Panels = dict[str, pd.DataFrame]


def raised(edition: Edition) -> pd.DataFrame:
    """Returns the rows of the bulletin's groups that are raised and whose estimate is published."""
    rows = printed.groups(edition).reset_index(drop=True)
    if "verdict" not in rows:
        return rows[:0]
    return rows[(rows["verdict"] == RAISED) & rows["estimate"].notna() & (rows["expected"] > 0)]


def panels(edition: Edition, language: Language) -> Panels:
    """Returns each drawn group's deviations in percent by week, under its name.

    Where there are too many, those that lie furthest above their expected deaths are drawn.
    """
    if (shown := raised(edition)).empty:
        return {}
    shown, found = shown.nlargest(MOST_PANELS, "excess_percent").sort_index(), {}
    names = table_rows.group_names(edition, shown, language)
    for name, by, code in zip(names, shown["by"], shown["group"], strict=True):
        rows = edition.groups[(edition.groups["by"] == by) & (edition.groups["group"] == code)]
        rows = rows.set_axis(weeks.week_of(weeks.to_days(rows["week"]))).sort_index()
        percent = 100 * rows[_SHOWN].div(rows["expected"].where(rows["expected"] > 0), axis=0) - 100
        title = name if names.count(name) == 1 else f"{name} ({language.term('column', by)})"
        found[title] = percent.assign(raised=rows["verdict"] == RAISED, weeks=rows.get("weeks", 1))
    return found


def figures(edition: Edition, language: Language) -> dict[str, Picture]:
    """Draws the figure, if any group is raised."""
    if not (shown := panels(edition, language)):
        return {}
    alt = language.say("groups-alt", names=list(shown))
    return {"groups": drawing.picture(partial(draw, shown, edition.level), alt, language, edition.simulated)}


def draw(shown: Panels, level: float, figure: Figure, language: Language) -> None:
    """Draws the panels on one scale. A row of them shares one axes, since matplotlib is slow to make each."""
    rows = int(np.ceil(len(shown) / (2 if drawing.is_narrow(figure) else 6)))
    across = int(np.ceil(len(shown) / rows))
    figure.set_figheight(_FRAME + _ROW * max(rows, 1.3))
    column, names = figure.subplots(rows, sharey=True, squeeze=False)[:, 0], list(shown)
    for row, axes in enumerate(column):
        _draw_row(axes, {name: shown[name] for name in names[row * across :][:across]}, level, language)
        _name_panels(axes, names[row * across :][:across], across)
        drawing.number_ticks(axes.yaxis, drawing.whole_numbers(4), language.signed)
    column[0].set_title(language.say("groups-axis"))
    column[-1].set_xlabel(language.say("week"))
    column[0].margins(y=0.06)
    drawing.stack(column[0], headroom=2)


def _draw_row(axes: Axes, shown: Panels, level: float, language: Language) -> None:
    # Panel k spans k to k + 1. The empty row after each breaks the lines and the band between two panels.
    parts, ticks, say = [], {}, language.say
    steps = 2 if drawing.is_narrow(axes) or len(shown) > 3 else 5
    for place, rows in enumerate(shown.values()):
        x = place + _GAP / 2 + (1 - _GAP) * (np.arange(len(rows)) + 0.5) / len(rows)
        parts.append(rows.set_axis(x).reindex([*x, place + 1.0]))
        for at in range(len(rows))[:: -max(len(rows) // steps, 1)]:
            ticks[x[at]] = _period(rows.index[at], int(rows["weeks"].iloc[at]))
    rows = pd.concat(parts)
    axes.plot(rows["estimate"], color=BLUE, linewidth=0.6, zorder=3)
    axes.plot(rows["estimate"], color=YELLOW, markersize=2.8, label=say("estimate"), zorder=4, **DOTS)
    high = rows["estimate"].where(rows["raised"].eq(True))
    axes.plot(high, "D", color=RED, markersize=3, label=language.term("verdict", RAISED), zorder=5)
    interval = say("interval", level=level)
    axes.vlines(rows.index, rows["lower"], rows["upper"], GREEN, linewidth=3, label=interval, zorder=1.5)
    axes.plot(0 * rows["band_upper"], **drawing.EXPECTED, label=say("expected"))
    band(
        axes, rows.index, rows["band_lower"], rows["band_upper"], drawing.USUAL, label=say("band"), zorder=0.4
    )
    axes.set_xticks(list(ticks), list(ticks.values()))


def _name_panels(axes: Axes, names: list[str], across: int) -> None:
    """Writes each name above its panel, in at most two lines."""
    letters = int((axes.figure.bbox.width / axes.figure.dpi - 0.4) / across / drawing.LETTER)
    axes.set_xlim(_GAP / 2, across - _GAP / 2)
    axes.spines["bottom"].set_visible(False)
    above = axes.get_xaxis_transform()
    starts = np.arange(len(names)) + _GAP / 2
    axes.hlines(0 * starts, starts, starts + 1 - _GAP, "#444444", lw=0.5, transform=above, clip_on=False)
    for start, name in zip(starts, names, strict=True):
        title = textwrap.fill(name, letters, max_lines=2, placeholder="…")
        axes.text(start, 1.02, title, transform=above, va="bottom", color=BLUE)


def _period(last: int, length: int) -> str:
    """Names a week by its number, and a sum by its first and last."""
    numbers = (int(weeks.iso_label(week)[-2:]) for week in (last - length + 1, last))
    return "–".join(map(str, dict.fromkeys(numbers)))
