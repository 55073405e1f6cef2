"""The columns of a register, by all the names that they go by."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from sterbefall.errors import InputError
from sterbefall.files.columns.coded_column import clean
from sterbefall.files.options import ParsedOptions
from sterbefall.files.table.header import FOR_TOTALS, Column, Request, key
from sterbefall.files.table.reshape import BESIDE, dates_beside
from sterbefall.files.table.scan import Part
from sterbefall.notes import Note


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _pieces(event: str, german: str, years: str = "", months: str = "") -> tuple[Column, ...]:
    return tuple(
        Column(
            f"{event}_{unit}",
            "text",
            (f"{unit}_of_{event}", *(stem + word for stem in _names(german)), *_names(more)),
            False,
            True,
        )
        for unit, word, more in (("year", "jahr", years), ("month", "monat", months))
    )


NO_COUNT_WORD = re.compile(
    r"\b(id|nr|no|age|zip)\b|alter|nummer|jahr|year|monat|month|woche|week|sex|geschlecht|plz|postleit|code"
    r"|verzug|delay",
    re.I,
)
DATA_DATES = _names(
    "Datenstand Stand as_of as_of_date data_date snapshot snapshot_date release_date Abzugsdatum"
)
DEATH = Column(
    "death_date",
    "date",
    synonyms=_names("Sterbedatum Todestag DoD Todesdatum Sterbetag date_of_death date_death reference_date"),
    aliases=_names(
        "Sterbezeitpunkt Todeszeitpunkt verstorben_am gestorben_am Sterbewoche death_week week_of_death "
        "reference_week iso_week week Kalenderwoche Woche KW week_ending week_end week_ending_date "
        "week_start Wochenbeginn Wochenende Sterbe_KW death_day day_of_death Tag day "
        "yearweek JahrKW JahrWoche"
    ),
    pieces=_pieces("death", "Sterbe Todes", "reference_year iso_year year Jahr", "month Monat"),
)
REPORT = Column(
    "report_date",
    "date",
    synonyms=_names(
        "Meldedatum Eingangsdatum DoR Meldetag Eingangstag date_of_report date_report date_reported "
        "reporting_date registration_date date_of_registration"
    ),
    aliases=_names("Eingang gemeldet_am eingegangen_am Berichtsdatum Lieferdatum Meldewoche report_week")
    + _names("Eingangswoche Melde_KW week_of_report report_day day_of_report")
    + DATA_DATES,
    pieces=_pieces("report", "Melde Eingangs"),
)
DISTRICT = Column(
    "district",
    "text",
    _names(
        "Standesamt Bezirk registry_office office Standesamtsnummer Standesamt_Nr Bezirksname Kreis "
        "Landkreis county region location NUTS Bundesland state Gemeinde municipality AGS"
    ),
    required=False,
    blank=True,
)
COUNT = Column(
    "count",
    "integer",
    synonyms=_names(
        "Anzahl deaths Sterbefälle Todesfälle Gestorbene Verstorbene Anzahl_Sterbefälle Fälle Fallzahl "
        "counts death_count number_of_deaths new_confirm"
    ),
    aliases=_names(
        "n Freq frequency Häufigkeit cases confirm cumulative cumulative_count cumulative_deaths "
        "count_cumulative kumuliert Anzahl_kumuliert Sterbefälle_kumuliert"
    ),
    required=False,
)
SIMULATED = Column("simulated", "text", required=False, blank=True)
DELAY = Column("delay in a triangle", "text", required=False)
# These are read even when nobody asks for them, since their rows of totals would count each death twice.
SEX = Column("sex", "text", _names("Geschlecht gender"), required=False, blank=True)
AGE_GROUP = Column("age_group", "text", _names("Altersgruppe Altersklasse"), required=False, blank=True)
BIRTHS = _names("birth_date Geburtsdatum Geburtstag date_of_birth DoB geboren_am")
AGE = Column(
    "age",
    "text",
    (*_names("Alter Sterbealter Altersjahre age_at_death"), AGE_GROUP.name, *AGE_GROUP.aliases, *BIRTHS),
    blank=True,
)


def request_for(by: Sequence[str], settings: ParsedOptions) -> tuple[Request, dict[str, str]]:
    """The columns to read, and for each name in `by` that of its column."""
    groups = {name: _group_column(name) for name in by}
    usual = (DEATH, REPORT, DISTRICT, COUNT, SIMULATED, SEX, AGE_GROUP, DELAY, *DEATH.pieces, *REPORT.pieces)
    columns = {column.name: column for column in (*usual, *groups.values())}
    chosen = dict(settings.column)
    if born := chosen.pop(BIRTHS[0], None):
        chosen[AGE.name] = born
    if AGE.name not in columns:
        chosen.pop(AGE.name, None)  # so that one set of options serves commands with and without groups
    for name, header in chosen.items():
        if name not in columns:
            raise InputError(
                f"--column names {name!r}, but a register has death_date, report_date, district and count."
            )
        if not header and columns[name].required:
            raise InputError(f"--column {name}= names no header, and the column is needed.")
    beside = Column(DEATH.name + BESIDE, "text", required=False)
    request = Request(
        (*columns.values(), beside),
        chosen,
        partly=(COUNT.name,),
        by_content=partial(dates_beside, DEATH.name, beside.name),
    )
    return request, {name: column.name for name, column in groups.items()}


def group_name(header: str) -> str:
    """age, sex or district where the header is one of their names, and else the header itself."""
    known = (c.name for c in (AGE, SEX, DISTRICT) if key(header) in map(key, (c.name, *c.aliases)))
    return next(known, header)


def _group_column(by: str) -> Column:
    if not isinstance(by, str) or not by.strip() or by in (DEATH.name, REPORT.name, COUNT.name):
        raise InputError(f"--by is {by!r}. Name one column of groups, such as district, sex or age_group.")
    for column in (DISTRICT, SEX, AGE_GROUP, AGE):
        if key(by) == key(column.name):
            return replace(column, required=True)
        if column in (SEX, AGE_GROUP) and key(by) in map(key, column.aliases):
            return Column(by, "text", (column.name, *column.aliases), blank=True)
    if key(by) in map(key, BIRTHS):  # no date of birth may become the name of a group
        return replace(AGE, synonyms=(by,))
    return Column(by, "text", blank=True)


def is_cumulative(part: Part) -> bool:
    """Whether the header says so. In epinowcast, `confirm` is cumulative."""
    if DELAY.name in part.places:
        return False
    if REPORT.name not in part.places or key(part.heading(REPORT.name)) in map(key, DATA_DATES):
        return True
    return COUNT.name in part.places and bool(re.search(r"[ck]umul|^confirm$", key(part.heading(COUNT.name))))


def unused(part: Part) -> dict[int, str]:
    used = [place for name, place in part.places.items() if not name.startswith(FOR_TOTALS)]
    return {place: clean(name) for place, name in enumerate(part.header) if place not in used and clean(name)}


def check_choice(part: Part, request: Request) -> list[Note]:
    """Tell of a choice of districts."""
    rivals = [name for name in unused(part).values() if key(name) in map(key, DISTRICT.aliases[:4])]
    if not rivals or DISTRICT.name in request.chosen or DISTRICT.name not in part.places:
        return []
    return [Note("district-column", {"column": part.heading(DISTRICT.name), "other": rivals[0]})]
