"""The bulletin's figure: the last year against the usual range and the years before."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sterbefall.edition.edition import Edition
from sterbefall.edition.excess import Excess
from sterbefall.plots.style import BLUE, GREEN, GREY, YELLOW
from sterbefall.publication import drawing
from sterbefall.publication.language import Language
from sterbefall.publication.render.content import Picture
from sterbefall.publication.weekly.result_figures import DOTS, usable_estimates

_YEAR = 52  # weeks
EARLIER = [f"before_{years}" for years in range(1, 5)]


def figure(edition: Edition, verdict: str, language: Language) -> Picture:
    shown = course(edition)

    def draw(figure: Figure, language: Language) -> None:
        _draw(shown, edition.level, figure.subplots(), language)

    return drawing.picture(draw, f"{language.say('summary-alt')} {verdict}", language, edition.simulated, 2.6)


def course(edition: Edition) -> pd.DataFrame:
    """By week. A week has either a `count` or an `estimate`; columns without any value are left out."""
    estimates = usable_estimates(edition).tail(_YEAR)
    if isinstance(edition.excess, Excess):
        known = edition.excess.course.filter(["count", "expected", "band_lower", "band_upper", *EARLIER])
    else:
        years = {name: edition.reported.shift(_YEAR * back) for back, name in enumerate(["count", *EARLIER])}
        known = pd.DataFrame(years).loc[: estimates.index[-1]].tail(_YEAR)
    known = known.assign(count=known["count"].mask(known.index.isin(estimates.index)))
    return known.join(estimates, how="outer").dropna(axis=1, how="all")


def _draw(shown: pd.DataFrame, level: float, axes: Axes, language: Language) -> None:
    say = language.say
    if "count" in shown:
        label = say("count" if "expected" in shown else "reported")
        axes.plot(shown["count"], color=BLUE, linewidth=1.4, label=label, zorder=3)
    if "estimate" in shown:
        _draw_estimates(shown, level, axes, language)
    if "expected" in shown:
        axes.plot(shown["expected"], color="#333333", linestyle="--", linewidth=0.8, label=say("expected"))
        band = (shown.index, shown["band_lower"], shown["band_upper"])
        axes.fill_between(*band, color="#DCE4EE", linewidth=0, label=say("band"), zorder=0.4)
    earlier = shown.filter(EARLIER)
    for place, name in enumerate(earlier):
        label = say("earlier-years", int(earlier.columns[-1][-1])) if place == 0 else None
        axes.plot(earlier[name], color=GREY, alpha=0.6, linewidth=0.45, label=label, zorder=1)
    axes.set_xlim(shown.index[0] - 0.5, shown.index[-1] + 0.9)
    drawing.count_axis(axes, language)
    drawing.week_axis(axes, language)
    drawing.stack(axes)


def _draw_estimates(shown: pd.DataFrame, level: float, axes: Axes, language: Language) -> None:
    size, rows = 2.6 if drawing.is_narrow(axes) else 4.2, shown.dropna(subset="estimate")
    axes.plot(
        rows["estimate"], color=YELLOW, markersize=size, label=language.say("estimate"), zorder=4, **DOTS
    )
    bounds, label = rows.reindex(columns=["lower", "upper"]), language.say("interval", level)
    axes.vlines(
        rows.index, bounds["lower"], bounds["upper"], GREEN, linewidth=1.1 * size, label=label, zorder=1.5
    )
    if "count" in shown:  # the line goes on through the estimates
        joined = shown["count"].combine_first(shown["estimate"]).loc[rows.index[0] - 1 :]
        axes.plot(joined, color=BLUE, linewidth=0.6, zorder=3)
