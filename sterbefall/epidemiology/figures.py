"""Draws the epidemic outlook. `overview` is the result's plot; the others fill a figure of the document."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

from sterbefall import weeks
from sterbefall.arrays import Floats, Ints
from sterbefall.epidemiology.model.observations import Regions
from sterbefall.epidemiology.model.projection import FLOWS, QUANTITIES, Projection
from sterbefall.epidemiology.model.reproduction import running_sums
from sterbefall.epidemiology.model.seir import INFECTIOUS, PATHS
from sterbefall.language import Language
from sterbefall.plots import style
from sterbefall.publication import drawing

_DAYS_OF_R = 365
_DAYS_OF_CASES = 35
_CARE = ("hospital_beds", "icu_beds", "deaths")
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

_PLACES = {  # step along the illness, and lane
    "susceptible": (0, 0),
    "exposed": (0, 1.5),
    "presymptomatic": (1, 1.5),
    "asymptomatic": (2, 0.5),
    "before_hospital": (2, 2),
    "before_icu": (3, 2.5),
    "symptomatic": (4, 1),
    "hospital": (4, 2),
    "icu": (4, 3),
    "immune": (5.4, 0),
    "dead": (5.4, 3),
}


def overview(projection: Projection) -> Figure:
    """Plot the country's R, cases, beds and deaths under each scenario."""
    with style.figure(10, 6) as figure:
        for axes, quantity in zip(np.ravel(figure.subplots(2, 3, sharex=True)), QUANTITIES, strict=True):
            _overview_panel(axes, projection, quantity)
        title = "Scenarios are assumptions, not predictions"
        figure.suptitle(f"Simulated data. {title}" if projection.fit.data.simulated else title)
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=7)
    return figure


def _overview_panel(axes: Axes, projection: Projection, quantity: str) -> None:
    days, values = _country(projection, quantity)
    dates = weeks.to_datetimes(days)
    for number, scenario in enumerate(projection.fit.settings.scenarios):
        _line(axes, dates, values[0, number], scenario.name, number)
    style.band(axes, dates, values[1, 0], values[2, 0], style.BLUE, alpha=0.15, label="90% bounds of base")
    axes.axvline(weeks.to_datetimes([projection.fit.as_of])[0], color=style.GREY, linewidth=0.6)
    axes.set_title(_TITLES[quantity], loc="left")
    if quantity in projection.assumed:
        axes.set_title(f"{_TITLES[quantity]} (assumed)", loc="left")
        axes.collections[0].set(facecolor="none", edgecolor=style.GREY, hatch="//", alpha=0.5)
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter("{x:,.10g}")


def _country(projection: Projection, quantity: str) -> tuple[Ints, Floats]:
    """Days, and values (estimate, lower and upper; scenario; day). Daily counts become 7-day sums."""
    values = projection.values[:, 0, :, QUANTITIES.index(quantity)]
    if quantity in FLOWS:
        return projection.days[6:], running_sums(values, 7)
    return projection.days, values


def _line(axes: Axes, x: np.ndarray, estimate: Floats, label: str, scenario: int = 0) -> None:
    """Draw a scenario's course. That of the base scenario is solid, and lies on top."""
    colour, dashes = (style.BLUE, "-") if scenario == 0 else _LINES[(scenario - 1) % len(_LINES)]
    axes.plot(x, estimate, color=colour, linestyle=dashes, zorder=3 if scenario == 0 else 2, label=label)


def reproduction(figure: Figure, language: Language, projection: Projection) -> None:
    axes, fit = figure.subplots(), projection.fit
    measured = np.exp(fit.outlook.country.log_r)
    first = max(fit.outlook.country.first_fitted, len(measured) - _DAYS_OF_R)
    axes.plot(
        fit.days[first : len(measured)],
        measured[first:],
        color="black",
        label=language.say("epidemic.measured"),
    )
    ahead = fit.outlook.r(0)[:, -1, len(measured) - 1 - fit.outlook.first :]
    days = fit.days[len(measured) - 1 : fit.shown.stop]
    _band(axes, language, days, ahead[:, : len(days)], language.say("epidemic.base"))
    axes.axhline(1, color=style.GREY, linewidth=0.6)
    _finish(
        axes, language, language.say("epidemic.r"), fit.as_of, 3 if drawing.is_narrow(axes) else 8, year=True
    )
    drawing.number_ticks(axes.yaxis, MaxNLocator(6, steps=[1, 2, 5, 10]), partial(language.number, digits=1))
    drawing.legend(axes)


def county_map(figure: Figure, language: Language, projection: Projection, centroid: Floats) -> None:
    fit = projection.fit
    people = fit.data.regions.population
    base = projection.values[0, 1:, 0]
    r = base[:, QUANTITIES.index("r"), projection.days == fit.as_of][:, 0]
    incidence = 1e5 * base[:, QUANTITIES.index("cases"), -8:-1].sum(axis=1) / people
    reach = max(np.abs(r - 1).max(), 0.1)
    r_label, cases_label = language.say("epidemic.r-map"), language.say("epidemic.cases-map")
    layers = (
        (r, r_label, [style.BLUE, "#F4F4F4", style.RED], Normalize(1 - reach, 1 + reach), 2),
        (incidence, cases_label, ["#F4F4F4", style.YELLOW, "#551122"], Normalize(0), 0),
    )
    narrow = drawing.is_narrow(figure)
    panels = _panels(figure, 2, 1 if narrow else 2)
    if narrow:
        figure.set_figheight(7.4)  # one map below the other leaves room for the states' names
    for axes, (values, label, colours, scale, digits) in zip(panels, layers, strict=True):
        room = 9000
        size = room / max(len(people), 60) * np.sqrt(people / people.mean())
        palette = LinearSegmentedColormap.from_list(label, colours)
        dots = axes.scatter(centroid[:, 1], centroid[:, 0], size, values, cmap=palette, norm=scale)
        dots.set(edgecolor="#666666", linewidth=0.2)
        axes.set_aspect(1 / max(np.cos(np.radians(centroid[:, 0].mean())), 0.1), adjustable="datalim")
        _name_states(axes, fit.data.regions, centroid)
        axes.margins(0.08)
        axes.set_axis_off()
        ticks = FuncFormatter(lambda value, _, digits=digits: language.number(value, digits))
        marks = MaxNLocator(4, steps=[1, 2, 5, 10], integer=not digits, min_n_ticks=1)
        figure.colorbar(dots, ax=axes, location="bottom", label=label, shrink=0.8, ticks=marks, format=ticks)


def _name_states(axes: Axes, regions: Regions, centroid: Floats) -> None:
    """At the mean of their regions. A name that would cover an earlier one moves down by a line."""
    if len(regions.states) == 1:
        return
    size = np.ptp(centroid, axis=0) + 1e-9
    line, letter = size[0] / 32, size[1] / 40
    middles = {name: centroid[regions.state == at].mean(axis=0) for at, name in enumerate(regions.states)}
    taken: list[tuple[float, float, str]] = []
    for name, (lat, lon) in sorted(middles.items(), key=lambda entry: -entry[1][0]):
        for other_lat, other_lon, other in sorted(taken, reverse=True):
            if abs(lon - other_lon) < letter * (len(name) + len(other)) / 2 and abs(lat - other_lat) < line:
                lat = other_lat - line
        taken.append((lat, lon, name))
        box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
        axes.text(lon, lat, name, ha="center", va="center", fontsize=5.5, bbox=box)


def scenarios(figure: Figure, language: Language, projection: Projection, names: Sequence[str]) -> None:
    """One panel each, on one scale. It is logarithmic, or the widest band would flatten the others."""
    fit = projection.fit
    days, values = _country(projection, "cases")
    reported = running_sums(fit.cases.sum(axis=0), 7)[-_DAYS_OF_CASES:]
    last = fit.days[0] + fit.settings.reporting.case_delay + fit.cases.shape[1] - 1
    columns = min(len(names), 2 if drawing.is_narrow(figure) else 3)
    lowest, highest = max(min(reported.min(), values[1].min()), 1), max(reported.max(), values[2].max(), 10)
    for scenario, axes in enumerate(_panels(figure, len(names), columns)):
        axes.plot(
            last + 1 - np.arange(len(reported), 0, -1),
            reported,
            color="black",
            label=language.say("epidemic.reported"),
        )
        _band(
            axes,
            language,
            days[days >= last],
            values[:, scenario, days >= last],
            language.say("epidemic.scenario"),
        )
        _finish(axes, language, names[scenario], fit.as_of, 3)
        axes.set(ylim=(0.8 * lowest, 1.2 * highest), yscale="log")
        ticks = LogLocator(subs=(1, 2, 5) if highest < 100 * lowest else (1,))
        drawing.number_ticks(axes.yaxis, ticks, language.number)
        axes.minorticks_off()
    drawing.legend(axes)


def care(figure: Figure, language: Language, projection: Projection, names: Sequence[str]) -> None:
    panels = _panels(figure, len(_CARE), 1 if drawing.is_narrow(figure) else 3)
    for axes, quantity in zip(panels, _CARE, strict=True):
        days, values = _country(projection, quantity)
        _band(axes, language, days, values[:, 0], names[0])
        for scenario, name in list(enumerate(names))[1:]:
            _line(axes, days, values[0, scenario], name, scenario)
        title = language.say(f"epidemic.{quantity}-panel")
        _finish(
            axes,
            language,
            marked(title, quantity, projection, language),
            projection.fit.as_of,
            3,
        )
    drawing.legend(axes)


def _panels(figure: Figure, count: int, columns: int) -> list[Axes]:
    """The mark of simulated data goes above the figure's first axes, so an empty strip comes first."""
    rows = -(-count // columns)
    if drawing.is_narrow(figure):
        figure.set_figheight(1.2 + 1.3 * rows)
    grid = figure.add_gridspec(rows + 1, columns, height_ratios=[0.001] + [1] * rows, hspace=0.06)
    figure.add_subplot(grid[0, :]).set_axis_off()
    return [figure.add_subplot(grid[columns + panel]) for panel in range(count)]


def _band(axes: Axes, language: Language, days: np.ndarray, values: Floats, label: str) -> None:
    _line(axes, days, values[0], label)
    style.band(axes, days, values[1], values[2], style.BLUE, alpha=0.18, label=language.say("epidemic.band"))


def _finish(axes: Axes, language: Language, title: str, as_of: int, ticks: int, year: bool = False) -> None:
    """The ticks are whole weeks from the as-of day, which a thin line marks."""
    drawing.count_axis(axes, language, title)
    axes.margins(x=0)
    left, right = axes.get_xlim()
    step = 7 * int(np.ceil((right - left) / 7 / ticks))
    days = [day for day in range(int(np.ceil(left)), int(right) + 1) if (day - as_of) % step == 0]
    axes.set_xticks(
        days, [language.short_date(day) if year else language.date(day, "day-and-month") for day in days]
    )
    axes.axvline(as_of, color=style.GREY, linewidth=0.6, linestyle=":")
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))


def stages(figure: Figure, language: Language, projection: Projection) -> None:
    """From left to right, and on a narrow page from the top down."""
    axes, narrow = figure.subplots(), drawing.is_narrow(figure)
    places = {stage: place[::-1] if narrow else place for stage, place in _PLACES.items()}
    boxes = {}
    for stage, (x, y) in places.items():
        colour = style.YELLOW if stage in INFECTIOUS else style.GREY
        box = {
            "boxstyle": "round,pad=0.35",
            "facecolor": (colour, 0.25),
            "edgecolor": colour,
            "linewidth": 0.6,
        }
        text = _stage_label(stage, getattr(projection.fit.settings.stages, stage, None), language)
        boxes[stage] = axes.text(x, y, text, ha="center", va="center", bbox=box, fontsize=6 if narrow else 7)
    steps = [step for path in PATHS for step in pairwise(("susceptible", *path))]
    for start, end in dict.fromkeys([*steps, ("immune", "susceptible")]):
        arrow = {"arrowstyle": "-|>", "color": "#444444", "linewidth": 0.6}
        ends = {"patchA": boxes[start].get_bbox_patch(), "patchB": boxes[end].get_bbox_patch()}
        axes.annotate("", places[end], places[start], arrowprops=arrow | ends)
    along, across = (-0.5, 5.9), (-0.55, 3.55)
    axes.set(xlim=across if narrow else along, ylim=(along if narrow else across)[::-1])
    axes.set_axis_off()
    if narrow:
        figure.set_figheight(4.2)


def marked(name: str, quantity: str, projection: Projection, language: Language) -> str:
    """Marks the name of a quantity that rests on assumed shares alone."""
    return language.say("epidemic.assumed", name=name) if quantity in projection.assumed else name


def _stage_label(name: str, days: int | None, language: Language) -> str:
    """Names a stage of the disease, with its duration if it has one."""
    word = language.term("epidemic.stage", name)
    return word if days is None else language.say("epidemic.timed-stage", name=word, days=days)
