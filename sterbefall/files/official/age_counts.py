"""From rows by period, age and sex to counts by period and age, with each person counted once."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from sterbefall.arrays import Floats, Ints
from sterbefall.baseline.ages import ALL, Band, parse_band, parse_bands, tile
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Mask, combinations
from sterbefall.files.columns.vocabulary import BOTH_SEXES, NOT_STATED, hints_at_total
from sterbefall.files.official import labels
from sterbefall.files.table.header import key
from sterbefall.files.table.sums import total_among

_IMPLAUSIBLE = 12  # where so many were due, none come by chance once in 160,000 times


@dataclass(frozen=True, eq=False)
class Tally:
    """NaN is a count that is not known."""

    total: Floats  # [period]
    by_age: Floats  # [period, band]
    bands: tuple[Band, ...]
    lost: float  # by which single rows exceed the total of their period, so that no sum holds them


def tally(parts: Sequence[pd.DataFrame], periods: Ints, source: str) -> Tally:
    """The sum of one or more regions' rows, as `tables.read_rows` gives them."""
    tallies = [_tally(rows, periods, source) for rows in parts]
    if len({one.bands for one in tallies}) > 1:
        raise InputError(f"The states in {source} have different ages and cannot be added up. Add a total.")
    total, by_age, lost = (
        np.sum([getattr(one, name) for one in tallies], axis=0) for name in ("total", "by_age", "lost")
    )
    return Tally(total, by_age, tallies[0].bands, lost)


def _tally(rows: pd.DataFrame, periods: Ints, source: str) -> Tally:
    age, ages = _ages(rows, source)
    sex, sexes = rows["sex"].map({name: _sex(name) for name in rows["sex"].unique()}).factorize()
    keyed = _once(rows.assign(period=np.searchsorted(periods, rows["period"]), age=age, sex=sex), source)
    place = tuple(keyed[name].to_numpy() for name in ("period", "age", "sex"))
    cells = np.zeros((len(periods), len(ages), len(sexes)))
    given = np.zeros(cells.shape, bool)
    cells[place], given[place] = keyed["count"].to_numpy(float), True
    bands = _common_bands(ages, cells, given, source)
    cells[_missing(cells, given)] = np.nan
    by_label = _whole(cells, given, list(sexes), "sex")  # [period, age]
    counted = [i for i, band in enumerate(ages) if band in bands or band in (None, ALL)]
    names = [labels.TOTAL if ages[i] == ALL else str(ages[i] or "") for i in counted]
    total = _whole(by_label[:, counted], given[:, counted].sum(axis=2) > 0, names, "age")
    lost = np.nansum((np.nan_to_num(cells).max(axis=(1, 2)) - total).clip(min=0))
    return Tally(total, by_label[:, [ages.index(band) for band in bands]], bands, lost)


def _ages(rows: pd.DataFrame, source: str) -> tuple[Ints, list[Band | None]]:
    """Each row's position among the bands. ALL is the total and None an unknown age."""
    position, first = combinations([rows["part"].to_numpy(), rows["age"].factorize()[0]])
    parts, names = rows["part"].to_numpy()[first], rows["age"].to_numpy()[first]
    parsed = {part: parse_bands(names[parts == part]) for part in set(parts)}  # each table has its own way
    bands = [parsed[part][name] for part, name in zip(parts, names, strict=True)]
    for place, name in enumerate(names):
        if bands[place] is None and not NOT_STATED.fullmatch(key(name)):
            if not (hints_at_total(name) or _sums_the_others(rows[rows["part"] == parts[place]], name)):
                line = rows.index[position == place][0]
                raise InputError(f"{source}, line {line}: {name!r} is no age. Write it as 72, 65-74 or 85+.")
            bands[place] = ALL
    ages = list(dict.fromkeys(bands))
    return np.array([ages.index(band) for band in bands])[position], ages


def _sums_the_others(rows: pd.DataFrame, age: str) -> bool:
    counts = rows.pivot_table("count", "period", "age", "sum", 0, dropna=False)
    return total_among(counts.to_numpy(float), list(counts), "age") == list(counts).index(age)


def _sex(name: str) -> str:
    return labels.TOTAL if hints_at_total(name) or BOTH_SEXES.fullmatch(key(name)) else name.casefold()


def _once(rows: pd.DataFrame, source: str) -> pd.DataFrame:
    """Two tables may hold the same count, and one may know what the other does not yet."""
    if (negative := rows["count"] < 0).any():
        raise InputError(f"{source}, line {rows.index[negative][0]}: a count is negative. Correct it.")
    keys = ["period", "age", "sex"]
    within = rows.duplicated([*keys, "part"], keep=False)
    if not within.any():
        rows = rows[rows["count"].notna() | (rows.groupby(keys)["count"].transform("count") == 0)]
        rows = rows.drop_duplicates([*keys, "count"])
    twice = rows[rows.duplicated(keys, keep=False)].sort_values(keys, kind="stable")
    if len(twice):
        fix = (
            "Keep one row for each. Or name the column that tells them apart, as in --column region=HEADER "
            "or --column age=HEADER. Weeks need their ISO year beside them, not the calendar year."
        )
        raise InputError(
            f"{source}, lines {twice.index[0]} and {twice.index[1]}: both have the same time, region, age "
            "and sex, "
            + (
                f"and one might be a copy or a total. {fix}"
                if within.any()
                else "in two tables that differ. Give only one."
            )
        )
    return rows


def _missing(cells: Floats, given: Mask) -> Mask:
    """Which absent rows stand for an unknown count. The others are zeros that the office left out."""
    if (cells[given] == 0).sum() > (~given).sum():
        return ~given  # this table writes its zeros
    any_given, sums = given.sum(axis=(1, 2)) > 0, np.nansum(cells, axis=(1, 2))
    span = np.maximum.accumulate(any_given) & np.maximum.accumulate(any_given[::-1])[::-1]
    missing = np.zeros(given.shape, bool)
    missing[~span | (_runs(~any_given) * sums[span].mean() / 2 >= _IMPLAUSIBLE)] = True
    for age, sex in zip(*np.nonzero(given.any(axis=0) & ~given.all(axis=0)), strict=True):
        there = given[:, age, sex]
        # A cautious rate, since it changes with the season and over the years. It is 0 for rare ages.
        rate = np.quantile(np.nan_to_num(cells[there, age, sex]), 0.25) - 1
        missing[:, age, sex] |= _runs(~there) * rate >= _IMPLAUSIBLE
    return missing


def _runs(absent: Mask) -> Ints:
    """The length of the run that each absent period is part of, and 0 for the others."""
    run = np.cumsum(~absent)
    return np.bincount(run, absent).astype(np.int64)[run] * absent


def _whole(cells: Floats, given: Mask, names: list[str], column: str) -> Floats:
    """Sums over the last axis, but takes the total where one is stated, by its name or by its sums.

    The bands of age do not overlap here, so none of them is a total.
    """
    known = cells.reshape(-1, len(names))[~np.isnan(cells).any(axis=-1).ravel()]
    total = names.index(labels.TOTAL) if labels.TOTAL in names else total_among(known, names, column)
    if total is None or (column == "age" and parse_band(names[total])):
        return cells.sum(axis=-1)
    stated = cells[..., total]
    has_parts = np.delete(given, total, axis=-1).any(axis=-1)
    use_parts = has_parts & (~given[..., total] | np.isnan(stated))
    return np.where(use_parts, np.delete(cells, total, axis=-1).sum(axis=-1), stated)


def _common_bands(ages: list[Band | None], cells: Floats, given: Mask, source: str) -> tuple[Band, ...]:
    """Without subtotals, as 65+ beside 65-74 and 75+. One that some years have alone replaces its parts."""
    bands = {band: place for place, band in enumerate(ages) if band and band != ALL}
    for band in sorted(bands, key=lambda band: band.stop - band.start):
        if not band.is_single and tile(band, set(bands) - {band}):
            parts = [other for other in bands if other != band and band.holds(other)]
            place, places = bands[band], [bands[part] for part in parts]
            has_parts = np.asarray(given[:, places].any(axis=1))
            if (
                given[:, place].any(axis=1) & ~has_parts.any(axis=1) & (cells[:, place].sum(axis=1) > 0)
            ).mean() > 0.1:
                cells[:, place] = np.where(given[:, place], cells[:, place], cells[:, places].sum(axis=1))
                given[:, place] |= has_parts
            else:
                parts = [band]
            bands = {other: at for other, at in bands.items() if other not in parts}
    finest = sorted(bands)
    for band, following in pairwise(finest):
        if band.overlaps(following):
            raise InputError(
                f"{source} has the ages {band} and {following}, which overlap. Keep one division by age."
            )
    return tuple(finest)
