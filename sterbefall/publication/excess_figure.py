"""The nowcast in front of the expected band. What has merely been reported so far is not drawn."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from sterbefall.plots import style
from sterbefall.publication import drawing, german
from sterbefall.publication.content import Picture
from sterbefall.publication.excess import Excess


def picture(excess: Excess, *, simulated: bool) -> Picture:
    return drawing.picture(partial(_draw, excess.course, excess.level), excess.alt, simulated=simulated)


def _draw(course: pd.DataFrame, level: float, figure: Figure) -> None:
    axes = figure.subplots()
    estimated = course.dropna(subset="lower")
    band = (course.index, course["band_lower"], course["band_upper"])
    axes.fill_between(*band, color="#DDDDDD", alpha=0.8, lw=0, label="Üblicher Bereich")
    axes.plot(course["expected"], color=style.GREY, ls="--", lw=0.8, label="Erwartet")
    axes.plot(
        course["count"].loc[: estimated.index[0]],
        color=style.BLUE,
        label="Zählung mit Zuschlag",
    )
    axes.plot(estimated["count"], color=style.YELLOW, marker="o", mec="#664400", mew=0.4, label="Schätzung")
    interval = (estimated.index, estimated["lower"], estimated["upper"])
    axes.fill_between(*interval, color=style.GREEN, lw=0, label=f"{german.exact_percent(level)}-%-Intervall")
    axes.plot(course["band_upper"], color=style.GREY, lw=0.5)  # the interval would hide this edge
    axes.margins(x=0.01)
    drawing.count_axis(axes)
    drawing.week_axis(axes)
    drawing.legend(axes)
