"""Observed deaths against the expected band, a panel per region and age group."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from sterbefall.errors import InputError
from sterbefall.plots import style

_MOST_PANELS = 60


def draw(table: pd.DataFrame, description: str) -> Figure:
    panels = table.groupby(["region", "age_group"], sort=False)
    if len(panels) > _MOST_PANELS:
        raise InputError(
            f"{len(panels)} panels are too many for one plot. Choose some regions with --region."
        )
    columns = 1 if len(panels) <= 2 else 2 if len(panels) <= 8 else 4
    rows = -(-len(panels) // columns)
    with style.figure(max(8, 3.6 * columns), max(4.5, 2.3 * rows + 1)) as figure:
        for position, ((region, group), weeks) in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, position)
            _panel(axes, weeks)
            ages = "all ages" if group == "all" else f"ages {group}"
            axes.set_title(ages.capitalize() if region == "all" else f"{region}, {ages}", loc="left", size=10)
        figure.suptitle(description[0].upper() + description[1:], size=10)
        figure.supylabel("Deaths a week", size=9)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
        return figure


def _panel(axes: Axes, weeks: pd.DataFrame) -> None:
    # Years that were not asked for stay empty, rather than being bridged.
    weeks = weeks.set_index("week").asfreq("7D")
    outside = weeks[weeks["status"].isin(["above", "below"])]
    axes.fill_between(
        weeks.index, weeks["lower"], weeks["upper"], color=style.GREEN, alpha=0.4, lw=0, label="Bounds"
    )
    axes.plot(weeks["expected"], color=style.GREY, ls="--", lw=1, label="Expected")
    axes.plot(weeks["observed"], color=style.BLUE, lw=1.2, marker=".", ms=2, label="Observed")
    axes.plot(outside["observed"], "o", color=style.RED, ms=4, label="Outside the bounds")
    locator = AutoDateLocator(minticks=3, maxticks=8)
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator, show_offset=False))
