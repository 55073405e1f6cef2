"""The plots of the nowcasting commands: the estimates, their past errors, and the reporting triangle."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from sterbefall import weeks
from sterbefall.arrays import Ints
from sterbefall.plots import style
from sterbefall.register import Register

_SHOWN = {"week": 39, "day": 91}
_CONTEXT = 8  # periods before the oldest estimate, at least
_MOST_GROUPS = 23

_PANELS = {"mae": "mean absolute error", "wis": "weighted interval score", "coverage": "coverage"}
_METHOD_COLOURS = (
    *(style.BLUE, style.RED, style.YELLOW, style.GREEN, style.GREY),
    *("#000000", "#66BBEE", "#882299", "#117733", "#EE7722", "#FFAACC", "#774411"),
)

_WEEKS = 104
_DELAYS = 20
_NAMED_DISTRICTS = 20
_HEAT_COLOURS = colormaps["Blues"].with_extremes(bad=style.SHADE, under=style.RED)


def plot_nowcast(
    curves: Mapping[str, pd.DataFrame], periods: weeks.Periods, level: float, title: str
) -> Figure:
    """Plot estimates against reported deaths.

    `curves` has the `Estimate.curve` of the total, and then that of each group.
    """
    names = _largest(curves)
    if len(names) < len(curves):
        title += f"\nThe {_MOST_GROUPS} largest of {len(curves) - 1:,} groups"
    columns = min(math.ceil(math.sqrt(len(names))), 4)
    rows = math.ceil(len(names) / columns)
    label = f"{periods.unit} of death"
    with style.figure(*((max(3.2 * columns, 8), 2.1 * rows + 1.2) if len(names) > 1 else ())) as figure:
        panels = [figure.add_subplot(rows, columns, 1 + position) for position in range(len(names))]
        for axes, name in zip(panels, names, strict=True):
            _draw(axes, curves[name], periods, level, small=len(names) > 1)
            axes.set_title(name)
        if len(names) == 1:
            panels[0].set(xlabel=label, ylabel="deaths", title=title)
            panels[0].legend(loc="best")
        else:
            figure.suptitle(title)
            figure.supylabel("deaths", fontsize="medium")
            panels[-1].set_xlabel(label)
            figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _largest(curves: Mapping[str, pd.DataFrame]) -> list[str]:
    total, *groups = curves
    by_size = sorted(groups, key=lambda name: -curves[name]["estimate"].sum())
    return [total, *sorted(by_size[:_MOST_GROUPS])]


def _draw(axes: Axes, curve: pd.DataFrame, periods: weeks.Periods, level: float, *, small: bool) -> None:
    rows = curve.dropna()
    shown = curve.iloc[-max(_SHOWN[periods.unit], len(rows) + _CONTEXT) :]
    size = 0.5 if small or periods.days == 1 else 1
    interval = f"{100 * level:g}% interval"
    style.band(axes, rows.index, rows["lower"], rows["upper"], style.GREEN, linewidth=1, label=interval)
    axes.plot(shown["reported"], "o-", color=style.BLUE, ms=3 * size, lw=1.5 * size, label="reported")
    axes.plot(
        rows["estimate"], "D-", color=style.YELLOW, ms=6 * size, mec="black", mew=size, label="estimate"
    )
    axes.set_ylim(bottom=0)
    if small:
        style.date_axis(axes, 2, 6, show_offset=True)


def plot_scores(scores: pd.DataFrame, ranked: list[str], level: float, heading: str, unit: str) -> Figure:
    """Plot the back-test's scores by lag, with a line for each method."""
    with style.figure(10, 4) as figure:
        panels = figure.subplots(1, len(_PANELS))
        for axes, (column, title) in zip(panels, _PANELS.items(), strict=True):
            for position, method in enumerate(ranked):
                colour, marker = _METHOD_COLOURS[position], "osD^vPX<>*ph"[position]
                rows = scores[scores["method"] == method]
                axes.plot(rows["lag"], rows[column], color=colour, marker=marker, markersize=4, label=method)
            axes.set(title=title, xlabel=f"lag in {unit}s")
            axes.set_ylim(bottom=0)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        panels[-1].axhline(level, color="black", linestyle=":", linewidth=1)
        panels[-1].set_ylim(top=1.03)
        panels[-1].yaxis.set_major_formatter(PercentFormatter(1))
        figure.suptitle(heading)
        if ranked:
            figure.legend(handles=panels[0].lines, loc="outside right upper", title="best first")
    return figure


def plot_tuning(lag: pd.Series, rmse: pd.Series, bias: pd.Series) -> Figure:
    """Plot the past errors of the tuned Berlin method by lag."""
    with style.figure() as figure:
        axes = figure.subplots()
        axes.plot(lag, rmse, "o-", color=style.BLUE, label="root mean squared error")
        axes.plot(lag, bias, "s-", color=style.RED, label="bias")
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set(xlabel="lag in weeks", ylabel="deaths", xticks=lag, title="Past errors of the chosen rules")
        axes.legend()
    return figure


def plot_triangle(register: Register, as_of: int, periods: weeks.Periods) -> Figure:
    """Plot the reporting triangle as a heat map, above the deliveries of each district."""
    last = max(periods.of(as_of) - 1, periods.of(int(register.report_day.min())))
    first = max(periods.of(int(register.death_day.min())), last - _WEEKS + 1)
    shown = range(first, last + 1)
    with style.figure(9, 7.5) as figure:
        above, below = figure.subplots(2, sharex=True)
        _draw_triangle(above, register, periods, shown)
        _draw_deliveries(below, register, periods, shown)
        simulated = " (simulated)" if register.origin.simulated else ""
        figure.suptitle(f"{register.origin.name}{simulated}, as of {weeks.to_date(as_of)}")
    return figure


def _grid(rows: Ints, week: Ints, count: Ints, height: int, shown: range) -> np.ndarray:
    """[row, week]"""
    inside = (rows < height) & (week >= shown.start) & (week < shown.stop)
    place = rows[inside] * len(shown) + week[inside] - shown.start
    return np.bincount(place, count[inside], height * len(shown)).astype(float).reshape(height, len(shown))


def _draw_triangle(axes: Axes, register: Register, periods: weeks.Periods, shown: range) -> None:
    death = periods.of(register.death_day)
    counts = _grid(periods.of(register.report_day) - death, death, register.count, _DELAYS + 1, shown)
    counts[np.add.outer(np.arange(_DELAYS + 1), shown) >= shown.stop] = np.nan
    _heat(axes, counts, periods, shown, PowerNorm(0.5, 0, max(np.nanmax(counts), 1)), "deaths")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
    axes.set(xlabel="week of death", ylabel="weeks of delay")
    axes.set_title("Reporting triangle (grey: not yet due, red: revised downwards)", loc="left")
    axes.tick_params(labelbottom=True)


def _draw_deliveries(axes: Axes, register: Register, periods: weeks.Periods, shown: range) -> None:
    names = register.districts
    counts = _grid(register.district, periods.of(register.report_day), register.count, len(names), shown)
    shares = counts / np.maximum(counts.mean(axis=1, keepdims=True), 1e-9)
    _heat(axes, shares, periods, shown, Normalize(0, 3), "times the district's mean week")
    ticks = range(0, len(names), -(-len(names) // _NAMED_DISTRICTS))
    axes.set_yticks(ticks, [names[tick][:30] for tick in ticks], parse_math=False)
    axes.invert_yaxis()
    axes.set(xlabel="week of report")
    axes.set_title("Deliveries (white: nothing came in)", loc="left")


def _heat(
    axes: Axes, values: np.ndarray, periods: weeks.Periods, shown: range, norm: Normalize, label: str
) -> None:
    starts = weeks.to_datetimes(periods.start(np.arange(shown.start, shown.stop + 1)))
    mesh = axes.pcolormesh(
        starts, np.arange(len(values) + 1) - 0.5, values, cmap=_HEAT_COLOURS, norm=norm, rasterized=True
    )
    axes.grid(False)
    axes.figure.colorbar(mesh, ax=axes, label=label)
