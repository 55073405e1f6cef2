"""What the publications' figures share: axes, legends, print sizes, and SVG that needs no font."""

import io
import math
import sys
from collections.abc import Callable
from itertools import pairwise
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator

from sterbefall import weeks
from sterbefall.language import Language
from sterbefall.plots import style
from sterbefall.publication.render.content import Picture

# In inches: the width of the page's text, and of one of its columns.
WIDE, NARROW = 6.85, 3.3
_LINE, LETTER = 0.12, 0.062  # the height of a line of text, and the width of a digit
_HANDLE = 0.34  # a legend's mark, with the spaces around its label
USUAL = "#DCE4EE"  # the colour of the usual range
EXPECTED: dict[str, Any] = {"color": "#333333", "linestyle": "--", "linewidth": 0.8}
Draw = Callable[[Figure, Language], object]


def picture(
    draw: Draw, alt: str, language: Language, simulated: bool, height: float = 2.7, *, wide: bool = True
) -> Picture:
    """`draw` fills an empty figure. It is called for a column's width and, if `wide`, for the page's."""

    def svg(width: float) -> str:
        return _svg(drawn(draw, language, simulated, width, height))

    marked = f"{language.say('simulated')}. {alt}" if simulated else alt
    return Picture(svg(WIDE) if wide else None, svg(NARROW), marked)


def drawn(
    draw: Draw, language: Language, simulated: bool, width: float = WIDE, height: float = 2.9
) -> Figure:
    """Return the figure that `draw` fills, marked if its data are simulated."""
    with style.figure(width, height, for_print=True) as figure:
        draw(figure, language)
        if simulated:
            first = figure.axes[0]  # the mark stands in the line of its title
            look = {"ha": "right", "color": "#666666", "style": "oblique"}
            first.text(1, 1, language.say("simulated"), look, transform=first.title.get_transform())
    return figure


def _svg(figure: Figure) -> str:
    svg = io.StringIO()
    with style.applied(for_print=True):
        # Not `savefig`, which draws everything twice.
        FigureCanvasSVG(figure).print_svg(svg, metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return svg.getvalue()[svg.getvalue().index("<svg") :]


def is_narrow(part: Axes | Figure) -> bool:
    """Tell whether a figure is drawn for a column rather than for the page."""
    return part.figure.bbox.width / part.figure.dpi < (WIDE + NARROW) / 2


def count_axis(axes: Axes, language: Language, label: str | None = None) -> None:
    """The label stands above the axis, where it can be read without turning the page."""
    axes.set_title(label or language.say("deaths"))
    number_ticks(axes.yaxis, whole_numbers(), language.number)


def number_ticks(axis: Axis, places: Locator, text: Callable[[float], str]) -> None:
    """Put ticks at the `places`, with their numbers as `text` writes them."""
    axis.set(major_locator=places, major_formatter=FuncFormatter(lambda value, _: text(value)))


def whole_numbers(most: int = 7) -> MaxNLocator:
    return MaxNLocator(most, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)


def week_axis(axes: Axes, language: Language) -> None:
    """Label the weeks on the x axis, once all is drawn. The newest has a tick, and each year one name."""
    left, right = axes.get_xlim()
    shown = range(int(left) + 1, int(min(right, axes.dataLim.x1)) + 1)
    room = 10 if is_narrow(axes) else 27 if len(shown) <= 27 else 20
    step = next((step for step in (1, 2, 4, 8, 13, 26) if len(shown) / step <= room), 52)
    labels = {week: weeks.iso_label(week).split("-W")[::-1] for week in shown}
    ticks = list(shown[::-step][::-1])
    named = _year_ticks(
        {week: labels[week][1] for week in ticks}, len(shown) / (9 if is_narrow(axes) else 20)
    )
    numbers = {week: str(int(labels[week][0])) for week in ticks}
    axes.set_xticks(
        ticks, [f"{text}\n{named[week]}" if week in named else text for week, text in numbers.items()]
    )
    axes.set_xlim(left, right)
    axes.set_xlabel(language.say("week"), labelpad=1)


def _year_ticks(years: dict[int, str], apart: float) -> dict[int, str]:
    """The first tick of each year, unless the next year's is fewer weeks away than a label is wide."""
    firsts = sorted({year: week for week, year in reversed(years.items())}.values())
    return {week: years[week] for week, after in pairwise([*firsts, sys.maxsize]) if after - week >= apart}


def legend(axes: Axes) -> int:
    """Below the plot, where it covers no data. It has as many columns as fit, and gives its rows."""
    figure, font = axes.figure, FontProperties(size=style.PRINT["font.size"])
    handles, labels = axes.get_legend_handles_labels()
    widths = [text_to_path.get_text_width_height_descent(label, font, False)[0] / 72 for label in labels]
    room = figure.bbox.width / figure.dpi + 0.07  # the last column needs no space after it

    def fits(count: int) -> bool:
        return sum(column.max() + _HANDLE for column in np.array_split(np.array(widths), count)) < room

    count = next(filter(fits, range(len(labels), 1, -1)), 1)
    figure.legend(handles, labels, loc="outside lower left", ncols=count)
    return math.ceil(len(labels) / count)


def stack(first: Axes, headroom: int = 0) -> None:
    """Call it last. It lays out panels one above the other, with the legend of the `first` below them.

    With `headroom`, each has that many free lines above it and keeps its own x labels.
    matplotlib's own layout would take as long as all the drawing.
    """
    figure = cast(Figure, first.figure)
    (width, height), panels = figure.get_size_inches(), figure.axes
    figure.set_layout_engine("none")
    letters = max(
        len(text)
        for axes in panels
        for text in axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
    )
    left, legend_height = LETTER * letters + 0.08, 0.15 * legend(first)
    below = (3 if any("\n" in text.get_text() for text in panels[-1].get_xticklabels()) else 2) * _LINE + 0.12
    titles = [1.7 * _LINE, *((2.2 if axes.get_title("left") else 0.3) * _LINE for axes in panels[1:])]
    if headroom:
        titles = [(headroom + 1.9) * _LINE] * len(panels)
        first.set_title(first.get_title("left"), pad=72 * headroom * _LINE + 5)
    ratios = np.array(panels[0].get_gridspec().get_height_ratios(), float)  # type: ignore[union-attr]
    heights = (height - legend_height - below - sum(titles)) * ratios / ratios.sum()
    bottoms = height - np.cumsum(heights + titles)
    for axes, bottom, size in zip(panels, bottoms, heights, strict=True):
        axes.set_position((left / width, bottom / height, 1 - (left + 0.1) / width, size / height))
        axes.xaxis.set_label_coords(0.5, (0.04 + _LINE - below) / size)
        axes.yaxis.set_label_coords(0, 0.5)
