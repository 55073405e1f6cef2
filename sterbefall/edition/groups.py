"""Computes estimates, expected deaths and verdicts by age, sex, district or any other column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from sterbefall.arrays import Ints
from sterbefall.baseline import ages
from sterbefall.baseline.comparison import percent
from sterbefall.edition.edition import POOLED, Edition, Pooling
from sterbefall.edition.excess import Excess, LeftOut, assess, excess_of
from sterbefall.edition.masking import pooling
from sterbefall.edition.masking.pooling import AGE
from sterbefall.edition.masking.stand_ins import is_small
from sterbefall.edition.verdict import OWN_SHARE, averaged_weeks, from_probability, grades
from sterbefall.errors import InputError
from sterbefall.nowcasting.estimate import Estimate, tails
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.register import UNKNOWN, Register
from sterbefall.triangle import Triangle
from sterbefall.weeks import iso_label, monday_of, to_datetimes

AGE_GROUPS = ("0-64", "65-74", "75-84", "85+")
_COLUMNS = ["as_of", "week", "iso_week", "lag", "estimate", "lower", "upper"]
_JUDGED = "^(week|expected|band_.*|excess.*|probability_above|from_earlier_weeks|verdict)$"
_LAPSED = 52  # weeks without a death, after which a group is no longer listed


@dataclass(frozen=True)
class Grouping:
    """Says by which columns an edition is broken down, and what the groups are called."""

    by: tuple[str, ...] = ()
    age_groups: tuple[ages.Band, ...] | None = None  # None keeps a file's bands, and groups its single years
    names: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by column, then code


def split(register: Register, grouping: Grouping) -> dict[str, Register]:
    """Returns, for each column, the register with its groups as they are published."""
    renamed = {column: _renamed(register, column, grouping) for column in grouping.by}
    _check_apart({column: list(map(new.get, register.splits[column])) for column, new in renamed.items()})
    return {column: register.grouped(column, new.__getitem__) for column, new in renamed.items()}


def _renamed(register: Register, column: str, grouping: Grouping) -> dict[str, str]:
    """Codes that share a display name are one group, under the first of them."""
    labels = sorted(set(register.splits[column]))
    codes = _age_groups(labels, grouping.age_groups) if column == AGE else {label: label for label in labels}
    names, first = grouping.names.get(column, {}), dict[str, str]()
    return {label: first.setdefault(names.get(code, code), code) for label, code in codes.items()}


def _age_groups(labels: Sequence[str], wanted: Sequence[ages.Band] | None) -> dict[str, str]:
    bands = ages.parse_bands(label for label in labels if label != UNKNOWN)
    if strange := [label for label, band in bands.items() if band is None]:
        raise InputError(f"The age {strange[0]!r} is no year or band such as 65-74. Correct it, or empty it.")
    known = {label: band for label, band in bands.items() if band}
    if wanted is None:
        are_years = sum(band.is_single for band in known.values()) > len(known) / 2
        wanted = ages.parse_groups(AGE_GROUPS) if are_years else tuple(known.values())
    codes = {UNKNOWN: UNKNOWN}
    for label, band in known.items():
        holders = {group for group in wanted if group.holds(band)}
        if len(holders) != 1:
            raise InputError(
                f"The register's age {label!r} lies in {len(holders)} of the age groups "
                f"{', '.join(map(str, wanted))}. Choose groups that hold each age once."
            )
        codes[label] = str(holders.pop())
    return codes


def _check_apart(labels: Mapping[str, Sequence[object]]) -> None:
    """`labels` has, for each column, the label of every combination that occurs."""
    for column, own in labels.items():
        if len(set(own)) == 1:
            raise InputError(f"All deaths have the same {column}, so it makes no groups. Leave it out.")
    for (fine, parts), (coarse, wholes) in permutations(labels.items(), 2):
        if len(set(zip(parts, wholes, strict=True))) == len(set(parts)):
            raise InputError(
                f"Each group of {fine} lies within one of {coarse}, so a masked figure of the one would "
                "follow from the other. Publish only one of the two."
            )


def with_groups(
    edition: Edition,
    nowcaster: Nowcaster,
    total: Estimate,
    registers: Mapping[str, Register],
    baseline: Mapping[str, Any],
    below: int,
    last: Edition | None,
) -> Edition:
    """Pools the groups of each column, and adds their table to the edition. They add up to `total`."""
    # A column that is not asked for keeps its pooling, for the day when it is asked for again.
    poolings, tables, notes = dict(last.pooling if last else {}), [], []
    for column, register in registers.items():
        counts = _weekly_counts(register, nowcaster, total.triangle)
        if counts.columns.empty:
            continue
        poolings[column] = chosen = pooling.choose(column, counts, below, last)
        whole = total if chosen.weeks == 1 else nowcaster.all_incomplete(total)
        groups = _pools(Nowcaster(register, nowcaster.options), whole, chosen, counts.columns)
        rows = _rows(column, chosen, groups, whole, baseline, nowcaster.options.level)
        notes += pooling.notes_on(column, chosen, counts.columns, has_rows=not rows.empty)
        tables += [] if rows.empty else [rows.assign(by=column)]
    edition = replace(edition, pooling=poolings, notes=(*edition.notes, *notes))
    if not tables:
        return edition
    table = pd.concat(tables, ignore_index=True)
    others = table.columns.drop(["by", "group", "weeks"])
    return replace(edition, groups=table[["by", "group", *others]].assign(masked=False, weeks=table["weeks"]))


def _weekly_counts(register: Register, nowcaster: Nowcaster, total: Triangle) -> pd.DataFrame:
    """Returns the counts by week of the groups that are in use, in reading order."""
    triangle = Nowcaster(register.by_group(), nowcaster.options).triangle(total.as_of)
    counts = pd.DataFrame(triangle.within(triangle.max_delay), columns=triangle.districts)
    return counts[sorted(counts.columns[counts.tail(_LAPSED).any()], key=_reading_order)]


def _pools(grouped: Nowcaster, total: Estimate, chosen: Pooling, in_use: pd.Index) -> dict[str, Estimate]:
    """Splits the total among the pools that are in use, in their order."""
    (column,), codes = grouped.register.splits, {code: chosen.pool_of(code) for code in in_use}
    pooled = grouped.register.grouped(column, lambda code: codes.get(code, code))
    parts = Nowcaster(pooled, grouped.options).groups(total)
    return {code: parts[code] for code in chosen.pools if code in codes.values()}


def _rows(
    column: str,
    chosen: Pooling,
    groups: Mapping[str, Estimate],
    total: Estimate,
    baseline: Mapping[str, Any],
    level: float,
) -> pd.DataFrame:
    """Returns a row for each pool and period of one column."""
    triangle, tables = total.triangle, []
    periods = [range(week, week + 1) for week in total.weeks[::-1]]
    if chosen.weeks > 1:
        periods = pooling.blocks(chosen.weeks, triangle.last_week)
    since = max(chosen.since, iso_label(triangle.first_period))
    periods = [one for one in periods if iso_label(one[0]) >= since]
    if len(groups) < 2 or not periods:
        return pd.DataFrame()
    masked = triangle.first_period + np.flatnonzero(is_small(triangle.reported, chosen.below))
    for code, group in groups.items():
        own, averaged = _baseline_of(column, code, baseline), averaged_weeks(group)
        excess = assess(group.triangle, group.weeks, group.sample(), averaged=averaged, level=level, **own)
        if chosen.weeks == 1:
            table = _weeks(group, excess, level).tail(len(periods))
        else:
            table = pd.DataFrame([_block(group, excess, one, masked, level) for one in periods])
        tables.append(_with_excess(table).assign(group=code))
    return pd.concat(tables)


def _reading_order(code: str) -> tuple[bool, list[int | str]]:
    """District 2 before district 10, and the unknown last."""
    parts = re.split(r"(\d+)", code)
    return code == UNKNOWN, [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _baseline_of(column: str, group: str, baseline: Mapping[str, Any]) -> dict[str, Any]:
    """A history and a population are of the whole area, so only an age group can take its part of them."""
    band = ages.parse_band(group.split(POOLED)[0]) if column == AGE else None
    if band is None:
        return {**baseline, "history": None, "population": None, "by_age": None}
    history, population = baseline.get("history"), baseline.get("population")
    return {
        **baseline,
        "ages": band,
        "history": history if history and ages.tile(band, history.deaths.bands) else None,
        "population": population if population and ages.tile(band, population.bands) else None,
    }


def _weeks(group: Estimate, excess: Excess | LeftOut, level: float) -> pd.DataFrame:
    table = group.table(level)[_COLUMNS].assign(weeks=1)
    if isinstance(excess, LeftOut):
        return table
    return table.merge(excess.table.filter(regex=_JUDGED), on="week", how="left")


def _block(group: Estimate, excess: Excess | LeftOut, span: range, masked: Ints, level: float) -> dict:
    """Sums a group over some weeks, and compares the sum with its expected range."""
    triangle, is_open = group.triangle, np.isin(group.weeks, span)
    counts = pd.Series(triangle.reported, range(triangle.first_period, triangle.last_week + 1)).loc[span]
    closed, stand_ins = counts.drop(group.weeks[is_open]).sum(), counts[counts.index.isin(masked)].sum()
    # The interval must allow for the true counts behind the stand-ins.
    errors = np.random.default_rng(0).poisson(max(stand_ins, 0), len(group.sample())) - stand_ins
    draws = closed + group.sample()[:, is_open].sum(axis=1) + errors
    lower, upper = np.quantile(draws, tails(level))
    estimate = float(np.clip(closed + group.point[is_open].sum(), lower, upper))
    row = {
        "as_of": to_datetimes(np.array([triangle.as_of]))[0],
        "week": to_datetimes(np.array([monday_of(span[-1])]))[0],
        "iso_week": f"{iso_label(span[0])}/{iso_label(span[-1])}",
        "lag": triangle.last_week - span[-1],
        **{"estimate": estimate, "lower": lower, "upper": upper, "weeks": len(span)},
    }
    band = excess.expected_range if isinstance(excess, Excess) else None
    if band is None or span[0] not in band.table.index:
        return row
    _, bottom, top = band.summed(span[0], span[-1], band.options.level)
    from_earlier = np.array([counts.sum() < OWN_SHARE * max(estimate, bottom)])
    judged = from_probability(np.array([np.mean(draws > top)]), from_earlier)
    return {
        **row,
        **excess_of((estimate, lower, upper), band.summed(span[0], span[-1], level)),
        **{"band_lower": bottom, "band_upper": top},
        **{name: values[0] for name, values in judged.items()},
    }


def _with_excess(table: pd.DataFrame) -> pd.DataFrame:
    """`assess` takes the median of the draws, but the estimate is the quantile that adds up to the total."""
    if "expected" not in table:
        return table
    deaths = table["estimate"] - table["expected"]
    table = table.assign(excess=deaths, excess_percent=percent(deaths, table["expected"]))
    return table.assign(grade=grades(table))
