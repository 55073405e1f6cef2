"""A series with its trend and forecast."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sterbefall.plots import style


def draw(table: pd.DataFrame, forecast: pd.DataFrame | None, name: str, description: str) -> Figure:
    with style.figure() as figure:
        axes = figure.subplots()
        marker = "o" if len(table) <= 60 else ""
        axes.plot(
            table["time"], table["value"], color=style.GREY, lw=0.8, marker=marker, ms=3, label="Series"
        )
        axes.plot(table["time"], table["trend"], color=style.BLUE, lw=2, label="Trend")
        if forecast is not None:
            _continuations(axes, forecast, marker)
        if pd.api.types.is_integer_dtype(table["time"]):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_ylabel(name)
        axes.set_title(description[0].upper() + description[1:], loc="left")
        figure.legend(loc="outside lower center", ncols=4)
        return figure


def _continuations(axes: Axes, forecast: pd.DataFrame, marker: str) -> None:
    for continuation, colour in (("high", style.RED), ("low", style.YELLOW)):
        rows = forecast[forecast["continuation"] == continuation]
        axes.fill_between(rows["time"], rows["lower"], rows["upper"], color=colour, alpha=0.25, lw=0)
        if len(rows) == 1:
            axes.vlines(rows["time"], rows["lower"], rows["upper"], color=colour, alpha=0.4, lw=6)
        label = f"{continuation.capitalize()} continuation, with band"
        axes.plot(rows["time"], rows["estimate"], color=colour, marker=marker or ".", ms=3, label=label)
