"""The country's R, cases, beds and deaths under each scenario."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sterbefall import weeks
from sterbefall.arrays import Floats, Ints
from sterbefall.epidemiology.model.projection import FLOWS, QUANTITIES, Projection
from sterbefall.epidemiology.model.reproduction import running_sums
from sterbefall.plots import style

_TITLES = {
    "r": "R",
    "infections": "Infections in 7 days",
    "cases": "Reported cases in 7 days",
    "hospital_beds": "Hospital beds",
    "icu_beds": "ICU beds",
    "deaths": "Reported deaths in 7 days",
}
_LINES = [
    (colour, dashes)
    for dashes in ("--", ":", "-.")
    for colour in (style.YELLOW, style.RED, style.GREEN, style.GREY, "black")
]


def country(projection: Projection, quantity: str) -> tuple[Ints, Floats]:
    """Days, and values (estimate, lower and upper; scenario; day). Daily counts become 7-day sums."""
    values = projection.values[:, 0, :, QUANTITIES.index(quantity)]
    if quantity in FLOWS:
        return projection.days[6:], running_sums(values, 7)
    return projection.days, values


def scenario_line(scenario: int) -> tuple[str, str]:
    """Colour and dashes."""
    return (style.BLUE, "-") if scenario == 0 else _LINES[(scenario - 1) % len(_LINES)]


def draw(projection: Projection, simulated: bool) -> Figure:
    with style.figure(10, 6) as figure:
        for axes, quantity in zip(np.ravel(figure.subplots(2, 3, sharex=True)), QUANTITIES, strict=True):
            _panel(axes, projection, quantity)
        figure.suptitle(f"{'Simulated data. ' * simulated}Scenarios are assumptions, not predictions")
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=7)
    return figure


def _panel(axes: Axes, projection: Projection, quantity: str) -> None:
    days, values = country(projection, quantity)
    dates = weeks.to_datetimes(days)
    for scenario, estimate in enumerate(values[0]):
        colour, dashes = scenario_line(scenario)
        name = projection.fit.settings.scenarios[scenario].name
        axes.plot(dates, estimate, color=colour, linestyle=dashes, zorder=2 + (scenario == 0), label=name)
    axes.fill_between(
        dates, *values[1:, 0], color=style.BLUE, alpha=0.15, linewidth=0, label="90% bounds of base"
    )
    axes.axvline(weeks.to_datetimes([projection.fit.as_of])[0], color=style.GREY, linewidth=0.6)
    axes.set_title(_TITLES[quantity] + " (assumed)" * (quantity in projection.assumed), loc="left")
    if quantity in projection.assumed:
        axes.collections[0].set(facecolor="none", edgecolor=style.GREY, hatch="//", alpha=0.5)
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter("{x:,.10g}")
