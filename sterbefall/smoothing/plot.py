"""A series with its trend and forecast."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sterbefall.plots import style

_COLOURS = (style.RED, style.YELLOW, style.GREEN, "black")
_DASHES = ("--", "-.", ":")


def draw(
    table: pd.DataFrame, forecast: pd.DataFrame | None, name: str, description: str, alpha: float | None
) -> Figure:
    with style.figure() as figure:
        axes = figure.subplots()
        marker = "o" if len(table) <= 60 else ""
        axes.plot(
            table["time"], table["value"], color=style.GREY, lw=0.8, marker=marker, ms=3, label="Series"
        )
        others = table.filter(like="trend_")
        label = f"alpha = {alpha:g}" if others.shape[1] else "Trend"
        axes.plot(table["time"], table["trend"], color=style.BLUE, lw=2, label=label)
        for (column, trend), colour, dashes in zip(others.items(), cycle(_COLOURS), cycle(_DASHES)):
            label = str(column).replace("trend_", "alpha = ")
            axes.plot(table["time"], trend, color=colour, ls=dashes, lw=1.5, label=label)
        if forecast is not None:
            _continuations(axes, forecast, marker)
        if pd.api.types.is_integer_dtype(table["time"]):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_ylabel(name)
        if others.shape[1]:
            description = description.partition(", alpha")[0]
        axes.set_title(description[0].upper() + description[1:], loc="left")
        figure.legend(loc="outside lower center", ncols=4)
        return figure


def _continuations(axes: Axes, forecast: pd.DataFrame, marker: str) -> None:
    for continuation, colour in (("high", style.RED), ("low", style.YELLOW)):
        rows = forecast[forecast["continuation"] == continuation]
        style.band(axes, rows["time"], rows["lower"], rows["upper"], colour, alpha=0.25)
        if len(rows) == 1:
            axes.vlines(rows["time"], rows["lower"], rows["upper"], color=colour, alpha=0.4, lw=6)
        label = f"{continuation.capitalize()} continuation, with band"
        axes.plot(rows["time"], rows["estimate"], color=colour, marker=marker or ".", ms=3, label=label)
