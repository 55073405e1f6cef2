"""Observed deaths against the expected band, a panel per region and age group."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sterbefall.errors import InputError
from sterbefall.plots import style

_MOST_PANELS = 60


def draw(table: pd.DataFrame, past: pd.DataFrame, description: str) -> Figure:
    """`past` has the reference weeks of a method that sets some aside, and else no rows."""
    panels = table.groupby(["region", "age_group"], sort=False)
    if len(panels) > _MOST_PANELS:
        raise InputError(
            f"{len(panels)} panels are too many for one plot. Choose some regions with --region."
        )
    columns = 1 if len(panels) <= 2 else 2 if len(panels) <= 8 else 4
    rows = -(-len(panels) // columns)
    earlier = dict(list(past.groupby(["region", "age_group"])))
    width = max(8, 3.6 * columns) * (1.5 if earlier else 1)
    with style.figure(width, max(4.5, 2.3 * rows + 1)) as figure:
        grid = figure.add_gridspec(rows, columns)
        for position, ((region, group), weeks) in enumerate(panels):
            if earlier:
                halves = grid[position].subgridspec(1, 2, wspace=0)
                axes = figure.add_subplot(halves[0])
                now = figure.add_subplot(halves[1], sharey=axes)
                now.tick_params(labelleft=False)
                _past_panel(axes, earlier[region, group])
            else:
                axes = now = figure.add_subplot(grid[position])
            _panel(now, weeks)
            ages = "all ages" if group == "all" else f"ages {group}"
            axes.set_title(ages.capitalize() if region == "all" else f"{region}, {ages}", loc="left", size=10)
        figure.suptitle(description[0].upper() + description[1:], size=10)
        figure.supylabel("Deaths a week", size=9)
        keys = {
            key: line
            for one in (axes, now)
            for line, key in zip(*one.get_legend_handles_labels(), strict=True)
        }
        figure.legend(keys.values(), keys, loc="outside lower center", ncols=len(keys))
        return figure


def _past_panel(axes: Axes, weeks: pd.DataFrame) -> None:
    weeks = weeks.set_index("week")
    aside = weeks.loc[weeks["set_aside"], "observed"]
    axes.plot(weeks["observed"].asfreq("7D"), color=style.BLUE, lw=0.6)
    axes.plot(aside, "o", color=style.YELLOW, ms=2.5, label="Set aside in the reference years")
    style.date_axis(axes, 3, 8, show_offset=False)


def _panel(axes: Axes, weeks: pd.DataFrame) -> None:
    # Years that were not asked for stay empty, rather than being bridged.
    weeks = weeks.set_index("week").asfreq("7D")
    outside = weeks[weeks["status"].isin(["above", "below"])]
    style.band(axes, weeks.index, weeks["lower"], weeks["upper"], style.GREEN, alpha=0.4, label="Bounds")
    axes.plot(weeks["expected"], color=style.GREY, ls="--", lw=1, label="Expected")
    axes.plot(weeks["observed"], color=style.BLUE, lw=1.2, marker=".", ms=2, label="Observed")
    axes.plot(outside["observed"], "o", color=style.RED, ms=4, label="Outside the bounds")
    style.date_axis(axes, 3, 8, show_offset=False)
