"""A nowcast against what has been reported."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sterbefall import weeks
from sterbefall.plots import style
from sterbefall.triangle import Triangle

_WEEKS_SHOWN = 39


def plot_nowcast(table: pd.DataFrame, triangle: Triangle, level: float, title: str) -> Figure:
    shown = np.arange(triangle.length)[-_WEEKS_SHOWN:]
    mondays = weeks.to_datetimes(weeks.monday_of(triangle.first_week + shown))
    with style.figure() as figure:
        axes = figure.subplots()
        axes.fill_between(
            table["week"],
            table["lower"],
            table["upper"],
            color=style.GREEN,
            label=f"{100 * level:g}% interval",
        )
        axes.plot(mondays, triangle.reported[shown], "o-", color=style.BLUE, markersize=3, label="reported")
        axes.plot(
            table["week"],
            table["estimate"],
            "D-",
            color=style.YELLOW,
            markeredgecolor="black",
            label="estimate",
        )
        axes.set(xlabel="week of death", ylabel="deaths", title=title)
        axes.set_ylim(bottom=0)
        axes.legend(loc="lower left")
    return figure
