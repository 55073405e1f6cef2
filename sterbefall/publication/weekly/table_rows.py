"""The tables of an edition, with the newest week on top."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sterbefall.edition.accuracy import Accuracy
from sterbefall.edition.edition import Edition
from sterbefall.language import Language
from sterbefall.language.formats import MASKED
from sterbefall.nowcasting.estimate import MAX_LAG
from sterbefall.publication.html_table import ESTIMATED, NO_VALUE, NOT_USABLE, PROVISIONAL, Column, Table
from sterbefall.publication.rounding import printed as rounded_rows
from sterbefall.publication.weekly import excess_section, lead, notices, printed

_FROM_THE_ESTIMATE = ["estimate", "excess", "interval", "percent", "chance"]
_MOST_GROUPS = 24  # rows, so that the bulletin keeps to its two pages


def weeks(edition: Edition, language: Language) -> Table:
    """The bulletin's: estimate, verdict and revision side by side."""
    rows, say = printed.estimates(edition)[::-1].head(MAX_LAG + 1), language.say
    columns = [*_dates(rows, language), _reported(rows, language), *_estimate(edition, rows, language)]
    columns += _rate(rows, language)
    before = printed.previous(edition)["estimate"]
    if before.index.isin(rows.index).any():
        columns.append(Column("previous", say("previous"), [before.get(at, NO_VALUE) for at in rows.index]))
    remarks = [say("unrounded-percent")] if "verdict" in rows else []
    return Table([*columns, *_expected(rows, language)], [*_rounding(rows, language), *remarks])


def results(edition: Edition, language: Language) -> Table:
    """The article's: with the Berlin method beside the published one."""
    rows, say = printed.estimates(edition)[::-1], language.say
    columns = [*_dates(rows, language), Column("lag", say("lag-column"), rows["lag"].tolist())]
    columns += [_reported(rows, language), *_estimate(edition, rows, language), *_rate(rows, language)]
    if not edition.has_comparison:
        return Table(columns, _rounding(rows, language))
    berlin, unusable = printed.berlin(edition)[::-1], printed.unusable(edition)
    values = [
        NOT_USABLE if at in unusable else value
        for at, value in zip(rows.index, _or_none(berlin), strict=True)
    ]
    columns.append(Column("berlin", say("method.berlin"), values, sign=ESTIMATED))
    return Table(columns, [*notices.unusable(edition, language), *_rounding(rows, language)])


def deviations(edition: Edition, language: Language) -> Table:
    """The article's table of expected deaths, whose cells come as words."""
    cells = excess_section.cells(edition, language)[::-1]
    rows = printed.estimates(edition).loc[cells.index]
    cells.loc[rows["estimate"].isna(), _FROM_THE_ESTIMATE] = MASKED
    cells.loc[rows["unusable"] != "", _FROM_THE_ESTIMATE] = NOT_USABLE
    week, estimate, *others = (
        Column(
            f"column-{place}",
            language.say(f"comparison.column.{name}", level=edition.level),
            cells[name].tolist(),
        )
        for place, name in enumerate(cells)
    )
    return Table([replace(week, words=True), replace(estimate, sign=ESTIMATED), *others])


def excess(edition: Edition, language: Language) -> Table:
    """The workbook's: all that is known of each week's distance from the expected deaths."""
    rows, say = printed.estimates(edition)[::-1], language.say
    columns = [*_dates(rows, language), *_estimate(edition, rows, language), *_rate(rows, language)]
    columns += [column for column in _expected(rows, language) if column.key != "percent"]
    for name in ("excess", "excess_percent"):
        for end, label in (("", "estimate"), ("_lower", "lower"), ("_upper", "upper")):
            values = rows[name + end].tolist()
            columns.append(
                Column(name + end, say(label), values, say(name, level=edition.level), signed=True)
            )
    chance = Column("chance", say("chance"), _or_none((100 * rows["probability_above"]).round()))
    return Table([*columns, chance, Column("median", say("median"), _or_none(rows["median"]))])


def groups(edition: Edition, language: Language) -> Table:
    """The bulletin's: one week, and as many of the columns of groups as there is room for."""
    rows = printed.groups(edition).dropna(subset="estimate")  # a row of dots would tell nothing
    sizes = rows.groupby("by", sort=False).size().sort_values(kind="stable").cumsum()
    left_out = [language.term("column", by) for by in sizes.index[sizes > _MOST_GROUPS]]
    shown = rows[rows["by"].isin(sizes.index[sizes <= _MOST_GROUPS])]
    remarks = [language.say("groups-left-out", columns=left_out)] if left_out else []
    if len(rows) < len(printed.groups(edition)):
        remarks.append(language.say("groups-masked"))
    table = _groups(edition, shown, language)
    by, group, *others = table.columns
    periods = [] if is_one_period(printed.groups(edition)) else [_periods(shown, language)]
    by, *periods = (_once(column, shown["by"]) for column in (by, *periods))
    return Table([by, *periods, group, *others], [*table.remarks, *remarks])


def is_one_period(groups: pd.DataFrame) -> bool:
    """Tells whether all these rows of groups stand for the same weeks."""
    return len(set(printed.periods(groups))) == 1


def all_groups(edition: Edition, language: Language) -> Table:
    """The workbook's: every group in every week, or in every sum of weeks."""
    rows = rounded_rows(edition.groups).sort_index(ascending=False, kind="stable")
    table = _groups(edition, rows, language)
    when = _dates(rows, language) if np.all(rows.get("weeks", 1) == 1) else [_periods(rows, language)]
    return replace(table, columns=[*when, *table.columns])


def group_names(edition: Edition, rows: pd.DataFrame, language: Language) -> list[str]:
    """Returns what readers call the group of each row."""
    pairs = zip(rows["by"], rows["group"], strict=True)
    return [notices.group_name(edition, code, language, by) for by, code in pairs]


def _groups(edition: Edition, rows: pd.DataFrame, language: Language) -> Table:
    say, rows = language.say, rows.assign(unusable="")
    columns = [
        Column("by", say("by"), [_capital(language.term("column", by)) for by in rows["by"]], words=True),
        Column("group", say("group-column"), group_names(edition, rows, language), words=True),
        *_estimate(edition, rows, language, revisions=False),
        *_expected(rows, language),
    ]
    return Table(columns, [say("groups-sum")])


def _periods(rows: pd.DataFrame, language: Language) -> Column:
    ends = (dict.fromkeys([period[0], period[-1]]) for period in printed.periods(rows))
    named = ["–".join(map(language.week, pair)) for pair in ends]
    return Column("weeks", language.say("weeks-column"), named, words=True)


def _once(column: Column, by: pd.Series) -> Column:
    """Leaves out a value that repeats the one above it within the same column of groups."""
    values = pd.Series(column.values)
    repeated = (values == values.shift()) & by.duplicated().to_numpy()
    return replace(column, values=values.mask(repeated, "").tolist())


def revisions(edition: Edition, language: Language) -> Table:
    before, say = printed.previous(edition)[::-1], language.say
    now, moved = printed.estimates(edition)["estimate"], printed.revised(edition)
    columns = [
        Column(name, say(name), before[name].tolist(), say("previous"))
        for name in ("reported", "estimate", "lower", "upper")
    ]
    columns.append(Column("now", say("this-edition"), [now.get(at, NO_VALUE) for at in before.index]))
    columns.append(
        Column("moved", say("revision"), [moved.get(at, NO_VALUE) for at in before.index], signed=True)
    )
    return Table([*_dates(before, language), *columns])


def accuracy(edition: Edition, measured: Accuracy, language: Language) -> Table:
    scores, say = measured.scores.set_index(["method", "lag"]), language.say
    lags = scores.loc[edition.method].index
    columns = [Column("lag", say("lag-column"), lags.tolist())]
    for method in sorted(scores.index.unique("method"), key=lambda method: method != edition.method):
        own, name = scores.loc[method].reindex(lags), language.term("method", method)
        columns += [
            Column(f"{method}-mae", say("mae"), _or_none(own["mae"]), name, digits=measured.digits),
            Column(
                f"{method}-bias",
                say("bias"),
                _or_none(own["bias"]),
                name,
                digits=measured.digits,
                signed=True,
            ),
            Column(f"{method}-held", say("coverage"), _or_none(100 * own["coverage"]), name),
        ]
    return Table(columns)


def coverage(edition: Edition, language: Language) -> Table:
    """How often the intervals held that were really published."""
    rows, say = edition.coverage, language.say
    columns = {
        "lag-column": rows["lag"],
        "level": 100 * rows["level"],
        "published": rows["n"],
        "held": rows["held"],
        "coverage": 100 * rows["held"] / rows["n"],
    }
    return Table([Column(key, say(key), values.tolist()) for key, values in columns.items()])


def series(edition: Edition, language: Language) -> Table:
    rows = edition.reported[::-1].to_frame("reported")
    return Table([*_dates(rows, language), _reported(rows, language)])


def _dates(rows: pd.DataFrame, language: Language) -> list[Column]:
    return [
        Column("week", language.say("week-column"), [language.week(at) for at in rows.index], words=True),
        Column(
            "days", language.say("period"), [language.days(at, "short-days") for at in rows.index], words=True
        ),
    ]


def _reported(rows: pd.DataFrame, language: Language) -> Column:
    return Column("reported", language.say("reported"), rows["reported"].tolist(), sign=PROVISIONAL)


def _estimate(
    edition: Edition, rows: pd.DataFrame, language: Language, revisions: bool = True
) -> list[Column]:
    say, interval = language.say, language.say("interval", level=edition.level)
    shown = rows[["estimate", "lower", "upper"]].astype(object).mask(rows["unusable"] != "", NOT_USABLE)
    # In the offices' key, r marks a corrected figure, and not the usual revision of a provisional one.
    is_marked = revisions and edition.correction is not None
    revised = (printed.revised(edition).reindex(rows.index, fill_value=0) != 0).tolist() if is_marked else []
    return [
        Column(
            "estimate",
            say("estimate"),
            shown["estimate"].tolist(),
            sign=ESTIMATED,
            revised=revised,
            bold=True,
        ),
        *(Column(end, say(end), shown[end].tolist(), interval) for end in ("lower", "upper")),
    ]


def _rate(rows: pd.DataFrame, language: Language) -> list[Column]:
    if "rate" not in rows:
        return []
    rates = rows["rate"].astype(object).mask(rows["unusable"] != "", NOT_USABLE)
    return [Column("rate", language.say("rate"), _filled(rates, rows), digits=1)]


def _expected(rows: pd.DataFrame, language: Language) -> list[Column]:
    if "verdict" not in rows or rows["verdict"].isna().all():
        return []
    say, percent = (
        language.say,
        rows["excess_percent"].astype(object).mask(rows["unusable"] != "", NOT_USABLE),
    )
    verdicts = rows.apply(lead.graded, axis=1, language=language).where(rows["verdict"].notna())
    return [
        Column("expected", say("expected"), _filled(rows["expected"], rows)),
        *(
            Column(f"usual-{end}", say(end), _filled(rows[f"band_{end}"], rows), say("band"))
            for end in ("lower", "upper")
        ),
        Column("percent", say("percent"), _filled(percent, rows), signed=True),
        Column("verdict", say("verdict-column"), _filled(verdicts, rows)),
    ]


def _filled(values: pd.Series, rows: pd.DataFrame) -> list[Any]:
    """Puts a sign for each missing value: it is masked if the row's estimate is, and else there is none."""
    signs = [MASKED if pd.isna(estimate) else NO_VALUE for estimate in rows["estimate"]]
    return [sign if pd.isna(value) else value for value, sign in zip(values, signs, strict=True)]


def _capital(name: str) -> str:
    return name[:1].upper() + name[1:]


def _rounding(rows: pd.DataFrame, language: Language) -> list[str]:
    return [language.say("rounded")] if (rows["step"] > 1).any() else []


def _or_none(values: Iterable[float]) -> list[Any]:
    """For a column in which NaN means that there is no such value, and not that it is masked."""
    return [NO_VALUE if pd.isna(value) else value for value in values]
