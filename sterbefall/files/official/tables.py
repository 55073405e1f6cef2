"""Any published table as rows of period, region, age, sex and count, indexed by their lines."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from sterbefall import weeks
from sterbefall.baseline.ages import parse_band
from sterbefall.baseline.deaths import NO_REGION
from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import Cells, Mask, clean, combinations
from sterbefall.files.columns.vocabulary import FLAGGED, UNKNOWN, ZERO, hints_at_total
from sterbefall.files.formats.opening import find_header
from sterbefall.files.formats.page import Page
from sterbefall.files.official import cross, labels, times
from sterbefall.files.official.cross import TIMES
from sterbefall.files.options import ParsedOptions
from sterbefall.files.register.columns import DEATH
from sterbefall.files.sources.sources import Inputs
from sterbefall.files.table.faults import Faults
from sterbefall.files.table.header import FOR_TOTALS, Column, Request
from sterbefall.files.table.scan import Scan, further_categories, scan
from sterbefall.files.table.sums import cross_counts
from sterbefall.files.table.typed import typed_table
from sterbefall.notes import Note
from sterbefall.register import Origin

_HEADERS = {
    "date": f"{DEATH.name} {' '.join(DEATH.synonyms)} datum day tag stichtag week_start "
    "wochenbeginn wochendatum week_end week_ending wochenende time time_period zeit period zeitraum",
    "week": "iso_week kalenderwoche kalenderwochen kw woche sterbewoche yearweek year_week C-KALWOCHE-0",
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


@dataclass(frozen=True, eq=False)
class Rows:
    frame: pd.DataFrame  # also with each row's `part` of the input, and the `unit` of its period
    origin: Origin
    notes: tuple[Note, ...] = ()
    heading: str = ""  # of the times


def request_for(value: Column, named: Mapping[str, str], subject: str, prefix: str = "") -> Request:
    chosen = {_SAME.get(name, value.name if name == "count" else name): text for name, text in named.items()}
    names = [*(prefix + column.name for column in COLUMNS[:-2]), value.name]
    if unknown := set(chosen) - {column.name for column in (*COLUMNS, value)}:
        raise InputError(f"--column names {prefix}{min(unknown)}, but {subject} has {', '.join(names)}.")
    if set(TIMES[1:3]) & {name for name in chosen if chosen[name]}:
        chosen.setdefault("date", "")
    request = Request((*COLUMNS, value), chosen)
    return replace(request, reshape=partial(_long_page, request=request))


def _long_page(page: Page, request: Request) -> Page | None:
    cross.name_variables(page.head[0][1], [row for _, row in page.head[1:]])
    found = find_header(page, request)
    named = {column.name for column in request.columns if request.positions(column, found.header)}
    is_timed = bool(named & set(TIMES))
    if is_timed and request.columns[-1].name in named:
        return page
    return cross.long_rows(page, request) or (page if is_timed else None)


def read_rows(inputs: Inputs, request: Request, settings: ParsedOptions) -> Rows:
    """Without a column of counts there is no `count`."""
    cells, value = scan(inputs, request, settings), request.columns[-1]
    if not set(TIMES) & set(cells.cells):
        raise InputError(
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
        rows = _only_totals(_typed(scan(inputs, wider, settings), wider, settings))
    return rows


def _typed(cells: Scan, request: Request, settings: ParsedOptions) -> Rows:
    value, blank = request.columns[-1], Cells([""], np.zeros(len(cells.lines), np.uint8))
    timed = Cells.combined([cells.cells.get(name, blank) for name in TIMES], lambda *texts: "\0".join(texts))
    whens = pd.DataFrame([times.when(*text.split("\0")[:4]) for text in timed.texts])
    unit, counts = whens["unit"].to_numpy()[timed.codes], cells.cells.get(value.name, blank)
    is_empty = np.array([clean(text) in {*UNKNOWN, *ZERO, "0"} for text in counts.texts])[counts.codes]
    # Tables keep a place for week 53 and 29 February in years that have none.
    is_spare = whens["unit"].isin(["none", "cut"]) | whens["date"].map(times.is_no_leap_day)
    keep, notes = _best_tables(cells, unit)
    notes += _left_out(unit[keep], counts.take(keep))
    keep &= ~np.isin(unit, ["sum", "unknown"]) & ~(is_spare.to_numpy()[timed.codes] & is_empty)
    parts = [
        replace(
            part, places={**part.places, "date": next((part.places[t] for t in TIMES if t in part.places), 0)}
        )
        for part in cells.parts
    ]
    dates = Cells(whens["date"].tolist(), timed.codes)
    cells = replace(cells, parts=parts, cells={**cells.cells, "date": dates}).take(keep)
    if not keep.any():
        raise InputError(f"{cells.origin.name} has no counts by day, week, month or year. Export it again.")
    faults, when = Faults(cells), timed.codes[keep]
    for code in np.flatnonzero(whens["unit"] == "none")[:5]:
        faults.add(when == code, "week {} is no ISO week of {}".format(*whens["date"][code].split("/")))
    if "region" in cells.cells:
        empty = np.array([not clean(text) for text in cells.cells["region"].texts])[
            cells.cells["region"].codes
        ]
        faults.add(empty & cells.per_row(lambda part: "region" in part.places), "the region is empty")
    columns = [Column("date", "date"), *(c for c in request.columns if c.name not in TIMES)]
    table = typed_table(cells, columns, settings, faults)
    frame = table.frame.rename(columns={value.name: "count"}).assign(
        period=weeks.to_days(table.frame["date"]),
        part=np.repeat(np.arange(len(parts)), np.diff(cells.starts))[faults.good],
        when=when[faults.good],
        **{name: whens[name].to_numpy()[when[faults.good]] for name in ("unit", "year", "week")},
    )
    return Rows(_labelled(frame, cells), table.origin, (*table.notes, *notes), cells.heading("date"))


def _best_tables(cells: Scan, unit: np.ndarray) -> tuple[Mask, list[Note]]:
    """A workbook has the same deaths in several tables. For each region, only the best of them are read."""
    keep = np.ones(len(unit), bool)
    if len({part.item for part in cells.parts}) == len(cells.parts):
        return keep, []
    ranks, best = [], dict[tuple[int, int], tuple[bool, ...]]()
    region = cells.cells["region"].codes if "region" in cells.cells else np.zeros(len(unit), int)
    for number, part in enumerate(cells.parts):
        span, sex = cells.rows_of(number), cells.cells.get("sex")
        sexes = (
            [sex.texts[code] for code in np.unique(sex.codes[span])]
            if sex and "sex" in part.places
            else ["T"]
        )
        both = any(map(hints_at_total, sexes)) or len(sexes) > 1
        units = set(unit[span])
        ranks.append(
            (bool(units & {"day", "week"}), "month" in units, both, "age" in part.places, "week" in units)
        )
        for code in np.unique(region[span]).tolist():
            best[part.item, code] = max(ranks[-1], best.get((part.item, code), ()))
    for number, (part, rank) in enumerate(zip(cells.parts, ranks, strict=True)):
        own = [code for (item, code), top in best.items() if item == part.item and top == rank]
        keep[cells.rows_of(number)] = np.isin(region[cells.rows_of(number)], own)
    used = [part.name for number, part in enumerate(cells.parts) if keep[cells.rows_of(number)].any()]
    return keep, [Note("tables-chosen", {"count": len(ranks), "names": used})] if len(used) < len(
        ranks
    ) else []


def _left_out(unit: np.ndarray, counts: Cells) -> list[Note]:
    notes = []
    if (unit == "sum").any():
        notes.append(Note("period-totals", {"rows": int((unit == "sum").sum())}))
    numbers = [counts.texts[code].split(" ")[0] for code in counts.codes[unit == "unknown"]]
    if deaths := sum(int(text) for text in numbers if text.isdecimal()):
        notes.append(Note("unknown-week", {"count": deaths}))
    flagged = [bool(FLAGGED.fullmatch(clean(text))) for text in counts.texts]
    if size := int(counts.weights()[flagged].sum()):
        notes.append(Note("flagged-counts", {"count": size}))
    return notes


def _labelled(frame: pd.DataFrame, cells: Scan) -> pd.DataFrame:
    """A table without a column of regions, ages or sexes is one for all of them."""
    for name, total_region in {"region": NO_REGION, "age": labels.TOTAL, "sex": labels.TOTAL}.items():
        lacking = [number for number, part in enumerate(cells.parts) if name not in part.places]
        own = frame[name].replace(labels.CODES) if name in frame else total_region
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


def _only_totals(rows: Rows) -> Rows:
    """Where a further column, such as the cause of death, has a total, only that is read."""
    frame, notes = rows.frame, list(rows.notes)
    for name in (name for name in rows.frame if str(name).startswith(FOR_TOTALS)):
        cell = combinations(frame[key].factorize()[0] for key in _KEYS)[0]
        codes, names = frame[name].factorize()
        counts = cross_counts(cell, codes, frame["count"].fillna(0).to_numpy(), len(names))
        if (total := labels.total_among(counts, list(names))) is not None:
            frame = frame[codes == total]
            notes.append(Note("only-total", {"column": name.removeprefix(FOR_TOTALS), "label": names[total]}))
    return replace(rows, frame=frame, notes=tuple(notes))
