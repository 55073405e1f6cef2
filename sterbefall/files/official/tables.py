"""Any published table as rows of period, region, age, sex and count, indexed by their lines."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from statistics import mode

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.baseline.ages import parse_band
from sterbefall.baseline.deaths import NO_REGION
from sterbefall.errors import InputError
from sterbefall.files.columns import date_forms
from sterbefall.files.columns.coded_column import Cells, Mask, clean, combinations
from sterbefall.files.columns.dates import spelled_weeks
from sterbefall.files.columns.vocabulary import EXCEL_ERROR, FLAGGED, PLACE, UNKNOWN, ZERO, hints_at_total
from sterbefall.files.formats.opening import Found, MissingColumnError, find_header
from sterbefall.files.formats.page import Page
from sterbefall.files.official import cross, labels, times
from sterbefall.files.official.cross import TIMES
from sterbefall.files.options import ParsedOptions
from sterbefall.files.register.columns import DEATH
from sterbefall.files.sources.sources import Inputs
from sterbefall.files.table.faults import Faults
from sterbefall.files.table.header import FOR_TOTALS, Column, Request, key
from sterbefall.files.table.reshape import NO_YEAR, dates_beside, when
from sterbefall.files.table.scan import Scan, further_categories, scan
from sterbefall.files.table.sums import cross_counts, total_among
from sterbefall.files.table.typed import Table, typed_table
from sterbefall.notes import Note

_HEADERS = {
    "date": f"{DEATH.name} {' '.join(DEATH.synonyms)} datum day tag stichtag week_start "
    "wochenbeginn wochendatum week_end week_ending wochenende time time_period zeit period zeitraum",
    "week": "iso_week kalenderwoche kalenderwochen kw woche sterbewoche year_week jahr_woche jahr_kw "
    "C-KALWOCHE-0",
    "month": "monat monate sterbemonat",
    "year": "iso_year jahr jahre berichtsjahr sterbejahr CY KJ",
    "region": "bundesland bundesländer land state gebiet C-B00-0 district bezirk kreis geo "
    "CountryCode PopCode gruppe",
    "age": " ".join(labels.AGE_HEADERS),
    "sex": "geschlecht gender C-C11-0",
    "age_interval": "",
    "days": "tage anzahl_tage number_of_days",
}
COLUMNS = tuple(Column(name, "text", tuple(more.split()), False, True) for name, more in _HEADERS.items())
_SAME = {"iso_year": "year", "iso_week": "week", DEATH.name: "date", "age_group": "age", "district": "region"}
_KEYS = ["part", "when", "region", "age", "sex"]


def request_for(value: Column, named: Mapping[str, str], subject: str, prefix: str = "") -> Request:
    chosen = {_SAME.get(name, value.name if name == "count" else name): text for name, text in named.items()}
    names = [*(prefix + column.name for column in COLUMNS[:-2]), value.name]
    if unknown := set(chosen) - {column.name for column in (*COLUMNS, value)}:
        raise InputError(f"--column names {prefix}{min(unknown)}, but {subject} has {', '.join(names)}.")
    if set(TIMES[1:3]) & {name for name in chosen if chosen[name]}:
        chosen.setdefault("date", "")
    request = Request((*COLUMNS, value), chosen, by_content=_dates_of_weeks)
    return replace(request, reshape=partial(_long_page, request=request))


def _dates_of_weeks(table: Found, places: dict[str, int]) -> dict[str, int]:
    """Passes over a Stichtag that does not date the weeks, and finds dates for weeks without a year."""
    if {"date", "week"} <= set(places):
        dates, numbers = (set(table.column(places[name])) for name in ("date", "week"))
        if 2 * sum(bool(date_forms.read(text)) for text in dates) < len(numbers) and not any(
            map(date_forms.year_label, dates)
        ):
            places = {name: place for name, place in places.items() if name != "date"}
    return places if "year" in places else dates_beside("week", "date", table, places)


def _long_page(page: Page, request: Request) -> Page | None:
    cross.name_variables(page.head[0][1], [row for _, row in page.head[1:]])
    found = find_header(page, request)
    named = {column.name for column in request.columns if request.positions(column, found.header)}
    is_timed = bool(named & set(TIMES))
    if is_timed and request.columns[-1].name in named:
        return page
    return cross.long_rows(page, request) or (page if is_timed else None)


def read_rows(inputs: Inputs, request: Request, settings: ParsedOptions) -> Table:
    """Reads a table. Each row gets its `part` of the input, its `unit` and any `count`."""
    cells, value = scan(inputs, request, settings), request.columns[-1]
    if not set(TIMES) & set(cells.cells):
        raise MissingColumnError(
            f"{cells.origin.name} has no dates, weeks or years. Name their column with --column date=HEADER, "
            "or with --column iso_year=HEADER and --column iso_week=HEADER."
        )
    rows = _typed(cells, request, settings)
    if (
        "count" in rows.frame
        and rows.frame.duplicated(_KEYS).any()
        and (more := further_categories(cells.parts))
    ):
        wider = replace(request, columns=(*request.columns[:-1], *more, value))
        rows = _told_apart(_typed(scan(inputs, wider, settings), wider, settings))
    return rows


def _typed(cells: Scan, request: Request, settings: ParsedOptions) -> Table:
    value, blank = request.columns[-1], Cells.empty(len(cells.lines))
    dates = spelled_weeks(cells.cells.get("date", blank), "")
    timed = Cells.combined(
        [dates, *(cells.cells.get(name, blank) for name in TIMES[1:])], lambda *texts: "\0".join(texts)
    )
    whens = pd.DataFrame([when(*text.split("\0")[:4]) for text in timed.texts])
    unit, counts = whens["unit"].to_numpy()[timed.codes], cells.cells.get(value.name, blank)
    # Tables keep a place for week 53 and 29 February in years that have none.
    is_spare = (whens["unit"].isin(["none", "cut"]) | whens["date"].map(times.is_no_leap_day)).to_numpy()
    is_best, notes = _best_tables(cells, unit)
    notes += _left_out(unit[is_best], counts.take(is_best))
    left_out = {
        "other-tables": ~is_best,
        "totals": unit == "sum",
        "unknown-week": unit == "unknown",
        "empty": is_spare[timed.codes] & counts.where(lambda text: clean(text) in {*UNKNOWN, *ZERO, "0"}),
    }
    keep = np.ones(len(unit), bool)
    parts = [
        replace(
            part, places={**part.places, "date": next((part.places[t] for t in TIMES if t in part.places), 0)}
        )
        for part in cells.parts
    ]
    cells = replace(
        cells, parts=parts, cells={**cells.cells, "date": Cells(whens["date"].tolist(), timed.codes)}
    )
    for reason, rows in left_out.items():
        cells, keep = cells.take(~rows[keep], reason), keep & ~rows
    if not keep.any():
        raise InputError(f"{cells.origin.name} has no counts by day, week, month or year. Export it again.")
    faults, time = Faults(cells), timed.codes[keep]
    for code in np.flatnonzero((whens["unit"] == "none") & (whens["date"] != NO_YEAR))[:5]:
        faults.add(time == code, "week {} is no ISO week of {}".format(*whens["date"][code].split("/")))
    no_year = "the table does not say of which year the count is. Add a column of years, or correct it"
    faults.add(cells.cells["date"].where(NO_YEAR.__eq__), no_year, "year" if "year" in cells.cells else None)
    if "region" in cells.cells:
        empty = cells.cells["region"].where(lambda text: not clean(text) or EXCEL_ERROR.fullmatch(text))
        faults.add(
            empty & ~empty.all() & cells.per_row(lambda part: "region" in part.places), "the region is empty"
        )
    columns = [Column("date", "date"), *(c for c in request.columns if c.name not in TIMES)]
    table = typed_table(cells, columns, settings, faults)
    frame = table.frame.rename(columns={value.name: "count"}).assign(
        period=weeks.to_days(table.frame["date"]),
        part=np.repeat(np.arange(len(parts)), np.diff(cells.starts))[faults.good],
        when=time[faults.good],
        **{name: whens[name].to_numpy()[time[faults.good]] for name in ("unit", "year", "week")},
    )
    return replace(table, frame=_labelled(frame, cells), notes=(*table.notes, *notes))


def _best_tables(cells: Scan, unit: np.ndarray) -> tuple[Mask, list[Note]]:
    """A workbook has the same deaths in several tables. For each region, only the best of them are read."""
    if len({part.item for part in cells.parts}) == len(cells.parts):
        return np.ones(len(unit), bool), []
    ranks = []  # the higher the better; 16 and more for days and weeks
    for number, part in enumerate(cells.parts):
        span, sex = cells.rows_of(number), cells.cells.get("sex")
        sexes = (
            [sex.texts[code] for code in np.unique(sex.codes[span])]
            if sex and "sex" in part.places
            else ["T"]
        )
        usual = mode(unit[span][unit[span] != "sum"].tolist() or [""])  # a damaged cell makes no table daily
        both = any(map(hints_at_total, sexes)) or len(sexes) > 1
        ranks.append(
            {"week": 17, "day": 16, "month": 8}.get(usual, 0) + 4 * both + 2 * ("age" in part.places)
        )
    rank, book = (
        pd.Series(np.repeat(ranks, np.diff(cells.starts))),
        cells.per_row(lambda part: part.item, int),
    )
    best = rank.groupby([book, cells.cells.get("region", Cells.empty(len(unit))).codes]).transform("max")
    keep = ((rank == best) & (rank // 16 == rank.groupby(book).transform("max") // 16)).to_numpy()
    used = [part.name for number, part in enumerate(cells.parts) if keep[cells.rows_of(number)].any()]
    notes = [Note("tables-chosen", {"count": len(ranks), "names": used})]
    return keep, notes if len(used) < len(ranks) else []


def _left_out(unit: np.ndarray, counts: Cells) -> Iterator[Note]:
    if (unit == "sum").any():
        yield Note("period-totals", {"rows": int((unit == "sum").sum())})
    numbers = [counts.texts[code].split(" ")[0] for code in counts.codes[unit == "unknown"]]
    if deaths := sum(int(text) for text in numbers if text.isdecimal()):
        yield Note("unknown-week", {"count": deaths})
    if size := int(counts.where(lambda text: FLAGGED.fullmatch(clean(text))).sum()):
        yield Note("flagged-counts", {"count": size})


def _labelled(frame: pd.DataFrame, cells: Scan) -> pd.DataFrame:
    """A table without a column of regions, ages or sexes is one for all of them."""
    for name, total_region in {"region": NO_REGION, "age": labels.TOTAL, "sex": labels.TOTAL}.items():
        lacking = [number for number, part in enumerate(cells.parts) if name not in part.places]
        own = frame[name].replace(labels.CODES) if name in frame and frame[name].any() else total_region
        frame[name] = np.where(frame["part"].isin(lacking), total_region, own)
    if "age_interval" in frame:  # the Human Mortality Database gives a band's first age and its width
        pairs = Cells.combined([Cells.of(frame["age"]), Cells.of(frame["age_interval"])], _band)
        frame["age"] = np.array(pairs.texts, object)[pairs.codes]
    # The RKI lists the country's ages among its states.
    regions = frame["region"].unique().tolist()
    ages = [
        name for name in regions if not name.isdecimal() and (band := parse_band(name)) and not band.is_single
    ]
    if len(ages) > 1 and (frame["age"] == labels.TOTAL).all():
        total_region = next(
            (name for name in regions if name in labels.STATES or hints_at_total(name)), NO_REGION
        )
        is_age = frame["region"].isin(ages)
        frame["age"], frame["region"] = (
            frame["age"].mask(is_age, frame["region"]),
            frame["region"].mask(is_age, total_region),
        )
    return frame


def _band(age: str, width: str) -> str:
    if age.isdecimal() and width.isdecimal() and int(width) > 1:
        return f"{age} bis unter {int(age) + int(width)}"
    return f"{age}+" if age.isdecimal() and width == "+" else age


def _told_apart(table: Table) -> Table:
    """Settles the further columns that tell rows of one time, region, age and sex apart.

    One that names places becomes the regions, if there are none. Of any other, only its total is read.
    """
    further = [name for name in map(str, table.frame) if name.startswith(FOR_TOTALS)]
    for name in sorted(further, key=lambda name: "name" not in key(name)):  # names before codes
        frame, column = table.frame, name.removeprefix(FOR_TOTALS)
        codes, names = frame[name].factorize()
        is_place = PLACE.search(key(column)) or all(map(labels.region_in, names))
        is_split = len(names) > 1 and all(names) and frame["count"].max() > 1  # not a list of single deaths
        if is_place and is_split and (frame["region"] == NO_REGION).all():
            table = replace(table, frame=frame.assign(region=frame[name]))
            continue
        cell = combinations(frame[field].factorize()[0] for field in _KEYS)[0]
        counts = cross_counts(cell, codes, frame["count"].fillna(0).to_numpy(), len(names))
        if (total := total_among(counts, list(names), column)) is not None:
            note = Note("only-total", {"column": column, "label": names[total]})
            table = replace(table.only(codes == total, "in-total"), notes=(*table.notes, note))
    return table
