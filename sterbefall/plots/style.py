"""One look for all figures. The colours differ in lightness too, so they survive grey print."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

BLUE = "#004488"
YELLOW = "#DDAA33"
RED = "#BB5566"
GREEN = "#7FC4A8"
GREY = "#777777"
SHADE = "#ECECEC"
DOTS: dict[str, Any] = {"linestyle": "", "marker": "o", "markeredgecolor": "#5C4300", "markeredgewidth": 0.4}

SETTINGS: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "date.converter": "concise",
    # A district may be called $x$, and is still no formula.
    "text.parse_math": False,
}
# What the publications add to these.
PRINT: dict[Any, Any] = {
    "font.size": 7,
    "axes.linewidth": 0.5,
    "axes.edgecolor": "#444444",
    "axes.spines.left": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 7,
    "axes.titley": 1.0,  # so that matplotlib need not search for a free place
    "xtick.major.width": 0.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 0,
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    "figure.constrained_layout.w_pad": 0.01,
    "figure.constrained_layout.h_pad": 0.02,
    **{"legend.columnspacing": 1.2, "legend.handletextpad": 0.5, "legend.handlelength": 1.8},
    **{"legend.borderaxespad": 0, "legend.borderpad": 0.2},
    "svg.fonttype": "path",
    "svg.hashsalt": "sterbefall",  # the same figure gives the same bytes
}
# All threads share matplotlib's settings. Two that restored them out of turn would leave ours in force.
_IN_USE = threading.RLock()


class NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """For Jupyter, which otherwise shows a figure only once pyplot has been used."""
        stream = io.BytesIO()
        save(self, stream, format="png", dpi=100)
        return stream.getvalue()


@contextmanager
def applied(*, for_print: bool = False) -> Iterator[None]:
    """Put the style in force for a block. In print, a user's own matplotlib settings count for nothing."""
    with _IN_USE, matplotlib.style.context(["default", SETTINGS, PRINT] if for_print else SETTINGS):
        yield


@contextmanager
def figure(width: float = 8.0, height: float = 4.5, *, for_print: bool = False) -> Iterator[Figure]:
    """Yield a figure to draw on, sized in inches, that pyplot does not know of."""
    with applied(for_print=for_print):
        yield NotebookFigure(figsize=(width, height), layout="constrained")


def save(figure: Figure, target: Any, **options: Any) -> None:
    """Save a figure. Its tick labels are only made now, so the style has to hold here too."""
    with applied():
        figure.savefig(target, **options)


def band(axes: Axes, x: Any, lower: Any, upper: Any, colour: str, **look: Any) -> None:
    """Shade the area between two bounds. It has no outline, unless `look` gives a `linewidth`."""
    axes.fill_between(x, lower, upper, color=colour, **{"linewidth": 0, **look})


def date_axis(axes: Axes, fewest: int, most: int, *, show_offset: bool) -> None:
    """Put short dates on the x axis. The offset names the year or month at the axis' end."""
    ticks = AutoDateLocator(minticks=fewest, maxticks=most)
    axes.xaxis.set(major_locator=ticks, major_formatter=ConciseDateFormatter(ticks, show_offset=show_offset))
