"""Computes estimates, expected deaths and verdicts by age, sex, district or any other column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

import pandas as pd

from sterbefall.baseline import ages
from sterbefall.baseline.comparison import percent
from sterbefall.edition.excess import Excess, assess
from sterbefall.edition.verdict import averaged_weeks
from sterbefall.errors import InputError
from sterbefall.nowcasting.estimate import Estimate
from sterbefall.nowcasting.run import Nowcaster
from sterbefall.register import Register

AGE, UNKNOWN = "age", "unknown"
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


def group_table(
    nowcaster: Nowcaster, total: Estimate, registers: Mapping[str, Register], baseline: Mapping[str, Any]
) -> pd.DataFrame:
    """Computes the `groups` of an edition, before masking. In each column they add up to `total`."""
    tables = []
    for column, register in registers.items():
        groups = Nowcaster(register, nowcaster.options).groups(total)
        for name in sorted(groups, key=_reading_order):
            if groups[name].triangle.reported[-_LAPSED:].any():
                table = _table(groups[name], nowcaster.options.level, _baseline_of(column, name, baseline))
                tables.append(table.assign(by=column, group=name, masked=False))
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, ignore_index=True)
    return table[["by", "group", *table.columns.drop(["by", "group", "masked"]), "masked"]]


def _reading_order(code: str) -> tuple[bool, list[int | str]]:
    """District 2 before district 10, and the unknown last."""
    parts = re.split(r"(\d+)", code)
    return code == UNKNOWN, [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _baseline_of(column: str, group: str, baseline: Mapping[str, Any]) -> dict[str, Any]:
    """A history and a population are of the whole area, so only an age group can take its part of them."""
    band = ages.parse_band(group) if column == AGE else None
    if band is None:
        return {**baseline, "history": None, "population": None, "by_age": None}
    history, population = baseline.get("history"), baseline.get("population")
    return {
        **baseline,
        "ages": band,
        "history": history if history and ages.tile(band, history.deaths.bands) else None,
        "population": population if population and ages.tile(band, population.bands) else None,
    }


def _table(group: Estimate, level: float, baseline: Mapping[str, Any]) -> pd.DataFrame:
    table = group.table(level)[_COLUMNS]
    averaged = averaged_weeks(group)
    excess = assess(group.triangle, group.weeks, group.sample(), averaged=averaged, level=level, **baseline)
    if not isinstance(excess, Excess):
        return table
    table = table.merge(excess.table.filter(regex=_JUDGED), on="week", how="left")
    # `assess` takes the median of the draws, but the estimate is the quantile that adds up to the total.
    deaths = table["estimate"] - table["expected"]
    return table.assign(excess=deaths, excess_percent=percent(deaths, table["expected"]))
